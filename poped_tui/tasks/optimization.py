"""The best design for a session."""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from engine.kernels.compiling import prebuild
from engine.precision.criterion import criterion_at_guess, shared_criterion
from engine.runtime.monitor import Cancelled, Monitor
from engine.search.default_times import with_telling_times
from engine.search.errors import NoRoom
from engine.search.optimize import Outcome, find_best
from engine.search.plan import Plan
from engine.study.design import Arms, longest_list
from poped_tui.advice.doses import dose_notices
from poped_tui.advice.groups import group_names
from poped_tui.advice.search import poor_precision_notice, search_notices
from poped_tui.advice.trapezoids import out_of_reach_notice
from poped_tui.tasks.evaluation import evaluate_design
from poped_tui.tasks.remedies import POOR_CV, Remedy, find_remedies
from poped_tui.tasks.results import DesignResult, Numbers
from poped_tui.tasks.richer_model import blindness_notices
from sessions.edits.editing import add_design
from sessions.faults import Argument, InputError
from sessions.notices import Notice
from sessions.schema.designs import BY_OPTIMISING
from sessions.schema.tables import Design, Session
from sessions.translate.designs import design_from
from sessions.translate.errors import engine_errors_as_faults
from sessions.translate.plan import plan_of, start_of
from sessions.translate.problem import problem_of
from sessions.translate.rivals import every_problem
from sessions.units.names import display_name

NAME = "optimised"
_MORE_SAMPLES_TRIED = 4


@dataclass(frozen=True)
class Optimum:
    design: DesignResult
    efficiency_at_least: float | None  # proven, against every design that the search allows
    seconds: float
    session: Session  # the one searched, with the design added
    stopped: bool = False  # by the user, so this is only the best so far
    search_warnings: tuple[Notice, ...] = ()  # those of the design's that arose in the search
    # What the search chose among; empty for what it left as it was.
    candidate_times: tuple[float, ...] = ()
    candidate_doses: tuple[float, ...] = ()
    remedies: tuple[Remedy, ...] = ()  # for a CV in focus that stays poor, the best first
    candidate_durations: tuple[float, ...] = ()
    most_animals: int | None = None  # that the search shared out

    def as_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return {
            "design": self.design.as_dict(),
            "efficiency_at_least": self.efficiency_at_least,
            "seconds": self.seconds,
            "candidates": {
                "times": list(self.candidate_times),
                "doses": list(self.candidate_doses),
                "durations": list(self.candidate_durations),
                "animals": self.most_animals,
            },
            "remedies": [remedy.as_dict() for remedy in self.remedies],
        }


def found_design(
    session: Session,
    arms: Arms,
    name: str,
    found_by: str = BY_OPTIMISING,
    *,
    keep_doses: bool = False,
) -> Design:
    doses_vary = "doses" in session.search.vary and not keep_doses
    drops_empty = doses_vary and not session.search.keep_dose_order
    design = design_from(start_of(session), arms, name, drop_empty_doses=drops_empty)
    return design.model_copy(update={"found_by": found_by})


def adopt(
    session: Session, arms: Arms, name: str, found_by: str, *, keep_doses: bool = False
) -> tuple[Session, DesignResult]:
    """The session with the arms as a design, unless an earlier search put the very same there."""
    design = found_design(session, arms, name, found_by, keep_doses=keep_doses)
    for other in session.planned:
        if other.found_by == found_by and other.groups == design.groups:
            return session, evaluate_design(session, other, Monitor(1))
    session = add_design(session, design)
    return session, evaluate_design(session, session.designs[-1], Monitor(1))


def _poor_cvs(session: Session, result: DesignResult) -> Numbers:
    """Of what is in focus, by the names that are shown."""
    cvs = {display_name(session, name): result.cv[name] for name in problem_of(session).focus}
    return {name: cv for name, cv in cvs.items() if cv is None or cv > POOR_CV}


def _trapezoid_notices(
    session: Session, plan: Plan, outcome: Outcome, monitor: Monitor
) -> list[Notice]:
    """If their limit was not met: how many more samples would do, by a quick search."""
    problem = problem_of(session)
    within_pct = session.search.nca_within_pct
    if within_pct is None or plan.times is None or outcome.keeps_trapezoids:
        return []
    criterion = criterion_at_guess(problem, monitor)
    samples = longest_list(outcome.arms)
    same_doses = Plan(outcome.arms, plan.earlier, plan.times, limits=plan.limits)
    with suppress(NoRoom):
        for more in range(samples + 1, samples + 1 + _MORE_SAMPLES_TRIED):
            longer = replace(same_doses, samples=more)
            if find_best(problem, criterion, longer, monitor, prove_seconds=None).keeps_trapezoids:
                return [out_of_reach_notice(within_pct, more)]
    return [out_of_reach_notice(within_pct, enough_samples=None)]


@engine_errors_as_faults()
def optimize_session(
    session: Session,
    monitor: Monitor,
    prove: float = 0.0,
    on_best: Callable[[Design], None] | None = None,
) -> Optimum:
    if not 0 <= prove < math.inf:
        raise InputError.at(Argument("prove"), "", "give a number of seconds, 0 or more")
    started = time.perf_counter()
    plan = plan_of(session)
    problem = problem_of(session)
    prebuild.start_if_needed(monitor)
    plan = with_telling_times(every_problem(session), plan, monitor)
    outcome = find_best(
        problem,
        shared_criterion(every_problem(session), monitor),
        plan,
        monitor,
        weighted=session.search.algorithm == "weighted-random",
        prove_seconds=prove,
        on_best=on_best and (lambda arms: on_best(found_design(session, arms, NAME))),
    )
    stopped = monitor.cancelled
    extended, result = adopt(session, outcome.arms, NAME, BY_OPTIMISING)
    start = start_of(session)
    warnings = list(dose_notices(session, start, plan.start, outcome.arms))
    warnings += search_notices(outcome, group_names(start))
    remedies: tuple[Remedy, ...] = ()
    with suppress(Cancelled):
        monitor.check()
        warnings += blindness_notices(session, plan.start, outcome.arms, plan.earlier, monitor)
        warnings += _trapezoid_notices(session, plan, outcome, monitor.silent())
        if poor := _poor_cvs(session, result):
            monitor.report(1.0, "Trying what would help")
            remedies = find_remedies(extended, outcome, monitor.silent())
            warnings.append(poor_precision_notice(poor, [own.sentence for own in remedies]))
    return Optimum(
        design=replace(result, warnings=(*result.warnings, *warnings)),
        efficiency_at_least=outcome.efficiency_at_least,
        seconds=time.perf_counter() - started,
        session=extended,
        stopped=stopped,
        search_warnings=tuple(warnings),
        candidate_times=outcome.candidates if plan.times is not None else (),
        candidate_doses=plan.amounts or (),
        remedies=remedies,
        candidate_durations=plan.durations or (),
        most_animals=int(plan.limits.most_animals()) if plan.least_animals else None,
    )
