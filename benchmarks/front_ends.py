"""The front ends for Cirq and tket, each beside its host's own router."""

import multiprocessing
import time
from argparse import Namespace
from collections.abc import Callable, Iterator, Sequence
from itertools import cycle
from statistics import geometric_mean, median
from typing import Any, NamedTuple

import optroute
from benchmarks import ordinary_circuits
from benchmarks.reporting import table

DEVICES = ("grid:5x5", "falcon27")
SIZES = (10, 18)
# Try changes with another seed, so that nothing is tuned on the published circuits.
SEED = "front ends"
_PATIENCE, _SECONDS_FOR_EACH_HOST = 10.0, 150.0


class Case(NamedTuple):
    family: str
    qubits: int
    device: str
    seed: str


class Run(NamedTuple):
    """The two-qubit gates after the host's optimization, and the seconds of routing alone."""

    gates: int
    seconds: float


class Pair(NamedTuple):
    """A run is None if it took too long."""

    case: Case
    ours: Run | None
    theirs: Run | None


def _in_tket(case: Case) -> Any:
    from pytket.qasm import circuit_from_qasm_str

    return circuit_from_qasm_str(ordinary_circuits.circuit(case.family, case.qubits, 1, case.seed))


def _in_cirq(case: Case) -> Any:
    """The families have only CNOTs and one-qubit gates, and end by measuring every qubit."""
    import cirq

    qubits, circuit = cirq.NamedQubit.range(case.qubits, prefix="q"), cirq.Circuit()
    for command in _in_tket(case).get_commands():
        on = [qubits[qubit.index[0]] for qubit in command.qubits]
        if len(on) == 2:
            circuit.append(cirq.CNOT(*on))
        elif not command.bits:
            circuit.append(cirq.PhasedXZGate.from_matrix(command.op.get_unitary()).on(*on))
    return circuit + cirq.Circuit(cirq.measure(qubits, key="m"))


def _cirq(case: Case, ours: bool) -> Run:
    import cirq
    import networkx

    edges = optroute.load_graph(case.device).edges
    graph = networkx.relabel_nodes(networkx.Graph(edges), cirq.LineQubit)
    circuit, began = _in_cirq(case), time.perf_counter()
    routed = (optroute.cirq.Router if ours else cirq.RouteCQC)(graph)(circuit)
    seconds = time.perf_counter() - began
    optimized = cirq.optimize_for_target_gateset(routed, gateset=cirq.CZTargetGateset())
    gates = [op.qubits for op in optimized.all_operations() if len(op.qubits) == 2]
    assert all(graph.has_edge(*pair) for pair in gates)
    return Run(len(gates), seconds)


def _tket(case: Case, ours: bool) -> Run:
    from pytket import passes
    from pytket.architecture import Architecture

    architecture = Architecture(list(optroute.load_graph(case.device).edges))
    circuit, began = _in_tket(case), time.perf_counter()
    (optroute.tket.mapping_pass if ours else passes.DefaultMappingPass)(architecture).apply(circuit)
    seconds = time.perf_counter() - began
    passes.DecomposeSwapsToCXs(architecture).apply(circuit)
    passes.KAKDecomposition(allow_swaps=False).apply(circuit)
    passes.CliffordSimp(allow_swaps=False).apply(circuit)
    passes.SynthesiseTket().apply(circuit)
    assert circuit.valid_connectivity(architecture, directed=False)
    return Run(circuit.n_2qb_gates(), seconds)


HOSTS = {"Cirq's `RouteCQC`": _cirq, "tket's `DefaultMappingPass`": _tket}


class _Worker:
    """A process that is replaced when a router hangs. Each one is warm before it is timed."""

    def __init__(self, route: Callable[[Case, bool], Run]) -> None:
        self._route, self._pool = route, None

    def run(self, case: Case, ours: bool) -> Run | None:
        if self._pool is None:
            self._pool = multiprocessing.get_context("spawn").Pool(1)
            for device in DEVICES:
                self._pool.apply(self._route, (Case("qaoa", 9, device, "warm-up"), True))
        try:
            return self._pool.apply_async(self._route, (case, ours)).get(_PATIENCE)
        except multiprocessing.TimeoutError:
            self.close()
            return None

    def close(self) -> None:
        if self._pool is not None:
            self._pool.terminate()
        self._pool = None


def cases_of(seed: str) -> list[Case]:
    """Each family runs at both sizes, on one device each, and the devices take turns."""
    families = ordinary_circuits.FAMILIES
    return [
        Case(family, qubits, device, seed)
        for turn, qubits in enumerate(SIZES)
        for family, device in zip(families, cycle(DEVICES[turn:] + DEVICES[:turn]))
    ]


def _pairs(route: Callable[[Case, bool], Run], cases: Sequence[Case]) -> Iterator[Pair]:
    """It leaves out the cases that there is no time for."""
    worker, end = _Worker(route), time.monotonic() + _SECONDS_FOR_EACH_HOST
    try:
        for case in (case for case in cases if time.monotonic() < end):
            yield Pair(case, worker.run(case, True), worker.run(case, False))
    finally:
        worker.close()


def _row(host: str, qubits: int, pairs: Sequence[Pair], wanted: int) -> list[object]:
    both = [(pair.case, pair.ours, pair.theirs) for pair in pairs if pair.ours and pair.theirs]
    late = [sum(run is None for run in runs) for runs in list(zip(*pairs, strict=True))[1:]]
    head = [host, qubits, f"{len(both)} of {wanted}", " / ".join(map(str, late))]
    if not both:
        return head + ["-"] * 5
    ratios = {case: ours.gates / theirs.gates for case, ours, theirs in both}
    worst = max(ratios, key=ratios.__getitem__)
    _, *sides = zip(*both, strict=True)
    times = ([run.seconds for run in side] for side in sides)
    return [
        *head,
        " / ".join(f"{sum(run.gates for run in side):,}" for side in sides),
        f"{geometric_mean(ratios.values()):.2f}",
        f"{ratios[worst]:.2f} ({worst.family}, {worst.device})",
        *(f"{median(own):.2f} / {max(own):.2f}" for own in times),
    ]


def compared(cases: Sequence[Case]) -> str:
    def rows() -> Iterator[list[object]]:
        for host, route in HOSTS.items():
            pairs = list(_pairs(route, cases))
            for qubits in sorted({case.qubits for case in cases}):
                own = [pair for pair in pairs if pair.case.qubits == qubits]
                yield _row(host, qubits, own, sum(case.qubits == qubits for case in cases))

    header = (
        "Beside | Qubits | Circuits compared | Time-outs, ours / theirs | Gates, ours / theirs | "
        "Mean ratio | Worst ratio | Our seconds, median / worst | Their seconds, median / worst"
    )
    return table(header, rows())


def front_ends(_: Namespace) -> str:
    return compared(cases_of(SEED))
