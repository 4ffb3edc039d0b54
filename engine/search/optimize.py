"""Run a search from start to finish."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from engine.criterion import Criterion
from engine.design import Arms
from engine.monitor import Cancelled, Monitor
from engine.problem import Problem
from engine.search import dose_search, weighted_random
from engine.search.dose_space import SEPARATE_TERMINAL_LISTS
from engine.search.plan import Plan
from engine.search.proof import Prover
from engine.search.state import Search


@dataclass(frozen=True)
class Outcome:
    arms: Arms
    efficiency_at_least: float | None
    unsolved: tuple[str, ...]  # dosings tried on the way at which some parameter set would not solve
    caveats: tuple[str, ...]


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
    """Cancelling returns the best design so far. With `prove_seconds` None not even the quick bound is made."""
    search = Search(problem, criterion, plan, monitor.part(0, 0.05 if prove_seconds else 0.95), on_best)
    prover = None
    with suppress(Cancelled):
        prover = Prover(search) if prove_seconds is not None and Prover.applies(search) else None
        if weighted:
            weighted_random.search_designs(search)
        else:
            dose_search.search_designs(search, prover)
        monitor.check()
        if prover and prove_seconds:
            search.monitor = monitor.part(0.05, 1)
            prover.prove(prove_seconds)
        elif prover:
            prover.bound_the_whole(adopt=not weighted)  # the paper's search is left as it ended
        monitor.report(1.0)
    unsolved = tuple(
        f"group {arm + 1} with doses {', '.join(f'{amount:g}' for amount in option)}: {reason}"
        for (arm, option), reason in sorted(search.tables.unsolved.items())
    )
    efficiency = prover.efficiency if prover and not unsolved else None
    return Outcome(
        search.best_arms, efficiency, unsolved, () if search.doses.counts_exactly else (SEPARATE_TERMINAL_LISTS,)
    )
