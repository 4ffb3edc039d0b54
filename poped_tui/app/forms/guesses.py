"""Step 2: the parameters, the measurements and what matters most."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from engine.models.library.catalogue import parameters_by_name
from engine.models.library.pk import ABSORPTION
from poped_tui.app.forms import fields, typed
from poped_tui.app.forms.amounts import readable
from poped_tui.app.forms.fields import Cells, Field, FormOptions, Row, Section, Table, prose, row
from poped_tui.app.forms.goal import goal_section
from poped_tui.app.forms.help import Help
from poped_tui.app.forms.measurements import measurements_section
from poped_tui.formatting import exact, figure
from sessions.checks.likely_mistakes import guess_notices
from sessions.edits import guesses
from sessions.edits.edit import Edit
from sessions.faults import BadValue, Key
from sessions.schema.tables import Parameter, Session
from sessions.units.labels import parameter_meaning
from sessions.units.names import display_name
from sessions.units.own_units import read_amount, written_unit

_SURE = Help(
    "How far off your guess may be: 30%, x3 either way, or a range, 1 to 9.",
    more="This is your own doubt, which the study will lessen. The search serves all those values.",
    example="x10 for a potency known only in vitro.",
)
_DIFFER = Help(
    "How much one animal differs from the next, in percent; or alike.",
    more="This is nature, not doubt: no study lessens it, and only more animals average it out.",
    example="30 for a clearance, 50 for an absorption rate; these are illustrative.",
)
_TWO_SPREADS = "Off by: your doubt · Animals differ: one from the next"
_ILLUSTRATIVE = "Off by: your doubt · Animals differ: illustrative"
_KNOWN = Help(
    "A known parameter is not estimated.",
    example=f"{ABSORPTION.fraction.name}, when there is no IV arm to estimate it from.",
)


def guesses_form(session: Session, options: FormOptions) -> list[Section]:
    note = _ILLUSTRATIVE if _has_only_typical_variability(session) else _TWO_SPREADS
    return [
        Section("parameters", "Parameters", list(_parameter_rows(session)), note=note),
        measurements_section(session, options.more),
        goal_section(session, options.more),
    ]


def _parameter_rows(session: Session) -> Iterator[Row]:
    headers = {
        "value": "Guess",
        "unit": "",
        "certainty": "Off by",
        "variability": "Animals differ",
        "known": "Known",
    }
    table = Table("parameters", "", headers)
    names = {name: display_name(session, name) for name in session.parameters}
    widest_name = max(map(len, names.values()))
    yield table.header
    for name, shown in names.items():
        label = f"{shown:<{widest_name}}  {parameter_meaning(session, name)}"
        yield table.row(label, _parameter_cells(session, name))
    for notice in guess_notices(session):
        yield prose(notice, "caution")
    help = Help(
        "Fit the model to pilot data, and take the guesses from that.",
        example="a CSV with time and conc.",
    )
    from_data = fields.action_button("from-data", "From data…", help)
    help = Help(
        "Find the guesses from CL, Vss, half-life, F, Tmax and the like; F12 too.",
        example="the numbers in a PK report.",
    )
    yield row("", from_data, fields.action_button("from-summary", "From summary numbers…", help))
    if not session.goal.sets:
        return
    help = Help(
        "Forget the ranges from a fit or a file, and give your own.",
        example="after changing a guess.",
    )
    forget = fields.button("goal.sets", "Use percentages", help, guesses.forget_sets())
    yield row("", forget, "in place of the ranges above")


def _has_only_typical_variability(session: Session) -> bool:
    typical = {name: own.typical_variability_pct for name, own in parameters_by_name().items()}
    given = {name: own.variability_pct for name, own in session.parameters.items()}
    varying = [name for name in given if given[name]]
    return bool(varying) and all(given[name] == typical.get(name) for name in varying)


def _parameter_cells(session: Session, name: str) -> Cells:
    parameter = session.parameters[name]
    shown = display_name(session, name)
    set_known = partial(guesses.set_known, name)
    key = Key("parameters", name, "fixed")
    known = fields.toggle(key, f"{shown} is known", parameter.fixed, set_known, _KNOWN)
    return {
        "value": replace(_value_field(session, name), label=shown),
        "unit": f"{written_unit(session, name)} ",
        "certainty": _certainty_cell(session, name),
        "variability": _variability_field(session, name, shown),
        "known": replace(known, caption=""),
    }


def _value_field(session: Session, name: str) -> Field:
    def to_edit(text: str) -> Edit:
        return guesses.set_guess_with_unit(name, read_amount(text))

    meaning = parameter_meaning(session, name)
    what = f"the {meaning}" if meaning else name
    help = Help(
        f"Your best guess of {what}; a rough one will do.",
        more="Type a unit after it, and it stays in that unit.",
        example="0.5, 1e-3 or 25 mL/min/kg",
    )
    key = Key("parameters", name, "value")
    shown = exact(readable(session, session.parameters[name].value))
    return fields.text_field(key, name, shown, to_edit, help, width=8)


def _variability_field(session: Session, name: str, shown: str) -> Field:
    field = fields.percentage(
        Key("parameters", name, "variability_pct"),
        f"How much animals differ in {shown}",
        readable(session, session.parameters[name].variability_pct) or None,
        partial(guesses.set_variability_pct, name),
        _DIFFER,
        placeholder="alike",
    )
    return replace(field, text=f"{field.text.removesuffix('%')}%") if field.text else field


def _certainty_cell(session: Session, name: str) -> Field | str:
    parameter = session.parameters[name]
    if parameter.fixed:
        return ""
    if session.goal.sets:
        given = session.given_values(name)
        return f"{figure(min(given), 2)} to {figure(max(given), 2)}"
    return fields.joint_field(
        Key("parameters", name),
        f"{display_name(session, name)} off by",
        _certainty_text(parameter),
        partial(_certainty_edit, name),
        _SURE,
        width=8,
    )


def _certainty_text(parameter: Parameter) -> str:
    if parameter.range_factor:
        return f"x{parameter.range_factor:g}"
    if parameter.range:
        return " to ".join(map(exact, parameter.range))
    return f"{parameter.uncertainty_pct:g}%"


def _certainty_edit(name: str, text: str) -> Edit:
    if factor := typed.factor(text):
        return guesses.set_uncertainty_factor(name, factor)
    if ends := typed.low_to_high(text):
        return guesses.set_range(name, *ends)
    percent = typed.percentage(text or "0")
    if percent > 100:
        raise BadValue("over 100 % would allow negative values", "give a factor instead, like x3")
    return guesses.set_uncertainty_pct(name, percent)
