"""Starting from what one has: summary numbers, their units, and a kind of study."""

import pytest

from tests.poped_tui.app.driver import using

FIVE = ("25 mL/min/kg", "2.1 L/kg", "2.5 h", "40 %", "45 min")


async def type_the_five(user):
    await user.press("f12")
    for number in FIVE:
        await user.type(number, "enter")


async def test_from_five_numbers_to_a_bench_sheet_in_eighty_keys():
    async with using() as user:
        await user.press("n enter enter")
        await type_the_five(user)
        await user.press("ctrl+n ctrl+r b")
        assert "Bench sheet" in user.state.dialog.title
        assert user.session.designs[-1].name == "optimised"
        assert user.session.animal.species == "rat"
        assert user.session.parameters["F"].value == 0.4
        assert user.keys_pressed <= 80


async def test_a_new_study_asks_for_its_kind_and_species_and_esc_goes_back():
    async with using() as user:
        await user.press("n t escape escape")
        assert user.state.study is None
        await user.press("n t escape x down enter")
        assert user.session.title == "Oral and IV crossover in the monkey"
        assert "illustrative" in await user.read()


@pytest.mark.parametrize(("keys", "name"), [("m", "metabolite"), ("t", "tissue")])
async def test_an_analyte_is_added_with_its_equation(keys, name):
    async with using("rat-iv-oral") as user:
        await user.press("alt+2")
        await user.go_to("Add an analyte…")
        await user.press(f"enter {keys}")
        await user.look()
        assert user.session.measure[name].loq == 1
        assert user.state.numbers.value.result.identifiable


async def test_an_analyte_as_a_formula_is_checked_as_it_is_typed():
    async with using("rat-iv-oral") as user:
        await user.press("alt+2")
        await user.go_to("Add an analyte…")
        await user.press("enter f")
        await user.type("unbound = 0.1*", "enter")
        assert user.state.dialog.complaint
        await user.type("C", "enter")
        assert user.session.measure["unbound"].observes == "0.1*C"


async def test_a_dose_and_an_loq_take_a_unit():
    async with using("rat-iv-oral") as user:
        await user.press("alt+2")
        await user.go_to("Limit of quantification")
        await user.type("0.002 ug/mL", "ctrl+n")
        await user.go_to("Dose")
        await user.type("125 ug")
        assert user.session.measure["pk"].loq == 2
        assert user.session.every_dose[0].amount == 0.5


async def test_summary_numbers_become_the_guesses_and_can_be_undone():
    async with using("rat-iv-oral") as user:
        before = user.session
        await type_the_five(user)
        assert "Q1 1.2 L/kg/h 0.508 L/kg/h left free" in await user.read()
        await user.press("ctrl+n")
        screen = await user.read()
        assert "CL clearance 25 mL/min/kg" in screen
        assert "Vss 2.1 L/kg t1/2 2.5 h Tmax 0.75 h" in screen
        await user.press("ctrl+z")
        assert user.session == before


async def test_a_wrong_unit_and_a_contradiction_keep_the_form_open():
    async with using("rat-iv-oral") as user:
        await user.press("f12")
        await user.type("25 mL/kg", "ctrl+n")
        assert "mL/kg is not a unit of CL" in await user.read()
        await user.press("ctrl+u")
        for number in ("1.5", "2.1", "10 min"):
            await user.type(number, "enter")
        await user.press("ctrl+n")
        assert "no half-life is shorter" in await user.read()
        assert user.state.dialog


async def test_numbers_from_another_species_are_scaled_in_plain_view():
    async with using("rat-iv-oral") as user:
        await user.press("f12")
        await user.type("1.5")
        await user.go_to("Measured in")
        await user.press("d")
        assert "weight^0.75" in await user.read()
        await user.press("ctrl+n")
        assert user.session.parameters["CL"].value == pytest.approx(1.5 * 40**0.25, rel=1e-3)


async def test_what_the_guesses_imply_follows_the_typing():
    async with using("rat-iv-oral") as user:
        await user.press("alt+2")
        assert "Vss 3.4 L/kg" in await user.read()
        await user.type("25 mL/min/kg")
        assert "AUC 1670 h·ng/mL" in await user.read()
