"""Compiling through numba's internals, for a far shorter first wait and a quicker start.

No other package uses them, and `jit` imports this one only for the versions it is tested on.
"""

import gc
import inspect
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from typing import Any

import numba
from numba.core import compiler, registry
from numba.core.cpu_options import FastMathOptions
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin

from engine.kernels.compiling.options import FASTMATH, KERNEL_OPTIONS
from engine.kernels.compiling.tuned.pipeline import BodyCompiler, HelperCompiler, KernelCompiler
from engine.kernels.compiling.tuned.records import as_passed, passed
from engine.kernels.compiling.tuned.saving import cache_for


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Garbage collection takes a third of a compilation, in pauses that stall every thread."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


class _RememberingOperators:
    """A typing context that works out the type of each kind of `a + b` once."""

    def __init__(self, context: Any) -> None:
        self._context = context
        self._signature_of = cache(partial(context.resolve_function_type, kws={}))

    def __getattr__(self, name: str) -> Any:
        return getattr(self._context, name)

    def resolve_function_type(self, function: Any, arguments: Any, named: Any) -> Any:
        if named or not all(isinstance(own, _PLAIN_TYPES) for own in arguments):
            return self._context.resolve_function_type(function, arguments, named)
        return self._signature_of(function, tuple(arguments))


_PLAIN_TYPES = (numba.types.Number, numba.types.Boolean)
_TYPING = _RememberingOperators(registry.cpu_target.typing_context)


def _compile_for_linking(
    function: Callable[..., Any], argument_types: tuple[Any, ...], pipeline: type
) -> Any:
    flags = compiler.Flags()
    flags.no_compile = True
    flags.no_cpython_wrapper = True
    flags.no_cfunc_wrapper = True
    flags.nrt = False  # no allocation, and so no reference counts to pay for
    flags.error_model = "numpy"
    flags.fastmath = FastMathOptions(FASTMATH)
    target = registry.cpu_target.target_context
    return compiler.compile_extra(
        typingctx=_TYPING,
        targetctx=target,
        func=function,
        args=argument_types,
        return_type=None,
        flags=flags,
        locals={},
        pipeline_class=pipeline,
    )


def _make_callable(function: Callable[..., Any], *, from_python: bool) -> None:
    """From compiled code. It is compiled once for each set of argument types.

    `njit` would optimise and assemble it again at every level of the call tree, and once more for
    each constant argument.
    """

    @cache
    def compiled_for(given: tuple[Any, ...]) -> Any:
        if from_python:
            return _compile_for_linking(function, tuple(map(as_passed, given)), BodyCompiler)
        return _compile_for_linking(function, given, HelperCompiler)

    class Typing(AbstractTemplate):  # type: ignore[misc]
        key = function

        def generic(self, argument_types: tuple[Any, ...], _named: Any) -> Any:
            given = tuple(map(numba.types.unliteral, argument_types))
            return compiled_for(given).signature.replace(args=given)

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        compiled = compiled_for(signature.args)
        context.add_linking_libs([compiled.library])
        if from_python:
            values = [passed(builder, *pair) for pair in zip(signature.args, values, strict=True)]
        return context.call_internal(builder, compiled.fndesc, compiled.signature, values)

    infer_global(function, numba.types.Function(Typing))
    lower_builtin(function, numba.types.VarArg(numba.types.Any))(lower)


def helper(function: Callable[..., Any]) -> Any:
    _make_callable(function, from_python=False)
    return function


def kernel(function: Callable[..., Any]) -> Any:
    """Python calls an entry point with the same parameters, which hands them on."""
    _make_callable(function, from_python=True)
    names = ", ".join(inspect.signature(function).parameters)
    entry = eval(f"lambda {names}: body({names})", {"body": function, "__name__": __name__})
    entry.__name__ = entry.__qualname__ = function.__name__
    options = {"no_cfunc_wrapper": True, "_nrt": False, "pipeline_class": KernelCompiler}
    dispatcher = numba.njit(**KERNEL_OPTIONS, **options)(entry)
    dispatcher._cache = cache_for(function)
    dispatcher.compile = _collector_paused()(dispatcher.compile)
    return dispatcher
