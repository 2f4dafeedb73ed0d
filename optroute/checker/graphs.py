"""Graphs, and the cheapest walks in them."""

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from .compiled import kernel
from .reading import Ints, Part, listed, require

NEVER = 2**60
"""The cost of what cannot be reached."""


class Arcs:
    """A directed graph. `tails` is ascending, and v's arcs are from first[v] to first[v + 1]."""

    def __init__(self, n: int, tails: Ints, heads: Ints) -> None:
        self.n, self.order = n, np.argsort(tails, kind="stable")
        self.tails, self.heads = tails[self.order], heads[self.order]
        self.first = np.searchsorted(self.tails, np.arange(n + 1))

    def cheapest(self, at_start: Ints, prices: Ints) -> Ints:
        """For each vertex, the least that a start and the arcs from there cost together."""
        costs, queue = at_start.copy(), np.empty(self.n, dtype=np.int64)
        _relax_arcs(self.first, self.heads, prices, costs, queue, np.zeros(self.n, dtype=np.bool_))
        return costs

    def starting_at(self, vertices: Iterable[int]) -> Ints:
        at_start = np.full(self.n, NEVER)
        at_start[list(vertices)] = 0
        return at_start


@kernel
def _relax_arcs(
    first: Ints, heads: Ints, prices: Ints, costs: Ints, queue: Ints, queued: Ints
) -> None:
    """Bellman and Ford's algorithm. A vertex whose cost has fallen waits in a circular queue."""
    n, taken, put = len(costs), 0, 0
    for v in range(n):
        if costs[v] < NEVER:
            queue[put], queued[v], put = v, True, put + 1
    while taken < put:
        u, taken = queue[taken % n], taken + 1
        queued[u] = False
        for arc in range(first[u], first[u + 1]):
            v = heads[arc]
            if costs[u] + prices[arc] < costs[v]:
                costs[v] = costs[u] + prices[arc]
                if not queued[v]:
                    queue[put % n], queued[v], put = v, True, put + 1


class Graph(Arcs):
    """A simple graph on the vertices 0 to n - 1. Each edge is two arcs, and `edge` says whose."""

    def __init__(self, part: Part) -> None:
        n = part.whole("vertices", 0, 10**7)
        self.edges = part.array("edges", (None, 2), 0, n - 1)
        distinct = {(min(u, v), max(u, v)) for u, v in self.edges.tolist() if u != v}
        require(len(distinct) == len(self.edges), "the graph has a loop or a repeated edge")
        super().__init__(n, self.edges.ravel(), self.edges[:, ::-1].ravel())
        self.edge, self.degrees = self.order // 2, np.diff(self.first)

    def __str__(self) -> str:
        edges = listed(f"{u}-{v}" for u, v in self.edges.tolist())
        return f"The graph has {self.n} vertices, counted from 0. Its edges: {edges}."

    @cached_property
    def around(self) -> list[dict[int, int]]:
        """For each vertex, each neighbour with the edge to it."""
        around: list[dict[int, int]] = [{} for _ in range(self.n)]
        for edge, (u, v) in enumerate(self.edges.tolist()):
            around[u][v] = around[v][u] = edge
        return around

    def distances(self, *sources: int) -> Ints:
        """From the nearest of them. Where there is no path, it is n."""
        steps = np.ones_like(self.heads)
        return np.asarray(np.minimum(self.cheapest(self.starting_at(sources), steps), self.n))

    @cached_property
    def hops(self) -> Ints:
        """The distance of each two vertices."""
        return np.array([self.distances(v) for v in range(self.n)]).reshape(self.n, self.n)


def shortest_cycle(around: Sequence[Iterable[int]]) -> int:
    """Its length in the graph with these neighbours, or NEVER."""
    shortest = NEVER
    for root in range(len(around)):
        depth, parent, queue = {root: 0}, {root: root}, [root]
        for u in queue:
            for v in around[u] if 2 * depth[u] < shortest else ():
                if v not in depth:
                    depth[v], parent[v] = depth[u] + 1, u
                    queue.append(v)
                elif v != parent[u]:
                    shortest = min(shortest, depth[u] + depth[v] + 1)
    return shortest
