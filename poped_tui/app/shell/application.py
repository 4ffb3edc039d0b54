"""The app's shell: `key → action → new state → effects → view`."""

import asyncio
import sys
from functools import partial
from pathlib import Path

from rich.text import Text
from textual import events
from textual.app import App
from textual.driver import Driver
from textual.filter import LineFilter, NoColor
from textual.screen import ModalScreen, Screen

from engine.kernels.compiling.trouble import cache_trouble_listeners
from engine.runtime.monitor import compile_listeners
from poped_tui.app.actions import footer, routing, starting
from poped_tui.app.screens.display import Layers, layers_of
from poped_tui.app.services import memory
from poped_tui.app.services.effects import Effects
from poped_tui.app.services.input_queue import KeyPress, Paste
from poped_tui.app.services.jobs import in_thread, on_loop
from poped_tui.app.services.loading import get_ready
from poped_tui.app.services.store import Store, explained
from poped_tui.app.state.app_state import THEMES, State
from poped_tui.app.state.dialogs import Reader, Size
from poped_tui.app.widgets.board import Board
from poped_tui.app.widgets.bodies import Clicked, Scrolled
from poped_tui.app.widgets.theme import AsciiFilter, textual_name, textual_themes

_CHORDS = ("alt+", "ctrl+", "meta+", "super+", "hyper+")
_FRAME = 0.01  # seconds between one view and the next, at least


def _key_press(event: events.Key) -> KeyPress:
    """A chord types nothing."""
    is_chord = any(chord in event.key for chord in _CHORDS)
    if event.character and event.is_printable and not is_chord:
        return KeyPress(event.key, event.character)
    return KeyPress(event.key)


class Overlay(ModalScreen[None], inherit_bindings=False):
    """Dims the screen under a dialog."""


class PopedApp(App[None], inherit_bindings=False):
    CSS_PATH = "style.tcss"
    TITLE = "poped-tui"
    ENABLE_COMMAND_PALETTE = False  # its search is asynchronous, so a burst of keys outruns it
    AUTO_FOCUS = None
    ALLOW_SELECT = False

    def __init__(
        self,
        opening: Path | None = None,
        ascii_only: bool = False,
        theme: str | None = None,
        threads: int | None = None,
    ) -> None:
        super().__init__()
        self._opening = opening
        self._ascii_filter = AsciiFilter()
        self._colourless = NoColor()
        state = State(Size(*self.size), theme=theme or self._usual_theme(), ascii_only=ascii_only)
        self.store = Store(state, routing.route, threads)
        self._effects = Effects(self.store)
        self._boards: list[Board] = []  # the screen's, then each dialog's
        self._shown: State | None = None
        for own_theme in textual_themes():
            self.register_theme(own_theme)
        self.theme = textual_name(self._look)
        self.animation_level = "none"

    def _usual_theme(self) -> str:
        if self.console.color_system in ("standard", "windows", None):
            return "terminal"
        remembered = memory.preference("theme")
        return remembered if remembered in tuple(THEMES) else "dark"

    @property
    def _look(self) -> str:
        """Without colour, only the terminal theme tells things apart."""
        return "terminal" if self.no_color else self.store.state.theme

    @property
    def is_settled(self) -> bool:
        """Whether every key has been handled, every result is in, and the screen shows them."""
        is_shown = self._shown is self.store.state
        is_busy = self._effects.is_busy or self.store.safekeeping.is_busy
        return self.store.inputs.is_idle and is_shown and not is_busy

    def get_driver_class(self) -> type[Driver]:
        if sys.platform == "win32":
            return super().get_driver_class()
        from poped_tui.app.shell.terminal_driver import TerminalDriver  # needs termios

        return TerminalDriver

    def get_line_filters(self) -> list[LineFilter]:
        # For NO_COLOR Textual would turn the terminal's own colours into greys: black on black.
        filters: list[LineFilter] = [self._colourless]
        if not self.no_color:
            filters = list(super().get_line_filters())
        if self.store.state.ascii_only:
            filters.append(self._ascii_filter)
        return filters

    def on_mount(self) -> None:
        self._loop_of_app = asyncio.get_running_loop()
        compile_listeners.append(self._note_compiling)
        cache_trouble_listeners.append(self._note_cache_trouble)
        self._add_board()
        self.store.update(size=Size(*self.size))
        starting.show_start(self.store)
        self.run_worker(self._serve())
        self.run_worker(self._follow())

    def on_unmount(self) -> None:
        compile_listeners.remove(self._note_compiling)
        cache_trouble_listeners.remove(self._note_cache_trouble)
        self.store.safekeeping.copy.release()

    def _note_compiling(self) -> None:
        on_loop(self._loop_of_app, partial(self.store.update, is_compiling=True))

    def _note_cache_trouble(self, sentence: str) -> None:
        on_loop(self._loop_of_app, partial(self.store.warn, sentence))

    async def on_event(self, event: events.Event) -> None:
        if isinstance(event, events.Key):
            self.store.inputs.put(_key_press(event))
        elif isinstance(event, events.Paste):
            self.store.inputs.put(Paste(event.text))
        else:
            await super().on_event(event)

    def on_resize(self, event: events.Resize) -> None:
        self.store.update(size=Size(*event.size))

    def on_clicked(self, message: Clicked) -> None:
        if self.store.inputs.is_idle:  # or it was aimed at a screen that is about to change
            self.store.inputs.put(message.click)

    def on_scrolled(self, message: Scrolled) -> None:
        if isinstance(reader := self.store.state.dialog, Reader):
            self.store.change_dialog(reader.scrolled_to(message.top))

    async def _serve(self) -> None:
        if self._opening:
            await self.store.attempt(starting.open_at_start(self.store, self._opening))
        while not self.store.has_quit:
            await self.store.handle_next_input()

    async def _follow(self) -> None:
        """After each change of state: first its effects, then its view."""
        while await self.store.changed.wait() and not self.store.has_quit:
            self.store.changed.clear()
            state = self.store.state
            try:
                self.store.safekeeping.follow(state.study)
                layers = layers_of(state, footer.hints(self.store))
                self._effects.follow(state, layers.page.table_width, layers.page.plots)
                await self._show(layers)
            except Exception as error:  # noqa: BLE001 - a broken view cannot show its own error
                await self.store.safekeeping.is_safe(state.study)
                self.exit(None, 1, Text(f"{explained(error)} The next start offers it back."))
                return
            if self._shown is None:
                self.call_after_refresh(lambda: in_thread(get_ready))
            self._shown = state
            await asyncio.sleep(_FRAME)
        await self.store.safekeeping.is_safe(self.store.state.study)
        self.exit()

    async def _show(self, layers: Layers) -> None:
        self.theme = textual_name(self._look)
        wanted = [layers.page.panes, *layers.dialogs]
        with self.batch_update():
            while len(self._boards) > len(wanted):
                self._boards.pop()
                await self.pop_screen()
            while len(self._boards) < len(wanted):
                await self.push_screen(Overlay())
                self._add_board()
            for board, panes in zip(self._boards, wanted, strict=True):
                await board.show(panes, self._look)

    def _add_board(self) -> None:
        self._boards.append(Board(self.screen))
        self.screen.screen_layout_refresh_signal.subscribe(self, self._repaint_above)

    def _repaint_above(self, screen: Screen[object]) -> None:
        """A dialog keeps its own dimmed picture of the screen under it."""
        if screen is not self.screen:
            self.screen.refresh()
