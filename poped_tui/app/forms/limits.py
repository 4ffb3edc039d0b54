"""The rows of Search that hold the lab's limits."""

from collections.abc import Iterator
from functools import partial

from poped_tui.app.forms import amounts, fields, typed
from poped_tui.app.forms.fields import NONE, Row, Wording, row
from poped_tui.app.forms.help import Help
from poped_tui.formatting import time_text, times_text
from sessions.edits import search
from sessions.faults import BadValue, Key
from sessions.schema.tables import Session
from sessions.translate.designs import arms_of
from sessions.translate.plan import last_candidate_time
from sessions.units.conversion import HOURS
from sessions.units.labels import unit_labels
from sessions.units.schedules import weekdays_in

_SEARCH = Key("search")
_A_FEW_DAYS_H = 72
_REPEATS = {
    None: Wording("usual", "only in terminal groups"),
    True: Wording("yes", "a time may be used twice"),
    False: Wording("no", "every time differs"),
}
_ALGORITHMS = {
    "auto": "exchange, or every design where they are few",
    "weighted-random": "the PopED lite paper's",
}


def limit_rows(session: Session, more: bool) -> Iterator[Row]:
    """A limit that is in use is never folded away."""
    limits = session.search
    yield _hours_row(session)
    if more or limits.first_dose_on or _lasts_days(session):
        yield _days_row(session)
    if more or limits.min_gap:
        yield _gap_row(session)
    if more or limits.keep:
        yield _kept_row(session)
    if more or limits.blocked:
        yield _blocked_row(session)
    if more or limits.stagger_min is not None:
        yield _stagger_row(session)
    if more or limits.max_concentration:
        yield _concentration_row(session)
    if more or limits.max_compound:
        yield _compound_row(session)
    if more or limits.nca_within_pct:
        yield _trapezoids_row(session)
    if more or limits.repeats is not None:
        yield _repeats_row(session)
    if more or limits.algorithm != "auto":
        yield _algorithm_row(session)


def _lasts_days(session: Session) -> bool:
    """Whether it is long enough to meet a weekend."""
    start = session.start_design
    if start is None or session.units.time is None:
        return False
    last = last_candidate_time(session, arms_of(session, start))
    return last * HOURS[session.units.time] > _A_FEW_DAYS_H


def _gap_row(session: Session) -> Row:
    gap = fields.time(
        _SEARCH / "min_gap",
        "Least gap",
        session.search.min_gap or None,
        session.units.time,
        search.set_min_gap,
        Help("The least time between two samples of one animal.", example="15min"),
        placeholder=NONE,
    )
    return row("Least gap", gap, session.units.time)


def _kept_row(session: Session) -> Row:
    unit = session.units.time
    kept = fields.entry(
        _SEARCH / "keep",
        "Always sample at",
        times_text(session.search.keep, unit, precise=True),
        lambda text: typed.times(text, unit),
        search.set_kept_times,
        Help("Times that every list must hold.", example="24"),
        width=0,
        placeholder=NONE,
    )
    return row("Always sample at", kept, unit)


def _blocked_row(session: Session) -> Row:
    unit = session.units.time
    periods = [
        " to ".join(time_text(end, unit, precise=True) for end in ends)
        for ends in session.search.blocked
    ]
    blocked = fields.entry(
        _SEARCH / "blocked",
        "Never between",
        "; ".join(periods),
        lambda text: typed.intervals(text, unit),
        search.set_blocked,
        Help("Periods with no sampling; their ends are allowed.", example="9 to 23; 33 to 47"),
        width=0,
        placeholder=NONE,
    )
    return row("Never between", blocked, unit)


def _hours_row(session: Session) -> Row:
    hours = fields.entry(
        _SEARCH / "working_hours",
        "Working hours",
        " to ".join(session.search.working_hours or ()),
        lambda text: typed.pair(text, "08:00 to 17:00"),
        search.set_working_hours,
        Help("No sample is taken outside these hours, on any day.", example="08:00 to 17:00"),
        width=15,
        placeholder="any",
    )
    first_dose = fields.entry(
        _SEARCH / "first_dose_at",
        "First dose at",
        session.search.first_dose_at or "",
        str,
        search.set_first_dose_at,
        Help(
            "The time of day of the first dose, which gives the bench sheet its clock.",
            example="08:30",
        ),
        width=6,
        placeholder="any",
    )
    return row("Working hours", hours, "  first dose at", first_dose)


def _read_days(text: str) -> list[str]:
    if days := weekdays_in(text):
        return days
    raise BadValue("", "name days of the week, like Mon to Fri or Mon Thu")


def _days_row(session: Session) -> Row:
    days = fields.entry(
        _SEARCH / "working_days",
        "Working days",
        " ".join(session.search.working_days or ()),
        _read_days,
        search.set_working_days,
        Help("No sample is taken on other days.", example="Mon to Fri"),
        width=19,
        placeholder="any",
    )
    first_dose = fields.entry(
        _SEARCH / "first_dose_on",
        "First dose on",
        session.search.first_dose_on or "",
        str,
        search.set_first_dose_on,
        Help("The weekday or the date at time 0.", example="Tue, or 2027-03-09"),
        width=10,
        placeholder="any",
    )
    return row("Working days", days, "  first dose on", first_dose)


def _stagger_row(session: Session) -> Row:
    stagger = fields.number(
        _SEARCH / "stagger_min",
        "Stagger",
        session.search.stagger_min,
        search.set_stagger,
        Help("Minutes from one animal to the next on the bench sheet.", example="2"),
        placeholder="automatic",
    )
    return row("Stagger animals by", stagger, "min")


def _trapezoids_row(session: Session) -> Row:
    within = fields.percentage(
        _SEARCH / "nca_within_pct",
        "NCA within",
        session.search.nca_within_pct,
        search.set_nca_within,
        Help(
            "How far off AUC and Cmax may be, if read by trapezoids (NCA).",
            more="At most a fifth of the area is then left to extrapolation.",
            example="10",
        ),
        width=4,
        placeholder="any",
    )
    return row("NCA within", within, "% of the true AUC and Cmax")


def _concentration_row(session: Session) -> Row:
    highest = fields.number(
        _SEARCH / "max_concentration",
        "Highest safe C",
        session.search.max_concentration,
        search.set_max_concentration,
        Help("No dose may take any of your guesses above this concentration.", example="5000"),
        read=partial(amounts.concentration, session),
        placeholder=NONE,
    )
    return row("Highest safe C", highest, unit_labels(session)["concentration"])


def _compound_row(session: Session) -> Row:
    available = fields.number(
        _SEARCH / "max_compound",
        "Compound available",
        session.search.max_compound,
        search.set_max_compound,
        Help("All the compound there is, for all animals together.", example="20"),
        read=partial(amounts.compound, session),
        placeholder="any",
    )
    return row("Compound available", available, unit_labels(session)["dose"].removesuffix("/kg"))


def _repeats_row(session: Session) -> Row:
    repeats = fields.worded_choice(
        _SEARCH / "repeats",
        "Repeats",
        session.search.repeats,
        _REPEATS,
        search.set_repeats,
        Help("Whether one list may hold a time twice.", example="yes"),
    )
    return row("Repeat a time", repeats)


def _algorithm_row(session: Session) -> Row:
    algorithm = fields.choice(
        _SEARCH / "algorithm",
        "Algorithm",
        session.search.algorithm,
        _ALGORITHMS,
        search.set_algorithm,
        Help("How the search is done.", example="auto, which is faster and as good or better."),
    )
    return row("Algorithm", algorithm)
