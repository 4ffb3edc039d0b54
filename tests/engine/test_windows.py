"""Sampling windows, and the bench sheet that holds them."""

import itertools
import math

import numpy as np
import pytest

import poped_tui
from engine.runtime.monitor import Monitor
from poped_tui.tasks.bench import bench_sheet
from tests.support import UNITS, case, dose, example, first_result, session_with


def sheet_of(session):
    return bench_sheet(session, first_result(session), Monitor())


def windows_of(sheet):
    return {step.time: step.window for step in sheet.groups[0] if step.window}


@pytest.mark.parametrize(
    ("name", "changes"),
    [("renal", {}), ("receptor", {}), ("renal", {"parameters.CL.variability_pct": 40})],
)
def test_windows_keep_95_percent_with_all_times_moving(name, changes, monkeypatch):
    monkeypatch.setattr("engine.search.windows.WIDEST_SHARE", 0.5)  # so that efficiency binds
    optimum = poped_tui.optimize(example(name, changes))
    (steps,) = bench_sheet(optimum.session, optimum.design, Monitor()).groups
    earliest, latest = np.array([step.window for step in steps if step.window]).T
    corners = list(itertools.product((0, 1), repeat=len(earliest)))
    inside = np.random.default_rng(0).random((20, len(earliest)))
    data = poped_tui.to_dict(optimum.session)
    scores = []
    for shares in [*corners, *inside]:
        times = (earliest + np.array(shares) * (latest - earliest)).tolist()
        evaluation = poped_tui.evaluate(session_with({"designs.2.groups.0.times": times}, data))
        scores.append(evaluation.designs[2].score)
    assert 0.95 <= math.exp((min(scores) - optimum.design.score) / len(evaluation.focus)) < 0.965


def test_a_window_ends_at_a_dose_but_not_at_the_edge_of_a_working_day():
    changes = {
        "designs.0.groups.0.doses": [dose(10, "oral", every=8, count=2)],
        "designs.0.groups.0.times": [1, 4, 8, 9, 24],
        "search": {"first_dose_at": "08:00", "working_hours": ["08:00", "17:00"]},
    }
    sheet = sheet_of(session_with(UNITS | changes))
    windows = windows_of(sheet)
    assert windows[8][1] == 8
    assert windows[9][1] > 9
    assert windows[24][0] < 24
    assert windows[8][0] < 8 < windows[9][0]
    order = [(step.time, bool(step.dose)) for step in sheet.groups[0]]
    assert order[3:5] == [(8, False), (8, True)]
    assert sheet.calendar.time_of_day(0.5) == "08:30"
    assert sheet.calendar.day_and_time(24) == "day 2 08:00"


def test_windows_stay_out_of_blocked_periods():
    windows = windows_of(sheet_of(session_with({"search.blocked": [[4, 7.9]]})))
    assert windows[4][1] == 4
    assert 7.9 <= windows[8][0] < 8


def test_limits_on_the_planned_times_shut_no_window():
    free = windows_of(sheet_of(session_with()))
    limited = windows_of(sheet_of(session_with({"search.keep": [8], "search.min_gap": 0.5})))
    assert limited == free


def test_windows_are_even_and_at_most_a_tenth_of_the_time_since_the_dose():
    for time, (earliest, latest) in windows_of(sheet_of(session_with())).items():
        assert time - earliest == pytest.approx(latest - time)
        assert time < latest <= 1.1 * time + 1e-9


def test_repeated_times_have_windows_too():
    changes = {
        "designs.0.groups.0.sampling": "terminal",
        "designs.0.groups.0.times": [0.5, 0.5, 2, 4, 24, 24],
    }
    (steps,) = sheet_of(session_with(changes)).groups
    windows = [step.window for step in steps if step.window]
    assert len(windows) == 6
    assert all(latest > 1.01 * earliest for earliest, latest in windows)


def test_the_sheet_doses_only_the_animals_that_are_left():
    changes = {"designs.0.groups.0.doses.1": dose(40, "oral", 8, every=16, count=3)}
    (steps,) = sheet_of(case("silent-terminal-compound", changes)).groups
    assert [(step.time, step.animals) for step in steps if step.dose] == [(0, 10), (8, 4)]
