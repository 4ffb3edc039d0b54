"""A session's search as the engine's plan."""

import math
from dataclasses import replace

import numpy as np

from engine import capacity
from engine.limits.animals import MaxAnimals
from engine.limits.dose_order import DoseOrder
from engine.limits.limit import Limits
from engine.search.plan import Plan
from engine.search.round_times import round_times
from engine.study.design import Arms, last_visit_time, tidy, total_animals
from sessions.faults import InputError, Key
from sessions.schema.tables import Design, DoseRange, Session, TimeGrid
from sessions.translate.designs import arms_of, earlier_arms
from sessions.translate.limits import limits_of
from sessions.units.conversion import HOURS

_HOURS_IN_A_DAY = 24


def steps_in(grid: TimeGrid) -> int:
    """Refuses a grid of too many points."""
    steps = math.floor((grid.to - grid.first) / grid.step * (1 + 1e-12))
    if steps >= capacity.GRID_POINTS:
        problem = f"the grid has over {capacity.GRID_POINTS:,} points"
        raise InputError.at(Key("search", "times"), problem, "use a larger step")
    return steps


def grid_times(grid: TimeGrid) -> tuple[float, ...]:
    """Both ends are included."""
    times = {tidy(grid.first + index * grid.step) for index in range(steps_in(grid) + 1)}
    return tuple(sorted({*times, tidy(grid.to)}))


def last_candidate_time(session: Session, arms: Arms) -> float:
    """Of a search that names no times. With no planned sample it is a day after the last dose."""
    if last := session.search.until or last_visit_time(arms):
        return last
    last_dose = max((dose.times[-1] for arm in arms for dose in arm.doses), default=0.0)
    return last_dose + _HOURS_IN_A_DAY / HOURS[session.units.time or "h"]


def _candidate_times(session: Session, arms: Arms) -> tuple[float, ...]:
    search = session.search
    if search.times is None:
        hours_per_unit = HOURS[session.units.time] if session.units.time else None
        return round_times(arms, last_candidate_time(session, arms), hours_per_unit)
    times = grid_times(search.times) if isinstance(search.times, TimeGrid) else search.times
    return tuple(time for time in times if time <= (search.until or math.inf))


def candidate_amounts(doses: tuple[float, ...] | DoseRange) -> tuple[float, ...]:
    if isinstance(doses, DoseRange):
        spaced = np.geomspace if doses.scale == "log" else np.linspace
        doses = tuple(map(tidy, spaced(doses.first, doses.to, doses.levels).tolist()))
    return tuple(sorted(set(doses)))


def start_of(session: Session) -> Design:
    if session.start_design is None:
        problem = "a search starts from a design that is not done"
        raise InputError.at(Key("designs"), problem, "add one")
    return session.start_design


def plan_of(session: Session) -> Plan:
    search = session.search
    arms = arms_of(session, start_of(session))
    times_vary = "times" in search.vary
    doses_vary = "doses" in search.vary
    animals_vary = "animals" in search.vary
    limits = limits_of(session, arms)
    if animals_vary and search.animals is None:
        limits = Limits([*limits, MaxAnimals(total_animals(arms))])
    if doses_vary and search.keep_dose_order:
        limits = Limits([*limits, DoseOrder(arms)])
    if animals_vary and limits.most_animals() > capacity.ALLOCATED_ANIMALS:
        problem = f"a search shares out at most {capacity.ALLOCATED_ANIMALS:,} animals"
        raise InputError.at(Key("search", "animals"), problem, "give fewer")
    return Plan(
        start=arms,
        earlier=earlier_arms(session, design=None),
        times=_candidate_times(session, arms) if times_vary else None,
        thins_times=search.times is None,
        samples=search.samples if times_vary else None,
        amounts=candidate_amounts(search.doses) if doses_vary and search.doses else None,
        durations=tuple(sorted(set(search.durations))) if "durations" in search.vary else None,
        least_animals=search.least_animals if animals_vary else None,
        limits=limits,
    )


def counting_plan_of(session: Session, *, times_vary: bool) -> Plan:
    """For finding how few will do. Only a total that the user gave limits the animals."""
    varied = {*session.search.vary} - {"animals", "times"} | ({"times"} if times_vary else set())
    search = session.search.model_copy(update={"vary": tuple(varied)})
    plan = plan_of(session.model_copy(update={"search": search}))
    return replace(plan, least_animals=search.least_animals)
