"""A session's model, guesses and goal as the engine's problem."""

from functools import lru_cache

import numpy as np

from engine import draws
from engine.arrays import Floats
from engine.expressions.tree import Node, symbol
from engine.models.system import System
from engine.problem import DEFAULT_LOQ, EXPOSURES, Measurement, Problem
from sessions.model import system_of
from sessions.schema import Design, Session
from sessions.translate.designs import regimen_of


def estimated_names(session: Session) -> tuple[str, ...]:
    return tuple(name for name, parameter in session.parameters.items() if not parameter.fixed)


def derived_trees(session: Session, system: System) -> dict[str, Node]:
    """Those of `[derived]`, then the built-in quantities that only the focus names."""
    built_in = {name: symbol(name) for name in EXPOSURES if name not in (*session.parameters, *system.definitions)}
    trees: dict[str, Node] = {}
    for name, text in session.derived.items():
        trees[name] = system.constant(f"derived.{name}", str(text), session.parameters, built_in | trees)
    listed = session.goal.focus if isinstance(session.goal.focus, tuple) else ()
    return trees | {name: built_in[name] for name in built_in if name in listed and name not in trees}


def focus_names(session: Session, system: System) -> tuple[str, ...]:
    focus = session.goal.focus
    if isinstance(focus, tuple):
        return focus
    return tuple(
        n for n in estimated_names(session) if focus == "all" or (n in system.pk_parameters) == (focus == "pk")
    )


def exposure_group(session: Session) -> tuple[Design, int] | None:
    """The group whose dosing AUC, Cmax, Tmax and half-life refer to. It is one for all designs, so they compare."""
    design = next(iter(session.planned or session.designs), None)
    if design is None:
        return None
    dosed = [index for index, group in enumerate(design.groups) if any(dose.amount for dose in group.doses)]
    if session.goal.exposure_group is not None:
        return (design, session.goal.exposure_group - 1) if session.goal.exposure_group - 1 in dosed else None
    absorbed = [index for index in dosed if any(dose.route != "iv" for dose in design.groups[index].doses)]
    return (design, (absorbed or dosed)[0]) if dosed else None


def _parameter_sets(session: Session) -> Floats:
    goal, parameters = session.goal, session.parameters
    if goal.sets:
        return np.array([[given.get(name, p.value) for name, p in parameters.items()] for given in goal.sets])
    uncertain = {name for name, p in parameters.items() if not p.fixed and (p.range or p.uncertainty_pct)}
    sets = np.tile([p.value for p in parameters.values()], (goal.draws if uncertain else 1, 1))
    for column, (name, p) in enumerate(parameters.items()):
        if name in uncertain:
            shares = draws.stratified_shares(name, goal.draws, goal.seed)
            if p.range:
                sets[:, column] = draws.log_uniform(*p.range, shares)
            else:
                sets[:, column] = draws.uniform_around(p.value, p.uncertainty_pct / 100, shares)
    return sets


class _Inputs:
    """Sessions that differ only in what a `Problem` does not hold share one, and all that is cached with it."""

    def __init__(self, session: Session) -> None:
        self.session, self.system = session, system_of(session)
        found = exposure_group(session)
        self.exposure_doses = regimen_of(found[0].groups[found[1]].doses) if found else ()
        held = (session.parameters, session.derived, session.measure, session.goal)
        self._key = (self.system, self.exposure_doses, repr(held))

    def __hash__(self) -> int:
        return hash(self._key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Inputs) and self._key == other._key


def problem_of(session: Session) -> Problem:
    return _problem(_Inputs(session))


@lru_cache(maxsize=8)
def _problem(inputs: _Inputs) -> Problem:
    session, system = inputs.session, inputs.system
    measurements = tuple(
        Measurement(
            name,
            measure.error_pct / 100,
            system.constant(f"measure.{name}.error_abs", str(measure.error_abs), session.parameters, {}),
            measure.loq or DEFAULT_LOQ,
            measure.below_loq == "censored",
        )
        for name, measure in session.measure.items()
    )
    return Problem(
        system=system,
        parameters=tuple(session.parameters),
        estimated=estimated_names(session),
        guess=np.array([parameter.value for parameter in session.parameters.values()]),
        sets=_parameter_sets(session),
        measurements=measurements,
        focus=focus_names(session, system),
        derived=derived_trees(session, system),
        exposure_doses=inputs.exposure_doses,
        summary=session.goal.summary,
        block_rule=session.goal.subset_rule == "block",
        seed=session.goal.seed,
    )
