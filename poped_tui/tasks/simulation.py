"""Whether predicted CVs come true."""

from dataclasses import dataclass
from typing import Any

from engine import capacity
from engine.errors import InputError
from engine.fitting.simulation import simulate_design
from engine.monitor import Monitor
from engine.phrases import listing
from poped_tui.tasks.evaluation import Numbers, by_name, evaluate_session
from sessions.schema import Session
from sessions.translate.designs import arms_of, earlier_arms
from sessions.translate.problem import problem_of

DEFAULT_RUNS = 500
FEWEST_RUNS = 2
_TOLERATED_FAILURES = 0.05


@dataclass(frozen=True)
class SimulatedDesign:
    name: str
    cv_predicted: Numbers
    cv_observed: Numbers
    bias: Numbers
    failed_fits: int
    verdict: str


@dataclass(frozen=True)
class Simulation:
    designs: tuple[SimulatedDesign, ...]
    runs: int

    def as_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return {"designs": [dict(vars(design)) for design in self.designs], "runs": self.runs}


def _verdict(predicted: Numbers, observed: Numbers, failed: int, runs: int) -> str:
    if None in predicted.values():
        return "Not everything can be identified, so the fits of the rest say little."
    # A spread from quartiles has a relative standard error of 1.17/√runs; allow three of those, and a fifth more.
    allowance = 1.2 + 3.5 / runs**0.5
    wider = [name for name, cv in predicted.items() if cv and (observed[name] or 0) > allowance * cv]
    reasons = [f"{100 * failed / runs:.0f} % of the fits failed"] if failed > _TOLERATED_FAILURES * runs else []
    reasons += [f"the estimates of {listing(wider)} scatter more than predicted"] if wider else []
    return f"The prediction is too hopeful: {listing(reasons)}." if reasons else "The prediction holds."


def simulate_session(session: Session, runs: int, monitor: Monitor) -> Simulation:
    if not FEWEST_RUNS <= runs <= capacity.SIMULATION_RUNS:
        raise InputError.at("runs", f"give a number from {FEWEST_RUNS} to {capacity.SIMULATION_RUNS:,}")
    problem, results, designs = problem_of(session), evaluate_session(session, monitor.silent()).designs, []
    for index, result in enumerate(results):
        arms = arms_of(session, result.design) + earlier_arms(session, result.design)
        scatter = simulate_design(problem, arms, runs, monitor.part(index / len(results), (index + 1) / len(results)))
        observed, bias = (
            {
                name: None if result.cv[name] is None else value
                for name, value in by_name(problem.quantities, values).items()
            }
            for values in (scatter.cv, scatter.bias)
        )
        verdict = _verdict(result.cv, observed, scatter.failed, runs)
        designs.append(SimulatedDesign(result.name, result.cv, observed, bias, scatter.failed, verdict))
    return Simulation(tuple(designs), runs)
