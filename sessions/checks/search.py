"""Does the search have a start, something to change, and candidates to choose from?"""

from collections.abc import Iterator

from sessions.english import suggestion
from sessions.faults import Fault, Key
from sessions.schema.tables import DoseRange, Search, Session, TimeGrid
from sessions.translate.plan import steps_in

_SEARCH = Key("search")


def search_faults(session: Session) -> Iterator[Fault]:
    search = session.search
    if search.start is not None and session.start_design is None:
        remedy = suggestion(search.start, [design.name for design in session.designs])
        yield Fault(_SEARCH / "start", "no design has this name", remedy)
    if not search.vary:
        yield Fault(
            _SEARCH / "vary", "nothing may change", "give times, doses, animals or durations"
        )
    if "doses" in search.vary and not search.doses:
        yield Fault(_SEARCH / "doses", "a dose search needs amounts to choose from", "list them")
    if "durations" in search.vary:
        yield from _duration_faults(session)
    yield from _limit_faults(search)
    yield from _candidate_faults(search)


def _duration_faults(session: Session) -> Iterator[Fault]:
    if not session.search.durations:
        yield Fault(_SEARCH / "durations", "this search needs lengths to choose from", "list them")
    start = session.start_design
    if start and not any(dose.fixed_duration for group in start.groups for dose in group.doses):
        problem = "durations cannot change, as no dose of the start design has one"
        yield Fault(_SEARCH / "vary", problem, "give a dose a duration, or leave them out here")


def _limit_faults(search: Search) -> Iterator[Fault]:
    if search.working_days == ():
        yield Fault(_SEARCH / "working_days", "this leaves no day", "list some, or remove this")
    if search.working_days and not search.first_dose_on:
        problem = "this needs the day of the first dose"
        yield Fault(_SEARCH / "working_days", problem, ("give ", _SEARCH / "first_dose_on"))
    if search.working_hours and not search.first_dose_at:
        problem = "this needs the clock time of the first dose"
        yield Fault(_SEARCH / "working_hours", problem, ("give ", _SEARCH / "first_dose_at"))
    for index, (start, end) in enumerate(search.blocked):
        if start >= end:
            problem = "an interval must end after it starts"
            yield Fault(_SEARCH / "blocked" / index, problem, "swap its ends")


def _candidate_faults(search: Search) -> Iterator[Fault]:
    doses = search.doses
    if isinstance(doses, DoseRange) and doses.scale == "log" and doses.first == 0:
        problem = "a log scale cannot start at 0"
        yield Fault(_SEARCH / "doses" / "from", problem, "start higher or list the doses")
    for name, span in (("times", search.times), ("doses", doses)):
        if isinstance(span, TimeGrid | DoseRange) and span.to < span.first:
            yield Fault(_SEARCH / name / "to", "this is below from", "swap them")
    if search.times == ():
        problem = "there is no time to choose from"
        yield Fault(_SEARCH / "times", problem, "list some, or remove this")
    if isinstance(search.times, TimeGrid):
        steps_in(search.times)  # refuses a grid of too many points
