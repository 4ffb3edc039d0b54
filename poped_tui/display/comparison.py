"""Designs side by side, for print: the answers, then each tab as a section."""

from dataclasses import replace

from poped_tui.display.answer import answers
from poped_tui.display.changes import is_compared
from poped_tui.display.differences import difference_sentences
from poped_tui.display.document import Caution, Document, Heading
from poped_tui.display.nca import nca_table, shows_nca
from poped_tui.display.power import power_assumptions, power_sentences
from poped_tui.display.schedule import schedule_sentence
from poped_tui.display.tabs import (
    Tab,
    cost_tab,
    has_worst_cvs,
    precision_tab,
    rival_tabs,
    robustness_tab,
    schedule_tab,
    variability_tab,
)
from poped_tui.display.variability import alike_sentence, samples_or_animals_sentence
from poped_tui.tasks.recommendation import baseline_of
from poped_tui.tasks.results import Evaluation
from sessions.english import quoted
from sessions.faults import KeyNamer
from sessions.schema.tables import Design, Session


def _precision_caption(session: Session, evaluation: Evaluation) -> str:
    sentences = ["CV % is the predicted uncertainty of each estimate; lower is better."]
    if evaluation.is_focused:
        sentences.append("* is in focus.")
    if session.goal.detect:
        sentences.append("Power is the chance of showing the difference; higher is better.")
    baseline = baseline_of(session, evaluation)
    if baseline and any(is_compared(result, baseline) for result in evaluation.designs):
        sentences.append(f"Arrows show what is higher or lower than in {quoted(baseline.name)}.")
    if any(design.done for design in session.designs):
        sentences.append("Experiments that are done count toward every other design.")
    return " ".join(sentences)


def _robustness_caption(evaluation: Evaluation) -> str:
    """Empty if there is nothing to show."""
    sentences = []
    if has_worst_cvs(evaluation):
        sentences.append("Worst CV % is the highest across your guesses.")
    if len(evaluation.designs) > 1:
        sentences.append(
            "A design that is 50 % efficient needs about twice the animals to match the best here."
        )
    return " ".join(sentences)


def _about_animals(session: Session, evaluation: Evaluation) -> list[str]:
    """That they are taken to be alike, or else whether the last planned design needs more."""
    if alike := alike_sentence(session):
        return [alike]
    planned = [result for result in evaluation.designs if not result.design.done]
    if not planned or not (advice := samples_or_animals_sentence(evaluation, planned[-1], session)):
        return []
    return [advice if len(planned) == 1 else f"{planned[-1].name}: {advice}"]


def _about_power(session: Session, evaluation: Evaluation) -> list[str]:
    is_alone = len(evaluation.designs) == 1
    sentences = [
        sentence if is_alone else f"{result.name}: {sentence}"
        for result in evaluation.designs
        for sentence in power_sentences(session, result)
    ]
    return [*sentences, power_assumptions(session, evaluation.designs[0])] if sentences else []


def _section(title: str, tab: Tab, caption: str) -> Document:
    return [Heading(title, level=3), replace(tab.table, caption=caption)]


def schedule_section(session: Session, design: Design) -> Document:
    tab = schedule_tab(session, design, in_print=True)
    title = f"{tab.title} of {design.name}"
    differences = difference_sentences(session, design)
    if sentence := schedule_sentence(session, design):
        return [Heading(title, level=3), sentence, *differences]
    return _section(title, tab, " ".join([tab.explanation, *differences]))


def _rival_sections(session: Session, evaluation: Evaluation) -> Document:
    document: Document = []
    for rival, tab in zip(session.rivals, rival_tabs(session, evaluation), strict=True):
        document += _section(f"If the true model is: {rival.name}", tab, caption="")
    return document


def evaluation_document(
    session: Session, evaluation: Evaluation, name_key: KeyNamer = str
) -> Document:
    precision = precision_tab(session, evaluation)
    cost = cost_tab(session, evaluation)
    document: Document = [
        *answers(session, evaluation),
        *_about_power(session, evaluation),
        *_about_animals(session, evaluation),
    ]
    document += _section(precision.title, precision, _precision_caption(session, evaluation))
    for result in evaluation.designs:
        document += schedule_section(session, result.design)
    document += _section(cost.title, cost, cost.explanation)
    if caption := _robustness_caption(evaluation):
        robustness = robustness_tab(session, evaluation)
        document += _section(robustness.title, robustness, caption)
    if variability := variability_tab(session, evaluation):
        document += _section(variability.title, variability, variability.explanation)
    if shows_nca(session, evaluation):
        document += [Heading("Trapezoids (NCA)", level=3), nca_table(session, evaluation)]
    document += _rival_sections(session, evaluation)
    for result in evaluation.designs:
        warnings = (warning.naming(name_key) for warning in result.warnings)
        document += [Caution(f"{result.name}: {warning}") for warning in warnings]
    return document
