"""A row for each tube of a design, laid out so that `fit` reads it back once it is filled in."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from poped_tui.display.study_words import group_title
from poped_tui.formatting import heading
from poped_tui.tasks.bench import BenchSheet, plain_sheet
from poped_tui.tasks.courses import Action, Task
from poped_tui.tasks.timetable import Timetable, action_count, timetable_of
from sessions.english import counted, listing
from sessions.faults import Argument, InputError
from sessions.pilot.event_rows import Evid, Steady
from sessions.schema.tables import Design, Dose, Group, Session
from sessions.units.conversion import find_unit
from sessions.units.labels import measurement_unit, unit_labels

MOST_ROWS = 100_000
PLANNED = "Planned time"
ACTUAL = "Actual elapsed time"
VALUE = "Value"
HOW_TO_FILL_IN = (
    "Fill in each value (or BLQ), and the elapsed time where it was not as planned. "
    "Then fit reads the file as it is."
)
Cell = str | float | None
_Row = dict[str, Cell]
_NO_UNIT = "-"


class TubeColumn(NamedTuple):
    id: str
    header: str
    prompt: str = ""  # what to enter, in a column that is to be filled in


@dataclass(frozen=True)
class TubeSheet:
    columns: list[TubeColumn]
    rows: list[list[Cell]]
    tubes: int
    readings: int
    sheet: BenchSheet
    timetable: Timetable

    @property
    def contents(self) -> str:
        """Such as `12 tubes and 48 readings`."""
        counts = {"tube": self.tubes, "reading": self.readings}
        return listing(counted(count, noun) for noun, count in counts.items() if count)


def _has_dose_rows(design: Design) -> bool:
    """One dose at time 0 fits beside each tube; any other dosing needs rows of its own."""
    return any(
        len(group.doses) > 1 or any(dose.time or dose.every for dose in group.doses)
        for group in design.groups
    )


def _value_unit(session: Session, name: str) -> str:
    """A concentration has none where dose over volume does not make a plain one."""
    unit = measurement_unit(session, name)
    return "" if name == "pk" and not find_unit("concentration", unit) else unit


def _columns(session: Session, design: Design) -> list[TubeColumn]:
    """All that there may be."""
    units = unit_labels(session)
    has_dose_rows = _has_dose_rows(design)
    when = "on the same scale as the planned time" if has_dose_rows else "since the animal's dose"
    value_unit = _value_unit(session, "pk") if list(session.measure) == ["pk"] else ""
    return [
        TubeColumn("tube", "Tube"),
        TubeColumn("animal", "Animal"),
        TubeColumn("group", "Group"),
        TubeColumn("clock", "Planned for"),
        TubeColumn("evid", "EVID"),
        TubeColumn("dose", heading("Amount" if has_dose_rows else "Dose", units["dose"])),
        TubeColumn("route", "Route"),
        TubeColumn("duration", heading("Duration", units["time"])),
        TubeColumn("steady", "SS"),
        TubeColumn("interval", heading("II", units["time"])),
        TubeColumn("planned", heading(PLANNED, units["time"])),
        TubeColumn(
            "actual",
            heading(ACTUAL, units["time"]),
            prompt=f"The time {when}, not the time of day. Leave it empty if it was as planned.",
        ),
        TubeColumn("measurement", "Measurement"),
        TubeColumn(
            "value",
            heading(VALUE, value_unit),
            prompt="The result, or BLQ, or a limit such as <0.5. Leave it empty if there is none.",
        ),
        TubeColumn("unit", "Unit"),
    ]


def _dose_cells(dose: Dose) -> _Row:
    return {
        "dose": dose.amount,
        "route": dose.route or dose.into,
        "duration": dose.duration,  # even 0, as an empty cell may be read as the one above it
    }


def _steady_cells(group: Group, action: Action) -> _Row:
    """On the first dose of a steady state, which stands for all those before it."""
    dose = action.step.dose
    if dose is None or not dose.steady or action.time:
        return {}
    is_first = dose is next(own for own in group.doses if own.steady)
    return {
        "steady": Steady.ALONE.value if is_first else Steady.ADDED.value,
        "interval": dose.every,
    }


def _tube_rows(session: Session, action: Action) -> Iterator[_Row]:
    """Each measurement of a visit has its own row, and its own tube unless it is a reading."""
    for name in action.step.measurements:
        row: _Row = {"tube": f"{action.tube}-{name}" if len(session.measure) > 1 else action.tube}
        if name in action.step.readings:
            row = {}
        if list(session.measure) != ["pk"]:
            row |= {"measurement": name, "unit": _value_unit(session, name) or _NO_UNIT}
        yield row


def _rows(session: Session, sheet: BenchSheet, actions: list[Action]) -> Iterator[_Row]:
    has_dose_rows = _has_dose_rows(sheet.design)
    for action in actions:
        group = sheet.design.groups[action.group]
        row: _Row = {
            "animal": action.animal,
            "group": group_title(group, action.group),
            "clock": sheet.calendar.day_and_time(action.moment) if sheet.calendar else None,
            "planned": float(f"{action.time:.8g}"),
        }
        if action.task is Task.SAMPLE:
            if has_dose_rows:
                row["evid"] = Evid.OBSERVATION.value
            else:
                row |= _dose_cells(group.doses[0]) if group.doses else {"dose": 0}
            yield from (row | tube for tube in _tube_rows(session, action))
        elif action.task is Task.DOSE and action.step.dose and has_dose_rows:
            dose = action.step.dose
            yield row | {"evid": Evid.DOSE.value} | _dose_cells(dose) | _steady_cells(group, action)


def _check_size(sheet: BenchSheet) -> None:
    extra = (step.animals * len(step.measurements[1:]) for own in sheet.groups for step in own)
    count = action_count(sheet) + sum(extra)
    if count > MOST_ROWS:
        problem = (
            f"{sheet.design.name} has {count:,} tubes and doses, and a sheet holds {MOST_ROWS:,}"
        )
        raise InputError.at(Argument("design"), problem, "choose a smaller design")


def tube_sheet(session: Session, design: Design) -> TubeSheet:
    """Animal by animal, with the identifiers and clock times of the bench sheet."""
    sheet = plain_sheet(session, design)
    _check_size(sheet)
    timetable = timetable_of(sheet, session.search.stagger_min)
    by_animal = sorted(timetable.actions, key=lambda action: (action.group, action.animal))
    rows = list(_rows(session, sheet, by_animal))
    tubes = sum("tube" in row for row in rows)
    readings = sum(len(action.step.readings) for action in by_animal)
    if not tubes and not readings:
        raise InputError.at(Argument("design"), f"{design.name} has no samples", "give it times")
    filled = {id for row in rows for id, cell in row.items() if cell is not None}
    if not any(row.get("duration") for row in rows):
        filled.discard("duration")
    if not any(_value_unit(session, name) for name in session.measure):
        filled.discard("unit")
    columns = [own for own in _columns(session, design) if own.prompt or own.id in filled]
    cells = [[row.get(column.id) for column in columns] for row in rows]
    return TubeSheet(columns, cells, tubes, readings, sheet, timetable)
