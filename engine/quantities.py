"""The value and gradient of everything that gets a CV: estimated parameters, then derived quantities."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from engine import exposure
from engine.arrays import Floats, magnitudes
from engine.expressions.derivative import gradient
from engine.expressions.tree import evaluate, names_in
from engine.monitor import Monitor
from engine.problem import EXPOSURES, Problem


@dataclass(frozen=True)
class Quantities:
    """Rows follow `Problem.guess_and_sets`. A quantity that does not exist for a set has the value NaN."""

    values: Floats  # [set, quantity]
    gradients: Floats  # [set, quantity, estimated parameter]


def _exposures(problem: Problem, thetas: Floats) -> dict[str, exposure.WithGradient]:
    wanted = (names_in(*problem.derived.values()) & set(EXPOSURES)) - set(problem.parameters)
    found, monitor = {}, Monitor()
    if wanted & {"Cmax", "Tmax"}:
        found["Cmax"], found["Tmax"] = exposure.peak(problem, thetas, monitor)
    if "AUC" in wanted:
        found["AUC"] = exposure.area(problem, thetas, monitor)
    if "half_life" in wanted:
        found["half_life"] = exposure.half_life(problem, thetas, monitor)
    return {name: result for name, result in found.items() if name in wanted}


@lru_cache(maxsize=8)
@np.errstate(all="ignore")
def quantities_of(problem: Problem) -> Quantities:
    thetas, count = problem.guess_and_sets, len(problem.estimated)
    values = np.empty((len(thetas), len(problem.quantities)))
    gradients = np.zeros((*values.shape, count))
    values[:, :count], gradients[:, :count] = thetas[:, problem.estimated_columns], np.eye(count)
    exposures = _exposures(problem, thetas)
    known = problem.named(thetas) | {name: value for name, (value, _) in exposures.items()}
    for row, tree in enumerate(problem.derived.values(), start=count):
        used = tuple(names_in(tree) & set(exposures))
        values[:, row], *partials = evaluate([tree, *gradient(tree, (*problem.estimated, *used))], known)
        for column, partial in enumerate(partials[:count]):
            gradients[:, row, column] = partial
        for name, partial in zip(used, partials[count:], strict=True):
            gradients[:, row] += np.reshape(partial, (-1, 1)) * exposures[name][1]
    missing = ~((np.abs(values) < 1e100) & (np.abs(gradients) < 1e100).all(axis=2))
    values[missing], gradients[missing] = np.nan, 0
    # Rounding leaves traces where a derivative is truly zero, as that of AUC by ka.
    effects = np.abs(gradients) * magnitudes(values[:, None, :count])
    gradients[effects < 1e-9 * effects.max(axis=2, keepdims=True)] = 0
    return Quantities(values, gradients)
