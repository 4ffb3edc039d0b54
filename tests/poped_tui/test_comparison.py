"""The answer, the marks, the tabs and the schedule grid."""

from dataclasses import replace

import pytest
from rich.cells import cell_len

import poped_tui
from poped_tui.display.answer import answer, answers
from poped_tui.display.changes import cv_change
from poped_tui.display.comparison import evaluation_document
from poped_tui.display.schedule import schedule_sentence
from poped_tui.display.tab_layout import tab_pages
from poped_tui.display.table_layout import table_text
from poped_tui.display.tables import Change, rows_of
from poped_tui.display.tabs import comparison_tabs, precision_tab, schedule_tab, variability_tab
from poped_tui.display.variability import ALL_ALIKE, samples_or_animals_sentence
from poped_tui.formatting import to_ascii
from tests.support import dose, example, session_with

TIMES = [0.5, 1, 2, 4, 8, 12]
WITH_PD = {
    "pd": {"model": "linear"},
    "parameters.E0": 1,
    "parameters.slope": 2,
    "measure.pd": {"error_pct": 10},
}


def group(times=TIMES, animals=3, amount=10, **more):
    return {"animals": animals, "doses": [dose(amount, "iv")], "times": times, **more}


def design(name, *groups, **more):
    return {"name": name, "groups": list(groups) or [group()], **more}


def study(*designs, **changes):
    settings = {"parameters.ka": None, "animal.species": "mouse", "units.time": "h"}
    return session_with({**settings, "designs": list(designs), **changes})


def answer_for_the_last(session, cvs=None, **evaluation_changes):
    """`cvs` replaces those of each design."""
    evaluation = replace(poped_tui.evaluate(session), **evaluation_changes)
    if cvs:
        results = zip(evaluation.designs, cvs, strict=True)
        designs = [replace(result, cv=cv, cv_worst=cv) for result, cv in results]
        evaluation = replace(evaluation, designs=designs)
    return answer(session, evaluation, evaluation.designs[-1])


def grid(session):
    table = schedule_tab(session, session.designs[0]).table
    columns = [table.labels, *table.columns]
    return [tuple(column.header for column in columns), *rows_of(columns)]


def texts(page):
    return ["".join(span.text for span in line) for line in (page.header, *page.rows)]


@pytest.mark.parametrize(
    ("before", "after", "change"),
    [
        (20, 10, Change.BETTER),
        (10, 20, Change.WORSE),
        (40, 41, Change.SAME),
        (2.84, 2.66, Change.SAME),  # shown as 2.8 and 2.7
        (2000, 9000, Change.SAME),  # both shown as >999
        (None, 5000, Change.BETTER),
        (5, None, Change.WORSE),
        (None, None, Change.SAME),
    ],
)
def test_a_cv_changes_when_its_figure_does_by_enough(before, after, change):
    assert cv_change(before, after) is change


@pytest.mark.parametrize(
    ("new", "cost"),
    [
        (group(), 'as many samples and mice as "old"'),
        (group(TIMES[:4]), '6 fewer samples than "old"'),
        (group(animals=4), '6 more samples and 1 more mouse than "old"'),
        (group(TIMES[:3], animals=6), 'as many samples as "old", from 3 more mice'),
        (group(TIMES[:2], sampling="terminal"), '12 fewer samples and 3 more mice than "old"'),
    ],
)
def test_the_answer_opens_with_samples_and_animals(new, cost):
    session = study(design("old"), design("new", new))
    assert answer_for_the_last(session).startswith(f'"new" takes {cost}. ')


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ([10, 20], [10.2, 20], "It is about as precise for everything."),
        ([10, 20], [9, 10], "It is more precise for V1 (CV 20 to 10 %) and CL."),
        ([10, 20], [30, 20], "It is less precise for CL (CV 10 to 30 %)."),
        (
            [10, 20],
            [12, 15],
            "It is more precise for V1 (CV 20 to 15 %), but less for CL (CV 10 to 12 %).",
        ),
        ([None, 20], [10, 20], "It can now estimate CL; it is about as precise for V1."),
        ([10, 20], [None, None], "It can no longer estimate CL and V1."),
        ([None, None], [None, 20], "It can now estimate V1; neither can estimate CL."),
    ],
)
def test_the_answer_says_what_happens_to_the_cvs(old, new, said):
    cvs = [dict(zip(("CL", "V1"), values, strict=True)) for values in (old, new)]
    _, precision = answer_for_the_last(study(design("old"), design("new")), cvs).split(". ", 1)
    assert precision == said


def test_a_loss_outside_the_focus_is_not_hidden():
    cvs = [{"CL": 10, "V1": 20}, {"CL": 5, "V1": 40}]
    session = study(design("old"), design("new"))
    said = answer_for_the_last(session, cvs, focus=("CL",), is_focused=True)
    assert said.endswith("for CL (CV 10 to 5.0 %); of the rest, it is worse for V1.")


def test_a_gain_that_shows_only_for_other_guesses_is_told():
    session = poped_tui.optimize(example("dog-potency")).session
    said = answer_for_the_last(session)
    assert "less precise for IC50 (CV 14 to 19 %)" in said
    assert "if your guesses are off, it is better for IC50 (worst CV 104 to 41 %)" in said


def test_a_single_design_is_described():
    session = study(design("only"))
    assert answer_for_the_last(session, [{"CL": 12, "V1": 4}]) == (
        '"only" takes 18 samples from 3 mice. Its CVs run from 4.0 % (V1) to 12 % (CL).'
    )
    one_sample = study(design("only", group([1])))
    assert answer_for_the_last(one_sample).endswith("It cannot estimate CL and V1.")


def test_designs_are_compared_with_the_start_of_the_search():
    session = study(design("a"), design("b", group(animals=4)), search={"start": "b"})
    start, other = answers(session, poped_tui.evaluate(session))
    assert start.startswith('"b" takes 24 samples from 4 mice.')
    assert other.startswith('"a" takes 6 fewer samples and 1 fewer mouse than "b".')


def test_a_design_that_is_done_is_not_compared():
    session = study(design("plan"), design("pilot", group(animals=1), done=True))
    assert answer_for_the_last(session).startswith('"pilot" is done: 6 samples from 1 mouse, which')
    tab = precision_tab(session, poped_tui.evaluate(session))
    assert not any(column.has_changes for column in tab.table.columns)


def test_four_times_the_animals_is_marked_as_better_and_dearer():
    session = study(design("old"), design("new", group(animals=12)))
    evaluation = poped_tui.evaluate(session)
    precision, _, cost, robustness, _ = comparison_tabs(session, evaluation, evaluation.designs[1])
    assert precision.table.column("cv.CL").changes == [Change.SAME, Change.BETTER]
    assert precision.table.column("cv.CL").arrow(1) == "↓"
    assert cost.table.column("animals").changes == [Change.SAME, Change.WORSE]
    assert cost.table.column("animals").with_arrows().cells == ["3 ", "12↑"]
    assert cost.table.column("compound").cells == ["30", "120"]
    assert cost.table.column("duration").changes == [Change.SAME, Change.SAME]
    assert robustness.table.column("efficiency").with_arrows().cells == ["25 ", "100↑"]
    assert robustness.table.column("efficiency").change(1) is Change.BETTER


def test_robustness_shows_the_worst_cvs():
    session = example("receptor")
    evaluation = poped_tui.evaluate(session)
    *_, robustness = comparison_tabs(session, evaluation, evaluation.designs[-1])
    worst = evaluation.designs[-1].cv_worst["kon"]
    assert robustness.table.column("worst.kon").cells[-1] == f"{worst:.0f}"


def test_a_repeated_terminal_time_adds_animals():
    session = study(design("a", group([0.25, 4.25, 4.25, 4.25], sampling="terminal")))
    assert grid(session) == [
        ("Animals at time (h)", "0.25", "4.25", "In group"),
        ("● 10 iv", "3", "9", "12"),
    ]


def test_a_repeated_serial_time_samples_the_same_animals_again():
    session = study(design("a", group([4, 1, 4]), group([2], amount=0)))
    assert grid(session)[1:] == [
        ("● 10 iv", "3", "-", "3×2", "3"),
        ("■ vehicle", "-", "3", "-", "3"),
    ]


def test_separate_lists_have_a_row_each():
    separate = group({"pk": [1, 2], "pd": [2, 8]})
    shared = group({"pk": [1, 8], "pd": [8, 1]})
    session = study(design("a", separate, shared), **WITH_PD)
    assert grid(session)[1:] == [
        ("● pk, 10 iv", "3", "3", "-", "3"),
        ("● pd, 10 iv", "-", "3", "3", ""),
        ("■ 10 iv", "3", "-", "3", "3"),
    ]
    assert schedule_tab(session, session.designs[0]).row_groups == [0, 0, 1]


def test_one_plain_list_of_times_is_a_sentence():
    session = study(design("plain", group([2, 1])), design("repeats", group([1, 1])))
    plain, repeats = session.designs
    assert schedule_sentence(session, plain) == "● 10 iv; 3 mice sampled at 1 2 h."
    assert schedule_sentence(session, repeats) is None


def test_a_grid_of_many_times_is_turned_in_print():
    session = study(design("a", group(list(range(1, 41))), group([1])))
    table = schedule_tab(session, session.designs[0]).table
    header, first, *_ = table_text(table, 80).splitlines()
    assert header == "Time (h)  ● 10 iv  ■ 10 iv"
    assert first.split() == ["1", "3", "3"]
    (flat,) = table.flat()
    assert len(flat) == 3


@pytest.mark.parametrize("width", [30, 77, 157])
def test_pages_fit_and_keep_the_labels_and_every_column(width):
    many_times = group([time / 4 for time in range(1, 50)])
    session = study(design("标准 " + "long " * 20), design("new", many_times, group()))
    evaluation = poped_tui.evaluate(session)
    for tab in comparison_tabs(session, evaluation, evaluation.designs[1]):
        pages = tab_pages(tab, width)
        shown = {id for page in pages for id in page.column_ids}
        assert shown >= {column.id for column in tab.table.columns}
        assert len(tab.explanation) <= 72
        for page in pages:
            (line_width,) = set(map(cell_len, texts(page)))
            assert line_width <= width
            assert [row[0] for row in page.rows] == [row[0] for row in pages[0].rows]


def test_twelve_cvs_with_arrows_fit_on_one_page():
    derived = {f"k{number}": f"{number}*CL" for number in range(1, 11)}
    session = study(design("standard"), design("optimised", group(animals=9)), derived=derived)
    (page,) = tab_pages(precision_tab(session, poped_tui.evaluate(session)), 77)
    assert to_ascii(texts(page)[2]).count("v") == 12
    assert [span.change for span in page.rows[1][1:13]] == [Change.BETTER] * 12


def test_the_printed_comparison_opens_with_the_answers():
    session = study(design("old"), design("new", group(animals=4)))
    evaluation = poped_tui.evaluate(session)
    assert evaluation_document(session, evaluation)[:2] == answers(session, evaluation)


def test_the_counts_join_the_cvs_where_there_is_room():
    session = study(design("only"))
    tab = precision_tab(session, poped_tui.evaluate(session))
    assert tab_pages(tab, 77)[0].column_ids == ("cv.CL", "cv.V1", "animals", "samples")
    assert [page.column_ids for page in tab_pages(tab, 24)] == [("cv.CL", "cv.V1")]


@pytest.mark.parametrize(
    ("samplings", "said"),
    [
        (["serial", "serial"], "Each animal gives every sample of its group."),
        (["terminal", "terminal"], "Each animal is sampled once."),
        (["serial", "terminal"], "Animals of ■ are sampled once; the others at every time."),
    ],
)
def test_the_schedule_says_how_animals_are_sampled(samplings, said):
    session = study(design("a", *(group(sampling=sampling) for sampling in samplings)))
    assert schedule_tab(session, session.designs[0]).explanation == said


def test_oral_parameters_are_named_as_ratios():
    session = session_with()
    evaluation = poped_tui.evaluate(session)
    assert precision_tab(session, evaluation).table.column("cv.CL").header == "CL/F"
    assert "(CL/F)" in answer(session, evaluation, evaluation.designs[0])


def test_variability_has_a_tab_only_where_there_is_some():
    alike = study(design("old"), design("new", group(animals=12)))
    assert variability_tab(alike, poped_tui.evaluate(alike)) is None
    assert ALL_ALIKE in evaluation_document(alike, poped_tui.evaluate(alike))

    varying = {"parameters.CL": {"value": 1, "variability_pct": 30}}
    session = study(design("old"), design("new", group(animals=12)), **varying)
    evaluation = poped_tui.evaluate(session)
    *_, tab, _ = comparison_tabs(session, evaluation, evaluation.designs[0])
    # With rich sampling, the CV of a standard deviation from n animals is nearly 1/√(2n).
    cvs = list(map(float, tab.table.column("variability.CL").cells))
    assert cvs == pytest.approx([100 / 6**0.5, 100 / 24**0.5], rel=0.06)
    assert evaluation_document(session, evaluation)[2].startswith("new: More animals would help")
    rough, precise = (
        samples_or_animals_sentence(evaluation, result, brief=True) for result in evaluation.designs
    )
    assert rough == "For CL, more animals would help, more samples hardly."
    assert not precise
