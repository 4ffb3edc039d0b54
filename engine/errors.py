"""The one error that users are meant to see."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches


@dataclass(frozen=True)
class Fault:
    """One thing wrong with the input. `key` is its place in the session, such as `parameters.CL.value`."""

    key: str
    message: str

    def __str__(self) -> str:
        return f"{self.key}: {self.message}" if self.key else self.message


class InputError(ValueError):
    """Input that cannot be used. Each fault says where it is and what to do."""

    def __init__(self, *faults: Fault, source: str = "") -> None:
        self.faults = faults
        self.source = source
        prefix = f"{source}: " if source else ""
        super().__init__("\n".join(f"{prefix}{fault}" for fault in faults))

    @classmethod
    def at(cls, key: str, message: str, source: str = "") -> "InputError":
        return cls(Fault(key, message), source=source)


def listing(words: Iterable[str], conjunction: str = "and") -> str:
    """
    >>> listing(["F", "V1", "CL"])
    'F, V1 and CL'
    """
    *first, last = list(words) or [""]
    return f"{', '.join(first)} {conjunction} {last}" if first else last


def suggestion(word: str, known: Iterable[str]) -> str:
    """The remedy for a word that is not among those known."""
    by_lower_case = {name.lower(): name for name in known}
    if close := get_close_matches(word[:100].lower(), by_lower_case, n=1):
        return f"did you mean {by_lower_case[close[0]]}?"
    return f"use {listing(by_lower_case.values(), 'or')}" if by_lower_case else "remove it"
