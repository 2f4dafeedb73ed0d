"""What a text meant to the first release, for the results that it stored.

That release read version 3 with Qiskit's importer, or with an extension of it where the importer
refused the text, and it read version 2 with Qiskit's parser.
"""

from collections.abc import Iterable, Sequence
from typing import Any

from openqasm3 import ast

from optroute.formats.openqasm.annotations import VARIABLE
from optroute.formats.openqasm.reading import trees
from optroute.formats.openqasm.reading.arithmetic import Counter, on_reals, real
from optroute.formats.openqasm.reading.modifiers import Modifier, Unitary
from optroute.formats.openqasm.reading.reader import Source
from optroute.formats.openqasm.reading.rules import Rules

_BEYOND_THE_IMPORTER = (
    *(ast.ConstantDeclaration, ast.ClassicalAssignment, ast.SwitchStatement),
    *(ast.FunctionCall, ast.Cast),
)


class ReleasedRules(Rules):
    """In a `mapped` circuit a gate that is defined under the name `delay` is still no delay."""

    folds = has_phases = joins = names_bits = False

    def __init__(self, source: Source, mapped: bool) -> None:
        self._mapped = mapped
        self._sorts = source.version == 3 and _suits_the_importer(list(trees.nodes(list(source))))

    def binary(self, symbol: str, left: Any, right: Any) -> Any:
        """A loop's counter was a real number, and Qiskit could drop a tiny term of a sum."""
        if symbol in ("+", "-") and any(hasattr(side, "parameters") for side in (left, right)):
            return real(left) + (real(right) if symbol == "+" else -real(right))
        if symbol == "/" and isinstance(left, int) and isinstance(right, int):
            return left // right
        if symbol in ("/", "**") and Counter in (type(left), type(right)):
            return on_reals(symbol, real(left), real(right))
        return super().binary(symbol, left, right)

    def selected(self, start: int | None, step: int, end: int | None, size: int) -> range:
        return range(size)[start : end if end is None else end + (1 if step > 0 else -1) : step]

    def modified(self, unitary: Unitary, modifiers: Sequence[Modifier]) -> Unitary:
        super().modified(unitary, [m for m in modifiers if "ctrl" in m.name])  # For its limits.
        gate = unitary.gate
        for name, argument in reversed(modifiers):
            if name in ("inv", "pow"):
                gate = gate.inverse() if name == "inv" else gate.power(argument)
            else:
                state = (1 << argument) - 1 if name == "ctrl" else 0
                gate = gate.control(argument, ctrl_state=state, annotated=False)
        return unitary._replace(gate=gate)

    def bound(self, parameters: list[str]) -> list[str]:
        return sorted(parameters) if self._sorts else parameters

    def physical_qubits(self, named: Iterable[int]) -> Sequence[int]:
        return range(max(named, default=-1) + 1)

    def is_delay(self, opaque: bool) -> bool:
        return opaque or not self._mapped


def _suits_the_importer(nodes: list[Any]) -> bool:
    """The importer bound a gate's arguments in alphabetical order, and the extension did not."""
    declared = [node for node in nodes if isinstance(node, ast.ClassicalDeclaration)]
    single = {node.identifier.name for node in declared if not getattr(node.type, "size", None)}
    return all(_is_plain(node, single) for node in nodes)


def _is_plain(node: Any, single_bits: set[str]) -> bool:
    if isinstance(node, _BEYOND_THE_IMPORTER) or trees.note(node, VARIABLE):
        return False
    match node:
        case ast.ClassicalDeclaration(kind, _, value):
            return isinstance(kind, ast.BitType) and isinstance(
                value, ast.QuantumMeasurement | None
            )
        case ast.IODeclaration(_, kind):
            return isinstance(kind, ast.FloatType | ast.AngleType)
        case ast.BinaryExpression(op):
            return op.name in ("+", "-", "*", "/", "==", "!=")
        case ast.BranchingStatement(condition) | ast.WhileLoop(condition):
            return _is_plain_test(condition, single_bits)
        case ast.Box(duration) | ast.DelayInstruction(duration):
            noted = isinstance(node, ast.Box) and node.annotations
            return isinstance(duration, ast.DurationLiteral | None) and not noted
    return True


def _is_plain_test(node: Any, single_bits: set[str]) -> bool:
    """The importer took a bit, its negation, a bit against true or false, and register == n."""

    def is_bit(node: Any) -> bool:
        if isinstance(node, ast.IndexExpression) and isinstance(node.index, list):
            return isinstance(node.index[0], ast.IntegerLiteral | ast.UnaryExpression)
        return isinstance(node, ast.Identifier) and node.name in single_bits

    if not isinstance(node, ast.BinaryExpression):
        return is_bit(node.expression if isinstance(node, ast.UnaryExpression) else node)
    tested, value = (node.lhs, node.rhs) if trees.names(node.lhs) else (node.rhs, node.lhs)
    if is_bit(tested):
        return isinstance(value, ast.BooleanLiteral)
    register = isinstance(tested, ast.Identifier | ast.IndexExpression)
    number = not trees.names(value) and not isinstance(value, ast.BooleanLiteral)
    return register and number and node.op.name == "=="
