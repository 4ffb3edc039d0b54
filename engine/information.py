"""What samples tell about the parameters. Each gives a row r, and the information matrix is Σ r·rᵀ."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from engine import capacity
from engine.arrays import Floats
from engine.design import Arm, Arms
from engine.models.predictor import Prediction, check_cells, predictor_for
from engine.monitor import Monitor
from engine.noise import likely_below_loq, root_weight
from engine.problem import Problem
from engine.recent import Recent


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


def _arm_rows(problem: Problem, thetas: Floats, arm: Arm, monitor: Monitor) -> DesignRows:
    predictor, times = predictor_for(problem), np.array(sorted(set(arm.visits)))
    prediction = predictor.predict(thetas, arm.doses, times, monitor)
    blocks: list[Floats] = [np.empty((len(thetas), len(problem.estimated), 0))]
    below_loq: list[tuple[int, str, float]] = []
    failures = dict(prediction.failures)
    for schedule in arm.schedules:
        taken = np.searchsorted(times, sorted(schedule.times))
        for name in schedule.measurements:
            blocks.append(sample_rows(problem, thetas, arm, name, prediction)[..., taken])
            for index, sample in np.argwhere(np.isnan(blocks[-1][:, 0]))[::-1].tolist():
                failures[index] = f"{name} is not a finite number at time {times[taken[sample]]:g}"
            values = prediction.values[0, predictor.readouts.index(name), taken]
            low = likely_below_loq(problem, problem.measurement(name), values)
            below_loq += [(0, name, float(time)) for time in times[taken][np.flatnonzero(low)]]
    rows = np.concatenate(blocks, axis=2)
    rows[list(failures)] = 0
    return DesignRows(rows, failures, tuple(below_loq))


# An edit changes one arm, and an experiment already run belongs to every design, so most arms come round again.
_recent_arms: Recent[tuple[Problem, bytes, Arm], DesignRows] = Recent(capacity.TABLE_CELLS // 10)


def design_rows(problem: Problem, thetas: Floats, arms: Arms, monitor: Monitor) -> DesignRows:
    samples = sum(len(schedule.times) * len(schedule.measurements) for arm in arms for schedule in arm.schedules)
    check_cells(samples * len(thetas) * len(problem.estimated), "goal.draws")
    parts = [
        _recent_arms.get((problem, thetas.tobytes(), arm), partial(_arm_rows, problem, thetas, arm, monitor), _size)
        for arm in arms
    ]
    return DesignRows(
        np.concatenate([np.empty((len(thetas), len(problem.estimated), 0)), *(part.rows for part in parts)], axis=2),
        {index: reason for part in parts for index, reason in part.failures.items()},
        tuple((arm, name, time) for arm, part in enumerate(parts) for _, name, time in part.below_loq),
    )


def _size(part: DesignRows) -> int:
    return part.rows.size + 5_000  # each entry also keeps its problem alive


def information(rows: Floats) -> Floats:
    return rows @ rows.swapaxes(-1, -2)
