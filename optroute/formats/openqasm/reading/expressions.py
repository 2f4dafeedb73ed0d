"""OpenQASM expressions as Qiskit's classical expressions.

An integer literal has no width of its own. It stays a Python `int` until it meets an operand or
a variable, and then takes that width. Qiskit has no signed integers: an `int` is held as unsigned,
and whatever could make it negative, short of overflow, is refused.
"""

import operator
from collections.abc import Callable
from typing import Any

from openqasm3 import ast
from qiskit.circuit import Duration, ParameterExpression
from qiskit.circuit.classical import expr, types

from optroute.formats.openqasm.operators import COMPARISONS, LOGIC, NAMES, SHIFTS
from optroute.formats.openqasm.reading import trees
from optroute.formats.openqasm.reading.arithmetic import Angle, Counter, Length, real
from optroute.formats.openqasm.reading.values import Values, Variable, Wires

# The language leaves the width of a plain `int` or `uint` to the implementation.
WIDTH = 32
_ON_LITERALS: dict[str, Callable[[int, int], int]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "&": operator.and_,
    "|": operator.or_,
    "^": operator.xor,
}
_SIGNED = "could make an 'int' negative, and Qiskit has no signed integers; use 'uint'"


class Expressions:
    """Reads with the names of `values`. `register_of` makes a register of a list of clbits."""

    def __init__(self, values: Values, register_of: Callable[[Any], Any]) -> None:
        self._values = values
        self._register_of = register_of

    def type_of(self, node: Any) -> Any:
        width = self._values.width_of(node)
        if isinstance(node, ast.BoolType) or (isinstance(node, ast.BitType) and width is None):
            return types.Bool()
        if isinstance(node, ast.UintType | ast.IntType | ast.BitType):
            return types.Uint(WIDTH if width is None else width)
        if isinstance(node, ast.FloatType) and width in (None, 64):
            return types.Float()
        if isinstance(node, ast.DurationType):
            return types.Duration()
        name = trees.type_name(node)
        raise ValueError(f"Qiskit has no variables of type '{name}{f'[{width}]' if width else ''}'")

    def read(self, node: Any) -> Any:
        """An `expr.Expr`, or an `int` that has no width yet."""
        if (known := self._values.folded(node)) is not None:
            return _literal(known)
        match node:
            case ast.Identifier():
                return self._named(node)
            case ast.IntegerLiteral():
                return node.value
            case ast.BooleanLiteral() | ast.FloatLiteral():
                return expr.lift(node.value)
            case ast.BitstringLiteral():
                return expr.lift(node.value, types.Uint(node.width))
            case ast.DurationLiteral():
                return _duration(node.value, node.unit.name)
            case ast.Cast():
                return self._cast(node)
            case ast.UnaryExpression():
                return self._unary(node)
            case ast.BinaryExpression():
                return self._binary(node)
            case ast.IndexExpression():
                return self._indexed(node, node.collection, node.index)
            case ast.IndexedIdentifier() if len(node.indices) == 1:
                return self._indexed(node, node.name, node.indices[0])
            case ast.FunctionCall():
                raise ValueError(f"Qiskit's expressions have no function '{node.name.name}'")
        raise ValueError(f"Qiskit's expressions have no {trees.construct(node)}")

    def stored(self, target: Any, value: Any) -> tuple[Any, Any]:
        """Both sides of an assignment, with one type."""
        left, right = self.read(target), self.read(value)
        if isinstance(left, int) or not expr.is_lvalue(left):
            raise ValueError("only a variable, a bit or a register can be assigned to")
        if not isinstance(right, int) and (right.type.kind, left.type.kind) == (
            types.Float,
            types.Uint,
        ):
            raise ValueError("a float needs a cast to become an integer")
        if isinstance(target, ast.Identifier) and self._is_signed(target):
            self._check_sign(value, right, left.type)
        elif isinstance(target, ast.IndexedIdentifier) and self._is_signed(target.name):
            raise ValueError(f"setting a bit {_SIGNED}")
        return left, converted(right, left.type)

    def _is_signed(self, node: Any) -> bool:
        match node:
            case ast.Identifier():
                return bool(getattr(self._values.find(node.name), "signed", False))
            case ast.Cast():
                return isinstance(node.type, ast.IntType)
            case ast.BinaryExpression() if NAMES.get(node.op.name) not in COMPARISONS | LOGIC:
                return self._is_signed(node.lhs) or self._is_signed(node.rhs)
        return False

    def _check_sign(self, node: Any, value: Any, kind: Any) -> None:
        """Refuses a value that may reach the sign bit of an `int` of this width."""
        if isinstance(value, int):
            width = value.bit_length() if value >= 0 else kind.width
        elif value.type.kind is types.Uint:
            width = value.type.width - self._is_signed(node)
        else:
            width = 1 if value.type.kind is types.Bool else kind.width
        if width >= kind.width:
            raise ValueError(f"this value {_SIGNED}")

    def _named(self, node: Any) -> Any:
        if isinstance(symbol := self._values.find(node.name), Variable):
            return symbol.var
        value = self._values.of(node)
        if isinstance(value, ParameterExpression | Counter):
            raise ValueError(f"'{node.name}' is a Parameter, which Qiskit cannot use here")
        if isinstance(value, Wires) and value.kind == "bit":
            return expr.lift(self.bits(value))
        return _literal(value)

    def bits(self, wires: Wires) -> Any:
        """As a clbit or a register."""
        return wires.items[0] if wires.single else self._register_of(wires.items)

    def condition(self, node: Any) -> Any:
        """A pair of a clbit or a register and its value, if the test is no more than that."""
        tests: list[tuple[Any, Any, bool]]
        match node:
            case ast.BinaryExpression(op) if op.name in ("==", "!="):
                tests = [
                    (node.lhs, node.rhs, op.name == "=="),
                    (node.rhs, node.lhs, op.name == "=="),
                ]
            case ast.UnaryExpression(op, operand) if op.name != "-":
                tests = [(operand, None, False)]
            case _:
                tests = [(node, None, True)]
        found = next(filter(None, (self._plain_test(*test) for test in tests)), None)
        return found or converted(self.read(node), types.Bool())

    def _plain_test(self, tested: Any, against: Any, equal: bool) -> tuple[Any, int] | None:
        try:
            wires = self._values.wires(tested, "bit")
            value = True if against is None else self._values.of(against)
        except ValueError:
            return None
        if not isinstance(value, int) or value < 0:
            return None
        if wires.single:
            return (wires.items[0], bool(value) == equal) if value <= 1 else None
        return (self.bits(wires), int(value)) if equal and not isinstance(value, bool) else None

    def _cast(self, node: Any) -> Any:
        kind, value = self.type_of(node.type), self.read(node.argument)
        if isinstance(node.type, ast.IntType):
            self._check_sign(node.argument, value, kind)
        if isinstance(value, int):
            fits = kind.kind is types.Uint and value.bit_length() <= kind.width
            return expr.lift(value, kind) if fits else expr.cast(value, kind)
        return expr.cast(value, kind)

    def _unary(self, node: Any) -> Any:
        value = self.read(node.expression)
        if node.op.name == "!":
            return expr.logic_not(value)
        if node.op.name == "-":
            return _negated(value)
        if isinstance(value, int) or self._is_signed(node.expression):
            raise ValueError(f"'~' {_SIGNED}")
        return expr.bit_not(value)

    def _binary(self, node: Any) -> Any:
        symbol, left, right = node.op.name, self.read(node.lhs), self.read(node.rhs)
        if isinstance(left, int) and isinstance(right, int) and symbol in _ON_LITERALS:
            return _ON_LITERALS[symbol](left, right)
        if symbol not in NAMES:
            raise ValueError(f"Qiskit's expressions have no operator '{symbol}'")
        if symbol in ("-", "<<") and self._is_signed(node if symbol == "-" else node.lhs):
            raise ValueError(f"'{symbol}' {_SIGNED}")
        name = NAMES[symbol]
        if isinstance(left, int) and (name in SHIFTS or isinstance(right, int)):
            left = expr.lift(left, types.Uint(max(WIDTH, left.bit_length())))
        if name not in SHIFTS | LOGIC:
            left, right = _promoted(left, right, name in COMPARISONS)
        return getattr(expr, name)(left, right)

    def _indexed(self, node: Any, collection: Any, indices: Any) -> Any:
        target = self.read(collection)
        of_register = isinstance(target, expr.Var) and not target.standalone
        single = isinstance(indices, list) and len(indices) == 1
        if not single or isinstance(indices[0], ast.RangeDefinition):
            if not of_register:
                raise ValueError("Qiskit has no slices of variables")
            return expr.lift(self.bits(self._values.wires(node, "bit")))
        index = self.read(indices[0])
        if isinstance(index, int) and not isinstance(target, int):
            width = getattr(target.type, "width", 0)
            if not -width <= index < width:
                raise ValueError(
                    f"there is no bit {index} in '{' '.join(trees.names(collection))}'"
                )
            return (
                expr.lift(target.var[index]) if of_register else expr.index(target, index % width)
            )
        return expr.index(target, index)


def converted(value: Any, kind: Any) -> Any:
    if not isinstance(value, int):
        return value if value.type == kind else expr.cast(value, kind)
    if kind.kind is types.Float:
        return expr.lift(float(value))
    return expr.lift(bool(value)) if kind.kind is types.Bool else expr.lift(value, kind)


def _literal(value: Any) -> Any:
    if isinstance(value, Length):
        return _duration(value.size, value.unit)
    if isinstance(value, bool | float | Angle):
        return expr.lift(value if isinstance(value, bool) else real(value))
    if not isinstance(value, int):
        raise ValueError("a qubit or an array is not a classical value")
    return int(value)


def _duration(value: float, unit: str) -> Any:
    if unit == "dt" and value != int(value):
        raise ValueError(f"{value}dt is not a whole number of samples")
    return expr.lift(getattr(Duration, unit)(int(value) if unit == "dt" else value))


def _negated(value: Any) -> Any:
    if isinstance(value, int):
        return -value
    if isinstance(value, expr.Value) and value.type.kind is types.Float:
        return expr.lift(-value.value)
    if isinstance(value, expr.Value) and value.type.kind is types.Duration:
        return _duration(-value.value.value(), value.value.unit())
    if not hasattr(expr, "negate"):
        raise ValueError("this version of Qiskit cannot negate an expression")
    return expr.negate(value)


def _promoted(left: Any, right: Any, compared: bool) -> tuple[Any, Any]:
    """Both operands in the wider of their types. At most one is a bare literal."""
    kinds = [side.type for side in (left, right) if not isinstance(side, int)]
    literals = [side for side in (left, right) if isinstance(side, int)]
    if any(kind.kind is types.Duration for kind in kinds):
        return left, right
    if any(kind.kind is types.Float for kind in kinds):
        return converted(left, types.Float()), converted(right, types.Float())
    widths = [kind.width for kind in kinds if kind.kind is types.Uint]
    needed = max((literal.bit_length() for literal in literals), default=0)
    if any(literal < 0 for literal in literals):
        raise ValueError("Qiskit has no negative integers")
    if not widths and needed <= 1:
        common = types.Bool()
    else:
        common = types.Uint(max([*widths, needed if compared else 1]))
    return converted(left, common), converted(right, common)
