"""The same work by release 1.0.0 and by this checkout, in turn. It needs the git history."""

import subprocess
import sys
import tarfile
import tempfile
from functools import partial
from pathlib import Path
from typing import NamedTuple

from tests.benchmarks.timing import WORKLOADS, Row, seconds_once, shown
from tests.support import CASES, ROOT
from tests.terminal import environment

RELEASE = "47a5588"
TURNS = 3  # a shared machine has slow spells, which must not all fall on one side
# Its least time, once the kernels are loaded. One thread is timed by CPU, and more by the clock.
TIMED = """
import sys, time, poped_tui
task, path, threads, repeats, other_path = sys.argv[1:]
work = getattr(poped_tui, task)
clock = time.process_time if threads == "1" else time.perf_counter
poped_tui.optimize(poped_tui.load(other_path))
durations = []
for _ in range(int(repeats)):
    session = poped_tui.load(path)
    started = clock()
    work(session, threads=int(threads))
    durations.append(clock() - started)
print(min(durations))
"""


class Work(NamedTuple):
    task: str
    path: Path
    threads: int
    repeats: int
    target: str


WARM = [
    Work("optimize", WORKLOADS / "tmdd.toml", threads=1, repeats=1, target="5×"),
    Work("optimize", WORKLOADS / "fine-grid.toml", threads=1, repeats=1, target="15×"),
    Work("simulate", WORKLOADS / "friberg.toml", threads=1, repeats=1, target="5×"),
    Work("simulate", CASES / "model-receptor.toml", threads=1, repeats=1, target="1×"),
    Work("optimize", CASES / "times-renal-repeats.toml", threads=2, repeats=100, target="1.25×"),
    Work("optimize", CASES / "doses-receptor.toml", threads=2, repeats=25, target="1.25×"),
    Work("optimize", CASES / "times-renal.toml", threads=2, repeats=100, target="1×"),
    Work("optimize", CASES / "doses-turnover-worst.toml", threads=2, repeats=25, target="1×"),
    Work("optimize", CASES / "limits-iv-oral.toml", threads=2, repeats=25, target="1×"),
]


def python_in(tree, cache, *words):
    variables = environment(PYTHONPATH=str(tree), POPED_TUI_CACHE=str(cache))
    variables.pop("PYTHONDONTWRITEBYTECODE", None)
    command = [sys.executable, *map(str, words)]
    return subprocess.run(command, cwd=tree, env=variables, capture_output=True, check=True).stdout


def warm_seconds(work, tree, cache):
    other_path = CASES / "doses-receptor.toml"
    words = (work.task, work.path, work.threads, work.repeats, other_path)
    return float(python_in(tree, cache, "-c", TIMED, *words))


def cold_seconds(name, tree, _cache):
    with tempfile.TemporaryDirectory() as empty:
        words = ("-m", "poped_tui", "optimize", CASES / f"{name}.toml")
        return seconds_once(partial(python_in, tree, empty, *words))


def against_the_first_release():
    with tempfile.TemporaryDirectory() as folder:
        old = Path(folder, "old")
        cache = Path(folder, "kernels")
        archive = Path(folder, "old.tar")
        subprocess.run(["git", "archive", "--output", archive, RELEASE], cwd=ROOT, check=True)
        with tarfile.open(archive) as files:
            files.extractall(old, filter="data")

        def compared(what, measure, target):
            turns = [(measure(old, cache), measure(ROOT, cache)) for _ in range(TURNS)]
            before, now = map(min, zip(*turns, strict=True))
            figure = f"{shown(now)}; {before / now:.2f}× quicker than its {shown(before)}"
            return Row(what, figure, target)

        for work in WARM:
            what = f"`{work.task} {work.path.stem}`, threads: {work.threads}"
            yield compared(what, partial(warm_seconds, work), work.target)
        for name in ("times-renal", "doses-receptor"):
            what = f"`optimize {name}` with an empty cache"
            yield compared(what, partial(cold_seconds, name), "1.5×")
