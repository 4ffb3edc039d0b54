"""Which design a report recommends, and how it justifies the animals."""

from pathlib import Path

import pytest

import poped_tui
from poped_tui.display.answer import answers
from poped_tui.tasks.recommendation import Ground, recommend
from sessions.edits.designs import rename_design
from sessions.edits.editing import edited
from sessions.edits.study_kinds import study_of_kind
from tests.support import dose, session_with

TIMES = [0.25, 1, 4, 8]
KNOCKOUT = {
    "parameters.CL": {"value": 1, "variability_pct": 30},
    "parameters.ratio": 0.6,
    "goal.detect": {"ratio": 1},
    "animal.species": "mouse",
}


def design(name, animals, times=TIMES, **more):
    group = {"animals": animals, "doses": [dose(10, "oral")], "times": times}
    return {"name": name, "groups": [group], **more}


def comparison(name, animals):
    (group,) = design(name, animals)["groups"]
    knockout = group | {"name": "knockout", "differs": {"CL": "CL*ratio"}}
    return {"name": name, "groups": [group | {"name": "wild type"}, knockout]}


def recommended(session):
    return recommend(session, poped_tui.evaluate(session))


def report_of(session, **options):
    poped_tui.report(session, "r.md", **options)
    return Path("r.md").read_text("utf-8")


def test_without_a_search_it_is_the_most_precise():
    session = session_with({"designs": [design("a", 3), design("b", 6), design("c", 4)]})
    assert recommended(session).result.name == "b"


def test_a_search_says_what_may_be_spent():
    searched = poped_tui.optimize(session_with({"search.samples": 3})).session
    evaluation = poped_tui.evaluate(searched)
    planned, optimised = map(evaluation.efficiency, evaluation.designs)
    assert optimised < planned
    assert recommended(searched).result.name == "optimised"
    assert recommended(searched).ground is Ground.BEST_AT_ITS_COST


def test_a_found_design_gives_way_to_a_better_one_that_costs_no_more():
    designs = [design("mine", 3), design("optimised", 3, [6, 7, 8, 9], found_by="optimize")]
    assert recommended(session_with({"designs": designs})).result.name == "mine"


def test_a_design_that_is_blind_or_breaks_a_limit_is_passed_over():
    designs = [design("blind", 5, [1]), design("large", 9), design("modest", 2)]
    session = session_with({"designs": designs, "search.animals": 6})
    text = report_of(session)
    assert "Recommended design: modest" in text
    assert '"modest" is the only design left.' in text
    assert 'estimated from "blind". "large" breaks a limit. The design uses 9 animals' in text


@pytest.mark.parametrize("power", [70, 80, 95])
def test_the_fewest_animals_for_a_power_win_over_more_precision(power):
    designs = [comparison("8 each", 8), comparison("30 each", 30)]
    size = poped_tui.fewest(session_with(KNOCKOUT | {"designs": designs}), power=power)
    assert recommended(size.session).result.cost.animals == size.animals_in_all < 60


def test_too_little_power_is_said():
    designs = [comparison("3 each", 3), comparison("2 each", 2)]
    text = report_of(session_with(KNOCKOUT | {"designs": designs}))
    assert "Recommended design: 3 each" in text
    assert "The power is under the usual 80 %" in text


@pytest.mark.parametrize(
    ("start", "words"), [(20, "the one chosen saves 24 mice"), (3, "A design with 6 mice was also")]
)
def test_the_paragraph_for_an_application(start, words):
    designs = [comparison("start", start), comparison("8 each", 8)]
    session = session_with(KNOCKOUT | {"designs": designs, "search.start": "start"})
    power = int(poped_tui.evaluate(session).designs[1].power["ratio"])
    (paragraph,) = (line for line in report_of(session).splitlines() if "The study" in line)
    for part in (
        "compares wild type and knockout, and asks whether clearance differs",
        "clearance is 40 % lower in the knockout group",
        "a CV of 30 % in clearance",
        "two-sided t test at the 5 % level, with 14 degrees of freedom",
        "16 mice (8 in wild type and 8 in knockout)",
        f"the predicted power is {power} %",
        words,
    ):
        assert part in paragraph
    assert "ratio" not in paragraph


def test_without_a_question_there_is_no_such_paragraph():
    assert "Justification" not in report_of(session_with())


def test_another_design_can_be_asked_for():
    text = report_of(session_with({"designs": [design("a", 3), design("b", 6)]}), design="a")
    assert "Chosen design: a" in text
    assert "the recommended design is b" in text
    assert "Bench sheet: a" in text


def test_designs_that_are_done_are_not_recommended():
    text = report_of(session_with({"designs": [design("pilot", 3, done=True)]}))
    assert "none to recommend" in text
    assert "Bench sheet" not in text


def test_the_fewest_samples_for_a_cv_win_over_more_precision():
    found = poped_tui.fewest(session_with(), cv=20)
    assert recommended(found.session).result.name == "fewest"


def against_the_plan(found, **changes):
    """The plan has 20 animals, and a CV falls with the root of their number."""
    designs = [design("mine", 20), found | {"found_by": "optimize"}]
    return session_with({"designs": designs, "search.start": "mine", **changes})


@pytest.mark.parametrize(
    ("animals", "name"), [(20, "mine"), (23, "mine"), (40, "new"), (19, "new")]
)
def test_the_plan_stays_unless_a_search_gains_precision_or_saves_animals(animals, name):
    assert recommended(against_the_plan(design("new", animals))).result.name == name


def test_a_plan_that_stays_leads_the_report_and_is_on_the_bench_sheet():
    text = report_of(against_the_plan(design("new", 21)))
    assert 'Keep "mine": it is about as good as "new".' in text
    assert "Bench sheet: mine" in text


def test_a_plan_that_breaks_a_limit_does_not_stay():
    session = against_the_plan(design("new", 20, [0.25, 1, 4, 7]), **{"search.blocked": [[7, 9]]})
    assert recommended(session).result.name == "new"


def headlines(session):
    return answers(session, poped_tui.evaluate(session))


@pytest.mark.parametrize(
    ("search", "left_out"),
    [
        ({"vary": ["doses"], "doses": [1, 3]}, "dosing at 10"),
        ({"times": {"from": 0.25, "to": 2, "step": 0.25}}, "sampling at 4 8"),
    ],
)
def test_a_search_that_could_not_choose_the_plan_says_so_when_it_does_worse(search, left_out):
    changes = {"designs": [design("mine", 3)], "measure.pk.error_abs": 0.1, "search": search}
    of_plan, of_found = headlines(poped_tui.optimize(session_with(changes)).session)
    why = f"as the search's choices did not include {left_out}"
    assert of_plan.startswith(f'Keep "mine": "optimised" is worse, {why}.')
    assert of_found.startswith(f'"optimised" is worse, {why}: keep "mine".')
    assert "too little" not in of_found


def test_so_does_one_that_loses_only_at_the_guess():
    doses = {"designs.0.groups.1.doses.0.amount": 15, "designs.0.groups.2.doses.0.amount": 50}
    session = session_with(doses, poped_tui.to_dict(study_of_kind("tumour", "mouse")))
    for headline in headlines(poped_tui.optimize(session).session):
        assert "choices did not include dosing at 15 and 50 mg/kg" in headline


def test_a_limit_that_the_plan_breaks_leads_the_headline_and_is_once_in_the_opening():
    session = against_the_plan(design("new", 20, [0.25, 1, 3, 4]), **{"search.blocked": [[7, 9]]})
    breach = '"mine" breaks a limit. The design samples in a blocked period, at 8.'
    assert headlines(session)[1].startswith(f'{breach} "new" keeps the limits, and so is less')
    opening, rest = report_of(session).split("Alternatives")
    assert opening.count(breach) == 1
    assert "Change the design, or that limit." in rest


def test_a_name_changes_no_recommendation():
    named_like_a_search = session_with({"designs": [design("a", 6), design("fewest", 2)]})
    assert recommended(named_like_a_search).result.name == "a"
    found = poped_tui.fewest(session_with(), cv=20).session
    assert recommended(edited(found, rename_design(1, "lean"))).result.name == "lean"


def test_a_search_that_gains_nothing_says_keep_even_if_a_third_design_is_the_one():
    found = design("new", 21) | {"found_by": "optimize"}
    lean = design("lean", 2) | {"found_by": "fewest-cv"}
    session = session_with({"designs": [design("mine", 20), found, lean], "search.start": "mine"})
    _, of_found, _ = answers(session, poped_tui.evaluate(session))
    assert of_found.endswith('It gains too little: keep "lean".')
