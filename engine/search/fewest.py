"""The fewest samples, or animals, with which everything in focus reaches a target CV at the guess."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from engine import capacity
from engine.criterion import criterion_for, largest_cv_criterion
from engine.design import Arms, total_dose
from engine.information import design_rows
from engine.models.predictor import predictor_for
from engine.monitor import Monitor
from engine.precision import precision_of
from engine.problem import Problem
from engine.quantities import quantities_of
from engine.search.optimize import find_best
from engine.search.plan import NoRoom, Plan

MOST_SAMPLES = 150
MOST_ANIMALS = 1_000
_ONE_BY_ONE_UP_TO = 12


@dataclass(frozen=True)
class Trial:
    count: int
    largest_cv: float  # inf if something in focus cannot be identified
    arms: Arms


@dataclass(frozen=True)
class Ladder:
    trials: tuple[Trial, ...]  # by rising count
    reached: Trial | None

    @property
    def closest(self) -> Trial | None:
        return min(self.trials, key=lambda trial: trial.largest_cv, default=None)


def _trial(problem: Problem, count: int, arms: Arms, earlier: Arms, monitor: Monitor) -> Trial:
    quantities, rows = quantities_of(problem), design_rows(problem, problem.guess[None], arms + earlier, monitor).rows
    cv = precision_of(rows[0], quantities.gradients[0], predictor_for(problem).accuracy).cv(quantities.values[0])
    largest = cv[[problem.quantities.index(name) for name in problem.focus]].max()
    return Trial(count, math.inf if np.isnan(largest) else float(largest), arms)


def _climb(attempt: Callable[[int], Trial | None], first: int, most: int, target: float, monitor: Monitor) -> Ladder:
    """Step up until the target is met or `attempt` has no room, then bisect the last stride."""
    trials: dict[int, Trial | None] = {}

    def is_too_few(count: int) -> bool:
        trial = trials[count] = attempt(count)
        monitor.report(math.log(count + 1) / math.log(most + 1), f"Trying {count}")
        return trial is not None and trial.largest_cv > target

    low, high = first - 1, first
    while is_too_few(high) and high < most:
        low, high = high, min(most, high + 1 if high < _ONE_BY_ONE_UP_TO else high * 3 // 2)
    last = trials[high]
    while high - low > 1 and (last is None or last.largest_cv <= target):
        middle = (low + high) // 2
        low, high = (middle, high) if is_too_few(middle) else (low, middle)
    for beyond in (high + 1, high + 2):  # shows what a little more would buy
        if beyond <= min(most, _ONE_BY_ONE_UP_TO) and trials[high]:
            trials[beyond] = attempt(beyond)
    made = tuple(trial for _, trial in sorted(trials.items()) if trial)
    return Ladder(made, next((trial for trial in made if trial.largest_cv <= target), None))


def fewest_samples(problem: Problem, plan: Plan, target: float, monitor: Monitor) -> Ladder:
    """Each count is judged by the design with the lowest largest CV. The answer is the design of the
    session's own goal if that meets the target too, since it also serves the other parameter sets."""
    strict, first = largest_cv_criterion(problem), max(1, len(plan.limits.keep))

    def attempt(samples: int) -> Trial | None:
        try:
            found = find_best(problem, strict, replace(plan, samples=samples), monitor.silent(), prove_seconds=None)
        except NoRoom:
            if samples == first:
                raise
            return None
        monitor.check()
        return _trial(problem, samples, found.arms, plan.earlier, monitor)

    most = min(MOST_SAMPLES, capacity.SEARCHED_SAMPLES // max(1, sum(len(arm.schedules) for arm in plan.start)))
    ladder = _climb(attempt, first, max(first, most), target, monitor.part(0, 0.9))
    if ladder.reached is None:
        return ladder
    samples = ladder.reached.count
    robust = find_best(
        problem, criterion_for(problem), replace(plan, samples=samples), monitor.part(0.9, 1), prove_seconds=None
    )
    trial = _trial(problem, samples, robust.arms, plan.earlier, monitor)
    return replace(ladder, reached=trial) if trial.largest_cv <= target else ladder


def fewest_animals(problem: Problem, plan: Plan, target: float, monitor: Monitor) -> Ladder:
    """Animals in every arm, with the start design's own doses and times."""

    def attempt(animals: int) -> Trial | None:
        arms = tuple(replace(arm, animals=animals) for arm in plan.start)
        return _trial(problem, animals, arms, plan.earlier, monitor) if plan.limits.affords(total_dose(arms)) else None

    return _climb(attempt, 1, MOST_ANIMALS, target, monitor)
