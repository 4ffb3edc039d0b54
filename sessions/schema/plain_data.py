"""Finding and setting things in a session's plain data, which need not be valid."""

from collections.abc import Iterator
from typing import Any

from sessions.faults import KeyPath
from sessions.schema.base import Data


def get_at(data: Any, path: KeyPath) -> Any:
    """None if there is nothing at `path`."""
    for step in path:
        try:
            data = data[step]
        except (LookupError, TypeError):
            return None
    return data


def set_at(data: Any, path: KeyPath, value: Any) -> None:
    """Tables on the way are made if they are missing. A value of None removes the entry."""
    *way, last = path
    for step in way:
        data = data[step] if isinstance(step, int) else data.setdefault(step, {})
    if value is not None:
        data[last] = value
    elif isinstance(last, int) or last in data:
        del data[last]


def every_group(data: Data) -> Iterator[Data]:
    for design in data.get("designs", []):
        yield from design["groups"]


def every_dose(data: Data) -> Iterator[Data]:
    for group in every_group(data):
        yield from group["doses"]
