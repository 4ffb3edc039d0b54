"""The opening of a report: the design to run, why, and what it costs."""

from poped_tui.display.answer import answer
from poped_tui.display.comparison import schedule_section
from poped_tui.display.document import Caution, Document, Heading
from poped_tui.display.elapsed import elapsed_text
from poped_tui.display.justification import justification
from poped_tui.display.outside_the_search import breach_text
from poped_tui.display.power import power_sentences, power_text
from poped_tui.display.tabs import marked
from poped_tui.display.totals import animals_text
from poped_tui.display.variability import alike_sentence
from poped_tui.formatting import figure, percent, with_unit
from poped_tui.tasks.gains import USUAL_POWER
from poped_tui.tasks.recommendation import (
    Ground,
    Recommendation,
    baseline_of,
    least_power,
)
from poped_tui.tasks.results import DesignResult, Evaluation
from sessions.english import counted, listing, quoted
from sessions.faults import Key
from sessions.schema.tables import Session
from sessions.translate.keys import is_key_of_a_limit
from sessions.units.labels import unit_labels


def key_in_a_report(key: Key) -> str:
    """Its reader may never see the file, and the sentence before has said which limit it is."""
    return "that limit" if is_key_of_a_limit(key) else str(key)


def _ground_text(recommendation: Recommendation) -> str:
    is_narrowed = bool(recommendation.blind or recommendation.breaking_limits)
    designs = "the designs that are left" if is_narrowed else "the designs compared"
    power = power_text(recommendation.power_sought)
    name = quoted(recommendation.result.name)
    return {
        Ground.ONLY_ONE: f"{name} is the only design {'left' if is_narrowed else 'planned'}.",
        Ground.FEWEST_WITH_POWER: (
            f"Of {designs}, {name} reaches {power} % power with fewest animals."
        ),
        Ground.MOST_POWER: f"Of {designs}, {name} has the most power.",
        Ground.FEWEST_FOR_A_CV: f"The search for the fewest samples that reach a CV found {name}.",
        Ground.BEST_AT_ITS_COST: (
            f"Of {designs}, {name} is the most precise that takes no more animals or samples "
            "than the latest search allowed."
        ),
        Ground.MOST_PRECISE: f"Of {designs}, {name} is the most precise overall.",
        Ground.PLAN_AS_GOOD: "The search found nothing that is worth a change of plan.",
    }[recommendation.ground]


def reason_text(recommendation: Recommendation, baseline: DesignResult | None) -> str:
    """A limit that the baseline breaks is left to the answer, which follows."""
    sentences = []
    if blind := [quoted(result.name) for result in recommendation.blind]:
        sentences.append(f"Not all that matters can be estimated from {listing(blind)}.")
    sentences += [breach_text(own) for own in recommendation.breaking_limits if own is not baseline]
    return " ".join([_ground_text(recommendation), *sentences])


def _precision_sentence(session: Session, evaluation: Evaluation, result: DesignResult) -> str:
    cvs = (
        f"{marked(session, name, evaluation)} "
        + ("none" if cv is None else f"{percent(cv, name in result.doubtful)} %")
        for name, cv in result.cv.items()
    )
    focus = " (* is in focus)" if evaluation.is_focused else ""
    return f"Predicted CVs: {', '.join(cvs)}{focus}. {alike_sentence(session)}".strip()


def _cost_sentence(session: Session, result: DesignResult) -> str:
    cost = result.cost
    compound = with_unit(figure(cost.compound), unit_labels(session)["compound"])
    amounts = [
        animals_text(session, cost.animals),
        counted(cost.samples, "sample"),
        f"{compound} of compound",
    ]
    duration = elapsed_text(cost.duration, session.units.time)
    if session.units.time is None:
        duration += " units of time"
    sentence = f"Cost: {listing(amounts)}, over {duration}."
    if cost.blood_pct is not None:
        sentence += f" An animal gives up to {percent(cost.blood_pct)} % of its blood."
    return sentence


def opening_document(
    session: Session, evaluation: Evaluation, result: DesignResult, reason: str
) -> Document:
    document: Document = [
        reason,
        answer(session, evaluation, result),
        *power_sentences(session, result),
        _precision_sentence(session, evaluation, result),
        _cost_sentence(session, result),
        *(Caution(warning.naming(key_in_a_report)) for warning in result.warnings),
    ]
    if session.goal.detect and least_power(result) < USUAL_POWER:
        remedy = f"fewest --power {USUAL_POWER} finds how many animals that takes"
        document.append(Caution(f"The power is under the usual {USUAL_POWER} %; {remedy}."))
    document += schedule_section(session, result.design)
    if session.goal.detect:
        paragraph = justification(session, result, baseline_of(session, evaluation))
        document += [Heading("Justification of the number of animals", level=3), paragraph]
    return document
