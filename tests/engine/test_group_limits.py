"""The limits on animals, between groups, on days and on trapezoids, all at once."""

import itertools
from datetime import date, datetime, timedelta

import numpy as np
import pytest

import poped_tui
from sessions.notices import NoticeKind
from tests.engine.test_limits import LINEAR_EFFECT, MOUSE
from tests.support import UNITS, dose, first_result, kinds_of, session_with

DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
SLOW = {"parameters": {"ka": 0.3, "CL": 0.15, "V1": 4}}


def random_study(seed):
    chance = np.random.default_rng(seed)
    vary = ["times", *(what for what in ("doses", "animals", "durations") if chance.random() < 0.5)]
    search = {
        "vary": vary,
        "times": [0.5, 1, 2, 3, 4, 6, 8, *range(12, 170, 6)],
        "samples": int(chance.integers(3, 6)),
        "doses": [2, 10, 40],
        "durations": [0.5, 4],
        "between_groups": ["free", "same", "different"][seed % 3],
        "first_dose_on": f"2027-03-{chance.integers(8, 11):02}",
        "first_dose_at": "10:00",
    }
    optional = {
        "working_days": DAYS[:5],
        "animals": int(chance.integers(20, 30)),
        "least_animals": 2,
        "min_gap": 1.5,
        "keep": [24],
        "max_compound": float(chance.uniform(250, 500)),
        "nca_within_pct": 25,
        "algorithm": "weighted-random" if vary == ["times"] and seed < 12 else "auto",
    }
    search |= {key: value for key, value in optional.items() if chance.random() < 0.6}
    times = {"pk": [1, 2], "pd": [1, 2]} if seed % 4 == 1 else [1, 2, 3, 4, 6]
    sampling = str(chance.choice(["serial", "terminal"]))
    groups = [
        {"animals": 4, "doses": [dose(10, duration=1)], "times": times},
        {"animals": 2, "sampling": sampling, "doses": [dose(10, "oral")], "times": times},
        {"animals": 3, "doses": [dose(0, "oral")], "keep_doses": True, "times": times},
    ]
    changes = UNITS | SLOW | LINEAR_EFFECT | {"search": search, "designs.0.groups": groups}
    if seed % 5 == 0:
        changes["animal"] = MOUSE
    if seed % 2:
        changes["parameters.CL"] = {"value": 0.15, "variability_pct": 30}
    return session_with(changes)


def lists_of(group):
    return group.times if isinstance(group.times, dict) else {"pk": group.times, "pd": group.times}


@pytest.mark.parametrize("seed", range(48))
def test_no_returned_design_breaks_a_limit(seed):
    session = random_study(seed)
    search = session.search
    result = poped_tui.optimize(session).design
    groups = result.design.groups
    times = [set(itertools.chain(*lists_of(group).values())) for group in groups]
    if search.between_groups == "same":
        assert all(lists_of(group) == lists_of(groups[0]) for group in groups)
    if search.between_groups == "different":
        assert all(
            one & other <= set(search.keep) for one, other in itertools.combinations(times, 2)
        )
    if search.working_days:
        start = datetime.fromisoformat(f"{search.first_dose_on} 10:00")
        assert all((start + timedelta(hours=time)).weekday() < 5 for time in set.union(*times))
    if "animals" in search.vary:
        assert result.cost.animals <= (search.animals or first_result(session).cost.animals)
        assert all(own.animals >= search.least_animals for own in groups)
    assert groups[0].doses[0].duration in ([0.5, 4] if "durations" in search.vary else [1])
    assert groups[2].doses[0].amount == 0
    assert result.cost.compound <= (search.max_compound or np.inf)
    if NoticeKind.TRAPEZOIDS_OUT_OF_REACH not in kinds_of(result):
        assert NoticeKind.LIMIT_BROKEN not in kinds_of(result)
        for pool in result.nca if search.nca_within_pct else ():
            assert max(abs(pool.auc_bias_pct), abs(pool.cmax_bias_pct)) <= 25.005
            assert pool.extrapolated_pct <= 20


def two_groups(first, second, search):
    groups = [{"animals": 3, "doses": [dose(10, "oral")], "times": own} for own in (first, second)]
    return session_with(UNITS | {"designs.0.groups": groups, "search": search})


@pytest.mark.parametrize(
    ("search", "words"),
    [
        ({"between_groups": "same"}, "Group 2 is not sampled with the others, at 2 3 h"),
        (
            {"between_groups": "different", "keep": [1]},
            "Group 2 is sampled together with another, at 16 h",
        ),
        ({"animals": 5}, "uses 6 animals, but 5 are allowed"),
        ({"first_dose_on": "Fri", "working_days": DAYS[:5]}, "on a day off, at 16 h"),
    ],
)
def test_a_typed_design_is_flagged(search, words):
    warnings = first_result(two_groups([1, 2, 16], [1, 3, 16], search)).warnings
    assert any(words in warning for warning in warnings), warnings


@pytest.mark.parametrize(
    ("search", "key", "words"),
    [
        ({"between_groups": "same"}, "search.between_groups", "search.samples"),
        (
            {"between_groups": "different", "times": [1, 2, 3, 4]},
            "search.between_groups",
            "too few",
        ),
        ({"animals": 5}, "search.animals", "2 groups x 3 = 6 animals"),
        ({"vary": "animals", "least_animals": 4}, "search.animals", "2 groups x 4 = 8 animals"),
        ({"vary": "animals", "animals": 10**6}, "search.animals", "at most 2,000"),
        ({"vary": "durations", "durations": [1]}, "search.vary", "no dose"),
        ({"working_days": ["Mon"]}, "search.working_days", "search.first_dose_on"),
        ({"first_dose_on": "2027-02-30"}, "search.first_dose_on", "not a weekday or a date"),
        ({"first_dose_on": "Mon", "working_days": ["Mon", "Tux"]}, "search.working_days[2]", "Mon"),
        ({"first_dose_on": "Sat", "working_days": "Wed"}, "search.samples", "search.working_days"),
    ],
)
def test_what_cannot_be_done_is_named(search, key, words):
    with pytest.raises(poped_tui.InputError) as refusal:
        poped_tui.optimize(two_groups([1, 2, 8], [1, 3], search))
    (fault,) = refusal.value.faults
    assert fault.key == key
    assert words in fault.message


def test_a_date_may_be_written_without_quotes():
    session = two_groups([1], [2], {"first_dose_on": date(2027, 3, 9), "working_days": "tuesday"})
    assert (session.search.first_dose_on, session.search.working_days) == ("2027-03-09", ("Tue",))


def test_tied_terminal_groups_pay_for_a_late_time_together(monkeypatch):
    """Only animals that live past 6 h get the second dose, and there is compound for one time."""
    monkeypatch.setattr("engine.search.time_search._ENUMERATE_UP_TO", 1)
    doses = [dose(10, "oral"), dose(30, "oral", 6)]
    groups = [{"sampling": "terminal", "doses": doses, "times": [1, 2, 3, 4]} for _ in range(2)]
    search = {
        "between_groups": "same",
        "max_compound": 150,
        "times": [0.3, 1, 3, 5, 6.2, 7, 12, 20],
    }
    changes = {"designs.0.groups": groups, "search": search, "measure.pk": {"error_abs": 0.2}}
    result = poped_tui.optimize(session_with(changes)).design
    assert result.cost.compound == 140


def test_lists_that_share_a_measurement_are_tied():
    together = {"doses": [dose(10, "oral")], "times": [1, 2, 4]}
    apart = {"doses": [dose(10)], "times": {"pk": [1, 2, 4], "pd": [1, 3, 5]}}
    changes = {"designs.0.groups": [together, apart], "search.between_groups": "same"}
    first, second = poped_tui.optimize(session_with(LINEAR_EFFECT | changes)).design.design.groups
    assert second.times == {"pk": first.times, "pd": first.times}


def test_a_long_infusion_is_chosen_where_a_short_one_is_not_safe():
    search = {"vary": ["durations"], "durations": [0.1, 1, 8], "max_concentration": 1.5}
    changes = {"designs.0.groups.0.doses": [dose(10, duration=1)], "parameters.ka": None}
    (group,) = poped_tui.optimize(session_with(changes | {"search": search})).design.design.groups
    assert group.doses[0].duration == 8
