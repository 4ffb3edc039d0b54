"""Text to expression tree. The text is never handed to Python, so it cannot run as code."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial, reduce
from typing import NoReturn

from engine import capacity
from engine.expressions.tree import (
    ZERO,
    Node,
    absolute,
    apply,
    choose,
    number,
    power,
    quotient,
    symbol,
    without_undershoot,
)
from engine.phrases import suggestion

NAME = re.compile(r"[^\W\d]\w*")
_TOKEN = re.compile(rf"(?P<number>([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?)|(?P<name>{NAME.pattern})|\*\*|\S")

_OF_ONE: dict[str, Callable[[Node], Node]] = {
    **{name: partial(apply, name) for name in ("exp", "log", "sin", "cos", "tanh")},
    "ln": partial(apply, "log"),
    "log10": lambda x: apply("log", x) / number(math.log(10)),
    "sqrt": lambda x: apply("sqrt", without_undershoot(x)),
    "abs": absolute,
}
_OF_MANY: dict[str, Callable[[Node, Node], Node]] = {
    "min": lambda a, b: choose(b, a, b, a),
    "max": lambda a, b: choose(a, b, b, a),
}
FUNCTIONS = (*_OF_ONE, *_OF_MANY)


class ExpressionError(ValueError):
    def __init__(self, column: int, problem: str) -> None:
        super().__init__(f"column {column}: {problem}")
        self.column = column


@dataclass(frozen=True)
class Expression:
    tree: Node
    columns: dict[str, int]  # each name used, with the column where it first stands


@lru_cache(maxsize=1024)
def parse(text: str) -> Expression:
    """
    >>> parse("-2^2 + 2^3^2").tree.value
    508.0
    """
    if len(text) > capacity.EXPRESSION_LENGTH:
        limit = capacity.EXPRESSION_LENGTH
        raise ExpressionError(limit, f"longer than {limit} characters; split it into definitions")
    return _Parser(text).whole()


class _Parser:
    """Recursive descent, with one method for each level of precedence."""

    def __init__(self, text: str) -> None:
        self._tokens = _TOKEN.finditer(text.translate(str.maketrans("−·×", "-**")))
        self._end = len(text) + 1
        self._columns: dict[str, int] = {}
        self._depth = 0
        self._token = ""
        self._advance()

    def whole(self) -> Expression:
        tree = self._sum()
        if self._token == ")":
            self._fail("this ) closes nothing; remove it")
        if self._token:
            self._fail_for_operator()
        return Expression(tree, self._columns)

    def _advance(self) -> str:
        taken, match = self._token, next(self._tokens, None)
        self._token = match[0] if match else ""
        self._kind = match.lastgroup if match else None
        self._column = match.start() + 1 if match else self._end
        return taken

    def _fail(self, problem: str, column: int = 0) -> NoReturn:
        raise ExpressionError(column or self._column, problem)

    def _fail_for_operator(self) -> NoReturn:
        if self._kind or self._token == "(":
            self._fail(f"put an operator, such as *, before {self._token}")
        if self._token == ",":
            self._fail("write decimals with a point, not a comma")
        self._fail(f"{self._token!r} is not allowed; use + - * / ^ and round brackets")

    def _finite(self, tree: Node, column: int) -> Node:
        if tree.kind == "number" and not math.isfinite(tree.value):
            self._fail("this does not give a finite number; check the constants", column)
        return tree

    def _sum(self) -> Node:
        tree = self._product()
        while self._token in ("+", "-"):
            column, kind = self._column, "add" if self._advance() == "+" else "subtract"
            tree = self._finite(apply(kind, tree, self._product()), column)
        return tree

    def _product(self) -> Node:
        tree = self._signed()
        while self._token in ("*", "/"):
            column, divides = self._column, self._advance() == "/"
            right = self._signed()
            if divides and right is ZERO:
                self._fail("this divides by zero; change the divisor", column)
            tree = self._finite(quotient(tree, right) if divides else tree * right, column)
        return tree

    def _signed(self) -> Node:
        self._depth += 1
        if self._depth > capacity.EXPRESSION_DEPTH:
            self._fail(f"nested more than {capacity.EXPRESSION_DEPTH} deep; split it into definitions")
        column = self._column
        if self._token in ("+", "-"):
            tree = -self._signed() if self._advance() == "-" else self._signed()
        else:
            tree = self._atom()
            if self._token in ("^", "**"):
                self._advance()
                tree = power(tree, self._signed())
        self._depth -= 1
        return self._finite(tree, column)

    def _atom(self) -> Node:
        column = self._column
        if self._kind == "number":
            return self._finite(number(float(self._advance())), column)
        if self._kind == "name":
            name = self._advance()
            if self._token == "(":
                return self._call(name, column)
            if name in FUNCTIONS:
                self._fail(f"{name} is a function; write {name}(...)", column)
            self._columns.setdefault(name, column)
            return symbol(name)
        if self._token != "(":
            found = f", not {self._token!r}" if self._token else ""
            self._fail(f"a number, a name or ( is needed here{found}")
        return self._bracketed(many=False)[0]

    def _bracketed(self, many: bool) -> list[Node]:
        opened = self._column
        self._advance()
        trees = [self._sum()]
        while many and self._token == ",":
            self._advance()
            trees.append(self._sum())
        if not self._token:
            self._fail("this ( is never closed; add )", opened)
        if self._token != ")":
            self._fail_for_operator()
        self._advance()
        return trees

    def _call(self, name: str, column: int) -> Node:
        if name not in FUNCTIONS:
            self._fail(
                f"{name} is not a function; put * before ( to multiply, or {suggestion(name, FUNCTIONS)}", column
            )
        arguments = self._bracketed(many=True)
        if (name in _OF_ONE) != (len(arguments) == 1):
            self._fail(f"{name} takes {'one value' if name in _OF_ONE else 'two or more values'}", column)
        return _OF_ONE[name](arguments[0]) if name in _OF_ONE else reduce(_OF_MANY[name], arguments)
