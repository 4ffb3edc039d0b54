"""The stretches for which a person has an animal in hand. Times are in minutes."""

from typing import NamedTuple

from poped_tui.tasks.bench_calendar import Calendar
from poped_tui.tasks.courses import Action
from poped_tui.tasks.starts import Spell, people_at_work

DIGITS_OF_A_MINUTE = 4


class Handling(NamedTuple):
    """Actions on one animal that follow without a break, so that one person does them all."""

    actions: list[Action]
    spell: Spell
    people_at_work: int = 1  # once it has begun


def _spell(start: float, end: float) -> Spell:
    """Without the rounding errors that would make neighbours overlap."""
    return Spell(round(start, DIGITS_OF_A_MINUTE), round(end, DIGITS_OF_A_MINUTE))


def handlings_of(course: list[Action], calendar: Calendar) -> list[Handling]:
    handlings: list[Handling] = []
    for action in course:
        due = calendar.seconds_since_first_dose(action.time) / 60
        due += action.delay * calendar.minutes_per_unit
        spell = _spell(due, due + action.handling_min)
        if handlings and spell.start < handlings[-1].spell.end:
            earlier, (start, end), _ = handlings.pop()
            handlings.append(Handling([*earlier, action], _spell(start, end + action.handling_min)))
        else:
            handlings.append(Handling([action], spell))
    return handlings


def all_handlings(courses: list[list[Action]], calendar: Calendar) -> list[Handling]:
    """In clock order, and with the people counted."""
    handlings = [handling for course in courses for handling in handlings_of(course, calendar)]
    handlings.sort(key=lambda handling: handling.spell.start)
    counts = people_at_work([handling.spell for handling in handlings])
    return [
        handling._replace(people_at_work=count)
        for handling, count in zip(handlings, counts, strict=True)
    ]
