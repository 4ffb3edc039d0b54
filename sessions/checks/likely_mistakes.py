"""What is legal in a session, but probably not meant."""

import re
from collections.abc import Iterator

from engine.expressions.tree import names_in
from engine.models.library.catalogue import FRACTION_NAMES
from engine.models.library.pd import PD_MODELS, TURNOVER_BASELINE
from engine.models.system import CONCENTRATION, PD
from sessions.english import listing
from sessions.notices import Notice, NoticeKind
from sessions.schema.tables import CUSTOM, Session
from sessions.translate.model import system_of
from sessions.units.labels import described_parameter
from sessions.units.own_units import in_study_units

MOST_LIKELY_ERROR_PCT = 50
_FAR_FROM_SETS = 2
_RELATIVE_TO_UNTREATED = re.compile(r"% ?(of )?(control|baseline|vehicle)", re.IGNORECASE)
_BASELINE_SLACK = 5  # percent


def model_notices(session: Session) -> Iterator[Notice]:
    system = system_of(session)
    used = system.inputs_of(*system.readouts.values())
    if unused := [name for name in session.states if name not in used]:
        yield Notice(
            NoticeKind.UNUSED_STATE,
            f"Nothing measured depends on the state {listing(unused, 'or')}: "
            "use it in an equation, or remove it.",
        )
    if session.pd and session.pd.model == CUSTOM:
        compound = {CONCENTRATION, *(names_in(system.concentration) & set(system.states))}
        if not system.inputs_of(system.readouts[PD]) & compound:
            yield Notice(
                NoticeKind.EFFECT_WITHOUT_COMPOUND,
                "The effect does not depend on the compound. "
                "Its concentration is called C, with a capital.",
            )


def _is_fraction(session: Session, name: str) -> bool:
    described = described_parameter(session, name) if name in FRACTION_NAMES else None
    return described is not None and described.is_fraction


def _baseline_notices(session: Session) -> Iterator[Notice]:
    """Whoever changes the turnover of a biomarker seldom means to move its baseline."""
    unit = session.units.effect or ""
    model = PD_MODELS.get(session.pd.model) if session.pd else None
    if not (model and model.initial == TURNOVER_BASELINE and _RELATIVE_TO_UNTREATED.match(unit)):
        return
    production, loss = (session.parameters[name].value for name in ("kin", "kout"))
    if loss > 0 and abs(production / loss - 100) > _BASELINE_SLACK:
        yield Notice(
            NoticeKind.BASELINE_NOT_CONTROL,
            f"The baseline, {TURNOVER_BASELINE}, is {production / loss:.0f} {unit}: "
            f"for 100, make kin {100 * loss:.4g}.",
        )


def guess_notices(session: Session) -> Iterator[Notice]:
    session = in_study_units(session)
    yield from _baseline_notices(session)
    for name, parameter in session.parameters.items():
        guess = parameter.value
        if guess > 1 and _is_fraction(session, name):
            yield Notice(
                NoticeKind.FRACTION_OVER_ONE,
                f"{name} is a fraction, but its guess is {guess:g}: for 50 % write 0.5.",
            )
        given = [abs(value) for value in session.given_values(name)]
        if given and not min(given) / _FAR_FROM_SETS <= abs(guess) <= max(given) * _FAR_FROM_SETS:
            yield Notice(
                NoticeKind.GUESS_OUTSIDE_SETS,
                f"The guess of {name} lies far outside the parameter sets, "
                "which the search follows: change one.",
            )
