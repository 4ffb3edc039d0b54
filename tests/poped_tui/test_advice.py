"""Designs that a lab would run, and what is said where one would not."""

from dataclasses import replace

import pytest

import poped_tui
from engine.runtime.monitor import Monitor
from poped_tui.display.answer import answers
from poped_tui.display.fewest import fewest_document
from poped_tui.display.power import power_assumptions
from poped_tui.display.sample_size import sample_size_document
from poped_tui.display.verdict import proof_sentence
from poped_tui.formatting import percent
from poped_tui.tasks.sample_size import find_sample_size
from sessions.edits import search
from sessions.edits.editing import edited
from sessions.edits.study_kinds import study_of_kind
from sessions.faults import InputError, Key
from sessions.notices import NoticeKind
from tests.support import BOLUS, dose, first_result, session_with

TIMES = [0.25, 1, 4, 8]


def group(name, amount, times=TIMES, animals=4):
    return {"name": name, "animals": animals, "doses": [dose(amount, "oral")], "times": times}


def dose_search(**settings):
    """With a constant error, more is better in every group."""
    return session_with(
        {
            "measure.pk": {"error_abs": 0.1},
            "designs.0.groups": [group("low", 3), group("high", 10)],
            "search": {"vary": ["doses"], "doses": [1, 3, 10, 30], **settings},
        }
    )


def amounts(optimum):
    return [own.doses[0].amount for own in optimum.design.design.groups]


def warnings_of(result):
    return {warning.kind: warning for warning in result.warnings}


def test_merged_doses_and_a_dose_above_the_plan_are_pointed_out():
    warnings = warnings_of(poped_tui.optimize(dose_search()).design)
    merged = warnings[NoticeKind.DOSES_OUT_OF_ORDER]
    assert merged.startswith("Group low now gets as much as group high.")
    assert "turn on THE FIELD and" in merged.naming(lambda key: "THE FIELD")
    assert "above your planned top dose of 10" in warnings[NoticeKind.DOSE_ABOVE_PLAN]


@pytest.mark.parametrize("algorithm", ["auto", "weighted-random"])
def test_every_algorithm_keeps_the_order(algorithm):
    optimum = poped_tui.optimize(dose_search(keep_dose_order=True, algorithm=algorithm))
    assert amounts(optimum) == [10, 30]
    assert NoticeKind.DOSES_OUT_OF_ORDER not in warnings_of(optimum.design)


def test_too_few_amounts_for_the_order_are_refused():
    with pytest.raises(InputError) as raised:
        poped_tui.optimize(dose_search(keep_dose_order=True, doses=[0, 5]))
    assert raised.value.faults[0].place == Key("search", "doses")


def dosed_on_two_days(amounts, **settings):
    """Compound for 14 a week, which one amount for both days cannot use up."""
    doses = [
        dose(amount, "oral", time) | {"every": 168, "count": 2}
        for amount, time in zip(amounts, (0, 24), strict=True)
    ]
    changes = {
        "measure.pk.error_abs": 0.2,
        "designs.0.groups": [{"animals": 1, "doses": doses, "times": [1, 4, 25, 30]}],
        "search": {"doses": [2, 4, 10], "max_compound": 28} | settings,
    }
    return session_with(changes)


def test_the_days_of_one_schedule_keep_one_amount():
    def amounts_found(session):
        (found,) = poped_tui.optimize(session).design.design.groups
        return [given.amount for given in found.doses]

    assert len(set(amounts_found(dosed_on_two_days([4, 4], vary=["doses"])))) == 2
    best = max((2, 4), key=lambda amount: first_result(dosed_on_two_days([amount] * 2)).score)
    assert (
        amounts_found(edited(dosed_on_two_days([4, 4]), search.set_vary(["doses"]))) == [best] * 2
    )


def test_turning_on_doses_and_group_sizes_brings_safe_limits():
    session = session_with({"designs.0.groups": [group("low", 3), group("high", 10)]})
    limits = edited(session, search.set_vary(["doses", "animals"])).search
    assert limits.keep_dose_order
    assert limits.least_animals == 3
    assert 3 in limits.doses
    assert max(limits.doses) == 10


def test_the_remedy_for_too_few_terminal_animals_can_be_followed():
    session = edited(study_of_kind("terminal-pkpd", "mouse"), search.set_most_animals(40))
    with pytest.raises(InputError) as raised:
        poped_tui.optimize(session)
    assert "4 groups x 4 times x 3 = 48 animals" in str(raised.value)
    assert "set search.samples to 3" in str(raised.value)
    assert poped_tui.optimize(edited(session, search.set_samples(3))).design.cost.animals == 36


def test_a_sample_below_the_loq_has_its_group_and_what_dropping_it_costs():
    groups = [group("early", 10), group("late", 10, [1, 4, 200])]
    session = session_with({"designs.0.groups": groups, "measure.pk.loq": 0.001})
    warning = warnings_of(poped_tui.evaluate(session).designs[0])[NoticeKind.BELOW_LOQ]
    assert "group late at 200" in warning
    assert "Dropping it costs little" in warning


def bolus_with_a_low_sample(**changes):
    """It falls from 2.5 to 0.006 at 24, where it would be 0.1 with half the clearance."""
    times = {"designs.0.groups.0.times": [0.25, 0.5, 1, 24]}
    return session_with(BOLUS | times | {"measure.pk.loq": 0.006} | changes)


def test_a_low_sample_that_the_cvs_need_is_kept_with_the_true_cost_of_dropping_it():
    taken = first_result(bolus_with_a_low_sample())
    dropped = first_result(bolus_with_a_low_sample(**{"designs.0.groups.0.times": [0.25, 0.5, 1]}))
    cvs = f"CL goes from {percent(taken.cv['CL'])} to {percent(dropped.cv['CL'])} %"
    assert f"Keep it: without it, the CV of {cvs}" in warnings_of(taken)[NoticeKind.BELOW_LOQ]


def test_a_low_sample_may_be_worth_it_only_if_the_drug_is_slower():
    sets = {"goal.sets": [{"CL": 1}, {"CL": 0.25}], "designs.0.groups.0.times": [0.25, 1, 2, 72]}
    warning = warnings_of(first_result(bolus_with_a_low_sample(**sets)))[NoticeKind.BELOW_LOQ]
    assert "Keep it in case your guesses are off" in warning


def test_a_worst_cv_in_the_advice_is_that_of_the_robustness_tab():
    def result(times):
        sets = [{"CL": 1}, {"CL": 0.25}, {"CL": 0.1}]
        return first_result(
            bolus_with_a_low_sample(**{"goal.sets": sets, "designs.0.groups.0.times": times})
        )

    taken = result([0.25, 1, 2, 72])
    worst = (percent(own.cv_worst["CL"]) for own in (taken, result([0.25, 1, 2])))
    expected = "the worst CV of CL goes from {} to {} %".format(*worst)
    assert expected in warnings_of(taken)[NoticeKind.BELOW_LOQ]


def test_a_small_gain_is_no_reason_to_sample_on_below_the_loq():
    taken = first_result(bolus_with_a_low_sample(**{"designs.0.groups.0.times": [0.25, 1, 4, 24]}))
    dropped = first_result(bolus_with_a_low_sample(**{"designs.0.groups.0.times": [0.25, 1, 4]}))
    assert 1.1 * taken.cv["CL"] < dropped.cv["CL"]
    advice = "could end before 24, as the last sample above the LOQ is at 4."
    assert warnings_of(taken)[NoticeKind.BELOW_LOQ].endswith(advice)


def test_a_huge_error_is_taken_for_a_slip_and_not_blamed_on_the_loq():
    slipped = first_result(session_with({"measure.pk.error_pct": 152}))
    assert list(warnings_of(slipped)) == [NoticeKind.LARGE_ERROR]
    assert not slipped.below_loq
    assert not first_result(session_with({"measure.pk.error_pct": 50})).warnings


def test_a_design_that_is_done_gets_no_advice_on_low_samples():
    result = first_result(bolus_with_a_low_sample(**{"designs.0.done": True}))
    assert result.below_loq
    assert NoticeKind.BELOW_LOQ not in warnings_of(result)


def with_a_pilot():
    designs = [
        {"name": "pilot", "done": True, "groups": [group("a", 10)]},
        {"name": "planned", "groups": [group("a", 10)]},
    ]
    return session_with({"designs": designs})


def test_how_few_says_first_that_what_is_done_is_enough():
    lead = 'What is done ("pilot") already reaches'
    assert fewest_document(poped_tui.fewest(with_a_pilot(), cv=50))[0].startswith(lead)
    assert not fewest_document(poped_tui.fewest(with_a_pilot(), cv=4))[0].startswith(lead)


def test_a_design_that_is_done_says_why_its_cvs_are_above_those_of_a_fit():
    def headline(changes):
        session = session_with({"designs.0.done": True} | changes)
        return answers(session, poped_tui.evaluate(session))[0]

    varying = {"parameters.ka": {"value": 1.5, "variability_pct": 50}}
    assert "assume that animals differ by up to 50 % (ka)" in headline(varying)
    assert "A fit" not in headline({})


def test_how_few_leads_with_the_animals_if_only_they_reach_it_and_gives_three_a_group():
    bolus = group("iv", 1) | {"doses": [dose(1)]}
    changes = {
        "parameters.ka": {"value": 1.5, "variability_pct": 50},
        "designs.0.groups": [bolus, group("oral", 10, animals=2)],
        "search.times": TIMES,
    }
    fewest = poped_tui.fewest(session_with(changes), cv=20)
    iv, oral = (own.animals for own in fewest.best_spread.design.groups)
    lead = fewest_document(fewest)[0]
    assert iv == 1
    assert lead.startswith(f"With the doses and times of planned, 20 % takes {2 * oral} animals")
    assert f"With at least 3 in a group, it takes {3 + oral}: 3 in iv and {oral} in oral." in lead


def test_the_search_for_a_power_too_says_what_is_done_first():
    data = poped_tui.to_dict(poped_tui.load("mouse-knockout"))
    data["designs"].append(data["designs"][0] | {"name": "pilot", "done": True})
    size = find_sample_size(poped_tui.from_dict(data), 80, Monitor(1))
    assert "already reaches 80 % power: it has 94 %" in sample_size_document(size)[0]


def test_how_few_says_why_it_takes_more_than_the_chart_shows():
    def answer(changes):
        return fewest_document(poped_tui.fewest(session_with(changes), cv=50))[0]

    assert "alone would do with 3, but trapezoids" in answer({"search.nca_within_pct": 2})
    assert "4 times must be kept" in answer({"search.keep": [1, 2, 4, 8]})
    assert answer({}).endswith("or less.")


def test_the_gap_of_a_proof_is_in_cvs_and_rounded_up():
    optimum = replace(poped_tui.optimize(session_with()), efficiency_at_least=0.9)
    assert proof_sentence(optimum).endswith("more than 6 % lower on average.")


def test_work_past_closing_time_is_pointed_out_if_it_is_over_a_quarter_of_an_hour():
    def warnings(stagger_min):
        late = {"search.first_dose_at": "08:00", "search.working_hours": ["08:00", "16:00"]}
        session = session_with({"units.time": "h", "search.stagger_min": stagger_min, **late})
        return warnings_of(poped_tui.evaluate(session).designs[0])

    assert warnings(8)[NoticeKind.OVERTIME].startswith("The work runs 16 min past closing time.")
    assert NoticeKind.OVERTIME not in warnings(7.5)


def test_a_headline_gives_the_loss_by_nca():
    dense = {"name": "dense", "groups": [group("a", 10, [0.25, 0.5, 1, 1.5, 2, 3, 4, 8, 12])]}
    sparse = {"name": "sparse", "groups": [group("a", 10, [0.25, 6, 12])]}
    session = session_with({"designs": [dense, sparse]})
    assert "by NCA is further off" in answers(session, poped_tui.evaluate(session))[1]


def test_a_headline_gives_the_cvs_without_the_pilot():
    planned = {"name": "next", "groups": [group("a", 10)]}
    alone = poped_tui.evaluate(session_with({"designs": [planned]})).designs[0]
    session = session_with({"designs": [planned | {"name": "pilot", "done": True}, planned]})
    evaluation = poped_tui.evaluate(session)
    assert evaluation.designs[1].cv_alone == pytest.approx(alone.cv)
    assert 'Without the data of "pilot"' in answers(session, evaluation)[0]


def test_a_power_states_its_assumptions():
    knockout = group("knockout", 10) | {"differs": {"CL": "CL*ratio"}}
    session = session_with(
        {
            "parameters.CL": {"value": 1, "variability_pct": 30},
            "parameters.ratio": 0.6,
            "goal.detect": {"ratio": 1},
            "designs.0.groups": [group("wild type", 10), knockout],
        }
    )
    assert power_assumptions(session, poped_tui.evaluate(session).designs[0]) == (
        "The power assumes that clearance is 40 % lower, and that animals differ by 30 % in CL. "
        "The test is two-sided, at p < 0.05."
    )
