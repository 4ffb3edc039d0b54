"""Writing the report and the tube sheet."""

from dataclasses import replace
from functools import partial
from importlib.util import find_spec
from pathlib import Path

from engine.runtime.monitor import Monitor
from poped_tui.app.actions.saving import checked_path, may_write, path_prompt, suggested_name
from poped_tui.app.services.store import Store
from poped_tui.app.state.dialogs import Option
from poped_tui.app.state.steps import Step
from poped_tui.app.state.study import Study
from sessions.english import listing
from sessions.faults import BadValue

_REPORT_ENDINGS = (".html", ".md", ".csv")
_WORKBOOK = ".xlsx"


def _workbook_endings() -> tuple[str, ...]:
    """None without the optional library that writes them."""
    return (_WORKBOOK,) if find_spec("openpyxl") else ()


def _export_path(endings: tuple[str, ...], typed: str) -> Path:
    path = checked_path(endings[0], typed)
    if path.suffix.lower() in endings:
        return path
    if path.suffix.lower() == _WORKBOOK:
        problem = f"{_WORKBOOK} needs openpyxl, which is not installed"
        raise BadValue(problem, "Excel opens the tube sheet as .csv too")
    raise BadValue(f"end the name with {listing(endings, 'or')}")


def _chosen_design(study: Study) -> str | None:
    """In Results the selected one; None leaves it to the recommendation."""
    is_choosing = study.step is Step.RESULTS and not study.design.done
    return study.design.name if is_choosing else None


async def _write_tubes(store: Store, path: Path) -> None:
    study = store.study

    def write(monitor: Monitor) -> str:
        from poped_tui.reports.tube_files import write_tube_sheet

        tubes = write_tube_sheet(study.session, path, _chosen_design(study), monitor)
        return f"Wrote the tubes of {tubes.sheet.design.name} to {path}."

    store.say(await store.run_task("Writing the tube sheet", write))


async def _write_report(store: Store, path: Path) -> None:
    study = store.study

    def write(monitor: Monitor) -> None:
        from poped_tui.reports.export import write_report

        write_report(study.session, path, monitor, _chosen_design(study))

    await store.run_task("Writing the report", write)
    store.say(f"Wrote {path}.")


async def export_tubes(store: Store) -> None:
    endings = (".csv", *_workbook_endings())
    check = partial(_export_path, endings)
    text = f"A row for each tube or reading, to fill in and fit, as {listing(endings, 'or')}."
    suggested = suggested_name(store.study, "-tubes.csv")  # a report can be a .csv too
    typed = await store.ask(path_prompt("Export a tube sheet", text, suggested, check))
    if typed and await may_write(store, check(typed)):
        await _write_tubes(store, check(typed))


TUBE_SHEET = Option(export_tubes, "Tube sheet", key="ctrl+t")


async def export_report(store: Store) -> None:
    """A workbook can only be the tube sheet, so that ending writes it."""
    check = partial(_export_path, (*_REPORT_ENDINGS, *_workbook_endings()))
    text = (
        "The report holds the bench sheet: .html (with plots), .md or .csv. "
        f"For a table with a row for each tube, press {TUBE_SHEET.key}."
    )
    prompt = path_prompt("Export a report", text, suggested_name(store.study, ".html"), check)
    answer = await store.ask(replace(prompt, answers=[TUBE_SHEET]))
    if answer is export_tubes:
        await export_tubes(store)
    elif answer and await may_write(store, path := check(answer)):
        write = _write_tubes if path.suffix.lower() == _WORKBOOK else _write_report
        await write(store, path)
