"""Everything about a study except its design: the model, the guesses, the errors and the goal."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from engine.arrays import Floats
from engine.design import Regimen
from engine.expressions.tree import Node
from engine.models.system import System

DEFAULT_LOQ = 1.5e-8
EXPOSURES = ("AUC", "Cmax", "Tmax", "half_life")
Summary = Literal["mean", "worst", "median"]


@dataclass(frozen=True)
class Measurement:
    name: str
    proportional: float  # standard deviation as a fraction of the value
    additive: Node  # standard deviation, as an expression of the parameters
    loq: float = DEFAULT_LOQ
    censored: bool = False


@dataclass(frozen=True, eq=False)
class Problem:
    system: System
    parameters: tuple[str, ...]
    estimated: tuple[str, ...]
    guess: Floats  # [parameter]
    sets: Floats  # [set, parameter]: the plausible values that a design must serve
    measurements: tuple[Measurement, ...]
    focus: tuple[str, ...]
    derived: dict[str, Node] = field(default_factory=dict)  # trees over parameters and `EXPOSURES`
    exposure_doses: Regimen = ()  # the dosing that `EXPOSURES` refer to
    summary: Summary = "mean"
    block_rule: bool = False
    seed: int = 1

    @property
    def quantities(self) -> tuple[str, ...]:
        """All that gets a CV."""
        return (*self.estimated, *self.derived)

    @property
    def estimated_columns(self) -> list[int]:
        return [self.parameters.index(name) for name in self.estimated]

    @property
    def guess_and_sets(self) -> Floats:
        return np.vstack([self.guess, self.sets])

    def named(self, thetas: Floats) -> dict[str, Floats]:
        return dict(zip(self.parameters, thetas.T, strict=True))

    def measurement(self, name: str) -> Measurement:
        return next(measurement for measurement in self.measurements if measurement.name == name)
