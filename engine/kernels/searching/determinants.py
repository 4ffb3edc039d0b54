"""By what factor each candidate sample raises one set's criterion, for a block of them at once.

With Z = L⁻¹·rows and G = I + ZᵀZ, the determinant of the information rises by det G. The variance
of coordinate i falls by uᵀ·G⁻¹·u, where u = Zᵀ·(column i of L⁻¹).

`rows` is [block, measurement, coordinate]. The set's L⁻¹ is one `lane` of `inverse`.
"""

from typing import NamedTuple

from engine.arrays import Floats
from engine.kernels.compiling.jit import helper
from engine.kernels.lanes import BLOCK, LaneArray, Lanes, aligned_zeros, block_of, in_blocks, larger
from engine.kernels.searching.matrices import combine_rows


class FactorScratch(NamedTuple):
    """Each item is a block."""

    whitened: Floats  # [measurement, coordinate]: Z
    eliminated: Floats  # [measurement, measurement]: G as U·D·Uᵀ, with U·D in its lower triangle
    reciprocals: Floats  # [measurement]: of D
    projected: Floats  # [measurement]: u


def factor_scratch(measurements: int, size: int) -> FactorScratch:
    return FactorScratch(
        whitened=aligned_zeros(measurements, size, BLOCK),
        eliminated=aligned_zeros(measurements, measurements, BLOCK),
        reciprocals=aligned_zeros(measurements, BLOCK),
        projected=aligned_zeros(measurements, BLOCK),
    )


@helper
def _whiten(rows: LaneArray, rank: int, inverse: Floats, lane: int, whitened: LaneArray) -> None:
    for a in range(rank):
        for i in range(inverse.shape[0]):
            whitened[a, i] = combine_rows(inverse[i], lane, i + 1, rows[a])


@helper
def _determinant(rank: int, coordinates: int, scratch: FactorScratch) -> Lanes:
    """Of G over the first `coordinates`, which is left eliminated."""
    whitened = in_blocks(scratch.whitened)
    eliminated = in_blocks(scratch.eliminated)
    reciprocals = in_blocks(scratch.reciprocals)
    determinant = block_of(1.0)
    for a in range(rank):
        for b in range(a + 1):
            entry = block_of(1.0 if a == b else 0.0)
            for i in range(coordinates):
                entry += whitened[a, i] * whitened[b, i]
            for c in range(b):
                entry -= eliminated[a, c] * eliminated[b, c] * reciprocals[c]
            eliminated[a, b] = entry
        pivot = larger(eliminated[a, a], 1.0)
        reciprocals[a] = 1.0 / pivot
        determinant *= pivot
    return determinant


@helper
def _factor_of_one_row(rows: LaneArray, inverse: Floats, lane: int, nuisance: int) -> Lanes:
    """The commonest case, in which G is a number and nothing need be stored."""
    of_nuisance = block_of(1.0)
    for i in range(nuisance):
        whitened = combine_rows(inverse[i], lane, i + 1, rows)
        of_nuisance += whitened * whitened
    of_all = of_nuisance
    for i in range(nuisance, inverse.shape[0]):
        whitened = combine_rows(inverse[i], lane, i + 1, rows)
        of_all += whitened * whitened
    return of_all / of_nuisance if nuisance else of_all


@helper
def determinant_factors(
    rows: LaneArray,
    rank: int,
    inverse: Floats,
    lane: int,
    nuisance: int,
    scratch: FactorScratch,
    factors: LaneArray,
) -> None:
    """det G, divided by the same over the nuisance coordinates alone."""
    for at in range(factors.shape[0]):
        if rank == 1:
            factors[at] = _factor_of_one_row(rows[at, 0], inverse, lane, nuisance)
            continue
        _whiten(rows[at], rank, inverse, lane, in_blocks(scratch.whitened))
        factors[at] = _determinant(rank, inverse.shape[0], scratch)
        if nuisance:
            factors[at] /= _determinant(rank, nuisance, scratch)


@helper
def _fall_in_variance(
    rank: int, inverse: Floats, lane: int, i: int, scratch: FactorScratch
) -> Lanes:
    whitened = in_blocks(scratch.whitened)
    eliminated = in_blocks(scratch.eliminated)
    reciprocals = in_blocks(scratch.reciprocals)
    projected = in_blocks(scratch.projected)
    fall = block_of(0.0)
    for a in range(rank):
        own = block_of(0.0)
        for j in range(i, inverse.shape[0]):
            own += inverse[j, i, lane] * whitened[a, j]
        for b in range(a):
            own -= eliminated[a, b] * projected[b]
        projected[a] = own * reciprocals[a]
        fall += own * projected[a]
    return fall


@helper
def variance_factors(
    rows: LaneArray,
    rank: int,
    inverse: Floats,
    precisions: Floats,
    lane: int,
    nuisance: int,
    scratch: FactorScratch,
    factors: LaneArray,
) -> None:
    """The product, over the coordinates in focus, of each variance over what it would become."""
    for at in range(factors.shape[0]):
        _whiten(rows[at], rank, inverse, lane, in_blocks(scratch.whitened))
        _determinant(rank, inverse.shape[0], scratch)
        left = block_of(1.0)
        for i in range(nuisance, inverse.shape[0]):
            share = 1.0 - precisions[i, lane] * _fall_in_variance(rank, inverse, lane, i, scratch)
            left = larger(left * larger(share, 1e-15), 1e-200)
        factors[at] = 1.0 / left
