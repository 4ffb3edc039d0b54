import itertools
from typing import NamedTuple

import numpy as np
import pytest

import poped_tui
from engine.models.library.pd import EFFECT_COMPARTMENT, PD_MODELS, PdModel
from engine.models.library.pk import ABSORPTION, ELIMINATIONS, PK_MODELS
from engine.models.parameters import CONCENTRATION, EFFECT, PURE_NUMBER, TIME, ModelParameter
from sessions.edits.editing import edited
from sessions.edits.model import choose_model, open_as_equations
from tests import reference
from tests.engine.predictions import PD, PK, predictions, with_effect
from tests.support import case, dose, first_result, session_with

TIMES = np.array([0, 0.05, 0.4, 1.5, 3, 3.2, 7, 16])
PK_CHOICES = list(itertools.product(PK_MODELS, ELIMINATIONS))
PD_CHOICES = list(itertools.product(PD_MODELS, (False, True)))
EVERY_KIND_OF_DOSE = [
    dose(5, "oral", every=3, count=2),
    dose(2, "iv", time=1.5),
    dose(3, "iv", time=2, duration=2),
    dose(4, "sc", time=1, duration=1.5),
]


class Study(NamedTuple):
    session: poped_tui.Session
    parameters: dict[str, float]


def random_value(chance, parameter):
    """Rates, volumes and potencies each vary a hundredfold."""
    if parameter.is_fraction:
        return chance.uniform(0.2, 1)
    if parameter.dimension == PURE_NUMBER:
        return chance.uniform(0.6, 3)
    if parameter.dimension == TIME:
        return chance.uniform(0.06, 0.3)
    return 10 ** chance.uniform(-1, 1)


def random_study(seed, pk, elimination="linear", pd=None, link=False):
    """With every parameter that the models declare, optional or not."""
    changes = {
        "pk": {"model": pk, "elimination": elimination},
        "designs.0.groups.0.doses": EVERY_KIND_OF_DOSE,
    }
    declared = [
        *ABSORPTION.parameters,
        *PK_MODELS[pk].parameters,
        *ELIMINATIONS[elimination].parameters,
    ]
    if pd:
        changes |= {"pd": {"model": pd, "link": link}, "measure.pd.error_pct": 10}
        declared += PD_MODELS[pd].parameters
    if link:
        declared += EFFECT_COMPARTMENT.declared
    chance = np.random.default_rng(seed)
    parameters = {own.name: float(random_value(chance, own)) for own in declared}
    parameters[PK_MODELS[pk].central_volume.name] += 1  # else SciPy's explicit method crawls
    return Study(session_with(changes | {"parameters": parameters}), parameters)


def assert_same(found, wanted, tolerance):
    true_values, true_effects = (part[: len(found.values)] for part in wanted)
    scale = np.abs(true_values) + 1e-6 * np.abs(true_values).max(axis=1, keepdims=True)
    effect_scale = scale[:, None] + np.abs(true_effects)
    assert (np.abs(found.values - true_values) / scale).max() < tolerance
    assert (np.abs(found.effects - true_effects) / effect_scale).max() < tolerance


def assert_pd_agrees_with_scipy(study, pd):
    wanted = reference.with_sensitivities(study.parameters, pd, EVERY_KIND_OF_DOSE, TIMES, 1e-9)
    assert_same(predictions(study.session, TIMES), wanted, 2e-5)


@pytest.mark.parametrize(("pk", "elimination"), PK_CHOICES)
@pytest.mark.parametrize("repeat", range(2))
def test_pk_agrees_with_scipy(pk, elimination, repeat):
    study = random_study([PK_CHOICES.index((pk, elimination)), repeat], pk, elimination)
    wanted = reference.with_sensitivities(study.parameters, None, EVERY_KIND_OF_DOSE, TIMES)
    assert_same(predictions(study.session, TIMES), wanted, 1e-5)


@pytest.mark.parametrize(("pd", "link"), PD_CHOICES)
def test_pd_agrees_with_scipy(pd, link):
    pk = "2-compartment" if link else "1-compartment"
    study = random_study(PD_CHOICES.index((pd, link)), pk, pd=pd, link=link)
    assert_pd_agrees_with_scipy(study, pd)


def test_a_new_library_model_is_one_entry_and_one_line_of_reference(monkeypatch):
    height = ModelParameter("height", "four times the top effect", EFFECT, typical=7)
    best = ModelParameter("Cbest", "C at the top", CONCENTRATION, typical=0.4)
    bell = PdModel("Bell-shaped", (height, best), effect="height*Cbest*{C}/(Cbest + {C})^2")
    monkeypatch.setitem(PD_MODELS, "bell", bell)
    monkeypatch.setitem(
        reference.DIRECT, "bell", lambda c, p: p["height"] * p["Cbest"] * c / (p["Cbest"] + c) ** 2
    )

    assert_pd_agrees_with_scipy(random_study(1, "1-compartment", pd="bell", link=True), "bell")
    chosen = edited(session_with(), choose_model("pd", "bell"))
    assert chosen.parameters["height"].value == 7
    assert chosen.parameters["Cbest"].value == 0.4
    assert first_result(chosen).cv["Cbest"] > 0
    with pytest.raises(poped_tui.InputError, match=r"parameters\.Cbest"):
        session_with({"parameters.Cbest": -1}, base=poped_tui.to_dict(chosen))


@pytest.mark.parametrize("pk", PK_MODELS)
@pytest.mark.parametrize("seed", range(2))
def test_closed_forms_agree_with_the_same_model_as_typed_equations(pk, seed):
    session = random_study(seed, pk, pd="emax").session
    typed = edited(session, open_as_equations("pk"), open_as_equations("pd"))
    assert typed.pk.model == "custom"
    assert typed.pd.model == "custom"
    assert typed.parameters == session.parameters
    assert_same(predictions(typed, TIMES), predictions(session, TIMES), 1e-5)


def test_equal_rates_everywhere():
    parameters = {"ka": 1.0, "V1": 1.0, "CL": 1.0, "Q1": 1.0, "V2": 1.0, "Q2": 2.0, "V3": 2.0}
    session = session_with({"pk.model": "3-compartment", "parameters": parameters})
    wanted = reference.with_sensitivities(parameters, None, [dose(10, "oral")], TIMES)
    assert_same(predictions(session, TIMES), wanted, 1e-7)


def given_into_a_vein(doses, changes=None):
    intravenous = {"designs.0.groups.0.doses": doses, "parameters.ka": None}
    return session_with(intravenous | (changes or {}))


@pytest.mark.parametrize("typed", [False, True])
def test_a_sample_at_a_dose_comes_before_it_despite_rounding(typed):
    session = given_into_a_vein([dose(4, every=0.7, count=4)])
    if typed:
        session = edited(session, open_as_equations("pk"))
    assert 3 * 0.7 < 2.1
    trough = np.exp(-np.array([0.7, 1.4, 2.1]) / 4).sum()
    assert predictions(session, [0, 2.1]).values[PK] == pytest.approx([0, trough])


def test_relative_accuracy_deep_in_the_tail():
    session = given_into_a_vein([dose(4)], {"measure.pk.loq": 1e-40})
    times = np.array([1, 100, 300.0])
    values = predictions(edited(session, open_as_equations("pk")), times).values
    assert values[PK] == pytest.approx(np.exp(-times / 4), rel=1e-4, abs=0)


def test_a_tail_that_a_logarithm_or_a_ratio_magnifies():
    states = {"X": {"rate": "-k*X", "initial": 1e6}, "Y": {"rate": "-1.1*k*Y", "initial": 1e6}}
    times = np.array([4, 9, 14.0])
    in_logs = predictions(with_effect("log(X)", {"k": 5}, {"states": states}), times)
    as_ratio = predictions(with_effect("Y/X", {"k": 5}, {"states": states}), times)
    assert in_logs.effects[PD, -1] == pytest.approx(-5 * times, rel=1e-5)
    assert as_ratio.values[PD] == pytest.approx(np.exp(-0.5 * times), rel=1e-4)


@pytest.mark.parametrize("speed", [1e3, 1e6, 1e9])
def test_very_stiff_binding_sits_at_equilibrium(speed):
    session = case("model-receptor", {"parameters.kon": 4 * speed, "parameters.koff": speed})
    values, effects = predictions(session, [1, 8, 24])
    share = values[PK] / (values[PK] + 0.25)
    by_kon = effects[PD, list(session.parameters).index("kon")]
    assert values[PD] == pytest.approx(100 * share, rel=1e-6 + 1 / speed)
    assert by_kon == pytest.approx(100 * share * (1 - share), rel=1e-4 + 10 / speed)


def test_stiff_equation_that_depends_on_time():
    rate = "k*(a*sin(t) - X) + a*cos(t)"
    session = with_effect("X", {"k": 1e6, "a": 2}, {"states.X.rate": rate})
    values, effects = predictions(session, TIMES)
    assert values[PD] == pytest.approx(2 * np.sin(TIMES), abs=1e-5)
    assert effects[PD, -1] == pytest.approx(2 * np.sin(TIMES), abs=1e-5)


def exploding(growth, **goal):
    changes = {
        "states.X": {"rate": "g*X^2", "initial": 1},
        "measure.pd": {"error_pct": 10},
        "goal": goal,
    }
    return with_effect("X", {"g": growth}, changes)


def test_a_guess_that_will_not_solve_is_named_by_value():
    with pytest.raises(poped_tui.InputError, match=r"cannot be solved at .*g = 0\.5"):
        poped_tui.evaluate(exploding(0.5))


def test_a_set_that_will_not_solve_is_reported_and_counted():
    session = exploding(0.01, sets=[{"g": 0.02}, {"g": 0.7}])
    for result in (first_result(session), poped_tui.optimize(session).design):
        assert any("g = 0.7" in warning for warning in result.warnings)
        assert result.score == pytest.approx(-0.5e10, rel=1e-6)
        assert result.cv["g"] > 0


def test_a_brief_pulse_in_time_is_not_stepped_over():
    session = with_effect("X", {"A": 20}, {"states.X.rate": "A*max(0, 1 - abs(t - 12)/0.1)"})
    assert predictions(session, [48]).values[PD] == pytest.approx([2], rel=1e-4)


def test_a_low_hill_power_with_a_lag_does_not_depend_on_when_the_clock_starts():
    def cv(start):
        group = {
            "doses": [dose(10, "oral", start)],
            "times": [start + time for time in (0.5, 1, 2, 3, 4, 8, 12, 24)],
        }
        changes = {"parameters.hill": 0.3, "parameters.tlag": 0.37, "designs.0.groups": [group]}
        return first_result(case("model-hill-at-zero", changes)).cv

    assert cv(2.5) == pytest.approx(cv(0), rel=1e-3)


@pytest.mark.parametrize(("power", "named"), [("n", {"n": 0.7}), ("2", {}), ("1", {})])
def test_a_hill_curve_written_upside_down_is_finite_at_zero(power, named):
    def cv(effect):
        from_zero = {"designs.0.groups.0.times.0": 0}
        return first_result(with_effect(effect, {"E0": 1, "K": 1, **named}, from_zero)).cv

    usual = cv(f"E0 + 3*C^{power}/(K^{power} + C^{power})")
    assert cv(f"E0 + 3/(1 + (K/C)^{power})") == pytest.approx(usual)


def test_an_effect_that_is_undefined_at_one_time_only_matters_there():
    def logarithmic(changes):
        return with_effect("m*ln(C)", {"m": 1}, changes)

    measured_later = {"designs.0.groups.0.times": {"pk": [0, 1, 4, 8], "pd": [1]}}
    assert first_result(logarithmic(measured_later)).identifiable
    best = poped_tui.optimize(logarithmic({"search.times": list(range(20))})).design
    assert 0 not in best.design.groups[0].times
    with pytest.raises(poped_tui.InputError, match="pd is not a finite number at time 0"):
        first_result(logarithmic({"designs.0.groups.0.times.0": 0}))
