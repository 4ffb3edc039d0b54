"""Whether a design that a search found is worth leaving the plan for."""

from collections.abc import Iterable

from poped_tui.advice.margins import FOR_A_CV, FOR_A_WORST_CV, Margin
from poped_tui.tasks.results import DesignResult, Numbers

USUAL_POWER = 80
_POWER_POINTS = 3
_OF_THE_SAMPLES = 0.9


def _lowers(
    names: Iterable[str], before: Numbers, after: Numbers, margins: tuple[Margin, ...]
) -> bool:
    for name in names:
        old = before[name]
        new = after[name]
        if new is None:
            continue
        if old is None or any(margin.is_passed(old, new) for margin in margins):
            return True
    return False


def _adds_power(plan: DesignResult, found: DesignResult) -> bool:
    for name in plan.power:
        before = plan.power[name] or 0
        after = found.power[name] or 0
        if after - before > _POWER_POINTS or before < USUAL_POWER <= after:
            return True
    return False


def gains_enough(plan: DesignResult, found: DesignResult, focus: tuple[str, ...]) -> bool:
    """One animal fewer is enough."""
    rivals = zip(plan.rivals, found.rivals, strict=True)
    return (
        found.cost.animals < plan.cost.animals
        or found.cost.samples < _OF_THE_SAMPLES * plan.cost.samples
        or _lowers(focus, plan.cv, found.cv, FOR_A_CV)
        or _lowers(focus, plan.cv_worst, found.cv_worst, FOR_A_WORST_CV)
        or any(_lowers(old.focus, old.cv, new.cv, FOR_A_CV) for old, new in rivals)
        or _adds_power(plan, found)
    )
