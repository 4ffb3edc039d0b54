"""The two weighted random searches of the PopED lite paper (its appendix C)."""

from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from engine import capacity
from engine.errors import InputError
from engine.kernels.pair_weights import draw_designs
from engine.monitor import Monitor
from engine.search.dose_space import Amounts
from engine.search.state import Candidate, Search

DESIGNS_PER_ROUND = 100
ROUNDS = 1_000
ROUNDS_PER_DOSING = 200
DOSE_DRAWS = 256


def dose_tree(levels: Sequence[Sequence[float]], random: np.random.Generator) -> Iterator[Amounts]:
    """Every combination exactly once, in random order.

    A node's weight is the number of leaves under it that are not yet drawn (the paper's bias c is 1).
    Only the nodes on drawn paths are stored.
    """
    leaves = [1]
    for choices in reversed(levels):
        leaves.insert(0, leaves[0] * len(choices))
    drawn: dict[Amounts, int] = {}
    for _ in range(leaves[0]):
        path: Amounts = ()
        for depth, choices in enumerate(levels):
            weights = [leaves[depth + 1] - drawn.get((*path, amount), 0) for amount in choices]
            total = sum(weights)
            path = (*path, choices[random.choice(len(choices), p=[weight / total for weight in weights])])
            drawn[path] = drawn.get(path, 0) + 1
        yield path


def _search_times(search: Search, combination: Amounts, rounds: int, monitor: Monitor) -> Candidate:
    """Each round draws designs by the pair weights, and adds 1 for every pair of times in the best of them."""
    space, rows, random = search.times, search.rows(combination), search.random("weighted", combination)
    best = search.scored(combination, search.start.placement)
    if not space.free_slots.any():
        return best
    wins = np.zeros((len(space.lists), len(space.times), len(space.times)), np.uint16)
    designs = np.empty((DESIGNS_PER_ROUND, len(space.earliest)), np.int64)
    for index in range(rounds):
        if monitor.cancelled:
            break
        draw_designs(space.slots, wins, random.random(designs.shape), space.earliest, designs)
        merits = search.merits(rows, designs)
        winner = designs[merits.argmax()]
        for own in range(len(space.lists)):
            chosen = winner[(space.slots.owner == own) & space.free_slots]
            wins[own][np.ix_(chosen, chosen)] += 1
        if merits.max() > best.merit:
            best = Candidate(float(merits.max()), combination, space.in_order(winner))
        monitor.report((index + 1) / rounds, "Drawing designs")
    return best


def search_designs(search: Search) -> None:
    if len(search.times.lists) * len(search.times.times) ** 2 > capacity.WEIGHTED_GRID_POINTS**2:
        raise InputError.at(
            "search.algorithm", "too many candidate times to weigh in pairs; use auto or a coarser grid"
        )
    if search.doses.size == 1:
        search.offer(_search_times(search, search.start.combination, ROUNDS, search.monitor))
        return
    draws = islice(dose_tree(search.doses.levels, search.random("dose tree")), 50 * DOSE_DRAWS)
    combinations = list(islice(filter(search.doses.allows, draws), DOSE_DRAWS))
    silent = search.monitor.silent()
    results = search.monitor.map(
        lambda amounts: _search_times(search, amounts, ROUNDS_PER_DOSING, silent), combinations
    )
    for done, found in enumerate(results, start=1):
        search.offer(found)
        search.monitor.report(done / len(combinations), "Drawing doses")
    search.try_best_times_at(combinations)
