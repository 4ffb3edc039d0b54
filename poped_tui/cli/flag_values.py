"""From the text of a flag to its value."""

import math
from argparse import ArgumentTypeError
from collections.abc import Callable

_LARGEST = 1e12


def number(
    kind: Callable[[str], float], *, least: float, most: float = _LARGEST, wanted: str
) -> Callable[[str], float]:
    """A reader of numbers, which asks for what is `wanted` when it refuses one.

    >>> number(float, least=0, wanted="a percentage")("20%")
    20.0
    """

    def read(text: str) -> float:
        try:
            value = kind(text.removesuffix("%"))
        except ValueError:
            value = math.nan
        if not least <= value <= most:
            raise ArgumentTypeError(f"{text!r} will not do; give {wanted}")
        return value

    return read


def pair(text: str) -> tuple[str, str]:
    """
    >>> pair("time = When")
    ('time', 'When')
    """
    name, equals, value = text.partition("=")
    if not equals:
        raise ArgumentTypeError(f"{text!r} has no =; write NAME=VALUE")
    return name.strip(), value.strip()


def labelled(text: str) -> tuple[str, str]:
    """A value that may be for one label only.

    >>> labelled("1=oral"), labelled("oral")
    (('1', 'oral'), ('', 'oral'))
    """
    return pair(text if "=" in text else f"={text}")
