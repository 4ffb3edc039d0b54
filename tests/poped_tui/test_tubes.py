"""The tube sheet, filled in and read back."""

import csv
import math
import random
from pathlib import Path

import openpyxl
import pytest

import poped_tui
from poped_tui.cli.main import main
from tests.support import UNITS, changed, dose, example, session_with

TRUE = {"CL": 1.6, "V1": 3.0, "ka": 2.2, "E0": 4.0, "slope": 3.0}
PD = {"pd.model": "linear", "parameters.E0": 3, "parameters.slope": 2, "measure.pd.error_pct": 10}
TIMES = [5 / 60, 0.5, 1, 2, 4, 6, 9]
STUDIES = {
    "single doses": [
        {"animals": 2, "doses": [dose(10, "oral")], "times": [0, *TIMES, 60]},
        {"animals": 2, "name": "IV 99 mg", "doses": [dose(4, duration=0.75)], "times": TIMES},
    ],
    "a bolus after an infusion": [
        {"doses": [dose(4, duration=0.75)], "times": [*TIMES, 60]},
        {"doses": [dose(4)], "times": TIMES},
        {"doses": [dose(4, "oral")], "times": TIMES},
    ],
    "repeated doses": [
        {"animals": 2, "doses": [dose(10, "oral", every=4, count=3)], "times": [*TIMES, 60]},
        {"animals": 2, "doses": [dose(5), dose(4, time=2, duration=3)], "times": TIMES},
    ],
    "terminal": [
        {"sampling": "terminal", "doses": [dose(10, "oral", every=2, count=3)], "times": TIMES},
        {"animals": 2, "name": "untreated", "times": [1]},
    ],
    "a vehicle group": [
        {"animals": 2, "doses": [dose(10, "oral")], "times": TIMES},
        {"name": "vehicle", "doses": [dose(0, "oral")], "times": [1]},
        {"times": [1]},
    ],
}


def concentration(doses, time, clearance=TRUE["CL"]):
    """Of one compartment, in closed form."""
    rate = clearance / TRUE["V1"]
    ka = TRUE["ka"]
    amount = 0.0
    for given in doses:
        for repeat in range(given.get("count", 1)):
            since = time - given["time"] - repeat * given.get("every", 0)
            if since <= 0:
                continue
            if given["route"] == "oral":
                share = ka / (ka - rate) * (math.exp(-rate * since) - math.exp(-ka * since))
            elif length := given.get("duration"):
                run = min(since, length)
                share = -math.expm1(-rate * run) / (rate * length) * math.exp(-rate * (since - run))
            else:
                share = math.exp(-rate * since)
            amount += given["amount"] * share
    return amount / TRUE["V1"]


def rows_in(path):
    if path.endswith(".csv"):
        return list(csv.reader(Path(path).read_text("utf-8-sig").splitlines()))
    return [list(row) for row in openpyxl.load_workbook(path).active.values]


def records_in(path):
    header, *rows = rows_in(path)
    names = [name.partition(" (")[0] for name in header]
    return [dict(zip(names, row, strict=True)) for row in rows]


def rewrite(path, records):
    rows = [list(record.values()) for record in records]
    if path.endswith(".csv"):
        header = rows_in(path)[0]
        with Path(path).open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows([header, *rows])
        return
    book = openpyxl.load_workbook(path)
    for number, row in enumerate(rows, start=2):
        for column, content in enumerate(row, start=1):
            cell = book.active.cell(number, column)
            if cell.value != content:
                cell.value = content
    book.save(path)


def fill_in(path, groups, clearances=None):
    """Without noise. Some samples are taken early, which only their actual time tells."""
    chance = random.Random(0)
    records = records_in(path)
    for record in filter(lambda record: record.get("Tube") or record.get("Measurement"), records):
        index = ord(record["Animal"][0]) - ord("A")
        time = float(record["Planned time"])
        if time and chance.random() < 0.5:
            time = record["Actual elapsed time"] = round(0.9 * time, 4)
        clearance = clearances[index] if clearances else TRUE["CL"]
        level = concentration(groups[index].get("doses", []), time, clearance)
        if record.get("Measurement") == "pd":
            record["Value"] = TRUE["E0"] + TRUE["slope"] * level
        else:
            record["Value"] = level if level >= 0.001 else "BLQ"
    rewrite(path, records)


@pytest.mark.parametrize("path", ["tubes.csv", "tubes.xlsx"])
@pytest.mark.parametrize("measures", [{}, PD], ids=["pk", "pk and pd"])
@pytest.mark.parametrize("study", STUDIES)
def test_filled_in_it_gives_back_the_true_parameters(study, measures, path):
    groups = STUDIES[study]
    session = session_with(UNITS | measures | {"designs.0.groups": groups})
    poped_tui.sheet(session, path)
    fill_in(path, groups)
    fit = poped_tui.fit(session, path)
    assert fit.estimates == pytest.approx({name: TRUE[name] for name in fit.estimates}, rel=2e-3)
    data = fit.as_dict()["data"]
    visits = sum(group.get("animals", 1) * len(group["times"]) for group in groups)
    assert data["values"] == visits * len(session.measure)
    assert data["censored"] > 0
    assert not fit.pilot.warnings


@pytest.mark.parametrize(
    ("measures", "contents"),
    [({}, "7 tubes and 7 readings"), ({"measure": {"pd": {"error_pct": 10}}}, "7 readings")],
)
def test_readings_are_no_tubes_but_are_fitted_and_never_overwritten(measures, contents, capsys):
    groups = [{"doses": [dose(10, "oral")], "times": TIMES}]
    known = {f"parameters.{name}": {"value": TRUE[name], "fixed": True} for name in ("V1", "ka")}
    changes = UNITS | PD | known | measures | {"measure.pd.blood": False}
    session = session_with(changes | {"designs.0.groups": groups})
    poped_tui.save(session, "study.toml")
    assert main(["sheet", "study.toml", "--out", "tubes.csv"]) == 0
    assert f": {contents} of" in capsys.readouterr().out
    assert not any(own.get("Tube") for own in records_in("tubes.csv") if own["Measurement"] == "pd")
    fill_in("tubes.csv", groups)
    assert poped_tui.fit(session, "tubes.csv").estimates["slope"] == pytest.approx(3, rel=2e-3)
    assert main(["sheet", "study.toml", "--out", "tubes.csv"]) == 2


@pytest.mark.parametrize(
    "units",
    [
        {},
        {"effect": "%"},
        {"time": "h", "dose": "mg/kg", "volume": "L/kg", "concentration": "ug/mL"},
    ],
)
def test_it_is_read_back_in_any_units_or_none(units):
    groups = STUDIES["single doses"]
    session = session_with({**PD, "units": units, "designs.0.groups": groups})
    poped_tui.sheet(session, "tubes.csv")
    fill_in("tubes.csv", groups)
    assert poped_tui.fit(session, "tubes.csv").estimates["CL"] == pytest.approx(1.6, rel=2e-3)


@pytest.mark.parametrize("with_infusions", [False, True])
def test_a_steady_state_is_read_back_with_its_past(with_infusions):
    doses = [dose(10, "oral", every=3, count=2, steady=True)]
    if with_infusions:
        doses.append(dose(2, every=3, count=2, duration=1, steady=True))
    session = session_with(UNITS | {"designs.0.groups": [{"doses": doses, "times": [0, *TIMES]}]})
    poped_tui.sheet(session, "tubes.csv")
    with_past = [own | {"time": -300, "count": 102} for own in doses]
    fill_in("tubes.csv", [{"doses": with_past}])
    estimates = poped_tui.fit(session, "tubes.csv").estimates
    assert estimates == pytest.approx({name: TRUE[name] for name in estimates}, rel=2e-3)


def test_a_duration_that_is_a_parameter_is_estimated():
    group = {"doses": [dose(10, duration="D")], "times": TIMES}
    changes = {"parameters.ka": None, "parameters.D": 1.2, "designs.0.groups": [group]}
    session = session_with(UNITS | changes)
    poped_tui.sheet(session, "tubes.csv")
    fill_in("tubes.csv", [{"doses": [dose(10, duration=1.5)]}])
    assert poped_tui.fit(session, "tubes.csv").estimates["D"] == pytest.approx(1.5, rel=2e-3)


@pytest.mark.parametrize("path", ["tubes.csv", "tubes.xlsx"])
@pytest.mark.parametrize("names", [("Mdr1a +/+", "Mdr1a -/-"), ("", ""), ("=a", "@b; c")])
def test_groups_that_differ_are_told_apart_by_their_names(names, path):
    groups = [{"name": name, "doses": [dose(10, "oral")], "times": TIMES} for name in names]
    groups[1]["differs"] = {"CL": "CL*ratio"}
    session = session_with(UNITS | {"parameters.ratio": 0.8, "designs.0.groups": groups})
    poped_tui.sheet(session, path)
    fill_in(path, groups, clearances=[1.6, 0.4])
    assert poped_tui.fit(session, path).estimates["ratio"] == pytest.approx(0.25, rel=2e-3)


def test_a_row_for_each_tube_with_the_bench_sheets_names_and_clock():
    poped_tui.sheet(example("rat-iv-oral", {"search.first_dose_on": "2027-03-09"}), "tubes.xlsx")
    records = records_in("tubes.xlsx")
    assert len({record["Tube"] for record in records}) == len(records) == 48
    assert records[-1] == {
        "Tube": "B3-8",
        "Animal": "B3",
        "Group": "group 2",
        "Planned for": "day 2, Wed 2027-03-10 08:40",
        "Dose": 5,
        "Route": "oral",
        "Planned time": 24,
        "Actual elapsed time": None,
        "Value": None,
    }


def test_a_name_is_never_a_formula():
    session = session_with({"designs.0.groups.0.name": "=1+1"})
    poped_tui.sheet(session, "tubes.csv")
    assert records_in("tubes.csv")[0]["Group"] == "'=1+1"
    poped_tui.sheet(session, "tubes.xlsx")
    cell = openpyxl.load_workbook("tubes.xlsx").active["C2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")


@pytest.mark.parametrize("path", ["tubes.csv", "tubes.xlsx"])
def test_an_empty_sheet_is_replaced_but_never_one_with_results(path):
    groups = STUDIES["single doses"]
    session = session_with({"designs.0.groups": groups})
    poped_tui.sheet(session, path)
    poped_tui.sheet(session, path)
    fill_in(path, groups)
    content = Path(path).read_bytes()
    with pytest.raises(poped_tui.InputError, match="has been filled in"):
        poped_tui.sheet(session, path)
    assert Path(path).read_bytes() == content


def test_the_command_takes_the_recommended_design_or_the_one_named(capsys):
    data = poped_tui.to_dict(session_with())
    small = changed(data["designs"][0], {"name": "small", "groups.0.animals": 1})
    poped_tui.save(session_with({"designs": [*data["designs"], small]}), "s.toml")
    assert main(["sheet", "s.toml", "--out", "a.csv"]) == 0
    assert "18 tubes of planned" in capsys.readouterr().out
    assert main(["sheet", "s.toml", "--out", "b.csv", "--design", "small"]) == 0
    assert len(records_in("b.csv")) == 6
    assert main(["sheet", "s.toml", "--out", "c.csv", "--design", "smal"]) == 2
    assert "did you mean small?" in capsys.readouterr().err
    assert main(["sheet", "s.toml", "--out", "c.txt"]) == 2
    assert "use .csv or .xlsx" in capsys.readouterr().err


def test_a_huge_design_is_refused_at_once():
    with pytest.raises(poped_tui.InputError, match="7,000,000 tubes and doses"):
        poped_tui.sheet(session_with({"designs.0.groups.0.animals": 1_000_000}), "tubes.csv")
