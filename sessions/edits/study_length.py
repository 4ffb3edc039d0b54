"""A study has one length: the times that a search may choose, or must keep, follow it."""

import math

from engine import capacity
from engine.study.design import tidy
from sessions.schema.tables import Data, Session, TimeGrid
from sessions.units.conversion import HOURS

_HOURS_IN_A_DAY = 24
_MOST_ADDED = 12


def offer_later_times(data: Data, session: Session, previous: Session) -> None:
    """Up to a new latest time, or to a sample that is newly planned beyond the possible times."""
    offered = session.search.times
    if not offered or offered != previous.search.times:
        return
    wanted = _planned_times(session) - _planned_times(previous)
    if session.search.until and session.search.until != previous.search.until:
        wanted.add(session.search.until)
    end = last_offered(offered)
    later = {time for time in wanted if time > end}
    if not later:
        return
    if not isinstance(offered, TimeGrid):
        between = _continuation(offered, max(later), session.units.time)
        data["search"]["times"] = sorted({*offered, *between, *later})
    elif (max(later) - offered.first) / offered.step < capacity.GRID_POINTS - 1:
        data["search"]["times"]["to"] = max(later)


def drop_kept_times_after_the_end(data: Data, session: Session, previous: Session) -> None:
    until = session.search.until
    if until and until != previous.search.until and session.search.keep:
        data["search"]["keep"] = [time for time in session.search.keep if time <= until]


def last_offered(times: TimeGrid | tuple[float, ...]) -> float:
    return times.to if isinstance(times, TimeGrid) else max(times)


def _planned_times(session: Session) -> set[float]:
    times: set[float] = set()
    for design in session.planned:
        for group in design.groups:
            times.update(*group.time_lists)
    return times


def _continuation(times: tuple[float, ...], until: float, unit: str | None) -> list[float]:
    """In steps like the last; from the second day on they are whole days.

    >>> _continuation((28, 35, 42), 60, "d"), _continuation((8, 24), 96, "h")
    ([49.0, 56.0], [48.0, 72.0])
    """
    *_, before, last = sorted({-1.0, 0.0, *times})
    step = last - before
    if unit and last >= (day := _HOURS_IN_A_DAY / HOURS[unit]):
        step = day * math.ceil(tidy(step / day))
    step *= math.ceil((until - last) / step / _MOST_ADDED)
    steps = math.ceil(tidy((until - last) / step))
    return [tidy(last + index * step) for index in range(1, steps)]
