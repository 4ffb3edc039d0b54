"""How the screens look. `POPED_TUI_SNAPSHOTS=update pytest` rewrites the snapshots."""

import asyncio
import os
import random
import re
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

import pytest
from textual import events

import poped_tui
from engine.kernels.compiling.trouble import cache_trouble_listeners
from poped_tui.app.actions import footer, of_a_study, pilot, registry, summary_numbers
from poped_tui.formatting import percent
from tests.poped_tui.app.driver import using
from tests.support import case, dose
from tests.terminal import environment

SNAPSHOTS = Path(__file__).with_name("snapshots")
KEYS = (
    "tab tab tab down down up left right enter enter space escape backspace delete ctrl+n ctrl+n "
    "pageup ctrl+t ctrl+z ctrl+y ctrl+r ctrl+p ctrl+l ctrl+f ctrl+d ctrl+w f1 f2 f3 f4 f5 f6 f7 "
    "f8 f9 alt+2 alt+3 ? 0 1 2 5 . , - + x = ( C m a d e c t p i r b [ µ"
)


@pytest.mark.parametrize(
    ("name", "keys"), [("guesses", "ctrl+n"), ("study", "ctrl+n ctrl+n"), ("results", "ctrl+r")]
)
async def test_snapshots(name, keys):
    async with using("rat-iv-oral") as user:
        await user.press(keys)
        screen = await user.look() + "\n"
    path = SNAPSHOTS / f"{name}.txt"
    if os.environ.get("POPED_TUI_SNAPSHOTS") == "update":
        path.write_text(screen, "utf-8")
    assert screen == path.read_text("utf-8")


def twelve_by_six():
    times = [0.1, 0.3, 0.6, 1, 2, 4, 7, 12, 24, 48]
    groups = [
        {"animals": 3 * n, "doses": [dose(10 * n, "oral")], "times": times} for n in range(1, 7)
    ]
    added = {"Q2": 0.2, "V3": 5, "ke0": 1, "tlag": 0.05}
    changes = {
        "pk.model": "3-compartment",
        "pd.link": True,
        "designs": [{"name": f"design {n}", "groups": [group]} for n, group in enumerate(groups)],
        **{f"parameters.{name}": value for name, value in added.items()},
    }
    session = case("model-receptor", changes)
    poped_tui.save(session, "big.toml")
    return poped_tui.evaluate(session).designs


def design_rows(screen):
    rows = [re.sub("[│▸↑↓]", " ", line).split() for line in screen.splitlines() if line[0] == "│"]
    return [row[2:] for row in rows if row[:1] == ["design"]]


async def test_twelve_parameters_and_six_designs_fit_80_by_24():
    results = twelve_by_six()
    assert len(results[0].cv) == 12
    async with using("big.toml") as user:
        await user.press("alt+2")
        screen = await user.look()
        for name in results[0].cv:
            assert re.search(rf"^│.{name}\b", screen, re.MULTILINE)
        assert "From data" in screen
        await user.press("alt+5")
        screen = await user.look()
        cvs = [[percent(cv, name in r.doubtful) for name, cv in r.cv.items()] for r in results]
        assert design_rows(screen) == cvs
        assert "Concentration" in screen
        assert "Effect" not in screen
        assert "? Keys" in screen
        await user.pilot.resize_terminal(200, 50)
        screen = await user.look()
        for words in ("Concentration", "Effect", "Schedule of", "Compound", "Efficiency"):
            assert words in screen
        await user.press("alt+2")
        assert "─ CV %" in await user.look()
        await user.pilot.resize_terminal(30, 8)
        assert "Too small" in await user.look()


@pytest.mark.parametrize("name", poped_tui.examples())
async def test_results_open_with_the_answer_and_plots_have_ten_rows(name):
    async with using(name) as user:
        await user.press("ctrl+r")
        lines = (await user.look()).splitlines()
        assert lines[1].startswith((' "optimised" takes', ' Keep "'))
        for keys in ("", "alt+3"):
            await user.press(keys)
            (drawing,) = user.state.plots.value.values()
            assert len(drawing.lines) >= 10


async def test_a_form_that_scrolls_keeps_its_cursor_and_the_footer_in_view():
    async with using("receptor", size=(60, 18)) as user:
        await user.press("ctrl+n ctrl+t")
        assert "Rtot " not in await user.look()
        await user.go_to("Rtot")
        screen = await user.look()
        assert "▸Rtot" in screen
        assert "? Keys" in screen


async def test_the_palette_floats_over_the_screen():
    async with using("renal", size=(160, 45)) as user:
        await user.press("ctrl+p")
        screen = await user.look()
        assert "─ Commands ─" in screen
        assert "PK model" in screen


async def test_a_dialog_shows_the_present_screen_under_it():
    async with using("renal", size=(100, 30)) as user:
        await user.press("alt+2")
        await user.press("alt+1 ctrl+s")
        assert "PK model" in await user.look()
        await user.pilot.resize_terminal(160, 45)
        assert "Concentration (ng" in await user.look()


async def test_trouble_with_the_cache_is_a_message():
    async with using("renal") as user:
        (listener,) = cache_trouble_listeners
        await asyncio.to_thread(listener, "The cache disk is full.")
        await user.press("tab")
        assert "The cache disk is full." in await user.look()


async def test_stale_numbers_are_greyed_and_say_why():
    async with using("renal") as user:
        await user.press("alt+3 x")
        assert "waiting for the field marked !" in await user.look()
        assert all(
            "stale" in role for role in roles_in(user.panes["precision"].body.lines).values()
        )


def roles_in(lines):
    return {span.text.strip(): span.role for line in lines for span in line}


async def test_one_pane_has_the_focus_and_it_follows_the_keys():
    async with using("rat-iv-oral") as user:
        for keys, wanted in (
            ("alt+2", "parameters"),
            ("shift+tab", "goal"),
            ("alt+5", "designs"),
            ("f2", "plot of pk"),
        ):
            await user.press(keys)
            assert [pane.id for pane in user.panes.values() if pane.is_focused] == [wanted]


async def test_a_group_has_its_curves_colour_and_figures_are_marked():
    async with using("rat-iv-oral") as user:
        await user.press("alt+3")
        labels = roles_in(user.panes["groups"].body.lines)
        marks = roles_in(user.panes["plot of pk"].body.lines)
        assert labels["■ 2"] in marks["■"].split()
        assert labels["■ 2"] not in marks["●"].split()
        await user.press("ctrl+r right right")
        *_, optimised = user.panes["designs"].body.rows
        assert "better" in roles_in(optimised)["30↓"]  # samples


async def test_lists_tables_tabs_and_fields_take_clicks():
    async with using() as user:
        await user.click("Renal function")
        await user.click("5 Results")
        await user.press("ctrl+r")
        await user.click(" standard ")
        assert user.study.design.name == "standard"
        await user.click("Cost")
        assert "[Cost]" in user.screen
        await user.click("2 Guesses")
        await user.click("[ ]")
        assert user.session.parameters["V1"].fixed
        await user.click("^s Save")
        assert "Save the study" in user.screen


async def test_readers_and_lists_take_the_wheel():
    async with using("renal", size=(80, 16)) as user:
        for keys, first in (("?", "^ is ctrl"), ("escape ctrl+p", "Explain this field")):
            await user.press(keys)
            assert first in await user.look()
            user.app.post_message(events.MouseScrollDown(None, 40, 8, 0, 0, 0, False, False, False))
            await user.pilot.pause()
            assert first not in await user.look()


def test_on_every_step_an_action_has_one_key_and_a_key_one_meaning():
    moving = {"up", "down", "left", "right", "tab", "shift+tab", "enter", "space"}
    labels = defaultdict(set)
    keys = defaultdict(set)
    for action in of_a_study.ACTIONS:
        keys[action.id].add(action.keys)
        if action.applies not in (pilot.IN_PILOT, summary_numbers.IN_SUMMARY):
            for key in set(action.keys.split()) - moving:
                labels[key].add(action.id)
    assert {key: ids for key, ids in labels.items() if len(ids) > 1} == {}
    assert {name: own for name, own in keys.items() if len(own) > 1} == {}


async def test_the_footer_is_short_and_every_button_has_its_action():
    async with using("receptor") as user:
        await user.press("ctrl+t")
        for step in range(1, 6):
            await user.press(f"alt+{step}")
            assert 5 <= len(footer.hints(user.app.store)) <= 7
            fields = user.study.form.fields.values() if user.study.is_in_form else ()
            for field in fields:
                assert not field.action or registry.with_id(user.state, field.action)
                assert len(field.help.hint) <= 74


async def test_ascii_everywhere():
    async with using("receptor", ascii_only=True) as user:
        for keys in ("", "ctrl+n", "ctrl+n ctrl+t", "ctrl+n", "ctrl+n", "f7", "b", "escape ?"):
            await user.press(keys)
            screen = await user.look()
            assert screen.isascii()
            assert len(screen) > 300
            assert "??" not in screen


def test_the_first_screen_and_the_steps_load_no_compiler():
    program = """
import sys
import poped_tui.app.launch
print(sorted({"numpy", "pydantic"} & sys.modules.keys()))
import poped_tui.app.actions.of_a_study, poped_tui.app.screens.steps, poped_tui.app.screens.pilot
print(sorted({"numba", "scipy"} & sys.modules.keys()))
"""
    loaded = subprocess.check_output([sys.executable, "-c", program], env=environment(), text=True)
    assert loaded.split() == ["[]", "[]"]


@pytest.mark.parametrize("seed", range(int(os.environ.get("POPED_TUI_RANDOM_SEEDS", 3))))
async def test_random_keys_never_crash_or_corrupt(seed):
    chance = random.Random(seed)
    places = set()
    size = [(80, 24), (200, 50), (45, 13), (80, 24), (20, 5)][seed % 5]
    async with using(list(poped_tui.examples())[seed // 2 % 5], size) as user:
        await user.press("ctrl+n " * (seed % 5))
        for _ in range(50):
            await user.press(" ".join(chance.choices(KEYS.split(), k=5)))
            places.add((user.study.step, type(user.state.dialog)))
            if user.has_quit:
                break
            if chance.random() < 0.2:
                await user.press("escape ctrl+n ctrl+n")
            assert poped_tui.from_dict(poped_tui.to_dict(user.session)) == user.session
    assert len(places) >= 2
