"""Limits on when samples are taken."""

import math
from abc import abstractmethod
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, pairwise

import numpy as np

from engine.arrays import Bools, Floats
from engine.limits.limit import SLACK, Breach, Limit, Profiles, Room
from engine.study.design import Arm, Arms, tidy


def too_close(times: Iterable[float], gap: float) -> list[tuple[float, float]]:
    """The neighbours that are less than `gap` apart."""
    neighbours = pairwise(sorted(times))
    return [(first, second) for first, second in neighbours if second - first < gap * (1 - SLACK)]


class TimingLimit(Limit):
    """Broken by particular samples of an arm."""

    @abstractmethod
    def times_at_fault(self, arm: Arm) -> Iterable[float]: ...

    def breaches(self, arms: Arms, profiles: Profiles) -> Iterator[Breach]:
        for index, arm in enumerate(arms):
            if times := tuple(self.times_at_fault(arm)):
                yield Breach(self, arm=index, times=times)


@dataclass(frozen=True)
class MinGap(TimingLimit):
    """Between two visits of one animal, so it says nothing of a terminal arm."""

    gap: float

    def least_gap(self, arm: Arm) -> float:
        return 0.0 if arm.terminal else self.gap

    def times_at_fault(self, arm: Arm) -> Iterable[float]:
        return chain.from_iterable(too_close(arm.visit_times, self.least_gap(arm)))


@dataclass(frozen=True)
class NoRepeats(TimingLimit):
    """No time twice in one list.

    Unless it is `strict` it only steers a search, and only in serial arms.
    """

    strict: bool

    def forbids_repeats(self, arm: Arm) -> bool:
        return self.strict or not arm.terminal

    def times_at_fault(self, arm: Arm) -> Iterable[float]:
        if not self.strict:
            return
        for schedule in arm.schedules:
            counts = Counter(map(tidy, schedule.times))
            yield from (time for time, count in counts.items() if count > 1)


@dataclass(frozen=True)
class KeptTimes(TimingLimit):
    times: tuple[float, ...]

    def kept_times(self) -> tuple[float, ...]:
        return self.times

    def times_at_fault(self, arm: Arm) -> Iterable[float]:
        for schedule in arm.schedules:
            if held := set(map(tidy, schedule.times)):
                yield from (time for time in self.times if tidy(time) not in held)


@dataclass(frozen=True)
class ListedTimes(TimingLimit):
    """Only these times are possible. A search has them as its candidates already."""

    times: tuple[float, ...]

    def times_at_fault(self, arm: Arm) -> Iterable[float]:
        listed = set(map(tidy, self.times))
        return (time for time in arm.visit_times if tidy(time) not in listed)


class BarredTimes(TimingLimit):
    """A limit that rules out some times for everyone."""

    def times_at_fault(self, arm: Arm) -> Iterable[float]:
        times = np.array(arm.visit_times)
        return times[self.bars(times)].tolist()


@dataclass(frozen=True)
class BlockedPeriods(BarredTimes):
    periods: tuple[tuple[float, float], ...]  # their ends are allowed

    def bars(self, times: Floats) -> Bools:
        inside = np.zeros(len(times), bool)
        for start, end in self.periods:
            inside |= (times > start * (1 + SLACK)) & (times < end * (1 - SLACK))
        return inside

    def room_around(self, time: float) -> Room:
        since_ends = (time - end for _, end in self.periods if end <= time)
        until_starts = (start - time for start, _ in self.periods if start >= time)
        return Room(min(since_ends, default=math.inf), min(until_starts, default=math.inf))


@dataclass(frozen=True)
class WorkingHours(BarredTimes):
    """In the study's time unit, counted from midnight. A shift may run past midnight."""

    day: float
    clock_at_zero: float
    opens: float
    closes: float

    @property
    def _shift(self) -> float:
        """Its length; 0 for round the clock."""
        return (self.closes - self.opens) % self.day

    def _since_opening(self, times: Floats) -> Floats:
        """Plus the slack, so that a time just short of the opening does not wrap round."""
        return (times + self.clock_at_zero - self.opens + SLACK * self.day) % self.day

    def bars(self, times: Floats) -> Bools:
        return self._since_opening(times) > (self._shift or self.day) + 2 * SLACK * self.day


@dataclass(frozen=True)
class WorkingDays(BarredTimes):
    """In the study's time unit. Days are counted from Monday, which is 0."""

    day: float
    week_at_zero: float  # how long after Monday's start the study's time 0 is
    days: frozenset[int]

    def _day_numbers(self, times: Floats) -> Floats:
        """With slack, so that a time just short of midnight by rounding is in the new day."""
        return np.floor((times + self.week_at_zero) / self.day + SLACK)

    def bars(self, times: Floats) -> Bools:
        return ~np.isin(self._day_numbers(times) % 7, list(self.days))
