"""Changing a session, and keeping the rest of it in step with the change."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import count
from typing import Any

from engine import capacity
from engine.errors import InputError
from engine.expressions.parser import ExpressionError, parse
from engine.models import library
from engine.models.system import System
from engine.problem import EXPOSURES
from sessions.model import pd_equations, pk_equations, system_of
from sessions.schema import CUSTOM, Data, Design, Path, Session, as_data
from sessions.validation import session_from, shaped

Edit = Callable[[Data], None]
TYPICAL_UNCERTAINTY = 30
FIRST_MEASURE = {"error_pct": 15}
_FIRST_PD_MEASURE = {"error_pct": 10, "error_abs": 0.1}


def first_design(route: Data) -> Data:
    group = {"animals": 3, "doses": [{"time": 0, "amount": 10, **route}], "times": [0.25, 0.5, 1, 2, 4, 8, 24]}
    return {"name": "planned", "groups": [group]}


def new_session() -> Session:
    """A valid study to start from, with illustrative values."""
    data: Data = {
        "units": {"time": "h", "dose": "mg/kg", "volume": "L/kg"},
        "pk": {"model": "1-compartment"},
        "parameters": {},
        "measure": {"pk": {"error_pct": 15, "loq": 0.001}},
        "designs": [first_design({"route": "iv"})],
    }
    _reconcile(data, previous=None)
    return session_from(data)


def with_a_design(session: Session) -> Session:
    route = {"into": next(iter(session.states))} if session.pk.model == CUSTOM else {"route": "iv"}
    return session if session.designs else session_from(as_data(session) | {"designs": [first_design(route)]})


def edited(session: Session, *edits: Edit) -> Session:
    """Parameters, measurements and references follow the edits: they appear with typical values, or go."""
    data = as_data(session)
    for edit in edits:
        edit(data)
    _reconcile(data, session)
    return session_from(data)


def get_at(data: Any, path: Path) -> Any:
    for step in path:
        try:
            data = data[step]
        except (LookupError, TypeError):
            return None
    return data


def set_at(data: Any, path: Path, value: Any) -> None:
    """None removes the entry."""
    for step in path[:-1]:
        data = data[step] if isinstance(step, int) else data.setdefault(step, {})
    if value is not None:
        data[path[-1]] = value
    elif isinstance(path[-1], int) or path[-1] in data:
        del data[path[-1]]


def every_group(data: Data, planned_only: bool = False) -> Iterator[Data]:
    return (g for d in data.get("designs", []) if not (planned_only and d.get("done")) for g in d["groups"])


def typical_parameter(name: str) -> Data:
    value = library.PARAMETERS[name].typical if name in library.PARAMETERS else 1
    return {"value": value, "uncertainty_pct": TYPICAL_UNCERTAINTY}


def unused_name(wanted: str, taken: Iterable[str]) -> str:
    names = set(taken)
    return next(name for name in (f"{wanted} {n}" if n > 1 else wanted for n in count(1)) if name not in names)


def add_design(session: Session, design: Design) -> Session:
    """The search keeps its start, so that running it again searches the same space."""
    if len(session.designs) >= capacity.DESIGNS:
        raise InputError.at("designs", f"a session holds at most {capacity.DESIGNS}; delete some")
    search = session.search.model_copy(update={"start": session.start_design and session.start_design.name})
    named = design.model_copy(update={"name": unused_name(design.name, (other.name for other in session.designs))})
    return session.model_copy(update={"search": search, "designs": (*session.designs, named)})


def open_as_equations(data: Data, part: str) -> None:
    """Replace the library model of `part`, pk or pd, by its equations."""
    session = shaped(data)
    if part == "pk":
        concentration, states, _ = pk_equations(session)
        data["pk"] = {"model": CUSTOM, "concentration": concentration}
        for dose in (dose for group in every_group(data) for dose in group["doses"]):
            dose["into"] = library.CENTRAL if dose.pop("route") == "iv" else library.DEPOT
    else:
        effect, states = pd_equations(session)
        data["pd"] = data.get("pd", {}) | {"model": CUSTOM, "effect": effect or "E0 + Emax*C/(EC50 + C)"}
    added = {s.name: {"rate": s.rate, "initial": s.initial, "fraction": s.fraction, "lag": s.lag} for s in states}
    data["states"] = added | data.get("states", {}) if part == "pk" else data.get("states", {}) | added


def use_library_model(data: Data, part: str, model: str | None) -> None:
    """Typed equations that only `part` needed go with it."""
    was_typed = get_at(data, (part, "model")) == CUSTOM
    kept = {key: value for key, value in data.get(part, {}).items() if key in ("elimination", "link")}
    set_at(data, (part,), model and kept | {"model": model})
    if not was_typed:
        return
    for dose in (dose for group in every_group(data) for dose in group["doses"] if part == "pk"):
        dose["route"] = "oral" if dose.pop("into", "") == library.DEPOT else "iv"
    tables = data.get("states", {}) | data.get("definitions", {})
    needed = _names_in(get_at(data, ("pd", "effect") if part == "pk" else ("pk", "concentration")))
    for _ in tables:
        needed |= {used for name in needed & tables.keys() for used in _names_in(tables[name])}
    for table in ("states", "definitions"):
        data[table] = {name: entry for name, entry in data.get(table, {}).items() if name in needed}
    for name, measure in list(data["measure"].items()):
        if _names_in(measure.get("observes")) & (tables.keys() - needed):
            del data["measure"][name]


def _names_in(formula: Any) -> set[str]:
    if isinstance(formula, dict):
        return {name for part in formula.values() for name in _names_in(part)}
    with suppress(ExpressionError):
        return set(parse(formula).columns) if isinstance(formula, str) else set()
    return set()


def _reconcile(data: Data, previous: Session | None) -> None:
    if "pd" not in data:
        data["measure"].pop("pd", None)
    elif previous and previous.pd is None:
        data["measure"].setdefault("pd", dict(_FIRST_PD_MEASURE))
    if not data["measure"] and previous and previous.pd and "pd" not in data:
        data["measure"]["pk"] = dict(FIRST_MEASURE)
    for group in every_group(data):
        if isinstance(group["times"], dict):
            group["times"] = {name: times for name, times in group["times"].items() if name in data["measure"]}
    if get_at(data, ("search", "start")) not in [design["name"] for design in data.get("designs", [])]:
        data.get("search", {}).pop("start", None)
    _drop_unused_absorption(data, previous)
    session = shaped(data)
    with suppress(InputError):  # validation reports a broken model, together with all else
        _match_parameters(data, system_of(session, converted=False), previous)


def _drop_unused_absorption(data: Data, previous: Session | None) -> None:
    """When the last absorbed dose goes, ka and its companions go too, unless typed equations name them."""
    had = previous and any(d.route not in ("iv", None) for x in previous.designs for g in x.groups for d in g.doses)
    has = any(dose.get("route", "iv") != "iv" for group in every_group(data) for dose in group["doses"])
    if had and not has and data["pk"]["model"] != CUSTOM:
        typed = _names_in({key: data.get(key) for key in ("pd", "states", "definitions")})
        for name in {"ka", "F", "tlag"} - typed:
            data["parameters"].pop(name, None)


def _match_parameters(data: Data, system: System, previous: Session | None) -> None:
    old = data["parameters"]
    errors = {name: measure.get("error_abs") for name, measure in data["measure"].items()}
    only_constants = {
        name for name in _names_in({"a": data.get("derived"), "b": errors}) if get_at(old, (name, "fixed"))
    }
    kept = {name: entry for name, entry in old.items() if name in system.parameters or name in only_constants}
    usual_order = [*library.PARAMETERS, *system.parameters, *kept]
    added = sorted(system.parameters.keys() - kept.keys(), key=usual_order.index)
    order = [*kept, *added]
    if list(kept) == sorted(kept, key=usual_order.index):  # an order of the user's own is left alone
        order.sort(key=usual_order.index)
    data["parameters"] = {name: kept.get(name) or typical_parameter(name) for name in order}
    before = set(previous.parameters) | set(previous.derived) if previous else set()
    gone = before - data["parameters"].keys() - data.get("derived", {}).keys()
    for name, formula in list(data.get("derived", {}).items()):
        if _names_in(formula) & gone:
            gone.add(name)
            del data["derived"][name]
    for name, measure in data["measure"].items():
        if _names_in(errors[name]) & gone:
            measure["error_abs"] = 1
    known = {name for name, entry in data["parameters"].items() if entry.get("fixed")}
    newly_known = known - {name for name, p in previous.parameters.items() if p.fixed} if previous else known
    _forget(data.get("goal", {}), (gone - set(EXPOSURES)) | newly_known, "pd" in data)


def _forget(goal: Data, names: set[str], has_pd: bool) -> None:
    if "sets" in goal:
        goal["sets"] = [{name: value for name, value in given.items() if name not in names} for given in goal["sets"]]
    if isinstance(goal.get("focus"), list) and names:
        goal["focus"] = [name for name in goal["focus"] if name not in names] or "all"
    if goal.get("focus") == "pd" and not has_pd and names:
        goal["focus"] = "all"
