"""Saving a study, with the questions that go with it."""

import os
import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from poped_tui.app.actions.dialogs import choose
from poped_tui.app.services import memory
from poped_tui.app.services.folders import as_path
from poped_tui.app.services.jobs import in_thread
from poped_tui.app.services.store import Store
from poped_tui.app.state.dialogs import Prompt
from poped_tui.app.state.study import Study
from poped_tui.app.state.text_entry import TextEntry
from poped_tui.app.styled import SMALL_WORDS
from sessions.faults import BadValue
from sessions.storage.session_files import save_session, stamp_of

_WORDS_IN_A_NAME = 5


def suggested_name(study: Study, ending: str) -> str:
    """`ending` is all that follows the study's own name, such as `-tubes.csv`."""
    if study.workspace.path is None:
        words = re.findall(r"\w+", study.session.title.lower())
        telling = [word for word in words if word not in SMALL_WORDS][:_WORDS_IN_A_NAME]
        return "-".join(telling or ["study"]) + ending
    path = study.workspace.path.with_name(study.workspace.path.stem + ending)
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)


def checked_path(ending: str, typed: str) -> Path:
    """A name without an ending gets this one."""
    path = as_path(typed if as_path(typed).suffix else typed + ending).absolute()
    if not os.path.isdir(path.parent):
        raise BadValue(f"there is no folder {path.parent}")
    return path


def path_prompt(title: str, text: str, suggested: str, check: Callable[[str], Path]) -> Prompt:
    text = f"{text} The folder is {Path.cwd()}."
    return Prompt(title, text, TextEntry.selecting(suggested), check)


async def may_write(store: Store, path: Path) -> bool:
    """Asks before another file is replaced."""
    if not os.path.lexists(path) or path == store.study.workspace.path:
        return True
    answer = await choose(
        store, "Replace the file?", f"{path} exists.", no="No, keep it", yes="Yes, replace it"
    )
    return answer == "yes"


async def save(store: Store) -> bool:
    """Whether it was saved."""
    workspace = store.study.workspace
    path = workspace.path
    if path is None:
        return await save_as(store)
    if stamp_of(path) in (workspace.stamp, ""):
        return await _write(store, path)
    answer = await choose(
        store,
        "The file has changed",
        f"{path} has been changed by something else since it was opened.",
        another="Save under another name",
        overwrite="Overwrite it",
    )
    if answer == "overwrite":
        return await _write(store, path)
    return answer == "another" and await save_as(store)


async def save_as(store: Store) -> bool:
    check = partial(checked_path, ".toml")
    suggested = suggested_name(store.study, ".toml")
    typed = await store.ask(path_prompt("Save the study", "Give a file name.", suggested, check))
    if not typed:
        return False
    path = check(typed)
    if not await may_write(store, path):
        return False
    return await (save(store) if path == store.study.workspace.path else _write(store, path))


async def _write(store: Store, path: Path) -> bool:
    session = store.study.session
    backup = await in_thread(partial(save_session, session, path))
    stamp = await in_thread(partial(stamp_of, path))
    workspace = replace(store.study.workspace.done_typing(), path=path, stamp=stamp, saved=session)
    store.study = replace(store.study, workspace=workspace)
    memory.remember_file(path)
    sentences = [f"Saved {path.name}."]
    if backup:
        sentences.append(f"Its comments are kept in {backup.name}.")
    if workspace.draft.pending:
        sentences.append("The fields marked ! keep their last valid values there.")
    store.say(" ".join(sentences))
    return True
