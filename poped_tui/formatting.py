"""Numbers, times and users' text as they are written for people."""

import math
import re
import textwrap
import unicodedata
from collections.abc import Iterable

from rich.cells import cell_len, set_cell_size

_NO_BREAK_SPACE = "\u00a0"
_TIME = r"[0-9.]+ (?:d|h|min|s)\b"
# Such as 1 h 30 min, 150 µL and (0.25 mg).
UNBROKEN = re.compile(rf"{_TIME}(?: {_TIME})*|[0-9] µL|\([0-9.]+ \w+\)")
_LEAST_PERCENT = 0.095
_LEAST_TO_THE_MINUTE_S = 270
_SMALLER_UNITS = {"min": {"s": 60}, "h": {"min": 60}, "d": {"h": 24, "min": 1440}}
_LOOKALIKES = {
    "u": "µμ",
    "*": "·◆▆",
    "-": "−–—─━╌▔▀▃",
    "|": "│┃▏▎▊▉▌▐",
    "+": "┤├┬┴┼┌┐└┘╭╮╰╯▅",
    "<": "←‹≤",
    ">": "→›▸≥",
    "^": "↑▲",
    "v": "↓▾▼",
    ".": "…░▁",
    ":": "▂",
    "=": "▄",
    "#": "■▇█",
    "o": "●",
    "x": "○×",
    "~": "±",
    '"': "“”",
    "'": "‘’",
}
_ASCII = {
    ord(character): plain for plain, characters in _LOOKALIKES.items() for character in characters
}


def inert(text: str) -> str:
    """Control characters could drive the terminal or reorder the line, so they are shown as `?`."""
    return text if text.isprintable() else "".join(map(_inert_character, text))


def _inert_character(character: str) -> str:
    if character.isprintable():
        return character
    is_space = character in "\n\t" or unicodedata.category(character).startswith("Z")
    return " " if is_space else "?"


def clipped(text: str, width: int) -> str:
    """
    >>> clipped("optimised", 9), clipped("optimised", 6)
    ('optimised', 'optim…')
    """
    if cell_len(text) <= width:
        return text
    return set_cell_size(text, width - 1) + "…" if width > 0 else ""


def wrapped_lines(text: str, width: int, lead: str = "", indent: str = "") -> str:
    """No line ends in the middle of a time or an amount."""
    glued = UNBROKEN.sub(lambda phrase: phrase[0].replace(" ", _NO_BREAK_SPACE), text)
    lines = textwrap.fill(glued, width, initial_indent=lead, subsequent_indent=indent)
    return lines.replace(_NO_BREAK_SPACE, " ")


def filled(text: str, width: int, lead: str = "") -> str:
    """A paragraph that hangs from `lead`. No line starts with the % of the number before it."""
    glued = inert(text).replace(" %", f"{_NO_BREAK_SPACE}%")
    return wrapped_lines(glued, max(width, 8), lead, indent=" " * len(lead))


def to_ascii(text: str) -> str:
    """The nearest ASCII of the same width.

    >>> to_ascii("5 µg, Müller")
    '5 ug, Muller'
    """
    return text if text.isascii() else "".join(map(_ascii_character, text.translate(_ASCII)))


def _ascii_character(character: str) -> str:
    if character.isascii():
        return character
    if unicodedata.combining(character):
        return ""
    if unicodedata.east_asian_width(character) in "WF":
        return "??"
    base = unicodedata.normalize("NFKD", character)[0]
    return base if base.isascii() else "?"


def figure(value: float, digits: int = 3) -> str:
    """Rounded, with an exponent only where plain digits would be hard to read.

    >>> figure(1500000), figure(0.012345), figure(2e-9)
    ('1500000', '0.0123', '2e-09')
    """
    rounded = float(f"{value:.{digits}g}")
    return f"{rounded:.10g}" if abs(rounded) < 1e8 else f"{rounded:.{digits}g}"


def exact(value: float) -> str:
    """Reads back as the same number."""
    return repr(float(value)).removesuffix(".0")


def rounded_percent(value: float) -> float:
    """To the digits that `percent` shows."""
    return round(value, 0 if value >= 9.95 else 1)


def percent(value: float | None, doubtful: bool = False) -> str:
    """A CV in at most four characters, and `?` if rounding makes it doubtful."""
    if value is None or math.isnan(value):
        return "-"
    if value >= 999.5:
        text = ">999"
    elif value >= 9.95:
        text = f"{value:.0f}"
    elif value >= _LEAST_PERCENT:
        text = f"{value:.1f}"
    else:
        text = "<0.1"
    return f"{text}?" if doubtful else text


def signed_percent(value: float | None) -> str:
    """
    >>> signed_percent(3.14), signed_percent(-12.3), signed_percent(-0.01), signed_percent(None)
    ('+3.1', '-12', '0', '-')
    """
    if value is None:
        return "-"
    if abs(value) < _LEAST_PERCENT:
        return "0"
    sign = "-" if value < 0 else "+"
    return sign + percent(abs(value))


def whole_seconds(seconds: float, seconds_per_unit: float) -> int:
    """A time typed in days is meant to the minute: 0.0417 d is an hour, and not 3 s more.

    >>> whole_seconds(3602.9, 86_400), whole_seconds(3602.9, 3600)
    (3600, 3603)
    """
    is_in_days = seconds_per_unit >= 24 * 3600
    if is_in_days and abs(seconds) >= _LEAST_TO_THE_MINUTE_S:
        return 60 * round(seconds / 60)
    return round(seconds)


def time_text(value: float, unit: str | None, precise: bool = False) -> str:
    """A short decimal where there is one, or else a whole number of a smaller unit.

    >>> time_text(0.25, "h"), time_text(5 / 60, "h"), time_text(190 / 60, "h")
    ('0.25', '5min', '3:10')
    """
    is_short = float(f"{value:.5g}") == value
    if not is_short and (text := _in_a_smaller_unit(value, unit)):
        return text
    return exact(value) if precise else figure(value, 5)


def _in_a_smaller_unit(value: float, unit: str | None) -> str | None:
    for smaller, factor in _SMALLER_UNITS.get(unit or "", {}).items():
        count = round(value * factor)
        if not math.isclose(value * factor, count, rel_tol=1e-11):
            continue
        if smaller == "min" and count > 60:
            hours, minutes = divmod(count, 60)
            return f"{hours}:{minutes:02}"
        return f"{count}{smaller}"
    return None


def times_text(values: Iterable[float], unit: str | None, precise: bool = False) -> str:
    return " ".join(time_text(value, unit, precise) for value in values)


def times_in_prose(values: Iterable[float], unit: str | None) -> str:
    """
    >>> times_in_prose([5 / 60, 2], "h"), times_in_prose([5 / 60], "h")
    ('5min 2 h', '5min')
    """
    text = times_text(dict.fromkeys(values), unit)
    ends_with_a_unit = text[-1:].isalpha()
    return text if ends_with_a_unit else with_unit(text, unit or "")


def with_unit(text: str, unit: str) -> str:
    return f"{text} {unit}" if unit else text


def error_text(percent_of_value: float, additive: str | float, unit: str) -> str:
    """
    >>> error_text(15, 0.5, "nM"), error_text(0, "Rtot/10", ""), error_text(0, 0, "nM")
    ('15 % and 0.5 nM', 'Rtot/10', 'none')
    """
    parts = []
    if percent_of_value:
        parts.append(f"{figure(percent_of_value)} %")
    if additive:
        size = additive if isinstance(additive, str) else figure(additive)
        parts.append(with_unit(size, unit))
    return " and ".join(parts) or "none"


def measurement_title(name: str) -> str:
    return {"pk": "Concentration", "pd": "Effect"}.get(name, name)


def heading(label: str, unit: str) -> str:
    return f"{label} ({unit})" if unit else label
