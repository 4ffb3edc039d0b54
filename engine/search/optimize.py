"""Run a search from start to finish."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from engine.errors import UnsolvedSet
from engine.exposure.cached_profiles import CachedProfiles
from engine.limits.limit import Limits
from engine.limits.trapezoids import TrapezoidLimit
from engine.precision.criterion import Criterion, criterion_at_guess
from engine.runtime.monitor import Cancelled, Monitor
from engine.search import default_search, weighted_random
from engine.search.plan import Plan
from engine.search.proof import Prover
from engine.search.state import Search
from engine.search.tables import Dosing
from engine.study.design import Arms
from engine.study.problem import Problem


@dataclass(frozen=True)
class Outcome:
    arms: Arms
    keeps_trapezoids: bool  # their limit is the only one that a search may leave broken
    efficiency_at_least: float | None
    unsolved: dict[Dosing, UnsolvedSet]  # tried on the way, and counted as giving no information
    is_complete: bool  # whether every way to share visits between measurements was open
    candidates: tuple[float, ...]  # the times that the limits left to choose from


def _dosing_order(entry: tuple[Dosing, UnsolvedSet]) -> tuple[int, list[float]]:
    dosing, _ = entry
    return dosing.arm, [dose.amount for dose in dosing.treatment.doses]


def _keeps_trapezoids(problem: Problem, plan: Plan, arms: Arms) -> bool:
    limits = Limits(limit for limit in plan.limits if isinstance(limit, TrapezoidLimit))
    return not any(limits.breaches(arms, CachedProfiles(problem, Monitor(1))))


def find_roughly(problem: Problem, plan: Plan, tolerance: float, monitor: Monitor) -> Arms:
    """At the guess: enough to tell whether a change to the study is worth a proper search."""
    criterion = criterion_at_guess(problem, monitor)
    search = Search(problem, criterion, plan, monitor, tolerance=tolerance)
    default_search.search_roughly(search)
    return search.best_arms


def find_best(
    problem: Problem,
    criterion: Criterion,
    plan: Plan,
    monitor: Monitor,
    *,
    weighted: bool = False,
    prove_seconds: float | None = 0.0,
    on_best: Callable[[Arms], None] | None = None,
) -> Outcome:
    """Cancelling returns the best design so far.

    With `prove_seconds` None, not even the quick bound is made.
    """
    searching_share = 0.05 if prove_seconds else 0.95
    search = Search(problem, criterion, plan, monitor.part(0, searching_share), on_best)
    prover = None
    with suppress(Cancelled):
        if prove_seconds is not None and Prover.applies(search):
            prover = Prover(search)
        if weighted:
            weighted_random.search_designs(search)
        else:
            default_search.search_designs(search, prover)
        monitor.check()
        if prover and prove_seconds:
            search.monitor = monitor.part(searching_share, 1)
            prover.prove(prove_seconds)
        elif prover:
            prover.bound_the_whole(adopt=not weighted)  # the paper's search is left as it ended
        monitor.report(1.0)
    # Threads find them in any order.
    unsolved = dict(sorted(search.tables.unsolved.items(), key=_dosing_order))
    arms = search.best_arms
    keeps_trapezoids = _keeps_trapezoids(problem, plan, arms)
    # A bound says nothing of a design that pays for passing the limits on trapezoids.
    has_proof = not unsolved and keeps_trapezoids
    return Outcome(
        arms=arms,
        keeps_trapezoids=keeps_trapezoids,
        efficiency_at_least=prover.efficiency if prover and has_proof else None,
        unsolved=unsolved,
        is_complete=search.times.is_complete,
        candidates=tuple(search.times.times.tolist()),
    )
