"""Named tuples of arrays, handed from helper to helper by their address.

numba would pass every field of every array on its own: hundreds of arguments in each call.
"""

from typing import Any

from numba import types
from numba.core import cgutils
from numba.core.datamodel import models
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import lower_getattr_generic, register_model


class Reference(types.Type):  # type: ignore[misc]
    """The address of a named tuple that came from Python. Only its fields can be read."""

    def __init__(self, record: Any) -> None:
        self.record = record
        super().__init__(f"&{record.instance_class.__name__}")

    @property
    def key(self) -> Any:
        return self.record


@register_model(Reference)
class _ReferenceModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, reference: Reference) -> None:
        pointer = manager.lookup(reference.record).get_value_type().as_pointer()
        super().__init__(manager, reference, pointer)


def as_passed(given: Any) -> Any:
    """The type that stands for a kernel's argument inside it."""
    return Reference(given) if isinstance(given, types.BaseNamedTuple) else given


def passed(builder: Any, given: Any, value: Any) -> Any:
    is_record = isinstance(given, types.BaseNamedTuple)
    return cgutils.alloca_once_value(builder, value) if is_record else value


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = Reference

    def generic_resolve(self, reference: Reference, name: str) -> Any:
        record = reference.record
        return as_passed(record[record.fields.index(name)]) if name in record.fields else None


@lower_getattr_generic(Reference)  # type: ignore[untyped-decorator]
def _read_field(_context: Any, builder: Any, reference: Reference, address: Any, name: str) -> Any:
    index = reference.record.fields.index(name)
    field = cgutils.gep_inbounds(builder, address, 0, index)
    if isinstance(reference.record[index], types.BaseNamedTuple):
        return field
    value = builder.load(field)
    # A tuple never changes, so writing to one of its arrays is no reason to read it again.
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value
