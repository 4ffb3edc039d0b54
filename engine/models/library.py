"""The built-in models, written in the language that users type. A new model is a new entry."""

from collections.abc import Collection
from dataclasses import dataclass

from engine.models.equations import Disposition, State

PK_COMPARTMENTS = {"1-compartment": 1, "2-compartment": 2, "3-compartment": 3}
ELIMINATION = {
    "linear": "CL*central/V1",
    "michaelis-menten": "Vmax*C/(Km + C)",
    "mixed": "CL*central/V1 - Vmax*C/(Km + C)",
}
PK_CONCENTRATION = "central/V1"
CENTRAL, DEPOT = "central", "depot"
EFFECT_COMPARTMENT = State("Ce", "ke0*(C - Ce)")


@dataclass(frozen=True)
class PdModel:
    """`{C}` is the driving concentration; `{S}` and `{I}` are its stimulation and inhibition."""

    description: str
    effect: str = "E"
    rate: str = ""
    initial: str = "0"

    @property
    def takes_hill(self) -> bool:
        return any(term in self.effect + self.rate for term in ("{S}", "{I}"))


PD_MODELS = {
    "linear": PdModel("The effect follows the concentration in a straight line", "E0 + slope*{C}"),
    "log-linear": PdModel("The effect follows the logarithm of the concentration", "E0 + slope*ln(1 + {C}/C0)"),
    "emax": PdModel("The effect rises to a ceiling, with no delay", "E0 + {S}"),
    "imax": PdModel("The effect falls to a floor, with no delay", "E0*(1 - {I})"),
    "inhibit-production": PdModel("Turnover: less is made", rate="kin*(1 - {I}) - kout*E", initial="kin/kout"),
    "inhibit-loss": PdModel("Turnover: less is lost", rate="kin - kout*(1 - {I})*E", initial="kin/kout"),
    "stimulate-production": PdModel("Turnover: more is made", rate="kin*(1 + {S}) - kout*E", initial="kin/kout"),
    "stimulate-loss": PdModel("Turnover: more is lost", rate="kin - kout*(1 + {S})*E", initial="kin/kout"),
    "receptor-binding": PdModel(
        "The compound binds a receptor; E is the bound part", rate="kon*{C}*(Rtot - E) - koff*E"
    ),
}


@dataclass(frozen=True)
class ParameterKind:
    meaning: str
    unit: str  # a pattern over the session's units
    typical: float  # an illustrative first value, for hours, mg/kg and L/kg
    signed: bool = False


FRACTIONS = ("F", "Imax")
PARAMETERS = {
    "CL": ParameterKind("clearance", "{volume}/{time}", 0.5),
    "V1": ParameterKind("central volume", "{volume}", 2),
    "Q1": ParameterKind("flow to tissue", "{volume}/{time}", 1),
    "V2": ParameterKind("tissue volume", "{volume}", 3),
    "Q2": ParameterKind("flow to deep tissue", "{volume}/{time}", 0.2),
    "V3": ParameterKind("deep tissue volume", "{volume}", 5),
    "Vmax": ParameterKind("top elimination rate", "{dose}/{time}", 1),
    "Km": ParameterKind("C at half of Vmax", "{concentration}", 1),
    "ka": ParameterKind("absorption rate", "1/{time}", 1.5),
    "F": ParameterKind("fraction absorbed", "", 0.5),
    "tlag": ParameterKind("absorption delay", "{time}", 0.2),
    "ke0": ParameterKind("effect-site rate", "1/{time}", 0.5),
    "E0": ParameterKind("baseline effect", "{effect}", 1, signed=True),
    "slope": ParameterKind("slope of the effect", "", 1, signed=True),
    "C0": ParameterKind("C where the log sets in", "{concentration}", 1),
    "Emax": ParameterKind("largest stimulation", "", 3, signed=True),
    "EC50": ParameterKind("C at half of Emax", "{concentration}", 1),
    "Imax": ParameterKind("largest inhibition", "", 0.75),
    "IC50": ParameterKind("C at half of Imax", "{concentration}", 1),
    "hill": ParameterKind("steepness", "", 1),
    "kin": ParameterKind("production rate", "{effect}/{time}", 30),
    "kout": ParameterKind("loss rate", "1/{time}", 0.3),
    "kon": ParameterKind("binding rate", "1/({concentration})/{time}", 1),
    "koff": ParameterKind("unbinding rate", "1/{time}", 0.5),
    "Rtot": ParameterKind("total receptor", "{effect}", 100),
}


def pk_states(disposition: Disposition, parameters: Collection[str]) -> tuple[State, ...]:
    """The optional `F` and `tlag` take part when they are among `parameters`."""
    flows = {f"tissue{n}": f"Q{n}*(central/V1 - tissue{n}/V{n + 1})" for n in range(1, disposition.compartments)}
    losses = " - ".join([ELIMINATION[disposition.elimination], *flows.values()])
    tissues = tuple(State(name, flow) for name, flow in flows.items())
    if not disposition.absorbed:
        return State(CENTRAL, f"-{losses}"), *tissues
    fraction, lag = "F" if "F" in parameters else "1", "tlag" if "tlag" in parameters else "0"
    return State(DEPOT, "-ka*depot", fraction=fraction, lag=lag), State(CENTRAL, f"ka*depot - {losses}"), *tissues


def pd_equations(model: PdModel, link: bool, hill: bool) -> tuple[str, tuple[State, ...]]:
    """The effect, and the state that it needs if any."""
    driver, power = "Ce" if link else "C", "^hill" if hill else ""
    terms = {
        "C": driver,
        "S": f"Emax*{driver}{power}/(EC50{power} + {driver}{power})",
        "I": f"Imax*{driver}{power}/(IC50{power} + {driver}{power})",
    }
    states = (State("E", model.rate.format(**terms), model.initial),) if model.rate else ()
    return model.effect.format(**terms), states
