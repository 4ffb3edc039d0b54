"""Predictions and their exact sensitivities, by whichever solver suits the model."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from engine import capacity
from engine.arrays import Floats
from engine.design import Regimen
from engine.errors import InputError
from engine.models.linear import LinearSolver
from engine.models.ode import NOT_FINITE, OdeSolver
from engine.models.system import System
from engine.monitor import Monitor
from engine.problem import Problem

# Sets are solved in batches of about this many dose-time pairs, so that cancelling is prompt.
_BATCH_WORK = 200_000
_TERMS_PER_RESTART = 1_000
_LARGEST = 1e100


@dataclass(frozen=True)
class Prediction:
    values: Floats  # [set, readout, time]; NaN where a readout is undefined, as ln C is before a dose
    gradients: Floats  # [set, readout, estimated parameter, time]
    failures: dict[int, str]  # why a set could not be solved; its numbers are then all zero


class Predictor:
    def __init__(
        self, system: System, parameters: tuple[str, ...], estimated: tuple[str, ...], floors: tuple[float, ...]
    ) -> None:
        self.readouts = tuple(system.readouts)
        self._parameters, self._blocks = parameters, 1 + len(estimated)
        self._solver = (
            LinearSolver(system, parameters, estimated)
            if LinearSolver.handles(system)
            else OdeSolver(system, parameters, estimated, floors)
        )
        self.accuracy, self.integrates = self._solver.accuracy, isinstance(self._solver, OdeSolver)

    def predict(self, thetas: Floats, doses: Regimen, times: Floats, monitor: Monitor) -> Prediction:
        """`times` ascend, and are either shared by the parameter sets or one row for each."""
        times = np.ascontiguousarray(np.atleast_2d(times), float)
        thetas = np.ascontiguousarray(thetas, float)
        shape = (len(thetas), len(self.readouts), self._blocks, times.shape[1])
        check_cells(int(np.prod(shape)), "goal.draws")
        events = 1 + sum(dose.count for dose in doses)
        # A closed form works through every dose for every time; an integrator starts afresh at each dose.
        if len(thetas) * events * (_TERMS_PER_RESTART if self.integrates else times.shape[1]) > capacity.DOSE_TERMS:
            raise InputError.at("goal.draws", "doses × times × parameter sets is over the limit; use fewer of one")
        out = np.zeros(shape)
        batch = max(1, _BATCH_WORK // (events * max(1, times.shape[1])))
        if self.integrates:
            batch = min(batch, -(-len(thetas) // monitor.threads))

        def solve(first: int) -> dict[int, str]:
            part = slice(first, first + batch)
            own_times = times[part] if len(times) > 1 else times
            failed = {}
            if isinstance(self._solver, OdeSolver):
                failed = self._solver.solve(thetas[part], doses, own_times, out[part], monitor.stop)
            else:
                self._solver.solve(thetas[part], doses, own_times, out[part])
            unusable = np.flatnonzero(~(np.abs(out[part, 0]).max(axis=(1, 2)) < _LARGEST))
            return {first + int(s): failed.get(int(s), NOT_FINITE) for s in {*unusable, *failed}}

        failures: dict[int, str] = {}
        for failed in monitor.map(solve, range(0, len(thetas) if times.size else 0, batch)):
            failures |= failed
        monitor.check()
        out[list(failures)] = 0
        further = out[:, 1:]
        if not np.abs(further).max(initial=0) < _LARGEST:
            further[:] = np.where(np.abs(further).max(axis=2, keepdims=True) < _LARGEST, further, np.nan)
        return Prediction(out[:, :, 0], out[:, :, 1:], failures)

    def explain(self, theta: Floats, reason: str) -> str:
        values = ", ".join(f"{name} = {value:.4g}" for name, value in zip(self._parameters, theta, strict=True))
        return f"the model cannot be solved at {values}: {reason}"


def check_cells(cells: int, key: str) -> None:
    if cells > capacity.TABLE_CELLS:
        raise InputError.at(
            key,
            f"times × parameter sets × parameters × measurements comes to {cells:,} numbers, over the limit of "
            f"{capacity.TABLE_CELLS:,}; use fewer times or fewer draws",
        )


cached_predictor = lru_cache(maxsize=32)(Predictor)


def predictor_for(problem: Problem, sensitivities: bool = True) -> Predictor:
    loqs = {measurement.name: measurement.loq for measurement in problem.measurements}
    # The solver follows a tail to 1e-12 of its peak anyway; only a still smaller LOQ changes it.
    floors = tuple(min(loqs.get(name, 1.0), 1e-9) for name in problem.system.readouts)
    return cached_predictor(problem.system, problem.parameters, problem.estimated if sensitivities else (), floors)
