"""Searches whose groups depend on each other, against enumeration with a model of its own."""

import math
from functools import cache

import pytest

import poped_tui
from engine.search import option_search, time_search
from tests.engine import group_problems
from tests.engine.whole_designs import Oracle

PROBLEMS = [
    group_problems.serial_allocation,
    group_problems.allocation_with_times,
    group_problems.allocation_with_doses,
    group_problems.ordered_doses,
    group_problems.ordered_doses_with_animals,
    group_problems.terminal_allocation,
    group_problems.mixed_allocation,
    group_problems.infusions,
    group_problems.same_times,
    group_problems.different_times,
    group_problems.good_trapezoids,
    group_problems.pooled_trapezoids,
    group_problems.bolus_trapezoids,
    group_problems.rival_phases,
]
SLOW_TO_ENUMERATE = [group_problems.different_times, group_problems.pooled_trapezoids]


@cache
def enumerated_best(problem, seed):
    return Oracle(problem(seed)).best_score()


def score_for_each(optimum):
    focus = poped_tui.evaluate(optimum.session).focus
    return optimum.design.shared_score or optimum.design.score / len(focus)


def without_enumeration(monkeypatch):
    monkeypatch.setattr(time_search, "_ENUMERATE_UP_TO", 1)
    monkeypatch.setattr(option_search, "EXHAUSTIVE_UP_TO", 1)


@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_search_equals_enumeration(problem, monkeypatch):
    for seed in range(2 if problem in SLOW_TO_ENUMERATE else 6):
        session = problem(seed)
        oracle = Oracle(session)
        best = enumerated_best(problem, seed)
        optima = [poped_tui.optimize(session)]
        with monkeypatch.context() as patch:
            without_enumeration(patch)
            optima.append(poped_tui.optimize(session))
        for optimum in optima:
            assert oracle.allows(oracle.choices_in(optimum.design.design)), seed
            assert score_for_each(optimum) == pytest.approx(best, abs=1e-6), seed


@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_bound_holds_for_a_search_that_stops_at_once(problem, monkeypatch):
    """The proof alone must then find the optimum, and never claim more than is true on the way."""
    monkeypatch.setattr("engine.search.default_search.search_designs", lambda *_: None)
    proven = 0
    for seed in range(1, 2 if problem in SLOW_TO_ENUMERATE else 4):
        session = problem(seed)
        best = enumerated_best(problem, seed)
        for seconds in (0, 30):
            optimum = poped_tui.optimize(session, prove=seconds)
            true_efficiency = math.exp(score_for_each(optimum) - best)
            assert (optimum.efficiency_at_least or 0) <= true_efficiency + 1e-5, seed
        proven += optimum.efficiency_at_least == 1
    assert proven or problem is group_problems.pooled_trapezoids


def test_the_papers_search_keeps_the_rules_between_groups():
    for problem in (group_problems.same_times, group_problems.different_times):
        data = poped_tui.to_dict(problem(2))
        data["search"]["algorithm"] = "weighted-random"
        session = poped_tui.from_dict(data)
        oracle = Oracle(session)
        optimum = poped_tui.optimize(session)
        assert oracle.allows(oracle.choices_in(optimum.design.design))
        assert score_for_each(optimum) > oracle.best_score() - 0.02


def test_transfers_alone_find_the_best_split(monkeypatch):
    """There are too many splits for a random start to land on it, and no proof to help."""
    monkeypatch.setattr("engine.search.proof.Prover.applies", lambda _: False)
    for seed in (0, 2, 3):
        data = poped_tui.to_dict(group_problems.serial_allocation(seed))
        data["search"]["animals"] = 32
        session = poped_tui.from_dict(data)
        best = Oracle(session).best_score()
        assert score_for_each(poped_tui.optimize(session)) == pytest.approx(best, abs=1e-6)
