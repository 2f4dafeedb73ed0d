"""The Qiskit stages against plain `transpile`, on snapshots of IBM's devices."""

import math
import time
from argparse import Namespace
from collections.abc import Iterator, Sequence
from functools import cache
from statistics import geometric_mean, median
from typing import Any, NamedTuple
from unittest.mock import patch

import numpy as np
from qiskit import QuantumCircuit, transpile

from benchmarks.circuits import ordinary
from benchmarks.reporting import table
from benchmarks.schedules import timed_loss
from benchmarks.timed_jobs import FAMILIES, jobs
from optroute.heuristics.mapping.layout import starts
from optroute.heuristics.mapping.swap_beam.mapper import Mapper
from optroute.problems.mapping.outline import Outline
from optroute.qiskit import jobs as jobs_module

OURS = {"layout_method": "optroute", "routing_method": "optroute"}
DEVICES = ("FakeKingston", "FakeMarrakesh", "FakeNighthawk")
_LEVELS = (1, 2, 3)
# For the circuits and the transpiler. The search's settings were chosen on seeds below 100.
SEED = 1_000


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


@cache
def target_of(name: str) -> Any:
    from qiskit_ibm_runtime import fake_provider

    return getattr(fake_provider, name)().target


def transpiled(circuit: Any, target: Any, level: int, seed: int, **stages: str) -> Transpiled:
    started = time.perf_counter()
    done = transpile(
        circuit, target=target, optimization_level=level, seed_transpiler=seed, **stages
    )
    seconds = time.perf_counter() - started
    return Transpiled(done, timed_loss(done, target), seconds)


def contest(name: str, circuit: Any, target: Any, level: int, seed: int) -> Contest:
    runs = (transpiled(circuit, target, level, seed, **stages) for stages in (OURS, {}))
    return Contest(name, *runs)


def warm_up_plugins(target: Any) -> None:
    for kind in ("QAOA, dense", "QFT"):
        transpiled(ordinary(kind, 6, 0), target, 3, 0, **OURS)


def plugin_success(_: Namespace, seed: int = SEED) -> str:
    found: dict[tuple[str, int], list[Contest]] = {}

    def at(level: int) -> list[Contest]:
        return [it for device in DEVICES for it in found[device, level]]

    def rows() -> Iterator[list[object]]:
        for turn, device in enumerate(DEVICES):
            warm_up_plugins(target := target_of(device))
            for level in _LEVELS:
                contests = [contest(*named, target, level, seed) for named in jobs(seed + turn)]
                found[device, level] = contests
                yield [device, level, *_summary(contests)]
        yield from (["all", level, *_summary(at(level))] for level in _LEVELS)

    def of_family(family: str, level: int) -> float:
        return _mean([it for it in at(level) if it.name.startswith(f"{family},")])

    means = table(
        "Device | Level | Jobs | Geometric mean | Best | Worst | Our s | Qiskit's s", rows()
    )
    families = table(
        "Family | " + " | ".join(f"Level {level}" for level in _LEVELS),
        ([family, *(of_family(family, level) for level in _LEVELS)] for family in FAMILIES),
    )
    dead = table(
        "Device | Level | Qiskit uses a dead edge on | optroute does on",
        ([*key, *_with_dead_edges(contests)] for key, contests in found.items()),
    )
    return f"{means}\n\nBy family:\n\n{families}\n\nThe jobs that are left out above:\n\n{dead}"


def _mean(contests: Sequence[Contest]) -> float:
    return geometric_mean(it.ratio for it in contests if it.theirs.loss < math.inf)


def _without_waits(*arguments: Any, build: Any = starts.pattern_of) -> Any:
    return build(*arguments[:4])


_ABLATIONS = {
    "time in the search, though the contest judges by it": (Outline, "_times", lambda *_: None),
    "the beam's prices for decay and depth": (Mapper, "_steer_by_time", lambda *_: None),
    "each qubit's waits in embeddings": (starts, "pattern_of", _without_waits),
    "seeing through changes of basis": (jobs_module, "framed", lambda circuit, _: circuit),
}


def plugin_steps(_: Namespace, seed: int = SEED) -> str:
    """Level 2 on every other job, with one step left out."""
    cases = [
        (circuit, target_of(device))
        for turn, device in enumerate(DEVICES)
        for _, circuit in list(jobs(seed + turn))[turn % 2 :: 2]
    ]

    def losses() -> Any:
        return np.array([transpiled(*case, 2, seed, **OURS).loss for case in cases])

    def rows() -> Iterator[list[object]]:
        usual = losses()
        for step, change in _ABLATIONS.items():
            with patch.object(*change):
                ratios = losses() / usual
            yield [step, f"{geometric_mean(ratios):.3f}", ratios.min(), ratios.max()]

    return table("Without | Geometric mean | Least | Most", rows())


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


def random_gates(qubits: int, gates: int, seed: int) -> Any:
    """CNOTs on random pairs, each followed by a rotation."""
    rng, circuit = np.random.default_rng(seed), QuantumCircuit(qubits)
    for _ in range(gates):
        a, b = rng.choice(qubits, 2, replace=False).tolist()
        circuit.cx(a, b)
        circuit.ry(rng.uniform(0, np.pi), rng.choice([a, b]))
    circuit.measure_all()
    return circuit


def plugin_times(_: Namespace, seed: int = SEED) -> str:
    warm_up_plugins(target := target_of(DEVICES[0]))

    def added(circuit: Any, level: int) -> str:
        runs = [contest("", circuit, target, level, seed + k) for k in range(3)]
        more = median(run.ours.seconds - run.theirs.seconds for run in runs)
        return f"{more:.2f} ({median(run.theirs.seconds for run in runs):.2f})"

    rows = (
        [gates, qubits, *(added(random_gates(qubits, gates, seed), level) for level in range(4))]
        for gates, qubits in ((100, 20), (100, 100), (1_000, 20), (1_000, 100))
    )
    return table("CNOTs | Qubits | Level 0 | Level 1 | Level 2 | Level 3", rows)
