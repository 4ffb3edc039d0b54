"""What the plan has that a search could not choose, which is why it may find a worse design."""

from collections.abc import Iterable, Iterator
from contextlib import suppress

from engine.search.plan import Plan
from engine.study.design import longest_list, tidy
from poped_tui.advice.limits import breach_sentence
from poped_tui.formatting import figure, times_in_prose, with_unit
from poped_tui.tasks.recommendation import broken_limits
from poped_tui.tasks.results import DesignResult
from sessions.english import counted, listing, quoted
from sessions.faults import InputError
from sessions.schema.tables import Design, Session
from sessions.translate.plan import plan_of, start_of
from sessions.units.labels import unit_labels


def breach_text(result: DesignResult) -> str:
    """Of the first limit that the design breaks; empty if it breaks none."""
    broken = broken_limits(result)
    return f"{quoted(result.name)} breaks a limit. {breach_sentence(broken[0])}" if broken else ""


def _missing(planned: Iterable[float], offered: Iterable[float]) -> list[float]:
    return sorted(set(map(tidy, planned)) - set(map(tidy, offered)))


def _doses_left_out(session: Session, design: Design, plan: Plan) -> Iterator[str]:
    doses = [dose for group in design.groups if not group.keep_doses for dose in group.doses]
    if plan.amounts and (amounts := _missing((dose.amount for dose in doses), plan.amounts)):
        named = listing(figure(amount, 4) for amount in amounts)
        yield f"dosing at {with_unit(named, unit_labels(session)['dose'])}"
    infusions = (dose.fixed_duration for dose in doses if dose.fixed_duration)
    if plan.durations and (lengths := _missing(infusions, plan.durations)):
        yield f"infusing over {times_in_prose(lengths, session.units.time)}"


def _samples_left_out(session: Session, plan: Plan) -> Iterator[str]:
    planned = (time for arm in plan.start for time in arm.visit_times)
    if plan.times and (times := _missing(planned, (*plan.times, *session.search.keep))):
        yield f"sampling at {times_in_prose(times, session.units.time)}"
    longest = longest_list(plan.start)
    if plan.samples and plan.samples < longest:
        yield f"taking {longest} samples"
    smallest = min((arm.animals for arm in plan.start if not arm.terminal), default=None)
    if plan.least_animals and smallest and smallest < plan.least_animals:
        yield f"a group of {counted(smallest, 'animal')}"


def not_on_offer(session: Session, design: Design) -> str:
    """Such as `dosing at 15 and 50 mg/kg`; empty if the search could have chosen the design."""
    with suppress(InputError):  # a search that cannot run says so itself
        if start_of(session).groups == design.groups:
            plan = plan_of(session)
            left_out = [*_doses_left_out(session, design, plan), *_samples_left_out(session, plan)]
            return listing(left_out, "or")
    return ""
