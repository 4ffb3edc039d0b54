"""What every limit can do, and a list of them acting together."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from engine.arrays import Bools, Floats
from engine.exposure.pool_reading import PoolReading
from engine.study.design import Arm, Arms, Treatment

SLACK = 1e-9  # relative; 0.35 − 0.1 is a gap of 0.25


class Profiles(Protocol):
    """What a limit may ask of the model."""

    def highest_concentration(self, treatment: Treatment) -> float:
        """Over the guess and all parameter sets."""

    def trapezoid_readings(self, arms: Arms) -> list[PoolReading]: ...


class Room(NamedTuple):
    """How far a sample may move."""

    earlier: float = math.inf
    later: float = math.inf


class VisitLimit(NamedTuple):
    measurements: frozenset[str]  # a visit counts if it takes any of these
    most: int


class DosePlace(NamedTuple):
    arm: int
    dose: int  # which of the arm's entries


class DoseStep(NamedTuple):
    """Two doses, of which the first must be the smaller."""

    lower: DosePlace
    higher: DosePlace


@dataclass(frozen=True)
class Breach:
    """How a design breaks a limit."""

    limit: "Limit"
    arm: int | None = None  # None for the design as a whole
    times: tuple[float, ...] = ()  # the samples at fault
    amount: float = math.nan  # what the design needs or reaches
    reading: PoolReading | None = None  # the trapezoids at fault


class Limit(ABC):
    """A limit tests a design and says why it fails.

    The other methods let a search keep to it without trying. By default they rule nothing out.
    """

    @abstractmethod
    def breaches(self, arms: Arms, profiles: Profiles) -> Iterator[Breach]: ...

    def bars(self, times: Floats) -> Bools:
        """Which times no sample may have."""
        return np.zeros(len(times), bool)

    def kept_times(self) -> tuple[float, ...]:
        """The times that every list must hold."""
        return ()

    def least_gap(self, arm: Arm) -> float:
        """Between two visits of one animal."""
        return 0.0

    def forbids_repeats(self, arm: Arm) -> bool:
        return False

    def ties_arms(self) -> bool:
        """Whether all arms have the same times."""
        return False

    def separates_arms(self) -> bool:
        """Whether no two arms may share a time."""
        return False

    def most_total_dose(self) -> float:
        """Summed over all animals."""
        return math.inf

    def most_animals(self) -> float:
        return math.inf

    def trapezoid_tolerance(self) -> float:
        """How far a non-compartmental analysis may be off, as a share."""
        return math.inf

    def most_visits(self, arm: Arm) -> VisitLimit | None:
        """How often one animal of the arm may be visited for certain measurements."""
        return None

    def dosing_breach(self, treatment: Treatment, profiles: Profiles) -> Breach | None:
        """Why no animal may be treated so."""
        return None

    def allows_amount(self, place: DosePlace, amount: float) -> bool:
        return True

    def same_amount_as(self, place: DosePlace) -> DosePlace:
        """The arm's first dose that must have the same amount: itself, if no earlier one."""
        return place

    def dose_steps(self) -> tuple[DoseStep, ...]:
        """From the bottom up: the steps to a dose come before those from it."""
        return ()

    def room_around(self, time: float) -> Room:
        """How far a sample may stray on the day. Most limits are on the planned times only."""
        return Room()


class Limits(tuple[Limit, ...]):
    """All the limits of a study. Each method combines those of its members."""

    def breaches(self, arms: Arms, profiles: Profiles) -> list[Breach]:
        """Those of the whole design first, then arm by arm."""
        found = [breach for limit in self for breach in limit.breaches(arms, profiles)]
        return sorted(found, key=lambda breach: -1 if breach.arm is None else breach.arm)

    def bars(self, times: Floats) -> Bools:
        barred = np.zeros(len(times), bool)
        for limit in self:
            barred |= limit.bars(times)
        return barred

    def kept_times(self) -> tuple[float, ...]:
        return tuple(sorted({time for limit in self for time in limit.kept_times()}))

    def least_gap(self, arm: Arm) -> float:
        return max((limit.least_gap(arm) for limit in self), default=0.0)

    def forbids_repeats(self, arm: Arm) -> bool:
        return self.least_gap(arm) > 0 or any(limit.forbids_repeats(arm) for limit in self)

    def ties_arms(self) -> bool:
        return any(limit.ties_arms() for limit in self)

    def separates_arms(self) -> bool:
        return any(limit.separates_arms() for limit in self)

    def most_total_dose(self) -> float:
        return min((limit.most_total_dose() for limit in self), default=math.inf)

    def most_animals(self) -> float:
        return min((limit.most_animals() for limit in self), default=math.inf)

    def trapezoid_tolerance(self) -> float:
        return min((limit.trapezoid_tolerance() for limit in self), default=math.inf)

    def most_visits(self, arm: Arm) -> VisitLimit | None:
        return next(filter(None, (limit.most_visits(arm) for limit in self)), None)

    def affords(self, total_dose: float) -> bool:
        return total_dose <= self.most_total_dose() * (1 + SLACK)

    def dosing_breach(self, treatment: Treatment, profiles: Profiles) -> Breach | None:
        breaches = (limit.dosing_breach(treatment, profiles) for limit in self)
        return next(filter(None, breaches), None)

    def allows_amount(self, place: DosePlace, amount: float) -> bool:
        return all(limit.allows_amount(place, amount) for limit in self)

    def same_amount_as(self, place: DosePlace) -> DosePlace:
        return min((limit.same_amount_as(place) for limit in self), default=place)

    def dose_steps(self) -> tuple[DoseStep, ...]:
        return tuple(step for limit in self for step in limit.dose_steps())

    def room_around(self, time: float) -> Room:
        rooms = [Room(), *(limit.room_around(time) for limit in self)]
        return Room(min(room.earlier for room in rooms), min(room.later for room in rooms))
