"""Keeping the doses of a combination in the order that the limits ask for."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from typing import NamedTuple


class Rung(NamedTuple):
    """The choice of one dose's amount."""

    choice: int  # its place in a combination
    amounts: tuple[float, ...]  # by level

    def amount_in(self, levels: Sequence[int]) -> float:
        return self.amounts[levels[self.choice]]


class DoseLadder:
    def __init__(self, steps: list[tuple[Rung, Rung]]) -> None:
        """Each step is a lower and a higher rung. They come from the bottom up."""
        self._steps = steps

    def holds(self, levels: Sequence[int]) -> bool:
        return all(low.amount_in(levels) < high.amount_in(levels) for low, high in self._steps)

    def resting_on_another(self, levels: Sequence[int]) -> set[int]:
        """The choices that cannot go down a level unless a lower dose does so first."""
        return {
            high.choice
            for low, high in self._steps
            if levels[high.choice] <= bisect_right(high.amounts, low.amount_in(levels))
        }

    def in_order(self, combination: Sequence[int], fixed: int | None) -> list[int]:
        """The doses above the choice `fixed` make way upwards, and all others downwards."""
        levels = list(combination)
        pushing = {fixed}
        for low, high in self._steps:
            if low.choice in pushing:
                least = bisect_right(high.amounts, low.amount_in(levels))
                levels[high.choice] = max(levels[high.choice], least)
                pushing.add(high.choice)
        for low, high in reversed(self._steps):
            most = bisect_left(low.amounts, high.amount_in(levels)) - 1
            levels[low.choice] = min(levels[low.choice], most)
        return levels
