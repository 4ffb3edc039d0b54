import pytest


@pytest.fixture(autouse=True)
def private_surroundings(tmp_path, monkeypatch):
    """No test touches the user's files, and an unexpected error is raised rather than worded."""
    monkeypatch.setenv("POPED_TUI_STATE", str(tmp_path / "state"))
    monkeypatch.setenv("POPED_TUI_DEBUG", "1")
    monkeypatch.setenv("LC_ALL", "C.UTF-8")
    monkeypatch.setenv("COLUMNS", "100")
    monkeypatch.delenv("NO_COLOR", raising=False)
    monkeypatch.chdir(tmp_path)
