"""Where compiled kernels are kept between runs."""

import hashlib
import os
import stat
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

import llvmlite.binding as llvm
import numba
import platformdirs

from engine.runtime.monitor import compile_listeners

_ENGINE = Path(__file__).parents[2]
_OPEN_TO_OTHERS = stat.S_IRWXG | stat.S_IRWXO


def fingerprint() -> str:
    """Changes with anything that compiled code depends on.

    numba alone misses a change in a callee's file.
    """
    digest = hashlib.sha256()
    sources = [*sorted((_ENGINE / "kernels").rglob("*.py")), _ENGINE / "study" / "design.py"]
    for source in sources:
        digest.update(source.read_bytes())
    # Servers with different processors often share one home folder.
    processor = llvm.get_host_cpu_name() + llvm.get_host_cpu_features().flatten()
    digest.update(f"{sys.version} {numba.__version__} {processor}".encode())
    digest.update(f"{numba.config.BOUNDSCHECK}".encode())
    return digest.hexdigest()[:20]


def _is_private(folder: Path) -> bool:
    """Cached code is executed, so nobody else may be able to put it there."""
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        status = folder.lstat()
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    if not hasattr(os, "getuid"):
        return True
    is_own_folder = stat.S_ISDIR(status.st_mode) and status.st_uid == os.getuid()
    return is_own_folder and not status.st_mode & _OPEN_TO_OTHERS


def _candidates(name: str) -> Iterator[Path]:
    """Best first. A process may have no home and no temporary folder."""
    if chosen := os.environ.get("POPED_TUI_CACHE"):
        yield Path(chosen).absolute() / name
    else:
        with suppress(RuntimeError):
            usual = Path(platformdirs.user_cache_dir("poped-tui"))
            if usual.is_absolute():  # with no home, it starts with a plain ~
                yield usual / name
    user = os.getuid() if hasattr(os, "getuid") else 0
    with suppress(OSError):
        yield Path(tempfile.gettempdir()) / f"poped-tui-{user}-{name}"


@cache
def cache_folder() -> Path | None:
    """None if there is no safe place. Kernels are then compiled on every run."""
    return next(filter(_is_private, _candidates(f"kernels-{fingerprint()}")), None)


@contextmanager
def numba_pointed_at(folder: Path) -> Iterator[None]:
    """numba settles a function's folder when its cache is made. Other code keeps its own."""
    usual = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder)
    try:
        yield
    finally:
        numba.config.CACHE_DIR = usual


def saved_files(kernel_name: str) -> list[Path]:
    """A kernel's index (.nbi) and code (.nbc)."""
    folder = cache_folder()
    return list(folder.glob(f"*/*.{kernel_name}-*.nb[ic]")) if folder else []


def is_saved(kernel_name: str) -> bool:
    return any(file.suffix == ".nbc" for file in saved_files(kernel_name))


def announce_compiling() -> None:
    for listener in list(compile_listeners):
        listener()
