"""Edits of the choice of model."""

from typing import Literal

from engine.expressions.tree import names_in
from engine.models.equations import State
from engine.models.library.pk import ABSORPTION, INTRAVENOUS, ORAL, ROUTES
from engine.study.problem import VSS
from sessions.checks.validation import shaped
from sessions.edits import typical
from sessions.edits.edit import Edit, edit, setting
from sessions.faults import InputError, Key
from sessions.schema.formulas import names_used
from sessions.schema.plain_data import every_dose, get_at
from sessions.schema.tables import CUSTOM, Data, Session
from sessions.translate.model import pd_of, pk_of, system_of
from sessions.translate.problem import derived_trees

Part = Literal["pk", "pd"]

_TYPED_OUTPUT = {"pk": ("pk", "concentration"), "pd": ("pd", "effect")}


def choose_model(part: Part, model: str | None) -> Edit:
    """A library model, or `CUSTOM` to open the present one as equations. None removes the PD."""
    return open_as_equations(part) if model == CUSTOM else _use_library_model(part, model)


def set_elimination(elimination: str) -> Edit:
    return setting(Key("pk", "elimination"), elimination)


def set_absorption(kind: str) -> Edit:
    return setting(Key("pk", "absorption"), kind)


def set_link(linked: bool) -> Edit:
    """Whether an effect compartment drives the PD model."""
    return setting(Key("pd", "link"), linked)


@edit
def use_optional_parameter(data: Data, name: str, used: bool) -> None:
    """One that the library model can do without."""
    if used:
        data["parameters"].setdefault(name, typical.parameter(name, data))
    else:
        data["parameters"].pop(name, None)


@edit
def open_as_equations(data: Data, part: Part) -> None:
    """Replace a library model by its equations."""
    if get_at(data, (part, "model")) == CUSTOM:
        return
    session = shaped(data)
    own_states = data.get("states", {})
    if part == "pk":
        pk = pk_of(session)
        _spell_out_vss(data, session)
        data["pk"] = {"model": CUSTOM, "concentration": pk.output}
        data["states"] = _as_typed(pk.states) | own_states
        for dose in every_dose(data):
            dose["into"] = ROUTES[dose.pop("route")]
        for state in pk.states:
            if state.passes_to:
                _bypass(data, state)
    elif pd := pd_of(session):
        data["pd"] |= {"model": CUSTOM, "effect": pd.output}
        data["states"] = own_states | _as_typed(pd.states)
    else:
        data["pd"] = {"model": CUSTOM, "effect": typical.EFFECT}


def _spell_out_vss(data: Data, session: Session) -> None:
    """Typed equations have no built-in one."""
    system = system_of(session, converted=False)
    disposition = system.equations.disposition
    used = names_in(*derived_trees(session, system).values())
    if disposition and VSS in used and VSS not in session.parameters:
        others = {name: formula for name, formula in session.derived.items() if name != VSS}
        data["derived"] = {VSS: " + ".join(disposition.volumes), **others}


def _bypass(data: Data, state: State) -> None:
    """Doses into a state that only hands them on go straight to where it hands them."""
    if (state.fraction, state.lag) != ("1", "0"):
        if any(dose["into"] == state.passes_to for dose in every_dose(data)):
            problem = "as equations, its fraction and delay would hold for the IV doses too"
            raise InputError.at(Key("pk", "absorption"), problem, "choose another kind first")
        data["states"][state.passes_to] |= {"fraction": state.fraction, "lag": state.lag}
    del data["states"][state.name]
    for dose in every_dose(data):
        if dose["into"] == state.name:
            dose["into"] = state.passes_to
            dose["duration"] = dose.get("duration") or state.duration


def _as_typed(states: tuple[State, ...]) -> Data:
    return {
        state.name: {
            "rate": state.rate,
            "initial": state.initial,
            "fraction": state.fraction,
            "lag": state.lag,
        }
        for state in states
    }


@edit
def _use_library_model(data: Data, part: Part, model: str | None) -> None:
    old = data.pop(part, {})
    if model is not None:
        options = {key: old[key] for key in ("elimination", "absorption", "link") if key in old}
        data[part] = {"model": model, **options}
    if old.get("model") != CUSTOM:
        return
    if part == "pk":
        for dose in every_dose(data):
            dose["route"] = ORAL if dose.pop("into", "") == ABSORPTION.state else INTRAVENOUS
    _keep_only_equations_of(data, "pd" if part == "pk" else "pk")


def _keep_only_equations_of(data: Data, part: Part) -> None:
    """Other states and definitions go, and so do the measurements that observe them."""
    equations = data.get("states", {}) | data.get("definitions", {})
    needed: set[str] = set()
    reached = names_used(get_at(data, _TYPED_OUTPUT[part]))
    while reached:
        needed |= reached
        reached = names_used(*map(equations.get, reached)) - needed
    for table in ("states", "definitions"):
        data[table] = {name: entry for name, entry in data.get(table, {}).items() if name in needed}
    dropped = equations.keys() - needed
    for name, measure in list(data["measure"].items()):
        if names_used(measure.get("observes")) & dropped:
            del data["measure"][name]
