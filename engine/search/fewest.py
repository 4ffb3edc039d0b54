"""The fewest samples, or animals, with which all in focus reaches a target CV at the guess."""

from dataclasses import replace

from engine import capacity
from engine.precision.assessment import cv_at_guess
from engine.precision.criterion import Criterion, least_certain_criterion
from engine.runtime.monitor import Monitor
from engine.search.allocation import MOST_ANIMALS, fewest_in_all
from engine.search.counting import Trial, Trials, count_up
from engine.search.errors import NoRoom
from engine.search.optimize import find_best
from engine.search.plan import Plan
from engine.search.slot_rules import candidate_times
from engine.study.design import Arms, Schedule, total_animals, total_dose
from engine.study.problem import Problem

MOST_SAMPLES = 150
_MOST_SAMPLES_IN_VAIN = 10  # enough to show the curve level off
_MOST_TIMES_TAKEN_AT_ONCE = 2_000


def _largest_cv_criterion(problem: Problem, monitor: Monitor) -> Criterion:
    return least_certain_criterion(problem, dict.fromkeys(problem.focus, 1.0), monitor)


def _trial(
    problem: Problem, plan: Plan, count: int, arms: Arms, target: float, monitor: Monitor
) -> Trial:
    largest = float(cv_at_guess(problem, arms + plan.earlier, monitor)[problem.focus_indices].max())
    return Trial(count, arms, largest, is_enough=largest <= target)


def _has_too_many_visits(plan: Plan, arms: Arms) -> bool:
    """A search lets that pass, since it was asked for so many samples. Here nobody has asked."""
    return any(
        arm.visits_for(limit.measurements) > limit.most
        for arm in arms
        if (limit := plan.limits.most_visits(arm))
    )


def cv_floor(problem: Problem, plan: Plan, monitor: Monitor) -> float:
    """The largest CV if each animal gave every candidate time; 0 where that bounds nothing.

    Where animals differ, no number of samples from them does better.
    """
    can_grow = any(arm.terminal or not plan.limits.forbids_repeats(arm) for arm in plan.start)
    if not problem.varying or can_grow or plan.amounts or plan.durations:
        return 0.0
    times = tuple(candidate_times(plan).tolist())
    if len(times) > _MOST_TIMES_TAKEN_AT_ONCE:
        return 0.0
    everything = (Schedule(tuple(own.name for own in problem.measurements), times),)
    arms = tuple(replace(arm, schedules=everything) for arm in plan.start)
    largest = _trial(problem, plan, len(times), arms, target=0, monitor=monitor).figure
    return largest if largest > 0 else 0.0


def fewest_samples(
    problem: Problem, goal: Criterion, plan: Plan, target: float, floor: float, monitor: Monitor
) -> Trials:
    """Each count is judged by the design with the lowest largest CV.

    The answer is the best design for the `goal` if that meets the target too, since it also serves
    the other parameter sets and models. A count is too few while the trapezoids pass their limit.
    `floor` is the `cv_floor`.
    """
    largest_cv = _largest_cv_criterion(problem, monitor)
    fewest = max(1, len(plan.limits.kept_times()))
    lists = max(1, sum(len(arm.schedules) for arm in plan.start))
    most = max(fewest, min(MOST_SAMPLES, capacity.SEARCHED_SAMPLES // lists))
    if floor > target:
        most = max(fewest, min(most, _MOST_SAMPLES_IN_VAIN))

    def best_with(samples: int, criterion: Criterion, progress: Monitor) -> Trial:
        counted = replace(plan, samples=samples, least_animals=None)
        found = find_best(problem, criterion, counted, progress, prove_seconds=None)
        monitor.check()
        trial = _trial(problem, plan, samples, found.arms, target, monitor)
        return replace(trial, is_enough=trial.is_enough and found.keeps_trapezoids)

    def attempt(samples: int) -> Trial | None:
        try:
            trial = best_with(samples, largest_cv, monitor.silent())
        except NoRoom:
            if samples == fewest:
                raise
            return None
        return None if samples > fewest and _has_too_many_visits(plan, trial.arms) else trial

    trials = count_up(attempt, range(fewest, most + 1), monitor.part(0, 0.9))
    if trials.reached is None:
        return trials
    robust = best_with(trials.reached.count, goal, monitor.part(0.9, 1))
    return replace(trials, reached=robust) if robust.is_enough else trials


def fewest_animals(problem: Problem, plan: Plan, target: float, monitor: Monitor) -> Trials:
    """The same number in every arm, with the start design's own doses and times."""

    def attempt(animals: int) -> Trial | None:
        arms = tuple(replace(arm, animals=animals) for arm in plan.start)
        is_within = total_animals(arms) <= plan.limits.most_animals()
        if not (is_within and plan.limits.affords(total_dose(arms))):
            return None
        return _trial(problem, plan, animals, arms, target, monitor)

    return count_up(attempt, range(1, MOST_ANIMALS + 1), monitor)


def fewest_animals_spread(problem: Problem, plan: Plan, target: float, monitor: Monitor) -> Trials:
    """In all, spread over the arms as is best."""

    def judge(arms: Arms) -> Trial:
        return _trial(problem, plan, total_animals(arms), arms, target, monitor)

    criterion = _largest_cv_criterion(problem, monitor)
    return fewest_in_all(problem, criterion, plan, judge, monitor, beyond=lambda _: ())
