"""Pilot data: choosing a file, fitting it, and taking what the fit found.

The engine is imported inside the workers, because loading numba would stall the screen.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import starmap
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
from sessions.english import listing
from sessions.notices import Notice, NoticeKind
from sessions.pilot.options import DataOptions
from sessions.schema.tables import Session
from sessions.units.names import display_name

if TYPE_CHECKING:
    from poped_tui.tasks.fitting import Fit

DATA_ENDINGS = (".csv", ".tsv", ".txt", ".dat", ".xlsx")


class _Taking(NamedTuple):
    pilot: bool  # as a design that is done
    error: bool
    zeros: bool = False  # as variabilities, which a small study often finds by chance


class _Accepted(NamedTuple):
    session: Session
    remark: str


_ACCEPT = Option(_Taking(pilot=True, error=True), "Accept", key="enter")
_GUESSES_ONLY = Option(_Taking(pilot=False, error=True), "Guesses only", key="g")
_KEEP_ERROR = Option(_Taking(pilot=True, error=False), "Keep old error", key="k")
_TAKE_ZEROS = Option(_Taking(pilot=True, error=True, zeros=True), "Take zeros", key="z")


async def _first_reading(store: Store, path: Path, is_new_study: bool) -> PilotDialog:
    state = store.state
    session = store.study.session

    def work(_: Monitor) -> PilotDialog:
        from poped_tui.app.services.pilot_preview import PilotReader

        reader = PilotReader(session, path, state.ascii_only)
        preview = reader.preview(DataOptions(), preview_width(state.size))
        return PilotDialog(
            path.name, session, path, reader.preview, preview, is_new_study=is_new_study
        )

    return await store.run_task(f"Reading {path.name}", work)


async def ask_for_data_file(store: Store) -> Path | None:
    text = "A CSV, TSV or Excel file with times and concentrations."
    return await store.ask(file_picker("Pilot data", DATA_ENDINGS, text))


async def _from_data(store: Store) -> None:
    if path := await ask_for_data_file(store):
        await take_guesses_from(store, path)


async def take_guesses_from(
    store: Store, path: Path, *, is_new_study: bool = False, remark: str = ""
) -> None:
    if accepted := await store.ask(await _first_reading(store, path, is_new_study)):
        study = store.study.with_session(accepted.session, f"taking the fit of {path.name}")
        store.study = study.at(Step.GUESSES)
        store.say(" ".join(filter(None, [accepted.remark, remark, "^z undoes the fit."])))


def _dialog(store: Store) -> PilotDialog:
    assert isinstance(store.state.dialog, PilotDialog)
    return store.state.dialog


def _missed_variability(fit: "Fit") -> dict[str, float]:
    """What the session has, where the fit found none."""
    missed = [name for name, found in fit.variability_pct.items() if not found]
    return {name: fit.session.parameters[name].variability_pct for name in missed}


def _missed_in_words(fit: "Fit") -> str:
    missed = _missed_variability(fit).items()
    return listing(f"{own:g} % in {display_name(fit.session, name)}" for name, own in missed)


def _notices(fit: "Fit") -> Iterator[Notice]:
    """In terms of the app's fields and keys."""
    yield from fit.pilot.warnings_naming(field_named)
    for notice in fit.warnings:
        if notice.kind is NoticeKind.NO_VARIABILITY_FOUND:
            yield Notice(
                notice.kind,
                "A variability came out as zero, but a small study can miss a real one. "
                f"Accepting keeps {_missed_in_words(fit)}; z takes the zeros.",
            )
        elif notice.kind is not NoticeKind.ODD_DATA:
            yield notice


def _answers(fit: "Fit", is_new_study: bool) -> list[Option]:
    answers = [_ACCEPT, _GUESSES_ONLY]
    if not is_new_study:  # whose error is only illustrative
        answers.append(_KEEP_ERROR)
    if _missed_variability(fit):
        answers.append(_TAKE_ZEROS)
    return answers


def _accepted(fit: "Fit", taking: _Taking) -> _Accepted:
    from poped_tui.tasks.fitting import accept_fit  # the fit has loaded it

    sentences = ["The estimates are now the guesses, each with its range."]
    if taking.error:
        sentences.append("The error is the one found.")
    else:
        sentences += fit.kept_error_notices(option="a plain Accept")
    if taking.pilot:
        sentences.append("The pilot counts toward every design.")
    session = accept_fit(fit, add_pilot=taking.pilot, take_error=taking.error)
    if not taking.zeros and (missed := _missed_variability(fit)):
        sentences.append(f"Animals still differ by {_missed_in_words(fit)}.")
        session = edited(session, *starmap(set_variability_pct, missed.items()))
    return _Accepted(session, " ".join(sentences))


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
        shown = replace(fit, warnings=tuple(_notices(fit)))
        return fit, renderer(fit_document(shown, monitor), ascii_only)

    fit, render = await store.run_task("Fitting", work)
    answers = _answers(fit, dialog.is_new_study)
    if taking := await store.read("Fit", render, answers, WIDEST_READER):
        store.answer(_accepted(fit, taking))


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
