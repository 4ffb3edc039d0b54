"""Edits of a group's doses."""

from sessions.edits import typical
from sessions.edits.edit import Edit, edit, setting
from sessions.schema.plain_data import get_at, set_at
from sessions.schema.tables import Data, DoseAt, GroupAt

_GAP_TO_ADDED_DOSE = 8
_TIMING = ("time", "every", "count")


@edit
def add_dose(data: Data, at: GroupAt) -> None:
    """Like the last, but later."""
    doses = get_at(data, at.key.path)["doses"]
    if doses:
        last = doses[-1]
        doses.append(last | {"time": last["time"] + _GAP_TO_ADDED_DOSE})
    else:
        doses.append(typical.dose(data))


def remove_dose(at: DoseAt) -> Edit:
    return setting(at.key, None)


def set_amount(at: DoseAt, amount: float) -> Edit:
    return setting(at.key / "amount", amount)


def set_route(at: DoseAt, route: str) -> Edit:
    return setting(at.key / "route", route)


def set_into(at: DoseAt, state: str) -> Edit:
    return setting(at.key / "into", state)


def set_time(at: DoseAt, time: float) -> Edit:
    return setting(at.key / "time", time)


def set_duration(at: DoseAt, duration: str | float | None) -> Edit:
    return setting(at.key / "duration", duration)


@edit
def repeat(data: Data, at: DoseAt, *, count: float | None, every: float | None) -> None:
    set_at(data, (at.key / "count").path, count)
    set_at(data, (at.key / "every").path, every)


def give_once(at: DoseAt) -> Edit:
    return at_steady_state(at, repeat(at, count=None, every=None), steady=False)


@edit
def at_steady_state(data: Data, at: DoseAt, repetition: Edit, *, steady: bool) -> None:
    """Make an edit of how a dose repeats, and say whether that began long before time 0."""
    repetition(data)
    set_at(data, (at.key / "steady").path, steady or None)


@edit
def for_every_dose(data: Data, at: GroupAt, of_the_first: Edit) -> None:
    """Make an edit of the first dose, and give the others all of it but its timing."""
    of_the_first(data)
    first, *others = get_at(data, at.key.path)["doses"]
    shared = {key: value for key, value in first.items() if key not in _TIMING}
    for dose in others:
        timing = {key: value for key, value in dose.items() if key in _TIMING}
        dose.clear()
        dose |= shared | timing


@edit
def for_the_first_dose_alone(data: Data, at: GroupAt, of_the_first: Edit) -> None:
    """Remove the others, and make an edit of it."""
    del get_at(data, at.key.path)["doses"][1:]
    of_the_first(data)
