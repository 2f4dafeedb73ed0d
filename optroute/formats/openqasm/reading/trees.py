"""Questions about a syntax tree that must be answered before its statements are converted."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator
from functools import cached_property
from itertools import pairwise
from typing import Any

from openqasm3 import ast

_CLASSICAL_PARTS = {
    ast.BranchingStatement: ("condition",),
    ast.WhileLoop: ("while_condition",),
    ast.SwitchStatement: ("target",),
    ast.ClassicalAssignment: ("lvalue", "rvalue"),
    ast.ClassicalDeclaration: ("init_expression",),
}


def nodes(tree: Any) -> Iterator[Any]:
    """Every node in a node or in a list of them."""
    waiting = [tree]
    while waiting:
        found = waiting.pop()
        if isinstance(found, list | tuple):
            waiting += found
        elif isinstance(found, ast.QASMNode):
            yield found
            waiting += vars(found).values()


def names(tree: Any) -> list[str]:
    return [node.name for node in nodes(tree) if isinstance(node, ast.Identifier)]


def note(node: Any, keyword: str) -> str | None:
    """The text of a statement's annotation."""
    found = [n.command or "" for n in getattr(node, "annotations", ()) if n.keyword == keyword]
    return found[0] if found else None


def construct(node: Any) -> str:
    """What the specification calls it, such as "subroutine definition"."""
    return re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=IO)", " ", type(node).__name__).lower()


def type_name(node: Any) -> str:
    return type(node).__name__.removesuffix("Type").lower()


def gate_calls(body: list[Any]) -> list[str]:
    """The name of the gate in each call."""
    calls = (found for s in body for found in ([s] if type(s) is ast.QuantumGate else nodes(s)))
    return [call.name.name for call in calls if type(call) is ast.QuantumGate]


def _is_computed_with(name: str, tree: Any, constants: Collection[str]) -> bool:
    if isinstance(tree, list | tuple):
        for part in tree:
            if _is_computed_with(name, part, constants):
                return True
            if isinstance(part, ast.ClassicalDeclaration) and part.identifier.name == name:
                break
        return False
    if not isinstance(tree, ast.Statement) or type(tree) is ast.QuantumGate:
        return False
    if isinstance(tree, ast.ForInLoop) and tree.identifier.name == name:
        return False
    if isinstance(tree, ast.ClassicalDeclaration) and tree.identifier.name in constants:
        return False
    inside = list(vars(tree).values())
    return name in _computed_in(tree) or _is_computed_with(name, inside, constants)


def _computed_in(node: Any) -> list[str]:
    return names([getattr(node, part) for part in _CLASSICAL_PARTS.get(type(node), ())])


class Survey:
    """How a program uses its names. It goes through the program at the first such question.

    With `folds`, a variable that keeps its first value is a name for that value.
    """

    def __init__(self, program: Callable[[], Iterable[Any]], folds: bool) -> None:
        self._program, self._folds = program, folds

    @cached_property
    def _statements(self) -> list[Any]:
        return [node for node in self._program() if type(node) is not ast.QuantumGate]

    @cached_property
    def _classical(self) -> list[Any]:
        return [node for node in nodes(self._statements) if type(node) in _CLASSICAL_PARTS]

    @cached_property
    def inputs(self) -> set[str]:
        return {n.identifier.name for n in self._statements if isinstance(n, ast.IODeclaration)}

    @cached_property
    def assigned(self) -> set[str]:
        changes = (n for n in self._classical if isinstance(n, ast.ClassicalAssignment))
        return {names(change.lvalue)[-1] for change in changes}

    @cached_property
    def _constants(self) -> set[str]:
        """The variables that keep their first value, and that no computation reads."""
        values: dict[str, list[str]] = {}
        waiting = [*self.assigned]
        for node in self._classical:
            if self._folds and type(node) is ast.ClassicalDeclaration and not is_bits(node):
                values.setdefault(node.identifier.name, []).extend(_computed_in(node))
            else:
                waiting += _computed_in(node)
        while waiting:
            waiting += values.pop(waiting.pop(), ())
        return set(values)

    @cached_property
    def _computed(self) -> set[str]:
        return {name for node in self._classical for name in _computed_in(node)}

    def is_computed_with(self, name: str, block: list[Any] | None = None) -> bool:
        """Whether a condition, a switch or an assignment mentions `name` before it is hidden."""
        tree = self._statements if block is None else block
        return name in self._computed and _is_computed_with(name, tree, self._constants)


def is_bits(declaration: Any) -> bool:
    return isinstance(declaration.type, ast.BitType)


def inline_switch_targets(program: Any) -> None:
    """Qiskit writes `int n; n = target; switch (n)`. Such an `n` with no other use is removed."""
    blocks = [
        part for node in nodes(program) for part in vars(node).values() if isinstance(part, list)
    ]
    pairs = [
        (first, second)
        for block in blocks
        for first, second in pairwise(block)
        if _passes_target(first, second)
    ]
    mentions = Counter(names(program))
    passes = Counter(switch.target.name for _, switch in pairs)
    spare = {
        node.identifier.name: node
        for node in program.statements
        if isinstance(node, ast.ClassicalDeclaration)
        and node.type == ast.IntType(None)
        and node.init_expression is None
        and mentions[node.identifier.name] == 1 + 2 * passes[node.identifier.name] > 1
    }
    gone = {id(node) for node in spare.values()}
    for assignment, switch in pairs:
        if switch.target.name in spare:
            switch.target = assignment.rvalue
            gone.add(id(assignment))
    for block in blocks:
        block[:] = [node for node in block if id(node) not in gone]


def _passes_target(first: Any, second: Any) -> bool:
    return (
        isinstance(first, ast.ClassicalAssignment)
        and isinstance(second, ast.SwitchStatement)
        and isinstance(second.target, ast.Identifier)
        and first.op.name == "="
        and first.lvalue == second.target
    )
