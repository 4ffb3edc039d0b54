"""The information of a design whose rows are in tables, redone only for arms that have changed.

A table holds one animal's rows for every candidate sample, as `matrices.blocked` lays them out.
Here each list reads the table of its own index.
"""

from typing import NamedTuple

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.kernels.compiling.jit import helper
from engine.kernels.lanes import LANES, LaneArray, aligned_zeros, all_equal, in_lanes
from engine.kernels.searching.matrices import (
    add_lower,
    add_sample,
    clear_lower,
    copy_lower,
    eliminate_effects,
    read_sample,
)
from engine.kernels.searching.slots import Slots
from engine.kernels.searching.summary import Scoring
from engine.kernels.searching.trapezoids import Pools

NO_SLOT = -1
_NOT_READ = -1


class Tables(NamedTuple):
    """All that scoring a placement needs."""

    rows: Floats
    slots: Slots
    scoring: Scoring
    pools: Pools


class Gathered(NamedTuple):
    """What is kept from one placement to the next. Other tables need `forget` first."""

    candidates: Ints  # [slot]: whose rows are in `samples`
    counted: Bools  # [slot]
    samples: Floats  # [slot, batch, measurement, coordinate, lane]
    is_current: Bools  # [arm]: whether the next two hold
    of_arms: Floats  # [arm, batch, coordinate, coordinate, lane]: random effects eliminated
    removed_in_arms: Floats  # [arm, batch, coordinate, lane]: from the diagonal, by that
    information: Floats  # [batch, coordinate, coordinate, lane]: the result of `gather`
    removed: Floats  # [batch, coordinate, lane]


def nothing_gathered(slots: Slots, scoring: Scoring) -> Gathered:
    batches, size, _, _ = scoring.known.shape
    slot_count = len(slots.list_of)
    arms = len(slots.animals)
    return Gathered(
        candidates=np.full(slot_count, _NOT_READ),
        counted=np.zeros(slot_count, bool),
        samples=aligned_zeros(slot_count, batches, int(slots.measurements.max()), size, LANES),
        is_current=np.zeros(arms, bool),
        of_arms=aligned_zeros(arms, batches, size, size, LANES),
        removed_in_arms=aligned_zeros(arms, batches, size, LANES),
        information=aligned_zeros(batches, size, size, LANES),
        removed=aligned_zeros(batches, size, LANES),
    )


def forget(gathered: Gathered) -> None:
    gathered.candidates.fill(_NOT_READ)
    gathered.is_current.fill(False)


@helper
def _take_in(tables: Tables, placement: Ints, skipped: int, gathered: Gathered) -> None:
    slots = tables.slots
    for slot in range(placement.size):
        own_list = slots.list_of[slot]
        counts = slot < slots.end[own_list] and slots.leader[slot] != skipped
        has_moved = counts and placement[slot] != gathered.candidates[slot]
        if has_moved or counts != gathered.counted[slot]:
            gathered.is_current[slots.arm[own_list]] = False
        gathered.counted[slot] = counts
        if has_moved:
            gathered.candidates[slot] = placement[slot]
            measurements = slots.measurements[own_list]
            for batch in range(gathered.samples.shape[1]):
                sample = gathered.samples[slot, batch]
                read_sample(tables.rows[own_list], measurements, placement[slot], batch, sample)


@helper
def _add_arm(
    tables: Tables, arm: int, batch: int, gathered: Gathered, information: LaneArray
) -> None:
    """Its samples, and the prior of its random effects."""
    slots = tables.slots
    animals = slots.animals[arm]
    samples = in_lanes(gathered.samples)
    for effect in range(tables.scoring.effects):
        information[effect, effect] = all_equal(animals)
    for own_list in range(slots.arm.size):
        if slots.arm[own_list] != arm:
            continue
        for slot in range(slots.first[own_list], slots.end[own_list]):
            if gathered.counted[slot]:
                add_sample(information, samples[slot, batch], slots.measurements[own_list], animals)


@helper
def _renew_arm(tables: Tables, arm: int, gathered: Gathered) -> None:
    for batch in range(gathered.information.shape[0]):
        information = in_lanes(gathered.of_arms)[arm, batch]
        removed = in_lanes(gathered.removed_in_arms)[arm, batch]
        clear_lower(information)
        for i in range(removed.shape[0]):
            removed[i] = all_equal(0.0)
        _add_arm(tables, arm, batch, gathered, information)
        if tables.slots.correlated[arm]:
            eliminate_effects(information, tables.scoring.effects, removed)
    gathered.is_current[arm] = True


@helper
def gather(
    tables: Tables, placement: Ints, skipped: int, open_arm: int, gathered: Gathered
) -> None:
    """The information from all slots but those that `skipped` leads.

    An arm's random effects are coordinates with a prior. They are eliminated as soon as its samples
    are in, so every arm uses the same few. `open_arm` keeps its own, so that a sample can still be
    added to it.
    """
    _take_in(tables, placement, skipped, gathered)
    arms = gathered.is_current.size
    for arm in range(arms):
        if arm != open_arm and not gathered.is_current[arm]:
            _renew_arm(tables, arm, gathered)
    for batch in range(gathered.information.shape[0]):
        information = in_lanes(gathered.information)[batch]
        removed = in_lanes(gathered.removed)[batch]
        copy_lower(information, in_lanes(tables.scoring.known)[batch])
        for i in range(removed.shape[0]):
            removed[i] = all_equal(0.0)
        for arm in range(arms):
            if arm == open_arm:
                continue
            add_lower(information, 1.0, in_lanes(gathered.of_arms)[arm, batch])
            for i in range(removed.shape[0]):
                removed[i] += in_lanes(gathered.removed_in_arms)[arm, batch, i]
        _add_arm(tables, open_arm, batch, gathered, information)
