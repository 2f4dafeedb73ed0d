"""Goes through all cases of a footprint. docs/proofs/footprints.md has the argument."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ...reading import LARGEST, NONE, Ints, Part, require
from ..downsets import Lattice
from ..hosts import Symmetries, hosted
from ..problem import SWAP, Mapping, Run
from ..trajectories.claims import least_in_runs
from . import past
from .contacts import ContactGraphs
from .search import Past, Search
from .zones import Endings, Zone, short_cycles

_MOST_QUBITS, _MOST_SIZE, _MOST_ENDINGS = 20, 40, 20_000_000


def loose(mapping: Mapping) -> Mapping:
    """It has the qubits with a gate alone, a free layout, and mere fences for measurements."""
    active = sorted({q for pair in mapping.pairs for q in pair})
    others = sorted({wire for node in mapping.nodes for wire in node.wires} - set(active))
    number = {wire: i for i, wire in enumerate(active + others)}
    nodes = [
        node._replace(wires=tuple(number[wire] for wire in node.wires), reads=False, pins=False)
        for node in mapping.nodes
    ]
    runs = [run if nodes[run.nodes[0]].durations else Run(run.nodes) for run in mapping.runs]
    measured = [number[q] for q in mapping.measured if q in active]
    prices = mapping.edge_prices, mapping.readout_prices
    return Mapping(mapping.graph, "price", len(active), nodes, runs, *prices, measured)


def counting_cnots(mapping: Mapping) -> Mapping:
    plain = Mapping.unpriced(mapping.graph, "price", mapping.qubits, mapping.nodes)
    return replace(plain, runs=mapping.runs)


def footprints(
    bound_of: Callable[[Mapping, Part], int], mapping: Mapping, certificate: Part
) -> int:
    require(mapping.cost == "price" and mapping.pairs, "footprints bound only the price of gates")
    bound, own, readouts = certificate.whole("bound"), loose(mapping), mapping.readout_prices
    linked = {0}
    for _ in range(min(own.qubits, _MOST_QUBITS)):
        linked.update(*(pair for pair in own.pairs if not linked.isdisjoint(pair)))
    require(len(linked) == own.qubits <= _MOST_QUBITS, "the qubits are too many, or not all linked")
    aside = np.sort(readouts)[: len(mapping.measured) - len(own.measured)].sum()
    aside += sum(node.reads for node in mapping.nodes) * readouts.min()
    cnots = (
        bound_of(counting_cnots(own), certificate.part("cnots")) if certificate.has("cnots") else 0
    )
    in_runs = partial(least_in_runs, mapping, merging=0)
    on_host, symmetries = hosted(own, certificate)
    _Cases(
        on_host, symmetries if certificate.has("host") else None, certificate, cnots, in_runs
    ).refute(bound - int(aside))
    return bound


class _Case(NamedTuple):
    core: Sequence[int]
    base: int
    surplus: Ints
    """For each edge: its price less the base, or NONE if the footprint has no such edge."""
    fewest: int
    """Of the footprint's vertices."""
    large: bool = False


class _Cases:
    def __init__(
        self,
        mapping: Mapping,
        symmetries: Symmetries | None,
        certificate: Part,
        cnots: int,
        in_runs: Callable[[Part], int],
    ) -> None:
        self._mapping, self._symmetries = mapping, symmetries
        self._size, cap = certificate.whole("size", 2, _MOST_SIZE), certificate.whole("cap")
        self._measured = np.isin(np.arange(mapping.qubits), mapping.measured)
        self._readouts = np.minimum(mapping.readout_prices, cap)
        self._refund = cap * int((~self._measured).sum())
        self._best = np.cumsum([0, *np.sort(self._readouts)[: mapping.qubits]])
        costs = [
            c for run in mapping.runs if mapping.nodes[run.nodes[0]].durations for c in run[1:]
        ]
        self._lightest = min(cost for cost in costs if cost != NONE)
        self._cnots, self._loads = cnots, np.full(mapping.qubits + 1, self._lightest)
        self._past = self._tabulated(certificate) if certificate.flag("loads") else None
        self._gates = int(self._past.gates[-1]) if self._past else in_runs(certificate)

    def _tabulated(self, certificate: Part) -> Past:
        lattice, graph = Lattice(self._mapping), self._mapping.graph
        loads, contacts = past.on_a_bridge(lattice), None
        sizes = np.array([side.bit_count() for side in range(loads.above.shape[1])])
        for f in range(len(self._loads)):
            self._loads[f] = loads.least[-1] + int(loads.above[-1, sizes == f].min())
        if certificate.flag("contacts"):
            graphs = ContactGraphs(graph, self._mapping.qubits)
            contacts = graphs, past.by_contacts(lattice, graphs)
            self._cnots = max(self._cnots, int(contacts[1].least[-1]))
        return Past(lattice, past.gates_alone(lattice), loads, self._lightest, contacts, graph.hops)

    def refute(self, limit: int) -> None:
        qubits = self._mapping.qubits
        for case in self._cases():
            if self._besides(case, 0) + self._best[qubits] >= limit:
                continue
            zone = Zone(self._mapping.graph, case.surplus, case.core, self._size - (not case.large))
            (self._refute_large if case.large else self._refute_small)(case, zone, limit)

    def _cases(self) -> Iterator[_Case]:
        graph, prices, qubits = self._mapping.graph, self._mapping.edge_prices, self._mapping.qubits
        cycles = self._distinct(short_cycles(graph, self._size)) if qubits < self._size else []
        away = [graph.distances(*cycle) for cycle in cycles]
        surplus, kinds = prices.copy(), self._distinct(graph.edges.tolist())
        for edge in np.argsort(prices, kind="stable").tolist():
            ends, base = graph.edges[edge].tolist(), int(prices[edge])
            if ends not in kinds:
                continue
            surplus = np.where(surplus == NONE, NONE, prices - base)
            yield _Case(ends, base, surplus, max(self._size, qubits), large=True)
            if qubits < self._size:
                yield _Case(ends, base, surplus, qubits)
            for cycle, steps in zip(cycles, away, strict=True):
                fewest = len(cycle) + (0 if self._symmetries else int(steps[ends].max()))
                if fewest < self._size and NONE not in surplus[self._edges_of(cycle)]:
                    yield _Case(cycle, base, surplus, fewest)
            surplus = np.where(
                (np.arange(len(prices)) == edge) & (not self._symmetries), NONE, surplus
            )

    def _distinct(self, sets: list[list[int]]) -> list[list[int]]:
        """One of each orbit. The vertices of an edge or of a short cycle determine it."""
        if self._symmetries is None:
            return sets
        turns = self._symmetries.turns
        forms = {
            min(tuple(sorted(image)) for v in own for image in turns[v][:, own].tolist()): own
            for own in sets
        }
        return list(forms.values())

    def _edges_of(self, core: Sequence[int]) -> list[int]:
        return [self._mapping.graph.around[v][core[i - 1]] for i, v in enumerate(core)]

    def _besides(self, case: _Case, vacant: int) -> int:
        """The cost but for the ending's, if so many vertices of the footprint end vacant."""
        vacant = max(vacant, case.fewest - self._mapping.qubits)
        cnots = max(self._cnots, self._gates + SWAP * vacant)
        on_core = self._lightest * int(case.surplus[self._edges_of(case.core)].sum())
        return case.base * cnots + on_core - self._refund

    def _refute_large(self, case: _Case, zone: Zone, limit: int) -> None:
        """It has a tree of `size` vertices round the core. The other qubits end elsewhere."""
        graph, qubits, size = self._mapping.graph, self._mapping.qubits, self._size
        cheapest, usable = np.full(graph.n, LARGEST), case.surplus != NONE
        np.minimum.at(cheapest, graph.edges[usable], case.surplus[usable, None])
        own = np.column_stack([(SWAP - self._lightest) * cheapest, self._readouts])
        least = Endings(zone, own, np.full(qubits + 1, self._lightest)).least[size]
        for held in range(min(qubits, size) + 1):
            cost = least[held] + self._best[qubits - held] + self._besides(case, size - held)
            require(cost >= limit, "a large footprint may be cheaper")

    def _refute_small(self, case: _Case, zone: Zone, limit: int) -> None:
        qubits, loads = self._mapping.qubits, np.array([NONE, *self._loads[1:-1], SWAP])
        if self._symmetries and zone.core == 2:  # Its core may as well be central.
            loads[qubits // 2 + 1 :] = NONE
        endings = Endings(zone, np.column_stack([0 * self._readouts, self._readouts]), loads)
        found: list[tuple[int, ...]] = []
        for size in range(qubits, self._size):
            for ending in endings.cheaper_than(size, limit - self._besides(case, size - qubits)):
                found.append(ending)
                require(len(found) <= _MOST_ENDINGS, "there are too many endings")
        if not found:
            return
        require(self._past, "a small footprint may be cheaper")
        assert self._past is not None
        rows = []
        for read in combinations(range(qubits), len(self._mapping.measured)):
            order = np.zeros(qubits, dtype=np.int64)
            order[self._measured], order[~self._measured] = read, np.delete(range(qubits), read)
            rows.append(np.array(found)[:, order])
        nodes = np.concatenate(rows)
        readouts = self._mapping.readout_prices[zone.vertex[nodes]] @ self._measured
        search = Search(self._measured, self._past, zone, case.base)
        search.refute(nodes, readouts, limit)
