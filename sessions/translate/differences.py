"""A group's `differs` as the engine's expressions."""

from collections.abc import Collection
from dataclasses import replace

from engine.expressions.tree import Node
from engine.models.equations import EquationId, Role
from engine.models.errors import EquationError
from engine.study.design import Differences
from sessions.faults import InputError, Key
from sessions.schema.formulas import names_used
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


def differences_of(session: Session, group: Group) -> Differences:
    """Sorted, so that groups which differ alike are equal."""
    return tuple(
        (name, difference_tree(session, Key("designs"), str(formula), session.parameters))
        for name, formula in sorted(group.differs.items())
    )


def differing_names(session: Session) -> tuple[str, ...]:
    names = (name for _, group in session.located_groups() for name in group.differs)
    return tuple(sorted(set(names)))


def stand_ins(session: Session, names: Collection[str]) -> set[str]:
    """The parameters from which some group gets its own value of any of `names`."""
    groups = (group for _, group in session.located_groups())
    formulas = [own for group in groups for name, own in group.differs.items() if name in names]
    return names_used(*formulas)
