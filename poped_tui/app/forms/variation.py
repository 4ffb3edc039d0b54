"""The rows of Search that say what may change."""

from collections.abc import Iterator
from functools import partial

from poped_tui.app.forms import fields, typed
from poped_tui.app.forms.fields import Field, Row, Wording, row
from poped_tui.app.forms.help import Help
from poped_tui.formatting import times_text
from sessions.edits import search
from sessions.edits.edit import Edit
from sessions.faults import Key
from sessions.schema.search import DIFFERENT, FREE, SAME
from sessions.schema.tables import Session

_SEARCH = Key("search")
_MAIN = ("times", "doses")
_CHOICES = {
    ("times",): Wording("times", "keep the doses"),
    ("doses",): Wording("doses", "keep the times"),
    ("times", "doses"): Wording("times and doses", "both together"),
}
_NEITHER = Wording("neither", "only what is ticked")
_BETWEEN_GROUPS = {
    FREE: Wording("each its own"),
    SAME: Wording("the same in all", "as in an efficacy study"),
    DIFFERENT: Wording("none in two groups", "as in a composite study"),
}


def vary_row(session: Session) -> Row:
    """Group sizes and infusion lengths are offered where the start design has any to change."""
    varied = session.search.vary
    others = [name for name in varied if name not in _MAIN]
    wordings = {**_CHOICES, (): _NEITHER} if others else _CHOICES
    choice = fields.worded_choice(
        _SEARCH / "vary",
        "Find the best",
        tuple(name for name in _MAIN if name in varied),
        wordings,
        lambda main: search.set_vary([*main, *others]),
        Help("What the search may change.", example="times and doses, when the effect saturates."),
    )
    groups = session.start_design.groups if session.start_design else ()
    toggles = []
    if "animals" in varied or len(groups) > 1:
        help = Help("Share the animals out among the groups.", "on, to split 48 mice over doses.")
        toggles.append(_also(session, "animals", "group sizes", help))
    if "durations" in varied or any(dose.duration for group in groups for dose in group.doses):
        help = Help("Choose the length of each infusion.")
        toggles.append(_also(session, "durations", "infusion lengths", help))
    return row("Find the best", choice, *toggles)


def _also(session: Session, name: str, label: str, help: Help) -> Field:
    rest = [other for other in session.search.vary if other != name]

    def switch(on: bool) -> Edit:
        return search.set_vary([*rest, name] if on else rest or ["times"])

    return fields.toggle(Key("also vary", name), label, name in session.search.vary, switch, help)


def allocation_rows(session: Session, more: bool) -> Iterator[Row]:
    limits = session.search
    if "doses" in limits.vary and (
        more or limits.keep_dose_order or _has_several_dosed_groups(session)
    ):
        yield _dose_order_row(session)
    if "durations" in limits.vary:
        yield _durations_row(session)
    if more or "animals" in limits.vary or limits.animals or limits.least_animals > 1:
        yield _animals_row(session)
    if more or limits.between_groups != FREE:
        between = fields.worded_choice(
            _SEARCH / "between_groups",
            "Times of the groups",
            limits.between_groups,
            _BETWEEN_GROUPS,
            search.set_between_groups,
            Help("Whether groups must share their times, or take turns."),
        )
        yield row("Times of the groups", between)


def _has_several_dosed_groups(session: Session) -> bool:
    groups = session.start_design.groups if session.start_design else ()
    return sum(not group.is_vehicle for group in groups) > 1


def _dose_order_row(session: Session) -> Row:
    keep = fields.toggle(
        _SEARCH / "keep_dose_order",
        "keep their order",
        session.search.keep_dose_order,
        search.set_keep_dose_order,
        Help("A lower dose stays lower, equal doses equal, and a vehicle a vehicle."),
    )
    return row("Doses of the groups", keep)


def _durations_row(session: Session) -> Row:
    unit = session.units.time
    lengths = fields.entry(
        _SEARCH / "durations",
        "Possible lengths",
        times_text(session.search.durations, unit, precise=True),
        partial(typed.times, unit=unit),
        search.set_durations,
        Help("The lengths of infusion to choose from.", example="15min 1 4"),
        width=0,
    )
    return row("Possible lengths", lengths, unit)


def _animals_row(session: Session) -> Row:
    most = fields.number(
        _SEARCH / "animals",
        "Animals in all",
        session.search.animals,
        search.set_most_animals,
        Help("The most animals that the study may use.", example="48"),
        placeholder="as now" if "animals" in session.search.vary else "any",
    )
    least = fields.number(
        _SEARCH / "least_animals",
        "Least in a group",
        session.search.least_animals,
        search.set_least_animals,
        Help("The fewest animals in a serial group.", example="3"),
        width=3,
    )
    return row("Animals in all", most, "  at least", least, "in a group")
