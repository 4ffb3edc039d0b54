"""A blank before the first dose, from every animal that is bled more than once."""

from engine.models.system import PK
from sessions.edits.edit import edit
from sessions.schema.plain_data import get_at
from sessions.schema.tables import Data, Group, GroupAt, Session


def lacks_predose(session: Session, group: Group) -> bool:
    """Of the compound in blood. A terminal animal cannot give one, nor can one at steady state."""
    if PK not in session.measure or not session.measure[PK].blood:
        return False
    if group.sampling == "terminal" or any(dose.steady for dose in group.doses):
        return False
    times = group.times if isinstance(group.times, tuple) else group.times.get(PK, ())
    first_dose = min((dose.time for dose in group.doses), default=0.0)
    return bool(times) and min(times) > first_dose


def groups_without_predose(session: Session, design: int) -> list[GroupAt]:
    """None where the experiment has been run."""
    if session.designs[design].done:
        return []
    groups = enumerate(session.designs[design].groups)
    return [GroupAt(design, index) for index, group in groups if lacks_predose(session, group)]


@edit
def add_predose(data: Data, groups: list[GroupAt]) -> None:
    for at in groups:
        times = get_at(data, at.key.path)["times"]
        (times[PK] if isinstance(times, dict) else times).insert(0, 0.0)
