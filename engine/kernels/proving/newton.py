"""Better weights for a mixture, by Newton's method."""

from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.kernels.compiling.jit import helper
from engine.kernels.lanes import (
    LANES,
    LaneArray,
    Lanes,
    aligned_zeros,
    all_equal,
    in_lanes,
    load,
    store,
    total_of,
    where_below,
)
from engine.kernels.proving.factorisation import factorise
from engine.kernels.proving.mixture import MOST_VERTICES, Mixture, objective
from engine.kernels.searching.matrices import fill
from engine.kernels.searching.summary import MEAN, Scoring

_STEP_LENGTHS = (1.0, 0.6, 0.25, 0.06, 0.01)
_STRIDE = 0.2
_NO_VERTEX = -1
_NEGLIGIBLE_SHARE = 1e-9


class NewtonScratch(NamedTuple):
    diagonals: Floats  # [vertex, thing in focus, lane]: see `_whiten_vertex`
    entries: Floats  # [vertex, entry of W, lane]
    row: Floats  # [coordinate, lane]
    slope: Floats  # [vertex]: of the objective
    of_model: Floats  # one model's part of that
    of_sets: Floats  # [vertex, set]: the slope of each set's merit
    of_set: Floats  # [vertex]: of one set's
    curvature: Floats  # [vertex, vertex]: the negative of the objective's
    target: Floats  # [vertex]: the weights to move towards
    trial: Floats  # [vertex]: the weights on the way there


def newton_scratch(mixture: Mixture) -> NewtonScratch:
    batches, blocks, focus_count, size, _ = mixture.probes.shape
    effects = len(mixture.coupling)
    return NewtonScratch(
        diagonals=aligned_zeros(MOST_VERTICES, focus_count, LANES),
        entries=aligned_zeros(MOST_VERTICES, focus_count * (size + blocks * effects), LANES),
        row=aligned_zeros(size, LANES),
        slope=np.zeros(MOST_VERTICES),
        of_model=np.zeros(MOST_VERTICES),
        of_sets=np.zeros((MOST_VERTICES, batches * LANES)),
        of_set=np.zeros(MOST_VERTICES),
        curvature=np.zeros((MOST_VERTICES, MOST_VERTICES)),
        target=np.zeros(MOST_VERTICES),
        trial=np.zeros(MOST_VERTICES),
    )


@helper
def _symmetric(matrix: Floats, i: int, j: int) -> float:
    return matrix[max(i, j), min(i, j)]


@helper
def _whiten_vertex(
    mixture: Mixture, scoring: Scoring, batch: int, vertex: int, scratch: NewtonScratch
) -> int:
    """Store the entries of W = H·M·L⁻ᵀ and the diagonal of H·M·Hᵀ. Returns how many entries.

    Along a vertex the merit's slope is the sum of that diagonal. Its curvature is −2·‖W‖² plus the
    squares of the diagonal, where a determinant counts only the lower triangle of W.
    """
    row = in_lanes(scratch.row)
    entries = in_lanes(scratch.entries)[vertex]
    effects = scoring.effects
    stored = 0
    for probe in range(scratch.diagonals.shape[1]):
        width = row.shape[0] if scoring.one_by_one else scoring.nuisance + probe + 1
        # Each block has columns of its own for its random effects; the others are summed.
        first_shared = stored - effects
        stored += width - effects
        for j in range(effects, width):
            entries[first_shared + j] = all_equal(0.0)
        diagonal = all_equal(0.0)
        for block in range(mixture.inverses.shape[1]):
            inverse = in_lanes(mixture.inverses)[batch, block]
            information = in_lanes(mixture.informations)[vertex, batch, block]
            own_probe = in_lanes(mixture.probes)[batch, block, probe]
            for b in range(width):
                total = all_equal(0.0)
                for a in range(width):
                    total += own_probe[a] * _symmetric(information, a, b)
                row[b] = total
                diagonal += total * own_probe[b]
            for j in range(width):
                entry = all_equal(0.0)
                for b in range(j + 1):
                    entry += row[b] * inverse[j, b]
                if j < effects:
                    entries[stored] = entry
                    stored += 1
                else:
                    entries[first_shared + j] += entry
        in_lanes(scratch.diagonals)[vertex, probe] = diagonal
    return stored


@helper
def _add_outer(matrix: Floats, factor: float, vector: Floats, count: int) -> None:
    for i in range(count):
        scaled = factor * vector[i]
        for j in range(i + 1):
            matrix[i, j] += scaled * vector[j]


@helper
def _dot(first: LaneArray, second: LaneArray, count: int) -> Lanes:
    total = all_equal(0.0)
    for at in range(count):
        total += first[at] * second[at]
    return total


@helper
def _add_batch(
    mixture: Mixture, scoring: Scoring, batch: int, count: int, scratch: NewtonScratch
) -> None:
    """Add its sets' curvature, and leave their slopes in `scratch.of_sets`."""
    shares = load(mixture.shares, batch * LANES)
    if total_of(shares) < _NEGLIGIBLE_SHARE:
        return
    entries = in_lanes(scratch.entries)
    diagonals = in_lanes(scratch.diagonals)
    for vertex in range(count):
        stored = _whiten_vertex(mixture, scoring, batch, vertex, scratch)
        slope = all_equal(0.0)
        for probe in range(diagonals.shape[1]):
            slope += diagonals[vertex, probe]
        store(scratch.of_sets[vertex], batch * LANES, slope)
        for other in range(vertex + 1):
            bend = 2.0 * _dot(entries[vertex], entries[other], stored)
            bend -= _dot(diagonals[vertex], diagonals[other], diagonals.shape[1])
            counted = where_below(shares, _NEGLIGIBLE_SHARE, 0.0, shares * bend)
            scratch.curvature[vertex, other] += total_of(counted)


@helper
def _quadratic_model(
    mixture: Mixture, scoring: Scoring, sharpness: float, count: int, scratch: NewtonScratch
) -> None:
    """Fill the slope and the curvature of the objective in the weights."""
    curvature = scratch.curvature
    fill(scratch.slope, 0.0)
    for vertex in range(count):
        fill(curvature[vertex], 0.0)
    for batch in range(mixture.inverses.shape[0]):
        _add_batch(mixture, scoring, batch, count, scratch)
    for model in range(scoring.weights.size):
        fill(scratch.of_model, 0.0)
        for set_index in range(scoring.first_set[model], scoring.first_set[model + 1]):
            share = mixture.shares[set_index]
            if share < _NEGLIGIBLE_SHARE:
                continue
            for vertex in range(count):
                scratch.of_set[vertex] = scratch.of_sets[vertex, set_index]
                scratch.of_model[vertex] += share * scratch.of_set[vertex]
            if scoring.summary != MEAN:  # a soft minimum bends with the spread of the sets' slopes
                _add_outer(curvature, sharpness * share, scratch.of_set, count)
        if scoring.summary != MEAN:
            _add_outer(curvature, -sharpness / scoring.weights[model], scratch.of_model, count)
        for vertex in range(count):
            scratch.slope[vertex] += scratch.of_model[vertex]


@helper
def _maximise_model(slope: Floats, curvature: Floats, weights: Floats) -> None:
    """Move weight between one pair at a time, from the lowest slope to the highest."""
    for _ in range(20 * weights.size):
        gainer = 0
        loser = _NO_VERTEX
        for vertex in range(weights.size):
            if slope[vertex] > slope[gainer]:
                gainer = vertex
            if weights[vertex] > 0 and (loser == _NO_VERTEX or slope[vertex] < slope[loser]):
                loser = vertex
        if loser == _NO_VERTEX or not slope[gainer] - slope[loser] > 1e-7:
            return
        bend = curvature[gainer, gainer] + curvature[loser, loser]
        bend -= 2 * _symmetric(curvature, gainer, loser)
        moved = min(weights[loser], (slope[gainer] - slope[loser]) / max(bend, 1e-12))
        weights[gainer] += moved
        weights[loser] -= moved
        for vertex in range(weights.size):
            towards = _symmetric(curvature, vertex, gainer) - _symmetric(curvature, vertex, loser)
            slope[vertex] -= moved * towards


@helper
def _take_if_better(
    mixture: Mixture, scoring: Scoring, sharpness: float, trial: Floats, to_beat: float
) -> bool:
    """Either way, the mixture's factors are then those of the `trial` weights."""
    factorise(mixture, scoring, trial)
    if not objective(mixture, scoring, sharpness) > to_beat:
        return False
    for vertex in range(trial.size):
        mixture.weights[vertex] = trial[vertex]
    return True


@helper
def improve_weights(
    mixture: Mixture,
    scoring: Scoring,
    sharpness: float,
    count: int,
    is_far: bool,
    scratch: NewtonScratch,
) -> None:
    """One step. When the best mixture `is_far`, first try a stride towards the last vertex.

    Newton's method would only double that vertex's weight in each step.
    """
    weights = mixture.weights[:count]
    target = scratch.target[:count]
    trial = scratch.trial[:count]
    before = objective(mixture, scoring, sharpness)
    _quadratic_model(mixture, scoring, sharpness, count, scratch)
    for vertex in range(count):
        target[vertex] = weights[vertex]
    _maximise_model(scratch.slope, scratch.curvature, target)
    if is_far:
        for vertex in range(count):
            trial[vertex] = (1 - _STRIDE) * weights[vertex]
        trial[count - 1] += _STRIDE
        if _take_if_better(mixture, scoring, sharpness, trial, before):
            return
    for length in _STEP_LENGTHS:
        for vertex in range(count):
            trial[vertex] = (1 - length) * weights[vertex] + length * target[vertex]
        if _take_if_better(mixture, scoring, sharpness, trial, before):
            return
    factorise(mixture, scoring, weights)
