"""One sample of a design, chosen to be shown or moved."""

from typing import NamedTuple


class Pick(NamedTuple):
    group: int
    measurement: str | None  # None where all measurements share their times
    position: int
