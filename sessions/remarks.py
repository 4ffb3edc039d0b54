"""What is legal in a session, but probably not meant."""

from collections.abc import Iterator

from engine.expressions.tree import names_in
from engine.models.library import FRACTIONS
from engine.models.system import CONCENTRATION
from engine.phrases import listing
from sessions.model import system_of
from sessions.schema import CUSTOM, Session

_FAR_FROM_SETS = 2


def model_remarks(session: Session) -> Iterator[str]:
    system = system_of(session)
    if unused := [name for name in session.states if name not in system.inputs_of(*system.readouts.values())]:
        yield f"Nothing measured depends on the state {listing(unused, 'or')}: use it in an equation, or remove it."
    if session.pd and session.pd.model == CUSTOM:
        dosed = {CONCENTRATION, *(names_in(system.concentration) & set(system.states))}
        if not system.inputs_of(system.readouts["pd"]) & dosed:
            yield "The effect does not depend on the compound. Its concentration is called C, with a capital."


def guess_remarks(session: Session) -> Iterator[str]:
    for name, parameter in session.parameters.items():
        if name in FRACTIONS and parameter.value > 1:
            yield f"{name} is a fraction, but its guess is {parameter.value:g}: for 50 % write 0.5."
        given = [abs(value) for value in session.given_values(name)]
        if given and not min(given) / _FAR_FROM_SETS <= abs(parameter.value) <= max(given) * _FAR_FROM_SETS:
            yield f"The guess of {name} lies far outside the parameter sets, which the search follows: change one."
