"""Predictions and their exact sensitivities, by whichever solver suits the model."""

import math
from copy import copy
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from engine import capacity
from engine.arrays import Floats
from engine.errors import Cause, Failure, Resource, TooLarge
from engine.kernels.compiling import prebuild
from engine.models.blame import typed_concentration
from engine.models.closed_form import LinearSolver
from engine.models.formulas import FormulaSolver
from engine.models.ode import OdeSolver
from engine.models.system import PK, System
from engine.models.tolerance import FULL_TOLERANCE
from engine.runtime.monitor import Monitor
from engine.study.design import Regimen
from engine.study.problem import Problem

# Sets are solved in batches of about this many dose-time pairs, so that cancelling is prompt.
_BATCH_WORK = 200_000
_TERMS_PER_RESTART = 1_000
_LARGEST = 1e100


@dataclass(frozen=True)
class Prediction:
    """A readout is NaN where it is undefined, as ln C is before a dose."""

    values: Floats  # [set, readout, time]
    gradients: Floats  # [set, readout, estimated parameter, time]
    failures: dict[int, Failure]  # why a set could not be solved; its numbers are then all zero


class Predictor:
    """`floors` gives, for each readout, the value down to which accuracy must stay relative."""

    def __init__(
        self,
        system: System,
        parameters: tuple[str, ...],
        estimated: tuple[str, ...],
        floors: tuple[float, ...],
    ) -> None:
        self.readouts = tuple(system.readouts)
        self.integrates = bool(system.states) and not LinearSolver.handles(system)
        self._solver: FormulaSolver | LinearSolver | OdeSolver
        if self.integrates:
            self._solver = OdeSolver(system, parameters, estimated, floors)
        elif system.states:
            self._solver = LinearSolver(system, parameters, estimated)
        else:
            self._solver = FormulaSolver(system, parameters, estimated)
        self._system = system
        self._blocks = 1 + len(estimated)  # the value, then each derivative

    @property
    def accuracy(self) -> float:
        """The relative error to expect."""
        return self._solver.accuracy

    def with_tolerance(self, tolerance: float) -> "Predictor":
        """Closed forms stay exact."""
        if not isinstance(self._solver, OdeSolver) or tolerance == self.accuracy:
            return self
        predictor = copy(self)
        predictor._solver = self._solver.with_tolerance(tolerance)
        return predictor

    def predict(
        self, thetas: Floats, doses: Regimen, times: Floats, monitor: Monitor
    ) -> Prediction:
        """`times` ascend, and are either shared by the parameter sets or one row for each."""
        times = np.ascontiguousarray(np.atleast_2d(times), float)
        thetas = np.ascontiguousarray(thetas, float)
        sets = len(thetas)
        shape = (sets, len(self.readouts), self._blocks, times.shape[1])
        check_cells(math.prod(shape), Resource.DESIGN_CELLS)
        batches = self._batches(sets, doses, times.shape[1], monitor.threads)
        out = np.zeros(shape)
        if isinstance(self._solver, LinearSolver):
            prebuild.wait_for_closed_forms(monitor)

        def solve(batch: slice) -> dict[int, Failure]:
            own_times = times[batch] if len(times) > 1 else times
            failed = self._solver.solve(thetas[batch], doses, own_times, out[batch], monitor.stop)
            failed = self._unusable_concentrations(out[batch, 0], own_times) | failed
            return {batch.start + index: failure for index, failure in failed.items()}

        failures: dict[int, Failure] = {}
        for failed in monitor.map(solve, batches):
            failures |= failed
        monitor.check()
        out[list(failures)] = 0
        _mark_undefined(out[:, 1:])
        return Prediction(values=out[:, :, 0], gradients=out[:, :, 1:], failures=failures)

    def _batches(self, sets: int, doses: Regimen, time_count: int, threads: int) -> list[slice]:
        """The sets, in portions. Raises if there is too much to do."""
        events = 1 + sum(dose.count for dose in doses)
        # A closed form works through every dose for every time; an integrator restarts at each.
        terms_per_event = _TERMS_PER_RESTART if self.integrates else time_count
        terms = sets * events * terms_per_event
        if terms > capacity.DOSE_TERMS:
            raise TooLarge(Resource.DOSE_TERMS, terms)
        if time_count == 0:
            return []
        size = _BATCH_WORK // (events * time_count)
        if self.integrates:
            size = min(size, math.ceil(sets / threads))
        size = max(size, 1)
        return [slice(first, first + size) for first in range(0, sets, size)]

    def _unusable_concentrations(self, concentration: Floats, times: Floats) -> dict[int, Failure]:
        """The sets of `concentration[set, block, time]` that are not finite throughout."""
        failures = {}
        sizes = np.abs(concentration)
        for index in np.flatnonzero(~(sizes.max(axis=(1, 2)) < _LARGEST)).tolist():
            first = (sizes[index] < _LARGEST).all(axis=0).argmin()
            time = float(times[index % len(times), first])
            equation = typed_concentration(self._system)
            failures[index] = Failure(Cause.NOT_FINITE, time=time, equation=equation)
        return failures


def _mark_undefined(readouts: Floats) -> None:
    """Make a value and all its derivatives NaN where any of them is not finite."""
    if np.abs(readouts).max(initial=0) < _LARGEST:
        return
    is_defined = np.abs(readouts).max(axis=2, keepdims=True) < _LARGEST
    readouts[:] = np.where(is_defined, readouts, np.nan)


def check_cells(cells: int, resource: Resource) -> None:
    if cells > capacity.TABLE_CELLS:
        raise TooLarge(resource, cells)


cached_predictor = lru_cache(maxsize=32)(Predictor)
_with_tolerance = lru_cache(maxsize=32)(Predictor.with_tolerance)


def predictor_for(
    problem: Problem, sensitivities: bool = True, tolerance: float = FULL_TOLERANCE
) -> Predictor:
    """Its gradients are by `problem.differentiated`."""
    loqs = {own.name: own.loq for own in problem.measurements if own.loq and own.loq > 0}
    # The solver follows a tail to 1e-12 of its peak anyway; only a still smaller LOQ changes it.
    floors = tuple(min(loqs.get(name, 1.0), 1e-9) for name in problem.system.readouts)
    differentiated = problem.differentiated if sensitivities else ()
    predictor = cached_predictor(problem.system, problem.parameters, differentiated, floors)
    return _with_tolerance(predictor, tolerance)


@lru_cache(maxsize=32)
def _concentration_alone(system: System) -> System:
    return replace(system, readouts={PK: system.readouts[PK]})


def concentration_predictor(problem: Problem) -> Predictor:
    """Its first readout is C, without gradients. A linear PK is in closed form, whatever PD."""
    system = _concentration_alone(problem.system)
    if LinearSolver.handles(system):
        return cached_predictor(system, problem.parameters, (), (1.0,))
    return predictor_for(problem, sensitivities=False)
