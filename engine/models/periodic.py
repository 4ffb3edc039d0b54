"""The steady state under a repeated dose: the y that one interval brings back, y = P(y).

Each round sums what many further intervals would add if P were linear, with Φ its Jacobian:
Δ = Σ (Φ/(1 + 1/m))ᵏ·(P(y) − y). As the stride m grows this becomes Newton's method. Unlike that, it
keeps what the equations conserve and follows the path of real dosing, so it finds no state that
dosing would never reach. The sensitivities have the same Φ, and take the same steps.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from engine.arrays import Bools, Floats, Ints, magnitudes

_ROUNDS = 50
_LONGEST_STRIDE = 1e5
_PROBE = 1e-4  # as a share of a state's peak
_SHORT_MOVE = 0.02  # likewise; after no more than this, Φ need not be probed again
_SETTLED = 1e-6
# The errors of one interval add up over the many that a very slow model needs.
_NEARLY_SETTLED = 1e-4


class Interval(NamedTuple):
    """What one interval makes of some starting points."""

    ends: Floats  # [start, block, state]
    peaks: Floats  # [start, block, state]
    solved: Bools


class SteadyStates(NamedTuple):
    y: Floats  # [set, block, state]
    settled: Bools  # [set]
    restless: Ints  # [set]: the state that was changing most


# It is given the set that each starting point belongs to, and those points.
Advance = Callable[[Ints, Floats], Interval]


def find_steady_states(
    advance: Advance, first: Floats, units: Floats, repeats: Bools
) -> SteadyStates:
    """From `first[set, block, state]`. States that `repeats` leaves out stay as they are there."""
    found = SteadyStates(first.copy(), np.zeros(len(first), bool), np.zeros(len(first), np.int64))
    sets, _, states = first.shape
    active = np.arange(sets)
    jacobians = np.zeros((sets, states, states))  # so the first round is one plain interval
    is_outdated = np.zeros(sets, bool)
    last_change = np.full(sets, np.inf)
    for round_number in range(_ROUNDS):
        y = found.y[active]
        interval = advance(active, y)
        active = active[interval.solved]
        if not len(active):
            break
        y = y[interval.solved]
        interval = Interval(*(part[interval.solved] for part in interval))  # type: ignore[arg-type]
        sizes = np.maximum(interval.peaks, np.abs(y))
        wanted_stride = min(8.0 ** (round_number + 1), _LONGEST_STRIDE)
        if (due := is_outdated[active]).any():
            probed = active[due]
            jacobians[probed] = _probe(advance, probed, y[due], interval.ends[due], sizes[due, 0])
        residuals = (interval.ends - y) * repeats
        step = _step(jacobians[active] * repeats[:, None], residuals, sizes[:, 0], wanted_stride)

        scale = sizes + sizes[:, :1] * units[active, :, None]
        change = (np.abs(step) / np.where(scale > 0, scale, 1)).max(axis=1)
        found.y[active] = _above_zero(y + residuals, step - residuals, sizes[:, 0])
        found.restless[active] = change.argmax(axis=1)
        largest = change.max(axis=1)
        is_closing_in = largest < np.minimum(_SHORT_MOVE, last_change[active] / 2)
        is_outdated[active] = ~is_closing_in | (round_number == 0)
        last_change[active] = largest
        allowed = _SETTLED if round_number < _ROUNDS // 2 else _NEARLY_SETTLED
        # A short stride makes any step look small.
        is_settled = largest * min(_LONGEST_STRIDE / wanted_stride, 100) < allowed
        found.settled[active[is_settled]] = True
        active = active[~is_settled & np.isfinite(change).all(axis=1)]
        if not len(active):
            break
    return found


def _probe(advance: Advance, sets: Ints, y: Floats, ends: Floats, sizes: Floats) -> Floats:
    """Φ, by finite differences. A state that has been zero throughout is not moved."""
    count, _, states = y.shape
    probed = np.repeat(y[:, None], states, axis=1)
    probed[:, :, 0] += _PROBE * sizes[:, :, None] * np.eye(states)
    responses = advance(np.repeat(sets, states), probed.reshape(-1, *y.shape[1:]))
    moved = responses.ends[:, 0].reshape(count, states, states) - ends[:, :1]
    moved[~responses.solved.reshape(count, states)] = 0
    return moved.mT / (_PROBE * magnitudes(sizes)[:, None])


def _step(jacobians: Floats, residuals: Floats, sizes: Floats, wanted_stride: float) -> Floats:
    """Worked out in units of each state's size."""
    sizes = magnitudes(sizes)[:, None]
    jacobians = np.nan_to_num(jacobians * sizes / sizes.mT)
    # A stride longer than a growing mode's own time would lead back to where it grows from.
    growth = np.linalg.eigvals(jacobians).real.max(axis=1) - 1
    damping = np.maximum(1 / wanted_stride, 2 * growth)
    matrices = np.eye(jacobians.shape[1]) - jacobians / (1 + damping[:, None, None])
    return np.linalg.solve(matrices, (residuals / sizes).mT).mT * sizes


def _above_zero(ends: Floats, onward: Floats, sizes: Floats) -> Floats:
    """Go on from where the interval ended, but not so far that a positive state turns negative."""
    states = ends[:, 0]
    overshoots = (states > 0) & (states + onward[:, 0] < -_PROBE * sizes)
    shares = np.divide(0.9 * states, -onward[:, 0], out=np.ones_like(states), where=overshoots)
    return ends + shares.min(axis=1)[:, None, None] * onward
