"""Steep and sign-like switches, against closed forms and SciPy with events."""

import numpy as np
import pytest
from scipy.integrate import quad, solve_ivp
from scipy.optimize import brentq

import poped_tui
from engine.expressions.thresholds import thresholds_of
from engine.kernels.solving import integration
from sessions.faults import Key
from sessions.translate.model import system_of
from tests.engine.predictions import PD, predictions, with_effect
from tests.support import ORAL, case, dose, first_result, session_with

TIMES = np.array([0.1, 1, 2, 4, 9, 24])
# Each is 1 where {x} is above {at}, and 0 where it is below.
STEPS = [
    "0.5*(1 + ({x} - {at})/abs({x} - {at}))",
    "0.5*(1 + ({x} - {at})/sqrt(({x} - {at})^2))",
    "0.5*(1 + ({x} - {at})/(({x} - {at})^2 + 1e-18)^0.5)",
    "0.5*(1 - ({at} - {x})/max(abs({at} - {x}), 1e-12))",
    "0.5*(1 + ({x} - {at})/(abs({x} - {at}) + 1e-10))",
    "max(0, {x} - {at})/({x} - {at})",
    "(max({x}, {at}) - {at})/({x} - {at})",
    *(f"min(1, max(0, 1e{power}*({{x}} - {{at}})))" for power in (7, 9, 10, 11, 12, 20)),
    *(f"0.5 + 0.5*tanh(1e{power}*({{x}}/{{at}} - 1))" for power in (4, 6, 10, 13)),
    "1/(1 + exp(-1e4*({x} - {at})))",
    "1/(1 + 10^(1e8*({at} - {x})))",
    "exp(1e8*({x} - {at}))/(1 + exp(1e8*({x} - {at})))",
    "exp(1e6*{x})/(exp(1e6*{x}) + exp(1e6*{at}))",
    "exp(-exp(-1e8*({x} - {at})))",
    "{x}^1e4/({at}^1e4 + {x}^1e4)",
    "1/(1 + ({at}/{x})^1e7)",
    "1 - exp(-({x}/{at})^1e8)",
]


def effects_by_differences(solve, parameters, step=1e-6):
    """θ·∂/∂θ as [parameter, time]."""

    def effect(name):
        higher = solve(parameters | {name: parameters[name] * (1 + step)})
        lower = solve(parameters | {name: parameters[name] * (1 - step)})
        return (higher - lower) / (2 * step)

    return np.array([effect(name) for name in parameters])


def assert_follows(session, solve, times=TIMES, tolerance=2e-5, step=1e-6):
    """`solve` gives the effect at `times` for a dict of parameters."""
    parameters = {name: own.value for name, own in session.parameters.items()}
    found = predictions(session, times)
    values = solve(parameters)
    effects = effects_by_differences(solve, parameters, step)
    assert found.values[PD] == pytest.approx(values, abs=tolerance * np.abs(values).max())
    assert found.effects[PD] == pytest.approx(effects, abs=tolerance * np.abs(effects).max())


def accumulating(rate, parameters, changes=None):
    return with_effect("X", parameters, {"states.X.rate": rate} | (changes or {}))


def oral(p, t):
    k = p["CL"] / p["V1"]
    return 10 / p["V1"] * p["ka"] / (p["ka"] - k) * (np.exp(-k * t) - np.exp(-p["ka"] * t))


def peak_time(p):
    k = p["CL"] / p["V1"]
    return np.log(p["ka"] / k) / (p["ka"] - k)


def time_above(p, level, times=TIMES):
    def gap(t):
        return oral(p, t) - level

    rise = brentq(gap, 0, peak_time(p), xtol=1e-15)
    fall = brentq(gap, peak_time(p), 100, xtol=1e-15)
    return np.clip(times - p.get("tlag", 0), rise, fall) - rise


@pytest.mark.parametrize("step", STEPS)
def test_time_above_a_concentration(step):
    session = accumulating("k*" + f"({step.format(x='C', at='MIC')})", {"k": 2, "MIC": 0.5})
    assert_follows(session, lambda p: p["k"] * time_above(p, p["MIC"]))


@pytest.mark.parametrize("step", STEPS)
def test_time_since_a_moment(step):
    session = accumulating("k*" + f"({step.format(x='t', at='T')})", {"k": 2, "T": 1.3})
    assert_follows(session, lambda p: p["k"] * np.maximum(TIMES - p["T"], 0))


SIGN = STEPS[0]
CLAMP = "min(1, max(0, 1e9*({x} - {at})))"
TANH = "(0.5 + 0.5*tanh(1e7*({x} - {at})))"
WITH_EACH_KIND = pytest.mark.parametrize("step", [SIGN, CLAMP, TANH], ids=["sign", "clamp", "tanh"])


@WITH_EACH_KIND
def test_the_stiff_method(step):
    """A fast state follows the switch, and a slow one adds it up."""
    states = {"on": {"rate": f"1e6*({step.format(x='C', at='MIC')} - on)"}, "X": {"rate": "k*on"}}
    fast = {"fast": {"rate": "1e7*(C - fast)"}}
    session = with_effect("X", {"k": 2, "MIC": 0.5}, {"states": states | fast})
    assert_follows(session, lambda p: p["k"] * time_above(p, p["MIC"]))


@WITH_EACH_KIND
def test_a_switch_on_a_fast_state(step):
    states = {"fast": {"rate": "1e7*(C - fast)"}, "X": {"rate": step.format(x="fast", at="MIC")}}
    session = with_effect("X", {"MIC": 0.5}, {"states": states})
    assert_follows(session, lambda p: time_above(p, p["MIC"]), tolerance=1e-4)


@WITH_EACH_KIND
def test_a_peak_that_barely_crosses(step):
    """It is above the level for a fraction of one step."""
    level = oral(ORAL["parameters"], peak_time(ORAL["parameters"])) * (1 - 1e-4)
    session = accumulating(step.format(x="C", at="MIC"), {"MIC": level})
    assert_follows(session, lambda p: time_above(p, p["MIC"]), tolerance=2e-3, step=1e-8)


@WITH_EACH_KIND
def test_a_narrow_window_of_concentration(step):
    rate = f"{step.format(x='C', at='low')}*(1 - {step.format(x='C', at='high')})"
    session = accumulating(rate, {"low": 0.5, "high": 0.501})
    assert_follows(
        session, lambda p: time_above(p, p["low"]) - time_above(p, p["high"]), TIMES, 1e-4
    )


def test_a_pulse_far_briefer_than_any_step():
    session = accumulating("A*exp(-((t - T)/1e-5)^2)/1e-5", {"A": 2, "T": 12.345})
    assert predictions(session, [48]).values[PD] == pytest.approx([2 * np.sqrt(np.pi)], rel=1e-5)


@WITH_EACH_KIND
def test_a_daily_rhythm_with_hundreds_of_crossings(step):
    times = np.array([1000.0, 9000])
    session = accumulating(step.format(x="sin(w*t)", at="level"), {"w": 0.26, "level": 0.99})

    def solve(p):
        start = np.arcsin(p["level"])
        turns, phase = np.divmod(p["w"] * times, 2 * np.pi)
        width = np.pi - 2 * start
        return (turns * width + np.clip(phase - start, 0, width)) / p["w"]

    assert_follows(session, solve, times, step=1e-8)


@WITH_EACH_KIND
def test_two_switches_at_one_moment_keep_their_own_parameters(step):
    rate = f"{step.format(x='t', at='T1')} + 3*{step.format(x='t', at='T2')}"
    session = accumulating(rate, {"T1": 1.3, "T2": 1.3})

    def solve(p):
        return np.maximum(TIMES - p["T1"], 0) + 3 * np.maximum(TIMES - p["T2"], 0)

    assert_follows(session, solve)


def test_one_switch_written_in_two_ways_counts_once():
    rate = f"{SIGN.format(x='C', at='MIC')}*{SIGN.format(x='C/MIC', at='1')}"
    assert_follows(accumulating(rate, {"MIC": 0.5}), lambda p: time_above(p, p["MIC"]))


@WITH_EACH_KIND
def test_a_switch_at_the_time_of_a_dose(step):
    doses = {"designs.0.groups.0.doses": [dose(10, "oral", every=3, count=2)]}
    session = accumulating(step.format(x="t", at="T"), {"T": 3}, doses)
    assert_follows(session, lambda p: np.maximum(TIMES - p["T"], 0))


@WITH_EACH_KIND
def test_doses_that_carry_the_concentration_across_after_a_lag(step):
    changes = {
        "pk": {"model": "custom", "concentration": "A/V"},
        "states.A": {"rate": "-CL*A/V", "lag": "lag"},
        "parameters": {"CL": 1, "V": 4, "lag": 0.4, "MIC": 1.5},
        "designs.0.groups.0.doses": [{"amount": 10, "into": "A", "every": 8, "count": 2}],
    }

    def solve(p):
        k = p["CL"] / p["V"]
        first = np.log(10 / p["V"] / p["MIC"]) / k
        second = first + np.log(1 + np.exp(-8 * k)) / k
        return np.clip(TIMES - p["lag"], 0, first) + np.clip(TIMES - 8 - p["lag"], 0, second)

    assert_follows(accumulating(step.format(x="C", at="MIC"), {}, changes), solve)


@pytest.mark.parametrize("last", [2, 5])
def test_a_sample_at_a_switch_comes_just_before_it(last):
    found = predictions(accumulating(SIGN.format(x="t", at="T"), {"T": 2}), [2, last])
    assert found.values[PD] == pytest.approx([0, last - 2], abs=1e-8)
    assert found.effects[PD, -1] == pytest.approx([0, -2 if last > 2 else 0], abs=1e-8)


@pytest.mark.parametrize("rate", ["k*t/abs(t)", "k*max(0, C)/C", "k*min(1, 1e12*C)"])
def test_a_switch_at_the_very_start(rate):
    times = np.array([0, 1, 5.0])
    assert_follows(accumulating(rate, {"k": 2}), lambda p: p["k"] * times, times)


@pytest.mark.parametrize(
    "flowing",
    ["max(0, X)/X", "min(1, max(0, 1e12*X))", "tanh(1e8*X)", "X/(X + 1e-9)", "X/(abs(X) + 1e-13)"],
)
def test_a_store_that_empties_at_a_constant_rate(flowing):
    states = {"X": {"rate": f"-R*{flowing}", "initial": "X0"}}
    session = with_effect("X", {"R": 2, "X0": 7}, {"states": states})
    assert_follows(session, lambda p: np.maximum(p["X0"] - p["R"] * TIMES, 0))


def test_saturable_elimination_with_a_tiny_km_stops_at_zero():
    changes = {
        "pk.elimination": "michaelis-menten",
        "parameters": {"V1": 4, "Vmax": 2, "Km": 1e-9},
        "designs.0.groups.0.doses": [dose(10)],
    }
    session = with_effect("C", {}, changes)
    assert_follows(session, lambda p: np.maximum(10 - p["Vmax"] * TIMES, 0) / p["V1"])


@WITH_EACH_KIND
def test_a_switch_that_feeds_back_agrees_with_scipy(step):
    """A mass on a spring that is pushed while it is above a level, and so crosses it often."""
    states = {
        "X": {"rate": f"v + drift*{step.format(x='X', at='level')}", "initial": 1},
        "v": {"rate": f"-k*X - push*{step.format(x='X', at='level')}"},
    }
    parameters = {"k": 1.5, "push": 0.7, "drift": 0.1, "level": 0.2}

    def solve(p):
        def crossing(_, y, _on):
            return y[0] - p["level"]

        def rates(_, y, on):
            return [y[1] + p["drift"] * on, -p["k"] * y[0] - p["push"] * on]

        crossing.terminal = True
        found = np.zeros(len(TIMES))
        t = 0
        y = [1, 0]
        on = 1
        while t < 24:
            crossing.direction = -1 if on else 1
            accurate = {"rtol": 1e-12, "atol": 1e-13, "dense_output": True}
            piece = solve_ivp(rates, (t, 24), y, "DOP853", events=crossing, args=(on,), **accurate)
            found[t < TIMES] = piece.sol(TIMES[t < TIMES])[0]
            t = piece.t[-1]
            y = piece.y[:, -1]
            on = 1 - on
        return found

    assert_follows(with_effect("X", parameters, {"states": states}), solve, step=1e-5)


@pytest.mark.parametrize("hill", [100, 3000])
def test_a_library_model_with_a_very_high_hill_power(hill):
    turnover = {"kin": 3, "kout": 0.3, "Emax": 2, "EC50": 0.5, "hill": hill}
    changes = {"pd.model": "stimulate-production", "measure.pd.error_pct": 10}
    session = session_with(changes | {"parameters": ORAL["parameters"] | turnover})

    def solve(p):
        def extra(s, t):
            share = 0.5 + 0.5 * np.tanh(p["hill"] / 2 * np.log(oral(p, s) / p["EC50"]))
            return p["kin"] * p["Emax"] * share * np.exp(-p["kout"] * (t - s))

        rise = brentq(lambda s: oral(p, s) - p["EC50"], 0, peak_time(p))
        fall = rise + time_above(p, p["EC50"])[-1]
        edges = np.outer([rise, fall], [0.99, 1, 1.01]).ravel()
        accurate = {"epsabs": 1e-12, "epsrel": 1e-12, "limit": 500}
        areas = [quad(extra, 0, t, (t,), points=edges[edges < t], **accurate)[0] for t in TIMES]
        return p["kin"] / p["kout"] + np.array(areas)

    assert_follows(session, solve, step=1e-5)


def filling_and_draining(step):
    """The drain is stronger than the inflow, so X is held where the drain switches on."""
    changes = {"definitions.draining": step.format(x="X", at="level")}
    return accumulating("inflow - 3*draining", {"inflow": 1, "level": 1.5}, changes)


@pytest.mark.parametrize("step", [SIGN, STEPS[5], "min(1, max(0, 1e20*({x} - {at})))"])
def test_sliding_along_a_jump_is_refused_with_its_equation_and_time(step):
    with pytest.raises(
        poped_tui.InputError, match=r"on and off without end at time 1\.5"
    ) as caught:
        first_result(filling_and_draining(step))
    assert caught.value.faults[0].place == Key("definitions", "draining")


@pytest.mark.parametrize("step", [CLAMP, TANH])
def test_settling_within_a_steep_slope_is_solved(step):
    assert_follows(
        filling_and_draining(step), lambda p: np.minimum(p["inflow"] * TIMES, p["level"])
    )


def held_at_a_level(step):
    """X rises to a level, is held there while C is high, and then sinks."""
    rate = f"a*C - 0.5 - 3*{step.format(x='X', at='level')}"
    return accumulating(rate, {"a": 1, "level": 0.6})


def course_when_held(p):
    def gained(start, end):
        return quad(lambda s: p["a"] * oral(p, s) - 0.5, start, end, epsabs=1e-13)[0]

    release = brentq(lambda s: p["a"] * oral(p, s) - 0.5, peak_time(p), 24, xtol=1e-15)
    until_release = [min(gained(0, t), p["level"]) for t in TIMES if t < release]
    return np.array(until_release + [p["level"] + gained(release, t) for t in TIMES if t > release])


@pytest.mark.parametrize("steepness", ["1e7", "1e8"])
@pytest.mark.parametrize(
    "step", ["min(1, max(0, STEEP*({x} - {at})))", "(1 + tanh(STEEP*({x} - {at})))/2"]
)
def test_leaving_a_steep_slope_on_time(step, steepness):
    assert_follows(held_at_a_level(step.replace("STEEP", steepness)), course_when_held)


@pytest.mark.parametrize("speed", [1, 1e3, 1e9])
def test_a_corner_that_the_solution_comes_to_rest_on(speed):
    times = np.array([1, 500.0])
    states = {
        "X": {"rate": f"{speed}*max(0, top - X)"},
        "gone": {"rate": "-abs(gone)", "initial": 1},
    }
    session = with_effect("X + gone", {"top": 0.7}, {"states": states})
    assert_follows(
        session, lambda p: p["top"] * (1 - np.exp(-speed * times)) + np.exp(-times), times
    )


@pytest.mark.parametrize(
    "same",
    ["(sqrt((C - 3)^2 + 12*C) + C - 3)/2", "3*(exp(log(1 + C/3)) - 1)", "exp(log(1 + C)) - 1"],
)
def test_a_corner_at_the_start_that_rounding_hides(same):
    session = accumulating(f"abs(log(1 + max(0, {same})))", {})

    def solve(p):
        return np.array([quad(lambda s: np.log1p(oral(p, s)), 0, t)[0] for t in TIMES])

    assert_follows(session, solve)


def test_a_gap_that_fades_into_rounding():
    soft_excess = "log(1 + exp(1e4*(C - 0.5)))/1e4"
    session = accumulating(f"1e6*(tanh({soft_excess}) - X)", {})
    assert_follows(session, lambda p: np.tanh(np.maximum(oral(p, TIMES) - 0.5, 0)))


def test_a_pole_is_not_passed_in_silence():
    states = {"X": {"rate": "-R*X/(X + 1e-25)", "initial": 7}}
    with pytest.raises(poped_tui.InputError, match=r"states\.X\.rate: .* at time 3\.5"):
        first_result(with_effect("X", {"R": 2}, {"states": states}))


@pytest.mark.parametrize("name", ["model-hill-at-zero", "model-saturable", "model-receptor"])
def test_ordinary_models_are_not_watched(name, monkeypatch):
    integrate = integration.integrate
    watched = []

    def noting(**arguments):
        watched.append(arguments["switches"] is not None)
        integrate(**arguments)

    monkeypatch.setattr(integration, "integrate", noting)
    predictions(case(name), TIMES)
    assert watched == [False]


@pytest.mark.parametrize(
    ("rate", "is_watched"),
    [
        ("X/(1 + ((X + Y)/50)^20)^0.05", False),  # Simeoni's tumour growth
        ("X/(1 + (X - Y)^2)^3", True),
        ("(X + Y)/(1e-12 + (X + Y)^2)^0.5", True),
    ],
)
def test_a_total_of_states_is_judged_like_a_lone_one(rate, is_watched):
    system = system_of(accumulating(rate, {}, {"states.Y.rate": "C"}))
    thresholds = thresholds_of(system.rates, {*system.states, "t"})
    assert any(threshold.steepness.value > 0 for threshold in thresholds) == is_watched


def test_the_guard_of_a_fractional_power_is_no_switch():
    system = system_of(accumulating("sqrt(C) + C^0.5 - X*exp(-t)", {}))
    thresholds = thresholds_of(system.rates, {*system.states, "t"})
    assert all(threshold.steepness.value < 0 for threshold in thresholds)


@pytest.mark.parametrize("watched", ["C", "Ce", "later"])
def test_a_switch_that_flips_when_a_lagged_dose_arrives(watched):
    """R = 10·(1 − exp(−0.2·(t − tlag))), however many states the dose passes to flip it."""
    changes = {
        "pd.link": True,
        "states": {"later": "Ce - later", "R": f"ifelse({watched} > 0, 2, 0) - 0.2*R"},
    }
    profile = predictions(with_effect("R", {"ke0": 0.7, "tlag": 0.05}, changes), TIMES)
    by_lag = -2 * 0.05 * np.exp(-0.2 * (TIMES - 0.05))
    assert profile.effects[PD, -1] == pytest.approx(by_lag, rel=1e-5)
