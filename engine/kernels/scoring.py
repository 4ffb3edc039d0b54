"""Scoring designs from precomputed rows.

`rows[table, set, measurement, coordinate, candidate]` holds every candidate sample's rows. A design is an
array of candidate indices, one for each slot; the slots belong to lists, and each list reads one table.
Only the lower triangles of information matrices are used.
"""

import math
from typing import NamedTuple

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.kernels.jit import helper, kernel

MEAN, WORST, MEDIAN = range(3)
# Information with unit diagonal is singular when the trace of its inverse passes this.
SINGULAR_TRACE = 1e14
# A singular set scores this much under its ridged value, so a search can still climb out of it.
PENALTY = 1e6
RIDGE = 1e-11


class Scoring(NamedTuple):
    base: Floats  # [set, coordinate, coordinate]: what is known already
    nuisance: int  # how many of the first coordinates are not in focus
    summary: int


class Slots(NamedTuple):
    """The layout of a design, and the rules between its samples."""

    first: Ints  # per list, and one past the end: its first slot
    first_free: Ints  # per list: the slots before this one hold times that must be kept
    owner: Ints  # per slot: its list
    arm: Ints  # per list
    rank: Ints  # per list: how many measurements a sample gives
    distinct: Bools  # per list: no time twice
    spaced: Bools  # per list: the least gap applies
    near_from: Ints  # per candidate: those from here ...
    near_to: Ints  # ... up to here are closer than the least gap


@helper
def invert_factor(matrix: Floats, ridge: float, inverse: Floats) -> None:
    """The inverse of the Cholesky factor of matrix + ridge·diag(matrix). Pivots that fail are made tiny."""
    for i in range(matrix.shape[0]):
        # The factor's own row is kept in the upper triangle, which is otherwise unused.
        pivot = matrix[i, i] * (1 + ridge)
        for j in range(i):
            total = matrix[i, j]
            for m in range(j):
                total -= inverse[m, i] * inverse[m, j]
            inverse[j, i] = total * inverse[j, j]
            pivot -= inverse[j, i] ** 2
        least = ridge * matrix[i, i] + 1e-30 if ridge else 1e-18 * matrix[i, i] + 1e-280
        inverse[i, i] = 1 / math.sqrt(max(pivot, least))
        for j in range(i):
            total = 0.0
            for m in range(j, i):
                total -= inverse[m, i] * inverse[m, j]
            inverse[i, j] = total * inverse[i, i]


@helper
def focus_log_det(inverse: Floats, nuisance: int) -> float:
    total, product = 0.0, 1.0
    for i in range(nuisance, inverse.shape[0]):
        product *= inverse[i, i]
        if not 1e-100 < product < 1e100:
            total, product = total + math.log(product), 1.0
    return -2 * (total + math.log(product))


@helper
def merit_of_set(matrix: Floats, nuisance: int, inverse: Floats) -> float:
    invert_factor(matrix, 0.0, inverse)
    trace = 0.0
    for j in range(matrix.shape[0]):
        column = 0.0
        for i in range(j, matrix.shape[0]):
            column += inverse[i, j] ** 2
        trace += column * matrix[j, j] if matrix[j, j] > 1e-270 else math.inf
    if trace < SINGULAR_TRACE:
        return focus_log_det(inverse, nuisance)
    invert_factor(matrix, RIDGE, inverse)
    return focus_log_det(inverse, nuisance) - PENALTY


@helper
def kth_smallest(values: Floats, k: int) -> float:
    """Hoare's selection; it reorders `values`."""
    low, high = 0, values.size - 1
    while low < high:
        pivot, i, j = values[k], low, high
        while i <= j:
            while values[i] < pivot:
                i += 1
            while pivot < values[j]:
                j -= 1
            if i <= j:
                values[i], values[j] = values[j], values[i]
                i, j = i + 1, j - 1
        if j < k:
            low = i
        if k < i:
            high = j
    return values[k]


@helper
def summarise(merits: Floats, summary: int) -> float:
    """The median reorders `merits`."""
    if summary == MEDIAN:
        return (kth_smallest(merits, merits.size // 2) + kth_smallest(merits, (merits.size - 1) // 2)) / 2
    total, worst = 0.0, math.inf
    for merit in merits:
        total, worst = total + merit, min(worst, merit)
    return total / merits.size if summary == MEAN else worst


@helper
def add_sample(matrix: Floats, rows: Floats, rank: int, candidate: int, weight: float) -> None:
    """`rows` is one set of one table."""
    for m in range(rank):
        for i in range(matrix.shape[0]):
            scaled = weight * rows[m, i, candidate]
            for j in range(i + 1):
                matrix[i, j] += scaled * rows[m, j, candidate]


@helper
def copy_lower(target: Floats, source: Floats) -> None:
    for i in range(target.shape[0]):
        for j in range(i + 1):
            target[i, j] = source[i, j]


@helper
def gather(rows: Floats, slots: Slots, scoring: Scoring, design: Ints, skipped: int, s: int, matrix: Floats) -> None:
    """Set `s`'s information from all slots but `skipped`, where table and list have the same index."""
    copy_lower(matrix, scoring.base[s])
    for slot in range(design.size):
        if slot != skipped:
            owner = slots.owner[slot]
            add_sample(matrix, rows[owner, s], slots.rank[owner], design[slot], 1.0)


@helper
def merit_of_design(
    rows: Floats, slots: Slots, scoring: Scoring, design: Ints, square: Floats, merits: Floats
) -> float:
    """`square` is scratch space for two matrices."""
    for s in range(merits.size):
        gather(rows, slots, scoring, design, design.size, s, square[0])
        merits[s] = merit_of_set(square[0], scoring.nuisance, square[1])
    return summarise(merits, scoring.summary)


@helper
def mark_allowed(slots: Slots, design: Ints, slot: int, placed: int, allowed: Bools) -> None:
    """Where `slot` may go, given the other slots: the kept ones, and the free ones below `placed`."""
    own = slots.owner[slot]
    for c in range(allowed.size):
        allowed[c] = True
    for other in range(design.size):
        theirs, taken = slots.owner[other], design[other]
        if other == slot or slots.arm[theirs] != slots.arm[own]:
            continue
        if other >= placed and other >= slots.first_free[theirs]:
            continue
        if slots.spaced[own]:
            for c in range(slots.near_from[taken], slots.near_to[taken]):
                if c != taken:  # two measurements at one time are a single visit
                    allowed[c] = False
        if theirs == own and slots.distinct[own]:
            allowed[taken] = False


@kernel
def score_information(scoring: Scoring, merits: Floats) -> float:
    """The merit of `scoring.base` alone. `merits` gets each set's, in no particular order."""
    inverse = np.empty(scoring.base.shape[1:])
    for s in range(merits.size):
        merits[s] = merit_of_set(scoring.base[s], scoring.nuisance, inverse)
    return summarise(merits, scoring.summary)


@kernel
def score_designs(rows: Floats, slots: Slots, scoring: Scoring, designs: Ints, out: Floats) -> None:
    square, merits = np.empty((2, rows.shape[3], rows.shape[3])), np.empty(rows.shape[1])
    for index in range(out.size):
        out[index] = merit_of_design(rows, slots, scoring, designs[index], square, merits)
