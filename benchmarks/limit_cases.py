"""The calls that the benchmark of time limits makes: some for each command that has a limit."""

import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import optroute
from benchmarks import awkward

SECONDS = 1.0


class Case(NamedTuple):
    """`call` takes `time_limit`. It may use so many `limits`, one for each of its parts."""

    command: str
    instance: str
    call: Callable[..., object]
    limits: int = 1


def _graphs() -> dict[str, Any]:
    """Those that have no name of their own."""
    return {"dense 300": awkward.dense_graph(300), "tree 3,000": awkward.random_tree(3_000)}


def _on_graphs(
    command: str, function: Callable[..., object], graphs: list[str], limits: int = 1
) -> Iterator[Case]:
    unnamed = _graphs()
    for graph in graphs:
        yield Case(command, graph, partial(function, unnamed.get(graph, graph)), limits)


def _routing() -> Iterator[Case]:
    shapes = ["grid:50x50", "heavy-hex:20x20", "path:2000", "wheel:2000", "dense 300", "tree 3,000"]
    route = partial(optroute.route, targets="random")
    yield from _on_graphs("route", route, [*shapes, "hypercube:11"])
    yield from _on_graphs("route --objective swaps", partial(route, objective="swaps"), shapes)
    limited = partial(route, objective="swaps", max_depth=200)
    yield from _on_graphs("route --max-depth 200", limited, ["grid:30x30", "dense 300"])
    for model in ("reversal", "teleport"):
        yield from _on_graphs(f"route --model {model}", partial(route, model=model), shapes)
    by_hamiltonian = partial(route, model="hamiltonian")
    yield from _on_graphs("route --model hamiltonian", by_hamiltonian, ["barbell:300"])
    few = ["grid:30x30", "dense 300"]
    yield from _on_graphs("compare", partial(optroute.compare, targets="random"), few, limits=3)
    yield from _on_graphs("trade-off", partial(optroute.trade_off, targets="random"), few)


def _measuring_graphs() -> Iterator[Case]:
    shapes = ["grid:50x50", "path:2000", "wheel:2000", "dense 300", "tree 3,000"]
    yield from _on_graphs("bounds", optroute.bounds, [*shapes, "hypercube:11", "complete:500"])
    yield from _on_graphs("worst-case", optroute.worst_case, ["cycle:10", *shapes])
    for_swaps = partial(optroute.worst_case, objective="swaps")
    yield from _on_graphs("worst-case --objective swaps", for_swaps, ["dense 300"])


def _mapping() -> Iterator[Case]:
    chip = optroute.load_graph("eagle127")
    eagle = awkward.calibrated(127, list(chip.edges))  # type: ignore[arg-type]
    plain, dense = awkward.cnots(100, 1_000), awkward.dense_graph(300)
    barriers = awkward.cnots(100, 1_000, lambda _: "barrier q;")
    measured = awkward.cnots(100, 1_000, lambda q: f"measure q[{q}] -> c[{q}];")
    for objective in ("swaps", "depth", "gates", "error"):
        command = f"map --objective {objective}"
        yield _map(command, "1,000 CNOTs, eagle127", plain, eagle, objective=objective)
        options: dict[str, Any] = {"objective": objective, "commute": True}
        circuit = awkward.all_pairs(70)
        yield _map(f"{command} --commute", "70-qubit QFT, eagle127", circuit, eagle, **options)
    for instance, circuit, graph in (
        ("1,000 CNOTs, dense 300", plain, dense),
        ("1,000 CNOTs, complete:300", plain, "complete:300"),
        ("1,000 CNOTs, bipartite:150x150", plain, "bipartite:150x150"),
        ("1,000 CNOTs, star:1000", plain, "star:1000"),
        ("1,000 CNOTs, path:100", plain, "path:100"),
        ("1,000 CNOTs, grid:50x50", plain, "grid:50x50"),
        ("500 CNOTs on 1,000 qubits, grid:32x32", awkward.cnots(1_000, 500), "grid:32x32"),
        ("1,000 CNOTs and barriers, eagle127", barriers, "eagle127"),
        ("1,000 CNOTs and measurements, eagle127", measured, "eagle127"),
        ("50 early readouts, eagle127", awkward.with_early_readouts(50, 500), "eagle127"),
        ("100 ifs in a row, eagle127", awkward.ifs_in_a_row(30, 100), "eagle127"),
    ):
        yield _map("map", instance, circuit, graph)
    priced: dict[str, Any] = {"objective": "error", "commute": True}
    for instance, circuit, graph in (
        ("1,000 CNOTs and barriers, eagle127", barriers, eagle),
        ("1,000 CNOTs, dense 300", plain, awkward.calibrated(300, dense)),
        ("2,000 CNOTs from one qubit, eagle127", awkward.fan_out(101, 20), eagle),
    ):
        yield _map("map --objective error --commute", instance, circuit, graph, **priced)
    yield Case("OptrouteLayout", "1,000 CNOTs and barriers, heavy-hex", partial(_lay_out, barriers))
    for kind in awkward.NESTINGS:
        yield _map("map", f"99 nested {kind}, falcon27", awkward.nested(kind, 99), "falcon27")


def _named_mappers() -> Iterator[Case]:
    circuit = awkward.cnots(100, 1_000)
    for method in ("exact", "sat", "greedy-swap", "randomized", "greedy-depth", "extension-size"):
        command = f"map --method {method}"
        yield _map(command, "1,000 CNOTs, grid:20x20", circuit, "grid:20x20", method=method)


def _lay_out(circuit: str, time_limit: float) -> None:
    from qiskit import qasm2
    from qiskit.transpiler import CouplingMap

    from optroute.qiskit import OptrouteLayout

    OptrouteLayout(CouplingMap.from_heavy_hex(7), time_limit=time_limit)(qasm2.loads(circuit))


def _map(command: str, instance: str, circuit: str, graph: Any, **options: Any) -> Case:
    return Case(command, instance, partial(optroute.map_circuit, circuit, graph, **options))


def _surface_code() -> Iterator[Case]:
    for objective in ("rounds", "max-set"):
        for rows, cols in ((31, 31), (101, 101), (3, 1_001)):
            call = partial(optroute.paths, rows, cols, "random", objective)
            yield Case(f"paths --objective {objective}", f"{rows}x{cols} patches", call)
    for qubits, gates in ((16, 200), (100, 2_000), (900, 1_000)):
        circuit = awkward.cnots(qubits, gates, lambda q: f"t q[{q}];")
        instance = f"{gates:,} CNOTs and Ts on {qubits} qubits"
        yield Case("surface", instance, partial(optroute.surface, circuit))


def _transposing() -> Iterator[Case]:
    long = partial(optroute.transpose, "01" * 1_000, "10" * 1_000)
    yield Case("transpose", "two states of 2,000 bits", long)
    for method, bits in (("auto", 3), ("auto", 10), ("exact", 6)):
        images = [format(image, f"0{bits}b") for image in awkward.shuffled(2**bits)]
        call = partial(optroute.transpose, table=images, method=method, ancillas=1)
        yield Case(f"transpose --method {method}", f"a permutation on {bits} bits", call)


def _batch(graphs: list[str], time_limit: float) -> None:
    instances = [
        optroute.RoutingInstance(optroute.load_graph(graph), optroute.permutation(graph))
        for graph in graphs
    ]
    with tempfile.TemporaryDirectory() as folder:
        optroute.batch(instances, Path(folder, "results.jsonl"), time_limit=time_limit, workers=1)


def _studies() -> Iterator[Case]:
    certify = partial(optroute.certify, method="greedy")
    yield from _on_graphs("certify", certify, ["grid:3x3", "grid:30x30", "dense 300"])
    graphs = ["grid:30x30", "wheel:1000"]
    yield Case("batch", " and ".join(graphs), partial(_batch, graphs), len(graphs))


def cases() -> Iterator[Case]:
    for group in (_routing, _measuring_graphs, _mapping, _named_mappers):
        yield from group()
    for group in (_surface_code, _transposing, _studies):
        yield from group()
