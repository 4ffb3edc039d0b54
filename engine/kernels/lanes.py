"""Arithmetic on neighbouring numbers at once, which a processor does in one instruction.

The kernels' loops are too short for a compiler to vectorise, so they spell it out. *Lanes* are
eight numbers, and a *block* is sixteen. Both take + − · /, with each other or with a plain number.
Arrays must be contiguous. The bodies here run only when nothing is compiled.
"""

import math
from typing import Any

import numpy as np
from numba import types

from engine.arrays import Floats
from engine.kernels.compiling.vectors import (
    NUMBER_BYTES,
    Call,
    Vector,
    array_of,
    build_log,
    build_total,
    build_view,
    compiled_as,
)

Lanes = Any  # or a block
LaneArray = Any  # whose items are lanes or blocks

LANES = 8
BLOCK = 16
_LANES = Vector(LANES)
_BLOCK = Vector(BLOCK)


def padded(count: int, width: int = LANES) -> int:
    """Rounded up to whole lanes, or blocks."""
    return -(-count // width) * width


def aligned_zeros(*shape: int) -> Floats:
    """Lanes that straddle two cache lines would take twice as long."""
    size = math.prod(shape)
    spare = np.zeros(size + LANES)
    skipped = -spare.ctypes.data // NUMBER_BYTES % LANES
    return spare[skipped : skipped + size].reshape(shape)


class _Values(np.ndarray[Any, Any]):
    """As in compiled code, an item is a copy, and `+=` makes a new one."""

    def __getitem__(self, index: Any) -> Any:
        item = super().__getitem__(index)
        return item.copy() if np.ndim(item) == 1 else item

    def __setitem__(self, index: Any, item: Any) -> None:
        self.view(np.ndarray)[index] = item  # NumPy would write to the copy

    __iadd__: Any = np.ndarray.__add__
    __isub__: Any = np.ndarray.__sub__
    __imul__: Any = np.ndarray.__mul__
    __itruediv__: Any = np.ndarray.__truediv__


@compiled_as(build_view, lambda array: array_of(_LANES, array.ndim - 1))
def in_lanes(array: Floats) -> LaneArray:
    """Without its last axis, which is `LANES` long."""
    return array.view(_Values)


@compiled_as(build_view, lambda array: array_of(_BLOCK, array.ndim - 1))
def in_blocks(array: Floats) -> LaneArray:
    """Without its last axis, which is `BLOCK` long."""
    return array.view(_Values)


@compiled_as(build_view, lambda array: array_of(_BLOCK, array.ndim))
def cut_into_blocks(array: Floats) -> LaneArray:
    """With its last axis counted in blocks."""
    return array.reshape(*array.shape[:-1], -1, BLOCK).view(_Values)


def _build_load(call: Call) -> Any:
    return call.builder.load(call.address(_LANES), align=NUMBER_BYTES)


@compiled_as(_build_load, lambda *_: _LANES)
def load(array: Floats, at: int) -> Lanes:
    """From a flat index on."""
    return array.flat[at : at + LANES].view(_Values)


def _build_store(call: Call) -> None:
    call.builder.store(call.values[-1], call.address(_LANES), align=NUMBER_BYTES)


@compiled_as(_build_store, lambda *_: types.void)
def store(array: Floats, at: int, lanes: Lanes) -> None:
    array.flat[at : at + LANES] = lanes


def _build_repeated(call: Call) -> Any:
    return call.vectors()[0]


@compiled_as(_build_repeated, lambda _: _LANES)
def all_equal(number: float) -> Lanes:
    return np.full(LANES, number, float).view(_Values)


@compiled_as(_build_repeated, lambda _: _BLOCK)
def block_of(number: float) -> Lanes:
    return np.full(BLOCK, number, float).view(_Values)


def _build_choice(call: Call) -> Any:
    value, limit, if_below, otherwise = call.vectors()
    return call.builder.select(call.builder.fcmp_ordered("<", value, limit), if_below, otherwise)


@compiled_as(_build_choice)
def where_below(value: Lanes, limit: Lanes, if_below: Lanes, otherwise: Lanes) -> Lanes:
    return np.asarray(np.where(value < limit, if_below, otherwise)).view(_Values)


def _build_larger(call: Call) -> Any:
    first, second = call.vectors()
    return call.builder.select(call.builder.fcmp_ordered(">", second, first), second, first)


@compiled_as(_build_larger)
def larger(first: Lanes, second: Lanes) -> Lanes:
    """`first` where either is NaN."""
    return where_below(first, second, second, first)


def _build_smaller(call: Call) -> Any:
    first, second = call.vectors()
    return call.builder.select(call.builder.fcmp_ordered("<", second, first), second, first)


@compiled_as(_build_smaller)
def smaller(first: Lanes, second: Lanes) -> Lanes:
    """`first` where either is NaN."""
    return where_below(second, first, second, first)


@compiled_as(lambda call: call.llvm_function("fabs", *call.values))
def size_of(lanes: Lanes) -> Lanes:
    return np.abs(lanes)


@compiled_as(lambda call: call.llvm_function("sqrt", *call.values))
def root_of(lanes: Lanes) -> Lanes:
    return np.sqrt(lanes)


@compiled_as(build_log)
def log_of(lanes: Lanes) -> Lanes:
    """Of numbers over 1e-308."""
    return np.log(lanes)


@compiled_as(build_total, lambda _: types.float64)
def total_of(lanes: Lanes) -> float:
    return float(lanes.sum())
