"""Schedules in the words of a protocol: `daily`, `twice daily`, `Mon Thu for 3 weeks`."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

from engine import capacity
from engine.study.design import tidy
from sessions.english import counted, listing
from sessions.faults import BadValue, Key
from sessions.schema.calendar import WEEKDAYS, weekday_named, weekday_number
from sessions.units.conversion import HOURS

_DAY = 24.0  # hours
_WEEK = 7 * _DAY
_COUNTS = "one two three four five six seven eight nine ten eleven twelve".split()  # noqa: SIM905
_SPAN = re.compile(r"(?P<rhythm>.*?),?\s+for\s+(?P<count>\w+?)\s*(?P<unit>d|days?|wks?|weeks?)")
_ON_AND_OFF = re.compile(r"(\w+?) ?(?:d|days?)? ?on[ ,/-]*(?:and )?(\w+?) ?(?:d|days?)? ?off")
_LONGEST_CYCLE_DAYS = 366
_SLACK = 1e-9  # of a period
# The hours of the turns within a period, and that period.
_RHYTHMS = {
    ("daily", "once daily", "once a day", "every day", "qd"): ((0,), _DAY),
    ("twice daily", "twice a day", "bid"): ((0,), _DAY / 2),
    ("three times daily", "three times a day", "tid"): ((0,), _DAY / 3),
    ("every other day", "qod"): ((0,), 2 * _DAY),
    ("weekly", "once weekly", "once a week", "every week"): ((0,), _WEEK),
    ("twice weekly", "twice a week"): ((0, 3 * _DAY), _WEEK),
    ("three times weekly", "three times a week"): ((0, 2 * _DAY, 4 * _DAY), _WEEK),
}


@dataclass(frozen=True)
class Series:
    """Evenly spaced times, in the study's unit."""

    first: float
    every: float
    count: int


@dataclass(frozen=True)
class Schedule:
    series: tuple[Series, ...]
    first_day: str | None = None  # the day at time 0, if it names weekdays

    @property
    def times(self) -> list[float]:
        return sorted(
            tidy(own.first + turn * own.every) for own in self.series for turn in range(own.count)
        )


def count_named(word: str) -> int | None:
    """
    >>> count_named("9"), count_named("Three"), count_named("mice")
    (9, 3, None)
    """
    if word.isdecimal() and len(word) < 10:
        return int(word)
    return _COUNTS.index(word.lower()) + 1 if word.lower() in _COUNTS else None


def weekdays_in(text: str) -> list[str] | None:
    """In the order given; None if the text holds anything else.

    >>> weekdays_in("Mon, Thursday"), weekdays_in("fri to mon"), weekdays_in("Mon 3")
    (['Mon', 'Thu'], ['Fri', 'Sat', 'Sun', 'Mon'], None)
    """
    text = re.sub(r"\bweekdays\b", "mon-fri", text.lower())
    days: list[str] = []
    for word in re.split(r"[\s,;/]+", re.sub(r"\s*(?:\bto\b|[-–])\s*", "-", text).strip()):
        if word in ("", "and"):
            continue
        first, dash, last = word.partition("-")
        start = weekday_named(first)
        end = weekday_named(last) if dash else start
        if start is None or end is None:
            return None
        length = (weekday_number(end) - weekday_number(start)) % 7 + 1
        days += [WEEKDAYS[(weekday_number(start) + step) % 7] for step in range(length)]
    return list(dict.fromkeys(days)) or None


def _span_in_hours(found: re.Match[str]) -> float:
    count = count_named(found["count"])
    if not count:
        raise BadValue("", "say for how long, like for 5 days or for 3 weeks")
    return count * (_DAY if found["unit"].startswith("d") else _WEEK)


def _on_and_off(rhythm: str) -> tuple[tuple[float, ...], float] | None:
    """The hours of the turns and their period, for days with and days without.

    >>> _on_and_off("2 days on, 5 days off")
    ((0.0, 24.0), 168.0)
    """
    found = _ON_AND_OFF.fullmatch(rhythm)
    on, off = map(count_named, found.groups()) if found else (None, None)
    if not on or off is None or on + off > _LONGEST_CYCLE_DAYS:
        return None
    return tuple(day * _DAY for day in range(on)), (on + off) * _DAY


def read_schedule(
    text: str, unit: str | None, first_day: str | None, span: float, *, closes: bool = False
) -> Schedule | None:
    """None if the text is not in these words. With no `for`, it stops short of `span`.

    One that `closes` has a turn that falls on its very end too, as the last reading of a study.
    Time 0 is on `first_day`, or without one on the first weekday named.

    >>> read_schedule("Mon Thu for 2 weeks", "d", None, 0).times
    [0.0, 3.0, 7.0, 10.0]
    """
    words = " ".join(text.lower().split())
    limited = _SPAN.fullmatch(words)
    rhythm = limited["rhythm"] if limited else words
    known = [own for names, own in _RHYTHMS.items() if rhythm in names]
    turns: tuple[float, ...]
    if known:
        turns, period = known[0]
        first_day = None
    elif cycle := _on_and_off(rhythm):
        turns, period = cycle
        first_day = None
    elif days := weekdays_in(rhythm):
        first_day = first_day or days[0]
        start = weekday_number(first_day)
        turns = tuple(sorted((weekday_number(day) - start) % 7 * _DAY for day in days))
        period = _WEEK
    else:
        return None
    if unit is None:
        raise BadValue(f"{rhythm} needs a unit of time", ("give ", Key("units", "time")))
    hours = _span_in_hours(limited) if limited else span * HOURS[unit]
    slack = _SLACK if closes else -_SLACK
    counts = {turn: math.ceil((hours - turn) / period + slack) for turn in turns}
    if sum(counts.values()) > capacity.SAMPLES_PER_LIST:
        raise BadValue(f"that is over {capacity.SAMPLES_PER_LIST:,} times", "shorten it")
    series = tuple(
        Series(turn / HOURS[unit], period / HOURS[unit], count)
        for turn, count in counts.items()
        if count > 0
    )
    if sum(own.count for own in series) < 2 and not (limited and series):
        examples = listing([f"{rhythm} for 5 days", f"{rhythm} for 3 weeks"], "or")
        raise BadValue("", f"say for how long, like {examples}")
    return Schedule(series, first_day)


def weekly_words(times: Sequence[float], unit: str | None, first_day: str | None) -> str:
    """What `read_schedule` reads as just these times, from 0 on; empty if they are not weekly.

    >>> weekly_words([0, 1, 7, 8], "d", None), weekly_words([0, 3, 7], "d", "Mon")
    ('2 on 5 off for 2 weeks', 'Mon Thu for 8 days')
    """
    if unit is None or min(times) != 0 or len(times) > capacity.SAMPLES_PER_LIST:
        return ""
    days = sorted(round(time * HOURS[unit] / _DAY, 9) for time in times)
    if any(day % 1 for day in days):
        return ""
    turns = sorted({int(day) % 7 for day in days})
    if turns == list(range(len(turns))):
        rhythm = f"{len(turns)} on {7 - len(turns)} off"
    elif first_day:
        rhythm = " ".join(WEEKDAYS[(weekday_number(first_day) + turn) % 7] for turn in turns)
    else:
        return ""
    length = int(days[-1]) + 1
    weeks = math.ceil(length / 7)
    for span, words in ((7 * weeks, counted(weeks, "week")), (length, counted(length, "day"))):
        if days == [
            day for turn in range(weeks) for own in turns if (day := 7 * turn + own) < span
        ]:
            return f"{rhythm} for {words}"
    return ""
