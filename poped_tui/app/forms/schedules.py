"""Doses and times that are typed as a schedule, such as `twice daily`."""

from sessions.schema.tables import GroupAt, Session
from sessions.units.schedules import Schedule, read_schedule


def _last_sample(session: Session, at: GroupAt) -> float:
    lists = session.designs[at.design].groups[at.group].time_lists
    return max((time for own in lists for time in own), default=0.0)


def _read(session: Session, text: str, span: float, *, closes: bool) -> Schedule | None:
    first_day = session.search.first_dose_on
    return read_schedule(text, session.units.time, first_day, span, closes=closes)


def sampling_schedule(session: Session, at: GroupAt, text: str) -> Schedule | None:
    """It includes its end, which is the group's last sample unless it says for how long."""
    return _read(session, text, _last_sample(session, at), closes=True)


def dosing_schedule(session: Session, at: GroupAt, text: str, start: float) -> Schedule | None:
    """Unless it says for how long, it runs from `start` until before the group's last sample."""
    return _read(session, text, _last_sample(session, at) - start, closes=False)
