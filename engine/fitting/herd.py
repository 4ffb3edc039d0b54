"""Animals that each have parameters of their own, and the model's predictions for them."""

from typing import NamedTuple, TypeVar

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.errors import Resource
from engine.fitting.forecaster import Forecast, predict_or_nan, readouts_of
from engine.fitting.observations import Layout, Observations
from engine.fitting.refit import runs_per_batch
from engine.models.predictor import check_cells, predictor_for
from engine.models.tolerance import FULL_TOLERANCE
from engine.runtime.monitor import Monitor
from engine.study.design import Treatment
from engine.study.problem import Problem

Array = TypeVar("Array", Floats, Ints, Bools)

# Batches are large to share the overhead, and small to show progress.
_ANIMALS_PER_BATCH = 1_500
_INTEGRATED_ANIMALS_PER_BATCH = 750


class _Cohort(NamedTuple):
    """The animals that follow one treatment."""

    treatment: Treatment
    animals: Ints
    times: Floats  # [animal, time], ascending
    readouts: Ints  # [animal, slot]
    positions: Ints  # [animal, slot], in the animal's `times`


def own_parameters(problem: Problem, thetas: Floats, effects: Floats) -> Floats:
    """θ·exp(η) as [set, animal, parameter], from `effects[set, animal, varying parameter]`.

    Where the animal's group differs, that is applied to these.
    """
    own = np.repeat(thetas[:, None], effects.shape[1], axis=1)
    own[:, :, problem.varying_columns] *= np.exp(effects)
    return own


def varying_gradients(problem: Problem) -> list[int]:
    """Where the parameters that vary are in a prediction's gradients."""
    return [problem.differentiated.index(name) for name in problem.varying]


class Herd:
    """Every animal has the same number of *slots* for observations, so that arrays are regular.

    `layout` runs through the slots animal by animal. Spare slots repeat an animal's last
    observation, and count for nothing.
    """

    def __init__(
        self,
        problem: Problem,
        layout: Layout,
        animals: Ints,
        monitor: Monitor,
        tolerance: float = FULL_TOLERANCE,
    ) -> None:
        """`animals` says which gave each observation. An animal follows a single treatment."""
        _, sizes = np.unique(animals, return_counts=True)
        self.problem = problem
        self.animals = len(sizes)
        self.slots = int(sizes.max())
        entries = len(problem.varying) + len(problem.estimated)
        self._cells = self.animals * entries * (self.slots + entries)  # for one data set
        check_cells(self._cells, Resource.SIMULATED_CELLS)

        firsts = np.cumsum(sizes) - sizes
        within = np.minimum(np.arange(self.slots), sizes[:, None] - 1)
        self._sources = np.argsort(animals, kind="stable")[firsts[:, None] + within].ravel()
        self.is_used = (np.arange(self.slots) < sizes[:, None]).ravel()
        self.layout = layout.only(self._sources)
        self.predictor = predictor_for(problem)
        self.monitor = monitor
        self.tolerance = tolerance
        self.is_sparse = self._sparse_animals()
        self._of_all = self._cohorts(np.ones(self.animals, bool))
        self._of_others = self._cohorts(~self.is_sparse)

    def _sparse_animals(self) -> Bools:
        """Those with a single visit, or with fewer different samples than they have effects."""
        owners = np.repeat(np.arange(self.animals), self.slots)
        samples = np.column_stack([owners, self.layout.measurement, self.layout.time])
        different = np.bincount(np.unique(samples, axis=0)[:, 0].astype(int))
        visited_once = np.ptp(self.by_animal(self.layout.time), axis=1) == 0
        return visited_once | (different < len(self.problem.varying))

    def _cohorts(self, chosen: Bools) -> list[_Cohort]:
        given = self.by_animal(self.layout.treatment)[:, 0]
        return [
            self._cohort(self.layout.treatments[index], np.flatnonzero(chosen & (given == index)))
            for index in np.unique(given[chosen])
        ]

    def _cohort(self, treatment: Treatment, animals: Ints) -> _Cohort:
        times = self.by_animal(self.layout.time)[animals]
        return _Cohort(
            treatment=treatment,
            animals=animals,
            times=np.sort(times, axis=1),
            readouts=self.by_animal(readouts_of(self.problem, self.layout))[animals],
            positions=times.argsort(axis=1).argsort(axis=1),
        )

    def runs_per_batch(self, most: int) -> int:
        """How many data sets to fit together."""
        integrates = self.predictor.integrates
        animals = _INTEGRATED_ANIMALS_PER_BATCH if integrates else _ANIMALS_PER_BATCH
        # A sparse animal's gradients are worked out for two model animals for each effect.
        model_gradients = 2 * len(self.problem.varying) * len(self.problem.differentiated)
        cells = self._cells + int(self.is_sparse.sum()) * self.slots * model_gradients
        return runs_per_batch(cells, min(most, animals // self.animals))

    def by_animal(self, array: Array) -> Array:
        """From [..., observation] to [..., animal, slot]."""
        return array.reshape(*array.shape[:-1], self.animals, self.slots)

    def arranged(self, data: Observations) -> Observations:
        """From the order of the layout that was given to that of the slots."""
        slotted = data.only(self._sources)
        return Observations(slotted.values, slotted.censored, slotted.counts * self.is_used)

    def draw_profiles(self, typical: Floats, runs: int, random: np.random.Generator) -> Floats:
        """The true values, as [run, observation], of new animals around `typical` parameters."""
        omegas = self.problem.omegas
        effects = omegas * random.standard_normal((runs, self.animals, len(omegas)))
        thetas = np.tile(typical, (runs, 1))
        return self._forecast(self._of_all, thetas, effects).values

    def forecast(self, thetas: Floats, effects: Floats) -> Forecast:
        """Gradients are by each animal's own parameters. One that will not solve has NaN values.

        Sparse animals are left at zero, for `SparseAnimals` to fill in.
        """
        return self._forecast(self._of_others, thetas, effects)

    def _forecast(self, cohorts: list[_Cohort], thetas: Floats, effects: Floats) -> Forecast:
        own = own_parameters(self.problem, thetas, effects)
        runs = len(own)
        values = np.zeros((runs, self.animals, self.slots))
        gradients = np.zeros((*values.shape, len(self.problem.differentiated)))
        for cohort in cohorts:
            values[:, cohort.animals], gradients[:, cohort.animals] = self._solve(cohort, own)
        values[~np.isfinite(gradients).all(axis=3)] = np.nan
        return Forecast(values.reshape(runs, -1), gradients.reshape(runs, len(self.layout), -1))

    def _solve(self, cohort: _Cohort, own: Floats) -> tuple[Floats, Floats]:
        """Values as [set, animal, slot], and their gradients."""
        runs = len(own)
        thetas = own[:, cohort.animals].reshape(-1, own.shape[2])
        times = np.tile(cohort.times, (runs, 1))
        prediction = predict_or_nan(
            self.problem, cohort.treatment, thetas, times, self.monitor, self.tolerance
        )
        solved = np.arange(len(thetas)).reshape(runs, -1, 1)
        return (
            prediction.values[solved, cohort.readouts, cohort.positions],
            prediction.gradients[solved, cohort.readouts, :, cohort.positions],
        )
