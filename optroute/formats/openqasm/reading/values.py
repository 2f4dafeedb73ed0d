"""The names in scope, and what an expression is worth before the circuit runs."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NamedTuple

from openqasm3 import ast

from optroute._errors import shown
from optroute.formats.openqasm.reading import arithmetic, trees
from optroute.formats.openqasm.reading.arithmetic import (
    MOST_BITS,
    Angle,
    Counter,
    Length,
    Sized,
    whole,
)
from optroute.formats.openqasm.reading.rules import Rules

_CONSTANTS = {
    2: {"pi": math.pi},
    3: {"pi": math.pi, "π": math.pi, "tau": math.tau, "τ": math.tau, "euler": math.e, "ℇ": math.e},
}
_OLDER_FUNCTIONS = {"ln": "log", "asin": "arcsin", "acos": "arccos", "atan": "arctan"}
_MOST_ELEMENTS = 10_000
_KNOWN = (int, float, Angle, Length, list)


class Wires(NamedTuple):
    """Qubits by their numbers, or Qiskit's classical bits. If `single`, one and no register."""

    kind: str
    items: Sequence[Any]
    single: bool = False


@dataclass(frozen=True)
class Variable:
    """An `expr.Var` or a stretch. Its first value depends on the counters of `loops`."""

    var: Any
    signed: bool = False
    loops: frozenset[int] = frozenset()


class Values:
    """`physical` gives the qubit of a name such as $3."""

    def __init__(self, version: int, rules: Rules, physical: Callable[[int], Wires]) -> None:
        self._version, self._rules, self._physical = version, rules, physical
        self._scopes: list[dict[str, Any]] = [dict(_CONSTANTS[version])]
        self._elements: dict[int, tuple[Any, Any]] = {}
        self.in_gate = False
        self.loops_read: set[int] = set()
        """The loops whose counters have been looked up since it was cleared."""

    @property
    def is_global(self) -> bool:
        return len(self._scopes) == 1

    @contextmanager
    def scope(self, of_gate: bool = False) -> Iterator[None]:
        outside = self._scopes, self.in_gate
        self._scopes = [*(self._scopes[:1] if of_gate else self._scopes), {}]
        self.in_gate |= of_gate
        try:
            yield
        finally:
            self._scopes, self.in_gate = outside

    def declare(self, name: str, symbol: Any) -> None:
        if name in self._scopes[-1] or name[0] == "$":
            raise ValueError(f"{shown(name)} is already defined")
        self._scopes[-1][name] = symbol

    def find(self, name: str) -> Any:
        """What a name stands for, or None."""
        for scope in reversed(self._scopes):
            if (symbol := scope.get(name)) is None:
                continue
            if self.in_gate and scope is self._scopes[0] and not isinstance(symbol, _KNOWN):
                raise ValueError(f"{shown(name)} is no constant, so a gate cannot use it")
            if isinstance(symbol, Counter | Variable):
                self.loops_read |= symbol.loops
            return symbol
        return None

    def of(self, node: Any) -> Any:
        kind = type(node)
        if kind is ast.IntegerLiteral or kind is ast.FloatLiteral or kind is ast.BooleanLiteral:
            return node.value
        if kind is ast.IndexedIdentifier:
            found = self._named(node.name.name)
            for index in node.indices:
                found = self._indexed(found, index, node.name)
            return found
        return self._named(node.name) if kind is ast.Identifier else self._composite(node)

    def _composite(self, node: Any) -> Any:
        match node:
            case ast.UnaryExpression():
                return arithmetic.unary(node.op.name, self._operand(node.expression))
            case ast.BinaryExpression():
                return self._binary(node.op.name, self._operand(node.lhs), self._operand(node.rhs))
            case ast.BitstringLiteral():
                return Sized(node.value, node.width)
            case ast.DurationLiteral():
                return Length(node.value, node.unit.name)
            case ast.FunctionCall(ast.Identifier(name), arguments):
                name = _OLDER_FUNCTIONS.get(name, name)
                return arithmetic.called(name, list(map(self._operand, arguments)))
            case ast.Cast():
                return self.cast(self._operand(node.argument), node.type, explicit=True)
            case ast.IndexExpression():
                return self._indexed(self.of(node.collection), node.index, node.collection)
            case ast.Concatenation():
                return _joined(self.of(node.lhs), self.of(node.rhs))
            case ast.ArrayLiteral() | ast.DiscreteSet():
                return list(map(self._operand, node.values))
            case ast.SizeOf():
                return _size(self.of(node.target), self.whole(node.index) if node.index else 0)
        raise ValueError(f"the {trees.construct(node)} has no value that Qiskit can hold")

    def _named(self, name: str) -> Any:
        if name[0] == "$" and not self.in_gate:
            return self._physical(int(name[1:]))
        if (symbol := self.find(name)) is None:
            raise ValueError(f"{shown(name)} is not defined")
        if isinstance(symbol, Variable):
            raise ValueError(f"{shown(name)} is a run-time variable, which Qiskit cannot use here")
        return symbol

    def _operand(self, node: Any) -> Any:
        if isinstance(value := self.of(node), Wires):
            raise ValueError(f"a {value.kind} has no value before the circuit runs")
        return value

    def _binary(self, symbol: str, left: Any, right: Any) -> Any:
        if self._version == 2:
            return arithmetic.on_reals(symbol, arithmetic.real(left), arithmetic.real(right))
        return self._rules.binary(symbol, left, right)

    def whole(self, node: Any) -> int:
        return int(whole(self._operand(node)))

    def real(self, node: Any) -> Any:
        return arithmetic.real(self._operand(node))

    def wires(self, node: Any, kind: str) -> Wires:
        found = self._element(node) or self.of(node)
        if not isinstance(found, Wires) or found.kind != kind:
            named = " ".join(map(shown, trees.names(node)[-1:])) or "a number"
            raise ValueError(f"{named} is not a {kind} or a register of them")
        return found

    def _element(self, node: Any) -> Any:
        """The value of an operand such as q[3] outside of all blocks, where it cannot change."""
        if type(node) is not ast.IndexedIdentifier or len(self._scopes) > 1:
            return None
        if (known := self._elements.get(id(node))) is None:
            if len(self._elements) > _MOST_ELEMENTS:
                self._elements.clear()
            # The node is kept, so that no other gets its `id`.
            known = self._elements[id(node)] = node, self.of(node)
        return known[1]

    def folded(self, node: Any) -> Any:
        """The value of an expression that names constants and nothing else; otherwise None."""
        symbols = [self.find(name) for name in trees.names(node)] if self._rules.folds else []
        known = symbols and all(isinstance(symbol, _KNOWN) for symbol in symbols)
        return self.of(node) if known else None

    def width_of(self, kind: Any) -> int | None:
        if getattr(kind, "size", None) is None:
            return None
        if not 0 < (width := self.whole(kind.size)) <= MOST_BITS:
            raise ValueError(f"the width of a number must be from 1 to {MOST_BITS}")
        return width

    def cast(self, value: Any, kind: Any, explicit: bool = False) -> Any:
        if not isinstance(kind, ast.ArrayType):
            return arithmetic.cast(value, trees.type_name(kind), self.width_of(kind), explicit)
        first, *others = kind.dimensions
        if not isinstance(value, list) or len(value) != self.whole(first):
            raise ValueError("the array does not have the size that is declared")
        inner = ast.ArrayType(kind.base_type, others) if others else kind.base_type
        return [self.cast(item, inner) for item in value]

    def _indexed(self, collection: Any, index: Any, named: Any) -> Any:
        if isinstance(collection, Wires) and not collection.single:
            items, single = self._selected(collection.items, index, named)
            return Wires(collection.kind, items, single)
        if isinstance(collection, list):
            first, *others = [[part] for part in index] if isinstance(index, list) else [index]
            items, single = self._selected(collection, first, named)
            if others and not single:
                raise ValueError("only the last index of an array may be a range")
            found = items[0] if single else list(items)
            return self._indexed(found, index[1:], named) if others else found
        if isinstance(value := getattr(collection, "steps", collection), Sized):
            places, single = self._selected(range(value.width), index, named)
            return Sized(sum((value >> at & 1) << k for k, at in enumerate(places)), len(places))
        raise ValueError(f"{shown(' '.join(trees.names(named)))} cannot be indexed")

    def _selected(self, items: Sequence[Any], index: Any, named: Any) -> tuple[Sequence[Any], bool]:
        """The items that an index selects, and whether it is one number."""
        if isinstance(index, ast.DiscreteSet):
            return [self._item(items, node, named) for node in index.values], False
        if len(index) != 1 or (self._version == 2 and type(index[0]) is not ast.IntegerLiteral):
            raise ValueError("a register takes one index, which in OpenQASM 2 is a plain number")
        if type(part := index[0]) is not ast.RangeDefinition:
            return (self._item(items, part, named),), True
        start, end = (None if node is None else self.whole(node) for node in (part.start, part.end))
        found = self._rules.selected(start, self.step_of(part), end, len(items))
        stop = found.stop if found.stop >= 0 else None
        return items[found.start : stop : found.step] if found else (), False

    def _item(self, items: Sequence[Any], node: Any, named: Any) -> Any:
        at = node.value if type(node) is ast.IntegerLiteral else self.whole(node)
        if not -len(items) <= at < len(items):
            name = shown(" ".join(trees.names(named)))
            raise ValueError(f"index {shown(at)} is out of range for {name}, of size {len(items)}")
        return items[at]

    def step_of(self, node: Any) -> int:
        if (step := 1 if node.step is None else self.whole(node.step)) == 0:
            raise ValueError("the step of a range cannot be 0")
        return step


def _joined(left: Any, right: Any) -> Wires:
    if not (isinstance(left, Wires) and isinstance(right, Wires) and left.kind == right.kind):
        raise ValueError("'++' joins two registers of qubits, or two of bits")
    if not set(left.items).isdisjoint(right.items):
        raise ValueError("a register cannot be joined with a part of itself")
    return Wires(left.kind, [*left.items, *right.items])


def _size(value: Any, dimension: int) -> int:
    if isinstance(value, Wires) and not value.single and dimension == 0:
        return len(value.items)
    if not isinstance(value, list) or dimension < 0:
        raise ValueError("'sizeof' takes an array and one of its dimensions")
    return _size(value[0] if value else None, dimension - 1) if dimension else len(value)
