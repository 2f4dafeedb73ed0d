"""The states of the search in a zone, and the moves that can have led to one.

A state's *key* has a node for each qubit that has begun, then its downset, and then a bit for each
core edge that the past must use. Finished qubits differ only in whether they are measured, so their
nodes are kept sorted. One of those nodes becomes a qubit's own when its last gate is undone.
"""

from typing import NamedTuple

import numpy as np

from optroute._arrays import FREE, Bools, Ints
from optroute._kernels import inlined, wide
from optroute.problems.mapping.unitaries import SWAP_CNOTS
from optroute.search.mapping.diagram.moves import LONE_SWAP, coded
from optroute.search.mapping.downsets import NO_MERGE, Lattice, Runs, Transitions
from optroute.search.mapping.footprints.zones import Zone

DOWNSET, UNUSED = -2, -1
"""Their places in a key."""


class Rules(NamedTuple):
    runs: Runs
    into: Transitions
    begun: Bools
    kind: Ints
    """By downset and qubit: its own number, or if it is finished, -2 if measured and else -1."""


class Drafts(NamedTuple):
    """States that are about to be offered. The first `height[0]` rows hold one."""

    keys: Ints
    cost: Ints
    move: Ints
    height: Ints
    occupant: Ints
    """For each vertex, while the moves of a state are listed."""


def rules_of(lattice: Lattice, measured: Bools) -> Rules:
    kind = np.where(lattice.waiting, np.arange(len(measured)), -1 - measured)
    return Rules(lattice.runs, lattice.forward, lattice.begun, kind)


def last_states(zone: Zone, rules: Rules, nodes: Ints, costs: Ints, vertices: int) -> Drafts:
    """The drafts for these rows of final nodes, with room for the moves of any state."""
    count, qubits = nodes.shape
    swaps, runs = np.diff(zone.first_child).max() + 2, np.diff(rules.into.first).max()
    room = max(count, qubits * swaps + 2 * runs * qubits**2)
    keys, (cost, move) = np.empty((room, qubits + 2), np.int32), np.zeros((2, room), np.int64)
    keys[:count, :DOWNSET], keys[:count, DOWNSET], cost[:count] = nodes, len(rules.kind) - 1, costs
    keys[:count, UNUSED] = (1 << zone.core) - 1 if zone.core > 2 else 1
    return Drafts(keys, cost, move, np.array([count]), np.full(vertices, FREE))


@inlined
def normalize(rules: Rules, key: Ints) -> None:
    begun, kind = rules.begun[key[DOWNSET]], rules.kind[key[DOWNSET]]
    for q in range(len(kind)):
        key[q] = key[q] if begun[q] else FREE
        for p in range(q if kind[q] < 0 else 0):
            if kind[p] == kind[q] and key[p] > key[q]:
                key[p], key[q] = key[q], key[p]


@inlined
def _draft(zone: Zone, drafts: Drafts, key: Ints, edge: int, cnots: int) -> int:
    """Adds a copy of the state that has paid for CNOTs on the edge, and returns its row."""
    row = wide(drafts.height[0])
    for k in range(len(key)):
        drafts.keys[row, k] = key[k]
    if FREE < edge < zone.core:
        drafts.keys[row, UNUSED] &= ~(1 << edge)
    drafts.cost[row], drafts.height[0] = cnots * (zone.base + zone.surplus[edge]), row + 1
    return row


@inlined
def _degree(zone: Zone, node: int) -> int:
    on_a_cycle = node < zone.core and zone.core > 2
    return int(zone.first_child[node + 1] - zone.first_child[node] + 1 + on_a_cycle)


@inlined
def _neighbour(zone: Zone, node: int, k: int) -> tuple[int, int]:
    """The k-th, and the edge to it. An edge has the number of the node whose parent is its end."""
    child = zone.first_child[node] + k - 1
    if k == 0:
        return int(zone.parent[node]), node if zone.core > 2 or node > 1 else 0
    if child == zone.first_child[node + 1]:
        child = (node + zone.core - 1) % zone.core
    return int(child), int(child)


@inlined
def _undo_runs(
    zone: Zone, rules: Rules, drafts: Drafts, key: Ints, p: int, q: int, edge: int
) -> None:
    """Those whose first qubit can be where the state has p, and whose second where it has q."""
    runs, into, kind = rules.runs, rules.into, rules.kind[key[DOWNSET]]
    for k in range(into.first[key[DOWNSET]], into.first[key[DOWNSET] + 1]):
        run = into.run[k]
        a, b = runs.one[run], runs.other[run]
        if b == FREE or kind[a] != kind[p] or kind[b] != kind[q]:
            continue
        for merged in range(1 + (runs.with_swap[run] != NO_MERGE)):
            row = _draft(
                zone, drafts, key, edge, runs.with_swap[run] if merged else runs.cnots[run]
            )
            own, other = drafts.keys[row], p if q == a else q
            own[a], own[p], own[DOWNSET] = own[p], own[a], into.source[k]
            own[b], own[other] = own[other], own[b]
            if merged:
                own[a], own[b] = own[b], own[a]
            drafts.move[row] = coded(run, merged, zone.vertex[own[a]], zone.vertex[own[b]])


@inlined
def _undo_on_edge(
    zone: Zone, rules: Rules, drafts: Drafts, key: Ints, p: int, node: int, edge: int
) -> None:
    """Every move on the edge from qubit p to this node."""
    q = drafts.occupant[zone.vertex[node]]
    if q != FREE and key[q] != node:  # The footprint would meet itself.
        return
    if q < p:
        row = _draft(zone, drafts, key, edge, wide(SWAP_CNOTS))
        drafts.keys[row, p] = node
        drafts.move[row] = coded(wide(LONE_SWAP), wide(1), zone.vertex[key[p]], zone.vertex[node])
        if q != FREE:
            drafts.keys[row, q] = key[p]
    if q != FREE:
        _undo_runs(zone, rules, drafts, key, p, q, edge)


@inlined
def _seat(zone: Zone, occupant: Ints, key: Ints, present: bool) -> None:
    for q in range(len(key) + DOWNSET):
        if key[q] != FREE:
            occupant[zone.vertex[key[q]]] = q if present else FREE


@inlined
def list_moves(zone: Zone, rules: Rules, drafts: Drafts, key: Ints) -> None:
    _seat(zone, drafts.occupant, key, True)
    for p in range(len(key) + DOWNSET):
        for k in range(0 if key[p] == FREE else _degree(zone, wide(key[p]))):
            node, edge = _neighbour(zone, wide(key[p]), k)
            _undo_on_edge(zone, rules, drafts, key, p, node, edge)
    _seat(zone, drafts.occupant, key, False)
    for k in range(rules.into.first[key[DOWNSET]], rules.into.first[key[DOWNSET] + 1]):
        if rules.runs.other[rules.into.run[k]] == FREE:
            row = _draft(zone, drafts, key, wide(FREE), wide(0))
            drafts.keys[row, DOWNSET] = rules.into.source[k]
            drafts.move[row] = coded(rules.into.run[k], wide(0), wide(FREE), wide(FREE))
