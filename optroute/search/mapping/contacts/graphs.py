"""The contact graphs that a few qubits can form on a device, and how SWAPs change them.

In a contact graph two qubits are joined if they are neighbours. It is kept as one number, whose
i-th byte has the neighbours of qubit i as bits.
"""

from collections.abc import Callable
from functools import lru_cache
from itertools import combinations, permutations
from typing import NamedTuple

import numpy as np

from optroute._arrays import FREE, Ints
from optroute._kernels import inlined, lean_kernel
from optroute.graphs.plain import PlainGraph
from optroute.graphs.shapes import girth

MOST_QUBITS = 8
_SET_SIZES = np.array([qubits.bit_count() for qubits in range(1 << MOST_QUBITS)])
_MOST_GRAPHS, _MOST_SETS = 500_000, 30_000


class ContactGraphs(NamedTuple):
    """Those on j qubits are the rows from first[j] on. A graph's *rank* counts from there."""

    first: Ints
    grown: Ints
    """By row and set of qubits: the rank of the graph with one more qubit, joined to those."""
    without: Ints
    """By qubit and row: the rank of the graph without that qubit."""
    first_contact: Ints
    contacts: Ints
    """For each size and qubits a < b: the ranks of the graphs that join the two, each with the rank
    once they have changed places. The list for b and a has the same for the other graphs."""
    first_move: Ints
    moves: Ints
    """For each row: the ranks of the graphs that one SWAP can lead to."""


@inlined
def contact_list(size: int, a: int, b: int) -> int:
    """The number of a pair's list in `contacts`."""
    return (size * MOST_QUBITS + a) * MOST_QUBITS + b


def counts_of(device: PlainGraph, most: int) -> list[int]:
    """How many graphs there are on 0, 1, ... qubits: up to `most`, or as far as they are few."""
    sizes = (_labelled(device, size) for size in range(min(most, MOST_QUBITS) + 1))
    return [len(graphs) for graphs in sizes if graphs is not None]


def contact_graphs(device: PlainGraph, most: int, stop: Callable[[], bool]) -> ContactGraphs | None:
    """None if it is stopped. `counts_of` must reach `most` qubits."""
    by_size = [np.asarray(_labelled(device, size)) for size in range(most + 1)]
    first = np.cumsum([0, *map(len, by_size)])
    grown = np.full((first[-2], 1 << most - 1), FREE, dtype=np.int32)
    without = np.zeros((most, first[-1]), dtype=np.int32)
    lists, moves = [np.zeros((0, 2), dtype=np.int32)] * contact_list(most + 1, 0, 0), []
    for size, b in ((j, q) for j in range(1, most + 1) for q in range(j)):
        if stop():
            return None
        graphs, at_row = by_size[size], np.array([first[size], 0], dtype=np.int32)
        rest = np.searchsorted(by_size[size - 1], _without(graphs, b))
        without[b, first[size] : first[size + 1]] = rest
        moves.append(_steps(device, graphs, b, rest) + at_row)
        for a in range(b):
            joined, exchanges = graphs >> 8 * a + b & 1 == 1, _exchanges(graphs, a, b)
            lists[contact_list(size, a, b)] = exchanges[joined]
            lists[contact_list(size, b, a)] = exchanges[~joined & np.less(*exchanges.T)]
            moves.append(exchanges[joined] + at_row)
        if b == size - 1:
            grown[first[b] + rest, graphs >> 8 * b] = np.arange(len(graphs))
    first_contact = np.cumsum([0, *map(len, lists)])
    return ContactGraphs(
        first, grown, without, first_contact, np.concatenate(lists), *_by_row(moves, first[-1])
    )


def _by_row(moves: list[Ints], rows: int) -> tuple[Ints, Ints]:
    """Each of `moves` has pairs of a row and a rank."""
    counts = np.zeros(rows, dtype=np.int64)
    for own in moves:
        counts += np.bincount(own[:, 0], minlength=rows)
    first = np.append(0, np.cumsum(counts))
    ranks, filled = np.empty(first[-1], dtype=np.uint32), first.copy()
    for own in moves:
        _sort_in(own, filled, ranks)
    return first.astype(np.uint32), ranks


@lean_kernel
def _sort_in(moves: Ints, filled: Ints, ranks: Ints) -> None:
    for k in range(len(moves)):
        ranks[filled[moves[k, 0]]] = moves[k, 1]
        filled[moves[k, 0]] += 1


@lru_cache(maxsize=2 * MOST_QUBITS + 2)
def _labelled(device: PlainGraph, size: int) -> Ints | None:
    """All graphs whose components are induced subgraphs of the device, in order."""
    if size == 0:
        return np.zeros(1, dtype=np.int64)
    if _labelled(device, size - 1) is None or len(_connected_sets(device, size)) > _MOST_SETS:
        return None
    orders, found = np.array(list(permutations(range(size)))), set[int]()
    for edges in _shapes(device, size):
        if sum(1 << 8 * a + b | 1 << 8 * b + a for a, b in edges) not in found:
            a, b = np.moveaxis(orders[:, np.array(edges, dtype=np.int64).reshape(-1, 2)], 2, 0)
            found.update((1 << 8 * a + b | 1 << 8 * b + a).sum(axis=1).tolist())
        if len(found) > _MOST_GRAPHS:
            return None
    return np.sort(np.fromiter(found, dtype=np.int64))


_Edges = tuple[tuple[int, int], ...]


@lru_cache(maxsize=2 * MOST_QUBITS + 2)
def _shapes(device: PlainGraph, size: int) -> list[_Edges]:
    """Each of those graphs under one numbering at least."""
    if size == 0:
        return [()]
    return [
        (*rest, *((a + size - own, b + size - own) for a, b in component))
        for own in range(1, size + 1)
        for component in _components(device, own)
        for rest in _shapes(device, size - own)
    ]


@lru_cache(maxsize=2 * MOST_QUBITS + 2)
def _components(device: PlainGraph, size: int) -> list[_Edges]:
    pairs, around = list(combinations(range(size), 2)), device.neighbours
    induced = {
        tuple((a, b) for a, b in pairs if vertices[b] in around[vertices[a]])
        for vertices in _connected_sets(device, size)
    }
    return sorted(induced)


@lru_cache(maxsize=2 * MOST_QUBITS + 2)
def _connected_sets(device: PlainGraph, size: int) -> list[tuple[int, ...]]:
    if size == 1:
        return [(v,) for v in range(device.n)]
    around = device.neighbours
    larger = (
        (*own, w)
        for own in _connected_sets(device, size - 1)
        for v in own
        for w in around[v]
        if w not in own
    )
    return list({frozenset(own): own for own in larger}.values())


_COLUMN = 0x0101010101010101


def _without(graphs: Ints, q: int) -> Ints:
    low = (1 << 8 * q) - 1
    rows = graphs & low | graphs >> 8 & ~low
    before, after = _COLUMN * ((1 << q) - 1), _COLUMN * (0x7F >> q << q)
    return rows & before | rows >> 1 & after


def _exchanges(graphs: Ints, a: int, b: int) -> Ints:
    rows = (graphs >> 8 * a ^ graphs >> 8 * b) & 0xFF
    own = graphs ^ rows << 8 * a ^ rows << 8 * b
    columns = (own >> a ^ own >> b) & _COLUMN
    swapped = np.searchsorted(graphs, own ^ columns << a ^ columns << b)
    return np.stack([np.arange(len(graphs)), swapped], axis=1).astype(np.int32)


def _steps(device: PlainGraph, graphs: Ints, q: int, rest: Ints) -> Ints:
    """The pairs of graphs between which q can step to a vertex that holds none of the qubits."""
    degrees, own = device.degrees, _SET_SIZES[graphs >> 8 * q & 0xFF]
    mobile = np.flatnonzero(own < degrees.max(initial=0))
    mobile = mobile[np.argsort(rest[mobile], kind="stable")]
    sizes, most = np.bincount(rest[mobile]), degrees[device.ends].sum(axis=1).max(initial=0) - 2
    found, groups = np.empty((int(sizes @ sizes), 2), dtype=np.int32), np.cumsum([0, *sizes])
    return found[: _pair_up(graphs, own, q, groups, mobile, girth(device), int(most), found)]


@inlined
def _too_near(graph: int, q: int, shortest_cycle: int) -> int:
    """The qubits that q cannot step next to, since that would close too short a cycle."""
    reached = graph >> 8 * q & 0xFF if shortest_cycle > 3 else 0
    for _ in range(min(shortest_cycle - 4, MOST_QUBITS)):
        further = reached
        for p in range(MOST_QUBITS):
            further |= (reached >> p & 1) * (graph >> 8 * p & 0xFF)
        reached = further & ~(1 << q)
    return reached


@lean_kernel
def _pair_up(
    graphs: Ints, degree: Ints, q: int, groups: Ints, ranks: Ints, shortest_cycle: int, most: int,
    found: Ints,
) -> int:  # fmt: skip
    """The graphs of a group differ only at q, whose old and new degree total `most` at most."""
    count = 0
    for group in range(len(groups) - 1):
        own = ranks[groups[group] : groups[group + 1]]
        for x in own:
            near = _too_near(graphs[x], q, shortest_cycle)
            for y in own:
                if x != y and not near & graphs[y] >> 8 * q and degree[x] + degree[y] <= most:
                    found[count, 0], found[count, 1] = x, y
                    count += 1
    return count
