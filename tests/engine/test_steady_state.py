"""A dose at steady state, against very many earlier doses."""

import numpy as np
import pytest

import poped_tui
from sessions.edits.editing import edited
from sessions.edits.model import open_as_equations
from tests.engine.predictions import PD, PK, predictions, with_effect
from tests.support import ORAL, dose, first_result, session_with

DOSES = "designs.0.groups.0.doses"
TIMES = np.array([0, 0.1, 1, 3.9, 4, 5.5, 8, 15])
EVERY = 4
EARLIER = 150
TWO_PHASES = {"pk.model": "2-compartment", "parameters.Q1": 2, "parameters.V2": 3}
TURNOVER = {"kin": 3, "kout": 0.1, "Imax": 0.8, "IC50": 2, "ke0": 0.4}


def pd_changes(model, parameters, link=False):
    added = {f"parameters.{name}": value for name, value in parameters.items()}
    return {"pd": {"model": model, "link": link}, "measure.pd.error_pct": 10} | added


def assert_as_after_many_doses(changes, route="oral", typed=False, **more):
    def study(*doses):
        session = session_with(changes | {DOSES: list(doses)})
        return edited(session, open_as_equations("pk")) if typed else session

    def extra(start):
        return dose(2, time=start + 0.5)

    steady = dose(10, route, every=EVERY, count=2, steady=True, **more)
    many = dose(10, route, every=EVERY, count=EARLIER + 2, **more)
    found = predictions(study(steady, extra(0)), TIMES)
    wanted = predictions(study(many, extra(EARLIER * EVERY)), TIMES + EARLIER * EVERY)
    assert found.values == pytest.approx(wanted.values, rel=1e-5)
    assert found.effects == pytest.approx(wanted.effects, abs=1e-5 * np.abs(wanted.values).max())


@pytest.mark.parametrize("typed", [False, True])
@pytest.mark.parametrize(
    ("route", "duration", "lag"),
    [
        ("iv", 0, 0.3),
        ("iv", 1.5, 0.3),
        ("iv", 4, 0.3),
        ("iv", 9, 0.3),
        ("oral", 0, 0.3),
        ("oral", 0, 9.3),
        ("oral", 3, 1.7),
    ],
)
def test_linear_pk(typed, route, duration, lag):
    changes = TWO_PHASES | {"parameters.tlag": lag, "parameters.F": 0.7}
    assert_as_after_many_doses(changes, route, typed, duration=duration)


@pytest.mark.parametrize(
    "changes",
    [
        {"parameters.ka": 0.25},
        {
            "pk.elimination": "michaelis-menten",
            "parameters": {"ka": 1, "V1": 4, "Vmax": 4, "Km": 1},
        },
        {"pk.absorption": "zero-order", "parameters": {"Tk0": 5, "CL": 1, "V1": 4}},
        pd_changes("inhibit-loss", TURNOVER, link=True),
        pd_changes("receptor-binding", {"kon": 1e4, "koff": 2e4, "Rtot": 5}),
        pd_changes("custom", {"k": 0.2})
        | {
            "pd.effect": "on",
            "states.on.rate": "ifelse(C > 2.5, off, 0) - k*on*(1 + tad/dose)",
            "states.off": {
                "rate": "k*on*(1 + tad/dose) - ifelse(C > 2.5, off, 0)",
                "initial": "V1",
            },
        },
        pd_changes("custom", {"g": 0.6})
        | {"pd.effect": "N", "states.N": {"rate": "g*N*(1 - N) - 0.1*C*N", "initial": 1e-6}},
    ],
    ids=["equal rates", "saturable", "zero-order", "turnover", "stiff", "conserved", "regrowth"],
)
def test_other_models(changes):
    assert_as_after_many_doses(changes)


def test_a_half_life_of_a_thousand_intervals():
    doses = {DOSES: [dose(10, every=EVERY, count=1, steady=True)]}
    session = session_with(doses | {"parameters": {"CL": 7e-4, "V1": 4}})
    trough = 2.5 / np.expm1(7e-4)
    for own in (session, edited(session, open_as_equations("pk"))):
        assert predictions(own, [0]).values[PK] == pytest.approx([trough], rel=1e-5)


STEADY = {DOSES: [dose(10, "oral", every=EVERY, count=3, steady=True)]}


@pytest.mark.parametrize("typed", [False, True])
def test_auc_is_over_one_interval(typed):
    session = session_with(STEADY | {"derived.area": "AUC"})
    if typed:
        session = edited(session, open_as_equations("pk"))
    evaluation = poped_tui.evaluate(session)
    cv = evaluation.designs[0].cv
    assert evaluation.as_dict()["values"]["area"] == pytest.approx(
        10 / ORAL["parameters"]["CL"], rel=1e-5
    )
    assert cv["area"] == pytest.approx(cv["CL"], rel=1e-4)


def test_a_dose_rate_above_vmax_has_no_steady_state():
    parameters = {"ka": 1, "V1": 4, "Vmax": 2.4, "Km": 1}
    session = session_with(
        STEADY | {"pk.elimination": "michaelis-menten", "parameters": parameters}
    )
    with pytest.raises(poped_tui.InputError, match="no steady state, as central goes on changing"):
        first_result(session)


@pytest.mark.parametrize("rate", ["C", "X*(0.3 - 0.1*C)", "1e-3*X"])
def test_a_state_that_grows_for_ever_is_named(rate):
    session = with_effect("X", {}, STEADY | {"states.X": {"rate": rate, "initial": 1}})
    with pytest.raises(poped_tui.InputError, match=r"states\.X\.rate: .* no steady state"):
        first_result(session)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({DOSES: [dose(10, "oral", steady=True)]}, "steady: a steady state needs a repeated dose"),
        (STEADY | {f"{DOSES}.0.time": 1}, "time: a dose at steady state starts at time 0"),
        ({DOSES: [*STEADY[DOSES], dose(1, every=3, count=1, steady=True)]}, "different intervals"),
        (STEADY | {"states.X.rate": "sin(t) - X"}, "steady: rates that use t"),
    ],
)
def test_what_cannot_be_steady_is_refused(changes, words):
    with pytest.raises(poped_tui.InputError, match=words):
        session_with(changes)


def test_a_trough_at_time_0_follows_an_earlier_dose():
    assert predictions(with_effect("100*dose + tad", {}, STEADY), [0]).values[PD] == [1000 + EVERY]


def test_a_slow_fall_to_a_low_level_does_not_overshoot_zero():
    """X falls at a constant rate for many intervals, and has no meaning below zero."""
    states = {"states.X": {"rate": "0.004*C - 0.1*X^0.5/(0.1 + X^0.5)", "initial": 10}}
    assert_as_after_many_doses(pd_changes("custom", {}) | {"pd.effect": "X"} | states)


def test_a_fast_target_that_the_dose_suppresses_does_not_stall_the_search_near_zero():
    changes = {
        "parameters": {"CL": 0.03, "V1": 4, "kdeg": 5, "kon": 500},
        "states.R": {"rate": "kdeg*(1 - R) - kon*C*R", "initial": 1},
        DOSES: [dose(10, every=EVERY, count=1, steady=True)],
    }
    found = predictions(with_effect("R", {}, changes), [0])
    trough = 2.5 / np.expm1(0.03)
    assert found.values[PK] == pytest.approx([trough], rel=1e-6)
    assert found.values[PD] == pytest.approx([5 / (5 + 500 * trough)], rel=1e-5)
