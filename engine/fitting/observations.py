"""Observations, and the model's predictions of them."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.design import Regimen
from engine.models.predictor import predictor_for
from engine.monitor import Monitor
from engine.noise import additive_error
from engine.problem import Problem


@dataclass(frozen=True)
class Layout:
    """Where each observation was made. The arrays have one entry for each."""

    regimens: tuple[Regimen, ...]
    regimen: Ints
    measurement: Ints  # index into the problem's measurements
    time: Floats


@dataclass(frozen=True)
class Observations:
    """Arrays are [data set, observation]: many data sets can share one layout."""

    values: Floats  # for a censored observation, the limit that it lies under
    censored: Bools
    counts: Floats  # how often each counts; a bootstrap varies this

    def of(self, sets: Ints) -> "Observations":
        return Observations(self.values[sets], self.censored[sets], self.counts[sets])


class Forecaster:
    """Predicts a layout's observations, solving each distinct dosing and time once."""

    def __init__(self, problem: Problem, layout: Layout, monitor: Monitor) -> None:
        self.problem, self.layout, self.monitor = problem, layout, monitor
        self.predictor = predictor_for(problem)
        readouts = np.array([self.predictor.readouts.index(m.name) for m in problem.measurements])[layout.measurement]
        self.proportional = np.array([m.proportional for m in problem.measurements])[layout.measurement]
        self._parts = []
        for index, doses in enumerate(layout.regimens):
            members = np.flatnonzero(layout.regimen == index)
            times, positions = np.unique(layout.time[members], return_inverse=True)
            self._parts.append((doses, times, members, readouts[members], positions))

    def __call__(self, thetas: Floats) -> tuple[Floats, Floats]:
        """Values as [set, observation], NaN for a set that will not solve; gradients with a last axis."""
        values = np.empty((len(thetas), len(self.layout.time)))
        gradients = np.empty((*values.shape, len(self.problem.estimated)))
        failed = ~np.isfinite(thetas.sum(axis=1))
        thetas = np.where(failed[:, None], self.problem.guess, thetas)
        for doses, times, members, readouts, positions in self._parts:
            prediction = self.predictor.predict(thetas, doses, times, self.monitor)
            values[:, members] = prediction.values[:, readouts, positions]
            gradients[:, members] = prediction.gradients.swapaxes(2, 3)[:, readouts, positions]
            failed[list(prediction.failures)] = True
        values[failed | np.isnan(values).any(axis=1)] = np.nan
        return values, gradients

    def additive(self, thetas: Floats) -> Floats:
        errors = [additive_error(self.problem, measurement, thetas) for measurement in self.problem.measurements]
        return np.concatenate(errors, axis=1)[:, self.layout.measurement]
