"""Exact derivatives of expression trees."""

from collections.abc import Mapping

from engine.expressions.tree import ONE, TWO, ZERO, Node, absolute, apply, choose, number, walk

# Below this a base counts as zero; its square must not underflow in second derivatives.
_NEGLIGIBLE = number(1e-100)


def differentiate(roots: list[Node], direction: Mapping[str, Node]) -> list[Node]:
    """The roots' rates of change when each name changes at its rate in `direction` (default 0)."""
    rates: dict[Node, Node] = {}
    for node in walk(roots):
        inner = [rates[operand] for operand in node.operands]
        if node.kind == "name":
            rates[node] = direction.get(node.name, ZERO)
        else:
            rates[node] = ZERO if all(rate is ZERO for rate in inner) else _chain_rule(node, inner)
    return [rates[root] for root in roots]


def gradient(root: Node, names: tuple[str, ...]) -> list[Node]:
    return [differentiate([root], {name: ONE})[0] for name in names]


def _chain_rule(node: Node, inner: list[Node]) -> Node:
    a, b, da, db = node.operands[0], node.operands[-1], inner[0], inner[-1]
    match node.kind:
        case "add":
            return da + db
        case "subtract":
            return da - db
        case "multiply":
            return da * b + a * db
        case "divide":
            return (da - node * db) / b
        case "pow":
            return _power_rule(node, da, db)
        case "exp":
            return node * da
        case "log":
            return da / a
        case "sqrt":
            return choose(_NEGLIGIBLE, a, ONE / (TWO * node), ZERO) * da
        case "sin":
            return apply("cos", a) * da
        case "cos":
            return -apply("sin", a) * da
        case "tanh":
            return (ONE - node * node) * da
        case _:
            return choose(node.operands[0], node.operands[1], inner[2], inner[3])


def _power_rule(node: Node, d_base: Node, d_exponent: Node) -> Node:
    base, exponent = node.operands
    if exponent.value.is_integer():
        return exponent * apply("pow", base, exponent - ONE) * d_base
    # Where the base is zero (placebo, pre-dose) it is zero for all parameter values, so the
    # infinite slope of a fractional power multiplies a zero, and the limit of the product is zero.
    slope_at_zero = choose(ZERO, absolute(exponent - ONE), ZERO, ONE)
    by_base = choose(_NEGLIGIBLE, absolute(base), exponent * node / base, slope_at_zero)
    by_exponent = choose(_NEGLIGIBLE, absolute(base), node * apply("log", base), ZERO)
    return by_base * d_base + by_exponent * d_exponent
