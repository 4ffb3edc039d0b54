"""The tables of a bench sheet that are filled in: each day's actions in clock order."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from poped_tui.display.bench_cautions import OUT_OF_HOURS
from poped_tui.display.bench_words import (
    animals_text,
    collected_text,
    dose_at_the_bench,
    leeway_text,
    measured_word,
    measured_words,
    reading_text,
)
from poped_tui.display.document import Document, Heading
from poped_tui.display.elapsed import elapsed_text
from poped_tui.display.study_words import way_in
from poped_tui.display.tables import Header, simple_table
from poped_tui.formatting import heading, inert
from poped_tui.tasks.bench import BenchSheet, Step, instant
from poped_tui.tasks.bench_calendar import Calendar
from poped_tui.tasks.courses import Action, Task, group_letters
from poped_tui.tasks.sharing import Rota
from sessions.english import listing
from sessions.schema.tables import Design, Dose, Group, Session

ACTION = Header("action", "Action", wraps=True)
TIME = Header("time", "Time")
WINDOW = Header("window", "Window")
NOTE = Header("note", "Note")
LOW = "low"
_CLOCK = Header("clock", "Clock")
_WHO = Header("who", "Who")
_ANIMAL = Header("animal", "Animal")
_ANIMALS = Header("animal", "Animals", wraps=True)
_ACTUAL = Header("actual", "Actual", is_blank=True)
_MOST_DAYS_IN_A_TABLE = 4

_Row = dict[str, str]


class _Day(NamedTuple):
    number: int
    actions: list[Action]
    rows: list[_Row]

    @property
    def is_by_group(self) -> bool:
        return all(action.is_by_group for action in self.actions)

    @property
    def routine(self) -> list[_Row]:
        """Its rows, less what tells it from any other day."""
        return [row | {TIME.id: ""} for row in self.rows]


def step_cells(session: Session, step: Step) -> _Row:
    low = LOW if step.below_loq else ""
    if step.below_loq and step.below_loq != step.measurements:
        low = f"{'+'.join(measured_words(session, step.below_loq))} {LOW}"
    return {
        TIME.id: elapsed_text(step.time, session.units.time),
        WINDOW.id: leeway_text(step, session.units.time),
        NOTE.id: low,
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


def visit_text(session: Session, group: Group, step: Step, tube: str = "") -> str:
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
    return visit_text(session, design.groups[action.group], action.step, action.tube)


def _is_dose_after_reading(earlier: Action, action: Action) -> bool:
    is_reading = earlier.task is Task.SAMPLE and not earlier.tube
    is_at_once = earlier.animal == action.animal and instant(earlier.time) == instant(action.time)
    return is_reading and is_at_once and action.task is Task.DOSE


def _actions_by_row(actions: list[Action], rota: Rota) -> list[list[Action]]:
    """A person's doses for a group share a row, as do an animal's reading and its dose."""
    rows: list[list[Action]] = []
    of_groups: dict[tuple[object, ...], list[Action]] = {}
    for action in actions:
        if action.is_by_group:
            key = (action.group, action.time, rota.get(action))
            if key not in of_groups:
                of_groups[key] = []
                rows.append(of_groups[key])
            of_groups[key].append(action)
        elif rows and _is_dose_after_reading(rows[-1][-1], action):
            rows[-1].append(action)
        else:
            rows.append([action])
    return rows


def _row(session: Session, sheet: BenchSheet, actions: list[Action], who: str) -> _Row:
    first = actions[0]
    texts = (
        _action_text(session, sheet.design, own) for own in actions if own.animal == first.animal
    )
    row = step_cells(session, first.step) | {
        _WHO.id: who,
        _ANIMAL.id: animals_text(sorted({action.animal for action in actions})),
        ACTION.id: ", then ".join(texts),
        TIME.id: elapsed_text(first.time, session.units.time),
    }
    notes = [row[NOTE.id]]
    if calendar := sheet.calendar:
        row[_CLOCK.id] = calendar.time_of_day(first.moment)
        if any(calendar.is_out_of_hours(action.moment) for action in actions):
            notes.append(OUT_OF_HOURS)
    return row | {NOTE.id: "\n".join(filter(None, notes))}


def _rows(session: Session, sheet: BenchSheet, actions: list[Action], rota: Rota) -> list[_Row]:
    is_shared = any(rota.get(action, 1) > 1 for action in actions)
    return [
        _row(session, sheet, own, who=str(rota.get(own[0], 1)) if is_shared else "")
        for own in _actions_by_row(actions, rota)
    ]


def _blanks(session: Session, actions: list[Action]) -> list[Header]:
    """For the time, and for each thing that is read on the spot."""
    names = dict.fromkeys(name for action in actions for name in action.step.readings)
    if len(names) == 1:
        return [_ACTUAL, Header("value", "Value", is_blank=True)]
    values = (
        Header(f"value {name}", f"Value of {measured_word(session, name)}", is_blank=True)
        for name in names
    )
    return [_ACTUAL, *values]


def _day_title(calendar: Calendar, day: int) -> str:
    """Where times are in days, it says which of them the day is: Day 29 is at 28 d."""
    remarks = []
    if calendar.counts_in_days and day > 1:
        remarks.append(f"{day - 1} d after the first dose")
    if calendar.is_day_off(day):
        remarks.append("not a working day")
    return heading("D" + calendar.day_text(day)[1:], "; ".join(remarks))


def _one_day(session: Session, calendar: Calendar, day: _Day) -> Document:
    animal = _ANIMALS if any(action.is_by_group for action in day.actions) else _ANIMAL
    headers = [_CLOCK, _WHO, animal, ACTION, TIME, WINDOW, NOTE, *_blanks(session, day.actions)]
    return [Heading(_day_title(calendar, day.number), level=3), simple_table(headers, day.rows)]


def _like_days(calendar: Calendar, days: list[_Day]) -> Document:
    """One table, with a column to fill in for each day."""
    numbers = [day.number for day in days]
    off = [calendar.weekday(number) for number in numbers if calendar.is_day_off(number)]
    remark = f"not a working day: {listing(off)}" if off else ""
    first, last = (calendar.day_text(number)[1:] for number in (numbers[0], numbers[-1]))
    title = heading(f"D{first} to d{last}", remark)
    blanks = [
        Header(f"day {number}", calendar.weekday(number) or f"Day {number}", is_blank=True)
        for number in numbers
    ]
    table = simple_table([_CLOCK, _WHO, _ANIMALS, ACTION, NOTE, *blanks], days[0].rows)
    return [Heading(title, level=3), table]


def _runs(days: list[_Day]) -> Iterator[list[_Day]]:
    """Days in a row on which the same groups get the same doses, and nothing else."""
    run: list[_Day] = []
    for day in days:
        is_next = bool(run) and day.number == run[-1].number + 1
        is_alike = is_next and day.is_by_group and run[0].is_by_group
        if run and not (is_alike and day.routine == run[0].routine):
            yield from _in_tables(run)
            run = []
        run.append(day)
    yield from _in_tables(run)


def _in_tables(run: list[_Day]) -> Iterator[list[_Day]]:
    for first in range(0, len(run), _MOST_DAYS_IN_A_TABLE):
        yield run[first : first + _MOST_DAYS_IN_A_TABLE]


def days_document(
    session: Session, sheet: BenchSheet, actions: list[Action], rota: Rota
) -> Document:
    calendar = sheet.calendar
    if calendar is None:
        headers = [TIME, _ANIMAL, ACTION, WINDOW, NOTE, *_blanks(session, actions)]
        table = simple_table(headers, _rows(session, sheet, actions, rota))
        return [Heading("Actions", level=3), table]
    days = []
    for number, of_the_day in groupby(actions, key=lambda action: calendar.day(action.moment)):
        own = list(of_the_day)
        days.append(_Day(number, own, _rows(session, sheet, own, rota)))
    document: Document = []
    for run in _runs(days):
        is_alone = len(run) == 1
        document += _one_day(session, calendar, run[0]) if is_alone else _like_days(calendar, run)
    return document
