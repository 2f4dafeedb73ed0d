"""Contact graphs, which join the qubits that are neighbours. A graph is a sum of `bit[a, b]`."""

from functools import cache
from itertools import combinations, permutations

import numpy as np

from ...graphs import Arcs, Graph, shortest_cycle
from ...reading import Ints, require

MOST_QUBITS = 8
_MOST_GRAPHS, _MOST_SETS = 600_000, 100_000

_Edges = tuple[tuple[int, int], ...]


class ContactGraphs:
    """All on these qubits whose components are induced subgraphs of the device, in order."""

    def __init__(self, device: Graph, qubits: int) -> None:
        require(qubits <= MOST_QUBITS, "there are too many qubits for contact graphs")
        self._device, self._qubits = device, range(qubits)
        self.bit = np.zeros((qubits, qubits), dtype=np.int64)
        for k, (a, b) in enumerate(combinations(self._qubits, 2)):
            self.bit[a, b] = self.bit[b, a] = 1 << k
        orders, found = np.array(list(permutations(self._qubits))), set[int]()
        for edges in _unions(_components(device, qubits), qubits):
            if sum(int(self.bit[edge]) for edge in edges) not in found:
                graphs = sum(
                    (self.bit[orders[:, a], orders[:, b]] for a, b in edges), 0 * orders[:, 0]
                )
                found.update(graphs.tolist())
            require(len(found) <= _MOST_GRAPHS, "there are too many contact graphs")
        self.graphs = np.array(sorted(found))
        self.within = cache(self._within)

    def joined(self, a: int, b: int) -> Ints:
        return np.asarray(self.graphs & self.bit[a, b] != 0)

    def exchanged(self, a: int, b: int) -> Ints:
        """The number of each graph once the two qubits have changed places."""
        graphs = self.graphs.copy()
        for q in set(self._qubits) - {a, b}:
            graphs ^= (self.joined(a, q) != self.joined(b, q)) * (self.bit[a, q] | self.bit[b, q])
        return np.asarray(np.searchsorted(self.graphs, graphs))

    def _within(self, qubits: tuple[int, ...]) -> Ints:
        """The number of each graph without the edges of the other qubits."""
        kept = sum(int(self.bit[pair]) for pair in combinations(qubits, 2))
        return np.asarray(np.searchsorted(self.graphs, self.graphs & kept), dtype=np.int32)

    def swaps(self) -> Arcs:
        """An arc for each way in which one SWAP can change a graph."""
        arcs = [
            (np.flatnonzero(self.joined(a, b)), self.exchanged(a, b)[self.joined(a, b)])
            for a, b in combinations(self._qubits, 2)
        ]
        rows = np.array(
            [sum(self.joined(q, p) << p for p in self._qubits) for q in self._qubits], np.uint8
        )
        for q in self._qubits:
            arcs += self._steps(rows, q)
        return Arcs(len(self.graphs), *map(np.concatenate, zip(*arcs, strict=True)))

    def _steps(self, rows: Ints, q: int) -> list[tuple[Ints, Ints]]:
        """q steps to a vacant vertex. `rows` has each qubit's neighbours in each graph, as bits.

        Its old and new vertex are neighbours, which limits their other neighbours. And an old and
        a new neighbour that are d apart among the other qubits close a cycle of d + 3.
        """
        device, rest = self._device, self.graphs & ~int(self.bit[q].sum())
        degree = np.sum([self.joined(q, p) for p in self._qubits], axis=0)
        girth, most = shortest_cycle(device.around), device.degrees[device.edges].sum(1).max() - 2
        near = rows[q] * (girth > 3)
        for _ in range(min(girth - 4, len(rows))):
            around = [rows[p] * (near >> p & 1) for p in self._qubits]
            near = (near | np.bitwise_or.reduce(around)) & (255 - (1 << q))
        order = np.flatnonzero(degree < device.degrees.max())
        order, found = order[np.argsort(rest[order], kind="stable")], []
        for shift in range(1, 1 << len(rows) - 1):
            x, y = order[:-shift], order[shift:]
            x, y = x[same := rest[x] == rest[y]], y[same]
            if not len(x):
                break
            fits = (near[x] & rows[q][y] == 0) & (degree[x] + degree[y] <= most)
            found += [(x[fits], y[fits]), (y[fits], x[fits])]
        return found


def _components(device: Graph, qubits: int) -> dict[int, set[_Edges]]:
    """By size, each connected induced subgraph under some numbering."""
    found, around = {}, device.around
    sets: list[tuple[int, ...]] = [(v,) for v in range(device.n)]
    for size in range(1, qubits + 1):
        require(len(sets) <= _MOST_SETS, "the device has too many small subgraphs")
        pairs = list(combinations(range(size), 2))
        found[size] = {tuple((a, b) for a, b in pairs if own[b] in around[own[a]]) for own in sets}
        larger = ((*own, w) for own in sets for v in own for w in around[v] if w not in own)
        sets = list({frozenset(own): own for own in larger}.values()) if size < qubits else []
    return found


def _unions(components: dict[int, set[_Edges]], qubits: int) -> list[_Edges]:
    if not qubits:
        return [()]
    return [
        (*rest, *((a + qubits - size, b + qubits - size) for a, b in own))
        for size in range(1, qubits + 1)
        for rest in _unions(components, qubits - size)
        for own in components[size]
    ]
