"""A study's times as days and times of day."""

import math
from dataclasses import dataclass
from datetime import date, timedelta

from engine.study.design import Arms, first_dose_time
from poped_tui.formatting import whole_seconds
from sessions.schema.calendar import WEEKDAYS, date_of, weekday_number
from sessions.schema.field_types import clock_hours
from sessions.schema.tables import Search, Session
from sessions.translate.limits import USUAL_FIRST_DOSE_AT
from sessions.units.conversion import HOURS

_DAY = 86_400  # seconds


def _seconds_of(clock: str) -> int:
    return round(3600 * clock_hours(clock))


@dataclass(frozen=True)
class Calendar:
    """Day 1 is that of the first dose."""

    search: Search
    seconds_per_unit: float
    first_dose: float  # in the study's time

    @property
    def minutes_per_unit(self) -> float:
        return self.seconds_per_unit / 60

    @property
    def counts_in_days(self) -> bool:
        """Whether the study's times are written in days."""
        return self.seconds_per_unit >= _DAY

    def seconds_since_first_dose(self, time: float) -> int:
        seconds = (time - self.first_dose) * self.seconds_per_unit
        return whole_seconds(seconds, self.seconds_per_unit)

    def _seconds(self, time: float) -> int:
        """Since the midnight that begins day 1."""
        start = _seconds_of(self.search.first_dose_at or USUAL_FIRST_DOSE_AT)
        return start + self.seconds_since_first_dose(time)

    def day(self, time: float) -> int:
        return self._seconds(time) // _DAY + 1

    def time_of_day(self, time: float) -> str:
        """As `14:30`, with seconds only where there are some."""
        minutes, seconds = divmod(self._seconds(time) % _DAY, 60)
        hours, minutes = divmod(minutes, 60)
        return f"{hours:02}:{minutes:02}:{seconds:02}".removesuffix(":00")

    def weekday(self, day: int) -> str:
        if self.search.first_dose_on is None:
            return ""
        return WEEKDAYS[(weekday_number(self.search.first_dose_on) + day - 1) % len(WEEKDAYS)]

    def _date(self, day: int) -> str:
        first = date_of(self.search.first_dose_on) if self.search.first_dose_on else None
        if first is None or not 1 <= first.toordinal() + day - 1 <= date.max.toordinal():
            return ""
        return (first + timedelta(days=day - 1)).isoformat()

    def day_text(self, day: int) -> str:
        """As `day 2`, `day 2, Wed` or `day 2, Wed 2027-03-10`."""
        named = f"{self.weekday(day)} {self._date(day)}".strip()
        return f"day {day}, {named}" if named else f"day {day}"

    def day_and_time(self, time: float) -> str:
        return f"{self.day_text(self.day(time))} {self.time_of_day(time)}"

    def is_day_off(self, day: int) -> bool:
        working = self.search.working_days
        weekday = self.weekday(day)
        return working is not None and bool(weekday) and weekday not in working

    def _short_of_days_off(self, time: float, end: float) -> float:
        """`end`, or else the same time of day as `time` on the last working day towards it."""
        day = self.day(time)
        way = 1 if end > time else -1
        for whole_days in range(min(abs(self.day(end) - day), len(WEEKDAYS))):
            if self.is_day_off(day + way * (whole_days + 1)):
                return time + way * whole_days * _DAY / self.seconds_per_unit
        return end

    def on_working_days(self, time: float, earliest: float, latest: float) -> tuple[float, float]:
        """A window around `time`, cut short of any day off; whole if it is planned for one."""
        if self.is_day_off(self.day(time)):
            return earliest, latest
        return self._short_of_days_off(time, earliest), self._short_of_days_off(time, latest)

    def minutes_until_closing(self, time: float) -> float:
        """Negative outside the working hours, which may run past midnight or round the clock."""
        if self.search.working_hours is None:
            return math.inf
        opens, closes = map(_seconds_of, self.search.working_hours)
        shift = (closes - opens) % _DAY or math.inf
        return (shift - (self._seconds(time) - opens) % _DAY) / 60

    def is_out_of_hours(self, time: float) -> bool:
        return self.minutes_until_closing(time) < 0


def calendar_of(session: Session, arms: Arms) -> Calendar | None:
    """None without a unit of time."""
    if session.units.time is None:
        return None
    return Calendar(session.search, 3600 * HOURS[session.units.time], first_dose_time(arms))
