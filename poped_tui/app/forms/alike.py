"""Where groups should be alike and are not, each group's way is offered to all."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from poped_tui.app.forms import fields
from poped_tui.app.forms.doses import repeats_text
from poped_tui.app.forms.fields import Field, Row, row
from poped_tui.app.forms.help import Help
from poped_tui.app.styled import shortened
from poped_tui.display.study_words import doses_text
from sessions.edits import designs
from sessions.edits.edit import Edit
from sessions.schema.tables import DIFFERENT, SAME, DoseAt, Group, GroupAt, Session

TIMES = "times"
_WIDEST_NAME = 10
_WIDEST_DOSES = 24


class Way(NamedTuple):
    """How one group is treated."""

    text: str
    to_all: Edit
    cell: str  # the key of the field that shows it


class Difference(NamedTuple):
    subject: str
    heading: str
    ways: dict[int, Way]  # by group; those that are alike have one text


def _repeats(session: Session, design: int) -> Difference:
    """Of groups that repeat one dose each."""
    groups = session.designs[design].groups
    ways = {}
    if all(len(group.doses) <= 1 for group in groups):
        for index, group in enumerate(groups):
            for dose in group.doses:
                if dose.count and dose.every:
                    repeat = designs.repeat_in_all_groups(
                        design, count=dose.count, every=dose.every
                    )
                    cell = f"{DoseAt(GroupAt(design, index), 0).key}."
                    ways[index] = Way(repeats_text(dose, session.units.time), repeat, cell)
    return Difference("dosing", "Dosing differs", ways)


def _doses(session: Session, design: int) -> Difference:
    """Of groups that take turns, where one is left with no other to share its profile."""
    groups = session.designs[design].groups
    is_one_alone = 1 in Counter(group.doses for group in groups).values()
    ways = {}
    if session.search.between_groups == DIFFERENT and is_one_alone:
        for index, group in enumerate(groups):
            if group.doses:
                at = GroupAt(design, index)
                cell = str(DoseAt(at, 0).key / "amount")
                ways[index] = Way(doses_text(session, group.doses), designs.share_doses(at), cell)
    return Difference("doses", "Doses differ", ways)


def _visits(group: Group) -> frozenset[float]:
    return frozenset().union(*group.time_lists)


def _first_alike(groups: Sequence[Group], group: Group) -> str:
    index = [_visits(other) for other in groups].index(_visits(group))
    return shortened(groups[index].name, _WIDEST_NAME) or f"group {index + 1}"


def _times(session: Session, design: int) -> Difference:
    groups = session.designs[design].groups
    ways = {}
    if session.search.between_groups == SAME:
        for index, group in enumerate(groups):
            if _visits(group):
                at = GroupAt(design, index)
                text = f"those of {_first_alike(groups, group)}"
                ways[index] = Way(text, designs.match_times(at), str(at.key / "times"))
    return Difference(TIMES, "Times differ", ways)


def _differs(difference: Difference) -> bool:
    return len({way.text for way in difference.ways.values()}) > 1


def differences(session: Session, design: int) -> list[Difference]:
    """The doses hold their repeats, so only one of the two is offered."""
    dosing = [own for own in (_doses(session, design), _repeats(session, design)) if _differs(own)]
    return [*dosing[:1], *filter(_differs, [_times(session, design)])]


def _button(subject: str, way: Way) -> Field:
    help = Help(
        f"Give every group {way.text}.", more=f"In a group's row, = gives all its {subject}."
    )
    label = shortened(way.text, _WIDEST_DOSES)
    button = fields.button(f"{subject} for all {way.text}", label, help, way.to_all)
    return replace(button, leads_to=way.cell)


def offer_rows(session: Session, design: int) -> list[Row]:
    rows = []
    for subject, heading, ways in differences(session, design):
        buttons: dict[str, Field] = {}
        for way in ways.values():
            buttons.setdefault(way.text, _button(subject, way))
        rows.append(row("", f"! {heading}; give all", *buttons.values()))
    return rows
