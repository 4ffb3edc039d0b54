"""The sampling times that a plan allows, laid out as slots for the kernels."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, combinations, combinations_with_replacement, product

import numpy as np

from engine import capacity
from engine.arrays import Bools, Floats, Ints
from engine.design import Arm, Arms, Schedule, tidy
from engine.errors import InputError
from engine.kernels.scoring import Slots
from engine.phrases import listing
from engine.search.plan import SLACK, NoRoom, Plan


class TimeSpace:
    """A *placement* is an array with one index into `times` for each slot."""

    def __init__(self, plan: Plan) -> None:
        self.plan, limits = plan, plan.limits
        self.times = self._candidates()
        self.lists = [
            (a, s)
            for a, arm in enumerate(plan.start)
            for s, schedule in enumerate(arm.schedules)
            if self._sample_count(arm, schedule)
        ]
        if not self.lists:
            raise InputError.at("search.samples", "the start design has no samples; give it times or set a number here")
        arms, schedules = [plan.start[a] for a, _ in self.lists], [plan.start[a].schedules[s] for a, s in self.lists]
        counts = list(map(self._sample_count, arms, schedules))
        if sum(counts) > capacity.SEARCHED_SAMPLES and plan.times is not None:
            raise InputError.at("search.samples", f"a search places at most {capacity.SEARCHED_SAMPLES} samples in all")
        self._kept = [self._indices(limits.keep if plan.times is not None else s.times) for s in schedules]
        first, reach = np.r_[0, np.cumsum(counts)], limits.min_gap * (1 - SLACK)
        self.slots = Slots(
            first=first,
            first_free=first[:-1] + [len(kept) for kept in self._kept],
            owner=np.repeat(np.arange(len(counts)), counts),
            arm=np.array([a for a, _ in self.lists]),
            rank=np.array([len(schedule.measurements) for schedule in schedules]),
            distinct=np.array([limits.forbids_repeats(arm) for arm in arms]),
            spaced=np.array([limits.spaces(arm) for arm in arms]),
            near_from=np.searchsorted(self.times, self.times - reach, "right"),
            near_to=np.searchsorted(self.times, self.times + reach, "left"),
        )
        self.free_slots = np.arange(first[-1]) >= self.slots.first_free[self.slots.owner]
        self.free = np.array([self._free_of_kept(own) for own in range(len(counts))])
        steps = np.arange(len(self.times)) + self.slots.distinct[:, None]
        self.following = np.where(self.slots.spaced[:, None], np.maximum(self.slots.near_to, steps), steps)
        self.earliest = np.concatenate([self._earliest(own, count) for own, count in enumerate(counts)])

    def _sample_count(self, arm: Arm, schedule: Schedule) -> int:
        """A measurement that an arm leaves out stays out."""
        left_out = not schedule.times and len(arm.schedules) > 1
        return len(schedule.times) if self.plan.samples is None or left_out else self.plan.samples

    def _candidates(self) -> Floats:
        plan, limits = self.plan, self.plan.limits
        if plan.times is None:
            return np.array(sorted({tidy(time) for arm in plan.start for time in arm.visits}))
        keep, times = np.array(limits.keep), np.array(plan.times)
        for name, barred in (("blocked", limits.blocks(keep)), ("working_hours", limits.out_of_hours(keep))):
            if barred.any():
                raise InputError.at("search.keep", f"{keep[barred][0]:g} is ruled out by search.{name}; change one")
        usable = times[~limits.blocks(times) & ~limits.out_of_hours(times)]
        return np.array(sorted({tidy(time) for time in (*usable.tolist(), *limits.keep)}))

    def _indices(self, times: tuple[float, ...]) -> Ints:
        return np.searchsorted(self.times, sorted(map(tidy, times)))

    def _free_of_kept(self, own: int) -> Bools:
        free = np.ones(len(self.times), bool)
        for kept in self._kept[own]:
            free[kept] &= not self.slots.distinct[own]
            if self.slots.spaced[own]:
                free[self.slots.near_from[kept] : self.slots.near_to[kept]] = False
        return free

    def _earliest(self, own: int, count: int) -> Ints:
        """Taking the earliest possible time again and again fits the most samples that can be fitted."""
        kept, limits = self._kept[own], self.plan.limits
        if self.plan.times is None:
            return kept
        if len(kept) > count:
            raise NoRoom.at(
                "search.keep", f"{len(kept)} times cannot be kept with search.samples = {count}; change one"
            )
        if self.slots.spaced[own] and (close := limits.too_close(list(limits.keep))):
            a, b = close[0]
            raise InputError.at("search.keep", f"{a:g} and {b:g} are closer than search.min_gap; change one")
        chosen, candidate = kept.tolist(), 0
        while len(chosen) < count and candidate < len(self.times):
            if self.free[own, candidate]:
                chosen.append(candidate)
            candidate = self.following[own, candidate] if self.free[own, candidate] else candidate + 1
        if len(chosen) < count:
            active = {
                "times": True,
                "min_gap": self.slots.spaced[own],
                "repeats": self.slots.distinct[own] and not self.slots.spaced[own],
                "keep": self.slots.spaced[own] and limits.keep,
                "blocked": limits.blocked,
                "working_hours": limits.working_hours,
            }
            names = listing(f"search.{name}" for name, applies in active.items() if applies)
            raise NoRoom.at(
                "search.samples", f"{names} leave room for {len(chosen)} samples, not {count}; loosen one or take fewer"
            )
        return np.array(chosen)

    def in_order(self, placement: Ints) -> Ints:
        """The same design with each list's free slots ascending."""
        return placement[np.lexsort((np.where(self.free_slots, placement, -1), self.slots.owner))]

    def allows(self, placement: Ints) -> bool:
        if self.plan.times is None:
            return True
        limits, arms = self.plan.limits, self.arms_at(placement)
        return not any(
            (limits.spaces(arm) and limits.too_close(arm.visits))
            or (limits.forbids_repeats(arm) and any(len(set(s.times)) < len(s.times) for s in arm.schedules))
            for arm in arms
        )

    def placement_of(self, arms: Arms) -> Ints | None:
        """Where the arms' own times lie, if they are a design that this space allows."""
        placement: list[int] = []
        for own, (a, s) in enumerate(self.lists):
            times = sorted(map(tidy, arms[a].schedules[s].times))
            if len(times) != self.slots.first[own + 1] - self.slots.first[own] or not np.isin(times, self.times).all():
                return None
            free = self._indices(tuple(times)).tolist()
            for kept in self._kept[own]:
                if kept not in free:
                    return None
                free.remove(kept)
            placement += [*self._kept[own], *free]
        return np.array(placement) if self.allows(np.array(placement)) else None

    def arms_at(self, placement: Ints) -> Arms:
        if self.plan.times is None:
            return self.plan.start
        schedules = [list(arm.schedules) for arm in self.plan.start]
        for own, (a, s) in enumerate(self.lists):
            times = np.sort(self.times[placement[self.slots.owner == own]])
            schedules[a][s] = replace(schedules[a][s], times=tuple(times.tolist()))
        return tuple(replace(arm, schedules=tuple(own)) for arm, own in zip(self.plan.start, schedules, strict=True))

    def _free_count(self, own: int) -> int:
        return int(self.slots.first[own + 1] - self.slots.first_free[own])

    @property
    def size_at_most(self) -> int:
        return math.prod(
            math.comb(int(free.sum()) + (0 if distinct else max(self._free_count(own) - 1, 0)), self._free_count(own))
            for own, (free, distinct) in enumerate(zip(self.free, self.slots.distinct, strict=True))
        )

    def every_placement(self) -> Ints:
        def of_list(own: int) -> Iterator[tuple[int, ...]]:
            choose = combinations if self.slots.distinct[own] else combinations_with_replacement
            for free in choose(np.flatnonzero(self.free[own]).tolist(), self._free_count(own)):
                yield (*self._kept[own], *free)

        placements = np.array([list(chain(*parts)) for parts in product(*map(of_list, range(len(self.lists))))])
        return placements[[self.allows(row) for row in placements]] if self.slots.spaced.any() else placements
