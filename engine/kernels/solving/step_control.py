"""How accurate a step must be, and how long the next may be."""

import math
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.kernels.compiling.jit import helper
from engine.kernels.compiling.native_calls import call_native
from engine.kernels.lanes import (
    LANES,
    aligned_zeros,
    all_equal,
    larger,
    load,
    size_of,
    store,
    total_of,
)
from engine.kernels.solving.ode_system import AT_START, VALUE, Functions, Workspace, update_jacobian

# The methods of `dormand_prince`, `verner` and `rosenbrock`.
INTERPOLATING, HIGH_ORDER, STIFF = range(3)

_DEEPEST_TAIL = 1e-12  # as a share of the peak
_LEAST_GROWTH = 0.2
_MOST_GROWTH = 6.0


class Control(NamedTuple):
    """What decides the step size, and the scratch space for it."""

    tolerance: float
    first_method: int  # after each dose, and until the equations prove stiff
    timed: bool  # the rates depend on t, so something may happen that no error estimate foresees
    floors: Floats  # [readout]: accuracy stays relative at least down to this value
    stop: Ints
    units: Floats  # [block]: 1, then 1/|θ| of each parameter
    peaks: Floats  # [y]: the largest size so far
    least_sizes: Floats  # [state]: accuracy need not stay relative below this
    readout_peaks: Floats  # [readout]
    readouts: Floats  # [readout, block]
    ratios: Floats  # [lane]


def control_of(
    work: Workspace,
    *,
    tolerance: float,
    first_method: int,
    timed: bool,
    floors: Floats,
    stop: bytearray,
) -> Control:
    _, width = work.y.shape
    return Control(
        tolerance=tolerance,
        first_method=first_method,
        timed=timed,
        floors=floors,
        stop=np.frombuffer(stop, np.uint8),
        units=np.zeros(width),
        peaks=aligned_zeros(*work.y.shape),
        least_sizes=np.zeros(work.states),
        readout_peaks=np.zeros(len(floors)),
        readouts=np.zeros((len(floors), width)),
        ratios=np.zeros(LANES),
    )


@helper
def tail_depth(functions: Functions, work: Workspace, control: Control, t: float) -> float:
    """The lowest readout as a share of its peak. A proportional error needs accuracy that deep."""
    call_native(functions.readouts, t, work.y, work.theta, work.y, control.readouts)
    depth = 1.0
    for readout in range(control.floors.size):
        size = abs(control.readouts[readout, VALUE])
        if size > control.readout_peaks[readout]:
            control.readout_peaks[readout] = size
        peak = control.readout_peaks[readout]
        if size < peak < math.inf:
            floor = min(_DEEPEST_TAIL * peak, control.floors[readout])
            depth = min(depth, max(size, floor) / peak)
    return depth


@helper
def error_ratio(
    work: Workspace, control: Control, depth: float, noise: float, is_starting: bool
) -> float:
    """The largest error of the step over what is allowed; NaN if anything is not finite."""
    _, width = work.y.shape
    peak_share = 1e-3 * depth
    worst = all_equal(0.0)
    checksum = all_equal(0.0)
    for state in range(work.states):
        peak = control.peaks[state, VALUE]
        # A state that leaves zero like a fractional power has one relative error at any step size.
        is_excused = is_starting and peak == 0
        state_size = max(abs(work.y[state, VALUE]), abs(work.trial[state, VALUE]))
        state_size += peak_share * peak + control.least_sizes[state] + noise
        for block in range(0, width, LANES):
            at = state * width + block
            error = load(work.error, at)
            trial = load(work.trial, at)
            checksum += error + trial
            own_size = larger(size_of(load(work.y, at)), size_of(trial))
            own_size += peak_share * load(control.peaks, at)
            size = larger(own_size, state_size * load(control.units, block))
            if not is_excused:
                worst = larger(worst, size_of(error) / size)
    if not math.isfinite(total_of(checksum)):
        return math.nan
    store(control.ratios, 0, worst)
    largest = 0.0
    for lane in range(LANES):
        largest = max(largest, control.ratios[lane])
    return largest / control.tolerance


@helper
def note_peaks(work: Workspace, control: Control) -> None:
    for at in range(0, work.y.size, LANES):
        store(control.peaks, at, larger(load(control.peaks, at), size_of(load(work.y, at))))


@helper
def step_growth(ratio: float, method: int) -> float:
    """The factor for the next step, after one with this `error_ratio`."""
    if math.isnan(ratio):
        return _LEAST_GROWTH
    order = 7 if method == HIGH_ORDER else 5
    return min(_MOST_GROWTH, max(_LEAST_GROWTH, 0.9 * (ratio + 1e-10) ** (-1 / order)))


@helper
def rounding_noise(work: Workspace, control: Control) -> float:
    """What equations that cancel may leave in a state, and no step can resolve."""
    noise = 0.0
    for state in range(work.states):
        noise = max(noise, 1e-8 * control.peaks[state, VALUE])
    return noise


@helper
def fastest_state(work: Workspace, control: Control) -> int:
    """The one whose rate is largest for the size that it has had."""
    highest = 0.0
    fastest = 0
    for state in range(work.states):
        pace = abs(work.stages[AT_START, state, VALUE]) / control.peaks[state, VALUE]
        if pace > highest:
            highest = pace
            fastest = state
    return fastest


@helper
def is_stiff(functions: Functions, work: Workspace, t: float, h: float, method: int) -> bool:
    """Whether it is stability that holds the step back.

    Accuracy alone keeps h·λ near 0.2, or near 1 at the high order.
    """
    update_jacobian(functions, work, t)
    fastest = 0.0
    for state in range(work.states):
        fastest = max(fastest, -work.jacobian[state, state])
    return h * fastest > (2 if method == HIGH_ORDER else 1)
