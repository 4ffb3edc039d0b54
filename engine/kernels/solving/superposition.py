"""Linear PK in closed form: the response of each exponential mode, summed over doses."""

import math
from typing import NamedTuple

from engine.arrays import Bools, Floats
from engine.kernels.compiling.jit import helper, kernel
from engine.study.design import SAME_INSTANT

# The rows of the result: the response, and its derivatives.
ROWS = 5
RESPONSE, BY_MODE_RATE, BY_ABSORPTION_RATE, BY_FRACTION, BY_LAG = range(ROWS)
_MOST_OVERLAPPING = 1000.0  # earlier doses not yet in at time 0; any more make the result NaN


class Absorption(NamedTuple):
    """Arrays are [set]."""

    rates: Floats
    fractions: Floats
    lags: Floats


class Doses(NamedTuple):
    """Arrays are [dose]."""

    times: Floats
    amounts: Floats
    durations: Floats
    absorbed: Bools
    earlier_every: Floats  # the interval of endless earlier doses like it; 0 for none


class Response(NamedTuple):
    """Of one mode to one unit of input, with its derivatives."""

    value: float
    by_mode_rate: float
    by_input_rate: float
    by_time: float


@helper
def _convolved(mode_rate: float, input_rate: float, t: float) -> Response:
    """∫₀ᵗ exp(−mode_rate·(t − s))·exp(−input_rate·s) ds, accurate when the rates are equal."""
    slow = min(mode_rate, input_rate)
    fast = max(mode_rate, input_rate)
    x = (fast - slow) * t
    # mean = ∫₀¹ exp(−x·u) du and moment = ∫₀¹ u·exp(−x·u) du
    if x < 0.01:
        mean = 1 - x * (1 / 2 - x * (1 / 6 - x * (1 / 24 - x * (1 / 120 - x / 720))))
        moment = 1 / 2 - x * (1 / 3 - x * (1 / 8 - x * (1 / 30 - x * (1 / 144 - x / 840))))
        extra_decay = 1 - x * mean
    else:
        extra_decay = math.exp(-x)
        mean = (1 - extra_decay) / x
        moment = (mean - extra_decay) / x
    decay = math.exp(-slow * t)
    value = t * decay * mean
    by_fast = -t * t * decay * moment
    by_slow = -t * value - by_fast
    by_time = decay * extra_decay - slow * value
    if mode_rate <= input_rate:
        return Response(value, by_slow, by_fast, by_time)
    return Response(value, by_fast, by_slow, by_time)


@helper
def _direct(mode_rate: float, t: float, duration: float) -> Response:
    """To a bolus or an infusion."""
    if duration == 0:
        value = math.exp(-mode_rate * t)
        return Response(value, -t * value, 0.0, -mode_rate * value)
    since_end = max(t - duration, 0.0)
    filled = _convolved(mode_rate, 0.0, min(t, duration))
    slope = -mode_rate * filled.value if since_end else filled.by_time
    decay = math.exp(-mode_rate * since_end) / duration
    return Response(
        value=filled.value * decay,
        by_mode_rate=(filled.by_mode_rate - since_end * filled.value) * decay,
        by_input_rate=0.0,
        by_time=slope * decay,
    )


@helper
def _difference(left: Response, right: Response, divisor: float) -> Response:
    """left − right/divisor"""
    return Response(
        value=left.value - right.value / divisor,
        by_mode_rate=left.by_mode_rate - right.by_mode_rate / divisor,
        by_input_rate=left.by_input_rate - right.by_input_rate / divisor,
        by_time=left.by_time - right.by_time / divisor,
    )


@helper
def _absorbed(mode_rate: float, absorption_rate: float, t: float, duration: float) -> Response:
    """To a dose into the depot."""
    decaying = _convolved(mode_rate, absorption_rate, t)
    if duration == 0:
        return Response(
            value=absorption_rate * decaying.value,
            by_mode_rate=absorption_rate * decaying.by_mode_rate,
            by_input_rate=decaying.value + absorption_rate * decaying.by_input_rate,
            by_time=absorption_rate * decaying.by_time,
        )
    # Steady input through the depot is steady input less a decaying one. As Laplace transforms,
    # with a the absorption rate, a/(s·(s + a)) = 1/s − 1/(s + a).
    if t > duration:
        decaying = _difference(decaying, _convolved(mode_rate, absorption_rate, t - duration), 1.0)
    return _difference(_direct(mode_rate, t, duration), decaying, duration)


@helper
def _product(constant: Response, response: Response) -> Response:
    """Time does not change the first factor."""
    return Response(
        value=constant.value * response.value,
        by_mode_rate=constant.by_mode_rate * response.value
        + constant.value * response.by_mode_rate,
        by_input_rate=constant.by_input_rate * response.value
        + constant.value * response.by_input_rate,
        by_time=constant.value * response.by_time,
    )


@helper
def _endless(
    mode_rate: float,
    absorption_rate: float,
    is_absorbed: bool,
    t: float,
    duration: float,
    every: float,
) -> Response:
    """To a dose whose input ended `t` ago, and to endless ones before it.

    What the depot and the mode hold as an input ends are geometric series, and decay from there.
    """
    left = -math.expm1(-mode_rate * every)
    mode_series = Response(1 / left, -every * (1 - left) / (left * left), 0.0, 0.0)
    if not is_absorbed:
        return _product(mode_series, _direct(mode_rate, duration + t, duration))
    left = -math.expm1(-absorption_rate * every)
    depot_series = Response(1 / left, 0.0, -every * (1 - left) / (left * left), 0.0)
    one_dose = _direct(absorption_rate, duration, duration)
    in_depot = _product(depot_series, Response(one_dose.value, 0.0, one_dose.by_mode_rate, 0.0))
    carried_over = _product(in_depot, _absorbed(mode_rate, absorption_rate, every, 0.0))
    gained = _difference(
        _absorbed(mode_rate, absorption_rate, duration, duration), carried_over, -1.0
    )
    from_mode = _product(_product(mode_series, gained), _direct(mode_rate, t, 0.0))
    from_depot = _product(in_depot, _absorbed(mode_rate, absorption_rate, t, 0.0))
    return _difference(from_mode, from_depot, -1.0)


@helper
def _add(
    rows: Floats,
    mode: int,
    at: int,
    response: Response,
    amount: float,
    fraction: float,
    is_absorbed: bool,
) -> None:
    entering = amount
    if is_absorbed:
        entering = fraction * amount
        rows[BY_ABSORPTION_RATE, mode, at] += entering * response.by_input_rate
        rows[BY_FRACTION, mode, at] += amount * response.value
        rows[BY_LAG, mode, at] -= entering * response.by_time
    rows[RESPONSE, mode, at] += entering * response.value
    rows[BY_MODE_RATE, mode, at] += entering * response.by_mode_rate


@kernel
def superpose(
    mode_rates: Floats, absorption: Absorption, doses: Doses, times: Floats, out: Floats
) -> None:
    """Add each dose's response into `out[set, row, mode, time]`.

    `times` has one row for all sets, or one for each.
    """
    for set_index in range(mode_rates.shape[0]):
        absorption_rate = absorption.rates[set_index]
        fraction = absorption.fractions[set_index]
        own_times = times[set_index % times.shape[0]]
        rows = out[set_index]
        for dose in range(doses.times.size):
            amount = doses.amounts[dose]
            duration = doses.durations[dose]
            is_absorbed = doses.absorbed[dose]
            every = doses.earlier_every[dose]
            first = doses.times[dose]
            if is_absorbed:
                first += absorption.lags[set_index]
            # Earlier doses count singly until one has ended before time 0; it stands for the rest.
            singles = 1
            if every > 0:
                singles += int(min((first + duration) / every, _MOST_OVERLAPPING))
            for mode in range(mode_rates.shape[1]):
                mode_rate = mode_rates[set_index, mode]
                for earlier in range(singles):
                    start = first - earlier * every
                    for at in range(own_times.size):
                        t = own_times[at] - start
                        if t <= SAME_INSTANT * abs(start):
                            continue
                        if is_absorbed:
                            response = _absorbed(mode_rate, absorption_rate, t, duration)
                        else:
                            response = _direct(mode_rate, t, duration)
                        _add(rows, mode, at, response, amount, fraction, is_absorbed)
                for at in range(own_times.size if every > 0 else 0):
                    t = own_times[at] - (first - singles * every + duration)
                    response = _endless(
                        mode_rate,
                        absorption_rate,
                        is_absorbed,
                        t if t > 0 else math.nan,
                        duration,
                        every,
                    )
                    _add(rows, mode, at, response, amount, fraction, is_absorbed)
