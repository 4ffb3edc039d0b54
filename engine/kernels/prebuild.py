"""On first use the proof's kernel is compiled by a second process, while this one compiles the search."""

import subprocess
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np

from engine.kernels.best_vertex import Choices
from engine.kernels.cache import is_cached
from engine.kernels.mixture import mixture_for
from engine.kernels.relaxation import relax
from engine.kernels.scoring import MEAN, Scoring, Slots
from engine.monitor import Monitor

_builders: list[subprocess.Popen[bytes]] = []


def build() -> None:
    """Bound a design of one sample, with the argument types of every real call."""
    zero, one, yes, rows = np.zeros(1, int), np.ones(1, int), np.ones(1, bool), np.ones((1, 1, 1, 1, 1))
    slots = Slots(np.arange(2), zero, zero, zero, one, yes, yes, zero, one)
    choices, scoring = Choices(zero[None], one[None], yes[None]), Scoring(np.zeros((1, 1, 1)), 0, MEAN)
    box, split, stop = np.zeros((2, 2), int), np.zeros(2, int), np.zeros(1, np.uint8)
    relax(rows, slots, choices, scoring, box, mixture_for(rows, 2), 0, 0.0, 1, split, stop)


@cache
def _start() -> None:
    program = f"import sys; sys.path.append(sys.argv[1]); from {__name__} import build; build()"
    command, nowhere = [sys.executable, "-P", "-c", program, str(Path(__file__).parents[2])], subprocess.DEVNULL
    with suppress(OSError):  # this process can always do it itself
        _builders.append(subprocess.Popen(command, stdin=nowhere, stdout=nowhere, stderr=nowhere))


def start_if_needed(monitor: Monitor) -> None:
    if monitor.threads > 1 and not is_cached(relax):
        _start()


def wait(monitor: Monitor) -> None:
    for builder in _builders:
        while builder.returncode is None:
            monitor.check()
            with suppress(subprocess.TimeoutExpired):
                builder.wait(0.05)
