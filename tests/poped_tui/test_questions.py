"""Power, trapezoids, rivals and groups that differ, as they are shown."""

import poped_tui
from poped_tui.display.assumptions import assumptions_document
from poped_tui.display.comparison import evaluation_document
from poped_tui.display.differences import difference_sentences
from poped_tui.display.document import wrapped
from poped_tui.display.schedule import schedule_rows
from poped_tui.display.tabs import comparison_tabs
from poped_tui.formatting import percent, signed_percent
from tests.support import ORAL, ROOT, dose, example, session_with

COMPARISON = poped_tui.to_dict(poped_tui.load(ROOT / "tests/sessions/later_keys/comparison.toml"))


def prose(document):
    return " ".join(" ".join(wrapped(part, 200) for part in document).split())


def printed(session):
    return prose(evaluation_document(session, poped_tui.evaluate(session)))


def tables_by_tab(session):
    evaluation = poped_tui.evaluate(session)
    tabs = comparison_tabs(session, evaluation, evaluation.designs[0])
    return {tab.id: tab.table for tab in tabs}, evaluation.designs[0]


def test_power_is_in_the_table_and_in_words():
    session = session_with({"goal.detect": {"ratio": 1}}, COMPARISON)
    tables, result = tables_by_tab(session)
    shown = str(int(result.power["ratio"]))
    assert tables["precision"].column("power.ratio").cells == [shown]
    assert f"{shown} % chance of showing that clearance differs." in printed(session)


def test_a_rival_shows_its_own_cvs():
    tables, result = tables_by_tab(session_with(base=COMPARISON))
    (rival,) = result.rivals
    assert percent(rival.cv["CL"]) != percent(result.cv["CL"])
    assert {column.header: column.cells[0] for column in tables["rivals"].columns} == {
        name: percent(cv) for name, cv in rival.cv.items()
    }


def test_the_nca_tab_has_the_worst_group_and_the_print_has_each():
    coarse = {"animals": 3, "doses": [dose(20, "oral")], "times": [4, 8, 24]}
    session = session_with({"designs.0.groups": [*ORAL["designs"][0]["groups"], coarse]})
    tables, result = tables_by_tab(session)
    fine, poor = result.nca
    assert poor.auc_bias_pct < -20
    assert tables["nca"].column("auc").cells == [signed_percent(poor.auc_bias_pct)]
    assert f"10 oral {signed_percent(fine.auc_bias_pct)}" in printed(session)
    assert f"20 oral {signed_percent(poor.auc_bias_pct)}" in printed(session)


def test_who_asks_none_of_it_meets_none_of_it():
    pd = {"pd.model": "linear", "parameters.E0": 1, "parameters.slope": 2}
    session = session_with({**pd, "measure.pd.error_pct": 10, "goal.focus": "pd"})
    tables, _ = tables_by_tab(session)
    assert list(tables) == ["precision", "schedule", "cost", "robustness"]
    text = printed(session) + prose(assumptions_document(session))
    for word in ("Power", "rapezoid", "ival model", "true model", "aim"):
        assert word not in text


def test_a_group_says_what_it_differs_in():
    session = session_with(base=COMPARISON)
    assert difference_sentences(session, session.designs[0]) == [
        "In knockout, CL = CL*ratio (0.5 L/kg/h in place of 1) "
        "and V1 = V1 + 0.5 (4.5 L/kg in place of 4)."
    ]


def test_a_schedule_tells_groups_apart_with_or_without_names():
    def labels(changes):
        session = session_with(changes, COMPARISON)
        rows = schedule_rows(session, session.designs[0])
        return [row.label[2:] for row in rows if row.group is not None]

    assert labels({})[1:] == ["knockout, 10 mg/kg iv over 0.5", "vehicle"]
    unnamed = labels({"designs.0.groups.1.name": None})
    assert unnamed[1] == "10 mg/kg iv over 0.5, own CL and V1"


def test_the_assumptions_hold_the_question_the_rivals_and_the_calendar():
    text = prose(assumptions_document(session_with(base=COMPARISON)))
    for words in (
        "each of those CVs small",
        "t test against ratio = 1 and CL = 2, at the 10 % level",
        "Rival model, a slow marker. PK: 2-compartment",
        "the same times in every group",
        "The first dose is on 2027-03-09 at 09:00",
        "sampling on Mon, Tue, Wed, Thu and Fri",
        "trapezoids within 20 %",
        "at most 10 animals; at least 2 animals in a serial group",
        "shares out the animals",
        "infusion from 0.25 0.5 1 h",
    ):
        assert words in text


def test_in_print_a_schedule_writes_its_times_one_way():
    assert "Animals at time 5 min 15 min 30 min 1 h 2 h" in printed(example("rat-iv-oral"))
