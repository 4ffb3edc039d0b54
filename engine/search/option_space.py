"""What a search chooses besides the times: each arm's doses and its shape."""

import math
from bisect import bisect_left
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import accumulate, pairwise, product

import numpy as np

from engine.arrays import Floats, Ints
from engine.kernels.searching.slots import Budget
from engine.limits.limit import SLACK, Breach, DosePlace, Profiles
from engine.search.dose_choices import dose_choices, dosing_at, own_levels
from engine.search.dose_ladder import DoseLadder, Rung
from engine.search.errors import (
    ArmSize,
    NoRoomBetweenArms,
    NotEnoughAnimals,
    NotEnoughCompound,
    UnsafeDosing,
)
from engine.search.layout import Shape
from engine.search.slot_rules import leaders_of_lists
from engine.search.time_space import Shapes, TimeSpace
from engine.study.design import Regimen, Treatment, dose_given_before, tidy

# A search makes several *choices* for each arm: those of its dosing, and last a shape. Each is
# held as an index into its levels, the least first. Those of all arms are a *combination*.
Levels = tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Option:
    """What one arm's choices come to."""

    arm: int
    levels: Levels
    treatment: Treatment
    shape: Shape
    animals_used: int

    @property
    def doses(self) -> Regimen:
        return self.treatment.doses


class OptionSpace:
    def __init__(self, times: TimeSpace, profiles: Profiles) -> None:
        plan = times.plan
        self._plan = plan
        self._times = times
        self._option = cache(self._make_option)
        self.options_in = lru_cache(maxsize=4096)(self._options_in)
        self._breach = cache(lambda treatment: plan.limits.dosing_breach(treatment, profiles))
        self._dose_before = cache(lambda doses: dose_given_before(doses, times.times))
        self._no_costs = np.zeros((len(times.lists), len(times.times)))
        self._most_total_dose = plan.limits.most_total_dose()
        self.most_animals = plan.limits.most_animals()
        self._dose_choices = dose_choices(plan)
        counts_by_arm = [
            [*(len(choice.values) for choice in choices), len(shapes)]
            for choices, shapes in zip(self._dose_choices, times.shapes, strict=True)
        ]
        self.level_counts = [count for counts in counts_by_arm for count in counts]
        ends = accumulate(map(len, counts_by_arm), initial=0)
        self._choices_of_arm = [slice(first, end) for first, end in pairwise(ends)]
        self.shape_choices = [choices.stop - 1 for choices in self._choices_of_arm]
        self.sizes = [  # the animals that each shape of each arm uses
            [shape.animals_used(terminal=arm.terminal) for shape in shapes]
            for arm, shapes in zip(plan.start, times.shapes, strict=True)
        ]
        steps = plan.limits.dose_steps()
        self.ladder = DoseLadder([(self._rung(low), self._rung(high)) for low, high in steps])
        self.lowest: Levels = (0,) * len(self.level_counts)
        self._check_lowest()

    @property
    def size(self) -> int:
        return math.prod(self.level_counts)

    def _rung(self, place: DosePlace) -> Rung:
        choices = self._dose_choices[place.arm]
        own = next(at for at, choice in enumerate(choices) if place.dose in choice.doses)
        return Rung(self._choices_of_arm[place.arm].start + own, choices[own].values)

    def _options_in(self, combination: Levels) -> list[Option]:
        return [
            self._option(arm, combination[choices])
            for arm, choices in enumerate(self._choices_of_arm)
        ]

    def shapes_in(self, combination: Levels) -> Shapes:
        return tuple(option.shape for option in self.options_in(combination))

    def with_start_doses(self, shapes: Shapes) -> Levels | None:
        """None if the start design's amounts are not among the levels."""
        levels: list[int] = []
        for index, (arm, shape) in enumerate(zip(self._plan.start, shapes, strict=True)):
            own = own_levels(arm, self._dose_choices[index])
            if own is None:
                return None
            levels += [*own, self._times.shapes[index].index(shape)]
        return tuple(levels)

    def with_lowest_doses(self, shapes: Shapes) -> Levels:
        levels: list[int] = []
        for index, shape in enumerate(shapes):
            levels += [0] * len(self._dose_choices[index])
            levels.append(self._times.shapes[index].index(shape))
        return tuple(levels)

    def dosing_count(self, arm: int) -> int:
        """At most: some may be unsafe."""
        return math.prod(len(choice.values) for choice in self._dose_choices[arm])

    def option_count(self, arm: int) -> int:
        return math.prod(self.level_counts[self._choices_of_arm[arm]])

    def options_of(self, arm: int) -> list[Option]:
        """Every safe one. Those with the same doses stand together."""
        every = product(*map(range, self.level_counts[self._choices_of_arm[arm]]))
        options = (self._option(arm, levels) for levels in every)
        return [option for option in options if self.is_safe(option)]

    def combinations(self) -> list[Levels]:
        """Every allowed one, least compound first."""
        every = product(*map(range, self.level_counts))
        allowed = list(filter(self.allows, every))
        return sorted(allowed, key=self.least_dose) if len(allowed) > 1 else allowed

    def is_safe(self, option: Option) -> bool:
        return self._breach(option.treatment) is None

    def allows(self, combination: Levels) -> bool:
        """Whether it keeps the limits, at least with the earliest times."""
        if not self.ladder.holds(combination):
            return False
        if self.animals_used(combination) > self.most_animals:
            return False
        if not self._times.has_room(self.shapes_in(combination)):
            return False
        is_limited = self._most_total_dose < math.inf
        if is_limited and not self._plan.limits.affords(self.least_dose(combination)):
            return False
        return all(map(self.is_safe, self.options_in(combination)))

    def arm_dose(self, option: Option, placements: Ints) -> Floats:
        """Summed over the arm's animals, for each of `placements[..., slot]`."""
        total = np.zeros(placements.shape[:-1])
        if not self._plan.start[option.arm].terminal:
            total += sum(dose.amount * dose.count for dose in option.doses)
            return option.shape.animals * total
        firsts = self._times.slots.first[self._times.lists_of_arm[option.arm]]
        for first, count in zip(firsts, option.shape.counts, strict=True):
            candidates = placements[..., first : first + count]
            total += self._dose_before(option.doses)[candidates].sum(axis=-1)
        return option.shape.animals * total

    def total_dose(self, combination: Levels, placement: Ints) -> float:
        options = self.options_in(combination)
        return tidy(sum(float(self.arm_dose(option, placement)) for option in options))

    def least_dose(self, combination: Levels) -> float:
        return self.total_dose(combination, self._times.earliest(self.shapes_in(combination)))

    def budget(self, combination: Levels) -> Budget:
        """What the serial arms leave for the terminal ones, whose cost grows with their times."""
        available = self._most_total_dose * (1 + SLACK)
        if available == math.inf:
            return Budget(self._no_costs, available)
        costs = self._no_costs.copy()
        leaders = leaders_of_lists(self._times.slots)
        for option in self.options_in(combination):
            if self._plan.start[option.arm].terminal:
                for own_list in self._times.lists_of_arm[option.arm]:
                    leader = leaders[own_list]
                    costs[leader] += option.shape.animals * self._dose_before(option.doses)
            else:
                available -= float(self.arm_dose(option, np.empty(0, np.int64)))
        return Budget(costs, available)

    def animals_used(self, combination: Levels) -> int:
        return sum(option.animals_used for option in self.options_in(combination))

    def lowered(self, combination: Levels, fixed: int | None = None) -> Levels | None:
        """Lower what is largest until the limits hold; the choice `fixed` stays.

        Doses go first, unless there are too many animals.
        """
        levels = self.ladder.in_order(combination, fixed)
        shape_choices = self.shape_choices

        def size_of(choice: int) -> tuple[int, float]:
            arm = bisect_left(shape_choices, choice)
            if choice == shape_choices[arm]:
                return 0, self.sizes[arm][levels[choice]]
            own = self._dose_choices[arm][choice - self._choices_of_arm[arm].start]
            return (1, own.values[levels[choice]]) if own.field == "amount" else (-1, 0)

        def has_too_many_animals() -> bool:
            used = (sizes[levels[at]] for sizes, at in zip(self.sizes, shape_choices, strict=True))
            return sum(used) > self.most_animals

        while (is_crowded := has_too_many_animals()) or not self.allows(tuple(levels)):
            choices = shape_choices if is_crowded else range(len(levels))
            held = {fixed, *self.ladder.resting_on_another(levels)}
            reducible = [at for at in choices if levels[at] > 0 and at not in held]
            if not reducible:
                return None
            levels[max(reducible, key=size_of)] -= 1
        return tuple(levels)

    def _make_option(self, arm: int, levels: Levels) -> Option:
        *dose_levels, shape_level = levels
        start = self._plan.start[arm]
        treatment = Treatment(dosing_at(start, self._dose_choices[arm], dose_levels), start.differs)
        shape = self._times.shapes[arm][shape_level]
        return Option(arm, levels, treatment, shape, self.sizes[arm][shape_level])

    def _check_lowest(self) -> None:
        doses_vary = self._plan.amounts is not None
        if (needed := self.animals_used(self.lowest)) > self.most_animals:
            shapes = zip(self._plan.start, self.shapes_in(self.lowest), strict=True)
            raise NotEnoughAnimals(
                needed,
                animals_vary=self._plan.least_animals is not None,
                allowed=int(self.most_animals),
                smallest=[
                    ArmSize(shape.animals, sum(shape.counts) if arm.terminal else None)
                    for arm, shape in shapes
                ],
                times_are_tied=self._plan.times is not None and self._plan.limits.ties_arms(),
            )
        if not self._times.has_room(self.shapes_in(self.lowest)):
            raise NoRoomBetweenArms(are_tied=self._plan.limits.ties_arms())
        if not self._plan.limits.affords(self.least_dose(self.lowest)):
            raise NotEnoughCompound(doses_vary)
        for option in self.options_in(self.lowest):
            breach: Breach | None = self._breach(option.treatment)
            if breach:
                raise UnsafeDosing(breach, option.arm, doses_vary)
