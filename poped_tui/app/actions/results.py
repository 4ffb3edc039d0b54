"""What Results offers: its tabs of columns, and the longer things to read.

The engine is imported inside the workers, because loading numba would stall the screen.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from engine.runtime.monitor import Monitor
from poped_tui.app.actions.action import Action, on, where
from poped_tui.app.actions.exporting import TUBE_SHEET, export_report
from poped_tui.app.forms.complaints import name_key
from poped_tui.app.services.store import Store
from poped_tui.app.state.dialogs import WIDEST_READER, Option, Render, Size
from poped_tui.app.state.steps import Step
from poped_tui.app.state.study import Study
from poped_tui.app.styled import Line, Span, paragraph
from sessions.edits.predose import add_predose, groups_without_predose
from sessions.english import counted

if TYPE_CHECKING:
    from poped_tui.display.document import Document

_EXPORT = Option(export_report, "Export", key="ctrl+x")
_HOW_TO_READ = {
    "Precision": "A CV % is how uncertain an estimate will be: its standard error, as a percentage "
    "of its value. Lower is better. A star marks what matters most, and ? a doubtful figure.",
    "Arrows": "↓ and ↑ mark a figure that is lower or higher than in the design that the search "
    "starts from. Green is better.",
    "Schedule": "The selected design's groups, with the number of animals sampled at each time.",
    "Robustness": "The highest CV over the range of your guesses. A design with an efficiency of "
    "50 % needs twice the animals to match the best one here.",
    "Variability": "With differences between animals, a CV is that of the typical value. "
    "The CV of the variability says how well the differences themselves will be known.",
    "Plot": "A curve is a group's profile at your guesses, and its marks are its samples. "
    "↑ on the time axis is a dose.",
}


def _details(study: Study, monitor: Monitor) -> "Document":
    from poped_tui.display.comparison import evaluation_document
    from poped_tui.display.document import Caution
    from poped_tui.tasks.evaluation import evaluate_session

    evaluation = evaluate_session(study.session, monitor)
    document = evaluation_document(study.session, evaluation, name_key)
    if study.finding:
        verdict = f"{study.design.name}: {study.finding.verdict}"
        cautions = (Caution(warning.naming(name_key)) for warning in study.finding.warnings)
        return [verdict, *cautions, *document]
    return document


def _bench_sheet(study: Study, monitor: Monitor) -> "Document":
    from poped_tui.display.bench import bench_document
    from poped_tui.tasks.evaluation import evaluate_design

    result = evaluate_design(study.session, study.design, monitor)
    return bench_document(study.session, result, monitor)


def _simulation(study: Study, monitor: Monitor) -> "Document":
    from poped_tui.display.simulation import simulation_document
    from poped_tui.tasks.simulation import DEFAULT_RUNS, simulate_session

    return simulation_document(simulate_session(study.session, DEFAULT_RUNS, monitor))


async def _read(
    title: str,
    write: "Callable[[Study, Monitor], Document]",
    store: Store,
    answers: Sequence[Option] = (),
) -> None:
    study = store.study
    ascii_only = store.state.ascii_only

    def work(monitor: Monitor) -> Render:
        from poped_tui.app.services.drawing import renderer

        return renderer(write(study, monitor), ascii_only)

    render = await store.run_task(title, work)
    if follow_up := await store.read(title, render, answers, WIDEST_READER):
        await follow_up(store)


async def _show_bench_sheet(store: Store, *further: Option) -> None:
    answers = [_EXPORT, TUBE_SHEET, *further]
    if groups_without_predose(store.study.session, store.study.design_index):
        answers.append(Option(_add_predose, "Add predose", key="p"))
    await _read("Bench sheet", _bench_sheet, store, answers)


async def _add_predose(store: Store) -> None:
    study = store.study
    groups = groups_without_predose(study.session, study.design_index)
    store.study = study.edited(add_predose(groups), "adding predose samples")
    store.say(f"Added a predose sample to {counted(len(groups), 'group')}.")
    await _show_bench_sheet(store, Option(_undo_predose, "Undo", key="ctrl+z"))


async def _undo_predose(store: Store) -> None:
    store.study = store.study.with_workspace(store.study.workspace.undone())
    await _show_bench_sheet(store)


def _how_to_read(room: Size) -> list[Line]:
    lines: list[Line] = []
    for subject, text in _HOW_TO_READ.items():
        lines += [[], [Span(f" {subject}", "accent")], *paragraph(text, room.width)]
    return lines[1:]


async def _explain(store: Store) -> None:
    await store.read("Reading the results", _how_to_read)


def _choose_tab(store: Store, tab: int) -> None:
    store.study = replace(store.study, tab=tab)


def _next_tab(by: int, store: Store) -> None:
    _choose_tab(store, store.study.tab + by)


_IN_RESULTS = on(Step.RESULTS)
IN_TABLE = where(lambda study: study.step is Step.RESULTS and study.plot.pick is None)

ACTIONS = [
    Action(
        "next-tab",
        "Columns",
        partial(_next_tab, 1),
        keys="right",
        help="Precision, schedule, cost and robustness",
        applies=IN_TABLE,
        shown_keys="←→",
    ),
    Action("previous-tab", "Columns", partial(_next_tab, -1), keys="left", applies=IN_TABLE),
    Action("choose-tab", "Columns", _choose_tab, applies=_IN_RESULTS),
    Action(
        "details",
        "Details",
        partial(_read, "All designs", _details, answers=[_EXPORT]),
        keys="enter",
        help="Every column and every warning",
        applies=IN_TABLE,
    ),
    Action(
        "bench",
        "Bench sheet",
        _show_bench_sheet,
        keys="b",
        help="Doses and samples, with time windows",
        applies=_IN_RESULTS,
    ),
    Action(
        "simulate",
        "Simulate",
        partial(_read, "Simulation", _simulation),
        keys="s",
        help="Check the CVs by simulation",
        applies=_IN_RESULTS,
    ),
    Action("explain", "Help", _explain, keys="f1", help="How to read this", applies=_IN_RESULTS),
]
