"""One search in progress: its spaces, its tables and the best design so far."""

import math
import zlib
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from engine import capacity
from engine.arrays import Bools, Floats, Ints
from engine.exposure.cached_profiles import CachedProfiles
from engine.kernels.compiling import prebuild
from engine.kernels.searching.exchange import merits_of
from engine.kernels.searching.gathering import Tables, forget
from engine.kernels.searching.moving import IMPROVEMENT, ExchangeScratch, exchange_scratch
from engine.kernels.searching.slots import Slots
from engine.limits.limit import SLACK
from engine.models.predictor import predictor_for
from engine.models.tolerance import FULL_TOLERANCE
from engine.precision.criterion import Criterion
from engine.runtime.monitor import Monitor
from engine.runtime.per_thread import PerThread
from engine.search.option_space import Levels, OptionSpace
from engine.search.plan import Plan
from engine.search.pools import PoolTables
from engine.search.tables import RowTables
from engine.search.time_space import TimeSpace
from engine.study.design import Arms
from engine.study.problem import Problem

# In table cells. Under this, handing work to a thread takes longer than the work.
_WORTH_THREADS = 12_000


@dataclass(frozen=True, eq=False)
class ScoredDesign:
    merit: float
    combination: Levels
    placement: Ints


class Search:
    """Algorithms call `offer` from the driving thread only, and in a fixed order.

    So a result never depends on timing.
    """

    def __init__(
        self,
        problem: Problem,
        criterion: Criterion,
        plan: Plan,
        monitor: Monitor,
        on_best: Callable[[Arms], None] | None = None,
        tolerance: float = FULL_TOLERANCE,
    ) -> None:
        self.plan = plan
        self.criterion = criterion
        self.monitor = monitor
        self._on_best = on_best
        self._seed = problem.seed
        self.times = TimeSpace(plan, monitor, has_variability=bool(criterion.effect_count))
        self.options = OptionSpace(self.times, CachedProfiles(problem, monitor))
        self.tables = RowTables(criterion, self.times, monitor, tolerance)
        self.pools = PoolTables(problem, self.times, monitor)
        monitor.threads = min(monitor.threads, self._useful_threads())
        # Merits closer than the solver can tell apart are equal.
        accuracy = max(predictor_for(term.problem).accuracy for term in criterion.terms)
        self._tie = criterion.focus_count * max(IMPROVEMENT, 10 * accuracy)
        self._scratch = PerThread(lambda: exchange_scratch(self.times.slots, self.tables.scoring))
        self.start = self._nearest_to_start()
        self.best = self.start

    @property
    def best_arms(self) -> Arms:
        combination = self.best.combination
        arms = self.times.arms_at(self.best.placement, self.options.shapes_in(combination))
        pairs = zip(arms, self.options.options_in(combination), strict=True)
        return tuple(replace(arm, doses=option.doses) for arm, option in pairs)

    def tables_for(self, combination: Levels) -> Tables:
        options = self.options.options_in(combination)
        return Tables(
            rows=self.tables.of_design(options),
            slots=self.slots_for(combination),
            scoring=self.tables.scoring,
            pools=self.pools.of_design(tuple(option.treatment for option in options)),
        )

    def scratch(self) -> ExchangeScratch:
        """This thread's, ready for the tables of any combination."""
        scratch = self._scratch.get()
        forget(scratch.for_merit.gathered)
        return scratch

    def slots_for(self, combination: Levels) -> Slots:
        return self.times.slots_for(self.options.shapes_in(combination))

    def merits(self, combination: Levels, placements: Ints) -> Floats:
        """−inf for a design that there is not enough compound for."""
        tables = self.tables_for(combination)
        prebuild.wait(prebuild.SEARCH, self.monitor)
        merits = merits_of(tables, np.ascontiguousarray(placements), self.scratch())
        merits[~self._affords(combination, placements)] = -math.inf
        return merits

    def scored(self, combination: Levels, placement: Ints) -> ScoredDesign:
        (merit,) = self.merits(combination, placement[None])
        return ScoredDesign(float(merit), combination, placement)

    def carried_over(self, design: ScoredDesign, combination: Levels) -> Ints:
        """The design's times for another combination, as far as the limits allow them there."""
        placement = design.placement
        old = self.options.shapes_in(design.combination)
        new = self.options.shapes_in(combination)
        if new != old:
            placement = self.times.reshaped(placement, old, new)
        return placement if self._affords(combination, placement) else self.times.earliest(new)

    def random(self, *purpose: object) -> np.random.Generator:
        """The same numbers for the same seed and purpose, whichever thread asks first."""
        return np.random.default_rng([self._seed, zlib.crc32(repr(purpose).encode())])

    def is_better(self, new: ScoredDesign, old: ScoredDesign) -> bool:
        """Between equally good designs the one that uses less compound wins."""
        if new.combination == old.combination:
            return new.merit > old.merit + IMPROVEMENT
        is_tie = abs(new.merit - old.merit) <= self._tie
        if is_tie and new.merit >= self.start.merit - IMPROVEMENT:
            saved = self._total_dose(old) - self._total_dose(new)
            if saved:
                return saved > 0
        return new.merit > old.merit

    def offer(self, design: ScoredDesign) -> None:
        if self.is_better(design, self.best):
            self.best = design
            if self._on_best:
                self._on_best(self.best_arms)

    def try_best_times_at(self, combinations: list[Levels]) -> None:
        """The best times may suit another dosing better, or equally well with less compound."""
        best = self.best

        def at_best_times(combination: Levels) -> ScoredDesign:
            return self.scored(combination, self.carried_over(best, combination))

        others = [own for own in combinations if own != best.combination]
        for design in self.monitor.map(at_best_times, others):
            self.offer(design)

    def _total_dose(self, design: ScoredDesign) -> float:
        return self.options.total_dose(design.combination, design.placement)

    def _affords(self, combination: Levels, placements: Ints) -> Bools:
        most = self.plan.limits.most_total_dose()
        total = np.zeros(placements.shape[:-1])
        if most < math.inf:
            for option in self.options.options_in(combination):
                total += self.options.arm_dose(option, placements)
        return np.asarray(total <= most * (1 + SLACK))

    def _useful_threads(self) -> int:
        if self.tables.cells * self.options.size < _WORTH_THREADS:
            return 1
        # Each thread holds a design's tables, and copies of them while it solves.
        return max(1, capacity.TABLE_CELLS // (self.tables.cells * len(self.times.lists)))

    def _nearest_to_start(self) -> ScoredDesign:
        """The start's own times and doses, each as far as the limits allow them."""
        shapes = self.options.shapes_in(self.options.lowest)
        placement = self.times.earliest(shapes)
        if own := self.times.placement_of(self.plan.start):
            placement, shapes = own
        wishes = [self.options.with_start_doses(shapes), self.options.with_lowest_doses(shapes)]
        for combination in filter(None, wishes):
            is_safe = all(map(self.options.is_safe, self.options.options_in(combination)))
            is_within = self.options.animals_used(combination) <= self.options.most_animals
            if is_safe and is_within and self._affords(combination, placement):
                return self.scored(combination, placement)
        lowest = self.options.lowest
        return self.scored(lowest, self.times.earliest(self.options.shapes_in(lowest)))
