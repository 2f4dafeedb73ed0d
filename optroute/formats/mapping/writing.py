"""From a `Circuit` to a Qiskit circuit."""

from collections.abc import Mapping, Sequence
from typing import Any

from optroute.formats.circuits import standard_gates
from optroute.formats.hosts.host import check_not_hosted
from optroute.problems.mapping.circuits import Circuit, Condition, Operation
from optroute.problems.mapping.flow import ESCAPES, escapes


def to_qiskit(circuit: Circuit, into: Any = None) -> Any:
    """On one register, or appended to `into`, an empty circuit with the same classical side."""
    check_not_hosted(circuit, "writing OpenQASM or a QuantumCircuit")
    from qiskit.circuit import QuantumRegister

    if into is None:
        into, name = circuit.payload.copy_empty_like(), "q"
        while name in [register.name for register in into.cregs] or into.has_identifier(name):
            name += "_"
        if circuit.qubits:
            into.add_register(QuantumRegister(circuit.qubits, name))
    _fill(into, circuit, dict(enumerate(into.qubits)), dict(enumerate(into.clbits)))
    return into


def laid_out(circuit: Circuit, initial: Sequence[int], final: Sequence[int]) -> Any:
    """A circuit on a device, with the `layout` for its qubits' first and last vertices."""
    from qiskit.circuit import AncillaRegister, QuantumRegister
    from qiskit.transpiler import Layout, TranspileLayout

    written, spare = to_qiskit(circuit), sorted(set(range(circuit.qubits)) - set(initial))
    registers = QuantumRegister(len(initial), "q"), AncillaRegister(len(spare), "ancilla")
    inputs = [qubit for register in registers for qubit in register]
    first = Layout(dict(zip(inputs, [*initial, *spare], strict=True)))
    for register in registers:
        first.add_register(register)
    ends = ends_of_tokens(circuit) | dict(zip(initial, final, strict=True))
    moves = Layout({qubit: ends[vertex] for vertex, qubit in enumerate(written.qubits)})
    indices = {qubit: index for index, qubit in enumerate(inputs)}
    # Qiskit has no setter for it.
    written._layout = TranspileLayout(first, indices, moves, len(initial), list(written.qubits))
    return written


def ends_of_tokens(circuit: Circuit) -> dict[int, int]:
    """Where the SWAPs take what each vertex holds. Only added ones move a spare qubit."""
    origin = list(range(circuit.qubits))
    for operation in circuit.operations:
        if operation.name == "swap" and not operation.condition:
            u, v = operation.qubits
            origin[u], origin[v] = origin[v], origin[u]
    return {start: vertex for vertex, start in enumerate(origin)}


def _fill(into: Any, circuit: Circuit, qubit: Mapping[int, Any], clbit: Mapping[int, Any]) -> None:
    from qiskit.circuit import CircuitInstruction

    into.global_phase, swap = circuit.payload.global_phase, standard_gates()["swap"]
    for operation in circuit.operations:
        _, on, bits, condition, native, blocks, _ = operation
        if blocks is not None:
            native, on, bits = _dynamic(operation, qubit, list(clbit))
        item = CircuitInstruction(native or swap, [qubit[q] for q in on], [clbit[c] for c in bits])
        if condition:
            _append_if(into, item, condition)
        else:
            into._append(item)  # Qiskit's documented fast path, for arguments known to be good.


def _dynamic(
    operation: Operation, qubit: Mapping[int, Any], bits: Sequence[int]
) -> tuple[Any, tuple[int, ...], tuple[int, ...]]:
    """What can leave a loop has to span all of it, and the loop may have grown."""
    native, on = operation.payload, tuple(qubit) if escapes(operation) else operation.qubits
    if operation.name in ESCAPES:
        return type(native)(len(on), len(bits), native.label), on, tuple(bits)
    if not operation.blocks:
        return native, on, operation.clbits[: native.num_clbits]
    bodies = []
    for block in operation.blocks:
        bodies.append(body := block.payload.copy_empty_like())
        body.add_bits([qubit[q] for q in on])
        own = dict(zip(block.bits, body.clbits, strict=True))
        _fill(body, block, {q: qubit[q] for q in on}, own)
    return native.replace_blocks(bodies), on, operation.blocks[0].bits


def _append_if(into: Any, item: Any, condition: Condition) -> None:
    bits = [into.clbits[bit] for bit in condition.bits]
    tested = next((r for r in reversed(into.cregs) if list(r) == bits), bits[0])
    with into.if_test((tested, condition.value)) as otherwise:
        if not condition.negated:
            into.append(item)
    if condition.negated:
        with otherwise:
            into.append(item)
