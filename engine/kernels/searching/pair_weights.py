"""Random designs for the paper's search, in which each sample is drawn given the one before it."""

from engine.arrays import Bools, Floats, Ints
from engine.kernels.compiling.jit import helper, kernel
from engine.kernels.searching.slots import Slots, copy_placement, is_free, mark_allowed, place


@helper
def _draw_free_slots(
    slots: Slots, wins: Ints, shares: Floats, allowed: Bools, cumulative: Floats, placement: Ints
) -> bool:
    """False if the draw runs out of room."""
    for slot in range(placement.size):
        if not is_free(slots, slot):
            continue
        own_list = slots.list_of[slot]
        follows_another = slot > slots.first_free[own_list]
        mark_allowed(slots, placement, slot, slot, allowed)
        total = 0.0
        for candidate in range(allowed.size):
            if allowed[candidate]:
                total += 1.0
                if follows_another:
                    total += wins[own_list, placement[slot - 1], candidate]
            cumulative[candidate] = total
        if total == 0:
            return False
        chosen = 0
        while cumulative[chosen] <= shares[slot] * total:
            chosen += 1
        place(slots, placement, slot, chosen)
    return True


@kernel
def draw_placements(
    slots: Slots,
    wins: Ints,
    shares: Floats,
    fallback: Ints,
    allowed: Bools,
    cumulative: Floats,
    placements: Ints,
) -> None:
    """A list's first sample is uniform; then j follows i with weight 1 + wins[list, i, j].

    Candidates that a limit rules out have no weight. A draw that runs out of room becomes
    `fallback`. `allowed` and `cumulative` are scratch space, with an entry for each candidate.
    """
    for index in range(placements.shape[0]):
        placement = placements[index]
        copy_placement(placement, fallback)
        if not _draw_free_slots(slots, wins, shares[index], allowed, cumulative, placement):
            copy_placement(placement, fallback)
