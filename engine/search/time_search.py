"""The best times for one dosing: restarted exchange, or enumeration where that is cheaper."""

import math
from functools import lru_cache, partial

import numpy as np

from engine.arrays import Ints
from engine.kernels.searching.exchange import Attempts, improve
from engine.kernels.searching.moving import exchange_scratch
from engine.kernels.searching.slots import Slots
from engine.runtime.monitor import Monitor
from engine.search import shortlist
from engine.search.attempts import one_strict_climb, random_attempts
from engine.search.option_space import Levels
from engine.search.slot_rules import leading_slots
from engine.search.state import ScoredDesign, Search

_ENUMERATE_UP_TO = 1_500
_TASKS_PER_ROUND = 2
_ATTEMPTS_PER_TASK = 5


class TimeSearch:
    """A *restart* climbs from random times, and a *kick* from the best times slightly changed."""

    def __init__(self, search: Search) -> None:
        self._search = search
        self._stop = np.frombuffer(search.monitor.stop, np.uint8)
        self.is_exhaustive = search.times.size_at_most <= _ENUMERATE_UP_TO
        self._every_placement = lru_cache(maxsize=64)(search.times.every_placement)
        self._landmarks = lru_cache(maxsize=64)(self._find_landmarks)

    def climb_with(self, combination: Levels, like: ScoredDesign) -> ScoredDesign:
        """From the times of another design."""
        placement = self._search.carried_over(like, combination)
        return self.climb(ScoredDesign(-math.inf, combination, placement))

    def climb(
        self, start: ScoredDesign, purpose: object = 0, *, restarts: int = 0, kicks: int = 0
    ) -> ScoredDesign:
        """The best of `start`, some restarts and then some kicks. `purpose` seeds those."""
        search = self._search
        combination = start.combination
        shapes = search.options.shapes_in(combination)
        if self.is_exhaustive:
            placements = self._every_placement(shapes)
            merits = search.merits(combination, placements)
            return ScoredDesign(float(merits.max()), combination, placements[merits.argmax()])
        tables = search.tables_for(combination)
        budget = search.options.budget(combination)
        placement = start.placement.copy()
        if shortlist.is_worthwhile(len(search.times.times)):
            short = shortlist.Shortlist(tables, budget, self._landmarks(combination), placement)
            attempts = self._attempts(short.tables.slots, purpose, restarts, kicks)
            scratch = exchange_scratch(short.tables.slots, short.tables.scoring)
            improve(short.tables, short.budget, short.placement, attempts, scratch, self._stop)
            placement = short.candidates[short.placement]
            if (restarts or kicks) and (placement == start.placement).all():
                return search.scored(combination, placement)
            attempts = one_strict_climb(len(placement))
        else:
            attempts = self._attempts(tables.slots, purpose, restarts, kicks)
        merit = improve(tables, budget, placement, attempts, search.scratch(), self._stop)
        return ScoredDesign(merit, combination, search.times.in_order(placement, shapes))

    def refine(self, rounds: int, patience: int, monitor: Monitor, *, restart: bool) -> None:
        """Rounds of parallel restarts, or of kicks, with the dosing of the best design so far.

        They end early when `patience` rounds in a row have found nothing.
        """
        if self.is_exhaustive:
            return
        search = self._search
        restarts = _ATTEMPTS_PER_TASK if restart else 0
        kicks = _ATTEMPTS_PER_TASK - restarts
        fruitless = 0
        for index in range(rounds):
            before = search.best
            attempt = partial(self.climb, before, restarts=restarts, kicks=kicks)
            purposes = [(restart, index, task) for task in range(_TASKS_PER_ROUND)]
            for design in monitor.map(attempt, purposes):
                search.offer(design)
            monitor.report((index + 1) / rounds, "Trying times")
            fruitless = fruitless + 1 if search.best is before else 0
            if fruitless == patience:
                break

    def _find_landmarks(self, combination: Levels) -> Ints:
        rows = self._search.tables_for(combination).rows
        return shortlist.landmarks(rows, len(self._search.times.times))

    def _attempts(self, slots: Slots, purpose: object, restarts: int, kicks: int) -> Attempts:
        is_priced = self._search.pools.are_limited
        if not (restarts or kicks or is_priced):
            return one_strict_climb(len(slots.list_of))
        return random_attempts(
            self._search.random(purpose),
            slot_count=len(slots.list_of),
            free_count=int(leading_slots(slots).sum()),
            candidates=len(slots.near_from),
            restarts=restarts,
            kicks=kicks,
            is_priced=is_priced,
        )
