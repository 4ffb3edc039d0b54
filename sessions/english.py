"""Small pieces of English that many messages need."""

from collections.abc import Iterable
from difflib import get_close_matches


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def quoted(name: str) -> str:
    """A name of the user's own, which could otherwise be read as part of the sentence."""
    return f'"{name}"'


def capitalised(text: str) -> str:
    """Only its first letter changes."""
    return text[:1].upper() + text[1:]


def listing(words: Iterable[str], conjunction: str = "and") -> str:
    """
    >>> listing(["F", "V1", "CL"])
    'F, V1 and CL'
    """
    words = list(words)
    if len(words) < 2:
        return "".join(words)
    *first, last = words
    return f"{', '.join(first)} {conjunction} {last}"


def suggestion(word: str, known: Iterable[str]) -> str:
    """The remedy for a word that is not among those known."""
    by_lower_case = {name.lower(): name for name in known}
    if not by_lower_case:
        return "remove it"
    if close := get_close_matches(word[:100].lower(), by_lower_case, n=1):
        return f"did you mean {by_lower_case[close[0]]}?"
    return f"use {listing(by_lower_case.values(), 'or')}"
