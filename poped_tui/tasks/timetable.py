"""Every animal's doses and samples on one clock, and who does them."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

from poped_tui.tasks.bench import BenchSheet, instant, plain_sheet
from poped_tui.tasks.bench_calendar import Calendar
from poped_tui.tasks.courses import Action, Course, courses_of
from poped_tui.tasks.starts import Spell, Workload, chosen_starts, people_for
from sessions.schema.tables import Design, Session

MOST_ACTIONS_LISTED = 2000
_DIGITS_OF_A_MINUTE = 4
_ROUND_START_MIN = 5


@dataclass(frozen=True)
class Timetable:
    actions: list[Action]  # in clock order
    starts_min: list[float]  # of the animals, in rising order; none without a clock

    @property
    def people(self) -> int:
        return max((action.person for action in self.actions), default=1)


@dataclass(frozen=True)
class Overtime:
    """What falls after closing time only because the animals start one after another."""

    actions: int
    minutes: int  # the most after closing
    earlier_start: str | None  # a time for the first dose that would end it, such as 07:35


class _Handling(NamedTuple):
    """Actions on one animal that follow without a break, so that one person does them all."""

    actions: list[Action]
    spell: Spell


def action_count(sheet: BenchSheet) -> int:
    """Of doses and visits, without listing them."""
    return sum(step.animals for steps in sheet.groups for step in steps)


def _spell(start: float, end: float) -> Spell:
    """Without the rounding errors that would make neighbours overlap."""
    return Spell(round(start, _DIGITS_OF_A_MINUTE), round(end, _DIGITS_OF_A_MINUTE))


def _handlings(course: Course, calendar: Calendar) -> list[_Handling]:
    handlings: list[_Handling] = []
    for action in course.actions:
        due = calendar.seconds_since_first_dose(action.time) / 60
        spell = _spell(due, due + action.handling_min)
        if handlings and spell.start < handlings[-1].spell.end:
            earlier, (start, end) = handlings.pop()
            handlings.append(_Handling([*earlier, action], Spell(start, end + action.handling_min)))
        else:
            handlings.append(_Handling([action], spell))
    return handlings


def _in_clock_order(actions: list[Action]) -> list[Action]:
    """At one moment, each animal's actions stay together and in their order."""
    return sorted(actions, key=lambda own: (instant(own.moment), own.delay))


def _staggered(courses: list[Course], calendar: Calendar, stagger_min: float | None) -> Timetable:
    by_animal = [_handlings(course, calendar) for course in courses]
    starts: list[float] = []
    if stagger_min is None:
        workloads = [
            Workload(tuple(handling.spell for handling in own), course.leeway_min)
            for own, course in zip(by_animal, courses, strict=True)
        ]
        starts += chosen_starts(workloads)
    else:
        starts += [turn * stagger_min for turn in range(len(courses))]
    placed = [
        (handling, start)
        for handlings, start in zip(by_animal, starts, strict=True)
        for handling in handlings
    ]
    spells = [_spell(own.spell.start + start, own.spell.end + start) for own, start in placed]
    actions = [
        replace(action, delay=start / calendar.minutes_per_unit, person=person)
        for (handling, start), person in zip(placed, people_for(spells), strict=True)
        for action in handling.actions
    ]
    return Timetable(_in_clock_order(actions), sorted(starts))


def timetable_of(sheet: BenchSheet, stagger_min: float | None) -> Timetable:
    """All of an animal's times move together, so each sample keeps its time after the dose.

    With no `stagger_min` the starts are chosen. With 0 all go together, and nobody is counted.
    """
    courses = courses_of(sheet)
    if sheet.calendar is None or stagger_min == 0:
        actions = [action for course in courses for action in course.actions]
        return Timetable(_in_clock_order(actions), starts_min=[])
    return _staggered(courses, sheet.calendar, stagger_min)


def overtime_in(timetable: Timetable, calendar: Calendar) -> Overtime | None:
    past_closing = [
        action.delay * calendar.minutes_per_unit - calendar.minutes_until_closing(action.time)
        for action in timetable.actions
        if calendar.is_out_of_hours(action.moment) and not calendar.is_out_of_hours(action.time)
    ]
    if not past_closing:
        return None
    minutes = math.ceil(round(max(past_closing), _DIGITS_OF_A_MINUTE))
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
