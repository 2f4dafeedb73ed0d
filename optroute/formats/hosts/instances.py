"""Mapping instances and mapped circuits for the hosts' circuits."""

from collections.abc import Mapping, Sequence
from typing import Any

from optroute._errors import InputError, note, shown
from optroute.formats.hosts.documents import Hosted
from optroute.formats.hosts.host import Host
from optroute.formats.hosts.reading import read_on_device, read_original
from optroute.formats.hosts.writing import order_of, written
from optroute.problems.graph import Graph
from optroute.problems.mapping.circuits import Circuit
from optroute.problems.mapping.instance import MappingInstance, check_width, is_countable
from optroute.problems.mapping.natives import CNOT, native_gate
from optroute.problems.mapping.outline import Mapped


def hosted_instance(hosted: Hosted, graph: Graph, **options: Any) -> MappingInstance:
    host = hosted.host
    check_width(len(host.qubits), graph._plain)
    circuit = read_original(host)
    if options.get("native") is None and not is_countable(circuit, native_gate(graph.native)):
        note(f"CNOTs are counted, since the number of {graph.native} gates depends on the symbols")
        options["native"] = CNOT.name
    options["initial_layout"] = layout_in_labels(options.get("initial_layout"), host, graph)
    instance = MappingInstance(
        graph=graph,
        qasm="",
        _circuit=circuit,
        _original=circuit,
        _hosted=hosted,
        **options,
    )
    if instance._keeps_gates:
        note("the circuit's SWAPs and the gates that cancel are all kept, since some have tags")
    return instance


def layout_in_labels(layout: Any, host: Host, graph: Graph) -> Any:
    """A layout may have the host's qubits as its keys, and those of the device as its values."""
    if isinstance(layout, Mapping) and not all(isinstance(key, int) for key in layout):
        for qubit in (qubit for qubit in host.qubits if qubit not in layout):
            raise InputError(f"the layout has no place for the qubit {shown(str(qubit))}")
        layout = [layout[qubit] for qubit in host.qubits]
    if not isinstance(layout, list | tuple):
        return layout
    qubits = host.device_qubits(graph)
    return [graph.vertices[qubits.index(at)] if _is_among(at, qubits) else at for at in layout]


def _is_among(place: Any, qubits: Sequence[Any]) -> bool:
    return any(isinstance(place, type(qubit)) and place == qubit for qubit in qubits)


def written_and_read(instance: MappingInstance, mapped: Mapped) -> tuple[Hosted, Circuit]:
    """The host's circuit, and what is read back from it for the verifier."""
    host, graph = instance._hosted.host, instance.graph
    reading = read_on_device(host, circuit := written(host, mapped, graph), graph)
    if not any(reading.reads):
        return Hosted(circuit, host), reading.circuit
    order = order_of(mapped.circuit, reading.circuit)
    return Hosted(circuit, host, tuple(order)), reading.in_order(order)


def read_stored(hosted: Hosted, graph: Graph) -> Circuit:
    reading = read_on_device(hosted.host, hosted.circuit, graph)
    return reading.circuit if hosted.order is None else reading.in_order(hosted.order)
