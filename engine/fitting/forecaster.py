"""The model's predictions of observations."""

from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.fitting.observations import Layout
from engine.models.differences import own_values, predict_treated
from engine.models.predictor import Prediction, predictor_for
from engine.models.tolerance import FULL_TOLERANCE
from engine.runtime.monitor import Monitor
from engine.study.design import Treatment
from engine.study.problem import Problem


class Forecast(NamedTuple):
    values: Floats  # [set, observation]; all NaN for a set that will not solve
    gradients: Floats  # [set, observation, parameter]


class _Treated(NamedTuple):
    """The observations that follow one treatment."""

    treatment: Treatment
    times: Floats  # distinct and ascending
    members: Ints  # into the layout
    readouts: Ints  # of each member
    positions: Ints  # of each member, in `times`


def readouts_of(problem: Problem, layout: Layout) -> Ints:
    """Which of the predictor's readouts each observation is."""
    names = list(problem.system.readouts)
    by_measurement = [names.index(measurement.name) for measurement in problem.measurements]
    return np.array(by_measurement)[layout.measurement]


def predict_or_nan(
    problem: Problem,
    treatment: Treatment,
    thetas: Floats,
    times: Floats,
    monitor: Monitor,
    tolerance: float = FULL_TOLERANCE,
) -> Prediction:
    """Values are NaN for a set that will not solve, or that leaves the group's own undefined."""
    undefined = ~np.isfinite(own_values(problem, treatment.differs, thetas).sum(axis=1))
    thetas = np.where(undefined[:, None], problem.guess, thetas)
    prediction = predict_treated(problem, treatment, thetas, times, monitor, tolerance)
    prediction.values[undefined] = np.nan
    prediction.values[list(prediction.failures)] = np.nan
    return prediction


class Forecaster:
    """Predicts a layout's observations, solving each distinct treatment and time once."""

    def __init__(
        self, problem: Problem, layout: Layout, monitor: Monitor, tolerance: float = FULL_TOLERANCE
    ) -> None:
        self.problem = problem
        self.layout = layout
        self.predictor = predictor_for(problem)
        self._monitor = monitor
        self._tolerance = tolerance
        self._treated = []
        readouts = readouts_of(problem, layout)
        for index in np.unique(layout.treatment):
            treatment = layout.treatments[index]
            members = np.flatnonzero(layout.treatment == index)
            times, positions = np.unique(layout.time[members], return_inverse=True)
            self._treated.append(_Treated(treatment, times, members, readouts[members], positions))

    def __call__(self, thetas: Floats) -> Forecast:
        values = np.empty((len(thetas), len(self.layout)))
        estimated = len(self.problem.estimated)
        gradients = np.empty((*values.shape, estimated))
        for treatment, times, members, readouts, positions in self._treated:
            prediction = predict_or_nan(
                self.problem, treatment, thetas, times, self._monitor, self._tolerance
            )
            values[:, members] = prediction.values[:, readouts, positions]
            by_estimated = prediction.gradients[:, :, :estimated].swapaxes(2, 3)
            gradients[:, members] = by_estimated[:, readouts, positions]
        values[np.isnan(values).any(axis=1)] = np.nan
        return Forecast(values, gradients)

    def at_guess(self) -> Forecast:
        return self(self.problem.guess[None])
