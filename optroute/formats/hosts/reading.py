"""From a host's circuit to a `Circuit`."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from optroute._errors import VerificationError, shown
from optroute._limits import check_gate_count
from optroute.formats.hosts.host import GATE, Host, Step
from optroute.problems.graph import Graph
from optroute.problems.mapping.circuits import Circuit, Operation
from optroute.problems.mapping.unitaries import SWAP, flipped

# The solvers know these two by name. The control of the CNOT is the low bit.
_NAMED = {"swap": SWAP, "cx": np.eye(4)[[0, 3, 2, 1]]}
_ROUNDING = 1e-14


class Reading(NamedTuple):
    """A circuit, and for each of its operations the wires that it only reads."""

    circuit: Circuit
    reads: list[frozenset[int]]

    def in_order(self, order: Sequence[int]) -> Circuit:
        """With its operations in this order, in which only readers of a bit may change places."""
        natural = range(len(self.reads))
        if sorted(order) != list(natural) or self._epochs(order) != self._epochs(natural):
            raise VerificationError("the stated order is not one that the mapped circuit can have")
        return replace(self.circuit, operations=tuple(self.circuit.operations[k] for k in order))

    def _epochs(self, order: Iterable[int]) -> dict[tuple[int, int], int]:
        """For each operation and each of its wires, how often that wire has changed before it."""
        changes, found = Counter[int](), {}
        for index in order:
            for wire in self.circuit.operations[index].wires(self.circuit.qubits):
                found[index, wire] = changes[wire]
                changes[wire] += wire not in self.reads[index]
        return found


def read_original(host: Host) -> Circuit:
    number = {qubit: index for index, qubit in enumerate(host.qubits)}
    circuit = _Reader(host, len(number), number.__getitem__).read(host.original_steps).circuit
    return replace(circuit, ending=host.ending)


def read_on_device(host: Host, circuit: Any, graph: Graph) -> Reading:
    """Its qubits become the graph's vertices, and its bits get the original's numbers."""
    qubits = host.device_qubits(graph)
    vertex = {qubit: v for v, qubit in enumerate(qubits)}
    # A stored graph has only the text of each label.
    by_text = {label: v for v, label in enumerate(graph.vertices) if isinstance(label, str)}

    def vertex_of(qubit: Any) -> int:
        if (found := vertex.get(qubit)) is None and (found := by_text.get(str(qubit))) is None:
            raise VerificationError(
                f"the routed circuit uses the qubit {qubit}, which the device does not have; "
                f"its qubits are {shown(list(map(str, qubits)))}"
            )
        if qubits[found] != qubit:
            by_text.pop(str(qubit), None)
            vertex.pop(qubits[found], None)
            vertex[qubit] = found
        return found

    return _Reader(host, len(qubits), vertex_of).read(host.steps(circuit))


class _Reader:
    def __init__(self, host: Host, qubits: int, wire_of: Callable[[Any], int]) -> None:
        self._host, self._qubits, self._wire_of = host, qubits, wire_of
        used = (bit for step in host.original_steps for bit in _bits_of(step))
        self._bits = {bit: k for k, bit in enumerate(dict.fromkeys([*host.bits, *used]))}
        # The model works on each distinct object once.
        self._gates: dict[tuple[Any, bytes], tuple[str, Any]] = {}

    def read(self, steps: Iterable[Step]) -> Reading:
        operations, reads = list[Operation](), []
        for step in steps:
            if step.qubits or _bits_of(step):
                operations.append(self._operation(step))
                reads.append(frozenset(self._qubits + k for k in self._numbers(step.reads)))
                check_gate_count(len(operations))
        return Reading(Circuit(self._qubits, len(self._bits), tuple(operations), self._host), reads)

    def _numbers(self, bits: Iterable[Any]) -> tuple[int, ...]:
        try:
            return tuple([self._bits[bit] for bit in bits])
        except KeyError as error:
            raise VerificationError(
                f"the routed circuit uses the classical {error.args[0]}, which the original lacks"
            ) from None

    def _operation(self, step: Step) -> Operation:
        on, bits = tuple(map(self._wire_of, step.qubits)), self._numbers(step.bits)
        condition = step.condition and step.condition._replace(
            bits=self._numbers(step.condition.bits)
        )
        if not on:  # The verifier tells such operations apart by their descriptions alone.
            described = f"{step.action} on {bits} if {condition}"
            return Operation(step.name, (), bits, condition, step.payload, (), described)
        name, action = (step.name, step.action)
        if not isinstance(action, str):
            name, action = self._gate(action)
        return Operation(name, on, bits, condition, step.payload, None, action)

    def _gate(self, matrix: Any) -> tuple[str, Any]:
        if (key := (matrix.shape, matrix.tobytes())) not in self._gates:
            own = flipped(matrix) if matrix.shape[-1] == 4 else matrix.astype(complex)
            names = (
                name
                for name, named in _NAMED.items()
                if own.shape == named.shape and np.abs(own - named).max() < _ROUNDING
            )
            self._gates[key] = next(names, GATE), own
        return self._gates[key]


def _bits_of(step: Step) -> tuple[Any, ...]:
    return step.bits + (step.condition.bits if step.condition else ())
