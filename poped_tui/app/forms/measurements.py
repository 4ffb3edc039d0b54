"""The rows of Guesses that say what is measured, and how well."""

from dataclasses import replace
from functools import partial

from engine.models.system import PD, PK
from poped_tui.app.forms import amounts, fields
from poped_tui.app.forms.fields import NONE, Cells, Field, Row, Section, Table, Wording, row
from poped_tui.app.forms.help import Help
from poped_tui.formatting import exact, measurement_title
from sessions.checks.likely_mistakes import MOST_LIKELY_ERROR_PCT
from sessions.edits import measurements
from sessions.faults import Key
from sessions.schema.tables import CENSORED, FLOOR, Session
from sessions.units.labels import measurement_unit

_BELOW_LOQ = {
    FLOOR: Wording("imprecise", "a number, whose error is the LOQ"),
    CENSORED: Wording("only BLQ", "no number, only that it is lower"),
}
_ADD = Help("Also measure a metabolite, the compound in a tissue, or anything else.", "brain")


def measurements_section(session: Session, more: bool) -> Section:
    measures = session.measure.values()
    headers = {"percent": "Error %", "constant": "+ constant", "loq": "LOQ", "unit": ""}
    if more or any(measure.is_censored for measure in measures):
        headers["below"] = "Under LOQ"
    if more or len(measures) > 1 or not all(measure.blood for measure in measures):
        headers["blood"] = "Blood"
    add = fields.action_button("add-analyte", "Add an analyte…", _ADD)
    fits_beside = headers.keys().isdisjoint({"below", "blood"})  # so there is one measurement
    if fits_beside:
        headers["add"] = ""
    table = Table("measurements", "", headers)
    rows = [table.header]
    for name in session.measure:
        rows.append(table.row(measurement_title(name), _cells(session, name) | {"add": add}))
    largest = max((measure.error_pct for measure in measures), default=0)
    if largest > MOST_LIKELY_ERROR_PCT:  # a narrow Guesses has no pane of warnings
        remark = f"An error of {largest:g} % is very large: is it a slip?"
        rows.append(fields.prose(remark, "caution"))
    rows += _analyte_rows(session, more)
    if not fits_beside:
        rows.append(row("", add))
    if more:
        effect = _measured(session, PD, "the effect") if session.pd else None
        rows.append(row("Measured", _measured(session, PK, "the concentration"), effect))
    return Section("measurements", "Measurements", rows)


def _cells(session: Session, name: str) -> Cells:
    measure = session.measure[name]
    key = Key("measure", name)
    proportional = fields.percentage(
        key / "error_pct",
        "Error in percent",
        amounts.readable(session, measure.error_pct) or None,
        partial(measurements.set_error_pct, name),
        Help(
            "The scatter of a measurement, in percent of its value.",
            more="It is one standard deviation.",
            example="15",
        ),
        width=4,
        placeholder="0",
    )
    additive = fields.formula(
        key / "error_abs",
        "Constant error",
        measure.error_abs or None,
        partial(measurements.set_error_abs, name),
        Help(
            "The scatter that does not grow with the value: a number or an expression.",
            example="5 or Rtot/10",
        ),
        read=partial(amounts.level_or_formula, session, name),
        width=8,
        placeholder="0",
    )
    limit = measure.quantification_limit
    loq = fields.entry(
        key / "loq",
        "Limit of quantification",
        "" if limit is None else exact(limit),
        partial(amounts.level, session, name),
        partial(measurements.set_loq, name),
        Help(
            "The lowest value that the assay can quantify.",
            more="On a log scale it may be negative.",
            example="0.001 or 1 ng/mL",
        ),
        width=7,
        placeholder=NONE,
    )
    below = fields.worded_choice(
        key / "below_loq",
        "Under the LOQ",
        measure.below_loq,
        _BELOW_LOQ,
        partial(measurements.set_below_loq, name),
        Help("What the lab reports for a value under the LOQ."),
    )
    blood = fields.toggle(
        key / "blood",
        "Draws blood",
        measure.blood,
        partial(measurements.set_draws_blood, name),
        Help("Whether taking this measurement draws blood.", "off, for a calliper reading."),
    )
    return {
        "percent": proportional,
        "constant": additive,
        "loq": loq,
        "unit": f"{measurement_unit(session, name)} ",
        "below": below,
        "blood": replace(blood, caption=""),
    }


def _analyte_rows(session: Session, more: bool) -> list[Row]:
    """With `more`, an empty line takes another."""
    observed = {name: measure.observes for name, measure in session.measure.items()}
    further = fields.named_lines(
        "measure",
        [f"{name} = {formula}" for name, formula in observed.items() if formula is not None],
        set_line=measurements.set_further_measurement,
        remove_line=measurements.remove_further_measurement,
        example="name = ...",
        help=Help(
            "What it measures: any expression of the model. Empty it to remove it.", "target = Rtot"
        ),
    )
    shown = further if more else further[:-1]
    return fields.under_one_label("Also measure", shown) if shown else []


def _measured(session: Session, name: str, label: str) -> Field:
    switch = partial(measurements.set_measured, name)
    help = Help(f"Whether {label} is measured.")
    return fields.toggle(Key("measured", name), label, name in session.measure, switch, help)
