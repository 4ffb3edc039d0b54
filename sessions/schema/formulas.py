"""Reading formulas that may not be valid yet."""

from contextlib import suppress

from engine.expressions.errors import ExpressionError
from engine.expressions.parser import parse


def names_used(*formulas: object) -> set[str]:
    """In formulas, or in tables of them. What does not parse uses no name.

    >>> sorted(names_used("CL/V1", {"rate": "-k*A"}, "2 +", 7))
    ['A', 'CL', 'V1', 'k']
    """
    names: set[str] = set()
    for formula in formulas:
        if isinstance(formula, dict):
            names |= names_used(*formula.values())
        elif isinstance(formula, str):
            with suppress(ExpressionError):
                names |= parse(formula).columns.keys()
    return names
