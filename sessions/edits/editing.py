"""Applying edits to a session, which gives a new one."""

from collections.abc import Collection

from engine import capacity
from sessions.checks.validation import session_from
from sessions.edits.edit import Edit, LastEdit, unused_name
from sessions.edits.reconcile import reconcile
from sessions.faults import InputError, Key
from sessions.schema.tables import Design, Search, Session, as_data

SEARCH_KEYS = frozenset(Search.model_fields)


def edited(session: Session, *edits: Edit, own: Collection[str] = SEARCH_KEYS) -> Session:
    """The rest of the session follows the edits, and the whole is validated.

    `own` names the keys of `[search]` that the user gave; the rest give way to the plan.
    """
    data = as_data(session)
    for edit in edits:
        if not isinstance(edit, LastEdit):
            edit(data)
    reconcile(data, session, own=own)
    for edit in edits:
        if isinstance(edit, LastEdit):
            edit(data)
    return session_from(data)


def add_design(session: Session, design: Design) -> Session:
    """For a design that a search found, which needs no validation.

    The search keeps its start, so that running it again searches the same space.
    """
    if len(session.designs) >= capacity.DESIGNS:
        problem = f"a session holds at most {capacity.DESIGNS}"
        raise InputError.at(Key("designs"), problem, "delete some")
    start = session.start_design
    search = session.search.model_copy(update={"start": start.name if start else None})
    name = unused_name(design.name, (other.name for other in session.designs))
    designs = (*session.designs, design.model_copy(update={"name": name}))
    return session.model_copy(update={"search": search, "designs": designs})
