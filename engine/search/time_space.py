"""The sampling times that a plan allows."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache, lru_cache
from itertools import chain, combinations, combinations_with_replacement, product

import numpy as np

from engine import capacity
from engine.arrays import Bools, Ints
from engine.errors import Resource, TooLarge
from engine.kernels.searching.slots import Slots
from engine.limits.limit import Limit
from engine.limits.timing import BarredTimes
from engine.runtime.monitor import Monitor
from engine.search.errors import NoSamples, SamplesDoNotFit
from engine.search.filling import Filler, Filling
from engine.search.layout import Layout, Shape, layout_of, with_every_size
from engine.search.plan import Plan
from engine.search.slot_rules import (
    candidate_times,
    free_slots,
    leaders_of_lists,
    slots_of,
    used_slots,
)
from engine.search.ties import made_alike
from engine.study.design import Arm, Arms, tidy

Shapes = tuple[Shape, ...]  # one for each arm


def _counts(shapes: Shapes) -> tuple[int, ...]:
    """List by list."""
    return tuple(count for shape in shapes for count in shape.counts)


def _layouts(plan: Plan, monitor: Monitor, *, has_variability: bool) -> list[Layout]:
    arms = range(len(plan.start))
    layouts = [layout_of(plan, arm, has_variability=has_variability) for arm in arms]
    if plan.times is not None and plan.limits.ties_arms():
        layouts = made_alike(layouts)
    searched = (layout for layout in layouts if not layout.is_fixed)
    samples = sum(sum(layout.shapes[-1].counts) for layout in searched)
    if all(arm.terminal for arm in plan.start):
        samples = int(min(samples, plan.limits.most_animals()))
    if samples > capacity.SEARCHED_SAMPLES:
        raise TooLarge(Resource.SEARCHED_SAMPLES, samples)
    for arm in arms:
        monitor.check()
        layouts[arm] = with_every_size(plan, arm, layouts[arm])
    return layouts


class TimeSpace:
    """A *placement* is an array with one index into `times` for each slot."""

    def __init__(self, plan: Plan, monitor: Monitor, *, has_variability: bool) -> None:
        self.plan = plan
        self.times = candidate_times(plan)
        arms = range(len(plan.start))
        self._layouts = _layouts(plan, monitor, has_variability=has_variability)
        self.is_complete = all(layout.is_complete for layout in self._layouts)
        self.lists = [own for layout in self._layouts for own in layout.lists]
        if not self.lists:
            raise NoSamples
        self.slots = slots_of(plan, self._layouts, self.times, has_variability=has_variability)
        self.slots_for = lru_cache(maxsize=4096)(self._slots_for)
        self._ordering = lru_cache(maxsize=4096)(self._ordering_for)
        self.lists_of_arm = [np.flatnonzero(self.slots.arm == arm).tolist() for arm in arms]
        self._leaders = leaders_of_lists(self.slots).tolist()
        self._kept = [self._indices(own.kept) for own in self.lists]
        self._filler = Filler(self.slots, self._kept)
        self._joins_arms = self._filler.joins_arms
        # Both are [list, candidate]: whether a free slot may go there, and where the next one may.
        self.free = self._filler.free
        self.following = np.array([self._following(index) for index in range(len(self.lists))])

        self._earliest_alone = cache(self._fill_alone)
        self._earliest_together = cache(self._fill_together)
        self.shapes = [self._fitting(arm, monitor) for arm in arms]  # that each arm may have

    def has_room(self, shapes: Shapes) -> bool:
        """Whether the arms' samples fit in beside each other."""
        return not self._joins_arms or self._is_full(self._earliest(shapes), shapes)

    def earliest(self, shapes: Shapes) -> Ints:
        return self._placement(self._earliest(shapes))

    def reshaped(self, placement: Ints, old: Shapes, new: Shapes) -> Ints:
        """An allowed placement for other shapes, with as many of the same times as can be."""
        if _counts(old) == _counts(new):
            return placement
        before = self._filling_in(placement, old)
        wishes = {}
        for index, own in enumerate(self.lists):
            of_arm = (before[other] for other in self.lists_of_arm[own.arm])
            wishes[index] = [*before[index][len(self._kept[index]) :], *chain(*of_arm)]
        filling = self._filler.fill(dict(enumerate(_counts(new))), wishes)
        return self._placement(filling) if self._is_full(filling, new) else self.earliest(new)

    def in_order(self, placement: Ints, shapes: Shapes) -> Ints:
        """The same design with each list's free slots ascending."""
        is_free, kept_or_unused = self._ordering(shapes)
        order = np.where(is_free, placement, kept_or_unused)
        return placement[np.lexsort((order, self.slots.list_of))]

    def _ordering_for(self, shapes: Shapes) -> tuple[Bools, Ints]:
        """The free slots, and a rank that puts the kept ones before them and the unused after."""
        slots = self.slots_for(shapes)
        return free_slots(slots), np.where(used_slots(slots), -1, len(self.times))

    def allows(self, placements: Ints, shapes: Shapes) -> Bools:
        """Whether the samples of each placement keep the rules between them."""
        slots = self.slots_for(shapes)
        used = np.flatnonzero(used_slots(slots))
        allowed: Bools = (placements[:, used] == placements[:, slots.leader[used]]).all(axis=1)
        free = np.flatnonzero(free_slots(slots))
        allowed &= slots.offered[slots.list_of[free], placements[:, free]].all(axis=1)
        own_lists = slots.list_of[free, None]
        other_lists = slots.list_of[used]
        are_apart = slots.excludes[own_lists, other_lists] & (free[:, None] != used)
        are_spaced = slots.spaced[own_lists] & (slots.arm[own_lists] == slots.arm[other_lists])
        of_free, of_used = np.nonzero(are_apart)
        allowed &= (placements[:, free[of_free]] != placements[:, used[of_used]]).all(axis=1)
        of_free, of_used = np.nonzero(are_spaced)
        own = placements[:, free[of_free]]
        theirs = placements[:, used[of_used]]
        is_near = (slots.near_from[own] <= theirs) & (theirs < slots.near_to[own])
        return allowed & ~(is_near & (theirs != own)).any(axis=1)

    def placement_of(self, arms: Arms) -> tuple[Ints, Shapes] | None:
        """Where the arms' own times lie, if they are a design that this space allows."""
        whole: Filling = {}
        shapes = []
        for index, arm in enumerate(arms):
            sized = (shape for shape in self.shapes[index] if shape.animals == arm.animals)
            found = ((self._filling_of(index, arm, shape), shape) for shape in sized)
            filling, shape = next((pair for pair in found if pair[0] is not None), (None, None))
            if filling is None or shape is None:
                return None
            whole |= filling
            shapes.append(shape)
        placement = self._placement(whole)
        return (placement, tuple(shapes)) if self.allows(placement[None], tuple(shapes)) else None

    def arms_at(self, placement: Ints, shapes: Shapes) -> Arms:
        filling = self._filling_in(placement, shapes)
        arms = []
        for index, (arm, shape) in enumerate(zip(self.plan.start, shapes, strict=True)):
            arm = replace(arm, animals=shape.animals)
            if not self._layouts[index].is_fixed:
                arm = self._with_times(index, arm, filling)
            arms.append(arm)
        return tuple(arms)

    @property
    def size_at_most(self) -> int:
        """The number of placements for any one choice of shapes, without regard to the gap."""
        return math.prod(
            max(self._fillings_at_most(arm, counts) for counts in {own.counts for own in shapes})
            for arm, shapes in enumerate(self.shapes)
        )

    def every_placement(self, shapes: Shapes) -> Ints:
        by_list = [self._every_filling(index, count) for index, count in enumerate(_counts(shapes))]
        placements = np.array([list(chain(*parts)) for parts in product(*by_list)], np.int64)
        placements = placements[:, self.slots.leader]
        return placements[self.allows(placements, shapes)]

    def _slots_for(self, shapes: Shapes) -> Slots:
        animals = np.array([shape.animals for shape in shapes], float)
        return self.slots._replace(end=self.slots.first + _counts(shapes), animals=animals)

    def _indices(self, times: Iterable[float]) -> list[int]:
        return np.searchsorted(self.times, sorted(map(tidy, times))).tolist()

    def _following(self, index: int) -> Ints:
        following = np.arange(len(self.times)) + self.slots.excludes[index, index]
        if self.slots.spaced[index]:
            return np.maximum(following, self.slots.near_to)
        return following

    def _fill_alone(self, arm: int, counts: tuple[int, ...]) -> Filling:
        return self._filler.fill(dict(zip(self.lists_of_arm[arm], counts, strict=True)))

    def _fill_together(self, counts: tuple[int, ...]) -> Filling:
        return self._filler.fill(dict(enumerate(counts)))

    def _earliest(self, shapes: Shapes) -> Filling:
        if self._joins_arms:
            return self._earliest_together(_counts(shapes))
        filling: Filling = {}
        for arm, shape in enumerate(shapes):
            filling |= self._earliest_alone(arm, shape.counts)
        return filling

    def _is_full(self, filling: Filling, shapes: Shapes) -> bool:
        return tuple(map(len, filling.values())) == _counts(shapes)

    def _fitting(self, arm: int, monitor: Monitor) -> list[Shape]:
        """The shapes that the limits leave room for."""
        shapes = self._layouts[arm].shapes
        fits = {}
        for counts in dict.fromkeys(shape.counts for shape in shapes):
            monitor.check()
            fits[counts] = tuple(map(len, self._earliest_alone(arm, counts).values())) == counts
        fitting = [shape for shape in shapes if fits[shape.counts]]
        if not fitting:
            counts = shapes[0].counts
            pairs = zip(map(len, self._earliest_alone(arm, counts).values()), counts, strict=True)
            room, samples = next((room, count) for room, count in pairs if room < count)
            start = self.plan.start[arm]
            narrowing = [limit for limit in self.plan.limits if self._narrows(limit, start)]
            raise SamplesDoNotFit(narrowing, room, samples)
        return fitting

    def _narrows(self, limit: Limit, arm: Arm) -> bool:
        """Whether loosening the limit could make room for more samples in the arm."""
        if isinstance(limit, BarredTimes):
            return True
        if self.plan.limits.least_gap(arm):
            return bool(limit.least_gap(arm) or limit.kept_times())
        return limit.forbids_repeats(arm)

    def _placement(self, filling: Filling) -> Ints:
        placement = np.zeros(len(self.slots.list_of), np.int64)
        for index, candidates in filling.items():
            first = self.slots.first[index]
            placement[first : first + len(candidates)] = candidates
        return placement

    def _filling_in(self, placement: Ints, shapes: Shapes) -> Filling:
        spans = enumerate(zip(self.slots.first, _counts(shapes), strict=True))
        return {index: placement[first : first + count].tolist() for index, (first, count) in spans}

    def _filling_of(self, index: int, arm: Arm, shape: Shape) -> Filling | None:
        """The arm's own samples dealt out to the lists; None if they do not have this shape."""
        if not set(map(tidy, arm.visit_times)) <= set(self.times.tolist()):
            return None
        left = {
            name: Counter(self._indices(schedule.times))
            for schedule in arm.schedules
            for name in schedule.measurements
        }
        filling = {}
        for own_list, count in zip(self.lists_of_arm[index], shape.counts, strict=True):
            names = self.lists[own_list].measurements
            common = left[min(names)].copy()
            for name in names:
                common &= left[name]
            kept = self._kept[own_list]
            if not Counter(kept) <= common or common.total() < count:
                return None
            taken = [*kept, *sorted((common - Counter(kept)).elements())][:count]
            for name in names:
                left[name] -= Counter(taken)
            filling[own_list] = taken
        return None if any(left.values()) else filling

    def _with_times(self, index: int, arm: Arm, filling: Filling) -> Arm:
        schedules = []
        for schedule in arm.schedules:
            candidates = [
                candidate
                for own_list in self.lists_of_arm[index]
                if self.lists[own_list].measurements.issuperset(schedule.measurements)
                for candidate in filling[own_list]
            ]
            times = tuple(self.times[sorted(candidates)].tolist())
            schedules.append(replace(schedule, times=times))
        return replace(arm, schedules=tuple(schedules))

    def _fillings_at_most(self, arm: int, counts: tuple[int, ...]) -> int:
        size = 1
        for index, count in zip(self.lists_of_arm[arm], counts, strict=True):
            if self._leaders[index] != index:
                continue
            free_count = count - len(self._kept[index])
            choices = int(self.free[index].sum())
            if not self.slots.excludes[index, index]:
                choices += max(free_count - 1, 0)  # stars and bars
            size *= math.comb(choices, free_count)
        return size

    def _every_filling(self, index: int, count: int) -> Iterator[tuple[int, ...]]:
        """Of one list, with its unused slots. That of a follower is only a stand-in."""
        if self._leaders[index] != index:
            yield (0,) * self.lists[index].room
            return
        kept = self._kept[index]
        unused = [0] * (self.lists[index].room - count)
        is_distinct = self.slots.excludes[index, index]
        choose = combinations if is_distinct else combinations_with_replacement
        for free in choose(np.flatnonzero(self.free[index]).tolist(), count - len(kept)):
            yield (*kept, *free, *unused)
