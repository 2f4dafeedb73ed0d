"""Mapping a circuit."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from optroute._api.files import instance_of, is_stored
from optroute._errors import InputError, SolverError, VerificationError, shown
from optroute.formats import openqasm
from optroute.formats.codecs.mapping import new_instance, new_solution
from optroute.formats.exportable import as_text
from optroute.formats.graphs import as_graph
from optroute.problems.mapping import MappedCircuit, MappingInstance
from optroute.problems.result import Progress, Result
from optroute.problems.skeleton import Outline
from optroute.solve.mapping.run import solve_mapping
from optroute.solve.registry import method_for
from optroute.solve.settings import checked_settings
from optroute.verify.result import check_result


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
    permuter: str | Sequence[str] | None = None,
    workers: int | None = None,
    memory_limit: float | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Result[MappingInstance, MappedCircuit]:
    """Place a circuit's qubits on a device and add SWAPs, so that every gate is on an edge.

    Args:
        circuit: A `QuantumCircuit`, or OpenQASM 2 or 3 as text or a file. Without `graph`: an
            instance or its file.
        graph: Anything that `load_graph` takes.
        objective: "swaps", the default, or "depth": the two-qubit depth with a SWAP as 3.
        initial_layout: Each circuit qubit's vertex. By default the method chooses.
        restore_layout: End with every qubit on the vertex where it began.
        permuter: For the thesis's mappers, the swap router that moves the qubits. With a second
            name, that router estimates the mapper's costs.

    The other arguments are those of `route`. `to_qiskit` gives the result as a circuit.

    >>> text = 'OPENQASM 2.0; qreg q[3]; CX q[0],q[1]; CX q[1],q[2]; CX q[2],q[0];'
    >>> result = map_circuit(text, "path:3")
    >>> result.status, result.value
    ('optimal', 1)
    """
    openqasm.qiskit()  # Importing it is no part of the time limit.
    settings = checked_settings(method, time_limit, seed, workers, memory_limit, progress)
    chosen, permuters = method_for("map", settings.method), _permuters(permuter)
    options = {"objective": objective, "initial_layout": initial_layout}
    options = {key: value for key, value in options.items() if value is not None}
    instance = _instance(
        circuit, graph, options | ({"restore_layout": restore_layout} if restore_layout else {})
    )
    graph, outline = instance.graph, Outline(instance._original)
    skeleton = outline.skeleton(
        graph, instance.objective, instance._layout, instance.restore_layout
    )
    # Writing the answer and reading it back take a little longer than reading took.
    settings.clock.reserve(1.5 * settings.clock.seconds)
    planned: Result[Any, Any] = solve_mapping(skeleton, chosen, settings, permuters)
    mapped, final = outline.mapped(planned.solution, graph._n)
    text = as_text(mapped, openqasm.version_of(instance.qasm))
    layouts = [[graph.vertices[v] for v in ends] for ends in (planned.solution.layout, final)]
    solution = new_solution(instance, layouts[0], layouts[1], text, mapped)
    result = replace(planned, instance=instance, solution=solution)
    try:
        check_result(result)
    except VerificationError as error:
        raise SolverError(f"the mapped circuit did not survive as OpenQASM: {error}") from error
    return replace(result, seconds=settings.clock.seconds)


def _instance(circuit: Any, graph: Any, options: dict[str, Any]) -> MappingInstance:
    if graph is not None:
        return new_instance(openqasm.load(circuit), as_graph(graph), **options)
    if not is_stored(circuit):
        raise InputError("a circuit needs a graph to be mapped to")
    return replace(instance_of(MappingInstance, circuit), **options)


def _permuters(given: Any) -> tuple[str, ...]:
    names = () if given is None else given.split(",") if isinstance(given, str) else given
    if not isinstance(names, Sequence) or len(names) > 2:
        raise InputError(f"the permuter is one method name or two, not {shown(given)}")
    return tuple(names)
