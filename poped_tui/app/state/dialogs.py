"""What floats over a screen until it is answered."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple

from poped_tui.app.state.text_entry import TextEntry
from poped_tui.app.styled import Line


class Size(NamedTuple):
    width: int
    height: int

    @property
    def is_wide(self) -> bool:
        """Whether panes stand side by side."""
        return self.width >= 124

    @property
    def is_tall(self) -> bool:
        """Whether a plot fits under any form."""
        return self.height >= 38


@dataclass(frozen=True)
class Option:
    value: Any
    label: str
    detail: str = ""
    key: str = ""  # chooses it at once
    aside: str = ""  # at the right, such as an action's key
    heading: str = ""  # starts a new part of the list


@dataclass(frozen=True)
class Menu:
    options: Sequence[Option]
    index: int = 0

    @property
    def chosen(self) -> Option | None:
        return self.options[self.index] if self.options else None

    def at(self, index: int) -> "Menu":
        return replace(self, index=index % max(1, len(self.options)))

    def moved(self, by: int) -> "Menu":
        return self.at(self.index + by)

    def with_key(self, key: str) -> Option | None:
        return next((option for option in self.options if option.key == key), None)


def narrowed(options: Sequence[Option], typed: str) -> list[Option]:
    """Those that hold every typed word; first those whose label begins with the text."""
    typed = typed.casefold()

    def holds_every_word(option: Option) -> bool:
        return all(word in f"{option.label} {option.detail}".casefold() for word in typed.split())

    def distance(option: Option) -> tuple[bool, bool]:
        label = option.label.casefold()
        return not label.startswith(typed), typed not in label

    return sorted(filter(holds_every_word, options), key=distance)


class Refresh(NamedTuple):
    """Slow work that brings a dialog up to date."""

    work: Callable[..., Any]
    arguments: tuple[object, ...]


@dataclass(frozen=True)
class Dialog:
    title: str

    def refresh_for(self, screen: Size) -> Refresh | None:
        """None while it is up to date."""
        return None

    def refreshed(self, result: Any, screen: Size) -> "Dialog":
        return self


@dataclass(frozen=True)
class Question(Dialog):
    """A few answers, each with its key."""

    text: str
    menu: Menu


@dataclass(frozen=True)
class Picker(Dialog):
    """A list that follows what is typed."""

    menu: Menu
    unnarrowed: Menu
    offer: Callable[[str], Sequence[Option]]
    text: str = ""
    entry: TextEntry = field(default_factory=TextEntry)
    placeholder: str = "type to narrow the list"

    def with_entry(self, entry: TextEntry) -> "Picker":
        if entry.text == self.entry.text:
            return replace(self, entry=entry)
        return replace(self, entry=entry, menu=Menu(self.offer(entry.text)))


@dataclass(frozen=True)
class FilePicker(Picker):
    """Its options are paths, and a typed path need not be among them."""

    placeholder: str = "type a path, or choose below"


def picker(title: str, options: Sequence[Option], current: object = None) -> Picker:
    index = next((index for index, option in enumerate(options) if option.value == current), 0)
    menu = Menu(options, index)
    return Picker(title, menu, unnarrowed=menu, offer=partial(narrowed, options))


@dataclass(frozen=True)
class Prompt(Dialog):
    """A line of text. `check` raises ValueError with the reason why it will not do."""

    text: str
    entry: TextEntry
    check: Callable[[str], object]
    complaint: str = ""
    answers: Sequence[Option] = ()  # further ways to leave it

    def with_entry(self, entry: TextEntry) -> "Prompt":
        try:
            self.check(entry.text.strip())
        except ValueError as error:
            return replace(self, entry=entry, complaint=str(error))
        return replace(self, entry=entry, complaint="")


Render = Callable[[Size], list[Line]]  # slow, so it is called in a worker
PROSE_WIDTH = 76
WIDEST_READER = 150
_NO_SIZE = Size(0, 0)


@dataclass(frozen=True)
class Reader(Dialog):
    """Text that scrolls. `answers` are further ways to leave it."""

    render: Render
    widest: int
    answers: Sequence[Option] = ()
    lines: Sequence[Line] = ()
    laid_out_for: Size = _NO_SIZE
    top: int = 0

    def room(self, screen: Size) -> Size:
        """For its lines, inside its frame and between the title bar and the footer."""
        return Size(max(min(screen.width - 3, self.widest), 20), max(screen.height - 4, 3))

    def refresh_for(self, screen: Size) -> Refresh | None:
        room = self.room(screen)
        return None if room == self.laid_out_for else Refresh(self.render, (room,))

    def refreshed(self, result: list[Line], screen: Size) -> "Reader":
        return replace(self, lines=result, laid_out_for=self.room(screen)).scrolled_to(self.top)

    def scrolled_to(self, top: int) -> "Reader":
        last = len(self.lines) - self.laid_out_for.height
        return replace(self, top=max(0, min(top, last)))
