"""Summary numbers, such as a half-life: which a session can take, and the edits that they make."""

import re
from collections.abc import Collection, Mapping

from engine.models.library.pk import ABSORPTION, INTRAVENOUS
from engine.study.problem import VSS
from sessions.edits import guesses
from sessions.edits.edit import edit
from sessions.edits.model import use_optional_parameter
from sessions.english import suggestion
from sessions.faults import BadValue
from sessions.schema.tables import CUSTOM, Data, Parameter, Session
from sessions.translate.model import is_absorbed
from sessions.translate.problem import exposure_group
from sessions.units.own_units import Amount, own_factor

HALF_LIFE = "half_life"
# How unsure a parameter is, either way, that the numbers leave free. Each is drawn by itself, so
# more would give sets whose half-life is nothing like the one given, and a search would serve them.
FREE_FACTOR = 2

_OF_A_DOSE = ("Tmax", "Cmax", "AUC")
_SPELLINGS = dict.fromkeys(("halflife", "t12", "thalf", "t½"), HALF_LIFE) | {"vdss": VSS}


def built_in_names(session: Session) -> list[str]:
    """The built-in quantities that this session has, in the order in which people give them."""
    is_dosed = exposure_group(session) is not None
    names = [HALF_LIFE] if is_dosed else []
    if session.pk.model != CUSTOM:
        names.insert(0, VSS)
    if is_dosed:
        names += _OF_A_DOSE
    return [name for name in names if name not in session.parameters]


def addable_names(session: Session) -> list[str]:
    """The parameters of absorption that a number would bring into the model."""
    if session.pk.model == CUSTOM or not is_absorbed(session):
        return []
    optional = (ABSORPTION.fraction.name, ABSORPTION.lag.name)
    return [name for name in optional if name not in session.parameters]


def name_meant(session: Session, written: str) -> str:
    """Case and punctuation only matter where they tell two names apart."""
    own = [*session.parameters, *session.derived]
    known = [*own, *built_in_names(session), *addable_names(session)]
    if written in known:
        return written
    plain = re.sub(r"[-_/\s]", "", written).lower()
    alike = {name for name in known if plain == name.lower() or name == _SPELLINGS.get(plain)}
    if len(alike) != 1:
        raise BadValue("this model has no such quantity", suggestion(written, known))
    return alike.pop()


@edit
def take_parameter(data: Data, session: Session, name: str, amount: Amount) -> None:
    """A new fraction absorbed is known, unless an IV dose lets the study estimate it."""
    if name not in session.parameters:
        use_optional_parameter(name, used=True)(data)
        has_iv = any(dose.route == INTRAVENOUS and dose.amount for dose in session.every_dose)
        if name == ABSORPTION.fraction.name and not has_iv:
            guesses.set_known(name, known=True)(data)
    guesses.set_guess_with_unit(name, amount)(data)


def _is_unsure_enough(parameter: Parameter) -> bool:
    if parameter.range:
        low, high = parameter.range
        return high >= FREE_FACTOR**2 * low
    share = parameter.uncertainty_pct / 100
    return 1 + share >= FREE_FACTOR**2 * (1 - share)


@edit
def take_solution(
    data: Data, session: Session, values: Mapping[str, float], free: Collection[str]
) -> None:
    """`values` are in the study's units. `free` parameters become less sure, and never surer."""
    for name, value in values.items():
        guesses.set_guess(name, float(f"{value / own_factor(session, name):.5g}"))(data)
    for name in free:
        entry = data["parameters"][name]
        if _is_unsure_enough(session.parameters[name]):
            continue
        if entry["value"] > 0:
            guesses.set_uncertainty_factor(name, FREE_FACTOR)(data)
        else:
            guesses.set_uncertainty_pct(name, 100)(data)
        if name == ABSORPTION.fraction.name and 0 < entry["value"] <= 1:
            low, high = entry["range"]
            entry["range"] = [low, min(high, 1)]
