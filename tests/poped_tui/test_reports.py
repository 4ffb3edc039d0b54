import csv
import io
import random
import re
from html.parser import HTMLParser
from pathlib import Path

import pytest
from markdown_it import MarkdownIt

import poped_tui
from poped_tui.display.tables import Block, Column, Table
from poped_tui.reports.as_csv import render_csv
from tests.support import example

HOSTILE = '=1+1;@x <script>alert("x")</script> | *a* [b](http://c) ![d](e) `f` &amp; _g_'


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags = set()
        self.attributes = set()
        self.texts = []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes |= {name for name, _ in attributes}

    def handle_data(self, data):
        self.texts.append(data)


def report(ending, more_changes=None):
    changes = {
        "title": HOSTILE,
        "notes": f"- {HOSTILE}",
        "designs.0.name": HOSTILE,
        "animal.species": HOSTILE,
        "animal.blood_ml_per_kg": 64,
    }
    poped_tui.report(example("rat-iv-oral", changes | (more_changes or {})), f"r.{ending}")
    return Path(f"r.{ending}").read_text("utf-8-sig")


@pytest.mark.parametrize("ending", ["md", "html", "csv"])
def test_a_report_holds_the_comparison_the_sheet_and_the_assumptions(ending):
    text = report(ending)
    for words in (
        "AUC CV %",
        "dose 5 mg/kg oral",
        "Day 2",
        "Window",
        "clearance",
        "local rules govern",
    ):
        assert words in text


@pytest.mark.parametrize("ending", ["md", "html", "csv"])
def test_a_report_opens_with_the_design_to_run(ending):
    text = report(ending)
    parts = (
        "Recommended design",
        "Cost: 6 animals, 48 samples",
        "Bench sheet",
        "In detail",
        "Assumptions",
    )
    places = [text.index(part) for part in parts]
    assert places == sorted(places)
    if ending == "html":
        assert places[1] < text.index("<svg") < places[2]


def test_html_is_self_contained_and_text_stays_text():
    page = Page(report("html"))
    assert {"svg", "polyline", "table"} <= page.tags
    assert not page.tags & {"script", "link", "img", "a"}
    assert not page.attributes & {"src", "href"}
    assert page.texts.count(HOSTILE) >= 3


def test_markdown_text_stays_text():
    page = Page(MarkdownIt("commonmark", {"html": True}).enable("table").render(report("md")))
    assert not page.tags & {"script", "a", "img", "em", "code", "ul"}
    assert page.texts.count(HOSTILE) >= 2


def test_changes_are_marked_except_in_a_spreadsheet():
    poped_tui.save(poped_tui.optimize(example("rat-iv-oral")).session, "s.toml")
    texts = {}
    for ending in ("md", "html", "csv"):
        poped_tui.report(poped_tui.load("s.toml"), f"r.{ending}")
        texts[ending] = Path(f"r.{ending}").read_text("utf-8-sig")
    assert all("18 fewer samples than " in text for text in texts.values())
    assert '18 fewer samples than "standard"' in texts["md"]
    assert "| 30↓ |" in texts["md"]
    assert '<td class="number better">30<span class="arrow">↓</span>' in texts["html"]
    assert '"optimised","6","30"' in texts["csv"]


def cells_of(text, separator=","):
    return [cell for row in csv.reader(io.StringIO(text), delimiter=separator) for cell in row]


def formulas_in(text, separator):
    cells = cells_of(text.removeprefix("\ufeff"), separator)
    cells = [cell for cell in cells if not re.fullmatch(r"-|[-+][0-9.]+", cell)]  # mere figures
    return [cell for cell in cells if cell.lstrip(' "').startswith(("=", "+", "@", "-"))]


def test_csv_holds_no_formula():
    text = report("csv")
    assert f"'{HOSTILE}" in cells_of(text)
    assert not formulas_in(text, ",")


@pytest.mark.parametrize("separator", ",;\t|")
def test_a_unit_is_no_formula_whatever_the_separator(separator):
    pd = {"pd.model": "linear", "parameters.E0": 1, "parameters.slope": 2}
    changes = {**pd, "measure.pd.error_pct": 10, "units.effect": "x;=1+1;y|@z"}
    text = report("csv", changes)
    assert "1+1" in text
    assert not formulas_in(text, separator)


@pytest.mark.parametrize("separator", ",;\t|")
def test_no_text_at_all_becomes_a_formula(separator):
    chance = random.Random(0)
    pieces = [*',;\t|"\n\r x', "\u2028", "=1+1", "@a", "+b", "-c"]

    def text():
        return "".join(chance.choices(pieces, k=chance.randint(1, 5)))

    for _ in range(300):
        table = Table(Column(text(), [text()]), [Block("", [Column(text(), [text()])])], text())
        assert not formulas_in(render_csv([text(), table, text()]), separator)


def test_numbers_and_prose_are_left_alone_in_csv():
    table = Table(Column("E0", ["-2.5"]), [Block("", [Column("rate", ["kin - kout*E"])])])
    text = render_csv([table, "x; -1 is the least"])
    assert cells_of(text)[2:] == ["-2.5", "kin - kout*E", "x; -1 is the least"]
