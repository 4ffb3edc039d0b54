"""Everything that the numbers say about one design."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.criterion import criterion_for
from engine.design import Arms
from engine.errors import InputError
from engine.information import DesignRows, design_rows
from engine.models.predictor import predictor_for
from engine.monitor import Monitor
from engine.precision import Precision, precision_of, standard_errors_across
from engine.problem import Problem
from engine.quantities import quantities_of


@dataclass(frozen=True)
class Assessment:
    values: Floats  # of each quantity, at the guess
    precision: Precision  # at the guess
    cv_across: Floats  # [set, quantity]
    score: float
    singular_sets: int
    unsolved: tuple[str, ...]  # each set that failed, by value; it counts as giving no information
    below_loq: tuple[tuple[int, str, float], ...]

    @property
    def cv(self) -> Floats:
        return self.precision.cv(self.values)


def solved_rows(problem: Problem, arms: Arms, monitor: Monitor) -> DesignRows:
    """Rows for the guess and then each set. The guess must solve."""
    found = design_rows(problem, problem.guess_and_sets, arms, monitor)
    if 0 in found.failures:
        reason = predictor_for(problem).explain(problem.guess, found.failures[0])
        raise InputError.at("parameters", f"{reason}; check the equations, the guesses and the doses")
    return found


def assess(problem: Problem, arms: Arms, earlier: Arms, monitor: Monitor) -> Assessment:
    """`earlier` are the arms of experiments already run, whose information is added."""
    found = solved_rows(problem, arms + earlier, monitor)
    predictor, quantities = predictor_for(problem), quantities_of(problem)
    score, singular_sets = criterion_for(problem).score(found.rows[1:])
    with np.errstate(all="ignore"):
        errors = standard_errors_across(found.rows[1:], quantities.gradients[1:], predictor.accuracy)
        cv_across = 100 * errors / np.abs(quantities.values[1:])
    return Assessment(
        quantities.values[0],
        precision_of(found.rows[0], quantities.gradients[0], predictor.accuracy),
        cv_across,
        score,
        singular_sets,
        tuple(predictor.explain(problem.sets[index - 1], reason) for index, reason in sorted(found.failures.items())),
        tuple(sample for sample in found.below_loq if sample[0] < len(arms)),
    )
