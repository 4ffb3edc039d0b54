"""From summary numbers to guesses, checked against closed forms."""

import json
import math
import random

import numpy as np
import pytest
from scipy.linalg import expm
from scipy.optimize import minimize, minimize_scalar

import poped_tui
from poped_tui.cli.main import main
from sessions.edits.study_kinds import study_of_kind
from sessions.notices import NoticeKind
from tests.support import example, kinds_of, session_with

FIVE = {
    "CL": "25 mL/min/kg",
    "Vss": "2.1 L/kg",
    "half-life": "2.5 h",
    "F": "40 %",
    "Tmax": "45 min",
}
RAT = example("rat-iv-oral")
MOUSE = example("mouse-composite")  # one compartment, oral


def rates(CL, V1, Q1, V2, ka):
    """Between the depot, the central compartment and the tissue."""
    return np.array([[-ka, 0, 0], [ka, -(CL + Q1) / V1, Q1 / V2], [0, Q1 / V1, -Q1 / V2]])


def half_life(matrix):
    return math.log(2) / -np.linalg.eigvals(matrix).real.max()


def tmax(matrix):
    def minus_central(time):
        return -expm(matrix * time)[1, 0]

    return minimize_scalar(minus_central, bounds=(0, 8), options={"xatol": 1e-9}).x


def rates_of(values):
    return rates(*(values[name] for name in ("CL", "V1", "Q1", "V2", "ka")))


def test_five_numbers_are_reproduced():
    guess = poped_tui.guess(RAT, FIVE)
    values = poped_tui.evaluate(guess.session).values
    assert (values["CL"], values["F"]) == (1.5, 0.4)
    assert values["V1"] + values["V2"] == pytest.approx(2.1, rel=1e-4)
    assert half_life(rates_of(values)) == pytest.approx(2.5, rel=1e-4)
    assert tmax(rates_of(values)) == pytest.approx(0.75, rel=1e-4)
    assert guess.session.parameters["CL"].unit == "mL/min/kg"
    assert not guess.warnings


def test_what_is_left_free_is_named_and_made_less_sure():
    guess = poped_tui.guess(RAT, FIVE)
    parameters = guess.session.parameters
    assert guess.free == ("V1", "Q1", "V2", "ka")
    assert [parameters[name].range_factor for name in guess.free] == pytest.approx([2] * 4)
    assert parameters["CL"].uncertainty_pct == 40


def test_a_wider_range_is_kept_and_a_fraction_stays_under_one():
    session = example("rat-iv-oral", {"parameters.V1": {"value": 1, "range": [0.1, 10]}})
    parameters = poped_tui.guess(session, {"Vss": 3}).session.parameters
    assert parameters["V1"].range_factor == pytest.approx(10)
    assert parameters["F"].range[1] == 1


def test_the_guesses_are_the_nearest_that_fit():
    old = np.array([1, 1.2, 2.4])

    def misses(logs):
        V1, Q1, V2 = old * np.exp(logs)
        return [V1 + V2 - 2.1, half_life(rates(1.5, V1, Q1, V2, 1.1)) - 2.5]

    nearest = minimize(lambda x: x @ x, np.zeros(3), constraints={"type": "eq", "fun": misses})
    values = poped_tui.guess(RAT, {"CL": 1.5, "Vss": 2.1, "half_life": 2.5}).values
    found = [values["V1"], values["Q1"], values["V2"]]
    assert found == pytest.approx(old * np.exp(nearest.x), rel=0.01)
    assert values["ka"] == 1.1


@pytest.mark.parametrize("seed", range(8))
def test_the_numbers_of_any_true_model_can_be_met(seed):
    chance = random.Random(seed)
    true = {name: 10 ** chance.uniform(-0.7, 0.7) for name in ("CL", "V1", "Q1", "V2", "ka")}
    numbers = {"CL": true["CL"], "Vss": true["V1"] + true["V2"]}
    numbers |= {"half_life": half_life(rates_of(true)), "Tmax": tmax(rates_of(true))}
    found = rates_of(poped_tui.guess(RAT, numbers).values)
    assert half_life(found) == pytest.approx(numbers["half_life"], rel=1e-3)
    assert tmax(found) == pytest.approx(numbers["Tmax"], rel=1e-3)


def test_numbers_that_settle_everything():
    peak_time = math.log(3 / 0.5) / (3 - 0.5)
    numbers = {"AUC": "5 ug*h/mL", "half_life": math.log(2) / 0.5, "Tmax": peak_time}
    guess = poped_tui.guess(MOUSE, numbers)
    assert guess.as_dict()["parameters"] == pytest.approx({"CL": 2, "V1": 4, "ka": 3}, rel=1e-4)
    assert guess.free == ()


def test_a_derived_quantity_moves_only_its_own_parameters_and_no_known_one():
    session = example("receptor", {"parameters.kon.fixed": True})
    guess = poped_tui.guess(session, {"Kd": "100 nM"})
    assert guess.values["koff"] == pytest.approx(0.2)
    assert guess.free == ()
    assert guess.session.parameters["CL"] == session.parameters["CL"]


def test_a_pk_that_is_wholly_known_follows_the_numbers_and_stays_known():
    guess = poped_tui.guess(study_of_kind("dose-response", "rat"), {"CL": 1.5, "half_life": 2})
    assert guess.values["V1"] == pytest.approx(1.5 * 2 / math.log(2), rel=1e-4)
    assert guess.session.parameters["V1"].fixed
    assert kinds_of(guess) == [NoticeKind.KNOWN_PK_CHANGED]


def test_the_five_numbers_suit_the_crossover_unless_the_iv_peak_is_the_higher():
    crossover = study_of_kind("crossover", "dog")
    assert tmax(rates_of(poped_tui.guess(crossover, FIVE).values)) == pytest.approx(0.75, rel=1e-3)
    hidden = session_with({"designs.0.groups.0.doses.0.amount": 5}, poped_tui.to_dict(crossover))
    with pytest.raises(poped_tui.InputError, match="highest peak"):
        poped_tui.guess(hidden, FIVE)


def test_a_typed_model_is_matched_too():
    changes = {
        "pk": {"model": "custom", "concentration": "A/V1"},
        "states": {"A": {"rate": "-CL*A/V1"}},
        "parameters.ka": None,
        "designs.0.groups.0.doses": [{"amount": 10, "into": "A"}],
    }
    values = poped_tui.guess(session_with(changes), {"AUC": 5, "Cmax": 4}).values
    assert (values["CL"], values["V1"]) == pytest.approx((2, 2.5), rel=1e-3)


def test_a_new_fraction_is_known_where_nothing_could_estimate_it():
    fraction = poped_tui.guess(MOUSE, {"F": "40%"}).session.parameters["F"]
    assert (fraction.value, fraction.fixed) == (0.4, True)


def test_rounded_numbers_pass_with_a_warning():
    guess = poped_tui.guess(MOUSE, {"CL": 1.5, "Vss": 2.1, "t1/2": 1})
    assert set(kinds_of(guess)) == {NoticeKind.NUMBERS_ROUNDED}


def test_a_half_life_of_absorption_is_pointed_out():
    guess = poped_tui.guess(
        MOUSE, {"CL": 1.5, "V1": 2.1, "ka": 0.2, "half_life": math.log(2) / 0.2}
    )
    assert kinds_of(guess) == [NoticeKind.FLIP_FLOP]


def test_a_half_life_is_that_of_elimination_where_it_can_be():
    numbers = FIVE | {"CL": "28 mL/min/kg", "half-life": 2.6, "Tmax": 1.5}
    guess = poped_tui.guess(study_of_kind("iv-oral", "rat"), numbers)
    assert not guess.warnings
    disposition = rates(*(guess.values[name] for name in ("CL", "V1", "Q1", "V2", "ka")))[1:, 1:]
    slowest = -np.linalg.eigvals(disposition).max()
    assert math.log(2) / slowest == pytest.approx(2.6, rel=1e-3)
    assert guess.values["Tmax"] == pytest.approx(1.5, rel=1e-3)


def test_guesses_with_slow_absorption_keep_it():
    slow = example("mouse-composite", {"parameters.ka": 0.05})
    guess = poped_tui.guess(slow, {"half-life": 12})
    assert guess.values["ka"] == pytest.approx(math.log(2) / 12, rel=1e-3)


@pytest.mark.parametrize(
    ("session", "numbers", "reason"),
    [
        (RAT, FIVE | {"half-life": "30 min"}, r"with CL and Vss as given.* 0\.9[78].*no half-life"),
        (MOUSE, FIVE, r"nearest is 0\.97.*2-compartment"),
        (RAT, {"CL": 1.5, "AUC": 9000}, r"AUC: 9000.*nearest is 3330"),
        (example("renal"), {"Tmax": 3}, "no Tmax"),
        (RAT, {"Tmax": "3 L"}, "L is not a unit of Tmax"),
        (RAT, {"Tmax": -1}, "more than 0"),
        (RAT, {"CL": 0}, "more than 0"),
        (RAT, {"F": 40}, "write 40 % or 0.4"),
        (RAT, {"Vs": 2}, "did you mean Vss"),
        (RAT, {"half_life": 2, "t1/2": 2}, "twice"),
        (RAT, {"Vss": math.nan}, "not a number"),
        (RAT, {}, "there are none"),
    ],
)
def test_what_cannot_be_gets_its_reason(session, numbers, reason):
    with pytest.raises(poped_tui.InputError, match=reason):
        poped_tui.guess(session, numbers)


@pytest.mark.parametrize("clearance", ["25 mL/min/kg", "0.625 mL/min", 1.5])
def test_allometry_gives_one_answer_per_kg_and_per_animal(clearance):
    numbers = {"CL": clearance, "Vss": "52.5 mL", "half_life": 2}
    guess = poped_tui.guess(RAT, numbers, from_weight_g=25)
    assert guess.values["CL"] == pytest.approx(1.5 * 10**-0.25, rel=1e-3)
    assert guess.values["Vss"] == pytest.approx(2.1, rel=1e-3)
    assert guess.values["half_life"] == pytest.approx(2 * 10**0.25, rel=1e-3)
    assert guess.as_dict()["exponents"] == {"CL": 0.75, "Vss": 1, "half_life": 0.25}


def test_allometry_needs_the_weight():
    with pytest.raises(poped_tui.InputError, match=r"animal\.weight_g"):
        poped_tui.guess(session_with(), {"CL": 2}, from_weight_g=25)


def test_the_command_saves_the_guesses_and_refuses_a_contradiction(capsys):
    words = ["guess", "rat-iv-oral", *(f"{name}={value}" for name, value in FIVE.items())]
    assert main([*words, "--json", "--save", "new.toml"]) == 0
    printed = json.loads(capsys.readouterr().out)
    saved = poped_tui.evaluate(poped_tui.load("new.toml")).values
    assert saved["half_life"] == pytest.approx(printed["values"]["half_life"])
    assert saved["half_life"] == pytest.approx(2.5, rel=1e-4)
    assert main([*words, "AUC=1"]) == 2
    assert "with CL and F as given" in capsys.readouterr().err
