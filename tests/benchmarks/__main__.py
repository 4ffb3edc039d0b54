"""Every measured figure of the docs, as rows of a Markdown table.

`python -m tests.benchmarks [WORD...]` runs the benchmarks whose name has a WORD, or else all.
"""

import os
import sys

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command sets it

from tests.benchmarks import (
    app,
    comparisons,
    first_order,
    fits,
    growth,
    release,
    searching,
    start_up,
)

BENCHMARKS = [
    searching.searches,
    app.edits,
    start_up.processes,
    app.responsiveness,
    start_up.first_use,
    searching.starting_points,
    release.against_the_first_release,
    growth.scaling,
    growth.long_searches,
    searching.threads,
    fits.simulations,
    fits.reading,
    searching.proofs,
    comparisons.against_the_paper,
    comparisons.against_scipy,
    first_order.first_order,
]

words = sys.argv[1:]
for benchmark in BENCHMARKS:
    if not words or any(word in benchmark.__name__ for word in words):
        for row in benchmark():
            print(f"| {' | '.join(row)} |", flush=True)
