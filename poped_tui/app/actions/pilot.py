"""Pilot data: choosing a file, fitting it, and taking what the fit found.

The engine is imported inside the workers, because loading numba would stall the screen.
"""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from engine.runtime.monitor import Monitor
from poped_tui.app.actions.action import Action, in_dialog, until_valid
from poped_tui.app.actions.dialogs import file_picker
from poped_tui.app.forms.pilot import field_named
from poped_tui.app.services.store import Store
from poped_tui.app.state.dialogs import WIDEST_READER, Option, Render
from poped_tui.app.state.pilot import PilotDialog, preview_width
from poped_tui.app.state.steps import Step
from sessions.edits.editing import edited
from sessions.edits.guesses import set_variability_pct
from sessions.notices import NoticeKind
from sessions.pilot.options import DataOptions
from sessions.schema.tables import Session

if TYPE_CHECKING:
    from poped_tui.tasks.fitting import Fit

DATA_ENDINGS = (".csv", ".tsv", ".txt", ".dat", ".xlsx")


class _Taking(NamedTuple):
    pilot: bool  # as a design that is done
    error: bool
    variability: bool = True


class _Accepted(NamedTuple):
    session: Session
    remark: str


_ANSWERS = [
    Option(_Taking(pilot=True, error=True), "Accept", key="enter"),
    Option(_Taking(pilot=False, error=True), "Guesses only", key="g"),
    Option(_Taking(pilot=True, error=False), "Keep my error", key="k"),
]
_KEEP_VARIABILITY = Option(
    _Taking(pilot=True, error=True, variability=False), "Keep variability", key="v"
)


async def _first_reading(store: Store, path: Path) -> PilotDialog:
    state = store.state
    session = store.study.session

    def work(_: Monitor) -> PilotDialog:
        from poped_tui.app.services.pilot_preview import PilotReader

        reader = PilotReader(session, path, state.ascii_only)
        preview = reader.preview(DataOptions(), preview_width(state.size))
        return PilotDialog(path.name, session, path, reader.preview, preview)

    return await store.run_task(f"Reading {path.name}", work)


async def ask_for_data_file(store: Store) -> Path | None:
    text = "A CSV, TSV or Excel file with times and concentrations."
    return await store.ask(file_picker("Pilot data", DATA_ENDINGS, text))


async def _from_data(store: Store) -> None:
    if path := await ask_for_data_file(store):
        await take_guesses_from(store, path)


async def take_guesses_from(store: Store, path: Path) -> None:
    if accepted := await store.ask(await _first_reading(store, path)):
        study = store.study.with_session(accepted.session, f"taking the fit of {path.name}")
        store.study = study.at(Step.GUESSES)
        store.say(accepted.remark)


def _dialog(store: Store) -> PilotDialog:
    assert isinstance(store.state.dialog, PilotDialog)
    return store.state.dialog


def _accepted(before: Session, fit: "Fit", taking: _Taking) -> _Accepted:
    from poped_tui.tasks.fitting import accept_fit  # the fit has loaded it

    sentences = ["The estimates are now the guesses, each with its range."]
    if taking.error:
        sentences.append("The error is the one found.")
    else:
        sentences += fit.kept_error_notices(option="a plain Accept")
    if taking.pilot:
        sentences.append("The pilot counts toward every design.")
    session = accept_fit(fit, add_pilot=taking.pilot, take_error=taking.error)
    if not taking.variability:
        sentences.append("Animals differ as you had it.")
        own = {name: entry.variability_pct for name, entry in before.parameters.items()}
        kept = [set_variability_pct(name, percent) for name, percent in own.items() if percent]
        session = edited(session, *kept)
    return _Accepted(session, " ".join([*sentences, "^z undoes this."]))


async def _fit(store: Store) -> None:
    dialog = _dialog(store)
    ascii_only = store.state.ascii_only

    def work(monitor: Monitor) -> tuple["Fit", Render]:
        from poped_tui.app.services.drawing import renderer
        from poped_tui.display.fit import fit_document
        from poped_tui.tasks.fitting import fit_pilot
        from sessions.pilot.reading import read_pilot

        pilot = read_pilot(dialog.session, dialog.path, dialog.options)
        fit = fit_pilot(dialog.session, pilot, monitor)
        others = (notice for notice in fit.warnings if notice.kind is not NoticeKind.ODD_DATA)
        shown = replace(fit, warnings=(*pilot.warnings_naming(field_named), *others))
        return fit, renderer(fit_document(shown, monitor), ascii_only)

    fit, render = await store.run_task("Fitting", work)
    answers = list(_ANSWERS)
    if any(notice.kind is NoticeKind.NO_VARIABILITY_FOUND for notice in fit.warnings):
        answers.append(_KEEP_VARIABILITY)
    if taking := await store.read("Fit", render, answers, WIDEST_READER):
        store.answer(_accepted(dialog.session, fit, taking))


def _why_not_fit(store: Store) -> str:
    return "first mend the field marked !" if _dialog(store).pending else ""


async def _show_whole_account(store: Store) -> None:
    if render := _dialog(store).preview.whole:
        await store.read("What was read", render, widest=WIDEST_READER)


def _why_no_account(store: Store) -> str:
    return "" if _dialog(store).preview.whole else "first settle the question marked !"


def _show_more(store: Store) -> None:
    store.change_dialog(replace(_dialog(store), more=not _dialog(store).more))


IN_PILOT = in_dialog(PilotDialog)

ACTIONS = [
    Action(
        "from-data",
        "From data",
        _from_data,
        keys="ctrl+d",
        help="Take the guesses from a fit to pilot data",
        blocked=until_valid,
    ),
    Action("fit", "Fit", _fit, keys="ctrl+r ctrl+n", applies=IN_PILOT, blocked=_why_not_fit),
    Action(
        "whole-account",
        "See all",
        _show_whole_account,
        keys="ctrl+o",
        applies=IN_PILOT,
        blocked=_why_no_account,
    ),
    Action("more-columns", "More options", _show_more, keys="ctrl+t", applies=IN_PILOT),
]
