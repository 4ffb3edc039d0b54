"""Arithmetic on eight neighbouring numbers at once, which a processor does in one instruction.

The solver's loops are too short for the compiler to vectorise, so they spell it out. Arrays must be
contiguous, and are addressed by their flat index.
"""

import inspect
import math
from collections.abc import Callable
from typing import Any, TypeVar

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic, models, register_model

from engine.arrays import Floats
from engine.kernels.compiling.jit import INTERPRETED

Function = TypeVar("Function", bound=Callable[..., Any])
Lanes = Floats

LANES = 8
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_BYTES = 8  # of one number


class _LanesType(numba.types.Type):  # type: ignore[misc]
    pass


_LANES_TYPE = _LanesType("lanes")
register_model(_LanesType)(lambda manager, own: models.PrimitiveModel(manager, own, _VECTOR))


def padded(count: int) -> int:
    """Rounded up to whole lanes."""
    return -(-count // LANES) * LANES


def aligned_zeros(*shape: int) -> Floats:
    """Lanes that straddle two cache lines would take twice as long."""
    size = math.prod(shape)
    spare = np.zeros(size + LANES)
    skipped = -spare.ctypes.data // _BYTES % LANES
    return spare[skipped : skipped + size].reshape(shape)


def _compiled_as(generate: Callable[..., Any], result: Any) -> Callable[[Function], Function]:
    """In a kernel, the function is replaced by the instructions that `generate` builds."""

    def replace(function: Function) -> Function:
        def typing(_context: Any, *arguments: Any) -> Any:
            return result(*map(numba.types.unliteral, arguments)), generate

        typing.__signature__ = _with_context(function)  # type: ignore[attr-defined]
        typing.__name__ = function.__name__
        return function if INTERPRETED else intrinsic(typing)

    return replace


def _with_context(function: Callable[..., Any]) -> inspect.Signature:
    context = inspect.Parameter("context", inspect.Parameter.POSITIONAL_OR_KEYWORD)
    return inspect.Signature([context, *inspect.signature(function).parameters.values()])


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    array, at, *_ = values
    data = context.make_array(signature.args[0])(context, builder, array).data
    return builder.bitcast(builder.gep(data, [at]), _VECTOR.as_pointer())


def _build_load(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.load(_address(context, builder, signature, values), align=_BYTES)


@_compiled_as(_build_load, _LANES_TYPE)
def load(array: Floats, at: int) -> Lanes:
    return array.flat[at : at + LANES]


def _build_store(context: Any, builder: Any, signature: Any, values: Any) -> None:
    *_, lanes = values
    builder.store(lanes, _address(context, builder, signature, values), align=_BYTES)


@_compiled_as(_build_store, numba.void)
def store(array: Floats, at: int, lanes: Lanes) -> None:
    array.flat[at : at + LANES] = lanes


def _repeated(builder: Any, number: Any) -> Any:
    first = builder.insert_element(_VECTOR(ir.Undefined), number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))


def _build_all_equal(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
    return _repeated(builder, *values)


@_compiled_as(_build_all_equal, _LANES_TYPE)
def all_equal(number: float) -> Lanes:
    return np.full(LANES, number)


def _build_multiply_add(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
    factor, lanes, addend = values
    product = builder.fmul(_repeated(builder, factor), lanes, flags=["contract"])
    return builder.fadd(product, addend, flags=["contract"])


@_compiled_as(_build_multiply_add, _LANES_TYPE)
def multiply_add(factor: float, lanes: Lanes, addend: Lanes) -> Lanes:
    return factor * lanes + addend


def _build_divide(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
    return builder.fdiv(*values)


@_compiled_as(_build_divide, _LANES_TYPE)
def divide(top: Lanes, bottom: Lanes) -> Lanes:
    return top / bottom


def _build_larger_size(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
    name = f"llvm.fabs.v{LANES}f64"
    fabs = builder.module.globals.get(name)
    fabs = fabs or ir.Function(builder.module, ir.FunctionType(_VECTOR, [_VECTOR]), name)
    first, second = (builder.call(fabs, [lanes]) for lanes in values)
    return builder.select(builder.fcmp_ordered(">", second, first), second, first)


@_compiled_as(_build_larger_size, _LANES_TYPE)
def larger_size(first: Lanes, second: Lanes) -> Lanes:
    """The larger absolute value. A NaN in `second` is passed over."""
    return np.where(np.abs(second) > np.abs(first), np.abs(second), np.abs(first))
