"""The search's settings, and other groups, after a change of the plan."""

import pytest

from sessions.edits import designs, search
from sessions.edits.editing import SEARCH_KEYS, edited
from sessions.edits.predose import add_predose, groups_without_predose
from sessions.edits.study_kinds import study_of_kind
from sessions.schema.tables import DoseAt, GroupAt
from sessions.translate.designs import arms_of
from sessions.translate.limits import limits_of

SECOND = GroupAt(0, 1)


def with_dose(session, amount):
    return edited(session, designs.set_dose_amount(DoseAt(SECOND, 0), amount))


def test_a_typed_range_gains_a_planned_dose():
    session = edited(study_of_kind("tumour", "mouse"), search.set_dose_range(1, 100, 3, "log"))
    assert with_dose(session, 100).search.doses == session.search.doses
    assert with_dose(session, 15).search.doses == (1, 10, 15, 100)


def test_doses_that_the_app_offered_follow_in_a_saved_study_too():
    session = edited(study_of_kind("iv-oral", "rat"), search.set_vary(["doses"]))
    assert with_dose(session, 2).search.doses == (0.1, 0.3, 1, 2)


@pytest.mark.parametrize("own", [(), SEARCH_KEYS])
def test_only_settings_that_were_not_typed_give_way(own):
    session = study_of_kind("tumour", "mouse")
    session = edited(session, search.set_candidate_times([0, 7, 21]))
    edits = designs.set_animals(SECOND, 4), designs.set_times(SECOND, [5, 7, 21])
    after = edited(session, *edits, own=own).search
    if own:
        assert after == session.search
    else:
        assert (after.least_animals, after.keep, after.times) == (4, (), (0, 5, 7, 21))


@pytest.mark.parametrize("source", [0, 1])
def test_a_vehicle_given_the_others_times_is_still_not_assayed(source):
    at = GroupAt(0, source)
    times = designs.set_times(at, [2, 24], None if source else "pd")
    session = edited(study_of_kind("terminal-pkpd", "mouse"), times, designs.match_times(at))
    vehicle, *dosed = session.designs[0].groups
    assert vehicle.times == {"pk": (), "pd": (2, 24)}
    assert {group.times for group in dosed} == {(2, 24)}


def test_a_predose_sample_is_neither_unlisted_nor_a_shared_turn():
    session = edited(study_of_kind("composite", "mouse"), search.set_min_gap(None))
    session = edited(session, add_predose(groups_without_predose(session, 0)))
    assert [group.times[0] for group in session.designs[0].groups] == [0, 0, 0]
    arms = arms_of(session, session.designs[0])
    for limit in limits_of(session, arms):
        if type(limit).__name__ in ("ListedTimes", "DifferentTimes"):
            assert not list(limit.breaches(arms, None))


@pytest.mark.parametrize("kind", ["terminal-pkpd", "tumour"])
def test_no_predose_sample_is_offered_where_no_animal_is_bled_twice(kind):
    assert not groups_without_predose(study_of_kind(kind, "mouse"), 0)
