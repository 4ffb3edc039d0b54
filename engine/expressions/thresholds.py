"""Where an expression can change abruptly: at a jump, a corner, or a very steep slope.

Each such place is the zero of a smooth *gap*. One too many only costs the integrator a few steps.
"""

import math
from collections.abc import Collection, Iterator
from itertools import combinations
from typing import NamedTuple

from engine.expressions.tree import (
    GROWING,
    ONE,
    ZERO,
    Node,
    absolute,
    apply,
    as_power,
    containing,
    names_in,
    number,
    parts_of,
    substitute,
    walk,
    with_undershoot,
)

# Step control alone follows a Hill curve up to this power, and x/(c + x) down to this c.
_GENTLE_POWER = number(20)
_GENTLE_CONSTANT = number(1e-5)


class Threshold(NamedTuple):
    gap: Node
    source: Node  # the operation that changes there
    steepness: Node = ONE  # of the parameters alone; the threshold matters if it is positive
    is_wall: bool = False  # a pole that the solution must never pass


def thresholds_of(roots: list[Node], varying: Collection[str]) -> list[Threshold]:
    """`varying` names the states and t."""
    finder = _Finder(roots, varying)
    found: dict[tuple[Node, Node, bool], Threshold] = {}
    for threshold in finder.thresholds():
        found.setdefault((threshold.gap, threshold.steepness, threshold.is_wall), threshold)
    return list(found.values())


def _log_size(node: Node) -> Node:
    """ln |node|, with its powers and exponentials undone so that it cannot overflow."""
    total = ZERO
    for factor in parts_of(node, "multiply"):
        if factor.kind == "exp":
            (exponent,) = factor.operands
            total += exponent
        else:
            base, exponent = as_power(factor)
            total += exponent * apply("log", absolute(base))
    return total


def _is_total_of_names(node: Node) -> bool:
    """Such as a lone state, or a tumour's size. It is at zero only where it starts or ends."""
    return all(term.kind == "name" for term in parts_of(node, "add"))


def _is_raised_power(node: Node) -> bool:
    """Such as 1 + x²⁰, which is never zero, and is at its smallest where x is."""
    terms = parts_of(node, "add")
    constants = [term for term in terms if term.value > 0]
    even_powers = [term for term in terms if as_power(term)[1].value % 2 == 0]
    return bool(constants) and len(constants) + len(even_powers) == len(terms)


class _Finder:
    def __init__(self, roots: list[Node], varying: Collection[str]) -> None:
        self._roots = roots
        self._at_one = dict.fromkeys(varying, ONE)
        self._varying = containing(roots, lambda node: node.name in varying)
        # These choices only guard a root against rounding, and are none of the user's.
        self._guards: set[Node] = set()
        for node in walk(roots):
            if with_undershoot(node) is not node:
                _, _, inner_choice, _ = node.operands
                self._guards |= {node, inner_choice}

    def thresholds(self) -> Iterator[Threshold]:
        for node in walk(self._roots):
            if node in self._varying and node not in self._guards:
                yield from self._of_operation(node)

    def _of_operation(self, node: Node) -> Iterator[Threshold]:
        match node.kind, node.operands:
            case "choose", (a, b, _, _):
                yield from self._at_zeros(a - b, node)
            case "exp" | "tanh", (argument,):
                yield from self._at_zeros(argument, node)
            case "floor", (argument,):
                yield Threshold(apply("sin", number(math.pi) * argument), node)
            case "divide", (top, bottom):
                yield from self._within(bottom, node)
                yield from self._walls(top, bottom, node)
            case "log", (argument,):
                yield from self._at_balance(argument, node)
            case "sqrt", (argument,):
                yield from self._of_root(with_undershoot(argument), node)
            case "pow", (base, exponent):
                yield from self._of_power(with_undershoot(base), exponent, node)

    def _of_power(self, base: Node, exponent: Node, source: Node) -> Iterator[Threshold]:
        yield from self._at_zeros(exponent, source)
        if base not in self._varying:
            return
        yield Threshold(absolute(base) - ONE, source, self._steepness_of_power(exponent))
        if not (exponent.value.is_integer() and exponent.value > 0):
            yield from self._of_root(base, source)

    def _of_root(self, argument: Node, source: Node) -> Iterator[Threshold]:
        """√(x²) has a corner, even where x is a lone state."""
        base, exponent = as_power(argument)
        if exponent.value % 2 == 0:
            yield from self._at_zeros(base, source)
        else:
            yield from self._within(argument, source)

    def _within(self, divisor: Node, source: Node) -> Iterator[Threshold]:
        """Where a divisor, or the argument of a root, is at its smallest or changes its leader."""
        for factor in parts_of(divisor, "multiply"):
            yield from self._at_balance(factor, source)
            for term in parts_of(factor, "add"):
                for gap in self._zeros(term):
                    if _is_raised_power(gap):
                        yield from self._within(gap, source)
                    elif not _is_total_of_names(gap):
                        yield Threshold(gap, source)
                    elif term is not factor and as_power(term)[1].value % 2 == 0:
                        yield Threshold(gap, source, self._steepness_beside(term, factor))

    def _walls(self, top: Node, bottom: Node, source: Node) -> Iterator[Threshold]:
        """x/(c + x) falls from 1 to 0 just before its pole, and is 1 again just after it."""
        terms = parts_of(bottom, "add")
        varying = [term for term in terms if term in self._varying]
        if len(varying) != 1 or len(terms) == 1:
            return
        (term,) = varying
        shared = set(self._zeros(term)) & set(self._zeros(top))
        if shared and not any(node.kind in GROWING for node in walk([term])):
            yield Threshold(bottom, source, self._steepness_beside(term, bottom), is_wall=True)

    def _at_balance(self, total: Node, source: Node) -> Iterator[Threshold]:
        """Where a power or an exponential overtakes another term of a sum, as in a Hill curve."""
        for pair in combinations(parts_of(total, "add"), 2):
            for term in pair:
                for factor in parts_of(term, "multiply"):
                    if factor in self._varying and factor.kind in GROWING:
                        left, right = map(_log_size, pair)
                        steepness = self._steepness_of_power(factor.operands[-1])
                        yield Threshold(left - right, source, steepness)

    def _steepness_of_power(self, exponent: Node) -> Node:
        if exponent in self._varying:
            return ONE
        return absolute(exponent) - _GENTLE_POWER

    def _steepness_beside(self, term: Node, total: Node) -> Node:
        """Positive if the rest of the sum is tiny beside the term, with states of unit size."""
        rest = sum((other for other in parts_of(total, "add") if other is not term), ZERO)
        return substitute(_GENTLE_CONSTANT * absolute(term) - absolute(rest), self._at_one)

    def _at_zeros(self, node: Node, source: Node) -> Iterator[Threshold]:
        return (Threshold(gap, source) for gap in self._zeros(node))

    def _zeros(self, node: Node) -> Iterator[Node]:
        """The simplest gaps whose zeros are the node's: 1e6·(C − MIC)² gives C − MIC."""
        seen = set()
        waiting = [node]
        while waiting:
            part = with_undershoot(waiting.pop())
            if part in seen or names_in(part).isdisjoint(self._at_one):
                continue
            seen.add(part)
            match part.kind, part.operands:
                case "multiply", factors:
                    waiting += factors
                case "divide" | "pow" | "sqrt" | "tanh", (first, *_):
                    waiting.append(first)
                case "subtract", (left, right) if left is ZERO:
                    waiting.append(right)
                case "choose", (inner, *_) if part is absolute(inner):
                    waiting.append(inner)
                case _ if part.kind != "exp" and part.name != "t":
                    yield part
