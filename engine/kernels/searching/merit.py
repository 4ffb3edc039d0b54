"""The merit of information, and of designs."""

import math
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.kernels.compiling.jit import helper, kernel
from engine.kernels.lanes import (
    LANES,
    LaneArray,
    Lanes,
    aligned_zeros,
    all_equal,
    in_lanes,
    log_of,
    store,
    total_of,
    where_below,
)
from engine.kernels.searching.gathering import NO_SLOT, Gathered, Tables, gather, nothing_gathered
from engine.kernels.searching.matrices import focus_log_det, invert_factor, variance_of
from engine.kernels.searching.slots import Slots
from engine.kernels.searching.summary import Scoring, summarise
from engine.kernels.searching.trapezoids import excess_of_design

# Information with unit diagonal is singular when the trace of its inverse passes this.
SINGULAR_TRACE = 1e14
# A singular set scores this much under its ridged value, so a search can still climb out of it.
PENALTY = 1e6
RIDGE = 1e-11
# For each thing in focus: the merit that a design loses for passing the limits on trapezoids at
# all, and for each further 100 %.
_PRICE_OF_ANY_EXCESS = 8.0
_PRICE_PER_EXCESS = 50.0


class MeritScratch(NamedTuple):
    gathered: Gathered
    inverse: Floats  # [coordinate, coordinate, lane]: of a Cholesky factor
    merits: Floats  # [set], in whole batches
    samples: Ints  # [2, slot], for `trapezoids`


def merit_scratch(slots: Slots, scoring: Scoring) -> MeritScratch:
    batches, size, _, _ = scoring.known.shape
    return MeritScratch(
        gathered=nothing_gathered(slots, scoring),
        inverse=aligned_zeros(size, size, LANES),
        merits=np.zeros(batches * LANES),
        samples=np.zeros((2, len(slots.list_of) + 1), np.int64),
    )


@helper
def merit_of_inverse(inverse: LaneArray, scoring: Scoring) -> Lanes:
    """From L⁻¹ of the information."""
    if not scoring.one_by_one:
        return focus_log_det(inverse, scoring.nuisance)
    merit = all_equal(0.0)
    for coordinate in range(scoring.nuisance, inverse.shape[0]):
        merit -= log_of(variance_of(inverse, coordinate))
    return merit


@helper
def _scaled_inverse_trace(information: LaneArray, removed: LaneArray, inverse: LaneArray) -> Lanes:
    """The trace of the inverse of the information, once that is scaled to unit diagonal.

    The diagonal is the one before anything was `removed`, since that is what rounding goes by.
    """
    trace = all_equal(0.0)
    for j in range(information.shape[0]):
        term = variance_of(inverse, j) * (information[j, j] + removed[j])
        trace += where_below(1e-270, information[j, j], term, math.inf)
    return trace


@helper
def merit_of_batch(
    information: LaneArray, removed: LaneArray, scoring: Scoring, inverse: LaneArray
) -> Lanes:
    invert_factor(information, 0.0, inverse)
    merit = merit_of_inverse(inverse, scoring)
    trace = _scaled_inverse_trace(information, removed, inverse)
    if total_of(trace) < SINGULAR_TRACE:
        return merit
    invert_factor(information, RIDGE, inverse)
    return where_below(trace, SINGULAR_TRACE, merit, merit_of_inverse(inverse, scoring) - PENALTY)


@helper
def price_of_excess(excess: float, scoring: Scoring, strictness: float) -> float:
    """With a `strictness` under 1 the limits are soft, so that a search can cross them."""
    focus_count = scoring.known.shape[1] - scoring.nuisance
    price = strictness * _PRICE_PER_EXCESS * excess
    if excess > 0 and strictness == 1:
        price += _PRICE_OF_ANY_EXCESS
    return focus_count * price


@helper
def price_of_design(tables: Tables, placement: Ints, strictness: float, samples: Ints) -> float:
    excess = excess_of_design(tables.pools, tables.slots, placement, samples[0])
    return price_of_excess(excess, tables.scoring, strictness)


@helper
def merit_of_design(
    tables: Tables, placement: Ints, strictness: float, scratch: MeritScratch
) -> float:
    gathered = scratch.gathered
    gather(tables, placement, NO_SLOT, 0, gathered)
    for batch in range(gathered.information.shape[0]):
        information = in_lanes(gathered.information)[batch]
        removed = in_lanes(gathered.removed)[batch]
        merits = merit_of_batch(information, removed, tables.scoring, in_lanes(scratch.inverse))
        store(scratch.merits, batch * LANES, merits)
    price = price_of_design(tables, placement, strictness, scratch.samples)
    return summarise(scratch.merits, tables.scoring) - price


@kernel
def _score_known(scoring: Scoring, removed: Floats, inverse: Floats, merits: Floats) -> None:
    for batch in range(scoring.known.shape[0]):
        known = in_lanes(scoring.known)[batch]
        own = merit_of_batch(known, in_lanes(removed), scoring, in_lanes(inverse))
        store(merits, batch * LANES, own)


def merits_of_known(scoring: Scoring) -> Floats:
    """Of each set, for `scoring.known` alone."""
    batches, size, _, _ = scoring.known.shape
    merits = np.zeros(batches * LANES)
    _score_known(scoring, np.zeros((size, LANES)), np.zeros((size, size, LANES)), merits)
    return merits[: scoring.first_set[-1]]


@kernel
def score_designs(tables: Tables, placements: Ints, scratch: MeritScratch, out: Floats) -> None:
    for index in range(out.size):
        out[index] = merit_of_design(tables, placements[index], 1.0, scratch)
