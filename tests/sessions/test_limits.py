"""Each stated limit is accepted, and what is just past it is refused by name."""

import math

import pytest

import poped_tui
from poped_tui.cli.main import main
from sessions.faults import Argument
from tests.support import UNITS, dose, first_result, session_with

GROUP = "designs.0.groups.0"
VARYING = {"parameters.CL": {"value": 1, "variability_pct": 30}}
RANGES = {
    "parameters.CL.variability_pct": (0, 300),
    "goal.alpha": (1e-9, 0.999),
    "goal.detect.CL": (-1e30, 1e30),
    "search.animals": (1, 1_000_000),
    "search.least_animals": (1, 1_000_000),
    "search.nca_within_pct": (1e-100, 100),
    "search.stagger_min": (0, 1440),
    "search.until": (1e-100, 1e30),
    "search.durations.0": (1e-100, 1e30),
}
WITH_EVERY_RANGE = UNITS | VARYING | {"search.durations": [1]}


def refusal(task, *arguments, **options):
    with pytest.raises(poped_tui.InputError) as caught:
        task(*arguments, **options)
    (fault,) = caught.value.faults
    assert fault.remedy
    return fault


@pytest.mark.parametrize("key", RANGES)
def test_the_range_of_a_number(key):
    low, high = RANGES[key]
    for end in (low, high):
        assert first_result(session_with(WITH_EVERY_RANGE | {key: end})).identifiable
    below = low / 2 if low > 0 else 2 * low - 1
    for beyond in (below, 1.01 * high, math.inf, math.nan):
        fault = refusal(session_with, WITH_EVERY_RANGE | {key: beyond})
        assert fault.key == key.replace(".0", "[1]")


def rivals(count):
    return {"rivals": [{"name": f"rival {number}"} for number in range(count)]}


def rival_of_length(characters):
    pieces = [1_000] * (characters // 1_000) + [characters % 1_000]
    formulas = {f"x{number}": "t".ljust(size) for number, size in enumerate(pieces) if size}
    return {"rivals": [{"name": "long", "definitions": formulas}]}


def designs_that_differ(formulas):
    """A group for each formula, and a hundred groups in a design."""
    group = {"doses": [dose(10, "oral")], "times": [1, 2, 8]}
    groups = [group | {"differs": {"CL": formula}} for formula in formulas]
    firsts = range(0, len(groups), 100)
    return {"designs": [{"name": str(at), "groups": groups[at : at + 100]} for at in firsts]}


def differences(count):
    return designs_that_differ([f"CL + {number}" for number in range(count)])


def differences_of_length(characters):
    long_ones = [f"CL + {number}".ljust(1_000) for number in range(19)]
    return designs_that_differ([*long_ones, "CL".ljust(characters - 19_000)])


def questions(count):
    names = [f"x{number}" for number in range(min(count, 40))]
    detect = dict.fromkeys([*names, "CL"][:count], 2)
    return {"derived": dict.fromkeys(names, "CL/V1"), "goal.detect": detect}


@pytest.mark.parametrize(
    ("key", "limit", "of_size"),
    [
        ("rivals", 6, rivals),
        ("rivals[1]", 20_000, rival_of_length),
        ("rivals[1].name", 200, lambda size: {"rivals": [{"name": "x" * size}]}),
        ("designs[1].groups[1].name", 200, lambda size: {f"{GROUP}.name": "x" * size}),
        ("designs[6].groups[1].differs.CL", 500, differences),
        ("designs[1].groups[20].differs.CL", 20_000, differences_of_length),
        ("goal.detect", 40, questions),
        ("search.durations", 200, lambda size: {"search.durations": [1] * size}),
        (
            "search.working_days",
            7,
            lambda size: {"search": {"first_dose_on": "Mon", "working_days": ["Mon"] * size}},
        ),
        ("search.first_dose_on", 2999, lambda year: {"search.first_dose_on": f"{year}-01-01"}),
    ],
)
def test_a_size(key, limit, of_size):
    assert first_result(session_with(UNITS | of_size(limit))).identifiable
    assert refusal(session_with, UNITS | of_size(limit + 1)).key == key


def test_groups_that_differ_alike_count_once():
    session = session_with(designs_that_differ(["CL/2".ljust(50)] * 600))
    assert len(session.designs) == 6


def test_the_animals_that_a_search_shares_out():
    def search(animals):
        return session_with({"search": {"vary": "animals", "animals": animals}})

    assert poped_tui.optimize(search(2_000)).design.cost.animals == 2_000
    assert refusal(poped_tui.optimize, search(2_001)).key == "search.animals"


def test_a_simulated_study_of_animals_that_differ():
    session = session_with(VARYING | {f"{GROUP}.animals": 8_334})
    fault = refusal(poped_tui.simulate, session, runs=2)
    assert fault.key == "designs"
    assert "50,004 values is over the limit of 50,000" in fault.message


def test_a_design_too_large_to_simulate_is_refused_before_any_is_worked_on(monkeypatch):
    data = poped_tui.to_dict(session_with(VARYING))
    (small,) = data["designs"]
    large = {"name": "large", "groups": [small["groups"][0] | {"animals": 8_334}]}
    session = poped_tui.from_dict(data | {"designs": [small, large]})
    monkeypatch.delattr("poped_tui.tasks.simulation.evaluate_session")
    assert "over the limit" in refusal(poped_tui.simulate, session).message


def test_rivals_count_towards_the_size_of_a_search():
    large = {
        "parameters.CL": {"value": 1, "uncertainty_pct": 10},
        "search.times": {"from": 0, "to": 9, "step": 1e-4},
    }
    fault = refusal(poped_tui.optimize, session_with(large | rivals(6)))
    assert fault.key == "search.times"
    assert "rivals" in fault.remedy


@pytest.mark.parametrize("grams", [0.0009, 10_000_001, math.inf, math.nan])
def test_the_weight_to_scale_from(grams, capsys):
    session = poped_tui.load("rat-iv-oral")
    fault = refusal(poped_tui.guess, session, {"CL": 1}, from_weight_g=grams)
    assert fault.place == Argument("from_weight_g")
    with pytest.raises(SystemExit, match="2"):
        main(["guess", "rat-iv-oral", "CL=1", "--from-weight", str(grams)])
    assert "--from-weight" in capsys.readouterr().err


@pytest.mark.parametrize("power", [5, 100, math.nan])
def test_the_power_to_reach(power):
    session = session_with({"goal.detect.CL": 2})
    assert refusal(poped_tui.fewest, session, power=power).place == Argument("power")
