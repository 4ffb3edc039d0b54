"""The boxes of a proof: the first one, the bound of each, and its parts.

`engine.kernels.proving.best_vertex` gives the layout of a box and of a vertex.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import accumulate, chain
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.kernels.proving.best_vertex import Box, Choices
from engine.kernels.proving.mixture import Mixture, empty_mixture
from engine.kernels.proving.relaxation import Effort, RelaxationScratch, relax, relaxation_scratch
from engine.kernels.searching.gathering import NO_SLOT
from engine.limits.limit import DosePlace
from engine.runtime.per_thread import PerThread
from engine.search.option_space import Levels
from engine.search.slot_rules import free_slots
from engine.search.state import ScoredDesign, Search
from engine.search.tables import Dosing, joined


@dataclass(frozen=True, slots=True)
class BoundedBox:
    box: Box
    bound: float  # no design in it has a higher merit
    vertices: Ints  # of the best mixture found, from which its parts start
    weights: Floats
    split_slot: int = NO_SLOT
    split_after: int = 0  # the last candidate of the lower part

    @property
    def is_one_design(self) -> bool:
        return bool((self.box.low == self.box.high).all())


class Part(NamedTuple):
    box: Box
    parent: BoundedBox  # whose bound holds for it too


class Boxes:
    def __init__(self, search: Search) -> None:
        self._search = search
        self._slot_count = len(search.times.slots.list_of)
        self.options = [search.options.options_of(arm) for arm in range(len(search.plan.start))]
        self._dose_steps = search.plan.limits.dose_steps()
        every_option = chain.from_iterable(self.options)
        self._dosings = list(dict.fromkeys(Dosing(own.arm, own.treatment) for own in every_option))
        self._scratch = PerThread(self._make_scratch)
        # A box and its parts often have the same heaviest vertex.
        self._remembered_design = lru_cache(maxsize=256)(self._design_at)

    @cached_property
    def _tables(self) -> Floats:
        """Dosing after dosing, and within each list after list."""
        return joined(list(self._search.monitor.map(self._search.tables.of_arm, self._dosings)))

    @cached_property
    def _choices(self) -> Choices:
        space = self._search.times
        sizes = [len(space.lists_of_arm[dosing.arm]) for dosing in self._dosings]
        first_table = dict(zip(self._dosings, accumulate(sizes, initial=0), strict=False))
        most_options = max(map(len, self.options))
        least_animals = [sizes[0] for sizes in self._search.options.sizes]
        most_animals = sum(sizes[-1] for sizes in self._search.options.sizes)
        is_limited = self._search.options.most_animals < most_animals
        spare_animals = self._search.options.most_animals - sum(least_animals) if is_limited else 0
        choices = Choices(
            table_of=np.zeros((len(space.lists), most_options), np.int64),
            end=np.zeros((len(space.lists), most_options), np.int64),
            animals=np.zeros((len(self.options), most_options)),
            extra_animals=np.zeros((len(self.options), most_options), np.int64),
            spare_animals=int(spare_animals),
            following=space.following,
            free=space.free,
        )
        for arm, options in enumerate(self.options):
            lists = space.lists_of_arm[arm]
            for index, option in enumerate(options):
                first = first_table[Dosing(arm, option.treatment)]
                choices.table_of[lists, index] = first + np.arange(len(lists))
                choices.end[lists, index] = space.slots.first[lists] + option.shape.counts
                choices.animals[arm, index] = option.shape.animals
                if is_limited:
                    choices.extra_animals[arm, index] = option.animals_used - least_animals[arm]
        return choices

    def _make_scratch(self) -> tuple[Mixture, RelaxationScratch]:
        slots = self._search.times.slots
        mixture = empty_mixture(slots, self._search.tables.scoring)
        return mixture, relaxation_scratch(self._tables, slots, self._choices, mixture)

    def solve_tables(self) -> None:
        """Call this from the driving thread, so that all threads share the work."""
        _ = self._tables

    def whole(self) -> BoundedBox:
        """Every design, with the best so far as the first vertex."""
        space = self._search.times
        best = self._search.best
        is_free = free_slots(space.slots)
        earliest = np.where(is_free, 0, best.placement)
        latest = np.where(is_free, len(space.times) - 1, best.placement)
        box = Box(
            low=np.append(earliest, [0] * len(self.options)),
            high=np.append(latest, [len(options) - 1 for options in self.options]),
        )
        placement = space.in_order(best.placement, self._search.options.shapes_in(best.combination))
        vertex = np.append(placement, self._indices_of(best.combination))
        return BoundedBox(box, bound=math.inf, vertices=vertex[None], weights=np.ones(1))

    def bounded(self, parts: list[Part], effort: Effort) -> Iterator[BoundedBox]:
        slots = self._search.times.slots
        scoring = self._search.tables.scoring
        mixture, scratch = self._scratch.get()
        for box, parent in parts:
            given = len(parent.weights)
            mixture.vertices[:given] = parent.vertices
            mixture.weights[:given] = parent.weights
            bound, count, split_slot, split_after = relax(
                tables=self._tables,
                slots=slots,
                choices=self._choices,
                scoring=scoring,
                box=box,
                mixture=mixture,
                given=given,
                effort=effort,
                scratch=scratch,
            )
            yield BoundedBox(
                box,
                bound=min(bound, parent.bound),
                vertices=mixture.vertices[:count].astype(np.int32),
                weights=mixture.weights[:count].copy(),
                split_slot=split_slot,
                split_after=split_after,
            )

    def parts(self, parent: BoundedBox) -> list[Box]:
        """Options are settled before times."""
        box = parent.box
        undecided = np.flatnonzero(self._options_in(box.low) < self._options_in(box.high))
        if len(undecided):
            in_order = filter(self._can_keep_dose_order, self._by_options(parent, undecided))
            return list(filter(self._is_affordable, in_order))
        slot = parent.split_slot
        if slot == NO_SLOT:
            return []
        lower = self._narrowed(box, slot, box.low[slot], parent.split_after)
        upper = self._narrowed(box, slot, parent.split_after + 1, box.high[slot])
        return list(filter(self._is_affordable, [lower, upper]))

    def holds(self, box: Box, combination: Levels) -> bool:
        """Whether some of the box's designs have this combination."""
        chosen = self._indices_of(combination)
        inside = (self._options_in(box.low) <= chosen) & (chosen <= self._options_in(box.high))
        return bool(inside.all())

    def design_at(self, vertex: Ints) -> ScoredDesign:
        """A slot that follows another is put where that is."""
        return self._remembered_design(tuple(vertex.tolist()))

    def _design_at(self, coordinates: tuple[int, ...]) -> ScoredDesign:
        vertex = np.array(coordinates)
        chosen = zip(self.options, self._options_in(vertex), strict=True)
        combination = tuple(level for options, index in chosen for level in options[index].levels)
        placement = vertex[self._search.times.slots.leader].astype(np.int64)
        return self._search.scored(combination, placement)

    def _options_in(self, vertex: Ints) -> Ints:
        return vertex[self._slot_count :]

    def _indices_of(self, combination: Levels) -> list[int]:
        options = self._search.options.options_in(combination)
        levels_by_arm = ([own.levels for own in of_arm] for of_arm in self.options)
        pairs = zip(levels_by_arm, options, strict=True)
        return [levels.index(option.levels) for levels, option in pairs]

    def _by_options(self, parent: BoundedBox, undecided: Ints) -> list[Box]:
        """The first undecided arm gets a part for each option, unless these are numbers of animals.

        Then the arm that the mixture is least sure of is cut on either side of its mean.
        """
        box = parent.box
        low = self._options_in(box.low)
        high = self._options_in(box.high)
        if self._search.plan.least_animals is None:
            arm = int(undecided[0])
            return [self._within(box, arm, own, own) for own in range(low[arm], high[arm] + 1)]
        chosen = parent.vertices[:, self._slot_count :].clip(low, high)
        means = parent.weights @ chosen
        doubts = parent.weights @ np.abs(chosen - means)
        arm = int(undecided[doubts[undecided].argmax()])
        middle = round(means[arm])
        spans = [(low[arm], middle - 1), (middle, middle), (middle + 1, high[arm])]
        return [self._within(box, arm, first, last) for first, last in spans if first <= last]

    def _within(self, box: Box, arm: int, first: int, last: int) -> Box:
        """The slots that all these options leave unused have nothing to choose."""
        space = self._search.times
        part = Box(box.low.copy(), box.high.copy())
        part.low[self._slot_count + arm] = first
        part.high[self._slot_count + arm] = last
        for own_list in space.lists_of_arm[arm]:
            end = self._choices.end[own_list, first : last + 1].max()
            part.high[end : space.slots.end[own_list]] = 0
        return part

    def _narrowed(self, box: Box, slot: int, first: int, last: int) -> Box:
        """The slots of a list ascend, so those on either side narrow too, and so do tied ones."""
        slots = self._search.times.slots
        part = Box(box.low.copy(), box.high.copy())
        for tied in np.flatnonzero(slots.leader == slots.leader[slot]):
            own_list = slots.list_of[tied]
            option = self._options_in(box.low)[slots.arm[own_list]]
            up_to_slot = part.high[slots.first_free[own_list] : tied + 1]
            from_slot = part.low[tied : self._choices.end[own_list, option]]
            np.minimum(up_to_slot, last, out=up_to_slot)
            np.maximum(from_slot, first, out=from_slot)
        return part

    def _can_keep_dose_order(self, box: Box) -> bool:
        def amounts(place: DosePlace) -> list[float]:
            at = self._slot_count + place.arm
            inside = self.options[place.arm][box.low[at] : box.high[at] + 1]
            return [option.doses[place.dose].amount for option in inside]

        return all(min(amounts(low)) < max(amounts(high)) for low, high in self._dose_steps)

    def _is_affordable(self, box: Box) -> bool:
        """Whether there is enough compound for the cheapest options, at the earliest times."""
        limits = self._search.plan.limits
        if limits.most_total_dose() == math.inf:
            return True
        total = 0.0
        for place, options in enumerate(self.options, start=self._slot_count):
            inside = options[box.low[place] : box.high[place] + 1]
            total += min(float(self._search.options.arm_dose(own, box.low)) for own in inside)
        return limits.affords(total)
