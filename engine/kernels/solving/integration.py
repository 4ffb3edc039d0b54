"""Adaptive integration of states and sensitivities through a series of doses."""

import math
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.kernels.compiling.jit import helper, kernel
from engine.kernels.solving.dormand_prince import explicit_step
from engine.kernels.solving.dosing import Dosing, give, schedule, start_undosed
from engine.kernels.solving.ode_system import (
    AT_END,
    AT_START,
    FIRST_PARAMETER,
    Functions,
    Workspace,
    clear,
    rates_at,
    update_jacobian,
)
from engine.kernels.solving.rosenbrock import drop_rounding, has_lost_stiffness, stiff_step
from engine.kernels.solving.sampling import Samples, record_until, record_within_step
from engine.kernels.solving.step_control import (
    HIGH_ORDER,
    INTERPOLATING,
    STIFF,
    Control,
    error_ratio,
    fastest_state,
    is_stiff,
    note_peaks,
    rounding_noise,
    step_growth,
    tail_depth,
)
from engine.kernels.solving.switches import (
    HOP,
    SLIDING,
    SPIKE,
    Switches,
    allow_for_rounding,
    make_hop,
    plan_hop,
    read_here,
    share_before_switch,
    time_to_switch,
)
from engine.kernels.solving.undefined import ALL_FINITE, find_undefined, first_undefined, nudge
from engine.kernels.solving.vectors import copy_into, set_zero
from engine.kernels.solving.verner import high_order_step
from engine.study.design import SAME_INSTANT

SOLVED, NOT_FINITE, TOO_MANY_STEPS, NEGATIVE_LAG, STOPPED, CHATTERS, TOO_ABRUPT = range(7)

_NO_SWITCH = -1
_STEPS_BETWEEN_DOSES = 40_000
_MOST_EXPLICIT_STEPS = 10_000
_LEAST_TIMED_STEPS = 2_000
_MOST_FORCED_STEPS = 100
_STEPS_PER_HOP = 300
_MOST_FREE_HOPS = 5_000
_STEPS_WORTH_GOING_STIFF = 300


class Progress(NamedTuple):
    """How far an integration got."""

    status: int
    t: float
    sample: int  # the next one to record
    switch: int  # the one to blame for CHATTERS or TOO_ABRUPT


class Sets(NamedTuple):
    """What differs between the integrations of one call."""

    thetas: Floats  # [set, parameter]
    units: Floats  # [set, block]: 1, then 1/|θ| of each estimated parameter
    durations: Floats  # [set, block, formula]
    starts: Floats  # [set, y] in place of the initial values; or [set, 0, 0]

    def of(self, chosen: slice | Ints) -> "Sets":
        return Sets(*(column[chosen] for column in self))


class Outcomes(NamedTuple):
    """Where each set's integration ended."""

    statuses: Ints
    times: Floats
    culprits: Ints  # the switch for CHATTERS and TOO_ABRUPT, and for other failures a state
    ends: Floats  # [set, y]
    peaks: Floats  # [set, y]

    def of(self, sets: slice) -> "Outcomes":
        """A view, which shares its numbers with the whole."""
        return Outcomes(
            self.statuses[sets],
            self.times[sets],
            self.culprits[sets],
            self.ends[sets],
            self.peaks[sets],
        )


def empty_outcomes(sets: int, states: int, width: int) -> Outcomes:
    return Outcomes(
        statuses=np.zeros(sets, np.int64),
        times=np.zeros(sets),
        culprits=np.zeros(sets, np.int64),
        ends=np.zeros((sets, states, width)),
        peaks=np.zeros((sets, states, width)),
    )


@helper
def _accept(work: Workspace, control: Control) -> None:
    copy_into(work.y, work.trial)
    copy_into(work.stages[AT_START], work.stages[AT_END])
    note_peaks(work, control)


@helper
def _refresh(functions: Functions, work: Workspace, t: float, method: int) -> None:
    """Bring the rates, and the Jacobian if it is in use, up to date with y."""
    rates_at(functions, work, t, work.y, work.stages[AT_START])
    if method == STIFF:
        update_jacobian(functions, work, t)


@helper
def _try_step(functions: Functions, work: Workspace, t: float, step: float, method: int) -> None:
    if method == STIFF:
        stiff_step(functions, work, t, step)
    elif method == HIGH_ORDER:
        high_order_step(functions, work, t, step)
    else:
        explicit_step(functions, work, t, step)


@helper
def _advance(
    functions: Functions,
    work: Workspace,
    control: Control,
    switches: Switches | None,
    start: Progress,
    end: float,
    samples: Samples,
) -> Progress:
    """Integrate up to `end`, recording samples. A hop may carry the time a trifle further."""
    times = samples.times
    horizon = times[-1]
    t = start.t
    sample = record_until(functions, work, control, t, samples, start.sample)
    span = end - t
    longest = horizon / _LEAST_TIMED_STEPS if control.timed else math.inf
    h = span * 4e-3  # the step that the error estimate proposes
    room = math.inf  # the step that the switches allow
    has_moved = True  # since the last attempt
    method = control.first_method
    depth = 1.0
    noise = 0.0
    attempts = 0
    accepted = 0
    forced = 0  # steps taken despite their error, since none can be shorter
    undefined = 0  # attempts that met a value that is not finite
    hops = 0
    last_hop = -math.inf

    _refresh(functions, work, t, method)
    if span > 1e-14 * end and first_undefined(work, work.stages[AT_START]) != ALL_FINITE:
        first_wait = min(end, times[min(sample, times.size - 1)]) - t
        t = nudge(functions, work, t, 1e-10 * first_wait + 1e-14 * t)
        if math.isnan(t):
            return Progress(NOT_FINITE, start.t, sample, _NO_SWITCH)

    while end - t > 1e-14 * end:
        if control.stop[0]:
            return Progress(STOPPED, t, sample, _NO_SWITCH)
        attempts += 1
        # Landing on a sample is free, and so are the steps around a switch.
        effort = attempts - (sample - start.sample) - _STEPS_PER_HOP * min(hops, _MOST_FREE_HOPS)
        if effort > _STEPS_BETWEEN_DOSES:
            # Steps can creep for ever along the edge of where a rate is defined.
            status = NOT_FINITE if undefined > attempts // 10 else TOO_MANY_STEPS
            return Progress(status, t, sample, _NO_SWITCH)
        if effort == _STEPS_BETWEEN_DOSES // 2:
            noise = rounding_noise(work, control)

        if switches is not None and has_moved:
            read_here(switches, work, t)
            action, switch, hop = plan_hop(functions, switches, work, t, horizon)
            if action == SLIDING:
                return Progress(CHATTERS, t, sample, switch)
            if action == SPIKE:
                return Progress(TOO_ABRUPT, t, sample, switch)
            if action == HOP:
                # As with a dose, a sample at the time of a switch comes just before it.
                sample = record_until(functions, work, control, min(t + hop, end), samples, sample)
                make_hop(functions, switches, work, control.units, t, hop, horizon)
                t += hop
                hops += t - last_hop > 1e-5 * span  # those in a flurry earn nothing
                last_hop = t
                _refresh(functions, work, t, method)
                continue
            allow_for_rounding(switches, work, t, control.least_sizes)
            room = time_to_switch(switches, t, horizon)

        # The other methods land on each sample: a stiff interpolant is poor for fast states.
        target = end
        if (method != INTERPOLATING or control.timed) and sample < times.size:
            target = max(t, min(times[sample], end))
        shortest = 1e-15 * t + 1e-30 * span
        h = max(min(h, longest), shortest)
        step = min(h, target - t, max(room, shortest))
        _try_step(functions, work, t, step, method)
        is_first_try = has_moved
        has_moved = False

        if switches is not None:
            if method == STIFF:
                drop_rounding(work)
            share, switch = share_before_switch(switches, work, t, step, horizon)
            if method == STIFF and share == 1 and has_lost_stiffness(functions, work, t, step):
                share = 0.5
            if share < 1 and step > shortest:
                room = step * (share if is_first_try else min(share, 0.5))
                continue
            if share < 1 and switches.walls[switch]:
                return Progress(TOO_ABRUPT, t, sample, switch)

        is_starting = switches is None and step <= 1e-8 * span  # a switch needs such steps too
        ratio = error_ratio(work, control, depth, noise, is_starting)
        growth = step_growth(ratio, method)
        if not ratio <= 1:
            undefined += math.isnan(ratio)
            if step > shortest:
                h = step * growth
                continue
            if math.isnan(ratio):
                return Progress(NOT_FINITE, t, sample, _NO_SWITCH)
            # A sensitivity can start infinitely fast and stay finite; a few steps get past that.
            forced += 1
            if forced > _MOST_FORCED_STEPS:
                return Progress(TOO_MANY_STEPS, t, sample, _NO_SWITCH)

        if method == INTERPOLATING and step > 0:
            sample = record_within_step(functions, work, control, t, step, samples, sample)
        _accept(work, control)
        t = target if step == target - t else t + step
        sample = record_until(functions, work, control, t, samples, sample)
        has_moved = True
        accepted += 1
        if step == h:
            h *= growth

        if method != INTERPOLATING or accepted % 4 == 1:
            depth = tail_depth(functions, work, control, t)
        if method == STIFF:
            update_jacobian(functions, work, t)
        elif accepted % 8 == 0 and end - t > _STEPS_WORTH_GOING_STIFF * h and h < longest:
            is_slow = accepted - _STEPS_PER_HOP * hops > _MOST_EXPLICIT_STEPS
            if is_stiff(functions, work, t, h, method) or is_slow:
                method = STIFF

    sample = record_until(functions, work, control, end * (1 + SAME_INSTANT), samples, sample)
    return Progress(SOLVED, max(t, end), sample, _NO_SWITCH)


@helper
def _solve_set(
    functions: Functions,
    work: Workspace,
    control: Control,
    dosing: Dosing,
    switches: Switches | None,
    durations: Floats,
    samples: Samples,
) -> Progress:
    set_zero(control.peaks)
    clear(control.readout_peaks)
    if not schedule(dosing, durations):
        return Progress(NEGATIVE_LAG, 0.0, 0, _NO_SWITCH)
    progress = Progress(SOLVED, 0.0, 0, _NO_SWITCH)
    for place in range(dosing.order.size + 1):
        end = samples.times[-1]
        if place < dosing.order.size:
            end = min(end, dosing.due[dosing.order[place]])
        if end >= 0:
            progress = _advance(functions, work, control, switches, progress, end, samples)
        if progress.status != SOLVED or progress.sample == samples.times.size:
            break
        give(functions, work, dosing, durations, progress.t, dosing.order[place])
    return progress


@helper
def _culprit(functions: Functions, work: Workspace, control: Control, progress: Progress) -> int:
    """Leaves the states at the failure in `work.point`."""
    copy_into(work.point, work.y)
    if progress.status == CHATTERS or progress.status == TOO_ABRUPT:
        return progress.switch
    if progress.status == NOT_FINITE:
        state = find_undefined(functions, work, progress.t, 1e-3 * progress.t)
        if state != ALL_FINITE:
            return state
    return fastest_state(work, control)


@kernel
def integrate(
    functions: Functions,
    work: Workspace,
    control: Control,
    dosing: Dosing,
    switches: Switches | None,
    sets: Sets,
    times: Floats,
    out: Floats,
    outcomes: Outcomes,
) -> None:
    """Fill `out[set, readout, block, time]` and `outcomes`.

    `times` has one ascending row for all sets, or one for each. With None for `switches`, their
    code is not even compiled.
    """
    for set_index in range(sets.thetas.shape[0]):
        clear(work.theta)
        for parameter in range(sets.thetas.shape[1]):
            work.theta[FIRST_PARAMETER + parameter] = sets.thetas[set_index, parameter]
        for block in range(work.blocks):
            control.units[block] = sets.units[set_index, block]
        start_undosed(functions, work, dosing)
        copy_into(work.y, sets.starts[set_index])
        samples = Samples(times[set_index % times.shape[0]], out[set_index])
        durations = sets.durations[set_index]
        progress = _solve_set(functions, work, control, dosing, switches, durations, samples)
        outcomes.statuses[set_index] = progress.status
        outcomes.times[set_index] = progress.t
        copy_into(outcomes.peaks[set_index], control.peaks)
        copy_into(outcomes.ends[set_index], work.y)
        if progress.status != SOLVED:
            outcomes.culprits[set_index] = _culprit(functions, work, control, progress)
            copy_into(outcomes.ends[set_index], work.point)
