"""Counts the SWAPs that have to precede each node, from sets of gates that no one layout serves.

Say that a node has level k if k SWAPs must precede it. If just k did, it would run under one
layout with all its ancestors of level k. So if their pairs cannot all lie on edges, it has k + 1.
"""

from typing import NamedTuple

import numpy as np

from optroute._arrays import FREE, Ints
from optroute._kernels import inlined, lean_kernel
from optroute.graphs.plain import PlainGraph
from optroute.graphs.shapes import girth, two_colouring
from optroute.problems.mapping.skeleton import ALONE, Skeleton

_BITS = 62
_MOST_WORDS = 10_000_000


class _Device(NamedTuple):
    with_degree: Ints
    """For each degree up to one past the greatest, the vertices that have at least that."""
    beside: Ints
    """For each, the greatest degree next to such a vertex."""
    bipartite: bool
    girth: int


class _Nodes(NamedTuple):
    """Node i has the slots from first[i] to first[i + 1]."""

    first: Ints
    wire: Ints
    group: Ints
    pair: Ints
    """For a gate, its row of `ends`, and else FREE."""
    least: Ints
    ends: Ints
    rises: Ints
    """Filled in by the count: 1 for each node at which a level rises."""


class _Sets(NamedTuple):
    """Each row has a level, and as bits the pairs of some nodes of that level.

    Wire w has row 2w for all before its group and 2w + 1 for that and the group. The last is spare.
    """

    level: Ints
    bits: Ints
    label: Ints


class _Shape(NamedTuple):
    """Scratch for the graph of one set. All is zero between uses."""

    edges: Ints
    degree: Ints
    neighbours: Ints
    with_degree: Ints
    depth: Ints
    parent: Ints
    queue: Ints


def conflicts(skeleton: Skeleton) -> int:
    return counted_conflicts(skeleton)[0]


def counted_conflicts(skeleton: Skeleton) -> tuple[int, Ints]:
    """The bound, and the nodes at which a level rises."""
    graph, nodes, wanted = skeleton.graph, skeleton.nodes, skeleton.interactions
    rows, words = 2 * skeleton.wire_count + 1, len(wanted.ends) // _BITS + 1
    if not len(skeleton.gates) or not len(graph.ends) or rows * words > _MOST_WORDS:
        return 0, _zeros(0)
    pair, least = np.full(len(nodes), FREE), np.zeros(len(nodes), dtype=np.int64)
    pair[skeleton.gates] = wanted.edge_between(*skeleton.ends.T)
    if skeleton.layout is not None:
        least[skeleton.gates] = graph.distances[*skeleton.layout[skeleton.ends].T] - 1
    wire, group = np.array([slot for node in nodes for slot in node.on_wires()]).T.copy()
    first = np.cumsum([0, *(len(node.wires) for node in nodes)])
    device, qubits = _device(graph), skeleton.qubits
    degrees = len(device.with_degree)
    sizes: list[int | tuple[int, ...]]
    sizes = [len(wanted.ends) + 1, qubits, (qubits, degrees), degrees, qubits, qubits, qubits]
    rises = _zeros(len(nodes))
    bound = _count(
        device,
        _Nodes(first, wire, group, pair, least, wanted.ends.astype(np.int64), rises),
        _Sets(_zeros(rows), _zeros((rows, words)), _zeros(skeleton.wire_count)),
        _Shape(*map(_zeros, sizes)),
    )
    return bound, np.flatnonzero(rises)


def _zeros(shape: int | tuple[int, ...]) -> Ints:
    return np.zeros(shape, dtype=np.int64)


def _device(graph: PlainGraph) -> _Device:
    degrees, (_, heads) = graph.degrees, graph.adjacency
    beside = np.zeros(degrees.max() + 2, dtype=np.int64)
    np.maximum.at(beside, degrees[graph.tails], degrees[heads])
    return _Device(
        np.cumsum(np.bincount(degrees, minlength=len(beside))[::-1])[::-1].copy(),
        np.maximum.accumulate(beside[::-1])[::-1].copy(),
        two_colouring(graph) is not None,
        girth(graph),
    )


@inlined
def _join(sets: _Sets, row: int, other: int) -> None:
    """Only the higher of the two levels counts."""
    kept = -int(sets.level[row] >= sets.level[other])
    if sets.level[row] <= sets.level[other]:
        sets.level[row] = sets.level[other]
        for word in range(sets.bits.shape[1]):
            sets.bits[row, word] = sets.bits[row, word] & kept | sets.bits[other, word]


@inlined
def _restart(sets: _Sets, row: int, level: int) -> None:
    sets.level[row] = level
    for word in range(sets.bits.shape[1]):
        sets.bits[row, word] = 0


@inlined
def _list_edges(sets: _Sets, row: int, shape: _Shape) -> int:
    count = 0
    for word in range(sets.bits.shape[1]):
        bits, pair = sets.bits[row, word], word * _BITS
        while bits:
            shape.edges[count] = pair
            count, bits, pair = count + (bits & 1), bits >> 1, pair + 1
    return int(count)


@inlined
def _degrees_fit(device: _Device, nodes: _Nodes, shape: _Shape, count: int) -> bool:
    """Also fills in the neighbours, as far as they do."""
    for pair in shape.edges[:count]:
        for end in range(2):
            q = nodes.ends[pair, end]
            shape.neighbours[q, shape.degree[q]] = nodes.ends[pair, 1 - end]
            shape.degree[q] += 1
            shape.with_degree[shape.degree[q]] += 1
            if shape.with_degree[shape.degree[q]] > device.with_degree[shape.degree[q]]:
                return False
    for pair in shape.edges[:count]:
        if device.beside[shape.degree[nodes.ends[pair, 0]]] < shape.degree[nodes.ends[pair, 1]]:
            return False
    return True


@inlined
def _cycles_fit(device: _Device, shape: _Shape, root: int, reach: int) -> bool:
    """A search from the root, so far out, finds no cycle that is too short or wrongly odd."""
    shape.queue[0], shape.depth[root], shape.parent[root] = root, 1, FREE
    done, found, fits = 0, 1, True
    while done < found and shape.depth[shape.queue[done]] <= reach:
        q, done = shape.queue[done], done + 1
        for p in shape.neighbours[q, : shape.degree[q]]:
            if not shape.depth[p]:
                shape.depth[p], shape.parent[p], shape.queue[found] = shape.depth[q] + 1, q, p
                found += 1
            elif p != shape.parent[q]:
                length = shape.depth[p] + shape.depth[q] - 1
                fits &= length >= device.girth and not (device.bipartite and length % 2)
    for q in shape.queue[:found]:
        shape.depth[q] = 0
    return fits


@inlined
def _fits(device: _Device, nodes: _Nodes, sets: _Sets, shape: _Shape, root: int) -> bool:
    """For the spare row. It looks for odd cycles in the root's part, and short ones everywhere."""
    count = _list_edges(sets, len(sets.level) - 1, shape)
    fits = _degrees_fit(device, nodes, shape, count)
    fits = fits and _cycles_fit(device, shape, root, len(shape.depth))
    for pair in shape.edges[: count * fits]:
        q = nodes.ends[pair, 0]
        fits = fits and (shape.degree[q] < 2 or _cycles_fit(device, shape, q, device.girth // 2))
    for pair in shape.edges[:count]:
        shape.degree[nodes.ends[pair, 0]] = shape.degree[nodes.ends[pair, 1]] = 0
    for degree in range(len(shape.with_degree)):
        shape.with_degree[degree] = 0
    return fits


@inlined
def _gather(nodes: _Nodes, sets: _Sets, node: int) -> None:
    """The spare row gets the node's ancestors."""
    spare = len(sets.level) - 1
    _restart(sets, spare, nodes.least[node])
    for slot in range(nodes.first[node], nodes.first[node + 1]):
        wire, group = nodes.wire[slot], nodes.group[slot]
        if group == ALONE or group != sets.label[wire]:
            sets.label[wire] = group
            _join(sets, 2 * wire, 2 * wire + 1)
        _join(sets, spare, 2 * wire)


@lean_kernel
def _count(device: _Device, nodes: _Nodes, sets: _Sets, shape: _Shape) -> int:
    spare = len(sets.level) - 1
    for node in range(len(nodes.pair)):
        _gather(nodes, sets, node)
        word, bit = divmod(max(nodes.pair[node], 0), _BITS)
        own = (nodes.pair[node] != FREE) << bit
        sets.bits[spare, word] |= own
        root = min(nodes.wire[nodes.first[node]], len(shape.depth) - 1)
        if not _fits(device, nodes, sets, shape, root):
            _restart(sets, spare, sets.level[spare] + 1)
            sets.bits[spare, word], nodes.rises[node] = own, 1
        for slot in range(nodes.first[node], nodes.first[node + 1]):
            _join(sets, 2 * nodes.wire[slot] + 1, spare)
    # With no more SWAPs than the highest level, all its nodes would run under the last layout.
    for row in range(spare):
        _join(sets, spare, row)
    for q in range(len(shape.depth)):
        if not _fits(device, nodes, sets, shape, q):
            return int(sets.level[spare] + 1)
    return int(sets.level[spare])
