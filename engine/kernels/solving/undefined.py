"""Rates that are not finite: getting past a single such instant, or finding which rate it is."""

import math

from engine.arrays import Floats
from engine.kernels.compiling.jit import helper
from engine.kernels.solving.ode_system import AT_START, Functions, Workspace, rates_at
from engine.kernels.solving.vectors import copy_into

ALL_FINITE = -1
_NUDGES = 8
_PROBES = 60
_FIRST_PROBE = 2.0**-_PROBES
# Rates that shrink faster than this as the time doubles may have no finite integral.
_FASTEST_FALL = 1.3


@helper
def first_undefined(work: Workspace, rates: Floats) -> int:
    """A state. One whose own rate is undefined comes before one with such a sensitivity."""
    for block in range(work.blocks):
        for state in range(work.states):
            if not math.isfinite(rates[state, block]):
                return state
    return ALL_FINITE


@helper
def _follow_finite_rates(work: Workspace, y: Floats, rates: Floats, duration: float) -> None:
    for state in range(work.states):
        for block in range(work.blocks):
            if math.isfinite(rates[state, block]):
                y[state, block] += duration * rates[state, block]


@helper
def nudge(functions: Functions, work: Workspace, t: float, duration: float) -> float:
    """Leave an instant at which a rate is undefined, as C/abs(C) is when absorption starts.

    Returns the new time. If the rate stays undefined or is unbounded there, that is NaN and y is
    as it was.
    """
    rates = work.stages[AT_START]
    at_first = work.stages[1]
    previous = work.stages[2]
    copy_into(at_first, rates)
    copy_into(work.trial, work.y)
    for _ in range(_NUDGES):
        copy_into(previous, rates)
        _follow_finite_rates(work, work.trial, rates, duration)
        t += duration
        duration *= 2
        rates_at(functions, work, t, work.trial, rates)
        is_bounded = first_undefined(work, rates) == ALL_FINITE
        for state in range(work.states):
            for block in range(work.blocks):
                if not math.isfinite(at_first[state, block]):
                    allowed = _FASTEST_FALL * abs(rates[state, block])
                    is_bounded &= abs(previous[state, block]) <= allowed
        if is_bounded:
            copy_into(work.y, work.trial)
            return t
    return math.nan


@helper
def find_undefined(functions: Functions, work: Workspace, t: float, longest: float) -> int:
    """The state whose rate is the first to fail just ahead of y. `point` is left at that place."""
    rates = work.stages[AT_START]
    probed = work.stages[1]
    rates_at(functions, work, t, work.y, rates)
    copy_into(work.point, work.y)
    copy_into(probed, rates)
    wait = longest * _FIRST_PROBE
    for _ in range(_PROBES):
        state = first_undefined(work, probed)
        if state != ALL_FINITE:
            return state
        wait *= 2
        copy_into(work.point, work.y)
        _follow_finite_rates(work, work.point, rates, wait)
        rates_at(functions, work, t + wait, work.point, probed)
    return ALL_FINITE
