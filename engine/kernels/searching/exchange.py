"""Exchange search: move one sample after another to its best candidate, and start again."""

import math
from typing import NamedTuple

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.kernels.compiling.jit import helper, kernel
from engine.kernels.searching.gathering import Tables
from engine.kernels.searching.merit import merit_of_design
from engine.kernels.searching.moving import IMPROVEMENT, SINGULAR_IMPROVEMENT, ExchangeScratch, move
from engine.kernels.searching.slots import (
    Budget,
    Slots,
    copy_placement,
    is_free,
    mark_allowed,
    place,
    spent,
    strike_unaffordable,
)

_MOST_PASSES = 100
_MOST_SWAPPED_SLOTS = 40


class Attempts(NamedTuple):
    """Each perturbs the best placement so far, and climbs from there."""

    shares: Floats  # [attempt, slot]: which of the allowed candidates it goes to, from 0 to 1
    reaches: Ints  # [attempt, slot]: how many places away that may be; 0 leaves it where it is
    strictness: Floats  # [attempt]: of the limits on trapezoids in its first climb


_NO_ATTEMPTS = Attempts(np.zeros((0, 1)), np.zeros((0, 1), np.int64), np.zeros(0))
_UNUSED_BUDGET = Budget(np.zeros((1, 1)), available=math.inf)
_NEVER_STOP = np.zeros(1, np.uint8)


@helper
def _is_in_order(slots: Slots, placement: Ints, slot: int, allowed: Bools) -> bool:
    mark_allowed(slots, placement, slot, placement.size, allowed)
    return allowed[placement[slot]]


@helper
def _swap(
    tables: Tables, budget: Budget, merit: float, strictness: float, scratch: ExchangeScratch
) -> float:
    """Arms that may not share a time can only trade it. Returns the merit after all good trades."""
    slots = tables.slots
    trial = scratch.trial
    for slot in range(trial.size if trial.size <= _MOST_SWAPPED_SLOTS else 0):
        for other in range(slot):
            own_list = slots.list_of[slot]
            other_list = slots.list_of[other]
            compete = slots.arm[own_list] != slots.arm[other_list]
            compete = compete and slots.excludes[own_list, other_list]
            if not (compete and is_free(slots, slot) and is_free(slots, other)):
                continue
            trial[slot], trial[other] = trial[other], trial[slot]
            swapped = -math.inf
            if (
                _is_in_order(slots, trial, slot, scratch.allowed)
                and _is_in_order(slots, trial, other, scratch.allowed)
                and spent(slots, budget, trial) <= budget.available
            ):
                swapped = merit_of_design(tables, trial, strictness, scratch.for_merit)
            if swapped > merit + SINGULAR_IMPROVEMENT:
                merit = swapped
            else:
                trial[slot], trial[other] = trial[other], trial[slot]
    return merit


@helper
def _perturb(
    slots: Slots,
    budget: Budget,
    placement: Ints,
    slot: int,
    share: float,
    reach: int,
    allowed: Bools,
) -> None:
    """Move a slot to a random allowed candidate within `reach` places of where it is."""
    mark_allowed(slots, placement, slot, placement.size, allowed)
    strike_unaffordable(slots, budget, placement, slot, allowed)
    first = max(0, placement[slot] - reach)
    end = min(allowed.size, placement[slot] + reach + 1)
    choices = 0
    for candidate in range(first, end):
        choices += allowed[candidate]
    to_pass = int(share * choices)
    for candidate in range(first, end):
        to_pass -= allowed[candidate]
        if to_pass < 0:
            place(slots, placement, slot, candidate)
            return


@helper
def _climb(
    tables: Tables,
    budget: Budget,
    slot: int,
    strictness: float,
    scratch: ExchangeScratch,
    stop: Ints,
) -> float:
    """Move the trial's slots in turn, from `slot` on, until none gains. Returns its merit."""
    count = scratch.trial.size
    merit = merit_of_design(tables, scratch.trial, strictness, scratch.for_merit)
    settled = 0  # slots in a row that are at their best
    for _ in range(_MOST_PASSES * count):
        if stop[0]:
            break
        if settled == count:
            swapped = _swap(tables, budget, merit, strictness, scratch)
            if swapped == merit:
                break
            merit = swapped
            settled = 0
        settled += 1
        if is_free(tables.slots, slot):
            moved = move(tables, budget, slot, merit, strictness, scratch)
            if moved > merit:
                merit = moved
                settled = 1
        slot = (slot + 1) % count
    return merit


@helper
def _improve(
    tables: Tables,
    budget: Budget,
    placement: Ints,
    attempts: Attempts,
    scratch: ExchangeScratch,
    stop: Ints,
) -> float:
    """Returns the merit reached.

    With every reach 0 an attempt is a plain climb, and with every reach full a restart. One that is
    not strict climbs again and again, each time more strictly, until it is.
    """
    trial = scratch.trial
    best = merit_of_design(tables, placement, 1.0, scratch.for_merit)
    for attempt in range(attempts.strictness.size):
        shares = attempts.shares[attempt]
        reaches = attempts.reaches[attempt]
        copy_placement(trial, placement)
        for slot in range(trial.size):
            if is_free(tables.slots, slot) and reaches[slot] > 0:
                share = shares[slot]
                _perturb(tables.slots, budget, trial, slot, share, reaches[slot], scratch.allowed)
        random_slot = int(shares[0] * 7919) % trial.size
        strictness = attempts.strictness[attempt]
        while True:
            merit = _climb(tables, budget, random_slot, strictness, scratch, stop)
            if strictness == 1:
                break
            strictness = min(5 * strictness, 1.0)
        if merit > best + IMPROVEMENT:
            best = merit
            copy_placement(placement, trial)
    return best


@kernel
def exchange(
    tables: Tables,
    budget: Budget,
    placements: Ints,
    attempts: Attempts,
    scratch: ExchangeScratch,
    stop: Ints,
    merits: Floats,
) -> None:
    for index in range(merits.size):
        merits[index] = _improve(tables, budget, placements[index], attempts, scratch, stop)


def improve(
    tables: Tables,
    budget: Budget,
    placement: Ints,
    attempts: Attempts,
    scratch: ExchangeScratch,
    stop: Ints,
) -> float:
    """The allowed `placement`, in place. Returns its merit."""
    merit = np.empty(1)
    exchange(tables, budget, placement[None], attempts, scratch, stop, merit)
    return float(merit[0])


def merits_of(tables: Tables, placements: Ints, scratch: ExchangeScratch) -> Floats:
    """By an exchange that attempts nothing, so that a search has one kernel less to compile."""
    merits = np.empty(len(placements))
    exchange(tables, _UNUSED_BUDGET, placements, _NO_ATTEMPTS, scratch, _NEVER_STOP, merits)
    return merits
