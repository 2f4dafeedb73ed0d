"""Questions about a syntax tree that must be answered before its statements are converted."""

from collections import Counter
from collections.abc import Iterator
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


def is_computed_with(name: str, tree: Any) -> bool:
    """Whether a condition, a switch or an assignment mentions `name` before it is hidden."""
    if isinstance(tree, list | tuple):
        for part in tree:
            if is_computed_with(name, part):
                return True
            if isinstance(part, ast.ClassicalDeclaration) and part.identifier.name == name:
                break
        return False
    if not isinstance(tree, ast.Statement):
        return False
    if isinstance(tree, ast.ForInLoop) and tree.identifier.name == name:
        return False
    parts = [getattr(tree, part) for part in _CLASSICAL_PARTS.get(type(tree), ())]
    return name in names(parts) or is_computed_with(name, list(vars(tree).values()))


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
