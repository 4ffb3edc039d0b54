"""One animal's rows for every candidate sample, solved once for each arm and treatment."""

import math
from collections.abc import Collection, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from engine import capacity
from engine.arrays import Floats
from engine.errors import Resource, UnsolvedSet
from engine.kernels.lanes import BLOCK, aligned_zeros, padded
from engine.kernels.searching.matrices import blocked
from engine.models.differences import predict_treated
from engine.models.predictor import Prediction, check_cells
from engine.models.tolerance import FULL_TOLERANCE
from engine.precision.cohorts import sample_rows
from engine.precision.criterion import Criterion, Term
from engine.precision.information import portions, whitened
from engine.runtime.monitor import Monitor
from engine.runtime.sized_cache import SizedCache
from engine.search.option_space import Option
from engine.search.time_space import TimeSpace
from engine.study.design import Differences, Treatment
from engine.study.problem import Problem


class Dosing(NamedTuple):
    arm: int
    treatment: Treatment


def _rows_of(
    term: Term,
    differs: Differences,
    measurements: Collection[str],
    prediction: Prediction,
    monitor: Monitor,
    *,
    terminal: bool,
) -> list[Floats]:
    """For each measurement. A terminal sample is all that its animal gives, so it is whitened."""
    problem = term.problem
    names = [own.name for own in problem.measurements if own.name in measurements]
    rows = [sample_rows(problem, differs, term.thetas, name, prediction) for name in names]
    if not (terminal and problem.varying):
        return rows
    by_visit = np.stack(rows, axis=-1).swapaxes(1, 2)  # [set, time, entry, measurement]
    effects = len(problem.varying)
    for sets in portions(len(by_visit), by_visit[0].size * (1 + effects)):
        monitor.check()
        by_visit[sets] = whitened(by_visit[sets], effects)
    return list(by_visit.transpose(3, 0, 2, 1))


def fill_tables(
    tables: Floats,
    criterion: Criterion,
    treatment: Treatment,
    lists: Sequence[Collection[str]],
    times: Floats,
    monitor: Monitor,
    *,
    terminal: bool,
    tolerance: float = FULL_TOLERANCE,
) -> UnsolvedSet | None:
    """`tables` is [list, set, measurement, coordinate, candidate], all zero so far.

    A serial sample has its random effects as its first coordinates. Returns the first set that
    could not be solved.
    """
    unsolved = None
    predictions: dict[Problem, Prediction] = {}
    for term, sets, coordinates in criterion.placed_terms():
        problem = term.problem
        if problem not in predictions:
            predictions[problem] = predict_treated(
                problem, treatment, term.thetas, times, monitor, tolerance
            )
        prediction = predictions[problem]
        if prediction.failures and not unsolved:
            failed = min(prediction.failures)
            unsolved = problem.unsolved(term.thetas[failed], prediction.failures[failed])
        effects = len(problem.varying)
        for table, measurements in zip(tables, lists, strict=True):
            rows = _rows_of(
                term, treatment.differs, measurements, prediction, monitor, terminal=terminal
            )
            for index, own in enumerate(rows):
                monitor.check()
                target = table[sets, index, :, : len(times)]
                shared = target[:, -criterion.size :]
                np.matmul(term.transforms, own[:, effects:], out=shared[:, coordinates])
                if not terminal:
                    target[:, :effects] = own[:, :effects]
    for table in tables:
        monitor.check()
        undefined = np.isnan(table)
        if undefined.any():  # a time at which a measurement is undefined is worth nothing
            table[..., undefined.any(axis=(0, 1, 2))] = 0
    return unsolved


class RowTables:
    def __init__(
        self, criterion: Criterion, space: TimeSpace, monitor: Monitor, tolerance: float
    ) -> None:
        self._tolerance = tolerance
        self._criterion = criterion
        self._space = space
        self._monitor = monitor
        self._cache: SizedCache[Dosing, Floats] = SizedCache(capacity.TABLE_CELLS, np.size)
        self._joined = lru_cache(maxsize=1)(self._join)
        self.unsolved: dict[Dosing, UnsolvedSet] = {}  # the first set that failed in each

        sets = criterion.set_count
        effects = criterion.effect_count if space.slots.correlated.any() else 0
        columns = padded(len(space.times), BLOCK)
        self._shape = (sets, int(space.slots.measurements.max()), effects + criterion.size, columns)
        self.cells = math.prod(self._shape)  # of one list's table
        problems = [term.problem for term in criterion.terms]
        blocks = max(len(own.system.readouts) * (1 + len(own.differentiated)) for own in problems)
        cells = max(self.cells * len(space.lists), sets * blocks * columns)
        _, measurements, size, _ = self._shape
        rows_gathered = len(space.slots.list_of) * measurements + len(space.slots.animals) * size
        check_cells(max(cells, rows_gathered * size * padded(sets)), Resource.CANDIDATE_CELLS)
        self.scoring = criterion.scoring_after(space.plan.earlier, effects, monitor)

    def of_arm(self, dosing: Dosing) -> Floats:
        """A table for each of its lists."""
        return self._cache.get(dosing, lambda: self._solve(dosing))

    def of_design(self, options: list[Option]) -> Floats:
        return self._joined(tuple(Dosing(option.arm, option.treatment) for option in options))

    def _join(self, dosings: tuple[Dosing, ...]) -> Floats:
        return joined(list(self._monitor.map(self.of_arm, dosings)))

    def _solve(self, dosing: Dosing) -> Floats:
        space = self._space
        lists = [space.lists[index].measurements for index in space.lists_of_arm[dosing.arm]]
        tables = np.zeros((len(lists), *self._shape))
        unsolved = fill_tables(
            tables,
            self._criterion,
            dosing.treatment,
            lists,
            space.times,
            self._monitor,
            terminal=space.plan.start[dosing.arm].terminal,
            tolerance=self._tolerance,
        )
        if unsolved:
            self.unsolved[dosing] = unsolved
        return blocked(tables)


def joined(tables: list[Floats]) -> Floats:
    """One after the other. A single one is not copied."""
    if len(tables) == 1:
        return tables[0]
    return np.concatenate(tables, out=aligned_zeros(sum(map(len, tables)), *tables[0].shape[1:]))
