"""The predicted gain in merit of every candidate sample at once, over all parameter sets."""

import math
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.kernels.compiling.jit import helper
from engine.kernels.lanes import (
    BLOCK,
    LANES,
    LaneArray,
    aligned_zeros,
    block_of,
    cut_into_blocks,
    in_blocks,
    in_lanes,
    log_of,
    padded,
    smaller,
    store,
)
from engine.kernels.searching.determinants import (
    FactorScratch,
    determinant_factors,
    factor_scratch,
    variance_factors,
)
from engine.kernels.searching.gathering import Tables
from engine.kernels.searching.matrices import invert_factor, variance_of
from engine.kernels.searching.merit import RIDGE, merit_of_inverse
from engine.kernels.searching.slots import Slots
from engine.kernels.searching.summary import MEAN, MEDIAN, WORST, Scoring, summarise_model

# Blocks are taken this many at a time, so that their factors stay in a fast cache.
_STRETCH = 32
_SETS_PER_LOG = 3  # whose factors, each under 1e100, can be multiplied without overflow


class GainScratch(NamedTuple):
    inverses: Floats  # [batch, coordinate, coordinate, lane]: L⁻¹ of the information to be added to
    precisions: Floats  # [batch, coordinate, lane]: of that information
    merits: Floats  # [set]: of that information
    factors: Floats  # [set, candidate of a stretch]: each raises a merit by the logarithm of this
    raised: Floats  # [set]: the merits with one candidate added
    for_factors: FactorScratch


def gain_scratch(slots: Slots, scoring: Scoring) -> GainScratch:
    batches, size, _, _ = scoring.known.shape
    sets = int(scoring.first_set[-1])
    return GainScratch(
        inverses=aligned_zeros(batches, size, size, LANES),
        precisions=np.zeros((batches, size, LANES)),
        merits=np.zeros(batches * LANES),
        factors=aligned_zeros(sets, min(padded(len(slots.near_from), BLOCK), _STRETCH * BLOCK)),
        raised=np.zeros(sets),
        for_factors=factor_scratch(int(slots.measurements.max()), size),
    )


@helper
def _add_mean(factors: LaneArray, weight: float, gains: LaneArray) -> None:
    sets = factors.shape[0]
    for at in range(gains.shape[0]):
        total = block_of(0.0)
        for first in range(0, sets, _SETS_PER_LOG):
            product = block_of(1.0)
            for set_index in range(first, min(first + _SETS_PER_LOG, sets)):
                product *= smaller(factors[set_index, at], 1e100)
            total += log_of(product)
        gains[at] += weight / sets * total


@helper
def _add_worst(
    merits: Floats, factors: LaneArray, weight: float, leads: Floats, gains: LaneArray
) -> None:
    lowest = summarise_model(merits, WORST)
    for set_index in range(merits.size):
        leads[set_index] = math.exp(min(merits[set_index] - lowest, 500.0))
    for at in range(gains.shape[0]):
        least = block_of(math.inf)
        for set_index in range(merits.size):
            least = smaller(least, leads[set_index] * factors[set_index, at])
        gains[at] += weight * log_of(least)


@helper
def _add_median(
    merits: Floats, factors: Floats, weight: float, raised: Floats, gains: Floats
) -> None:
    for at in range(gains.size):
        for set_index in range(merits.size):
            raised[set_index] = merits[set_index] + math.log(factors[set_index, at])
        gains[at] += weight * summarise_model(raised, MEDIAN)


@helper
def _add_summaries(scoring: Scoring, scratch: GainScratch, gains: Floats) -> None:
    for model in range(scoring.weights.size):
        first = scoring.first_set[model]
        end = scoring.first_set[model + 1]
        weight = scoring.weights[model]
        merits = scratch.merits[first:end]
        factors = scratch.factors[first:end]
        raised = scratch.raised[first:end]
        if scoring.summary == MEAN:
            _add_mean(cut_into_blocks(factors), weight, cut_into_blocks(gains))
        elif scoring.summary == WORST:
            _add_worst(merits, cut_into_blocks(factors), weight, raised, cut_into_blocks(gains))
        else:
            _add_median(merits, factors, weight, raised, gains)


@helper
def _invert(information: LaneArray, animals: float, scoring: Scoring, scratch: GainScratch) -> None:
    for batch in range(information.shape[0]):
        inverse = in_lanes(scratch.inverses)[batch]
        invert_factor(information[batch], RIDGE, inverse)
        if scoring.summary != MEAN:
            store(scratch.merits, batch * LANES, merit_of_inverse(inverse, scoring))
        # Weighting L⁻¹ is cheaper than weighting every candidate's rows.
        for i in range(inverse.shape[0]):
            for j in range(i + 1):
                inverse[i, j] *= math.sqrt(animals)
        if scoring.one_by_one:
            for i in range(scoring.nuisance, inverse.shape[0]):
                in_lanes(scratch.precisions)[batch, i] = 1.0 / variance_of(inverse, i)


@helper
def add_gains(
    tables: Tables, own_list: int, information: LaneArray, scratch: GainScratch, gains: Floats
) -> None:
    """Up to a constant, the merit with each candidate of a list added to `information[batch]`."""
    scoring = tables.scoring
    nuisance = scoring.nuisance
    rank = tables.slots.measurements[own_list]
    work = scratch.for_factors
    _invert(information, tables.slots.animals[tables.slots.arm[own_list]], scoring, scratch)
    for first in range(0, gains.size // BLOCK, _STRETCH):
        stretch = gains[first * BLOCK : (first + _STRETCH) * BLOCK]
        for set_index in range(scratch.raised.size):
            batch = set_index // LANES
            lane = set_index % LANES
            rows = in_blocks(tables.rows[own_list, set_index][first:])
            inverse = scratch.inverses[batch]
            factors = cut_into_blocks(scratch.factors[set_index][: stretch.size])
            if scoring.one_by_one:
                precisions = scratch.precisions[batch]
                variance_factors(rows, rank, inverse, precisions, lane, nuisance, work, factors)
            else:
                determinant_factors(rows, rank, inverse, lane, nuisance, work, factors)
        _add_summaries(scoring, scratch, stretch)
