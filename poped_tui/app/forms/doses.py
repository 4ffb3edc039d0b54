"""The cells of a dose in the table of groups."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from engine.expressions.parser import NAME
from engine.models.library.pk import ABSORPTION, CENTRAL, INTRAVENOUS, ORAL, ROUTES
from engine.models.parameters import DOSE
from poped_tui.app.forms import fields, typed
from poped_tui.app.forms.fields import NONE, Cells, Field
from poped_tui.app.forms.help import Help
from poped_tui.app.forms.schedules import dosing_schedule
from poped_tui.formatting import exact, time_text
from sessions.edits import designs, doses
from sessions.edits.edit import Edit
from sessions.faults import BadValue, Key
from sessions.schema.tables import CUSTOM, Dose, DoseAt, Group, Session
from sessions.units.labels import unit_labels
from sessions.units.own_units import read_in_study_units

_STEADY = re.compile(r"[\s,]*\b(at\s+)?steady([\s-]+state)?\s*$", re.IGNORECASE)
_WORDS_FOR_NO_AMOUNT = (NONE, "vehicle", "placebo")


def dose_headers(session: Session, groups: Sequence[Group], more: bool) -> dict[str, str]:
    """By column. The timing has those that are in use; with `more`, all of it has a line."""
    given = [dose for group in groups for dose in group.doses]
    headers = {
        "amount": f"Dose {unit_labels(session)['dose']}".strip(),
        "route": "Into" if session.pk.model == CUSTOM else "Route",
    }
    if more:
        return headers
    if any(dose.time for dose in given) or any(len(group.doses) > 1 for group in groups):
        headers["time"] = "At"
    if any(dose.duration for dose in given):
        headers["duration"] = "Over"
    if any(dose.every for dose in given):
        headers["repeats"] = "Given"
    return headers


def timing_cells(cells: Cells) -> list[Field | str]:
    """As a phrase; empty for a line of the table that has no dose."""
    if "time" not in cells:
        return []
    return ["at", cells["time"], "over", cells["duration"], "given", cells["repeats"]]


def remove_button(key: Key, what: str, edit: Edit) -> Field:
    help = Help(f"Remove {what}; ^z brings it back.")
    button = fields.button(f"remove {key}", f"Remove {what}", help, edit)
    return replace(button, caption="×", removes=True)


def dose_cells(session: Session, at: DoseAt, dose: Dose) -> Cells:
    unit = session.units.time
    cells: Cells = {
        "amount": fields.entry(
            at.key / "amount",
            "Dose",
            exact(dose.amount),
            partial(_read_amount, session),
            partial(designs.set_dose_amount, at),
            Help("The amount given; 0 for a vehicle.", example="10"),
            width=8,
        ),
        "route": _target_field(session, at, dose),
        "time": fields.time(
            at.key / "time",
            "Dose time",
            dose.time,
            unit,
            partial(doses.set_time, at),
            Help("When the dose is given.", example="0 or 8h"),
            width=4,
        ),
        "duration": _duration_field(at, dose, session.units.time),
        "repeats": _repeats_field(session, at, dose),
    }
    if at.dose:
        cells["remove"] = remove_button(at.key, "this dose", doses.remove_dose(at))
    return cells


def _read_amount(session: Session, text: str) -> float:
    if text.casefold() in _WORDS_FOR_NO_AMOUNT:
        return 0
    return read_in_study_units(session, text, DOSE, "a dose")


def _duration_field(at: DoseAt, dose: Dose, unit: str | None) -> Field:
    def read(text: str) -> str | float:
        try:
            return typed.time(text, unit)
        except BadValue:
            if NAME.match(text):
                return text
            raise

    shown = dose.duration_formula
    if dose.fixed_duration:
        shown = time_text(dose.fixed_duration, unit, precise=True)
    return fields.entry(
        at.key / "duration",
        "Duration",
        shown,
        read,
        partial(doses.set_duration, at),
        Help("The length of an infusion, or bolus. A name is estimated.", example="30min or D1"),
        width=5,
        placeholder="bolus",
    )


def _target_field(session: Session, at: DoseAt, dose: Dose) -> Field | str:
    if session.pk.model == CUSTOM and not session.states:
        return ""
    if session.pk.model == CUSTOM:
        return fields.choice(
            at.key / "into",
            "Into",
            dose.into or "",
            dict.fromkeys(session.states, ""),
            partial(doses.set_into, at),
            Help("The state that receives the dose.", example=f"{CENTRAL}, for an IV dose."),
        )
    help = Help(
        f"{INTRAVENOUS} goes straight into the blood; "
        f"the others are absorbed at the rate {ABSORPTION.rate.name}.",
        example=ORAL,
    )
    routes = dict.fromkeys(ROUTES, "")
    set_route = partial(doses.set_route, at)
    return fields.choice(at.key / "route", "Route", dose.route or "", routes, set_route, help)


def repeats_text(dose: Dose, unit: str | None) -> str:
    """Such as `7 every 24h`; empty for a single dose."""
    if not dose.every:
        return ""
    every = time_text(dose.every, unit, precise=True)
    if unit and every[-1].isdigit():
        every += unit
    return f"{dose.count} every {every}"


def _repeats_field(session: Session, at: DoseAt, dose: Dose) -> Field:
    unit = session.units.time

    def to_edit(text: str) -> Edit:
        if not text:
            return doses.give_once(at)
        text, mentions = _STEADY.subn("", text)
        if schedule := dosing_schedule(session, at.group, text, start=dose.time):
            return doses.at_steady_state(at, designs.dose_on(at, schedule), steady=bool(mentions))
        repetition = typed.repetition(text, unit)
        repeat = doses.repeat(at, count=repetition.doses, every=repetition.every)
        return doses.at_steady_state(at, repeat, steady=bool(mentions))

    shown = repeats_text(dose, unit)
    return fields.joint_field(
        at.key,
        "Repeats",
        f"{shown} steady" if dose.steady else shown,
        to_edit,
        Help(
            "How often: 7 every 24, twice daily for 5 days, 5 on 2 off, or once.",
            more="Add steady if dosing began long before.",
            example="Mon Thu for 3 weeks",
        ),
        width=11,
        placeholder="once",
    )
