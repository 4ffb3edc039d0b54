"""The general path: any model's equations, with their sensitivity equations, as machine code."""

from copy import copy
from dataclasses import replace
from typing import Any

import numpy as np

from engine import capacity
from engine.arrays import Bools, Floats, Ints, magnitudes
from engine.errors import Cause, Failure, Resource, TooLarge
from engine.expressions.evaluation import evaluate
from engine.expressions.thresholds import Threshold, thresholds_of
from engine.expressions.tree import ZERO, Node, names_in
from engine.kernels.solving import integration
from engine.kernels.solving.dosing import Event, dosing_of
from engine.kernels.solving.integration import Outcomes, Sets, empty_outcomes
from engine.kernels.solving.ode_system import VALUE, Functions, workspace
from engine.kernels.solving.step_control import HIGH_ORDER, INTERPOLATING, control_of
from engine.kernels.solving.switches import switches_of
from engine.models import blame
from engine.models.events import events_of
from engine.models.machine_code import MachineCode
from engine.models.periodic import Interval, find_steady_states
from engine.models.sensitivities import Sensitivities, in_blocks
from engine.models.system import LATEST_AMOUNT, LATEST_TIME, System
from engine.models.tolerance import FULL_TOLERANCE
from engine.study.design import Regimen

_LOOSEST_FOR_HIGH_ORDER = 1e-5
_SAMPLES_PER_EVENT = 20
_LEAST_MAGNIFIED = 1e-40  # on a log scale, no value is too small to matter


def _possible(thresholds: list[Threshold]) -> list[Threshold]:
    """Without those that are gentle whatever the parameters are."""
    return [threshold for threshold in thresholds if not threshold.steepness.value <= 0]


def _runs(chosen: Bools) -> list[slice]:
    """Each stretch of consecutive chosen sets."""
    if chosen.all():
        return [slice(None)]
    if not chosen.any():
        return []
    edges = np.flatnonzero(np.diff(chosen, prepend=False, append=False)).tolist()
    return [slice(*pair) for pair in zip(edges[::2], edges[1::2], strict=True)]


class OdeSolver:
    """Predictions by numerical integration. Each set runs the simplest code that will do."""

    accuracy = FULL_TOLERANCE

    def __init__(
        self,
        system: System,
        parameters: tuple[str, ...],
        estimated: tuple[str, ...],
        floors: tuple[float, ...],
    ) -> None:
        self._system = system
        self._states = system.states
        self._parameters = parameters
        self._estimated_columns = np.array([parameters.index(name) for name in estimated], np.int64)
        self._blocks = 1 + len(estimated)
        self._timed = "t" in names_in(*system.rates)
        trees = Sensitivities(system, parameters, estimated)
        self._readouts = len(floors)
        self._floors = np.append(floors, np.full(len(trees.magnified), _LEAST_MAGNIFIED))
        self._thresholds = _possible(thresholds_of(system.rates, {*system.states, "t"}))
        self._always_switches = any(own.steepness.value > 0 for own in self._thresholds)
        self._durations = in_blocks(list(system.durations.values()), estimated)
        self._initials = in_blocks(system.initials, estimated)
        self._code = MachineCode(trees, self._thresholds)

    def with_tolerance(self, tolerance: float) -> "OdeSolver":
        """It shares the machine code."""
        solver = copy(self)
        solver.accuracy = tolerance
        return solver

    def solve(
        self, thetas: Floats, doses: Regimen, times: Floats, out: Floats, stop: bytearray
    ) -> dict[int, Failure]:
        """Fill `out[set, readout, block, time]`, and return why each set that failed did so."""
        units = np.ones((len(thetas), self._blocks))
        units[:, 1:] /= magnitudes(thetas[:, self._estimated_columns])
        durations = self._at_each_set(self._durations, thetas)
        sets = Sets(thetas, units, durations, starts=np.zeros((len(thetas), 0, 0)))
        failures = self._refuse_durations(sets, doses)
        earlier = 0
        if steady := tuple(dose for dose in doses if dose.steady and dose.amount):
            earlier = self._doses_still_due(thetas, steady)
            starts, unsettled = self._steady_starts(sets, steady, earlier, stop)
            sets = sets._replace(starts=starts)
            failures = unsettled | failures
        outcomes = self._run(sets, events_of(self._system, doses, earlier), times, out, stop)
        for index in np.flatnonzero(outcomes.statuses != integration.SOLVED).tolist():
            if index not in failures:
                failures[index] = self._failure(thetas[index], outcomes, index)
        return failures

    def _at_each_set(self, trees: list[Node], thetas: Floats) -> Floats:
        """The values of trees that are laid out in blocks, as [set, block, tree]."""
        found = np.empty((len(thetas), len(trees)))
        if trees:
            for column, value in enumerate(evaluate(trees, self._named(thetas))):
                found[:, column] = value
        return found.reshape(len(thetas), self._blocks, len(trees) // self._blocks)

    def _named(self, thetas: Floats) -> dict[str, Any]:
        """Outside the integration, the latest dose is taken to be one unit at time 0."""
        named = dict(zip(self._parameters, thetas.T, strict=True))
        return {**named, LATEST_AMOUNT: np.float64(1), LATEST_TIME: np.float64(0)}

    def _refuse_durations(self, sets: Sets, doses: Regimen) -> dict[int, Failure]:
        """The sets in which a formula gives one of the doses no length."""
        failures: dict[int, Failure] = {}
        equations = {text: equation for equation, text in self._system.equations.durations}
        for column, formula in enumerate(self._system.durations):
            if any(self._system.duration_formula_of(dose) == formula for dose in doses):
                failure = Failure(Cause.BAD_DURATION, equation=equations.get(formula))
                unusable = np.flatnonzero(~(sets.durations[:, 0, column] > 0)).tolist()
                failures |= dict.fromkeys(unusable, failure)
        return failures

    def _doses_still_due(self, thetas: Floats, steady: Regimen) -> int:
        """How many doses before time 0 may not have entered in full by then."""
        system = self._system
        lags = dict(zip(system.states, system.lags, strict=True))
        lengths = [lags.get(dose.state, ZERO) + system.duration_of(dose) for dose in steady]
        longest = max(np.nan_to_num(own).max() for own in evaluate(lengths, self._named(thetas)))
        count = 1 + max(0.0, float(longest)) / steady[0].every
        if count > capacity.DOSE_EVENTS:
            raise TooLarge(Resource.DOSE_TERMS, capacity.DOSE_EVENTS)
        return int(count)

    def _steady_starts(
        self, sets: Sets, steady: Regimen, earlier: int, stop: bytearray
    ) -> tuple[Floats, dict[int, Failure]]:
        """y just before time 0, and the sets that have no steady state."""
        one_each = tuple(replace(dose, count=1) for dose in steady)
        events = events_of(self._system, one_each, earlier)
        end = np.array([[steady[0].every]], float)

        def advance(chosen: Ints, starts: Floats) -> Interval:
            own = sets.of(chosen)._replace(starts=self._like_y(starts))
            out = np.zeros((len(starts), self._readouts, self._blocks, 1))
            outcomes = self._run(own, events, end, out, stop)
            return Interval(
                ends=outcomes.ends.mT[:, : self._blocks],
                peaks=outcomes.peaks.mT[:, : self._blocks],
                solved=outcomes.statuses == integration.SOLVED,
            )

        initials = self._at_each_set(self._initials, sets.thetas)
        repeats = np.array([state.repeats for state in self._system.equations.states])
        with np.errstate(all="ignore"):
            found = find_steady_states(advance, initials, sets.units, repeats)
        failures = {}
        for index in np.flatnonzero(~found.settled).tolist():
            state = int(found.restless[index])
            equation = blame.rate_of(self._system, state)
            failures[index] = Failure(
                Cause.NO_STEADY_STATE, equation=equation, state=self._states[state]
            )
        return self._like_y(found.y), failures

    def _like_y(self, blocks: Floats) -> Floats:
        """From [set, block, state]."""
        y = np.zeros((len(blocks), len(self._states), self._code.width))
        y[:, :, : self._blocks] = blocks.mT
        return y

    def _run(
        self, sets: Sets, events: list[Event], times: Floats, out: Floats, stop: bytearray
    ) -> Outcomes:
        """Integrate each set with the code that it needs."""
        outcomes = empty_outcomes(len(out), len(self._states), self._code.width)
        has_switches = self._has_switches(sets.thetas)

        def integrate(code: Functions, chosen: Bools) -> None:
            for watch in set(has_switches.tolist()):
                for run in _runs(chosen & (has_switches == watch)):
                    self._integrate(
                        code=code,
                        watch=watch,
                        sets=sets.of(run),
                        events=events,
                        times=times[run] if len(times) > 1 else times,
                        out=out[run],
                        outcomes=outcomes.of(run),
                        stop=stop,
                    )

        integrate(self._code.quick, np.ones(len(out), bool))
        needs_care = ~np.isfinite(out).all(axis=(1, 2, 3))
        needs_care |= outcomes.statuses == integration.NOT_FINITE
        if needs_care.any() and (careful_code := self._code.careful):
            integrate(careful_code, needs_care)
        return outcomes

    def _has_switches(self, thetas: Floats) -> Bools:
        found = np.full(len(thetas), self._always_switches)
        if self._thresholds and not self._always_switches:
            values = self._named(thetas)
            for steepness in evaluate([own.steepness for own in self._thresholds], values):
                found |= steepness > 0
        return found

    def _integrate(
        self,
        *,
        code: Functions,
        watch: bool,
        sets: Sets,
        events: list[Event],
        times: Floats,
        out: Floats,
        outcomes: Outcomes,
        stop: bytearray,
    ) -> None:
        blocks = self._blocks
        parameters = len(self._parameters)
        work = workspace(states=len(self._states), blocks=blocks, parameters=parameters)
        control = control_of(
            work,
            tolerance=self.accuracy,
            first_method=self._first_method(watch, samples=times.shape[1], events=len(events)),
            timed=self._timed,
            floors=self._floors,
            stop=stop,
        )
        switches = None
        if watch:
            walls = np.array([threshold.is_wall for threshold in self._thresholds])
            switches = switches_of(self._code.switches, walls, self._estimated_columns, work)
        integration.integrate(
            functions=code,
            work=work,
            control=control,
            dosing=dosing_of(events, work),
            switches=switches,
            sets=sets,
            times=times,
            out=out,
            outcomes=outcomes,
        )

    def _first_method(self, watch: bool, *, samples: int, events: int) -> int:
        """The high order pays only where little but accuracy limits its steps."""
        is_smooth = not (watch or self._timed)
        has_few_samples = samples <= _SAMPLES_PER_EVENT * (1 + events)
        if is_smooth and has_few_samples and self.accuracy <= _LOOSEST_FOR_HIGH_ORDER:
            return HIGH_ORDER
        return INTERPOLATING

    def _failure(self, theta: Floats, outcomes: Outcomes, index: int) -> Failure:
        system = self._system
        status = outcomes.statuses[index]
        time = float(outcomes.times[index])
        culprit = outcomes.culprits[index]
        if status == integration.STOPPED:
            return Failure(Cause.CANCELLED)
        if status in (integration.CHATTERS, integration.TOO_ABRUPT):
            cause = Cause.CHATTERS if status == integration.CHATTERS else Cause.RUNS_AWAY
            equation = blame.owner_of(system, self._thresholds[culprit].source)
            return Failure(cause, time=time, equation=equation)
        if status == integration.TOO_MANY_STEPS:
            return Failure(Cause.RUNS_AWAY, time=time, equation=blame.rate_of(system, culprit))
        values = self._named(theta)
        if status == integration.NEGATIVE_LAG:
            return Failure(Cause.NEGATIVE_LAG, equation=blame.negative_lag(system, values))
        values |= dict(zip(self._states, outcomes.ends[index, :, VALUE], strict=True))
        equation = blame.undefined(system, culprit, values | {"t": np.float64(time)})
        return Failure(Cause.NOT_FINITE, time=time, equation=equation)
