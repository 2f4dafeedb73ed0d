"""What a condition, a switch target or another classical expression means and reads."""

from collections.abc import Callable, Iterator
from typing import Any


def spelled(expression: Any, wire_of: Callable[[Any], int] | Any) -> str:
    """A text that survives a round trip through OpenQASM, and differs if the meaning may differ.

    `wire_of` gives the number of a clbit, as a function or a mapping. Every operation is spelled
    with the type of its result, so the widths of literals and widening casts can be left out.
    """
    return _spelled(lifted(expression), wire_of if callable(wire_of) else wire_of.__getitem__)


def reads(expression: Any) -> tuple[list[Any], list[str]]:
    """The clbits, and the names of the variables and stretches, each once and in order.

    A register with a literal index stands for that one bit.
    """
    leaves = list(dict.fromkeys(_leaves(lifted(expression))))
    names = [leaf for leaf in leaves if isinstance(leaf, str)]
    return [leaf for leaf in leaves if not isinstance(leaf, str)], names


def lifted(expression: Any) -> Any:
    """As an `expr.Expr`."""
    from qiskit.circuit.classical import expr

    if isinstance(expression, tuple):
        return expr.lift_legacy_condition((expression[0], int(expression[1])))
    return expr.lift(expression)


def length_of(value: Any, unit: str) -> tuple[Any, str]:
    """A length of time in a unit that OpenQASM has."""
    return (value / 1000, "ns") if unit == "ps" else (value, unit)


def _kind(node: Any) -> str:
    return type(node).__name__


def _type(node: Any) -> str:
    return f"{node.type.kind.__name__.lower()}{getattr(node.type, 'width', '')}"


def _operands(node: Any) -> list[Any]:
    names = ("operand", "left", "right", "target", "index")
    return [getattr(node, name) for name in names if hasattr(node, name)]


def _plain(node: Any) -> Any:
    """Without casts that keep the value, and with a register's bit for a literal index."""
    from qiskit.circuit.classical import expr, types

    if _kind(node) == "Cast":
        inner = _plain(node.operand)
        if types.is_supertype(node.type, inner.type):
            return inner
        whole = node.type.kind is inner.type.kind is types.Uint
        if whole and _kind(inner) == "Value" and inner.value.bit_length() <= node.type.width:
            return inner
    if _kind(node) == "Index" and _kind(node.target) == "Var" and not node.target.standalone:
        index = _plain(node.index)
        if _kind(index) == "Value" and index.value < len(node.target.var):
            return expr.lift(node.target.var[index.value])
    return node


def _leaves(node: Any) -> Iterator[Any]:
    node = _plain(node)
    if _kind(node) == "Stretch" or (_kind(node) == "Var" and node.standalone):
        yield node.name
    elif _kind(node) == "Var":
        yield from [node.var] if _type(node) == "bool" else node.var
    for operand in _operands(node):
        yield from _leaves(operand)


def _spelled(node: Any, wire_of: Callable[[Any], int]) -> str:
    node = _plain(node)
    kind = _kind(node)
    if kind == "Value":
        return _literal(node)
    if kind == "Stretch":
        return f"stretch:{node.name!r}"
    if kind == "Var" and node.standalone:
        return f"{_type(node)}:{node.name!r}"
    if kind == "Var":
        wires = ",".join(str(wire_of(bit)) for bit in _leaves(node))
        return f"bit[{wires}]" if _type(node) == "bool" else f"bits[{wires}]"
    parts = [_spelled(operand, wire_of) for operand in _operands(node)]
    if kind == "Index":
        return f"index:{_type(node.target)}({', '.join(parts)})"
    return _operation("cast" if kind == "Cast" else node.op.name.lower(), _type(node), parts)


def _literal(node: Any) -> str:
    if _type(node) == "duration":
        value, unit = length_of(node.value.value(), node.value.unit())
        return f"{value + 0}{unit}"
    if _type(node) == "bool":
        return "true" if node.value else "false"
    return repr(float(node.value) if _type(node) == "float" else int(node.value))


def _operation(name: str, result: str, parts: list[str]) -> str:
    """One spelling for the forms that reading merges, such as `b == false`, `~b` and `!b`."""
    if name == "negate" and parts[0].lstrip("-")[0].isdigit():
        return parts[0][1:] if parts[0][0] == "-" else f"-{parts[0]}"
    if name in ("equal", "not_equal"):
        parts = sorted(parts, key=lambda part: (part in ("true", "false"), part[0].isdigit()))
        if parts[1] in ("true", "false"):
            same = (parts[1] == "true") == (name == "equal")
            return parts[0] if same else f"logic_not:bool({parts[0]})"
    if name == "bit_not" and result == "bool":
        name = "logic_not"
    return f"{name}:{result}({', '.join(parts)})"
