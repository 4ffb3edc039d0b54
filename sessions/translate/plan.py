"""A session's search as the engine's plan: its candidates and its limits."""

import math

import numpy as np

from engine import capacity
from engine.design import Arms, first_dose_time, tidy
from engine.errors import InputError
from engine.search.plan import Limits, Plan, WorkingHours
from sessions.field_types import clock_hours
from sessions.model import compound_per_dose_unit
from sessions.schema import Design, DoseRange, Session, TimeGrid
from sessions.translate.designs import arms_of, earlier_arms
from sessions.units import HOURS


def default_grid(arms: Arms) -> TimeGrid:
    """About a hundred round steps up to the last sample."""
    last = max((time for arm in arms for time in arm.visits), default=0.0) or 24.0
    decade = 10 ** math.floor(math.log10(last / 120))
    step = tidy(next(factor * decade for factor in (1, 2.5, 5, 10) if factor * decade >= last / 120))
    return TimeGrid.model_construct(first=step, to=last, step=step)


def grid_times(grid: TimeGrid) -> tuple[float, ...]:
    steps = math.floor((grid.to - grid.first) / grid.step * (1 + 1e-12))
    if steps >= capacity.GRID_POINTS:
        raise InputError.at("search.times", f"the grid has over {capacity.GRID_POINTS:,} points; use a larger step")
    return tuple(sorted({*(tidy(grid.first + index * grid.step) for index in range(steps + 1)), tidy(grid.to)}))


def _candidate_times(session: Session, arms: Arms) -> tuple[float, ...]:
    times = session.search.times
    if times is None:
        return (*grid_times(default_grid(arms)), *(time for arm in arms for time in arm.visits))
    return grid_times(times) if isinstance(times, TimeGrid) else times


def _candidate_amounts(doses: tuple[float, ...] | DoseRange) -> tuple[float, ...]:
    if isinstance(doses, DoseRange):
        spaced = np.geomspace if doses.scale == "log" else np.linspace
        doses = tuple(map(tidy, spaced(doses.first, doses.to, doses.levels).tolist()))
    return tuple(sorted(set(doses)))


def clock_at_zero(session: Session, arms: Arms) -> float | None:
    """The time of day, in hours, at the study's time 0."""
    if session.search.first_dose_at is None or session.units.time is None:
        return None
    return clock_hours(session.search.first_dose_at) - first_dose_time(arms) * HOURS[session.units.time]


def limits_of(session: Session, arms: Arms) -> Limits:
    search, hours, clock = session.search, None, clock_at_zero(session, arms)
    if search.working_hours and clock is not None and session.units.time:
        unit = HOURS[session.units.time]
        hours = WorkingHours(24 / unit, clock / unit, *(clock_hours(end) / unit for end in search.working_hours))
    most_dose = search.max_compound and search.max_compound / compound_per_dose_unit(session)
    keep = tuple(sorted(set(search.keep)))
    return Limits(search.min_gap, keep, search.blocked, hours, search.repeats, search.max_concentration, most_dose)


def start_of(session: Session) -> Design:
    if session.start_design is None:
        raise InputError.at("designs", "a search starts from a design that is not done; add one")
    return session.start_design


def plan_of(session: Session) -> Plan:
    search, arms = session.search, arms_of(session, start_of(session))
    vary_times = "times" in search.vary
    return Plan(
        start=arms,
        earlier=earlier_arms(session, None),
        times=_candidate_times(session, arms) if vary_times else None,
        samples=search.samples if vary_times else None,
        amounts=_candidate_amounts(search.doses) if "doses" in search.vary and search.doses else None,
        limits=limits_of(session, arms),
    )
