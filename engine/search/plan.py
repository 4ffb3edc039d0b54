"""What a search may change, and the limits that a lab sets on it."""

from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from engine.arrays import Bools, Floats
from engine.design import Arm, Arms
from engine.errors import InputError

SLACK = 1e-9  # relative; 0.35 − 0.1 is a gap of 0.25


class NoRoom(InputError):
    """The limits do not allow this many samples."""


@dataclass(frozen=True)
class WorkingHours:
    """In the study's time unit, counted from midnight. A shift may run past midnight."""

    day: float
    clock_at_zero: float
    opens: float
    closes: float

    @property
    def _shift(self) -> float:
        """0 for round the clock."""
        return (self.closes - self.opens) % self.day

    def _since_opening(self, times: Floats) -> Floats:
        """With the slack added, so that a time just short of the opening does not wrap to the day before."""
        return (times + self.clock_at_zero - self.opens + SLACK * self.day) % self.day

    def admits(self, times: Floats) -> Bools:
        return self._since_opening(times) <= (self._shift or self.day) + 2 * SLACK * self.day

    def room_around(self, time: float) -> tuple[float, float]:
        """How much earlier and later a time can be within its shift; no limit if it is in none."""
        times = np.array([time])
        if not self._shift or not self.admits(times)[0]:
            return np.inf, np.inf
        worked = float(self._since_opening(times)[0]) - SLACK * self.day
        return worked, self._shift - worked


@dataclass(frozen=True)
class Limits:
    min_gap: float = 0.0
    keep: tuple[float, ...] = ()
    blocked: tuple[tuple[float, float], ...] = ()
    working_hours: WorkingHours | None = None
    repeats: bool | None = None  # None: only in terminal arms
    max_concentration: float | None = None
    max_total_dose: float | None = None  # summed over all animals

    def blocks(self, times: Floats) -> Bools:
        inside = np.zeros(len(times), bool)
        for start, end in self.blocked:
            inside |= (times > start * (1 + SLACK)) & (times < end * (1 - SLACK))
        return inside

    def out_of_hours(self, times: Floats) -> Bools:
        return ~self.working_hours.admits(times) if self.working_hours else np.zeros(len(times), bool)

    def spaces(self, arm: Arm) -> bool:
        return self.min_gap > 0 and not arm.terminal

    def forbids_repeats(self, arm: Arm) -> bool:
        return self.spaces(arm) or not (arm.terminal if self.repeats is None else self.repeats)

    def too_close(self, times: list[float]) -> list[tuple[float, float]]:
        return [(a, b) for a, b in pairwise(sorted(times)) if b - a < self.min_gap * (1 - SLACK)]

    def affords(self, total_dose: float) -> bool:
        return self.max_total_dose is None or total_dose <= self.max_total_dose * (1 + SLACK)


@dataclass(frozen=True)
class Plan:
    start: Arms
    earlier: Arms = ()  # experiments already run
    times: tuple[float, ...] | None = None  # the candidates; None keeps the start's times
    samples: int | None = None  # per list; None keeps the start's counts
    amounts: tuple[float, ...] | None = None  # the dose levels; None keeps the start's doses
    limits: Limits = field(default_factory=Limits)
