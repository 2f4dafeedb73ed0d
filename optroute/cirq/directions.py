"""Turns a routed circuit's gates to follow the one-way edges of a directed device.

Each gate is replaced by gates on the same pair that do just what it does.
"""

from collections.abc import Collection, Sequence
from typing import Any

import cirq
import numpy as np

from optroute._errors import SolverError, shown
from optroute.formats.hosts.cirq_gates import matrix_of
from optroute.formats.hosts.symbols import StandIns
from optroute.problems.mapping.unitaries import TOLERANCE, Matrix

_Arcs = Collection[tuple[Any, Any]]


def along_arcs(circuit: Any, arcs: _Arcs, swap_tags: Sequence[Any]) -> Any:
    """`swap_tags` go on the SWAPs that this adds. Each replacement is checked."""
    operations = []
    for operation in circuit.all_operations():
        if _fits(operation, arcs):
            operations.append(operation)
        else:
            operations += (parts := _turned(operation, arcs, swap_tags))
            _check(operation, parts, arcs)
    return cirq.Circuit(operations, tags=circuit.tags)


def _fits(operation: Any, arcs: _Arcs) -> bool:
    """A SWAP needs both directions."""
    on = operation.qubits
    if len(on) != 2 or isinstance(operation.gate, cirq.MeasurementGate | cirq.WaitGate):
        return True
    return on in arcs and (operation.gate != cirq.SWAP or on[::-1] in arcs)


def _turned(operation: Any, arcs: _Arcs, swap_tags: Sequence[Any]) -> list[Any]:
    on, back = operation.qubits, operation.qubits[::-1]
    if operation.gate == cirq.SWAP:
        return _swap(on if on in arcs else back, operation.tags)
    if (flipped := operation.with_qubits(*back)) == operation:
        return [flipped]
    around = cirq.H.on_each(back) if _is_cnot(operation) else _swap(back, swap_tags)
    return [*around, flipped, *around]


def _is_cnot(operation: Any) -> bool:
    """Or any power of it, with or without classical controls."""
    return isinstance(operation.without_classical_controls().gate, cirq.CXPowGate)


def _swap(arc: Sequence[Any], tags: Sequence[Any]) -> list[Any]:
    cnot, turns = cirq.CNOT(*arc), cirq.H.on_each(arc)
    return [part.with_tags(*tags) for part in (cnot, *turns, cnot, *turns, cnot)]


def _check(operation: Any, parts: Sequence[Any], arcs: _Arcs) -> None:
    if not all(_fits(part, arcs) for part in parts) or not _does_the_same(operation, parts):
        raise SolverError(f"turning {shown(str(operation))} to follow its edge went wrong")


def _does_the_same(operation: Any, parts: Sequence[Any]) -> bool:
    """Where a classical control fails, the parts that have none must cancel."""
    if parts == [operation]:
        return True
    on, controls = operation.qubits, operation.classical_controls
    if (gate := _matrix([operation.without_classical_controls()], on)) is None:
        return _is_between_swaps(operation, parts)
    controls_of_parts = [part.classical_controls for part in parts if part.classical_controls]
    if controls_of_parts != ([controls] if controls else []):
        return False
    uncontrolled = [part for part in parts if not part.classical_controls]
    if controls and not _multiply_to(np.eye(4, dtype=complex), uncontrolled, on):
        return False
    return _multiply_to(gate, [part.without_classical_controls() for part in parts], on)


def _is_between_swaps(operation: Any, parts: Sequence[Any]) -> bool:
    """This is right for any operation, also for one without a matrix."""
    on, middle = operation.qubits, len(parts) // 2
    return parts[middle] == operation.with_qubits(*on[::-1]) and all(
        _multiply_to(cirq.unitary(cirq.SWAP), side, on)
        for side in (parts[:middle], parts[middle + 1 :])
    )


def _multiply_to(matrix: Matrix, operations: Sequence[Any], qubits: Sequence[Any]) -> bool:
    """The phase counts too."""
    product = _matrix(operations, qubits)
    return product is not None and bool(np.abs(product - matrix).max() < TOLERANCE)


def _matrix(operations: Sequence[Any], qubits: Sequence[Any]) -> Matrix | None:
    whole = cirq.FrozenCircuit(cirq.I.on_each(qubits), operations)
    return matrix_of(cirq.CircuitOperation(whole), StandIns())
