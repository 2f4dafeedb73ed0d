"""Reads a circuit that another tool has routed, with what it says of its qubits and its layout."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from optroute._errors import InputError, VerificationError, shown
from optroute.formats import openqasm
from optroute.formats.circuits import is_standard
from optroute.formats.hosts.lookup import library_of
from optroute.formats.hosts.reading import read_on_device
from optroute.formats.mapping.angles import Angles, reading_with
from optroute.formats.mapping.reading import from_qiskit
from optroute.problems.graph import Graph, is_integer
from optroute.problems.mapping.circuits import Circuit
from optroute.problems.mapping.flow import moved
from optroute.problems.mapping.instance import MappingInstance
from optroute.problems.mapping.own_swaps import without_own_swaps
from optroute.problems.mapping.support import operations_in
from optroute.problems.mapping.unitaries import is_same

_CIRQ_QUBITS = re.compile(r"^// Qubits: \[(.*)\]$", re.MULTILINE)
_CIRQ_QUBIT = re.compile(r"(?:[^,(]|\([^)]*\))+")
# A CNOT from the first of three qubits to the last.
_BRIDGE = np.eye(8, dtype=complex)[[0, 5, 2, 7, 4, 1, 6, 3]]


class Routed(NamedTuple):
    """Its circuits have the device's vertices as qubits, and the original's classical bits."""

    circuit: Circuit
    unbridged: Circuit
    """The same with one CNOT between distant qubits for each bridge."""
    bridges: int
    initial: list[int] | None
    final: list[int] | None
    """The layouts that are attached to it, or that its user states."""
    wide_gate: str
    """The name of a gate on more than two qubits that was read as its definition, if any was."""
    is_stated: bool = False
    """Whether `initial` has to hold. One that is only attached is wrong at times, in MQT QMAP."""

    def stating(self, initial: list[int] | None, final: list[int] | None = None) -> "Routed":
        return self._replace(initial=initial, final=final, is_stated=initial is not None)


def read_routed(source: Any, instance: MappingInstance) -> Routed:
    """`source` is a `QuantumCircuit`, OpenQASM as text or a file, or the circuit of a host."""
    if instance._hosted or library_of(source):
        return _of_a_host(source, instance)
    loaded, graph = openqasm.load(source), instance.graph
    at = _vertices(loaded, graph)
    theirs, read_on = _with_bits_of(loaded.circuit, instance._circuit)
    unbridged, bridges = _unbridged(theirs)
    wide = (
        item.name for item in unbridged.data if len(item.qubits) > 2 and item.is_standard_gate()
    )

    def on_device(circuit: Any) -> Circuit:
        with reading_with(instance._angles or Angles()):
            read = from_qiskit(circuit, instance._circuit.has_blocks)[0]
        operations = (moved(operation, at, graph._plain.n) for operation in read.operations)
        return replace(read, qubits=graph._plain.n, operations=tuple(operations))

    circuit = on_device(theirs)
    initial, final = _attached_layouts(loaded.circuit, instance._circuit.qubits, at)
    # The final layout that MQT QMAP attaches does not mean what Qiskit's does.
    layouts = initial, final if read_on is None else [at[k] for k in read_on] or None
    return Routed(
        circuit, on_device(unbridged) if bridges else circuit, bridges, *layouts, next(wide, "")
    )


def _of_a_host(source: Any, instance: MappingInstance) -> Routed:
    """Such a circuit carries no layouts, and its bridges are read as their CNOTs."""
    if not instance._hosted or library_of(source) != instance._hosted.host.library:
        raise InputError("the original and the routed circuit must be of the same library")
    circuit = read_on_device(instance._hosted.host, source, instance.graph).circuit
    return Routed(circuit, circuit, 0, None, None, "")


def looks_routed(loaded: openqasm.Loaded, instance: MappingInstance) -> bool:
    """Whether a circuit fits the device as it stands, and bears some other mark of a router."""
    circuit, graph = instance._circuit, instance.graph._plain
    at = loaded.physical or range(circuit.qubits)
    gates = [operation for operation in circuit.operations if operation.duration]
    ends = {tuple(at[q] for q in gate.qubits) for gate in gates}
    if not ends or any(u >= graph.n or v not in graph.neighbours[u] for u, v in ends):
        return False
    pads = circuit.qubits == graph.n > len({v for pair in ends for v in pair})
    marked = loaded.physical or loaded.circuit.layout is not None or pads
    return bool(marked) or without_own_swaps(circuit) is not circuit


def _vertices(loaded: openqasm.Loaded, graph: Graph) -> Sequence[int]:
    """The vertex of each qubit: the one that the text names, or else the one in its place."""
    width, listed = loaded.circuit.num_qubits, _CIRQ_QUBITS.search(loaded.text or "")
    if loaded.physical:
        return [_numbered(number, f"${number}", graph) for number in loaded.physical]
    if listed and len(names := _CIRQ_QUBIT.findall(listed[1])) == width:
        return [_named_by_cirq(name.strip(), graph) for name in names]
    if width > graph._plain.n:
        raise VerificationError(
            f"the routed circuit has {width} qubits, and the device only {graph._plain.n}"
        )
    return range(width)


def _numbered(number: int, name: str, graph: Graph) -> int:
    """The vertex with this number as its label, or in this place if the labels are no numbers."""
    numbered = all(map(is_integer, graph.vertices))
    vertex = graph._position(number) if numbered else number
    if vertex is None or vertex >= graph._plain.n:
        raise VerificationError(f"the routed circuit uses {name}, which the device does not have")
    return vertex


def _named_by_cirq(name: str, graph: Graph) -> int:
    by_text = {str(label): vertex for vertex, label in enumerate(graph.vertices)}
    for text in (name, name.removeprefix("q")):
        if text in by_text:
            return by_text[text]
    if line := re.fullmatch(r"q\(([0-9]{1,9})\)|([0-9]{1,9})", name):
        return _numbered(int(line[1] or line[2]), name, graph)
    raise InputError(
        f"the routed circuit lists Cirq's qubit {shown(name)}, which is no vertex of the graph; "
        "give the device with Cirq's names for its qubits"
    )


def _with_bits_of(routed: Any, original: Circuit) -> tuple[Any, list[int] | None]:
    """Bits go by their register's name, as Cirq writes it too, and else by their order.

    MQT QMAP ends by measuring every qubit. Such measurements into bits that the original never
    writes are dropped. If there were any, the second value lists the qubit that was read into each
    bit, or is empty unless there is one for each of the original's qubits.
    """
    from qiskit.circuit import Clbit

    places = _places_by_name(routed, original) or _places_by_order(routed, original)
    used = {bit for operation in operations_in(original) for bit in operation.clbits}
    place, kept = dict(zip(routed.clbits, places, strict=True)), list(routed.data)
    while kept and kept[-1].name == "measure":
        kept.pop()
    ending = routed.data[len(kept) :]
    kept += [item for item in ending if place[item.clbits[0]] in used]
    if len(kept) == len(routed.data) and places == list(range(original.clbits)):
        return routed, None
    found = original.payload.copy_empty_like(vars_mode="drop")
    found.add_bits([*routed.qubits, *(Clbit() for _ in range(routed.num_clbits - original.clbits))])
    theirs = routed.copy_empty_like()
    for item in kept:
        theirs._append(item)
    found.compose(theirs, clbits=places, inplace=True)
    if len(kept) == len(routed.data):
        return found, None
    source = {item.clbits[0]: routed.find_bit(item.qubits[0]).index for item in ending}
    is_whole = len(source) == routed.num_clbits == original.qubits
    return found, [source[bit] for bit in routed.clbits] if is_whole else []


def _places_by_order(routed: Any, original: Circuit) -> list[int]:
    """If it has a bit for each qubit and the original has not, its bit i is for qubit i."""
    if not routed.num_clbits == original.qubits != original.clbits:
        return list(range(routed.num_clbits))
    ends = (original.operations[index] for index in original.final_measurements())
    bit_of = {qubit: bit for bit, qubit in {op.clbits[0]: op.qubits[0] for op in ends}.items()}
    spare = (bit for bit in count() if bit not in bit_of.values())
    return [bit_of[q] if q in bit_of else next(spare) for q in range(original.qubits)]


def _places_by_name(routed: Any, original: Circuit) -> list[int] | None:
    bits = dict(original.registers)
    for name, own in original.registers.items():
        bits = {f"m_{name}": own} | {f"m_{name}_{k}": (bit,) for k, bit in enumerate(own)} | bits
    places: dict[Any, int] = {}
    for register in routed.cregs:
        if len(register) <= len(own := bits.get(register.name, ())):
            places |= zip(register, own, strict=False)
    if len(set(places.values())) != routed.num_clbits:
        return None
    return [places[bit] for bit in routed.clbits]


def _unbridged(routed: Any) -> tuple[Any, int]:
    from qiskit.circuit.library import CXGate

    bridges = [k for k, item in enumerate(routed.data) if len(item.qubits) == 3 and _bridges(item)]
    if not bridges:
        return routed, 0
    found = routed.copy()
    for k in bridges:
        found.data[k] = found.data[k].replace(operation=CXGate(), qubits=found.data[k].qubits[::2])
    return found, len(bridges)


def _bridges(item: Any) -> bool:
    from qiskit import QiskitError
    from qiskit.circuit import Gate
    from qiskit.quantum_info import Operator

    gate = item.operation
    if not isinstance(gate, Gate) or is_standard(gate) or gate.params:
        return False
    try:
        return is_same(Operator(gate).data, _BRIDGE)
    except QiskitError:
        return False


def _attached_layouts(
    routed: Any, qubits: int, at: Sequence[int]
) -> tuple[list[int] | None, list[int] | None]:
    if (layout := routed.layout) is None:
        return None, None
    first, last = layout.initial_index_layout(), layout.final_index_layout(filter_ancillas=False)
    if len(first) < qubits:
        raise InputError(
            f"the routed circuit's layout is for {len(first)} qubits, and the original has {qubits}"
        )
    return [at[k] for k in first[:qubits]], [at[k] for k in last[:qubits]]
