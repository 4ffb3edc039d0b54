"""The rows of every candidate sample, solved once for each arm and dosing."""

import numpy as np

from engine import capacity
from engine.arrays import Floats
from engine.criterion import Criterion
from engine.information import design_rows, sample_rows
from engine.models.predictor import check_cells, predictor_for
from engine.monitor import Monitor
from engine.problem import Problem
from engine.recent import Recent
from engine.search.dose_space import Amounts
from engine.search.time_space import TimeSpace

# Rows are padded with zeros to whole turns of a vectorised loop; a scalar remainder would cost as much as the rest.
_VECTOR_LOOP = 16


class Tables:
    def __init__(self, problem: Problem, criterion: Criterion, space: TimeSpace, monitor: Monitor) -> None:
        self._problem, self._criterion, self._space, self._monitor = problem, criterion, space, monitor
        self._predictor = predictor_for(problem)
        padded = -(-len(space.times) // _VECTOR_LOOP) * _VECTOR_LOOP
        self._shape = (len(criterion.thetas), int(space.slots.rank.max()), criterion.size, padded)
        self.cells = int(np.prod(self._shape))  # of one list's table
        blocks = len(self._predictor.readouts) * (1 + len(problem.estimated))
        check_cells(max(self.cells * len(space.lists), blocks * self._shape[0] * self._shape[3]), "search.times")
        self.scoring = criterion.scoring(design_rows(problem, criterion.thetas, space.plan.earlier, monitor).rows)
        self._kept: Recent[tuple[int, Amounts], Floats] = Recent(capacity.TABLE_CELLS)
        self.unsolved: dict[tuple[int, Amounts], str] = {}

    def of_arm(self, index: int, option: Amounts) -> Floats:
        """Tables as [list of the arm, set, measurement, coordinate, candidate]."""
        return self._kept.get((index, option), lambda: self._solve(index, option), lambda tables: tables.size)

    def of_design(self, options: list[Amounts]) -> Floats:
        parts = [self.of_arm(index, option) for index, option in enumerate(options)]
        return parts[0] if len(parts) == 1 else np.concatenate(parts)

    def _solve(self, index: int, option: Amounts) -> Floats:
        arm, thetas = self._space.plan.start[index].with_amounts(option), self._criterion.thetas
        schedules = [arm.schedules[s] for a, s in self._space.lists if a == index]
        tables = np.zeros((len(schedules), *self._shape))
        prediction = self._predictor.predict(thetas, arm.doses, self._space.times, self._monitor)
        for failed, reason in sorted(prediction.failures.items())[:1]:
            self.unsolved[index, option] = self._predictor.explain(thetas[failed], reason)
        for table, schedule in zip(tables, schedules, strict=True):
            for m, name in enumerate(schedule.measurements):
                rows = sample_rows(self._problem, thetas, arm, name, prediction)
                np.matmul(self._criterion.transforms, rows, out=table[:, m, :, : len(self._space.times)])
            if np.isnan(table).any():  # a time at which a measurement is undefined is worth nothing
                table[..., np.isnan(table).any(axis=(0, 1, 2))] = 0
        return tables
