"""The ways of compiling and their cache, through real processes and mostly the smallest kernel."""

import json
import os
import shutil
import subprocess
import sys

import platformdirs
import pytest

import poped_tui
from engine.kernels.compiling import cache, jit, prebuild
from engine.kernels.proving.relaxation import relax
from engine.kernels.searching.exchange import exchange
from engine.runtime.monitor import Monitor
from tests.support import ROOT, case, session_with
from tests.terminal import environment

PRETEND_UNTESTED_NUMBA = "import numba; numba.__version__ = '0.999.0'\n"
WITH_EACH_COMPILER = pytest.mark.parametrize(
    "preamble", ["", PRETEND_UNTESTED_NUMBA], ids=["installed numba", "untested numba"]
)
ANNOUNCE_COMPILING = """
from engine.runtime.monitor import compile_listeners
compile_listeners.append(lambda: print("compiled", end=" "))
"""
SEVEN_UNITS_THAT_STAY = f"""
{ANNOUNCE_COMPILING}
import numpy as np
from engine.kernels.solving.superposition import ROWS, Absorption, Doses, superpose
bolus = Doses(np.zeros(1), np.full(1, 7.0), np.zeros(1), np.zeros(1, bool), np.zeros(1))
out = np.zeros((1, ROWS, 1, 1))
superpose(np.zeros((1, 1)), Absorption(*np.ones((3, 1))), bolus, np.ones((1, 1)), out)
print(out[0, 0, 0, 0])
"""
TINY_KERNEL = """
from engine.kernels.compiling.jit import kernel
@kernel
def twice(value):
    return 2 * value
"""


def start(program, **variables):
    return subprocess.Popen(
        [sys.executable, "-c", program],
        env=environment(**{name: str(value) for name, value in variables.items()}),
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )


def finish(process):
    """What it wrote to standard output and to standard error."""
    output, errors = process.communicate()
    assert process.returncode == 0, errors
    return output.strip(), errors


def output_of(program, **variables):
    output, errors = finish(start(program, **variables))
    assert errors == ""
    return output


def files_limited_to(size):
    """Writing past the limit fails as on a full disk, even for root."""
    return f"import resource; resource.setrlimit(resource.RLIMIT_FSIZE, ({size}, {size}))\n"


def test_tests_leave_the_users_cache_alone():
    assert not cache.cache_folder().is_relative_to(platformdirs.user_cache_dir("poped-tui"))


@WITH_EACH_COMPILER
def test_two_at_once_then_from_the_cache(tmp_path, preamble):
    folder = tmp_path / "cache"
    program = preamble + SEVEN_UNITS_THAT_STAY
    for process in [start(program, POPED_TUI_CACHE=folder) for _ in range(2)]:
        output, _ = finish(process)
        assert output.split()[-1] == "7.0"
    assert output_of(program, POPED_TUI_CACHE=folder) == "7.0"
    assert [private.stat().st_mode & 0o777 for private in folder.iterdir()] == [0o700]


@WITH_EACH_COMPILER
def test_damage_then_an_upgrade(tmp_path, preamble):
    folder = tmp_path / "cache"
    source = tmp_path / "source"
    shutil.copytree(ROOT / "engine", source / "engine")
    (source / "engine" / "kernels" / "tiny.py").write_text(TINY_KERNEL)
    call = "from engine.kernels.tiny import twice; print(twice(3.5))"
    program = preamble + ANNOUNCE_COMPILING + call
    places = {"POPED_TUI_CACHE": folder, "PYTHONPATH": source}
    assert output_of(program, **places) == "compiled 7.0"

    for ending in ("nbi", "nbc"):
        (file,) = folder.rglob(f"*.{ending}")
        file.write_bytes(file.read_bytes()[: file.stat().st_size // 2])
        assert output_of(program, **places) == "compiled 7.0"
    assert output_of(program, **places) == "7.0"

    # This is another file than the kernel's, so numba alone would not notice.
    constants = source / "engine" / "study" / "design.py"
    constants.write_text(constants.read_text() + "SAME_INSTANT = 1e-10\n")
    assert output_of(program, **places).startswith("compiled")


@pytest.mark.parametrize("obstacle", ["not a folder", "open to others"])
def test_an_unusable_folder_is_avoided(tmp_path, monkeypatch, obstacle):
    usual = tmp_path / "cache" / f"kernels-{cache.fingerprint()}"
    if obstacle == "not a folder":
        usual.parent.touch()
    else:
        usual.mkdir(parents=True)
        usual.chmod(0o777)
    monkeypatch.setenv("POPED_TUI_CACHE", str(usual.parent))
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    chosen = cache.cache_folder.__wrapped__()
    assert chosen.parent == tmp_path
    assert chosen.stat().st_mode & 0o777 == 0o700


@WITH_EACH_COMPILER
def test_a_full_disk_is_reported_once(tmp_path, preamble):
    second_kernel = """
from engine.kernels.compiling.jit import kernel
from engine.kernels.solving.ode_system import clear
kernel(clear)(out.ravel())
"""
    program = preamble + files_limited_to(100) + SEVEN_UNITS_THAT_STAY + second_kernel
    output, errors = finish(start(program, POPED_TUI_CACHE=tmp_path, PYTHONDONTWRITEBYTECODE=1))
    assert output.split() == ["compiled", "7.0", "compiled"]
    (sentence,) = errors.splitlines()
    assert f"cannot be saved in {tmp_path}" in sentence
    assert "POPED_TUI_CACHE" in sentence


@WITH_EACH_COMPILER
def test_the_api_works_with_nowhere_to_write(preamble):
    program = """
from engine.kernels.compiling.trouble import cache_trouble_listeners
cache_trouble_listeners.append(print)
from engine.runtime.monitor import Monitor
from tests.support import first_result, session_with
print(first_result(session_with()).cv["CL"])
"""
    nowhere = {"POPED_TUI_CACHE": "", "HOME": os.devnull, "XDG_CACHE_HOME": os.devnull}
    limited = preamble + files_limited_to(0) + program
    sentence, cv = output_of(limited, PYTHONDONTWRITEBYTECODE=1, **nowhere).splitlines()
    assert "cannot be saved in any private folder" in sentence
    assert float(cv) == pytest.approx(poped_tui.evaluate(session_with()).designs[0].cv["CL"])


def test_other_processes_build_the_kernels(tmp_path):
    program = """
from engine.kernels.compiling import prebuild
from engine.runtime.monitor import Monitor
import poped_tui
monitor = Monitor()
monitor.threads = 2
prebuild.start_if_needed(monitor)
poped_tui.evaluate(poped_tui.load("renal"))
for part in (prebuild.SEARCH, prebuild.PROOF):
    prebuild.wait(part, monitor)
    prebuild.build(part)
print([len(own.stats.cache_hits) for own in (prebuild.exchange, prebuild.relax)])
print(len(prebuild.superpose.stats.cache_hits))
"""
    assert output_of(program, POPED_TUI_CACHE=tmp_path) == "[1, 1]\n1"


@pytest.fixture
def idle_builders(monkeypatch):
    builders = {}
    monkeypatch.setattr(prebuild, "_PROGRAM", "import time; time.sleep(60)")
    monkeypatch.setattr(prebuild, "needs_compiling", lambda _: True)
    monkeypatch.setattr(prebuild, "_builders", builders)
    monkeypatch.setattr(prebuild, "_at_low_priority", set())
    yield builders
    for builder in builders.values():
        builder.kill()
        builder.wait()


@pytest.mark.parametrize("load", [0, 1e6])
def test_building_ahead_has_low_priority_until_a_search_waits_on_a_busy_machine(
    idle_builders, monkeypatch, load
):
    def priorities():
        return {
            part: os.getpriority(os.PRIO_PROCESS, own.pid) for part, own in idle_builders.items()
        }

    usual = os.getpriority(os.PRIO_PROCESS, 0)
    low = max(usual, prebuild.LOW_PRIORITY)
    prebuild.start_in_the_background()
    assert priorities() == {"evaluation": low, "search": low, "proof": low}

    monkeypatch.setattr(os, "getloadavg", lambda: (load, load, load))
    monitor = Monitor()
    monitor.threads = 2
    prebuild.start_if_needed(monitor)
    needed = usual if load else low
    assert priorities() == {"evaluation": low, "search": needed, "proof": needed}


def test_they_are_the_very_kernels_that_searches_use():
    prebuild.build(prebuild.SEARCH)
    prebuild.build(prebuild.PROOF)
    poped_tui.optimize(case("limits-iv-oral"))
    poped_tui.optimize(case("doses-turnover-worst"))
    poped_tui.optimize(case("robust-nca-oral"))
    for kernel in (exchange, relax):
        assert len(kernel.signatures) == 1
        assert not jit.needs_compiling(kernel)


def small_study(elimination):
    changes = {"search": {"times": [0.25, 0.5, 1, 2, 3, 4, 6, 8, 12, 16, 24], "samples": 5}}
    if elimination == "mixed":
        saturable = {"parameters.Vmax": 1, "parameters.Km": {"value": 0.5, "fixed": True}}
        changes |= {"pk.elimination": "mixed", **saturable}
    return session_with(changes)


def test_an_untested_numba_calls_a_models_code_without_the_internals():
    program = """
import sys
from engine.expressions.native import NativeFunctions, Slot
from engine.expressions.parser import parse
from engine.kernels.compiling.jit import kernel, needs_compiling
from engine.kernels.solving.ode_system import Functions, rates_at, workspace
slots = {"X": Slot("y", 0), "k": Slot("theta", 0)}
native = NativeFunctions([[parse("k*X + t").tree]], slots, width=8)
functions = Functions(*native.addresses * len(Functions._fields))
work = workspace(states=1, blocks=1, parameters=1)
work.theta[0] = 2
compiled = kernel(rates_at)
compiled(functions, work, 1.0, work.y + 3, work.trial)
assert not needs_compiling(compiled)
print(work.trial[0, 0], "engine.kernels.compiling.tuned" in sys.modules)
"""
    assert output_of(PRETEND_UNTESTED_NUMBA + program) == "7.0 False"


@pytest.mark.parametrize("elimination", ["linear", "mixed"])
def test_kernels_run_as_plain_python(elimination):
    session = small_study(elimination)
    poped_tui.save(session, "study.toml")
    program = """
import json, poped_tui
print(json.dumps(poped_tui.optimize(poped_tui.load("study.toml")).design.cv))
"""
    cv = json.loads(output_of(program, NUMBA_DISABLE_JIT=1))
    assert cv == pytest.approx(poped_tui.optimize(session).design.cv, rel=1e-6)


def test_kernels_run_as_plain_python_do_not_raise_at_the_edges():
    program = """
import math
from engine.kernels.compiling.jit import kernel
@kernel
def edges(zero):
    return math.log(zero), math.exp(1e3), math.sqrt(-1.0), 1 / zero, zero**-0.5
print(*edges(0.0))
"""
    assert output_of(program, NUMBA_DISABLE_JIT=1) == "-inf inf nan inf inf"
