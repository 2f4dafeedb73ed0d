"""Ordinary circuits of any size, from Qiskit's library and the textbooks."""

from collections.abc import Callable
from itertools import combinations
from typing import Any

import networkx
import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import library
from qiskit.synthesis import adder_ripple_c04, synth_mcx_n_clean_m15, synth_qft_full


def _ghz(n: int, rng: np.random.Generator) -> QuantumCircuit:
    circuit = QuantumCircuit(n)
    circuit.h(0)
    for q in range(1, n):
        circuit.cx(q - 1, q)
    return circuit


def _bernstein_vazirani(n: int, rng: np.random.Generator) -> QuantumCircuit:
    circuit = QuantumCircuit(n)
    circuit.x(n - 1)
    circuit.h(range(n))
    circuit.cx(np.flatnonzero(rng.random(n - 1) < 0.6).tolist(), n - 1)
    circuit.h(range(n))
    return circuit


def _qaoa(n: int, pairs: Any, layers: int, rng: np.random.Generator) -> QuantumCircuit:
    circuit, edges = QuantumCircuit(n), list(pairs)
    circuit.h(range(n))
    for gamma, beta in rng.uniform(0.2, 1.2, (layers, 2)):
        for u, v in edges:
            circuit.rzz(gamma, u, v)
        circuit.rx(beta, range(n))
    return circuit


def sparse_qaoa(n: int, rng: np.random.Generator, layers: int = 2) -> QuantumCircuit:
    graph = networkx.random_regular_graph(3 + n % 2, n, seed=int(rng.integers(2**31)))
    return _qaoa(n, graph.edges, layers, rng)


def _swap_test(n: int, rng: np.random.Generator) -> QuantumCircuit:
    circuit, half = QuantumCircuit(n), (n - 1) // 2
    for q in range(1, n):
        circuit.ry(rng.uniform(0, np.pi), q)
    circuit.h(0)
    for q in range(1, half + 1):
        circuit.cswap(0, q, q + half)
    circuit.h(0)
    return circuit


def _heisenberg(n: int, rng: np.random.Generator) -> QuantumCircuit:
    rows = int(n**0.5)
    lattice = networkx.convert_node_labels_to_integers(networkx.grid_2d_graph(rows, n // rows))
    circuit = QuantumCircuit(n)
    for u, v in lattice.edges:
        for gate in (circuit.rxx, circuit.ryy, circuit.rzz):
            gate(rng.uniform(0.2, 0.6), u, v)
    return circuit


def _toffolis(n: int, rng: np.random.Generator) -> QuantumCircuit:
    circuit = QuantumCircuit(n)
    for _ in range(n):
        circuit.ccx(*rng.choice(n, 3, replace=False).tolist())
    return circuit


def _ring_ansatz(n: int, rng: np.random.Generator) -> QuantumCircuit:
    circuit = library.efficient_su2(n, entanglement="circular", reps=2)
    return circuit.assign_parameters(rng.uniform(0, np.pi, circuit.num_parameters))


KINDS: dict[str, Callable[[int, np.random.Generator], QuantumCircuit]] = {
    "GHZ": _ghz,
    "Bernstein-Vazirani": _bernstein_vazirani,
    "QFT": lambda n, rng: synth_qft_full(n),
    "QAOA, sparse": sparse_qaoa,
    "QAOA, dense": lambda n, rng: _qaoa(n, combinations(range(n), 2), 1, rng),
    "quantum volume": lambda n, rng: library.quantum_volume(n, 6, seed=rng),
    "ripple adder": lambda n, rng: adder_ripple_c04((n - 2) // 2),
    "multi-controlled X": lambda n, rng: synth_mcx_n_clean_m15((n + 1) // 2),
    "swap test": _swap_test,
    "Heisenberg": _heisenberg,
    "Toffolis": _toffolis,
    "ring ansatz": _ring_ansatz,
}


def ordinary(kind: str, qubits: int, seed: int) -> QuantumCircuit:
    """On about so many qubits, with no measurement."""
    return KINDS[kind](qubits, np.random.default_rng(seed))
