"""`[parameters]`: each guess, how sure it is, and how much animals differ in it."""

import math
from typing import Annotated, Any

from pydantic import model_validator

from engine.study.design import tidy
from sessions.schema.base import Table
from sessions.schema.field_types import Number, Percent, Positive, Text, number_from

_MOST_VARIABILITY_PCT = 300


class Parameter(Table):
    value: Number
    unit: Text | None = None  # of its value, range and sets; `units.own_units` converts them
    meaning: Text | None = None  # a few words, shown beside its name
    uncertainty_pct: Percent = 0
    range: tuple[Positive, Positive] | None = None
    fixed: bool = False
    variability_pct: Annotated[float, number_from(0, _MOST_VARIABILITY_PCT)] = 0  # between animals

    @model_validator(mode="before")
    @classmethod
    def _from_value_alone(cls, value: Any) -> Any:
        return value if isinstance(value, dict | Parameter) else {"value": value}

    @property
    def range_factor(self) -> float | None:
        """If the range reaches the same factor below the value as above it."""
        return factor_either_way(self.value, *self.range) if self.range else None


def factor_either_way(value: float, low: float, high: float) -> float | None:
    """
    >>> factor_either_way(2, 0.2, 20), factor_either_way(2, 1, 3)
    (10.0, None)
    """
    if value and math.isclose(low * high, value**2, rel_tol=1e-9):
        return tidy(high / value)
    return None
