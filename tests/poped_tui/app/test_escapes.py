"""No chord or unknown escape sequence may edit anything."""

import pytest

import poped_tui
from poped_tui.app.shell.escapes import ESCAPE_DELAY, Named, Pasted, Plain, Splitter
from tests.support import example
from tests.terminal import Terminal

NEXT = "\x0e"
SAVE = "\x13"
QUIT = "\x11"
CHORDS = ["\x1b[1;3D", "\x1b[1;9C", "\x1b[1;7B", "\x1b[3;3~", "\x1b[97;3u", "\x1b[49;9;49u"]
PREFIXED = ["\x1bb", "\x1bf", "\x1b7", "\x1b\x7f", "\x1b\r", "\x1b\x1a", "\x1b-", "\x1b "]
UNKNOWN = [
    "\x1b\x1b[D",
    "\x1b\x1bOC",
    "\x1b\x1b[3~",
    "\x1b[99~",
    "\x1b[127~",
    "\x1b[5D",
    "\x1b[1;3:3D",
    "\x1b[27;3;49~",
    "\x1b[?62;1;2;6;7;8;9;15;18;21;22;28;29c",
    "\x1b[12;40R",
    "\x1b[3$",
    "\x1b[M 12",
    "\x1bO3D",
    "\x1bOa",
    "\x1b(B",
    "\x1b]11;rgb:1e1e/1e1e/2e2e\x07",
    "\x1b]52;c;MTIz\x1b\\",
    "\x1bP1+r544e=787465726d\x1b\\",
    "\x1b_Gi=1;OK\x1b\\",
    "\x9b1;2;3c",
]


def split(*pieces, pause=0.0):
    splitter = Splitter()
    tokens = []
    for count, piece in enumerate(pieces):
        tokens += splitter.expire(count * pause)
        tokens += splitter.feed(piece, count * pause)
    return tokens + splitter.expire(1e9)


@pytest.mark.parametrize("sequence", UNKNOWN)
def test_an_unknown_sequence_is_dropped_whole_wherever_it_is_cut(sequence):
    assert split(f"1{sequence}2") == [Plain("1"), Plain("2")]
    for cut in range(1, len(sequence)):
        assert split(sequence[:cut], sequence[cut:] + "2", pause=0.01) == [Plain("2")]


@pytest.mark.parametrize("tail", ["[1;3D", "[D", "OD", "]11;rgb:0/0/0\x07"])
def test_the_tail_of_a_sequence_that_comes_very_late_types_nothing(tail):
    assert split("\x1b", tail, pause=0.5) == [Named("escape")]


@pytest.mark.parametrize("key", ["c", "[", "O", "\x0e", "\x1b[D", "\x1bOP"])
def test_escape_and_then_a_key_are_both_kept(key):
    assert split("\x1b", key, pause=2 * ESCAPE_DELAY) == [Named("escape"), Plain(key)]


def test_a_paste_is_text_whatever_it_holds():
    assert split("\x1b[200~1\x1b[D", "2\x1b[201~3") == [Pasted("1\x1b[D2"), Plain("3")]


def test_on_a_terminal_none_edits_a_choice_or_a_text():
    sequences = CHORDS + PREFIXED + UNKNOWN
    with Terminal("rat-iv-oral") as terminal:
        terminal.wait_for("PK model")
        for _ in ("Model", "Guesses"):
            for sequence in sequences:
                terminal.send(sequence + "\x00")
            for sequence in UNKNOWN:
                terminal.send(sequence[:2])
                terminal.read(0.005)
                terminal.send(sequence[2:])
            terminal.send(NEXT)
        terminal.wait_for("Groups")
        terminal.send("x")
        terminal.wait_for("is not a number")
        terminal.send("\x1b")
        terminal.received = b""
        terminal.wait_for("More options")  # the footer, once the field is restored
        terminal.send(f"5{SAVE}out\r{QUIT}")
        terminal.wait_for_exit()
    assert poped_tui.load("out.toml") == example("rat-iv-oral", {"designs.0.groups.0.animals": 5})
