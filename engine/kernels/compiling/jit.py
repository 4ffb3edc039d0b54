"""The two decorators of compiled code, and the choice of how it is compiled."""

from collections.abc import Callable
from importlib import import_module
from typing import Any, TypeVar

import numba

from engine.kernels.compiling.cache import is_saved

Function = TypeVar("Function", bound=Callable[..., Any])

# The series whose internals `tuned` is tested on. Add one when the tests pass with it listed.
TESTED_NUMBA = ("0.62", "0.63", "0.64", "0.65", "0.66", "0.67", "0.68")


def compiler_for(numba_version: str) -> str:
    """The name of the module that compiles kernels.

    >>> compiler_for("0.68.1"), compiler_for("0.69.0rc1"), compiler_for("1.62.0")
    ('tuned', 'plain', 'plain')
    """
    series = ".".join(numba_version.split(".")[:2])
    return "tuned" if series in TESTED_NUMBA else "plain"


INTERPRETED = bool(numba.config.DISABLE_JIT)
COMPILER = "interpreted" if INTERPRETED else compiler_for(numba.__version__)
_compiler = import_module(f"{__package__}.{COMPILER}")


def kernel(function: Function) -> Function:
    """An entry point for Python: cached on disk, and run without the GIL.

    It must not raise, and is otherwise like a helper.
    """
    return _compiler.kernel(function)


def helper(function: Function) -> Function:
    """Callable from kernels, with positional arguments.

    It cannot allocate, and reads named tuples by their fields. An index may be negative only where
    it is written as a number; NUMBA_BOUNDSCHECK=1 checks that too.
    """
    return _compiler.helper(function)


def needs_compiling(entry_point: Any) -> bool:
    return not (INTERPRETED or entry_point.signatures or is_saved(entry_point.__name__))
