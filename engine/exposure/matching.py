"""The parameters that reproduce given values of derived quantities, nearest to the guess.

Distances and misses are both taken in logarithms, so no choice of units matters. Gauss-Newton
steps minimise  |misses|² + pull·|distance|²  while the pull toward the guess is relaxed, and last
with no pull at all, which lands on the targets by the shortest way. Several starts run side by
side, since a half-life, for one, may be that of elimination or of absorption.
"""

from collections.abc import Collection, Mapping
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.errors import EngineError
from engine.precision.quantities import solve_quantities
from engine.runtime.monitor import Monitor
from engine.study.problem import Problem

_PULLS = (1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 0.0)
_DAMPING = 1e-10
_MOST_STEPS = 25  # for each pull
_ROUGHLY = 5e-3  # a step this short is the last for its pull
_FARTHEST = np.log(1e7)  # from the guess
_STARTS = 6
_EXACT = 1e-5
_NEGLIGIBLE = 1e-4  # of a slope in logarithms


class Match(NamedTuple):
    moved: dict[str, float]  # the parameters that change
    values: dict[str, float]  # what the targets come to; NaN for one that does not exist
    involved: tuple[str, ...]  # the estimated parameters that some target depends on
    settled: tuple[str, ...]  # those that the targets leave no choice in


class _Points(NamedTuple):
    positions: Floats  # [start, estimated]; the guess is at 0
    values: Floats  # [start, target]
    misses: Floats  # [start, target]
    slopes: Floats  # [start, target, estimated]


class _Matching:
    def __init__(
        self,
        problem: Problem,
        targets: Mapping[str, float],
        held: Collection[str],
        fractions: Collection[str],
        at_least: Mapping[str, float],
        monitor: Monitor,
    ) -> None:
        self._problem = problem
        self._monitor = monitor
        self._rows = [problem.quantities.index(name) for name in targets]
        self._targets = np.array(list(targets.values()))
        self._guess = problem.guess[problem.estimated_columns]
        self._movable = np.array([name not in held for name in problem.estimated])
        is_fraction = np.array([name in fractions for name in problem.estimated], bool)
        to_one = -np.log(np.clip(self._guess, 1e-300, 1))
        self._highest = np.where(is_fraction, to_one, _FARTHEST)
        self._lowest = np.full(len(self._guess), -_FARTHEST)
        for name, least in at_least.items():
            index = problem.estimated.index(name)
            self._lowest[index] = np.log(least / self._guess[index])

    def thetas(self, positions: Floats) -> Floats:
        """Each parameter keeps its sign. One that is zero has none, and moves in plain steps."""
        thetas = np.tile(self._problem.guess, (len(positions), 1))
        moved = np.where(self._guess == 0, positions, self._guess * np.exp(positions))
        thetas[:, self._problem.estimated_columns] = moved
        return thetas

    def _quantities(self, thetas: Floats) -> tuple[Floats, Floats]:
        """NaN where the model cannot be solved."""
        try:
            problem = replace(self._problem, guess=thetas[0], sets=thetas[1:])
            found = solve_quantities(problem, self._monitor)
        except EngineError:
            if len(thetas) == 1:
                shape = (1, len(self._rows))
                return np.full(shape, np.nan), np.zeros((*shape, len(self._guess)))
            values, gradients = zip(*(self._quantities(own[None]) for own in thetas), strict=True)
            return np.concatenate(values), np.concatenate(gradients)
        return found.values[:, self._rows], found.gradients[:, self._rows]

    def at(self, positions: Floats) -> _Points:
        self._monitor.check()
        positions = np.clip(positions, self._lowest, self._highest) * self._movable
        thetas = self.thetas(positions)
        values, gradients = self._quantities(thetas)
        by_position = np.where(self._guess == 0, 1, thetas[:, self._problem.estimated_columns])
        # Far under its target, or on the other side of zero, the logarithm goes on as its tangent.
        ratios = values / self._targets
        floored = np.maximum(ratios, np.exp(-_FARTHEST))
        misses = np.log(floored) + ratios / floored - 1
        slopes = gradients * by_position[:, None] / (floored * self._targets)[..., None]
        return _Points(positions, values, misses, np.nan_to_num(slopes) * self._movable)

    def _step(self, points: _Points, weights: Floats, pull: float) -> Floats:
        slopes = weights[:, None] * points.slopes
        downhill = -np.einsum("ste,st->se", slopes, weights * np.nan_to_num(points.misses))
        downhill -= pull * points.positions
        may_move = (points.positions < self._highest) | (downhill < 0)
        may_move &= (points.positions > self._lowest) | (downhill > 0)
        slopes = slopes * may_move[:, None]
        curvature = slopes.transpose(0, 2, 1) @ slopes + pull * np.eye(len(self._guess))
        inverse = np.linalg.pinv(curvature, _DAMPING, hermitian=True)
        step: Floats = np.einsum("sef,sf->se", inverse, downhill * may_move)
        return step

    def descend(self, points: _Points, weights: Floats, pull: float) -> _Points:
        """Each start has a reach of its own, which shrinks when a step makes things worse."""

        def cost(own: _Points) -> Floats:
            total = np.sum((weights * own.misses) ** 2, 1) + pull * np.sum(own.positions**2, 1)
            return np.where(np.isnan(total), np.inf, total)

        reach = np.ones(len(points.positions))
        for _ in range(_MOST_STEPS):
            step = self._step(points, weights, pull)
            length = np.linalg.norm(step, axis=1)
            taken = np.minimum(length, reach)
            trial = self.at(points.positions + step * (taken / np.maximum(length, 1e-300))[:, None])
            is_better = cost(trial) < cost(points)
            for kept, tried in zip(points, trial, strict=True):
                kept[is_better] = tried[is_better]
            reach = np.where(is_better, np.minimum(2 * reach, 2), taken / 4)
            if taken.max() < (_ROUGHLY if pull else _EXACT):
                break
        return points


def _starts(problem: Problem) -> Floats:
    """The guess comes first."""
    shape = (_STARTS, len(problem.estimated))
    starts = np.random.default_rng(problem.seed).normal(scale=1.5, size=shape)
    starts[0] = 0
    return starts


def _best(points: _Points, weights: Floats) -> int:
    """The nearest of those that miss least."""
    missed = np.nan_to_num(np.linalg.norm(weights * points.misses, axis=1), nan=np.inf)
    distances = np.linalg.norm(points.positions, axis=1)
    distances[0] -= 1e-2  # others that came to the same place have wandered a little
    return int(np.argmin(np.where(missed <= 1.01 * missed.min() + _EXACT, distances, np.inf)))


def _settled(slopes: Floats) -> Floats:
    """For each parameter, the share of a move in it that the targets would notice."""
    projection = np.linalg.pinv(slopes, _NEGLIGIBLE) @ slopes
    return np.diag(projection)


@np.errstate(all="ignore")
def match(
    problem: Problem,
    targets: Mapping[str, float],
    monitor: Monitor,
    *,
    held: Collection[str] = (),
    fractions: Collection[str] = (),
    at_least: Mapping[str, float] | None = None,
    yielding: str | None = None,
) -> Match:
    """The estimated parameters move, unless `held`.

    `fractions` stay at or under 1, and `at_least` bounds positive ones from below.
    No target is zero. If not all can be met, they share the miss, unless one of them is `yielding`.
    """
    matching = _Matching(problem, targets, held, fractions, at_least or {}, monitor)
    weights = np.array([0.03 if name == yielding else 1 for name in targets])
    points = matching.at(_starts(problem))
    for pull in _PULLS:
        points = matching.descend(points, weights, pull * weights.min() ** 2)
    best = _best(points, weights)
    slopes = points.slopes[best]
    is_involved = np.abs(slopes).max(axis=0) > 0
    is_settled = _settled(slopes) > 1 - _NEGLIGIBLE
    position = points.positions[best]
    values = matching.thetas(position[None])[0, problem.estimated_columns].tolist()
    has_moved = is_involved & (np.abs(position) > _EXACT)
    return Match(
        moved=dict(compress(zip(problem.estimated, values, strict=True), has_moved)),
        values=dict(zip(targets, points.values[best].tolist(), strict=True)),
        involved=tuple(compress(problem.estimated, is_involved)),
        settled=tuple(compress(problem.estimated, is_settled)),
    )
