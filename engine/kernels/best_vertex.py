"""The allowed design with the highest sum of per-sample gains, by dynamic programming.

A *box* is a set of designs. `box[0]` and `box[1]` hold the lowest and highest candidate of each slot, and
after the slots the lowest and highest dosing option of each arm. Within a list the free slots ascend.
A *vertex* is one design in the same layout.
"""

import math
from typing import NamedTuple

from engine.arrays import Bools, Floats, Ints
from engine.kernels.jit import helper
from engine.kernels.scoring import Slots


class Choices(NamedTuple):
    table_of: Ints  # [list, dosing option of its arm]
    following: Ints  # [list, candidate]: the earliest candidate for the next slot
    free: Bools  # [list, candidate]: not ruled out by a kept time


@helper
def _best_list(
    slots: Slots, choices: Choices, box: Ints, own: int, gains: Floats, totals: Floats, vertex: Ints
) -> float:
    """`totals[slot, c]` becomes the best sum from that slot on, when it lies at c or later."""
    first, end, beyond = slots.first_free[own], slots.first[own + 1], gains.size
    kept = 0.0
    for slot in range(slots.first[own], first):
        vertex[slot] = box[0, slot]
        kept += gains[box[0, slot]]
    for slot in range(end - 1, first - 1, -1):
        best = totals[slot, beyond] = -math.inf
        for c in range(box[1, slot], box[0, slot] - 1, -1):
            rest = 0.0
            if slot + 1 < end:
                after = max(choices.following[own, c], box[0, slot + 1])
                rest = totals[slot + 1, after if after <= box[1, slot + 1] else beyond]
            if choices.free[own, c]:
                best = max(best, gains[c] + rest)
            totals[slot, c] = best
    if first == end:
        return kept
    if totals[first, box[0, first]] == -math.inf:
        return -math.inf
    c = 0
    for slot in range(first, end):
        c = max(c, box[0, slot])
        while c < box[1, slot] and totals[slot, c + 1] == totals[slot, c]:
            c += 1
        vertex[slot] = c
        c = choices.following[own, c]
    return kept + totals[first, box[0, first]]


@helper
def best_vertex(slots: Slots, choices: Choices, box: Ints, gains: Floats, totals: Floats, vertex: Ints) -> float:
    """Fill `vertex` and return its sum of `gains[table, candidate]`; −inf if the box holds no design."""
    total, count = 0.0, slots.owner.size
    for place in range(count, vertex.size):
        best, vertex[place] = -math.inf, box[0, place]
        # One pass for each option finds the best, and a last pass writes that option's times.
        for option in range(box[0, place] + (box[0, place] == box[1, place]), box[1, place] + 2):
            chosen, value = option if option <= box[1, place] else vertex[place], 0.0
            for own in range(slots.arm.size):
                if slots.arm[own] == place - count:
                    value += _best_list(slots, choices, box, own, gains[choices.table_of[own, chosen]], totals, vertex)
            if value > best:
                best, vertex[place] = value, chosen
        total += best
    return total


@helper
def move_into_box(slots: Slots, choices: Choices, box: Ints, vertex: Ints) -> bool:
    """Shift a vertex as little as possible into the box. False if that leaves it against the rules."""
    for place in range(vertex.size):
        vertex[place] = min(max(vertex[place], box[0, place]), box[1, place])
    for own in range(slots.arm.size):
        earliest = 0
        for slot in range(slots.first_free[own], slots.first[own + 1]):
            vertex[slot] = max(vertex[slot], earliest)
            if vertex[slot] > box[1, slot] or not choices.free[own, vertex[slot]]:
                return False
            earliest = choices.following[own, vertex[slot]]
    return True
