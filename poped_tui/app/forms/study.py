"""Step 3: one design's groups, as a table with a row for each."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import zip_longest

from poped_tui.app.forms import fields, typed
from poped_tui.app.forms.alike import offer_rows
from poped_tui.app.forms.doses import (
    dose_cells,
    dose_headers,
    remove_button,
    timing_cells,
)
from poped_tui.app.forms.dosing_cycles import cycle_cells
from poped_tui.app.forms.fields import NONE, Cells, Field, FormOptions, Row, Section, Table, row
from poped_tui.app.forms.groups import identity_rows, menu_button
from poped_tui.app.forms.help import Help
from poped_tui.app.forms.schedules import sampling_schedule
from poped_tui.app.styled import group_role, shortened
from poped_tui.display.charts.chart import marker
from poped_tui.display.study_words import cycle_text
from poped_tui.formatting import heading, times_text
from sessions.edits import designs, doses
from sessions.edits.edit import Edit
from sessions.faults import Key
from sessions.schema.tables import DoseAt, Group, GroupAt, Session

GROUPS = "groups"
_WIDEST_NAME = 10
_WIDEST_TITLE = 16
_SAMPLING = {
    "serial": "each animal gives every sample",
    "terminal": "each sample costs its own animals",
}
_ANIMALS = {
    "serial": "How many animals the group has; each gives every sample.",
    "terminal": "How many animals at each time, not in the whole group.",
}
_TIMES = Help(
    "When to sample: 0.5 1 2, or 5min 2h, or 0 to 24 step 4.",
    more="A column from a spreadsheet can be pasted, and Mon Thu for 3 weeks is understood. "
    "A sample at the time of a dose is taken just before it.",
    example="5min 0.25 0.5 1 2 4 8 24",
)


def group_key(design: int, group: int) -> str:
    """Of the first field in the group's row."""
    return str(GroupAt(design, group).key / "animals")


def name_key(design: int) -> str:
    return str(Key("designs", design, "name"))


def study_form(session: Session, options: FormOptions) -> list[Section]:
    groups = session.designs[options.design].groups
    is_terminal = all(group.sampling == "terminal" for group in groups)
    headers = {
        "animals": "n/time" if is_terminal else "n",
        "sampling": "Sampling",
        **dose_headers(session, [_as_shown(session, group) for group in groups], options.more),
        "measurement": "",
        "times": heading("Times", session.units.time or ""),
        "menu": "",
        "remove": "",
    }
    table = Table(GROUPS, "Group", headers)
    rows = [_design_row(session, options.design), table.header]
    for position, group in enumerate(groups):
        at = GroupAt(options.design, position)
        rows += _group_rows(session, table, at, group, options.more)
    rows += offer_rows(session, options.design)
    title = "Groups"
    if len(session.designs) > 1:
        title = f"Groups of {shortened(session.designs[options.design].name, _WIDEST_TITLE)}"
    return [Section(GROUPS, title, rows)]


def _as_shown(session: Session, group: Group) -> Group:
    """With one dose standing for a weekly cycle."""
    is_cycle = cycle_text(session, group.doses)
    return group.model_copy(update={"doses": group.doses[:1]}) if is_cycle else group


def _group_rows(
    session: Session, table: Table, at: GroupAt, group: Group, more: bool
) -> Iterator[Row]:
    label = f"{marker(at.group)} {shortened(group.name, _WIDEST_NAME) or at.group + 1}"
    options = _group_options(session, at, group)
    for cells in _group_cells(session, at, group, more):
        yield table.row(label, cells, group_role(at.group))
        if more and (details := [*timing_cells(cells), *options]):
            yield row("", *details)
        label = ""
        options = []
    yield from identity_rows(session, at, group, more)


def _design_row(session: Session, index: int) -> Row:
    design = session.designs[index]
    key = Key("designs", index)
    name = fields.text_field(
        key / "name",
        "Name",
        design.name,
        partial(designs.rename_design, index),
        Help("The design's name.", example="standard"),
        width=0,
        any_text=True,
    )
    done = fields.toggle(
        key / "done",
        "already run",
        design.done,
        partial(designs.set_done, index),
        Help("An experiment that has been run counts toward every other design.", "a pilot."),
    )
    help = Help("Add a copy of the last group.", example="a second dose level.")
    add_group = fields.action_button("add-group", "Add group", help)
    help = Help("Copy this design, to compare another schedule with it.")
    copy = fields.action_button("copy-design", "Copy", help)
    if len(session.designs) == 1:
        return row("Design", name, done, copy, add_group)
    delete = fields.action_button("delete-design", "Delete", Help("Delete this design."))
    delete = replace(delete, removes=True)
    return row("Design", _which_design(session, index), name, done, copy, delete, add_group)


def _which_design(session: Session, index: int) -> Field:
    count = len(session.designs)
    names = {f"{at + 1} of {count}": design.name for at, design in enumerate(session.designs)}
    help = Help("Which design is shown.", example="→ for the next.")
    return fields.action_choice("choose-design", "Design", index, names, help)


def _group_cells(session: Session, at: GroupAt, group: Group, more: bool) -> list[Cells]:
    """One line of cells; further ones hold further doses, and further lists of times."""
    given = [dose_cells(session, DoseAt(at, place), dose) for place, dose in enumerate(group.doses)]
    if not more and (cycle := cycle_text(session, group.doses)):
        given = [cycle_cells(session, at, group, cycle)]
    if not given:
        add = fields.button(f"dose {at.key}", "Add", Help("Give a dose."), doses.add_dose(at))
        given = [{"amount": NONE, "route": add}]
    pairs = zip_longest(given, _times_cells(session, at, group), fillvalue=Cells())
    lines = [dose | times for dose, times in pairs]
    lines[0] |= _own_cells(at, group)
    if len(session.designs[at.design].groups) > 1:
        lines[0]["remove"] = remove_button(
            at.key, f"group {at.group + 1}", designs.remove_group(at)
        )
    return lines


def _own_cells(at: GroupAt, group: Group) -> Cells:
    animals = fields.number(
        at.key / "animals",
        "Animals",
        group.animals,
        partial(designs.set_animals, at),
        Help(_ANIMALS[group.sampling], example="3"),
        width=3,
    )
    sampling = fields.choice(
        at.key / "sampling",
        "Sampling",
        group.sampling,
        _SAMPLING,
        partial(designs.set_sampling, at),
        Help("Whether one animal gives all the samples, or only one.", "terminal, for tissue."),
    )
    return {"animals": animals, "sampling": sampling, "menu": menu_button(at)}


def _times_cells(session: Session, at: GroupAt, group: Group) -> Iterator[Cells]:
    if isinstance(group.times, tuple):
        yield {"times": _times_field(session, at, group.times)}
        return
    for name in session.measure:
        times = _times_field(session, at, group.times.get(name, ()), measurement=name)
        yield {"measurement": name, "times": times}


def _times_field(
    session: Session, at: GroupAt, times: tuple[float, ...], measurement: str | None = None
) -> Field:
    unit = session.units.time
    key = at.key / "times"

    def to_edit(text: str) -> Edit:
        if schedule := sampling_schedule(session, at, text):
            return designs.sample_on(at, schedule, measurement)
        return designs.set_times(at, typed.times(text, unit), measurement)

    return fields.text_field(
        key / measurement if measurement else key,
        "Times",
        times_text(sorted(times), unit, precise=True),
        to_edit,
        _TIMES,
        width=0,
        placeholder=NONE,
    )


def _group_options(session: Session, at: GroupAt, group: Group) -> list[Field]:
    help = Help("Give a further dose.", example="a second at 8 h.")
    add = fields.button(f"add dose {at.key}", "Add dose", help, doses.add_dose(at))
    options = [replace(add, caption="+ dose")]
    if group.doses:
        first = DoseAt(at, 0)
        remove = remove_button(first.key, "this dose", doses.remove_dose(first))
        options.append(replace(remove, caption="− dose"))
    if len(session.measure) > 1:
        separate = fields.toggle(
            at.key / "separate",
            "own times",
            not isinstance(group.times, tuple),
            partial(designs.set_separate_times, at),
            Help("Each measurement gets its own times.", "on, to follow the effect for longer."),
        )
        options.append(separate)
    return options
