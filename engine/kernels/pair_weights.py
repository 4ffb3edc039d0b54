"""Random designs for the paper's search, in which each sample is drawn given the one before it."""

import numpy as np

from engine.arrays import Floats, Ints
from engine.kernels.jit import kernel
from engine.kernels.scoring import Slots, mark_allowed


@kernel
def draw_designs(slots: Slots, wins: Ints, shares: Floats, fallback: Ints, designs: Ints) -> None:
    """Fill `designs`. A list's first sample is uniform; then j follows i with weight 1 + wins[list, i, j].

    Candidates that a limit rules out have no weight. A draw that runs out of room becomes `fallback`.
    """
    allowed, weights = np.empty(wins.shape[1], np.bool_), np.empty(wins.shape[1])
    for index in range(designs.shape[0]):
        design, complete = designs[index], True
        for slot in range(design.size):
            design[slot] = fallback[slot]
        for slot in range(design.size):
            owner = slots.owner[slot]
            if slot < slots.first_free[owner]:
                continue
            mark_allowed(slots, design, slot, slot, allowed)
            total = 0.0
            for c in range(allowed.size):
                if allowed[c]:
                    total += 1.0 + (wins[owner, design[slot - 1], c] if slot > slots.first_free[owner] else 0)
                weights[c] = total
            if total == 0:
                complete = False
                break
            chosen = 0
            while weights[chosen] <= shares[index, slot] * total:
                chosen += 1
            design[slot] = chosen
        if not complete:
            for slot in range(design.size):
                design[slot] = fallback[slot]
