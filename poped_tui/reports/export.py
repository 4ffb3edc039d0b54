"""The report: the recommended design with its plot and bench sheet, alternatives, assumptions."""

from pathlib import Path

from engine.runtime.monitor import Monitor
from poped_tui.display.assumptions import assumptions_document
from poped_tui.display.bench import bench_document
from poped_tui.display.charts.profiles import first_dosed_group, profile_charts
from poped_tui.display.comparison import evaluation_document
from poped_tui.display.document import Document, Heading
from poped_tui.display.recommendation import key_in_a_report, opening_document, reason_text
from poped_tui.reports.as_csv import render_csv
from poped_tui.reports.as_html import render_html
from poped_tui.reports.as_markdown import render_markdown
from poped_tui.tasks.evaluation import evaluate_session
from poped_tui.tasks.recommendation import baseline_of, design_named, recommend
from poped_tui.tasks.results import DesignResult, Evaluation
from poped_tui.version import __version__
from sessions.faults import Argument, InputError
from sessions.schema.tables import Session
from sessions.storage.text_files import write_atomically

RENDERERS = {".md": render_markdown, ".html": render_html, ".htm": render_html, ".csv": render_csv}


def _plots_and_sheet(session: Session, result: DesignResult, monitor: Monitor) -> Document:
    charts = profile_charts(session, result, monitor, spread_of=first_dosed_group(result.design))
    return [
        *charts.values(),
        Heading(f"Bench sheet: {result.name}", starts_page=True),
        *bench_document(session, result, monitor),
    ]


def _design_to_run(
    session: Session, evaluation: Evaluation, chosen: str | None, monitor: Monitor
) -> Document:
    recommendation = recommend(session, evaluation)
    if recommendation and chosen in (None, recommendation.result.name):
        result = recommendation.result
        title = f"Recommended design: {result.name}"
        reason = reason_text(recommendation, baseline_of(session, evaluation))
    elif chosen is not None:
        result = next(own for own in evaluation.designs if own.name == chosen)
        title = f"Chosen design: {result.name}"
        reason = "It is done already."
        if recommendation and not result.design.done:
            reason = (
                f"It was asked for by name; the recommended design is {recommendation.result.name}."
            )
    else:
        return ["Every design is done, so there is none to recommend."]
    return [
        Heading(title),
        *opening_document(session, evaluation, result, reason),
        *_plots_and_sheet(session, result, monitor),
    ]


def report_document(session: Session, monitor: Monitor, design: str | None = None) -> Document:
    """`design` names one to open with, in place of the recommended one."""
    chosen = None if design is None else design_named(session, design).name
    evaluation = evaluate_session(session, monitor.silent())
    notes = [session.notes] if session.notes else []
    has_alternatives = len(evaluation.designs) > 1
    return [
        Heading(session.title or "Study plan", level=1),
        *notes,
        *_design_to_run(session, evaluation, chosen, monitor),
        Heading("Alternatives" if has_alternatives else "In detail", starts_page=True),
        *evaluation_document(session, evaluation, key_in_a_report),
        Heading("Assumptions"),
        *assumptions_document(session),
        f"Made with poped-tui {__version__}.",
    ]


def write_report(session: Session, path: Path, monitor: Monitor, design: str | None = None) -> None:
    render = RENDERERS.get(path.suffix.lower())
    if render is None:
        problem = "the file's ending chooses the format"
        raise InputError.at(Argument("out"), problem, "use .md, .html or .csv", source=str(path))
    write_atomically(path, render(report_document(session, monitor, design)).encode())
