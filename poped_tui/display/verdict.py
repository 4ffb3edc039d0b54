"""What to say of a design that a search found."""

import math
from dataclasses import replace

from poped_tui.display.comparison import evaluation_document
from poped_tui.display.document import Document
from poped_tui.formatting import figure, percent, times_in_prose, with_unit
from poped_tui.tasks.optimization import Optimum
from poped_tui.tasks.results import DesignResult, Evaluation
from sessions.english import counted, listing
from sessions.schema.tables import Design, Session
from sessions.units.labels import unit_labels
from sessions.units.names import display_name

STOPPED_EARLY = "Stopped early: the best design so far."
_PROVEN_BEST = 0.99999
_NEARLY_BEST = 0.98  # the CVs could shrink by a hundredth


def weakest_sentence(session: Session, evaluation: Evaluation, result: DesignResult) -> str:
    """The least precise thing in focus, and how far the guesses could move it."""
    cvs = {}
    for name in evaluation.focus:
        cv = result.cv[name]
        if cv is None:
            return f"{display_name(session, name)} has no CV."
        cvs[name] = cv
    weakest = max(cvs, key=lambda name: cvs[name])

    if len(evaluation.focus) == 1:
        lead = "In focus"
    elif evaluation.is_focused:
        lead = "Least precise in focus"
    else:
        lead = "Least precise"
    sentence = f"{lead}: {display_name(session, weakest)}, {percent(cvs[weakest])} %"
    worst = result.cv_worst[weakest]
    if worst and percent(worst) != percent(cvs[weakest]):
        sentence += f" (up to {percent(worst)} % across your guesses)"
    return f"{sentence}."


def counting_sentence(session: Session, design: Design) -> str:
    """Which experiments count toward the design's CVs; empty if none does."""
    done = [other.name for other in session.designs if other.done and other.name != design.name]
    return f"Includes what is done: {listing(done)}." if done else ""


def _range_text(optimum: Optimum) -> str:
    """What the search chose among, such as `among 61 times up to 24 h`."""
    session = optimum.session
    ranges = []
    if times := optimum.candidate_times:
        last = times_in_prose([times[-1]], session.units.time)
        ranges.append(f"{counted(len(times), 'time')} up to {last}")
    if doses := optimum.candidate_doses:
        highest = with_unit(figure(doses[-1]), unit_labels(session)["dose"])
        ranges.append(f"{counted(len(doses), 'dose')} up to {highest}")
    if durations := optimum.candidate_durations:
        ranges.append(counted(len(durations), "infusion length"))
    if optimum.most_animals:
        ranges.append(f"the ways to split {counted(optimum.most_animals, 'animal')}")
    return f"among {listing(ranges)}"


def proof_sentence(optimum: Optimum) -> str:
    efficiency = optimum.efficiency_at_least
    among = _range_text(optimum)
    if efficiency is None and optimum.stopped:
        return STOPPED_EARLY
    if efficiency is None:
        return f"The best design found {among}; no proof applies."
    if efficiency >= _PROVEN_BEST:
        return f"The best possible {among}."
    if efficiency >= _NEARLY_BEST:
        return f"Practically the best possible {among}."
    # An efficiency is a ratio of variances. Rounding up keeps the bound true.
    gap_pct = math.ceil(100 * (1 - math.sqrt(efficiency)))
    room = f"no design there could have CVs more than {gap_pct} % lower on average"
    return f"The best found {among}; {room}."


def optimum_document(optimum: Optimum, evaluation: Evaluation) -> Document:
    found = optimum.design  # unlike the evaluation's, it has the warnings of the search
    results = tuple(found if other.name == found.name else other for other in evaluation.designs)
    comparison = evaluation_document(optimum.session, replace(evaluation, designs=results))
    weakest = weakest_sentence(optimum.session, evaluation, found)
    return [*comparison, f"{found.name}: {proof_sentence(optimum)} {weakest}"]
