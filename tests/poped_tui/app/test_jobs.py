"""Whole jobs, by keystrokes alone."""

from pathlib import Path

import numpy as np
import pytest

import poped_tui
from poped_tui.formatting import percent
from tests.poped_tui.app.driver import using
from tests.support import session_with


def table_rows(screen):
    """Those of the designs, as words."""
    rows = [line.strip("│▸ ").split() for line in screen.splitlines() if line.startswith("│")]
    return [row for row in rows if row and row[0] in ("planned", "optimised", "sparse")]


async def test_the_renal_study_from_nothing_saved_and_reopened():
    async with using() as user:
        await user.press("n b right")
        await user.go_to("On a change of unit")
        await user.press("right up up m tab")
        await user.type("ng", "tab")
        await user.type("uL", "ctrl+n")
        for value in ("300", "3000", "1000", "5000"):
            await user.type(value, "tab tab backspace shift+tab shift+tab down")  # mice are alike
        await user.go_to("Error in percent")
        await user.type("10", "tab tab backspace ctrl+n")
        await user.type("1", "tab tab")
        await user.type("1.5e6", "tab tab")
        await user.type("3, 7, 10, 15, 35, 55, 75", "ctrl+n down down")
        await user.type("1 to 75 step 1", "ctrl+r")
        before = table_rows(await user.look())
        assert before[0][:5] == ["planned", "14", "158", "42", "50"]
        await user.press("right")
        assert "1 3 4 5 13 14 75" in await user.read()
        await user.press("ctrl+s")
        await user.type("renal.toml", "enter ctrl+q")
        assert user.has_quit
    async with using() as user:
        await user.press("down down down enter")
        assert table_rows(await user.look()) == before


async def test_an_example_is_optimised_in_two_keys_and_a_new_study_in_sixty():
    async with using() as user:
        await user.press("1 ctrl+r")
        assert "The best possible" in await user.read()
    async with using() as user:
        await user.press("n b down o ctrl+n")
        for value in ("0.8", "3.5", "1.2"):
            await user.type(value, "down")
        await user.press("ctrl+n tab tab")
        await user.type("25", "tab tab")
        await user.type("0.5 1 2 4 8 24", "ctrl+r")
        assert user.keys_pressed <= 60
        assert user.session.designs[-1].name == "optimised"
        guesses = {name: parameter.value for name, parameter in user.session.parameters.items()}
        assert guesses == {"CL": 0.8, "V1": 3.5, "ka": 1.2}


async def test_a_rat_study_with_two_arms_and_limits_goes_to_the_bench():
    async with using() as user:
        await user.press("n b right down left ctrl+n ctrl+n ctrl+n down")
        await user.type("5")
        assert "Species" in await user.look()
        await user.go_to("Working hours")
        await user.type("8:00-17:00", "ctrl+t down down")
        await user.type("30min", "down")
        await user.type("24", "ctrl+r")
        groups = user.session.designs[-1].groups
        assert [group.doses[0].route for group in groups] == ["iv", "oral"]
        assert "F" in user.session.parameters
        for group in groups:
            assert len(group.times) == 5
            assert group.times[-1] == 24
            assert group.times[-2] <= 9
            assert min(np.diff(group.times)) >= 0.5
        await user.press("b")
        assert "08:00 A1 dose" in await user.read()
        await user.press("escape ctrl+x enter")
        assert "Bench sheet: optimised" in Path("study.html").read_text()
        await user.press("ctrl+x")
        await user.type("tubes.xlsx", "enter")
        assert "Wrote the tubes of optimised" in await user.read()


async def test_two_schedules_of_ones_own_are_compared():
    async with using() as user:
        await user.press("n b ctrl+n ctrl+n f4")
        await user.type("sparse")
        await user.go_to("Times")
        await user.type("5min 24h", "ctrl+n ctrl+n")
        planned, sparse = table_rows(await user.look())
        cv = [result.cv["CL"] for result in poped_tui.evaluate(user.session).designs]
        assert planned[1].rstrip("↑↓") == percent(cv[0])
        assert sparse[1].rstrip("↑↓") == percent(cv[1])
        assert "▸sparse" in user.screen
        await user.press("right")
        assert "5min 24" in await user.read()


async def test_a_typed_pd_equation_and_a_dose_search():
    async with using() as user:
        await user.press("n b down down c down")
        await user.type("E0*(1 - C/(C +* K))")
        screen = (await user.look()).splitlines()
        (row,) = [index for index, line in enumerate(screen) if "+* K" in line]
        assert screen[row + 1].index("^") == screen[row].index("* K")
        assert "column 15" in screen[row + 2]
        await user.press("ctrl+n")
        assert "first mend" in await user.look()
        await user.press("left left left left left delete ctrl+n ctrl+n ctrl+n right right ctrl+r")
        assert list(user.session.parameters) == ["CL", "V1", "E0", "K"]
        assert user.session.search.vary == ("times", "doses")
        assert user.session.designs[-1].groups[0].doses[0].amount in user.session.search.doses
        assert "Effect" not in await user.look()
        await user.press("f5")
        assert "Effect" in await user.look()


def write_pilot(scatter):
    times = np.tile([0.25, 1, 3, 8], 3)
    noise = 1 + scatter * np.random.default_rng(0).standard_normal(12)
    values = 10 / 5 * np.exp(-1.5 / 5 * times) * noise
    rows = [f"{index // 4};{times[index]};{values[index]:.4f}\n" for index in range(12)]
    Path("pilot.csv").write_text("Animal;Uhr;Conc\n" + "".join(rows).replace(".", ","))


async def test_from_a_pilot_file_to_an_optimised_second_experiment():
    write_pilot(scatter=0.1)
    async with using() as user:
        await user.press("n b ctrl+n ctrl+d p enter")
        assert "The column for time: none is recognised" in await user.read()
        await user.press("down u")
        assert "12 values from 3 animals" in await user.read()
        await user.press("ctrl+r")
        assert "Residual error found" in await user.read()
        await user.press("enter")
        assert user.session.parameters["CL"].value == pytest.approx(1.5, rel=0.1)
        assert len(user.session.goal.sets) == 25
        await user.press("ctrl+z")
        assert user.session.parameters["CL"].value == 0.5
        await user.press("ctrl+y ctrl+r")
        designs = [(design.name, design.done) for design in user.session.designs]
        assert designs == [("planned", False), ("pilot", True), ("optimised", False)]


async def test_a_fit_brings_its_error_unless_told_not_to():
    write_pilot(scatter=0.6)
    to_the_fit = "ctrl+d p enter down u ctrl+r"
    async with using() as user:
        await user.press(f"n b {to_the_fit} enter")
        assert user.session.measure["pk"].error_pct > 25
        await user.press(f"ctrl+z {to_the_fit} k")
        assert user.session.measure["pk"].error_pct == 15
        assert "15 %" in user.state.message.text


async def test_how_few_simulate_and_search_longer():
    async with using("renal") as user:
        await user.press("ctrl+p")
        await user.type("how few", "enter")
        await user.type("25%", "enter")
        assert "5 samples per animal will do" in await user.read()
        await user.press("enter l")
        assert [design.name for design in user.session.designs[2:]] == ["fewest", "optimised"]
        await user.press("s")
        assert "too hopeful" in await user.read()


async def test_a_poor_cv_comes_with_a_remedy_on_one_key():
    too_short = {"designs.0.groups.0.times": [0.1, 0.2, 0.3, 0.5]}
    poped_tui.save(session_with(too_short), "s.toml")
    async with using("s.toml") as user:
        await user.press("ctrl+r")
        assert "Sampling later" in await user.read()
        assert user.screen.count("Sampling later") == 1
        before = user.state.numbers.value.result.cv["CL"]
        await user.press("a")
        assert max(user.study.design.groups[0].times) > 0.5
        assert user.state.numbers.value.result.cv["CL"] < before / 2
        await user.press("ctrl+z")
        assert user.session.search.until is None
        await user.press("f4 up a")  # adopting the searched session would now lose the copy
        assert user.session.designs[-1].name == "optimised copy"


async def test_animals_that_differ_from_guesses_to_results():
    poped_tui.save(session_with(), "s.toml")
    async with using("s.toml") as user:
        await user.press("alt+5")
        assert "All animals are taken to be alike" in await user.read()
        await user.press("alt+2")
        assert "Off by Animals differ" in await user.read()
        await user.go_to("How much animals differ in CL/F")
        await user.type("30")
        assert user.session.parameters["CL"].variability_pct == 30
        assert "one animal differs from the next" in await user.read()
        await user.press("alt+5")
        assert "animals would help" in await user.read()
        assert "taken to be alike" not in await user.read()
        await user.click("Variab")
        await user.press("f9")
        assert "[Variability]" in await user.look()
        assert "90 % of animals" in await user.look()
