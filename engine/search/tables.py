"""The rows of every candidate sample, solved once for each arm and dosing."""

import threading
from collections import OrderedDict

import numpy as np

from engine import capacity
from engine.arrays import Floats
from engine.criterion import Criterion
from engine.information import design_rows, sample_rows
from engine.models.predictor import check_cells, predictor_for
from engine.monitor import Monitor
from engine.problem import Problem
from engine.search.dose_space import Amounts
from engine.search.time_space import TimeSpace


class Tables:
    def __init__(self, problem: Problem, criterion: Criterion, space: TimeSpace, monitor: Monitor) -> None:
        self._problem, self._criterion, self._space, self._monitor = problem, criterion, space, monitor
        self._predictor = predictor_for(problem)
        self._shape = (len(criterion.thetas), int(space.slots.rank.max()), criterion.size, len(space.times))
        self.cells = int(np.prod(self._shape))  # of one list's table
        blocks = len(self._predictor.readouts) * (1 + len(problem.estimated))
        check_cells(max(self.cells * len(space.lists), blocks * self._shape[0] * self._shape[3]), "search.times")
        self.scoring = criterion.scoring(design_rows(problem, criterion.thetas, space.plan.earlier, monitor).rows)
        self._kept: OrderedDict[tuple[int, Amounts], Floats] = OrderedDict()
        self._lock = threading.Lock()
        self.unsolved: dict[tuple[int, Amounts], str] = {}

    def of_arm(self, index: int, option: Amounts) -> Floats:
        """Tables as [list of the arm, set, measurement, coordinate, candidate]."""
        with self._lock:
            if (index, option) in self._kept:
                self._kept.move_to_end((index, option))
                return self._kept[index, option]
        tables = self._solve(index, option)
        with self._lock:
            self._kept[index, option] = tables
            while len(self._kept) > len(self._space.plan.start) + capacity.TABLE_CELLS // max(tables.size, self.cells):
                self._kept.popitem(last=False)
        return tables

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
                np.matmul(self._criterion.transforms, rows, out=table[:, m])
        return tables
