"""What samples tell about the parameters. Each gives a row r, and the information matrix is Σ r·rᵀ."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.design import Arm, Arms
from engine.models.predictor import Prediction, check_cells, predictor_for
from engine.monitor import Monitor
from engine.noise import likely_below_loq, root_weight
from engine.problem import Problem


@dataclass(frozen=True)
class DesignRows:
    rows: Floats  # [set, parameter, sample]
    failures: dict[int, str]
    below_loq: tuple[tuple[int, str, float], ...]  # arm, measurement and time, judged on the first set


def sample_rows(problem: Problem, thetas: Floats, arm: Arm, name: str, prediction: Prediction) -> Floats:
    """Rows as [set, parameter, time] for one measurement of all the arm's animals."""
    readout = list(problem.system.readouts).index(name)
    weights = root_weight(problem, problem.measurement(name), thetas, prediction.values[:, readout])
    return prediction.gradients[:, readout] * (np.sqrt(arm.animals) * weights)[:, None]


def design_rows(problem: Problem, thetas: Floats, arms: Arms, monitor: Monitor) -> DesignRows:
    samples = sum(len(schedule.times) * len(schedule.measurements) for arm in arms for schedule in arm.schedules)
    check_cells(samples * len(thetas) * len(problem.estimated), "goal.draws")
    predictor = predictor_for(problem)
    blocks: list[Floats] = [np.empty((len(thetas), len(problem.estimated), 0))]
    failures: dict[int, str] = {}
    below_loq: list[tuple[int, str, float]] = []
    for index, arm in enumerate(arms):
        times = np.array(sorted(set(arm.visits)))
        prediction = predictor.predict(thetas, arm.doses, times, monitor)
        failures |= prediction.failures
        for schedule in arm.schedules:
            taken = np.searchsorted(times, sorted(schedule.times))
            for name in schedule.measurements:
                blocks.append(sample_rows(problem, thetas, arm, name, prediction)[..., taken])
                values = prediction.values[0, predictor.readouts.index(name), taken]
                low = likely_below_loq(problem, problem.measurement(name), values)
                below_loq += [(index, name, float(time)) for time in times[taken][np.flatnonzero(low)]]
    return DesignRows(np.concatenate(blocks, axis=2), failures, tuple(below_loq))


def information(rows: Floats) -> Floats:
    return rows @ rows.swapaxes(-1, -2)
