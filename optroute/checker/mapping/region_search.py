"""Confirms `bound` in every region, by going through all mappings there that might cost less.

The certificate holds nothing else, since the tables are quicker to work out than to read. They
give lower bounds on the gates still to come: in all (*counts*), and across a cut (*loads*).
"""

from itertools import combinations, permutations, product
from math import perm

import numpy as np

from ..graphs import Graph
from ..reading import LARGEST, NONE, Ints, Part, require
from .downsets import Lattice
from .problem import SWAP, Mapping
from .region_moves import Estimate, Moves, Prices, States, explore, fill
from .regions import Edges, Region, regions_of

_MOST_VERTICES, _MOST_LAYOUTS, _MOST_ENTRIES, _MOST_STATES = 16, 500_000, 1_700_000_000, 10**8
# A shape gets its table of counts once it has had one state for so many of the table's entries.
_ENTRIES_PER_STATE = 16


def region_search(mapping: Mapping, certificate: Part) -> int:
    """It lets a mapping end anywhere, which only allows more."""
    require(mapping.cost != "depth", "the search by regions does not bound the depth")
    bound, by_shape = certificate.whole("bound"), dict[Edges, list[Region]]()
    circuit = _Circuit(mapping)
    for region in regions_of(mapping):
        by_shape.setdefault(region.edges, []).append(region)
    for regions in by_shape.values():
        shape = _Shape(circuit, regions[0].graph)
        for region in regions:
            require(shape.least_cost(region, bound) >= bound, "a region has a cheaper mapping")
    return bound


class _Circuit:
    """Its qubits are those that some node places or that are read. The others count as vacant."""

    def __init__(self, mapping: Mapping) -> None:
        self.kept = sorted({*mapping.measured, *(q for node in mapping.nodes for q in node.placed)})
        self.qubits, self.size = len(self.kept), mapping.most_touched
        fits = self.qubits and self.size <= _MOST_VERTICES
        require(fits and perm(self.size, self.qubits) <= _MOST_LAYOUTS, "a region does not suit")
        number = np.full(mapping.qubits + 1, NONE)  # The last entry is for NONE.
        number[self.kept] = range(self.qubits)
        lattice, self.measured = Lattice(mapping), number[mapping.measured]
        self.onward, self.back = (
            runs._replace(one=number[runs.one], other=number[runs.other])
            for runs in (lattice.forwards, lattice.backwards)
        )
        self.pinned = np.ascontiguousarray(lattice.pinned[:, self.kept])
        reads = sum(node.reads << i for i, node in enumerate(mapping.nodes))
        self.reads_left = np.array([(reads & ~done).bit_count() for done in lattice.downsets])
        self.swap = SWAP if mapping.cost == "price" else 1
        self.places = np.array(list(permutations(range(self.size), self.qubits)), dtype=np.int64)
        self._keys = self._key(self.places)
        self.loads = self.table(self._moves_across())

    def _key(self, places: Ints) -> Ints:
        return np.asarray(places @ self.size ** np.arange(self.qubits)[::-1])

    def layout(self, places: Ints) -> Ints:
        """The row of `self.places` that equals each of these."""
        return np.searchsorted(self._keys, self._key(places))

    def table(self, moves: Moves) -> Ints:
        shape = len(self.reads_left), len(moves.swapped)
        require(shape[0] * shape[1] <= _MOST_ENTRIES, "a table would be too large")
        fill(moves, self.onward, self.swap, table := np.zeros(shape, dtype=np.int16))
        return table

    def side(self, inside: Ints, vacant: Ints) -> Ints:
        """The state of a cut that has these qubits on one side, and so many vacant vertices."""
        return np.asarray(inside @ 2 ** np.arange(self.qubits) + (vacant << self.qubits))

    def _moves_across(self) -> Moves:
        """Here any two vertices are neighbours. A run on one side leaves the state as it is."""
        qubits, spare = self.qubits, self.size - self.qubits
        vacant, bits = np.divmod(np.arange((spare + 1) << qubits), 1 << qubits)
        inside, met = bits[:, None] >> np.arange(qubits) & 1, _no_meetings(qubits, len(bits))
        for a, b in permutations(range(qubits), 2):
            traded = inside.copy()
            traded[:, [a, b]] = inside[:, [b, a]]
            met[a, b] = self.side(traded, vacant)
        swapped = [met[a, b] for a, b in combinations(range(qubits), 2)]
        for q in range(qubits):
            left = vacant + 2 * inside[:, q] - 1
            crossed = self.side(inside ^ (np.arange(qubits) == q), left)
            swapped.append(np.where((left >= 0) & (left <= spare), crossed, np.arange(len(bits))))
        return Moves(np.stack(swapped, axis=1).astype(np.int32), met)


def _no_meetings(qubits: int, states: int) -> Ints:
    return np.full((qubits, qubits, states), NONE, dtype=np.int32)


class _Shape:
    def __init__(self, circuit: _Circuit, graph: Graph) -> None:
        self._circuit, self._graph, places = circuit, graph, circuit.places
        self._edge = np.full((graph.n, graph.n), NONE)
        self._edge[graph.tails, graph.heads] = graph.edge
        swapped = np.zeros((len(places), len(graph.edges)), dtype=np.int32)
        for edge, (u, v) in enumerate(graph.edges.tolist()):
            swapped[:, edge] = circuit.layout(
                places + (v - u) * (places == u) + (u - v) * (places == v)
            )
        self._moves = Moves(swapped, _no_meetings(circuit.qubits, len(places)))
        for a, b in product(range(circuit.qubits), repeat=2):
            near = np.flatnonzero((edges := self._edge[places[:, a], places[:, b]]) != NONE)
            self._moves.met[a, b, near] = swapped[near, edges[near]]
        self._cuts, self._sides = self._disjoint_cuts()
        self._counts = np.zeros((0, len(places)), dtype=np.int16)
        self._patience = len(circuit.reads_left) * len(places) // _ENTRIES_PER_STATE
        self._at_start = self._needs_at_the_start()

    def _disjoint_cuts(self) -> tuple[list[Ints], Ints]:
        """The edges across each cut, of which no two have one in common, and each layout's side."""
        graph, cuts, sides = self._graph, list[Ints](), list[Ints]()
        for u, v in graph.edges.tolist():
            near = graph.hops[u] < graph.hops[v]
            across = np.flatnonzero(near[graph.edges[:, 0]] != near[graph.edges[:, 1]])
            if not any(np.isin(across, other).any() for other in cuts):
                inside = near[self._circuit.places].astype(np.int64)
                cuts.append(across)
                sides.append(self._circuit.side(inside, near.sum() - inside.sum(axis=1)))
        by_cut = np.array(sides, dtype=np.int32).reshape(len(cuts), len(self._circuit.places))
        return cuts, np.ascontiguousarray(by_cut.T)

    def _needs_at_the_start(self) -> Ints:
        """The different rows, of a layout's count and its loads."""
        counts = self._counts[0] if len(self._counts) else np.zeros(len(self._sides), np.int16)
        rows = np.column_stack([counts, self._circuit.loads[0][self._sides]])
        return np.array(list(set(map(tuple, rows.tolist()))), dtype=np.int64)

    def least_cost(self, region: Region, bound: int) -> int:
        """If that is under `bound`, and else at least `bound`."""
        most = min(len(self._circuit.reads_left) * len(self._sides), _MOST_STATES)
        if len(self._circuit.reads_left) * len(self._sides) > _MOST_ENTRIES:
            self._patience = most
        if not len(self._counts):
            if (cost := self._searched(region, bound, min(self._patience, most))) is not None:
                return cost
            self._counts = self._circuit.table(self._moves)
            self._at_start = self._needs_at_the_start()
        cost = self._searched(region, bound, most)
        require(cost is not None, "a region has too many states")
        return cost or 0

    def _estimate(self, edges: Ints, readouts: Ints) -> Estimate:
        circuit = self._circuit
        cheapest = int(edges.min()) if len(edges) and len(self._counts) else 0
        more = np.array([edges[across].min() - cheapest for across in self._cuts], dtype=np.int64)
        last = np.sort(readouts)[: len(circuit.measured)].sum()
        read = circuit.reads_left * readouts.min() + last
        return Estimate(cheapest, self._counts, more, circuit.loads, self._sides, read)

    def _searched(self, region: Region, bound: int, room: int) -> int | None:
        """None if there are more states than that."""
        circuit, layouts = self._circuit, len(self._sides)
        edges, readouts = np.array(region.edge_prices, np.int64), np.array(region.readout_prices)
        estimate = self._estimate(edges, readouts)
        if (self._at_start @ [estimate.cheapest, *estimate.more]).min() + estimate.read[0] >= bound:
            return bound
        starts = np.arange(layouts)
        if region.layout is not None:
            starts = circuit.layout(np.array(region.layout)[None, circuit.kept])
        prices = Prices(edges, readouts, circuit.swap, self._edge, self._graph.edges, bound)
        states = States(
            np.zeros(len(circuit.reads_left) + 1, dtype=np.int64), np.empty(room, dtype=np.int32),
            np.empty(room, dtype=np.int32), np.full(layouts, NONE), np.zeros(1, dtype=np.int64),
        )  # fmt: skip
        board = circuit.back, circuit.places, circuit.pinned, self._moves.swapped
        if not explore(*board, prices, estimate, states, starts):
            return None
        self._patience -= min(int(states.written[0]), self._patience)
        last = slice(states.first[-2], states.first[-1])
        read = readouts[circuit.places[states.layout[last]][:, circuit.measured]].sum(axis=1)
        return int((states.spent[last] + read).min(initial=LARGEST))
