"""A form as data: sections of rows of fields, each of which turns its text into an edit."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import Any, NamedTuple, TypeVar

from poped_tui.app.forms import typed
from poped_tui.app.forms.help import Help
from poped_tui.formatting import exact, time_text
from sessions.edits.edit import Edit
from sessions.faults import Key

Value = TypeVar("Value")
ToEdit = Callable[[str], Edit]
NONE = "none"
ON = "on"
_WIDEST_CHOICE = 24


@dataclass(frozen=True)
class FormOptions:
    """What a form shows and does, apart from the session."""

    design: int = 0
    more: bool = False
    relabels: bool = False  # whether a change of unit leaves the numbers alone


class Kind(Enum):
    TEXT = auto()
    CHOICE = auto()
    TOGGLE = auto()
    BUTTON = auto()


@dataclass(frozen=True, eq=False)
class Field:
    key: str  # its identity; kept work of every release holds these, so none may change
    label: str
    text: str  # of a toggle: empty for off
    to_edit: ToEdit
    help: Help
    kind: Kind = Kind.TEXT
    width: int = 9  # 0 takes the rest of the row
    choices: Mapping[str, str] = field(default_factory=dict)  # each with its description
    placeholder: str = ""  # shown while it is empty
    caption: str = ""  # beside a toggle, or on a button
    any_text: bool = False
    remark: str = ""  # said whenever it changes the study
    place: Key | None = None  # the part of the session that it edits
    has_named_formulas: bool = False  # it reads `name = formula`, and `place` is the table of those
    action: str = ""  # the id of an action that it runs, in place of an edit
    subject: int | None = None  # what that action is about
    removes: bool = False  # so the cursor comes to it only when it is sent there
    leads_to: str = ""  # the key of the field that takes the cursor when this button has gone

    @property
    def takes_text(self) -> bool:
        return self.kind is Kind.TEXT

    def edit_for(self, text: str) -> Edit:
        """The word that an empty field shows empties it. Raises `BadValue` for unreadable text."""
        text = text.strip()
        is_a_word = self.placeholder.replace(" ", "").isalpha()
        words_for_nothing = (NONE, self.placeholder.casefold()) if is_a_word else (NONE,)
        if self.placeholder and text.casefold() in words_for_nothing:
            text = ""
        return self.to_edit(text)

    def offset_of(self, key: Key, text: str) -> int | None:
        """Where in `text` the value at `key` begins; None if that is not this field's."""
        if self.place is None or not key.is_within(self.place):
            return None
        if not self.has_named_formulas:
            return len(text) - len(text.lstrip())
        for start, entry in typed.listed_entries(text):
            if key.is_within(self.place / typed.defined_name(entry)):
                formula = entry.partition("=")[2] or entry
                return start + len(entry) - len(formula.lstrip())
        return None


Cells = dict[str, Field | str]  # by column


@dataclass(frozen=True)
class Row:
    """Without cells, the label is a line of prose."""

    label: str
    cells: tuple[Field | str, ...] = ()
    role: str = ""
    table: str = ""  # rows of one table have their cells in columns

    @property
    def fields(self) -> list[Field]:
        return [cell for cell in self.cells if isinstance(cell, Field)]


@dataclass(frozen=True)
class Section:
    """What one pane holds."""

    id: str
    title: str
    rows: Sequence[Row]
    note: str = ""  # beside the title


def row(label: str, *cells: Field | str | None) -> Row:
    return Row(label, tuple(cell for cell in cells if cell))


@dataclass(frozen=True)
class Table:
    id: str
    corner: str  # above the rows' labels
    headers: Mapping[str, str]  # by column

    @property
    def header(self) -> Row:
        return Row(self.corner, tuple(self.headers.values()), "quiet", self.id)

    def row(self, label: str, cells: Cells, role: str = "") -> Row:
        """Cells for which there is no column are left out."""
        return Row(label, tuple(cells.get(column, "") for column in self.headers), role, self.id)


def prose(text: str = "", role: str = "quiet") -> Row:
    return Row(text, role=role)


def _no_edit(_text: str) -> Edit:
    return lambda _: None


def text_field(key: Key, label: str, text: str, to_edit: ToEdit, help: Help, **looks: Any) -> Field:
    return Field(str(key), label, text, to_edit, help, place=key, **looks)


def joint_field(
    key: Key, label: str, text: str, to_edit: ToEdit, help: Help, **looks: Any
) -> Field:
    """For several keys of the table at `key`."""
    return Field(f"{key}.", label, text, to_edit, help, place=key, **looks)


def entry(
    key: Key,
    label: str,
    text: str,
    read: Callable[[str], Value],
    set_value: Callable[[Any], Edit],
    help: Help,
    **looks: Any,
) -> Field:
    """A text field for one value. With a placeholder it is optional, and no text sets None."""

    def to_edit(text: str) -> Edit:
        if not text and looks.get("placeholder"):
            return set_value(None)
        return set_value(read(text))

    return text_field(key, label, text, to_edit, help, **looks)


def number(
    key: Key,
    label: str,
    value: float | None,
    set_value: Callable[[float], Edit],
    help: Help,
    read: Callable[[str], float] = typed.number,
    **looks: Any,
) -> Field:
    text = "" if value is None else exact(value)
    return entry(key, label, text, read, set_value, help, **looks)


def percentage(
    key: Key,
    label: str,
    value: float | None,
    set_value: Callable[[float], Edit],
    help: Help,
    **looks: Any,
) -> Field:
    text = "" if value is None else exact(value)
    if value and value < 1:
        text += "%"  # or it would be read as a fraction, and questioned
    return entry(key, label, text, typed.percentage, set_value, help, **looks)


def time(
    key: Key,
    label: str,
    value: float | None,
    unit: str | None,
    set_value: Callable[[float], Edit],
    help: Help,
    **looks: Any,
) -> Field:
    text = "" if value is None else time_text(value, unit, precise=True)
    return entry(key, label, text, lambda text: typed.time(text, unit), set_value, help, **looks)


def formula_text(formula: str | float | None) -> str:
    if formula is None:
        return ""
    return formula.strip() if isinstance(formula, str) else exact(formula)


def formula(
    key: Key,
    label: str,
    value: str | float | None,
    set_value: Callable[[str | float], Edit],
    help: Help,
    read: Callable[[str], str | float] = typed.formula,
    **looks: Any,
) -> Field:
    return entry(key, label, formula_text(value), read, set_value, help, **looks)


def choice(
    key: Key, label: str, value: str, choices: Mapping[str, str], choose: ToEdit, help: Help
) -> Field:
    width = min(max(map(len, choices)), _WIDEST_CHOICE)
    looks = {"kind": Kind.CHOICE, "width": width, "choices": choices}
    return text_field(key, label, value, choose, help, **looks)


class Wording(NamedTuple):
    """How a value of the session is shown, where its own name would mean nothing to a user."""

    words: str
    description: str = ""


def worded_choice(
    key: Key,
    label: str,
    value: Value,
    wordings: Mapping[Value, Wording],
    choose: Callable[[Value], Edit],
    help: Help,
) -> Field:
    values = {str(own): own for own in wordings}  # as work kept by release 1.0.0 spells them
    values |= {wording.words: own for own, wording in wordings.items()}
    shown = wordings[value].words
    choices = dict(wordings.values())
    return choice(key, label, shown, choices, lambda words: choose(values[words]), help)


def action_choice(
    action: str, label: str, chosen: int, choices: Mapping[str, str], help: Help
) -> Field:
    """It edits nothing: the action is run with the place of what is chosen."""
    plain = choice(Key(action), label, list(choices)[chosen], choices, _no_edit, help)
    return replace(plain, action=action)


def toggle(key: Key, label: str, on: bool, switch: Callable[[bool], Edit], help: Help) -> Field:
    looks = {"kind": Kind.TOGGLE, "caption": label}
    return text_field(key, label, ON if on else "", lambda text: switch(bool(text)), help, **looks)


def button(key: str, label: str, help: Help, edit: Edit) -> Field:
    return Field(key, label, "", lambda _: edit, help, Kind.BUTTON, caption=label)


def action_button(action: str, label: str, help: Help) -> Field:
    return Field(action, label, "", _no_edit, help, Kind.BUTTON, caption=label, action=action)


def named_lines(
    table: str,
    lines: list[str],
    *,
    set_line: Callable[[int, str, str], Edit],
    remove_line: Callable[[int], Edit],
    example: str,
    help: Help,
) -> list[Field]:
    """A field for each `name = formula` of a table, and an empty one that adds another."""

    def field_at(position: int, text: str) -> Field:
        def to_edit(text: str) -> Edit:
            if not text:
                return remove_line(position)
            name, formula = typed.definition(text)
            return set_line(position, name, formula)

        return Field(
            key=f"{table} line {position}",
            label="Equation",
            text=text,
            to_edit=to_edit,
            help=help,
            width=0,
            placeholder="" if text else example,
            place=Key(table),
            has_named_formulas=True,
        )

    return [field_at(position, text) for position, text in enumerate([*lines, ""])]


def under_one_label(label: str, lines: list[Field]) -> list[Row]:
    first, *others = lines
    return [row(label, first), *(row("", line) for line in others)]
