"""Circuits with control flow, whose operations have bodies."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from optroute.problems.mapping.circuits import Circuit, Operation

ESCAPES = ("break_loop", "continue_loop")
LOOPS = ("for_loop", "while_loop")
FENCE = "fence"
"""The action of an operation that stands where a body begins or ends."""


def escapes(operation: Operation) -> bool:
    """Whether it may leave the loop that it is in."""
    if operation.blocks is None or operation.name in LOOPS:
        return False
    inside = (inner for block in operation.blocks for inner in block.operations)
    return operation.name in ESCAPES or any(map(escapes, inside))


def nests_deeper(operation: Operation, levels: int) -> bool:
    """Whether it has more levels of bodies than that. It looks no further down."""
    if not operation.blocks:
        return False
    inside = (inner for block in operation.blocks for inner in block.operations)
    return not levels or any(nests_deeper(inner, levels - 1) for inner in inside)


def moved(operation: Operation, at: Sequence[int], qubits: int | None = None) -> Operation:
    """With qubit q on at[q], in its bodies too. `qubits` is their number, if that changes."""
    name, on, clbits, condition, payload, blocks, action = operation
    if blocks:
        blocks = tuple(
            replace(
                block,
                qubits=block.qubits if qubits is None else qubits,
                operations=tuple(moved(inner, at, qubits) for inner in block.operations),
            )
            for block in blocks
        )
    return Operation(name, tuple([at[q] for q in on]), clbits, condition, payload, blocks, action)


def inlined(circuit: Circuit, folded: Collection[int] = ()) -> Circuit:
    """With each body written out once, between fences. The operations in `folded` are one fence."""
    if not circuit.has_blocks:
        return circuit
    indices = range(len(circuit.operations))
    flat = (operation for index in indices for operation in _flat(circuit, index, folded))
    return replace(circuit, operations=tuple(flat))


def owners(circuit: Circuit, folded: Collection[int] = ()) -> list[int]:
    """For each operation of the inlined circuit, the circuit's own that it is part of."""
    indices = range(len(circuit.operations))
    if not circuit.has_blocks:
        return list(indices)
    return [index for index in indices for _ in _flat(circuit, index, folded)]


def _flat(circuit: Circuit, index: int, folded: Collection[int] = ()) -> Iterator[Operation]:
    """With a stack of its own, since nested generators would hand each step up every level."""
    operation = circuit.operations[index]
    waiting = [_fence(operation) if index in folded else operation]
    while waiting:
        if not (operation := waiting.pop()).blocks:
            yield operation
            continue
        yield (fence := _fence(operation))
        for block in reversed(operation.blocks):
            waiting += [fence, *block.operations[::-1]]


def _fence(operation: Operation) -> Operation:
    return operation._replace(blocks=(), action=FENCE)


def gate_ends(operation: Operation) -> Iterator[tuple[int, ...]]:
    """The qubits of each two-qubit gate that it is or holds."""
    waiting = [operation]
    while waiting:
        if (operation := waiting.pop()).duration:
            yield operation.qubits
        for block in reversed(operation.blocks or ()):
            waiting += reversed(block.operations)
