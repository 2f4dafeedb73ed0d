"""How far proofs for mapping reach: small circuits on calibrated chips, and commuting layers."""

from argparse import Namespace
from collections.abc import Iterator
from statistics import geometric_mean, median
from typing import Any

import networkx as nx
from qiskit import QuantumCircuit

import optroute
from benchmarks.map_devices import SEED, named_circuits, warm_up
from benchmarks.reporting import table

_FIRST_GRAPH = 1_000
_MOST_WITH_NO_SPARE = 8
# The device, the vertices, the layers, the objective, how many graphs, and the seconds for each.
_LAYERS = (
    ("heron156", 12, 1, "swaps", 10, 60),
    ("nighthawk120", 16, 1, "swaps", 10, 60),
    ("heron156", 24, 1, "swaps", 2, 60),
    ("nighthawk120", 24, 1, "swaps", 2, 60),
    ("heron156", 12, 1, "gates", 2, 20),
    ("heron156", 12, 2, "swaps", 2, 20),
)
_ON_LATTICES = (
    ("qft_8", "swaps", ("falcon27", "eagle127")),
    ("4mod5-v1_22", "depth", ("falcon27", "eagle127", "heron156")),
)


def _share(result: Any) -> float:
    return float(result.lower_bound / result.value) if result.value else 1.0


def _outcome(result: Any) -> str:
    return f"{result.seconds:.1f} s" if result.status == "optimal" else f"{_share(result):.3f}"


def small_set(arguments: Namespace) -> str | None:
    if not (arguments.small_set and arguments.device):
        return None
    warm_up()
    devices = {file.stem.removesuffix("-calibrated"): file for file in arguments.device}
    runs = {f"`error`, {name}": (file, "error", None) for name, file in devices.items()}
    runs |= {"`gates`": (arguments.device[0], "gates", None)}
    runs |= {f"No spare, {name}": (file, "error", 0) for name, file in devices.items()}
    found: dict[str, dict[str, Any]] = {column: {} for column in runs}

    def rows() -> Iterator[list[object]]:
        for file in sorted(arguments.small_set.glob("*.qasm")):
            circuit, name = QuantumCircuit.from_qasm_file(str(file)), file.stem
            for column, (device, objective, spare) in runs.items():
                if spare is None or circuit.num_qubits <= _MOST_WITH_NO_SPARE:
                    options = {"commute": True, "spare_qubits": spare, "seed": SEED}
                    result = optroute.map_circuit(circuit, device, objective, "auto", 30, **options)
                    found[column][name] = result
            cells = [_outcome(own[name]) if name in own else "" for own in found.values()]
            yield [name, *cells, _saved(found, name, list(devices))]
        columns = [list(own.values()) for own in found.values()]
        proven = (f"{sum(r.status == 'optimal' for r in own)} of {len(own)}" for own in columns)
        yield ["Proven", *proven, ""]
        yield ["Geometric mean", *(geometric_mean(map(_share, own)) for own in columns), ""]

    return table(" | ".join(["Circuit", *runs, "Saved by spare qubits"]), rows())


def _saved(found: dict[str, dict[str, Any]], name: str, devices: list[str]) -> str:
    """On each device, how much lower the error is with any number of spare qubits."""
    pairs = ((found[f"`error`, {d}"], found[f"No spare, {d}"]) for d in devices)
    return ", ".join(
        f"{1 - free[name].value / capped[name].value:.1%}"
        for free, capped in pairs
        if name in capped
    )


def qaoa(vertices: int, layers: int, seed: int) -> Any:
    circuit, edges = QuantumCircuit(vertices), nx.random_regular_graph(3, vertices, seed).edges
    circuit.h(circuit.qubits)
    for layer in range(1, layers + 1):
        for a, b in edges:
            circuit.rzz(0.35 * layer, a, b)
        circuit.rx(0.5 / layer, circuit.qubits)
    circuit.measure_all()
    return circuit


def commuting_layers(_: Namespace) -> str:
    warm_up()

    def rows() -> Iterator[list[object]]:
        for device, vertices, layers, objective, count, limit in _LAYERS:
            circuits = [qaoa(vertices, layers, _FIRST_GRAPH + k) for k in range(count)]
            options = {"time_limit": limit, "seed": SEED, "commute": True}
            results = [optroute.map_circuit(c, device, objective, **options) for c in circuits]
            seconds = [result.seconds for result in results if result.status == "optimal"]
            times = (median(seconds), max(seconds)) if seconds else ("", "")
            gaps = (f"{r.lower_bound} to {r.value}" for r in results if r.status != "optimal")
            proven = f"{len(seconds)} of {count}"
            yield [
                device,
                vertices,
                layers,
                f"`{objective}`",
                limit,
                proven,
                *times,
                ", ".join(gaps),
            ]

    return table(
        "Device | Qubits | Layers | Objective | Limit, s | Proven | Median, s | Slowest, s | Open",
        rows(),
    )


def lattices(arguments: Namespace) -> str | None:
    if not (circuits := named_circuits(arguments, tuple(name for name, *_ in _ON_LATTICES))):
        return None
    warm_up()

    def rows() -> Iterator[list[object]]:
        for name, objective, devices in _ON_LATTICES:
            for device in devices:
                found = optroute.map_circuit(circuits[name], device, objective, "auto", 30, SEED)
                yield [
                    name,
                    f"`{objective}`",
                    device,
                    found.lower_bound,
                    found.value,
                    found.seconds,
                ]

    return table("Circuit | Objective | Device | Bound | Value | s", rows())
