"""The best times for one dosing: restarted exchange, or plain enumeration where that is cheaper."""

from dataclasses import replace
from functools import partial

import numpy as np

from engine.arrays import Floats
from engine.kernels.exchange import exchange, scratch_for
from engine.monitor import Monitor
from engine.search.state import Candidate, Search

_ENUMERATE_UP_TO = 1_500
_TASKS_PER_ROUND, _ATTEMPTS_PER_TASK = 2, 5


class TimeSearch:
    def __init__(self, search: Search) -> None:
        self._search = search
        small = search.times.size_at_most <= _ENUMERATE_UP_TO
        self._every = search.times.every_placement() if small else None

    @property
    def is_exhaustive(self) -> bool:
        return self._every is not None

    def climb(self, start: Candidate, restarts: int = 0, kicks: int = 0, label: object = 0) -> Candidate:
        """The best met from `start` itself, `restarts` random designs and `kicks` of the best of those."""
        search, rows = self._search, self._search.rows(start.combination)
        if self._every is not None:
            merits = search.merits(rows, self._every)
            return replace(start, merit=float(merits.max()), placement=self._every[merits.argmax()])
        placement, stop = start.placement.copy(), np.frombuffer(search.monitor.stop, np.uint8)
        shakes = self._shakes(search.random(label), restarts, kicks)
        work = scratch_for(rows, len(search.times.times))
        merit = exchange(rows, search.times.slots, search.tables.scoring, placement, shakes, work, stop)
        return replace(start, merit=merit, placement=search.times.in_order(placement))

    def _shakes(self, random: np.random.Generator, restarts: int, kicks: int) -> Floats:
        """A kick moves either a few samples anywhere, or all of them a little."""
        slots, candidates = len(self._search.times.earliest), len(self._search.times.times)
        shakes = random.random((max(1, restarts + kicks), slots, 2))
        few = random.random((kicks, slots)) < random.uniform(1.5, 3.5, (kicks, 1)) / self._search.times.free_slots.sum()
        nearby = np.ceil(np.exp(random.uniform(0, np.log(1 + candidates / 12), (kicks, 1))))
        shakes[..., 1] = candidates if restarts else 0
        shakes[restarts : restarts + kicks, :, 1] = np.where(np.arange(kicks)[:, None] % 2, nearby, few * candidates)
        return shakes

    def refine(self, rounds: int, restart: bool, monitor: Monitor) -> None:
        """Rounds of parallel restarts, or of kicks, with the dosing of the best design so far."""
        search, restarts = self._search, _ATTEMPTS_PER_TASK * restart
        for index in range(0 if self.is_exhaustive else rounds):
            attempt = partial(self.climb, search.best, restarts, _ATTEMPTS_PER_TASK - restarts)
            for found in monitor.map(attempt, [(restart, index, task) for task in range(_TASKS_PER_ROUND)]):
                search.offer(found)
            monitor.report((index + 1) / rounds, "Trying times")
