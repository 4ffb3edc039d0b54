"""The PD models, and the effect compartment that may drive them."""

from collections.abc import Collection
from dataclasses import dataclass, replace

from engine.models.equations import State, Submodel
from engine.models.parameters import (
    CONCENTRATION,
    EFFECT,
    PURE_NUMBER,
    RATE,
    TIME,
    ModelParameter,
    Option,
    Sign,
)

EFFECT_COMPARTMENT = Submodel(
    output="Ce",
    states=(State("Ce", "ke0*(C - Ce)"),),
    declared=(ModelParameter("ke0", "effect-site rate", RATE, typical=0.5),),
)

_E0 = ModelParameter(
    "E0", "baseline effect", EFFECT, typical=1, typical_variability_pct=20, sign=Sign.ANY
)
_SLOPE = ModelParameter("slope", "slope of the effect", EFFECT, typical=1, sign=Sign.ANY)
_C0 = ModelParameter("C0", "C where the log sets in", CONCENTRATION, typical=1)
_EMAX = ModelParameter("Emax", "largest stimulation", PURE_NUMBER, typical=3, sign=Sign.ANY)
_EC50 = ModelParameter(
    "EC50", "C at half of Emax", CONCENTRATION, typical=1, typical_variability_pct=40
)
_IMAX = ModelParameter(
    "Imax",
    "largest inhibition",
    PURE_NUMBER,
    typical=0.75,
    sign=Sign.NOT_NEGATIVE,
    is_fraction=True,
)
_IC50 = ModelParameter(
    "IC50", "C at half of Imax", CONCENTRATION, typical=1, typical_variability_pct=40
)
_HILL = ModelParameter(
    "hill",
    "steepness",
    PURE_NUMBER,
    typical=1,
    option=Option(
        "Hill power",
        "A Hill power makes the curve steeper or flatter. Example: on, for a switch-like response.",
    ),
)
_KIN = ModelParameter(
    "kin", "production rate", EFFECT / TIME, typical=30, typical_variability_pct=20
)
_KOUT = ModelParameter("kout", "loss rate", RATE, typical=0.3)

_STIMULATION = (_EMAX, _EC50, _HILL)
_INHIBITION = (_IMAX, _IC50, _HILL)


@dataclass(frozen=True)
class PdModel:
    """`{C}` is the driving concentration; `{S}` and `{I}` are its stimulation and inhibition.

    A direct model gives `effect`. An indirect one gives the `rate` and `initial` value of E.
    """

    description: str
    parameters: tuple[ModelParameter, ...]
    effect: str = "E"
    rate: str = ""
    initial: str = "0"


TURNOVER_BASELINE = "kin/kout"


def _turnover(description: str, action: tuple[ModelParameter, ...], rate: str) -> PdModel:
    return PdModel(description, (*action, _KIN, _KOUT), rate=rate, initial=TURNOVER_BASELINE)


PD_MODELS = {
    "linear": PdModel(
        "The effect follows the concentration in a straight line",
        parameters=(_E0, replace(_SLOPE, dimension=EFFECT / CONCENTRATION)),
        effect="E0 + slope*{C}",
    ),
    "log-linear": PdModel(
        "The effect follows the logarithm of the concentration",
        parameters=(_E0, _SLOPE, _C0),
        effect="E0 + slope*ln(1 + {C}/C0)",
    ),
    "emax": PdModel(
        "The effect rises to a ceiling, with no delay",
        parameters=(_E0, replace(_EMAX, dimension=EFFECT), _EC50, _HILL),
        effect="E0 + {S}",
    ),
    "imax": PdModel(
        "The effect falls to a floor, with no delay",
        parameters=(_E0, *_INHIBITION),
        effect="E0*(1 - {I})",
    ),
    "inhibit-production": _turnover(
        "Turnover: less is made", _INHIBITION, rate="kin*(1 - {I}) - kout*E"
    ),
    "inhibit-loss": _turnover("Turnover: less is lost", _INHIBITION, rate="kin - kout*(1 - {I})*E"),
    "stimulate-production": _turnover(
        "Turnover: more is made", _STIMULATION, rate="kin*(1 + {S}) - kout*E"
    ),
    "stimulate-loss": _turnover(
        "Turnover: more is lost", _STIMULATION, rate="kin - kout*(1 + {S})*E"
    ),
    "receptor-binding": PdModel(
        "The compound binds a receptor; E is the bound part",
        parameters=(
            ModelParameter("kon", "binding rate", RATE / CONCENTRATION, typical=1),
            ModelParameter("koff", "unbinding rate", RATE, typical=0.5, sign=Sign.NOT_NEGATIVE),
            ModelParameter("Rtot", "total receptor", EFFECT, typical=100),
        ),
        rate="kon*{C}*(Rtot - E) - koff*E",
    ),
}


def pd_submodel(model: PdModel, *, linked: bool, given: Collection[str]) -> Submodel:
    """`given` names the parameters that have a value, which turns the optional ones on.

    The effect compartment that `linked` refers to is a submodel of its own.
    """
    declared = tuple(own for own in model.parameters if not own.option or own.name in given)
    driver = EFFECT_COMPARTMENT.output if linked else "C"
    power = f"^{_HILL.name}" if _HILL in declared else ""
    terms = {
        "C": driver,
        "S": f"Emax*{driver}{power}/(EC50{power} + {driver}{power})",
        "I": f"Imax*{driver}{power}/(IC50{power} + {driver}{power})",
    }
    states = (State("E", model.rate.format(**terms), model.initial),) if model.rate else ()
    return Submodel(model.effect.format(**terms), states, declared)
