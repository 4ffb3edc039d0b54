"""Step 4: what a search may change, and the lab's limits."""

import math
from collections.abc import Iterator

from poped_tui.app.forms import fields, typed
from poped_tui.app.forms.animal import animal_rows
from poped_tui.app.forms.fields import Field, FormOptions, Row, Section, row
from poped_tui.app.forms.help import Help
from poped_tui.app.forms.limits import limit_rows
from poped_tui.app.forms.variation import allocation_rows, vary_row
from poped_tui.formatting import exact, time_text, times_text
from sessions.edits import search
from sessions.edits.edit import Edit
from sessions.edits.study_length import last_offered
from sessions.english import listing
from sessions.faults import Key
from sessions.schema.tables import DoseRange, Session, TimeGrid
from sessions.translate.designs import arms_of
from sessions.translate.plan import last_candidate_time
from sessions.units.labels import unit_labels

_SEARCH = Key("search")


def search_form(session: Session, options: FormOptions) -> list[Section]:
    help = Help("Find the best design; ^r does this from any step.")
    run = fields.action_button("search", "Run the search", help)
    help = Help("Find the fewest samples and animals that reach a CV, or a power.", example="20 %.")
    how_few = fields.action_button("how-few", "How many animals?", help)
    space = [*_space_rows(session), *allocation_rows(session, options.more)]
    return [
        Section("search", "Search", [*space, row("", run, how_few)]),
        Section("limits", "Limits of the lab", list(limit_rows(session, options.more))),
        Section("animal", "Animal", animal_rows(session.animal, options.more)),
    ]


def _space_rows(session: Session) -> Iterator[Row]:
    varied = session.search.vary
    if len(session.designs) > 1:
        yield _start_row(session)
    yield vary_row(session)
    if "times" in varied:
        yield _samples_row(session)
        yield _candidate_times_row(session)
    if "doses" in varied:
        yield _candidate_doses_row(session)
        yield from _left_out_doses_rows(session)


def _left_out_doses_rows(session: Session) -> Iterator[Row]:
    """A typed list may leave planned doses out on purpose, but not unnoticed."""
    offered = session.search.doses
    if not isinstance(offered, tuple) or session.start_design is None:
        return
    varied = [group for group in session.start_design.groups if not group.keep_doses]
    planned = {dose.amount for group in varied for dose in group.doses if dose.amount}
    if left_out := sorted(planned.difference(offered)):
        amounts = listing(map(exact, left_out), "or")
        yield fields.prose(f"A search cannot choose the planned {amounts}.", "caution")


def _start_row(session: Session) -> Row:
    start = fields.choice(
        _SEARCH / "start",
        "Start from",
        session.start_design.name if session.start_design else "",
        {design.name: "already done" if design.done else "" for design in session.designs},
        search.set_start,
        Help(
            "The design whose groups, routes and dose times are kept.",
            example="your standard design.",
        ),
    )
    return row("Start from", start)


def _samples_row(session: Session) -> Row:
    samples = fields.number(
        _SEARCH / "samples",
        "Samples",
        session.search.samples,
        search.set_samples,
        Help("How many sampling times each group has.", example="5"),
        placeholder="as now",
    )
    groups = session.start_design.groups if session.start_design else ()
    is_serial = all(group.sampling == "serial" for group in groups)
    return row("Samples per animal" if is_serial else "Times per group", samples)


def _candidate_times_text(session: Session) -> str:
    """A list ends with the study, unless that would leave nothing to show."""
    times = session.search.times
    unit = session.units.time
    if not isinstance(times, TimeGrid):
        within = [time for time in times or () if time <= (session.search.until or math.inf)]
        return times_text(within or times or (), unit, precise=True)
    grid = (times.first, times.to, times.step)
    first, last, step = (time_text(time, unit, precise=True) for time in grid)
    return f"{first} to {last} step {step}"


def _candidate_times_row(session: Session) -> Row:
    unit = session.units.time

    def to_edit(text: str) -> Edit:
        if steps := typed.time_steps(text, unit):
            return search.set_time_grid(*steps)
        return search.set_candidate_times(typed.times(text, unit) if text else None)

    times = fields.text_field(
        _SEARCH / "times",
        "Possible times",
        _candidate_times_text(session),
        to_edit,
        Help(
            "The times to choose from: a range with a step, or a list.",
            more="The automatic ones are round times, closer where the profile moves quickly.",
            example="5min to 24h step 5min",
        ),
        width=0,
        placeholder="automatic",
    )
    return row("Possible times", times, " up to", _latest_time_field(session), unit)


def _latest_time_field(session: Session) -> Field:
    unit = session.units.time
    usual = "any"
    if session.search.times:
        usual = time_text(last_offered(session.search.times), unit)
    elif start := session.start_design:
        usual = time_text(last_candidate_time(session, arms_of(session, start)), unit)
    return fields.time(
        _SEARCH / "until",
        "Latest time",
        session.search.until,
        unit,
        search.set_until,
        Help("How long the study may last; the possible times follow it.", example="48"),
        width=6,
        placeholder=usual,
    )


def _candidate_doses_text(doses: DoseRange | tuple[float, ...] | None) -> str:
    if isinstance(doses, DoseRange):
        return f"{exact(doses.first)} to {exact(doses.to)} in {doses.levels} {doses.scale}"
    return " ".join(map(exact, doses or ()))


def _candidate_doses_edit(text: str) -> Edit:
    if levels := typed.levels(text):
        return search.set_dose_range(*levels)
    return search.set_candidate_doses(typed.numbers(text))


def _candidate_doses_row(session: Session) -> Row:
    doses = fields.text_field(
        _SEARCH / "doses",
        "Possible doses",
        _candidate_doses_text(session.search.doses),
        _candidate_doses_edit,
        Help(
            "The amounts to choose from; 0 leaves a dose out.",
            example="0 1 3 10, or 1 to 100 in 5 (levels)",
        ),
        width=0,
    )
    return row("Possible doses", doses, unit_labels(session)["dose"])
