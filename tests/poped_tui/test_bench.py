"""The bench sheet, as someone who follows it would check it."""

import itertools
import random
from collections import Counter

import pytest

import poped_tui
from engine.runtime.monitor import Monitor
from poped_tui.display.bench import bench_document
from poped_tui.display.bench_words import leeway_text
from poped_tui.display.document import Caution, Heading, wrapped
from poped_tui.display.elapsed import elapsed_text
from poped_tui.display.table_layout import paginate, table_text
from poped_tui.display.tables import Table, rows_of
from poped_tui.display.tabs import schedule_tab
from poped_tui.formatting import filled
from poped_tui.reports.as_html import render_html
from poped_tui.tasks.bench import Step, plain_sheet
from poped_tui.tasks.courses import Task
from poped_tui.tasks.sharing import rota_of
from poped_tui.tasks.timetable import Overtime, overtime_of, timetable_of
from sessions.edits.study_kinds import study_of_kind
from tests.support import UNITS, dose, example, first_result, session_with

GROUP = "designs.0.groups.0"
PD = {"pd.model": "linear", "parameters.E0": 1, "parameters.slope": 2, "measure.pd.error_pct": 10}


def document_of(session):
    return bench_document(session, first_result(session), Monitor())


def days_of(document):
    """The rows of each day, by its heading."""
    days = {}
    for heading, table in itertools.pairwise(document):
        if isinstance(heading, Heading) and heading.text.startswith(("Day", "Actions")):
            columns = [table.labels, *table.columns]
            ids = [column.id for column in columns]
            days[heading.text] = [dict(zip(ids, row, strict=True)) for row in rows_of(columns)]
    return days


def cautions_of(document):
    return " ".join(part.text for part in document if isinstance(part, Caution))


def prose_of(document):
    return " ".join(part for part in document if isinstance(part, str))


def actions_of(session):
    sheet = plain_sheet(session, session.designs[0])
    return timetable_of(sheet, session.search.stagger_min).actions


def rota_for(session):
    sheet = plain_sheet(session, session.designs[0])
    return rota_of(timetable_of(sheet, session.search.stagger_min).handlings, sheet.calendar)


def minutes(clock):
    hours, rest = clock.split(":")
    return 60 * int(hours) + int(rest)


def test_the_rats_are_never_due_together_and_keep_their_own_times():
    document = document_of(example("rat-iv-oral"))
    days = days_of(document)
    assert list(days) == ["Day 1", "Day 2"]
    rows = days["Day 1"]
    clocks = [minutes(row["clock"]) for row in rows]
    assert min(later - earlier for earlier, later in itertools.pairwise(clocks)) >= 2
    for animal in ("A1", "A2", "A3", "B1", "B2", "B3"):
        dosed, *bled = (minutes(row["clock"]) for row in rows if row["animal"] == animal)
        assert [clock - dosed for clock in bled] == [5, 15, 30, 60, 120, 240, 480]
    assert not cautions_of(document)
    assert "Animals start at least 2 min apart, over 40 min" in prose_of(document)
    assert "One person can do it all" in prose_of(document)


def test_a_dose_has_the_amount_for_one_animal_and_a_row_has_room_for_the_time():
    rows = days_of(document_of(example("rat-iv-oral")))["Day 1"]
    first_oral = next(row for row in rows if row["animal"] == "B1")
    assert first_oral["action"] == "dose 5 mg/kg oral (1.25 mg)"
    assert {row["actual"] for row in rows} == {""}


def test_a_stagger_that_collides_says_how_many_people_it_takes_and_when():
    document = document_of(example("rat-iv-oral", {"search.stagger_min": 5}))
    at_five_past = [row for row in days_of(document)["Day 1"] if row["clock"] == "08:05"]
    assert [(row["animal"], row["who"]) for row in at_five_past] == [("A1", "1"), ("B1", "2")]
    assert "3 people are needed" in cautions_of(document)
    assert "day 1 08:05 to " in cautions_of(document)
    assert "left automatic, 1 would do" in cautions_of(document)
    assert "who" not in days_of(document)["Day 2"][0]


def test_a_stagger_of_zero_takes_the_animals_together():
    document = document_of(example("rat-iv-oral", {"search.stagger_min": 0}))
    assert [row["clock"] for row in days_of(document)["Day 1"][:7]] == [*["08:00"] * 6, "08:05"]
    assert not cautions_of(document)


def random_group(chance):
    return {
        "animals": chance.randint(1, 4),
        "sampling": chance.choice(["serial", "terminal"]),
        "doses": [dose(1, "oral", chance.choice([0, 0.5]), every=2, count=chance.randint(2, 3))],
        "times": [minute / 60 for minute in chance.sample(range(0, 400, 5), 4)],
    }


@pytest.mark.parametrize("seed", range(15))
def test_every_sample_is_listed_once_and_nobody_has_two_animals_at_once(seed):
    chance = random.Random(seed)
    groups = [random_group(chance) for _ in range(3)]
    stagger = chance.choice([None, 1, 2.5, 5])
    session = session_with(UNITS | {"designs.0.groups": groups, "search.stagger_min": stagger})
    actions = actions_of(session)

    samples = [action for action in actions if action.task is Task.SAMPLE]
    assert len({action.tube for action in samples}) == len(samples)
    assert Counter((action.group, action.time) for action in samples) == {
        (index, time): group["animals"]
        for index, group in enumerate(groups)
        for time in group["times"]
    }
    rota = rota_for(session)
    for one, other in itertools.combinations(actions, 2):
        if rota.get(one, 1) == rota.get(other, 1) and one.animal != other.animal:
            is_terminal = one.tube and groups[one.group]["sampling"] == "terminal"
            assert 60 * (other.moment - one.moment) > (5 if is_terminal else 2) - 1e-6


def terminal_study(times, animals=3, first_dose_at="08:00", closes="17:00"):
    groups = [
        {"animals": animals, "sampling": "terminal", "doses": [dose(size, "oral")], "times": times}
        for size in (0, 3, 10, 30)
    ]
    search = {"first_dose_at": first_dose_at, "working_hours": ["08:00", closes]}
    return session_with(UNITS | {"designs.0.groups": groups, "search": search})


def test_terminal_samples_are_five_minutes_apart_and_the_last_of_the_day_start_first():
    session = terminal_study([2, 8, 24])
    document = document_of(session)
    rows = days_of(document)["Day 1"]
    terminal = [minutes(row["clock"]) for row in rows if row["action"].startswith("terminal")]
    assert min(later - earlier for earlier, later in itertools.pairwise(terminal)) == 5
    assert [row["animal"] for row in rows[:5]] == ["A1", "B1", "C1", "D1", "A2"]
    assert (rows[-1]["clock"], rows[-1]["time"]) == ("16:55", "8 h")
    assert not cautions_of(document)
    assert overtime_of(session, session.designs[0]) is None


def test_a_second_person_is_called_in_to_keep_the_hours():
    document = document_of(terminal_study([2, 8, 24], closes="16:30"))
    assert "2 people are needed" in cautions_of(document)
    assert "overtime" not in cautions_of(document)


def test_groups_of_unequal_size_are_spread_over_the_round():
    groups = [{"animals": count, "doses": [dose(1)], "times": [4]} for count in (4, 2)]
    actions = actions_of(session_with(UNITS | {"designs.0.groups": groups}))
    assert [action.animal for action in actions[:6]] == ["A1", "B1", "A2", "A3", "B2", "A4"]


def test_a_sample_and_a_dose_at_one_time_take_the_time_of_both():
    document = document_of(session_with(UNITS | {f"{GROUP}.times": [0, 1, 2, 8]}))
    assert "Animals start 4 min apart" in prose_of(document)


def test_a_group_sampled_near_closing_time_goes_first():
    groups = [{"animals": 3, "doses": [dose(1)], "times": [last]} for last in (4, 8)]
    search = {"first_dose_at": "08:00", "working_hours": ["08:00", "16:05"]}
    actions = actions_of(session_with(UNITS | {"designs.0.groups": groups, "search": search}))
    assert [action.animal for action in actions[:4]] == ["B1", "B2", "B3", "A1"]


@pytest.mark.parametrize(
    ("times", "first_dose_at", "earlier_start"), [([8], "09:00", "08:45"), ([9], "08:00", None)]
)
def test_overtime_that_remains_has_its_size_and_a_remedy(times, first_dose_at, earlier_start):
    session = terminal_study(times, animals=1, first_dose_at=first_dose_at)
    assert overtime_of(session, session.designs[0]) == Overtime(3, 15, earlier_start)
    cautions = cautions_of(document_of(session))
    assert "15 min past closing" in cautions
    assert ("first dose at 08:45" in cautions) == bool(earlier_start)


@pytest.mark.parametrize(
    ("stagger", "remedy"),
    [(2, "their windows let them be taken by then"), (3, "start 6 min early")],
)
def test_overtime_that_no_start_within_hours_mends_is_left_to_a_window_that_covers_it(
    stagger, remedy
):
    search = {"first_dose_at": "08:00", "working_hours": ["08:00", "17:00"], "stagger_min": stagger}
    changes = {f"{GROUP}.times": [0.5, 1, 2, 4, 9], "search": search}
    document = document_of(session_with(UNITS | changes))
    assert days_of(document)["Day 1"][-1]["window"] == "±5 min"
    assert remedy in cautions_of(document)


def test_a_long_wait_between_starts_is_explained():
    def prose(animals):
        changes = {f"designs.0.groups.{index}.animals": animals for index in (0, 1)}
        return prose_of(document_of(kind_of_study("iv-oral", "rat", changes)))

    assert "A long wait between starts" in prose(4)
    assert "A long wait between starts" not in prose(1)


def test_a_study_of_weeks_has_room_for_body_weights_on_its_reading_days():
    *_, title, table = document_of(kind_of_study("tumour"))
    assert title.text == "Body weights (g)"
    assert len(table.labels.cells) == 24
    days = [f"Day {day + 1}" for day in (0, 3, 7, 10, 14, 17, 21)]
    assert [column.header for column in table.columns] == days
    assert title not in document_of(kind_of_study("iv-oral"))


def test_more_animals_than_a_team_can_start_are_still_listed():
    session = session_with(UNITS | {f"{GROUP}.animals": 600, f"{GROUP}.times": [1]})
    assert "The last animal starts 9 h 59 min after" in cautions_of(document_of(session))


def test_a_terminal_animal_is_sampled_once_and_gets_nothing_afterwards():
    changes = {
        f"{GROUP}.sampling": "terminal",
        f"{GROUP}.animals": 1,
        f"{GROUP}.doses": [dose(10, duration=2, every=4, count=2), dose(1, "oral")],
        f"{GROUP}.times": [1, 4, 7],
    }
    rows = days_of(document_of(session_with(UNITS | changes)))["Day 1"]

    def course(animal):
        return [(row["action"].split()[0], row["time"]) for row in rows if row["animal"] == animal]

    dosed = [("dose", "0"), ("dose", "0")]
    assert course("A3") == [*dosed, ("terminal", "1 h")]
    assert course("A2") == [*dosed, ("end", "2 h"), ("terminal", "4 h")]
    assert course("A1")[2:] == [
        ("end", "2 h"),
        ("dose", "4 h"),
        ("end", "6 h"),
        ("terminal", "7 h"),
    ]


def test_at_one_instant_the_sample_comes_first_and_the_next_dose_last():
    changes = {
        f"{GROUP}.animals": 1,
        f"{GROUP}.doses": [dose(10, duration=2, every=2, count=2)],
        f"{GROUP}.times": [2, 6],
    }
    rows = days_of(document_of(session_with(UNITS | changes)))["Day 1"]
    at_two = [row["action"].split()[0] for row in rows if row["time"] == "2 h"]
    assert at_two == ["sample", "end", "dose"]


def test_dates_and_work_on_days_off_or_out_of_hours():
    search = {
        "first_dose_on": "2027-12-31",
        "first_dose_at": "08:00",
        "working_hours": ["08:00", "17:00"],
        "working_days": ["Mon", "Tue", "Wed", "Thu", "Fri"],
    }
    changes = {
        f"{GROUP}.animals": 1,
        f"{GROUP}.doses": [dose(10, "oral", every=12, count=3)],
        f"{GROUP}.times": [1, 4, 9, 72],
    }
    document = document_of(session_with(UNITS | changes | {"search": search}))
    days = days_of(document)
    assert list(days) == [
        "Day 1, Fri 2027-12-31",
        "Day 2, Sat 2028-01-01 (not a working day)",
        "Day 4, Mon 2028-01-03",
    ]
    friday = days["Day 1, Fri 2027-12-31"]
    assert [row["clock"] for row in friday if "overtime" in row["note"]] == ["20:00"]
    assert "Outside working hours (overtime): 1 dose" in cautions_of(document)
    assert "Not on a working day: 1 dose (day 2, Sat 2028-01-01)" in cautions_of(document)


def test_the_animals_of_a_group_share_their_windows():
    rows = days_of(document_of(example("rat-iv-oral")))["Day 1"]
    (window,) = {row["window"] for row in rows if row["time"] == "8 h" and "B" in row["animal"]}
    assert window.startswith("±")


def test_a_missing_predose_blank_is_mentioned():
    assert "predose blank" in prose_of(document_of(session_with(UNITS)))
    assert "add time 0" in prose_of(document_of(session_with(UNITS)))
    with_one = document_of(session_with(UNITS | {f"{GROUP}.times": [0, 1, 2, 8]}))
    assert "predose blank" not in prose_of(with_one)
    assert days_of(with_one)["Day 1"][0]["window"] == "predose"
    assert "predose blank" not in prose_of(document_of(terminal_study([1, 2, 8], animals=1)))


@pytest.mark.parametrize(
    ("sampling", "text"),
    [
        ("terminal", "terminal sample A1-1: blood 20 µL, tissue"),
        ("serial", "sample A1-1: blood 20 µL; measure effect"),
    ],
)
def test_a_row_says_what_is_taken(sampling, text):
    changes = {
        f"{GROUP}.animals": 1,
        f"{GROUP}.sampling": sampling,
        f"{GROUP}.times": [1],
        "measure.pd.blood": False,
        "animal": {"species": "mouse", "weight_g": 25, "sample_ul": 20},
    }
    rows = days_of(document_of(session_with(UNITS | PD | changes)))["Day 1"]
    assert rows[-1]["action"] == text


def test_a_dose_names_its_group_only_if_another_gets_the_same():
    groups = [
        {"name": name, "doses": [dose(amount, "oral")], "times": [1, 2, 8]}
        for name, amount in (("oral", 5), ("tablet", 10), ("solution", 10), ("D", 10))
    ]
    rows = days_of(document_of(session_with(UNITS | {"designs.0.groups": groups})))["Day 1"]
    assert [row["action"] for row in rows[:4]] == [
        "dose 5 mg oral",
        "dose 10 mg oral [tablet]",
        "dose 10 mg oral [solution]",
        "dose 10 mg oral",
    ]


def test_readings_have_no_tubes():
    assert {action.tube for action in actions_of(study_of_kind("tumour", "mouse"))} == {""}


def test_a_time_never_wraps_in_the_middle():
    changes = {f"{GROUP}.times": [0.25, 0.75, 1.5, 2.5, 3.25, 4.75, 5.5]}
    document = document_of(session_with(UNITS | changes))
    _, groups, *_ = document
    times = ["1 h 30 min", "2 h 30 min", "3 h 15 min", "4 h 45 min", "5 h 30 min"]
    for width in range(50, 90):
        for text in (table_text(groups, width), filled(", ".join(times), width - 36)):
            assert all(time in text for time in times)
    assert '<span class="unbroken">1 h 30 min</span>' in render_html(document)


def test_a_study_in_days_has_natural_times_weekdays_and_the_sheets_days():
    changes = {
        "units.time": "d",
        f"{GROUP}.times": [1 / 96, 0.0417, 0.125, 1, 28],
        "search.first_dose_on": "Mon",
    }
    session = session_with(UNITS | changes)
    tab = schedule_tab(session, session.designs[0])
    columns = tab.table.columns[:-1]
    assert [column.header for column in columns] == ["15min", "1h", "3h", "1d", "28d"]
    assert [column.cells[0] for column in columns] == ["Mon", "Mon", "Mon", "Tue", "Mon"]
    assert "28 d is Day 29" in tab.explanation
    days = days_of(document_of(session))
    assert list(days)[-1] == "Day 29, Mon (28 d after the first dose)"
    assert "10:00" in [row["clock"] for row in days["Day 1, Mon"]]


def test_a_visit_with_several_measurements_is_one_action():
    changes = {f"{GROUP}.times": {"pk": [1, 2, 8], "pd": [0, 2]}, f"{GROUP}.animals": 1}
    rows = days_of(document_of(session_with(UNITS | PD | changes)))["Day 1"]
    assert [row["action"] for row in rows] == [
        "sample A1-1: blood for effect",
        "dose 10 mg oral",
        "sample A1-2: blood for drug",
        "sample A1-3: blood",
        "sample A1-4: blood for drug",
    ]


def test_no_table_wraps_into_a_second_block_at_80_columns():
    changes = {
        "designs.0.groups.1.name": "a rather long name for the second formulation",
        "designs.0.groups.1.times": [1 / 12, 1.75, 9, 96],
        "search.stagger_min": 5,
    }
    for part in document_of(example("rat-iv-oral", changes)):
        if isinstance(part, Table):
            assert len(paginate(part, 76)) == 1
        assert max(map(len, wrapped(part, 76).split("\n"))) <= 76


def test_without_a_unit_of_time_there_is_no_clock():
    (rows,) = days_of(document_of(session_with())).values()
    assert "clock" not in rows[0]
    assert [row["time"] for row in rows[:4]] == ["0", "0", "0", "0.5"]


def test_a_huge_design_is_given_by_group():
    document = document_of(session_with(UNITS | {f"{GROUP}.animals": 1_000_000}))
    assert "7,000,000 doses and samples" in cautions_of(document)
    assert document[-1].column("animals").cells == ["1000000"] * 7


@pytest.mark.parametrize(
    ("time", "unit", "text"),
    [
        (0.08333333333333, "h", "5 min"),
        (190 / 60, "h", "3 h 10 min"),
        (90, "min", "90 min"),
        (1.25, "d", "1 d 6 h"),
        (2, "wk", "14 d"),
        (0.5, "s", "0.5 s"),
    ],
)
def test_a_time_is_written_with_its_units(time, unit, text):
    assert elapsed_text(time, unit) == text


@pytest.mark.parametrize(
    ("time", "window", "unit", "text"),
    [
        (14, (12.6, 15.4), "d", "±1 d"),
        (3, (2.7, 3.3), "h", "±15 min"),
        (5 / 60, (4.5 / 60, 5.5 / 60), "h", "±30 s"),
        (24, (21.6, 24), "h", "−2 h to 0"),
        (8, (8, 8.4), "h", "0 to +20 min"),
        (30, (29, 33.5), "d", "−1 d to +3 d"),
        (8, (7.2, 8.8), None, "±0.5"),
        (8, (8, 8), "h", "on time"),
    ],
)
def test_a_window_is_rounded_inward(time, window, unit, text):
    assert leeway_text(Step(time, 1, window=window), unit) == text


def test_the_clock_starts_at_the_first_dose_and_a_baseline_may_come_the_day_before():
    changes = {
        f"{GROUP}.animals": 1,
        f"{GROUP}.doses": [dose(10, "oral", time=20)],
        f"{GROUP}.times": [0, 21, 22, 28, 92],
        "search": {"first_dose_at": "08:00", "working_hours": ["08:00", "08:00"]},
    }
    document = document_of(session_with(UNITS | changes))
    (baseline,), (dosed, *_), (last,) = days_of(document).values()
    assert baseline["clock"] == "12:00"
    assert last["note"] == "low"
    assert dosed["clock"] == "08:00"
    assert list(days_of(document)) == ["Day 0", "Day 1", "Day 4"]
    assert not cautions_of(document)  # the lab works round the clock


def kind_of_study(kind, species="mouse", changes=None):
    return session_with(changes or {}, poped_tui.to_dict(study_of_kind(kind, species)))


def shared_rows(session):
    days = days_of(document_of(session))
    return [row | {"day": day} for day, rows in days.items() for row in rows if "who" in row]


def crowded_groups(count, stagger, times=(0.25, 1, 3, 8)):
    """Twelve animals in each, and too little of the day for one person."""
    groups = [{"animals": 12, "doses": [dose(size + 1)], "times": times} for size in range(count)]
    search = {"first_dose_at": "08:00", "working_hours": ["08:00", "16:30"], "stagger_min": stagger}
    return session_with(UNITS | {"designs.0.groups": groups, "search": search})


@pytest.mark.parametrize(
    "session",
    [
        crowded_groups(2, stagger=None),
        crowded_groups(2, stagger=1, times=[1, 3, 8]),
        crowded_groups(4, stagger=1, times=[1, 3, 8]),
        terminal_study([2, 8, 24], animals=4, closes="16:45"),
    ],
)
def test_each_person_has_an_even_share_of_every_group_and_keeps_their_animals(session):
    rows = shared_rows(session)
    assert {row["who"] for row in rows} == {"1", "2"}
    shares = Counter((row["animal"][0], row["time"], row["who"]) for row in rows)
    for group, time, _ in list(shares):
        assert shares[group, time, "1"] == shares[group, time, "2"]
    handled = {(row["day"], row["animal"], row["who"]) for row in rows}
    assert len(handled) == len({(day, animal) for day, animal, _ in handled})
    assert "technique" not in cautions_of(document_of(session))


def test_a_share_that_the_clock_leaves_uneven_is_warned_of(monkeypatch):
    monkeypatch.setattr("poped_tui.tasks.timetable.with_rotating_groups", list)
    session = crowded_groups(2, stagger=1, times=[1, 3, 8])
    assert "technique could pass for a difference" in cautions_of(document_of(session))


def daily_doses(times, changes=None, animals=4):
    doses = [[dose(size, "oral", every=24, count=8)] for size in (1, 3)]
    groups = [{"animals": animals, "doses": own, "times": times} for own in doses]
    return session_with(UNITS | {"designs.0.groups": groups} | (changes or {}))


READINGS = PD | {"measure.pd.blood": False}


def test_days_of_doses_alone_go_group_by_group_and_share_a_table():
    days = days_of(document_of(daily_doses([1, 4, 168, 170])))
    assert list(days) == ["Day 1", "Day 2 to day 5", "Day 6", "Day 7", "Day 8"]
    rows = days["Day 2 to day 5"]
    assert [(row["clock"], row["animal"]) for row in rows] == [
        ("09:00", "A1 to A4"),
        ("09:16", "B1 to B4"),
    ]
    assert list(rows[0])[-4:] == ["day 2", "day 3", "day 4", "day 5"]
    # The trough of day 8 is timed from the dose of day 7.
    assert [row["animal"] for row in days["Day 7"][:3]] == ["A1", "B1", "A2"]


def test_the_dose_that_times_a_tube_stays_though_a_reading_comes_between():
    actions = actions_of(daily_doses({"pk": [72], "pd": [70]}, READINGS))
    assert {action.time for action in actions if action.is_by_group} == {24, 96, 120, 144, 168}


def test_days_with_different_doses_keep_their_own_tables():
    doses = [dose(1, "oral", every=24, count=3), dose(2, "oral", time=72, every=24, count=3)]
    days = days_of(document_of(daily_doses([1, 4, 122], {f"{GROUP}.doses": doses})))
    assert "dose 1 mg" in days["Day 2 to day 3"][0]["action"]
    assert "dose 2 mg" in days["Day 4 to day 5"][0]["action"]


@pytest.mark.parametrize(("stagger", "is_by_group"), [(10, True), (60, False)])
def test_a_dose_moves_little_against_the_time_to_the_next_reading(stagger, is_by_group):
    session = daily_doses({"pk": [], "pd": [0, 72]}, READINGS | {"search.stagger_min": stagger})
    actions = actions_of(session)
    assert {action.is_by_group for action in actions if action.time == 48} == {is_by_group}
    assert {action.is_by_group for action in actions if action.time == 24} == {True}
    assert not any(action.is_by_group for action in actions if action.time in (0, 72))


def test_a_reading_has_its_name_its_dose_and_room_for_its_value():
    changes = {"designs.0.groups.0.animals": 2}
    document = document_of(kind_of_study("tumour", changes=changes))
    first, *_ = days_of(document).values()
    (row,) = (row for row in first if row["animal"] == "A1")
    assert row["action"] == "measure tumour volume (mm3), then dose vehicle oral"
    assert row["value"] == ""
    assert all(len(paginate(part, 76)) == 1 for part in document if isinstance(part, Table))
    assert "value" not in days_of(document_of(session_with(UNITS)))["Day 1"][0]


def test_a_tight_window_is_explained():
    """High at 6 h, taken 36 min early, costs a tenth of the efficiency; middle a sixth of that."""
    groups = [
        {"animals": 3, "sampling": "terminal", "name": name, "doses": [dose(size, "oral")]}
        | {"times": [1, 3, 6, 24] if size else {"pk": [], "pd": [1, 3, 6, 24]}}
        for name, size in (("vehicle", 0), ("low", 3), ("middle", 10), ("high", 30))
    ]
    session = kind_of_study("terminal-pkpd", changes={"designs.0.groups": groups})
    assert "They are tighter for high at 6 h, where" in prose_of(document_of(session))
    planned = first_result(session).score

    def loss(group):
        early = {f"designs.0.groups.{group}.times": [1, 3, 5.4, 24]}
        return planned - first_result(session_with(early, poped_tui.to_dict(session))).score

    assert loss(3) > 5 * loss(2) > 0


def test_a_window_keeps_to_working_days(monkeypatch):
    monkeypatch.setattr("engine.search.windows.EFFICIENCY", 0.01)  # so that all are at their widest
    week = {"first_dose_on": "Mon", "working_days": ["Mon", "Tue", "Wed", "Thu", "Fri"]}
    slow = {"units.time": "d", "parameters.CL": 0.1, f"{GROUP}.animals": 1}
    times = {f"{GROUP}.times": [0.125, 7, 21, 32, 43, 55, 65]}
    document = document_of(session_with(UNITS | slow | times | {"search": week}))
    windows = {rows[-1]["time"]: rows[-1]["window"] for rows in days_of(document).values()}
    assert windows["21 d"] == "0 to +2 d"  # Monday
    assert windows["32 d"] == "−3 d to 0"  # Friday
    assert windows["43 d"] == "−1 d to +3 d"  # Tuesday
    assert windows["55 d"] == "±3 d"  # planned for a Sunday
    assert "keep to working days" in prose_of(document)


def test_a_terminal_group_says_which_animals_go_when():
    _, groups, *_ = document_of(terminal_study([2, 8, 24]))
    lines = groups.column("samples").cells[1].split("\n")
    assert lines == ["terminal", "2 h: B4 to B6", "8 h: B1 to B3", "24 h: B7 to B9"]


def test_each_dosed_group_has_room_for_its_formulation():
    *_, heading, table = document_of(example("rat-iv-oral"))
    assert (heading.text, len(table.labels.cells)) == ("Formulations", 2)
    assert [column.id for column in table.columns if column.is_blank] == ["strength", "volume"]


def test_the_sheet_says_that_windows_take_no_account_of_working_hours():
    remark = "may reach past the working hours"
    hours = {"search.first_dose_at": "08:00", "search.working_hours": ["08:00", "17:00"]}
    assert remark in prose_of(document_of(example("rat-iv-oral", hours)))
    assert remark not in prose_of(document_of(session_with()))
