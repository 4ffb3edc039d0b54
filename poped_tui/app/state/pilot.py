"""The dialog that shows what was understood of a data file, with a form to correct that."""

import copy
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from poped_tui.app.forms.complaints import Pending, pending_from
from poped_tui.app.forms.fields import Field
from poped_tui.app.forms.pilot import Choices, Found, options_from, pilot_form
from poped_tui.app.panes import FRAME_WIDTH
from poped_tui.app.state.dialogs import Dialog, Refresh, Render, Size
from poped_tui.app.state.form import Cursor, Form
from poped_tui.app.styled import Line
from sessions.faults import BadValue
from sessions.pilot.options import DataOptions
from sessions.schema.tables import Session

PREVIEW_HEIGHT = 9
_WIDEST = 110


def preview_width(screen: Size) -> int:
    return max(min(screen.width, _WIDEST) - FRAME_WIDTH, 20)


@dataclass(frozen=True)
class Preview:
    options: DataOptions
    width: int
    found: Found
    lines: Sequence[Line]
    whole: Render | None  # the account at full length, unless the file could not be read


@dataclass(frozen=True)
class PilotDialog(Dialog):
    session: Session
    path: Path
    understand: Callable[[DataOptions, int], Preview]  # slow, so it is called in a worker
    preview: Preview
    choices: Choices = field(default_factory=dict)
    pending: Mapping[str, Pending] = field(default_factory=dict)
    cursor: Cursor = field(default_factory=Cursor)
    more: bool = False
    is_new_study: bool = False  # begun from this file, so no guess is the user's own

    @property
    def options(self) -> DataOptions:
        return options_from(self.choices)

    @cached_property
    def form(self) -> Form:
        sections = pilot_form(self.session, self.path, self.preview.found, self.choices, self.more)
        return Form(sections, self.pending, self.cursor)

    def refresh_for(self, screen: Size) -> Refresh | None:
        wanted = (self.options, preview_width(screen))
        is_current = wanted == (self.preview.options, self.preview.width)
        return None if is_current else Refresh(self.understand, wanted)

    def refreshed(self, result: Preview, screen: Size) -> "PilotDialog":
        return replace(self, preview=result)

    def with_cursor(self, cursor: Cursor) -> "PilotDialog":
        return replace(self, cursor=cursor)

    def moved_to(self, cursor: Cursor) -> "PilotDialog":
        return self.with_cursor(cursor)

    def typed_into(self, field: Field, text: str) -> "PilotDialog":
        others = {key: entry for key, entry in self.pending.items() if key != field.key}
        choices = copy.deepcopy(self.choices)
        try:
            field.edit_for(text)(choices)
        except BadValue as error:
            return replace(self, pending={**others, field.key: pending_from(error, field, text)})
        return replace(self, choices=choices, pending=others)
