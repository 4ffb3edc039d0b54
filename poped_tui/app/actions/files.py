"""Saving, exporting, and going to another study."""

from pathlib import Path

from engine.runtime.monitor import Monitor
from poped_tui.app.actions.action import Action, until_valid
from poped_tui.app.actions.opening import new_study
from poped_tui.app.actions.saving import ask_for_path, save, save_as
from poped_tui.app.actions.starting import show_start
from poped_tui.app.services.store import Store
from poped_tui.app.state.steps import Step
from poped_tui.app.state.study import Study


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


async def _export_tubes(store: Store) -> None:
    text = "A row for each tube, to fill in and fit: .csv or .xlsx."
    if path := await ask_for_path(store, "Export a tube sheet", text, ".csv", ".xlsx"):
        await _write_tubes(store, path)


async def export(store: Store) -> None:
    text = "A report as .html (with plots), .md or .csv; or a row for each tube as .xlsx."
    path = await ask_for_path(store, "Export a report", text, ".html", ".md", ".csv", ".xlsx")
    if path is None:
        return
    if path.suffix.lower() == ".xlsx":
        await _write_tubes(store, path)
        return
    study = store.study

    def write(monitor: Monitor) -> None:
        from poped_tui.reports.export import write_report

        write_report(study.session, path, monitor, _chosen_design(study))

    await store.run_task("Writing the report", write)
    store.say(f"Wrote {path}.")


ACTIONS = [
    Action("save", "Save", save, keys="ctrl+s", help="Save the study"),
    Action("save-as", "Save as", save_as, help="Save the study under another name"),
    Action(
        "export",
        "Export",
        export,
        keys="ctrl+x",
        help="Write a report, with the bench sheet",
        blocked=until_valid,
    ),
    Action(
        "tubes",
        "Tube sheet",
        _export_tubes,
        help="Write a row for each tube, to fill in and fit",
        blocked=until_valid,
    ),
    Action(
        "new-study",
        "New study",
        new_study,
        help="Start from a kind of study, or from a simple model",
    ),
    Action("start-screen", "Examples", show_start, help="Go to the start screen"),
]
