"""From a `Circuit` on a device to a host's circuit."""

from collections import defaultdict, deque
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np

from optroute._errors import SolverError
from optroute.formats.hosts.host import Ends, Host, Placed
from optroute.problems.graph import Graph
from optroute.problems.mapping.cancelling import REMNANT, Form
from optroute.problems.mapping.circuits import Circuit, Operation
from optroute.problems.mapping.outline import Mapped
from optroute.problems.mapping.unitaries import Matrix


def with_turns(circuit: Circuit, form: Form) -> Circuit:
    """With the host's gates for what is left of the runs that the form lacks, and their phase."""
    operations, phase = list(circuit.operations), form.phase
    for index, operation in enumerate(operations):
        if operation.name == REMNANT and operation.payload is None:
            turn = circuit.payload.turn(*_euler_angles(operation.action))
            phase += float(np.angle(np.vdot(turn.action, operation.action)))
            operations[index] = operation._replace(payload=turn.payload)
    return replace(circuit, operations=tuple(operations), phase=phase)


def _euler_angles(matrix: Matrix) -> tuple[float, float, float]:
    """As `Host.turn` takes them."""
    stay, flip = matrix[:, 0] / np.sqrt(np.linalg.det(matrix))
    mean, half_gap = -np.angle(stay) / np.pi, np.angle(1j * flip) / np.pi
    middle = 2 * np.arctan2(abs(flip), abs(stay)) / np.pi
    return float(mean + half_gap), float(middle), float(mean - half_gap)


def written(host: Host, mapped: Mapped, graph: Graph) -> Any:
    qubits, swap = host.device_qubits(graph), host.swap()
    placed = [
        Placed(swap if op.payload is None else op.payload, tuple([qubits[v] for v in op.qubits]))
        for op in mapped.circuit.operations
    ]
    ends = Ends(*([qubits[v] for v in layout] for layout in (mapped.initial, mapped.final)))
    return host.built(placed, mapped.circuit.phase, ends)


def order_of(wanted: Circuit, found: Circuit) -> list[int]:
    """For each operation that was written, its place in the circuit that was read back."""
    places = defaultdict[Hashable, deque[int]](deque)
    for index, operation in enumerate(found.operations):
        places[_outline(operation)].append(index)
    try:
        return [places[_outline(operation)].popleft() for operation in wanted.operations]
    except IndexError:
        raise SolverError("an operation did not survive being written out") from None


def _outline(operation: Operation) -> Hashable:
    described = operation.action if isinstance(operation.action, str) else None
    return operation.qubits, operation.clbits, operation.condition, described
