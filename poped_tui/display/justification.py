"""Why a study needs its number of animals, as a paragraph for an ethics application."""

from collections.abc import Iterator

from engine.precision.power import degrees_of_freedom
from engine.study.design import total_animals
from poped_tui.display.differences import difference_sentences
from poped_tui.display.power import (
    changed_by,
    factor_text,
    meaning_of,
    power_text,
    question_text,
    split_text,
    value_text,
)
from poped_tui.display.study_words import group_title, measurement_label
from poped_tui.display.totals import animals_text
from poped_tui.formatting import error_text, figure, inert, percent
from poped_tui.tasks.results import DesignResult
from sessions.english import counted, listing
from sessions.notices import NoticeKind
from sessions.schema.tables import Session
from sessions.translate.designs import earlier_arms
from sessions.units.labels import measurement_unit
from sessions.units.names import display_name

_DOUBTS = (NoticeKind.POWER_WITHOUT_VARIABILITY, NoticeKind.NOTHING_TO_DETECT)
_MOST_GROUPS_NAMED = 8


def _effect(session: Session, result: DesignResult) -> Iterator[str]:
    questions = (question_text(session, name) for name in session.goal.detect)
    groups = result.design.groups
    lead = "The study asks"
    if any(group.differs for group in groups) and 1 < len(groups) <= _MOST_GROUPS_NAMED:
        titles = (group_title(group, index) for index, group in enumerate(groups))
        lead = f"The study compares {listing(titles)}, and asks"
    yield f"{lead} whether {listing(questions)}."
    values = {name: result.values[name] for name in session.goal.detect}
    expected = {name: value for name, value in values.items() if value is not None}
    effects = [_effect_text(session, result, name, value) for name, value in expected.items()]
    if effects:
        yield f"It is sized for the case that {', and that '.join(effects)}."
    factors = (name for name, value in expected.items() if factor_text(session, name, value))
    told = {target for name in factors for target in changed_by(session, name)}
    if any(group.differs.keys() - told for group in groups):
        yield from difference_sentences(session, result.design)


def _effect_text(session: Session, result: DesignResult, name: str, value: float) -> str:
    """Such as `clearance is 40 % lower in the knockout group`."""
    factor = factor_text(session, name, value)
    if not factor:
        null = figure(session.goal.detect[name], 6)
        return f"{value_text(session, name, value)} rather than {null}"
    (target,) = changed_by(session, name)
    differing = [
        f"the {inert(group.name)} group" if group.name else group_title(group, index)
        for index, group in enumerate(result.design.groups)
        if target in group.differs
    ]
    return f"{factor} in {listing(differing)}" if differing else factor


def _variability(session: Session) -> Iterator[str]:
    varying = [
        f"{percent(parameter.variability_pct)} % in {meaning_of(session, name)}"
        for name, parameter in session.parameters.items()
        if parameter.variability_pct
    ]
    if varying:
        yield f"Animals are assumed to differ log-normally, with a CV of {listing(varying)}."
    else:
        yield "Animals are assumed not to differ from one another."
    errors = []
    for name, measure in session.measure.items():
        error = error_text(measure.error_pct, measure.error_abs, measurement_unit(session, name))
        is_alone = len(session.measure) == 1
        errors.append(error if is_alone else f"{error} for {measurement_label(session, name)}")
    yield f"The measurement error (SD) is taken as {'; '.join(errors)}."


def _test(session: Session, result: DesignResult) -> Iterator[str]:
    earlier = total_animals(earlier_arms(session, result.design))
    freedom = degrees_of_freedom(result.cost.animals + earlier)
    model = f"{session.pk.model} {'PK/PD' if session.pd else 'PK'} model"
    yield (
        f"A {model} will be fitted to all samples together, and the estimate judged by a two-sided "
        f"t test at the {100 * session.goal.alpha:g} % level, with {counted(freedom, 'degree')} "
        "of freedom."
    )
    if earlier:
        yield f"That includes {animals_text(session, earlier)} from experiments already done."
    if len(session.goal.detect) > 1:
        yield "The level is not adjusted for the number of tests."


def _powers(session: Session, result: DesignResult) -> str:
    def of(name: str, power: float | None) -> str:
        text = "none" if power is None else f"{power_text(power)} %"
        return text if len(result.power) == 1 else f"{text} for {display_name(session, name)}"

    return listing(of(name, power) for name, power in result.power.items())


def _size(session: Session, result: DesignResult) -> str:
    animals = animals_text(session, result.cost.animals)
    if 1 < len(result.design.groups) <= _MOST_GROUPS_NAMED:
        animals += f" ({split_text(session, result.design)})"
    samples = counted(result.cost.samples, "sample")
    return f"With {animals} and {samples}, the predicted power is {_powers(session, result)}."


def _alternative(session: Session, result: DesignResult, start: DesignResult) -> str:
    """The committee has not seen the start design, so it goes unnamed."""
    saved = start.cost.animals - result.cost.animals
    other = f"A design with {animals_text(session, start.cost.animals)}"
    sentence = f"{other} was also considered, and its power is {_powers(session, start)}"
    if saved > 0:
        return f"{sentence}; the one chosen saves {animals_text(session, saved)}."
    return f"{sentence}."


def justification(session: Session, result: DesignResult, start: DesignResult | None) -> str:
    """For a session with `goal.detect`."""
    sentences = [
        *_effect(session, result),
        *_variability(session),
        *_test(session, result),
        _size(session, result),
    ]
    if start and start.cost.animals != result.cost.animals:
        sentences.append(_alternative(session, result, start))
    sentences.append("Power is calculated from the Fisher information at the assumed values.")
    if any(warning.kind in _DOUBTS for warning in result.warnings):
        sentences.append("It should not be relied on until the warning about it is dealt with.")
    return " ".join(sentences)
