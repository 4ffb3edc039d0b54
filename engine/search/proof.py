"""How near the best a design is: branch and bound over doses and times, highest bound first."""

import heapq
import math
import time
from itertools import chain, count

import numpy as np

from engine import capacity
from engine.kernels.compiling import prebuild
from engine.kernels.proving.mixture import mixture_cells
from engine.kernels.proving.relaxation import Effort
from engine.kernels.searching.gathering import NO_SLOT
from engine.search.boxes import BoundedBox, Boxes, Part
from engine.search.option_space import Levels
from engine.search.state import ScoredDesign, Search

_STRONG_PROOF = 0.99
_MOST_OPTIONS = 1_024
_MOST_BOXES = 300_000
_FIRST_ITERATIONS = 40
_LATER_ITERATIONS = 20
# Boxes within this of the best design, for each thing in focus, are closed: they are equally good.
_CLOSE_ENOUGH = 2e-6

# Every search makes a few cuts.
_BRIEF_CUTS_PER_DOSING = 8
_MOST_DOSINGS_COUNTED = 12
_MOST_BRIEF_CUTS_AT_ONCE = 8
_CHEAP_CUT = 500_000  # cells; dearer cuts are made fewer, and none where the proof is strong
# A timed proof cuts as many boxes at once as take about this long, so that it can stop on time.
_SECONDS_PER_ROUND = 0.03
_MOST_TIMED_CUTS_AT_ONCE = 256


class _OpenBoxes:
    """A queue with the highest bound first, and the oldest first among equals."""

    def __init__(self) -> None:
        self._heap: list[tuple[float, int, BoundedBox]] = []
        self._arrivals = count()

    def __len__(self) -> int:
        return len(self._heap)

    @property
    def highest_bound(self) -> float:
        if not self._heap:
            return -math.inf
        _, _, first = self._heap[0]
        return first.bound

    def above(self, cutoff: float) -> list[BoundedBox]:
        return [bounded for _, _, bounded in self._heap if bounded.bound > cutoff]

    def push(self, bounded: BoundedBox) -> None:
        heapq.heappush(self._heap, (-bounded.bound, next(self._arrivals), bounded))

    def pop(self) -> BoundedBox:
        _, _, first = heapq.heappop(self._heap)
        return first


class Prover:
    @staticmethod
    def applies(search: Search) -> bool:
        """The bound needs a concave score, and the tables of every dosing at once."""
        options = [search.options.option_count(arm) for arm in range(len(search.plan.start))]
        tables = sum(search.options.dosing_count(own.arm) for own in search.times.lists)
        return (
            search.criterion.can_be_proven
            and search.times.is_complete
            and max(tables, *options) <= _MOST_OPTIONS
            and tables * search.tables.cells <= capacity.TABLE_CELLS
            and mixture_cells(search.times.slots, search.tables.scoring) <= capacity.TABLE_CELLS
        )

    def __init__(self, search: Search) -> None:
        self._search = search
        self._boxes = Boxes(search)
        self._open = _OpenBoxes()
        self._has_bound = False

    @property
    def efficiency(self) -> float | None:
        """A lower bound on the best design's efficiency against every allowed design."""
        if not self._has_bound:
            return None
        if self._open.highest_bound <= self._cutoff:
            return 1.0
        shortfall = self._open.highest_bound - self._search.best.merit
        return math.exp(-shortfall / self._search.criterion.focus_count)

    @property
    def is_strong(self) -> bool:
        """Whether there is little left to gain."""
        return (self.efficiency or 0) >= _STRONG_PROOF

    def rules_out(self, combination: Levels) -> bool:
        """Whether it is proven that no times at all could make this dosing beat the best design."""
        if not self._has_bound:
            return False
        still_open = self._open.above(self._cutoff)
        return not any(self._boxes.holds(bounded.box, combination) for bounded in still_open)

    def bound_the_whole(self, *, adopt: bool = True) -> None:
        """The first bound. There is none while the best design is singular."""
        search = self._search
        if self._has_bound or search.criterion.is_penalised(search.best.merit):
            return
        self._boxes.solve_tables()
        prebuild.wait(prebuild.PROOF, search.monitor)
        whole = self._boxes.whole()
        arms_with_a_choice = sum(len(options) > 1 for options in self._boxes.options)
        boxes = self._boxes.parts(whole) if arms_with_a_choice == 1 else [whole.box]
        self._explore([Part(box, whole) for box in boxes], _FIRST_ITERATIONS, adopt=adopt)
        self._has_bound = True

    def cut_briefly(self, effort: int) -> None:
        """A number of cuts that the problem alone fixes, so that no answer depends on the clock."""
        self.bound_the_whole()
        dosings = min(sum(map(len, self._boxes.options)), _MOST_DOSINGS_COUNTED)
        at_once = min(2 * dosings, _MOST_BRIEF_CUTS_AT_ONCE)
        rounds = math.ceil(_BRIEF_CUTS_PER_DOSING * dosings / at_once)
        rounds *= effort
        if self._cells_of_a_cut > _CHEAP_CUT:
            rounds = 0 if self.is_strong else math.ceil(rounds * _CHEAP_CUT / self._cells_of_a_cut)
        for _ in range(rounds):
            self._cut(at_once)

    def prove(self, seconds: float) -> None:
        """As many cuts as fit in `seconds`."""
        started = time.monotonic()
        at_once = 1
        self.bound_the_whole()
        while (efficiency := self.efficiency) is not None and efficiency < 1:
            round_started = time.monotonic()
            elapsed = round_started - started
            if elapsed >= seconds or len(self._open) >= _MOST_BOXES:
                break
            note = f"At least {math.floor(1000 * efficiency) / 10} % of the best possible"
            self._search.monitor.report(elapsed / seconds, note)
            self._cut(at_once)
            if time.monotonic() - round_started < _SECONDS_PER_ROUND:
                at_once = min(2 * at_once, _MOST_TIMED_CUTS_AT_ONCE)
            else:
                at_once = max(1, at_once // 2)

    @property
    def _cells_of_a_cut(self) -> int:
        space = self._search.times
        tables = self._search.tables
        return tables.cells * len(space.lists) + mixture_cells(space.slots, tables.scoring)

    @property
    def _cutoff(self) -> float:
        return self._search.best.merit + _CLOSE_ENOUGH * self._search.criterion.focus_count

    def _cut(self, most: int) -> None:
        parents: list[BoundedBox] = []
        while len(parents) < most and self._open.highest_bound > self._cutoff:
            parents.append(self._open.pop())
        try:
            parts = [Part(box, parent) for parent in parents for box in self._boxes.parts(parent)]
            self._explore(parts, _LATER_ITERATIONS, adopt=True)
        except BaseException:
            for parent in parents:  # an interrupted cut proves nothing
                self._open.push(parent)
            raise

    def _explore(self, parts: list[Part], iterations: int, *, adopt: bool) -> None:
        """Bound each part, and keep those that may hold a better design.

        Unless `adopt`, no design met on the way is taken, so a box of one design stays open too.
        """
        search = self._search
        effort = Effort(self._cutoff, iterations, stop=np.frombuffer(search.monitor.stop, np.uint8))

        def bound_all(batch: list[Part]) -> list[tuple[BoundedBox, ScoredDesign | None]]:
            boxes = self._boxes.bounded(batch, effort)
            return [(bounded, self._heaviest(bounded) if adopt else None) for bounded in boxes]

        threads = search.monitor.threads
        size = max(1, math.ceil(len(parts) / (2 * threads - 1)))
        batches = [parts[first : first + size] for first in range(0, len(parts), size)]
        results = list(chain.from_iterable(search.monitor.map(bound_all, batches)))
        for bounded, design in results:
            if design and self._is_allowed(design):
                search.offer(design)
            if bounded.bound > self._cutoff and not (adopt and bounded.is_one_design):
                self._open.push(bounded)

    def _is_allowed(self, design: ScoredDesign) -> bool:
        """The relaxation ignores the rules between lists, and the order of the doses."""
        search = self._search
        if not search.options.ladder.holds(design.combination):
            return False
        shapes = search.options.shapes_in(design.combination)
        has_room = search.times.has_room(shapes)
        return has_room and bool(search.times.allows(design.placement[None], shapes))

    def _heaviest(self, bounded: BoundedBox) -> ScoredDesign | None:
        """The design that weighs most in the box's mixture, if it beats the best so far."""
        if bounded.bound <= self._cutoff:
            return None
        if bounded.weights.max() < 0.5 and bounded.split_slot != NO_SLOT:
            return None
        design = self._boxes.design_at(bounded.vertices[bounded.weights.argmax()])
        return design if design.merit > self._search.best.merit else None
