"""Who does what, so that a person's technique is not mistaken for a difference between groups."""

from collections import Counter, defaultdict
from itertools import groupby

from poped_tui.tasks.bench import instant
from poped_tui.tasks.bench_calendar import Calendar
from poped_tui.tasks.courses import Action, Task
from poped_tui.tasks.handlings import Handling

Rota = dict[Action, int]  # people are counted from 1; it leaves out the days of one person
BEARABLE_UNEVENNESS = 0.4  # two of three animals against one of three is still within it


class _Planner:
    """Hands out the handlings in clock order, each to someone who is free."""

    def __init__(self) -> None:
        self._busy_until: dict[int, float] = {}
        self._keepers: dict[str, int] = {}  # of each animal, today
        self._of_step: Counter[tuple[int, int, float]] = Counter()
        self._of_group: Counter[tuple[int, int]] = Counter()

    def _reluctance(self, handling: Handling, person: int) -> tuple[int, int, int]:
        first = handling.actions[0]
        is_stranger = self._keepers.get(first.animal, person) != person
        of_step = self._of_step[person, first.group, instant(first.time)]
        return is_stranger, of_step, self._of_group[person, first.group]

    def _regret(self, handling: Handling, free: list[int]) -> list[int]:
        """What is lost if its first choice is taken."""
        best, *others = sorted(self._reluctance(handling, person) for person in free)
        second = others[0] if others else best
        return [worse - better for worse, better in zip(second, best, strict=True)]

    def _give(self, handling: Handling, free: list[int]) -> int:
        person = min(free, key=lambda person: self._reluctance(handling, person))
        first = handling.actions[0]
        self._busy_until[person] = handling.spell.end
        self._keepers.setdefault(first.animal, person)
        self._of_step[person, first.group, instant(first.time)] += 1
        self._of_group[person, first.group] += 1
        return person

    def day(self, handlings: list[Handling]) -> Rota:
        """All who are needed at some time of the day share the whole of it."""
        crew = range(1, max(handling.people_at_work for handling in handlings) + 1)
        if len(crew) == 1:
            self._busy_until[1] = handlings[-1].spell.end
            return {}
        self._keepers.clear()
        rota: Rota = {}
        for start, together in groupby(handlings, key=lambda handling: handling.spell.start):
            free = [person for person in crew if self._busy_until.get(person, start) <= start]
            waiting = list(together)
            while waiting:
                handling = max(waiting, key=lambda own: self._regret(own, free))
                person = self._give(handling, free)
                waiting.remove(handling)
                free.remove(person)
                rota |= dict.fromkeys(handling.actions, person)
        return rota


def rota_of(handlings: list[Handling], calendar: Calendar) -> Rota:
    """An animal stays with one person through a day where the clock allows it."""
    planner = _Planner()
    rota: Rota = {}
    for _, own in groupby(handlings, lambda own: calendar.day(own.actions[0].moment)):
        rota |= planner.day(list(own))
    return rota


def unevenness(rota: Rota) -> float:
    """The most by which one person's shares of two groups' samples differ, from 0 to 1.

    Groups with too few animals to go round are not judged.
    """
    samples = defaultdict(list)
    for action in rota:
        if action.task is Task.SAMPLE:
            samples[action.group].append(action)
    people = set(rota.values())
    groups = [own for own in samples.values() if len({one.animal for one in own}) >= len(people)]

    def spread(person: int) -> float:
        shares = [sum(rota[action] == person for action in own) / len(own) for own in groups]
        return max(shares, default=0) - min(shares, default=0)

    return max(map(spread, people), default=0)
