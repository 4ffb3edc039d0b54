"""`[search]`: what a search may change, and the lab's limits."""

from typing import Annotated

from pydantic import BeforeValidator, Field

from engine import capacity
from sessions.schema.base import Table
from sessions.schema.calendar import Day, Weekdays
from sessions.schema.field_types import (
    AS_LIST,
    AS_TABLE,
    LIST_OR_TABLE,
    Clock,
    NotNegative,
    Positive,
    Text,
    Times,
    at_most,
    listed,
    number_from,
    one_of,
)

FREE = "free"
SAME = "same"
DIFFERENT = "different"
_MOST_INTERVALS = 1_000
_MINUTES_IN_A_DAY = 1440


class TimeGrid(Table):
    first: NotNegative = Field(alias="from")
    to: NotNegative
    step: Positive


class DoseRange(Table):
    first: NotNegative = Field(alias="from")
    to: NotNegative
    levels: Annotated[int, number_from(2, capacity.DOSE_LEVELS, whole=True)]
    scale: Annotated[str, one_of(["log", "linear"])] = "log"


CandidateTimes = Annotated[
    Annotated[tuple[NotNegative, ...], at_most(capacity.GRID_POINTS, "times"), AS_LIST]
    | Annotated[TimeGrid, AS_TABLE],
    LIST_OR_TABLE,
]
CandidateDoses = Annotated[
    Annotated[tuple[NotNegative, ...], at_most(capacity.DOSE_LEVELS, "doses"), AS_LIST]
    | Annotated[DoseRange, AS_TABLE],
    LIST_OR_TABLE,
]
Varied = Annotated[str, one_of(["times", "doses", "animals", "durations"])]
Animals = Annotated[int, number_from(1, capacity.ANIMALS, whole=True)]
Durations = Annotated[
    tuple[Positive, ...], at_most(capacity.DOSE_LEVELS, "durations"), BeforeValidator(listed)
]
Interval = tuple[NotNegative, NotNegative]


class Search(Table):
    start: Text | None = None
    vary: Annotated[tuple[Varied, ...], BeforeValidator(listed)] = ("times",)
    samples: Annotated[int, number_from(1, capacity.SEARCHED_SAMPLES, whole=True)] | None = None
    times: CandidateTimes | None = None
    until: Positive | None = None
    doses: CandidateDoses | None = None
    keep_dose_order: bool = False
    durations: Durations = ()
    animals: Animals | None = None
    least_animals: Animals = 1
    between_groups: Annotated[str, one_of([FREE, SAME, DIFFERENT])] = FREE
    repeats: bool | None = None
    min_gap: NotNegative = 0.0
    keep: Times = ()
    blocked: Annotated[tuple[Interval, ...], at_most(_MOST_INTERVALS, "intervals")] = ()
    first_dose_on: Day | None = None
    first_dose_at: Clock | None = None
    stagger_min: Annotated[float, number_from(0, _MINUTES_IN_A_DAY)] | None = None
    working_hours: tuple[Clock, Clock] | None = None
    working_days: Weekdays | None = None
    nca_within_pct: Annotated[float, number_from(0, 100, above=True)] | None = None
    max_concentration: Positive | None = None
    max_compound: Positive | None = None
    algorithm: Annotated[str, one_of(["auto", "weighted-random"])] = "auto"
