"""A study's question, and its chance of answering it, in words."""

import math

from poped_tui.display.study_words import group_title
from poped_tui.formatting import figure, percent, with_unit
from poped_tui.tasks.results import DesignResult
from sessions.english import listing
from sessions.schema.formulas import names_used
from sessions.schema.tables import Design, Session
from sessions.translate.designs import arms_of
from sessions.units.labels import described_parameter, quantity_unit
from sessions.units.names import display_name

_NEARLY_SURE = 99


def power_text(power: float | None) -> str:
    """Rounded down, so that a target is never met by rounding alone."""
    if power is None:
        return "-"
    return f">{_NEARLY_SURE}" if power > _NEARLY_SURE + 0.5 else str(math.floor(power + 1e-9))


def split_text(session: Session, design: Design) -> str:
    """Such as `7 in wild type and 7 in knockout`."""
    groups = enumerate(zip(design.groups, arms_of(session, design), strict=True))
    return listing(f"{arm.animals_used} in {group_title(own, at)}" for at, (own, arm) in groups)


def changed_by(session: Session, name: str) -> list[str]:
    """The parameters that some group has its own value of by means of `name`."""
    differences = (item for _, group in session.located_groups() for item in group.differs.items())
    changed = (target for target, formula in differences if name in names_used(formula) - {target})
    return list(dict.fromkeys(changed))


def meaning_of(session: Session, name: str) -> str:
    described = described_parameter(session, name)
    return described.meaning if described else display_name(session, name)


def question_text(session: Session, name: str) -> str:
    """Such as `clearance differs`, for the factor on a group's clearance."""
    null = session.goal.detect[name]
    changed = changed_by(session, name)
    if null == 1 and len(changed) == 1 and len(session.goal.detect) == 1:
        return f"{meaning_of(session, changed[0])} differs"
    return f"{display_name(session, name)} differs from {figure(null, 6)}"


def factor_text(session: Session, name: str, value: float) -> str:
    """Such as `clearance is 40 % lower`; empty unless `name` is a factor on a group's value."""
    changed = changed_by(session, name)
    differs = (group.differs for _, group in session.located_groups())
    formulas = {str(own[changed[0]]) for own in differs if changed and changed[0] in own}
    is_factor = len(changed) == 1 and formulas == {f"{changed[0]}*{name}"}
    if not is_factor or session.goal.detect[name] != 1:
        return ""
    direction = "lower" if value < 1 else "higher"
    return f"{meaning_of(session, changed[0])} is {figure(100 * abs(value - 1))} % {direction}"


def value_text(session: Session, name: str, value: float) -> str:
    expected = with_unit(figure(value), quantity_unit(session, name))
    return f"{display_name(session, name)} is {expected}"


def power_assumptions(session: Session, result: DesignResult) -> str:
    """The difference, the spread between animals, and the test."""
    assumed = [
        factor_text(session, name, value) or value_text(session, name, value)
        for name in session.goal.detect
        if (value := result.values[name]) is not None
    ]
    spreads = [
        f"{percent(parameter.variability_pct)} % in {name}"
        for name, parameter in session.parameters.items()
        if parameter.variability_pct
    ]
    assumed.append(f"animals differ by {listing(spreads)}" if spreads else "animals are alike")
    test = f"The test is two-sided, at p < {session.goal.alpha:g}."
    return f"The power assumes that {', and that '.join(assumed)}. {test}"


def power_sentences(session: Session, result: DesignResult) -> list[str]:
    return [
        f"{power_text(power)} % chance of showing that {question_text(session, name)}."
        for name, power in result.power.items()
        if power is not None
    ]
