import gc
import os
import subprocess
import sys
from pathlib import Path

import pytest

# Kernels choose their folder when they are imported, so this cannot wait for a fixture.
if not os.environ.get("POPED_TUI_CACHE"):
    os.environ["POPED_TUI_CACHE"] = str(Path(__file__).parents[1] / ".pytest_cache" / "kernels")

# With numba, Textual and every test in memory, the usual collections take a tenth of the time.
gc.set_threshold(50_000)


def pytest_configure(config):
    """Before parallel workers start, or each of them would compile the engine."""
    if config.getoption("numprocesses", None) and not hasattr(config, "workerinput"):
        command = [sys.executable, "-m", "poped_tui", "optimize", "receptor"]
        subprocess.run(command, cwd=config.rootpath, capture_output=True, check=False)


@pytest.fixture(autouse=True)
def private_surroundings(tmp_path, monkeypatch):
    """No test touches the user's files, and an unexpected error is raised rather than worded."""
    monkeypatch.setenv("POPED_TUI_STATE", str(tmp_path / "state"))
    monkeypatch.setenv("POPED_TUI_DEBUG", "1")
    monkeypatch.setenv("LC_ALL", "C.UTF-8")
    monkeypatch.setenv("COLUMNS", "100")
    monkeypatch.delenv("NO_COLOR", raising=False)
    monkeypatch.chdir(tmp_path)
