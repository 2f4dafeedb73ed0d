"""The states of the tables: all layouts on a shape, and all sides of a cut."""

from itertools import chain, combinations, permutations

import numpy as np

from optroute._arrays import Bools, Ints
from optroute.graphs.plain import PlainGraph
from optroute.search.mapping.regions.tables import Moves, moves_of


class Layouts:
    """Every way to put so many qubits on so many vertices, numbered in lexicographic order."""

    def __init__(self, qubits: int, vertices: int) -> None:
        self.qubits, self._vertices = qubits, vertices
        listed = chain.from_iterable(permutations(range(vertices), qubits))
        self.places = np.fromiter(listed, dtype=np.int8).reshape(-1, qubits)
        """For each layout, each qubit's vertex."""
        self._digits = np.append(vertices ** np.arange(qubits, dtype=np.int64)[::-1], 0)
        self._keys = self.places @ self._digits[:-1]
        # For each vertex and layout its qubit, or `qubits` if it is vacant.
        self._occupants = np.full((vertices, len(self.places)), qubits, dtype=np.int8)
        self._occupants[self.places, np.arange(len(self.places))[:, None]] = np.arange(qubits)
        self._swapped: dict[tuple[int, int], Ints] = {}

    def numbers(self, layouts: Ints) -> Ints:
        return np.asarray(np.searchsorted(self._keys, layouts @ self._digits[:-1]))

    def swapped(self, shape: PlainGraph) -> Ints:
        """For each layout and edge, the layout after a SWAP there."""
        found = np.empty((len(self.places), len(shape.ends)), dtype=np.int32)
        for edge, (u, v) in enumerate(shape.ends.tolist()):
            if (u, v) not in self._swapped:
                moved = self._digits[self._occupants[u]] - self._digits[self._occupants[v]]
                after = np.searchsorted(self._keys, self._keys + (v - u) * moved)
                self._swapped[u, v] = after.astype(np.int32)
            found[:, edge] = self._swapped[u, v]
        return found

    def moves(self, shape: PlainGraph) -> Moves:
        swapped, edges, meetings = self.swapped(shape), edge_numbers(shape), {}
        for a, b in combinations(range(self.qubits), 2):
            edge = edges[self.places[:, a], self.places[:, b]]
            states = np.flatnonzero(edge >= 0)
            meetings[a, b] = states, swapped[states, edge[states]]
        return moves_of(swapped, meetings, self.qubits)

    def sides(self, cuts: Bools) -> Ints:
        """For each layout and cut, its state in the table of loads.

        That adds up 2 ** q for each qubit q on the side, and 2 ** `qubits` for each vacant vertex.
        """
        found = np.empty((len(self.places), len(cuts)), dtype=np.int32)
        for cut, side in enumerate(cuts):
            found[:, cut] = (1 << self._occupants[side].astype(np.int32)).sum(axis=0)
        return found

    def moves_across(self) -> Moves:
        """On the sides of a cut, if any vertex is a neighbour of any other."""
        qubits, vacant = self.qubits, self._vertices - self.qubits
        states = np.arange((vacant + 1) << qubits)
        inside = [states >> q & 1 == 1 for q in range(qubits)]
        meetings = {
            (a, b): (states, np.where(inside[a] == inside[b], states, states ^ (1 << a | 1 << b)))
            for a, b in combinations(range(qubits), 2)
        }
        swapped = [after for _, after in meetings.values()]
        for q in range(qubits):  # With a vacant vertex, if the other side has one.
            after = states + np.where(inside[q], 1, -1) * ((1 << qubits) - (1 << q))
            has_one = np.where(inside[q], states >> qubits < vacant, states >> qubits > 0)
            swapped.append(np.where(has_one, after, states))
        return moves_of(np.stack(swapped, axis=1), meetings, qubits)


def edge_numbers(shape: PlainGraph) -> Ints:
    """For each two vertices their edge, or -1."""
    found, (u, v) = np.full((shape.n, shape.n), -1), shape.ends.T
    found[u, v] = found[v, u] = np.arange(len(u))
    return found


def cuts_of(shape: PlainGraph) -> tuple[Bools, Bools]:
    """Cuts that share no edge: the vertices on one side of each, and the edges across it.

    A side is what is nearer to one end of an edge than to the other. In a tree each edge is a cut.
    """
    (tails, heads), sides, across = shape.ends.T, [], []
    taken = np.zeros(len(tails), dtype=bool)
    for u, v in shape.ends.tolist():
        side = shape.distances[u] < shape.distances[v]
        if not (taken & (edges := side[tails] != side[heads])).any():
            taken |= edges
            sides.append(side)
            across.append(edges)
    count = len(sides)
    return np.array(sides, bool).reshape(count, shape.n), np.array(across, bool).reshape(
        count, len(tails)
    )
