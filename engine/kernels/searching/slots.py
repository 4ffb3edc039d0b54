"""The layout of a design, and the rules between its samples.

A *placement* has a candidate time for each *slot*. Slots belong to *lists*: the samples of one arm
that take the same measurements. An arm's lists stand together. A list need not use all its slots;
what a placement holds for an unused one is ignored. Where groups are sampled together, the slots of
one list *lead* those of the others, which always hold the same candidate.
"""

import math
from typing import NamedTuple

from engine.arrays import Bools, Floats, Ints
from engine.kernels.compiling.jit import helper


class Slots(NamedTuple):
    list_of: Ints  # per slot
    leader: Ints  # per slot: itself, or the earlier slot that it follows
    first: Ints  # per list: its first slot
    first_free: Ints  # per list: the slots before this one hold times that must be kept
    end: Ints  # per list: one past its last slot in use
    arm: Ints  # per list
    measurements: Ints  # per list: how many a sample gives
    offered: Bools  # [list, candidate]: what its free slots choose from
    excludes: Bools  # [list, list]: a sample of each cannot be at one time
    spaced: Bools  # per list: the least gap applies within its arm
    near_from: Ints  # per candidate: those from here ...
    near_to: Ints  # ... up to here are closer than the least gap
    animals: Floats  # per arm: how many give each sample
    correlated: Bools  # per arm: its samples share one animal's random effects


class Budget(NamedTuple):
    """Compound for the samples whose cost depends on their time."""

    costs: Floats  # [list, candidate]
    available: float


@helper
def is_free(slots: Slots, slot: int) -> bool:
    """Whether a search may choose its candidate."""
    own_list = slots.list_of[slot]
    return slots.first_free[own_list] <= slot < slots.end[own_list] and slots.leader[slot] == slot


@helper
def place(slots: Slots, placement: Ints, slot: int, candidate: int) -> None:
    """Its followers go with it."""
    for other in range(slot, placement.size):
        if slots.leader[other] == slot:
            placement[other] = candidate


@helper
def copy_placement(target: Ints, source: Ints) -> None:
    for slot in range(target.size):
        target[slot] = source[slot]


@helper
def _strike_clashes(slots: Slots, placement: Ints, slot: int, placed: int, allowed: Bools) -> None:
    own_list = slots.list_of[slot]
    for other_list in range(slots.arm.size):
        is_excluded = slots.excludes[own_list, other_list]
        is_spaced = slots.spaced[own_list] and slots.arm[other_list] == slots.arm[own_list]
        if not (is_excluded or is_spaced):
            continue
        for other in range(slots.first[other_list], slots.end[other_list]):
            is_placed = slots.leader[other] < placed or other < slots.first_free[other_list]
            if slots.leader[other] == slots.leader[slot] or not is_placed:
                continue
            taken = placement[other]
            if is_excluded:
                allowed[taken] = False
            if is_spaced:
                for candidate in range(slots.near_from[taken], slots.near_to[taken]):
                    if candidate != taken:  # two measurements at one time are a single visit
                        allowed[candidate] = False


@helper
def mark_allowed(slots: Slots, placement: Ints, slot: int, placed: int, allowed: Bools) -> None:
    """Where `slot` may go, given the kept slots and the free ones below `placed`."""
    offered = slots.offered[slots.list_of[slot]]
    for candidate in range(allowed.size):
        allowed[candidate] = offered[candidate]
    for moving in range(slot, placement.size):
        if slots.leader[moving] == slot:
            _strike_clashes(slots, placement, moving, placed, allowed)


@helper
def spent(slots: Slots, budget: Budget, placement: Ints) -> float:
    """A leading list's costs include those of its followers, whose own are zero."""
    total = 0.0
    for own_list in range(slots.arm.size):
        for slot in range(slots.first[own_list], slots.end[own_list]):
            total += budget.costs[own_list, placement[slot]]
    return total


@helper
def strike_unaffordable(
    slots: Slots, budget: Budget, placement: Ints, slot: int, allowed: Bools
) -> None:
    """Disallow the candidates for `slot` that cost more than the other slots leave."""
    if budget.available == math.inf:
        return
    costs = budget.costs[slots.list_of[slot]]
    left = budget.available - spent(slots, budget, placement) + costs[placement[slot]]
    for candidate in range(allowed.size):
        if costs[candidate] > left:
            allowed[candidate] = False
