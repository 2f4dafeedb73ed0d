"""Routes a large flat graph in two legs, first across and then down, as one would a grid.

Tokens that head straight for their targets all want to be in the middle at the same time, and
queue. In each of these legs they travel side by side, and stay evenly spread. The second leg keeps
to columns that share no vertex, so no token has to cross another's column.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np

from optroute._arrays import FREE, Floats, Ints, steady
from optroute.graphs.plain import PlainGraph
from optroute.heuristics.completions import completed_by_transport
from optroute.heuristics.sequences import joined
from optroute.heuristics.swaps.planning import route_by_plan
from optroute.problems.routing import PlainRouting

_LANDMARKS, _ANGLES = 24, 45
# This share of the vertices counts as the top, and as many as the bottom.
_RIM = 0.04
# A leg's routes are straight, so they are quick to find but slow to come into balance.
_EFFORT = 3
# On a smaller graph the queues are shorter than the detour.
_LEAST_VERTICES = 2_500
_LEAST_EDGES = 1.1


def suits_two_legs(instance: PlainRouting) -> bool:
    """Whether most tokens have as far to go as on a flat graph, and no further."""
    graph, root = instance.graph, math.sqrt(instance.graph.n)
    like_a_tree = len(graph.ends) < _LEAST_EDGES * graph.n
    if graph.n < _LEAST_VERTICES or like_a_tree or not graph.connected:
        return False
    return bool(root / 2 < instance.lengths.sum() / graph.n < 2 * root)


def routes_in_two_legs(
    graph: PlainGraph, goal: Ints, seed: int, stop: Callable[[], bool]
) -> Iterator[Ints]:
    """For a connected graph: one schedule for each of the two ways to turn it, until stopped."""
    total, (x, y) = completed_by_transport(graph, goal), _coordinates(graph)
    for across, down in ((x, y), (y, x)):
        column = _columns(graph, across, down)
        # Each token goes to its target's column, where the tokens keep their order from the top.
        halfway, onward = np.empty_like(total), np.empty_like(total)
        halfway[np.lexsort((down, column[total]))] = np.lexsort((down, column))
        onward[halfway] = total
        columns = PlainGraph(graph.n, graph.ends[np.equal(*column[graph.ends.T])])
        first = route_by_plan(graph, halfway, seed, True, stop, _EFFORT)
        second = None if first is None else route_by_plan(columns, onward, seed, True, stop)
        if first is None or second is None:
            return
        yield joined([first, second])


def _columns(graph: PlainGraph, across: Floats, down: Floats) -> Ints:
    """Each vertex's column: a path from top to bottom, with the vertices that are nearest to it."""
    column, heads = _disjoint_paths(graph, down), graph.adjacency[1]
    while len(arcs := np.flatnonzero((column[graph.tails] == FREE) & (column[heads] != FREE))):
        arcs = arcs[np.argsort(across[heads[arcs]], kind="stable")]
        joining, leftmost = np.unique(graph.tails[arcs], return_index=True)
        column[joining] = column[heads[arcs[leftmost]]]
    return column


def _disjoint_paths(graph: PlainGraph, down: Floats) -> Ints:
    """Numbers as many paths as a flow finds from the top to the bottom. The rest is FREE."""
    from scipy.sparse import csr_matrix
    from scipy.sparse.csgraph import maximum_flow

    n, rim = graph.n, math.ceil(_RIM * graph.n)
    order, source, sink = np.argsort(down, kind="stable"), 2 * n, 2 * n + 1
    # A path enters vertex v at v, and leaves it at n + v.
    tails = np.concatenate([np.arange(n), n + graph.tails, np.full(rim, source), n + order[-rim:]])
    heads = np.concatenate([n + np.arange(n), graph.adjacency[1], order[:rim], np.full(rim, sink)])
    ends = tails.astype(np.int32), heads.astype(np.int32)
    network = csr_matrix((np.ones(len(tails), np.int32), ends), (sink + 1, sink + 1))
    tails, heads = (maximum_flow(network, source, sink).flow > 0).nonzero()
    onward, path = dict(zip(tails.tolist(), heads.tolist(), strict=True)), np.full(n, FREE)
    for number, place in enumerate(heads[tails == source].tolist()):
        while place != sink:
            path[place % n], place = number, onward[place]
    return path


def _coordinates(graph: PlainGraph) -> Floats:
    """A flat picture that fits the distances from some landmarks, turned to the smallest box."""
    landmarks = [0]
    while len(landmarks) < _LANDMARKS:
        landmarks.append(int(graph.distances[landmarks].min(axis=0).argmax()))
    squares = graph.distances[landmarks].astype(np.float64) ** 2
    squares -= squares.mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    sizes, axes = np.linalg.svd(squares, full_matrices=False)[1:]
    points = np.sqrt(sizes[:2]) * [1, 1j] @ axes[:2]
    turned = np.exp(0.5j * np.pi * np.arange(_ANGLES) / _ANGLES)[:, None] * points
    best = turned[(np.ptp(turned.real, axis=1) * np.ptp(turned.imag, axis=1)).argmin()]
    return steady([best.real, best.imag])
