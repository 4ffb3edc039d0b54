"""What is done to each animal, on its own clock, and the order in which the animals start."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import IntEnum, auto
from string import ascii_uppercase
from typing import NamedTuple

from engine.models.library.pk import INTRAVENOUS
from engine.study.design import tidy
from poped_tui.tasks.bench import BenchSheet, Step, instant
from poped_tui.tasks.bench_calendar import Calendar
from sessions.schema.tables import Group

# How long one person takes. Both are illustrative.
HANDLING_MIN = 2
TERMINAL_HANDLING_MIN = 5


class Task(IntEnum):
    """In the order that they are done to one animal at one instant."""

    SAMPLE = auto()
    END_INFUSION = auto()
    DOSE = auto()


@dataclass(frozen=True)
class Action:
    """One thing done to one animal."""

    animal: str
    group: int
    task: Task
    step: Step
    time: float  # on the animal's own clock, as the design has it
    tube: str = ""  # none for readings alone
    handling_min: int = HANDLING_MIN
    delay: float = 0.0  # of the animal's clock, by the stagger
    is_by_group: bool = False  # a dose that is given to one group after another

    @property
    def moment(self) -> float:
        """On the first animal's clock."""
        return self.time + self.delay


class Course(NamedTuple):
    """All that is done to one animal, in order."""

    actions: list[Action]
    leeway_min: float  # how much later it may start, and still be done by closing time

    @property
    def group(self) -> int:
        return self.actions[0].group


def group_letters(group: int) -> str:
    """
    >>> group_letters(0), group_letters(25), group_letters(26)
    ('A', 'Z', 'AA')
    """
    before, last = divmod(group, len(ascii_uppercase))
    return (group_letters(before - 1) if before else "") + ascii_uppercase[last]


def animal_name(group: int, number: int, animals: int) -> str:
    """The group's letter and a number. It sorts as text, and no spreadsheet takes it for a date.

    >>> animal_name(1, 3, animals=12)
    'B03'
    """
    return f"{group_letters(group)}{number:0{len(str(animals))}}"


def _leeway_min(calendar: Calendar | None, steps: list[Step]) -> float:
    """What the design itself puts outside the working hours does not count."""
    if calendar is None:
        return math.inf
    left = (calendar.minutes_until_closing(step.time) for step in steps)
    return min((minutes for minutes in left if minutes >= 0), default=math.inf)


def _steps_by_cohort(group: Group, steps: list[Step]) -> Iterator[list[Step]]:
    """A terminal group has a cohort for each sample; those that wait longest come first."""
    if group.sampling != "terminal":
        yield steps
        return
    for position, last in reversed(list(enumerate(steps))):
        if not last.dose:
            doses = [step for step in steps[:position] if step.dose]
            yield [*doses, last]


def _own_actions(animal: str, group: int, steps: list[Step]) -> Iterator[Action]:
    tubes = sum(bool(step.collected) for step in steps)
    taken = 0
    for step in steps:
        if not step.dose:
            taken += bool(step.collected)
            tube = f"{animal}-{taken:0{len(str(tubes))}}" if step.collected else ""
            yield Action(animal, group, Task.SAMPLE, step, step.time, tube)
            continue
        yield Action(animal, group, Task.DOSE, step, step.time)
        if step.dose.fixed_duration and step.dose.route in (INTRAVENOUS, None):
            end = tidy(step.time + step.dose.fixed_duration)
            yield Action(animal, group, Task.END_INFUSION, step, end)


def _ended_by_its_sample(actions: list[Action]) -> list[Action]:
    """A terminal sample takes longer, and ends any infusion."""
    last = next(at for at, action in enumerate(actions) if action.task is Task.SAMPLE)
    return [*actions[:last], replace(actions[last], handling_min=TERMINAL_HANDLING_MIN)]


def _courses_of_group(sheet: BenchSheet, index: int) -> Iterator[Course]:
    """Those with least leeway first."""
    group = sheet.design.groups[index]
    cohorts = sorted(
        _steps_by_cohort(group, sheet.groups[index]),
        key=lambda steps: _leeway_min(sheet.calendar, steps),
    )
    for position, steps in enumerate(cohorts):
        leeway = _leeway_min(sheet.calendar, steps)
        first = position * group.animals + 1
        for number in range(first, first + group.animals):
            animal = animal_name(index, number, len(cohorts) * group.animals)
            actions = list(_own_actions(animal, index, steps))
            actions.sort(key=lambda action: (instant(action.time), action.task))
            if group.sampling == "terminal":
                actions = _ended_by_its_sample(actions)
            if actions:
                yield Course(actions, leeway)


def courses_of(sheet: BenchSheet) -> list[Course]:
    """Every group is spread evenly over the round, so that none has a time of day to itself."""
    placed = []
    for index in range(len(sheet.groups)):
        own = list(_courses_of_group(sheet, index))
        placed += [((rank + 0.5) / len(own), course) for rank, course in enumerate(own)]
    return [course for _, course in sorted(placed, key=lambda entry: entry[0])]


def with_rotating_groups(courses: list[Course]) -> list[Course]:
    """Each turn of the groups begins with the next one: ABC BCA CAB.

    People who take every second or third animal then meet every group.
    """
    turns: list[list[Course]] = [[]]
    for course in courses:
        if any(other.group == course.group for other in turns[-1]):
            turns.append([])
        turns[-1].append(course)
    rotated = []
    for number, turn in enumerate(turns):
        first = number % len(turn)
        rotated += [*turn[first:], *turn[:first]]
    return rotated
