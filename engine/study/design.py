"""Doses and samples as the engine sees them."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.expressions.tree import Node

# Times this close, relative to their size, are one instant: 3 × 0.7 is 2.1.
SAME_INSTANT = 1e-11


def tidy(value: float) -> float:
    """`value` without the noise of binary arithmetic: 0.1 + 0.2 becomes 0.3."""
    return float(f"{value:.13g}")


@dataclass(frozen=True)
class Dose:
    time: float
    amount: float
    state: str  # empty where the model has none to dose into
    duration: float = 0.0
    every: float = 0.0
    count: int = 1
    steady: bool = False  # it has been given at this interval for so long that every state repeats
    duration_formula: str = ""  # of the parameters, in place of `duration`

    @property
    def times(self) -> list[float]:
        return [self.time + repeat * self.every for repeat in range(self.count)]

    def given_before(self, times: Floats) -> Ints:
        """How often it has been given by each of `times`. A sample comes just before a dose."""
        return np.searchsorted(np.array(self.times) * (1 + SAME_INSTANT), times, "left")


Regimen = tuple[Dose, ...]
# A group's own value of some parameters, each as an expression of the study's parameters.
Differences = tuple[tuple[str, Node], ...]


class Treatment(NamedTuple):
    """All that sets a typical animal's profile, other than the study's parameters."""

    doses: Regimen
    differs: Differences = ()


UNTREATED = Treatment(doses=())


def dose_given_before(doses: Regimen, times: Floats) -> Floats:
    """To one animal, by each of `times`. An infusion counts whole once it has begun."""
    total = np.zeros(len(times))
    for dose in doses:
        total += dose.amount * dose.given_before(times)
    return total


@dataclass(frozen=True)
class Schedule:
    """One list of times, at each of which all of `measurements` are taken."""

    measurements: tuple[str, ...]
    times: tuple[float, ...]


class Visit(NamedTuple):
    """One occasion on which an animal is sampled."""

    time: float
    measurements: tuple[str, ...]


class SampleId(NamedTuple):
    """One sample of a design."""

    arm: int
    measurement: str
    time: float


@dataclass(frozen=True)
class Arm:
    """Animals that are treated alike. In a terminal arm each visit costs `animals` of its own."""

    animals: int
    doses: Regimen
    schedules: tuple[Schedule, ...]
    terminal: bool = False
    differs: Differences = ()
    keeps_doses: bool = False  # in a search, as a vehicle group must

    @property
    def treatment(self) -> Treatment:
        return Treatment(self.doses, self.differs)

    @cached_property
    def visits(self) -> tuple[Visit, ...]:
        """In order. Different measurements at one time share a visit; a repeat makes another."""
        taken: dict[tuple[float, int], list[str]] = {}
        for schedule in self.schedules:
            for time, repeats in Counter(schedule.times).items():
                for repeat in range(repeats):
                    taken.setdefault((time, repeat), []).extend(schedule.measurements)
        return tuple(Visit(time, tuple(names)) for (time, _), names in sorted(taken.items()))

    @property
    def visit_times(self) -> list[float]:
        return [visit.time for visit in self.visits]

    @property
    def animals_used(self) -> int:
        return self.animals * len(self.visits) if self.terminal else self.animals

    @property
    def total_dose(self) -> float:
        """Summed over all its animals. One that has been sampled terminally gets no later dose."""
        if not self.terminal:
            return self.animals * sum(dose.amount * dose.count for dose in self.doses)
        return self.animals * float(dose_given_before(self.doses, np.array(self.visit_times)).sum())

    def times_of(self, measurement: str) -> list[float]:
        return [visit.time for visit in self.visits if measurement in visit.measurements]

    def visits_for(self, measurements: frozenset[str]) -> int:
        """How many of its visits take any of these."""
        return sum(not measurements.isdisjoint(visit.measurements) for visit in self.visits)

    def animals_dosed_at(self, time: float) -> int:
        """How many of its animals are still there for a dose."""
        if not self.terminal:
            return self.animals
        return self.animals * sum(visit.time > time * (1 + SAME_INSTANT) for visit in self.visits)

    def with_amounts(self, amounts: tuple[float, ...]) -> "Arm":
        pairs = zip(self.doses, amounts, strict=True)
        return replace(self, doses=tuple(replace(dose, amount=amount) for dose, amount in pairs))


Arms = tuple[Arm, ...]


def total_animals(arms: Arms) -> int:
    return sum(arm.animals_used for arm in arms)


def longest_list(arms: Arms) -> int:
    """The most times in any schedule."""
    return max(len(schedule.times) for arm in arms for schedule in arm.schedules)


def total_dose(arms: Arms) -> float:
    return sum(arm.total_dose for arm in arms)


def first_dose_time(arms: Arms) -> float:
    return min((dose.time for arm in arms for dose in arm.doses), default=0.0)


def last_visit_time(arms: Arms) -> float:
    return max((time for arm in arms for time in arm.visit_times), default=0.0)
