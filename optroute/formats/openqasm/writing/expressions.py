"""Qiskit's classical expressions as OpenQASM text that keeps the width of every operation."""

from collections.abc import Callable
from typing import Any

from qiskit import QiskitError
from qiskit.circuit.classical import expr, types

from optroute.formats.openqasm.classical import length_of
from optroute.formats.openqasm.operators import SHIFTS, SYMBOLS
from optroute.formats.openqasm.writing.angles import number

_UNARY = {"BIT_NOT": "~", "LOGIC_NOT": "!", "NEGATE": "-"}


def type_name(kind: Any) -> str:
    if kind.kind is types.Uint:
        return f"uint[{kind.width}]"
    return "float[64]" if kind.kind is types.Float else str(kind.kind.__name__.lower())


def length(value: Any, unit: str) -> str:
    value, unit = length_of(value, unit)
    return f"{int(value) if unit == 'dt' and value == int(value) else number(value)}{unit}"


def _is_whole_literal(node: Any) -> bool:
    return isinstance(node, expr.Value) and node.type.kind is types.Uint


class ExpressionText:
    """`name_of` gives the text of a clbit, a register, a variable or a stretch."""

    def __init__(self, name_of: Callable[[Any], str]) -> None:
        self._name_of = name_of

    def whole(self, node: Any) -> str:
        """For a place where the width of a literal is implied or does not matter."""
        if isinstance(node, expr.Value):
            return self._literal(node)
        if isinstance(node, expr.Stretch):
            return self._name_of(node)
        if isinstance(node, expr.Var):
            return self._name_of(node if node.standalone else node.var)
        if isinstance(node, expr.Cast):
            return f"{type_name(node.type)}({self.whole(node.operand)})"
        if isinstance(node, expr.Index):
            return f"{self._operand(node.target)}[{self.whole(node.index)}]"
        if isinstance(node, expr.Unary):
            return f"{_UNARY[node.op.name]}{self._operand(node.operand)}"
        if isinstance(node, expr.Binary):
            return self._binary(node)
        raise QiskitError(f"the expression {node} is of an unknown kind")

    def _literal(self, node: Any) -> str:
        if node.type.kind is types.Duration:
            return length(node.value.value(), node.value.unit())
        if node.type.kind is types.Bool:
            return "true" if node.value else "false"
        return number(node.value) if node.type.kind is types.Float else str(int(node.value))

    def _operand(self, node: Any, implied: bool = False) -> str:
        text = self.whole(node)
        if _is_whole_literal(node) and not implied:
            return f"{type_name(node.type)}({text})"
        return f"({text})" if isinstance(node, expr.Binary) or text[0] in "-~!" else text

    def _binary(self, node: Any) -> str:
        name, left, right = node.op.name.lower(), node.left, node.right
        widened = isinstance(left, expr.Cast) and left.implicit and left.type.kind is types.Uint
        if name == "equal" and widened and _is_whole_literal(right):
            left = left.operand
        # A bare literal takes the width of the other operand, except on the left of a shift.
        implied = name not in SHIFTS and not _is_whole_literal(right)
        return f"{self._operand(left, implied)} {SYMBOLS[name]} {self._operand(right, True)}"
