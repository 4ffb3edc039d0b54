import numpy as np
import pytest

from engine.models.predictor import predictor_for
from engine.models.tolerance import FULL_TOLERANCE, loose_tolerance
from engine.runtime.monitor import Monitor
from sessions.edits.editing import edited
from sessions.edits.model import open_as_equations
from sessions.translate.designs import arms_of
from sessions.translate.problem import problem_of
from tests.support import dose, session_with

TIMES = np.array([0.1, 0.5, 2, 8, 24])


def gradients(session, tolerance):
    problem = problem_of(session)
    doses = arms_of(session, session.designs[0])[0].doses
    predictor = predictor_for(problem, tolerance=tolerance)
    return predictor.predict(problem.guess[None], doses, TIMES, Monitor(1)).gradients


@pytest.mark.parametrize("tolerance", [1e-4, 1e-7])
def test_the_error_against_the_closed_form_follows_the_tolerance(tolerance):
    library = session_with({})
    exact = gradients(library, tolerance)
    integrated = gradients(edited(library, open_as_equations("pk")), tolerance)
    error = np.abs(integrated - exact).max() / np.abs(exact).max()
    assert tolerance / 1000 < error < tolerance


def test_a_loose_predictor_leaves_the_usual_one_alone():
    problem = problem_of(edited(session_with({}), open_as_equations("pk")))
    assert predictor_for(problem, tolerance=1e-4).accuracy == 1e-4
    assert predictor_for(problem).accuracy == FULL_TOLERANCE


@pytest.mark.parametrize(
    "root",
    [[[1, 2], [2, 4]], [[1, 2], [0, 0]], [[1], [2]], [[1, 2], [np.nan, 1]]],
    ids=["confounded", "uninformed", "too few samples", "undefined"],
)
def test_a_singular_design_gets_the_full_tolerance(root):
    assert loose_tolerance(np.array(root, float)) == FULL_TOLERANCE


def test_units_do_not_change_the_tolerance():
    root = np.array([[1, 0], [1, 3e-4]])
    assert loose_tolerance(root * [[1e9], [1e-9]]) == loose_tolerance(root) == 1e-6


def test_a_slow_steady_state_does_not_add_up_the_errors_of_a_loose_tolerance():
    steady = [dose(10, "oral", every=12, count=2, steady=True)]
    library = session_with({"parameters.CL": 1e-4, "designs.0.groups.0.doses": steady})
    integrated = edited(library, open_as_equations("pk"))
    assert gradients(integrated, 1e-4) == pytest.approx(
        gradients(library, 1e-4), rel=1e-3, abs=1e-3
    )
