"""The best design for a session."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from engine.criterion import criterion_for
from engine.design import Arms
from engine.errors import InputError
from engine.kernels import prebuild
from engine.monitor import Monitor
from engine.search.optimize import find_best
from poped_tui.tasks.advice import unsolved
from poped_tui.tasks.evaluation import DesignResult, evaluate_design
from sessions.editing import add_design
from sessions.schema import Design, Session
from sessions.translate.designs import design_from
from sessions.translate.plan import plan_of, start_of
from sessions.translate.problem import problem_of

NAME = "optimised"


@dataclass(frozen=True)
class Optimum:
    design: DesignResult
    efficiency_at_least: float | None  # proven, against every design that the search allows
    seconds: float
    session: Session  # the one searched, with the design added
    stopped: bool = False  # by the user, so this is only the best so far
    search_warnings: tuple[str, ...] = ()  # those of the design's warnings that arose in the search

    def as_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return {
            "design": self.design.as_dict(),
            "efficiency_at_least": self.efficiency_at_least,
            "seconds": self.seconds,
        }


def found_design(session: Session, arms: Arms, name: str) -> Design:
    return design_from(start_of(session), arms, name, drop_empty_doses="doses" in session.search.vary)


def adopt(session: Session, arms: Arms, name: str) -> tuple[Session, DesignResult]:
    """The session with the arms as a design, unless an earlier search has put the very same one there."""
    design = found_design(session, arms, name)
    same = next((d for d in session.planned if d.name.startswith(name) and d.groups == design.groups), None)
    session = session if same else add_design(session, design)
    return session, evaluate_design(session, same or session.designs[-1], Monitor(1))


def optimize_session(
    session: Session, monitor: Monitor, prove: float = 0.0, on_best: Callable[[Design], None] | None = None
) -> Optimum:
    if not 0 <= prove < math.inf:
        raise InputError.at("prove", "give a number of seconds, 0 or more")
    started = time.perf_counter()
    plan, problem = plan_of(session), problem_of(session)
    prebuild.start_if_needed(monitor)
    outcome = find_best(
        problem,
        criterion_for(problem),
        plan,
        monitor,
        weighted=session.search.algorithm == "weighted-random",
        prove_seconds=prove,
        on_best=on_best and (lambda arms: on_best(found_design(session, arms, NAME))),
    )
    extended, result = adopt(session, outcome.arms, NAME)
    on_the_way = (*unsolved(outcome.unsolved, "The search counted those as giving no information."), *outcome.caveats)
    result = replace(result, warnings=(*result.warnings, *on_the_way))
    return Optimum(
        result, outcome.efficiency_at_least, time.perf_counter() - started, extended, monitor.cancelled, on_the_way
    )
