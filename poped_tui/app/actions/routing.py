"""From a key, a paste or a click to the action that it asks for."""

from poped_tui.app.actions import registry, starting, text_keys
from poped_tui.app.services.input_queue import Input, KeyPress
from poped_tui.app.services.store import Store
from poped_tui.app.state.dialogs import Menu, Prompt, Question, Reader
from poped_tui.app.styled import Click


async def _take_listed(store: Store, key: str) -> bool:
    """Whether the key is that of an option on the screen."""
    state = store.state
    menu = None if state.dialogs else state.start
    if isinstance(state.dialog, Question):
        menu = state.dialog.menu
    elif isinstance(state.dialog, Reader | Prompt):
        menu = Menu(state.dialog.answers)
    option = menu.with_key(key) if menu else None
    if option and state.dialogs:
        store.answer(option.value)
    elif option:
        await starting.take(store, option)
    return option is not None


async def _press(store: Store, key: str) -> None:
    if await _take_listed(store, key):
        return
    if action := registry.with_key(store.state, key):
        await action.perform(store)
    elif key.startswith("alt+"):
        store.say("A key with alt, or right after esc, does nothing here.", "caution")


async def route(store: Store, item: Input) -> None:
    if isinstance(item, Click):
        if action := registry.with_id(store.state, item.action):
            subject = () if item.subject is None else (item.subject,)
            await action.perform(store, *subject)
    elif not text_keys.take(store, item) and isinstance(item, KeyPress):
        await _press(store, item.name)
