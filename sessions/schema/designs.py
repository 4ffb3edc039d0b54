"""`[[designs]]`: groups of animals, with their doses and sampling times."""

from typing import Annotated, NamedTuple

from engine import capacity
from sessions.faults import Key
from sessions.schema.base import Table
from sessions.schema.field_types import (
    AS_LIST,
    AS_TABLE,
    LIST_OR_TABLE,
    Duration,
    Formula,
    NotNegative,
    Positive,
    Route,
    Text,
    Times,
    at_most,
    number_from,
    one_of,
)

# One list for all measurements, or a list for each by its name.
SamplingTimes = Annotated[
    Annotated[Times, AS_LIST] | Annotated[dict[Text, Times], AS_TABLE], LIST_OR_TABLE
]


class Dose(Table):
    always_written = ("time",)

    time: NotNegative = 0.0
    amount: NotNegative
    route: Route | None = None
    into: Text | None = None
    duration: Duration = 0.0
    every: Positive | None = None
    count: Annotated[int, number_from(1, capacity.DOSE_EVENTS, whole=True)] | None = None
    steady: bool = False

    @property
    def fixed_duration(self) -> float:
        """0 where it is a formula."""
        return 0.0 if isinstance(self.duration, str) else self.duration

    @property
    def duration_formula(self) -> str:
        return self.duration if isinstance(self.duration, str) else ""


class Group(Table):
    always_written = ("animals", "doses", "times")

    name: Text = ""
    animals: Annotated[int, number_from(1, capacity.ANIMALS, whole=True)] = 1
    sampling: Annotated[str, one_of(["serial", "terminal"])] = "serial"
    differs: Annotated[dict[Text, Formula], at_most(capacity.PARAMETERS, "parameters")] = {}
    keep_doses: bool = False
    doses: Annotated[tuple[Dose, ...], at_most(capacity.DOSE_EVENTS, "doses")] = ()
    times: SamplingTimes = ()

    @property
    def is_vehicle(self) -> bool:
        return not any(dose.amount for dose in self.doses)

    @property
    def time_lists(self) -> list[tuple[float, ...]]:
        """The one that all measurements share, or that of each."""
        return [self.times] if isinstance(self.times, tuple) else list(self.times.values())


# The searches that add a design: for the best, for the fewest that reach a CV, or a power.
BY_OPTIMISING = "optimize"
BY_CV = "fewest-cv"
BY_POWER = "fewest-power"


class Design(Table):
    name: Text
    done: bool = False
    found_by: Annotated[str, one_of([BY_OPTIMISING, BY_CV, BY_POWER])] | None = None
    groups: Annotated[tuple[Group, ...], at_most(capacity.GROUPS, "groups")]


class GroupAt(NamedTuple):
    """Which group of which design, each counted from 0."""

    design: int
    group: int

    @property
    def key(self) -> Key:
        return Key("designs", self.design, "groups", self.group)


class DoseAt(NamedTuple):
    """Which dose of which group, counted from 0."""

    group: GroupAt
    dose: int

    @property
    def key(self) -> Key:
        return self.group.key / "doses" / self.dose
