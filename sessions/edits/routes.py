"""The edit that sets how the compound is given, in all planned designs at once."""

import copy
from enum import StrEnum

from engine.models.library.pk import ABSORPTION, INTRAVENOUS, ORAL, is_absorbed_route
from sessions.edits import typical
from sessions.edits.edit import edit
from sessions.schema.plain_data import get_at
from sessions.schema.tables import Data, Session


class Given(StrEnum):
    BY_VEIN = INTRAVENOUS
    ABSORBED = ORAL
    BOTH_WAYS = f"{INTRAVENOUS} + {ORAL}"


def how_given(session: Session) -> Given:
    """In the planned designs."""
    groups = [group for design in session.planned for group in design.groups]
    ways = {_way(dose.route) for group in groups for dose in group.doses}
    if len(ways) > 1:
        return Given.BOTH_WAYS
    return next(iter(ways), Given.BY_VEIN)


def absorbed_route(session: Session) -> str:
    """The first in use, or else the usual one."""
    routes = (dose.route for dose in session.every_dose if is_absorbed_route(dose.route))
    return next(routes, None) or ORAL


@edit
def give(data: Data, given: Given, route: str = ORAL) -> None:
    """Two arms are made by copying the groups for the other route, and undone by dropping them."""
    for design in data["designs"]:
        if not design.get("done"):
            design["groups"] = _groups_given(design["groups"], given, route)
    parameters = data["parameters"]
    fraction = ABSORPTION.fraction.name
    if given is Given.BOTH_WAYS:
        for name in (ABSORPTION.rate.name, fraction):
            parameters.setdefault(name, typical.parameter(name, data))
    elif not get_at(parameters, (fraction, "fixed")):
        parameters.pop(fraction, None)  # one route alone cannot estimate it


def _way(route: str | None) -> Given:
    return Given.ABSORBED if is_absorbed_route(route) else Given.BY_VEIN


def _ways(*groups: Data) -> set[Given]:
    return {_way(dose["route"]) for group in groups for dose in group["doses"]}


def _groups_given(groups: list[Data], given: Given, route: str) -> list[Data]:
    has_both_ways = len(_ways(*groups)) > 1
    if given is not Given.BOTH_WAYS:
        if has_both_ways:
            groups = [group for group in groups if not group["doses"] or given in _ways(group)]
        return [_copy_given(group, given, route) for group in groups]
    if has_both_ways:
        return groups
    dosed = [group for group in groups if group["doses"]]
    undosed = [group for group in groups if not group["doses"]]
    ways = (Given.BY_VEIN, Given.ABSORBED)
    arms = [_copy_given(group, way, route) for way in ways for group in dosed]
    return arms + undosed


def _copy_given(group: Data, way: Given, route: str) -> Data:
    """A dose that is already absorbed keeps its own route."""
    group = copy.deepcopy(group)
    for dose in group["doses"]:
        if _way(dose["route"]) is not way:
            dose["route"] = route if way is Given.ABSORBED else INTRAVENOUS
    return group
