"""Undoes the circuit in a zone, move by move, and finds that every way back is too dear.

A state is a row: a node or NONE for each qubit, the core edges that the past must use as bits, and
what the moves after it cost.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ...reading import NONE, Ints, require
from ..downsets import Lattice
from ..problem import SWAP
from .contacts import ContactGraphs
from .estimate import measured_states
from .past import Table
from .zones import Zone

_UNUSED, _SPENT = -2, -1
_CHUNK, _MOST_STATES = 200_000, 50_000_000


class Past(NamedTuple):
    lattice: Lattice
    gates: Ints
    loads: Table
    lightest: int
    contacts: tuple[ContactGraphs, Table] | None
    hops: Ints


class Search:
    def __init__(self, measured: Ints, past: Past, zone: Zone, base: int) -> None:
        self._lattice, self._past, self._zone, self._base = past.lattice, past, zone, base
        # Finished qubits are of one kind if they are measured alike, and may then trade nodes.
        self._kind = np.where(past.lattice.waiting, np.arange(len(measured)), -1 - measured)
        # For each node its edges, each by the node that has the other end as its parent.
        edges = [[node, *children] for node, children in enumerate(zone.children)]
        for node in range(zone.core):
            edges[node] = (
                edges[node] + [(node - 1) % zone.core] if zone.core > 2 else [0, *edges[node][1:]]
            )
        self._edges = np.full((len(edges) + 1, max(map(len, edges))), NONE)
        for node, own in enumerate(edges):
            self._edges[node, : len(own)] = own

    def refute(self, nodes: Ints, readouts: Ints, limit: int) -> None:
        """Raises unless each mapping that ends so costs at least `limit`."""
        core, last = self._zone.core, len(self._kind) - 1
        unused = np.full(len(nodes), (1 << core) - 1 if core > 2 else 1)
        arrived: defaultdict[int, list[Ints]] = defaultdict(list)
        arrived[last] = [self._promising(last, np.column_stack([nodes, unused, readouts]), limit)]
        while arrived:
            d = max(arrived)
            require(d > 0 or not sum(map(len, arrived[d])), "there is a cheaper mapping")
            known = self._with_lone_swaps(d, np.concatenate(arrived.pop(d)), limit)
            for begin in range(0, len(known), _CHUNK):
                for then, states in self._runs_undone(d, known[begin : begin + _CHUNK]):
                    if len(states := self._promising(then, states, limit)):
                        arrived[then].append(states)

    def _with_lone_swaps(self, d: int, offered: Ints, limit: int) -> Ints:
        known = offered[:0]
        while len(offered):
            states = np.concatenate([known, offered])
            require(len(states) <= _MOST_STATES, "the search is too large")
            order = np.lexsort(states.T[::-1])
            first = np.diff(states[order, :_SPENT], axis=0, prepend=NONE - 1).any(axis=1)
            fresh, known = states[order[first & (order >= len(known))]], states[order[first]]
            chunks = np.array_split(fresh, len(fresh) // _CHUNK + 1)
            offered = np.concatenate(
                [self._promising(d, self._swapped(own), limit) for own in chunks]
            )
        return known

    def _on_edges(self, states: Ints) -> tuple[Ints, Ints, Ints, Ints]:
        """For each edge at a qubit: a copy of the state, the qubit, the other end, the price."""
        zone, edges = self._zone, self._edges[states[:, :_UNUSED]]
        state, qubit, k = np.nonzero(edges != NONE)
        edge, states = edges[state, qubit, k], states[state]
        other = edge + zone.parent[edge] - states[np.arange(len(states)), qubit]
        states[:, _UNUSED] &= ~(1 << np.minimum(edge, zone.core))
        return states, qubit, other, self._base + zone.surplus[edge]

    def _swapped(self, states: Ints) -> Ints:
        states, qubit, other, price = self._on_edges(states)
        nodes, rows = states[:, :_UNUSED], np.arange(len(states))
        nodes[:] = np.where(nodes == other[:, None], nodes[rows, qubit][:, None], nodes)
        nodes[rows, qubit] = other
        states[:, _SPENT] += SWAP * price
        return states

    def _runs_undone(self, d: int, states: Ints) -> list[tuple[int, Ints]]:
        into, kind, found = self._lattice.backwards, self._kind[d], []
        paired, p, other, price = self._on_edges(states)
        row, q = np.nonzero(paired[:, :_UNUSED] == other[:, None])
        paired, p, price = paired[row], p[row], price[row]
        for k in range(into.first[d], into.first[d + 1]):
            then, a, b, cost, with_swap = (int(column[k]) for column in into[1:])
            if a == NONE:
                found.append((then, states.copy()))
                continue
            fits = (kind[p] == kind[a]) & (kind[q] == kind[b])
            own = _traded(_traded(paired[fits], a, p[fits]), b, np.where(q == a, p, q)[fits])
            for cnots, before in ((cost, own.copy()), (with_swap, _traded(own, a, b))):
                before[:, _SPENT] += cnots * price[fits]
                found += [(then, before)] * (cnots != NONE)
        return found

    def _promising(self, d: int, states: Ints, limit: int) -> Ints:
        """Those states, in their normal form, whose past may be cheap enough."""
        past, zone, nodes = self._past, self._zone, states[:, :_UNUSED]
        nodes[:, ~self._lattice.begun[d]] = NONE
        for kind in (-1, -2):
            nodes[:, self._kind[d] == kind] = np.sort(nodes[:, self._kind[d] == kind], axis=1)
        loads = past.loads.least[d] + past.loads.above[d].astype(np.int64)
        bit = past.contacts[0].bit if past.contacts else np.zeros(2 * nodes.shape[1:], np.int64)
        surplus, vacated, graph = measured_states(
            zone, loads, past.lightest, past.hops, bit, states
        )
        cnots = past.gates[d] + SWAP * vacated
        if past.contacts:
            contacts, table = past.contacts
            above = table.above[d, np.searchsorted(contacts.graphs, graph)]
            cnots = np.maximum(cnots, table.least[d] + above.astype(np.int64))
        return np.asarray(states[states[:, _SPENT] + surplus + self._base * cnots < limit])


def _traded(states: Ints, a: int, others: Ints | int) -> Ints:
    rows = np.arange(len(states))
    states[rows, a], states[rows, others] = states[rows, others], states[rows, a]
    return states
