"""What is scored, and how the merits of the parameter sets become one."""

import math
from typing import NamedTuple

from engine.arrays import Floats, Ints
from engine.kernels.compiling.jit import helper

# How the merits of one model's parameter sets are combined.
MEAN = 0
WORST = 1
MEDIAN = 2


class Scoring(NamedTuple):
    """The sets of rival models follow one another, and their summaries are added with weights."""

    known: Floats  # [batch, coordinate, coordinate, lane]: what every design adds to
    effects: int  # how many of the first coordinates are an animal's random effects
    nuisance: int  # how many of the first coordinates, those included, are not in focus
    one_by_one: bool  # a merit is −Σ ln variance, rather than the log determinant
    summary: int
    first_set: Ints  # per model, and one past the end
    weights: Floats  # per model; they add up to 1
    penalised_below: float  # a merit under this has a singular set in it


@helper
def _kth_smallest(values: Floats, k: int) -> float:
    """Hoare's selection; it reorders `values`."""
    low = 0
    high = values.size - 1
    while low < high:
        pivot = values[k]
        i = low
        j = high
        while i <= j:
            while values[i] < pivot:
                i += 1
            while pivot < values[j]:
                j -= 1
            if i <= j:
                values[i], values[j] = values[j], values[i]
                i += 1
                j -= 1
        if j < k:
            low = i
        if k < i:
            high = j
    return values[k]


@helper
def summarise_model(merits: Floats, summary: int) -> float:
    """The median reorders `merits`."""
    if summary == MEDIAN:
        upper = _kth_smallest(merits, merits.size // 2)
        lower = _kth_smallest(merits, (merits.size - 1) // 2)
        return (upper + lower) / 2
    total = 0.0
    worst = math.inf
    for merit in merits:
        total += merit
        worst = min(worst, merit)
    return total / merits.size if summary == MEAN else worst


@helper
def summarise(merits: Floats, scoring: Scoring) -> float:
    total = 0.0
    for model in range(scoring.weights.size):
        own = merits[scoring.first_set[model] : scoring.first_set[model + 1]]
        total += scoring.weights[model] * summarise_model(own, scoring.summary)
    return total
