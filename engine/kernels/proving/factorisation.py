"""L⁻¹ of a mixture's information, block by block.

A block [[A, Bᵀ], [B, C]] has A = G·Gᵀ and X = B·G⁻ᵀ. The shared coordinates then have the
information S = Σ (C − X·Xᵀ), with T the inverse of its Cholesky factor. The block's columns of L⁻¹
are [[G⁻¹, 0], [−T·X·G⁻¹, T]]. Every block gets the very same T, as the bound requires.
"""

from engine.arrays import Floats
from engine.kernels.compiling.jit import helper
from engine.kernels.lanes import LANES, LaneArray, all_equal, in_lanes, root_of, store
from engine.kernels.proving.mixture import Mixture
from engine.kernels.searching.matrices import add_lower, clear_lower, invert_factor, variance_of
from engine.kernels.searching.merit import RIDGE, merit_of_inverse
from engine.kernels.searching.summary import Scoring


@helper
def _add_schur_complement(
    mixed: LaneArray, inverse: LaneArray, effects: int, shared: LaneArray
) -> None:
    """`invert_factor` has left Xᵀ in the upper triangle of `inverse`."""
    for i in range(effects, mixed.shape[0]):
        for j in range(effects, i + 1):
            entry = mixed[i, j]
            for effect in range(effects):
                entry -= inverse[effect, i] * inverse[effect, j]
            shared[i - effects, j - effects] += entry


@helper
def _write_shared_rows(shared_inverse: LaneArray, coupling: LaneArray, inverse: LaneArray) -> None:
    effects = coupling.shape[0]
    for i in range(shared_inverse.shape[0]):
        for effect in range(effects):
            total = all_equal(0.0)
            for j in range(i + 1):
                total += shared_inverse[i, j] * inverse[effect, effects + j]
            coupling[effect] = total
        for column in range(effects):
            total = all_equal(0.0)
            for effect in range(column, effects):
                total -= coupling[effect] * inverse[effect, column]
            inverse[effects + i, column] = total
        for j in range(i + 1):
            inverse[effects + i, effects + j] = shared_inverse[i, j]


@helper
def _write_probes(inverse: LaneArray, scoring: Scoring, probes: LaneArray) -> None:
    """The rows H of `relaxation`: those of L⁻¹ in focus, or the columns of M⁻¹ at unit variance."""
    for probe in range(probes.shape[0]):
        i = scoring.nuisance + probe
        if not scoring.one_by_one:
            for j in range(i + 1):
                probes[probe, j] = inverse[i, j]
            continue
        scale = 1.0 / root_of(variance_of(inverse, i))
        for j in range(inverse.shape[0]):
            total = all_equal(0.0)
            for m in range(max(i, j), inverse.shape[0]):
                total += inverse[m, i] * inverse[m, j]
            probes[probe, j] = scale * total


@helper
def factorise(mixture: Mixture, scoring: Scoring, weights: Floats) -> None:
    """Bring `inverses`, `probes` and `merits` up to date for these weights."""
    informations = in_lanes(mixture.informations)
    mixed = in_lanes(mixture.mixed)
    shared = in_lanes(mixture.shared)
    shared_inverse = in_lanes(mixture.shared_inverse)
    for batch in range(mixture.inverses.shape[0]):
        inverses = in_lanes(mixture.inverses)[batch]
        blocks = inverses.shape[0]
        clear_lower(shared)
        for block in range(blocks):
            clear_lower(mixed)
            for vertex in range(weights.size):
                add_lower(mixed, weights[vertex], informations[vertex, batch, block])
            invert_factor(mixed, RIDGE, inverses[block])
            if blocks > 1:
                _add_schur_complement(mixed, inverses[block], scoring.effects, shared)
        if blocks > 1:
            invert_factor(shared, RIDGE, shared_inverse)
            for block in range(blocks):
                _write_shared_rows(shared_inverse, in_lanes(mixture.coupling), inverses[block])
        store(mixture.merits, batch * LANES, merit_of_inverse(inverses[0], scoring))
        for block in range(blocks):
            _write_probes(inverses[block], scoring, in_lanes(mixture.probes)[batch, block])
