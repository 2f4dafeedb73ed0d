"""What the place of the qubits in a zone says about their past."""

from typing import NamedTuple

import numpy as np

from ...compiled import kernel, step
from ...reading import NONE, Ints
from ..problem import SWAP
from .zones import NEVER, Zone


class _Tree(NamedTuple):
    core: int
    vertex: Ints
    parent: Ints
    surplus: Ints
    beyond: Ints
    """For each node, the qubits in its tree as bits."""
    seen: Ints
    """The last state for which the node has been counted."""


def measured_states(
    zone: Zone, loads: Ints, lightest: int, hops: Ints, bit: Ints, states: Ints
) -> Ints:
    """Three rows: the least surplus paid, the vertices left vacant, and the contact graph.

    The surplus is NEVER if two qubits are on one vertex.
    """
    beyond, seen = np.zeros(len(zone.vertex), np.int64), np.full(len(zone.vertex), NONE)
    tree = _Tree(zone.core, zone.vertex, zone.parent, zone.surplus, beyond, seen)
    found = np.zeros((3, len(states)), dtype=np.int64)
    _measure(tree, loads, lightest, hops, bit, np.ascontiguousarray(states), found)
    return found


@step
def _contact_graph(tree: _Tree, hops: Ints, bit: Ints, nodes: Ints) -> int:
    graph = 0
    for q in range(len(nodes)):
        for p in range(q):
            if nodes[p] != NONE and nodes[q] != NONE:
                apart = hops[tree.vertex[nodes[p]], tree.vertex[nodes[q]]]
                if apart == 0:
                    return NONE
                graph += bit[p, q] * (apart == 1)
    return graph


@step
def _climb(tree: _Tree, state: int, nodes: Ints) -> int:
    """Fills in `beyond`, and returns all qubits that have a node."""
    placed = 0
    for q in range(len(nodes)):
        node = nodes[q]
        if node != NONE:
            placed, tree.seen[node] = placed | 1 << q, state
            while node >= tree.core:
                tree.beyond[node] |= 1 << q
                node = tree.parent[node]
            tree.beyond[node] |= 1 << q
    return placed


@step
def _newly_seen(tree: _Tree, state: int, edge: int) -> int:
    """How many ends of an edge that the past has used are vacant, and not yet counted."""
    count = int(tree.seen[edge] != state) + int(tree.seen[tree.parent[edge]] != state)
    tree.seen[edge] = tree.seen[tree.parent[edge]] = state
    return count


@step
def _on_the_core(
    tree: _Tree, state: int, unused: int, loads: Ints, lightest: int
) -> tuple[int, int]:
    """Its surplus and vacant ends. Two opposite edges of a cycle are together like a bridge."""
    singly = in_pairs = vacated = 0
    for edge in range(tree.core):
        if unused >> edge & 1:
            singly += lightest * tree.surplus[edge]
            vacated += _newly_seen(tree, state, edge)
    half = tree.core // 2
    for edge in range(half):
        side = 0
        for node in range(edge + 1, edge + half + 1):
            side |= tree.beyond[node]
        in_pairs += loads[side] * min(tree.surplus[edge], tree.surplus[edge + half])
    tree.beyond[: tree.core] = 0
    return max(singly, in_pairs), vacated


@kernel
def _measure(
    tree: _Tree, loads: Ints, lightest: int, hops: Ints, bit: Ints, states: Ints, found: Ints
) -> None:
    for state in range(len(states)):
        nodes, unused = states[state, :-2], states[state, -2]
        placed = _climb(tree, state, nodes)
        surplus, vacated = _on_the_core(tree, state, unused, loads, lightest)
        for node in nodes:
            while node >= tree.core and tree.beyond[node]:
                side, tree.beyond[node] = tree.beyond[node], 0
                load = SWAP if unused and side == placed else loads[side]
                surplus += load * tree.surplus[node]
                vacated += _newly_seen(tree, state, node) if load else 0
                node = tree.parent[node]
        graph = _contact_graph(tree, hops, bit, nodes)
        found[0, state] = NEVER if graph == NONE else surplus
        found[1, state], found[2, state] = vacated, max(graph, 0)
