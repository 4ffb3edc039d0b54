"""The same work by release 1.0.0 and by this checkout, in turn. It needs the git history."""

import subprocess
import sys
import tarfile
import tempfile
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from statistics import median
from typing import NamedTuple

from tests.benchmarks.timing import WORKLOADS, Row, seconds_once, shown
from tests.support import CASES, ROOT
from tests.terminal import environment

RELEASE = "47a5588"
COLD_TURNS = 5
# It does the work once for each line that it reads. One thread is timed by CPU, more by the clock.
TIMED = """
import sys, time, poped_tui
task, path, threads, other_path = sys.argv[1:]
work = getattr(poped_tui, task)
clock = time.process_time if threads == "1" else time.perf_counter
poped_tui.optimize(poped_tui.load(other_path))
for _ in sys.stdin:
    session = poped_tui.load(path)
    started = clock()
    work(session, threads=int(threads))
    print(clock() - started, flush=True)
"""


class Work(NamedTuple):
    task: str
    path: Path
    threads: int
    turns: int
    target: str


WARM = [
    Work("optimize", WORKLOADS / "tmdd.toml", threads=1, turns=3, target="5×"),
    Work("optimize", WORKLOADS / "fine-grid.toml", threads=1, turns=3, target="15×"),
    Work("simulate", WORKLOADS / "friberg.toml", threads=1, turns=3, target="5×"),
    Work("simulate", CASES / "model-receptor.toml", threads=1, turns=3, target="1×"),
    Work("optimize", CASES / "times-renal-repeats.toml", threads=2, turns=300, target="1.25×"),
    Work("optimize", CASES / "doses-receptor.toml", threads=2, turns=50, target="1.25×"),
    Work("optimize", CASES / "times-renal.toml", threads=2, turns=300, target="1×"),
    Work("optimize", CASES / "doses-turnover-worst.toml", threads=2, turns=50, target="1×"),
    Work("optimize", CASES / "limits-iv-oral.toml", threads=2, turns=50, target="1×"),
]


def python_in(tree, cache, *words):
    variables = environment(PYTHONPATH=str(tree), POPED_TUI_CACHE=str(cache))
    variables.pop("PYTHONDONTWRITEBYTECODE", None)
    command = [sys.executable, *map(str, words)]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    return subprocess.Popen(command, cwd=tree, env=variables, text=True, **pipes)


@contextmanager
def warm_timer(work, tree, cache):
    words = (work.task, work.path, work.threads, CASES / "doses-receptor.toml")
    with python_in(tree, cache, "-c", TIMED, *words) as process:

        def seconds():
            print(file=process.stdin, flush=True)
            return float(process.stdout.readline())

        yield seconds


def cold_seconds(name, tree):
    with tempfile.TemporaryDirectory() as empty:
        process = python_in(tree, empty, "-m", "poped_tui", "optimize", CASES / f"{name}.toml")
        duration = seconds_once(process.communicate)
    assert process.returncode == 0
    return duration


def compared(what, time_old, time_new, turns, target):
    """A shared machine has slow spells, so each run is set against the one just before it."""
    pairs = [(time_old(), time_new()) for _ in range(turns)]
    ratio = median(before / now for before, now in pairs)
    before, now = zip(*pairs, strict=True)
    ratios = f"{ratio:.2f}× as quick, and {min(before) / min(now):.2f}× at best"
    return Row(what, f"{shown(median(now))} against {shown(median(before))}; {ratios}", target)


def against_the_first_release():
    with tempfile.TemporaryDirectory() as folder:
        old = Path(folder, "old")
        cache = Path(folder, "kernels")
        archive = Path(folder, "old.tar")
        subprocess.run(["git", "archive", "--output", archive, RELEASE], cwd=ROOT, check=True)
        with tarfile.open(archive) as files:
            files.extractall(old, filter="data")

        for work in WARM:
            what = f"`{work.task} {work.path.stem}`, threads: {work.threads}"
            with warm_timer(work, old, cache) as before, warm_timer(work, ROOT, cache) as now:
                yield compared(what, before, now, work.turns, work.target)
        for name in ("times-renal", "doses-receptor"):
            what = f"`optimize {name}` with an empty cache"
            before, now = (partial(cold_seconds, name, tree) for tree in (old, ROOT))
            yield compared(what, before, now, COLD_TURNS, "1.5×")
