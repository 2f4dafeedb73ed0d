"""The Qiskit stages against plain `transpile`, on snapshots of IBM's devices."""

import math
import time
from argparse import Namespace
from collections.abc import Iterator, Sequence
from itertools import pairwise
from statistics import geometric_mean, median
from typing import Any, NamedTuple

import numpy as np
from qiskit import QuantumCircuit, transpile

from benchmarks.circuits import KINDS, ordinary
from benchmarks.reporting import table

OURS = {"layout_method": "optroute", "routing_method": "optroute"}
_BACKENDS = ("FakeTorino", "FakeFez", "FakeSherbrooke")
_SIZES = (10, 20, 30, 40, 50)
_LEVELS = (1, 2, 3)
# For the circuits and the transpiler. The search's settings were chosen on seeds below 100.
_SEED = 1_000
_SHOTS = 2_000


class Transpiled(NamedTuple):
    circuit: Any
    loss: float
    seconds: float


class Contest(NamedTuple):
    name: str
    ours: Transpiled
    theirs: Transpiled

    @property
    def ratio(self) -> float:
        return self.ours.loss / self.theirs.loss


def backend_named(name: str) -> Any:
    from qiskit_ibm_runtime import fake_provider

    return getattr(fake_provider, name)()


def loss(circuit: Any, target: Any) -> float:
    """-ln of the estimated success, over all gates and measurements. Infinite if one is dead."""
    total = 0.0
    for item in circuit.data:
        if item.name != "barrier":
            on = tuple(circuit.find_bit(qubit).index for qubit in item.qubits)
            error = target[item.name][on].error or 0
            total += -math.log1p(-error) if error < 1 else math.inf
    return total


def transpiled(circuit: Any, backend: Any, level: int, seed: int, **stages: str) -> Transpiled:
    started = time.perf_counter()
    done = transpile(circuit, backend, optimization_level=level, seed_transpiler=seed, **stages)
    seconds = time.perf_counter() - started
    return Transpiled(done, loss(done, backend.target), seconds)


def contest(name: str, circuit: Any, backend: Any, level: int, seed: int) -> Contest:
    runs = (transpiled(circuit, backend, level, seed, **stages) for stages in (OURS, {}))
    return Contest(name, *runs)


def measured_circuits(turn: int, seed: int) -> Iterator[tuple[str, Any]]:
    """Each kind in two sizes, which depend on the turn. Three turns give each kind every size."""
    for index, kind in enumerate(KINDS):
        for step in (turn, turn + 2):
            circuit = ordinary(kind, _SIZES[(index + step) % len(_SIZES)], seed)
            circuit.measure_all()
            yield f"{kind}, {circuit.num_qubits}", circuit


def _warm_up(backend: Any) -> None:
    for kind in ("QAOA, dense", "QFT"):
        transpiled(ordinary(kind, 6, 0), backend, 3, 0, **OURS)


def plugin_success(_: Namespace, seed: int = _SEED) -> str:
    found: dict[tuple[str, int], list[Contest]] = {}

    def rows() -> Iterator[list[object]]:
        for turn, name in enumerate(_BACKENDS):
            _warm_up(backend := backend_named(name))
            circuits = list(measured_circuits(turn, seed))
            for level in _LEVELS:
                found[name, level] = [contest(*named, backend, level, seed) for named in circuits]
                yield [name, level, *_summary(found[name, level])]

    header = "Device | Level | Circuits | Geometric mean | Best | Worst | Our s | Qiskit's s"
    means = table(header, rows())
    dead = table(
        "Device | Level | Qiskit uses a dead edge on | optroute does on",
        ([*key, *_with_dead_edges(contests)] for key, contests in found.items()),
    )
    steps = table(
        "Device | Levels | Geometric mean | Circuits that get worse | Worst",
        (
            [name, f"{high} over {low}", *_step_up(found[name, low], found[name, high])]
            for name in _BACKENDS
            for low, high in pairwise(_LEVELS)
        ),
    )
    return (
        f"{means}\n\nThe circuits that are left out above:\n\n{dead}\n\n"
        f"optroute against itself one level lower, on all circuits:\n\n{steps}"
    )


def _summary(contests: Sequence[Contest]) -> list[object]:
    """A dead edge would make the ratio 0, so the circuits on which Qiskit uses one are left out."""
    fair = [it for it in contests if it.theirs.loss < math.inf]
    ratios, worst = [it.ratio for it in fair], max(fair, key=lambda it: it.ratio)
    times = [it.ours.seconds for it in contests], [it.theirs.seconds for it in contests]
    return [
        *(len(fair), geometric_mean(ratios), min(ratios), f"{worst.ratio:.3f} ({worst.name})"),
        *(f"{median(seconds):.2f}, {max(seconds):.2f}" for seconds in times),
    ]


def _with_dead_edges(contests: Sequence[Contest]) -> list[str]:
    theirs = [it.name for it in contests if it.theirs.loss == math.inf]
    ours = [it.name for it in contests if it.ours.loss == math.inf]
    return ["; ".join(names) or "none" for names in (theirs, ours)]


def _step_up(lower: Sequence[Contest], higher: Sequence[Contest]) -> list[object]:
    ratios = {a.name: b.ours.loss / a.ours.loss for a, b in zip(lower, higher, strict=True)}
    worst = max(ratios, key=ratios.__getitem__)
    worse = sum(ratio > 1 + 1e-9 for ratio in ratios.values())
    return [geometric_mean(ratios.values()), worse, f"{ratios[worst]:.3f} ({worst})"]


def random_gates(qubits: int, gates: int, seed: int) -> Any:
    """CNOTs on random pairs, each followed by a rotation."""
    rng, circuit = np.random.default_rng(seed), QuantumCircuit(qubits)
    for _ in range(gates):
        a, b = rng.choice(qubits, 2, replace=False).tolist()
        circuit.cx(a, b)
        circuit.ry(rng.uniform(0, np.pi), rng.choice([a, b]))
    circuit.measure_all()
    return circuit


def plugin_times(_: Namespace, seed: int = _SEED) -> str:
    _warm_up(backend := backend_named("FakeFez"))

    def added(circuit: Any, level: int) -> str:
        runs = [contest("", circuit, backend, level, seed + k) for k in range(3)]
        more = median(run.ours.seconds - run.theirs.seconds for run in runs)
        return f"{more:.2f} ({median(run.theirs.seconds for run in runs):.2f})"

    rows = (
        [gates, qubits, *(added(random_gates(qubits, gates, seed), level) for level in range(4))]
        for gates, qubits in ((100, 20), (100, 100), (1_000, 20), (1_000, 100))
    )
    return table("CNOTs | Qubits | Level 0 | Level 1 | Level 2 | Level 3", rows)


def _there_and_back(kind: str, qubits: int, seed: int) -> Any:
    """Without noise it gives only zeros."""
    half = ordinary(kind, qubits, seed)
    circuit = half.copy()
    circuit.barrier()
    circuit.compose(half.inverse(), inplace=True)
    circuit.measure_all()
    return circuit


def plugin_noise(_: Namespace, seed: int = _SEED) -> str:
    from qiskit_aer import AerSimulator

    backend = backend_named("FakeTorino")
    simulator = AerSimulator.from_backend(backend, seed_simulator=seed)

    def successes(run: Transpiled) -> list[str]:
        counts = simulator.run(run.circuit, shots=_SHOTS).result().get_counts()
        right = counts.get("0" * run.circuit.num_clbits, 0)
        return [f"{math.exp(-run.loss):.3f}", f"{right / _SHOTS:.3f}"]

    def rows() -> Iterator[list[object]]:
        for kind in ("QFT", "QAOA, sparse", "QAOA, dense", "quantum volume", "ripple adder"):
            _, ours, theirs = contest(kind, _there_and_back(kind, 6, seed), backend, 2, seed)
            yield [kind, *successes(theirs), *successes(ours)]

    header = "Circuit | Qiskit, estimated | simulated | optroute, estimated | simulated"
    return table(header, rows())
