"""What a lab's limits do to a search, and what is said of a design that breaks them."""

import itertools
import math

import numpy as np
import pytest

import poped_tui
from sessions.faults import Key
from sessions.notices import NoticeKind
from tests.engine.enumeration import visits_of
from tests.support import UNITS, case, dose, first_result, kinds_of, session_with

MOUSE = {"species": "mouse", "weight_g": 20, "sample_ul": 22}  # five bleeds are allowed
LINEAR_EFFECT = {
    "pd.model": "linear",
    "parameters.E0": 1,
    "parameters.slope": 2,
    "measure.pd.error_abs": 0.5,
}


def random_limits(seed):
    chance = np.random.default_rng(seed)
    search = {
        "times": {"from": 0.25, "to": 36, "step": 0.25},
        "samples": int(chance.integers(2, 6)),
        "first_dose_at": "08:00",
        "vary": ["times", "doses"],
        "doses": [2, 10, 40],
    }
    optional = {
        "min_gap": float(chance.choice([0.3, 1, 2.5])),
        "keep": [float(chance.choice([0.6, 4, 24]))],
        "blocked": [[float(chance.uniform(4, 6)), 9], [12, 24]],
        "working_hours": ["07:30", "18:00"],
        "repeats": bool(chance.integers(2)),
        "max_compound": float(chance.uniform(30, 200)),
        "max_concentration": float(chance.uniform(2, 8)),
        "algorithm": "weighted-random" if seed % 10 == 0 else "auto",
    }
    search |= {key: value for key, value in optional.items() if chance.random() < 0.6}
    times = {"pk": [1, 2], "pd": [1, 2]} if seed % 2 else [1, 2]
    sampling = str(chance.choice(["serial", "terminal"]))
    groups = [
        {"animals": 2, "doses": [dose(10)], "times": times},
        {"sampling": sampling, "doses": [dose(10, "oral")], "times": [1, 2]},
    ]
    changes = UNITS | LINEAR_EFFECT | {"search": search, "designs.0.groups": groups}
    if seed % 3 == 0:
        changes["animal"] = MOUSE
    if seed % 4 == 1:
        changes["parameters.CL"] = {"value": 1, "variability_pct": 30}
    return session_with(changes)


def assert_times_are_allowed(search, times, is_serial):
    assert len(times) == search.samples
    assert set(search.keep) <= set(times)
    assert not any(first < time < last for time in times for first, last in search.blocked)
    if search.working_hours:
        assert all(7.5 <= (8 + time) % 24 <= 18 for time in times)
    may_repeat = not is_serial if search.repeats is None else search.repeats
    if (is_serial and search.min_gap) or not may_repeat:
        assert len(set(times)) == len(times)


@pytest.mark.parametrize("seed", range(40))
def test_no_returned_design_breaks_a_limit(seed):
    session = random_limits(seed)
    search = session.search
    result = poped_tui.optimize(session).design
    compound = 0
    for group in result.design.groups:
        lists = group.times if isinstance(group.times, dict) else {"all": group.times}
        is_serial = group.sampling == "serial"
        for times in lists.values():
            assert_times_are_allowed(search, times, is_serial)
        visits = [time for time, _ in visits_of(lists)]
        if is_serial:
            assert all(b - a >= search.min_gap - 1e-9 for a, b in itertools.pairwise(visits))
        if is_serial and session.animal.sample_ul:
            assert len(visits) <= 5
        (given,) = group.doses
        share_at_peak = 1 if given.route == "iv" else (1 / 6) ** 0.2
        assert given.amount / 4 * share_at_peak <= (search.max_concentration or math.inf)
        compound += given.amount * group.animals * (1 if is_serial else search.samples)
    assert compound == pytest.approx(result.cost.compound)
    assert compound <= (search.max_compound or math.inf)
    assert NoticeKind.LIMIT_BROKEN not in kinds_of(result)


@pytest.mark.parametrize(
    ("search", "named"),
    [
        ({"min_gap": 5, "blocked": [[6, 11]]}, "samples min_gap blocked"),
        ({"keep": [5], "blocked": [[4, 6]]}, "keep blocked"),
        ({"keep": [1, 1.2], "min_gap": 0.5}, "keep min_gap"),
        ({"keep": [1, 2, 3], "samples": 2}, "keep samples"),
        ({"keep": [12], "first_dose_at": "9", "working_hours": ["8", "17"]}, "keep working_hours"),
        ({"times": [1, 2]}, "times repeats"),
        ({"times": [5], "blocked": [[0, 9]]}, "times blocked"),
        ({"blocked": [[0, 20]]}, "times blocked"),
        ({"vary": ["doses"], "doses": [20, 30], "max_concentration": 1}, "max_concentration doses"),
        ({"max_compound": 29}, "max_compound"),
    ],
)
def test_conflicts_name_their_limits(search, named):
    with pytest.raises(poped_tui.InputError) as caught:
        poped_tui.optimize(session_with(UNITS | {"search": search}))
    (fault,) = caught.value.faults
    for name in named.split():
        assert Key("search", name) in (fault.place, *fault.mentions)
        assert f"search.{name}" in str(caught.value)


def test_a_typed_design_is_flagged_for_each_limit_it_breaks():
    search = {
        "min_gap": 1,
        "keep": [24],
        "blocked": [[3, 5]],
        "first_dose_at": "08:00",
        "working_hours": ["08:00", "17:00"],
        "max_compound": 20,
        "max_concentration": 1,
        "times": [0.5, 1, 2, 4, 12],
    }
    animal = MOUSE | {"sample_ul": 30}
    result = first_result(session_with(UNITS | {"search": search, "animal": animal}))
    for words in (
        "0.5 1 h. Change the design, or search.min_gap",
        "24 h. Change the design, or search.keep",
        "4 h. Change the design, or search.blocked",
        "12 h. Change the design, or search.working_hours",
        "8 h. Change the design, or search.times",
        "30 mg",
        "1.75 mg/L",
        "15.4 %",
    ):
        assert sum(words in warning for warning in result.warnings) == 1, words
    assert result.cost.blood_pct == pytest.approx(100 * 6 * 0.03 / (0.02 * 58.5))


@pytest.mark.parametrize(("repeats", "flagged"), [(None, False), (True, False), (False, True)])
def test_a_typed_repeat_is_flagged_only_where_repeats_are_turned_off(repeats, flagged):
    changes = {"designs.0.groups.0.times": [1, 1, 4, 8], "search.repeats": repeats}
    assert (NoticeKind.LIMIT_BROKEN in kinds_of(first_result(session_with(changes)))) == flagged


def test_terminal_sampling_counts_the_animals_truly_used():
    group = {
        "animals": 2,
        "sampling": "terminal",
        "doses": [dose(10, "oral")],
        "times": {"pk": [1, 4, 4], "pd": [4, 8]},
    }
    cost = first_result(case("model-receptor", {"designs.0.groups": [group]})).cost
    assert (cost.animals, cost.compound, cost.duration) == (8, 80, 8)


def test_an_animal_that_is_gone_gets_no_dose_and_ends_the_study():
    doses = [dose(1, "oral", every=0.7, count=30)]
    group = {"animals": 2, "sampling": "terminal", "doses": doses, "times": [0, 0.5, 2.1, 2.2]}
    cost = first_result(session_with({"designs.0.groups": [group]})).cost
    assert cost.compound == 2 * (0 + 1 + 3 + 4)
    assert cost.duration == 2.2


def test_a_terminal_start_within_the_compound_limit_is_not_refused():
    session = case("silent-terminal-compound", {"search.max_compound": 260})
    optimum = poped_tui.optimize(session).design
    assert optimum.cost.compound <= 260
    assert optimum.score >= first_result(session).score


def test_separate_terminal_lists_share_animals_to_save_compound():
    times = {"pk": [1, 2, 4, 8, 12], "pd": [1, 4, 8]}
    group = {"sampling": "terminal", "doses": [dose(10, "oral")], "times": times}
    session = case("model-receptor", {"designs.0.groups": [group], "search.max_compound": 60})
    optimum = poped_tui.optimize(session)
    assert optimum.design.cost.compound <= 60
    assert optimum.design.score > first_result(session).score
    assert optimum.efficiency_at_least > 0.9


def test_samples_that_cannot_fit_the_blood_limit_are_taken_with_a_warning():
    result = poped_tui.optimize(case("silent-blood-limit", {"search.samples": 6})).design
    assert result.cost.blood_pct > 10
    assert NoticeKind.LIMIT_BROKEN in kinds_of(result)


def test_a_measurement_that_draws_no_blood_keeps_its_own_times():
    result = poped_tui.optimize(case("silent-blood-limit", {"measure.pd.blood": False})).design
    (group,) = result.design.groups
    assert len(visits_of(group.times)) > 5
    assert result.cost.blood_pct < 10


def test_three_lists_keep_the_blood_limit_and_claim_no_proof():
    times = {"pk": [0.5, 2, 4, 8], "pd": [2, 4, 24], "gut": [0.5, 24]}
    changes = {
        "measure.gut": {"observes": "depot", "error_abs": 0.1},
        "designs.0.groups.0.times": times,
    }
    session = case("silent-blood-limit", changes)
    optimum = poped_tui.optimize(session)
    (group,) = optimum.design.design.groups
    assert [len(own) for own in group.times.values()] == [4, 3, 2]
    assert optimum.design.cost.blood_pct <= 10
    assert optimum.design.score >= first_result(session).score
    assert optimum.efficiency_at_least is None
    assert NoticeKind.SHARING_NOT_EXHAUSTED in kinds_of(optimum.design)
