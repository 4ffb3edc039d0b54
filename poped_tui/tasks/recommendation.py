"""Which of a session's designs to run."""

from dataclasses import dataclass, replace
from enum import Enum, auto

from poped_tui.tasks.gains import USUAL_POWER, gains_enough
from poped_tui.tasks.results import DesignResult, Evaluation
from sessions.english import suggestion
from sessions.faults import Argument, InputError
from sessions.notices import Notice, NoticeKind
from sessions.schema.designs import BY_CV, BY_OPTIMISING, BY_POWER
from sessions.schema.tables import Design, Session

_AS_EFFICIENT = 0.99
_LEAST_POWER_SOUGHT = 60  # a design sized for less has outlived the guesses it was sized for


class Ground(Enum):
    """Why a design was picked from those that were left."""

    ONLY_ONE = auto()
    FEWEST_WITH_POWER = auto()
    MOST_POWER = auto()
    FEWEST_FOR_A_CV = auto()
    BEST_AT_ITS_COST = auto()
    MOST_PRECISE = auto()
    PLAN_AS_GOOD = auto()


@dataclass(frozen=True)
class Recommendation:
    result: DesignResult
    ground: Ground
    power_sought: float = USUAL_POWER
    # The planned designs that were passed over at once, as others do not have their fault.
    blind: tuple[DesignResult, ...] = ()  # to something in focus, or in question
    breaking_limits: tuple[DesignResult, ...] = ()
    no_better: DesignResult | None = None  # what a search found, where the plan is as good


def design_named(session: Session, name: str) -> Design:
    for design in session.designs:
        if design.name == name:
            return design
    remedy = suggestion(name, [design.name for design in session.designs])
    raise InputError.at(Argument("design"), f"there is no design {name}", remedy)


def baseline_of(session: Session, evaluation: Evaluation) -> DesignResult | None:
    """What the planned designs are compared with: the start of the search, or else the first."""
    planned = [result for result in evaluation.designs if not result.design.done]
    for result in planned:
        if result.name == session.search.start:
            return result
    return planned[0] if planned else None


def least_power(result: DesignResult) -> float:
    return min((power or 0 for power in result.power.values()), default=0)


def _is_blind(result: DesignResult, evaluation: Evaluation) -> bool:
    return any(result.cv[name] is None for name in (*evaluation.focus, *result.power))


def broken_limits(result: DesignResult) -> list[Notice]:
    return [warning for warning in result.warnings if warning.kind is NoticeKind.LIMIT_BROKEN]


def _without(
    results: list[DesignResult], faulty: list[DesignResult]
) -> tuple[list[DesignResult], tuple[DesignResult, ...]]:
    """Those that are left, and those dropped. A fault that all have drops none."""
    if len(faulty) == len(results):
        return results, ()
    dropped = {result.name for result in faulty}
    return [result for result in results if result.name not in dropped], tuple(faulty)


def _latest_found(results: list[DesignResult], *searches: str) -> DesignResult | None:
    return next((own for own in reversed(results) if own.design.found_by in searches), None)


def _most_precise(results: list[DesignResult], evaluation: Evaluation) -> DesignResult:
    """Of equals, the latest."""
    return max(reversed(results), key=lambda result: evaluation.efficiency(result) or 0)


def _by_power(results: list[DesignResult], evaluation: Evaluation) -> Recommendation:
    """Precision beyond what answers the question is not worth an animal."""
    sought: float = USUAL_POWER
    sized = _latest_found(results, BY_POWER)
    if sized and least_power(sized) >= _LEAST_POWER_SOUGHT:
        sought = least_power(sized)
    enough = [result for result in results if least_power(result) >= sought]
    if not enough:
        return Recommendation(max(results, key=least_power), Ground.MOST_POWER)
    animals = min(result.cost.animals for result in enough)
    smallest = [result for result in enough if result.cost.animals == animals]
    return Recommendation(_most_precise(smallest, evaluation), Ground.FEWEST_WITH_POWER, sought)


def _by_precision(results: list[DesignResult], evaluation: Evaluation) -> Recommendation:
    """The latest search tells what the user means to spend."""
    found = _latest_found(results, BY_OPTIMISING, BY_CV, BY_POWER)
    if found is None:
        return Recommendation(_most_precise(results, evaluation), Ground.MOST_PRECISE)
    if found.design.found_by == BY_CV:
        return Recommendation(found, Ground.FEWEST_FOR_A_CV)
    affordable = [
        result
        for result in results
        if result.cost.animals <= found.cost.animals and result.cost.samples <= found.cost.samples
    ]
    ground = Ground.MOST_PRECISE if len(affordable) == len(results) else Ground.BEST_AT_ITS_COST
    return Recommendation(_most_precise(affordable, evaluation), ground)


def _unless_the_plan_will_do(
    picked: Recommendation, plan: DesignResult, results: list[DesignResult], focus: tuple[str, ...]
) -> Recommendation:
    """A lab does not change its routine for a gain that it would never notice."""
    challengers = results if picked.result is plan else [picked.result]
    found = _latest_found([own for own in challengers if own is not plan], BY_OPTIMISING)
    if found is None or gains_enough(plan, found, focus):
        return picked
    return Recommendation(plan, Ground.PLAN_AS_GOOD, no_better=found)


def _can_be_kept(plan: DesignResult, evaluation: Evaluation) -> bool:
    return not broken_limits(plan) and not _is_blind(plan, evaluation)


def falls_short(evaluation: Evaluation, found: DesignResult, plan: DesignResult) -> bool:
    """Whether a search for the best design found a worse one than it started from."""
    if found.design.found_by != BY_OPTIMISING:
        return False
    efficiency = evaluation.efficiency(found) or 0
    return efficiency < _AS_EFFICIENT * (evaluation.efficiency(plan) or 0)


def gains_too_little(session: Session, evaluation: Evaluation, result: DesignResult) -> bool:
    """Whether a search found it, and the design that the search starts from is as good."""
    plan = baseline_of(session, evaluation)
    if plan is None or plan.name == result.name or result.design.done:
        return False
    if result.design.found_by != BY_OPTIMISING or not _can_be_kept(plan, evaluation):
        return False
    return not gains_enough(plan, result, evaluation.focus)


def recommend(session: Session, evaluation: Evaluation) -> Recommendation | None:
    """None if every design is done."""
    results = [result for result in evaluation.designs if not result.design.done]
    if not results:
        return None
    results, blind = _without(results, [own for own in results if _is_blind(own, evaluation)])
    results, breaking = _without(results, list(filter(broken_limits, results)))
    if len(results) == 1:
        picked = Recommendation(results[0], Ground.ONLY_ONE)
    elif session.goal.detect:
        picked = _by_power(results, evaluation)
    else:
        picked = _by_precision(results, evaluation)
    plan = baseline_of(session, evaluation)
    if plan and _can_be_kept(plan, evaluation):
        picked = _unless_the_plan_will_do(picked, plan, results, evaluation.focus)
    return replace(picked, blind=blind, breaking_limits=breaking)
