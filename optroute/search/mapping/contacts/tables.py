"""The fewest CNOTs that can have led to each downset and each contact graph of its qubits.

A qubit that is not *tracked* may be wherever it suits, and finished qubits are not told apart, so
no entry is too high.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from optroute._arrays import FREE, Bools, Ints
from optroute._kernels import inlined, lean_kernel, wide
from optroute.graphs.plain import PlainGraph
from optroute.problems.mapping.unitaries import SWAP_CNOTS
from optroute.search.mapping.contacts.graphs import (
    MOST_QUBITS,
    ContactGraphs,
    contact_graphs,
    contact_list,
    counts_of,
)
from optroute.search.mapping.downsets import NO_MERGE, Lattice, Runs

_NEVER, _MOST_ABOVE = 1 << 14, 255
_SLICE = 300_000
"""The entries between two looks at the clock."""


class ContactTables(NamedTuple):
    graphs: ContactGraphs
    tracked: Bools
    start: Ints
    """Where each downset's table begins in `above`. It has an entry for each graph, by rank."""
    least: Ints
    above: Ints
    """By how much each entry exceeds the `least` of its downset."""


def size_of_tables(device: PlainGraph, tracked: Bools) -> tuple[float, int]:
    """Their entries, which are endless if the graphs are too many, and the most in one table."""
    sizes = tracked.sum(axis=1)
    if sizes.max() > MOST_QUBITS or sizes.max() >= len(counts := counts_of(device, sizes.max())):
        return math.inf, 0
    return int(np.array(counts)[sizes].sum()), counts[-1]


def contact_tables(
    device: PlainGraph, lattice: Lattice, tracked: Bools, stop: Callable[[], bool]
) -> ContactTables | None:
    """None if it is stopped. `tracked` has the qubits that have begun, or none at all."""
    if (graphs := contact_graphs(device, max(int(tracked.sum(axis=1).max()), 2), stop)) is None:
        return None
    start = np.cumsum([0, *np.diff(graphs.first)[tracked.sum(axis=1)]])
    least, above = np.zeros(lattice.downsets, np.int64), np.zeros(start[-1], np.uint8)
    tables, downset = ContactTables(graphs, tracked, start, least, above), 1
    costs = np.empty(graphs.first[-1], dtype=np.int16)
    while downset < lattice.downsets:
        if stop():
            return None
        downset = _fill(tables, lattice, costs, downset)
    return tables


@inlined
def fewest_so_far(tables: ContactTables, hops: Ints, downset: int, vertices: Ints) -> int:
    """`vertices` has one for each tracked qubit."""
    tracked, graphs, rank, size = tables.tracked[downset], tables.graphs, 0, 0
    for q in range(len(tracked)):
        if tracked[q]:
            neighbours = 0
            for p in range(q - 1, -1, -1):
                if tracked[p]:
                    neighbours = 2 * neighbours + (hops[vertices[q], vertices[p]] == 1)
            rank, size = wide(graphs.grown[graphs.first[size] + rank, neighbours]), size + 1
    return int(tables.least[downset] + tables.above[tables.start[downset] + rank])


@inlined
def _positions(tracked: Bools, a: int, b: int) -> tuple[int, int, int]:
    """Of a < b among themselves and the tracked qubits, and how many those are in all."""
    i = j = size = 0
    for q in range(len(tracked)):
        present = tracked[q] or q in (a, b)
        i, j, size = i + (present and q < a), j + (present and q < b), size + present
    return i, j, size


@inlined
def _without(graphs: ContactGraphs, size: int, rank: int, i: int, j: int) -> int:
    """The rank of a graph without the qubits at the positions i < j, each of which may be FREE."""
    if j != FREE:
        rank, size = wide(graphs.without[j, graphs.first[size] + rank]), size - 1
    return rank if i == FREE else wide(graphs.without[i, graphs.first[size] + rank])


@inlined
def _take_gate(
    tables: ContactTables, runs: Runs, costs: Ints, source: int, run: int, downset: int
) -> None:
    graphs, then, now = tables.graphs, tables.tracked[source], tables.tracked[downset]
    a, b = min(runs.one[run], runs.other[run]), max(runs.one[run], runs.other[run])
    i, j, size = _positions(now, a, b)
    new_a, new_b = FREE if then[a] else i, FREE if then[b] else j
    gone_a, gone_b = FREE if now[a] else i, FREE if now[b] else j
    before, own = tables.above[tables.start[source] :], contact_list(size, i, j)
    alone = tables.least[source] + runs.cnots[run]
    merged = (
        _NEVER if runs.with_swap[run] == NO_MERGE else tables.least[source] + runs.with_swap[run]
    )
    for k in range(graphs.first_contact[own], graphs.first_contact[own + 1]):
        rank, swapped = wide(graphs.contacts[k, 0]), wide(graphs.contacts[k, 1])
        cost = min(
            alone + before[_without(graphs, size, rank, new_a, new_b)],
            merged + before[_without(graphs, size, swapped, new_a, new_b)],
        )
        rank = _without(graphs, size, rank, gone_a, gone_b)
        costs[rank] = min(costs[rank], cost)


@inlined
def _exchange_finished(graphs: ContactGraphs, costs: Ints, tracked: Bools, waiting: Bools) -> None:
    for b in range(len(tracked)):
        for a in range(b if tracked[b] and not waiting[b] else 0):
            i, j, size = _positions(tracked, a, b)
            for own in (contact_list(size, i, j), contact_list(size, j, i)):
                end = graphs.first_contact[own + (tracked[a] and not waiting[a])]
                for k in range(graphs.first_contact[own], end):
                    x, y = graphs.contacts[k, 0], graphs.contacts[k, 1]
                    costs[x] = costs[y] = min(costs[x], costs[y])


@inlined
def _take_swaps(graphs: ContactGraphs, costs: Ints, first: int) -> int:
    """Dijkstra's algorithm, one cost at a time. Returns the least."""
    first_move, least = graphs.first_move[first:], _NEVER
    for rank in range(len(costs)):
        least = min(least, wide(costs[rank]))
    for level in range(least, least + _MOST_ABOVE):
        dearer = 0
        for rank in range(len(costs)):
            dearer += costs[rank] > level + SWAP_CNOTS
        if not dearer:
            break
        for rank in range(len(costs)):
            if costs[rank] == level:
                for moved in graphs.moves[first_move[rank] : first_move[rank + 1]]:
                    costs[moved] = min(costs[moved], level + SWAP_CNOTS)
    return least


@inlined
def _fill_one(tables: ContactTables, lattice: Lattice, costs: Ints, downset: int) -> None:
    into, tracked = lattice.forward, tables.tracked[downset]
    costs[:] = _NEVER
    for k in range(into.first[downset], into.first[downset + 1]):
        source = into.source[k]
        if lattice.runs.other[into.run[k]] != FREE:
            _take_gate(tables, lattice.runs, costs, source, into.run[k], downset)
            continue
        for rank in range(len(costs)):
            cost = tables.least[source] + tables.above[tables.start[source] + rank]
            costs[rank] = min(costs[rank], cost)
    _exchange_finished(tables.graphs, costs, tracked, lattice.waiting[downset])
    size = _positions(tracked, wide(FREE), wide(FREE))[2]
    tables.least[downset] = least = _take_swaps(tables.graphs, costs, tables.graphs.first[size])
    above = tables.above[tables.start[downset] :]
    for rank in range(len(costs)):
        above[rank] = min(costs[rank] - least, _MOST_ABOVE)


@lean_kernel
def _fill(tables: ContactTables, lattice: Lattice, costs: Ints, downset: int) -> int:
    """Goes on for a few milliseconds from this downset, and returns the next."""
    filled = 0
    while downset < len(tables.least) and filled < _SLICE:
        size = tables.start[downset + 1] - tables.start[downset]
        _fill_one(tables, lattice, costs[:size], downset)
        filled, downset = filled + size + 20, downset + 1
    return downset
