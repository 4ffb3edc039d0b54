"""Moving in a table, and changing many groups at once, by keystrokes."""

import pytest

from tests.poped_tui.app.driver import using

COMPOSITE = "n c enter alt+3"
TUMOUR = "n g enter alt+3"


def amounts(user):
    return [group.doses[0].amount for group in user.study.design.groups]


async def test_up_and_down_keep_their_column_across_a_line_without_it():
    async with using() as user:
        await user.press("n t enter alt+3 tab tab down 1 down 5 down 2 5")
        assert amounts(user) == [0, 1, 5, 25]
        await user.press("up up up")
        assert user.field.key == "designs[1].groups[1].doses[1].amount"


async def test_left_and_right_go_from_cell_to_cell_and_change_nothing_on_the_way():
    async with using("rat-iv-oral") as user:
        await user.press("alt+2")
        await user.go_to("Error in percent")
        await user.press("right right 2")
        assert (user.session.measure["pk"].error_pct, user.session.measure["pk"].loq) == (15, 2)
        await user.press("left left left end 2")
        assert "An error of 152 % is very large" in await user.read()
        await user.press("alt+3 left 4 right right 3 right right right space 3 0")
        group = user.study.design.groups[0]
        assert (group.animals, group.sampling) == (4, "serial")
        assert (group.doses[0].amount, group.doses[0].route) == (3, "iv")
        assert group.times[-2:] == (24, 30)


async def test_one_key_gives_a_subgroups_dose_and_route_to_the_others():
    async with using() as user:
        await user.press(f"{COMPOSITE} down right right 3 right i")
        screen = await user.read()
        assert "Doses differ" in screen
        assert "= Same for all" in screen
        await user.press("=")
        assert {(dose.amount, dose.route) for dose in user.session.every_dose} == {(3, "iv")}
        assert "F" not in user.session.parameters
        assert "Doses differ" not in await user.read()


@pytest.mark.parametrize("keys", ["=", "down down down enter"])
async def test_times_are_offered_to_all_with_every_group_in_view(keys):
    async with using() as user:
        await user.press(TUMOUR)
        await user.go_to("Times")
        await user.type("twice a week for 4 weeks")
        screen = await user.read()
        assert all(words in screen for words in ("To note", "▲ high", "Times differ"))
        await user.press(keys)
        assert {group.times[-2:] for group in user.study.design.groups} == {(24, 28)}
        assert user.field.label == "Times"


async def test_a_second_enter_never_removes_a_group():
    async with using() as user:
        await user.press(TUMOUR)
        await user.go_to("Repeats")
        await user.type("daily for 2 weeks", "down down down enter")
        assert user.field.label == "Repeats"
        await user.go_to("Remove group 1")
        await user.press("enter enter")
        assert len(user.study.design.groups) == 2


async def test_possible_doses_follow_the_plan_until_they_are_typed():
    async with using() as user:
        await user.press(f"{TUMOUR} down right right 1 5 down 5 0 alt+4")
        assert user.session.search.doses == (2, 5, 15, 30, 50)
        await user.go_to("Possible doses")
        await user.type("5 15 40")
        assert "cannot choose the planned 50" in await user.read()
        await user.press("alt+3 6 0")
        assert user.session.search.doses == (5, 15, 40, 60)


async def test_a_list_of_possible_times_is_shown_up_to_the_end():
    async with using() as user:
        await user.press(f"{COMPOSITE} alt+4")
        await user.go_to("Latest time")
        await user.type("8")
        assert user.study.form.fields["search.times"].text.endswith("7 8")


async def test_one_key_on_the_bench_sheet_adds_a_predose_sample():
    async with using() as user:
        await user.press("n i enter alt+5 b")
        before = user.session
        assert "p Add predose" in await user.read()
        await user.press("p")
        assert [group.times[0] for group in user.study.design.groups] == [0, 0]
        assert "Add predose" not in await user.read()
        await user.press("ctrl+z")
        assert user.session == before
        assert user.state.dialog.title == "Bench sheet"


async def test_enter_takes_more_animals_where_no_number_of_samples_will_do():
    async with using() as user:
        await user.press("n b ctrl+g 1 0 enter")
        assert "enter Add the design with" in await user.read()
        await user.press("enter")
        assert user.study.design.name == "enough animals"
        assert user.state.numbers.value.result.cv["CL"] <= 10


async def test_a_number_and_enter_do_not_tick_a_box():
    async with using("rat-iv-oral") as user:
        await user.press("alt+2")
        await user.go_to("CL is known")
        await user.press("8 enter")
        assert not user.session.parameters["CL"].fixed
        await user.go_to("CL is known")
        await user.press("enter")
        assert user.session.parameters["CL"].fixed
        await user.press("8 space")
        assert not user.session.parameters["CL"].fixed
