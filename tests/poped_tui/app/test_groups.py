"""Groups that differ, allocation, rivals and the calendar, by keystrokes."""

import pytest

import poped_tui
from tests.poped_tui.app.driver import using
from tests.support import dose, session_with


async def from_the_menu(user, group, choice):
    await user.go_to(f"More on group {group}")
    await user.press("enter")
    await user.type(choice, "enter")


async def test_how_many_animals_show_a_knockouts_lower_clearance():
    async with using() as user:
        await user.press("n b alt+3")
        await from_the_menu(user, 1, "compare")
        await user.type("CL", "enter")
        await user.type("40% lower", "enter")
        await from_the_menu(user, 2, "name")
        await user.type("knockout", "enter")
        assert user.session.parameters["CL_ratio"].value == 0.6
        assert user.session.goal.detect == {"CL_ratio": 1}
        screen = await user.read()
        assert "■ knockout" in screen
        assert "% chance of showing that clearance differs" in screen
        await user.press("ctrl+g p enter")
        assert "animals will do for 80 % power" in await user.read()
        assert "a paragraph for the ethics committee" in await user.read()
        await user.press("enter")
        assert user.study.design.groups[1].differs == {"CL": "CL*CL_ratio"}
        assert user.study.design.groups[1].name == "knockout"
        assert user.state.numbers.value.result.power["CL_ratio"] >= 80
        await user.press("alt+3")
        await from_the_menu(user, 2, "like the")
        assert "CL_ratio" not in user.session.parameters
        assert not user.session.goal.detect


async def test_a_groups_values_and_the_question_can_be_typed():
    async with using() as user:
        await user.press("n b alt+3 f3 ctrl+t")
        await user.go_to("Differs")
        await user.type("V1 = V1*fat", "alt+2")
        await user.go_to("Show a difference")
        await user.type("fat from 2", "tab")
        await user.type("0.1")
        await user.go_to("Aim")
        await user.type("joint")
        assert user.session.designs[0].groups[1].differs == {"V1": "V1*fat"}
        assert user.session.goal.detect == {"fat": 2}
        assert user.session.goal.alpha == 0.1
        assert user.session.goal.aim == "joint"


async def test_nine_mice_three_bleeds_each():
    async with using() as user:
        await user.press("n b alt+3")
        await from_the_menu(user, 1, "composite")
        await user.type("nine mice, three bleeds each, two a time point")
        assert "do not make groups of 2" in await user.read()
        await user.press("ctrl+u")
        await user.type("nine mice, three bleeds each, three a time point", "enter")
        assert "9 animals · 27 samples" in await user.look()
        await user.press("ctrl+r")
        assert len({time for group in user.study.design.groups for time in group.times}) == 9


async def test_animals_are_shared_out_and_a_vehicle_stays_one():
    groups = [
        {"animals": 4, "doses": [dose(amount, "oral")], "times": [0.5, 2, 8]} for amount in (0, 10)
    ]
    poped_tui.save(session_with({"designs.0.groups": groups}), "s.toml")
    async with using("s.toml") as user:
        await user.press("alt+4 right tab space")
        await user.go_to("Animals in all")
        await user.type("12", "tab")
        await user.type("2", "ctrl+r")
        vehicle, dosed = user.study.design.groups
        assert user.session.search.vary == ("doses", "animals")
        assert vehicle.is_vehicle
        assert (vehicle.animals, dosed.animals) == (2, 10)


async def test_infusion_lengths_are_offered_only_with_an_infusion():
    async with using() as user:
        await user.press("n b alt+4")
        assert "infusion lengths" not in await user.look()
        await user.press("alt+3 ctrl+t")
        await user.go_to("Duration")
        await user.type("30min", "alt+4")
        await user.go_to("infusion lengths")
        await user.press("space")
        await user.go_to("Possible lengths")
        await user.type("15min 2", "ctrl+r")
        assert user.session.designs[-1].groups[0].doses[0].duration in (0.25, 2)


async def test_doses_times_and_days_are_typed_as_in_a_protocol():
    async with using() as user:
        await user.press("n b alt+3 ctrl+t")
        await user.go_to("Times")
        await user.type("twice daily")
        assert user.study.design.groups[0].times == (0, 12, 24)
        await user.press("ctrl+u")
        await user.type("Mon Thu for 2 weeks")
        await user.go_to("Repeats")
        await user.type("daily", "ctrl+n")
        group = user.study.design.groups[0]
        assert group.times == (0, 72, 168, 240, 336)
        assert (group.doses[0].count, group.doses[0].every) == (14, 24)
        assert user.session.search.first_dose_on == "Mon"
        await user.go_to("Working days")
        await user.type("mon-fri")
        await user.go_to("Stagger")
        await user.type("2")
        assert user.session.search.stagger_min == 2
        await user.go_to("NCA within")
        await user.type("15")
        assert user.session.search.working_days == ("Mon", "Tue", "Wed", "Thu", "Fri")
        assert user.session.search.nca_within_pct == 15


@pytest.mark.parametrize("keys", ["alt+1 down down down enter", "ctrl+p f o r g e t enter"])
async def test_one_key_asks_what_if_the_model_is_wrong(keys):
    async with using() as user:
        await user.press("n b alt+5 w")
        assert [rival.name for rival in user.session.rivals] == ["one more phase"]
        assert user.study.design.name == "optimised"
        await user.press("left")
        assert "[Rival" in await user.look()
        await user.press(keys)
        assert not user.session.rivals


async def test_a_plan_that_is_as_good_stays_selected_after_the_search():
    async with using("mouse-knockout") as user:
        await user.press("ctrl+r")
        assert 'Keep "planned"' in await user.look()
        assert user.study.design.name == "planned"
