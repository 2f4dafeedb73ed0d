"""The circuit as the footprints see it: only its gates, and only the qubits that have any."""

from collections.abc import Callable

import numpy as np

from optroute._arrays import FREE, pairs
from optroute.encodings.mapping.convex_sets import ConvexSet
from optroute.problems.mapping.skeleton import Plan, Skeleton
from optroute.search.mapping.diagram.moves import LONE_SWAP, decoded
from optroute.search.mapping.downsets import Lattice, lattice_of
from optroute.search.mapping.footprints.cases import Demands

_MOST_QUBITS, _MOST_VERTICES = 20, 1_300


def has_one_footprint(skeleton: Skeleton) -> bool:
    """Whether the gates link all qubits that have any, and the sizes are within the limits."""
    wanted = skeleton.interactions
    active = wanted.degrees > 0
    small = active.sum() <= _MOST_QUBITS and skeleton.graph.n <= _MOST_VERTICES
    return bool(small and len(np.unique(wanted.component[active])) == 1)


def loosened(skeleton: Skeleton) -> Skeleton:
    """With a free layout, and with early measurements as mere barriers. That only allows more."""
    nodes = tuple(node._replace(measures=False, pinned=False) for node in skeleton.nodes)
    graph, qubits = skeleton.graph, skeleton.qubits
    return Skeleton(graph, qubits, nodes, skeleton.model, measured=skeleton.measured)


class LooseCircuit:
    def __init__(self, skeleton: Skeleton, runs: list[ConvexSet]) -> None:
        self.skeleton, self.runs = loosened(skeleton), runs
        self._active = np.flatnonzero(skeleton.interactions.degrees)
        self.qubits, self.measured = len(self._active), np.isin(self._active, skeleton.measured)
        """Of the qubits that have a gate."""
        gates = [run for run in runs if skeleton.nodes[run.nodes[0]].duration]
        self.lightest = min(n for run in gates for n in (run.cnots, run.with_swap) if n is not None)
        readouts, early = np.sort(skeleton.readout_prices), sum(n.measures for n in skeleton.nodes)
        idle = len(skeleton.measured) - self.measured.sum()
        self.other_readouts = int(readouts[:idle].sum() + early * readouts[0])
        """The least price of the early readouts, and of those of qubits with no gate."""

    def lattice(self, most: int, stop: Callable[[], bool]) -> Lattice | None:
        """It numbers only the qubits that have a gate. None if it is too large, or stopped."""
        if (lattice := lattice_of(self.skeleton, self.runs, most, stop)) is None:
            return None
        runs, active = lattice.runs, self._active
        one, other = (np.where(q == FREE, FREE, np.searchsorted(active, q)) for q in runs[:2])
        return lattice._replace(
            runs=runs._replace(one=one, other=other),
            begun=np.ascontiguousarray(lattice.begun[:, active]),
            waiting=np.ascontiguousarray(lattice.waiting[:, active]),
        )

    def demands(self, gates: int) -> Demands:
        """With no more than the lightest load on any bridge."""
        loads = np.full(self.qubits + 1, self.lightest)
        return Demands(self.qubits, int(self.measured.sum()), gates, loads, self.lightest)

    def plan(self, moves: list[int]) -> Plan:
        """A qubit begins wherever the token came from that it is at its first gate."""
        skeleton, swaps = self.skeleton, list[list[int]]()
        layout, began = np.full(skeleton.qubits, FREE), np.arange(skeleton.graph.n)
        when, rank = np.zeros((2, len(skeleton.nodes)), dtype=np.int64)
        for step, (run, merged, *ends) in enumerate(map(decoded, moves)):
            if run != LONE_SWAP:
                nodes = list(self.runs[run].nodes)
                when[nodes], rank[nodes] = len(swaps), step
                if ends[0] != FREE:
                    layout[list(skeleton.nodes[nodes[0]].wires[:2])] = began[ends]
            if merged:
                swaps.append(ends)
                began[ends] = began[ends[::-1]]
        best_first = began[np.lexsort((skeleton.readout_prices, skeleton.graph.dead))]
        idle = sorted(set(skeleton.measured) - set(self._active.tolist()))
        layout[idle] = best_first[~np.isin(best_first, layout)][: len(idle)]
        return Plan(skeleton.completed(layout), pairs(swaps), when, rank)
