"""A session's limits as the engine's."""

from collections.abc import Iterator

from engine.limits.animals import MaxAnimals
from engine.limits.between_arms import DifferentTimes, SameTimes
from engine.limits.blood import BloodLimit
from engine.limits.dosing import MaxCompound, MaxConcentration
from engine.limits.limit import Limit, Limits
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
from engine.study.design import Arms, first_dose_time
from sessions.schema.calendar import weekday_number
from sessions.schema.field_types import clock_hours
from sessions.schema.tables import DIFFERENT, SAME, Session
from sessions.units.conversion import HOURS
from sessions.units.study_units import compound_per_dose_unit

USUAL_FIRST_DOSE_AT = "09:00"  # where a calendar needs a clock time, and none is given
_PREDOSE = 0.0  # any group may give a blank, whatever times a search may choose


def limits_of(session: Session, arms: Arms) -> Limits:
    """`arms` say when the first dose is given, which sets the clock."""
    return Limits(_each_limit(session, arms))


def blood_limit(session: Session) -> BloodLimit | None:
    animal = session.animal
    if not (animal.sample_ul and animal.weight_kg and animal.blood_per_kg):
        return None
    blood_ul = 1000 * animal.weight_kg * animal.blood_per_kg
    return BloodLimit(
        share_per_bleed=100 * animal.sample_ul / blood_ul,
        most_share=animal.blood_limit_pct,
        measurements=frozenset(name for name, own in session.measure.items() if own.blood),
    )


def _clock_at_zero(session: Session, arms: Arms, hours_per_unit: float) -> float:
    """The hours from the start of the first dose's day to the study's time 0."""
    first_dose_at = clock_hours(session.search.first_dose_at or USUAL_FIRST_DOSE_AT)
    return first_dose_at - first_dose_time(arms) * hours_per_unit


def _calendar_limits(session: Session, arms: Arms) -> Iterator[Limit]:
    if session.units.time is None:
        return
    search = session.search
    hours_per_unit = HOURS[session.units.time]
    clock = _clock_at_zero(session, arms, hours_per_unit)
    if search.working_hours and search.first_dose_at:
        opens, closes = map(clock_hours, search.working_hours)
        yield WorkingHours(
            day=24 / hours_per_unit,
            clock_at_zero=clock / hours_per_unit,
            opens=opens / hours_per_unit,
            closes=closes / hours_per_unit,
        )
    if search.working_days and search.first_dose_on:
        hours_since_monday = 24 * weekday_number(search.first_dose_on) + clock
        yield WorkingDays(
            day=24 / hours_per_unit,
            week_at_zero=hours_since_monday / hours_per_unit,
            days=frozenset(map(weekday_number, search.working_days)),
        )


def _each_limit(session: Session, arms: Arms) -> Iterator[Limit]:
    search = session.search
    if blood := blood_limit(session):
        yield blood
    if search.max_compound:
        yield MaxCompound(search.max_compound / compound_per_dose_unit(session))
    if search.animals:
        yield MaxAnimals(search.animals)
    if search.min_gap:
        yield MinGap(search.min_gap)
    if not search.repeats:
        yield NoRepeats(strict=search.repeats is False)
    if search.keep:
        yield KeptTimes(tuple(sorted(set(search.keep))))
    if search.blocked:
        yield BlockedPeriods(search.blocked)
    yield from _calendar_limits(session, arms)
    if search.between_groups == SAME:
        yield SameTimes()
    if search.between_groups == DIFFERENT:
        yield DifferentTimes((*search.keep, _PREDOSE))
    if search.nca_within_pct:
        yield TrapezoidLimit(search.nca_within_pct / 100)
    if isinstance(search.times, tuple):
        yield ListedTimes((*search.times, *search.keep, _PREDOSE))
    if search.max_concentration:
        yield MaxConcentration(search.max_concentration)
