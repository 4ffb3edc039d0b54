"""Every kind of study is a sound start, in every species that it is offered for."""

import pytest

import poped_tui
from poped_tui.tasks.bench_calendar import calendar_of
from poped_tui.tasks.timetable import overtime_of
from sessions.edits import analytes, doses
from sessions.edits.edit import setting
from sessions.edits.editing import edited
from sessions.edits.new_study import new_session
from sessions.edits.study_kinds import STUDY_KINDS, study_of_kind
from sessions.edits.units import convert
from sessions.faults import Key
from sessions.notices import NoticeKind
from sessions.schema.tables import DoseAt, GroupAt
from sessions.translate.designs import arms_of
from sessions.units.labels import measurement_unit
from tests.support import first_result, kinds_of

OFFERED = [(name, species) for name, kind in STUDY_KINDS.items() for species in kind.species]


def usual(name):
    return study_of_kind(name, STUDY_KINDS[name].species[0])


def assert_sound(result):
    assert max(result.cv.values()) < 50
    assert set(kinds_of(result)) <= {NoticeKind.BELOW_LOQ}


@pytest.mark.parametrize(("name", "species"), OFFERED)
def test_the_start_is_precise_and_within_its_own_limits(name, species):
    session = study_of_kind(name, species)
    assert_sound(first_result(session))
    assert overtime_of(session, session.designs[0]) is None


@pytest.mark.parametrize("name", STUDY_KINDS)
def test_it_optimises_and_simulates(name):
    session = usual(name)
    best = poped_tui.optimize(session)
    assert_sound(best.design)
    assert not best.search_warnings
    assert not best.design.below_loq
    for group in best.design.design.groups:
        if group.doses[0].route == "sc":  # nobody bleeds for an antibody within the hour
            assert min(group.times) > 1 / 24
    assert best.design.score >= first_result(session).score
    vehicles = [group.is_vehicle for group in session.designs[0].groups]
    assert [group.is_vehicle for group in best.design.design.groups] == vehicles
    (simulated,) = poped_tui.simulate(session, runs=3).designs
    assert simulated.failed_fits == 0


@pytest.mark.parametrize("name", STUDY_KINDS)
def test_no_dose_falls_on_a_day_off(name):
    session = usual(name)
    arms = arms_of(session, session.designs[0])
    if calendar := calendar_of(session, arms):
        times = [time for arm in arms for dose in arm.doses for time in dose.times]
        assert not any(calendar.is_day_off(calendar.day(time)) for time in times)


def test_a_mouse_that_is_bled_often_gives_microsamples():
    rat = study_of_kind("iv-oral", "rat")
    mouse = study_of_kind("iv-oral", "mouse")
    assert (rat.animal.sample_ul, rat.measure["pk"].loq) == (150, 1)
    assert (mouse.animal.sample_ul, mouse.measure["pk"].loq) == (15, 2)


def test_the_brain_is_in_the_unit_of_plasma_so_their_ratio_has_none():
    session = edited(usual("plasma-brain"), convert("concentration", "ug/mL"))
    assert measurement_unit(session, "brain") == "µg/mL"
    assert session.measure["brain"].loq == 0.002
    assert session.parameters["Kp"].value == 0.5


def test_the_limit_on_trapezoids_goes_when_a_new_study_gets_repeated_doses():
    repeat = doses.repeat(DoseAt(GroupAt(0, 0), 0), count=5, every=24)
    daily = edited(new_session(), repeat, own=())
    assert edited(new_session(), repeat).search.nca_within_pct == 10
    assert new_session().search.nca_within_pct == 10
    assert daily.search.nca_within_pct is None
    assert edited(daily, setting(Key("search", "nca_within_pct"), 10)).search.nca_within_pct == 10


def test_each_kind_has_a_key_of_its_own():
    assert len({kind.key for kind in STUDY_KINDS.values()} - {"b"}) == len(STUDY_KINDS)


def test_a_second_metabolite_gets_names_of_its_own():
    session = edited(usual("metabolite"), analytes.add_metabolite())
    assert session.states["Cmet2"].rate == "kform2*C - kmet2*Cmet2"
    assert session.parameters["kform"].variability_pct == 30


def test_an_analyte_is_sampled_when_the_concentration_is():
    vehicle = edited(usual("terminal-pkpd"), analytes.add_tissue()).designs[0].groups[0]
    assert vehicle.times["tissue"] == ()
