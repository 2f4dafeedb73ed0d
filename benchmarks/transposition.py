"""Transpositions of basis states: the paper's Table I, and gate counts against peers."""

import time
from argparse import Namespace
from collections.abc import Iterator
from statistics import mean, stdev
from typing import Any

import numpy as np

import optroute
from benchmarks.reporting import plot, table

# Herbert, Sorci and Tang, Table I, for n = 2 to 20: mean CNOTs of (a) and (b), then Toffolis.
# fmt: off
TABLE_1 = dict(enumerate([
    (2.60, 2.64, 2, 2), (3.52, 3.35, 6, 6), (4.10, 4.18, 12, 10), (5.13, 5.15, 24, 14),
    (6.10, 6.10, 32, 18), (7.12, 6.95, 48, 22), (8.33, 8.05, 56, 26), (8.87, 9.00, 72, 30),
    (10.09, 10.36, 80, 34), (11.14, 10.75, 96, 38), (11.95, 12.30, 104, 42),
    (12.66, 13.09, 120, 46), (14.05, 14.05, 128, 50), (14.78, 15.02, 144, 54),
    (15.86, 15.82, 152, 58), (17.03, 16.55, 168, 62), (18.43, 17.64, 176, 66),
    (18.39, 19.24, 192, 70), (20.12, 20.74, 200, 74),
], 2))
# fmt: on


def _states(rng: np.random.Generator, n: int, distance: int | None = None) -> tuple[str, str]:
    a = rng.integers(2, size=n)
    flip = rng.permutation(n) < distance if distance else rng.integers(2, size=n)
    return ("".join(map(str, a)), "".join(map(str, a ^ flip))) if flip.any() else _states(rng, n)


def table_1(_: Namespace) -> str:
    def rows() -> Iterator[list[object]]:
        rng = np.random.default_rng(0)
        for n, paper in TABLE_1.items():
            counts = [
                [optroute.transpose(*_states(rng, n), method).solution.counts for _ in range(200)]
                for method in ("theorem-3a", "theorem-3b")
            ]
            cnots = [[count["cx"] for count in own] for own in counts]
            errors = [
                (mean(c) - theirs) / (stdev(c) / 10)
                for c, theirs in zip(cnots, paper, strict=False)
            ]
            toffolis = [mean(count["ccx"] for count in own) for own in counts]
            found = [*map(mean, cnots), *toffolis]
            yield [
                n,
                *(f"{x:.4g} ({y:g})" for x, y in zip(found, paper, strict=True)),
                max(map(abs, errors)),
            ]

    return table(
        "n | CNOT (a) | CNOT (b) | Toffoli (a) | Toffoli (b) | Standard errors apart", rows()
    )


def _pytket(a: str, b: str) -> tuple[int, int | None]:
    """Its matching strategy, with the paper's passes. That has free angles, so no T count."""
    from pytket import Circuit, OpType, passes
    from pytket.circuit import ToffoliBox, ToffoliBoxSynthStrat

    x, y = (tuple(bit == "1" for bit in state) for state in (a, b))
    circuit = Circuit(len(a))
    circuit.add_gate(
        ToffoliBox([(x, y), (y, x)], ToffoliBoxSynthStrat.Matching), list(range(len(a)))
    )
    for step in (
        passes.DecomposeBoxes,
        passes.CliffordSimp,
        passes.SynthesiseTket,
        passes.RemoveRedundancies,
    ):
        step().apply(circuit)
    return circuit.n_gates_of_type(OpType.CX), None


def _qiskit(a: str, b: str, synthesis: str) -> tuple[int, int]:
    """Our conjugation, round Qiskit's multi-controlled X."""
    import qiskit

    flip = getattr(qiskit.synthesis, synthesis)(len(a) - 1)
    basis = ["cx", "h", "x", "s", "sdg", "t", "tdg"]
    counts = qiskit.transpile(flip, basis_gates=basis, optimization_level=1).count_ops()
    folding = 2 * (sum(x != y for x, y in zip(a, b, strict=True)) - 1)
    return counts["cx"] + folding, counts["t"] + counts["tdg"]


def _ours(a: str, b: str, method: str, lowering: str, ancillas: int | None = None) -> Any:
    circuit = optroute.transpose(a, b, method, ancillas=ancillas).solution
    return tuple(circuit.lowered_counts(lowering).values())


_CONTENDERS: dict[str, Any] = {
    "conjugation": lambda a, b: _ours(a, b, "conjugation", "relative-phase"),
    "conjugation, 1 ancilla": lambda a, b: _ours(a, b, "conjugation", "relative-phase", 1),
    "conjugation, paired": lambda a, b: _ours(a, b, "conjugation", "paired"),
    "theorem-3a, paired": lambda a, b: _ours(a, b, "theorem-3a", "paired"),
    "theorem-3b, paired": lambda a, b: _ours(a, b, "theorem-3b", "paired"),
    "gray-code, paired": lambda a, b: _ours(a, b, "gray-code", "paired"),
    "Qiskit, n - 3 ancillas": lambda a, b: _qiskit(a, b, "synth_mcx_n_clean_m15"),
    "Qiskit, 1 ancilla": lambda a, b: _qiskit(a, b, "synth_mcx_1_clean_kg24"),
    "pytket, no ancilla": _pytket,
}


def peers(_: Namespace) -> str:
    n, rng = 8, np.random.default_rng(0)
    cases = {d: [_states(rng, n, d) for _ in range(5)] for d in (1, 2, 4, 6, 8)}
    cnots, t_gates, rows = {}, {}, []
    for name, count in _CONTENDERS.items():
        found = {
            d: list(zip(*(count(*pair) for pair in pairs), strict=True))
            for d, pairs in cases.items()
        }
        cnots[name] = [(d, mean(own[0])) for d, own in found.items()]
        if None not in found[1][1]:
            t_gates[name] = [(d, mean(own[1])) for d, own in found.items()]
        rows.append(
            [
                name,
                *(
                    f"{mean(c):.0f} / {'-' if None in t else round(mean(t))}"
                    for c, t in found.values()
                ),
            ]
        )
    started = time.perf_counter()
    optroute.transpose(*_states(rng, 1000))
    seconds = time.perf_counter() - started
    panels = [
        (f"{n} bits", "Hamming distance", what, c) for what, c in (("CNOT", cnots), ("T", t_gates))
    ]
    header = f"CNOT / T on {n} bits | " + " | ".join(f"Distance {d}" for d in cases)
    ending = f"A transposition on 1,000 bits takes {seconds:.2g} s, verification included."
    return "\n\n".join([table(header, rows), plot("transpositions", panels), ending])
