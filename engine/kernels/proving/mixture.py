"""A mixture of a few designs: taking them in, dropping them, and its merit.

Each correlated arm has random effects of its own, so the information of a design is one large
matrix shaped like an arrow. It is kept as a sum of *blocks*, each over one arm's random effects and
the shared coordinates. What has no random effects goes into the first block.
"""

import math
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.kernels.compiling.jit import helper
from engine.kernels.lanes import LANES, LaneArray, aligned_zeros, all_equal, in_lanes
from engine.kernels.proving.best_vertex import Choices, option_of_list, option_place
from engine.kernels.searching.matrices import add_sample, clear_lower, copy_lower, fill, read_sample
from engine.kernels.searching.slots import Slots, copy_placement
from engine.kernels.searching.summary import MEAN, WORST, Scoring, summarise_model

MOST_VERTICES = 24


class Mixture(NamedTuple):
    """Designs with weights that sum to 1. Callers keep the count of those in use.

    Every matrix has a last axis of lanes, for the sets of a batch.
    """

    vertices: Ints
    weights: Floats
    block_of: Ints  # [arm]
    informations: Floats  # [vertex, batch, block, coordinate, coordinate]
    inverses: Floats  # [batch, block, coordinate, coordinate]: the block's columns of L⁻¹
    probes: Floats  # [batch, block, thing in focus, coordinate]: the block's columns of H
    merits: Floats  # [set], in whole batches
    shares: Floats  # [set]: how much each counts
    mixed: Floats  # [coordinate, coordinate]: scratch space, as are the rest
    shared: Floats  # over the shared coordinates alone
    shared_inverse: Floats
    coupling: Floats  # [random effect]
    sample: Floats  # [measurement, coordinate]


def _block_count(slots: Slots) -> int:
    return max(1, int(slots.correlated.sum()))


def mixture_cells(slots: Slots, scoring: Scoring) -> int:
    return MOST_VERTICES * _block_count(slots) * scoring.known.size


def empty_mixture(slots: Slots, scoring: Scoring) -> Mixture:
    batches, size, _, _ = scoring.known.shape
    shared_size = size - scoring.effects
    blocks = _block_count(slots)
    return Mixture(
        vertices=np.zeros((MOST_VERTICES, len(slots.list_of) + len(slots.animals)), np.int64),
        weights=np.zeros(MOST_VERTICES),
        block_of=(np.cumsum(slots.correlated) - 1) * slots.correlated,
        informations=aligned_zeros(MOST_VERTICES, batches, blocks, size, size, LANES),
        inverses=aligned_zeros(batches, blocks, size, size, LANES),
        probes=aligned_zeros(batches, blocks, size - scoring.nuisance, size, LANES),
        merits=np.zeros(batches * LANES),
        shares=np.zeros(batches * LANES),
        mixed=aligned_zeros(size, size, LANES),
        shared=aligned_zeros(shared_size, shared_size, LANES),
        shared_inverse=aligned_zeros(shared_size, shared_size, LANES),
        coupling=aligned_zeros(scoring.effects, LANES),
        sample=aligned_zeros(int(slots.measurements.max()), size, LANES),
    )


@helper
def _fill_blocks(
    tables: Floats,
    slots: Slots,
    choices: Choices,
    scoring: Scoring,
    mixture: Mixture,
    vertex: Ints,
    batch: int,
    blocks: LaneArray,
) -> None:
    """One design's information for one batch of sets."""
    block_of = mixture.block_of
    copy_lower(blocks[0], in_lanes(scoring.known)[batch])
    for block in range(1, blocks.shape[0]):
        clear_lower(blocks[block])
    for arm in range(block_of.size):
        if slots.correlated[arm]:
            animals = choices.animals[arm, vertex[option_place(slots, arm)]]
            for effect in range(scoring.effects):
                blocks[block_of[arm], effect, effect] = all_equal(animals)
    for own_list in range(slots.arm.size):
        arm = slots.arm[own_list]
        option = option_of_list(slots, vertex, own_list)
        animals = choices.animals[arm, option]
        measurements = slots.measurements[own_list]
        table = tables[choices.table_of[own_list, option]]
        for slot in range(slots.first[own_list], choices.end[own_list, option]):
            read_sample(table, measurements, vertex[slot], batch, mixture.sample)
            add_sample(blocks[block_of[arm]], in_lanes(mixture.sample), measurements, animals)


@helper
def _are_same(vertex: Ints, other: Ints) -> bool:
    place = 0
    while place < vertex.size and vertex[place] == other[place]:
        place += 1
    return place == vertex.size


@helper
def admit(
    tables: Floats,
    slots: Slots,
    choices: Choices,
    scoring: Scoring,
    mixture: Mixture,
    count: int,
    weight: float,
) -> int:
    """Take in `mixture.vertices[count]`, unless it is there already. Returns the new count."""
    vertex = mixture.vertices[count]
    for other in range(count):
        if _are_same(vertex, mixture.vertices[other]):
            mixture.weights[other] += weight
            return count
    mixture.weights[count] = weight
    for batch in range(mixture.inverses.shape[0]):
        blocks = in_lanes(mixture.informations)[count, batch]
        _fill_blocks(tables, slots, choices, scoring, mixture, vertex, batch, blocks)
    return count + 1


@helper
def prune(mixture: Mixture, count: int) -> int:
    """Drop the vertices without weight, and the lightest if there is no room for another."""
    weights = mixture.weights
    informations = in_lanes(mixture.informations)
    if count == MOST_VERTICES:
        lightest = 0
        for index in range(count):
            if weights[index] < weights[lightest]:
                lightest = index
        weights[lightest] = 0.0
    total = 0.0
    for index in range(count - 1, -1, -1):
        total += weights[index]
        if weights[index] <= 0:  # the last vertex takes its place
            count -= 1
            weights[index] = weights[count]
            copy_placement(mixture.vertices[index], mixture.vertices[count])
            for batch in range(informations.shape[1]):
                for block in range(informations.shape[2]):
                    copy_lower(informations[index, batch, block], informations[count, batch, block])
    for index in range(count):
        weights[index] /= total
    return count


@helper
def _soft_minimum(merits: Floats, sharpness: float, shares: Floats) -> float:
    """`shares` gets its derivative by each merit."""
    lowest = summarise_model(merits, WORST)
    total = 0.0
    for index in range(merits.size):
        shares[index] = math.exp(sharpness * (lowest - merits[index]))
        total += shares[index]
    for index in range(merits.size):
        shares[index] /= total
    return lowest - math.log(total) / sharpness


@helper
def objective(mixture: Mixture, scoring: Scoring, sharpness: float) -> float:
    """The summary, with a soft minimum for the worst case. `shares` gets its derivatives."""
    total = 0.0
    for model in range(scoring.weights.size):
        merits = mixture.merits[scoring.first_set[model] : scoring.first_set[model + 1]]
        shares = mixture.shares[scoring.first_set[model] : scoring.first_set[model + 1]]
        weight = scoring.weights[model]
        if scoring.summary == MEAN:
            total += weight * summarise_model(merits, MEAN)
            fill(shares, 1 / merits.size)
        else:
            total += weight * _soft_minimum(merits, sharpness, shares)
        for index in range(shares.size):
            shares[index] *= weight
    return total
