"""The cases that a footprint can fall into, each with a lower bound on its cost.

A case fixes the cheapest edge in use. The footprint is then a small tree, a small graph with one
given cycle, or large. docs/proofs/footprints.md gives the argument.
"""

from typing import NamedTuple

import numpy as np

from optroute._arrays import FREE, Bools, Ints
from optroute.problems.mapping.skeleton import Skeleton
from optroute.problems.mapping.unitaries import SWAP_CNOTS
from optroute.search.mapping.footprints.endings import NEVER, Endings, endings_of
from optroute.search.mapping.footprints.zones import short_cycles, zone_of

TREE, LARGE = -1, -2
"""In place of the number of a cycle."""
_MOST_SIZE = 32
"""A state has 31 bits for the edges of a cycle."""


class Demands(NamedTuple):
    """What the circuit asks of every footprint."""

    qubits: int
    measured: int
    gates: int
    """The fewest CNOTs without those of lone SWAPs."""
    loads: Ints
    """The least load of a bridge, by the number of qubits that end on one side of it."""
    lightest: int
    """The least load of any edge that is used."""


class Cases:
    """A case's bound is rough until it has been refined. With symmetries, one stands for many."""

    def __init__(
        self, skeleton: Skeleton, demands: Demands, most_vacant: int, symmetries: Ints | None
    ) -> None:
        self._device, self._prices, self._demands = skeleton.graph, skeleton.edge_prices, demands
        self._rank = np.argsort(np.argsort(self._prices, kind="stable"))
        self._symmetric = symmetries is not None
        most = min(demands.qubits + most_vacant, _MOST_SIZE)
        self.size, self._cycles = short_cycles(self._device, most)
        self.cap = _readout_cap(skeleton.readout_prices, demands)
        self._readouts = np.minimum(skeleton.readout_prices, self.cap)
        self._refund = self.cap * (demands.qubits - demands.measured)
        self._best = np.cumsum([0, *np.sort(self._readouts)[: demands.qubits]])
        self._edge, self.shape, self._fewest, self._on_core = self._listed(symmetries)
        self.refined = np.zeros(len(self.shape), dtype=bool)
        self.bounds = np.zeros(len(self.shape), dtype=np.int64)
        # By case and number of vacant vertices: the least cost of the ending.
        self._endings = np.full((len(self.shape), self.size + 1), NEVER)
        self._endings[:, 0], self.cnots = self._best[-1], 0
        self.given_cnots(demands.gates)

    def given_cnots(self, cnots: int) -> None:
        """No mapping has fewer."""
        self.cnots = max(self.cnots, cnots)
        self._update(np.arange(len(self.shape)))

    def searched_up_to(self, case: int, cost: int) -> None:
        self.bounds[case] = max(self.bounds[case], cost)

    def refine(self, case: int) -> None:
        qubits, size, least = self._demands.qubits, self.size, self.endings(case).least[0]
        self._endings[case], self.refined[case] = NEVER, True
        if self.shape[case] == LARGE:  # Of a tree of `size` vertices in it, so many hold a qubit.
            held = np.arange(min(qubits, size) + 1)
            self._endings[case, size - held] = least[size, held] + self._best[qubits - held]
        else:
            self._endings[case, : size - qubits] = least[qubits:, qubits]
        self._update(np.array([case]))

    def endings(self, case: int) -> Endings:
        edge, shape, demands = self._edge[case], self.shape[case], self._demands
        core = self._cycles[shape] if shape >= 0 else self._device.ends[edge]
        size, usable = self.size - (shape != LARGE), self._usable(edge)
        zone = zone_of(self._device, self._prices, usable, core, size)
        loads = np.array([FREE, *demands.loads[1:-1], SWAP_CNOTS])
        own = np.column_stack([np.zeros_like(self._readouts), self._readouts])
        if shape == TREE and self._symmetric:  # Its core may as well be central.
            loads[demands.qubits // 2 + 1 :] = FREE
        elif shape == LARGE:  # The SWAP that leaves a vertex vacant loads one of its edges fully.
            loads[:], cheapest = demands.lightest, np.full(self._device.n, self._prices.max())
            np.minimum.at(cheapest, self._device.ends[usable], self._prices[usable, None])
            own[:, 0] = (SWAP_CNOTS - demands.lightest) * (cheapest - zone.base)
        return endings_of(zone, own, loads, size)

    def by_size(self, case: int) -> Ints:
        """For each size of an ending's trees: what the case costs besides the ending."""
        return self._besides(np.array([case]), np.arange(self.size) - self._demands.qubits).ravel()

    def _usable(self, edge: int) -> Bools:
        return np.asarray((self._rank >= self._rank[edge]) | self._symmetric)

    def _update(self, cases: Ints) -> None:
        totals = self._endings[cases] + self._besides(cases, np.arange(self.size + 1))
        self.bounds[cases] = np.maximum(self.bounds[cases], totals.min(axis=1))

    def _besides(self, cases: Ints, vacant: Ints) -> Ints:
        """Each vertex of the footprint that is vacant at the end was left by a lone SWAP."""
        vacant = np.maximum(vacant, self._fewest[cases, None] - self._demands.qubits)
        cnots = np.maximum(self.cnots, self._demands.gates + SWAP_CNOTS * vacant)
        at_base = self._prices[self._edge[cases], None] * cnots
        return np.asarray(at_base + self._on_core[cases, None] - self._refund)

    def _listed(self, symmetries: Ints | None) -> Ints:
        """A column for each case: its edge, its shape, its fewest vertices, its core's surplus."""
        device, qubits = self._device, self._demands.qubits
        edges = _one_of_each_kind(list(device.ends), symmetries)
        columns = [(edge, LARGE, max(self.size, qubits), 0) for edge in edges]
        columns += [(edge, TREE, qubits, 0) for edge in edges if qubits < self.size]
        for shape in _one_of_each_kind(self._cycles, symmetries) if qubits < self.size else ():
            cycle = self._cycles[shape]
            own = device.edge_between(cycle, np.roll(cycle, 1))
            away = device.distances[cycle].astype(np.int64).min(axis=0)[device.ends].max(axis=1)
            linked = device.component[device.ends[:, 0]] == device.component[cycle[0]]
            cheapest = linked & (self._rank <= self._rank[own].min())
            surplus = self._demands.lightest * (self._prices[own].sum() - len(own) * self._prices)
            for edge in (own[:1] if self._symmetric else np.flatnonzero(cheapest)).tolist():
                if len(cycle) + away[edge] < self.size:
                    columns.append((edge, shape, len(cycle) + away[edge], surplus[edge]))
        return np.array(columns, dtype=np.int64).T


def _one_of_each_kind(sets: list[Ints], symmetries: Ints | None) -> list[int]:
    """The first of each orbit among these sets of vertices."""
    if symmetries is None:
        return list(range(len(sets)))
    found, seen = [], set[frozenset[int]]()
    for index, vertices in enumerate(sets):
        if frozenset(vertices.tolist()) not in seen:
            found.append(index)
            seen.update(map(frozenset, symmetries[:, vertices].tolist()))
    return found


def _readout_cap(readouts: Ints, demands: Demands) -> int:
    """All qubits pay for a readout up to this price, and those not measured get it back."""
    share = demands.measured / demands.qubits
    return int(np.quantile(readouts, share, method="lower")) if share else 0
