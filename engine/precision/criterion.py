"""How information becomes a score: D, Ds, ED or EDs, or the CVs one by one, for one model or more.

A criterion is a weighted sum of *terms*. Usually there is one. A rival model adds another, and so
does a quantity in focus that follows from the others, when each CV counts by itself.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, magnitudes
from engine.errors import DependentFocus
from engine.kernels.searching import merit
from engine.kernels.searching.matrices import in_batches
from engine.kernels.searching.summary import MEAN, MEDIAN, WORST, Scoring
from engine.precision.coordinates import independent_parts, transforms_for
from engine.precision.information import design_root, information_of
from engine.precision.quantities import quantities_of
from engine.runtime.monitor import Monitor
from engine.runtime.sized_cache import SizedCache
from engine.study.design import Arms
from engine.study.problem import Problem, Summary

SINGULAR_SCORE = -1e10
_KERNEL_SUMMARIES = {"mean": MEAN, "worst": WORST, "median": MEDIAN}


class Score(NamedTuple):
    value: float
    singular_sets: int


@dataclass(frozen=True, eq=False)
class Term:
    problem: Problem
    thetas: Floats  # [set, parameter]
    transforms: Floats  # [set, coordinate, estimated parameter]
    focus_count: int  # how many of the last coordinates are in focus
    share: float  # the criterion for each thing in focus is Σ share · score
    offset: float = 0.0  # its score minus its merit

    @property
    def nuisance_count(self) -> int:
        return self.transforms.shape[1] - self.focus_count


@dataclass(frozen=True, eq=False)
class Criterion:
    """A design's *merit* is its score in units of the guess, graded even where it is singular.

    The kernels see the sets of all terms one after another, in coordinates of one size. A term
    fills its unused ones with an information of 1, which adds nothing to its merit.
    """

    terms: tuple[Term, ...]
    summary: Summary
    one_by_one: bool = False

    @cached_property
    def focus_count(self) -> float:
        """The k of an efficiency, exp(difference in merit / k). Over rivals it is a mean."""
        return 1 / sum(term.share for term in self.terms)

    @cached_property
    def set_count(self) -> int:
        return sum(len(term.thetas) for term in self.terms)

    @cached_property
    def _nuisance_count(self) -> int:
        return max(term.nuisance_count for term in self.terms)

    @cached_property
    def size(self) -> int:
        """The number of coordinates, without random effects."""
        return self._nuisance_count + max(term.focus_count for term in self.terms)

    @property
    def effect_count(self) -> int:
        return max(len(term.problem.varying) for term in self.terms)

    @property
    def can_be_proven(self) -> bool:
        """A proof needs a score that is concave in the information, which a median is not."""
        return self.summary != "median" or self.is_smooth

    @property
    def is_smooth(self) -> bool:
        """The worst case and the median have corners, which trap a local search."""
        return self.summary == "mean" or self.set_count == len(self.terms)

    def placed_terms(self) -> list[tuple[Term, slice, slice]]:
        """Each with its sets, and its coordinates counted from the end of the random effects."""
        placed = []
        first_set = 0
        for term in self.terms:
            sets = slice(first_set, first_set + len(term.thetas))
            first = self._nuisance_count - term.nuisance_count
            placed.append((term, sets, slice(first, first + term.transforms.shape[1])))
            first_set = sets.stop
        return placed

    def scoring_after(self, earlier: Arms, effects: int, monitor: Monitor) -> Scoring:
        """What the kernels need to score designs on top of the experiments already run."""
        roots = [design_root(own.problem, own.thetas, earlier, monitor) for own in self.terms]
        return self._scoring(roots, effects)

    def score(self, root: Floats) -> Score:
        """For a criterion of one model."""
        scoring = self._scoring([root] * len(self.terms), effects=0)
        merits = merit.merits_of_known(scoring).reshape(len(self.terms), -1)
        singular = (merits < -merit.PENALTY / 2).any(axis=0)
        scores = merits.sum(axis=0) + sum(term.offset for term in self.terms)
        scores[singular] = SINGULAR_SCORE
        return Score(self._summarised(scores), int(singular.sum()))

    def is_penalised(self, design_merit: float) -> bool:
        """Whether a singular set has pulled this merit down."""
        return design_merit < self._penalised_below

    @cached_property
    def _penalised_below(self) -> float:
        least_weight = self.focus_count * min(own.share / len(own.thetas) for own in self.terms)
        return -merit.PENALTY * least_weight / 2

    def _scoring(self, known_roots: Sequence[Floats], effects: int) -> Scoring:
        """`effects` random effects go before the criterion's own coordinates."""
        known = np.zeros((self.set_count, effects + self.size, effects + self.size))
        shared = known[:, effects:, effects:]
        shared[:] = np.eye(self.size)
        for (term, sets, own), root in zip(self.placed_terms(), known_roots, strict=True):
            shared[sets, own, own] = information_of(term.transforms @ root)
        return Scoring(
            known=in_batches(known),
            effects=effects,
            nuisance=effects + self._nuisance_count,
            one_by_one=self.one_by_one,
            summary=MEAN if self.is_smooth else _KERNEL_SUMMARIES[self.summary],
            first_set=np.cumsum([0, *(len(term.thetas) for term in self.terms)]),
            weights=self.focus_count * np.array([term.share for term in self.terms]),
            penalised_below=self._penalised_below,
        )

    def _summarised(self, scores: Floats) -> float:
        match self.summary:
            case "mean":
                return float(np.mean(scores))
            case "worst":
                return float(np.min(scores))
            case "median":
                return float(np.median(scores))


_cache: SizedCache[Problem, Criterion] = SizedCache(room=16, size_of=lambda _: 1)


def criterion_for(problem: Problem, monitor: Monitor) -> Criterion:
    return _cache.get(problem, lambda: _criterion(problem, slice(1, None), monitor))


def criterion_at_guess(problem: Problem, monitor: Monitor) -> Criterion:
    """As if there were no uncertainty."""
    return _criterion(problem, slice(0, 1), monitor)


def shared_criterion(problems: Sequence[Problem], monitor: Monitor) -> Criterion:
    """The mean of score/k over rival models."""
    criteria = [criterion_for(problem, monitor) for problem in problems]
    if len(criteria) == 1:
        return criteria[0]
    terms = [term for criterion in criteria for term in criterion.terms]
    shared = tuple(replace(term, share=term.share / len(problems)) for term in terms)
    return replace(criteria[0], terms=shared)


def least_certain_criterion(
    problem: Problem, sizes: dict[str, float], monitor: Monitor
) -> Criterion:
    """Its merit is the least ln (size/CV)² of the named quantities, at the guess.

    Each quantity becomes a "set" with only itself in focus, and the worst of those counts.
    """
    quantities = quantities_of(problem, monitor)
    transforms = np.array(
        [transforms_for(problem, quantities, [problem.quantities.index(name)])[0] for name in sizes]
    )
    transforms[:, -1] *= np.array(list(sizes.values()))[:, None]
    thetas = np.tile(problem.guess, (len(sizes), 1))
    return Criterion((Term(problem, thetas, transforms, focus_count=1, share=1.0),), "worst")


def _criterion(problem: Problem, sets: slice, monitor: Monitor) -> Criterion:
    """`sets` are of `problem.guess_and_sets`."""
    quantities = quantities_of(problem, monitor)
    thetas = problem.guess_and_sets[sets]

    def term(focus: list[int]) -> Term:
        transforms = transforms_for(problem, quantities, focus)[sets]
        if problem.block_rule and not problem.one_by_one:
            transforms = transforms[:, -len(focus) :]
        offset = -2 * float(np.log(magnitudes(quantities.values[0, focus])).sum())
        return Term(problem, thetas, transforms, len(focus), 1 / len(problem.focus), offset)

    try:
        terms: tuple[Term, ...] = (term(problem.focus_indices),)
    except DependentFocus:
        # A sum over the quantities can be made in parts, and so can its mean over the sets.
        if not (problem.one_by_one and (problem.summary == "mean" or len(thetas) == 1)):
            raise
        terms = tuple(map(term, independent_parts(problem, quantities, problem.focus_indices)))
    return Criterion(terms, problem.summary, problem.one_by_one)
