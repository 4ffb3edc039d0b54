"""Keeping compiled kernels on disk."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache, NullCache
from numba.core.runtime import rtsys

from engine.kernels.compiling.cache import announce_compiling, cache_folder, numba_pointed_at
from engine.kernels.compiling.trouble import report_unsaved


class _ForgivingCache(FunctionCache):  # type: ignore[misc]
    """numba's cache, where a damaged or unwritable file only costs a compilation."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            # numba's own method imports the whole compiler first, which takes half a second.
            rtsys.initialize(context)
            compiled = self._load_overload(signature, context)
        except Exception:  # noqa: BLE001 - unpickling a damaged file can raise anything
            compiled = None
            with suppress(OSError):
                self.flush()
        if compiled is None:
            announce_compiling()
        return compiled

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except OSError as error:
            report_unsaved(cache_folder(), error)


class _MissingCache(NullCache):  # type: ignore[misc]
    """Keeps nothing, and says so."""

    def load_overload(self, _signature: Any, _context: Any) -> None:
        announce_compiling()

    def save_overload(self, _signature: Any, _compiled: Any) -> None:
        report_unsaved(cache_folder())


def cache_for(function: Callable[..., Any]) -> Any:
    if folder := cache_folder():
        with numba_pointed_at(folder), suppress(RuntimeError):
            found = _ForgivingCache(function)
            # Where numba cannot write it turns to other folders, in which code could go stale.
            if Path(found.cache_path).is_relative_to(folder):
                return found
    return _MissingCache()
