"""Doses and samples as the engine sees them."""

from collections import Counter
from dataclasses import dataclass, replace

# Times this close, relative to their size, are one instant: 3 × 0.7 is 2.1.
SAME_INSTANT = 1e-11


def tidy(value: float) -> float:
    """`value` without the noise of binary arithmetic: 0.1 + 0.2 becomes 0.3."""
    return float(f"{value:.13g}")


@dataclass(frozen=True)
class Dose:
    time: float
    amount: float
    state: str
    duration: float = 0.0
    every: float = 0.0
    count: int = 1

    @property
    def times(self) -> list[float]:
        return [self.time + repeat * self.every for repeat in range(self.count)]


Regimen = tuple[Dose, ...]


@dataclass(frozen=True)
class Schedule:
    """One list of times, at each of which all of `measurements` are taken."""

    measurements: tuple[str, ...]
    times: tuple[float, ...]


@dataclass(frozen=True)
class Arm:
    """Animals that are treated alike. In a terminal arm each sample costs `animals` of its own."""

    animals: int
    doses: Regimen
    schedules: tuple[Schedule, ...]
    terminal: bool = False

    @property
    def visits(self) -> list[float]:
        """When an animal is sampled. Different measurements at one time share a visit."""
        counts = Counter[float]()
        for schedule in self.schedules:
            counts |= Counter(schedule.times)
        return sorted(counts.elements())

    @property
    def measurements_by_visit(self) -> list[tuple[float, tuple[str, ...]]]:
        counts, seen, found = [Counter(schedule.times) for schedule in self.schedules], Counter[float](), []
        for time in self.visits:
            seen[time] += 1
            due = [schedule for schedule, own in zip(self.schedules, counts, strict=True) if own[time] >= seen[time]]
            found.append((time, tuple(name for schedule in due for name in schedule.measurements)))
        return found

    @property
    def animals_used(self) -> int:
        return self.animals * (len(self.visits) if self.terminal else 1)

    @property
    def dose_per_animal(self) -> float:
        return sum(dose.amount * dose.count for dose in self.doses)

    def with_amounts(self, amounts: tuple[float, ...]) -> "Arm":
        doses = tuple(replace(dose, amount=amount) for dose, amount in zip(self.doses, amounts, strict=True))
        return replace(self, doses=doses)


Arms = tuple[Arm, ...]


def total_dose(arms: Arms) -> float:
    return sum(arm.animals_used * arm.dose_per_animal for arm in arms)


def first_dose_time(arms: Arms) -> float:
    return min((dose.time for arm in arms for dose in arm.doses), default=0.0)
