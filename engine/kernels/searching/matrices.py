"""Small symmetric matrices, with one parameter set in each lane.

Eight sets make a *batch*. Only the lower triangles are read or written.
"""

import numpy as np

from engine.arrays import Floats
from engine.kernels.compiling.jit import helper
from engine.kernels.lanes import (
    BLOCK,
    LANES,
    LaneArray,
    Lanes,
    aligned_zeros,
    all_equal,
    block_of,
    larger,
    log_of,
    padded,
    root_of,
)


def in_batches(matrices: Floats) -> Floats:
    """From [set, i, j] to [batch, i, j, lane]. The last set fills the lanes that are left."""
    sets, size, _ = matrices.shape
    of_lanes = np.arange(padded(sets)).clip(max=sets - 1).reshape(-1, LANES)
    batches = aligned_zeros(len(of_lanes), size, size, LANES)
    batches[:] = matrices[of_lanes].transpose(0, 2, 3, 1)
    return batches


def blocked(rows: Floats) -> Floats:
    """From [table, set, measurement, coordinate, candidate] to the order in which kernels read.

    That is [table, set, block of candidates, measurement, coordinate, place in the block].
    """
    tables, sets, measurements, size, candidates = rows.shape
    whole, left = divmod(candidates, BLOCK)
    result = aligned_zeros(tables, sets, whole + bool(left), measurements, size, BLOCK)
    in_whole_blocks = rows[..., : whole * BLOCK].reshape(*rows.shape[:-1], whole, BLOCK)
    result[:, :, :whole] = in_whole_blocks.transpose(0, 1, 4, 2, 3, 5)
    if left:
        result[:, :, whole, ..., :left] = rows[..., -left:]
    return result


@helper
def fill(values: Floats, value: float) -> None:
    for at in range(values.shape[0]):
        values[at] = value


@helper
def clear_lower(matrix: LaneArray) -> None:
    for i in range(matrix.shape[0]):
        for j in range(i + 1):
            matrix[i, j] = all_equal(0.0)


@helper
def copy_lower(target: LaneArray, source: LaneArray) -> None:
    for i in range(target.shape[0]):
        for j in range(i + 1):
            target[i, j] = source[i, j]


@helper
def add_lower(target: LaneArray, weight: float, source: LaneArray) -> None:
    for i in range(target.shape[0]):
        for j in range(i + 1):
            target[i, j] += weight * source[i, j]


@helper
def read_sample(
    table: Floats, measurements: int, candidate: int, batch: int, sample: Floats
) -> None:
    """Into [measurement, coordinate, lane]."""
    block = candidate // BLOCK
    place = candidate % BLOCK
    for lane in range(LANES):
        rows = table[min(batch * LANES + lane, table.shape[0] - 1), block]
        for measurement in range(measurements):
            for i in range(sample.shape[1]):
                sample[measurement, i, lane] = rows[measurement, i, place]


@helper
def add_sample(matrix: LaneArray, sample: LaneArray, measurements: int, animals: float) -> None:
    """Add the information in `sample[measurement, coordinate]`."""
    for measurement in range(measurements):
        for i in range(matrix.shape[0]):
            weighted = animals * sample[measurement, i]
            for j in range(i + 1):
                matrix[i, j] += weighted * sample[measurement, j]


@helper
def eliminate_effects(matrix: LaneArray, effects: int, removed: LaneArray) -> None:
    """Leave the Schur complement of the first `effects` coordinates, and zeros in their place.

    `removed` is raised by what that takes from the diagonal.
    """
    for effect in range(effects):
        reciprocal = 1.0 / larger(matrix[effect, effect], 1.0)  # each animal's prior adds 1 to it
        for i in range(effect + 1, matrix.shape[0]):
            factor = matrix[i, effect] * reciprocal
            removed[i] += factor * matrix[i, effect]
            for j in range(effect + 1, i + 1):
                matrix[i, j] -= factor * matrix[j, effect]
        for i in range(effect, matrix.shape[0]):
            matrix[i, effect] = all_equal(0.0)
        removed[effect] = all_equal(0.0)


@helper
def invert_factor(matrix: LaneArray, ridge: float, inverse: LaneArray) -> None:
    """L⁻¹, where L·Lᵀ = matrix + ridge·diag(matrix). Pivots that fail are made tiny.

    The rows of L itself are kept in the upper triangle of `inverse`, which is otherwise unused.
    """
    least_share = ridge if ridge else 1e-18
    least = 1e-30 if ridge else 1e-280
    for i in range(matrix.shape[0]):
        pivot = matrix[i, i] * (1 + ridge)
        for j in range(i):
            total = matrix[i, j]
            for m in range(j):
                total -= inverse[m, i] * inverse[m, j]
            entry = total * inverse[j, j]
            inverse[j, i] = entry
            pivot -= entry * entry
        inverse[i, i] = 1.0 / root_of(larger(pivot, least_share * matrix[i, i] + least))
        for j in range(i):
            total = all_equal(0.0)
            for m in range(j, i):
                total -= inverse[m, i] * inverse[m, j]
            inverse[i, j] = total * inverse[i, i]


@helper
def variance_of(inverse: LaneArray, coordinate: int) -> Lanes:
    """From L⁻¹: a diagonal entry of the inverse of L·Lᵀ."""
    variance = all_equal(0.0)
    for i in range(coordinate, inverse.shape[0]):
        variance += inverse[i, coordinate] * inverse[i, coordinate]
    return variance


@helper
def focus_log_det(inverse: LaneArray, nuisance: int) -> Lanes:
    """From L⁻¹: the log determinant with the first `nuisance` coordinates eliminated."""
    total = all_equal(0.0)
    for i in range(nuisance, inverse.shape[0]):
        total -= 2.0 * log_of(inverse[i, i])
    return total


@helper
def combine_rows(factors: Floats, lane: int, count: int, rows: LaneArray) -> Lanes:
    """Σ factors[j, lane]·rows[j] over the first `count` coordinates."""
    total = block_of(0.0)
    for j in range(count):
        total += factors[j, lane] * rows[j]
    return total
