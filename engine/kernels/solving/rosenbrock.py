"""Steinebach's Rosenbrock method Rodas5P: order 5, L-stable, with an embedded order 4."""

import numpy as np

from engine.arrays import Floats
from engine.kernels.compiling.jit import helper
from engine.kernels.solving.ode_system import (
    AT_END,
    AT_START,
    VALUE,
    Functions,
    Workspace,
    below_the_diagonal,
    rates_at,
    tangent_at,
)
from engine.kernels.solving.vectors import add_scaled, combine, copy_into, multiply

_STAGES = 8
_ROUNDING = 1e-15  # as a share of a state
_GAMMA = 0.21193756319429014
_NODES = np.array(
    [0, 0.6358126895828704, 0.4095798393397535, 0.9769306725060716, 0.4288403609558664, 1, 1, 1]
)
_TIME_TERMS = np.array(
    [_GAMMA, -0.42387512638858027, -0.3384627126235924, 1.8046452872882734, 2.325825639765069]
)
# fmt: off
_TO_THE_END = [
    -7.502846399306121, 2.561846144803919, -11.627539656261098, -0.18268767659942256,
    0.030198172008377946,
]
_POSITIONS = below_the_diagonal(
    [3.0],
    [2.849394379747939, 0.45842242204463923],
    [-6.954028509809101, 2.489845061869568, -10.358996098473584],
    [2.8029986275628964, 0.5072464736228206, -0.3988312541770524, -0.04721187230404641],
    _TO_THE_END,
    [*_TO_THE_END, 1],
    [*_TO_THE_END, 1, 1],
)
_COUPLINGS = below_the_diagonal(
    [-14.155112264123755],
    [-17.97296035885952, -2.859693295451294],
    [147.12150275711716, -1.41221402718213, 71.68940251302358],
    [165.43517024871676, -0.4592823456491126, 42.90938336958603, -5.961986721573306],
    [24.854864614690072, -3.0009227002832186, 47.4931110020768, 5.5814197821558125,
     -0.6610691825249471],
    [30.91273214028599, -3.1208243349937974, 77.79954646070892, 34.28646028294783,
     -19.097331116725623, -28.087943162872662],
    [37.80277123390563, -3.2571969029072276, 112.26918849496327, 66.9347231244047,
     -40.06618937091002, -54.66780262877968, -9.48861652309627],
)
# fmt: on


@helper
def _invert(work: Workspace, h: float) -> None:
    """I/(γh) − J, by Gauss-Jordan elimination in place.

    Row swaps would mix states of very different size. None are needed: a poor pivot fails the
    error test, and a smaller step makes the diagonal dominant.
    """
    matrix = work.inverse
    for row in range(work.states):
        for column in range(work.states):
            matrix[row, column] = -work.jacobian[row, column]
        matrix[row, row] += 1 / (_GAMMA * h)
    for pivot in range(work.states):
        reciprocal = 1 / matrix[pivot, pivot]
        matrix[pivot, pivot] = 1.0
        for column in range(work.states):
            matrix[pivot, column] *= reciprocal
        for row in range(work.states):
            factor = matrix[row, pivot]
            if row != pivot and factor != 0:
                matrix[row, pivot] = 0.0
                for column in range(work.states):
                    matrix[row, column] -= factor * matrix[pivot, column]


@helper
def _solve(work: Workspace, right_side: Floats, out: Floats) -> None:
    """The full Jacobian is block triangular with J all along its diagonal.

    So one inverse serves every parameter. The values are solved first, and feed the other blocks.
    """
    for row in range(work.states):
        total = 0.0
        for column in range(work.states):
            total += work.inverse[row, column] * right_side[column, VALUE]
        work.weights[row] = total
    combine(right_side, right_side, 1.0, work.weights, work.tangents, work.states)
    multiply(out, work.inverse, right_side)


@helper
def stiff_step(functions: Functions, work: Workspace, t: float, h: float) -> None:
    """Like `explicit_step`, given the Jacobian at y too."""
    right_side = work.point
    increments = work.increments
    _invert(work, h)
    copy_into(right_side, work.stages[AT_START])
    for stage in range(_STAGES):
        if stage > 0:
            combine(work.trial, work.y, 1.0, _POSITIONS[stage], increments, stage)
            rates_at(functions, work, t + _NODES[stage] * h, work.trial, right_side)
            combine(right_side, right_side, 1 / h, _COUPLINGS[stage], increments, stage)
        if stage < _TIME_TERMS.size:
            add_scaled(right_side, h * _TIME_TERMS[stage], work.tangents[work.states])
        _solve(work, right_side, increments[stage])
    copy_into(work.error, increments[_STAGES - 1])
    add_scaled(work.trial, 1.0, work.error)
    rates_at(functions, work, t + h, work.trial, work.stages[AT_END])


@helper
def drop_rounding(work: Workspace) -> None:
    """From the rates `AT_END`, where a state at rest would seem to be heading for a switch."""
    for state in range(work.states):
        noise = _ROUNDING * abs(work.trial[state, VALUE]) * -work.jacobian[state, state]
        if abs(work.stages[AT_END, state, VALUE]) < noise:
            work.stages[AT_END, state, VALUE] = 0.0


@helper
def has_lost_stiffness(functions: Functions, work: Workspace, t: float, h: float) -> bool:
    """Whether a state that the Jacobian held fast during the step was let go before its end.

    That happens where a solution leaves a steep switch. The error estimate is held just as fast,
    and sees nothing of it.
    """
    for state in range(work.states):
        damping = -work.jacobian[state, state]
        change = work.trial[state, VALUE] - work.y[state, VALUE]
        if h * damping > 1 and abs(change) > _ROUNDING * abs(work.y[state, VALUE]):
            tangent_at(functions, work, t + h, work.trial, state, work.point)
            if -work.point[state, VALUE] < damping / 2:
                return True
    return False
