"""The doses that a plan allows."""

import math
from itertools import accumulate, pairwise, product

from engine.design import Arm, Arms, tidy
from engine.errors import InputError
from engine.exposure import highest_concentration
from engine.monitor import Monitor
from engine.problem import Problem
from engine.search.plan import NoRoom
from engine.search.time_space import TimeSpace

Amounts = tuple[float, ...]
SEPARATE_TERMINAL_LISTS = (
    "Against max_compound, the search gives each list of times in a terminal group its own animals. "
    "Use one list for all measurements to let them share."
)


class DoseSpace:
    """A *combination* is one amount for each dose entry, arm after arm; an arm's part is one of its *options*."""

    def __init__(self, problem: Problem, times: TimeSpace, monitor: Monitor) -> None:
        self._problem, self._plan, self._monitor = problem, times.plan, monitor
        self._ends = list(accumulate((len(arm.doses) for arm in self._plan.start), initial=0))
        self._peaks: dict[tuple[int, Amounts], float] = {}
        self.start: Amounts = tuple(dose.amount for arm in self._plan.start for dose in arm.doses)
        self.levels = [self._plan.amounts or (amount,) for amount in self.start]
        self.lowest: Amounts = tuple(levels[0] for levels in self.levels)
        arms = times.arms_at(times.earliest)
        self._times_given = [self._most_animals(arm) * dose.count for arm in arms for dose in arm.doses]
        self.counts_exactly = self._plan.limits.max_total_dose is None or all(map(self._has_known_size, arms))
        self._check_feasible()

    def _has_known_size(self, arm: Arm) -> bool:
        return not arm.terminal or self._plan.times is None or sum(bool(s.times) for s in arm.schedules) < 2

    def _most_animals(self, arm: Arm) -> int:
        """Separate terminal lists share animals only where their times meet, which cannot be counted on."""
        return arm.animals_used if self._has_known_size(arm) else arm.animals * sum(len(s.times) for s in arm.schedules)

    @property
    def size(self) -> int:
        return math.prod(map(len, self.levels))

    def by_arm(self, combination: Amounts) -> list[Amounts]:
        return [combination[first:end] for first, end in pairwise(self._ends)]

    def applied(self, arms: Arms, combination: Amounts) -> Arms:
        return tuple(arm.with_amounts(option) for arm, option in zip(arms, self.by_arm(combination), strict=True))

    def total(self, combination: Amounts) -> float:
        return tidy(sum(times * amount for times, amount in zip(self._times_given, combination, strict=True)))

    def is_safe(self, arm: int, option: Amounts) -> bool:
        ceiling = self._plan.limits.max_concentration
        if ceiling is None:
            return True
        if (arm, option) not in self._peaks:
            doses = self._plan.start[arm].with_amounts(option).doses
            self._peaks[arm, option] = highest_concentration(self._problem, doses, self._monitor)
        return self._peaks[arm, option] <= ceiling

    def allows(self, combination: Amounts) -> bool:
        return (
            all(amount in levels for amount, levels in zip(combination, self.levels, strict=True))
            and self._plan.limits.affords(self.total(combination))
            and all(self.is_safe(arm, option) for arm, option in enumerate(self.by_arm(combination)))
        )

    def option_count(self, arm: int) -> int:
        return math.prod(map(len, self.levels[self._ends[arm] : self._ends[arm + 1]]))

    def options(self, arm: int) -> list[Amounts]:
        every = product(*self.levels[self._ends[arm] : self._ends[arm + 1]])
        return [option for option in every if self.is_safe(arm, option)]

    def combinations(self) -> list[Amounts]:
        """Every allowed one, least compound first."""
        return sorted(filter(self.allows, product(*self.levels)), key=self.total)

    def _check_feasible(self) -> None:
        searched = self._plan.amounts is not None
        doses = "even the lowest of search.doses" if searched else "the start design's dosing"
        if not self._plan.limits.affords(self.total(self.lowest)):
            caveat = "" if self.counts_exactly else f". {SEPARATE_TERMINAL_LISTS}"
            raise NoRoom.at("search.max_compound", f"{doses} needs more than this; raise it or give less{caveat}")
        for arm, option in enumerate(self.by_arm(self.lowest)):
            if not self.is_safe(arm, option):
                peak = self._peaks[arm, option]
                raise InputError.at(
                    "search.max_concentration", f"{doses} reaches {peak:.3g} in group {arm + 1}; raise it or give less"
                )
