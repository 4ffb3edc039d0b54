"""The explicit Dormand-Prince 5(4) pair, with its interpolant of order 4."""

import numpy as np

from engine.arrays import Floats
from engine.kernels.compiling.jit import helper
from engine.kernels.solving.ode_system import (
    AT_END,
    AT_START,
    Functions,
    Workspace,
    below_the_diagonal,
    rates_at,
)
from engine.kernels.solving.vectors import combine, set_zero

_STAGES = AT_END + 1
_NODES = np.array([0, 1 / 5, 3 / 10, 4 / 5, 8 / 9, 1, 1])
# The last stage is at the solution itself.
_POSITIONS = below_the_diagonal(
    [1 / 5],
    [3 / 40, 9 / 40],
    [44 / 45, -56 / 15, 32 / 9],
    [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729],
    [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656],
    [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
)
_ERRORS = np.array([71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40])
_QUARTIC_TERMS = np.array(
    [
        -12715105075 / 11282082432,
        0,
        87487479700 / 32700410799,
        -10690763975 / 1880347072,
        701980252875 / 199316789632,
        -1453857185 / 822651844,
        69997945 / 29380423,
    ]
)


@helper
def explicit_step(functions: Functions, work: Workspace, t: float, h: float) -> None:
    """From `y` and the rates `AT_START`, fill `trial`, `error` and the rates `AT_END`."""
    for stage in range(1, _STAGES):
        combine(work.trial, work.y, h, _POSITIONS[stage], work.stages, stage)
        rates_at(functions, work, t + _NODES[stage] * h, work.trial, work.stages[stage])
    set_zero(work.error)
    combine(work.error, work.error, h, _ERRORS, work.stages, _STAGES)


@helper
def interpolate(work: Workspace, h: float, share: float, out: Floats) -> None:
    """The solution at `share` of the way through the step just taken.

    It is Hermite's cubic through the two ends, plus a quartic term that is flat at both.
    """
    rest = 1 - share
    weights = work.weights
    for stage in range(_STAGES):
        weights[stage] = share * share * (1 + 2 * rest) * _POSITIONS[AT_END, stage]
        weights[stage] += share * share * rest * rest * _QUARTIC_TERMS[stage]
    weights[AT_START] += share * rest * rest
    weights[AT_END] -= share * share * rest
    combine(out, work.y, h, weights, work.stages, _STAGES)
