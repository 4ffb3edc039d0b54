"""A length of time with its units, which nobody can take for a time of day."""

import math

from poped_tui.formatting import figure, whole_seconds
from sessions.units.conversion import HOURS

SECONDS = {"d": 86_400, "h": 3600, "min": 60, "s": 1}


def elapsed_text(time: float, unit: str | None) -> str:
    """In the study's unit and smaller ones.

    >>> [elapsed_text(time, "h") for time in (0, 5 / 60, 0.25, 1.5, 48)]
    ['0', '5 min', '15 min', '1 h 30 min', '48 h']
    """
    if unit is None:
        return figure(time, 6)
    largest = 3600 * HOURS[unit]
    if time * largest < SECONDS["min"]:
        return f"{figure(time * largest)} s" if time else "0"
    left = whole_seconds(time * largest, largest)
    parts = []
    for name, size in SECONDS.items():
        if size <= round(largest) and left >= size:
            count, left = divmod(left, size)
            parts.append(f"{count} {name}")
    return " ".join(parts)


def short_elapsed_text(time: float, unit: str | None) -> str:
    """For a narrow column: in one unit, where a short decimal will do.

    >>> [short_elapsed_text(time, "d") for time in (1 / 96, 0.0625, 0.125, 1.5, 28)]
    ['15min', '1.5h', '3h', '1.5d', '28d']
    """
    words = elapsed_text(time, unit).split()
    if unit and len(words) > 2:
        largest = words[1]
        count = time * 3600 * HOURS[unit] / SECONDS[largest]
        if math.isclose(count, round(count, 2)):
            return f"{figure(count, 8)}{largest}"
    return "".join(words)
