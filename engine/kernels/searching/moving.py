"""One move of an exchange: take a sample out, and put the best candidate in its place."""

import math
from typing import NamedTuple

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.kernels.compiling.jit import helper
from engine.kernels.lanes import BLOCK, LANES, aligned_zeros, in_lanes, padded, store
from engine.kernels.searching.gains import GainScratch, add_gains, gain_scratch
from engine.kernels.searching.gathering import Tables, gather
from engine.kernels.searching.matrices import add_sample, copy_lower, fill, read_sample
from engine.kernels.searching.merit import (
    MeritScratch,
    merit_of_batch,
    merit_of_design,
    merit_scratch,
    price_of_design,
    price_of_excess,
)
from engine.kernels.searching.slots import Budget, Slots, mark_allowed, place, strike_unaffordable
from engine.kernels.searching.summary import Scoring, summarise
from engine.kernels.searching.trapezoids import excess_by_candidate

IMPROVEMENT = 1e-9  # the least rise in merit that counts
SINGULAR_IMPROVEMENT = 1e-4  # the same under the penalty, where fewer digits are left
_MOST_VERIFIED = 8
_NO_CANDIDATE = -1


class ExchangeScratch(NamedTuple):
    trial: Ints  # the placement being improved
    gains: Floats  # [candidate], padded like the tables
    prices: Floats  # [candidate]: of the design's excess over the limits on trapezoids
    allowed: Bools  # [candidate]
    sample: Floats  # [measurement, coordinate, lane]
    with_sample: Floats  # [coordinate, coordinate, lane]: the information, with that added
    for_gains: GainScratch
    for_merit: MeritScratch


def exchange_scratch(slots: Slots, scoring: Scoring) -> ExchangeScratch:
    size = scoring.known.shape[1]
    candidates = len(slots.near_from)
    return ExchangeScratch(
        trial=np.zeros(len(slots.list_of), np.int64),
        gains=np.zeros(padded(candidates, BLOCK)),
        prices=np.zeros(candidates),
        allowed=np.zeros(candidates, bool),
        sample=aligned_zeros(int(slots.measurements.max()), size, LANES),
        with_sample=aligned_zeros(size, size, LANES),
        for_gains=gain_scratch(slots, scoring),
        for_merit=merit_scratch(slots, scoring),
    )


@helper
def _predict_gains(tables: Tables, slot: int, scratch: ExchangeScratch) -> int:
    """For the slot and its followers, as if each were added alone. Returns how many they are."""
    slots = tables.slots
    gathered = scratch.for_merit.gathered
    fill(scratch.gains, 0.0)
    moving = 0
    for other in range(slot, slots.leader.size):
        if slots.leader[other] != slot:
            continue
        moving += 1
        own_list = slots.list_of[other]
        gather(tables, scratch.trial, slot, slots.arm[own_list], gathered)
        information = in_lanes(gathered.information)
        add_gains(tables, own_list, information, scratch.for_gains, scratch.gains)
    return moving


@helper
def _charge_for_trapezoids(
    tables: Tables, slot: int, strictness: float, to_beat: float, scratch: ExchangeScratch
) -> None:
    """Candidates that lose even at no price are struck out first, which saves most of the sums."""
    gains = scratch.gains
    prices = scratch.prices
    allowed = scratch.allowed
    for candidate in range(allowed.size):
        allowed[candidate] &= gains[candidate] > to_beat
    samples = scratch.for_merit.samples
    excess_by_candidate(tables.pools, tables.slots, scratch.trial, slot, allowed, samples, prices)
    for candidate in range(allowed.size):
        prices[candidate] = price_of_excess(prices[candidate], tables.scoring, strictness)
        gains[candidate] -= prices[candidate]


@helper
def _most_promising(gains: Floats, allowed: Bools, to_beat: float) -> int:
    best = _NO_CANDIDATE
    for candidate in range(allowed.size):
        if allowed[candidate] and gains[candidate] > to_beat:
            best = candidate
            to_beat = gains[candidate]
    return best


@helper
def _merit_with(tables: Tables, slot: int, candidate: int, scratch: ExchangeScratch) -> float:
    """Exactly, for a slot without followers whose gains have just been predicted."""
    own_list = tables.slots.list_of[slot]
    measurements = tables.slots.measurements[own_list]
    animals = tables.slots.animals[tables.slots.arm[own_list]]
    gathered = scratch.for_merit.gathered
    information = in_lanes(scratch.with_sample)
    inverse = in_lanes(scratch.for_merit.inverse)
    merits = scratch.for_merit.merits
    for batch in range(gathered.information.shape[0]):
        read_sample(tables.rows[own_list], measurements, candidate, batch, scratch.sample)
        copy_lower(information, in_lanes(gathered.information)[batch])
        add_sample(information, in_lanes(scratch.sample), measurements, animals)
        removed = in_lanes(gathered.removed)[batch]
        store(merits, batch * LANES, merit_of_batch(information, removed, tables.scoring, inverse))
    return summarise(merits, tables.scoring) - scratch.prices[candidate]


@helper
def move(
    tables: Tables,
    budget: Budget,
    slot: int,
    merit: float,
    strictness: float,
    scratch: ExchangeScratch,
) -> float:
    """Move one slot of the trial to its best candidate, and return the new merit.

    Predicted gains only choose the candidate; the move stands if its exact merit is higher.
    """
    slots = tables.slots
    trial = scratch.trial
    current = trial[slot]
    has_followers = _predict_gains(tables, slot, scratch) > 1
    mark_allowed(slots, trial, slot, trial.size, scratch.allowed)
    strike_unaffordable(slots, budget, trial, slot, scratch.allowed)
    scratch.allowed[current] = False

    is_singular = merit < tables.scoring.penalised_below  # the gains know nothing of that
    merit_to_beat = merit + (SINGULAR_IMPROVEMENT if is_singular else IMPROVEMENT)
    gain_to_beat = scratch.gains[current] + IMPROVEMENT
    if is_singular or has_followers:
        gain_to_beat = -math.inf
    if tables.pools.peaks.size:
        gain_to_beat -= price_of_design(tables, trial, strictness, scratch.for_merit.samples)
        _charge_for_trapezoids(tables, slot, strictness, gain_to_beat, scratch)
    for tried in range(_MOST_VERIFIED):
        candidate = _most_promising(scratch.gains, scratch.allowed, gain_to_beat)
        if candidate == _NO_CANDIDATE:
            break
        if has_followers and tried >= _MOST_VERIFIED - 2:  # its gains are rough, so look next door
            candidate = min(max(current + 2 * (tried % 2) - 1, 0), scratch.allowed.size - 1)
        if not scratch.allowed[candidate]:
            continue
        place(slots, trial, slot, candidate)
        if has_followers:
            exact = merit_of_design(tables, trial, strictness, scratch.for_merit)
        else:
            exact = _merit_with(tables, slot, candidate, scratch)
        if exact > merit_to_beat:
            return exact
        scratch.allowed[candidate] = False
    place(slots, trial, slot, current)
    return merit
