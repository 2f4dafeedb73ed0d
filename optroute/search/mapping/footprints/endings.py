"""The cheapest places in a zone for the qubits to end on, by dynamic programming over its trees.

An *ending* is a set of such nodes. It costs their readouts, and on each edge between them and the
core, the surplus times the least load of a bridge that has so many of the qubits end beyond it.
"""

from typing import NamedTuple

import numpy as np

from optroute._arrays import FREE, Ints
from optroute._kernels import inlined, lean_kernel
from optroute.search.mapping.footprints.zones import Zone

NEVER = 2**48


class Endings(NamedTuple):
    zone: Zone
    own: Ints
    """For each node, what it costs if it is vacant at the end, and if a qubit ends on it."""
    loads: Ints
    """By the number of qubits that end beyond the bridge. Negative if that is ruled out."""
    least: Ints
    """By node, size and number of qubits: the least cost within the trees of that node and its
    later siblings. The last row, which is row FREE, is for no node."""


class _Partial(NamedTuple):
    """A stack of endings that are partly chosen."""

    cost: Ints
    """The least that it can come to."""
    chosen: Ints
    nodes: Ints
    """The first `chosen` of a row hold a qubit."""
    waiting: Ints
    agenda: Ints
    """The first `waiting` of a row are the entries of `least` that remain to be taken apart."""


def endings_of(zone: Zone, own: Ints, loads: Ints, size: int) -> Endings:
    """`own` is by vertex. The trees with the core have up to `size` nodes."""
    least = np.full((len(zone.vertex) + 1, size + 1, len(loads)), NEVER)
    least[FREE, 0, 0] = 0
    endings = Endings(zone, own[zone.vertex].astype(np.int64), loads.astype(np.int64), least)
    _fill(endings)
    return endings


def cheaper_than(endings: Endings, by_size: Ints, cutoff: int, most: int) -> Ints | None:
    """A row for each ending that stays under `cutoff` with what `by_size` adds for its trees.

    None if there are more than `most`.
    """
    sizes, qubits = len(by_size), len(endings.loads) - 1
    room = 2 * sizes * sizes * (qubits + 1)
    cost, chosen, waiting = np.zeros((3, room), dtype=np.int64)
    nodes, agenda = np.zeros((room, qubits), np.int16), np.zeros((room, sizes + 1, 3), np.int16)
    cost[:sizes], waiting[:sizes] = endings.least[0, :sizes, qubits] + by_size, 1
    agenda[:sizes, 0, 1], agenda[:sizes, 0, 2] = np.arange(sizes), qubits
    found = np.empty((most + 1, qubits), dtype=np.int16)
    count = _list(endings, _Partial(cost, chosen, nodes, waiting, agenda), sizes, cutoff, found)
    return found[:count] if count <= most else None


@inlined
def _child_and_sibling(zone: Zone, node: int) -> tuple[int, int]:
    child = zone.first_child[node] if zone.first_child[node] < zone.first_child[node + 1] else FREE
    end = zone.core if node < zone.core else zone.first_child[zone.parent[node] + 1]
    return child, node + 1 if node + 1 < end else FREE


@inlined
def _tree_cost(endings: Endings, node: int, size: int, qubits: int, holds: int) -> int:
    """Of the node's own tree with the edge above it. `holds` is 1 if a qubit ends on the node."""
    zone = endings.zone
    if size == 0:
        return NEVER if node < zone.core or qubits or holds else 0
    load = 0 if node < zone.core else endings.loads[qubits]
    if holds > qubits or load < 0:
        return NEVER
    below = endings.least[_child_and_sibling(zone, node)[0], size - 1, qubits - holds]
    return int(below + endings.own[node, holds] + load * zone.surplus[node])


@lean_kernel
def _fill(endings: Endings) -> None:
    zone, least, most = endings.zone, endings.least, len(endings.loads) - 1
    for node in range(len(zone.vertex) - 1, -1, -1):
        own, others = least[node], least[_child_and_sibling(zone, node)[1]]
        room = len(own) - (0 if node < zone.core else zone.core + zone.depth[node] - 1)
        for size in range(room):
            for qubits in range(min(size, most) + 1):
                cost = _tree_cost(endings, node, size, qubits, 0)
                cost = min(cost, _tree_cost(endings, node, size, qubits, 1))
                for s in range(room - size if cost < NEVER else 0):
                    for q in range(min(s, most - qubits) + 1):
                        own[size + s, qubits + q] = min(
                            own[size + s, qubits + q], cost + others[s, q]
                        )


@inlined
def _copy(stack: _Partial, source: int, copy: int) -> None:
    stack.chosen[copy], stack.waiting[copy] = stack.chosen[source], stack.waiting[source]
    for k in range(stack.chosen[source]):
        stack.nodes[copy, k] = stack.nodes[source, k]
    for k in range(stack.waiting[source]):
        for column in range(3):
            stack.agenda[copy, k, column] = stack.agenda[source, k, column]


@inlined
def _postpone(stack: _Partial, row: int, node: int, size: int, qubits: int) -> None:
    if size > 0:
        entry = stack.agenda[row, stack.waiting[row]]
        entry[0], entry[1], entry[2] = node, size, qubits
        stack.waiting[row] += 1


@inlined
def _take_apart(endings: Endings, stack: _Partial, top: int, cutoff: int) -> int:
    """Replaces the top row by one for each way to share out its last entry. Returns the height."""
    spare = len(stack.cost) - 1
    stack.waiting[top] -= 1
    _copy(stack, top, spare)
    entry = stack.agenda[top, stack.waiting[top]]
    node, size, qubits = int(entry[0]) + 0, int(entry[1]) + 0, int(entry[2]) + 0
    child, sibling = _child_and_sibling(endings.zone, node)
    rest = stack.cost[top] - endings.least[node, size, qubits]
    for s in range(size + 1):
        for q in range(min(s, qubits) + 1):
            for holds in range(2):
                cost = rest + _tree_cost(endings, node, s, q, holds)
                cost += endings.least[sibling, size - s, qubits - q]
                if cost < cutoff:
                    _copy(stack, spare, top)
                    if holds:
                        stack.nodes[top, stack.chosen[top]] = node
                    stack.cost[top], stack.chosen[top] = cost, stack.chosen[top] + holds
                    _postpone(stack, top, sibling, size - s, qubits - q)
                    _postpone(stack, top, child, s - 1, q - holds)
                    top += 1
    return top


@lean_kernel
def _list(endings: Endings, stack: _Partial, height: int, cutoff: int, found: Ints) -> int:
    count = 0
    while height > 0 and count < len(found):
        height -= 1
        if stack.cost[height] >= cutoff:
            continue
        if stack.waiting[height]:
            height = _take_apart(endings, stack, height, cutoff)
        else:
            for k in range(found.shape[1]):
                found[count, k] = stack.nodes[height, k]
            count += 1
    return count
