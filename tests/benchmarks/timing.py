"""Measuring and writing times. They are medians, and warm unless a benchmark says otherwise."""

import statistics
import time
from pathlib import Path
from typing import NamedTuple

WORKLOADS = Path(__file__).with_name("workloads")


class Row(NamedTuple):
    work: str
    figure: str
    target: str  # or the figure to compare with


def seconds_once(work):
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def seconds(work, repeats=5):
    work()
    return statistics.median(seconds_once(work) for _ in range(repeats))


def cpu_seconds(work, repeats):
    """The least, which other work on the machine disturbs least."""
    work()
    durations = []
    for _ in range(repeats):
        started = time.process_time()
        work()
        durations.append(time.process_time() - started)
    return min(durations)


def shown(duration):
    """To two digits."""
    if duration >= 0.995:
        return f"{duration:.2g} s"
    milliseconds = float(f"{1000 * duration:.2g}")
    return f"{milliseconds:g} ms"
