"""What a non-compartmental analysis would make of a design's sampling times.

A *pool* is the samples of all groups that are treated alike. Its true profile is known at every
candidate time, so the error of the trapezoids is a sum over neighbouring samples.
"""

import math
from typing import NamedTuple

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.kernels.compiling.jit import helper
from engine.kernels.searching.slots import Slots

NO_POOL = -1
_TOO_FEW_SAMPLES = 2.0  # as bad as being wrong by this share


class Pools(NamedTuple):
    """Arrays are [pool, candidate] or [pool]. Times count from the dose."""

    of_list: Ints  # [list]: the pool that its samples join
    times: Floats
    concentrations: Floats  # 0 for a sample that is left out
    logs: Floats
    areas: Floats  # the true area from the dose to each candidate
    whole_areas: Floats
    peaks: Floats  # 0 after a bolus, whose peak no sample can catch
    starts: Floats  # the concentration at the dose; NaN if it is extrapolated from the samples
    tolerance: float  # of both biases, as a share
    most_extrapolated: float


def no_pools() -> Pools:
    """For a search without limits on trapezoids."""
    table = np.zeros((0, 0))
    row = np.zeros(0)
    return Pools(np.zeros(0, np.int64), table, table, table, table, row, row, row, 0.0, 0.0)


@helper
def _trapezoid(width: float, left: float, right: float, log_ratio: float) -> float:
    """Linear up, logarithmic down."""
    if right < left and log_ratio > 1e-9:
        return width * (left - right) / log_ratio
    return width * (left + right) / 2


@helper
def _first_area(pools: Pools, pool: int, first: int, second: int) -> float:
    """From the dose to the first sample."""
    times = pools.times[pool]
    logs = pools.logs[pool]
    start = pools.starts[pool]
    if math.isnan(start):
        slope = (logs[first] - logs[second]) / (times[second] - times[first])
        start = math.exp(min(logs[first] + slope * times[first], 700.0))
    log_ratio = math.log(start) - logs[first] if start > 0 else 0.0
    return _trapezoid(times[first], start, pools.concentrations[pool, first], log_ratio)


@helper
def excess_of_pool(pools: Pools, pool: int, samples: Ints) -> float:
    """By how much the three limits are passed, added up. `samples` ascend, and all count."""
    if samples.size < 2:
        return _TOO_FEW_SAMPLES * (2 - samples.size)
    times = pools.times[pool]
    values = pools.concentrations[pool]
    logs = pools.logs[pool]
    area = _first_area(pools, pool, samples[0], samples[1])
    highest = values[samples[0]]
    for index in range(1, samples.size):
        left = samples[index - 1]
        right = samples[index]
        width = times[right] - times[left]
        area += _trapezoid(width, values[left], values[right], logs[left] - logs[right])
        highest = max(highest, values[right])
    true_area = max(pools.areas[pool, samples[samples.size - 1]], 1e-300)
    excess = max(0.0, min(abs(area / true_area - 1), 1.0) - pools.tolerance)
    excess += max(0.0, 1 - true_area / pools.whole_areas[pool] - pools.most_extrapolated)
    if pools.peaks[pool] > 0:
        excess += max(0.0, 1 - highest / pools.peaks[pool] - pools.tolerance)
    return excess


@helper
def _insert(samples: Ints, count: int, candidate: int) -> int:
    """Into the first `count`, which ascend, unless it is there. Returns the new count."""
    position = count
    while position > 0 and samples[position - 1] > candidate:
        position -= 1
    if position > 0 and samples[position - 1] == candidate:
        return count
    for index in range(count, position, -1):
        samples[index] = samples[index - 1]
    samples[position] = candidate
    return count + 1


@helper
def _collect(
    pools: Pools, slots: Slots, placement: Ints, pool: int, skipped: int, samples: Ints
) -> int:
    """The pool's samples, other than those that `skipped` leads. Returns how many."""
    count = 0
    for own_list in range(slots.arm.size):
        if pools.of_list[own_list] != pool:
            continue
        for slot in range(slots.first[own_list], slots.end[own_list]):
            if slots.leader[slot] != skipped and pools.concentrations[pool, placement[slot]] > 0:
                count = _insert(samples, count, placement[slot])
    return count


@helper
def excess_of_design(pools: Pools, slots: Slots, placement: Ints, samples: Ints) -> float:
    """`samples` is scratch space for one more than there are slots."""
    excess = 0.0
    for pool in range(pools.peaks.size):
        count = _collect(pools, slots, placement, pool, placement.size, samples)
        excess += excess_of_pool(pools, pool, samples[:count])
    return excess


@helper
def _joins(pools: Pools, slots: Slots, slot: int, pool: int) -> bool:
    other = slot
    while other < slots.leader.size and not (
        slots.leader[other] == slot and pools.of_list[slots.list_of[other]] == pool
    ):
        other += 1
    return other < slots.leader.size


@helper
def excess_by_candidate(
    pools: Pools,
    slots: Slots,
    placement: Ints,
    slot: int,
    wanted: Bools,
    samples: Ints,
    excesses: Floats,
) -> None:
    """`excess_of_design` with `slot` at each `wanted` candidate.

    `samples` is two rows of scratch space.
    """
    others = samples[0]
    together = samples[1]
    for candidate in range(excesses.size):
        excesses[candidate] = 0.0
    for pool in range(pools.peaks.size):
        count = _collect(pools, slots, placement, pool, slot, others)
        without = excess_of_pool(pools, pool, others[:count])
        joins = _joins(pools, slots, slot, pool)
        for candidate in range(excesses.size):
            if joins and wanted[candidate] and pools.concentrations[pool, candidate] > 0:
                for index in range(count):
                    together[index] = others[index]
                size = _insert(together, count, candidate)
                excesses[candidate] += excess_of_pool(pools, pool, together[:size])
            else:
                excesses[candidate] += without
