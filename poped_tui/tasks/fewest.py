"""How few samples, or animals, will do."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from engine.kernels.compiling import prebuild
from engine.precision.criterion import shared_criterion
from engine.runtime.monitor import Monitor
from engine.search.counting import Trial, Trials
from engine.search.default_times import with_telling_times
from engine.search.errors import NoRoom
from engine.search.fewest import cv_floor, fewest_animals, fewest_animals_spread, fewest_samples
from engine.search.plan import Plan
from engine.study.design import Arms, total_animals
from poped_tui.tasks.evaluation import evaluate_what_is_done
from poped_tui.tasks.optimization import adopt
from poped_tui.tasks.results import DesignResult
from sessions.faults import Argument, InputError
from sessions.schema.designs import BY_CV
from sessions.schema.tables import Session
from sessions.translate.errors import engine_errors_as_faults
from sessions.translate.plan import counting_plan_of
from sessions.translate.problem import problem_of
from sessions.translate.rivals import every_problem

Curve = dict[int, float | None]  # the largest CV in focus or the least power, by count
NAME = "fewest"
USUAL_LEAST_ANIMALS = 3  # in a group, for a mean and an SD


@dataclass(frozen=True)
class Fewest:
    target_cv: float
    samples: int | None  # in each list of times; None if the target cannot be met
    design: DesignResult | None
    closest: DesignResult | None  # when the target cannot be met
    animals: int | None  # each group's `animals`, with the start design's doses and times
    cv_by_samples: Curve
    cv_by_animals: Curve
    session: Session  # the one searched, with the design added if there is one
    animals_in_all: int | None = None  # that `animals` comes to
    best_spread: DesignResult | None = None  # the fewest in all, if there are groups to spread over
    cv_floor: float = 0.0  # that no number of samples from the same animals passes, if one is known
    done: DesignResult | None = None  # what the experiments already run give by themselves
    usual_spread: DesignResult | None = None  # with the usual least, if the best has smaller groups

    def as_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return {
            "samples": self.samples,
            "design": self.design and self.design.as_dict(),
            "closest": self.closest and self.closest.as_dict(),
            "animals": self.animals,
            "animals_in_all": self.animals_in_all,
            "best_spread": self.best_spread and self.best_spread.as_dict(),
            "cv_by_samples": _points(self.cv_by_samples, "samples"),
            "cv_by_animals": _points(self.cv_by_animals, "animals"),
        }


def _points(curve: Curve, counted: str) -> list[dict[str, float | None]]:
    return [{counted: count, "cv": cv} for count, cv in curve.items()]


def curve_of(trials: Trials) -> Curve:
    return {
        trial.count: trial.figure if math.isfinite(trial.figure) else None
        for trial in trials.by_rising_count
    }


def _largest_cv(trial: Trial) -> float:
    return math.inf if math.isnan(trial.figure) else trial.figure


def _has_a_small_group(arms: Arms) -> bool:
    return any(arm.animals < USUAL_LEAST_ANIMALS for arm in arms if not arm.terminal)


def _spread(
    session: Session, plan: Plan, cv: float, monitor: Monitor
) -> tuple[DesignResult | None, DesignResult | None]:
    """The best, and if that has a small group, the best without one."""
    problem = problem_of(session)

    def as_result(trial: Trial | None) -> DesignResult | None:
        if trial is None:
            return None
        _, result = adopt(session, trial.arms, "best spread", BY_CV, keep_doses=True)
        return result

    best = fewest_animals_spread(problem, plan, cv, monitor).reached
    usual = None
    if best and _has_a_small_group(best.arms):
        larger_groups = replace(plan, least_animals=USUAL_LEAST_ANIMALS)
        with suppress(NoRoom):
            usual = fewest_animals_spread(problem, larger_groups, cv, monitor.silent()).reached
    return as_result(best), as_result(usual)


@engine_errors_as_faults()
def find_fewest(session: Session, cv: float, monitor: Monitor) -> Fewest:
    if not 0 < cv < math.inf:
        remedy = "give the target as a percentage above 0, such as 20"
        raise InputError.at(Argument("cv"), "", remedy)
    problem = problem_of(session)
    plan = counting_plan_of(session, times_vary=True)
    prebuild.start_if_needed(monitor)
    plan = with_telling_times(every_problem(session), plan, monitor)
    goal = shared_criterion(every_problem(session), monitor)
    floor = cv_floor(problem, plan, monitor)
    samples = fewest_samples(problem, goal, plan, cv, floor, monitor.part(0, 0.85))
    animals = fewest_animals(problem, plan, cv, monitor.part(0.85, 0.9))
    best_spread = None
    usual_spread = None
    if len(plan.start) > 1 and animals.reached:
        best_spread, usual_spread = _spread(session, plan, cv, monitor.part(0.9, 1))
    design = None
    closest = None
    if samples.reached:
        session, design = adopt(session, samples.reached.arms, NAME, BY_CV)
    elif samples.by_rising_count:
        _, closest = adopt(
            session, min(samples.by_rising_count, key=_largest_cv).arms, "closest", BY_CV
        )
    return Fewest(
        target_cv=cv,
        samples=samples.reached.count if samples.reached else None,
        design=design,
        closest=closest,
        animals=animals.reached.count if animals.reached else None,
        cv_by_samples=curve_of(samples),
        cv_by_animals=curve_of(animals),
        session=session,
        animals_in_all=total_animals(animals.reached.arms) if animals.reached else None,
        best_spread=best_spread,
        usual_spread=usual_spread,
        cv_floor=floor,
        done=evaluate_what_is_done(session, monitor.silent()),
    )
