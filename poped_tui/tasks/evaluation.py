"""The predicted precision of designs."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import compress
from typing import Any

from engine.assessment import assess
from engine.errors import InputError
from engine.monitor import Monitor
from poped_tui.tasks.advice import about_design
from poped_tui.tasks.logistics import Cost, broken_limits, cost_of
from sessions.schema import Design, Session, as_data
from sessions.translate.designs import arms_of, earlier_arms
from sessions.translate.problem import problem_of

Numbers = dict[str, float | None]


def by_name(names: Iterable[str], values: Iterable[float]) -> Numbers:
    """None stands for what is not a finite number, as JSON requires."""
    return {name: float(value) if math.isfinite(value) else None for name, value in zip(names, values, strict=True)}


@dataclass(frozen=True)
class DesignResult:
    """CVs are percentages, and None for what cannot be identified."""

    design: Design
    values: Numbers  # of each parameter and derived quantity, at the guess
    cv: Numbers  # at the guess
    cv_worst: Numbers  # the highest across the guess and the parameter sets
    doubtful: tuple[str, ...]
    log_det: float | None
    score: float
    cost: Cost
    below_loq: tuple[tuple[int, str, float], ...]  # group index, measurement and time
    warnings: tuple[str, ...]

    @property
    def name(self) -> str:
        return self.design.name

    @property
    def identifiable(self) -> bool:
        return self.log_det is not None

    def as_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return {
            "name": self.name,
            "groups": [as_data(group) for group in self.design.groups],
            "cv": self.cv,
            "cv_worst": self.cv_worst,
            "doubtful": list(self.doubtful),
            "log_det": self.log_det,
            "score": self.score,
            "identifiable": self.identifiable,
            "cost": vars(self.cost),
            "warnings": list(self.warnings),
        }


@dataclass(frozen=True)
class Evaluation:
    designs: tuple[DesignResult, ...]
    focus: tuple[str, ...]
    is_focused: bool  # on something other than all the parameters

    def efficiency(self, result: DesignResult) -> float | None:
        """Against the best of the designs; None if some parameter set cannot be identified."""
        best = max(other.score for other in self.designs)
        return math.exp((result.score - best) / len(self.focus)) if result.score > -1e6 else None

    def as_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return {"designs": [result.as_dict() for result in self.designs]}


def evaluate_design(session: Session, design: Design, monitor: Monitor) -> DesignResult:
    problem, arms, earlier = problem_of(session), arms_of(session, design), earlier_arms(session, design)
    found, cost, names = assess(problem, arms, earlier, monitor), cost_of(session, arms), problem.quantities
    breaches = () if design.done else broken_limits(session, problem, arms, cost, monitor)
    return DesignResult(
        design=design,
        values=by_name(names, found.values),
        cv=by_name(names, found.cv),
        cv_worst=by_name(names, found.cv_across.max(axis=0).clip(min=found.cv)),
        doubtful=tuple(compress(names, found.precision.doubtful)),
        log_det=found.precision.log_det,
        score=found.score,
        cost=cost,
        below_loq=found.below_loq,
        warnings=(*about_design(session, problem, found, arms + earlier), *breaches),
    )


def evaluate_session(session: Session, monitor: Monitor) -> Evaluation:
    if not session.designs:
        raise InputError.at("designs", "there is no design yet; add [[designs]] with a name and a group")
    results = []
    for design in session.designs:
        results.append(evaluate_design(session, design, monitor))
        monitor.report(len(results) / len(session.designs), "Evaluating")
    problem = problem_of(session)
    return Evaluation(tuple(results), problem.focus, set(problem.focus) != set(problem.estimated))
