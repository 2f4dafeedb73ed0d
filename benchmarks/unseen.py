"""Mapping on circuits and devices that had no part in tuning: all families of MQT Bench.

Nothing may ever be tuned on them, since the README's figures rest on that.
"""

import math
from argparse import Namespace
from collections.abc import Iterator
from contextlib import suppress
from statistics import geometric_mean, median
from typing import Any

from qiskit import transpile

import optroute
from benchmarks.plugins import Contest, contest, target_of, warm_up_plugins
from benchmarks.reporting import table

_SEED = 2_000
_SETTINGS = (("FakeBoston", 2), ("FakeBoston", 3), ("FakeMiami", 2))
_SIZES, _PROVEN_SIZE = (12, 40), 6
_MOST_GATES = 3_000
# They grow exponentially, so that even building them takes too long at the larger sizes.
_EXPONENTIAL = ("grover", "qwalk", "shor")


def _circuit(family: str, size: int) -> Any:
    """Of the first width from `size` on that the family has, up to three qubits more."""
    from mqt.bench import BenchmarkLevel, get_benchmark

    for qubits in range(size, size + 4):
        with suppress(ValueError):
            return get_benchmark(family, BenchmarkLevel.ALG, qubits)
    return None


def _circuits(size: int) -> Iterator[tuple[str, Any]]:
    """Without those with control flow, whose gates and loss have no one value."""
    from mqt.bench.benchmarks import get_available_benchmark_names

    for family in get_available_benchmark_names():
        if family in _EXPONENTIAL and size > _PROVEN_SIZE:
            continue
        if (circuit := _circuit(family, size)) is None or circuit.has_control_flow_op():
            continue
        flat = transpile(circuit, basis_gates=["cx", "u"], optimization_level=0)
        if 0 < flat.count_ops().get("cx", 0) <= _MOST_GATES:
            yield f"{family}, {circuit.num_qubits}", circuit


def _gate_ratio(it: Contest) -> float:
    ours, theirs = (
        each.circuit.size(lambda item: len(item.qubits) == 2 and item.name != "barrier")
        for each in (it.ours, it.theirs)
    )
    return max(ours, 1) / max(theirs, 1)


def _spread(ratios: dict[str, float]) -> list[object]:
    worst = max(ratios, key=ratios.__getitem__)
    lost = sum(ratio > 1 + 1e-9 for ratio in ratios.values())
    return [geometric_mean(ratios.values()), f"{ratios[worst]:.2f} ({worst})", lost]


def against_qiskit(_: Namespace) -> str:
    circuits = {size: list(_circuits(size)) for size in _SIZES}

    def row(device: str, level: int, label: object, contests: list[Contest]) -> list[object]:
        gates = {it.name: _gate_ratio(it) for it in contests}
        losses = {it.name: it.ratio for it in contests if it.theirs.loss < math.inf}
        times = [it.ours.seconds for it in contests], [it.theirs.seconds for it in contests]
        return [
            *(device, level, label, len(contests), *_spread(gates), len(losses), *_spread(losses)),
            *(f"{median(seconds):.2f}, {max(seconds):.2f}" for seconds in times),
        ]

    def rows() -> Iterator[list[object]]:
        for device, level in _SETTINGS:
            warm_up_plugins(target := target_of(device))
            every = []
            for size, named in circuits.items():
                every += (own := [contest(*each, target, level, _SEED) for each in named])
                yield row(device, level, size, own)
            yield row(device, level, "both", every)

    return table(
        "Device | Level | Qubits | Circuits | Two-qubit gates | Worst | More on"
        " | Compared for loss | Loss | Worst | More on | Our s | Qiskit's s",
        rows(),
    )


def proofs(_: Namespace) -> str:
    circuits, target = dict(_circuits(_PROVEN_SIZE)), target_of(_SETTINGS[0][0])
    warm_up_plugins(target)

    def row(objective: str) -> list[object]:
        results = {
            name: optroute.map_circuit(circuit, target, objective, seed=_SEED)
            for name, circuit in circuits.items()
        }
        seconds = [r.seconds for r in results.values() if r.status == "optimal"]
        left = {n: r.lower_bound / r.value for n, r in results.items() if r.status != "optimal"}
        named = "; ".join(f"{name}: {share:.2f}" for name, share in left.items())
        proven = f"{len(seconds)} of {len(results)}"
        return [f"`{objective}`", proven, median(seconds), max(seconds), named or "none"]

    return table(
        "Objective | Proven | Median, s | Slowest, s | Open, with the bound over the value",
        map(row, ("swaps", "gates", "error", "depth")),
    )
