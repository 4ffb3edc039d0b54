"""Whether a figure is better or worse than that of the design it is compared with."""

from collections.abc import Callable

from poped_tui.display.tables import Change
from poped_tui.formatting import percent, rounded_percent
from poped_tui.tasks.results import DesignResult

_SAME_WITHIN = 0.05  # of the smaller: nobody would choose a design for less


def cost_change(before: float, after: float, written: Callable[[float], str]) -> Change:
    """Less is better. Two figures that are written alike are the same."""
    if written(before) == written(after):
        return Change.SAME
    return Change.BETTER if after < before else Change.WORSE


def cv_change(before: float | None, after: float | None) -> Change:
    """Judged on the figures as shown. None, for what cannot be identified, is worse than any CV."""
    if percent(before) == percent(after):
        return Change.SAME
    if before is None:
        return Change.BETTER
    if after is None:
        return Change.WORSE
    if _are_close(before, after):
        return Change.SAME
    return Change.BETTER if after < before else Change.WORSE


def efficiency_change(before: float | None, after: float | None) -> Change:
    """In percent. None, for a design that some guess defeats, is worse than any."""
    before = before or 0.0
    after = after or 0.0
    if _are_close(before, after):
        return Change.SAME
    return Change.BETTER if after > before else Change.WORSE


def _are_close(one: float, other: float) -> bool:
    smaller, larger = sorted(map(rounded_percent, (one, other)))
    return larger <= (1 + _SAME_WITHIN) * smaller


def is_compared(result: DesignResult, baseline: DesignResult) -> bool:
    """A design that is done is no alternative to the baseline, but a part of it."""
    return result.name != baseline.name and not result.design.done
