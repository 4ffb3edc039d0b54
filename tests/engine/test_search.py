"""The search and its proof, against plain enumeration."""

import itertools
import math
from collections import Counter

import numpy as np
import pytest

import poped_tui
from engine.precision.criterion import criterion_for
from engine.runtime.monitor import Monitor
from engine.search import time_search, weighted_random
from engine.search.proof import Prover
from engine.search.state import Search
from engine.search.weighted_random import dose_tree
from poped_tui.tasks.optimization import optimize_session
from sessions.translate.plan import plan_of
from sessions.translate.problem import problem_of
from tests.engine import small_problems
from tests.engine.enumeration import best_score
from tests.engine.small_problems import one_group
from tests.support import case, dose, example, first_result, session_with

KINDS = ("all", "ratio", "block", "derived")
CRITERIA = list(itertools.product(("mean", "worst", "median"), KINDS))
CONCAVE_CRITERIA = list(itertools.product(("mean", "worst"), KINDS))
LAYOUTS = [small_problems.three_groups, small_problems.terminal_lists, small_problems.few_bleeds]


@pytest.fixture(autouse=True)
def no_enumeration(monkeypatch):
    """Small problems would otherwise be enumerated, and prove nothing about the exchange."""
    monkeypatch.setattr(time_search, "_ENUMERATE_UP_TO", 1)


@pytest.fixture
def fewer_rounds(monkeypatch):
    """Of the paper's search, whose full number is meant for far larger problems than these."""
    monkeypatch.setattr(weighted_random, "ROUNDS", 100)
    monkeypatch.setattr(weighted_random, "ROUNDS_PER_DOSING", 20)


def with_algorithm(session, algorithm):
    return session_with({"search.algorithm": algorithm}, poped_tui.to_dict(session))


@pytest.mark.parametrize("variability", [False, True])
@pytest.mark.parametrize(("summary", "kind"), CRITERIA)
def test_search_equals_enumeration(summary, kind, variability):
    for seed in range(8):
        session = one_group(seed, summary, kind, variability=variability)
        optimum = poped_tui.optimize(session)
        assert optimum.design.score == pytest.approx(best_score(session), abs=1e-5), seed
        assert (optimum.efficiency_at_least is None) == (summary == "median")


@pytest.mark.parametrize("enumerated", [False, True])
@pytest.mark.parametrize("problem", LAYOUTS)
def test_groups_and_shared_visits_equal_enumeration(problem, enumerated, monkeypatch):
    if enumerated:
        monkeypatch.setattr(time_search, "_ENUMERATE_UP_TO", 5_000)
    for seed, (summary, kind) in enumerate(CONCAVE_CRITERIA):
        session = problem(seed, summary, kind)
        optimum = poped_tui.optimize(session)
        assert optimum.design.score == pytest.approx(best_score(session), abs=1e-5), seed


def is_proven_from_a_poor_design(session, tolerance):
    """Asserts that the bound is true at every stage on the way."""
    problem = problem_of(session)
    best = best_score(session)
    search = Search(problem, criterion_for(problem, Monitor(1)), plan_of(session), Monitor(1))
    combination = search.best.combination
    placements = search.times.every_placement(search.options.shapes_in(combination))
    merits = search.merits(combination, placements)
    regular = [index for index in np.argsort(merits) if merits[index] > -1e3]
    if not regular:
        return False
    search.best = search.scored(combination, placements[regular[len(regular) // 4]])
    prover = Prover(search)
    for advance in (
        prover.bound_the_whole,
        lambda: prover.cut_briefly(1),
        lambda: prover.prove(60),
    ):
        advance()
        score = search.best.merit + sum(term.offset for term in search.criterion.terms)
        true_efficiency = math.exp((score - best) / len(problem.focus))
        assert (prover.efficiency or 0) <= true_efficiency * (1 + tolerance)
        assert true_efficiency <= 1 + tolerance
    return prover.efficiency == 1


@pytest.mark.parametrize("variability", [False, True])
@pytest.mark.parametrize("nearly_singular", [False, True])
@pytest.mark.parametrize(("summary", "kind"), CONCAVE_CRITERIA)
def test_the_bound_never_overclaims_and_finds_the_optimum_from_a_poor_design(
    summary, kind, nearly_singular, variability
):
    seeds = range(10, 16) if variability else range(10, 22)
    tolerance = 2e-3 if nearly_singular else 1e-5
    proven = 0
    for seed in seeds:
        session = one_group(
            seed, summary, kind, nearly_singular=nearly_singular, variability=variability
        )
        proven += is_proven_from_a_poor_design(session, tolerance)
    assert proven >= len(seeds) / 2


@pytest.mark.parametrize("problem", LAYOUTS)
def test_the_bound_holds_for_groups_and_shared_visits(problem):
    for seed, (summary, kind) in enumerate(CONCAVE_CRITERIA, start=21):
        assert is_proven_from_a_poor_design(problem(seed, summary, kind), 1e-5), seed


def test_two_arms_with_their_own_doses_and_a_shared_stock_equal_enumeration():
    groups = [{"doses": [dose(1, route)], "times": [1, 2]} for route in ("iv", "oral")]
    search = {
        "vary": ["times", "doses"],
        "times": [0.25, 1, 4, 12],
        "doses": [1, 3, 9],
        "max_compound": 10,
    }
    measure = {"error_pct": 10, "error_abs": 0.05}
    session = session_with(
        {"designs.0.groups": groups, "parameters.F": 0.5, "measure.pk": measure, "search": search}
    )
    optimum = poped_tui.optimize(session, prove=60)
    assert optimum.design.score == pytest.approx(best_score(session))
    assert optimum.efficiency_at_least == 1


def test_dose_exchange_equals_the_exhaustive_search(monkeypatch):
    exhaustive = poped_tui.optimize(case("doses-receptor-twice"))
    monkeypatch.setattr("engine.search.option_search.EXHAUSTIVE_UP_TO", 1)
    monkeypatch.setattr(Prover, "applies", lambda _: False)
    exchanged = poped_tui.optimize(case("doses-receptor-twice"))
    assert exchanged.design.design == exhaustive.design.design


@pytest.mark.parametrize("algorithm", ["auto", "weighted-random"])
@pytest.mark.usefixtures("fewer_rounds")
def test_same_answer_whatever_the_threads(algorithm):
    session = with_algorithm(case("doses-turnover-worst"), algorithm)
    one = poped_tui.optimize(session, threads=1)
    two = poped_tui.optimize(session, threads=2)
    assert one.design == two.design
    assert one.efficiency_at_least == two.efficiency_at_least


@pytest.mark.parametrize("variability", [False, True])
@pytest.mark.parametrize("repeats", [False, True])
@pytest.mark.usefixtures("fewer_rounds")
def test_the_papers_search_equals_enumeration_on_a_small_problem(repeats, variability):
    small = one_group(4, "mean", "all", variability=variability)
    changes = {"search.algorithm": "weighted-random", "search.repeats": repeats}
    session = session_with(changes, poped_tui.to_dict(small))
    assert poped_tui.optimize(session).design.score == pytest.approx(best_score(session))


@pytest.mark.parametrize("problem", LAYOUTS)
@pytest.mark.usefixtures("fewer_rounds")
def test_the_papers_search_keeps_the_rules_of_shared_visits(problem):
    session = with_algorithm(problem(1, "mean", "all"), "weighted-random")
    score = poped_tui.optimize(session).design.score
    assert best_score(session) - 0.05 < score < best_score(session) + 1e-6


def test_the_papers_search_learns_from_its_winners():
    """Among 6e11 designs, 100,000 blind draws reach about 91 %."""
    session = case("times-renal", {"search.times": {"from": 0.5, "to": 85, "step": 0.5}})
    weighted = poped_tui.optimize(with_algorithm(session, "weighted-random")).design
    best = poped_tui.optimize(session).design
    assert math.exp((weighted.score - best.score) / 4) > 0.97


def test_the_dose_tree_draws_each_combination_once_and_is_lazy():
    levels = [(1, 2, 3), (0, 5), (1, 2, 3, 4)]
    drawn = dose_tree(levels, np.random.default_rng(0))
    assert Counter(drawn) == Counter(itertools.product(*levels))
    huge = dose_tree([range(10)] * 30, np.random.default_rng(0))
    assert len(set(itertools.islice(huge, 50))) == 50


@pytest.mark.parametrize("algorithm", ["auto", "weighted-random"])
@pytest.mark.usefixtures("fewer_rounds")
def test_never_worse_than_an_allowed_start(algorithm):
    best = poped_tui.optimize(case("times-atkinson")).design
    (group,) = best.design.groups
    session = case("times-atkinson", {"designs.0.groups.0.times": list(group.times)})
    found = poped_tui.optimize(with_algorithm(session, algorithm)).design
    assert found.score >= best.score - 1e-9


def test_equal_designs_take_less_compound_and_zero_leaves_a_dose_out():
    doses = [dose(10, "oral"), dose(10, "oral", 30)]
    search = {
        "vary": ["times", "doses"],
        "doses": [0, 5, 10, 50],
        "times": {"from": 0.5, "to": 12, "step": 0.5},
    }
    optimum = poped_tui.optimize(
        session_with({"designs.0.groups.0.doses": doses, "search": search})
    )
    (group,) = optimum.design.design.groups
    assert [(given.time, given.amount) for given in group.doses] == [(0, 5)]


@pytest.mark.parametrize("variability", [0, 40])
def test_done_experiments_count_in_the_search(variability):
    times = [1, 6, 9, 12, 20]
    varying = {"parameters.CL.variability_pct": variability}
    scores = []
    for time in times:
        session = case("model-done", varying | {"designs.1.groups.0.times": [time]})
        scores.append(poped_tui.evaluate(session).designs[1].score)
    session = case("model-done", varying | {"search": {"samples": 1, "times": times}})
    assert poped_tui.optimize(session).design.score == pytest.approx(max(scores))


@pytest.mark.parametrize("variability", [0, 50])
def test_a_focus_is_optimised_even_when_other_parameters_cannot_be_identified(variability):
    def optimum(is_known):
        changes = {
            "goal.focus": ["ka"],
            "parameters.F": {"value": 0.5, "fixed": is_known},
            "parameters.CL": {"value": 1, "variability_pct": variability},
            "designs.0.groups": 2 * [{"doses": [dose(10, "oral")], "times": [1, 2, 4, 12]}],
        }
        return poped_tui.optimize(session_with(changes))

    free = optimum(is_known=False)
    assert free.design.cv["ka"] == pytest.approx(optimum(is_known=True).design.cv["ka"], rel=2e-3)
    assert free.efficiency_at_least is None
    assert not free.design.identifiable


def test_cancelling_keeps_the_best_so_far():
    session = case("doses-receptor-twice")
    reports = itertools.count(1)

    def cancel_soon(*_):
        if next(reports) == 12:
            monitor.cancel()

    monitor = Monitor(1, cancel_soon)
    stopped = optimize_session(session, monitor)
    assert stopped.stopped
    assert stopped.efficiency_at_least is None
    best = poped_tui.optimize(session).design
    assert first_result(session).score < stopped.design.score < best.score


def test_progress_only_rises():
    seen = []
    optimize_session(example("receptor"), Monitor(2, lambda fraction, _: seen.append(fraction)))
    assert seen == sorted(seen)
    assert seen[-1] == 1
    assert len(seen) > 10
