"""Every figure of docs/performance.md: `python -m tests.benchmarks [WORD...]` runs those whose name has a WORD."""

import os
import sys

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command sets it

from tests.benchmarks.figures import BENCHMARKS

for benchmark in BENCHMARKS:
    if any(word in benchmark.__name__ for word in sys.argv[1:] or [""]):
        for work, figure, target in benchmark():
            print(f"| {work} | {figure} | {target} |", flush=True)
