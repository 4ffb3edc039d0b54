"""Keys that go into a line of text, wherever that is, or into another kind of field."""

from collections.abc import Callable

from poped_tui.app.services.input_queue import KeyPress, Paste
from poped_tui.app.services.store import Store
from poped_tui.app.state.app_state import State
from poped_tui.app.state.dialogs import Picker, Prompt
from poped_tui.app.state.text_entry import TextEntry

_EDITING_KEYS: dict[str, Callable[[TextEntry], TextEntry]] = {
    "backspace": TextEntry.erased_back,
    "delete": TextEntry.erased_ahead,
    "ctrl+w": TextEntry.erased_word,
    "ctrl+u": TextEntry.erased_to_start,
    "ctrl+k": TextEntry.erased_to_end,
    "left": TextEntry.left,
    "right": TextEntry.right,
    "ctrl+left": TextEntry.word_left,
    "ctrl+right": TextEntry.word_right,
    "home": TextEntry.home,
    "ctrl+a": TextEntry.home,
    "end": TextEntry.end,
    "ctrl+e": TextEntry.end,
}
_SIDEWAYS = {"left": -1, "right": 1}


def takes_question_mark(state: State) -> bool:
    """Whether `?` is a character here, rather than the key for help."""
    study = state.active_study
    return study is not None and study.is_in_form and study.form.field.any_text


def _text_of(item: KeyPress | Paste) -> str:
    """A pasted column from a spreadsheet becomes one line."""
    return " ".join(item.text.split()) if isinstance(item, Paste) else item.character


def _after(entry: TextEntry, item: KeyPress | Paste) -> TextEntry | None:
    """None for a key that does nothing to text."""
    if text := _text_of(item):
        return entry.typed(text)
    if isinstance(item, KeyPress) and item.name in _EDITING_KEYS:
        return _EDITING_KEYS[item.name](entry)
    return None


def take(store: Store, item: KeyPress | Paste) -> bool:
    """Whether it was typing."""
    state = store.state
    if isinstance(state.dialog, Picker | Prompt):
        if entry := _after(state.dialog.entry, item):
            store.change_dialog(state.dialog.with_entry(entry))
        return entry is not None
    is_for_help = _text_of(item) == "?" and not takes_question_mark(state)
    return state.study is not None and not is_for_help and _take_into_form(store, item)


def _take_into_form(store: Store, item: KeyPress | Paste) -> bool:
    from poped_tui.app.actions import alike, fields  # not needed for the first screen

    form = fields.form_in_focus(store.state)
    if form is None:
        return False
    study = store.state.active_study
    if _text_of(item) == "=" and study and alike.is_in_a_groups_row(study):
        return False  # no cell there has a use for it
    if form.field.takes_text:
        by = _SIDEWAYS.get(item.name) if isinstance(item, KeyPress) else None
        if by and fields.leaves_the_text(form, by):
            fields.sideways(by, store)
            return True
        if entry := _after(form.entry, item):
            fields.edit_text(store, entry)
        return entry is not None
    text = _text_of(item)
    is_a_press = text == " " and not (form.field.choices and form.cursor.spelled)
    if text and not is_a_press:
        fields.type_text(store, text)
    return bool(text) and not is_a_press
