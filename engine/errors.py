"""Why the engine cannot go on, as data. It knows no session keys; `sessions` words these."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum, auto

from engine.models.equations import EquationId


class EngineError(ValueError):
    """Input that the engine cannot use."""


class Resource(Enum):
    """What `engine.capacity` bounds."""

    MODEL_OPERATIONS = auto()
    COMPILED_OPERATIONS = auto()
    DESIGN_CELLS = auto()
    CANDIDATE_CELLS = auto()
    SIMULATED_CELLS = auto()
    SIMULATED_VALUES = auto()
    DOSE_TERMS = auto()
    SEARCHED_SAMPLES = auto()
    WEIGHTED_GRID_POINTS = auto()


@dataclass(eq=False)
class TooLarge(EngineError):
    resource: Resource
    size: int


class Cause(Enum):
    """Why a model gave no usable prediction."""

    NOT_FINITE = auto()
    RUNS_AWAY = auto()
    CHATTERS = auto()  # the rates on both sides of a switch drive the solution back to it
    NEGATIVE_LAG = auto()
    BAD_DURATION = auto()
    NO_STEADY_STATE = auto()
    CANCELLED = auto()
    MEASUREMENT_NOT_FINITE = auto()
    BROKEN_BY_DATA = auto()


@dataclass(frozen=True)
class Failure:
    cause: Cause
    measurement: str | None = None
    time: float | None = None
    equation: EquationId | None = None  # the typed one that is to blame
    state: str | None = None  # the one that reaches no steady state


@dataclass(frozen=True)
class UnsolvedSet:
    """Parameter values at which the model cannot be solved."""

    values: Mapping[str, float]
    failure: Failure


@dataclass(eq=False)
class UnsolvableGuess(EngineError):
    guess: UnsolvedSet


@dataclass(eq=False)
class ErrorModelNotFinite(EngineError):
    measurement: str


@dataclass(eq=False)
class UndefinedFocus(EngineError):
    """A quantity in focus does not exist for some parameter set."""

    name: str


@dataclass(eq=False)
class DependentFocus(EngineError):
    """One quantity in focus is a function of the others."""

    names: tuple[str, ...]


@dataclass(eq=False)
class TooFewValues(EngineError):
    """For a fit."""

    quantified: int
    parameters: int
