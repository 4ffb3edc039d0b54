"""Where the climbs of an exchange start."""

import math

import numpy as np

from engine.arrays import Ints
from engine.kernels.searching.exchange import Attempts

# Designs that keep limits on trapezoids lie on islands, so most climbs may first cross water.
_FIRST_STRICTNESS = (0.008, 0.04, 0.2, 1.0)


def one_strict_climb(slot_count: int) -> Attempts:
    shape = (1, slot_count)
    return Attempts(np.zeros(shape), reaches=np.zeros(shape, np.int64), strictness=np.ones(1))


def _reaches_of_kicks(
    random: np.random.Generator, shape: tuple[int, int], free_count: int, candidates: int
) -> Ints:
    """They take turns: one moves a few samples anywhere, the next all of them a little."""
    kicks, _ = shape
    draws = random.random(shape)
    moved_on_average = random.uniform(1.5, 3.5, (kicks, 1))
    reaches = candidates * (draws < moved_on_average / max(1, free_count))
    log_reach = random.uniform(0, math.log(1 + candidates / 12), (kicks, 1))
    reaches[1::2] = np.ceil(np.exp(log_reach[1::2]))
    return reaches


def random_attempts(
    random: np.random.Generator,
    *,
    slot_count: int,
    free_count: int,
    candidates: int,
    restarts: int,
    kicks: int,
    is_priced: bool,
) -> Attempts:
    """`is_priced` says that passing a limit on trapezoids has a price."""
    shape = (max(1, restarts + kicks), slot_count)
    shares = random.random(shape)
    reaches = np.zeros(shape, np.int64)
    reaches[:restarts] = candidates
    if kicks:
        reaches[restarts:] = _reaches_of_kicks(random, (kicks, slot_count), free_count, candidates)
    strictness = np.ones(len(shares))
    if is_priced:
        strictness = random.choice(_FIRST_STRICTNESS, len(shares))
    return Attempts(shares, reaches, strictness)
