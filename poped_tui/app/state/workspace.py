"""The study being edited: a valid session, typing that is not yet valid, and their history."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from poped_tui.app.forms.complaints import Pending, pending_from
from poped_tui.app.forms.fields import Field
from sessions.edits.editing import SEARCH_KEYS, edited
from sessions.faults import BadValue, InputError, Key
from sessions.schema.tables import Session

_MOST_UNDOS = 500


@dataclass(frozen=True)
class Draft:
    session: Session
    pending: Mapping[str, Pending] = field(default_factory=dict)  # by field key
    own: frozenset[str] = SEARCH_KEYS  # but for those that came with a new study, until typed

    def pending_without(self, keys: Collection[str]) -> dict[str, Pending]:
        return {key: entry for key, entry in self.pending.items() if key not in keys}

    def typed_into(self, typed: Field, text: str, step: int, form: Mapping[str, Field]) -> "Draft":
        """Two fields may only be valid together, as a molar unit and the molar mass are.

        So the text is tried with all the form's other waiting texts, with each, and then alone.
        """
        waiting = [key for key in self.pending if key in form and key != typed.key]
        companies = dict.fromkeys([tuple(waiting), *((key,) for key in waiting), ()])
        for company in companies:
            try:
                edits = [form[key].edit_for(self.pending[key].text) for key in company]
                session = edited(self.session, *edits, typed.edit_for(text), own=self.own)
            except (BadValue, InputError) as error:
                refused = pending_from(error, typed, text, step)
            else:
                own = self.own | {key for key in SEARCH_KEYS if typed.place == Key("search", key)}
                return Draft(session, self.pending_without({typed.key, *company}), own)
        return replace(self, pending={**self.pending, typed.key: refused})


class Change(NamedTuple):
    """A step in the history: what it was, in the user's words, and the draft on its other side."""

    description: str
    draft: Draft


@dataclass(frozen=True)
class Workspace:
    draft: Draft
    saved: Session | None  # None for recovered work, which no file holds
    path: Path | None = None
    stamp: str = ""  # of what the file held when it was last read or written
    past: tuple[Change, ...] = ()
    future: tuple[Change, ...] = ()
    typing_in: Field | None = None  # as it was before the first keystroke
    typed_text: str = ""

    @classmethod
    def of(cls, session: Session, path: Path | None = None, stamp: str = "") -> "Workspace":
        return cls(Draft(session), saved=session, path=path, stamp=stamp)

    @classmethod
    def new(cls, session: Session) -> "Workspace":
        return cls(Draft(session, own=frozenset()), saved=session)

    @property
    def session(self) -> Session:
        return self.draft.session

    @property
    def is_dirty(self) -> bool:
        if self.draft.pending:
            return True
        return self.session is not self.saved and self.session != self.saved

    @property
    def untouched(self) -> Draft:
        """As it was before the field that is being typed into was touched."""
        return self.past[-1].draft if self.typing_in else self.draft

    def _remembering(self, description: str) -> "Workspace":
        past = (*self.past[-_MOST_UNDOS:], Change(description, self.draft))
        return replace(self, past=past, future=())

    def with_session(self, session: Session, description: str) -> "Workspace":
        before = self.done_typing()
        if session == self.session:
            return before
        return replace(before._remembering(description), draft=replace(self.draft, session=session))

    def typed_into(
        self, typed: Field, text: str, step: int, form: Mapping[str, Field]
    ) -> "Workspace":
        """Each keystroke is applied to the draft from before the field was touched.

        So a half-typed equation loses no guesses, and one undo takes back the whole entry.
        """
        if self.typing_in is None or self.typing_in.key != typed.key:
            begun = self.done_typing()._remembering(f"the change to {typed.label}")
            return replace(begun, typing_in=typed).typed_into(typed, text, step, form)
        draft = self.untouched.typed_into(self.typing_in, text, step, form)
        return replace(self, draft=draft, typed_text=text)

    def done_typing(self) -> "Workspace":
        if self.typing_in is None:
            return self
        changed_nothing = self.untouched == self.draft
        return replace(self, typing_in=None, past=self.past[:-1] if changed_nothing else self.past)

    def without_pending(self, keys: Collection[str]) -> "Workspace":
        draft = replace(self.draft, pending=self.draft.pending_without(keys))
        return replace(self, draft=draft).done_typing()

    def undone(self) -> "Workspace":
        *past, last = self.past
        future = (*self.future, Change(last.description, self.draft))
        return replace(self, draft=last.draft, past=tuple(past), future=future, typing_in=None)

    def redone(self) -> "Workspace":
        *future, last = self.future
        past = (*self.past, Change(last.description, self.draft))
        return replace(self, draft=last.draft, past=past, future=tuple(future), typing_in=None)
