"""Ways to reverse a chain, when every coefficient is off by a random factor (thesis 3.4).

Prints the mean spectral distance from the perfect reversal: `python examples/static_disorder.py`.
A protocol is a list of steps, each a duration and the terms of its Hamiltonian. A term is a
coefficient and a product of Paulis, and keeps its error for the whole protocol.
"""

import math
from collections.abc import Iterable, Sequence
from functools import cache, reduce
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

import optroute

Matrix = NDArray[np.complex128]
Term = tuple[float, str, tuple[int, ...]]
Step = tuple[float, list[Term]]
Protocol = list[Step]

PAULIS = {"X": [[0, 1], [1, 0]], "Y": [[0, -1j], [1j, 0]], "Z": [[1, 0], [0, -1]]}


def cz(edges: Sequence[tuple[int, ...]]) -> Step:
    fields: list[Term] = [(-1, "Z", (v,)) for edge in edges for v in edge]
    return math.pi / 4, [(1, "Z", edge) for edge in edges] + fields


def hadamard(qubits: Iterable[int]) -> Step:
    return math.pi / 2, [(math.sqrt(0.5), p, (v,)) for v in qubits for p in "XZ"]


def odd_even(n: int) -> Sequence[Sequence[tuple[int, ...]]]:
    return optroute.route(f"path:{n}", "reversal", method="odd-even").solution["layers"]


def swaps_by_gates(n: int) -> Protocol:
    """A swap is three CNOTs, and a CNOT is a CZ between two Hadamards."""
    protocol = []
    for layer in odd_even(n):
        for side in (0, 1, 0):
            targets = hadamard(edge[side] for edge in layer)
            protocol += [targets, cz(layer), targets]
    return protocol


def swaps_by_exchange(n: int) -> Protocol:
    """A swap is XX + YY + ZZ, with no fields to be off."""
    return [(math.pi / 4, [(1, p, e) for e in layer for p in PAULIS]) for layer in odd_even(n)]


def time_independent(n: int) -> Protocol:
    (pulse,) = optroute.to_pulses(optroute.route(f"path:{n}", "reversal", "reversal"))
    couplings = [(j, "X", pulse.path[max(i - 1, 0) : i + 1]) for i, j in enumerate(pulse.couplings)]
    fields = [(-h, "Z", (v,)) for h, v in zip(pulse.fields, pulse.path, strict=True)]
    return [(pulse.duration, couplings + fields)]


def gate_based(n: int) -> Protocol:
    return [cz(list(pairwise(range(n)))), hadamard(range(n))] * (n + 1)


PROTOCOLS = {
    "swaps by gates": swaps_by_gates,
    "time-independent": time_independent,
    "gate-based": gate_based,
    "swaps by exchange": swaps_by_exchange,
}


@cache
def operator(n: int, pauli: str, qubits: tuple[int, ...]) -> Matrix:
    factors = [np.array(PAULIS[pauli]) if v in qubits else np.eye(2) for v in range(n)]
    return reduce(np.kron, factors).astype(complex)


def evolution(n: int, protocol: Protocol, noise: float, rng: np.random.Generator) -> Matrix:
    errors = {term: rng.normal(1, noise) for _, terms in protocol for term in terms}
    steps: dict[tuple[Term, ...], Matrix] = {}
    unitary = np.eye(2**n, dtype=complex)
    for duration, terms in protocol:
        if tuple(terms) not in steps:
            energies, states = np.linalg.eigh(
                sum(errors[t] * t[0] * operator(n, *t[1:]) for t in terms)
            )
            steps[tuple(terms)] = states * np.exp(-1j * duration * energies) @ states.conj().T
        unitary = steps[tuple(terms)] @ unitary
    return unitary


def mean_distance(name: str, n: int, noise: float, samples: int) -> float:
    protocol, rng = PROTOCOLS[name](n), np.random.default_rng(0)
    reversal = np.eye(2**n)[np.arange(2**n).reshape([2] * n).T.ravel()]
    # Each protocol has a global phase of its own.
    perfect = reversal * evolution(n, protocol, 0, rng)[0, 0]
    noisy = (evolution(n, protocol, noise, rng) for _ in range(samples))
    return float(np.mean([np.linalg.norm(unitary - perfect, 2) for unitary in noisy]))


if __name__ == "__main__":
    print("noise   n", *(f"{name:>17}" for name in PROTOCOLS))
    for noise in (0.01, 0.001):
        for n in range(3, 8):
            print(
                f"{noise:<6}{n:3}", *(f"{mean_distance(p, n, noise, 20):17.4f}" for p in PROTOCOLS)
            )
