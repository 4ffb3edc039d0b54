"""From a session to the engine's problem, designs and search plan, and from its designs back."""

import math
from functools import lru_cache

import numpy as np

from engine import capacity, draws
from engine import design as engine
from engine.arrays import Floats
from engine.design import Arm, Arms, Schedule, first_dose_time, tidy
from engine.errors import InputError
from engine.expressions.tree import Node, symbol
from engine.models.library import CENTRAL, DEPOT
from engine.models.system import System
from engine.problem import DEFAULT_LOQ, EXPOSURES, Measurement, Problem
from engine.search.plan import Limits, Plan, WorkingHours
from sessions.field_types import clock_hours
from sessions.model import compound_per_dose_unit, system_of
from sessions.schema import Design, Dose, DoseRange, Group, Session, TimeGrid
from sessions.units import HOURS


def estimated_names(session: Session) -> tuple[str, ...]:
    return tuple(name for name, parameter in session.parameters.items() if not parameter.fixed)


def derived_trees(session: Session, system: System) -> dict[str, Node]:
    """Those of `[derived]`, then the built-in quantities that only the focus names."""
    built_in = {name: symbol(name) for name in EXPOSURES if name not in (*session.parameters, *system.definitions)}
    trees: dict[str, Node] = {}
    for name, text in session.derived.items():
        trees[name] = system.constant(f"derived.{name}", str(text), session.parameters, built_in | trees)
    listed = session.goal.focus if isinstance(session.goal.focus, tuple) else ()
    return trees | {name: built_in[name] for name in built_in if name in listed and name not in trees}


def focus_names(session: Session, system: System) -> tuple[str, ...]:
    focus = session.goal.focus
    if isinstance(focus, tuple):
        return focus
    return tuple(
        n for n in estimated_names(session) if focus == "all" or (n in system.pk_parameters) == (focus == "pk")
    )


def exposure_group(session: Session) -> tuple[Design, int] | None:
    """The group whose dosing AUC, Cmax, Tmax and half-life refer to. It is one for all designs, so they compare."""
    design = next(iter(session.planned or session.designs), None)
    if design is None:
        return None
    dosed = [index for index, group in enumerate(design.groups) if any(dose.amount for dose in group.doses)]
    if session.goal.exposure_group is not None:
        return (design, session.goal.exposure_group - 1) if session.goal.exposure_group - 1 in dosed else None
    absorbed = [index for index in dosed if any(dose.route != "iv" for dose in design.groups[index].doses)]
    return (design, (absorbed or dosed)[0]) if dosed else None


def _parameter_sets(session: Session) -> Floats:
    goal, parameters = session.goal, session.parameters
    if goal.sets:
        return np.array([[given.get(name, p.value) for name, p in parameters.items()] for given in goal.sets])
    uncertain = {name for name, p in parameters.items() if not p.fixed and (p.range or p.uncertainty_pct)}
    sets = np.tile([p.value for p in parameters.values()], (goal.draws if uncertain else 1, 1))
    for column, (name, p) in enumerate(parameters.items()):
        if name in uncertain:
            shares = draws.stratified_shares(name, goal.draws, goal.seed)
            if p.range:
                sets[:, column] = draws.log_uniform(*p.range, shares)
            else:
                sets[:, column] = draws.uniform_around(p.value, p.uncertainty_pct / 100, shares)
    return sets


class _Inputs:
    """Sessions that differ only in what a `Problem` does not hold share one, and all that is cached with it."""

    def __init__(self, session: Session) -> None:
        self.session, self.system = session, system_of(session)
        found = exposure_group(session)
        self.exposure_doses = regimen_of(found[0].groups[found[1]].doses) if found else ()
        held = (session.parameters, session.derived, session.measure, session.goal)
        self._key = (self.system, self.exposure_doses, repr(held))

    def __hash__(self) -> int:
        return hash(self._key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Inputs) and self._key == other._key


def problem_of(session: Session) -> Problem:
    return _problem(_Inputs(session))


@lru_cache(maxsize=8)
def _problem(inputs: _Inputs) -> Problem:
    session, system = inputs.session, inputs.system
    measurements = tuple(
        Measurement(
            name,
            measure.error_pct / 100,
            system.constant(f"measure.{name}.error_abs", str(measure.error_abs), session.parameters, {}),
            measure.loq or DEFAULT_LOQ,
            measure.below_loq == "censored",
        )
        for name, measure in session.measure.items()
    )
    return Problem(
        system=system,
        parameters=tuple(session.parameters),
        estimated=estimated_names(session),
        guess=np.array([parameter.value for parameter in session.parameters.values()]),
        sets=_parameter_sets(session),
        measurements=measurements,
        focus=focus_names(session, system),
        derived=derived_trees(session, system),
        exposure_doses=inputs.exposure_doses,
        summary=session.goal.summary,
        block_rule=session.goal.subset_rule == "block",
        seed=session.goal.seed,
    )


def regimen_of(doses: tuple[Dose, ...]) -> engine.Regimen:
    return tuple(
        engine.Dose(
            d.time, d.amount, d.into or (CENTRAL if d.route == "iv" else DEPOT), d.duration, d.every or 0, d.count or 1
        )
        for d in doses
    )


def arms_of(session: Session, design: Design) -> Arms:
    def schedules(group: Group) -> tuple[Schedule, ...]:
        if isinstance(group.times, dict):
            return tuple(Schedule((name,), times) for name, times in group.times.items())
        return (Schedule(tuple(session.measure), group.times),)

    return tuple(Arm(g.animals, regimen_of(g.doses), schedules(g), g.sampling == "terminal") for g in design.groups)


def earlier_arms(session: Session, design: Design | None) -> Arms:
    """Of the experiments already run, other than `design` itself."""
    return tuple(
        arm for other in session.designs if other.done and other is not design for arm in arms_of(session, other)
    )


def design_from(start: Design, arms: Arms, name: str, drop_empty_doses: bool) -> Design:
    """`start` with the amounts and times of `arms`."""
    groups = []
    for group, arm in zip(start.groups, arms, strict=True):
        doses = [
            dose.model_copy(update={"amount": new.amount}) for dose, new in zip(group.doses, arm.doses, strict=True)
        ]
        lists = [schedule.times for schedule in arm.schedules]
        times = dict(zip(group.times, lists, strict=True)) if isinstance(group.times, dict) else lists[0]
        kept = tuple(dose for dose in doses if dose.amount or not drop_empty_doses)
        groups.append(group.model_copy(update={"doses": kept, "times": times}))
    return Design.model_construct(name=name, groups=tuple(groups))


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
