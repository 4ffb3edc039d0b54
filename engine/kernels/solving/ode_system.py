"""What the ODE steppers share.

The solution y is [state, block]. A state's *blocks* are its value, and then its derivative by each
estimated parameter. Zeros pad them to whole lanes, so that one instruction serves many.
"""

from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.kernels.compiling.jit import helper
from engine.kernels.compiling.native_calls import call_native
from engine.kernels.lanes import aligned_zeros, padded

VALUE = 0  # the first block
# The rows of `Workspace.stages` in which a step has the rates at its two ends.
AT_START = 0
AT_END = 6
MOST_STAGES = 10
# The places in `Workspace.theta`, before the parameters, that tell of the latest dose.
LATEST_AMOUNT, LATEST_TIME, FIRST_PARAMETER = range(3)


class Functions(NamedTuple):
    """Addresses of a model's machine code."""

    setup: int  # writes y at time 0, then dose fractions and lags laid out like y
    rates: int  # with v added
    readouts: int
    tangent: int  # the change of the rates along v: a direction of the states, then of time


class Workspace(NamedTuple):
    """One integration's data and scratch space."""

    states: int
    blocks: int  # without the padding
    theta: Floats
    y: Floats
    inflow: Floats  # running infusions, laid out like y
    trial: Floats  # y at the end of the step being tried
    error: Floats  # the estimated error of `trial`
    point: Floats  # y somewhere within the step
    stages: Floats  # [stage, y]: the rates within an explicit step
    increments: Floats  # [stage, y]: the parts of a stiff step, in the room of `stages`
    tangents: Floats  # [state or time, y]: how the rates of the sensitivities change with each
    jacobian: Floats  # [state, state]: how a state's rate changes with each
    inverse: Floats  # [state, state]
    direction: Floats  # [state or time, block]
    weights: Floats  # [state or stage]


def workspace(*, states: int, blocks: int, parameters: int) -> Workspace:
    width = padded(blocks)
    y, inflow, trial, error, point = aligned_zeros(5, states, width)
    stages = aligned_zeros(MOST_STAGES, states, width)
    return Workspace(
        states=states,
        blocks=blocks,
        theta=np.zeros(FIRST_PARAMETER + parameters),
        y=y,
        inflow=inflow,
        trial=trial,
        error=error,
        point=point,
        stages=stages,
        increments=stages[AT_START + 1 :],
        tangents=aligned_zeros(states + 1, states, width),
        jacobian=np.zeros((states, states)),
        inverse=np.zeros((states, states)),
        direction=np.zeros((states + 1, width)),
        weights=np.zeros(max(states, MOST_STAGES)),
    )


def below_the_diagonal(*rows: list[float]) -> Floats:
    """A method's coefficients as [stage, earlier stage]. The first stage has none."""
    return np.array([row + [0] * (len(rows) + 1 - len(row)) for row in ([], *rows)], float)


@helper
def rates_at(functions: Functions, work: Workspace, t: float, y: Floats, out: Floats) -> None:
    call_native(functions.rates, t, y, work.theta, work.inflow, out)


@helper
def tangent_at(
    functions: Functions, work: Workspace, t: float, y: Floats, along: int, out: Floats
) -> None:
    """How the rates change with one state, or with time, which comes after the last."""
    work.direction[along, VALUE] = 1.0
    call_native(functions.tangent, t, y, work.theta, work.direction, out)
    work.direction[along, VALUE] = 0.0


@helper
def update_jacobian(functions: Functions, work: Workspace, t: float) -> None:
    for along in range(work.states + 1):
        tangent_at(functions, work, t, work.y, along, work.tangents[along])
    for along in range(work.states):
        for state in range(work.states):
            work.jacobian[state, along] = work.tangents[along, state, VALUE]
            work.tangents[along, state, VALUE] = 0.0


@helper
def move_values(y: Floats, duration: float, rates: Floats) -> None:
    """Follow the rates in a straight line, and leave the sensitivities as they are."""
    for state in range(y.shape[0]):
        y[state, VALUE] += duration * rates[state, VALUE]


@helper
def clear(values: Floats) -> None:
    for at in range(values.size):
        values[at] = 0.0
