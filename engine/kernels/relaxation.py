"""An upper bound on the merit of every design in a box.

Let H be the focus rows of any invertible lower triangular matrix, and k their number. For every M,

    merit(M) ≤ −2·Σ ln Hᵢᵢ + k·ln(tr(H·M·Hᵀ)/k)

by the inequality of arithmetic and geometric means. The trace is a sum over samples, so its highest value
in the box is found exactly. The bound holds for any H, however it was rounded; it is tightest when H is
L⁻¹ of the best mixture of designs. The mean and the minimum over sets are at most any weighted mean
(equal weights for the mean), and Jensen's inequality moves that inside the logarithm.
"""

import math

import numpy as np

from engine.arrays import Floats, Ints
from engine.kernels.best_vertex import Choices, best_vertex, move_into_box
from engine.kernels.exchange import whiten
from engine.kernels.jit import helper, kernel
from engine.kernels.mixture import MOST_VERTICES, Mixture, factorise, improve, objective
from engine.kernels.scoring import MEAN, Scoring, Slots, add_sample, copy_lower


@helper
def _table(slots: Slots, choices: Choices, vertex: Ints, slot: int) -> int:
    owner = slots.owner[slot]
    return choices.table_of[owner, vertex[slots.owner.size + slots.arm[owner]]]


@helper
def _admit(
    rows: Floats, slots: Slots, choices: Choices, scoring: Scoring, mix: Mixture, count: int, weight: float
) -> int:
    """Take `mix.vertices[count]` into the mixture, unless it is there already. Returns the new count."""
    vertex = mix.vertices[count]
    for v in range(count):
        same = True
        for place in range(vertex.size):
            same = same and mix.vertices[v, place] == vertex[place]
        if same:
            mix.weights[v] += weight
            return count
    mix.weights[count] = weight
    for s in range(mix.levels.size):
        copy_lower(mix.informations[count, s], scoring.base[s])
        for slot in range(slots.owner.size):
            own = rows[_table(slots, choices, vertex, slot), s]
            add_sample(mix.informations[count, s], own, slots.rank[slots.owner[slot]], vertex[slot], 1.0)
    return count + 1


@helper
def _prune(mix: Mixture, count: int) -> int:
    """Drop the vertices without weight, and the lightest if there is no room for another."""
    lightest, total = 0, 0.0
    for v in range(count):
        lightest = v if mix.weights[v] < mix.weights[lightest] else lightest
    if count == MOST_VERTICES:
        mix.weights[lightest] = 0.0
    for v in range(count - 1, -1, -1):
        total += mix.weights[v]
        if mix.weights[v] <= 0:
            count -= 1
            mix.weights[v] = mix.weights[count]
            for place in range(mix.vertices.shape[1]):
                mix.vertices[v, place] = mix.vertices[count, place]
            for s in range(mix.levels.size):
                copy_lower(mix.informations[v, s], mix.informations[count, s])
    for v in range(count):
        mix.weights[v] /= total
    return count


@helper
def _add_gains(rows: Floats, rank: int, nuisance: int, mix: Mixture, first: int, spare: Floats, gains: Floats) -> None:
    for c in range(gains.size):
        gains[c] = 0.0
    for s in range(mix.levels.size):
        share = mix.shares[s]
        for m in range(rank):
            for i in range(nuisance, rows.shape[2]):
                whiten(mix.inverses[s], rows[s, m], i, first, spare)
                for c in range(gains.size):
                    gains[c] += share * spare[c] * spare[c]


@helper
def _fill_gains(
    rows: Floats, slots: Slots, choices: Choices, nuisance: int, box: Ints, mix: Mixture, spare: Floats, gains: Floats
) -> None:
    """Each candidate's part of the trace, for the stretches of the tables that the box reaches."""
    for own in range(slots.arm.size):
        place = slots.owner.size + slots.arm[own]
        for option in range(box[0, place], box[1, place] + 1):
            table, slot = choices.table_of[own, option], slots.first[own]
            while slot < slots.first[own + 1]:
                low, high = box[0, slot], box[1, slot] + 1
                while slot < slots.first[own + 1] and low <= box[0, slot] <= high + 32:
                    high, slot = max(high, box[1, slot] + 1), slot + 1
                _add_gains(
                    rows[table], slots.rank[own], nuisance, mix, low, spare[: high - low], gains[table][low:high]
                )


@helper
def _base_trace(scoring: Scoring, mix: Mixture) -> float:
    """tr(H·base·Hᵀ), rounded up by the most that cancellation can have cost it."""
    total = 0.0
    for s in range(mix.levels.size):
        inverse = mix.inverses[s]
        for i in range(scoring.nuisance, inverse.shape[0]):
            for a in range(i + 1):
                for b in range(a + 1):
                    term = inverse[i, a] * inverse[i, b] * scoring.base[s, a, b] * (1 if a == b else 2)
                    total += mix.shares[s] * (term + 1e-15 * abs(term))
    return total


@helper
def _widest_disagreement(
    rows: Floats, slots: Slots, choices: Choices, mix: Mixture, count: int, box: Ints, split: Ints
) -> None:
    """Where to cut the box: between the two vertices, in the slot, that mix the most unlike samples."""
    split[0], widest = -1, -1.0
    for slot in range(slots.owner.size):
        for u in range(count):
            for v in range(count):
                a, b = mix.vertices[u, slot], mix.vertices[v, slot]
                if a >= b:
                    continue
                own, distance = rows[_table(slots, choices, mix.vertices[u], slot)], 0.0
                for s in range(0, mix.levels.size, 1 + mix.levels.size // 4):
                    for m in range(slots.rank[slots.owner[slot]]):
                        for i in range(rows.shape[3]):
                            apart = 0.0
                            for j in range(i + 1):
                                apart += mix.inverses[s, i, j] * (own[s, m, j, a] - own[s, m, j, b])
                            distance += apart * apart
                if mix.weights[u] * mix.weights[v] * distance > widest:
                    widest = mix.weights[u] * mix.weights[v] * distance
                    split[0], split[1] = slot, min(b - 1, int(math.sqrt((a + 1.0) * (b + 1.0)) - 0.5))
    if split[0] < 0:
        for slot in range(slots.owner.size):
            if box[1, slot] - box[0, slot] > max(widest, 0):
                widest = box[1, slot] - box[0, slot]
                split[0], split[1] = slot, (box[0, slot] + box[1, slot]) // 2


@kernel
def relax(
    rows: Floats,
    slots: Slots,
    choices: Choices,
    scoring: Scoring,
    box: Ints,
    mix: Mixture,
    given: int,
    cutoff: float,
    iterations: int,
    split: Ints,
    stop: Ints,
) -> tuple[float, int]:
    """Bound the box, starting from the first `given` vertices of `mix`. Returns the bound and the vertex count.

    `split` gets the slot and the last candidate of the lower part, or slot −1 if no time is left to choose.
    """
    gains = np.zeros((rows.shape[0], rows.shape[4]))
    totals = np.zeros((slots.owner.size + 1, rows.shape[4] + 1))
    k, count = rows.shape[3] - scoring.nuisance, 0
    for v in range(given):
        for place in range(box.shape[1]):
            mix.vertices[count, place] = mix.vertices[v, place]
        if move_into_box(slots, choices, box, mix.vertices[count]):
            count = _admit(rows, slots, choices, scoring, mix, count, mix.weights[v])
    if count == 0:
        if best_vertex(slots, choices, box, gains, totals, mix.vertices[0]) == -math.inf:
            return -math.inf, 0
        count = _admit(rows, slots, choices, scoring, mix, count, 1.0)
    count = _prune(mix, count)
    factorise(mix, scoring, mix.weights[:count])
    bound, sharpness = math.inf, 10.0 / k
    for _ in range(iterations):
        objective(mix, scoring, sharpness)
        _fill_gains(rows, slots, choices, scoring.nuisance, box, mix, totals[slots.owner.size], gains)
        trace = _base_trace(scoring, mix) + best_vertex(slots, choices, box, gains, totals, mix.vertices[count])
        level, lowest = 0.0, math.inf
        for s in range(mix.levels.size):
            level, lowest = level + mix.shares[s] * mix.levels[s], min(lowest, mix.levels[s])
        if level + k * math.log(trace / k) < bound:
            bound = level + k * math.log(trace / k)
        reached = level if scoring.summary == MEAN else lowest
        # Once a mixture beats the cutoff the box has to be cut anyway, and a rough bound will do.
        if bound <= cutoff or bound - reached < 1e-7 + 0.1 * (reached - cutoff) or stop[0]:
            break
        sharpness = max(sharpness, min(1e4, 2 / (bound - reached)))
        admitted = _admit(rows, slots, choices, scoring, mix, count, 0.0)
        improve(mix, scoring, sharpness, admitted, admitted > count and trace > 4 * k)
        count = _prune(mix, admitted)
    if bound > cutoff:
        _widest_disagreement(rows, slots, choices, mix, count, box, split)
    return bound, count
