"""One search in progress: its spaces, its tables and the best design so far."""

import zlib
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine import capacity
from engine.arrays import Floats, Ints
from engine.criterion import Criterion
from engine.design import Arms
from engine.kernels.exchange import IMPROVEMENT
from engine.kernels.scoring import score_designs
from engine.models.predictor import predictor_for
from engine.monitor import Monitor
from engine.problem import Problem
from engine.search.dose_space import Amounts, DoseSpace
from engine.search.plan import Plan
from engine.search.tables import Tables
from engine.search.time_space import TimeSpace

_WORTH_THREADS = 12_000  # table cells; under this, handing work to a thread takes longer than the work


@dataclass(frozen=True, eq=False)
class Candidate:
    merit: float
    combination: Amounts
    placement: Ints


class Search:
    """Algorithms call `offer` from the driving thread only, in a fixed order, so results never depend on timing."""

    def __init__(
        self,
        problem: Problem,
        criterion: Criterion,
        plan: Plan,
        monitor: Monitor,
        on_best: Callable[[Arms], None] | None = None,
    ) -> None:
        self.criterion, self.monitor, self._on_best, self._seed = criterion, monitor, on_best, problem.seed
        self.times = TimeSpace(plan)
        self.doses = DoseSpace(problem, self.times, monitor)
        self.tables = Tables(problem, criterion, self.times, monitor)
        if self.tables.cells * self.doses.size < _WORTH_THREADS:
            monitor.threads = 1
        # Each thread holds a design's tables, and copies of them while it solves.
        monitor.threads = max(
            1, min(monitor.threads, capacity.TABLE_CELLS // (self.tables.cells * len(self.times.lists)))
        )
        # Merits closer than the solver can tell apart are equal.
        self.tie = criterion.focus_count * max(IMPROVEMENT, 10 * predictor_for(problem).accuracy)
        placement = self.times.placement_of(plan.start)
        combination = self.doses.start if self.doses.allows(self.doses.start) else self.doses.lowest
        self.start = self.scored(combination, self.times.earliest if placement is None else placement)
        self.best = self.start

    def rows(self, combination: Amounts) -> Floats:
        return self.tables.of_design(self.doses.by_arm(combination))

    def merits(self, rows: Floats, placements: Ints) -> Floats:
        merits = np.empty(len(placements))
        score_designs(rows, self.times.slots, self.tables.scoring, np.ascontiguousarray(placements), merits)
        return merits

    def scored(self, combination: Amounts, placement: Ints) -> Candidate:
        return Candidate(float(self.merits(self.rows(combination), placement[None])[0]), combination, placement)

    def random(self, *purpose: object) -> np.random.Generator:
        return np.random.default_rng([self._seed, zlib.crc32(repr(purpose).encode())])

    def is_better(self, new: Candidate, old: Candidate) -> bool:
        """Between equally good designs the one that uses less compound wins."""
        if new.combination == old.combination:
            return new.merit > old.merit + IMPROVEMENT
        if abs(new.merit - old.merit) > self.tie or new.merit < self.start.merit - IMPROVEMENT:
            return new.merit > old.merit
        return (self.doses.total(new.combination), -new.merit) < (self.doses.total(old.combination), -old.merit)

    def offer(self, candidate: Candidate) -> None:
        if self.is_better(candidate, self.best):
            self.best = candidate
            if self._on_best:
                self._on_best(self.best_arms)

    def try_best_times_at(self, combinations: list[Amounts]) -> None:
        """The best times may suit another dosing even better, or equally well with less compound."""
        placement = self.best.placement
        for found in self.monitor.map(lambda combination: self.scored(combination, placement), combinations):
            self.offer(found)

    @property
    def best_arms(self) -> Arms:
        return self.doses.applied(self.times.arms_at(self.best.placement), self.best.combination)
