"""Edits of how a group differs from the others.

The named kinds also apply to the same group of every planned design that has as many groups,
since a design that lacked the difference could not estimate its parameter.
"""

from collections.abc import Mapping

from engine.models.library.pk import ABSORPTION, ELIMINATIONS, LINEAR, PK_MODELS
from engine.models.parameters import DOSE, TIME, VOLUME
from sessions.edits.edit import Edit, edit, setting
from sessions.faults import BadValue
from sessions.schema.plain_data import get_at
from sessions.schema.tables import Data, GroupAt

# Powers of the body weight, by the usual allometry.
_WEIGHT_POWERS = {VOLUME: 1.0, VOLUME / TIME: 0.75, DOSE / TIME: 0.75}


def set_differences(at: GroupAt, formulas: Mapping[str, str | float]) -> Edit:
    """These take the place of all that the group has."""
    return setting(at.key / "differs", dict(formulas) or None)


def _counterparts(data: Data, at: GroupAt) -> list[Data]:
    own = data["designs"][at.design]
    planned = [design for design in data["designs"] if not design.get("done")]
    designs = [own] if own.get("done") else planned
    return [
        each["groups"][at.group] for each in designs if len(each["groups"]) == len(own["groups"])
    ]


def _give(data: Data, at: GroupAt, formulas: Mapping[str, str]) -> None:
    for group in _counterparts(data, at):
        group["differs"] = group.get("differs", {}) | dict(formulas)


def _new_name(data: Data, wanted: str) -> str:
    tables = ("parameters", "derived", "states", "definitions")
    taken = {name for table in tables for name in data.get(table, {})}
    names = (wanted, *(f"{wanted}{number}" for number in range(2, len(taken) + 3)))
    return next(name for name in names if name not in taken)


def _own_ratio(data: Data, at: GroupAt, name: str) -> str | None:
    """The factor on `name` that this group has already, if no other of its design shares it."""
    formulas = [
        group.get("differs", {}).get(name) for group in data["designs"][at.design]["groups"]
    ]
    own = formulas.pop(at.group)
    factors = {f"{name}*{other}": other for other in data.get("goal", {}).get("detect", {})}
    is_own = own not in formulas and factors.get(own) in data["parameters"]
    return factors[own] if is_own else None


@edit
def scale_parameter(data: Data, at: GroupAt, name: str, factor: float) -> None:
    """The factor is a parameter to estimate, and the study's question is whether it is 1."""
    if factor <= 0:
        raise BadValue("a factor must be above 0", "for 40 % lower write 0.6")
    ratio = _own_ratio(data, at, name) or _new_name(data, f"{name}_ratio")
    data["parameters"][ratio] = {"value": factor, "meaning": f"factor on {name}"}
    for values in get_at(data, ("goal", "sets")) or []:
        values.pop(ratio, None)
    data.setdefault("goal", {}).setdefault("detect", {})[ratio] = 1
    _give(data, at, {name: f"{name}*{ratio}"})


@edit
def give_own_absorption(data: Data, at: GroupAt) -> None:
    """They start as copies of the others'. Without a fraction, the others' is taken to be 1."""
    parameters = data["parameters"]
    fraction = ABSORPTION.fraction.name
    has_fraction = fraction in parameters
    formulas = {}
    for name in (ABSORPTION.rate.name, fraction):
        formulas[name] = _new_name(data, f"{name}_own")
        parameters[formulas[name]] = dict(parameters.get(name, {"value": 1})) | {"fixed": False}
    if not has_fraction:
        parameters[fraction] = {"value": 1, "fixed": True}
    _give(data, at, formulas)


@edit
def scale_by_weight(data: Data, at: GroupAt, times_as_heavy: float) -> None:
    """For a library PK model. What is per kilogram changes by one power less."""
    if times_as_heavy <= 0:
        raise BadValue("a weight must be above 0", "for twice as heavy write 2")
    is_per_kg = str(get_at(data, ("units", "volume"))).endswith("/kg")
    pk = data["pk"]
    elimination = ELIMINATIONS[pk.get("elimination", LINEAR)]
    formulas = {}
    for own in (*elimination.parameters, *PK_MODELS[pk["model"]].parameters):
        if own.dimension in _WEIGHT_POWERS:
            power = _WEIGHT_POWERS[own.dimension] - (1 if is_per_kg else 0)
            if power:
                formulas[own.name] = f"{own.name}*{times_as_heavy:g}^({power:g})"
    _give(data, at, formulas)


@edit
def make_alike(data: Data, at: GroupAt) -> None:
    for group in _counterparts(data, at):
        group.pop("differs", None)
