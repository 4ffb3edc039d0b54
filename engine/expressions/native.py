"""Expression trees to machine code.

The code is emitted as LLVM instructions from the tree alone: none of the user's text reaches the
compiler. This takes tens of milliseconds, so nothing is kept on disk and nothing can go stale.

A name may stand for a row of numbers. Whatever depends on it is then a row too, and is computed by
vector instructions.
"""

import struct
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cache
from typing import NamedTuple

import llvmlite.binding as llvm

from engine import capacity
from engine.errors import Resource, TooLarge
from engine.expressions.tree import Node, containing, walk

_ARGUMENTS = "double %t, ptr %y, ptr %theta, ptr %v, ptr noalias %out"
_INSTRUCTIONS = {
    "add": "fadd",
    "subtract": "fsub",
    "multiply": "fmul",
    "times": "fmul",
    "divide": "fdiv",
    "over": "fdiv",
}
_INTRINSICS = ("pow", "exp", "log", "sqrt", "sin", "cos", "floor")
# Optimising takes more than linear time, so very large models are compiled plainly.
_OPTIMISE_UP_TO = 6_000
_NUMBERS_PER_INSTRUCTION = 4
_MULTIPLIED_POWERS = frozenset(range(2, 33))
UNIT_ROW = "unit row"  # in place of an array: a row of zeros, with a one at the position


class Slot(NamedTuple):
    """Where a function finds the value of a name."""

    array: str  # y, theta, v or `UNIT_ROW`
    position: int
    is_row: bool = False


class NativeFunctions:
    """Functions `void f(double t, double *y, double *theta, double *v, double *out)`.

    Each writes the values of its list of trees to `out`, as rows of `width` numbers. The name `t`
    is the first argument, and every other name has a slot. The addresses are valid for as long as
    this object lives.
    """

    def __init__(
        self, functions: Sequence[list[Node]], slots: Mapping[str, Slot], width: int = 1
    ) -> None:
        writers = [_Writer(outputs, slots, width) for outputs in functions]
        size = sum(writer.size for writer in writers)
        if size > capacity.COMPILED_OPERATIONS:
            raise TooLarge(Resource.COMPILED_OPERATIONS, size)
        named = {f"f{index}": writer for index, writer in enumerate(writers)}
        definitions = [writer.definition(name) for name, writer in named.items()]
        declarations = sorted({line for writer in writers for line in writer.declarations})
        source = "\n".join([*declarations, *definitions])
        self._engine = _compile(source, optimise=size <= _OPTIMISE_UP_TO)
        self.addresses = [self._engine.get_function_address(name) for name in named]


@cache
def _processor() -> dict[str, str]:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    return {"cpu": llvm.get_host_cpu_name(), "features": llvm.get_host_cpu_features().flatten()}


def _compile(source: str, *, optimise: bool) -> llvm.ExecutionEngine:
    processor = _processor()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    machine = target.create_target_machine(**processor, opt=1 if optimise else 0, jit=True)
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(source), machine)
    engine.finalize_object()
    return engine


class _Writer:
    """The instructions of one function."""

    def __init__(self, outputs: list[Node], slots: Mapping[str, Slot], width: int) -> None:
        self._outputs = outputs
        self._slots = slots
        self._width = width
        self._row_type = f"<{width} x double>"
        self._nodes = list(walk(outputs))
        self._rows = containing(
            outputs, lambda node: node.name in slots and slots[node.name].is_row
        )
        self._registers: dict[Node, str] = {}
        self._repeated: dict[Node, str] = {}  # the rows that hold one number throughout
        self._lines: list[str] = []
        self.declarations: set[str] = set()
        further_instructions = max(width // _NUMBERS_PER_INSTRUCTION - 1, 0)
        self.size = len(self._nodes) + len(self._rows) * further_instructions

    def definition(self, name: str) -> str:
        places = defaultdict(list)
        for place, node in enumerate(self._outputs):
            places[node].append(place * self._width)
        for node in self._nodes:
            self._registers[node] = self._value_of(node)
            for place in places.get(node, ()):
                address = self._assign(f"getelementptr double, ptr %out, i64 {place}")
                row = self._as_row(node)
                self._lines.append(f"store {self._row_type} {row}, ptr {address}, align 8")
        return "\n".join([f"define void @{name}({_ARGUMENTS}) {{", *self._lines, "ret void", "}"])

    def _assign(self, instruction: str) -> str:
        register = f"%r{len(self._lines)}"
        self._lines.append(f"{register} = {instruction}")
        return register

    def _as_row(self, node: Node) -> str:
        register = self._registers[node]
        if node in self._rows:
            return register
        if node not in self._repeated:
            self._repeated[node] = self._repeat(register)
        return self._repeated[node]

    def _repeat(self, register: str) -> str:
        row = self._row_type
        first = self._assign(f"insertelement {row} undef, double {register}, i32 0")
        from_first = f"<{self._width} x i32> zeroinitializer"
        return self._assign(f"shufflevector {row} {first}, {row} undef, {from_first}")

    def _type_and_registers(self, operands: Sequence[Node], is_row: bool) -> tuple[str, list[str]]:
        if is_row:
            return self._row_type, [self._as_row(operand) for operand in operands]
        return "double", [self._registers[operand] for operand in operands]

    def _value_of(self, node: Node) -> str:
        """A constant, or the register that it has been computed into."""
        if node.kind == "number":
            return "0x" + struct.pack(">d", node.value).hex()
        if node.name == "t":
            return "%t"
        if node.kind == "name":
            return self._load(self._slots[node.name])
        if node.kind == "choose":
            return self._choice(node)
        if node.kind == "over" and node in self._rows and node.operands[1] not in self._rows:
            return self._row_over_number(*node.operands)
        own_type, operands = self._type_and_registers(node.operands, node in self._rows)
        if node.kind == "pow" and node.operands[1].value in _MULTIPLIED_POWERS:
            return self._whole_power(own_type, operands[0], int(node.operands[1].value))
        if node.kind in _INSTRUCTIONS:
            return self._assign(f"{_INSTRUCTIONS[node.kind]} {own_type} {', '.join(operands)}")
        callee = node.kind
        if node.kind in _INTRINSICS:
            suffix = f"v{self._width}f64" if node in self._rows else "f64"
            callee = f"llvm.{node.kind}.{suffix}"
        types = ", ".join(own_type for _ in operands)
        self.declarations.add(f"declare {own_type} @{callee}({types})")
        arguments = ", ".join(f"{own_type} {operand}" for operand in operands)
        return self._assign(f"call {own_type} @{callee}({arguments})")

    def _load(self, slot: Slot) -> str:
        if slot.array == UNIT_ROW:
            numbers = (f"double {float(place == slot.position)}" for place in range(self._width))
            return f"<{', '.join(numbers)}>"
        address = self._assign(f"getelementptr double, ptr %{slot.array}, i64 {slot.position}")
        own_type = self._row_type if slot.is_row else "double"
        return self._assign(f"load {own_type}, ptr {address}, align 8")

    def _whole_power(self, own_type: str, base: str, exponent: int) -> str:
        """By repeated squaring, which is far quicker than the library's `pow`."""
        if exponent == 1:
            return base
        root = self._whole_power(own_type, base, exponent // 2)
        square = self._assign(f"fmul {own_type} {root}, {root}")
        return self._assign(f"fmul {own_type} {square}, {base}") if exponent % 2 else square

    def _row_over_number(self, row: Node, divisor: Node) -> str:
        """Dividing a whole row takes far longer than multiplying it."""
        reciprocal = self._assign(f"fdiv double 1.0, {self._registers[divisor]}")
        factors = self._repeat(reciprocal)
        return self._assign(f"fmul {self._row_type} {self._registers[row]}, {factors}")

    def _choice(self, node: Node) -> str:
        compared = node.operands[:2]
        compares_rows = not self._rows.isdisjoint(compared)
        compared_type, (a, b) = self._type_and_registers(compared, compares_rows)
        is_less = self._assign(f"fcmp olt {compared_type} {a}, {b}")
        flag_type = f"<{self._width} x i1>" if compares_rows else "i1"
        own_type, choices = self._type_and_registers(node.operands[2:], node in self._rows)
        typed_choices = ", ".join(f"{own_type} {choice}" for choice in choices)
        return self._assign(f"select {flag_type} {is_less}, {typed_choices}")
