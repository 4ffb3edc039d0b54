"""The report and the tube sheet, as the app writes them."""

import re
import sys
from pathlib import Path

import pytest

import poped_tui
import sessions
from poped_tui.app.field_names import ARGUMENT_LABELS, worded
from sessions.faults import Argument, Fault
from tests.poped_tui.app.driver import using


@pytest.mark.parametrize("keys", ["ctrl+x", "alt+5 b", "alt+5 b ctrl+x"])
async def test_the_tube_sheet_is_one_key_from_the_export_dialog_and_the_bench_sheet(keys):
    async with using() as user:
        await user.press(f"n b {keys}")
        assert "Tube sheet" in await user.look()
        await user.press("ctrl+t enter")
        assert Path("study-tubes.csv").read_text("utf-8-sig").startswith('"Tube","Animal"')


async def test_the_export_dialog_says_where_the_bench_sheet_goes():
    async with using() as user:
        await user.press("n b alt+5 b ctrl+x")
        assert "The report holds the bench sheet" in await user.read()


@pytest.mark.parametrize("keys", ["ctrl+x", "ctrl+x ctrl+t"])
async def test_a_workbook_is_not_offered_where_it_cannot_be_written(keys, monkeypatch):
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    async with using() as user:
        await user.press(f"n b {keys}")
        assert "xlsx" not in await user.look()
        await user.type("tubes.xlsx", "enter")
        assert ".xlsx needs openpyxl" in await user.read()
        assert "Export a" in user.screen  # still open, for another name
        assert not Path("tubes.xlsx").exists()


async def test_a_workbook_is_offered_where_it_can_be_written():
    async with using() as user:
        await user.press("n b ctrl+x ctrl+t")
        assert ".xlsx" in await user.look()


async def test_a_refusal_does_not_name_a_flag():
    Path("study-tubes.csv").write_text("Planned time,Value\n1,2\n")
    async with using() as user:
        await user.press("n b ctrl+x ctrl+t enter y")
        assert "has been filled in" in await user.read()
        assert "out:" not in user.screen


def test_the_app_has_its_own_words_for_every_argument():
    packages = (Path(package.__file__).parent for package in (poped_tui, sessions))
    source = "".join(path.read_text() for own in packages for path in own.rglob("*.py"))
    names = set(re.findall(r'Argument\("(\w+)"', source))
    assert names == set(ARGUMENT_LABELS)
    for name in names:
        assert not worded(Fault(Argument(name), "it is wrong")).startswith(name)
    assert worded(Fault(Argument("Tmax"), "it is wrong")) == "Tmax: it is wrong"
