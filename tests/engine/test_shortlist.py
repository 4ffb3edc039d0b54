"""Searches on grids so fine that they wander among a shortlist of the candidates."""

import math

import numpy as np
import pytest

import poped_tui
from engine.search import shortlist
from tests.support import BOLUS, dose, session_with

FINE = {"search.times": {"from": 0.02, "to": 24, "step": 0.02}}
UNCERTAIN = {
    f"parameters.{name}": {"value": value, "uncertainty_pct": 30}
    for name, value in (("ka", 1.5), ("CL", 1), ("V1", 4))
} | {"goal.draws": 11}
TERMINAL_COURSE = {
    "designs.0.groups.0.sampling": "terminal",
    "designs.0.groups.0.doses": [dose(10, "oral", every=6, count=4)],
    "animal.weight_g": 250,
    "units": {"time": "h", "dose": "mg", "volume": "L"},
    "search.max_compound": 240,
}


def test_the_two_times_of_a_bolus_are_those_of_the_closed_form():
    """With an additive error they are the earliest, and one mean residence time after it."""
    changes = {"measure.pk": {"error_abs": 0.01}, "search.samples": 2, "parameters.V1": 4.36}
    (group,) = poped_tui.optimize(session_with(BOLUS | FINE | changes)).design.design.groups
    assert group.times == pytest.approx([0.02, 0.02 + 4.36])


@pytest.mark.parametrize(
    "limits",
    [
        {},
        {"search.min_gap": 0.5, "search.keep": [8]},
        {"search.nca_within_pct": 5},
        {"goal.summary": "worst", "search.repeats": True},
        TERMINAL_COURSE,
    ],
    ids=["none", "gap", "trapezoids", "worst", "compound"],
)
def test_it_is_as_good_as_a_search_among_all_candidates(limits, monkeypatch):
    session = session_with(FINE | UNCERTAIN | limits)
    found = poped_tui.optimize(session).design
    monkeypatch.setattr(shortlist, "_WORTHWHILE_FROM", math.inf)
    among_all = poped_tui.optimize(session).design
    assert math.exp((found.score - among_all.score) / 3) > 0.999
    assert {own.kind for own in found.warnings} == {own.kind for own in among_all.warnings}


def test_landmarks_resolve_a_narrow_feature():
    candidates = 3_200
    rows = np.exp(-(((np.arange(candidates) - 2_010) / 4) ** 2)).reshape(1, 1, -1, 1, 1, 16)
    assert set(range(2_004, 2_017)) - {2_010} <= set(shortlist.landmarks(rows, candidates))
