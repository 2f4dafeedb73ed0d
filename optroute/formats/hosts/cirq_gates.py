"""Cirq's operations on two qubits at most, and their matrices."""

from collections.abc import Iterator
from typing import Any

import cirq
import numpy as np

from optroute._errors import InputError, in_one_line, shown
from optroute.formats.hosts.symbols import StandIns, at_all_points
from optroute.problems.mapping.unitaries import TOLERANCE, Matrix

_UNROLL_TAG = cirq.transformers.transformer_primitives.MAPPED_CIRCUIT_OP_TAG


def narrow_operations(circuit: Any) -> Iterator[Any]:
    """With Cirq's decomposition in the place of each operation that `is_wide`."""
    for qudit in sorted(q for q in circuit.all_qubits() if q.dimension != 2):
        raise InputError(f"the circuit has the qudit {qudit}, and only qubits are mapped")
    waiting = list(circuit.all_operations())[::-1]
    while waiting:
        if is_wide(operation := waiting.pop()):
            waiting += _parts(operation)[::-1]
        else:
            yield operation


def is_wide(operation: Any) -> bool:
    """Whether it makes more than two qubits interact."""
    apart = isinstance(operation.gate, cirq.MeasurementGate | cirq.WaitGate)
    return len(operation.qubits) > 2 and not apart


def _parts(operation: Any) -> list[Any]:
    """Each has the tags of the whole."""
    try:
        parts = cirq.decompose_once(operation.untagged, None)
    except ValueError as error:
        raise _too_wide(operation, f"cannot be decomposed: {in_one_line(error)}") from None
    if parts is None:
        raise _too_wide(operation, "Cirq has no decomposition for it")
    if not all(set(operation.qubits).issuperset(part.qubits) for part in parts):
        raise _too_wide(operation, "its decomposition needs further qubits")
    under_controls = operation.untagged.without_classical_controls().tags
    tags = [tag for tag in (*operation.tags, *under_controls) if tag != _UNROLL_TAG]
    return [part.with_tags(*tags) for part in parts]


def _too_wide(operation: Any, reason: str) -> InputError:
    bare = operation.without_classical_controls().untagged
    kind, on = type(bare.gate or bare).__name__, shown(list(map(str, operation.qubits)))
    return InputError(f"a {kind} is on the {len(operation.qubits)} qubits {on}, and {reason}")


def matrix_of(operation: Any, stand_ins: StandIns) -> Matrix | None:
    """A stack of them if it has symbols. None unless it is unitary for all their values."""
    if not cirq.is_parameterized(operation):
        return _unitary(operation)
    try:
        return at_all_points(lambda k: _unitary_at(operation.untagged, _Point(stand_ins, k)))
    except (TypeError, ValueError):  # The symbol is no angle, but a count or a probability.
        return None


def _unitary_at(operation: Any, point: Any) -> Matrix | None:
    if not isinstance(operation, cirq.CircuitOperation):
        return _unitary(cirq.resolve_parameters(operation, point))
    inside = cirq.resolve_parameters(operation.mapped_circuit(deep=True), point)
    return inside.unitary(qubit_order=operation.qubits) if cirq.has_unitary(inside) else None


def _unitary(operation: Any) -> Matrix | None:
    """Cirq gives the matrix of a Pauli string, for one, whatever its coefficient is."""
    if (matrix := cirq.unitary(operation, None)) is None:
        return None
    found = np.asarray(matrix, dtype=complex)
    is_unitary = np.abs(found @ found.conj().T - np.eye(len(found))).max() < TOLERANCE
    return found if is_unitary else None


class _Point(cirq.ParamResolver):  # type: ignore[misc]
    """Gives every angle its stand-in at one point."""

    def __new__(cls, stand_ins: StandIns, point: int) -> "_Point":
        return object.__new__(cls)

    def __init__(self, stand_ins: StandIns, point: int) -> None:
        super().__init__()
        self._stand_ins, self._point = stand_ins, point

    def __bool__(self) -> bool:
        return True

    def value_of(self, value: Any, recursive: bool = True) -> Any:
        return self._stand_ins.value(value, self._point)
