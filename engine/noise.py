"""The error model, and how much a sample counts under it."""

import numpy as np

from engine.arrays import Floats
from engine.errors import InputError
from engine.expressions.tree import evaluate
from engine.problem import DEFAULT_LOQ, Measurement, Problem


def additive_error(problem: Problem, measurement: Measurement, thetas: Floats) -> Floats:
    """The constant part of the standard deviation, as [set, 1]."""
    (value,) = evaluate([measurement.additive], problem.named(thetas))
    if not np.isfinite(value).all():
        raise InputError.at(f"measure.{measurement.name}.error_abs", "this is not finite for some guesses; change it")
    return np.abs(np.broadcast_to(value, len(thetas)))[:, None]


def standard_deviation(problem: Problem, measurement: Measurement, thetas: Floats, values: Floats) -> Floats:
    """Of an observation of `values[set, time]`."""
    sd = np.sqrt((measurement.proportional * values) ** 2 + additive_error(problem, measurement, thetas) ** 2)
    # A censored error has no floor; this one only keeps a zero prediction from dividing by zero.
    return np.maximum(sd, measurement.loq * (DEFAULT_LOQ if measurement.censored else 1))


def inverse_mills_ratio(z: Floats) -> Floats:
    """φ(z)/Φ(z), accurate far into both tails."""
    from scipy.special import erfcx  # slow to import, and only censored data need it

    return np.sqrt(2 / np.pi) / erfcx(-np.minimum(z, 35) / np.sqrt(2))


def _censored_share(z: Floats) -> Floats:
    """The share of a sample's information that is left when values under z are only known to be so."""
    from scipy.special import ndtr

    z = np.clip(z, -40, 40)
    density = np.exp(-z * z / 2) / np.sqrt(2 * np.pi)
    return np.maximum(ndtr(-z) + density * (z + inverse_mills_ratio(z)), 0)


def root_weight(problem: Problem, measurement: Measurement, thetas: Floats, values: Floats) -> Floats:
    """The factor that turns a sample's gradient g into its row r, whose information is r·rᵀ."""
    sd = standard_deviation(problem, measurement, thetas, values)
    return np.sqrt(_censored_share((measurement.loq - values) / sd)) / sd if measurement.censored else 1 / sd


def likely_below_loq(problem: Problem, measurement: Measurement, values: Floats) -> Floats:
    """Whether, at the guess, the chance of a value under the LOQ is above one in six (one standard deviation)."""
    sd = np.hypot(measurement.proportional * values, additive_error(problem, measurement, problem.guess[None])[0])
    return (values - sd < measurement.loq) & (measurement.loq != DEFAULT_LOQ)
