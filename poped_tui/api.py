"""The Python API: one function for each command. Bad input raises `InputError`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, overload

from engine.capacity import HEAVIEST_G, LIGHTEST_G
from engine.runtime.monitor import Monitor
from poped_tui.reports.export import write_report
from poped_tui.reports.tube_files import write_tube_sheet
from poped_tui.tasks.evaluation import evaluate_session
from poped_tui.tasks.fewest import Fewest, find_fewest
from poped_tui.tasks.fitting import Fit, fit_pilot
from poped_tui.tasks.guessing import Guess, guess_parameters
from poped_tui.tasks.optimization import Optimum, optimize_session
from poped_tui.tasks.results import DesignResult as DesignResult
from poped_tui.tasks.results import Evaluation
from poped_tui.tasks.sample_size import SampleSize, find_sample_size
from poped_tui.tasks.simulation import DEFAULT_RUNS, Simulation, simulate_session
from sessions.catalogue import example_titles
from sessions.checks.validation import session_from, validated
from sessions.faults import Argument
from sessions.faults import InputError as InputError
from sessions.pilot.options import DataOptions
from sessions.pilot.reading import read_pilot
from sessions.schema.tables import Session, as_data
from sessions.storage.session_files import load_session, locate, save_session


def load(path: str | Path) -> Session:
    """Open a session file, or a bundled example by its name."""
    return load_session(locate(path))


def save(session: Session, path: str | Path) -> Path | None:
    """Write a session. If the old file had comments, a copy is kept and its path returned."""
    return save_session(_checked(session), Path(path))


def to_dict(session: Session) -> dict[str, Any]:
    """The session as plain data, spelled as in its file."""
    return as_data(session)


def from_dict(data: dict[str, Any]) -> Session:
    """A checked session from plain data."""
    return session_from(data)


def examples() -> dict[str, str]:
    """The title of each bundled example, by name."""
    return example_titles()


def evaluate(session: Session, *, threads: int | None = None) -> Evaluation:
    """The predicted CVs of every design."""
    return evaluate_session(_checked(session), Monitor(threads))


def optimize(session: Session, *, prove: float = 0.0, threads: int | None = None) -> Optimum:
    """The best design that the search allows. Up to `prove` seconds go into its proof."""
    return optimize_session(_checked(session), Monitor(threads), prove)


@overload
def fewest(session: Session, cv: float, *, threads: int | None = None) -> Fewest: ...


@overload
def fewest(session: Session, *, power: float, threads: int | None = None) -> SampleSize: ...


def fewest(
    session: Session,
    cv: float | None = None,
    *,
    power: float | None = None,
    threads: int | None = None,
) -> Fewest | SampleSize:
    """The fewest samples, and animals, that bring every CV in focus down to `cv` percent.

    Or the fewest animals that give `power` percent for everything in `goal.detect`.
    """
    if cv is not None and power is None:
        return find_fewest(_checked(session), cv, Monitor(threads))
    if power is not None and cv is None:
        return find_sample_size(_checked(session), power, Monitor(threads))
    raise InputError.at(Argument("cv"), "", "give either cv or power")


def guess(
    session: Session,
    numbers: Mapping[str, str | float],
    *,
    from_weight_g: float | None = None,
    threads: int | None = None,
) -> Guess:
    """The guesses that reproduce summary numbers, such as `{"Tmax": "45 min"}`.

    With `from_weight_g`, they are first scaled by allometry from animals of that weight.
    """
    if from_weight_g is not None and not LIGHTEST_G <= from_weight_g <= HEAVIEST_G:
        remedy = f"give a body weight from {LIGHTEST_G} to {HEAVIEST_G:,} g"
        raise InputError.at(Argument("from_weight_g"), "", remedy)
    return guess_parameters(_checked(session), numbers.items(), Monitor(threads), from_weight_g)


def fit(
    session: Session,
    data: str | Path,
    options: DataOptions | None = None,
    *,
    threads: int | None = None,
) -> Fit:
    """Fit the session's model to a file of pilot data."""
    session = _checked(session)
    pilot = read_pilot(session, Path(data), options or DataOptions())
    return fit_pilot(session, pilot, Monitor(threads))


def simulate(
    session: Session, runs: int = DEFAULT_RUNS, *, threads: int | None = None
) -> Simulation:
    """Simulate and refit every design, to see whether its predicted CVs come true."""
    return simulate_session(_checked(session), runs, Monitor(threads))


def report(
    session: Session, out: str | Path, *, design: str | None = None, threads: int | None = None
) -> None:
    """Write a report as .md, .html or .csv, on the recommended design or the one named."""
    write_report(_checked(session), Path(out), Monitor(threads), design)


def sheet(
    session: Session, out: str | Path, design: str | None = None, *, threads: int | None = None
) -> None:
    """Write a row for each tube as .csv or .xlsx, for the recommended design or the one named."""
    write_tube_sheet(_checked(session), Path(out), design, Monitor(threads))


def _checked(session: Session) -> Session:
    if not isinstance(session, Session):
        raise TypeError("pass a Session, as poped_tui.load returns")
    return validated(session)
