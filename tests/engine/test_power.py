"""Power, and the fewest animals that reach it."""

import json
import math

import numpy as np
import pytest
from scipy import stats

import poped_tui
from engine.precision.power import power_of_t_test
from poped_tui.cli.main import main
from poped_tui.display.fewest import fewest_document
from poped_tui.display.power import power_sentences
from sessions.notices import NoticeKind
from tests.support import BOLUS, CASES, dose, first_result, kinds_of, session_with

OMEGA_03 = 100 * math.sqrt(math.expm1(0.3**2))


def comparison(sizes=(8, 8), changes=None, times=(0.5, 2, 6, 12)):
    """With next to no error, each animal's clearance is as good as known."""
    groups = [{"animals": size, "doses": [dose(10)], "times": list(times)} for size in sizes]
    groups[-1]["differs"] = {"CL": "CL*ratio"}
    own = {
        "parameters.CL": {"value": 1, "variability_pct": OMEGA_03},
        "parameters.ratio": 0.6,
        "measure.pk": {"error_pct": 0.01},
        "goal.detect": {"ratio": 1},
        "designs.0.groups": groups,
    }
    return session_with(BOLUS | own | (changes or {}))


def two_sample_power(difference, first, second, alpha=0.05):
    freedom = first + second - 2
    shift = difference / math.sqrt(1 / first + 1 / second)
    critical = stats.t.ppf(1 - alpha / 2, freedom)
    return 100 * (stats.nct.sf(critical, freedom, shift) + stats.nct.sf(critical, freedom, -shift))


@pytest.mark.parametrize(("sizes", "alpha"), [((8, 8), 0.05), ((3, 3), 0.05), ((4, 9), 0.01)])
def test_with_rich_sampling_it_is_that_of_a_two_sample_t_test(sizes, alpha):
    power = first_result(comparison(sizes, {"goal.alpha": alpha})).power["ratio"]
    assert power == pytest.approx(two_sample_power(math.log(0.6) / 0.3, *sizes, alpha), abs=0.01)


def test_the_textbook_figure_in_words():
    session = comparison()
    result = first_result(session)
    assert round(result.power["ratio"], 1) == 88.6
    assert power_sentences(session, result) == ["88 % chance of showing that clearance differs."]
    assert NoticeKind.POWER_WITHOUT_VARIABILITY not in kinds_of(result)


def test_it_matches_simulated_t_tests():
    chance = np.random.default_rng(1)
    wild, knockout = chance.normal(0, 0.3, (2, 40_000, 4))
    found = stats.ttest_ind(wild, knockout + math.log(0.6), axis=1).pvalue < 0.05
    assert first_result(comparison((4, 4))).power["ratio"] == pytest.approx(
        100 * found.mean(), abs=0.8
    )


def test_it_rises_from_alpha_to_one_without_a_gap():
    for animals in (2, 5, 40, 2000):
        powers = [
            power_of_t_test(shift, animals, 0.05) for shift in [0, *np.geomspace(1e-3, 1e9, 99)]
        ]
        assert powers[0] == pytest.approx(0.05)
        assert powers[-1] == pytest.approx(1)
        assert (np.diff(powers) > -1e-9).all()


def test_a_null_of_another_sign_is_tested_on_the_plain_scale():
    result = first_result(comparison((2, 2), {"goal.detect": {"CL": 0}}))
    shift = 100 / result.cv["CL"]
    assert result.power["CL"] == pytest.approx(two_sample_power(shift, 2, 2), abs=0.01)


def test_animals_already_studied_count():
    data = poped_tui.to_dict(comparison((3, 3)))
    data["designs"].append(data["designs"][0] | {"name": "pilot", "done": True})
    power = first_result(poped_tui.from_dict(data)).power
    assert power == pytest.approx(first_result(comparison((6, 6))).power)
    assert poped_tui.fewest(poped_tui.from_dict(data), power=88).animals_in_all == 10


def test_variability_in_another_parameter_is_no_cover():
    elsewhere = {"parameters.CL": 1, "parameters.V1": {"value": 4, "variability_pct": 30}}
    (warning,) = first_result(comparison(changes=elsewhere)).warnings
    assert warning.kind == NoticeKind.POWER_WITHOUT_VARIABILITY
    assert "no variability in CL" in warning


def test_a_guess_of_no_difference_is_pointed_out():
    session = comparison(changes={"parameters.ratio": 1})
    assert first_result(session).power["ratio"] == pytest.approx(5)
    assert NoticeKind.NOTHING_TO_DETECT in kinds_of(first_result(session))
    with pytest.raises(poped_tui.InputError, match=r"goal\.detect\.ratio"):
        poped_tui.fewest(session, power=80)


def test_the_knockout_needs_fourteen(capsys):
    arguments = ["fewest", str(CASES / "groups-knockout.toml"), "--power", "80"]
    assert main([*arguments, "--json", "--save", "fewest.toml"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["animals_in_all"] == 14
    assert [group["animals"] for group in found["design"]["groups"]] == [7, 7]
    curve = {point["animals"]: point["power"] for point in found["power_by_animals"]}
    assert curve[13] < 80 <= curve[14] < curve[28]
    assert poped_tui.evaluate(poped_tui.load("fewest.toml")).designs[-1].power["ratio"] == curve[14]
    assert main(arguments) == 0
    assert "7 in wild type and 7 in knockout. That is 2 fewer" in capsys.readouterr().out


@pytest.mark.parametrize("target", [50, 80, 95])
def test_the_fewest_is_truly_the_fewest_where_an_even_split_is_not_best(target):
    """Two questions at once, and the second group's few samples tell less."""
    noisy = {
        "measure.pk": {"error_pct": 45},
        "designs.0.groups.1.times": [4],
        "goal.detect": {"ratio": 1, "CL": 2},
    }

    def least_power(sizes):
        return min(first_result(comparison(sizes, noisy)).power.values())

    size = poped_tui.fewest(comparison(changes=noisy), power=target)
    first, second = (group.animals for group in size.design.design.groups)
    assert second > first
    assert least_power((first, second)) >= target
    one_fewer = first + second - 1
    assert all(least_power((own, one_fewer - own)) < target for own in range(1, one_fewer))


def test_terminal_groups_gain_whole_time_points():
    terminal = {f"designs.0.groups.{group}.sampling": "terminal" for group in (0, 1)}
    session = comparison((3, 3), terminal | {"measure.pk": {"error_pct": 15}})
    size = poped_tui.fewest(session, power=80)
    assert size.design.power["ratio"] >= 80
    for group in size.design.design.groups:
        assert group.animals == 3
        assert set(group.times) <= {0.5, 2, 6, 12}


@pytest.mark.parametrize(
    ("limit", "most"), [({"search.animals": 10}, 10), ({"search.max_compound": 95}, 9)]
)
def test_a_limit_puts_the_target_out_of_reach(limit, most, capsys):
    session = comparison((3, 3), limit)
    size = poped_tui.fewest(session, power=90)
    assert (size.design, size.animals_in_all) == (None, None)
    assert size.closest.cost.animals == most == max(size.power_by_animals)
    poped_tui.save(session, "limited.toml")
    assert main(["fewest", "limited.toml", "--power", "90"]) == 0
    assert f"out of reach with the {most} animals" in capsys.readouterr().out


def test_no_group_goes_under_its_least():
    large_effect = {"parameters.ratio": 0.05, "search.least_animals": 4}
    assert poped_tui.fewest(comparison(changes=large_effect), power=80).animals_in_all == 8


@pytest.mark.parametrize(
    ("changes", "power", "place"),
    [({"goal.detect": None}, 80, "goal.detect"), ({}, 100, "power"), ({}, 0.8, "power")],
)
def test_a_question_that_cannot_be_asked(changes, power, place):
    with pytest.raises(poped_tui.InputError) as refusal:
        poped_tui.fewest(comparison(changes=changes), power=power)
    assert refusal.value.faults[0].key == place


def test_a_target_cv_comes_with_the_best_spread():
    changes = {
        "measure.pk": {"error_pct": 30},
        "goal.focus": ["CL", "V1"],
        "search.times": [0.5, 2, 6, 12],
    }
    fewest = poped_tui.fewest(comparison((3, 3), changes), 12)
    sizes = [group.animals for group in fewest.best_spread.design.groups]
    assert sum(sizes) < fewest.animals_in_all
    words = " ".join(part for part in fewest_document(fewest) if isinstance(part, str))
    assert f"With smaller groups, {sum(sizes)} will do" in words
    assert "with 6 animals the largest CV stays above 19 %" in words

    def largest_cv(split):
        cv = first_result(comparison(split, changes)).cv
        return max(cv["CL"], cv["V1"])

    assert largest_cv(sizes) <= 12
    one_fewer = sum(sizes) - 1
    assert all(largest_cv((own, one_fewer - own)) > 12 for own in range(1, one_fewer))
    assert fewest.cv_floor == pytest.approx(largest_cv((3, 3)))


def test_a_start_that_is_not_safe_is_flagged_rather_than_refused():
    size = poped_tui.fewest(comparison(changes={"search.max_concentration": 1}), power=80)
    assert NoticeKind.LIMIT_BROKEN in kinds_of(size.design)
