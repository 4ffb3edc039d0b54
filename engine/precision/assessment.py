"""Everything that the numbers say about one design."""

from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Floats
from engine.errors import UnsolvableGuess, UnsolvedSet
from engine.models.predictor import predictor_for
from engine.precision.cohorts import Cohorts, design_rows
from engine.precision.criterion import criterion_for
from engine.precision.information import design_root, portions, root_of, variability_information
from engine.precision.quantities import quantities_of
from engine.precision.standard_errors import (
    Precision,
    precision_of,
    standard_errors_across,
    standard_errors_from,
)
from engine.runtime.monitor import Monitor
from engine.study.design import Arms, SampleId
from engine.study.problem import Problem

_WORK_OF_A_SINGULAR_SET = 20_000  # however small it is, since each is taken by itself


@dataclass(frozen=True)
class Assessment:
    values: Floats  # of each quantity, at the guess
    precision: Precision  # at the guess
    cv_across: Floats  # [set, quantity]
    score: float
    singular_sets: int
    unsolved: tuple[UnsolvedSet, ...]  # each counts as giving no information
    below_loq: tuple[SampleId, ...]
    beyond_any_assay: tuple[SampleId, ...]
    cv_variability: Floats  # of each ω, at the guess; NaN for what cannot be identified

    @property
    def cv(self) -> Floats:
        return self.precision.cv(self.values)


def _errors_by_set(roots: Floats, gradients: Floats, accuracy: float, monitor: Monitor) -> Floats:
    sets, parameters, columns = roots.shape
    errors = np.empty(gradients.shape[:2])
    work_per_set = _WORK_OF_A_SINGULAR_SET + parameters**2 * (parameters + columns)
    for own in portions(sets, work_per_set):
        monitor.check()
        errors[own] = standard_errors_across(roots[own], gradients[own], accuracy)
    return errors


def assess(problem: Problem, arms: Arms, earlier: Arms, monitor: Monitor) -> Assessment:
    """`earlier` are the arms of experiments already run, whose information is added."""
    thetas = problem.guess_and_sets
    rows = design_rows(problem, thetas, arms + earlier, monitor)
    if 0 in rows.failures:
        raise UnsolvableGuess(problem.unsolved(problem.guess, rows.failures[0]))
    roots = root_of(rows, monitor)
    quantities = quantities_of(problem, monitor)
    accuracy = predictor_for(problem).accuracy
    score = criterion_for(problem, monitor).score(roots[1:])
    with np.errstate(all="ignore"):
        errors = _errors_by_set(roots[1:], quantities.gradients[1:], accuracy, monitor)
        cv_across = 100 * errors / np.abs(quantities.values[1:])
    failures = sorted(rows.failures.items())
    return Assessment(
        values=quantities.values[0],
        precision=precision_of(roots[0], quantities.gradients[0], accuracy),
        cv_across=cv_across,
        score=score.value,
        singular_sets=score.singular_sets,
        unsolved=tuple(problem.unsolved(thetas[index], failure) for index, failure in failures),
        below_loq=tuple(sample for sample in rows.below_loq if sample.arm < len(arms)),
        beyond_any_assay=tuple(own for own in rows.beyond_any_assay if own.arm < len(arms)),
        # ω is the square root of ω², so its relative error is half as large.
        cv_variability=50 * standard_errors_from(variability_information(rows)),
    )


def cv_at_guess(problem: Problem, arms: Arms, monitor: Monitor) -> Floats:
    """Of each quantity; NaN for what cannot be identified."""
    (root,) = design_root(problem, problem.guess[None], arms, monitor)
    return _cv_of(problem, root, monitor)


def cv_if_known(problem: Problem, arms: Arms, monitor: Monitor) -> dict[str, Floats]:
    """At the guess, with each estimated parameter in turn taken as known."""
    (root,) = design_root(problem, problem.guess[None], arms, monitor)
    quantities = quantities_of(problem, monitor)
    accuracy = predictor_for(problem).accuracy
    cvs = {}
    for index, name in enumerate(problem.estimated):
        # It gets information apart from all others, and no quantity depends on it any more.
        from_elsewhere = np.zeros((len(root), 1))
        from_elsewhere[index] = 1
        others = root.copy()
        others[index] = 0
        gradients = quantities.gradients[0].copy()
        gradients[:, index] = 0
        precision = precision_of(np.hstack([others, from_elsewhere]), gradients, accuracy)
        cvs[name] = precision.cv(quantities.values[0])
    return cvs


def cv_if_doubled(
    problem: Problem, arms: Arms, earlier: Arms, monitor: Monitor
) -> tuple[Floats, Floats]:
    """At the guess: with twice the animals, and with each serial sample taken twice instead."""
    rows = design_rows(problem, problem.guess_and_sets, arms + earlier, monitor)
    at_guess = [replace(cohorts, rows=cohorts.rows[:1]) for cohorts in rows.arms]
    more_animals = list(at_guess)
    more_samples = list(at_guess)
    for index, (arm, cohorts) in enumerate(zip(arms, at_guess, strict=False)):
        more_animals[index] = replace(cohorts, animals=2 * cohorts.animals)
        if not arm.terminal:
            more_samples[index] = replace(cohorts, rows=np.sqrt(2) * cohorts.rows)

    def cv(changed: list[Cohorts]) -> Floats:
        (root,) = root_of(replace(rows, arms=tuple(changed), sets=1), monitor)
        return _cv_of(problem, root, monitor)

    return cv(more_animals), cv(more_samples)


def _cv_of(problem: Problem, root: Floats, monitor: Monitor) -> Floats:
    quantities = quantities_of(problem, monitor)
    precision = precision_of(root, quantities.gradients[0], predictor_for(problem).accuracy)
    return precision.cv(quantities.values[0])
