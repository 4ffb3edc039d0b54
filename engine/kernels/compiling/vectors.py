"""LLVM's vectors as a numba type, and the instructions behind `engine.kernels.lanes`."""

import inspect
import math
import operator
from collections.abc import Callable
from typing import Any, TypeVar

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from engine.kernels.compiling.jit import INTERPRETED

Function = TypeVar("Function", bound=Callable[..., Any])

NUMBER_BYTES = 8
_FRACTION_BITS = 52
_BITS_OF_ROOT_HALF = 0x3FE6A09E667F3BCD
_SERIES_TERMS = 10


class Vector(types.Type):  # type: ignore[misc]
    def __init__(self, width: int) -> None:
        self.width = width
        super().__init__(f"vector{width}")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, vector: Vector) -> None:
        super().__init__(manager, vector, ir.VectorType(ir.DoubleType(), vector.width))


class Call:
    """One use of an operation in a kernel, for which instructions are being built."""

    def __init__(self, context: Any, builder: Any, signature: Any, values: Any) -> None:
        self.context = context
        self.builder = builder
        self.types = signature.args
        self.result = signature.return_type
        self.values = values

    def vectors(self) -> list[Any]:
        """The arguments, with a plain number repeated in every lane."""
        width = widest(*self.types, self.result).width
        pairs = zip(self.types, self.values, strict=True)
        return [self._as_vector(given, value, width) for given, value in pairs]

    def _as_vector(self, given: Any, value: Any, width: int) -> Any:
        if isinstance(given, Vector):
            return value
        number = self.context.cast(self.builder, value, given, types.float64)
        empty = ir.VectorType(ir.DoubleType(), width)(ir.Undefined)
        first = self.builder.insert_element(empty, number, ir.IntType(32)(0))
        return self.builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), width)(None))

    def array_part(self, name: str) -> Any:
        """Of the first argument."""
        position = self.context.data_model_manager[self.types[0]].get_field_position(name)
        return self.builder.extract_value(self.values[0], position)

    def address(self, vector: Vector) -> Any:
        """In the array that is the first argument, at the flat index that is the second."""
        first = self.builder.gep(self.array_part("data"), [self.values[1]])
        return self.builder.bitcast(first, self.context.get_value_type(vector).as_pointer())

    def llvm_function(self, name: str, vector: Any) -> Any:
        full_name = f"llvm.{name}.v{vector.type.count}f64"
        module = self.builder.module
        function = module.globals.get(full_name)
        prototype = ir.FunctionType(vector.type, [vector.type])
        return self.builder.call(function or ir.Function(module, prototype, full_name), [vector])


def widest(*given: Any) -> Any:
    """The type of vector among these; None if there is none."""
    return next((own for own in given if isinstance(own, Vector)), None)


def compiled_as(
    build: Callable[[Call], Any], result: Callable[..., Any] = widest
) -> Callable[[Function], Function]:
    """In a kernel, the function is replaced by what `build` builds.

    `result` gives its type from those of the arguments.
    """

    def replace(function: Function) -> Function:
        def typing(_context: Any, *given: Any) -> Any:
            arguments = [types.unliteral(own) for own in given]
            return result(*arguments)(*arguments), lambda *parts: build(Call(*parts))

        context = inspect.Parameter("context", inspect.Parameter.POSITIONAL_OR_KEYWORD)
        parameters = inspect.signature(function).parameters.values()
        typing.__signature__ = inspect.Signature([context, *parameters])  # type: ignore[attr-defined]
        typing.__name__ = function.__name__
        return function if INTERPRETED else intrinsic(typing)

    return replace


def _define(instruction: str, *operations: Any) -> None:
    def build(*parts: Any) -> Any:
        call = Call(*parts)
        return getattr(call.builder, instruction)(*call.vectors(), flags=["contract"])

    for operation in operations:
        type_callable(operation)(lambda _context: lambda left, right: widest(left, right))
        for operands in ((Vector, Vector), (Vector, types.Number), (types.Number, Vector)):
            lower_builtin(operation, *operands)(build)


_define("fadd", operator.add, operator.iadd)
_define("fsub", operator.sub, operator.isub)
_define("fmul", operator.mul, operator.imul)
_define("fdiv", operator.truediv, operator.itruediv)


def array_of(vector: Vector, dimensions: int) -> Any:
    return types.Array(vector, dimensions, "C", aligned=False)


def build_view(call: Call) -> Any:
    """The same memory as an array of vectors. They use up its last axis, or shorten it."""
    builder = call.builder
    given_shape = call.array_part("shape")
    shape = [builder.extract_value(given_shape, axis) for axis in range(call.result.ndim)]
    width = call.result.dtype.width
    if call.result.ndim == call.types[0].ndim:
        shape[-1] = builder.udiv(shape[-1], shape[-1].type(width))
    item_size = shape[-1].type(width * NUMBER_BYTES)
    strides = [item_size]
    for length in shape[:0:-1]:
        strides.insert(0, builder.mul(strides[0], length))
    view = call.context.make_array(call.result)(call.context, builder)
    data = builder.bitcast(call.array_part("data"), view.data.type)
    call.context.populate_array(
        view, data=data, shape=shape, strides=strides, itemsize=item_size, meminfo=None
    )
    return view._getvalue()


def build_total(call: Call) -> Any:
    (vector,) = call.values
    builder = call.builder
    numbers = [
        builder.extract_element(vector, ir.IntType(32)(at)) for at in range(vector.type.count)
    ]
    while len(numbers) > 1:
        numbers = list(map(builder.fadd, numbers[::2], numbers[1::2]))
    return numbers[0]


def build_log(call: Call) -> Any:
    """x = 2ᵉ·m with m from √½ to √2, and ln m = 2·(s + s³/3 + …), where s = (m − 1)/(m + 1)."""
    (x,) = call.values
    builder = call.builder
    number = x.type
    whole = ir.VectorType(ir.IntType(64), number.count)
    bits = builder.bitcast(x, whole)
    exponent = builder.ashr(builder.sub(bits, whole(_BITS_OF_ROOT_HALF)), whole(_FRACTION_BITS))
    m = builder.bitcast(builder.sub(bits, builder.shl(exponent, whole(_FRACTION_BITS))), number)
    s = builder.fdiv(builder.fsub(m, number(1.0)), builder.fadd(m, number(1.0)))
    square = builder.fmul(s, s)
    series = number(0.0)
    for term in reversed(range(_SERIES_TERMS)):
        series = builder.fmul(series, square, flags=["contract"])
        series = builder.fadd(series, number(2 / (2 * term + 1)), flags=["contract"])
    of_exponent = builder.fmul(builder.sitofp(exponent, number), number(math.log(2)))
    log = builder.fadd(of_exponent, builder.fmul(s, series))
    return builder.select(builder.fcmp_ordered("<", x, number(math.inf)), log, x)
