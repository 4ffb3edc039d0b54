"""Where to cut a box in two: a slot, and the last candidate of the lower part."""

import math

from engine.arrays import Floats
from engine.kernels.compiling.jit import helper
from engine.kernels.lanes import BLOCK, LANES
from engine.kernels.proving.best_vertex import Box, Choices, option_of_list
from engine.kernels.proving.mixture import Mixture
from engine.kernels.searching.gathering import NO_SLOT
from engine.kernels.searching.slots import Slots


@helper
def _distance(
    table: Floats, measurements: int, inverses: Floats, block: int, early: int, late: int
) -> float:
    """How unlike two candidates' whitened rows are, judged on about four of the sets."""
    sets, _, _, size, _ = table.shape
    distance = 0.0
    for set_index in range(0, sets, 1 + sets // 4):
        inverse = inverses[set_index // LANES, block]
        lane = set_index % LANES
        for measurement in range(measurements):
            early_rows = table[set_index, early // BLOCK, measurement]
            late_rows = table[set_index, late // BLOCK, measurement]
            for i in range(size):
                apart = 0.0
                for j in range(i + 1):
                    difference = early_rows[j, early % BLOCK] - late_rows[j, late % BLOCK]
                    apart += inverse[i, j, lane] * difference
                distance += apart * apart
    return distance


@helper
def _halve_widest_slot(slots: Slots, box: Box) -> tuple[int, int]:
    chosen = NO_SLOT
    middle = 0
    widest = 0
    for slot in range(slots.list_of.size):
        if box.high[slot] - box.low[slot] > widest:
            widest = box.high[slot] - box.low[slot]
            chosen = slot
            middle = (box.low[slot] + box.high[slot]) // 2
    return chosen, middle


@helper
def choose_split(
    tables: Floats, slots: Slots, choices: Choices, box: Box, mixture: Mixture, count: int
) -> tuple[int, int]:
    """Between the two vertices, in the slot, that mix the most unlike samples.

    Only a box whose options are settled is cut in this way. The slot is `NO_SLOT` if no time
    is left to choose.
    """
    chosen = NO_SLOT
    middle = 0
    largest = -1.0
    for slot in range(slots.list_of.size):
        own_list = slots.list_of[slot]
        measurements = slots.measurements[own_list]
        option = option_of_list(slots, box.low, own_list)
        table = tables[choices.table_of[own_list, option]]
        animals = choices.animals[slots.arm[own_list], option]
        block = mixture.block_of[slots.arm[own_list]]
        for first in range(count):
            early = mixture.vertices[first, slot]
            for second in range(count):
                late = mixture.vertices[second, slot]
                if early >= late:
                    continue
                distance = _distance(table, measurements, mixture.inverses, block, early, late)
                conflict = animals * mixture.weights[first] * mixture.weights[second] * distance
                if conflict > largest:
                    largest = conflict
                    chosen = slot
                    # Profiles move fastest early on, so the geometric mean is the middle.
                    middle = min(late - 1, int(math.sqrt((early + 1.0) * (late + 1.0)) - 0.5))
    if chosen == NO_SLOT:
        return _halve_widest_slot(slots, box)
    return chosen, middle
