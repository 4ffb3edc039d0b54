"""Groups with parameter values of their own, such as a knockout whose CL is CL·ratio."""

from dataclasses import replace

import numpy as np

from engine.arrays import Floats
from engine.expressions.derivative import gradient
from engine.expressions.evaluation import evaluate
from engine.models.predictor import Prediction, predictor_for
from engine.models.tolerance import FULL_TOLERANCE
from engine.runtime.monitor import Monitor
from engine.study.design import Differences, Treatment
from engine.study.problem import Problem


def own_values(problem: Problem, differs: Differences, thetas: Floats) -> Floats:
    """The group's `thetas`. Every expression reads the study's values, never another's result."""
    if not differs:
        return thetas
    own = thetas.copy()
    with np.errstate(all="ignore"):
        values = evaluate([tree for _, tree in differs], problem.named(thetas))
    for (name, _), value in zip(differs, values, strict=True):
        own[:, problem.parameters.index(name)] = value
    return own


def chain_rule(problem: Problem, differs: Differences, thetas: Floats) -> Floats:
    """∂(the group's value)/∂(the study's), as [set, the study's, the group's].

    Both run over `problem.differentiated`.
    """
    names = problem.differentiated
    jacobians = np.tile(np.eye(len(names)), (len(thetas), 1, 1))
    for name, tree in differs:
        with np.errstate(all="ignore"):
            slopes = evaluate(gradient(tree, names), problem.named(thetas))
        for row, slope in enumerate(slopes):
            jacobians[:, row, names.index(name)] = slope
    return jacobians


def predict_treated(
    problem: Problem,
    treatment: Treatment,
    thetas: Floats,
    times: Floats,
    monitor: Monitor,
    tolerance: float = FULL_TOLERANCE,
) -> Prediction:
    """For a typical animal of a group, with gradients by the study's parameters."""
    doses, differs = treatment
    own = own_values(problem, differs, thetas)
    prediction = predictor_for(problem, tolerance=tolerance).predict(own, doses, times, monitor)
    if not differs:
        return prediction
    jacobians = chain_rule(problem, differs, thetas)
    jacobians[list(prediction.failures)] = 0
    return replace(prediction, gradients=jacobians[:, None] @ prediction.gradients)
