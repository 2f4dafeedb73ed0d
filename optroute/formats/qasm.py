"""Solutions as OpenQASM. Qubit q[i] is the graph's i-th vertex; labels do not appear."""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from itertools import pairwise

from optroute.problems.result import Result
from optroute.problems.reversals import ReversalSchedule
from optroute.problems.schedule import SwapSchedule
from optroute.problems.transposition import ReversibleCircuit


def reversible_to_qasm(circuit: ReversibleCircuit, lowering: str | None) -> str:
    gates = circuit.gates if lowering is None else circuit.lowered(lowering)
    lines = [
        "OPENQASM 2.0;",
        'include "qelib1.inc";',
        f"// q[i] is a state's i-th character from the left. From q[{circuit.qubits}] on, if any, "
        "are clean ancillas.",
        f"qreg q[{circuit.qubits + circuit.ancillas}];",
        *(f"{name} {', '.join(f'q[{qubit}]' for qubit in on)};" for name, *on in gates),
    ]
    return "\n".join(lines) + "\n"


def result_to_qasm(result: Result) -> str:
    graph, solution = result.instance.graph, result.solution

    def numbered(path: Sequence[Hashable]) -> list[int]:
        return [graph._index[label] for label in path]

    lines = [
        "OPENQASM 3.0;",
        'include "stdgates.inc";',
        *[f"qubit[{graph._n}] q;"] * bool(graph._n),
    ]
    if isinstance(solution, SwapSchedule):
        lines += ["swap q[{}], q[{}];".format(*numbered(swap)) for swap in solution.swaps]
    elif isinstance(solution, ReversalSchedule):
        for path, _ in sorted(solution.reversals, key=lambda reversal: reversal.start):
            lines += _reversal(numbered(path))
    else:
        lines += _teleportation(
            [[numbered(path) for path in paths] for paths in solution.rounds], graph._n
        )
    return "\n".join(lines) + "\n"


def _reversal(path: list[int]) -> list[str]:
    """Thesis, equation 1.9: k + 1 times, a CZ on every edge and then an H on every vertex."""
    edges = list(pairwise(path))
    step = [f"cz q[{u}], q[{v}];" for u, v in edges[::2] + edges[1::2]] + [
        f"h q[{v}];" for v in path
    ]
    return step * (len(path) + 1)


def _teleportation(rounds: list[list[list[int]]], n: int) -> Iterator[str]:
    """With s ancillas in use at the busiest vertex, those of vertex v are a[s * v] and on."""
    edges = [[edge for path in paths for edge in pairwise(path)] for paths in rounds]
    slots = max(
        (k for pairs in edges for k in Counter(v for e in pairs for v in e).values()), default=0
    )
    if not slots:
        return
    yield f"qubit[{slots * n}] a;"
    yield f"bit[{2 * sum(map(len, edges))}] m;"
    bit = 0
    for number, paths in enumerate(rounds, 1):
        used: Counter[int] = Counter()
        pairing, measuring, correcting = [], [], []
        for path in paths:
            # Each edge has a Bell pair. Each vertex but the last measures what arrives together
            # with its half of the next pair, and all outcomes are corrected for at the far end.
            arriving, outcomes = f"q[{path[0]}]", []
            for edge in pairwise(path):
                near, far = (f"a[{slots * v + used[v]}]" for v in edge)
                used.update(edge)
                pairing += [f"reset {near};", f"reset {far};", f"h {near};", f"cx {near}, {far};"]
                measuring += [f"cx {arriving}, {near};", f"h {arriving};"]
                measuring += [f"m[{bit}] = measure {arriving};", f"m[{bit + 1}] = measure {near};"]
                outcomes += [(bit, "z"), (bit + 1, "x")]
                arriving, bit = far, bit + 2
            correcting += [f"if (m[{index}]) {{ {gate} {arriving}; }}" for index, gate in outcomes]
            correcting.append(f"swap {arriving}, q[{path[-1]}];")
        yield from (f"// round {number}", *pairing, *measuring, *correcting)
