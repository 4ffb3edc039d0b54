"""Whether a design that a search found is worth leaving the plan for."""

from collections.abc import Iterable
from typing import NamedTuple

from poped_tui.tasks.results import DesignResult, Numbers

USUAL_POWER = 80
_POWER_POINTS = 3
_OF_THE_SAMPLES = 0.9


class _Margin(NamedTuple):
    """A CV must fall under a share of the plan's, and by some points."""

    share: float
    points: float

    def is_passed(self, before: float, after: float) -> bool:
        return after < min(self.share * before, before - self.points)


# From 7.3 to 6.5 % changes no decision, but from 4 to 2 % may.
_FOR_A_CV = (_Margin(share=0.9, points=2.5), _Margin(share=0.75, points=0))
_FOR_A_WORST_CV = (_Margin(share=0.8, points=5),)  # it rests on a single draw of the guesses


def _lowers(
    names: Iterable[str], before: Numbers, after: Numbers, margins: tuple[_Margin, ...]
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
        or _lowers(focus, plan.cv, found.cv, _FOR_A_CV)
        or _lowers(focus, plan.cv_worst, found.cv_worst, _FOR_A_WORST_CV)
        or any(_lowers(old.focus, old.cv, new.cv, _FOR_A_CV) for old, new in rivals)
        or _adds_power(plan, found)
    )
