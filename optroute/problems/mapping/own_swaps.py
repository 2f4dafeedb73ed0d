"""Takes a circuit's own SWAPs out, by renaming the qubits of what follows them."""

from optroute.problems.mapping.circuits import Circuit
from optroute.problems.mapping.flow import moved


def without_own_swaps(circuit: Circuit) -> Circuit:
    swaps = _own_swaps(circuit)
    if not swaps:
        return circuit
    dropped = {index for members in swaps.values() for index in members}
    wire, kept = list(range(circuit.qubits)), []
    for index, operation in enumerate(circuit.operations):
        if index in swaps:
            a, b = operation.qubits
            wire[a], wire[b] = wire[b], wire[a]
        elif index not in dropped:
            kept.append(moved(operation, wire))
    return circuit.rewritten(kept, wire)


def _own_swaps(circuit: Circuit) -> dict[int, tuple[int, ...]]:
    """Each `swap`, and each three CNOTs that make one, under the index of the last operation."""
    found: dict[int, tuple[int, ...]] = {}
    chain: dict[int, tuple[int, ...]] = {}  # The alternating CNOTs that each qubit has just had.
    for index, operation in enumerate(circuit.operations):
        qubits, members = operation.qubits, tuple[int, ...]()
        if operation.name == "swap" and not operation.condition:
            found[index] = (index,)
        elif operation.name == "cx" and not operation.condition:
            members = chain.get(qubits[0], ())
            follows = members and members == chain.get(qubits[1])
            if not (follows and circuit.operations[members[-1]].qubits != qubits):
                members = ()
            if len(members := (*members, index)) == 3:
                found[index], members = members, ()
        for qubit in qubits:
            chain[qubit] = members
    return found
