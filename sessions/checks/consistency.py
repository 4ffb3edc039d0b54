"""Checks of a session's fields against each other. Each subject has its own file beside this."""

from collections.abc import Callable, Iterator

from engine.expressions.tree import names_in
from sessions.checks import designs, goal, measurements, model, parameters, search, units
from sessions.checks.differences import (
    difference_faults,
    difference_size_faults,
    difference_value_faults,
)
from sessions.checks.rivals import rival_faults, rival_size_faults
from sessions.faults import Fault, InputError
from sessions.schema.tables import Session
from sessions.translate.differences import differing_names, stand_ins
from sessions.translate.model import system_of
from sessions.translate.problem import additive_error_tree, derived_trees

Check = Callable[[Session], Iterator[Fault]]


def find_faults(session: Session) -> list[Fault]:
    if too_large := [*difference_size_faults(session), *rival_size_faults(session)]:
        return too_large
    faults = [*model.choice_faults(session), *measurements.naming_faults(session)]
    checks: list[Check] = [
        units.unit_faults,
        designs.design_faults,
        search.search_faults,
        units.blood_faults,
    ]
    if not faults:
        checks.append(_faults_against_the_equations)
    for check in checks:
        try:
            for fault in check(session):
                faults.append(fault)  # one by one, to keep those found before an error
        except InputError as error:
            faults += error.faults
    # Each of these needs all before it to be sound.
    faults = faults or list(parameters.unit_faults(session))
    faults = faults or list(difference_value_faults(session))
    return faults or list(rival_faults(session, find_faults))


def _faults_against_the_equations(session: Session) -> Iterator[Fault]:
    system = system_of(session, converted=False)
    missing = [name for name in system.parameters if name not in session.parameters]
    yield from parameters.missing_faults(system, missing)
    yield from model.dose_target_faults(session, system)

    used = set(system.parameters)
    for name, measure in session.measure.items():
        used |= names_in(
            additive_error_tree(session, system, name, [*session.parameters, *missing])
        )
        yield from measurements.error_faults(name, measure)
    yield from difference_faults(session, system, used)
    used |= stand_ins(session, differing_names(session))
    derived = {} if missing else derived_trees(session, system)
    used_by_derived = names_in(*derived.values())

    yield from parameters.given_faults(session, system, used | used_by_derived, missing)
    yield from goal.derived_faults(session, used_by_derived)
    yield from parameters.set_faults(session, system)
    others = [*(derived or session.derived), *missing]
    yield from goal.focus_faults(session, system, others)
    yield from goal.detect_faults(session, others)
