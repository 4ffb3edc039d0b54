"""Trees that stay right through an overflow, an underflow or a log 0 whose limit is finite.

A tree is first computed as it stands, beside its *alarm*. If that or a result is not finite, its
*careful* form is computed instead. That is again a tree, so NumPy and machine code share it. It
carries what exp and powers give as mantissa·exp(exponent), and takes these limits:

- In a derivative, zero times anything is zero, and so is anything over infinity.
- Zero times a logarithm is zero.

What has no limit of itself, as 0/0 or ∞ − ∞, stays NaN.
"""

import math
import sys
from functools import lru_cache
from typing import NamedTuple

from engine.expressions.derivative import NEGLIGIBLE
from engine.expressions.tree import (
    GROWING,
    LARGEST_UNDERSHOOT,
    ONE,
    TWO,
    ZERO,
    Node,
    absolute,
    apply,
    choose,
    containing,
    number,
    walk,
)

_NAN = number(math.nan)
_LEAST_FLOAT = number(math.ulp(0.0))
_MOST_FLOAT = number(sys.float_info.max)
_HUGE = number(1e150)  # the product of two smaller numbers is still a float
_ORDINARY_EXPONENT = number(50)
_LEAST_EXPONENT = number(-745)  # of any float
_EXPONENT_OF_ZERO = number(-1e300)


@lru_cache(maxsize=256)
def alarm_of(roots: tuple[Node, ...]) -> Node:
    """NaN where the roots might come out finite and yet wrong, and otherwise zero."""
    grown = containing(roots, lambda node: node.kind in GROWING)
    not_huge = []
    not_tiny = []
    for node in walk(roots):
        if node.kind in GROWING:
            not_huge.append(node)
        match node.kind, node.operands:
            case ("divide" | "over", (_, part)) | ("pow" | "sqrt" | "log", (part, *_)):
                if part in grown:
                    not_tiny.append(part)
        if node.kind != "times":  # min and max would hide the NaN of 0·log 0
            not_tiny += [part.operands[0] for part in node.operands if part.kind == "log"]
    alarm = ZERO
    for node in not_huge:
        alarm = choose(_HUGE, absolute(node), _NAN, alarm)
    for node in dict.fromkeys(not_tiny):
        alarm = choose(absolute(node), NEGLIGIBLE, _NAN, alarm)
    return alarm


def with_alarm(roots: list[Node]) -> list[Node]:
    """The roots, of which the first turns NaN when the careful forms are needed."""
    if not roots:
        return roots
    first, *others = roots
    return [first + alarm_of(tuple(roots)), *others]


@lru_cache(maxsize=64)
def careful(roots: tuple[Node, ...]) -> list[Node]:
    rewriter = _Rewriter(roots)
    return [rewriter.plain[root] for root in roots]


def _if_zero(value: Node, then: Node, otherwise: Node) -> Node:
    return choose(absolute(value), _LEAST_FLOAT, then, otherwise)


def _if_infinite(value: Node, then: Node, otherwise: Node) -> Node:
    return choose(_MOST_FLOAT, absolute(value), then, otherwise)


def _exp(value: Node) -> Node:
    """The C library takes five times as long over a result that underflows."""
    in_range = choose(value, _LEAST_EXPONENT, ZERO, value)
    return choose(value, _LEAST_EXPONENT, ZERO, apply("exp", in_range))


class _Wide(NamedTuple):
    """mantissa·exp(exponent). The exponent is finite, and zero for numbers of ordinary size."""

    mantissa: Node
    exponent: Node = ZERO

    def as_float(self) -> Node:
        if self.exponent is ZERO:
            return self.mantissa
        half = _exp(self.exponent / TWO)
        return _if_zero(self.mantissa, ZERO, self.mantissa * half * half)


def _from_logarithm(logarithm: Node) -> _Wide:
    finite = _if_infinite(logarithm, ZERO, logarithm)
    exponent = choose(_ORDINARY_EXPONENT, absolute(logarithm), finite, ZERO)
    return _Wide(_exp(logarithm - exponent), exponent)


def _sum(kind: str, a: _Wide, b: _Wide) -> _Wide:
    """Or the difference."""
    if a.exponent is b.exponent:
        return _Wide(apply(kind, a.mantissa, b.mantissa), a.exponent)
    of_a = _if_zero(a.mantissa, _EXPONENT_OF_ZERO, a.exponent)
    of_b = _if_zero(b.mantissa, _EXPONENT_OF_ZERO, b.exponent)
    shrinking = _exp(-absolute(of_a - of_b))
    left = choose(of_a, of_b, a.mantissa * shrinking, a.mantissa)
    right = choose(of_a, of_b, b.mantissa, b.mantissa * shrinking)
    return _Wide(apply(kind, left, right), choose(of_a, of_b, of_b, of_a))


def _power(base: _Wide, exponent: Node) -> _Wide:
    size = _from_logarithm(exponent * (apply("log", absolute(base.mantissa)) + base.exponent))
    sign = choose(base.mantissa, ZERO, apply("pow", -ONE, exponent), ONE)
    direct = apply("pow", base.mantissa, exponent)
    excess = absolute(base.exponent) + absolute(size.exponent)
    return _Wide(_if_zero(excess, direct, sign * size.mantissa), size.exponent)


class _Rewriter:
    """Gives every node a wide form and a plain one. Only what the roots need is ever computed."""

    def __init__(self, roots: tuple[Node, ...]) -> None:
        self.plain: dict[Node, Node] = {}
        self._wide: dict[Node, _Wide] = {}
        # For a node that is algebraic in some logarithms: its value with 1 for each of them.
        self._without_logs: dict[Node, Node] = {}
        self._differences = containing(roots, lambda node: node.kind == "subtract")
        for node in walk(roots):
            self._wide[node] = self._wide_form(node)
            self.plain[node] = self._plain_form(node)
            self._note_logs(node)

    def _plain_form(self, node: Node) -> Node:
        plain = [self.plain[operand] for operand in node.operands]
        if node.kind == "choose":
            _, _, if_less, otherwise = plain
            return choose(*self._comparison(node), if_less, otherwise)
        return self._wide[node].as_float()

    def _wide_form(self, node: Node) -> _Wide:
        wide = [self._wide[operand] for operand in node.operands]
        plain = [self.plain[operand] for operand in node.operands]
        match node.kind, wide:
            case _, []:
                return _Wide(node)
            case "add" | "subtract", (a, b):
                return _sum(node.kind, a, b)
            case "multiply", (a, b):
                return _Wide(self._product(node), a.exponent + b.exponent)
            case "times", (a, b):
                product = _if_zero(b.mantissa, ZERO, a.mantissa * b.mantissa)
                return _Wide(_if_zero(a.mantissa, ZERO, product), a.exponent + b.exponent)
            case "divide", (a, b):
                return _Wide(a.mantissa / b.mantissa, a.exponent - b.exponent)
            case "over", (a, b):
                ratio = _if_infinite(b.mantissa, ZERO, a.mantissa / b.mantissa)
                return _Wide(_if_zero(a.mantissa, ZERO, ratio), a.exponent - b.exponent)
            case "exp", _:
                return _from_logarithm(*plain)
            case "pow", (base, _):
                _, exponent = plain
                return _power(base, exponent)
            case "sqrt", (a,):
                return _Wide(apply("sqrt", a.mantissa), a.exponent / TWO)
            case "log", _:
                return _Wide(self._logarithm(*node.operands))
            case "choose", (_, _, if_less, otherwise):
                comparison = self._comparison(node)
                return _Wide(
                    mantissa=choose(*comparison, if_less.mantissa, otherwise.mantissa),
                    exponent=choose(*comparison, if_less.exponent, otherwise.exponent),
                )
        return _Wide(apply(node.kind, *plain))

    def _comparison(self, node: Node) -> tuple[Node, Node]:
        """Two plain values in the same order as those that a `choose` compares."""
        left, right, _, _ = node.operands
        a = self._wide[left]
        b = self._wide[right]
        if a.exponent is b.exponent or ZERO in (left, right):
            return a.mantissa, b.mantissa
        if left is NEGLIGIBLE:  # no wide number is too small to work with
            return ZERO, b.mantissa
        return _sum("subtract", a, b).mantissa, ZERO

    def _logarithm(self, argument: Node) -> Node:
        mantissa, exponent = self._wide[argument]
        if argument not in self._differences:
            # A solver can leave a concentration a hair below zero, as well as a hair above.
            value = self.plain[argument]
            mantissa = choose(LARGEST_UNDERSHOOT, value, absolute(mantissa), mantissa)
        return apply("log", mantissa) + exponent

    def _product(self, node: Node) -> Node:
        """Of the mantissas. A logarithm grows too slowly to make up for a factor that vanishes."""
        left, right = node.operands
        product = self._wide[left].mantissa * self._wide[right].mantissa
        for factor, other in ((left, right), (right, left)):
            if other in self._without_logs:
                limit = choose(absolute(self._without_logs[other]), _MOST_FLOAT, ZERO, product)
                at_zero = _if_infinite(self._wide[other].mantissa, limit, product)
                product = _if_zero(self._wide[factor].mantissa, at_zero, product)
        return product

    def _note_logs(self, node: Node) -> None:
        known = self._without_logs
        match node.kind, node.operands:
            case "log", _:
                known[node] = ONE
            case "add" | "subtract" | "multiply", (a, b) if a in known or b in known:
                operands = [known.get(operand, self.plain[operand]) for operand in (a, b)]
                known[node] = apply(node.kind, *operands)
            case "divide" | "pow", (a, b) if a in known and b not in known:
                known[node] = apply(node.kind, known[a], self.plain[b])
