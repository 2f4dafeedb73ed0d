"""Recognises paths, cycles, stars, trees and complete graphs under any vertex numbering."""

import numpy as np

from optroute.problems.arrays import Ints
from optroute.problems.graph import Graph


def is_tree(graph: Graph) -> bool:
    return len(graph._ends) == max(graph._n - 1, 0) and graph._connected


def is_path(graph: Graph) -> bool:
    return is_tree(graph) and graph._degrees.max(initial=0) <= 2


def is_star(graph: Graph) -> bool:
    return is_tree(graph) and graph._degrees.max(initial=0) == len(graph._ends)


def is_cycle(graph: Graph) -> bool:
    return graph._n >= 3 and bool((graph._degrees == 2).all()) and graph._connected


def is_complete(graph: Graph) -> bool:
    return len(graph._ends) == graph._n * (graph._n - 1) // 2


def walk(graph: Graph) -> Ints:
    """The vertices of a path from end to end, or of a cycle once around."""
    if graph._n > 2 and (np.diff(graph._ends) == 1).all():
        return np.arange(graph._n, dtype=np.int32)
    order = [int(graph._degrees.argmin())] if graph._n else []
    while len(order) < graph._n:
        order.append(next(w for w in graph._neighbours[order[-1]] if w not in order[-2:]))
    return np.array(order, dtype=np.int32)


def has_triangle(graph: Graph) -> bool:
    near = [set(neighbours) for neighbours in graph._neighbours]
    return any(not near[u].isdisjoint(near[v]) for u, v in graph._ends.tolist())
