"""Turns a routed circuit's gates to follow the one-way edges of a directed device.

Each gate is replaced by gates on the same pair that do just what it does.
"""

from collections.abc import Collection, Sequence
from typing import Any

import cirq


def along_arcs(circuit: Any, arcs: Collection[tuple[Any, Any]], swap_tags: Sequence[Any]) -> Any:
    """`swap_tags` go on the SWAPs that this adds."""
    turned = (_turned(operation, arcs, swap_tags) for operation in circuit.all_operations())
    return cirq.Circuit(turned, tags=circuit.tags)


def _turned(operation: Any, arcs: Collection[tuple[Any, Any]], swap_tags: Sequence[Any]) -> Any:
    on, back = operation.qubits, operation.qubits[::-1]
    needs_no_edge = isinstance(operation.gate, cirq.MeasurementGate | cirq.WaitGate)
    if len(on) != 2 or needs_no_edge or (on in arcs and back in arcs):
        return operation
    if operation.gate == cirq.SWAP:
        return _swap(on if on in arcs else back, operation.tags)
    if on in arcs:
        return operation
    if (flipped := operation.with_qubits(*back)) == operation:
        return flipped
    around = cirq.H.on_each(back) if _is_cnot(operation) else _swap(back, swap_tags)
    return [around, flipped, around]


def _is_cnot(operation: Any) -> bool:
    """Or any power of it, with or without classical controls."""
    return isinstance(operation.without_classical_controls().gate, cirq.CXPowGate)


def _swap(arc: Sequence[Any], tags: Sequence[Any]) -> list[Any]:
    cnot, turns = cirq.CNOT(*arc), cirq.H.on_each(arc)
    return [part.with_tags(*tags) for part in (cnot, *turns, cnot, *turns, cnot)]
