"""A rival model as a session of its own, with the same designs."""

from engine.study.problem import EXPOSURES, VSS, Problem
from sessions.schema.formulas import names_used
from sessions.schema.memo import once_per_session
from sessions.schema.tables import CUSTOM, EVERYTHING, MODEL_TABLES, Goal, Rival, Session
from sessions.translate.problem import problem_of


def with_model_of(session: Session, rival: Rival) -> Session:
    """Derived quantities and the goal keep what this model has too."""
    given = {table: getattr(rival, table) for table in MODEL_TABLES}
    tables = {table: value for table, value in given.items() if value is not None}
    other = session.model_copy(update={**tables, "rivals": ()})
    exposures = EXPOSURES.keys() - {VSS} if other.pk.model == CUSTOM else EXPOSURES.keys()
    known = {*other.parameters, *other.definitions, *exposures}
    derived = {}
    for name, formula in session.derived.items():
        if name not in other.parameters and names_used(formula) <= known:
            derived[name] = formula
            known.add(name)
    estimated = {name for name, own in other.parameters.items() if not own.fixed}
    built_in = exposures - other.parameters.keys()
    goal = _goal_with(session.goal, {*estimated, *derived, *built_in})
    return other.model_copy(update={"derived": derived, "goal": goal})


def _goal_with(goal: Goal, names: set[str]) -> Goal:
    focus = goal.focus
    if isinstance(focus, tuple):
        focus = tuple(name for name in focus if name in names) or EVERYTHING
    detect = {name: null for name, null in goal.detect.items() if name in names}
    return goal.model_copy(update={"focus": focus, "detect": detect, "sets": ()})


@once_per_session
def rival_sessions(session: Session) -> tuple[Session, ...]:
    return tuple(with_model_of(session, rival) for rival in session.rivals)


def every_problem(session: Session) -> list[Problem]:
    """Those that one design must serve: the session's own, then its rivals'."""
    return [problem_of(own) for own in (session, *rival_sessions(session))]
