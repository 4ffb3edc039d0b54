"""Holds the state, and gives actions their ways of changing it, asking and waiting."""

import asyncio
import os
import time
from collections.abc import Awaitable, Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeVar

from engine.runtime.monitor import Cancelled, Monitor
from poped_tui.app.field_names import worded
from poped_tui.app.services.input_queue import Input, InputQueue
from poped_tui.app.services.jobs import in_thread
from poped_tui.app.services.loading import load_engine
from poped_tui.app.services.safekeeping import Safekeeping
from poped_tui.app.state.app_state import Message, Progress, State
from poped_tui.app.state.dialogs import PROSE_WIDTH, Dialog, Option, Reader, Render
from sessions.faults import BadValue, InputError

if TYPE_CHECKING:
    from poped_tui.app.state.study import Study

Result = TypeVar("Result")
_TICK = 0.03  # seconds between looks at a running task
_CANCEL_GRACE = 0.08
_TIME_TO_READ = 8.0


def explained(error: BaseException) -> str:
    if isinstance(error, BadValue):
        return worded(error.at(None))
    if isinstance(error, InputError):
        source = f"{error.source}: " if error.source else ""
        return source + "  ".join(map(worded, error.faults[:3]))
    if os.environ.get("POPED_TUI_DEBUG"):
        raise error
    return f"Unexpected {type(error).__name__}: {error}. Your work is untouched."


async def _ends_within(future: "asyncio.Future[Any]", seconds: float) -> bool:
    done, _ = await asyncio.wait([future], timeout=seconds)
    return bool(done)


class Store:
    def __init__(
        self, state: State, route: "Callable[[Store, Input], Awaitable[None]]", threads: int | None
    ) -> None:
        self.state = state
        self.threads = threads
        self.inputs = InputQueue()
        self.safekeeping = Safekeeping(warn=self.warn)
        self.changed = asyncio.Event()
        self.has_quit = False
        self._route = route
        self._answer: Any = None
        self._warning_ends = 0.0

    @property
    def study(self) -> "Study":
        assert self.state.study is not None
        return self.state.study

    @study.setter
    def study(self, study: "Study") -> None:
        self.update(study=study)

    def update(self, **changes: Any) -> None:
        self.state = replace(self.state, **changes)
        self.changed.set()

    def say(self, text: str, role: str = "accent") -> None:
        self.update(message=Message(text, role))

    def warn(self, text: str) -> None:
        """For news that no key asked for, which the next keystroke must not wipe away unread."""
        self._warning_ends = time.monotonic() + _TIME_TO_READ
        self.say(text, "caution")

    def quit(self) -> None:
        self.has_quit = True
        self.changed.set()

    async def attempt(self, work: Awaitable[object]) -> None:
        try:
            await work
        except Cancelled:
            self.say("Stopped.")
        except Exception as error:  # noqa: BLE001 - one failed action must not cost the work
            self.say(explained(error), "error")

    async def handle_next_input(self) -> None:
        item = await self.inputs.get()
        if time.monotonic() >= self._warning_ends:
            self.update(message=None)
        await self.attempt(self._route(self, item))

    async def ask(self, dialog: Dialog) -> Any:
        """Show a dialog until it is answered; None if the user backs out."""
        depth = len(self.state.dialogs)
        self.update(dialogs=(*self.state.dialogs, dialog))
        while len(self.state.dialogs) > depth:
            await self.handle_next_input()
        return self._answer

    def change_dialog(self, dialog: Dialog) -> None:
        self.update(dialogs=(*self.state.dialogs[:-1], dialog))

    def answer(self, answer: object = None) -> None:
        self._answer = answer
        self.update(dialogs=self.state.dialogs[:-1])

    async def read(
        self, title: str, render: Render, answers: Sequence[Option] = (), widest: int = PROSE_WIDTH
    ) -> Any:
        reader = Reader(title, render, widest, answers)
        screen = self.state.size
        lines = await self._wait_for(title, lambda _: render(reader.room(screen)))
        return await self.ask(reader.refreshed(lines, screen))

    async def run_task(
        self, title: str, work: Callable[[Monitor], Result], detail: Callable[[], str] = str
    ) -> Result:
        """Run the engine in a thread under a progress bar. Esc cancels it; other keys wait."""

        def once_loaded(monitor: Monitor) -> Result:
            load_engine()
            return work(monitor)

        return await self._wait_for(title, once_loaded, detail)

    async def _wait_for(
        self, title: str, work: Callable[[Monitor], Result], detail: Callable[[], str] = str
    ) -> Result:
        latest = Progress(0.0, title)

        def note(share: float, text: str) -> None:
            nonlocal latest
            latest = Progress(share, text or title)

        monitor = Monitor(self.threads, note)
        future = in_thread(lambda: work(monitor))
        typed_ahead = None
        seen = latest
        try:
            while not await _ends_within(future, _TICK):
                if typed_ahead is None:
                    typed_ahead = len(self.inputs)
                if self.inputs.take_interruption(typed_ahead):
                    monitor.cancel()
                    if not await _ends_within(future, _CANCEL_GRACE):
                        raise Cancelled
                if latest is not seen:  # work that reports is past compiling
                    seen = latest
                    self.update(is_compiling=False)
                self.update(progress=seen._replace(detail=detail()))
            return future.result()
        finally:
            monitor.cancel()
            self.update(progress=None, is_compiling=False)
