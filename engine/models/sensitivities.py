"""A model's equations together with their derivatives by the estimated parameters."""

from functools import cached_property

from engine.expressions.derivative import differentiate, gradient
from engine.expressions.native import UNIT_ROW, Slot
from engine.expressions.tree import (
    ONE,
    ZERO,
    Node,
    absolute,
    choose,
    containing,
    names_in,
    substitute,
    symbol,
    walk,
)
from engine.kernels.lanes import padded
from engine.kernels.solving import ode_system
from engine.models.system import CONCENTRATION, LATEST_AMOUNT, LATEST_TIME, System

_VALUE_LANE = symbol("the lane of the value")


def along(name: str) -> Node:
    """The component of the direction v that belongs to a state, or to t."""
    return symbol(f"along {name}")


def _inflow(state: str) -> Node:
    return symbol(f"the inflow of {state}")


def in_blocks(trees: list[Node], estimated: tuple[str, ...]) -> list[Node]:
    """Trees that use no state, and then their derivatives by each parameter in turn."""
    blocks = [trees, *(differentiate(trees, {name: ONE}) for name in estimated)]
    return [tree for block in blocks for tree in block]


def readout_trees(system: System) -> list[Node]:
    filled_in = {CONCENTRATION: system.concentration}
    return [substitute(tree, filled_in) for tree in system.readouts.values()]


class Sensitivities:
    """Trees for the functions that the integrator calls.

    Like its y, they give a row for each value: itself, and then its derivatives. The chain rule is
    the same for every parameter, so one tree over rows stands for them all.
    """

    def __init__(
        self, system: System, parameters: tuple[str, ...], estimated: tuple[str, ...]
    ) -> None:
        self._system = system
        self.width = padded(1 + len(estimated))
        self.slots = {
            _VALUE_LANE.name: Slot(UNIT_ROW, ode_system.VALUE, is_row=True),
            LATEST_AMOUNT: Slot("theta", ode_system.LATEST_AMOUNT),
            LATEST_TIME: Slot("theta", ode_system.LATEST_TIME),
        }
        for place, name in enumerate(parameters, start=ode_system.FIRST_PARAMETER):
            self.slots[name] = Slot("theta", place)
        for place, name in enumerate(system.states):
            self.slots[name] = Slot("y", place * self.width)
            self.slots[_inflow(name).name] = Slot("v", place * self.width, is_row=True)
        for place, name in enumerate((*system.states, "t")):
            self.slots[along(name).name] = Slot("v", place * self.width)

        rows = {name: Slot(UNIT_ROW, block) for block, name in enumerate(estimated, start=1)}
        if estimated:
            rows |= {state: self.slots[state] for state in system.states}
        self._derivatives = {name: symbol(f"the derivatives of {name}") for name in rows}
        for name, slot in rows.items():
            self.slots[self._derivatives[name].name] = slot._replace(is_row=True)

    def as_rows(self, trees: list[Node]) -> list[Node]:
        pairs = zip(trees, differentiate(trees, self._derivatives), strict=True)
        return [choose(ZERO, _VALUE_LANE, value, derivatives) for value, derivatives in pairs]

    @cached_property
    def setup(self) -> list[Node]:
        system = self._system
        return self.as_rows([*system.initials, *system.fractions, *system.lags])

    @cached_property
    def _own_rates(self) -> list[Node]:
        return self.as_rows(self._system.rates)

    @cached_property
    def rates(self) -> list[Node]:
        """With the infusions, which v holds."""
        pairs = zip(self._system.states, self._own_rates, strict=True)
        return [rate + _inflow(state) for state, rate in pairs]

    @cached_property
    def readouts(self) -> list[Node]:
        return self.as_rows([*readout_trees(self._system), *self.magnified])

    @cached_property
    def magnified(self) -> list[Node]:
        """What a readout divides by or takes the logarithm of: its tail must be accurate too."""
        readouts = readout_trees(self._system)
        varying = containing(readouts, lambda node: node.name in self._system.states)
        parts = (node.operands[-1] for node in walk(readouts) if node.kind in ("log", "divide"))
        return [part for part in dict.fromkeys(parts) if part in varying]

    @cached_property
    def tangent(self) -> list[Node]:
        direction = {name: along(name) for name in (*self._system.states, "t")}
        return differentiate(self._own_rates, direction)

    def reading(self, gaps: list[Node]) -> list[Node]:
        """The gaps, their speeds when v holds the rates, and the sizes of what cancels in them."""
        states = self._system.states
        speeds = differentiate(gaps, {name: along(name) for name in states} | {"t": ONE})
        extents = {name: absolute(symbol(name)) for name in (*states, "t")}
        for state, scale in zip(states, self.scales, strict=True):
            extents[state] += scale
        sizes = []
        for gap in gaps:
            used = names_in(gap)
            varying = tuple(name for name in extents if name in used)
            slopes = zip(varying, gradient(gap, varying), strict=True)
            parts = [absolute(slope) * extents[name] for name, slope in slopes]
            sizes.append(sum(parts, self._without_cancelling(gap)))
        return [*gaps, *speeds, *sizes]

    @cached_property
    def scales(self) -> list[Node]:
        """How large each state would be by now, if the terms of its rate did not cancel."""
        t = symbol("t")
        scales = []
        for state, rate in zip(self._system.states, self._system.rates, strict=True):
            (feedback,) = gradient(rate, (state,))
            scales.append(self._without_cancelling(rate) * t / (ONE + t * absolute(feedback)))
        return scales

    def _without_cancelling(self, root: Node) -> Node:
        varying = containing([root], lambda node: node.name in (*self._system.states, "t"))
        sizes: dict[Node, Node] = {}
        for node in walk([root]):
            match node.kind, node.operands:
                case "add" | "subtract", (a, b):
                    sizes[node] = sizes[a] + sizes[b]
                case "multiply", (a, b):
                    sizes[node] = sizes[a] * sizes[b]
                case "divide", (a, b) if b not in varying:
                    sizes[node] = sizes[a] / absolute(b)
                case "log", (a,):
                    sizes[node] = absolute(node) + sizes[a] / absolute(a)
                case "tanh", (a,):
                    sizes[node] = choose(sizes[a], ONE, sizes[a], ONE)
                case _:
                    sizes[node] = absolute(node)
        return sizes[root]
