"""Unsaved work as release 1.1.0 kept it, half typed in the fields that it added."""

import json
from pathlib import Path

import poped_tui
from poped_tui.app.state.records import recovered
from poped_tui.app.state.steps import Step

KEPT = Path(__file__).with_name("kept_by_1.1.0") / "every-new-field.json"  # never edited
RECORD = json.loads(KEPT.read_text())


def test_it_opens_whole_and_where_it_was_left():
    study = recovered(RECORD)
    assert poped_tui.to_dict(study.session) == RECORD["session"]
    assert study.workspace.path == Path("study.toml")
    assert study.step is Step.GUESSES


def test_each_half_typed_text_comes_back_in_a_field_of_its_step():
    study = recovered(RECORD)
    assert len(RECORD["pending"]) == 12
    for key, kept in RECORD["pending"].items():
        there = study.at(Step(kept["step"]))
        assert key in there.form.fields
        assert there.workspace.draft.pending[key].text == kept["text"]
