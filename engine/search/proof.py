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
from engine.kernels import prebuild
from engine.kernels.best_vertex import Choices
from engine.kernels.mixture import mixture_for
from engine.kernels.relaxation import relax
from engine.kernels.scoring import MEAN
from engine.search.dose_space import Amounts
from engine.search.state import Candidate, Search

_MOST_OPTIONS = 1_024
_MOST_BOXES = 300_000
_QUICK_ROUNDS, _QUICK_CUTS_PER_DOSING, _MOST_DOSINGS_COUNTED, _MOST_CUTS_AT_ONCE = 4, 2, 12, 8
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

    def _whole(self) -> _Box:
        """Every design, with the best so far as the first vertex."""
        space, first_options = self._search.times, [0] * len(self._options)
        low = np.where(space.free_slots, 0, space.earliest)
        high = np.where(space.free_slots, len(space.times) - 1, space.earliest)
        limits = np.array([[*low, *first_options], [*high, *(len(options) - 1 for options in self._options)]])
        vertex = np.array([*space.in_order(self._search.best.placement), *first_options])
        return _Box(math.inf, limits, vertex[None], np.ones(1), (-1, -1))

    def _relaxed(self, limits: Ints, parent: _Box, iterations: int) -> _Box:
        rows, choices = self._tables
        mix, split, given = mixture_for(rows, limits.shape[1]), np.full(2, -1), len(parent.weights)
        mix.vertices[:given], mix.weights[:given] = parent.vertices, parent.weights
        slots, stop = self._search.times.slots, np.frombuffer(self._search.monitor.stop, np.uint8)
        bound, kept = relax(
            rows, slots, choices, self._scoring, limits, mix, given, self._cutoff, iterations, split, stop
        )
        vertices, weights = mix.vertices[:kept].astype(np.int32), mix.weights[:kept].copy()
        return _Box(min(bound, parent.bound), limits, vertices, weights, (int(split[0]), int(split[1])))

    def rules_out(self, combination: Amounts) -> bool:
        """Whether it is proven that no times at all could make this dosing beat the best design."""
        by_arm = zip(self._options, self._search.doses.by_arm(combination), strict=True)
        chosen = [options.index(option) for options, option in by_arm]
        ranges = (box.limits[:, self._slot_count :] for _, _, box in self._open if box.bound > self._cutoff)
        return self._has_bound and not any(((low <= chosen) & (chosen <= high)).all() for low, high in ranges)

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

    def _explore(self, work: list[tuple[Ints, _Box]], iterations: int, adopt: bool = True) -> None:
        """Bound each part of a box. Unless `adopt`, no design met on the way is taken, and so none is closed."""
        search = self._search

        def bound(tasks: list[tuple[Ints, _Box]]) -> list[tuple[_Box, Candidate | None]]:
            boxes = [self._relaxed(limits, parent, iterations) for limits, parent in tasks]
            return [(box, self._heaviest(box) if adopt else None) for box in boxes]

        size = max(1, -(-len(work) // (2 * search.monitor.threads)))
        batches = [work[first : first + size] for first in range(0, len(work), size)]
        for box, candidate in list(chain(*search.monitor.map(bound, batches))):
            if candidate and search.doses.allows(candidate.combination) and search.times.allows(candidate.placement):
                search.offer(candidate)
            if box.bound > self._cutoff and not (adopt and (box.limits[0] == box.limits[1]).all()):
                heapq.heappush(self._open, (-box.bound, next(self._order), box))

    def _heaviest(self, box: _Box) -> Candidate | None:
        """The design that weighs most in the box's mixture, if it beats the best so far."""
        if box.bound <= self._cutoff or (box.weights.max() < 0.5 and box.split[0] >= 0):
            return None
        vertex = box.vertices[box.weights.argmax()].astype(np.int64)
        found = self._search.scored(self._combination(vertex[self._slot_count :]), vertex[: self._slot_count])
        return found if found.merit > self._search.best.merit else None

    def _cut(self, most: int) -> None:
        boxes: list[_Box] = []
        while self._open and len(boxes) < most and -self._open[0][0] > self._cutoff:
            boxes.append(heapq.heappop(self._open)[2])
        try:
            self._explore([(part, box) for box in boxes for part in self._parts(box)], _LATER_ITERATIONS)
        except BaseException:
            for box in boxes:  # an interrupted cut proves nothing
                heapq.heappush(self._open, (-box.bound, next(self._order), box))
            raise

    def bound_the_whole(self, adopt: bool = True) -> None:
        """The first bound. There is none while the best design is singular."""
        if self._has_bound or self._search.criterion.is_penalised(self._search.best.merit):
            return
        _ = self._tables  # built here, by all threads
        prebuild.wait(self._search.monitor)
        whole, one_choice = self._whole(), sum(len(options) > 1 for options in self._options) == 1
        parts = self._parts(whole) if one_choice else [whole.limits]
        self._explore([(part, whole) for part in parts], _FIRST_ITERATIONS, adopt)
        self._has_bound = True

    def cut_briefly(self, effort: int) -> None:
        """A number of cuts that is fixed by the problem alone, so that the answer never depends on the machine."""
        self.bound_the_whole()
        dosings = min(sum(map(len, self._options)), _MOST_DOSINGS_COUNTED)
        at_once = min(_QUICK_CUTS_PER_DOSING * dosings, _MOST_CUTS_AT_ONCE)
        for _ in range(effort * -(-_QUICK_ROUNDS * _QUICK_CUTS_PER_DOSING * dosings // at_once)):
            self._cut(at_once)

    def prove(self, seconds: float) -> None:
        """As many cuts as fit in `seconds`."""
        started, most = time.monotonic(), 1
        self.bound_the_whole()
        while self._has_bound and (efficiency := self.efficiency or 0) < 1 and len(self._open) < _MOST_BOXES:
            before = time.monotonic()
            if before - started >= seconds:
                break
            proven = f"At least {math.floor(1000 * efficiency) / 10} % of the best possible"
            self._search.monitor.report((before - started) / seconds, proven)
            self._cut(most)
            most = min(256, 2 * most) if time.monotonic() - before < 0.03 else max(1, most // 2)

    @property
    def efficiency(self) -> float | None:
        """A lower bound on the best design's efficiency against every allowed design."""
        if not self._has_bound:
            return None
        if not self._open or -self._open[0][0] <= self._cutoff:
            return 1.0
        return math.exp((self._search.best.merit + self._open[0][0]) / self._search.criterion.focus_count)
