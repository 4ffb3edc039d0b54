"""How near the best a design is: branch and bound over doses and time intervals, best box first."""

import heapq
import math
import time
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, count

import numpy as np

from engine import capacity
from engine.arrays import Floats, Ints
from engine.kernels.best_vertex import Choices
from engine.kernels.mixture import mixture_for
from engine.kernels.relaxation import relax
from engine.kernels.scoring import MEAN
from engine.search.dose_space import Amounts
from engine.search.state import Candidate, Search

_MOST_OPTIONS = 1_024
_MOST_BOXES = 300_000
_QUICK_CUTS = 4
_FIRST_ITERATIONS, _LATER_ITERATIONS = 40, 20
# Boxes within this of the best design, for each thing in focus, are closed: they are equally good.
_CLOSE_ENOUGH = 2e-6


@dataclass(frozen=True, slots=True)
class _Box:
    bound: float
    limits: Ints  # see `engine.kernels.best_vertex`
    vertices: Ints
    weights: Floats
    split: tuple[int, int]


class Prover:
    @staticmethod
    def applies(search: Search) -> bool:
        """The median is not concave, and the bound needs the rows of every dosing at once."""
        lists = np.bincount(search.times.slots.arm, minlength=len(search.times.plan.start))
        tables = sum(int(own) * search.doses.option_count(arm) for arm, own in enumerate(lists))
        return (
            (search.criterion.summary != "median" or len(search.criterion.thetas) == 1)
            and search.doses.counts_exactly
            and tables <= _MOST_OPTIONS
            and all(search.doses.option_count(arm) <= _MOST_OPTIONS for arm in range(len(lists)))
            and tables * search.tables.cells <= capacity.TABLE_CELLS
        )

    def __init__(self, search: Search) -> None:
        self._search, self._slot_count = search, len(search.times.earliest)
        self._scoring = search.tables.scoring
        if search.criterion.summary == "median":
            self._scoring = self._scoring._replace(summary=MEAN)  # of one set, so the same
        self._options = [search.doses.options(arm) for arm in range(len(search.times.plan.start))]
        self._open: list[tuple[float, int, _Box]] = []
        self._order = count()
        self._has_bound = False

    @cached_property
    def _tables(self) -> tuple[Floats, Choices]:
        search, space = self._search, self._search.times
        pairs = [(arm, option) for arm, options in enumerate(self._options) for option in options]
        parts = list(search.monitor.map(lambda pair: search.tables.of_arm(*pair), pairs))
        table_of, first = np.zeros((len(space.lists), max(map(len, self._options))), np.int64), 0
        for arm, options in enumerate(self._options):
            lists = np.flatnonzero(space.slots.arm == arm)
            table_of[lists, : len(options)] = first + np.arange(len(options) * len(lists)).reshape(len(options), -1).T
            first += len(options) * len(lists)
        return parts[0] if len(parts) == 1 else np.concatenate(parts), Choices(table_of, space.following, space.free)

    @property
    def _cutoff(self) -> float:
        return self._search.best.merit + _CLOSE_ENOUGH * self._search.criterion.focus_count

    def _whole(self, lowest_options: list[int], highest_options: list[int]) -> Ints:
        space = self._search.times
        low = np.where(space.free_slots, 0, space.earliest)
        high = np.where(space.free_slots, len(space.times) - 1, space.earliest)
        return np.array([[*low, *lowest_options], [*high, *highest_options]])

    def _relaxed(self, rows: Floats, choices: Choices, limits: Ints, parent: _Box, iterations: int) -> _Box:
        mix, split, given = mixture_for(rows, limits.shape[1]), np.full(2, -1), len(parent.weights)
        mix.vertices[:given], mix.weights[:given] = parent.vertices, parent.weights
        slots, stop = self._search.times.slots, np.frombuffer(self._search.monitor.stop, np.uint8)
        bound, kept = relax(
            rows, slots, choices, self._scoring, limits, mix, given, self._cutoff, iterations, split, stop
        )
        vertices, weights = mix.vertices[:kept].astype(np.int32), mix.weights[:kept].copy()
        return _Box(min(bound, parent.bound), limits, vertices, weights, (int(split[0]), int(split[1])))

    def _seed(self, placement: Ints) -> _Box:
        vertex = np.r_[placement, np.zeros(len(self._options), int)]
        return _Box(math.inf, vertex, vertex[None], np.ones(1), (-1, -1))

    def rules_out(self, candidate: Candidate) -> bool:
        """Whether no times at all could make this dosing beat the best design."""
        space, zeros = self._search.times, [0] * len(self._options)
        choices = Choices(np.arange(len(space.lists))[:, None].copy(), space.following, space.free)
        rows, seed = self._search.rows(candidate.combination), self._seed(candidate.placement)
        return self._relaxed(rows, choices, self._whole(zeros, zeros), seed, 10).bound < self._search.best.merit

    def _combination(self, options: Ints) -> Amounts:
        return tuple(chain(*(own[index] for own, index in zip(self._options, options, strict=True))))

    def _is_affordable(self, limits: Ints) -> bool:
        plan = self._search.times.plan
        if plan.limits.max_total_dose is None:
            return True
        cheapest = [
            min(range(low, high + 1), key=lambda index: arm.with_amounts(options[index]).dose_per_animal)
            for arm, options, (low, high) in zip(plan.start, self._options, limits.T[self._slot_count :], strict=True)
        ]
        return plan.limits.affords(self._search.doses.total(self._combination(np.array(cheapest))))

    def _parts(self, box: _Box) -> list[Ints]:
        """Doses are settled before times: the first arm with a choice gets one part for each option."""
        low, high = box.limits
        undecided = np.flatnonzero(low[self._slot_count :] < high[self._slot_count :])
        if len(undecided):
            place = self._slot_count + int(undecided[0])
            ranges = [(option, option) for option in range(low[place], high[place] + 1)]
        else:
            place, last = box.split
            ranges = [(low[place], last), (last + 1, high[place])] if place >= 0 else []
        parts = []
        for first, last in ranges:
            part = box.limits.copy()
            part[:, place] = first, last
            if place < self._slot_count:  # the slots of a list ascend, so its other slots narrow too
                slots = self._search.times.slots
                own = slots.owner[place]
                earlier, later = part[1, slots.first_free[own] : place], part[0, place : slots.first[own + 1]]
                np.minimum(earlier, last, out=earlier)
                np.maximum(later, first, out=later)
            if place < self._slot_count or self._is_affordable(part):
                parts.append(part)
        return parts

    def _explore(self, work: list[tuple[Ints, _Box]], iterations: int) -> None:
        search, (rows, choices) = self._search, self._tables

        def bound(tasks: list[tuple[Ints, _Box]]) -> list[tuple[_Box, Candidate | None]]:
            boxes = [self._relaxed(rows, choices, limits, parent, iterations) for limits, parent in tasks]
            return [(box, self._heaviest(box)) for box in boxes]

        size = -(-len(work) // 8)
        batches = [work[first : first + size] for first in range(0, len(work), size or 1)]
        for box, candidate in list(chain(*search.monitor.map(bound, batches))):
            if candidate and search.doses.allows(candidate.combination) and search.times.allows(candidate.placement):
                search.offer(candidate)
            if box.bound > self._cutoff and (box.limits[0] < box.limits[1]).any():
                heapq.heappush(self._open, (-box.bound, next(self._order), box))

    def _heaviest(self, box: _Box) -> Candidate | None:
        """The design that weighs most in the box's mixture, if it beats the best so far."""
        if box.bound <= self._cutoff or (box.weights.max() < 0.5 and box.split[0] >= 0):
            return None
        vertex = box.vertices[box.weights.argmax()].astype(np.int64)
        found = self._search.scored(self._combination(vertex[self._slot_count :]), vertex[: self._slot_count])
        return found if found.merit > self._search.best.merit else None

    def _cut(self, most: int, iterations: int) -> None:
        boxes: list[_Box] = []
        while self._open and len(boxes) < most and -self._open[0][0] > self._cutoff:
            boxes.append(heapq.heappop(self._open)[2])
        try:
            self._explore([(part, box) for box in boxes for part in self._parts(box)], iterations)
        except BaseException:
            for box in boxes:  # an interrupted cut proves nothing
                heapq.heappush(self._open, (-box.bound, next(self._order), box))
            raise

    def prove(self, seconds: float) -> None:
        """The quick bound, and then as many cuts as fit in `seconds`."""
        search, started = self._search, time.monotonic()
        if search.criterion.is_penalised(search.best.merit):
            return
        limits = self._whole([0] * len(self._options), [len(options) - 1 for options in self._options])
        seed = self._seed(search.times.in_order(search.best.placement))
        root = _Box(math.inf, limits, seed.vertices, seed.weights, (-1, -1))
        if sum(len(options) > 1 for options in self._options) == 1:
            self._explore([(part, root) for part in self._parts(root)], _FIRST_ITERATIONS)
        else:
            self._explore([(limits, root)], _FIRST_ITERATIONS)
        self._has_bound = True
        for _ in range(_QUICK_CUTS // 2):
            self._cut(2, _LATER_ITERATIONS)
        most = 4
        while (efficiency := self.efficiency or 0) < 1 and len(self._open) < _MOST_BOXES:
            before = time.monotonic()
            if before - started >= seconds:
                break
            search.monitor.report(
                (before - started) / seconds, f"At least {100 * efficiency:.1f} % of the best possible"
            )
            self._cut(most, _LATER_ITERATIONS)
            most = min(256, 2 * most) if time.monotonic() - before < 0.03 else max(1, most // 2)

    @property
    def efficiency(self) -> float | None:
        """A lower bound on the best design's efficiency against every allowed design."""
        if not self._has_bound:
            return None
        if not self._open or -self._open[0][0] <= self._cutoff:
            return 1.0
        return math.exp((self._search.best.merit + self._open[0][0]) / self._search.criterion.focus_count)
