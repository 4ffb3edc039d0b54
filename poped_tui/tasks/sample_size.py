"""How few animals will show a difference."""

import math
from dataclasses import dataclass
from typing import Any

from engine.runtime.monitor import Monitor
from engine.search.allocation import fewest_for_power
from engine.study.design import longest_list
from poped_tui.tasks.evaluation import evaluate_design, evaluate_what_is_done
from poped_tui.tasks.fewest import Curve, curve_of
from poped_tui.tasks.optimization import adopt
from poped_tui.tasks.results import DesignResult
from sessions.faults import Argument, InputError, Key
from sessions.schema.designs import BY_POWER
from sessions.schema.tables import Session
from sessions.translate.designs import arms_of
from sessions.translate.errors import engine_errors_as_faults
from sessions.translate.plan import counting_plan_of, start_of
from sessions.translate.problem import problem_of

NAME = "fewest animals"


@dataclass(frozen=True)
class SampleSize:
    """Designs have the start design's doses and times."""

    target_power: float
    design: DesignResult | None  # None if the target cannot be met
    closest: DesignResult | None  # when it cannot
    start: DesignResult
    power_by_animals: Curve  # the least of the powers, by the animals in all
    session: Session  # the one searched, with the design added if there is one
    done: DesignResult | None = None  # what the experiments already run give by themselves

    @property
    def animals_in_all(self) -> int | None:
        return self.design.cost.animals if self.design else None

    @property
    def samples(self) -> int | None:
        """In the design's longest list of times."""
        if self.design is None:
            return None
        arms = arms_of(self.session, self.design.design)
        return longest_list(arms)

    def as_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        curve = self.power_by_animals.items()
        return {
            "samples": self.samples,
            "design": self.design and self.design.as_dict(),
            "closest": self.closest and self.closest.as_dict(),
            "animals_in_all": self.animals_in_all,
            "power_by_animals": [{"animals": count, "power": power} for count, power in curve],
        }


def _check_question(session: Session, power: float) -> None:
    if not 100 * session.goal.alpha < power < 100:
        remedy = f"give a percentage above {100 * session.goal.alpha:g} and below 100, such as 80"
        raise InputError.at(Argument("power"), "", remedy)
    if not session.goal.detect:
        remedy = "say what should differ from what, as in detect = { ratio = 1 }"
        raise InputError.at(Key("goal", "detect"), "a power needs a question", remedy)


def _check_differences(session: Session, start: DesignResult) -> None:
    for name, null in session.goal.detect.items():
        if not (value := start.values[name]) or value == null:
            problem = f"the guess of {name} leaves no difference from {null:g} to test"
            raise InputError.at(Key("goal", "detect", name), problem, "change the guess")


@engine_errors_as_faults()
def find_sample_size(session: Session, power: float, monitor: Monitor) -> SampleSize:
    _check_question(session, power)
    start = evaluate_design(session, start_of(session), monitor)
    _check_differences(session, start)
    plan = counting_plan_of(session, times_vary=False)
    trials = fewest_for_power(problem_of(session), plan, power, monitor)
    design = None
    closest = None
    if trials.reached:
        session, design = adopt(session, trials.reached.arms, NAME, BY_POWER, keep_doses=True)
    elif known := [trial for trial in trials.by_rising_count if not math.isnan(trial.figure)]:
        best = max(known, key=lambda trial: trial.figure)
        _, closest = adopt(session, best.arms, "closest", BY_POWER, keep_doses=True)
    done = evaluate_what_is_done(session, monitor.silent())
    return SampleSize(power, design, closest, start, curve_of(trials), session, done)
