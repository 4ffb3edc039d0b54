"""How few samples, or animals, will do."""

import math
from dataclasses import dataclass
from typing import Any

from engine.errors import InputError
from engine.monitor import Monitor
from engine.search.fewest import Ladder, fewest_animals, fewest_samples
from poped_tui.tasks.evaluation import DesignResult
from poped_tui.tasks.optimization import adopt
from sessions.schema import Session
from sessions.translate.plan import plan_of
from sessions.translate.problem import problem_of

Curve = dict[int, float | None]  # the largest CV in focus, by count


@dataclass(frozen=True)
class Fewest:
    target_cv: float
    samples: int | None  # in each list of times; None if the target cannot be met
    design: DesignResult | None
    closest: DesignResult | None  # when the target cannot be met
    animals: int | None  # in each group, with the start design as it is
    cv_by_samples: Curve
    cv_by_animals: Curve
    session: Session  # the one searched, with the design added if there is one

    def as_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return {
            "samples": self.samples,
            "design": self.design and self.design.as_dict(),
            "closest": self.closest and self.closest.as_dict(),
            "animals": self.animals,
            "cv_by_samples": [{"samples": count, "cv": cv} for count, cv in self.cv_by_samples.items()],
            "cv_by_animals": [{"animals": count, "cv": cv} for count, cv in self.cv_by_animals.items()],
        }


def _curve(ladder: Ladder) -> Curve:
    return {trial.count: trial.largest_cv if math.isfinite(trial.largest_cv) else None for trial in ladder.trials}


def find_fewest(session: Session, cv: float, monitor: Monitor) -> Fewest:
    if not 0 < cv < math.inf:
        raise InputError.at("cv", "give the target as a percentage above 0, such as 20")
    problem = problem_of(session)
    search = session.search.model_copy(update={"vary": tuple({"times", *session.search.vary})})
    plan = plan_of(session.model_copy(update={"search": search}))
    samples = fewest_samples(problem, plan, cv, monitor.part(0, 0.95))
    animals = fewest_animals(problem, plan, cv, monitor.part(0.95, 1))
    best = samples.reached or samples.closest
    assert best is not None
    extended, result = adopt(session, best.arms, "fewest" if samples.reached else "closest")
    return Fewest(
        target_cv=cv,
        samples=best.count if samples.reached else None,
        design=result if samples.reached else None,
        closest=None if samples.reached else result,
        animals=animals.reached.count if animals.reached else None,
        cv_by_samples=_curve(samples),
        cv_by_animals=_curve(animals),
        session=extended if samples.reached else session,
    )
