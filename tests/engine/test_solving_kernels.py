"""The integration methods, each against a closed form."""

import math

import numpy as np
import pytest

from engine.kernels.solving import dormand_prince, integration, rosenbrock, verner, warm_up
from engine.kernels.solving.step_control import HIGH_ORDER, INTERPOLATING
from engine.kernels.solving.superposition import superpose
from tests.engine.predictions import PD, predictions, with_effect
from tests.support import session_with


def rate(t, y):
    """From y(0) = 1, its solution is 1/(1 + t²)."""
    return -2 * t * y**2


def runge_kutta_step(method, weights):
    def step(t, y, h):
        rates = np.zeros(len(method._POSITIONS))
        for stage, (node, row) in enumerate(zip(method._NODES, method._POSITIONS, strict=True)):
            rates[stage] = rate(t + node * h, y + h * row @ rates)
        return y + h * weights @ rates[: len(weights)], h * method._ERRORS @ rates

    return step


def rosenbrock_step(t, y, h):
    by_y = -4 * t * y
    by_time = -2 * y**2
    time_terms = np.append(rosenbrock._TIME_TERMS, [0, 0, 0])
    increments = np.zeros(len(time_terms))
    for stage, node in enumerate(rosenbrock._NODES):
        position = y + rosenbrock._POSITIONS[stage] @ increments
        right_side = rate(t + node * h, position) + h * time_terms[stage] * by_time
        right_side += rosenbrock._COUPLINGS[stage] @ increments / h
        increments[stage] = right_side / (1 / (rosenbrock._GAMMA * h) - by_y)
    return position + increments[-1], increments[-1]


@pytest.mark.parametrize(
    ("step", "order", "length"),
    [
        (runge_kutta_step(dormand_prince, dormand_prince._POSITIONS[-1]), 5, 0.04),
        (runge_kutta_step(verner, verner._WEIGHTS), 7, 0.2),
        (rosenbrock_step, 5, 0.04),
    ],
    ids=["Dormand-Prince", "Verner", "Rodas5P"],
)
def test_the_coefficients_give_the_order(step, order, length):
    def errors(h):
        end, estimate = step(1, 0.5, h)
        return np.abs([end - 1 / (1 + (1 + h) ** 2), estimate])

    true_order, estimate_order = np.log2(errors(length) / errors(length / 2))
    assert true_order > estimate_order
    assert estimate_order == pytest.approx(order, abs=0.5)


@pytest.fixture
def first_methods(monkeypatch):
    integrate = integration.integrate
    noted = []

    def noting(**arguments):
        noted.append(arguments["control"].first_method)
        integrate(**arguments)

    monkeypatch.setattr(integration, "integrate", noting)
    return noted


@pytest.mark.parametrize(("samples", "method"), [(5, HIGH_ORDER), (500, INTERPOLATING)])
def test_logistic_growth_at_few_times_and_at_many(samples, method, first_methods):
    times = np.linspace(0.1, 12, samples)
    states = {"X": {"rate": "r*X*(1 - X/top)", "initial": 1}}
    found = predictions(with_effect("X", {"r": 0.8, "top": 50}, {"states": states}), times)
    rest = 49 * np.exp(-0.8 * times)
    assert first_methods == [method]
    assert found.values[PD] == pytest.approx(50 / (1 + rest), rel=2e-7)
    by_rate = found.effects[PD, -2]
    assert by_rate == pytest.approx(50 * rest * 0.8 * times / (1 + rest) ** 2, abs=2e-5)


@pytest.mark.parametrize("speed", [1, 1e6])
@pytest.mark.parametrize("count", [4, 5, 14])
def test_sensitivities_that_fill_their_lanes_or_spill_over(count, speed):
    levels = {f"a{index}": 1.0 + index for index in range(count)}
    states = {"X": {"rate": f"{speed}*({' + '.join(levels)} - X)"}}
    times = np.array([0.5, 20])
    found = predictions(with_effect("X", levels, {"states": states}), times)
    wanted = np.outer(list(levels.values()), 1 - np.exp(-speed * times))
    assert found.effects[PD, -count:] == pytest.approx(wanted, rel=1e-6)
    assert not found.effects[PD, :-count].any()


@pytest.mark.parametrize("power", [3, 8, 21, 32, 33])
def test_a_whole_power(power):
    states = {"X": {"rate": f"(a - 2)^{power}"}}
    found = predictions(with_effect("X", {"a": 0.9}, {"states": states}), [1])
    assert found.values[PD] == pytest.approx([math.pow(-1.1, power)])
    assert found.effects[PD, -1] == pytest.approx([0.9 * power * math.pow(-1.1, power - 1)])


def test_warming_up_compiles_just_what_models_need():
    predictions(session_with({}), [1])
    predictions(with_effect("X", {}, {"states.X.rate": "C - X"}), [1])
    predictions(with_effect("X", {}, {"states.X.rate": "min(C, 1) - X"}), [1])
    warm_up.superpose_nothing()
    warm_up.integrate_nothing()
    warm_up.integrate_nothing(with_switches=True)
    assert len(superpose.signatures) == 1
    assert len(integration.integrate.signatures) == 2
