"""A design's schedule as a grid of groups by times, with the number of animals in each cell."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from engine.study.design import Arm, Arms
from poped_tui.display.charts.chart import marker
from poped_tui.display.elapsed import elapsed_text, short_elapsed_text
from poped_tui.display.study_words import named_treatment
from poped_tui.display.tables import Block, Column, Table
from poped_tui.display.totals import animals_text
from poped_tui.formatting import heading, time_text, times_in_prose
from poped_tui.tasks.bench_calendar import Calendar, calendar_of
from sessions.schema.tables import Design, Session
from sessions.translate.designs import arms_of
from sessions.units.conversion import HOURS
from sessions.units.labels import unit_labels

_NO_SAMPLE = "-"


@dataclass(frozen=True)
class ScheduleRow:
    """A group, or one of its lists of times where its measurements do not share them."""

    group: int | None  # None for the row of weekdays
    label: str
    animals: str  # in the whole group, on its first row
    cells: dict[float, str]  # by time


def _cell(arm: Arm, repeats: int) -> str:
    """A repeat costs a terminal group more animals; a serial one samples the same ones again."""
    if arm.terminal or repeats == 1:
        return str(arm.animals * repeats)
    return f"{arm.animals}×{repeats}"


def _measurements_by_times(arm: Arm) -> dict[tuple[float, ...], list[str]]:
    lists: dict[tuple[float, ...], list[str]] = {}
    for schedule in arm.schedules:
        if schedule.times:
            lists.setdefault(tuple(sorted(schedule.times)), []).extend(schedule.measurements)
    return lists or {(): []}


def schedule_rows(session: Session, design: Design) -> list[ScheduleRow]:
    rows = []
    arms = arms_of(session, design)
    for group, arm in enumerate(arms):
        doses = named_treatment(session, design.groups[group])
        lists = _measurements_by_times(arm)
        for position, (times, measurements) in enumerate(lists.items()):
            what = doses
            if 0 < len(measurements) < len(session.measure):
                names = "+".join(measurements)
                what = f"{names}, {doses}" if len(lists) > 1 else f"{doses}, {names} only"
            row = ScheduleRow(
                group,
                label=f"{marker(group)} {what}",
                animals=str(arm.animals_used) if position == 0 else "",
                cells={time: _cell(arm, repeats) for time, repeats in Counter(times).items()},
            )
            rows.append(row)
    return [*_weekday_row(calendar_of(session, arms), rows), *rows]


def _has_mixed_units(times: Iterable[float], unit: str | None) -> bool:
    """Whether decimals of the study's unit will not do, as for 5 min or for 0.125 d."""
    if unit and HOURS[unit] >= HOURS["d"]:
        return any(time % 1 for time in times)
    return any(time_text(time, unit) != time_text(time, None) for time in times)


def _weekday_row(calendar: Calendar | None, rows: list[ScheduleRow]) -> list[ScheduleRow]:
    """Only if the study has weekdays, and samples on several of its days."""
    if calendar is None or calendar.search.first_dose_on is None:
        return []
    days = {time: calendar.day(time) for row in rows for time in row.cells}
    if len(set(days.values())) < 2:
        return []
    cells = {time: calendar.weekday(day) for time, day in days.items()}
    return [ScheduleRow(group=None, label="  Weekday", animals="", cells=cells)]


def schedule_table(session: Session, rows: list[ScheduleRow], *, in_print: bool = False) -> Table:
    """Where decimals will not do for some times, each has its own unit."""
    unit = session.units.time
    times = sorted({time for row in rows for time in row.cells})
    has_own_units = _has_mixed_units(times, unit)
    written: Callable[[float, str | None], str] = time_text
    if has_own_units:
        written = elapsed_text if in_print else short_elapsed_text
    shared_unit = "" if has_own_units else unit_labels(session)["time"]
    columns = [
        Column(
            written(time, unit),
            [row.cells.get(time, _NO_SAMPLE) for row in rows],
            numeric=True,
            id=f"time.{time!r}",
        )
        for time in times
    ]
    animals = Column("In group", [row.animals for row in rows], numeric=True, id="animals")
    return Table(
        Column(heading("Animals at time", shared_unit), [row.label for row in rows], id="group"),
        [Block("", [*columns, animals])],
        turned_header=heading("Time", shared_unit),
    )


def _who_is_sampled(arms: Arms) -> str:
    terminal = [marker(group) for group, arm in enumerate(arms) if arm.terminal]
    if len(terminal) == len(arms):
        return "Each animal is sampled once."
    if len(terminal) > 4:
        return f"Animals are sampled once in {len(terminal)} groups, and at every time in the rest."
    if terminal:
        return f"Animals of {' '.join(terminal)} are sampled once; the others at every time."
    if any(len(set(arm.visit_times)) < len(arm.visit_times) for arm in arms):
        return "Each animal gives every sample of its group; ×2 is two at one time."
    return "Each animal gives every sample of its group."


def _day_of_the_last_sample(session: Session, arms: Arms) -> str:
    """Such as `28 d is Day 29.`, since the bench sheet counts the first dose's day as 1."""
    calendar = calendar_of(session, arms)
    last = max((time for arm in arms for time in arm.visit_times), default=0)
    if calendar is None or not calendar.counts_in_days or calendar.day(last) <= 1:
        return ""
    return f"{elapsed_text(last, session.units.time)} is Day {calendar.day(last)}."


def schedule_explanation(session: Session, design: Design) -> str:
    arms = arms_of(session, design)
    return f"{_who_is_sampled(arms)} {_day_of_the_last_sample(session, arms)}".strip()


def schedule_sentence(session: Session, design: Design) -> str | None:
    """For one group with one list of different times, where a grid would say no more."""
    arm, *other_arms = arms_of(session, design)
    times, *other_lists = _measurements_by_times(arm)
    if other_arms or other_lists or not times or len(set(times)) < len(times):
        return None
    row, *other_rows = schedule_rows(session, design)
    if other_rows:  # it has weekdays
        return None
    animals = animals_text(session, arm.animals)
    sampled = "for each of" if arm.terminal else "sampled at"
    unit = session.units.time
    when = times_in_prose(times, unit)
    if _has_mixed_units(times, unit):
        when = ", ".join(elapsed_text(time, unit) for time in times)
    return f"{row.label}; {animals} {sampled} {when}."
