"""Exchange search: take one sample out, try every candidate in its place, and repeat until nothing helps."""

import math
from typing import NamedTuple

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.kernels.jit import helper, kernel
from engine.kernels.scoring import (
    MEAN,
    PENALTY,
    RIDGE,
    WORST,
    Scoring,
    Slots,
    add_sample,
    copy_lower,
    focus_log_det,
    gather,
    invert_factor,
    mark_allowed,
    merit_of_design,
    merit_of_set,
    summarise,
)

IMPROVEMENT = 1e-9
_BLOCK = 256  # candidates handled together, so that their scratch space stays in the fastest cache
_VERIFIED = 8


class Scratch(NamedTuple):
    others: Floats  # [set, coordinate, coordinate]: information without the slot being moved
    inverses: Floats
    square: Floats
    merits: Floats
    whitened: Floats  # [measurement, block]
    gram: Floats  # [2, measurement², block]
    gains: Floats  # [set, block]
    promise: Floats  # [candidate]
    allowed: Bools


def scratch_for(rows: Floats, candidates: int) -> Scratch:
    _, sets, rank, size, padded = rows.shape
    return Scratch(
        np.zeros((sets, size, size)),
        np.zeros((sets, size, size)),
        np.zeros((2, size, size)),
        np.zeros(sets),
        np.zeros((rank, _BLOCK)),
        np.zeros((2, rank * rank, _BLOCK)),
        np.zeros((sets, _BLOCK)),
        np.zeros(padded),
        np.zeros(candidates, bool),
    )


@helper
def whiten(inverse: Floats, rows: Floats, i: int, first: int, out: Floats) -> None:
    """Coordinate `i` of L⁻¹·r for the candidates from `first` on. `rows` is [coordinate, candidate]."""
    factor, source = inverse[i, i], rows[i][first:]
    for c in range(out.size):
        out[c] = factor * source[c]
    for j in range(0, i - 1, 2):
        factor, source, next_factor, next_source = (
            inverse[i, j],
            rows[j][first:],
            inverse[i, j + 1],
            rows[j + 1][first:],
        )
        for c in range(out.size):
            out[c] += factor * source[c] + next_factor * next_source[c]
    if i % 2:
        factor, source = inverse[i, i - 1], rows[i - 1][first:]
        for c in range(out.size):
            out[c] += factor * source[c]


@helper
def _apply_determinant(gram: Floats, spare: Floats, rank: int, divide: bool, gains: Floats) -> None:
    """Multiply or divide `gains` by det(gram), by elimination across all candidates at once."""
    if rank <= 2:  # PK alone, or PK and PD: nearly every study, and simple enough for one pass
        first, cross, last = gram[0], gram[rank * (rank - 1)], gram[rank * rank - 1]
        for c in range(gains.size):
            value = first[c] if rank == 1 else max(first[c] * last[c] - cross[c] ** 2, first[c])
            gains[c] = 1 / value if divide else gains[c] * value
        return
    for a in range(rank):
        for b in range(a + 1):
            target, source = spare[a * rank + b], gram[a * rank + b]
            for c in range(gains.size):
                target[c] = source[c]
    for a in range(rank):
        pivot = spare[a * rank + a]
        for c in range(gains.size):
            pivot[c] = max(pivot[c], 1.0)
            gains[c] = gains[c] / pivot[c] if divide else gains[c] * pivot[c]
        for b in range(a + 1, rank):
            for d in range(a + 1, b + 1):
                target, left, right = spare[b * rank + d], spare[b * rank + a], spare[d * rank + a]
                for c in range(gains.size):
                    target[c] -= left[c] * right[c] / pivot[c]


@helper
def _gains(rows: Floats, rank: int, inverse: Floats, nuisance: int, first: int, work: Scratch, gains: Floats) -> None:
    """The factor by which each candidate raises one set's determinant.

    With Z = L⁻¹·R it is det(I + ZᵀZ), divided by the same over the nuisance coordinates alone.
    """
    count, gram = gains.size, work.gram[0]
    for c in range(count):
        gains[c] = 1.0
    for a in range(rank):
        for b in range(a + 1):
            entry, start = gram[a * rank + b], 1.0 if a == b else 0.0
            for c in range(count):
                entry[c] = start
    for i in range(inverse.shape[0]):
        if i == nuisance and i > 0:
            _apply_determinant(gram, work.gram[1], rank, True, gains)
        for a in range(rank):
            left = work.whitened[a][:count]
            whiten(inverse, rows[a], i, first, left)
            for b in range(a + 1):
                entry, right = gram[a * rank + b], work.whitened[b]
                for c in range(count):
                    entry[c] += left[c] * right[c]
    _apply_determinant(gram, work.gram[1], rank, False, gains)


@helper
def _summarise_gains(levels: Floats, summary: int, gains: Floats, spare: Floats, promise: Floats) -> None:
    """Combine the sets' merits, level + ln gain, with as few logarithms as possible."""
    count, sets = promise.size, levels.size
    if summary == MEAN:
        for c in range(count):
            promise[c], spare[c] = 0.0, 1.0
        for s in range(sets):
            overflowing, own = 0, gains[s]
            for c in range(count):
                spare[c] *= min(own[c], 1e100)
                overflowing += spare[c] > 1e200
            if overflowing or s == sets - 1:
                for c in range(count):
                    promise[c], spare[c] = promise[c] + math.log(spare[c]) / sets, 1.0
    elif summary == WORST:
        lowest = summarise(levels, summary)
        for c in range(count):
            promise[c] = math.inf
        for s in range(sets):
            factor, own = math.exp(min(levels[s] - lowest, 500.0)), gains[s]
            for c in range(count):
                promise[c] = min(promise[c], factor * own[c])
        for c in range(count):
            promise[c] = math.log(promise[c])


@helper
def _scan(rows: Floats, rank: int, scoring: Scoring, work: Scratch, column: Floats) -> None:
    """Estimate, up to a constant, the merit with each candidate added to `work.others`."""
    levels = work.merits
    for s in range(levels.size):
        invert_factor(work.others[s], RIDGE, work.inverses[s])
        levels[s] = focus_log_det(work.inverses[s], scoring.nuisance)
    for first in range(0, work.promise.size, _BLOCK):
        promise = work.promise[first : first + _BLOCK]
        for s in range(levels.size):
            _gains(rows[s], rank, work.inverses[s], scoring.nuisance, first, work, work.gains[s][: promise.size])
        if scoring.summary in (MEAN, WORST):
            _summarise_gains(levels, scoring.summary, work.gains, work.whitened[0], promise)
            continue
        for c in range(promise.size):
            for s in range(levels.size):
                column[s] = levels[s] + math.log(work.gains[s, c])
            promise[c] = summarise(column, scoring.summary)


@helper
def _move(
    rows: Floats, slots: Slots, scoring: Scoring, design: Ints, slot: int, merit: float, work: Scratch, column: Floats
) -> float:
    """Move one slot to its best candidate, and return the new merit. Estimates are verified exactly."""
    own, rank = rows[slots.owner[slot]], slots.rank[slots.owner[slot]]
    for s in range(work.merits.size):
        gather(rows, slots, scoring, design, slot, s, work.others[s])
    _scan(own, rank, scoring, work, column)
    mark_allowed(slots, design, slot, design.size, work.allowed)
    singular = merit < -PENALTY / (2 * work.merits.size)
    to_beat = -math.inf if singular else work.promise[design[slot]] + IMPROVEMENT
    work.allowed[design[slot]] = False
    for _ in range(_VERIFIED):
        best, highest = -1, to_beat
        for c in range(work.allowed.size):
            if work.allowed[c] and work.promise[c] > highest:
                best, highest = c, work.promise[c]
        if best < 0:
            break
        for s in range(work.merits.size):
            copy_lower(work.square[0], work.others[s])
            add_sample(work.square[0], own[s], rank, best, 1.0)
            work.merits[s] = merit_of_set(work.square[0], scoring.nuisance, work.square[1])
        verified = summarise(work.merits, scoring.summary)
        if verified > merit + (1e-4 if singular else IMPROVEMENT):
            design[slot] = best
            return verified
        work.allowed[best] = False
    return merit


@helper
def _scatter(slots: Slots, design: Ints, slot: int, share: float, reach: int, allowed: Bools) -> None:
    """Move a slot to a random allowed candidate within `reach` places of where it is."""
    mark_allowed(slots, design, slot, design.size, allowed)
    low, high = max(0, design[slot] - reach), min(allowed.size, design[slot] + reach + 1)
    count = 0
    for c in range(low, high):
        count += allowed[c]
    wanted = int(share * count)
    for c in range(low, high):
        wanted -= allowed[c]
        if wanted < 0:
            design[slot] = c
            return


@kernel
def exchange(
    rows: Floats, slots: Slots, scoring: Scoring, design: Ints, shakes: Floats, work: Scratch, stop: Ints
) -> float:
    """Improve the allowed `design` in place, and return its merit.

    Each of `shakes[attempt, slot]` is a random share and a reach. An attempt scatters the best design so far
    by them and climbs from there; with every reach 0 it is a plain climb, with every reach full a restart.
    """
    column, trial = np.empty(rows.shape[1]), np.empty(design.size, np.int64)
    best = merit_of_design(rows, slots, scoring, design, work.square, work.merits)
    for shake in shakes:
        for slot in range(design.size):
            trial[slot] = design[slot]
        for slot in range(design.size):
            if slot >= slots.first_free[slots.owner[slot]] and shake[slot, 1] > 0:
                _scatter(slots, trial, slot, shake[slot, 0], int(shake[slot, 1]), work.allowed)
        merit = merit_of_design(rows, slots, scoring, trial, work.square, work.merits)
        slot, unmoved = int(shake[0, 0] * 7919) % design.size, 0
        for _ in range(100 * design.size):
            if unmoved == design.size or stop[0]:
                break
            unmoved += 1
            if slot >= slots.first_free[slots.owner[slot]]:
                moved = _move(rows, slots, scoring, trial, slot, merit, work, column)
                if moved > merit:
                    merit, unmoved = moved, 1
            slot = (slot + 1) % design.size
        if merit > best + IMPROVEMENT:
            best = merit
            for slot in range(design.size):
                design[slot] = trial[slot]
    return best
