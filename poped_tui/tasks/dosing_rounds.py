"""On days with nothing but doses, one group after another, which saves changing cage and syringe.

The animals only exchange their places in the round, so it takes the same time and people.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from engine.search.windows import WIDEST_SHARE
from poped_tui.tasks.bench import instant
from poped_tui.tasks.bench_calendar import Calendar
from poped_tui.tasks.courses import Action, Task

_SHARE_OF_THE_INTERVAL = 0.25


class _LooseDose(NamedTuple):
    """One that need not keep to its animal's own clock."""

    animal: int
    position: int  # in the animal's course
    leeway: float  # how far it may move


def _loose_doses(animal: int, course: list[Action], calendar: Calendar) -> Iterator[_LooseDose]:
    """Never the first, which sets the animal's clock, nor the last before a tube is filled."""
    busy_days = {calendar.day(own.moment) for own in course if own.task is not Task.DOSE}
    first = next((at for at, own in enumerate(course) if own.task is Task.DOSE), len(course))
    next_sample = math.inf
    times_a_tube = False
    for position in reversed(range(first + 1, len(course))):
        action = course[position]
        if action.task is Task.SAMPLE:
            next_sample = action.time
            times_a_tube = times_a_tube or bool(action.tube)
        if action.task is not Task.DOSE:
            continue
        is_infusion = action.step.dose and action.step.dose.fixed_duration
        is_bound = times_a_tube or is_infusion or calendar.day(action.moment) in busy_days
        times_a_tube = False
        before, _, *after = course[position - 1 : position + 2]
        interval = min(abs(own.time - action.time) for own in (before, *after))
        leeway = min(_SHARE_OF_THE_INTERVAL * interval, WIDEST_SHARE * (next_sample - action.time))
        if leeway and not is_bound:
            yield _LooseDose(animal, position, leeway)


def _group_by_group(doses: list[Action]) -> list[Action]:
    """The same doses in the same order, each with its new place in the round."""
    in_turn = sorted(range(len(doses)), key=lambda at: (doses[at].group, doses[at].animal))
    delays = dict(zip(in_turn, sorted(dose.delay for dose in doses), strict=True))
    return [replace(dose, delay=delays[at], is_by_group=True) for at, dose in enumerate(doses)]


def with_dosing_rounds(courses: list[list[Action]], calendar: Calendar) -> list[list[Action]]:
    """Each animal's actions. A round stays as it is if a dose in it would move too far."""
    rounds = defaultdict(list)
    for animal, course in enumerate(courses):
        for loose in _loose_doses(animal, course, calendar):
            rounds[instant(course[loose.position].time)].append(loose)
    changed = [list(course) for course in courses]
    for members in rounds.values():
        doses = [courses[own.animal][own.position] for own in members]
        moves = list(zip(members, doses, _group_by_group(doses), strict=True))
        if all(abs(new.delay - old.delay) <= own.leeway for own, old, new in moves):
            for own, _, new in moves:
                changed[own.animal][own.position] = new
    return changed
