"""What would trouble the people who follow a timetable."""

from collections.abc import Iterator
from itertools import groupby

from poped_tui.display.bench_words import first_few, minutes_early_allowed
from poped_tui.display.document import Caution
from poped_tui.display.elapsed import elapsed_text
from poped_tui.tasks.bench import BenchSheet
from poped_tui.tasks.bench_calendar import Calendar
from poped_tui.tasks.courses import Action, Task
from poped_tui.tasks.handlings import DIGITS_OF_A_MINUTE
from poped_tui.tasks.sharing import BEARABLE_UNEVENNESS, Rota, unevenness
from poped_tui.tasks.starts import LONGEST_ROUND_MIN
from poped_tui.tasks.timetable import (
    Overtime,
    Timetable,
    minutes_past_closing,
    overtime_in,
    timetable_of,
)
from sessions.english import counted, listing
from sessions.schema.tables import Session

OUT_OF_HOURS = "overtime"
_MOST_NAMED = 4
_LEAST_BREAK_MIN = 45  # for which a helper can go away


def _noun(action: Action) -> str:
    if action.task is Task.SAMPLE:
        return "sample" if action.tube else "reading"
    return "dose" if action.task is Task.DOSE else "infusion end"


def _tally(actions: list[Action]) -> str:
    """Such as `2 doses and 1 sample`."""
    by_noun = groupby(sorted(map(_noun, actions)))
    return listing(counted(len(list(own)), noun) for noun, own in by_noun)


def _when_help_is_needed(calendar: Calendar, timetable: Timetable) -> str:
    """Such as `day 1 08:00 to 08:45, 10:00 to 10:20; day 2 08:00 to 08:10`."""
    periods: list[tuple[float, float]] = []
    for handling in timetable.handlings:
        if handling.people_at_work == 1:
            continue
        start = handling.actions[0].moment
        end = start + (handling.spell.end - handling.spell.start) / calendar.minutes_per_unit
        if periods and (start - periods[-1][1]) * calendar.minutes_per_unit < _LEAST_BREAK_MIN:
            start, end_so_far = periods.pop()
            end = max(end, end_so_far)
        periods.append((start, end))
    days = []
    for day, own in groupby(periods, key=lambda period: calendar.day(period[0])):
        spans = (" to ".join(map(calendar.time_of_day, period)) for period in own)
        days.append(f"{calendar.day_text(day)} {', '.join(spans)}")
    return "; ".join(first_few(days, _MOST_NAMED))


def _people_caution(sheet: BenchSheet, calendar: Calendar, timetable: Timetable) -> Caution:
    when = _when_help_is_needed(calendar, timetable)
    text = f"{timetable.people} people are needed. One alone is not enough on {when}."
    if calendar.search.stagger_min is not None:
        fewest = timetable_of(sheet, stagger_min=None).people
        if fewest < timetable.people:
            text += f" With the stagger left automatic, {fewest} would do."
    return Caution(text)


def _overtime_remedy(
    unit: str, calendar: Calendar, timetable: Timetable, overtime: Overtime
) -> str:
    if overtime.earlier_start:
        return f"give the first dose at {overtime.earlier_start}"
    is_covered = all(
        round(minutes, DIGITS_OF_A_MINUTE) <= minutes_early_allowed(action.step, unit)
        for action, minutes in minutes_past_closing(timetable, calendar)
    )
    if is_covered:
        windows = "its window lets it" if overtime.actions == 1 else "their windows let them"
        return f"{windows} be taken by then"
    return f"start {overtime.minutes} min early, or move the day's last time earlier"


def _hours_caution(
    unit: str, calendar: Calendar, timetable: Timetable, late: list[Action]
) -> Caution:
    first = calendar.day_and_time(late[0].moment)
    text = f"Outside working hours ({OUT_OF_HOURS}): {_tally(late)}, first on {first}."
    if overtime := overtime_in(timetable, calendar):
        remedy = _overtime_remedy(unit, calendar, timetable, overtime)
        steps = counted(overtime.actions, "step")
        text += f" The stagger takes {steps} up to {overtime.minutes} min past closing; {remedy}."
    return Caution(text)


def rota_cautions(rota: Rota) -> Iterator[Caution]:
    if unevenness(rota) > BEARABLE_UNEVENNESS:
        yield Caution(
            "The clock leaves one person with far more of one group than of another, so their "
            "technique could pass for a difference between the groups. Try another stagger."
        )


def timetable_cautions(
    session: Session, sheet: BenchSheet, timetable: Timetable
) -> Iterator[Caution]:
    calendar = sheet.calendar
    actions = timetable.actions
    unit = session.units.time
    if calendar is None or unit is None:
        return
    if timetable.people > 1:
        yield _people_caution(sheet, calendar, timetable)
    if late := [action for action in actions if calendar.is_out_of_hours(action.moment)]:
        yield _hours_caution(unit, calendar, timetable, late)
    if off := [action for action in actions if calendar.is_day_off(calendar.day(action.moment))]:
        days = dict.fromkeys(calendar.day_text(calendar.day(action.moment)) for action in off)
        named = "; ".join(first_few(list(days), _MOST_NAMED))
        yield Caution(f"Not on a working day: {_tally(off)} ({named}).")
    round_min = max(timetable.starts_min, default=0)
    if round_min > LONGEST_ROUND_MIN:
        yield Caution(
            f"The last animal starts {elapsed_text(round_min / 60, 'h')} after the first. "
            "Share the animals between several teams or days."
        )
