"""The best mixture of a few designs, by Newton's method on their weights."""

import math
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.kernels.jit import helper
from engine.kernels.scoring import MEAN, RIDGE, Scoring, focus_log_det, invert_factor

MOST_VERTICES = 24


class Mixture(NamedTuple):
    """Designs with weights that sum to 1, and the scratch space to improve those."""

    vertices: Ints
    weights: Floats
    informations: Floats  # [vertex, set, coordinate, coordinate]
    inverses: Floats  # [set, coordinate, coordinate]: L⁻¹ of the mixture
    levels: Floats  # [set]: the mixture's merit
    shares: Floats  # [set]: how much each counts
    square: Floats
    features: Floats  # [entry of the whitened information, vertex]
    curvature: Floats
    vectors: Floats  # [4, vertex]


def mixture_for(rows: Floats, places: int) -> Mixture:
    _, sets, _, size, _ = rows.shape
    return Mixture(
        np.zeros((MOST_VERTICES, places), np.int64),
        np.zeros(MOST_VERTICES),
        np.empty((MOST_VERTICES, sets, size, size)),
        np.zeros((sets, size, size)),
        np.zeros(sets),
        np.zeros(sets),
        np.zeros((size, size)),
        np.zeros((size * size + 1, MOST_VERTICES)),
        np.zeros((MOST_VERTICES, MOST_VERTICES)),
        np.zeros((4, MOST_VERTICES)),
    )


@helper
def factorise(mix: Mixture, scoring: Scoring, weights: Floats) -> None:
    for s in range(mix.levels.size):
        for i in range(mix.square.shape[0]):
            for j in range(i + 1):
                total = 0.0
                for v in range(weights.size):
                    total += weights[v] * mix.informations[v, s, i, j]
                mix.square[i, j] = total
        invert_factor(mix.square, RIDGE, mix.inverses[s])
        mix.levels[s] = focus_log_det(mix.inverses[s], scoring.nuisance)


@helper
def objective(mix: Mixture, scoring: Scoring, sharpness: float) -> float:
    """The mean of the levels, or their soft minimum. Sets `shares` to its derivative by each level."""
    lowest, mean, total = math.inf, 0.0, 0.0
    for level in mix.levels:
        lowest, mean = min(lowest, level), mean + level / mix.levels.size
    for s in range(mix.levels.size):
        mix.shares[s] = 1.0 if scoring.summary == MEAN else math.exp(sharpness * (lowest - mix.levels[s]))
        total += mix.shares[s]
    for s in range(mix.levels.size):
        mix.shares[s] /= total
    return mean if scoring.summary == MEAN else lowest - math.log(total) / sharpness


@helper
def _whitened_features(mix: Mixture, nuisance: int, s: int, count: int, row: Floats) -> int:
    """The focus rows of W = L⁻¹·M·L⁻ᵀ for each vertex, after their trace in feature 0. Returns how many.

    Along a vertex the merit has slope tr W and curvature −‖W‖², both over those rows alone.
    """
    inverse, used = mix.inverses[s], 1
    for v in range(count):
        matrix, used, mix.features[0, v] = mix.informations[v, s], 1, 0.0
        for i in range(nuisance, inverse.shape[0]):
            for b in range(i + 1):
                total = 0.0
                for a in range(i + 1):
                    total += inverse[i, a] * matrix[max(a, b), min(a, b)]
                row[b] = total
            for j in range(i + 1):
                total = 0.0
                for b in range(j + 1):
                    total += row[b] * inverse[j, b]
                mix.features[used, v] = total if i == j else total * math.sqrt(2.0)
                used += 1
            mix.features[0, v] += mix.features[used - 1, v]
    return used


@helper
def _add_outer(matrix: Floats, factor: float, vector: Floats, count: int) -> None:
    for u in range(count):
        scaled = factor * vector[u]
        for v in range(u + 1):
            matrix[u, v] += scaled * vector[v]


@helper
def _newton_target(mix: Mixture, scoring: Scoring, sharpness: float, count: int, target: Floats) -> None:
    """Maximise the quadratic model over the weights, by moving weight between one pair at a time."""
    slope, curvature = mix.vectors[0], mix.curvature
    for u in range(count):
        slope[u], target[u] = 0.0, mix.weights[u]
        for v in range(count):
            curvature[u, v] = 0.0
    for s in range(mix.levels.size):
        if mix.shares[s] < 1e-9:
            continue
        for feature in range(1, _whitened_features(mix, scoring.nuisance, s, count, mix.square[0])):
            _add_outer(curvature, mix.shares[s], mix.features[feature], count)
        for u in range(count):
            slope[u] += mix.shares[s] * mix.features[0, u]
        if scoring.summary != MEAN:
            _add_outer(curvature, sharpness * mix.shares[s], mix.features[0], count)
    if scoring.summary != MEAN:
        _add_outer(curvature, -sharpness, slope, count)
    for _ in range(20 * count):
        up, down = 0, -1
        for u in range(count):
            up = u if slope[u] > slope[up] else up
            down = u if target[u] > 0 and (down < 0 or slope[u] < slope[down]) else down
        if down < 0 or not slope[up] - slope[down] > 1e-7:
            return
        bend = curvature[up, up] + curvature[down, down] - 2 * curvature[max(up, down), min(up, down)]
        moved = min(target[down], (slope[up] - slope[down]) / max(bend, 1e-12))
        target[up] += moved
        target[down] -= moved
        for u in range(count):
            slope[u] -= moved * (curvature[max(u, up), min(u, up)] - curvature[max(u, down), min(u, down)])


@helper
def _step_towards(mix: Mixture, scoring: Scoring, sharpness: float, target: Floats, step: float, least: float) -> bool:
    """Take the step if it lifts the objective above `least`. Either way the factors are those of the step."""
    trial = mix.vectors[2][: target.size]
    for v in range(target.size):
        trial[v] = (1 - step) * mix.weights[v] + step * target[v]
    factorise(mix, scoring, trial)
    if not objective(mix, scoring, sharpness) > least:
        return False
    for v in range(target.size):
        mix.weights[v] = trial[v]
    return True


@helper
def improve(mix: Mixture, scoring: Scoring, sharpness: float, count: int, far: bool) -> None:
    """One step. When `far`, first try a stride to the last vertex: Newton would only double its weight."""
    before, target, newest = objective(mix, scoring, sharpness), mix.vectors[1][:count], mix.vectors[3][:count]
    _newton_target(mix, scoring, sharpness, count, target)
    for v in range(count):
        newest[v] = v == count - 1
    if far and _step_towards(mix, scoring, sharpness, newest, 0.2, before):
        return
    for step in (1.0, 0.6, 0.25, 0.06, 0.01):
        if _step_towards(mix, scoring, sharpness, target, step, before):
            return
    factorise(mix, scoring, mix.weights[:count])
