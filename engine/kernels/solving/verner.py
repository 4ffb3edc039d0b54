"""Verner's explicit 7(6) pair, for smooth equations at a tight tolerance."""

import numpy as np

from engine.kernels.compiling.jit import helper
from engine.kernels.solving.ode_system import (
    AT_END,
    MOST_STAGES,
    Functions,
    Workspace,
    below_the_diagonal,
    rates_at,
)
from engine.kernels.solving.vectors import combine, set_zero

_NODES = np.array([0, 0.005, 49 / 450, 49 / 300, 0.4555, 0.6095094489978381, 0.884, 0.925, 1, 1])
# fmt: off
_POSITIONS = below_the_diagonal(
    [0.005],
    [-1.07679012345679, 1.185679012345679],
    [0.04083333333333333, 0, 0.1225],
    [0.6389139236255726, 0, -2.455672638223657, 2.272258714598084],
    [-2.6615773750187572, 0, 10.804513886456137, -8.3539146573962, 0.820487594956657],
    [6.067741434696772, 0, -24.711273635911088, 20.427517930788895, -1.9061579788166472,
     1.006172249242068],
    [12.054670076253203, 0, -49.75478495046899, 41.142888638604674, -4.461760149974004,
     2.042334822239175, -0.09834843665406107],
    [10.138146522881808, 0, -42.6411360317175, 35.76384003992257, -4.3480228403929075,
     2.0098622683770357, 0.3487490460338272, -0.27143900510483127],
    [-45.030072034298676, 0, 187.3272437654589, -154.02882369350186, 18.56465306347536,
     -7.141809679295079, 1.3088085781613787],
)
_WEIGHTS = np.array(
    [0.04715561848627222, 0, 0, 0.25750564298434153, 0.26216653977412624, 0.15216092656738558,
     0.4939969170032485, -0.29430311714032503, 0.08131747232495111]
)
_ERRORS = np.array(
    [0.002547011879931045, 0, 0, -0.00965839487279575, 0.04206470975639691, -0.0666822437469301,
     0.2650097464621281, -0.29430311714032503, 0.08131747232495111, -0.02029518466335628]
)
# fmt: on
# The estimate is of the lower order's error. With this, the result is as accurate as by the other
# methods at the same tolerance.
_OVERSTATED = 5


@helper
def high_order_step(functions: Functions, work: Workspace, t: float, h: float) -> None:
    """Like `explicit_step`, but it leaves nothing to interpolate by."""
    for stage in range(1, MOST_STAGES):
        combine(work.trial, work.y, h, _POSITIONS[stage], work.stages, stage)
        rates_at(functions, work, t + _NODES[stage] * h, work.trial, work.stages[stage])
    combine(work.trial, work.y, h, _WEIGHTS, work.stages, _WEIGHTS.size)
    set_zero(work.error)
    combine(work.error, work.error, h / _OVERSTATED, _ERRORS, work.stages, MOST_STAGES)
    rates_at(functions, work, t + h, work.trial, work.stages[AT_END])
