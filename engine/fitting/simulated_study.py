"""A design that can be run again and again, with a fit of each run."""

from itertools import chain
from typing import NamedTuple

import numpy as np

from engine import capacity
from engine.arrays import Bools, Floats, Ints
from engine.errors import Resource, TooLarge
from engine.fitting.forecaster import Forecaster
from engine.fitting.herd import Herd
from engine.fitting.mixed import ROUGH_TOLERANCE, MixedFits
from engine.fitting.observations import Layout, Observations
from engine.fitting.refit import RUNAWAY_FACTOR, refit, runs_per_batch
from engine.fitting.residuals import weighted_residuals
from engine.models.differences import own_values
from engine.models.predictor import check_cells, predictor_for
from engine.models.tolerance import FULL_TOLERANCE, loose_tolerance
from engine.precision.error_model import standard_deviation
from engine.runtime.monitor import Monitor
from engine.study.design import Arm, Arms, SampleId, Visit
from engine.study.problem import Problem

# Batches are large to share the overhead, and small to show progress.
_RUNS_PER_BATCH = 250
_INTEGRATED_RUNS_PER_BATCH = 125
_MARGIN = 10  # a fit may wander to where the information is weaker than at the truth
_SOLVER_ERROR = 1e-2  # in all samples together, as a share of one standard deviation


class Runs(NamedTuple):
    estimates: Floats  # [run, parameter]
    omegas: Floats  # [run, varying parameter]
    converged: Bools
    # Of the information that each converged fit finds in its data, as [run, parameter,
    # observation]. None unless there is something to detect and a fit to do it.
    roots: Floats | None


class _Assay:
    """The session's own error and LOQs, which a simulated fit takes as known."""

    def __init__(self, problem: Problem, layout: Layout, truth: Floats) -> None:
        self._problem = problem
        self._layout = layout
        self._truth = truth
        limits = [each.loq if each.censored else -np.inf for each in problem.measurements]
        self._limits = np.array(limits, float)[layout.measurement]

    def spread(self, thetas: Floats, predicted: Floats) -> Floats:
        problem = self._problem
        sd = np.empty_like(predicted)
        for differs, members in self._layout.by_differences.items():
            own = own_values(problem, differs, thetas)
            for index, measurement in enumerate(problem.measurements):
                taken = members & (self._layout.measurement == index)
                sd[:, taken] = standard_deviation(problem, measurement, own, predicted[:, taken])
        return sd

    def measure(self, exact: Floats, counts: Floats, random: np.random.Generator) -> Observations:
        noise = random.standard_normal(counts.shape)
        values = exact + self.spread(self._truth[None], exact) * noise
        return Observations(np.maximum(values, self._limits), values < self._limits, counts)


class AlikeAnimals:
    """Only the measurements scatter, and the fit is pooled.

    The data come from the parameters `truth`, and the fits start from the problem's guess.
    """

    def __init__(self, problem: Problem, arms: Arms, truth: Floats, monitor: Monitor) -> None:
        layout = _layout_by_sample(problem, arms)
        self._problem = problem
        self._assay = _Assay(problem, layout, truth)
        tolerance = tolerance_for_refits(problem, arms, truth, monitor)
        self._forecaster = Forecaster(problem, layout, monitor, tolerance)
        self._exact = self._forecaster(truth[None]).values
        integrates = self._forecaster.predictor.integrates
        most = _INTEGRATED_RUNS_PER_BATCH if integrates else _RUNS_PER_BATCH
        self.batch = runs_per_batch(len(layout) * len(problem.estimated), most)

    def run(self, runs: int, random: np.random.Generator) -> Runs:
        data = self._assay.measure(self._exact, np.ones((runs, self._exact.size)), random)
        estimates, converged = refit(self._forecaster, data, self._assay.spread)
        roots = None
        if self._problem.detect and converged.any():
            roots = self._roots(estimates[converged], data.of(np.flatnonzero(converged)))
        return Runs(estimates, omegas=np.empty((runs, 0)), converged=converged, roots=roots)

    def _roots(self, estimates: Floats, data: Observations) -> Floats:
        forecast = self._forecaster(estimates)
        sd = self._assay.spread(estimates, forecast.values)
        sd *= self._error_scales(data, (forecast.values - data.values) / sd)
        slopes = weighted_residuals(data, forecast.values, sd).slopes
        return (slopes[:, :, None] * forecast.gradients).mT

    @np.errstate(all="ignore")
    def _error_scales(self, data: Observations, residuals: Floats) -> Floats:
        """The error found over that assumed, as the fit of real data would have it.

        It is 1 where the data say nothing about it.
        """
        measurement = self._forecaster.layout.measurement
        belongs = measurement[:, None] == np.arange(len(self._problem.measurements))
        quantified = (~data.censored).astype(float)
        freedom = 1 - len(self._problem.estimated) / quantified.sum(axis=1, keepdims=True)
        mean_squares = (quantified * residuals**2) @ belongs / (quantified @ belongs)
        scales = np.where((freedom > 0) & (mean_squares > 0), np.sqrt(mean_squares / freedom), 1)
        return scales[:, measurement]


class VaryingAnimals:
    """Each run has new animals around `truth`, and the fit estimates how much they differ."""

    def __init__(self, problem: Problem, arms: Arms, truth: Floats, monitor: Monitor) -> None:
        tolerance = tolerance_for_refits(problem, arms, truth, monitor)
        self._herd = Herd(problem, *_layout_by_animal(problem, arms), monitor, tolerance)
        self._truth = truth
        self._assay = _Assay(problem, self._herd.layout, truth)
        self.batch = self._herd.runs_per_batch(_RUNS_PER_BATCH)

    def run(self, runs: int, random: np.random.Generator) -> Runs:
        herd = self._herd
        problem = herd.problem
        exact = herd.draw_profiles(self._truth, runs, random)
        data = self._assay.measure(exact, np.tile(herd.is_used, (runs, 1)).astype(float), random)
        free = np.repeat([True, False], [len(problem.varying), len(problem.measurements)])
        fits = MixedFits(herd, data, self._assay.spread, free=free)
        fits.run(tolerance=ROUGH_TOLERANCE, reach=RUNAWAY_FACTOR)
        roots = None
        if problem.detect and fits.converged.any():
            roots = fits.roots(np.flatnonzero(fits.converged), fits.omegas[fits.converged])
        # An animal that the model cannot be solved for leaves its run without data.
        return Runs(
            estimates=fits.thetas[fits.has_data],
            omegas=fits.omegas[fits.has_data],
            converged=fits.converged[fits.has_data],
            roots=roots,
        )


@np.errstate(all="ignore")
def tolerance_for_refits(problem: Problem, arms: Arms, truth: Floats, monitor: Monitor) -> float:
    """The solver's errors must be small beside both the assay's, and the weakest information."""
    if not predictor_for(problem).integrates:
        return FULL_TOLERANCE
    layout = _layout_by_sample(problem, arms)
    forecast = Forecaster(problem, layout, monitor)(truth[None])
    sd = _Assay(problem, layout, truth).spread(truth[None], forecast.values)
    by_condition = loose_tolerance(forecast.gradients.mT / sd) / _MARGIN
    by_assay = _SOLVER_ERROR / np.linalg.norm(forecast.values / sd)
    return max(FULL_TOLERANCE, float(np.fmin(by_condition, by_assay)))


def can_be_solved(problem: Problem, arms: Arms, truth: Floats, monitor: Monitor) -> bool:
    """Whether the parameters `truth` give a value for every sample."""
    forecaster = Forecaster(problem, _layout_by_sample(problem, arms), monitor)
    return bool(np.isfinite(forecaster(truth[None]).values).all())


def check_size(problem: Problem, arms: Arms) -> None:
    values = sum(arm.animals * len(visit.measurements) for arm in arms for visit in arm.visits)
    if problem.varying and values > capacity.SIMULATED_VALUES:
        raise TooLarge(Resource.SIMULATED_VALUES, values)
    check_cells(values * len(problem.estimated), Resource.SIMULATED_CELLS)


def _layout_of(problem: Problem, arms: Arms, samples: list[SampleId]) -> Layout:
    names = [measurement.name for measurement in problem.measurements]
    return Layout(
        treatments=tuple(arm.treatment for arm in arms),
        treatment=np.array([sample.arm for sample in samples]),
        measurement=np.array([names.index(sample.measurement) for sample in samples]),
        time=np.array([sample.time for sample in samples], float),
    )


def _layout_by_sample(problem: Problem, arms: Arms) -> Layout:
    samples = [
        SampleId(index, name, time)
        for index, arm in enumerate(arms)
        for schedule in arm.schedules
        for name in schedule.measurements
        for time in schedule.times
    ]
    animals = [arms[sample.arm].animals for sample in samples]
    return _layout_of(problem, arms, samples).only(np.repeat(np.arange(len(samples)), animals))


def _visits_by_animal(arm: Arm) -> list[tuple[Visit, ...]]:
    cohorts = [(visit,) for visit in arm.visits] if arm.terminal else [arm.visits]
    return [visits for visits in cohorts for _ in range(arm.animals)]


def _layout_by_animal(problem: Problem, arms: Arms) -> tuple[Layout, Ints]:
    """Also says which animal gives each observation."""
    by_animal = [
        [SampleId(index, name, visit.time) for visit in visits for name in visit.measurements]
        for index, arm in enumerate(arms)
        for visits in _visits_by_animal(arm)
    ]
    animals = np.repeat(np.arange(len(by_animal)), [len(samples) for samples in by_animal])
    return _layout_of(problem, arms, list(chain.from_iterable(by_animal))), animals
