"""The commands that work on a session."""

import json
import sys
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from engine.kernels.compiling.trouble import cache_trouble_listeners
from engine.runtime.monitor import COMPILING, Monitor, compile_listeners
from poped_tui.cli.console import Console
from poped_tui.cli.document_text import document_text
from poped_tui.display.bench_cautions import timetable_cautions
from poped_tui.display.comparison import evaluation_document
from poped_tui.display.document import Document, titled
from poped_tui.display.fewest import fewest_document
from poped_tui.display.fit import fit_document
from poped_tui.display.guess import guess_document
from poped_tui.display.pilot import pilot_document
from poped_tui.display.sample_size import sample_size_document
from poped_tui.display.simulation import simulation_document
from poped_tui.display.verdict import optimum_document
from poped_tui.reports.export import write_report
from poped_tui.reports.tube_files import write_tube_sheet
from poped_tui.reports.tubes import HOW_TO_FILL_IN
from poped_tui.tasks.evaluation import evaluate_session
from poped_tui.tasks.fewest import find_fewest
from poped_tui.tasks.fitting import accept_fit, fit_pilot
from poped_tui.tasks.guessing import guess_parameters
from poped_tui.tasks.optimization import optimize_session
from poped_tui.tasks.sample_size import find_sample_size
from poped_tui.tasks.simulation import DEFAULT_RUNS, simulate_session
from sessions.faults import Argument, InputError
from sessions.pilot.options import DataOptions
from sessions.pilot.reading import read_pilot
from sessions.schema.tables import Session
from sessions.storage.session_files import load_session, locate, save_session


@dataclass(frozen=True)
class _Output:
    """The document and the session to save are only built when they are wanted."""

    data: dict[str, Any]
    document: Callable[[], Document]
    to_save: Callable[[], Session] | None = None
    remarks_on_saving: tuple[str, ...] = ()


def _evaluate(session: Session, _: Namespace, monitor: Monitor) -> _Output:
    evaluation = evaluate_session(session, monitor)
    return _Output(evaluation.as_dict(), lambda: evaluation_document(session, evaluation))


def _optimize(session: Session, arguments: Namespace, monitor: Monitor) -> _Output:
    best = optimize_session(session, monitor, arguments.prove)
    return _Output(
        data=best.as_dict(),
        document=lambda: optimum_document(best, evaluate_session(best.session, monitor)),
        to_save=lambda: best.session,
    )


def _sample_size(session: Session, power: float, monitor: Monitor) -> _Output:
    size = find_sample_size(session, power, monitor)
    return _Output(
        data=size.as_dict(),
        document=lambda: sample_size_document(size),
        to_save=(lambda: size.session) if size.design else None,
    )


def _fewest(session: Session, arguments: Namespace, monitor: Monitor) -> _Output:
    if arguments.power is not None:
        return _sample_size(session, arguments.power, monitor)
    fewest = find_fewest(session, arguments.cv, monitor)
    return _Output(
        data=fewest.as_dict(),
        document=lambda: fewest_document(fewest),
        to_save=(lambda: fewest.session) if fewest.design else None,
    )


def _guess(session: Session, arguments: Namespace, monitor: Monitor) -> _Output:
    guess = guess_parameters(session, arguments.numbers, monitor, arguments.from_weight)
    return _Output(guess.as_dict(), lambda: guess_document(guess), to_save=lambda: guess.session)


def _data_options(arguments: Namespace) -> DataOptions:
    routes = dict(arguments.route)
    return DataOptions(
        columns=dict(arguments.column),
        where=dict(arguments.where),
        compound=arguments.compound,
        measurements=dict(arguments.measurement),
        missing=arguments.missing,
        route=routes.pop("", None),
        loq=arguments.loq,
        decimal=arguments.decimal,
        sheet=arguments.sheet,
        routes=routes,
        doses=dict(arguments.dose),
        units=dict(arguments.unit),
        below=arguments.below,
    )


def _refuse_flags_that_need_saving(arguments: Namespace) -> None:
    flags = {"--add-pilot": arguments.add_pilot, "--take-error": arguments.take_error}
    for flag, given in flags.items():
        if given and not arguments.save:
            problem = "this only changes the saved session"
            raise InputError.at(Argument(flag), problem, "add --save FILE")


def _fit(session: Session, arguments: Namespace, monitor: Monitor) -> _Output:
    _refuse_flags_that_need_saving(arguments)
    pilot = read_pilot(session, arguments.data, _data_options(arguments))
    fit = fit_pilot(session, pilot, monitor)
    take_error = arguments.take_error
    remarks = () if take_error else fit.kept_error_notices(option="--take-error")
    return _Output(
        data=fit.as_dict(take_error=take_error),
        document=lambda: [
            *pilot_document(session, pilot, with_warnings=False),
            *fit_document(fit, monitor),
        ],
        to_save=lambda: accept_fit(fit, add_pilot=arguments.add_pilot, take_error=take_error),
        remarks_on_saving=remarks,
    )


def _simulate(session: Session, arguments: Namespace, monitor: Monitor) -> _Output:
    simulation = simulate_session(session, arguments.runs or DEFAULT_RUNS, monitor)
    return _Output(simulation.as_dict(), lambda: simulation_document(simulation))


def _report(session: Session, arguments: Namespace, monitor: Monitor) -> _Output:
    write_report(session, arguments.out, monitor, arguments.design)
    return _Output(data={}, document=lambda: [f"Wrote {arguments.out}."])


def _sheet(session: Session, arguments: Namespace, monitor: Monitor) -> _Output:
    tubes = write_tube_sheet(session, arguments.out, arguments.design, monitor)
    wrote = f"Wrote {arguments.out}: {tubes.contents} of {tubes.sheet.design.name}."
    cautions = timetable_cautions(session, tubes.sheet, tubes.timetable)
    return _Output(data={}, document=lambda: [wrote, HOW_TO_FILL_IN, *cautions])


_COMMANDS = {
    "evaluate": _evaluate,
    "optimize": _optimize,
    "fewest": _fewest,
    "guess": _guess,
    "fit": _fit,
    "simulate": _simulate,
    "report": _report,
    "sheet": _sheet,
}


def _save(output: _Output, path: Path, console: Console) -> None:
    if output.to_save is None:
        console.remark("Nothing was saved, as no design meets the target.")
        return
    if backup := save_session(output.to_save(), path):
        console.remark(f"Saved {path}. Its comments are kept in {backup}.")
    else:
        console.remark(f"Saved {path}.")
    for remark in output.remarks_on_saving:
        console.remark(remark)


@contextmanager
def _remarking_on_compilation(console: Console) -> Iterator[None]:
    @cache
    def announce_once() -> None:
        if sys.stderr.isatty():
            console.remark(COMPILING)

    cache_trouble_listeners.append(console.remark)
    compile_listeners.append(announce_once)
    try:
        yield
    finally:
        cache_trouble_listeners.remove(console.remark)
        compile_listeners.remove(announce_once)


def run_command(arguments: Namespace, console: Console) -> None:
    session = load_session(locate(arguments.session))
    monitor = Monitor(arguments.threads, console.progress)
    with _remarking_on_compilation(console):
        output = _COMMANDS[arguments.command](session, arguments, monitor)
    try:
        if arguments.json:
            console.show(json.dumps(output.data, allow_nan=False))
        else:
            console.show(document_text(titled(session, output.document()), console))
    finally:  # a closed pipe must not cost the save, nor a failed save the result
        if arguments.save:
            _save(output, arguments.save, console)
