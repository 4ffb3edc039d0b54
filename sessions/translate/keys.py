"""Where in a session the engine's equations and limits come from."""

from engine.limits.animals import MaxAnimals
from engine.limits.between_arms import DifferentTimes, SameTimes
from engine.limits.blood import BloodLimit
from engine.limits.dose_order import DoseOrder
from engine.limits.dosing import MaxCompound, MaxConcentration
from engine.limits.limit import Limit
from engine.limits.timing import (
    BlockedPeriods,
    KeptTimes,
    ListedTimes,
    MinGap,
    NoRepeats,
    WorkingDays,
    WorkingHours,
)
from engine.limits.trapezoids import TrapezoidLimit
from engine.models.equations import EquationId, Role
from sessions.faults import Key

_LIMIT_KEYS: dict[type[Limit], Key] = {
    BloodLimit: Key("animal", "blood_limit_pct"),
    MaxCompound: Key("search", "max_compound"),
    MaxConcentration: Key("search", "max_concentration"),
    DoseOrder: Key("search", "keep_dose_order"),
    MinGap: Key("search", "min_gap"),
    NoRepeats: Key("search", "repeats"),
    KeptTimes: Key("search", "keep"),
    BlockedPeriods: Key("search", "blocked"),
    WorkingHours: Key("search", "working_hours"),
    WorkingDays: Key("search", "working_days"),
    ListedTimes: Key("search", "times"),
    MaxAnimals: Key("search", "animals"),
    SameTimes: Key("search", "between_groups"),
    DifferentTimes: Key("search", "between_groups"),
    TrapezoidLimit: Key("search", "nca_within_pct"),
}


def key_of_limit(limit: Limit) -> Key:
    return _LIMIT_KEYS[type(limit)]


def is_key_of_a_limit(key: Key) -> bool:
    return key in _LIMIT_KEYS.values()


def key_of_equation(equation: EquationId) -> Key:
    name = equation.name
    match equation.role:
        case Role.CONCENTRATION:
            return Key("pk", "concentration")
        case Role.EFFECT:
            return Key("pd", "effect")
        case Role.DEFINITION:
            return Key("definitions", name)
        case Role.STATE:
            return Key("states", name)
        case Role.RATE | Role.INITIAL | Role.FRACTION | Role.LAG:
            return Key("states", name, equation.role.value)
        case Role.DURATION if equation.place:
            design, group, dose = equation.place
            return Key("designs", design, "groups", group, "doses", dose, "duration")
        case Role.DURATION:
            return Key("pk", "absorption")
        case Role.OBSERVED:
            return Key("measure", name, "observes")
        case Role.ADDITIVE_ERROR:
            return Key("measure", name, "error_abs")
        case Role.DERIVED:
            return Key("derived", name)
        case Role.DIFFERS:
            return Key("designs")
