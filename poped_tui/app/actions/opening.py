"""Opening a study: a new one, a file, an example, or work that another run left unsaved."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from engine.runtime.monitor import Monitor
from poped_tui.app.actions.dialogs import choose, file_picker
from poped_tui.app.actions.leaving import may_leave
from poped_tui.app.actions.pilot import DATA_ENDINGS, ask_for_data_file, take_guesses_from
from poped_tui.app.services import memory
from poped_tui.app.services.jobs import in_thread
from poped_tui.app.services.recovery import Owner, UnsavedWork
from poped_tui.app.services.store import Store
from poped_tui.app.state import records
from poped_tui.app.state.dialogs import Menu, Option, Question, Size
from poped_tui.app.state.steps import Step
from poped_tui.app.state.study import Study
from poped_tui.app.state.workspace import Workspace
from poped_tui.app.styled import Line, paragraph
from poped_tui.formatting import times_in_prose
from sessions.catalogue import is_example
from sessions.edits import about, typical
from sessions.edits.editing import edited
from sessions.edits.new_study import new_session, with_a_design
from sessions.edits.study_kinds import STUDY_KINDS, StudyKind, study_of_kind
from sessions.faults import InputError
from sessions.pilot.options import DataOptions
from sessions.schema.tables import Session
from sessions.storage.session_files import load_session, stamp_of

_BLANK = "blank"
_KIND_FOR_DATA = "iv-oral"


def _begin(store: Store, study: Study) -> None:
    store.update(study=study, start=None, numbers=None, plots=None, implied=None)


async def _ask_for_kind(store: Store) -> str | None:
    options = [
        Option(name, kind.title, kind.summary, kind.key) for name, kind in STUDY_KINDS.items()
    ]
    options.append(Option(_BLANK, "Blank", "a simple model to build on", key="b"))
    return await store.ask(Question("New study", "Which kind is nearest to yours?", Menu(options)))


def _weight_text(species: str) -> str:
    grams = typical.WEIGHTS_G[species]
    return f"{grams} g" if grams < 1000 else f"{grams / 1000:g} kg"


async def _ask_for_species(store: Store, kind: StudyKind) -> str | None:
    options = [
        Option(name, name.capitalize(), _weight_text(name), key=str(number))
        for number, name in enumerate(kind.species, start=1)
    ]
    text = "In which species? It sets the weight and the sample volume."
    return await store.ask(Question(kind.title, text, Menu(options)))


async def _begin_blank(store: Store) -> None:
    if await may_leave(store):
        _begin(store, Study(Workspace.new(await in_thread(new_session))))


async def _begin_of_kind(store: Store, kind: str, species: str) -> None:
    """It has its model, so it opens on Guesses."""
    if await may_leave(store):
        session = await in_thread(partial(study_of_kind, kind, species))
        _begin(store, Study(Workspace.new(session), step=Step.GUESSES))
        if session.goal.detect:
            store.say("Values are illustrative. Type yours; ^g then finds how many animals.")
        else:
            store.say("All values are illustrative. Type over them, or F12 for summary numbers.")


async def new_study(store: Store) -> None:
    """Esc goes back one question."""
    while kind := await _ask_for_kind(store):
        if kind == _BLANK:
            await _begin_blank(store)
            return
        if species := await _ask_for_species(store, STUDY_KINDS[kind]):
            await _begin_of_kind(store, kind, species)
            return


async def choose_file(store: Store) -> None:
    if path := await store.ask(
        file_picker("Open a study, or pilot data", (".toml", *DATA_ENDINGS))
    ):
        await open_file(store, path)


async def choose_data_file(store: Store) -> None:
    if path := await ask_for_data_file(store):
        await _begin_from_data(store, path)


def _species_in(path: Path) -> str | None:
    from sessions.edits.from_pilot import species_named_in
    from sessions.pilot.sheet import read_sheet

    return species_named_in(cell for row in read_sheet(path, None).rows for cell in row.cells)


def _study_for(path: Path, species: str, _: Monitor) -> tuple[Session, str]:
    """With a remark on its times. A file that raises a question gets the usual groups."""
    from sessions.edits.from_pilot import planned_like, times_not_planned_again
    from sessions.pilot.reading import read_pilot

    session = study_of_kind(_KIND_FOR_DATA, species)
    remark = ""
    with suppress(InputError):
        pilot = read_pilot(session, path, DataOptions())
        session = planned_like(session, pilot)
        if dropped := times_not_planned_again(pilot):
            times = times_in_prose(dropped, session.units.time)
            remark = f"The plan leaves out {times} where every value was below the LOQ."
    notes = f"The guesses and the planned design begin from {path.name}. {remark}".strip()
    title = about.set_title(f"PK in the {species}")
    return edited(session, title, about.set_notes(notes)), remark


async def _begin_from_data(store: Store, path: Path) -> None:
    species = await in_thread(partial(_species_in, path))
    if species is None:
        kind = replace(STUDY_KINDS[_KIND_FOR_DATA], title=path.name)
        species = await _ask_for_species(store, kind)
    if species and await may_leave(store):
        work = partial(_study_for, path, species)
        session, remark = await store.run_task(f"Reading {path.name}", work)
        _begin(store, Study(Workspace.new(session), step=Step.GUESSES))
        await take_guesses_from(store, path, is_new_study=True, remark=remark)


def _load(path: Path) -> Workspace:
    stamp = stamp_of(path)
    session = with_a_design(load_session(path))
    return Workspace.of(session, None if is_example(path) else path.absolute(), stamp)


def _fault_lines(error: InputError, room: Size) -> list[Line]:
    faults = [paragraph(str(fault), room.width, prefix=" ! ") for fault in error.faults]
    return [line for lines in faults for line in lines]


async def open_file(store: Store, path: Path) -> None:
    if path.suffix.lower() in DATA_ENDINGS:
        await _begin_from_data(store, path)
        return
    try:
        workspace = await in_thread(partial(_load, path))
    except InputError as error:
        await store.read(f"{path.name} cannot be opened", partial(_fault_lines, error))
        return
    was_open = store.state.study is not None and store.study.workspace.is_dirty
    if not await may_leave(store):
        return
    if was_open:  # it may have been saved into this very file just now
        workspace = await in_thread(partial(_load, path))
    place = {}
    if workspace.path:
        memory.remember_file(path)
        place = memory.place_in(path) or records.first_place(workspace.session)
    _begin(store, records.study_at(workspace, place))


async def open_at_start(store: Store, path: Path) -> None:
    for work in store.safekeeping.copy.of_other_runs()[:1]:
        await offer_recovery(store, work)
    if store.state.study is None:
        await open_file(store, path)


async def offer_recovery(store: Store, work: UnsavedWork) -> None:
    answers = {"recover": "Recover it", "later": "Later"}
    if work.owner is not Owner.RUNNING:  # a running app still relies on its copy
        answers["discard"] = "Discard it"
    text = f"Another run of poped-tui left work that was not saved: {work.description}."
    answer = await choose(store, "Recover unsaved work", text, **answers)
    if answer == "discard":
        work.discard()
    elif answer == "recover" and await may_leave(store):
        try:
            study = records.recovered(work.content)
        except (KeyError, TypeError, AttributeError):
            raise InputError.at(None, "is damaged", "discard it", source=str(work.file)) from None
        _begin(store, study)
        if await store.safekeeping.is_safe(study) and work.owner is Owner.ENDED:
            work.discard()
