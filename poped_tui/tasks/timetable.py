"""Every animal's doses and samples on one clock, and how many people they take."""

import math
from dataclasses import dataclass, replace

from poped_tui.tasks.bench import BenchSheet, instant, plain_sheet
from poped_tui.tasks.bench_calendar import Calendar
from poped_tui.tasks.courses import Action, Course, courses_of, with_rotating_groups
from poped_tui.tasks.dosing_rounds import with_dosing_rounds
from poped_tui.tasks.handlings import DIGITS_OF_A_MINUTE, Handling, all_handlings, handlings_of
from poped_tui.tasks.sharing import rota_of, unevenness
from poped_tui.tasks.starts import Workload, chosen_starts
from sessions.schema.tables import Design, Session

MOST_ACTIONS_LISTED = 2000
_ROUND_START_MIN = 5


@dataclass(frozen=True)
class Timetable:
    actions: list[Action]  # in clock order
    starts_min: list[float]  # of the animals, in rising order; none without a stagger
    handlings: list[Handling]  # in clock order; none without a stagger

    @property
    def people(self) -> int:
        return max((handling.people_at_work for handling in self.handlings), default=1)


@dataclass(frozen=True)
class Overtime:
    """What falls after closing time only because the animals start one after another."""

    actions: int
    minutes: int  # the most after closing
    earlier_start: str | None  # a time for the first dose that would end it, such as 07:35


def action_count(sheet: BenchSheet) -> int:
    """Of doses and visits, without listing them."""
    return sum(step.animals for steps in sheet.groups for step in steps)


def _in_clock_order(courses: list[list[Action]]) -> list[Action]:
    """At one moment, each animal's actions stay together and in their order."""
    actions = (action for course in courses for action in course)
    return sorted(actions, key=lambda own: (instant(own.moment), own.delay))


def _staggered(courses: list[Course], starts_min: list[float], calendar: Calendar) -> Timetable:
    delayed = [
        [replace(action, delay=start / calendar.minutes_per_unit) for action in course.actions]
        for course, start in zip(courses, starts_min, strict=True)
    ]
    delayed = with_dosing_rounds(delayed, calendar)
    return Timetable(_in_clock_order(delayed), sorted(starts_min), all_handlings(delayed, calendar))


def _with_chosen_starts(courses: list[Course], calendar: Calendar) -> Timetable:
    workloads = []
    for course in courses:
        spells = (handling.spell for handling in handlings_of(course.actions, calendar))
        workloads.append(Workload(tuple(spells), course.leeway_min))
    return _staggered(courses, [*chosen_starts(workloads)], calendar)


def _evenly_staggered(courses: list[Course], stagger_min: float, calendar: Calendar) -> Timetable:
    """Where animals overlap, people must alternate, and could fall into step with the groups."""
    starts_min = [turn * stagger_min for turn in range(len(courses))]
    plain = _staggered(courses, starts_min, calendar)
    if plain.people == 1 or len(plain.actions) > MOST_ACTIONS_LISTED:
        return plain
    rotated = _staggered(with_rotating_groups(courses), starts_min, calendar)
    return min(
        plain, rotated, key=lambda own: (own.people, unevenness(rota_of(own.handlings, calendar)))
    )


def timetable_of(sheet: BenchSheet, stagger_min: float | None) -> Timetable:
    """An animal's times move together, so each sample keeps its time after the dose.

    With no `stagger_min` the starts are chosen. With 0 all go together, and nobody is counted.
    """
    courses = courses_of(sheet)
    if sheet.calendar and stagger_min is None:
        return _with_chosen_starts(courses, sheet.calendar)
    if sheet.calendar and stagger_min:
        return _evenly_staggered(courses, stagger_min, sheet.calendar)
    together = [course.actions for course in courses]
    if sheet.calendar:
        together = with_dosing_rounds(together, sheet.calendar)
    return Timetable(_in_clock_order(together), starts_min=[], handlings=[])


def minutes_past_closing(timetable: Timetable, calendar: Calendar) -> list[tuple[Action, float]]:
    """Of each action that is late only because of the stagger."""
    return [
        (own, own.delay * calendar.minutes_per_unit - calendar.minutes_until_closing(own.time))
        for own in timetable.actions
        if calendar.is_out_of_hours(own.moment) and not calendar.is_out_of_hours(own.time)
    ]


def overtime_in(timetable: Timetable, calendar: Calendar) -> Overtime | None:
    past_closing = [minutes for _, minutes in minutes_past_closing(timetable, calendar)]
    if not past_closing:
        return None
    minutes = math.ceil(round(max(past_closing), DIGITS_OF_A_MINUTE))
    sooner = _ROUND_START_MIN * math.ceil(minutes / _ROUND_START_MIN) / calendar.minutes_per_unit
    in_hours = (own for own in timetable.actions if not calendar.is_out_of_hours(own.time))
    earlier_start = None
    if not any(calendar.is_out_of_hours(action.moment - sooner) for action in in_hours):
        earlier_start = calendar.time_of_day(calendar.first_dose - sooner)
    return Overtime(len(past_closing), minutes, earlier_start)


def overtime_of(session: Session, design: Design) -> Overtime | None:
    """As the design's bench sheet has it. It takes no predictions."""
    if session.search.working_hours is None:
        return None
    sheet = plain_sheet(session, design)
    if sheet.calendar is None or action_count(sheet) > MOST_ACTIONS_LISTED:
        return None
    return overtime_in(timetable_of(sheet, session.search.stagger_min), sheet.calendar)
