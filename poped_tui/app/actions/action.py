"""An action: its id, its key, where it applies, and what it does."""

import inspect
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING

from poped_tui.app.services.store import Store
from poped_tui.app.state.app_state import State
from poped_tui.app.state.steps import Step

if TYPE_CHECKING:
    from poped_tui.app.state.study import Study

Test = Callable[[State], bool]
_KEY_NAMES = {
    "escape": "esc",
    "question_mark": "?",
    "up": "↑",
    "down": "↓",
    "left": "←",
    "right": "→",
    "pagedown": "PgDn",
    "pageup": "PgUp",
    "plus": "+",
    "minus": "-",
}
_ASCII_ARROWS = {"↑↓": "up/dn", "←→": "<>"}  # ^v would read as ctrl+v


def key_name(key: str) -> str:
    if key[1:].isdigit():
        return key.upper()
    return _KEY_NAMES.get(key, key).replace("ctrl+", "^")


def always(state: State) -> bool:
    return True


def outside_dialogs(state: State) -> bool:
    return not state.dialogs


def in_study(state: State) -> bool:
    return state.active_study is not None


def where(test: "Callable[[Study], object]") -> Test:
    """In the open study, if it passes `test`."""
    return lambda state: state.active_study is not None and bool(test(state.active_study))


def on(*steps: Step) -> Test:
    return where(lambda study: study.step in steps)


def in_dialog(*kinds: type) -> Test:
    return lambda state: isinstance(state.dialog, kinds)


def never_blocked(store: Store) -> str:
    return ""


def until_valid(store: Store) -> str:
    return store.study.obstacle()


@dataclass(frozen=True)
class Action:
    """`run` takes the store; for a click or a choice, also what that was about."""

    id: str
    label: str
    run: Callable[..., object]
    _: KW_ONLY
    keys: str = ""  # Textual's names, with spaces between; the first is the one shown
    help: str = ""  # with it, the action is listed by `?` and in the palette
    applies: Test = in_study
    blocked: Callable[[Store], str] = never_blocked  # why it cannot be done now
    shown_keys: str = ""
    topic: str = "Anywhere"  # its heading in the list of keys

    def key_text(self, ascii_only: bool) -> str:
        if ascii_only and self.shown_keys in _ASCII_ARROWS:
            return _ASCII_ARROWS[self.shown_keys]
        if self.shown_keys:
            return self.shown_keys
        return key_name(self.keys.partition(" ")[0])

    async def perform(self, store: Store, *subject: object) -> None:
        if reason := self.blocked(store):
            store.say(f"{self.label}: {reason}", "caution")
            if study := store.state.active_study:
                store.study = study.at_first_fault()
            return
        outcome = self.run(store, *subject)
        if inspect.isawaitable(outcome):
            await outcome
