"""Whether predicted CVs and power come true."""

from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np

from engine import capacity
from engine.arrays import Floats
from engine.fitting.simulated_study import check_size
from engine.fitting.simulation import simulate_design, simulate_no_difference
from engine.runtime.monitor import Monitor
from engine.study.design import Arms
from poped_tui.advice.simulation import (
    Check,
    PowerCheck,
    failed_null_note,
    no_null_note,
    simulation_verdict,
)
from poped_tui.tasks.evaluation import evaluate_session
from poped_tui.tasks.results import DesignResult, Numbers, by_name
from sessions.faults import Argument, InputError
from sessions.schema.tables import Design, Session
from sessions.translate.designs import arms_of, earlier_arms
from sessions.translate.errors import engine_errors_as_faults
from sessions.translate.problem import problem_of
from sessions.units.names import display_name

DEFAULT_RUNS = 500
FEWEST_RUNS = 2
# Past this CV, estimates of a variability pile up at zero, and no one number gives their spread.
_LARGEST_CHECKED_CV_OF_VARIABILITY = 40


@dataclass(frozen=True)
class SimulatedDesign:
    name: str
    cv_predicted: Numbers
    cv_observed: Numbers
    bias: Numbers
    failed_fits: int
    verdict: str
    # Of each variability itself; empty unless animals differ.
    cv_variability_predicted: Numbers = field(default_factory=dict)
    cv_variability_observed: Numbers = field(default_factory=dict)
    bias_variability: Numbers = field(default_factory=dict)
    # In percent, for each entry of `goal.detect`.
    power_predicted: Numbers = field(default_factory=dict)
    power_observed: Numbers = field(default_factory=dict)
    false_positives: Numbers = field(default_factory=dict)  # with no true difference
    false_positive_notes: dict[str, str] = field(default_factory=dict)  # why one is None or unsure


@dataclass(frozen=True)
class Simulation:
    designs: tuple[SimulatedDesign, ...]
    runs: int
    session: Session  # the one simulated

    def as_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return {"designs": [asdict(design) for design in self.designs], "runs": self.runs}


def _where_identified(predicted: Numbers, values: Floats) -> Numbers:
    named = by_name(predicted, values)
    return {name: None if cv is None else named[name] for name, cv in predicted.items()}


def _checks(session: Session, design: SimulatedDesign) -> list[Check]:
    """Of every quantity, and of the variabilities that the design is said to measure."""
    checks = [
        Check(
            name=display_name(session, name),
            predicted=cv,
            observed=design.cv_observed[name],
            bias=design.bias[name] if design.cv_variability_predicted else None,
        )
        for name, cv in design.cv_predicted.items()
    ]
    for name, cv in design.cv_variability_predicted.items():
        if cv is not None and cv <= _LARGEST_CHECKED_CV_OF_VARIABILITY:
            words = f"the variability of {display_name(session, name)}"
            checks.append(Check(words, cv, design.cv_variability_observed[name]))
    return checks


def _power_checks(session: Session, design: SimulatedDesign) -> list[PowerCheck]:
    return [
        PowerCheck(
            name=display_name(session, name),
            predicted=predicted,
            observed=observed,
            alpha=100 * session.goal.alpha,
            false_positives=design.false_positives[name],
        )
        for name, predicted in design.power_predicted.items()
        if predicted is not None and (observed := design.power_observed[name]) is not None
    ]


def _with_false_positives(
    session: Session, design: SimulatedDesign, arms: Arms, runs: int, monitor: Monitor
) -> SimulatedDesign:
    """Each quantity is simulated anew, at its own null value."""
    problem = problem_of(session)
    rates: Numbers = dict.fromkeys(problem.detect)
    notes = {}
    for index, (name, null) in enumerate(problem.detect.items()):
        shown_name = display_name(session, name)
        if design.power_predicted[name] is None:
            notes[name] = f"{shown_name} cannot be tested, since this design gives it no CV."
            continue
        progress = monitor.part(index / len(rates), (index + 1) / len(rates))
        found = simulate_no_difference(problem, arms, name, runs, progress)
        if found is None:
            notes[name] = no_null_note(shown_name, null)
            continue
        rates[name] = 100 * found.shown / runs
        if note := failed_null_note(shown_name, null, failed=found.failed, runs=runs):
            notes[name] = note
    return replace(design, false_positives=rates, false_positive_notes=notes)


def _counted_arms(session: Session, design: Design) -> Arms:
    return arms_of(session, design) + earlier_arms(session, design)


def _simulated(
    session: Session, result: DesignResult, runs: int, monitor: Monitor
) -> SimulatedDesign:
    arms = _counted_arms(session, result.design)
    share_at_guess = 1 / (1 + len(result.power))
    found = simulate_design(problem_of(session), arms, runs, monitor.part(0, share_at_guess))
    shown = np.array([found.shown[name] for name in result.power])
    design = SimulatedDesign(
        name=result.name,
        cv_predicted=result.cv,
        cv_observed=_where_identified(result.cv, found.quantities.cv),
        bias=_where_identified(result.cv, found.quantities.bias),
        failed_fits=found.failed,
        verdict="",
        cv_variability_predicted=result.cv_variability,
        cv_variability_observed=_where_identified(result.cv_variability, found.omegas.cv),
        bias_variability=_where_identified(result.cv_variability, found.omegas.bias),
        power_predicted=result.power,
        power_observed=_where_identified(result.power, 100 * shown / runs),
    )
    design = _with_false_positives(session, design, arms, runs, monitor.part(share_at_guess, 1))
    verdict = simulation_verdict(
        _checks(session, design), _power_checks(session, design), failed=found.failed, runs=runs
    )
    return replace(design, verdict=verdict)


@engine_errors_as_faults()
def simulate_session(session: Session, runs: int, monitor: Monitor) -> Simulation:
    if not FEWEST_RUNS <= runs <= capacity.SIMULATION_RUNS:
        remedy = f"give a number from {FEWEST_RUNS} to {capacity.SIMULATION_RUNS:,}"
        raise InputError.at(Argument("runs"), "", remedy)
    for design in session.designs:
        check_size(problem_of(session), _counted_arms(session, design))
    results = evaluate_session(session, monitor.silent()).designs
    designs = []
    for index, result in enumerate(results):
        progress = monitor.part(index / len(results), (index + 1) / len(results))
        designs.append(_simulated(session, result, runs, progress))
    return Simulation(tuple(designs), runs, session)
