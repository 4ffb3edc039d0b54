"""The two weighted random searches of the PopED lite paper (its appendix C)."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice

import numpy as np

from engine import capacity
from engine.errors import Resource, TooLarge
from engine.kernels.searching.pair_weights import draw_placements
from engine.runtime.monitor import Monitor
from engine.search.option_space import Levels
from engine.search.slot_rules import leading_slots
from engine.search.state import ScoredDesign, Search

DESIGNS_PER_ROUND = 100
ROUNDS = 1_000
ROUNDS_PER_DOSING = 200
DOSE_DRAWS = 256
_DRAWS_PER_ALLOWED = 50


def dose_tree(levels: Sequence[Sequence[int]], random: np.random.Generator) -> Iterator[Levels]:
    """Every combination exactly once, in random order.

    A node's weight is the number of leaves under it that are not yet drawn (the paper's bias c is
    1). Only the nodes on drawn paths are stored.
    """
    leaves_below = [math.prod(map(len, levels[depth:])) for depth in range(len(levels) + 1)]
    drawn: Counter[Levels] = Counter()
    for _ in range(leaves_below[0]):
        path: Levels = ()
        for depth, choices in enumerate(levels, start=1):
            weights = [leaves_below[depth] - drawn[(*path, level)] for level in choices]
            total = sum(weights)
            chosen = random.choice(len(choices), p=[weight / total for weight in weights])
            path = (*path, choices[chosen])
            drawn[path] += 1
        yield path


def _search_times(
    search: Search, combination: Levels, *, rounds: int, monitor: Monitor
) -> ScoredDesign:
    """Each round draws designs by the pair weights, and adds 1 to each pair in the best of them."""
    space = search.times
    shapes = search.options.shapes_in(combination)
    slots = space.slots_for(shapes)
    is_free = leading_slots(slots)
    best = search.scored(combination, search.carried_over(search.start, combination))
    if not is_free.any():
        return best
    earliest = space.earliest(shapes)
    random = search.random("weighted", combination)
    wins = np.zeros((len(space.lists), len(space.times), len(space.times)), np.uint16)
    placements = np.empty((DESIGNS_PER_ROUND, len(earliest)), np.int64)
    allowed = np.empty(len(space.times), bool)
    cumulative = np.empty(len(space.times))
    for index in range(rounds):
        if monitor.cancelled:
            break
        shares = random.random(placements.shape)
        draw_placements(slots, wins, shares, earliest, allowed, cumulative, placements)
        merits = search.merits(combination, placements)
        winner = placements[merits.argmax()]
        for own_list, own_wins in enumerate(wins):
            chosen = winner[(slots.list_of == own_list) & is_free]
            own_wins[np.ix_(chosen, chosen)] += 1
        if merits.max() > best.merit:
            best = ScoredDesign(float(merits.max()), combination, space.in_order(winner, shapes))
        monitor.report((index + 1) / rounds, "Drawing designs")
    return best


def search_designs(search: Search) -> None:
    pairs = len(search.times.lists) * len(search.times.times) ** 2
    if pairs > capacity.WEIGHTED_GRID_POINTS**2:
        raise TooLarge(Resource.WEIGHTED_GRID_POINTS, len(search.times.times))
    if search.options.size == 1:
        only = search.start.combination
        search.offer(_search_times(search, only, rounds=ROUNDS, monitor=search.monitor))
        return
    levels = [range(count) for count in search.options.level_counts]
    every_draw = dose_tree(levels, search.random("dose tree"))
    draws = islice(every_draw, _DRAWS_PER_ALLOWED * DOSE_DRAWS)
    combinations = list(islice(filter(search.options.allows, draws), DOSE_DRAWS))
    silent = search.monitor.silent()
    best_times = partial(_search_times, search, rounds=ROUNDS_PER_DOSING, monitor=silent)
    for done, design in enumerate(search.monitor.map(best_times, combinations), start=1):
        search.offer(design)
        search.monitor.report(done / len(combinations), "Drawing doses")
    search.try_best_times_at(combinations)
