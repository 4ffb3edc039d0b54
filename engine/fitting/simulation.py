"""Check predicted CVs and power: simulate a design many times, and refit each."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.fitting.refit import RUNAWAY_FACTOR
from engine.fitting.scatter import Scatter, scatter_of
from engine.fitting.significance import times_shown, without_difference
from engine.fitting.simulated_study import AlikeAnimals, VaryingAnimals, can_be_solved
from engine.models.predictor import predictor_for
from engine.precision.quantities import quantities_of
from engine.precision.standard_errors import standard_errors_across
from engine.runtime.monitor import Monitor
from engine.study.design import Arms, total_animals
from engine.study.problem import Problem


@dataclass(frozen=True)
class Simulated:
    """Failed fits count where they stopped, and show no difference."""

    quantities: Scatter
    omegas: Scatter
    failed: int
    shown: dict[str, int]  # how many runs showed each difference that is to be detected


class FalsePositives(NamedTuple):
    """Counts of runs."""

    shown: int
    failed: int


class _Batch(NamedTuple):
    quantities: Floats  # [run, quantity]
    omegas: Floats  # [run, varying parameter]
    converged: int
    shown: dict[str, int]


def _batches(
    problem: Problem, arms: Arms, truth: Floats, runs: int, monitor: Monitor
) -> list[_Batch]:
    kind = VaryingAnimals if problem.varying else AlikeAnimals
    study = kind(problem, arms, truth, monitor)
    accuracy = predictor_for(problem).accuracy

    def run_from(first: int) -> _Batch:
        random = np.random.default_rng([problem.seed, first])  # so no thread depends on another
        estimates, omegas, converged, roots = study.run(min(study.batch, runs - first), random)
        quantities = quantities_of(replace(problem, sets=estimates), monitor)
        values = quantities.values[1:]
        shown = dict.fromkeys(problem.detect, 0)
        if roots is not None:
            roots[~np.isfinite(roots).all(axis=(1, 2))] = 0  # such a fit has no standard errors
            errors = standard_errors_across(roots, quantities.gradients[1:][converged], accuracy)
            shown = times_shown(problem, values[converged], errors, total_animals(arms))
        return _Batch(values, omegas, int(converged.sum()), shown)

    batches = []
    for batch in monitor.map(run_from, range(0, runs, study.batch)):
        batches.append(batch)
        monitor.report(len(batches) * study.batch / runs, "Simulating and refitting")
    return batches


def simulate_design(problem: Problem, arms: Arms, runs: int, monitor: Monitor) -> Simulated:
    """At the guess. The `arms` must have passed `check_size`."""
    true = quantities_of(problem, monitor).values[0]
    if any(arm.visits for arm in arms):
        batches = _batches(problem, arms, problem.guess, runs, monitor)
    else:
        no_runs = _Batch(
            quantities=np.empty((0, len(true))),
            omegas=np.empty((0, len(problem.varying))),
            converged=0,
            shown=dict.fromkeys(problem.detect, 0),
        )
        batches = [no_runs]
    return Simulated(
        quantities=scatter_of(np.concatenate([batch.quantities for batch in batches]), true),
        omegas=scatter_of(np.concatenate([batch.omegas for batch in batches]), problem.omegas),
        failed=runs - sum(batch.converged for batch in batches),
        shown={name: sum(batch.shown[name] for batch in batches) for name in problem.detect},
    )


def simulate_no_difference(
    problem: Problem, arms: Arms, name: str, runs: int, monitor: Monitor
) -> FalsePositives | None:
    """With `name` at its null value; None if no parameters give that. `arms` must have samples."""
    truth = without_difference(problem, name, monitor)
    if truth is None or not can_be_solved(problem, arms, truth, monitor):
        return None
    # A fit takes its scale from where it starts, so it cannot start from a truth of zero.
    is_lost = np.abs(truth) * RUNAWAY_FACTOR < np.abs(problem.guess)
    moved = replace(problem, guess=np.where(is_lost, problem.guess, truth))
    batches = _batches(moved, arms, truth, runs, monitor)
    return FalsePositives(
        shown=sum(batch.shown[name] for batch in batches),
        failed=runs - sum(batch.converged for batch in batches),
    )
