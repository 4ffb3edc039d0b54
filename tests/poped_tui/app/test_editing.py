import asyncio
import re

import pytest

import poped_tui
from poped_tui.app.forms import typed
from tests.poped_tui.app.driver import using
from tests.support import case, dose, example


@pytest.mark.parametrize(
    "text",
    [
        "0.5, 1, 2",
        "0.5 1 2",
        "0.5,1,2",
        "0,5 1 2",
        "0,5; 1; 2",
        "0,5, 1, 2",
        "30min 1h 120 min",
        "0:30 1:00 2",
        "5e-1 1 to 2 step 1",
        "[0.5, 1, 2]",
    ],
)
def test_times_as_people_type_them(text):
    assert typed.times(text, "h") == [0.5, 1, 2]


@pytest.mark.parametrize(
    "text",
    [
        "1,5",
        "0,5,1,2,0,25",
        "1,5, 2",
        "1-4",
        "1 to 4",
        "1,500 2",
        "2 hrs ago",
        "0.5 1,5 3",
        "1 2 24 30min",
        "0 to 1e9 step 1",
    ],
)
def test_what_could_mean_two_things_is_questioned(text):
    with pytest.raises(ValueError):
        typed.times(text, "h")


async def test_a_pasted_column_and_a_burst_of_keys():
    async with using("renal") as user:
        await user.press("ctrl+n 1 1 down 1 2 backspace 3 down 3 3 ctrl+n tab tab tab tab")
        assert [p.value for p in user.session.parameters.values()] == [11, 13, 33, 1000]
        await user.paste("1\r\n2,5\r\n\r\n60\r\n")
        assert user.session.designs[0].groups[0].times == (1, 2.5, 60)


@pytest.mark.parametrize(
    ("keys", "text"),
    [
        ("right left left x", "one txwo"),
        ("left x", "xone two"),
        ("end ctrl+w", "one "),
        ("end ctrl+left ctrl+u", "two"),
        ("home ctrl+right ctrl+k", "one"),
        ("home delete backspace", "ne two"),
        ("delete", ""),
        ("end ?", "one two?"),
    ],
)
async def test_the_keys_that_edit_a_line(keys, text):
    poped_tui.save(example("renal", {"title": "one two"}), "s.toml")
    async with using("s.toml") as user:
        await user.press(f"alt+1 shift+tab {keys}")
        assert user.study.form.entry.text == text
        assert user.session.title == text.strip()


async def test_a_bad_value_is_explained_blocks_later_steps_and_can_be_restored():
    async with using("renal") as user:
        await user.press("ctrl+n")
        await user.type("-3", "tab ctrl+n ctrl+r")
        screen = await user.look()
        assert "[2 Guesses]" in screen
        assert "! the central volume cannot be -3" in screen
        assert "Search: first mend" in screen
        await user.press("escape ctrl+n")
        assert "[3 Study]" in await user.look()
        assert user.session == example("renal")


async def test_two_fields_that_are_only_valid_together():
    async with using() as user:
        await user.press("n b")
        await user.go_to("Unit of concentration")
        await user.type("nM", "tab")
        assert "needs the molar mass" in await user.read()
        await user.type("400")
        assert user.session.units.concentration == "nM"
        assert user.session.units.molar_mass == 400
        assert user.session.measure["pk"].loq == pytest.approx(2.5)
        assert "!" not in await user.look()


async def test_a_new_unit_converts_the_study_unless_relabelling_is_chosen():
    async with using("rat-iv-oral") as user:
        await user.go_to("Unit of time")
        await user.type("min")
        assert user.session.designs[0].groups[0].times[:2] == pytest.approx((5, 15))
        assert user.session.parameters["CL"].value == pytest.approx(0.8 / 60)
        assert "are converted" in await user.look()
        await user.press("ctrl+z")
        await user.go_to("On a change of unit")
        await user.type("relabel")
        await user.go_to("Unit of time")
        await user.type("d")
        assert user.session.units.time == "d"
        assert user.session.parameters["CL"].value == 0.8
        assert "No number is converted" in await user.look()


async def test_a_unit_that_cannot_be_converted_to_can_be_relabelled():
    async with using() as user:
        await user.press("n b")
        await user.go_to("Unit of dose")
        await user.type("umol/kg")
        assert "units.dose" in user.study.form.pending
        await user.go_to("On a change of unit")
        await user.press("right")
        assert user.session.units.dose == "umol/kg"
        assert user.session.every_dose[0].amount == 10
        assert user.field.label == "On a change of unit"


async def test_browsing_models_loses_no_guess_and_undo_takes_whole_entries():
    async with using("receptor") as user:
        await user.press("left right right right left left down down left left right right")
        assert user.session == example("receptor")
        await user.press("ctrl+n 1 2 3 down 9 ctrl+z")
        assert user.session.parameters["ka"].value == 123
        assert user.session.parameters["CL"].value == 1
        await user.press("ctrl+z")
        assert user.session == example("receptor")
        await user.press("ctrl+y ctrl+y")
        assert user.session.parameters["CL"].value == 9
        await user.press("ctrl+z 7 ctrl+y")
        assert "there is nothing to redo" in await user.look()


async def test_fields_take_the_words_that_they_show():
    async with using("rat-iv-oral") as user:
        await user.press("ctrl+n ctrl+n ctrl+t")
        for label, text in (("Duration", "30min"), ("Repeats", "3 every 8")):
            await user.go_to(label)
            await user.type(text)
        assert user.session.every_dose[0].duration == 0.5
        await user.press("shift+tab")
        await user.type("bolus", "tab")
        await user.type("Once", "ctrl+n")
        assert user.session.designs == example("rat-iv-oral").designs
        for label, text in (("Samples", "as now"), ("Working hours", "any"), ("Least gap", "none")):
            await user.go_to(label)
            await user.type(text)
        assert not user.study.workspace.draft.pending
        assert user.session.search.samples is None
        assert user.session.search.working_hours is None
        assert user.session.search.min_gap == 0


async def test_a_field_is_not_folded_away_while_it_is_typed_into():
    async with using("rat-iv-oral") as user:
        await user.press("alt+4")
        await user.go_to("Least gap")
        await user.type("0.25")  # a gap of 0 has no row
        assert user.session == example("rat-iv-oral", {"search.min_gap": 0.25})


async def test_typing_into_a_choice_chooses_or_is_answered():
    async with using("rat-iv-oral") as user:
        await user.press("ctrl+n ctrl+n tab")
        await user.type("terminal", "enter tab")
        assert user.session.designs[0].groups[0].sampling == "terminal"
        await user.type("nasal")
        assert "Route has no choice 'nasal'; choose iv, oral" in await user.read()
        assert user.session.every_dose[0].route == "iv"
        await user.press("tab shift+tab i m")
        assert user.session.every_dose[0].route == "im"


async def test_derived_quantities_are_one_list_and_undo_names_the_field():
    async with using() as user:
        await user.press("n b right ctrl+n ctrl+t")
        await user.go_to("Also give a CV for")
        await user.type("AUC, Cmax, Vss = V1+*V2")
        lines = (await user.look()).splitlines()
        (row,) = [index for index, line in enumerate(lines) if "V1+*V2" in line]
        assert lines[row + 1].index("^") == lines[row].index("*V2")
        await user.press("left left backspace")
        assert user.session.derived == {"AUC": "AUC", "Cmax": "Cmax", "Vss": "V1+V2"}
        await user.press("ctrl+z")
        assert "Undone: the change to Also give a CV for." in await user.look()


async def test_options_have_plain_words_and_a_measurement_may_draw_no_blood():
    async with using("receptor") as user:
        await user.press("ctrl+n ctrl+t")
        for label, keys in (
            ("Under the LOQ", "enter down enter"),
            ("Draws blood", "space"),
            ("Design should be good", "right"),
            ("Other parameters", "right"),
        ):
            await user.go_to(label)
            assert not re.search(r"\b(ratio|mean|floor|prove)\b", await user.look(), re.IGNORECASE)
            await user.press(keys)
        assert user.session.measure["pk"].below_loq == "censored"
        assert user.session.measure["pk"].blood is False
        assert user.session.goal.summary == "worst"
        assert user.session.goal.subset_rule == "block"


async def test_an_loq_may_be_negative_on_a_log_scale():
    logged = {"measure.logged": {"observes": "ln(C)", "error_abs": 0.15}}
    poped_tui.save(example("renal", logged), "s.toml")
    async with using("s.toml") as user:
        await user.press("alt+2")
        await user.go_to("Limit of quantification")
        await user.press("down")
        await user.type("-2.3")
        assert user.session.measure["logged"].loq == -2.3


async def test_a_new_studys_variability_is_marked_until_the_user_gives_some():
    async with using() as user:
        await user.press("n b ctrl+n")
        assert "illustrative" in await user.look()
        await user.press("tab tab 4 5 shift+tab")
        assert "illustrative" not in await user.look()


async def test_oral_only_parameters_read_over_f():
    async with using() as user:
        await user.press("n b down o ctrl+n")
        screen = await user.look()
        assert "▸CL/F" in screen
        assert " V1/F " in screen


async def test_the_table_of_groups_has_live_totals():
    async with using("rat-iv-oral") as user:
        await user.press("ctrl+n ctrl+n")
        assert "6 rats · 48 samples · 4.5 mg · 7.5 % of blood" in await user.look()
        await user.press("f3 4")
        assert "10 rats · 80 samples · 9.5 mg" in await user.look()
        assert "▸▲ 3" in user.screen
        await user.go_to("Remove group 3")
        await user.press("enter")
        assert user.session == example("rat-iv-oral")


async def test_the_playground_and_outdated_results():
    async with using("renal") as user:
        await user.press("ctrl+r f2 right")
        assert user.session.designs[2].groups[0].times[:2] == (2, 3)
        assert "Edited since its search" in await user.read()
        await user.press("up + up up - escape")
        assert user.session.designs[2].groups[0].times == (2, 3, 4, 12, 13, 75, 110)
        await user.press("ctrl+z ctrl+z ctrl+z")
        assert "The best possible" in await user.read()
        await user.press("alt+2 9 ctrl+n ctrl+n ctrl+n")
        assert "The best possible" not in await user.read()


@pytest.mark.parametrize("key", ["f6", "f7", "f9", "ctrl+f", "f2"])
async def test_escape_leaves_a_closer_look_before_it_leaves_the_step(key):
    async with using("renal") as user:
        await user.press("alt+3")
        before = await user.look()
        await user.press(key)
        assert await user.look() != before
        await user.press("escape")
        assert await user.look() == before


async def test_designs_are_copied_renamed_and_deleted():
    async with using("renal") as user:
        await user.press("ctrl+n ctrl+n ctrl+n ctrl+n r")
        await user.type("[b]old", "enter f4 down down f8")
        assert [design.name for design in user.session.designs] == ["[b]old", "[b]old copy"]
        assert user.session.search.start == "[b]old"
        assert " [b]old " in await user.look()
        await user.press("f8 f8")
        assert "a study needs one design" in await user.look()


async def test_escape_stops_a_search_and_keeps_the_best_so_far():
    slow = {
        "designs.0.groups.0.doses": [dose(10, "oral", time) for time in range(20)],
        "goal.sets": None,
        "parameters.kon": {"value": 2, "uncertainty_pct": 30},
    }
    poped_tui.save(case("doses-receptor", slow), "s.toml")
    async with using("s.toml") as user:
        user.send("ctrl+r")
        async with asyncio.timeout(120):
            while "Best so far" not in user.screen:
                await user.pilot.pause(0.02)
        await user.pilot.resize_terminal(100, 30)
        await user.press("escape")
        assert "Stopped early" in await user.read()
        assert user.session.designs[-1].name == "optimised"


async def test_help_for_fields_and_keys():
    async with using("renal") as user:
        await user.press("ctrl+n tab f1")
        assert "Example: x10" in await user.look()
        await user.press("escape ? end")
        assert "Undo not now: there is nothing to undo" in await user.read()


async def test_given_sets_follow_a_guess_that_leaves_them():
    poped_tui.save(case("times-renal"), "s.toml")
    async with using("s.toml") as user:
        await user.press("alt+2 3 0")
        assert user.session.goal.sets[0]["V1"] == pytest.approx(38.578)


async def test_an_escape_typed_ahead_is_for_the_page_after_the_search():
    async with using("receptor") as user:
        await user.press("ctrl+r b escape f4")
        names = [design.name for design in user.session.designs]
        assert names[2:] == ["optimised", "optimised copy"]


async def test_doses_follow_a_renamed_state():
    async with using() as user:
        await user.press("n b c down")
        await user.type("A/V1")
        await user.go_to("Equation")
        await user.type("dA/dt = -CL*A/V1")
        assert list(user.session.states) == ["A"]
        assert list(user.session.parameters) == ["CL", "V1"]
        assert user.session.designs[0].groups[0].doses[0].into == "A"
        assert "!" not in await user.look()


async def test_amounts_may_be_typed_with_a_unit():
    async with using("rat-iv-oral") as user:
        await user.press("alt+2")
        await user.go_to("Constant error")
        await user.type("0.002 mg/L", "tab")
        assert user.session.measure["pk"].error_abs == 2
        await user.press("alt+4 ctrl+t")
        typed = {
            "Highest safe C": "5 ug/mL",
            "Compound available": "0.02 g",
            "Body weight": "0.3 kg",
            "Sample volume": "0.1 mL",
        }
        for label, text in typed.items():
            await user.go_to(label)
            await user.type(text, "tab")
        assert user.session.search.max_concentration == 5000
        assert user.session.search.max_compound == 20
        assert (user.session.animal.weight_g, user.session.animal.sample_ul) == (300, 100)
        await user.go_to("Body weight")
        await user.type("3 mL", "tab")
        assert "mL is not a unit of body weight" in await user.read()
