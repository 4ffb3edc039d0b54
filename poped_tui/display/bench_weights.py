"""Room on the bench sheet for body weights, which change in a study of more than a few days."""

from poped_tui.display.document import Document, Heading
from poped_tui.display.tables import Header, simple_table
from poped_tui.tasks.bench_calendar import Calendar
from poped_tui.tasks.courses import Action, Task
from sessions.schema.tables import Session

_MOST_DAYS_UNWEIGHED = 4
_DAYS_IN_A_WEEK = 7
_MOST_DAYS_IN_A_TABLE = 7
_GRAMS_IN_A_KG = 1000


def _weighing_days(calendar: Calendar, actions: list[Action]) -> list[int]:
    """The first, those with a sample or a reading, and a day of dosing in each week without."""
    sampled = {calendar.day(action.moment) for action in actions if action.task is Task.SAMPLE}
    days: list[int] = []
    for day in sorted({calendar.day(action.moment) for action in actions}):
        if not days or day in sampled or day - days[-1] >= _DAYS_IN_A_WEEK:
            days.append(day)
    return days


def weights_document(session: Session, calendar: Calendar, actions: list[Action]) -> Document:
    days = _weighing_days(calendar, actions)
    if not days or days[-1] - days[0] < _MOST_DAYS_UNWEIGHED:
        return []
    unit = "kg" if (session.animal.weight_g or 0) >= _GRAMS_IN_A_KG else "g"
    animals = sorted({(action.group, action.animal) for action in actions})
    rows = [{"animal": animal} for _, animal in animals]
    document: Document = [Heading(f"Body weights ({unit})", level=3)]
    for first in range(0, len(days), _MOST_DAYS_IN_A_TABLE):
        own = days[first : first + _MOST_DAYS_IN_A_TABLE]
        blanks = [Header(f"day {day}", f"Day {day}", is_blank=True) for day in own]
        document.append(simple_table([Header("animal", "Animal"), *blanks], rows))
    return document
