"""What someone who has not read the manual tries first."""

import math
from pathlib import Path

import pytest

from poped_tui.app.field_names import field_name
from poped_tui.app.state.steps import Step
from poped_tui.display.study_words import doses_text
from sessions.catalogue import example_path, example_titles
from sessions.edits.study_kinds import STUDY_KINDS, study_of_kind
from sessions.faults import Key
from sessions.schema.tables import Search
from sessions.storage.session_files import load_session
from sessions.units.labels import parameter_meaning
from tests.poped_tui.app.driver import using

ANTIBODY = "n a enter"
BLANK = "n b"
TUMOUR = "n g enter"


async def fill(user, label, text):
    await user.go_to(label)
    await user.type(text)


async def test_an_sc_arm_beside_iv_brings_its_fraction_and_says_so():
    async with using() as user:
        await user.press(f"{ANTIBODY} ctrl+n f3")
        await fill(user, "Route", "s")
        assert {"ka", "F"} <= user.session.parameters.keys()
        assert "Added ka = " in await user.read()
        await user.press("alt+1")
        screen = await user.read()
        assert "iv + sc" in screen
        assert "gut" not in screen


async def test_an_iv_arm_beside_an_absorbed_one_brings_the_fraction_too():
    async with using() as user:
        await user.press(f"{BLANK} alt+3")
        await fill(user, "Route", "o")
        assert "F" not in user.session.parameters
        await user.press("f3")
        await fill(user, "Route", "iv")
        assert "F" in user.session.parameters


async def test_the_possible_times_follow_the_length_of_the_study():
    async with using() as user:
        await user.press(f"{ANTIBODY} alt+4")
        assert "Working days" in await user.read()
        await fill(user, "Latest time", "56")
        assert user.session.search.times[-3:] == (42, 49, 56)
        await user.press("ctrl+z alt+3")
        await fill(user, "Times", "1 7 14 28 60")
        assert user.session.search.times[-4:] == (42, 49, 56, 60)


async def test_a_shorter_study_keeps_no_time_beyond_its_end():
    async with using() as user:
        await user.press(f"{ANTIBODY} alt+4")
        await fill(user, "Latest time", "21")
        assert user.session.search.keep == (7, 14)


async def test_a_fault_of_the_search_names_fields_and_not_keys():
    async with using("rat-iv-oral") as user:
        await user.press("alt+4")
        await fill(user, "Possible times", "1 2 8")
        await user.press("ctrl+r")
        screen = await user.read()
        assert "leave room for" in screen
        assert "search." not in screen


def test_no_key_of_the_search_is_named_as_the_file_spells_it():
    names = [field_name(Key("search", key)) for key in Search.model_fields]
    assert not [name for name in names if "_" in name or "." in name]


@pytest.mark.parametrize("keys", ["d enter", "o enter"])
async def test_a_data_file_gives_the_species_routes_and_doses(keys):
    rows = [f"1,po,7,{time},{value}" for time, value in [(0.52, 300), (2.1, 500), (47.9, 4)]]
    lines = ["Dog plasma,,,,", "Animal,Route,Dose (mg/kg),Time (h),Conc (ng/mL)", *rows]
    Path("pilot.csv").write_text("\n".join(lines))
    async with using() as user:
        await user.press(keys)
        assert user.state.dialog.title == "pilot.csv"
        assert user.session.animal.species == "dog"
        (group,) = user.study.design.groups
        assert [(dose.amount, dose.route) for dose in group.doses] == [(7, "oral")]
        assert group.times == (0.5, 2, 48)
        assert "F" not in user.session.parameters


@pytest.mark.parametrize(("key", "variability"), [("enter", 30), ("g", 30), ("z", 0)])
async def test_a_fit_that_finds_no_variability_leaves_the_guess_of_it(key, variability):
    rows = [
        f"{animal},iv,1,{time},{(600 * math.exp(-time) + 90 * math.exp(-time / 6)) * error}"
        for animal in range(1, 7)
        for time, error in zip((0.25, 0.5, 1, 2, 4, 8), (1.1, 0.9) * 3, strict=True)
    ]
    header = "Animal,Route,Dose (mg/kg),Time (h),Conc (ng/mL)"
    Path("pilot.csv").write_text("\n".join([header, *rows]))
    async with using() as user:
        await user.press("d enter enter ctrl+r")
        screen = await user.read()
        assert "Accepting keeps 30 % in CL" in screen
        assert "Keep old error" not in screen
        await user.press(key)
        assert user.session.parameters["CL"].variability_pct == variability
        assert ("still differ by 30 % in CL" in await user.read()) == bool(variability)


async def test_a_time_with_nothing_to_measure_in_the_pilot_is_not_planned_again():
    values = {"iv": (500, 200, "BLQ", "BLQ"), "po": (90, 200, 20, "BLQ")}
    rows = [
        f"{route},{route},1,{time},{value}"
        for route, own in values.items()
        for time, value in zip((0.5, 2, 8, 24), own, strict=True)
    ]
    header = "Animal,Route,Dose (mg/kg),Time (h),Conc (ng/mL)"
    Path("pilot.csv").write_text("\n".join([header, *rows]))
    async with using() as user:
        await user.press("d enter enter")
        assert [group.times for group in user.study.design.groups] == [(0.5, 2), (0.5, 2, 8)]
        assert user.study.design.name == "pilot again"
        assert not user.session.search.keep
        assert "leaves out 8" in user.session.notes


async def test_a_warning_that_is_cut_ends_in_an_ellipsis():
    async with using() as user:
        await user.press("n i enter alt+3")
        await fill(user, "Times", "0.1 0.5 1 2 4 8 200 300 400")
        (line,) = [line for line in (await user.look()).splitlines() if "│ ! " in line]
        assert "…" in line


async def test_a_search_goes_on_from_the_fewest_animals():
    async with using("mouse-knockout") as user:
        await user.press("ctrl+g enter enter enter ctrl+r")
        assert user.session.designs[-1].groups[0].animals == 7
        screen = await user.read()
        assert 'Keep "fewest animals"' in screen
        assert 'Searched from "fewest animals"' in screen
        await user.press("up ctrl+r")
        assert 'Searched from "fewest animals"' in await user.read()


async def test_a_goal_on_the_effect_shows_it_first_and_the_key_to_the_other_plot():
    async with using() as user:
        await user.press("n t enter alt+3")
        assert "Effect (% of control) · F5 PK" in await user.read()
        await user.press("ctrl+p")
        await user.type("biomarker", "enter")
        assert "log · F5 effect" in await user.read()


async def test_a_digit_changes_the_step_only_on_results():
    async with using("rat-iv-oral") as user:
        await user.press("alt+3 tab 4")
        assert user.study.step is Step.STUDY
        assert "Tab moves on; alt+4 goes to Search" in await user.read()
        await user.press("shift+tab alt+5 3")
        assert "alt+5 goes back" in await user.read()
        await user.press("5")
        assert user.study.design.groups[0].animals == 5


async def test_five_on_two_off_is_one_row_whose_cells_stand_for_every_dose():
    async with using() as user:
        await user.press(f"{TUMOUR} alt+3 down")
        await fill(user, "Repeats", "5 on 2 off")
        await user.press("shift+tab shift+tab")
        await fill(user, "Dose", "12")
        given = user.study.design.groups[1].doses
        assert [(own.time, own.count, own.amount) for own in given] == [
            (day, 3, 12) for day in range(5)
        ]
        screen = await user.read()
        assert "5 on 2 off for 3 weeks" in screen
        assert "every 7d" not in screen
        assert doses_text(user.session, given) == "12 mg/kg oral 5 on 2 off for 3 weeks"
        await fill(user, "Repeats", "daily")
        (dose,) = user.study.design.groups[1].doses
        assert (dose.count, dose.every, dose.amount) == (21, 1, 12)


async def test_results_say_that_no_search_has_run_and_show_the_ways_on():
    async with using() as user:
        await user.press("n i enter alt+5")
        screen = await user.read()
        assert "Not yet optimised" in screen
        assert "^r Search" in screen
        assert "^x Export" in screen
        await user.press("b")
        assert "^x Export" in await user.read()
        await user.press("ctrl+x enter")
        assert Path("iv-oral-pk-rat.html").exists()
        await user.press("4 alt+4")
        assert user.study.step.label == "Search"
        assert user.state.message is None


async def test_a_comparison_leads_to_the_number_of_animals():
    async with using() as user:
        await user.press("n k enter")
        assert "^g How many animals?" in await user.read()
        await user.press("ctrl+g enter enter enter")
        assert [group.animals for group in user.study.design.groups] == [7, 7]


async def test_groups_that_are_dosed_differently_are_offered_one_schedule():
    async with using() as user:
        await user.press(f"{TUMOUR} ctrl+n")
        await fill(user, "Repeats", "daily for 2 weeks")
        assert "Dosing differs" in await user.read()
        await user.go_to("14 every 1d")
        await user.press("enter")
        assert {dose.count for dose in user.session.every_dose} == {14}
        assert "Dosing differs" not in await user.read()


@pytest.mark.parametrize(("is_typed", "limit"), [(True, 10), (False, None)])
async def test_repeated_doses_drop_only_an_nca_limit_that_was_not_typed(is_typed, limit):
    async with using() as user:
        await user.press(f"{BLANK} alt+4")
        if is_typed:
            await fill(user, "NCA within", "10")
        await user.press("alt+3 ctrl+t")
        await fill(user, "Repeats", "3 every 8")
        assert user.session.search.nca_within_pct == limit


def test_every_parameter_that_is_offered_says_what_it_is():
    sessions = [study_of_kind(name, kind.species[0]) for name, kind in STUDY_KINDS.items()]
    sessions += [load_session(example_path(name)) for name in example_titles()]
    for session in sessions:
        assert not [name for name in session.parameters if not parameter_meaning(session, name)]
