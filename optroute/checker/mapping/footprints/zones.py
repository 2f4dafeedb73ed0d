"""A zone is a core with all walks that lead away from it, unrolled into trees.

An ending is a set of its nodes on which the qubits can end.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import combinations

import numpy as np

from ...compiled import kernel
from ...graphs import Graph
from ...reading import NONE, Ints, require

NEVER = 2**50
_MOST_NODES, _MOST_PATHS = 100_000, 5_000_000
_Choice = tuple[int, tuple[int, ...], tuple[tuple[int, int, int], ...]]
"""What it costs above the least, the node if that holds a qubit, and the entries left to share."""


def short_cycles(device: Graph, size: int) -> list[list[int]]:
    """Those of fewer than `size` vertices. No two of them may fit in so few vertices together."""
    found, paths, tried = list[list[int]](), [[v] for v in range(device.n)], 0
    while paths:
        path, tried = paths.pop(), tried + 1
        require(tried <= _MOST_PATHS and len(found) <= 2_000, "the device has too many cycles")
        if len(path) > 2 and path[0] in device.around[path[-1]] and path[1] < path[-1]:
            found.append(path)
        if len(path) + 1 < size:
            paths += [[*path, v] for v in device.around[path[-1]] if v > path[0] and v not in path]
    apart = all(len(one | other) >= size for one, other in combinations(map(set, found), 2))
    require(apart, "a small footprint can have two cycles")
    return found


class Zone:
    """Its first nodes are the core's. Node i has the edge to `parent[i]`, which goes round a core.

    `surplus` has each edge's price less the least, or NONE if it is not to be used.
    """

    def __init__(self, device: Graph, surplus: Ints, core: Sequence[int], size: int) -> None:
        self.core, self.size = len(core), size
        vertex, depth = list(core), [0] * len(core)
        parent = [*range(1, len(core)), 0]
        self.children: list[list[int]] = []
        for node, v in enumerate(vertex):
            around = device.around[v] if len(core) + depth[node] < size else {}
            onward = [w for w, edge in around.items() if surplus[edge] != NONE and w not in core]
            onward = [w for w in onward if w != vertex[parent[node]]]
            self.children.append(list(range(len(vertex), len(vertex) + len(onward))))
            vertex += onward
            parent += [node] * len(onward)
            depth += [depth[node] + 1] * len(onward)
            require(len(vertex) <= _MOST_NODES, "a zone is too large")
        self.vertex, self.parent = np.array(vertex), np.array(parent)
        self.surplus = surplus[
            [device.around[v][vertex[p]] for v, p in zip(vertex, parent, strict=True)]
        ]


class Endings:
    """`own[v]` has what vertex v costs if it is vacant at the end, and if it holds a qubit.

    An edge outside the core costs its surplus `loads[f]` times if f qubits end beyond it. NONE
    rules that out. `least[s, f]` is for trees of s nodes with the core, and f qubits on them.
    """

    def __init__(self, zone: Zone, own: Ints, loads: Ints) -> None:
        nodes = len(zone.vertex)
        # For each node its first child and its next sibling, where `nodes` stands for none.
        self._links = np.full((nodes, 2), nodes)
        for node, siblings in enumerate([*zone.children, list(range(zone.core))]):
            self._links[siblings[:-1], 1] = siblings[1:]
            if siblings and node < nodes:
                self._links[node, 0] = siblings[0]
        edge = np.where(loads == NONE, NEVER, np.outer(zone.surplus, loads))
        edge[: zone.core] = 0
        # By node, by whether it holds a qubit, and by the qubits in its tree.
        self._own = own[zone.vertex][:, :, None] + edge[:, None, :]
        self._skipped = np.where(np.arange(nodes) < zone.core, NEVER, 0)
        self._least = np.full((nodes + 1, zone.size + 1, len(loads)), NEVER)
        self._least[nodes, 0, 0] = 0
        _fill(self._links, self._own, self._skipped, self._least)
        self.least = self._least[0]
        self._choices = cache(self._listed_choices)

    def cheaper_than(self, size: int, limit: int) -> Iterator[tuple[int, ...]]:
        """The endings of all qubits on trees of this size."""
        qubits = self.least.shape[1] - 1
        stack: list[_Choice] = [(limit - int(self.least[size, qubits]), (), ((0, size, qubits),))]
        while stack:
            slack, nodes, agenda = stack.pop()
            if not agenda:
                yield nodes
            for more, holder, parts in self._choices(*agenda[0]) if agenda and slack > 0 else ():
                if more >= slack:
                    break
                stack.append((slack - more, nodes + holder, parts + agenda[1:]))

    def _listed_choices(self, node: int, size: int, qubits: int) -> list[_Choice]:
        """Each way to share out the trees from this node on, the cheapest first."""
        (child, sibling), least = self._links[node].tolist(), self._least
        found: list[tuple[int, tuple[int, ...], list[tuple[int, int, int]]]] = [
            (self._skipped[node] + least[sibling, size, qubits], (), [(sibling, size, qubits)])
        ]
        for holds in (0, 1):
            below = (
                least[child, :size, : qubits + 1 - holds]
                + self._own[node, holds, holds : qubits + 1]
            )
            costs = below + least[sibling, :size, : qubits + 1 - holds][::-1, ::-1]
            for s, f in np.argwhere(costs < NEVER).tolist():
                parts = [(child, s, f), (sibling, size - 1 - s, qubits - holds - f)]
                found.append((costs[s, f], (node,) * holds, parts))
        return sorted(
            (int(cost - least[node, size, qubits]), holder, tuple(p for p in parts if p[1]))
            for cost, holder, parts in found
        )


@kernel
def _fill(links: Ints, own: Ints, skipped: Ints, least: Ints) -> None:
    """`least[node]` is for the trees of the node and of its later siblings."""
    sizes, counts = least.shape[1:]
    for node in range(len(links) - 1, -1, -1):
        here, below, beside = least[node], least[links[node, 0]], least[links[node, 1]]
        for size in range(sizes):
            for f in range(counts):
                here[size, f] = min(here[size, f], skipped[node] + beside[size, f])
                for holds in range(2 if below[size, f] < NEVER and f + 1 < counts else 1):
                    cost = below[size, f] + own[node, holds, f + holds]
                    for s in range(sizes - size - 1 if cost < NEVER else 0):
                        for g in range(counts - f - holds):
                            total = cost + beside[s, g]
                            here[size + 1 + s, f + holds + g] = min(
                                here[size + 1 + s, f + holds + g], total
                            )
