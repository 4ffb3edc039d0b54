"""Switches in the equations: stopping short of each, and carrying the sensitivities across.

A switch sits where a *gap* g(t, y, θ) is zero. Steps end just before that, in a narrow *band*, and
the solution *hops* across the band along its rates f⁻. The time τ of the crossing moves with the
parameters by ∂τ/∂θ = −(∂g/∂θ)/ġ, so the sensitivities gain (f⁻ − f⁺)·∂τ/∂θ.

That holds whatever the rates do within the band, so a jump and a steep slope need not be told
apart. What lies outside the band is integrated as usual, and cannot be missed: a step ends, and the
next begins, where the slope is steepest.
"""

import math
from typing import NamedTuple

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.kernels.compiling.jit import helper
from engine.kernels.compiling.native_calls import call_native
from engine.kernels.solving.ode_system import (
    AT_END,
    AT_START,
    FIRST_PARAMETER,
    VALUE,
    Functions,
    Workspace,
    move_values,
    rates_at,
)
from engine.kernels.solving.vectors import copy_into

# The rows of a reading: g, ġ, and the size of the terms that cancel in g.
GAP, SPEED, SIZE = range(3)
# What to do about the bands, for now.
STAY, HOP, SLIDING, SPIKE = range(4)

_WIDEST_BAND = 1e-11  # as a share of the size; rounding blurs a slope that is narrower
_NARROWEST_BAND = 1e-14
_LONGEST_HOP = 1e-7  # as a share of the whole time
_SHORTEST_HOP = 1e-13  # as a share of the time so far
_UNDERFLOW = 1e-290
_ROUNDING_SHARE = 1e-7  # times the tolerance, this is some fifty roundings
_BISECTIONS = 50


class Switches(NamedTuple):
    """A model's thresholds, and the scratch space to cross them."""

    read: int  # the address of code that writes a reading, given the rates as v
    read_scales: int  # and of code that writes the size that each state's inputs could give it
    read_shifts: int  # and of code that writes `shifts`
    walls: Bools  # [switch]: poles, which are approached and never crossed
    columns: Ints  # [estimated parameter]: its place among all parameters
    here: Floats  # [row, switch]: the reading at y
    ahead: Floats  # the same at the end of a step or a hop
    shifts: Floats  # [switch, block]: g, then ∂g/∂θ
    delays: Floats  # [switch]: ∂τ/∂θ for one parameter; infinite for those not being crossed
    after: Floats  # [y]: f⁺
    between: Floats  # [y]: the rates at some point within a hop


def switches_of(addresses: list[int], walls: Bools, columns: Ints, work: Workspace) -> Switches:
    read, read_scales, read_shifts = addresses
    _, width = work.y.shape
    count = len(walls)
    return Switches(
        read=read,
        read_scales=read_scales,
        read_shifts=read_shifts,
        walls=walls,
        columns=columns,
        here=np.zeros((SIZE + 1, count)),
        ahead=np.zeros((SIZE + 1, count)),
        shifts=np.zeros((count, width)),
        delays=np.zeros(count),
        after=np.zeros_like(work.y),
        between=np.zeros_like(work.y),
    )


@helper
def read_here(switches: Switches, work: Workspace, t: float) -> None:
    call_native(switches.read, t, work.y, work.theta, work.stages[AT_START], switches.here)


@helper
def allow_for_rounding(switches: Switches, work: Workspace, t: float, least_sizes: Floats) -> None:
    """A switch that is off, as 1 + tanh(x) is, leaves only rounding in a state that is at zero."""
    call_native(switches.read_scales, t, work.y, work.theta, work.y, least_sizes)
    for state in range(work.states):
        scale = least_sizes[state]
        least_sizes[state] = _ROUNDING_SHARE * scale if math.isfinite(scale) else 0.0


@helper
def _band(switches: Switches, switch: int, t: float, horizon: float) -> float:
    """How near zero the gap must come before a hop."""
    speed = abs(switches.here[SPEED, switch])
    size = switches.here[SIZE, switch]
    if not math.isfinite(speed + size) or switches.walls[switch]:
        return 0.0
    band = min(_WIDEST_BAND * size, _LONGEST_HOP * horizon * speed)
    return max(band, _NARROWEST_BAND * size, _SHORTEST_HOP * t * speed, _UNDERFLOW)


@helper
def _is_moving(switches: Switches, switch: int, band: float, horizon: float) -> bool:
    """False for a gap that rests in its band, or drifts through it as slowly as errors do."""
    return 0 < band <= _LONGEST_HOP * horizon * abs(switches.here[SPEED, switch])


@helper
def time_to_switch(switches: Switches, t: float, horizon: float) -> float:
    """Until the first gap is inside its band, at the present speeds.

    A gap that bends away arrives later than that, so no step passes over a dip through zero.
    """
    soonest = math.inf
    for switch in range(switches.walls.size):
        gap = switches.here[GAP, switch]
        speed = switches.here[SPEED, switch]
        band = _band(switches, switch, t, horizon)
        if abs(gap) > band and -math.inf < speed / gap < 0:
            soonest = min(soonest, (abs(gap) - band / 2) / abs(speed))
    return soonest


@helper
def share_before_switch(
    switches: Switches, work: Workspace, t: float, step: float, horizon: float
) -> tuple[float, int]:
    """How much of the step just tried is clear of switches, and which one is in the way."""
    ahead = switches.ahead
    call_native(switches.read, t + step, work.trial, work.theta, work.stages[AT_END], ahead)
    least_share = 1.0
    first_switch = 0
    for switch in range(switches.walls.size):
        start = switches.here[GAP, switch]
        finish = ahead[GAP, switch]
        band = _band(switches, switch, t, horizon)
        if not abs(start) > band:
            continue
        share = 1.0
        mean_speed = (switches.here[SPEED, switch] + ahead[SPEED, switch]) / 2
        if (start > 0 >= finish) or (start < 0 <= finish):
            share = (abs(start) - band / 2) / abs(start - finish)
            share = min(share, 1 - 1e-9) if share > 0.01 else 0.01
        elif abs(start) + abs(finish) < 4 * abs(finish - start - step * mean_speed) < math.inf:
            share = 0.5  # the gap wavers within the step, and may have crossed and come back
        # A gap that leaps over its band in no time does so by rounding.
        is_real = step > _SHORTEST_HOP * t or switches.walls[switch]
        if share < least_share and is_real:
            least_share = share
            first_switch = switch
    return least_share, first_switch


@helper
def _look_ahead(work: Workspace, wait: float) -> None:
    """Put in `point` where the states are after `wait`, at their present rates."""
    copy_into(work.point, work.y)
    move_values(work.point, wait, work.stages[AT_START])


@helper
def _rates_after(functions: Functions, work: Workspace, t: float, wait: float, out: Floats) -> None:
    _look_ahead(work, wait)
    rates_at(functions, work, t + wait, work.point, out)


@helper
def _felt_hop(
    switches: Switches, work: Workspace, t: float, hop: float, horizon: float, switch: int
) -> float:
    """Lengthen a hop that rounding hides from the gap, as in log(1 + x). Zero if all are hidden."""
    rates = work.stages[AT_START]
    while hop <= 3 * _LONGEST_HOP * horizon:
        _look_ahead(work, hop)
        call_native(switches.read, t + hop, work.point, work.theta, rates, switches.ahead)
        if switches.ahead[GAP, switch] != switches.here[GAP, switch]:
            return hop
        hop = max(8 * hop, 1e-20 * horizon)
    return 0.0


@helper
def _onward_speed(
    functions: Functions, switches: Switches, work: Workspace, t: float, wait: float, switch: int
) -> float:
    """The gap's speed under the rates that hold after `wait`, as a share of its present one."""
    _rates_after(functions, work, t, wait, switches.between)
    call_native(switches.read, t, work.y, work.theta, switches.between, switches.ahead)
    return switches.ahead[SPEED, switch] / switches.here[SPEED, switch]


@helper
def _turns_abruptly(
    functions: Functions, switches: Switches, work: Workspace, t: float, hop: float, switch: int
) -> bool:
    """Of a gap that the rates beyond the band drive back: whether they do so by a jump."""
    early = 0.0
    late = hop
    early_speed = 1.0
    late_speed = _onward_speed(functions, switches, work, t, hop, switch)
    whole_change = early_speed - late_speed
    for _ in range(_BISECTIONS):
        middle = (early + late) / 2
        speed = _onward_speed(functions, switches, work, t, middle, switch)
        if speed > 0:
            early = middle
            early_speed = speed
        else:
            late = middle
            late_speed = speed
    # A sign has a third value, or none, exactly at zero: so even a jump may come in two parts.
    return not early_speed - late_speed < 0.25 * whole_change


@helper
def _is_spike(
    functions: Functions, switches: Switches, work: Workspace, t: float, hop: float
) -> bool:
    """Whether a rate towers here over those on both sides, as at a pole. A hop would lose that."""
    _rates_after(functions, work, t, -100 * hop, switches.between)
    _rates_after(functions, work, t, 100 * hop, switches.after)
    for state in range(work.states):
        rate = abs(work.stages[AT_START, state, VALUE])
        beside = abs(switches.between[state, VALUE]) + abs(switches.after[state, VALUE])
        if rate > 10 * beside and rate * hop > 1e-7 * abs(work.y[state, VALUE]):
            return True
    return False


@helper
def plan_hop(
    functions: Functions, switches: Switches, work: Workspace, t: float, horizon: float
) -> tuple[int, int, float]:
    """Whether to cross a band now; with the switch, and the time that the hop takes.

    Where the rates on both sides point at a switch there is no crossing. If they change smoothly,
    the solution settles in between and can be integrated. If they jump, the model does not say
    what happens.
    """
    for switch in range(switches.walls.size):
        gap = switches.here[GAP, switch]
        speed = switches.here[SPEED, switch]
        band = _band(switches, switch, t, horizon)
        if not (abs(gap) <= band and _is_moving(switches, switch, band, horizon)):
            continue
        hop = _felt_hop(switches, work, t, 1.5 * band / abs(speed) - gap / speed, horizon, switch)
        if hop == 0:
            continue
        if _is_spike(functions, switches, work, t, hop):
            return SPIKE, switch, 0.0
        if not _onward_speed(functions, switches, work, t, hop, switch) < 0:
            return HOP, switch, hop
        if _turns_abruptly(functions, switches, work, t, hop, switch):
            return SLIDING, switch, 0.0
    return STAY, 0, 0.0


@helper
def _find_delays(switches: Switches, block: int, t: float, hop: float, horizon: float) -> None:
    for switch in range(switches.walls.size):
        gap = switches.here[GAP, switch]
        speed = switches.here[SPEED, switch]
        band = _band(switches, switch, t, horizon)
        is_crossed = abs(gap) <= band or 0 <= -gap / speed <= hop
        switches.delays[switch] = math.inf
        if is_crossed and _is_moving(switches, switch, band, horizon):
            switches.delays[switch] = -switches.shifts[switch, block] / speed


@helper
def _least_above(values: Floats, bound: float) -> float:
    least = math.inf
    for value in values:
        if bound < value < least:
            least = value
    return least


@helper
def _rates_between(
    functions: Functions,
    switches: Switches,
    work: Workspace,
    t: float,
    block: int,
    change: float,
    wait: float,
) -> None:
    """The rates after `wait`, had the block's parameter been larger by `change`."""
    column = FIRST_PARAMETER + switches.columns[block - 1]
    _look_ahead(work, wait)
    for state in range(work.states):
        work.point[state, VALUE] += change * work.y[state, block]
    usual = work.theta[column]
    work.theta[column] += change
    rates_at(functions, work, t + wait, work.point, switches.between)
    work.theta[column] = usual


@helper
def _add_delayed(
    switches: Switches, work: Workspace, block: int, delay: float, rates: Floats
) -> None:
    """What a block of `trial` gains if `rates` hold for that much longer, in place of f⁺."""
    for state in range(work.states):
        work.trial[state, block] += delay * (rates[state, VALUE] - switches.after[state, VALUE])


@helper
def _add_jump(
    functions: Functions,
    switches: Switches,
    work: Workspace,
    t: float,
    hop: float,
    block: int,
    unit: float,
) -> None:
    """To one block of `trial`.

    Switches that fall together may part when the parameter changes. From one delay to the next,
    the rates are then those with only the earlier switches crossed.
    """
    delay = _least_above(switches.delays, -math.inf)
    _add_delayed(switches, work, block, delay, work.stages[AT_START])
    next_delay = _least_above(switches.delays, delay)
    while next_delay < math.inf:
        interval = next_delay - delay
        change = hop / interval  # this parts the two switches by one hop
        if change * unit < 1e-4:  # else they are one switch, written in two ways
            _rates_between(functions, switches, work, t, block, change, change * next_delay)
            _add_delayed(switches, work, block, interval, switches.between)
        delay = next_delay
        next_delay = _least_above(switches.delays, delay)


@helper
def make_hop(
    functions: Functions,
    switches: Switches,
    work: Workspace,
    units: Floats,
    t: float,
    hop: float,
    horizon: float,
) -> None:
    """Move y across the band."""
    _rates_after(functions, work, t, hop, switches.after)
    copy_into(work.trial, work.point)
    call_native(switches.read_shifts, t, work.y, work.theta, work.y, switches.shifts)
    for block in range(1, work.blocks):
        _find_delays(switches, block, t, hop, horizon)
        _add_jump(functions, switches, work, t, hop, block, units[block])
    copy_into(work.y, work.trial)
