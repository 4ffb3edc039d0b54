"""CVs and scores against their definitions, and what a design cannot identify."""

import numpy as np
import pytest

import poped_tui
from engine.runtime.monitor import Monitor
from sessions.notices import NoticeKind
from sessions.translate.problem import problem_of
from tests import reference
from tests.support import BOLUS, case, dose, first_result, kinds_of, session_with

TIMES = np.array([0.5, 1, 2, 4, 8, 12])


def test_bolus_matches_the_closed_form():
    rows = np.stack([-TIMES / 4, TIMES / 4 - 1], axis=1) / 0.1
    cv = 100 * np.sqrt(np.diag(np.linalg.inv(3 * rows.T @ rows)))
    assert list(first_result(session_with(BOLUS)).cv.values()) == pytest.approx(cv)


def reference_information(given):
    parameters = {"ka": 1.5, "CL": 1, "V1": 4} | given
    values, effects = reference.with_sensitivities(parameters, None, [dose(10, "oral")], TIMES)
    gradients = effects[0] / np.array(list(parameters.values()))[:, None]
    rows = gradients / (0.1 * values[0])
    return 3 * rows @ rows.T


@pytest.mark.parametrize("rule", ["ratio", "block"])
@pytest.mark.parametrize(
    ("summary", "combine"), [("mean", np.mean), ("worst", np.min), ("median", np.median)]
)
def test_scores_follow_the_definitions(rule, summary, combine):
    sets = [{"ka": 1.0, "CL": 0.7}, {"V1": 5.0}, {"ka": 2.5, "V1": 3.0}, {"CL": 1.6}]
    goal = {"focus": ["V1", "ka"], "subset_rule": rule, "summary": summary, "sets": sets}
    scores = []
    for information in map(reference_information, sets):
        if rule == "ratio":
            scores.append(np.log(np.linalg.det(information) / information[1, 1]))
        else:
            scores.append(np.log(np.linalg.det(information[::2, ::2])))
    score = first_result(session_with({"goal": goal})).score
    assert score == pytest.approx(combine(scores), abs=1e-7)


def test_the_worst_cv_is_the_highest_over_the_sets():
    sets = [{"ka": 0.6}, {"CL": 0.5}]
    errors = np.sqrt(np.diag(np.linalg.inv(reference_information(sets[0]))))
    result = first_result(session_with({"goal.sets": sets}))
    assert result.cv_worst["ka"] == pytest.approx(100 * errors[0] / 0.6)


@pytest.mark.parametrize("variability", [0, 30])
def test_oral_data_alone_name_the_remedy_and_keep_what_is_known(variability):
    varying = {"parameters.CL.variability_pct": variability}
    result = first_result(case("linear-unidentifiable", varying | {"derived": {"CL_F": "CL/F"}}))
    known = {"parameters.F": {"value": 0.6, "fixed": True}}
    with_known_f = first_result(case("linear-unidentifiable", varying | known))
    assert (
        "F, CL and V1 cannot be told apart with oral doses alone: "
        "add an IV group or mark F as known."
    ) in result.warnings
    assert result.cv == {
        "ka": pytest.approx(with_known_f.cv["ka"]),
        "CL": None,
        "V1": None,
        "F": None,
        "CL_F": pytest.approx(with_known_f.cv["CL"]),
    }
    assert (result.log_det, result.score) == (None, -1e10)


def test_a_parameter_that_no_sample_depends_on():
    result = first_result(session_with({"designs.0.groups.0.doses": [dose(10)]}))
    assert result.cv["ka"] is None
    assert result.cv["CL"] == pytest.approx(first_result(session_with(BOLUS)).cv["CL"])
    warning = result.warnings[0]
    assert warning.kind == NoticeKind.UNINFORMED
    assert warning.startswith("No sample depends on ka: add a group with an absorbed dose")


def test_too_few_samples_are_counted():
    result = first_result(session_with({"designs.0.groups.0.times": [1, 4, 4]}))
    assert "with 2 distinct samples for 3 parameters" in result.warnings[0]


@pytest.mark.parametrize("scale", [1, 1e9])
def test_rounding_is_marked_whatever_the_units(scale):
    def result(times):
        changes = {
            "parameters": {"CL": scale, "V1": 4 * scale},
            "measure.pk.loq": 1e-30,
            "designs.0.groups.0.times": times,
        }
        return first_result(session_with(BOLUS | changes))

    assert result([2, 2 + 1.5e-6]).doubtful == ("CL", "V1")
    assert NoticeKind.BARELY_DETERMINED in kinds_of(result([2, 2 + 1.5e-6]))
    assert result([2, 2.001]).doubtful == ()


def test_a_set_that_cannot_be_identified_is_said():
    changes = {"goal.sets": [{"ka": 1}, {"ka": 1e4}, {"ka": 2}]}
    warnings = first_result(session_with(changes)).warnings
    assert any("For 1 of the 3 parameter sets" in warning for warning in warnings)


def test_dependent_focus_is_refused():
    with pytest.raises(poped_tui.InputError, match="follows from the others"):
        poped_tui.evaluate(session_with({"derived.k": "CL/V1", "goal.focus": ["k", "CL", "V1"]}))


def test_draws_are_seeded_stratified_and_never_zero():
    def sets(seed):
        uncertain = {
            "ka": {"value": 2, "uncertainty_pct": 100},
            "CL": {"value": 1, "range": [0.1, 10]},
            "V1": 4,
        }
        goal = {"draws": 20, "seed": seed}
        return problem_of(session_with({"parameters": uncertain, "goal": goal})).sets

    ka, clearance, volume = sets(1).T
    assert sorted((ka / 4 * 20).astype(int)) == list(range(20))
    assert sorted(((np.log10(clearance) + 1) * 10).astype(int)) == list(range(20))
    assert ka.min() > 0.01
    assert (volume == 4).all()
    assert not np.array_equal(sets(1), sets(2))
    assert len(problem_of(session_with()).sets) == 1


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        (
            {"pd": {"model": "custom", "effect": "Cp"}, "parameters.Cp": 1},
            "does not depend on the compound",
        ),
        ({"states.R.rate": "C - R"}, "Nothing measured depends on the state R"),
        ({"parameters.F": {"value": 50, "fixed": True}}, "F is a fraction"),
        ({"goal.sets": [{"CL": 8}, {"CL": 9}]}, "CL lies far outside"),
    ],
)
def test_what_is_probably_not_meant_is_said(changes, said):
    assert said in first_result(session_with(changes)).warnings[0]


def test_a_large_design_is_done_in_portions_that_can_be_cancelled(monkeypatch):
    uncertain = {"value": 1, "uncertainty_pct": 40, "variability_pct": 30}
    session = session_with({"parameters.CL": uncertain, "goal.draws": 7})
    checks = []
    monkeypatch.setattr(Monitor, "check", lambda _: checks.append(None))
    first_result(session)  # leaves the predictions in their cache

    checks.clear()
    at_once = first_result(session)
    checks_at_once = len(checks)
    checks.clear()
    monkeypatch.setattr("engine.precision.information._WORK_IN_A_PORTION", 1)
    set_by_set = first_result(session)

    assert len(checks) >= checks_at_once + 7 + 6  # for the roots, and for the errors
    assert set_by_set.score == pytest.approx(at_once.score)
    assert set_by_set.cv_worst == pytest.approx(at_once.cv_worst)
