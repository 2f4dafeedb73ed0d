"""The least that a mapping has cost by the time that it reaches a state in a zone.

Each CNOT costs the zone's base price and its edge's surplus. The contact tables bound how many
CNOTs there were, and the loads how many of them were on each edge.
"""

from typing import NamedTuple

import numpy as np

from optroute._arrays import FREE, Bools, Ints
from optroute._kernels import inlined, wide
from optroute.problems.mapping.unitaries import SWAP_CNOTS
from optroute.search.mapping.contacts.tables import ContactTables, fewest_so_far
from optroute.search.mapping.footprints.zones import Zone


class Past(NamedTuple):
    """The lower bounds on what has led to each downset."""

    gates: Ints
    """The CNOTs, without those of lone SWAPs."""
    contacts: ContactTables
    loads: Ints
    lightest: int
    """The least load of an edge that is used at all."""
    hops: Ints


class Marks(NamedTuple):
    """Between two estimates, `beyond` and `counted` are all zero."""

    beyond: Ints
    """For each node, the qubits in its tree as bits."""
    counted: Bools
    visited: Ints
    """The nodes outside the core that have a qubit in their tree."""
    vertices: Ints
    """For each qubit."""


def new_marks(zone: Zone, qubits: int) -> Marks:
    beyond, visited = np.zeros((2, len(zone.vertex) + 1), dtype=np.int64)
    return Marks(beyond, np.zeros(len(zone.vertex), bool), visited, np.zeros(qubits, np.int64))


@inlined
def _mark(zone: Zone, marks: Marks, row: Ints) -> tuple[int, int]:
    """Returns how many nodes it has visited, and all qubits that have a place."""
    visited = placed = 0
    for q in range(len(row)):
        node = wide(row[q])
        marks.vertices[q] = FREE if node == FREE else zone.vertex[node]
        if node == FREE:
            continue
        marks.counted[node], placed = True, placed | 1 << q
        while node >= zone.core:
            marks.visited[visited] = node
            visited += marks.beyond[node] == 0
            marks.beyond[node] |= 1 << q
            node = zone.parent[node]
        marks.beyond[node] |= 1 << q
    return visited, placed


@inlined
def _vacated(zone: Zone, marks: Marks, node: int) -> int:
    """The edge above the node has been used. Returns how many more vertices were left empty."""
    parent = zone.parent[node]
    more = 2 - int(marks.counted[node]) - int(marks.counted[parent])
    marks.counted[node] = marks.counted[parent] = True
    return more


@inlined
def _across_the_core(zone: Zone, marks: Marks, loads: Ints) -> int:
    """Two opposite edges of a cycle are together like one bridge."""
    half, side, total = zone.core // 2, 0, 0
    for node in range(half):
        side |= marks.beyond[node]
    for node in range(half):
        side ^= marks.beyond[node] | marks.beyond[node + half]
        total += min(zone.surplus[node], zone.surplus[node + half]) * loads[side]
    return total


@inlined
def estimate(zone: Zone, past: Past, marks: Marks, downset: int, row: Ints, unused: int) -> int:
    """`row` has each qubit's node. `unused` has a bit for each core edge that the past must use."""
    visited, placed = _mark(zone, marks, row)
    loads, surplus, on_the_core, vacated = past.loads[downset], 0, 0, 0
    for k in range(visited):
        node = marks.visited[k]
        came_across = unused != 0 and marks.beyond[node] == placed
        load = SWAP_CNOTS if came_across else wide(loads[marks.beyond[node]])
        if load:
            surplus += load * zone.surplus[node]
            vacated += _vacated(zone, marks, node)
    for node in range(zone.core):
        if unused >> node & 1:
            on_the_core += past.lightest * zone.surplus[node]
            vacated += _vacated(zone, marks, node)
    surplus += max(on_the_core, _across_the_core(zone, marks, loads))
    for k in range(-zone.core, visited):
        node = marks.visited[k] if k >= 0 else -1 - k
        marks.beyond[node], marks.counted[node] = 0, False
    cnots = fewest_so_far(past.contacts, past.hops, downset, marks.vertices)
    return int(surplus + zone.base * max(cnots, past.gates[downset] + SWAP_CNOTS * vacated))
