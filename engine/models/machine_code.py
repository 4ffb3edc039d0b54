"""The machine code of a model's equations."""

import math
from functools import cached_property

from engine.errors import TooLarge
from engine.expressions.extremes import careful, with_alarm
from engine.expressions.native import NativeFunctions
from engine.expressions.thresholds import Threshold
from engine.expressions.tree import ZERO, Node, choose, number
from engine.kernels.solving.ode_system import Functions
from engine.models.sensitivities import Sensitivities


def _finite_or_zero(slopes: list[Node]) -> list[Node]:
    """The slope of C·ln C is infinite at zero, where a placebo stays. Zero times that is NaN."""
    return [choose(slope - slope, number(math.inf), slope, ZERO) for slope in slopes]


class MachineCode:
    """Most models need neither care for extreme numbers nor a watch for switches.

    So the code for each is compiled when a parameter set first needs it. Addresses are valid for
    as long as this object lives.
    """

    def __init__(self, trees: Sensitivities, thresholds: list[Threshold]) -> None:
        self._trees = trees
        self._gaps = [threshold.gap for threshold in thresholds]
        self._compiled: list[NativeFunctions] = []
        self.width = trees.width
        alarmed = map(with_alarm, (trees.setup, trees.rates, trees.readouts))
        functions = [*alarmed, _finite_or_zero(trees.tangent)]
        self.quick = Functions(*self._compile(functions, self.width))

    @cached_property
    def careful(self) -> Functions | None:
        trees = self._trees
        functions = [careful(tuple(own)) for own in (trees.setup, trees.rates, trees.readouts)]
        functions.append(_finite_or_zero(careful(tuple(trees.tangent))))
        try:
            return Functions(*self._compile(functions, self.width))
        except TooLarge:
            return None

    @cached_property
    def switches(self) -> list[int]:
        """What `switches_of` takes."""
        trees = self._trees
        of_values = [careful(tuple(own)) for own in (trees.reading(self._gaps), trees.scales)]
        shifts = careful(tuple(trees.as_rows(self._gaps)))
        return [*self._compile(of_values, width=1), *self._compile([shifts], self.width)]

    def _compile(self, functions: list[list[Node]], width: int) -> list[int]:
        compiled = NativeFunctions(functions, self._trees.slots, width)
        self._compiled.append(compiled)
        return compiled.addresses
