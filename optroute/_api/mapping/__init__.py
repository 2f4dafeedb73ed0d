"""Mapping a circuit."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from optroute._api.files import instance_of, is_stored
from optroute._api.mapping.supported import solved_where_supported
from optroute._api.solving import solved
from optroute._collector import collecting_seldom
from optroute._errors import InputError, note, shown
from optroute.columns.lookup import column_named, method_of
from optroute.formats import openqasm
from optroute.formats.graphs.sources import as_graph
from optroute.formats.mapping.codec import new_instance, read_again
from optroute.formats.mapping.routed import looks_routed
from optroute.formats.mapping.small_rotations import without_small_rotations
from optroute.formats.text import FilePath
from optroute.problems.mapping.instance import MappedCircuit, MappingInstance
from optroute.problems.result import Progress, Result
from optroute.solve.settings import checked_settings


def map_circuit(
    circuit: Any,
    graph: Any = None,
    objective: str | None = None,
    method: str | None = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    *,
    initial_layout: Sequence[Any] | Mapping[int, Any] | None = None,
    restore_layout: bool = False,
    commute: bool = False,
    native: str | None = None,
    idling: bool = False,
    assume_measured: bool = False,
    spare_qubits: int | None = None,
    drop_small_rotations: bool = False,
    permuter: str | Sequence[str] | None = None,
    workers: int | None = None,
    memory_limit: float | None = None,
    progress: Callable[[Progress], object] | None = None,
    start: Any = None,
    output: FilePath | None = None,
    scheduler: str | None = None,
) -> Result[MappingInstance, MappedCircuit]:
    """Place a circuit's qubits on a device and add SWAPs, so that every gate is on an edge.

    Args:
        circuit: A `QuantumCircuit`, or OpenQASM 2 or 3 as text or a file. Without `graph`: an
            instance or its file.
        graph: Anything that `load_graph` takes.
        objective: "swaps", the default; "depth", the two-qubit depth with a SWAP as 3; "gates", the
            native gates once SWAPs have merged; or "error", -ln of the estimated success.
        initial_layout: Each circuit qubit's vertex. By default the method chooses.
        restore_layout: End with every qubit on the vertex where it began.
        commute: Let gates that commute change order.
        native: The two-qubit gate to count: "cx", "rzz", "iswap" or "sqrt-iswap". By default a
            `Target`'s own, or else "cx".
        idling: Add to "error" the decay of qubits that wait. The graph needs durations, T1 and T2.
        assume_measured: If the circuit has no measurement, count a readout of each qubit at its
            end, as an Estimator makes. No measurement is added.
        spare_qubits: Touch at most so many vertices more than the circuit has qubits, with the
            initial layout and the SWAPs together. By default any number.
        drop_small_rotations: First drop the gates that are within 1e-12 of the identity in
            fidelity, as Qiskit's optimization does. The result is for what is left.
        permuter: For the thesis's mappers, the swap router that moves the qubits. With a second
            name, that router estimates the mapper's costs.

    The other arguments are those of `route`. `to_qiskit` gives the result as a circuit.

    >>> text = 'OPENQASM 2.0; qreg q[3]; CX q[0],q[1]; CX q[1],q[2]; CX q[2],q[0];'
    >>> result = map_circuit(text, "path:3")
    >>> result.status, result.value
    ('optimal', 1)
    """
    openqasm.qiskit()  # Importing it is no part of the time limit.
    settings = checked_settings(
        method,
        time_limit,
        seed,
        workers,
        memory_limit,
        progress,
        scheduler=scheduler,
        output=output,
    )
    method_of(column_named("map"), settings.method)  # It raises before the circuit is read.
    permuters = _permuters(permuter)
    if not isinstance(drop_small_rotations, bool):
        raise InputError(
            f"drop_small_rotations is true or false, not {shown(drop_small_rotations)}"
        )
    options: dict[str, Any] = {
        "objective": objective,
        "initial_layout": initial_layout,
        "native": native,
        "spare_qubits": spare_qubits,
    }
    options = {key: value for key, value in options.items() if value is not None}
    flags = {"restore_layout": restore_layout, "commute": commute}
    flags |= {"idling": idling, "assume_measured": assume_measured}
    options |= {key: on for key, on in flags.items() if on}
    with collecting_seldom():
        instance = mapping_instance(circuit, graph, options, drop_small_rotations)
        result = solved(
            instance, replace(settings, permuters=permuters), start, output, solved_where_supported
        )
    result.instance.graph._note_numbering()
    return result


def mapping_instance(
    circuit: Any, graph: Any, options: dict[str, Any], drops: bool = False
) -> MappingInstance:
    if graph is not None:
        loaded = openqasm.load(circuit)
        # In OpenQASM 2 a condition is on one gate, and there are no blocks.
        whole_blocks = None if loaded.version == 3 or loaded.circuit is circuit else False
        loaded = without_small_rotations(loaded, whole_blocks) if drops else loaded
        device = as_graph(graph)._as_named_by(_vertices_in(options.get("initial_layout")))
        instance = new_instance(loaded, device, whole_blocks, **options)
        if looks_routed(loaded, instance):
            note(
                "the circuit looks routed already, so the result is for its gates as they stand, "
                "with its router's SWAPs among them; map the original, or give both to `grade`"
            )
        return instance
    if not is_stored(circuit):
        raise InputError("a circuit needs a graph to be mapped to")
    instance = replace(instance_of(MappingInstance, circuit), **options)
    return read_again(instance, drop_small_rotations=True) if drops else instance


def _vertices_in(layout: Any) -> Iterable[Any]:
    if isinstance(layout, Mapping):
        return layout.values()
    return layout if isinstance(layout, Iterable) else ()


def _permuters(given: Any) -> tuple[str, ...]:
    names = () if given is None else given.split(",") if isinstance(given, str) else given
    if not isinstance(names, Sequence) or len(names) > 2:
        raise InputError(f"the permuter is one method name or two, not {shown(given)}")
    return tuple(method_of(column_named("route"), name).name for name in names)
