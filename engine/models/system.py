"""Equations parsed, checked and linked into expression trees."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from graphlib import CycleError, TopologicalSorter

from engine import capacity
from engine.errors import Fault, InputError
from engine.expressions.parser import Expression, ExpressionError, parse
from engine.expressions.tree import Node, names_in, number, substitute, symbol, walk
from engine.models.equations import Equations
from engine.phrases import suggestion

# No typed name can hold a space, so these two cannot collide with the user's.
CONCENTRATION, _EFFECT = "the concentration", "the effect"
_CONSTANT_PARTS = ("initial", "fraction", "lag")


@dataclass(frozen=True, eq=False)
class System:
    """Trees over parameters, states and `t`. Readouts keep the name `CONCENTRATION`, for the closed forms to fill."""

    equations: Equations
    states: tuple[str, ...]
    rates: list[Node]
    initials: list[Node]
    fractions: list[Node]
    lags: list[Node]
    concentration: Node
    readouts: dict[str, Node]  # by measurement name; `pk` comes first
    definitions: dict[str, Node]
    parameters: dict[str, str]  # each with the session key where it is first used

    def inputs_of(self, *trees: Node) -> set[str]:
        """Every name that the trees depend on, directly or through states."""
        inputs = {CONCENTRATION: names_in(self.concentration)}
        for state, *parts in zip(self.states, self.rates, self.initials, self.fractions, self.lags, strict=True):
            inputs[state] = names_in(*parts)
        reached, frontier = set[str](), names_in(*trees)
        while frontier:
            reached |= frontier
            frontier = {name for known in frontier for name in inputs.get(known, ())} - reached
        return reached

    @cached_property
    def pk_parameters(self) -> set[str]:
        return self.inputs_of(self.concentration) & set(self.parameters)

    def constant(self, key: str, text: str, parameters: Collection[str], named: Mapping[str, Node]) -> Node:
        """An expression that does not change with time: of `parameters`, definitions and `named` trees."""
        expression = _parsed(key, text)
        known = {**self.definitions, **named, **{name: symbol(name) for name in parameters}}
        varying = {*self.states, "t", "C", "E"}
        for name, column in expression.columns.items():
            if names_in(known.get(name, symbol(name))) & (varying - set(parameters)):
                raise InputError.at(key, f"column {column}: {name} changes with time; use parameters only")
            if name not in known:
                raise InputError.at(key, f"column {column}: {name} is not a parameter; {suggestion(name, known)}")
        return substitute(expression.tree, known)


@lru_cache(maxsize=64)
def build_system(equations: Equations) -> System:
    parsed = _parse_all(equations)
    states = tuple(state.name for state in equations.states)
    keys = _keys_of_named(equations)
    _check_names(equations, parsed, keys)
    named = _link(parsed, keys, equations.concentration_factor)
    concentration = named.pop(CONCENTRATION)
    filled = {CONCENTRATION: concentration}

    def tree(key: str) -> Node:
        return substitute(substitute(parsed[key].tree, named), filled)

    parts = {part: [tree(f"states.{name}.{part}") for name in states] for part in ("rate", *_CONSTANT_PARTS)}
    for part in _CONSTANT_PARTS:
        for name, node in zip(states, parts[part], strict=True):
            if names_in(node) & {*states, "t"}:
                raise InputError.at(f"states.{name}.{part}", "this cannot change with time; use parameters only")
    readouts = {"pk": symbol(CONCENTRATION)} | ({"pd": named[_EFFECT]} if equations.effect is not None else {})
    readouts |= {name: substitute(parsed[f"measure.{name}.observes"].tree, named) for name, _ in equations.observed}
    if sum(1 for _ in walk([*parts["rate"], *readouts.values(), concentration])) > capacity.MODEL_OPERATIONS:
        raise InputError.at("states", f"the equations hold over {capacity.MODEL_OPERATIONS} operations; shorten them")

    parameters: dict[str, str] = {}
    for key, expression in parsed.items():
        for name in expression.columns:
            if name not in (*keys, *states, "t"):
                parameters.setdefault(name, key)
    return System(
        equations,
        states,
        parts["rate"],
        parts["initial"],
        parts["fraction"],
        parts["lag"],
        concentration,
        readouts,
        {name: substitute(named[name], filled) for name, _ in equations.definitions},
        parameters,
    )


def _parsed(key: str, text: str) -> Expression:
    try:
        return parse(text)
    except ExpressionError as error:
        raise InputError.at(key, str(error)) from None


def _parse_all(equations: Equations) -> dict[str, Expression]:
    texts = {"pk.concentration": equations.concentration}
    texts |= {f"definitions.{name}": text for name, text in equations.definitions}
    for state in equations.states:
        texts |= {f"states.{state.name}.{part}": getattr(state, part) for part in ("rate", *_CONSTANT_PARTS)}
    if equations.effect is not None:
        texts["pd.effect"] = equations.effect
    texts |= {f"measure.{name}.observes": text for name, text in equations.observed}
    parsed, faults = {}, list[Fault]()
    for key, text in texts.items():
        try:
            parsed[key] = _parsed(key, text)
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(*faults)
    return parsed


def _keys_of_named(equations: Equations) -> dict[str, str]:
    """The names that stand for an expression. A state or definition called C or E keeps that name."""
    keys = {CONCENTRATION: "pk.concentration", "C": "pk.concentration"}
    if equations.effect is not None:
        keys |= {_EFFECT: "pd.effect", "E": "pd.effect"}
    keys |= {name: f"definitions.{name}" for name, _ in equations.definitions}
    for state in equations.states:
        keys.pop(state.name, None)
    return keys


def _check_names(equations: Equations, parsed: Mapping[str, Expression], keys: Mapping[str, str]) -> None:
    faults, taken = [], {"t"}
    declared = [("states", state.name) for state in equations.states]
    for table, name in declared + [("definitions", name) for name, _ in equations.definitions]:
        if name in taken:
            faults.append(Fault(f"{table}.{name}", f"the model already uses the name {name}; choose another"))
        if name == "C" and (equations.concentration.strip() != "C" or equations.concentration_factor != 1):
            faults.append(Fault(f"{table}.C", "C stands for the model's concentration; choose another name"))
        taken.add(name)
    below = [name for name, _ in equations.definitions]
    for name, _ in equations.definitions:
        for used, column in parsed[f"definitions.{name}"].columns.items():
            if used in below:
                faults.append(Fault(keys.get(name, ""), f"column {column}: define {used} above this line"))
        below.remove(name)
    if "Ce" not in taken:
        faults += [
            Fault(key, f"column {expression.columns['Ce']}: Ce needs the effect compartment; turn on pd.link")
            for key, expression in parsed.items()
            if "Ce" in expression.columns
        ]
    if faults:
        raise InputError(*faults)


def _link(parsed: Mapping[str, Expression], keys: Mapping[str, str], factor: float) -> dict[str, Node]:
    """Each named expression with the others filled in; the name C becomes `CONCENTRATION`."""
    uses = {name: [used for used in parsed[key].columns if used in keys] for name, key in keys.items()}
    try:
        order = list(TopologicalSorter(uses).static_order())
    except CycleError as error:
        name = error.args[1][0]
        raise InputError.at(keys[name], f"{name} is defined in terms of itself; use a state for that") from None
    named: dict[str, Node] = {}
    for name in order:
        if name == "C" and keys[name] == "pk.concentration":
            named[name] = symbol(CONCENTRATION)
        else:
            named[name] = substitute(parsed[keys[name]].tree, named)
    named[CONCENTRATION] = number(factor) * named[CONCENTRATION]
    return named
