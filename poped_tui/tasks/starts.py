"""When each animal starts, so that a few people can do all that is due. Times are in minutes."""

import heapq
import math
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

LONGEST_ROUND_MIN = 240  # from the first animal's start to the last one's
_BEARABLE_OVERTIME_MIN = 15  # no lab would call in another person to save less
_MOST_PEOPLE = 4
_CROWDED_STAGGER_MIN = 1  # where even that many cannot keep up


class Spell(NamedTuple):
    """A stretch of one person's time."""

    start: float
    end: float


class Workload(NamedTuple):
    """What one animal asks for, on its own clock."""

    spells: tuple[Spell, ...]
    leeway: float  # how much later it may start, and still be done by closing time


def _busy_minutes(workload: Workload) -> set[int]:
    spans = (range(math.floor(start), math.ceil(end)) for start, end in workload.spells)
    return {minute for span in spans for minute in span}


def _packed(workloads: Sequence[Workload], order: Iterable[int], people: int) -> list[int] | None:
    """Each animal in turn takes the first minute that leaves someone free for all it needs."""
    starts = [0] * len(workloads)
    at_work: Counter[int] = Counter()
    start = 0
    for animal in order:
        minutes = _busy_minutes(workloads[animal])
        while any(at_work[start + minute] == people for minute in minutes):
            start += 1
            if start > LONGEST_ROUND_MIN:
                return None
        at_work.update(start + minute for minute in minutes)
        starts[animal] = start
    return starts


def chosen_starts(workloads: Sequence[Workload]) -> list[int]:
    """For the fewest people who end about on time; if none do, for the fewest at all.

    The animals keep their order, unless it ends sooner to take those with least leeway first.
    """
    as_given = list(range(len(workloads)))
    urgent_first = sorted(as_given, key=lambda animal: workloads[animal].leeway)

    def overtime(starts: list[int]) -> float:
        late_by = (start - own.leeway for start, own in zip(starts, workloads, strict=True))
        return max(0, *late_by)

    too_late = []
    for people in range(1, _MOST_PEOPLE + 1):
        plans = (_packed(workloads, order, people) for order in (as_given, urgent_first))
        best = min(filter(None, plans), key=overtime, default=None)
        if best is None:
            continue
        if overtime(best) <= _BEARABLE_OVERTIME_MIN:
            return best
        too_late.append(best)
    if too_late:
        return too_late[0]
    return [turn * _CROWDED_STAGGER_MIN for turn in as_given]


def people_at_work(spells: Sequence[Spell]) -> list[int]:
    """How many are busy once each spell has begun. The spells are in order of their starts.

    >>> people_at_work([Spell(0, 5), Spell(2, 4), Spell(4, 6), Spell(6, 7)])
    [1, 2, 2, 1]
    """
    counts = []
    ends: list[float] = []
    for start, end in spells:
        while ends and ends[0] <= start:
            heapq.heappop(ends)
        heapq.heappush(ends, end)
        counts.append(len(ends))
    return counts
