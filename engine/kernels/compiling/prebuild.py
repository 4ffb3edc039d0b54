"""On first use other processes compile the kernels, side by side and ahead of need."""

import gc
import os
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from engine.kernels.compiling import trouble
from engine.kernels.compiling.cache import announce_compiling, cache_folder
from engine.kernels.compiling.jit import needs_compiling
from engine.kernels.proving.relaxation import relax
from engine.kernels.proving.warm_up import bound_one_sample
from engine.kernels.searching.exchange import exchange
from engine.kernels.searching.warm_up import exchange_nothing, score_nothing_known, score_one_design
from engine.kernels.solving.integration import integrate
from engine.kernels.solving.superposition import superpose
from engine.kernels.solving.warm_up import integrate_nothing, superpose_nothing
from engine.runtime.monitor import Monitor

EVALUATION = "evaluation"
SEARCH = "search"
PROOF = "proof"
LOW_PRIORITY = 10
_PROGRAM = (
    f"import sys; sys.path.append(sys.argv[1]); from {__name__} import serve; serve(sys.argv[2])"
)
_SECONDS_BETWEEN_CHECKS = 0.02


class _Part(NamedTuple):
    smallest_calls: tuple[Callable[[], None], ...]
    last_kernel: Any  # that those compile


_PARTS = {
    EVALUATION: _Part(
        (
            superpose_nothing,
            score_nothing_known,
            integrate_nothing,
            score_one_design,
            partial(integrate_nothing, with_switches=True),
        ),
        integrate,
    ),
    # Each begins with a small kernel, so that the process which waits for them compiles none.
    SEARCH: _Part((score_nothing_known, exchange_nothing), exchange),
    PROOF: _Part((superpose_nothing, bound_one_sample), relax),
}

_builders: dict[str, subprocess.Popen[bytes]] = {}
_at_low_priority: set[str] = set()
_starting = threading.Lock()


def build(part: str) -> None:
    for call in _PARTS[part].smallest_calls:
        call()


def serve(part: str) -> None:
    """All that a builder does. Someone may be waiting, so it tidies nothing up."""
    gc.disable()
    build(part)
    os._exit(0)


def _start(part: str) -> None:
    """Unless it is built, or being built."""
    if part in _builders or not needs_compiling(_PARTS[part].last_kernel) or not cache_folder():
        return
    packages = Path(__file__).parents[3]
    with suppress(OSError):  # this process can always do it itself
        _builders[part] = subprocess.Popen(
            [sys.executable, "-P", "-c", _PROGRAM, str(packages), part],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )


def start_in_the_background() -> None:
    """Everything, while the user still reads the first screens."""
    with _starting:
        for part in _PARTS.keys() - _builders.keys():
            _start(part)
            if part in _builders and hasattr(os, "setpriority"):
                with suppress(OSError):
                    low = max(LOW_PRIORITY, os.getpriority(os.PRIO_PROCESS, 0))
                    os.setpriority(os.PRIO_PROCESS, _builders[part].pid, low)
                    _at_low_priority.add(part)


def _is_machine_busy() -> bool:
    return os.getloadavg()[0] > (os.cpu_count() or 1) + len(_builders)


def start_if_needed(monitor: Monitor) -> None:
    """For a search that is about to begin."""
    with _starting:
        for part in (SEARCH, PROOF):
            # A priority cannot be raised again, and a low one gets little time on a busy machine.
            if part in _at_low_priority and _builders[part].poll() is None and _is_machine_busy():
                _at_low_priority.remove(part)
                _builders.pop(part).terminate()
            if monitor.threads > 1:
                _start(part)


def wait_for_closed_forms(monitor: Monitor) -> None:
    """Compiling them here too would take a core from the builders, which a search also awaits."""
    if PROOF not in _at_low_priority:
        wait(PROOF, monitor, is_enough=lambda: not needs_compiling(superpose))


def wait(part: str, monitor: Monitor, is_enough: Callable[[], bool] = lambda: False) -> None:
    builder = _builders.get(part)
    if builder is None or builder.returncode is not None or is_enough():
        return
    if trouble.has_been_reported():  # it could not hand its work over
        builder.terminate()
    if builder.poll() is None:
        announce_compiling()
    while builder.returncode is None and not is_enough():
        monitor.check()
        with suppress(subprocess.TimeoutExpired):
            builder.wait(_SECONDS_BETWEEN_CHECKS)
