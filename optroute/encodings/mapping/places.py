"""What both encodings share: where each qubit is at each step, and which pairs are neighbours.

Step 0 is a layout. The clauses of `move` go both ways, so each later step is exactly what the
swaps make of it.
"""

import numpy as np

from optroute._arrays import FREE, Bools, Ints
from optroute.encodings.formula import Formula, grouped, holds, picked, rows_of
from optroute.problems.mapping.skeleton import Skeleton

_BYTES_PER_ARC = 450


def tracked(skeleton: Skeleton) -> Ints:
    """The qubits whose place matters. To the others, any spare vertex is as good as another."""
    if skeleton.restore:
        return np.arange(skeleton.qubits)
    timed = skeleton.model.timed
    wires = {
        w for node in skeleton.nodes if timed or node.duration or node.pinned for w in node.wires
    }
    return np.array(sorted(wire for wire in wires if wire < skeleton.qubits), dtype=np.int64)


def memory_needed(skeleton: Skeleton, steps: int) -> int:
    graph = skeleton.graph
    padded = graph.n * (int(graph.degrees.max(initial=0)) + 2)
    rows = len(tracked(skeleton)) + len(skeleton.interactions.ends) // 2 + 1
    return (
        (steps + 1) * _BYTES_PER_ARC * (rows * padded + skeleton.order_size + len(skeleton.nodes))
    )


def _near_the_origins(skeleton: Skeleton, steps: int, pace: int) -> Bools:
    """Where each qubit can be after each step, if the busiest begins on one of the origins.

    A qubit is beside each partner at some time, and can move only while it has no gate.
    """
    busy, first = skeleton.busy_times, int(skeleton.busy_times.argmax())
    moves = np.maximum(steps - busy * skeleton.model.timed, 0) // pace
    radius, (a, b) = np.full(skeleton.qubits, np.inf), skeleton.interactions.ends.T
    radius[first] = moves[first]
    for _ in range(skeleton.qubits):
        np.minimum.at(radius, a, radius[b] + 1 + moves[a])
        np.minimum.at(radius, b, radius[a] + 1 + moves[b])
    radii = np.tile(radius, (steps + 1, 1))
    radii[:, first] = np.minimum(np.arange(steps + 1) // pace, moves[first])
    return np.asarray(
        skeleton.graph.distances[list(skeleton.origins)].min(axis=0) <= radii[..., None]
    )


class Places:
    """at[t, k, v]: the k-th tracked qubit is on v after t steps.

    A qubit makes at most one move in `pace` steps.
    """

    def __init__(self, formula: Formula, skeleton: Skeleton, steps: int, pace: int) -> None:
        self._formula, self._skeleton, self._graph = formula, skeleton, skeleton.graph
        graph, self.qubits = skeleton.graph, tracked(skeleton)
        self.row = np.full(skeleton.qubits, -1)
        self.row[self.qubits] = np.arange(len(self.qubits))
        possible = np.ones((steps + 1, len(self.qubits), graph.n), dtype=bool)
        if skeleton.layout is not None:
            moves = np.arange(steps + 1)[:, None, None] // pace
            possible = graph.distances[skeleton.layout[self.qubits]] <= moves
        elif skeleton.origins:
            possible = _near_the_origins(skeleton, steps, pace)[:, self.qubits]
        self.at = formula.places = formula.fresh(
            possible, "after {} steps qubit {} is on vertex {}", None, self.qubits
        )
        formula.add_rows(self.at)
        formula.at_most_one(self.at)
        formula.at_most_one(self.at.transpose(0, 2, 1))
        if len(self.qubits) == graph.n:
            formula.add_rows(self.at.transpose(0, 2, 1))
        if skeleton.restore:
            formula.add(-self.at[0], self.at[-1, skeleton.returning])
        _, heads, self._edge = graph.arcs_from(np.arange(graph.n))
        # Rows for each vertex, filled up with -1.
        self.edges_at = grouped(graph.tails, self._edge, graph.n)
        self._neighbours = grouped(graph.tails, heads, graph.n)

    def move(self, swap: Ints) -> Ints:
        """swap[t, e], a matching, acts between steps t and t + 1. Returns its vertices."""
        formula, graph = self._formula, self._graph
        touched = formula.fresh(np.ones((len(swap), graph.n), dtype=bool))
        formula.add(-swap[:, self._edge], touched[:, graph.tails])
        formula.add_rows(rows_of(-touched[..., None], picked(swap, self.edges_at)))
        tails, heads = graph.tails, graph.adjacency[1]
        for here, there in ((self.at[:-1], self.at[1:]), (self.at[1:], self.at[:-1])):
            formula.add(-here, touched[:, None], there)
            formula.add(-here[..., tails], -swap[:, None, self._edge], there[..., heads])
        if self._skeleton.is_capped:
            self._cap(touched)
        return touched

    def _cap(self, swapped: Ints) -> None:
        """Unless the layout is given, an untracked qubit can begin on any vertex that is used."""
        formula, skeleton = self._formula, self._skeleton
        used = formula.fresh(np.ones(self._graph.n, dtype=bool), "vertex {} is touched")
        formula.add(-swapped, used)
        formula.add(-self.at[0], used)
        if skeleton.layout is not None:
            formula.add(used[skeleton.layout])
        formula.at_most(used, skeleton.most_touched)

    def neighbouring(self, steps: int) -> tuple[Ints, Ints]:
        """For each step and interacting pair, whether it is on an edge. And each gate's pair."""
        wanted = self._skeleton.interactions.ends
        ends, n = np.sort(self._skeleton.ends, axis=1).astype(np.int64), self._skeleton.qubits
        keys = wanted[:, 0].astype(np.int64) * n + wanted[:, 1]
        near = self.beside(self.row[wanted], steps)
        return near, np.searchsorted(keys, ends[:, 0] * n + ends[:, 1])

    def beside(self, rows: Ints, steps: int) -> Ints:
        """For each step and each of these pairs of tracked qubits, whether it is on an edge."""
        formula = self._formula
        near = formula.fresh(np.ones((steps, len(rows)), dtype=bool))
        for a, b in (rows.T, rows.T[::-1]):
            beside = picked(self.at[:steps, b], self._neighbours)
            formula.add_rows(rows_of(-near[..., None, None], -self.at[:steps, a, :, None], beside))
        here, there = self.at[:steps, a], self.at[:steps, b]
        tails, heads = self._graph.tails, self._graph.adjacency[1]
        formula.add(-here[..., tails], -there[..., heads], near[..., None])
        return near

    def layout(self, true: Bools, swaps: Ints) -> Ints:
        if self._skeleton.layout is not None:
            return self._skeleton.layout
        layout = np.full(self._skeleton.qubits, FREE)
        layout[self.qubits] = np.nonzero(holds(true, self.at[0]))[1]
        return self._skeleton.completed(layout, swaps if self._skeleton.is_capped else None)
