"""Exported schedules are simulated from their text or numbers alone."""

import re
from functools import reduce

import numpy as np
import pytest
import stim
from qiskit import QuantumCircuit
from qiskit.circuit.library import PermutationGate
from qiskit.quantum_info import Operator
from scipy.linalg import expm

import optroute
from examples.static_disorder import PROTOCOLS, mean_distance

X, Z = np.array([[0, 1], [1, 0]]), np.diag([1, -1])


def permutation_operator(targets):
    return Operator(PermutationGate(np.argsort(targets)))


@pytest.mark.parametrize("model", ["swap", "reversal"])
@pytest.mark.parametrize("n", range(2, 9))
def test_gates(model, n):
    for kind in ("reversal", "random"):
        result = optroute.route(f"path:{n}", kind, model, method="heuristic", seed=n)
        circuit = QuantumCircuit(n)
        for gate, operands in re.findall(
            r"^(\w+) (q\[.*);", optroute.to_qasm(result), re.MULTILINE
        ):
            getattr(circuit, gate)(*map(int, re.findall(r"\d+", operands)))
        assert Operator(circuit).equiv(permutation_operator(result.instance.targets))


@pytest.mark.parametrize("n", range(2, 9))
def test_pulses(n):
    def on(pauli, *qubits):
        return reduce(np.kron, [pauli if q in qubits else np.eye(2) for q in reversed(range(n))])

    for kind in ("reversal", "random"):
        result = optroute.route(f"path:{n}", kind, "reversal", method="heuristic", seed=n)
        evolution = np.eye(2**n)
        for pulse in sorted(optroute.to_pulses(result), key=lambda pulse: pulse.start):
            padded = [None, *pulse.path, None]
            energy = sum(j * on(X, *padded[i : i + 2]) for i, j in enumerate(pulse.couplings))
            energy -= sum(h * on(Z, q) for h, q in zip(pulse.fields, pulse.path, strict=True))
            evolution = expm(-1j * pulse.duration * energy) @ evolution
            assert max(pulse.couplings[1:-1]) == pytest.approx(1)
        assert Operator(evolution).equiv(permutation_operator(result.instance.targets))


def run_in_stim(simulator, qasm, n):
    outcomes = {}
    for line in qasm.splitlines()[2:]:
        qubits = [int(i) + n * (name == "a") for name, i in re.findall(r"\b([qa])\[(\d+)\]", line)]
        if measured := re.fullmatch(r"m\[(\d+)\] = measure .*;", line):
            outcomes[measured[1]] = simulator.measure(*qubits)
        elif conditional := re.fullmatch(r"if \(m\[(\d+)\]\) \{ ([xz]) .*; \}", line):
            if outcomes[conditional[1]]:
                getattr(simulator, conditional[2])(*qubits)
        elif not line.startswith(("//", "qubit", "bit")):
            getattr(simulator, line.split()[0])(*qubits)
    return outcomes


@pytest.mark.parametrize(
    ("name", "ancillas"), [("sycamore54", 6), ("hummingbird65", 4), ("ladder:6", 6), ("cycle:9", 2)]
)
def test_teleportation_permutes_the_data_qubits(name, ancillas):
    """Each data qubit starts as half of a Bell pair, which pins down the whole channel."""
    result = optroute.route(name, "random", "teleport", method="heuristic", ancillas=ancillas)
    qasm, n = optroute.to_qasm(result), len(result.instance.targets)
    assert int(re.search(r"qubit\[(\d+)\] a;", qasm)[1]) <= ancillas * n
    partner, simulator = (ancillas + 1) * n, stim.TableauSimulator(seed=1)
    for v in range(n):
        simulator.h(v)
        simulator.cx(v, partner + v)
    assert set(run_in_stim(simulator, qasm, n).values()) == {False, True}
    for v, target in enumerate(result.instance.targets):
        for pauli in "XZ":
            observable = stim.PauliString(f"{pauli}{target}*{pauli}{partner + v}")
            assert simulator.peek_observable_expectation(observable) == 1


def test_labels_stay_out_of_qasm():
    result = optroute.route([("x q[0];", "*/")], {"*/": "x q[0];"})
    assert optroute.to_qasm(result).splitlines()[2:] == ["qubit[2] q;", "swap q[0], q[1];"]


def test_the_static_disorder_example():
    assert [mean_distance(name, 4, 0, 1) for name in PROTOCOLS] == pytest.approx([0] * 4, abs=1e-6)
    noisy = {name: mean_distance(name, 6, 0.001, 10) for name in PROTOCOLS}
    assert noisy["swaps by gates"] > noisy["time-independent"] > 0
