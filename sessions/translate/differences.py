"""A group's `differs` as the engine's expressions."""

from collections.abc import Callable, Collection
from dataclasses import replace
from functools import cache, partial

from engine.expressions.tree import Node
from engine.models.equations import EquationId, Role
from engine.models.errors import EquationError
from engine.study.design import Differences
from sessions.faults import InputError, Key
from sessions.schema.formulas import names_used
from sessions.schema.memo import once_per_session
from sessions.schema.tables import Group, Session
from sessions.translate.equation_faults import fault_of_mistake
from sessions.translate.model import system_of


def difference_tree(session: Session, key: Key, formula: str, parameters: Collection[str]) -> Node:
    """It may use no definition, since a rival model need not have the same."""
    system = replace(system_of(session, converted=False), definitions={})
    try:
        return system.constant(EquationId(Role.DIFFERS), formula, parameters)
    except EquationError as error:
        faults = (replace(fault_of_mistake(mistake), place=key) for mistake in error.mistakes)
        raise InputError(*faults) from None


@once_per_session
def _tree_reader(session: Session) -> Callable[[str], Node]:
    """Many groups may share a formula, and every task translates them all again."""
    return cache(partial(difference_tree, session, Key("designs"), parameters=session.parameters))


def differences_of(session: Session, group: Group) -> Differences:
    """Sorted, so that groups which differ alike are equal."""
    tree_of = _tree_reader(session)
    return tuple((name, tree_of(str(formula))) for name, formula in sorted(group.differs.items()))


@once_per_session
def distinct_differences(session: Session) -> dict[tuple[str, str], Key]:
    """Each parameter with each formula that a group has for it, and where that first stands."""
    places: dict[tuple[str, str], Key] = {}
    for at, group in session.located_groups():
        for name, formula in group.differs.items():
            if (name, str(formula)) not in places:
                places[name, str(formula)] = at.key / "differs" / name
    return places


def differing_names(session: Session) -> tuple[str, ...]:
    return tuple(sorted({name for name, _ in distinct_differences(session)}))


def stand_ins(session: Session, names: Collection[str]) -> set[str]:
    """The parameters from which some group gets its own value of any of `names`."""
    return names_used(*(own for name, own in distinct_differences(session) if name in names))
