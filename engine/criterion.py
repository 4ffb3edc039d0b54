"""The score of a design: D, Ds, ED or EDs, as the focus and the uncertainty imply.

Each parameter set gets coordinates whose last k are the quantities in focus. The score is then the
log determinant of the last block of the Cholesky factorisation, whatever the focus is.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from engine.arrays import Floats, magnitudes
from engine.errors import InputError
from engine.information import information
from engine.kernels import scoring
from engine.phrases import listing
from engine.problem import Problem, Summary
from engine.quantities import quantities_of

SINGULAR_SCORE = -1e10
WHY_UNDEFINED = "cannot be estimated for these guesses and doses (it is not finite, or the dosing alone sets it)"
_SUMMARIES: dict[Summary, tuple[int, Callable[[Floats], Any]]] = {
    "mean": (scoring.MEAN, np.mean),
    "worst": (scoring.WORST, np.min),
    "median": (scoring.MEDIAN, np.median),
}


@dataclass(frozen=True, eq=False)
class Criterion:
    """A design's *merit* is its score in units of the guess, with singular sets graded instead of cut off."""

    thetas: Floats  # [set, parameter]
    transforms: Floats  # [set, coordinate, estimated parameter]
    focus_count: int
    summary: Summary
    offset: float = 0.0  # score minus merit

    @property
    def size(self) -> int:
        return self.transforms.shape[1]

    def scoring(self, earlier_rows: Floats) -> scoring.Scoring:
        """What the kernels need to score designs on top of the rows of experiments already run."""
        base = np.ascontiguousarray(information(self.transforms @ earlier_rows))
        return scoring.Scoring(base, self.size - self.focus_count, _SUMMARIES[self.summary][0])

    def score(self, rows: Floats) -> tuple[float, int]:
        """The design's score, and for how many sets it is singular."""
        merits = np.empty(len(rows))
        scoring.score_information(self.scoring(rows), merits)
        singular = merits < -scoring.PENALTY / 2
        return float(_SUMMARIES[self.summary][1](np.where(singular, SINGULAR_SCORE, merits + self.offset))), int(
            singular.sum()
        )

    def is_penalised(self, merit: float) -> bool:
        """Whether a singular set has pulled this merit down."""
        return merit < -scoring.PENALTY / (2 * len(self.thetas))


@lru_cache(maxsize=8)
def criterion_for(problem: Problem) -> Criterion:
    focus = [problem.quantities.index(name) for name in problem.focus]
    transforms, scales = _coordinates(problem, focus)
    if problem.block_rule:
        transforms = transforms[:, -len(focus) :]
    return Criterion(problem.sets, transforms[1:], len(focus), problem.summary, -2 * float(np.log(scales).sum()))


def largest_cv_criterion(problem: Problem) -> Criterion:
    """Merit −ln CV² of the least precise quantity in focus, at the guess: the worst of one "set" for each."""
    transforms = [_coordinates(problem, [problem.quantities.index(name)])[0][0] for name in problem.focus]
    return Criterion(np.tile(problem.guess, (len(transforms), 1)), np.array(transforms), 1, "worst")


def _coordinates(problem: Problem, focus: list[int]) -> tuple[Floats, Floats]:
    """Transforms for the guess and each set, and the scale of each quantity in focus."""
    quantities, count = quantities_of(problem), len(problem.estimated)
    scales = magnitudes(quantities.values[0])
    for index in focus:
        if np.isnan(quantities.values[:, index]).any():
            name = problem.quantities[index]
            raise InputError.at("goal.focus", f"{name} {WHY_UNDEFINED}; take it out of the focus")
    if max(focus) < count:
        order = [index for index in range(count) if index not in focus] + focus
        return np.tile(np.diag(scales[:count])[order], (len(quantities.values), 1, 1)), scales[focus]
    relative = quantities.gradients[:, focus] * scales[:count] / scales[focus, None]
    transforms = []
    for jacobian in relative:
        others = _complement(jacobian)
        if others is None:
            names = listing(problem.quantities[index] for index in focus)
            raise InputError.at("goal.focus", f"one of {names} is known or follows from the others; leave it out")
        transforms.append(np.linalg.inv(np.r_[np.eye(count)[others], jacobian]).T * scales[:count])
    return np.array(transforms), scales[focus]


def _complement(jacobian: Floats) -> list[int] | None:
    """Parameters that complete the focus to a full set of coordinates, by elimination with pivoting."""
    remaining, others = jacobian.copy(), list(range(jacobian.shape[1]))
    for row, original in zip(remaining, jacobian, strict=True):
        pivot = int(np.abs(row).argmax())
        if abs(row[pivot]) <= 1e-6 * np.abs(original).max():
            return None
        others.remove(pivot)
        remaining -= np.outer(remaining[:, pivot], row / row[pivot])
    return others
