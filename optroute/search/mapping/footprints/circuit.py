"""The circuit as the footprints see it: only its gates, and only the qubits that have any."""

from collections.abc import Callable

import numpy as np

from optroute._arrays import FREE, Ints, pairs
from optroute._errors import LimitError
from optroute.encodings.mapping.convex_sets import ConvexSet
from optroute.problems.mapping.skeleton import Plan, Skeleton
from optroute.search.mapping.contacts.tables import contact_tables
from optroute.search.mapping.diagram.moves import LONE_SWAP, decoded
from optroute.search.mapping.downsets import Lattice, lattice_of
from optroute.search.mapping.footprints.cases import Demands
from optroute.search.mapping.footprints.estimate import Past
from optroute.search.mapping.footprints.loads import loads_of

_MOST_QUBITS, _MOST_VERTICES, _MOST_DOWNSETS = 20, 1_300, 300_000
_NO_LOADS: Ints = np.zeros((0, 0), dtype=np.uint8)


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
    """Raises `LimitError` if it is too large, or if it is stopped before it is set up."""

    def __init__(
        self, skeleton: Skeleton, runs: list[ConvexSet], most_loads: int, stop: Callable[[], bool]
    ) -> None:
        self.skeleton, self._runs = loosened(skeleton), runs
        self._active = np.flatnonzero(skeleton.interactions.degrees)
        self.measured = np.isin(self._active, skeleton.measured)
        """For each qubit that has a gate. The lattice numbers only those."""
        if (lattice := lattice_of(self.skeleton, runs, _MOST_DOWNSETS, stop)) is None:
            raise LimitError(f"the footprints take {_MOST_DOWNSETS:,} sets of gates done at most")
        self.lattice = _of_these_qubits(lattice, self._active)
        self.past = self._first_past(most_loads, stop)
        readouts, early = np.sort(skeleton.readout_prices), sum(n.measures for n in skeleton.nodes)
        idle = len(skeleton.measured) - self.measured.sum()
        self.other_readouts = int(readouts[:idle].sum() + early * readouts[0])
        """The least price of the early readouts, and of those of qubits with no gate."""

    def _first_past(self, most_loads: int, stop: Callable[[], bool]) -> Past:
        lattice, graph = self.lattice, self.skeleton.graph
        alone = contact_tables(graph, lattice, np.zeros_like(lattice.begun), stop)
        fits = lattice.downsets << len(self._active) <= most_loads
        loads = loads_of(lattice, stop) if fits else _NO_LOADS
        if alone is None or loads is None:
            raise LimitError("the footprints were stopped before they were set up")
        runs = lattice.runs
        cnots = np.concatenate([runs.cnots[runs.other != FREE], runs.with_swap])
        return Past(alone.least, alone, loads, int(cnots[cnots >= 0].min()), graph.distances)

    def demands(self) -> Demands:
        past, qubits = self.past, len(self._active)
        loads = np.full(qubits + 1, past.lightest)
        if past.loads.size:
            sizes = np.array([side.bit_count() for side in range(1 << qubits)])
            loads = np.array([past.loads[-1, sizes == k].min() for k in range(qubits + 1)])
        return Demands(qubits, int(self.measured.sum()), int(past.gates[-1]), loads, past.lightest)

    def plan(self, moves: list[int]) -> Plan:
        """A qubit begins wherever the token came from that it is at its first gate."""
        skeleton, swaps = self.skeleton, list[list[int]]()
        layout, began = np.full(skeleton.qubits, FREE), np.arange(skeleton.graph.n)
        when, rank = np.zeros((2, len(skeleton.nodes)), dtype=np.int64)
        for step, (run, merged, *ends) in enumerate(map(decoded, moves)):
            if run != LONE_SWAP:
                nodes = list(self._runs[run].nodes)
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


def _of_these_qubits(lattice: Lattice, qubits: Ints) -> Lattice:
    runs = lattice.runs
    one, other = (np.where(q == FREE, FREE, np.searchsorted(qubits, q)) for q in runs[:2])
    begun, waiting = (np.ascontiguousarray(a[:, qubits]) for a in (lattice.begun, lattice.waiting))
    return lattice._replace(runs=runs._replace(one=one, other=other), begun=begun, waiting=waiting)
