"""A form with its cursor, and the ways in which the cursor moves."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol, Self, runtime_checkable

from poped_tui.app.forms.complaints import Pending
from poped_tui.app.forms.fields import Field, Row, Section
from poped_tui.app.state.text_entry import TextEntry


@dataclass(frozen=True)
class Cursor:
    key: str = ""
    index: int = 0  # among the fields: where to go if this one goes
    entry: TextEntry | None = None  # once the text has been touched
    spelled: str = ""  # what has been typed into a choice


@dataclass(frozen=True)
class Form:
    sections: Sequence[Section]
    pending: Mapping[str, Pending]
    cursor: Cursor
    typed: Mapping[str, str] | None = None  # valid text that the sections do not have yet

    @cached_property
    def rows(self) -> list[Row]:
        return [row for section in self.sections for row in section.rows if row.fields]

    @cached_property
    def fields(self) -> dict[str, Field]:
        return {field.key: field for row in self.rows for field in row.fields}

    @property
    def field(self) -> Field:
        """The one that has the cursor."""
        if self.cursor.key in self.fields:
            return self.fields[self.cursor.key]
        heir = list(self.fields.values())[min(self.cursor.index, len(self.fields) - 1)]
        return self._row_of(heir).fields[0] if heir.removes else heir

    @property
    def row(self) -> Row:
        """The one that has the cursor."""
        return self._row_of(self.field)

    def _row_of(self, field: Field) -> Row:
        return next(row for row in self.rows if field in row.fields)

    @property
    def entry(self) -> TextEntry:
        if self.cursor.entry and self.cursor.key in self.fields:
            return self.cursor.entry
        return TextEntry.selecting(self.text_of(self.field))

    def text_of(self, field: Field) -> str:
        if field.key in self.pending:
            return self.pending[field.key].text
        return (self.typed or {}).get(field.key, field.text)

    def cursor_at(self, key: str) -> Cursor:
        return Cursor(key, list(self.fields).index(key))

    def along(self, by: int) -> Cursor:
        keys = list(self.fields)
        return self.cursor_at(keys[(keys.index(self.field.key) + by) % len(keys)])

    def onward(self) -> Cursor:
        """After an entry, to the next field on which one more Enter removes nothing."""
        fields = list(self.fields.values())
        after = fields.index(self.field) + 1
        safe = (field for field in fields[after:] + fields[:after] if not field.removes)
        return self.cursor_at(next(safe).key)

    def beside(self, by: int) -> Field | None:
        """The neighbour in the row."""
        fields = self.row.fields
        index = fields.index(self.field) + by
        return fields[index] if 0 <= index < len(fields) else None

    def across(self, by: int) -> Cursor:
        """To the start of the row above or below; in a table, to the next cell of the column."""
        here = self.rows.index(self.row)
        ahead = self.rows[here + 1 :] if by > 0 else self.rows[:here][::-1]
        table = self.row.table
        column = self.row.cells.index(self.field)
        of_table = [index for index, row in enumerate(ahead) if table and row.table == table]
        for index in of_table:
            if isinstance(cell := ahead[index].cells[column], Field):
                return self.cursor_at(cell.key)
        beyond = ahead[of_table[-1] + 1 :] if of_table else ahead
        return self.cursor_at(beyond[0].fields[0].key if beyond else self.field.key)


@runtime_checkable
class HasForm(Protocol):
    """The open study, or a dialog with fields."""

    @property
    def form(self) -> Form: ...

    def moved_to(self, cursor: Cursor) -> Self: ...

    def typed_into(self, field: Field, text: str) -> Self: ...

    def with_cursor(self, cursor: Cursor) -> Self: ...
