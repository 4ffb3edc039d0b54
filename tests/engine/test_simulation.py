"""Simulating and refitting, where all animals are alike."""

import pytest

import poped_tui
from engine.fitting import simulated_study
from engine.models.tolerance import FULL_TOLERANCE
from engine.runtime.monitor import Monitor
from poped_tui.advice.simulation import Check, simulation_verdict
from sessions.translate.designs import arms_of
from sessions.translate.problem import problem_of
from tests.support import case, example, session_with


@pytest.mark.parametrize("name", ["linear-warfarin", "study-censored", "model-link"])
def test_a_rich_design_comes_true(name):
    (design,) = poped_tui.simulate(case(name, {"designs.0.groups.0.animals": 12}), 800).designs
    assert design.cv_observed == pytest.approx(design.cv_predicted, rel=3.5 * 1.17 / 800**0.5)
    assert design.failed_fits == 0
    assert design.verdict == "The prediction holds."
    assert all(abs(design.bias[name]) < 0.3 * cv for name, cv in design.cv_predicted.items())


def test_the_standard_renal_schedule_is_too_hopeful_and_the_runs_repeat():
    standard, published = poped_tui.simulate(example("renal"), 200, threads=1).designs
    assert "too hopeful" in standard.verdict
    assert standard.failed_fits > 40
    assert published.failed_fits < 5
    assert poped_tui.simulate(example("renal"), 200, threads=2).designs == (standard, published)


def tolerance_for_refits(session):
    problem = problem_of(session)
    arms = arms_of(session, session.designs[0])
    return simulated_study.tolerance_for_refits(problem, arms, problem.guess, Monitor(1))


@pytest.mark.parametrize("name", ["model-link", "variability-turnover"])
def test_a_loose_tolerance_changes_no_simulated_figure(name, monkeypatch):
    session = case(name, {"designs.0.groups.0.animals": 6})
    assert tolerance_for_refits(session) > 10 * FULL_TOLERANCE
    (loose,) = poped_tui.simulate(session, 20).designs
    monkeypatch.setattr(simulated_study, "tolerance_for_refits", lambda *_: FULL_TOLERANCE)
    (full,) = poped_tui.simulate(session, 20).designs
    assert loose.cv_observed != full.cv_observed
    assert loose.cv_observed == pytest.approx(full.cv_observed, rel=5e-3)
    assert loose.bias == pytest.approx(full.bias, abs=0.05)
    assert loose.failed_fits == full.failed_fits


def test_an_assay_as_exact_as_the_solver_gets_the_full_tolerance():
    exact = {"measure.pk.error_pct": 0.001, "measure.pd": {"error_pct": 0.001}}
    assert tolerance_for_refits(case("model-receptor", exact)) == FULL_TOLERANCE


def test_an_experiment_already_run_is_simulated_too():
    data = poped_tui.to_dict(session_with())
    data["designs"].append(data["designs"][0] | {"name": "earlier", "done": True})
    planned, earlier = poped_tui.simulate(poped_tui.from_dict(data), 1000).designs
    assert planned.cv_observed["CL"] == pytest.approx(earlier.cv_observed["CL"] / 2**0.5, rel=0.15)


def test_the_name_of_a_typed_parameter_does_not_bound_its_estimates():
    def observed_cv(name):
        changes = {
            "pd": {"model": "custom", "effect": f"base + {name}*C"},
            "measure.pd": {"error_abs": 3},
            "parameters.base": 10,
            f"parameters.{name}": 0.5,
        }
        (design,) = poped_tui.simulate(session_with(changes), 200).designs
        return design.cv_observed[name]

    assert observed_cv("kon") == pytest.approx(observed_cv("b"))
    assert observed_cv("kon") > 200


@pytest.mark.parametrize(
    ("observed", "failed", "said"),
    [
        ({"CL": 12, "V1": 8}, 20, "The prediction holds."),
        ({"CL": 15, "V1": 10}, 0, "too hopeful: the estimates of CL scatter more"),
        ({"CL": 10, "V1": 7}, 0, "too cautious: the estimates of V1 scatter less"),
        ({"CL": 15, "V1": 7}, 0, "CL scatter more than predicted. Also, the estimates of V1"),
        ({"CL": None, "V1": 10}, 0, "too hopeful: the estimates of CL scatter more"),
        ({"CL": 10, "V1": 10}, 30, "too hopeful: 6 % of the fits failed"),
    ],
)
def test_the_verdict_looks_both_ways(observed, failed, said):
    checks = [Check(name, predicted=10, observed=cv) for name, cv in observed.items()]
    assert said in simulation_verdict(checks, failed=failed, runs=500)
