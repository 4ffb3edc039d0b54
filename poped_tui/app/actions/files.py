"""Saving, exporting, and going to another study."""

from poped_tui.app.actions.action import Action, until_valid
from poped_tui.app.actions.exporting import export_report, export_tubes
from poped_tui.app.actions.opening import new_study
from poped_tui.app.actions.saving import save, save_as
from poped_tui.app.actions.starting import show_start

ACTIONS = [
    Action("save", "Save", save, keys="ctrl+s", help="Save the study"),
    Action("save-as", "Save as", save_as, help="Save the study under another name"),
    Action(
        "export",
        "Export",
        export_report,
        keys="ctrl+x",
        help="Write a report, with the bench sheet",
        blocked=until_valid,
    ),
    Action(
        "tubes",
        "Tube sheet",
        export_tubes,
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
