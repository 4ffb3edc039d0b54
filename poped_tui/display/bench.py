"""The bench sheet of a design: its groups, and each day's actions in clock order."""

from collections.abc import Iterator
from itertools import groupby, pairwise, takewhile

from engine.models.system import PK
from engine.runtime.monitor import Monitor
from engine.search.windows import EFFICIENCY, MOST_VISITS
from engine.study.design import Arm
from poped_tui.display.bench_cautions import OUT_OF_HOURS, timetable_cautions
from poped_tui.display.bench_words import (
    collected_text,
    dose_at_the_bench,
    first_few,
    has_own_amounts,
    leeway_text,
    measured_word,
    reading_text,
    regimen_at_the_bench,
)
from poped_tui.display.document import Caution, Document, Heading
from poped_tui.display.elapsed import elapsed_text
from poped_tui.display.study_words import group_title, way_in
from poped_tui.display.tables import Header, Table, simple_table
from poped_tui.formatting import figure, heading, inert
from poped_tui.tasks.bench import BenchSheet, Step, bench_sheet, instant
from poped_tui.tasks.bench_calendar import Calendar
from poped_tui.tasks.courses import (
    HANDLING_MIN,
    TERMINAL_HANDLING_MIN,
    Action,
    Task,
    animal_name,
    group_letters,
)
from poped_tui.tasks.results import DesignResult
from poped_tui.tasks.timetable import MOST_ACTIONS_LISTED, Timetable, action_count, timetable_of
from sessions.english import counted, listing
from sessions.schema.tables import Design, Dose, Group, Session
from sessions.translate.designs import arms_of
from sessions.translate.limits import USUAL_FIRST_DOSE_AT

_MOST_TIMES_LISTED = 30
_MOST_DOSES_LISTED = 6

_CLOCK = Header("clock", "Clock")
_WHO = Header("who", "Who")
_ANIMAL = Header("animal", "Animal")
_ACTION = Header("action", "Action", wraps=True)
_TIME = Header("time", "Time")
_WINDOW = Header("window", "Window")
_NOTE = Header("note", "Note")
_ACTUAL = Header("actual", "Actual", is_blank=True)
_LOW = "low"


def _animals_cell(index: int, arm: Arm) -> str:
    count = arm.animals_used
    names = [animal_name(index, number, count) for number in sorted({1, count})]
    return " to ".join(names) if count else "none"


def _samples_cell(session: Session, arm: Arm) -> str:
    lines = []
    for schedule in filter(lambda schedule: schedule.times, arm.schedules):
        times = [elapsed_text(time, session.units.time) for time in sorted(schedule.times)]
        measured = listing(map(measured_word, schedule.measurements))
        what = f"{measured}: " if len(session.measure) > 1 else ""
        lines.append(what + ", ".join(first_few(times, _MOST_TIMES_LISTED)))
    if arm.terminal:
        lines.append(f"terminal, {counted(arm.animals, 'animal')} each")
    return "\n".join(lines) or "none"


def _groups_table(session: Session, sheet: BenchSheet) -> Table:
    rows = []
    for index, arm in enumerate(arms_of(session, sheet.design)):
        group = sheet.design.groups[index]
        doses = [regimen_at_the_bench(session, dose) for dose in group.doses]
        row = {
            "group": group_title(group, index),
            "animals": _animals_cell(index, arm),
            "doses": "\n".join(first_few(doses, _MOST_DOSES_LISTED)) or "none",
            "samples": _samples_cell(session, arm),
        }
        rows.append(row)
    has_tubes = any(step.collected for steps in sheet.groups for step in steps)
    headers = [
        Header("group", "Group"),
        Header("animals", "Animals"),
        Header("doses", "Dose", wraps=True),
        Header("samples", "Samples" if has_tubes else "Readings", wraps=True),
    ]
    caption = ""
    if has_own_amounts(session):
        caption = (
            f"The amount in brackets is for one animal of {session.animal.weight_g:g} g; "
            "scale it to each animal's own weight."
        )
    return simple_table(headers, rows, caption)


def _step_cells(session: Session, step: Step) -> dict[str, str]:
    low = _LOW if step.below_loq else ""
    if step.below_loq and step.below_loq != step.measurements:
        low = f"{'+'.join(map(measured_word, step.below_loq))} {_LOW}"
    return {
        _TIME.id: elapsed_text(step.time, session.units.time),
        _WINDOW.id: leeway_text(step, session.units.time),
        _NOTE.id: low,
    }


def _dose_text(session: Session, design: Design, index: int, dose: Dose) -> str:
    """With the group's name where the dose does not tell it, as with two formulations."""
    text = f"dose {dose_at_the_bench(session, dose)}"
    group = design.groups[index]
    others = (own for other in design.groups if other is not group for own in other.doses)
    is_shared = any((own.amount, way_in(own)) == (dose.amount, way_in(dose)) for own in others)
    if is_shared and group.name not in ("", group_letters(index)):
        return f"{text} [{inert(group.name)}]"
    return text


def _visit_text(session: Session, group: Group, step: Step, tube: str = "") -> str:
    parts = []
    if step.collected:
        kind = "terminal sample" if group.sampling == "terminal" else "sample"
        what = collected_text(session, group, step)
        parts.append(": ".join(filter(None, [f"{kind} {tube}".strip(), what])))
    if step.readings:
        parts.append(f"measure {listing(reading_text(session, name) for name in step.readings)}")
    return "; ".join(parts)


def _action_text(session: Session, design: Design, action: Action) -> str:
    if action.task is Task.END_INFUSION:
        return "end infusion"
    if action.step.dose:
        return _dose_text(session, design, action.group, action.step.dose)
    return _visit_text(session, design.groups[action.group], action.step, action.tube)


def _action_row(session: Session, sheet: BenchSheet, action: Action) -> dict[str, str]:
    row = _step_cells(session, action.step) | {
        _WHO.id: str(action.person),
        _ANIMAL.id: action.animal,
        _ACTION.id: _action_text(session, sheet.design, action),
        _TIME.id: elapsed_text(action.time, session.units.time),
    }
    notes = [row[_NOTE.id]]
    if sheet.calendar:
        row[_CLOCK.id] = sheet.calendar.time_of_day(action.moment)
        if sheet.calendar.is_out_of_hours(action.moment):
            notes.append(OUT_OF_HOURS)
    return row | {_NOTE.id: "\n".join(filter(None, notes))}


def _day_title(calendar: Calendar, day: int) -> str:
    """Where times are in days, it says which of them the day is: Day 29 is at 28 d."""
    remarks = []
    if calendar.counts_in_days and day > 1:
        remarks.append(f"{day - 1} d after the first dose")
    if calendar.is_day_off(day):
        remarks.append("not a working day")
    return heading("D" + calendar.day_text(day)[1:], "; ".join(remarks))


def _days(session: Session, sheet: BenchSheet, actions: list[Action]) -> Document:
    calendar = sheet.calendar
    if calendar is None:
        rows = [_action_row(session, sheet, action) for action in actions]
        table = simple_table([_TIME, _ANIMAL, _ACTION, _WINDOW, _NOTE, _ACTUAL], rows)
        return [Heading("Actions", level=3), table]
    document: Document = []
    for day, of_the_day in groupby(actions, key=lambda action: calendar.day(action.moment)):
        own = list(of_the_day)
        headers = [_CLOCK, _WHO, _ANIMAL, _ACTION, _TIME, _WINDOW, _NOTE, _ACTUAL]
        if all(action.person == 1 for action in own):
            headers.remove(_WHO)
        rows = [_action_row(session, sheet, action) for action in own]
        document += [Heading(_day_title(calendar, day), level=3), simple_table(headers, rows)]
    return document


def _pace(starts_min: list[float]) -> str:
    gaps = {instant(later - earlier) for earlier, later in pairwise(starts_min)}
    round_text = elapsed_text(starts_min[-1] / 60, "h")
    if gaps == {0}:
        return "together"
    if 0 in gaps:
        return f"over {round_text}, some together"
    apart = f"{elapsed_text(min(gaps), 'min')} apart"
    return apart if len(gaps) == 1 else f"at least {apart}, over {round_text}"


def _staffing_sentence(timetable: Timetable) -> str:
    allowed = f"{HANDLING_MIN} min a procedure"
    if any(action.handling_min == TERMINAL_HANDLING_MIN for action in timetable.actions):
        allowed += f" and {TERMINAL_HANDLING_MIN} min a terminal sample"
    if timetable.people == 1:
        return f"One person can do it all, at {allowed} (illustrative)."
    return f"The work is shared out under Who, at {allowed} (illustrative)."


def _organisation(session: Session, sheet: BenchSheet, timetable: Timetable) -> str:
    if sheet.calendar is None:
        return "With a unit of time, the sheet would have clock times and stagger the animals."
    sentences = []
    if session.search.first_dose_at is None:
        sentences.append(f"The first dose is taken to be at {USUAL_FIRST_DOSE_AT}.")
    if len(timetable.starts_min) > 1:
        sentences.append(
            f"Animals start {_pace(timetable.starts_min)}, and each keeps its own time: "
            "if its dose is late, take its samples as much later."
        )
        sentences.append(_staffing_sentence(timetable))
    return " ".join(sentences)


def _lacks_a_predose_sample(session: Session, group: Group, steps: list[Step]) -> bool:
    """Of the drug in blood. A terminal animal cannot give one, nor can one at steady state."""
    if group.sampling == "terminal" or any(dose.steady for dose in group.doses):
        return False
    if group.is_vehicle or PK not in session.measure or not session.measure[PK].blood:
        return False
    before_dosing = takewhile(lambda step: not step.dose, steps)
    is_bled = any(PK in step.measurements for step in steps)
    return is_bled and not any(PK in step.measurements for step in before_dosing)


def _before_dosing(session: Session, sheet: BenchSheet) -> Iterator[str]:
    groups = sheet.design.groups
    if any(dose.steady for group in groups for dose in group.doses):
        yield (
            "Time 0 is at steady state: dosing starts well before it, and those earlier doses "
            "are neither listed nor counted here."
        )
    with_steps = zip(groups, sheet.groups, strict=True)
    if any(_lacks_a_predose_sample(session, group, steps) for group, steps in with_steps):
        yield "A predose blank is usual, but is not listed, nor counted in samples or blood."


def _by_group(session: Session, sheet: BenchSheet) -> Document:
    """For a study with too many actions to list."""
    problem = f"With {action_count(sheet):,} doses and samples, animals are not listed one by one"
    document: Document = [Caution(f"{problem} here; the tube sheet lists them.")]
    if sum(map(len, sheet.groups)) > MOST_ACTIONS_LISTED:
        return document

    def row(group: Group, step: Step) -> dict[str, str]:
        action = _visit_text(session, group, step)
        if step.dose:
            action = f"dose {dose_at_the_bench(session, step.dose)}"
        return _step_cells(session, step) | {_ACTION.id: action, "animals": str(step.animals)}

    headers = [_TIME, _ACTION, Header("animals", "Animals", numeric=True), _WINDOW, _NOTE]
    for index, (group, steps) in enumerate(zip(sheet.design.groups, sheet.groups, strict=True)):
        title = Heading(f"Steps of {group_title(group, index)}", level=3)
        document += [title, simple_table(headers, (row(group, step) for step in steps))]
    return document


def _how_to_read(sheet: BenchSheet) -> str:
    steps = [step for own in sheet.groups for step in own]
    sentences = ["Record the actual times."]
    if any(step.is_predose for step in steps):
        sentences.append("What is taken at the time of a dose is taken just before it.")
    if any(step.window for step in steps):
        sentences.append(
            "A window is how early or late a sample may be: if all stay within theirs, "
            f"the study loses at most {figure(100 * (1 - EFFICIENCY))} % of its information."
        )
    else:
        sentences.append(
            "Windows need a design that identifies its parameters, "
            f"with at most {MOST_VISITS} samples."
        )
    if any(step.below_loq for step in steps):
        sentences.append(f"A sample noted {_LOW} is likely to be below the LOQ.")
    return " ".join(sentences)


def bench_document(session: Session, result: DesignResult, monitor: Monitor) -> Document:
    sheet = bench_sheet(session, result, monitor)
    groups: Document = [
        Heading(f"Groups of {result.name}", level=3),
        _groups_table(session, sheet),
        *_before_dosing(session, sheet),
    ]
    if action_count(sheet) > MOST_ACTIONS_LISTED:
        return [*groups, _how_to_read(sheet), *_by_group(session, sheet)]
    timetable = timetable_of(sheet, session.search.stagger_min)
    return [
        *groups,
        f"{_organisation(session, sheet, timetable)} {_how_to_read(sheet)}".strip(),
        *timetable_cautions(sheet, timetable),
        *_days(session, sheet, timetable.actions),
    ]
