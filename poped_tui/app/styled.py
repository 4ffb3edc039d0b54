"""Lines of styled text. They are never parsed as markup, so users' text stays text."""

import textwrap
from collections.abc import Iterable
from typing import NamedTuple

from rich.cells import cell_len, set_cell_size

from poped_tui.formatting import inert

# A title that must be shortened can do without them.
SMALL_WORDS = ("a", "an", "and", "at", "for", "in", "is", "of", "on", "the", "to", "with")


class Click(NamedTuple):
    """What a click asks for: an action by its id, and the field, row or tab that it is about."""

    action: str
    subject: str | int | None = None


class Span(NamedTuple):
    text: str
    role: str = ""  # names from the theme, with spaces between
    click: Click | None = None


Line = list[Span]


class KeyHint(NamedTuple):
    """An entry of the footer."""

    key: str
    label: str
    click: Click | None = None


def group_role(group: int) -> str:
    return f"group{group % 4}"


def line_width(line: Line) -> int:
    return sum(cell_len(span.text) for span in line)


def blank(width: int, role: str = "") -> Span:
    return Span(" " * width, role)


def shortened(text: str, width: int) -> str:
    """
    >>> shortened("clearance", 6)
    'clear…'
    """
    text = inert(text)
    if cell_len(text) <= width:
        return text
    return set_cell_size(text, width - 1) + "…" if width > 0 else ""


def shortened_path(text: str, width: int) -> str:
    """The end of a path says most, so it is the start that goes.

    >>> shortened_path("/data/rat/pilot.csv", 12)
    '…t/pilot.csv'
    """
    return shortened(text[::-1], width)[::-1]


def fitted(text: str, width: int) -> str:
    """Padded or shortened to exactly `width` cells."""
    return set_cell_size(shortened(text, width), max(width, 0))


def cropped(line: Line, width: int) -> Line:
    kept: Line = []
    for span in line:
        room = width - line_width(kept)
        if cell_len(span.text) > room:
            return [*kept, span._replace(text=shortened(span.text, room))]
        kept.append(span)
    return kept


def trailing_off(line: Line, width: int) -> Line:
    """With an ellipsis, for which the last word makes room if it must.

    >>> [trailing_off([Span("up to 250")], width)[0].text for width in (10, 9)]
    ['up to 250…', 'up to…']
    """
    *start, last = line
    text = last.text if line_width(line) < width else last.text.rpartition(" ")[0]
    return [*start, last._replace(text=f"{text.removesuffix('.')}…")]


def padded(line: Line, width: int) -> Line:
    line = cropped(line, width)
    return [*line, blank(width - line_width(line))]


def wrapped(text: str, width: int, most: int | None = None) -> list[str]:
    return textwrap.wrap(
        inert(text), max(width, 8), max_lines=most, placeholder=" …", break_on_hyphens=False
    )


def paragraph(
    text: str, width: int, role: str = "", *, prefix: str = " ", most: int | None = None
) -> list[Line]:
    """`prefix` leads the first line, and the others are indented as far."""
    lines = wrapped(text, width - len(prefix), most)
    leads = [prefix, *[" " * len(prefix)] * len(lines)]
    return [[Span(lead + line, role)] for lead, line in zip(leads, lines, strict=False)]


def flowed(pieces: Iterable[Line], width: int, gap: int = 2) -> list[Line]:
    """As many pieces on a line as fit; none is broken."""
    lines: list[Line] = []
    for piece in pieces:
        if lines and line_width(lines[-1]) + gap + line_width(piece) <= width:
            lines[-1] += [blank(gap), *piece]
        else:
            lines.append([blank(1), *piece])
    return lines


def joined(pieces: Iterable[Line], separator: Span) -> Line:
    return [span for piece in pieces for span in (separator, *piece)][1:]


def restyled(line: Line, role: str) -> Line:
    return [span._replace(role=f"{span.role} {role}") for span in line]
