"""Drops the rotations that are too small to survive a compiler's optimization."""

from dataclasses import replace

import numpy as np

from optroute._errors import note
from optroute.formats import openqasm
from optroute.formats.mapping.reading import from_qiskit
from optroute.formats.mapping.writing import to_qiskit
from optroute.problems.mapping.circuits import Circuit
from optroute.problems.mapping.flow import inlined
from optroute.problems.mapping.unitaries import TOLERANCE, Matrix, on_pair

_INFIDELITY = 1e-12
"""Qiskit's optimization removes a gate whose average fidelity with the identity is this near 1."""


def without_small_rotations(loaded: openqasm.Loaded, whole_blocks: bool | None) -> openqasm.Loaded:
    """The circuit as decomposed, without such gates. A note says how many have gone."""
    before = from_qiskit(loaded.circuit, whole_blocks)[0]
    after = _Dropping(before).circuit()
    gates, on_pairs = np.subtract(_counts(before), _counts(after)).tolist()
    if not gates:
        note("the circuit has no rotation that is small enough to drop")
        return loaded
    note(f"dropped with the small rotations: {gates:,} gates, {on_pairs:,} of them on two qubits")
    return loaded._replace(circuit=to_qiskit(after), text=None)


def _counts(circuit: Circuit) -> tuple[int, int]:
    operations = inlined(circuit).operations
    return len(operations), sum(operation.duration > 0 for operation in operations)


class _Dropping:
    """Two gates that undo each other go too, if all that was between them has gone.

    So cx, rz, cx goes as a whole.
    """

    def __init__(self, circuit: Circuit) -> None:
        self._source, self._template = circuit, circuit.payload.copy_empty_like()
        self._gone = set[int]()
        self._kept_on: list[list[int]] = [[] for _ in range(circuit.qubits)]
        self._has_gap = [False] * circuit.qubits
        """For each qubit, whether a gate has gone since the last one that is kept."""

    def circuit(self) -> Circuit:
        for index, operation in enumerate(self._source.operations):
            goes = self._drop(index)
            for qubit in operation.qubits:
                self._has_gap[qubit] = goes
                self._kept_on[qubit] += [index] * (not goes)
        source = self._source
        kept = [index for index in range(len(source.operations)) if index not in self._gone]
        operations = tuple(
            op._replace(blocks=op.blocks and tuple(_Dropping(b).circuit() for b in op.blocks))
            for op in map(source.operations.__getitem__, kept)
        )
        return replace(source, operations=operations, payload=self._template)

    def _drop(self, index: int) -> bool:
        operation = self._source.operations[index]
        if (matrix := self._fixed_matrix(index)) is None or operation.name == "id":
            return False
        if _infidelity(matrix) > _INFIDELITY:
            if (partner := self._across_gap(operation.qubits)) is None:
                return False
            matrix = matrix @ self._seen_from(partner, operation.qubits)
            if np.abs(matrix - matrix[0, 0] * np.eye(len(matrix))).max() > TOLERANCE:
                return False
            self._gone.update(self._kept_on[qubit].pop() for qubit in operation.qubits)
        self._gone.add(index)
        self._template.global_phase += float(np.angle(np.trace(matrix)))
        return True

    def _fixed_matrix(self, index: int) -> Matrix | None:
        """A rotation by a free parameter is never small."""
        matrix = self._source.matrix(index)
        return None if matrix is None or matrix.ndim == 3 else matrix

    def _across_gap(self, qubits: tuple[int, ...]) -> int | None:
        """The last gate that is kept, if it is on just these qubits and a gap follows it."""
        last = {self._kept_on[qubit][-1] if self._kept_on[qubit] else None for qubit in qubits}
        partner = last.pop()
        if last or partner is None or not any(self._has_gap[qubit] for qubit in qubits):
            return None
        alike = len(self._source.operations[partner].qubits) == len(qubits)
        return partner if alike and self._fixed_matrix(partner) is not None else None

    def _seen_from(self, index: int, qubits: tuple[int, ...]) -> Matrix:
        matrix: Matrix = self._source.operations[index].action
        own = self._source.operations[index].qubits
        return matrix if own == qubits else on_pair(matrix, own, qubits)


def _infidelity(matrix: Matrix) -> float:
    """With the identity, averaged over all states. It is worked out so that nothing cancels."""
    size = len(matrix)
    rest = matrix - np.trace(matrix) / size * np.eye(size)
    return float(np.vdot(rest, rest).real / (size + 1))
