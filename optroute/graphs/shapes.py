"""Recognises paths, cycles, stars, trees, complete graphs and barbells under any numbering."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from optroute._arrays import Ints
from optroute.graphs.plain import PlainGraph


def is_tree(graph: PlainGraph) -> bool:
    return len(graph.ends) == max(graph.n - 1, 0) and graph.connected


def is_path(graph: PlainGraph) -> bool:
    return is_tree(graph) and graph.degrees.max(initial=0) <= 2


def is_star(graph: PlainGraph) -> bool:
    return is_tree(graph) and graph.degrees.max(initial=0) == len(graph.ends)


def is_cycle(graph: PlainGraph) -> bool:
    return graph.n >= 3 and bool((graph.degrees == 2).all()) and graph.connected


def is_complete(graph: PlainGraph) -> bool:
    return len(graph.ends) == graph.n * (graph.n - 1) // 2


def walk(graph: PlainGraph) -> Ints:
    """The vertices of a path from end to end, or of a cycle once around."""
    if graph.n > 2 and (np.diff(graph.ends) == 1).all():
        return np.arange(graph.n, dtype=np.int32)
    order = [int(graph.degrees.argmin())] if graph.n else []
    while len(order) < graph.n:
        order.append(next(w for w in graph.neighbours[order[-1]] if w not in order[-2:]))
    return np.array(order, dtype=np.int32)


def has_triangle(graph: PlainGraph) -> bool:
    near = [set(neighbours) for neighbours in graph.neighbours]
    return any(not near[u].isdisjoint(near[v]) for u, v in graph.ends.tolist())


def two_colouring(graph: PlainGraph) -> Ints | None:
    """0 or 1 for each vertex, so that each edge has both. None unless the graph is bipartite."""
    side: dict[int, int] = {}  # No kernel, which a solver's process would have to load.
    for root in range(graph.n):
        queue = [] if root in side else [root]
        side.setdefault(root, 0)
        for v in queue:
            for w in graph.neighbours[v]:
                if w not in side:
                    side[w] = 1 - side[v]
                    queue.append(w)
                elif side[w] == side[v]:
                    return None
    return np.array([side[v] for v in range(graph.n)], dtype=np.int64)


class Barbell(NamedTuple):
    """Two cliques of one size, whose vertices are all joined to the centre."""

    centre: int
    cliques: tuple[list[int], list[int]]

    def sides(self, n: int) -> Ints:
        """For each of n vertices, the number of its clique, or -1."""
        side = np.full(n, -1)
        side[self.cliques[0]], side[self.cliques[1]] = 0, 1
        return side


def as_barbell(graph: PlainGraph) -> Barbell | None:
    """The vertex barbell that the usable vertices form, if they do."""
    usable = graph.usable
    size = len(usable) // 2
    if not size or len(usable) % 2 == 0 or len(graph.ends) != size * (size + 1):
        return None
    centre = int(graph.degrees.argmax())
    others = usable[usable != centre]
    near = np.isin(others, [others[0], *graph.neighbours[others[0]]])
    barbell = Barbell(centre, (others[near].tolist(), others[~near].tolist()))
    # With so many edges and none between the cliques, no edge can be missing.
    sides = barbell.sides(graph.n)[graph.ends]
    return barbell if near.sum() == size and not (sides.sum(axis=1) == 1).any() else None


@lru_cache(maxsize=4)
def girth(graph: PlainGraph, most: int = 12) -> int:
    """The length of the shortest cycle, or `most` if that is less.

    A root is removed once its cycles are known. Hubs go first, or every search would cross them.
    """
    near, found = [set(around) for around in graph.neighbours], most
    for root in np.argsort(-graph.degrees, kind="stable").tolist():
        depth, queue = {root: 0}, [(root, root)]
        for v, parent in queue:
            if 2 * depth[v] + 1 >= found:
                break
            for w in near[v]:
                if w not in depth:
                    depth[w] = depth[v] + 1
                    queue.append((w, v))
                elif w != parent:
                    found = min(found, depth[v] + depth[w] + 1)
        for v in near[root]:
            near[v].remove(root)
    return found
