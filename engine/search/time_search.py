"""The best times for one dosing: restarted exchange, or plain enumeration where that is cheaper."""

from dataclasses import replace

import numpy as np

from engine.arrays import Floats
from engine.kernels.exchange import exchange, scratch_for
from engine.search.state import Candidate, Search

_ENUMERATE_UP_TO = 1_500
_ATTEMPTS_PER_TASK = 4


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
        merit = exchange(rows, search.times.slots, search.tables.scoring, placement, shakes, scratch_for(rows), stop)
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

    def refine(self, start: Candidate, rounds: int, label: object, progress: tuple[float, float]) -> Candidate:
        """Rounds of parallel tasks: restarts in the first half, kicks of the best so far in the second."""
        search, best = self._search, start
        for index in range(1 if self.is_exhaustive else rounds):
            restarts = _ATTEMPTS_PER_TASK * (2 * index < rounds)

            def attempt(task: int, origin: Candidate = best, index: int = index, restarts: int = restarts) -> Candidate:
                return self.climb(origin, restarts, _ATTEMPTS_PER_TASK - restarts, (label, index, task))

            for found in search.monitor.map(attempt, range(1 if self.is_exhaustive else 4)):
                best = found if search.is_better(found, best) else best
                search.offer(found)
            search.monitor.report(progress[0] + (progress[1] - progress[0]) * (index + 1) / rounds, "Trying times")
        return best
