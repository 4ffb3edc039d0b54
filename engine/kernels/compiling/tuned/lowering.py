"""From numba's typed code to LLVM's, in far fewer instructions for what kernels mostly do."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.lowering import Lower

MAY_BE_INLINED = "may_be_inlined"  # a key of the compiler's metadata
# About three loops. Inlining more gains nothing, and has it optimised again in every caller.
_MOST_BLOCKS_INLINED = 25


def _is_plain_indexing(array: Any, index: Any) -> bool:
    """A contiguous array of numbers, and whole numbers that are not written as negative."""
    indices = index.types if isinstance(index, types.BaseTuple) else [index]
    return (
        isinstance(array, types.Array)
        and array.layout == "C"
        and all(types.unliteral(own) == types.intp for own in indices)
        and all(getattr(own, "literal_value", 0) >= 0 for own in indices)
    )


def _alignment(array: Any) -> int | None:
    return None if array.aligned else 1


class LeanLower(Lower):  # type: ignore[misc]
    """numba copies an array's description to the stack for every use, and LLVM undoes that."""

    def post_lower(self) -> None:
        super().post_lower()
        is_long = len(self.function.blocks) > _MOST_BLOCKS_INLINED
        if is_long or not self.metadata[MAY_BE_INLINED]:
            self.function.attributes.add("noinline")

    def lower_getitem(self, result: Any, expr: Any, array: Any, index: Any, signature: Any) -> Any:
        array_type = self.typeof(array.name)
        if not _is_plain_indexing(array_type, self.typeof(index.name)):
            return super().lower_getitem(result, expr, array, index, signature)
        address, axes_used = self._address(array, index)
        item_type = signature.return_type
        if isinstance(item_type, types.Array):
            item = self._view(array, item_type, address, axes_used)
        else:
            item = self.context.unpack_value(
                self.builder, item_type, address, _alignment(array_type)
            )
        return self.context.cast(self.builder, item, item_type, result)

    def lower_setitem(self, array: Any, index: Any, value: Any, signature: Any) -> Any:
        array_type = self.typeof(array.name)
        index_type = self.typeof(index.name)
        is_plain = _is_plain_indexing(array_type, index_type)
        if not (is_plain and array_type.ndim == getattr(index_type, "count", 1)):
            return super().lower_setitem(array, index, value, signature)
        address, _ = self._address(array, index)
        item = self._cast_var(value, array_type.dtype)
        alignment = _alignment(array_type)
        return self.context.pack_value(self.builder, array_type.dtype, item, address, alignment)

    def lower_expr(self, result: Any, expr: Any) -> Any:
        if expr.op == "getattr" and isinstance(self.typeof(expr.value.name), types.Array):
            if expr.attr == "size":
                return self._part(expr.value, "nitems")
            if expr.attr == "shape":
                return self._part(expr.value, "shape")
        return super().lower_expr(result, expr)

    def alloca(self, name: str, variable_type: Any) -> Any:
        """With nothing for a debugger."""
        return cgutils.alloca_once(self.builder, self.context.get_value_type(variable_type))

    def storevar(self, value: Any, name: str, argidx: int | None = None) -> None:
        """There is no reference count in the old value to give up."""
        if name in self._singly_assigned_vars:
            self._blk_local_varmap[name] = value
        else:
            self.builder.store(value, self.getvar(name))

    def _position(self, array_type: Any, name: str) -> int:
        return int(self.context.data_model_manager[array_type].get_field_position(name))

    def _part(self, array: Any, name: str) -> Any:
        position = self._position(self.typeof(array.name), name)
        return self.builder.extract_value(self.loadvar(array.name), position)

    def _address(self, array: Any, index: Any) -> tuple[Any, int]:
        """Of the first item that the index selects, and how many axes that takes."""
        builder = self.builder
        indices = [self.loadvar(index.name)]
        if isinstance(self.typeof(index.name), types.BaseTuple):
            indices = cgutils.unpack_tuple(builder, indices[0], len(self.typeof(index.name)))
        shape = self._part(array, "shape")
        offset = indices[0]
        for axis in range(1, shape.type.count):
            offset = builder.mul(offset, builder.extract_value(shape, axis), flags=["nsw"])
            if axis < len(indices):
                offset = builder.add(offset, indices[axis], flags=["nsw"])
        if self.context.enable_boundscheck:
            for axis, own in enumerate(indices):
                length = builder.extract_value(shape, axis)
                cgutils.do_boundscheck(self.context, builder, own, length)
        return builder.gep(self._part(array, "data"), [offset], inbounds=True), len(indices)

    def _view(self, array: Any, view_type: Any, address: Any, axes_used: int) -> Any:
        builder = self.builder
        shape = cgutils.unpack_tuple(builder, self._part(array, "shape"))[axes_used:]
        strides = cgutils.unpack_tuple(builder, self._part(array, "strides"))[axes_used:]
        size = shape[0]
        for length in shape[1:]:
            size = builder.mul(size, length, flags=["nsw"])
        parts = {
            "data": address,
            "nitems": size,
            "itemsize": self._part(array, "itemsize"),
            "shape": cgutils.pack_array(builder, shape),
            "strides": cgutils.pack_array(builder, strides),
        }
        view = ir.Constant(self.context.get_value_type(view_type), None)
        for name, part in parts.items():
            view = builder.insert_value(view, part, self._position(view_type, name))
        return view
