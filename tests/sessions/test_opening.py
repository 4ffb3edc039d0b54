"""Session files open whole, however they were saved."""

import codecs
import random
import tomllib
from pathlib import Path

import pytest

import poped_tui
from sessions.faults import Line
from sessions.schema.tables import Session, Table
from sessions.storage.session_files import session_text
from tests.sessions.studies import FIXTURES, FORMAT_1, SAVED_BY_1_1
from tests.support import case, first_result

EVERY_FIXTURE = sorted(FIXTURES.glob("*/*.toml"))
# As releases saved them, so these are never edited.
RELEASED = [*FORMAT_1, *sorted(FIXTURES.glob("saved_by_*/*.toml"))]
ODD_TEXT = [
    "plain",
    'quo"te',
    "back\\slash",
    "[bold]x[/]",
    "# hash",
    "µ 中 😀",
    "new\nline\ttab",
    "\x1b[31m\x7f",
    "a = b",
    "'''",
]
TEXT_KEYS = {"title", "notes", "name", "species"}
WHOLE_KEYS = {"format", "exposure_group", "count", "animals", "levels", "samples", "draws", "seed"}


@pytest.mark.parametrize("path", EVERY_FIXTURE, ids=lambda path: path.stem)
def test_format_1_opens_whole(path):
    assert poped_tui.to_dict(poped_tui.load(path)) == tomllib.loads(path.read_text("utf-8"))


def keys_given(value):
    """Each kind of table with each key that was written in one."""
    if isinstance(value, Table):
        for name in value.model_fields_set:
            yield type(value), name
            yield from keys_given(getattr(value, name))
    elif isinstance(value, dict):
        yield from keys_given(tuple(value.values()))
    elif isinstance(value, tuple):
        for entry in value:
            yield from keys_given(entry)


def test_every_key_is_in_the_fixture_of_some_release():
    used = set(keys_given(tuple(map(poped_tui.load, RELEASED))))
    every = {(table, name) for table in Table.__subclasses__() for name in table.model_fields}
    assert (Session, "designs") in every
    assert every - used == set()


def test_a_session_of_release_1_1_is_saved_whole():
    session = poped_tui.load(SAVED_BY_1_1)
    poped_tui.save(session, "s.toml")
    assert poped_tui.load("s.toml") == session


def test_a_session_of_release_1_1_keeps_its_meaning():
    """The CVs, `log_det` and powers are from closed forms and SciPy; the rest are as released."""
    result = first_result(poped_tui.load(SAVED_BY_1_1))
    cv = {"CL": 13.4067, "V1": 3.3486, "ka": 5.7435, "E0": 4.5443, "slope": 10.2895}
    assert result.cv == pytest.approx(cv | {"ratio": 21.7995, "Vss": 3.3486}, abs=1e-3)
    assert result.cv_variability == pytest.approx({"CL": 25.6316}, abs=1e-3)
    assert result.log_det == pytest.approx(21.1512, abs=1e-3)
    assert result.power == pytest.approx({"ratio": 89.4472, "CL": 62.3823}, abs=1e-3)
    assert result.score == pytest.approx(19.1417, abs=1e-3)
    assert result.shared_score == pytest.approx(3.2985, abs=1e-3)
    assert result.cost.blood_pct == pytest.approx(100 * 5 * 0.1 / (0.25 * 64))


def shaken(value, chance, key=""):
    """The same shape with other numbers and texts, and some entries left out."""
    if isinstance(value, dict):
        kept = [name for name in value if chance.random() > 0.015]
        return {name: shaken(value[name], chance, name) for name in kept}
    if isinstance(value, list):
        return [shaken(entry, chance, key) for entry in value]
    if key in TEXT_KEYS:
        return f"{chance.choice(ODD_TEXT)} {chance.random()}"
    if isinstance(value, bool | str) or key in WHOLE_KEYS:
        return value
    return value * chance.choice([1, 1, 1 + 1e-15, chance.uniform(0.9, 1)])


def test_load_save_load_is_the_identity():
    chance = random.Random(3)
    originals = [poped_tui.to_dict(poped_tui.load(path)) for path in FORMAT_1]
    checked = 0
    for _ in range(400):
        data = shaken(chance.choice(originals), chance)
        data.get("search", {}).pop("start", None)  # the design has a new name
        try:
            session = poped_tui.from_dict(data)
        except poped_tui.InputError:
            continue
        assert poped_tui.save(session, "s.toml") is None
        again = poped_tui.load("s.toml")
        assert again == session
        assert session_text(again) == session_text(session)
        checked += 1
    assert checked > 100


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_files_as_people_edit_them(encoding):
    clean = case("study-units-derived", {"units.dose": "umol/kg", "title": "Müller's rats"})
    habits = {
        "umol": "µmol",
        '"oral"': '"PO"',
        "amount = 3": 'amount\u00a0= "3"',
        "2-compartment": "2 Compartment",
        "\n": "\r\n",
    }
    text = session_text(clean)
    for plain, edited in habits.items():
        assert plain in text
        text = text.replace(plain, edited)
    Path("s.toml").write_bytes(text.encode(encoding))
    assert poped_tui.load("s.toml") == clean


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (b"title = 'x'\n\n[pk\n", "line 3"),
        (b"a = " + b"[" * 5000, "nested too deep"),
        (bytes(range(256)), "save it as UTF-8"),
        (codecs.BOM_UTF16 + b"a", "save it as UTF-8"),
        ("title = 'Крысы'".encode("cp1251"), "save it as UTF-8"),
        (b"a = [" + b"1," * 300_000 + b"]", "over 200,000 entries"),
        (b"#" * 2_000_001, "over the limit of 2 MB"),
        (b"format = 2\nnew = true", "newer release"),
    ],
    ids=range(8),
)
def test_unreadable_files(content, said):
    Path("s.toml").write_bytes(content)
    with pytest.raises(poped_tui.InputError, match=f"s.toml.*{said}"):
        poped_tui.load("s.toml")


@pytest.mark.parametrize(("text", "place"), [("a = 1\nb = 1,5", Line(2, 6)), ("\na = [", Line(2))])
def test_a_syntax_error_has_its_place_as_data(text, place):
    Path("s.toml").write_text(text)
    with pytest.raises(poped_tui.InputError) as caught:
        poped_tui.load("s.toml")
    (fault,) = caught.value.faults
    assert fault.place == place
    assert "(at" not in fault.message
