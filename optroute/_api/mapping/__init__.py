"""Mapping a circuit."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from optroute._api.files import instance_of, is_stored
from optroute._api.mapping.supported import solved_where_supported
from optroute._api.solving import solved
from optroute._collector import collecting_seldom
from optroute._errors import InputError, note, shown
from optroute.columns.lookup import column_named, method_of
from optroute.formats import openqasm
from optroute.formats.graphs.sources import as_graph, as_hosts_graph
from optroute.formats.hosts.documents import Hosted
from optroute.formats.hosts.instances import hosted_instance
from optroute.formats.hosts.lookup import host_for, host_type, library_of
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
    """Place a circuit's qubits on a device, and add SWAPs so that every gate is on an edge.

    This needs the extra for the circuit's library, which for OpenQASM is "qiskit".
    docs/guides/mapping.md explains the objectives and the options. For the arguments that all
    solving functions share, see docs/reference/results.md.

    Args:
        circuit: A circuit of Qiskit, Cirq or pytket, or OpenQASM 2 or 3 as text or a file. Without
            `graph`, this is a `MappingInstance` or its file.
        graph: The device, as anything that `load_graph` takes.
        objective: What to minimize. "swaps" (the default) counts the added SWAPs. "depth" is the
            two-qubit depth, with a SWAP as 3. "gates" counts the native two-qubit gates once SWAPs
            have merged with their neighbours. "error" is -ln of the estimated chance of success,
            and needs a device with error rates.
        method: "auto", "heuristic", "exact" or another name that `methods` lists for this problem.
        time_limit: Seconds of wall-clock time. The default is 10 for "auto", and no limit for other
            methods.
        seed: The seed for random choices.
        initial_layout: The vertex on which each of the circuit's qubits starts, as a sequence or a
            dictionary. By default the method chooses.
        restore_layout: Whether every qubit must end on the vertex where it began.
        commute: Whether gates that commute may change order.
        native: The two-qubit gate to count, which is "cx", "rzz", "iswap" or "sqrt-iswap". The
            default is the device's own, or else "cx".
        idling: Whether "error" includes the decay of qubits that wait. The device needs durations,
            T1 and T2.
        assume_measured: Whether a circuit with no measurement is charged for a readout of each
            qubit at its end, as an Estimator makes. No measurement is added.
        spare_qubits: How many more vertices than the circuit has qubits the mapping may touch, with
            its initial layout and its SWAPs together. By default there is no cap.
        drop_small_rotations: Whether to first drop the gates that are within 1e-12 of the identity
            in fidelity, as Qiskit's optimization does. The result is for the circuit that is left.
        permuter: For the mappers of Schoute's thesis, the name of the routing method that moves the
            qubits. A second name sets the method that estimates the mapper's costs.
        workers: The number of cores to use. The default is two, if there are two.
        memory_limit: The gigabytes that exact models may take. The default is 2 at most.
        progress: A function that is called with a `Progress` whenever a bound changes.
        start: An earlier result or solution to go on from, or its JSON form or file.
        output: A file for the result, which is kept up to date during the run.
        scheduler: The address of a Dask scheduler, whose workers then prove the bound in parts.

    Returns:
        A `Result` whose `solution` is a `MappedCircuit`. `to_qiskit` and `to_qasm` give it as a
        circuit.

    Raises:
        InputError: An argument is malformed, the circuit cannot be read or does not fit the device,
            the device lacks the figures that the objective needs, or Qiskit is not installed.
        NotApplicableError: The named method does not fit this instance.
        LimitError: The input, or the exact model that the method needs, is too large.
        NoSolutionError: The named method found no solution within the time limit.
        SolverError: A solver failed before there was any solution, or optroute has a bug.

    Example:
        >>> import optroute
        >>> triangle = "OPENQASM 2.0; qreg q[3]; CX q[0],q[1]; CX q[1],q[2]; CX q[2],q[0];"
        >>> result = optroute.map_circuit(triangle, "path:3")
        >>> result.status, result.value
        ('optimal', 1)
    """
    import_ahead(circuit)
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
    if not result.instance._hosted:  # A host's qubits have the vertices' names.
        result.instance.graph._note_numbering()
    return result


def import_ahead(circuit: Any) -> None:
    """Importing the circuit's reader is no part of the time limit.

    A stored instance may need no Qiskit, and any other circuit reports its lack when it is read.
    """
    if library := library_of(circuit):
        host_type(library)
    else:
        with suppress(InputError):
            openqasm.qiskit()


def mapping_instance(
    circuit: Any, graph: Any, options: dict[str, Any], drops: bool = False
) -> MappingInstance:
    if graph is not None and library_of(circuit):
        host = host_for(circuit)
        instance = hosted_instance(Hosted(host.original, host), as_hosts_graph(graph), **options)
        return read_again(instance, drop_small_rotations=True) if drops else instance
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
