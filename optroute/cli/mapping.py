"""`optroute map`."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import optroute
from optroute._errors import printable
from optroute.cli import options
from optroute.cli.output import counted, found_by, solve_and_deliver, verdict


@options.with_shared_options()
def map_circuit(
    shared: options.Shared,
    circuit: Annotated[
        Path, Argument(metavar="CIRCUIT.qasm", help="OpenQASM 2 or 3, or an instance as JSON.")
    ],
    graph: options.Graph = None,
    graph_format: options.GraphFormat = None,
    objective: options.MappingObjective = None,
    initial_layout: Annotated[
        str | None, Option(metavar="LIST", help="Each circuit qubit's vertex. By default free.")
    ] = None,
    restore_layout: Annotated[
        bool, Option("--restore-layout", help="End with every qubit where it began.")
    ] = False,
    commute: options.Commute = False,
    native: Annotated[
        str | None, Option(metavar="GATE", help="The gate to count: cx, rzz, iswap or sqrt-iswap.")
    ] = None,
    idling: Annotated[
        bool, Option("--idling", help="Add the decay of waiting qubits to the error.")
    ] = False,
    assume_measured: Annotated[
        bool, Option("--assume-measured", help="With no measurement, count readouts at the end.")
    ] = False,
    spare_qubits: options.SpareQubits = None,
    drop_small_rotations: Annotated[
        bool,
        Option("--drop-small-rotations", help="Drop gates that optimization would remove."),
    ] = False,
    permuter: Annotated[
        str | None, Option(metavar="NAME[,NAME]", help="The router for the thesis's mappers.")
    ] = None,
    qasm: options.Qasm = None,
    proof: options.Proof = None,
    scheduler: options.Scheduler = None,
) -> None:
    """Map a circuit to a device, with the least SWAPs, depth, gates or error.

    \b
    Examples:
      optroute map circuit.qasm --graph falcon27 --qasm mapped.qasm
      optroute map circuit.qasm --graph grid:3x3 --objective depth --initial-layout 0,1,4
      optroute map circuit.qasm --graph calibration.csv --objective error --commute
    """
    from optroute.formats.targets import parse_vertices

    source, device = source_and_device(circuit, options.in_format(graph, graph_format))
    layout = None
    if initial_layout is not None and (vertices := device or getattr(source, "graph", None)):
        layout = parse_vertices(vertices, initial_layout)
    solve_and_deliver(
        partial(
            optroute.map_circuit,
            source,
            device,
            objective,
            initial_layout=layout,
            restore_layout=restore_layout,
            commute=commute,
            native=native,
            idling=idling,
            assume_measured=assume_measured,
            spare_qubits=spare_qubits,
            drop_small_rotations=drop_small_rotations,
            permuter=permuter,
            scheduler=scheduler,
        ),
        shared,
        objective or getattr(source, "objective", "swaps"),
        partial(_summary, qasm=qasm),
        options.Destinations(qasm, proof),
    )


def source_and_device(circuit: Path, graph: str | None) -> tuple[Any, Any]:
    """The circuit's file and the graph, or with no graph the instance in that file and None."""
    from optroute._api.files import is_stored

    if graph is not None:
        return circuit, optroute.load_graph(graph)
    return optroute.load_instance(circuit) if is_stored(circuit) else circuit, None


def _time_taken(solution: Any) -> list[str]:
    if solution.duration is None:
        return []
    success = solution.success_with_idling
    idling = "" if success is None else f", estimated success with idling {success:.4g}"
    return [f"duration: {1e6 * solution.duration:.4g} microseconds{idling}"]


def _spare_used(result: Any) -> list[str]:
    if (allowed := result.instance.spare_qubits) is None:
        return []
    used = result.solution.touched - len(result.solution.initial_layout)
    return [f"spare qubits: {used} used, of at most {allowed}"]


def _summary(result: Any, qasm: object) -> str:
    solution, graph = result.solution, result.instance.graph
    success = "" if solution.success is None else f", estimated success {solution.success:.4g}"
    gates = "CNOTs" if result.instance.native == "cx" else f"{result.instance.native} gates"
    return "\n".join(
        [
            verdict(result),
            f"{counted(solution.swaps, 'SWAP')} added on {printable(graph.name or 'the graph')}, "
            f"{found_by(result)}",
            f"as {gates}: {counted(solution.cnots, 'two-qubit gate')}, depth {solution.cnot_depth}"
            + success,
            *_time_taken(solution),
            *_spare_used(result),
            f"with a SWAP as 3 gates: two-qubit depth {solution.depth}, "
            f"weighted size {solution.weighted_size}, weighted depth {solution.weighted_depth}",
            f"initial layout: {','.join(map(printable, solution.initial_layout))}",
            f"final layout:   {','.join(map(printable, solution.final_layout))}",
            *([] if qasm else ["--qasm FILE writes the circuit."]),
        ]
    )
