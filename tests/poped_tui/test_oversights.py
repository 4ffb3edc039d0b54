"""Plans that are legal, but that a colleague would query."""

import math

import pytest

import poped_tui
from poped_tui.tasks.remedies import RemedyKind
from sessions.edits.study_kinds import study_of_kind
from sessions.notices import NoticeKind
from tests.support import dose, first_result, session_with

GROUP = "designs.0.groups.0"


def said(session, kind):
    return [warning for warning in first_result(session).warnings if warning.kind is kind]


def template(name, changes):
    return session_with(changes, poped_tui.to_dict(study_of_kind(name, "mouse")))


@pytest.mark.parametrize(
    ("name", "amount", "count"), [("Vehicle", 10, 1), ("vehicle", 0, 0), ("vehicle + drug", 10, 0)]
)
def test_a_vehicle_that_gets_the_compound(name, amount, count):
    groups = [
        {"name": name, "doses": [dose(amount, "oral")], "times": [1, 4]},
        {"doses": [dose(10, "oral")], "times": [0.5, 2, 8]},
    ]
    session = session_with({"designs.0.groups": groups})
    assert len(said(session, NoticeKind.DOSED_DESPITE_ITS_NAME)) == count


def twice_daily(count, sampling="serial"):
    doses = [dose(10, "oral") | {"count": count, "every": 12}]
    changes = {"doses": doses, "times": [0.5, 2, 8, 24], "sampling": sampling}
    return session_with({GROUP: changes, "units.time": "h"})


def test_doses_after_the_last_sample():
    (warning,) = said(twice_daily(5), NoticeKind.DOSED_PAST_THE_END)
    assert "goes on to 48 h, but nothing is measured after 24 h" in warning
    assert not said(twice_daily(3), NoticeKind.DOSED_PAST_THE_END)
    assert not said(twice_daily(5, "terminal"), NoticeKind.DOSED_PAST_THE_END)


def test_a_tumour_past_a_usual_humane_endpoint():
    assert not said(template("tumour", {}), NoticeKind.LARGE_TUMOUR)
    longer = template("tumour", {f"{GROUP}.times": [0, 7, 14, 21, 28, 35]})
    (warning,) = said(longer, NoticeKind.LARGE_TUMOUR)
    # Exponential growth until its slope is that of the linear phase.
    turning_volume = 70 / 0.15
    turning_day = math.log(turning_volume / 150) / 0.15
    volume = round(turning_volume + 70 * (28 - turning_day), -2)
    assert f"group vehicle is {volume:.0f} mm3 at 28 d" in warning


def test_a_turnover_that_moves_the_baseline_off_its_control():
    slower = {"parameters.kout.value": 0.3}
    kind = NoticeKind.BASELINE_NOT_CONTROL
    (warning,) = said(template("terminal-pkpd", slower), kind)
    assert "is 167 % of control: for 100, make kin 30." in warning
    assert not said(template("terminal-pkpd", slower | {"parameters.kin.value": 30}), kind)
    assert not said(template("terminal-pkpd", slower | {"units.effect": "pg/mg"}), kind)


def test_more_terminal_samples_are_offered_as_more_animals():
    changes = {f"{GROUP}.sampling": "terminal", f"{GROUP}.animals": 3, "search.samples": 2}
    remedies = poped_tui.optimize(session_with(changes)).remedies
    (remedy,) = [own for own in remedies if own.kind is RemedyKind.MORE_SAMPLES]
    assert "4 samples in place of 2, and so 12 animals in place of 6," in remedy.sentence
