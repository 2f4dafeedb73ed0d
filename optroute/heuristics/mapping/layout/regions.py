"""Good regions, for a plan that may touch only so many vertices."""

import heapq
from collections import deque
from collections.abc import Iterable

import numpy as np

from optroute._arrays import Floats, Ints
from optroute.graphs.plain import PlainGraph
from optroute.heuristics.mapping.layout.placement import homes
from optroute.problems.mapping.regions import are_joined
from optroute.problems.mapping.skeleton import Plan, Skeleton

# The regions that are compared have so many vertices in all, but there are a few at least.
_VERTICES_COMPARED, _FEWEST_COMPARED = 1_000, 4


def compact_regions(skeleton: Skeleton) -> list[Ints]:
    """Regions with short ways and good parts, the most promising first.

    There is none if the layout is given, and no way is found to join its qubits within the cap.
    """
    graph = skeleton.graph
    if skeleton.layout is not None:
        away = graph.distances_from(skeleton.layout).mean(axis=0)
        return _round_the_layout(skeleton, away)
    count = max(_VERTICES_COMPARED // max(skeleton.most_touched, 1), _FEWEST_COMPARED)
    roots = np.unique(np.linspace(0, graph.n - 1, count).astype(np.int64))
    usual = _usual_cost(skeleton)
    found = {
        region.tobytes(): region
        for away in graph.distances_from(roots)
        for region in [_from_the_best(skeleton, usual * (1 + away))]
    }
    return sorted(found.values(), key=lambda region: _promise(skeleton, region, usual))


def regions_like(skeleton: Skeleton, plan: Plan) -> list[Ints]:
    """One region, if any is found, that has the vertices which this plan uses most."""
    if len(touched := plan.touched()) <= skeleton.most_touched:
        return [grown(skeleton, touched)]
    uses = np.bincount([*plan.layout, *plan.swaps.ravel()], minlength=skeleton.graph.n)
    if skeleton.layout is None:
        return [_from_the_best(skeleton, -uses.astype(np.float64))]
    return _round_the_layout(skeleton, -uses.astype(np.float64))


def grown(skeleton: Skeleton, vertices: Ints) -> Ints:
    """The region of these vertices and their best neighbours."""
    members = set(vertices.tolist())
    _grow(skeleton.graph, members, skeleton.most_touched, _usual_cost(skeleton))
    return np.array(sorted(members), dtype=np.int64)


def _usual_cost(skeleton: Skeleton) -> Floats:
    """For each vertex, about what a qubit's gates and readouts cost there. It is never 0."""
    graph, qubits = skeleton.graph, max(skeleton.qubits, 1)
    edges = np.bincount(graph.ends.ravel(), skeleton.edge_prices.repeat(2), graph.n)
    gates = skeleton.model.swap_cost * len(skeleton.gates) * edges / graph.degrees.clip(1)
    readouts = len(skeleton.measured) + sum(node.measures for node in skeleton.nodes)
    return np.asarray(1 + (gates + readouts * skeleton.readout_prices) / qubits)


def _promise(skeleton: Skeleton, region: Ints, usual: Floats) -> float:
    """The less, the better. The SWAPs grow with the distances, but more slowly."""
    distances = skeleton.graph.induced(region).distances.clip(max=len(region))
    return float(usual[region].sum() * np.sqrt(distances.mean()))


def _from_the_best(skeleton: Skeleton, rank: Floats) -> Ints:
    """In each component of the device that the circuit needs, it grows from the least `rank`."""
    graph, members = skeleton.graph, set[int]()
    for home, count in zip(*np.unique(homes(skeleton), return_counts=True), strict=True):
        inside = np.flatnonzero(graph.component == home)
        _grow(graph, piece := {int(inside[rank[inside].argmin()])}, count, rank)
        members |= piece
    _grow(graph, members, skeleton.most_touched, rank)
    return np.array(sorted(members), dtype=np.int64)


def _grow(graph: PlainGraph, members: set[int], size: int, rank: Floats) -> None:
    """Adds the neighbour of least `rank`, again and again, while there is one."""
    rim = sorted((rank[w], w) for v in members for w in graph.neighbours[v])
    while rim and len(members) < size:
        if (v := heapq.heappop(rim)[1]) not in members:
            members.add(v)
            for w in graph.neighbours[v]:
                heapq.heappush(rim, (rank[w], w))


def _round_the_layout(skeleton: Skeleton, rank: Floats) -> list[Ints]:
    """Each two qubits that are tied get a way with the fewest new vertices, near ones first."""
    assert skeleton.layout is not None
    graph, members = skeleton.graph, set(skeleton.layout.tolist())
    ties = np.unique(skeleton.layout[skeleton.ties], axis=0)
    ties = ties[np.argsort(graph.distances[ties[:, 0], ties[:, 1]], kind="stable")]
    while len(members) <= skeleton.most_touched:
        if not len(ties := ties[~are_joined(graph, members, ties)]):
            _grow(graph, members, skeleton.most_touched, rank)
            return [np.array(sorted(members), dtype=np.int64)]
        members.update(_way(graph, members, *ties[0].tolist()))
    return []


def _way(graph: PlainGraph, members: set[int], start: int, end: int) -> Iterable[int]:
    """A path with the fewest vertices that are not members."""
    came_from, queue = {start: start}, deque([start])
    while end not in came_from:
        for w in graph.neighbours[v := queue.popleft()]:
            if w not in came_from:
                came_from[w] = v
                (queue.appendleft if w in members else queue.append)(w)
    while end != start:
        yield (end := came_from[end])
