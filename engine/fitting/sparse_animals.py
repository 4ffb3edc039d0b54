"""Predictions for animals that gave too few samples to show their own parameters.

A model made linear around such an animal's best-fitting effects gives its values weights that
depend on them, and biases the fit by tens of percent. The animal is instead described by the
straight line in η that is best over the whole population, on the scale that evens out the error:

    u = asinh(f / bend) ≈ mean of u + (mean of ∂u/∂η)·η

The means are taken over a few model animals, which all real animals of one dosing share.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from engine.arrays import Bools, Floats
from engine.fitting.forecaster import Forecast, Forecaster
from engine.fitting.herd import Herd, own_parameters, varying_gradients
from engine.fitting.residuals import Spread

_HUGE = 1e50


class Line(NamedTuple):
    """How u varies between animals. Like a weight, it is held while a fit moves."""

    loadings: Floats  # [data set, observation, varying parameter]
    scatter: Floats  # [data set, observation]: the standard deviation of u around the line


class Averaged(NamedTuple):
    values: Floats
    gradients: Floats  # as `Herd.forecast` has them
    line: Line


def _model_animals(effects: int) -> Floats:
    """η/ω as [model animal, effect], with the moments of normal ones up to the third."""
    return np.sqrt(effects) * np.vstack([np.eye(effects), -np.eye(effects)])


class SparseAnimals:
    """Its arrays cover only the herd's `observations` that are of such animals."""

    def __init__(self, herd: Herd, spread: Spread) -> None:
        problem = herd.problem
        self.observations = np.flatnonzero(np.repeat(herd.is_sparse, herd.slots))
        self._problem = problem
        self._animals = self.observations // herd.slots
        self._columns = problem.varying_columns
        self._varying = varying_gradients(problem)
        self._model_animals = _model_animals(len(problem.varying))
        by_all = replace(problem, estimated=problem.differentiated)
        self._forecaster = Forecaster(
            by_all, herd.layout.only(self.observations), herd.monitor, herd.tolerance
        )
        # The value at which the error turns from constant to proportional.
        ones = np.ones((1, len(herd.layout)))
        share = spread(problem.guess[None], _HUGE * ones) / _HUGE
        self._bend = (spread(problem.guess[None], 0 * ones) / share)[0, self.observations]

    def sd_around(self, line: Line, values: Floats) -> Floats:
        """The scatter that the line leaves out, which adds to the error of `values`."""
        return line.scatter * np.hypot(values, self._bend)

    @np.errstate(all="ignore")
    def forecast(
        self, thetas: Floats, omegas: Floats, effects: Floats, line: Line | None = None
    ) -> Averaged:
        """Without a `line`, the one that suits `thetas` is found."""
        model_effects = omegas[:, None] * self._model_animals
        evened, slopes = self._evened_forecast(thetas, model_effects)
        solved = np.isfinite(evened + slopes.sum(axis=3))
        mean = _mean_where(solved, evened)
        by_typical = _mean_where(solved[..., None], slopes)
        if line is None:
            loadings = by_typical[..., self._varying] * thetas[:, None, self._columns]
            off_line = evened - mean[:, None] - model_effects @ loadings.mT
            line = Line(loadings, scatter=np.sqrt(_mean_where(solved, off_line**2)))

        own_effects = effects[:, self._animals]
        on_line = mean + (line.loadings * own_effects).sum(axis=2)
        gradients = by_typical * (self._bend * np.cosh(on_line))[..., None]
        gradients[..., self._varying] /= np.exp(own_effects)
        return Averaged(self._bend * np.sinh(on_line), gradients, line)

    def _evened_forecast(self, thetas: Floats, model_effects: Floats) -> Forecast:
        """u as [data set, model animal, observation], with its gradients by the typical values."""
        own = own_parameters(self._problem, thetas, model_effects)
        forecast = self._forecaster(own.reshape(-1, thetas.shape[1]))
        values = forecast.values.reshape(*own.shape[:2], len(self.observations))
        gradients = forecast.gradients.reshape(*values.shape, len(self._problem.differentiated))
        gradients /= np.hypot(values, self._bend)[..., None]
        gradients[..., self._varying] *= np.exp(model_effects)[:, :, None]
        return Forecast(np.arcsinh(values / self._bend), gradients)


def _mean_where(solved: Bools, values: Floats) -> Floats:
    """Over the model animals."""
    return np.where(solved, values, 0).sum(axis=1) / solved.sum(axis=1)
