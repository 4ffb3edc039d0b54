import numba
import numpy as np
import pytest

from engine.kernels import lanes
from engine.kernels.lanes import BLOCK, LANES


@numba.njit(error_model="numpy")  # the operations must work without our own compiler too
def fill_with_results(numbers, logs, mixed):
    given = lanes.cut_into_blocks(numbers)
    out = lanes.cut_into_blocks(logs)
    for block in range(given.shape[0]):
        out[block] = lanes.log_of(given[block])
    rows = lanes.in_lanes(mixed)
    first = rows[0]
    first -= 2 * rows[1] / 3.0
    rows[2] = lanes.larger(first, 0.5) + lanes.smaller(lanes.root_of(lanes.size_of(first)), 1)
    lanes.store(mixed, 3 * LANES, lanes.where_below(lanes.load(mixed, 1), 0, lanes.all_equal(7), 1))
    return lanes.total_of(first)


def test_every_operation_agrees_with_numpy():
    random = np.random.default_rng(1)
    edges = [1.0, 2**0.5, 0.5**0.5, 1 + 1e-12, 1e-307, 1e308, np.inf, np.nan]
    numbers = np.append(np.exp(random.normal(0, 60, 64 * BLOCK - len(edges))), edges)
    logs = np.zeros_like(numbers)
    mixed = random.normal(0, 2, (4, LANES))
    first = mixed[0] - 2 * mixed[1] / 3

    total = fill_with_results(numbers, logs, mixed)

    np.testing.assert_allclose(logs, np.log(numbers), rtol=1e-15)
    np.testing.assert_allclose(mixed[2], np.maximum(first, 0.5) + np.minimum(abs(first) ** 0.5, 1))
    np.testing.assert_array_equal(mixed[3], np.where(mixed.flat[1 : 1 + LANES] < 0, 7, 1))
    assert total == pytest.approx(first.sum())


def test_aligned_zeros_start_on_a_cache_line():
    arrays = [lanes.aligned_zeros(size, 3) for size in range(1, 20)]
    assert {array.ctypes.data % 64 for array in arrays} == {0}
