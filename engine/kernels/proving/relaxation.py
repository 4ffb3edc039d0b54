"""An upper bound on the merit of every design in a box.

Let H be the focus rows of any invertible lower triangular matrix, and k their number. For every M,

    merit(M) ≤ −2·Σ ln Hᵢᵢ + k·ln(tr(H·M·Hᵀ)/k)

by the inequality of arithmetic and geometric means. The trace is a sum over samples, so its highest
value in the box is found exactly. The bound holds for any H, however it was rounded; it is tightest
when H is L⁻¹ of the best mixture of designs. The mean and the minimum over sets are at most any
weighted mean (equal weights for the mean), and Jensen's inequality moves that inside the logarithm.

The same holds for −Σ ln variance with any rows H at all, where Hᵢᵢ is row i's entry for thing i:
by Cauchy and Schwarz, 1/variance ≤ (H·M·Hᵀ)ᵢᵢ/Hᵢᵢ².

Random effects are further coordinates out of focus, so all this holds for them as it stands.
"""

import math
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.kernels.compiling.jit import helper, kernel
from engine.kernels.lanes import (
    BLOCK,
    LANES,
    LaneArray,
    all_equal,
    block_of,
    cut_into_blocks,
    in_blocks,
    in_lanes,
    load,
    size_of,
    total_of,
)
from engine.kernels.proving.best_vertex import (
    Box,
    Choices,
    Gains,
    best_vertex,
    move_into_box,
    option_place,
)
from engine.kernels.proving.factorisation import factorise
from engine.kernels.proving.mixture import Mixture, admit, objective, prune
from engine.kernels.proving.newton import NewtonScratch, improve_weights, newton_scratch
from engine.kernels.proving.splitting import choose_split
from engine.kernels.searching.gathering import NO_SLOT
from engine.kernels.searching.matrices import combine_rows, fill
from engine.kernels.searching.slots import Slots, copy_placement
from engine.kernels.searching.summary import Scoring, summarise

_BRIDGED_GAP = 32  # two stretches of candidates this close are quicker to treat as one


class Effort(NamedTuple):
    """When a bound is good enough."""

    cutoff: float  # a box whose bound is no higher is closed
    iterations: int
    stop: Ints


class RelaxationScratch(NamedTuple):
    gains: Gains  # the parts of the trace
    for_newton: NewtonScratch


def relaxation_scratch(
    tables: Floats, slots: Slots, choices: Choices, mixture: Mixture
) -> RelaxationScratch:
    candidates = tables.shape[2] * BLOCK
    gains = Gains(
        of_samples=np.zeros((len(tables), candidates)),
        of_priors=np.zeros(len(slots.animals)),
        totals=np.zeros((len(slots.list_of), candidates + 1)),
        of_options=np.zeros(choices.animals.shape),
        within=np.zeros((len(slots.animals) + 1, choices.spare_animals + 1)),
    )
    return RelaxationScratch(gains, newton_scratch(mixture))


@helper
def _fill_stretch(
    table: Floats,
    measurements: int,
    block: int,
    scoring: Scoring,
    mixture: Mixture,
    first: int,
    end: int,
    gains: LaneArray,
) -> None:
    """The gains of the candidates from `first` to `end`, and of those that share their lanes."""
    stretch = range(first // BLOCK, (end + BLOCK - 1) // BLOCK)
    for at in stretch:
        gains[at] = block_of(0.0)
    for set_index in range(table.shape[0]):
        probes = mixture.probes[set_index // LANES, block]
        lane = set_index % LANES
        for at in stretch:
            squares = block_of(0.0)
            for measurement in range(measurements):
                rows = in_blocks(table)[set_index, at, measurement]
                for probe in range(probes.shape[0]):
                    width = probes.shape[1] if scoring.one_by_one else scoring.nuisance + probe + 1
                    whitened = combine_rows(probes[probe], lane, width, rows)
                    squares += whitened * whitened
            gains[at] += mixture.shares[set_index] * squares


@helper
def _fill_sample_gains(
    tables: Floats,
    slots: Slots,
    choices: Choices,
    scoring: Scoring,
    box: Box,
    mixture: Mixture,
    scratch: RelaxationScratch,
) -> None:
    """For the stretches of the tables that the box reaches."""
    for own_list in range(slots.arm.size):
        place = option_place(slots, slots.arm[own_list])
        measurements = slots.measurements[own_list]
        block = mixture.block_of[slots.arm[own_list]]
        slot = slots.first[own_list]
        list_end = slot
        for option in range(box.low[place], box.high[place] + 1):
            list_end = max(list_end, choices.end[own_list, option])
        while slot < list_end:
            first = box.low[slot]
            end = box.high[slot] + 1
            while slot < list_end and first <= box.low[slot] <= end + _BRIDGED_GAP:
                end = max(end, box.high[slot] + 1)
                slot += 1
            table = -1
            for option in range(box.low[place], box.high[place] + 1):
                if choices.table_of[own_list, option] == table:  # it differs in its shape alone
                    continue
                table = choices.table_of[own_list, option]
                gains = cut_into_blocks(scratch.gains.of_samples[table])
                _fill_stretch(
                    tables[table], measurements, block, scoring, mixture, first, end, gains
                )


@helper
def _fill_prior_gains(slots: Slots, scoring: Scoring, mixture: Mixture, gains: Floats) -> None:
    """The part of the trace that comes from the identity on an animal's random effects."""
    for arm in range(gains.size):
        gains[arm] = 0.0
        if not slots.correlated[arm]:
            continue
        for batch in range(mixture.probes.shape[0]):
            probes = in_lanes(mixture.probes)[batch, mixture.block_of[arm]]
            squares = all_equal(0.0)
            for probe in range(probes.shape[0]):
                for effect in range(scoring.effects):
                    squares += probes[probe, effect] * probes[probe, effect]
            gains[arm] += total_of(load(mixture.shares, batch * LANES) * squares)


@helper
def _known_trace(scoring: Scoring, mixture: Mixture) -> float:
    """tr(H·known·Hᵀ), rounded up by the most that cancellation can have cost it."""
    total = 0.0
    for batch in range(mixture.probes.shape[0]):
        known = in_lanes(scoring.known)[batch]
        probes = in_lanes(mixture.probes)[batch, 0]
        trace = all_equal(0.0)
        for probe in range(probes.shape[0]):
            for a in range(scoring.effects, known.shape[0]):
                for b in range(scoring.effects, a + 1):
                    term = probes[probe, a] * probes[probe, b] * known[a, b]
                    if a != b:
                        term *= 2.0
                    trace += term + 1e-15 * size_of(term)
        total += total_of(load(mixture.shares, batch * LANES) * trace)
    return total


@helper
def _first_mixture(
    tables: Floats,
    slots: Slots,
    choices: Choices,
    scoring: Scoring,
    box: Box,
    mixture: Mixture,
    given: int,
    scratch: RelaxationScratch,
) -> int:
    """The given vertices moved into the box, or else any of its own. Returns how many there are."""
    count = 0
    for index in range(given):
        copy_placement(mixture.vertices[count], mixture.vertices[index])
        if move_into_box(slots, choices, box, mixture.vertices[count]):
            count = admit(tables, slots, choices, scoring, mixture, count, mixture.weights[index])
    if count == 0:
        vertex = mixture.vertices[0]
        for gains in scratch.gains.of_samples:  # those of another box must not sway this one
            fill(gains, 0.0)
        if best_vertex(slots, choices, box, scratch.gains, vertex) == -math.inf:
            return 0
        count = admit(tables, slots, choices, scoring, mixture, count, 1.0)
    return prune(mixture, count)


@kernel
def relax(
    tables: Floats,
    slots: Slots,
    choices: Choices,
    scoring: Scoring,
    box: Box,
    mixture: Mixture,
    given: int,
    effort: Effort,
    scratch: RelaxationScratch,
) -> tuple[float, int, int, int]:
    """Bound the box, starting from the first `given` vertices of `mixture`.

    Returns the bound, the number of vertices now in the mixture, and the result of `choose_split`.
    """
    count = _first_mixture(tables, slots, choices, scoring, box, mixture, given, scratch)
    if count == 0:
        return -math.inf, 0, NO_SLOT, 0
    factorise(mixture, scoring, mixture.weights[:count])
    k = scoring.known.shape[1] - scoring.nuisance
    bound = math.inf
    sharpness = 10.0 / k
    for _ in range(effort.iterations):
        objective(mixture, scoring, sharpness)
        _fill_sample_gains(tables, slots, choices, scoring, box, mixture, scratch)
        _fill_prior_gains(slots, scoring, mixture, scratch.gains.of_priors)
        vertex = mixture.vertices[count]
        trace = _known_trace(scoring, mixture)
        trace += best_vertex(slots, choices, box, scratch.gains, vertex)
        weighted_merit = 0.0
        for set_index in range(tables.shape[1]):
            weighted_merit += mixture.shares[set_index] * mixture.merits[set_index]
        new_bound = weighted_merit + k * math.log(trace / k)
        if new_bound < bound:
            bound = new_bound
        reached = summarise(mixture.merits, scoring)
        # Once a mixture beats the cutoff the box has to be cut anyway, and a rough bound will do.
        is_tight = bound - reached < 1e-7 + 0.1 * (reached - effort.cutoff)
        if bound <= effort.cutoff or is_tight or effort.stop[0]:
            break
        sharpness = max(sharpness, min(1e4, 2 / (bound - reached)))
        admitted = admit(tables, slots, choices, scoring, mixture, count, 0.0)
        is_far = admitted > count and trace > 4 * k
        improve_weights(mixture, scoring, sharpness, admitted, is_far, scratch.for_newton)
        count = prune(mixture, admitted)
    if bound <= effort.cutoff:
        return bound, count, NO_SLOT, 0
    slot, middle = choose_split(tables, slots, choices, box, mixture, count)
    return bound, count, slot, middle
