"""What would help when the best design still leaves a CV in focus poor. Each remedy is tried."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum, auto
from functools import cached_property

import numpy as np

from engine.arrays import Floats
from engine.errors import EngineError
from engine.exposure.cached_profiles import CachedProfiles
from engine.limits.limit import Limits
from engine.limits.timing import ListedTimes
from engine.models.library.pk import ABSORPTION
from engine.models.tolerance import loose_tolerance
from engine.precision.assessment import cv_at_guess, cv_if_known
from engine.precision.information import design_root
from engine.runtime.monitor import Monitor
from engine.search.optimize import Outcome, find_roughly
from engine.search.plan import Plan
from engine.search.round_times import round_times
from engine.study.design import Arms, last_visit_time, longest_list, tidy, total_animals
from engine.study.problem import Problem
from poped_tui.formatting import percent, times_in_prose
from sessions.edits import remedies as edits
from sessions.edits.edit import Edit
from sessions.edits.editing import edited
from sessions.edits.guesses import set_known
from sessions.schema.tables import Design, Session
from sessions.translate.designs import design_from
from sessions.translate.limits import limits_of
from sessions.translate.plan import plan_of, start_of
from sessions.translate.problem import problem_of
from sessions.units.conversion import HOURS

POOR_CV = 50
_WORTHWHILE = 0.75  # a remedy must bring the largest CV down to this share of what it is
_NEARLY_AS_GOOD = 1.25  # a smaller change is preferred unless a larger is this much better
_MOST_TRIED_TIMES = 100
_LATER_BY = (2, 4, 8)
_DOSE_FACTORS = (3, 10, 0.3, 0.1)


class RemedyKind(StrEnum):
    LATER_TIMES = auto()
    OTHER_DOSE = auto()
    MORE_SAMPLES = auto()
    MORE_ANIMALS = auto()
    KNOWN_PARAMETER = auto()


@dataclass(frozen=True)
class Remedy:
    kind: RemedyKind
    action: str  # such as "giving 3 times the dose"
    largest_cv: float  # in focus, as a quick search at the guess found it
    before: Session = field(repr=False)
    edit: Edit = field(repr=False, compare=False)

    @cached_property
    def session(self) -> Session:
        """With the change made, ready to be searched again."""
        return edited(self.before, self.edit)

    @property
    def sentence(self) -> str:
        action = f"{self.action[:1].upper()}{self.action[1:]}"
        return f"{action} would bring the largest CV to about {percent(self.largest_cv)} %."

    def as_dict(self) -> dict[str, str | float]:
        return {"kind": str(self.kind), "action": self.action, "largest_cv": self.largest_cv}


@dataclass(frozen=True)
class _Change:
    kind: RemedyKind
    action: str
    edit: Edit
    plan: Plan  # that starts from the best design, with the change made


def find_remedies(session: Session, outcome: Outcome, monitor: Monitor) -> tuple[Remedy, ...]:
    """The best of each kind that is worth it. A change of the study comes before an assumption."""
    problem = problem_of(session)
    plan = _plan_from(session, outcome)
    before = _largest(problem, cv_at_guess(problem, plan.start + plan.earlier, monitor))
    root = design_root(problem, problem.guess[None], plan.start + plan.earlier, monitor)
    tolerance = loose_tolerance(root)
    best: dict[RemedyKind, Remedy] = {}
    settled: set[RemedyKind] = set()  # a larger change of these kinds is not worth trying
    for change in _changes(session, plan):
        if change.kind in settled:
            continue
        so_far = best.get(change.kind)
        to_beat = so_far.largest_cv / _NEARLY_AS_GOOD if so_far else _WORTHWHILE * before
        arms = _tried(problem, change.plan, plan.start, tolerance, monitor)
        if arms is None:
            continue
        largest_cv = _largest(problem, cv_at_guess(problem, arms + plan.earlier, monitor))
        if largest_cv < to_beat:
            action = _with_its_cost(change, plan.start, arms)
            best[change.kind] = Remedy(change.kind, action, largest_cv, session, change.edit)
            if largest_cv <= POOR_CV:
                settled.add(change.kind)
        if largest_cv < math.inf and _spurns_later_times(change, plan, arms):
            settled.add(change.kind)
    known = _best_to_know(session, plan, monitor)
    if known and known.largest_cv < _WORTHWHILE * before:
        best[known.kind] = known
    return tuple(sorted(best.values(), key=_preference))


def _spurns_later_times(change: _Change, before: Plan, found: Arms) -> bool:
    assert before.times is not None
    return change.kind is RemedyKind.LATER_TIMES and last_visit_time(found) <= max(before.times)


def _with_its_cost(change: _Change, before: Arms, after: Arms) -> str:
    """In a terminal group each further sample is a further animal."""
    animals = total_animals(after)
    if change.kind is not RemedyKind.MORE_SAMPLES or animals == total_animals(before):
        return change.action
    return f"{change.action}, and so {animals} animals in place of {total_animals(before)},"


def _plan_from(session: Session, outcome: Outcome) -> Plan:
    """Only the times are searched again, on no more candidates than it takes to see an effect."""
    plan = plan_of(session)
    times = outcome.candidates
    if plan.times is None:
        times = _round_times(session, outcome.arms, times[-1])
    spread = _spread_out(times, outcome.arms)
    limits = limits_of(session, outcome.arms)
    return Plan(outcome.arms, plan.earlier, times=spread, limits=limits)


def _round_times(session: Session, arms: Arms, until: float) -> tuple[float, ...]:
    return round_times(arms, until, HOURS.get(session.units.time or ""))


def _spread_out(times: Sequence[float], arms: Arms) -> tuple[float, ...]:
    """Those of the arms, and enough of `times`, closer together early on."""
    in_order = np.sort(times)
    if len(times) > _MOST_TRIED_TIMES:
        shares = np.linspace(0, 1, _MOST_TRIED_TIMES) ** 1.5
        in_order = in_order[(shares * (len(times) - 1)).astype(int)]
    return (*in_order.tolist(), *(time for arm in arms for time in arm.visit_times))


def _preference(remedy: Remedy) -> tuple[bool, bool, float]:
    is_assumption = remedy.kind == RemedyKind.KNOWN_PARAMETER
    return remedy.largest_cv > POOR_CV, is_assumption, remedy.largest_cv


def _largest(problem: Problem, cv: Floats) -> float:
    """In focus; infinite if something there has none."""
    largest = float(cv[problem.focus_indices].max())
    return math.inf if math.isnan(largest) else largest


def _changes(session: Session, plan: Plan) -> Iterator[_Change]:
    """Within each kind, the smallest change comes first."""
    arms = plan.start
    assert plan.times is not None
    last = max(plan.times)
    for factor in _LATER_BY:
        until = tidy(factor * last)
        action = f"sampling later, up to {times_in_prose([until], session.units.time)},"
        later = (*plan.times, *(time for time in edits.later_times(until) if time > last))
        change = replace(plan, times=later)
        yield _Change(RemedyKind.LATER_TIMES, action, edits.sample_until(until), change)
    yield from _dose_changes(session, plan)

    samples = longest_list(arms)
    is_chosen = "animals" in session.search.vary and any(arm.terminal for arm in arms)
    for more in () if is_chosen else dict.fromkeys((samples + 2, max(samples + 2, 2 * samples))):
        action = f"taking {more} samples in place of {samples}"
        change = replace(plan, samples=more)
        yield _Change(RemedyKind.MORE_SAMPLES, action, edits.take_samples(more), change)

    doubled = tuple(replace(arm, animals=2 * arm.animals) for arm in arms)
    edit = edits.start_from(_as_design(session, doubled), "twice the animals")
    action = f"using twice the animals, {total_animals(doubled)} in all,"
    yield _Change(RemedyKind.MORE_ANIMALS, action, edit, replace(plan, start=doubled))


def _dose_changes(session: Session, plan: Plan) -> Iterator[_Change]:
    if not any(dose.amount for arm in plan.start for dose in arm.doses):
        return
    levels = plan_of(session).amounts
    for factor in _DOSE_FACTORS:
        scaled = tuple(
            arm.with_amounts(tuple(tidy(factor * dose.amount) for dose in arm.doses))
            for arm in plan.start
        )
        if levels:
            amounts = {dose.amount for arm in scaled for dose in arm.doses}
            edit = edits.offer_doses(sorted({*levels, *amounts}))
        else:
            edit = edits.start_from(_as_design(session, scaled), f"{factor:g} times the dose")
        action = f"giving {factor:g} times the dose"
        yield _Change(RemedyKind.OTHER_DOSE, action, edit, replace(plan, start=scaled))


def _as_design(session: Session, arms: Arms) -> Design:
    return design_from(start_of(session), arms, name="", drop_empty_doses=False)


def _tried(
    problem: Problem, plan: Plan, found: Arms, tolerance: float, monitor: Monitor
) -> Arms | None:
    """What a search finds at the guess alone.

    None if the search cannot be made, or breaks a limit that the `found` design keeps.
    """
    try:
        arms = find_roughly(problem, plan, tolerance, monitor)
    except EngineError:
        return None
    monitor.check()
    profiles = CachedProfiles(problem, monitor)
    limits = Limits(limit for limit in plan.limits if not isinstance(limit, ListedTimes))
    were_broken = {breach.limit for breach in limits.breaches(found, profiles)}
    if any(breach.limit not in were_broken for breach in limits.breaches(arms, profiles)):
        return None
    return arms


def _best_to_know(session: Session, plan: Plan, monitor: Monitor) -> Remedy | None:
    """The parameter that leaves the smallest CVs if known. The fraction absorbed wins a tie."""
    problem = problem_of(session)
    if len(problem.estimated) == 1:
        return None
    cvs = cv_if_known(problem, plan.start + plan.earlier, monitor)
    largest = {name: _largest(problem, cv) for name, cv in cvs.items() if (name,) != problem.focus}
    name = min(largest, key=lambda name: largest[name])
    if largest[name] == math.inf:
        return None
    if largest.get(ABSORPTION.fraction.name, math.inf) <= _NEARLY_AS_GOOD * largest[name]:
        name = ABSORPTION.fraction.name
    action = f"marking {name} as known, if you have it from elsewhere,"
    return Remedy(RemedyKind.KNOWN_PARAMETER, action, largest[name], session, set_known(name, True))
