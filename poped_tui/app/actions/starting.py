"""The start screen's list. It is shown before the rest of the app has been loaded."""

from functools import partial
from pathlib import Path

from poped_tui.app.actions.action import Action
from poped_tui.app.services import memory
from poped_tui.app.services.jobs import in_thread
from poped_tui.app.services.loading import load_study_modules
from poped_tui.app.services.recovery import UnsavedWork
from poped_tui.app.services.store import Store
from poped_tui.app.state.app_state import State
from poped_tui.app.state.dialogs import Menu, Option
from poped_tui.app.styled import shortened_path
from sessions.catalogue import example_path, example_titles

_WIDEST_FOLDER = 40


async def _open(source: Path | UnsavedWork | None, store: Store) -> None:
    """None is a new study."""
    await in_thread(load_study_modules)
    from poped_tui.app.actions import opening

    if isinstance(source, UnsavedWork):
        await opening.offer_recovery(store, source)
    elif source is None:
        await opening.new_study(store)
    else:
        await opening.open_file(store, source)


async def _browse(store: Store) -> None:
    await in_thread(load_study_modules)
    from poped_tui.app.actions import opening

    await opening.choose_file(store)


async def _from_data(store: Store) -> None:
    await in_thread(load_study_modules)
    from poped_tui.app.actions import opening

    await opening.choose_data_file(store)


async def open_at_start(store: Store, path: Path) -> None:
    await in_thread(load_study_modules)
    from poped_tui.app.actions import opening

    await opening.open_at_start(store, path)


async def _resume(store: Store) -> None:
    store.update(start=None)


def _options(store: Store) -> list[Option]:
    options = []
    if store.state.study:
        options.append(Option(_resume, "Continue", store.study.label, key="c"))
    for index, work in enumerate(store.safekeeping.copy.of_other_runs()):
        key = "" if index else "r"
        options.append(Option(partial(_open, work), "Recover unsaved work", work.description, key))
    about_new = "IV + oral PK, PK/PD, an antibody, a tumour, or blank"
    options.append(Option(partial(_open, None), "New study", about_new, key="n"))
    about_data = "fit a CSV or Excel file, and plan the next study"
    options.append(Option(_from_data, "From pilot data", about_data, key="d"))
    options.append(Option(_browse, "Open a file", key="o"))
    for index, path in enumerate(memory.recent_files()):
        folder = shortened_path(str(path.parent), _WIDEST_FOLDER)
        heading = "" if index else "Recent"
        options.append(Option(partial(_open, path), path.name, folder, heading=heading))
    for index, (name, title) in enumerate(example_titles().items()):
        key = str(index + 1) if index < 9 else ""
        heading = "" if index else "Examples"
        options.append(
            Option(partial(_open, example_path(name)), name, title, key, heading=heading)
        )
    return options


def show_start(store: Store) -> None:
    store.update(start=Menu(_options(store)))


async def take(store: Store, option: Option) -> None:
    await option.value(store)
    if store.state.start is not None:
        show_start(store)


async def _take_chosen(store: Store, index: int | None = None) -> None:
    menu = store.state.start
    assert menu is not None
    if option := (menu if index is None else menu.at(index)).chosen:
        await take(store, option)


def _move(by: int, store: Store) -> None:
    assert store.state.start is not None
    store.update(start=store.state.start.moved(by))


def _at_start(state: State) -> bool:
    return state.start is not None and not state.dialogs


ACTIONS = [
    Action("choose-option", "Choose", _take_chosen, keys="enter", applies=_at_start),
    Action(
        "next-option",
        "Move",
        partial(_move, 1),
        keys="down tab",
        applies=_at_start,
        shown_keys="↑↓",
    ),
    Action("previous-option", "Up", partial(_move, -1), keys="up shift+tab", applies=_at_start),
    Action(
        "open",
        "Open",
        _browse,
        keys="ctrl+o",
        help="Open a saved study",
        applies=lambda state: not state.dialogs,
    ),
]
