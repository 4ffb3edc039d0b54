"""Linear algebra on contiguous arrays whose last axis is a whole number of lanes."""

from engine.arrays import Floats
from engine.kernels.compiling.jit import helper
from engine.kernels.lanes import LANES, all_equal, load, store


@helper
def set_zero(target: Floats) -> None:
    for at in range(0, target.size, LANES):
        store(target, at, all_equal(0.0))


@helper
def copy_into(target: Floats, source: Floats) -> None:
    for at in range(0, source.size, LANES):
        store(target, at, load(source, at))


@helper
def add_scaled(target: Floats, factor: float, source: Floats) -> None:
    for at in range(0, target.size, LANES):
        store(target, at, load(target, at) + factor * load(source, at))


@helper
def combine(
    out: Floats, start: Floats, factor: float, weights: Floats, terms: Floats, count: int
) -> None:
    """out = start + factor·Σ weights[i]·terms[i], over the first `count` terms."""
    size = out.size
    for at in range(0, size, LANES):
        total = all_equal(0.0)
        for term in range(count):
            total += weights[term] * load(terms, term * size + at)
        store(out, at, load(start, at) + factor * total)


@helper
def multiply(out: Floats, matrix: Floats, rows: Floats) -> None:
    """out = matrix·rows, where the matrix is square."""
    count, width = rows.shape
    for row in range(count):
        for lane in range(0, width, LANES):
            total = all_equal(0.0)
            for column in range(count):
                total += matrix[row, column] * load(rows, column * width + lane)
            store(out, row * width + lane, total)
