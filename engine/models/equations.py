"""A model as text, in the language that users type."""

from dataclasses import dataclass


@dataclass(frozen=True)
class State:
    """A quantity with a rate of change. A dose into it is multiplied by `fraction` and delayed by `lag`."""

    name: str
    rate: str
    initial: str = "0"
    fraction: str = "1"
    lag: str = "0"


@dataclass(frozen=True)
class Disposition:
    """The shape of a library PK model, for which closed forms exist."""

    compartments: int
    elimination: str
    absorbed: bool


@dataclass(frozen=True)
class Equations:
    concentration: str
    effect: str | None = None
    states: tuple[State, ...] = ()
    definitions: tuple[tuple[str, str], ...] = ()
    observed: tuple[tuple[str, str], ...] = ()  # further measurements: name and expression
    concentration_factor: float = 1.0  # from dose per volume to the unit of C
    disposition: Disposition | None = None
