"""Does each group differ in parameters that the model has, and by values that mean something?"""

import math
from collections.abc import Collection, Iterator

import numpy as np

from engine import capacity
from engine.expressions.evaluation import evaluate
from engine.models.system import System
from sessions.checks.parameters import is_meaningless
from sessions.english import suggestion
from sessions.faults import Fault, InputError
from sessions.schema.tables import Session
from sessions.translate.differences import difference_tree, distinct_differences
from sessions.translate.model import system_of
from sessions.units.own_units import in_study_units


def difference_size_faults(session: Session) -> Iterator[Fault]:
    """At the first entry that is too much. No formula is read, so this is quick."""
    characters = 0
    for count, ((_, formula), key) in enumerate(distinct_differences(session).items(), start=1):
        characters += len(formula)
        if count > capacity.DIFFERENCES or characters > capacity.DIFFERENCE_CHARACTERS:
            problem = (
                f"the groups are over the limit of {capacity.DIFFERENCES:,} distinct differences, "
                f"with {capacity.DIFFERENCE_CHARACTERS:,} characters in all"
            )
            yield Fault(key, problem, "give fewer or shorter ones")
            return


def difference_faults(session: Session, system: System, used: Collection[str]) -> Iterator[Fault]:
    """`used` are the parameters of the model and its errors."""
    for (name, formula), key in distinct_differences(session).items():
        if name not in used:
            yield Fault(key, f"the model has no {name}", suggestion(name, used))
            continue
        try:
            difference_tree(session, key, formula, {*session.parameters, *used})
        except InputError as error:
            yield from error.faults


def difference_value_faults(session: Session) -> Iterator[Fault]:
    """For a session that has no other fault."""
    declared = system_of(session, converted=False).declared
    parameters = in_study_units(session).parameters
    guess = {name: np.float64(own.value) for name, own in parameters.items()}
    for (name, formula), key in distinct_differences(session).items():
        tree = difference_tree(session, key, formula, parameters)
        with np.errstate(all="ignore"):
            value = float(evaluate([tree], guess)[0])
        if not math.isfinite(value) or is_meaningless(declared.get(name), value, fixed=True):
            yield Fault(key, f"{name} cannot be {value:g}", "change this or the guesses")
