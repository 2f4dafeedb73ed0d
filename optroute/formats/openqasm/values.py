"""What is known before a circuit runs: numbers, bits, and expressions of `Parameter`s."""

import math
from typing import Any

from openqasm3 import ast
from qiskit.circuit import ParameterExpression
from qiskit_qasm3_import import types
from qiskit_qasm3_import.expression import ValueResolver

_FUNCTIONS = {name: name for name in ("sin", "cos", "tan", "exp", "log")}
_FUNCTIONS |= {"arcsin": "asin", "arccos": "acos", "arctan": "atan", "sqrt": "sqrt", "abs": "fabs"}
_NUMBERS = (types.Int, types.Uint, types.Float, types.Angle)


class Variable(types.Type):  # type: ignore[misc]
    """The type of a symbol that stands for an `expr.Var` or a stretch."""

    def __init__(self, signed: bool = False) -> None:
        self.signed = signed

    def pretty(self) -> str:
        return "variable"


class Values(ValueResolver):  # type: ignore[misc]
    """Adds functions, powers and multiples of a length of time."""

    def visit_Identifier(self, node: Any) -> Any:
        value, kind = super().visit_Identifier(node)
        if isinstance(kind, Variable):
            raise ValueError(f"'{node.name}' is a run-time variable, which Qiskit cannot use here")
        return value, kind

    def visit_FunctionCall(self, node: Any) -> Any:
        name = node.name.name
        if name not in _FUNCTIONS or len(node.arguments) != 1:
            raise ValueError(f"Qiskit has no function '{name}'")
        value, kind = self.visit(node.arguments[0])
        if not isinstance(kind, _NUMBERS):
            raise ValueError(f"'{name}' takes a number")
        if not isinstance(value, ParameterExpression):
            return getattr(math, _FUNCTIONS[name])(value), types.Float(const=True)
        return value**0.5 if name == "sqrt" else getattr(value, name)(), types.Float(const=False)

    def visit_BinaryExpression(self, node: Any) -> Any:
        (left, first), (right, second) = self.visit(node.lhs), self.visit(node.rhs)
        if isinstance(first, types.Duration) or isinstance(second, types.Duration):
            return _length(node.op.name, left, right), types.Duration(const=True)
        if node.op.name == "**" and isinstance(first, _NUMBERS) and isinstance(second, _NUMBERS):
            power = left**right
            kind = types.Int if isinstance(power, int) else types.Float
            return power, kind(const=first.const and second.const)
        known = _Known(left, first), _Known(right, second)
        return super().visit_BinaryExpression(ast.BinaryExpression(node.op, *known))

    def visit__Known(self, node: Any) -> Any:
        return node.value, node.kind

    def _index_collection(self, collection: Any, kind: Any, indexer: Any, base: Any) -> Any:
        for index in indexer if isinstance(indexer, list) else ():
            if isinstance(self.visit(index)[0], ParameterExpression):
                raise ValueError(
                    "Qiskit cannot choose a qubit or a measured bit by a loop's counter"
                )
        return super()._index_collection(collection, kind, indexer, base)


class _Known(ast.Expression):
    """An operand that is resolved already."""

    def __init__(self, value: Any, kind: Any) -> None:
        self.value, self.kind, self.span = value, kind, None


def _length(symbol: str, left: Any, right: Any) -> tuple[Any, str]:
    """A length of time is a pair of a number and a unit."""
    match symbol, left, right:
        case "+" | "-", (first, unit), (second, other) if unit == other:
            return first + second if symbol == "+" else first - second, unit
        case _, tuple(), tuple():
            pass
        case ("*", (size, unit), factor) | ("*", factor, (size, unit)):
            return factor if size == 1 else factor * size, unit
        case "/", (size, unit), divisor:
            return size / divisor, unit
    raise ValueError(f"'{symbol}' does not give a length of time in one unit here")
