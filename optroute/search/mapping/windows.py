"""Cost partitioning: a lower bound on SWAPs from small windows of the circuit, packed by an LP.

Half of a SWAP is charged to each qubit that it moves, at the place on its wire where it then is.
A window is a few gates on a few qubits. The search finds the least that the stretches of wire
between those gates are charged. Windows that share no stretch add up, and so do fractions of them.
"""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import count

import numpy as np

from optroute._arrays import FREE, Ints
from optroute.encodings.mapping.convex_sets import convex_sets_of
from optroute.graphs.plain import PlainGraph
from optroute.problems.mapping.fusing import fused_without_loss
from optroute.problems.mapping.skeleton import ALONE, Node, Skeleton
from optroute.search.mapping.diagram.search import Diagrams, Limits
from optroute.search.mapping.downsets import lattice_of
from optroute.search.mapping.params import WINDOWS
from optroute.search.mapping.priced_graph import priced_graph_of

_MOST_DOWNSETS, _MOST_HALVES, _MEMORY = 400, 1_000, 10**8
# So many gates have one layout that serves them all, if the device can run them.
_ALWAYS_FREE = 2

_Window = tuple[int, ...]


class Packing:
    """`symmetries`, if given, are those of `graph`, which has the device as a subgraph."""

    def __init__(
        self, skeleton: Skeleton, graph: PlainGraph, symmetries: Ints | None, seed: int
    ) -> None:
        self._skeleton = skeleton = fused_without_loss(skeleton).skeleton
        self._graph, self._rng = graph, np.random.default_rng(seed)
        self._device = priced_graph_of(Skeleton(graph, 0, ()), symmetries)._replace(swap_cost=2)
        self._gates: list[list[int]] = [[] for _ in range(skeleton.qubits)]
        for gate, ends in zip(skeleton.gates.tolist(), skeleton.ends.tolist(), strict=True):
            for q in ends:
                self._gates[q].append(gate)
        self._cells = _Cells(skeleton)
        self._searched: dict[tuple[int, tuple[Node, ...]], int] = {}
        self._halves: dict[_Window, int] = {}
        self.packed: list[tuple[_Window, int, float]] = []
        """The last packing's windows, each with its halves and its weight."""

    def bounds(self, stop: Callable[[], bool]) -> Iterator[int]:
        """Ever more windows, until some rounds in a row have not raised the bound."""
        best = idle = 0
        for turn in count():
            before = best
            for bound in self._round(turn, stop):
                yield (best := max(best, bound))
            idle = 0 if best > before else idle + 1
            if stop() or idle > WINDOWS.repeated:
                return

    def _round(self, turn: int, stop: Callable[[], bool]) -> Iterator[int]:
        """A window from each gate. It packs whenever the windows have grown by a good part."""
        late = len(WINDOWS.rounds) - WINDOWS.repeated + turn % WINDOWS.repeated
        qubits, length, width = WINDOWS.rounds[turn if turn < len(WINDOWS.rounds) else late]
        known = len(self._halves)
        for seed in self._rng.permutation(self._skeleton.gates).tolist():
            if stop() or len(self._halves) > WINDOWS.most_windows:
                break
            self._weigh(self._window(seed, qubits, length, turn > 2), width, stop)
            if len(self._halves) > 1.5 * known + WINDOWS.second_look:
                known = len(self._halves)
                yield self._packed()
        if len(self._halves) > known:
            yield self._packed()

    def _window(self, seed: int, qubits: int, length: int, by_chance: bool) -> _Window:
        """Gates from the seed on, among the qubits that have the most to do with each other."""
        nodes, members = self._skeleton.nodes, set[int]()
        pull: defaultdict[int, float] = defaultdict(float)
        for q in nodes[seed].wires[:2]:
            pull[q] = math.inf
        while pull and len(members) < qubits:
            members.add(q := max(pull, key=pull.__getitem__))
            del pull[q]
            first = bisect_left(self._gates[q], seed)
            for step, gate in enumerate(self._gates[q][first : first + WINDOWS.view]):
                if (other := sum(nodes[gate].wires[:2]) - q) not in members:
                    pull[other] += WINDOWS.fading**step * (self._rng.random() if by_chance else 1)
        starts = {q: bisect_left(self._gates[q], seed) for q in members}
        ahead = {
            g for q, first in starts.items() for g in self._gates[q][first : first + 2 * length]
        }
        return tuple(sorted(g for g in ahead if members.issuperset(nodes[g].wires[:2]))[:length])

    def _weigh(self, window: _Window, width: int, stop: Callable[[], bool]) -> None:
        """Notes, by bisection, each beginning of the window that is charged more than shorter ones.

        Each needs a search of its own. In that of a longer window, a qubit is still charged after
        its last gate of the beginning, on a stretch that the beginning does not take up.
        """
        nodes = _renamed([self._skeleton.nodes[gate] for gate in window])
        spans = [(_ALWAYS_FREE, len(window))]
        while spans:
            short, long = spans.pop()
            halves = self._least_halves(nodes[:long], width, stop)
            if halves <= self._least_halves(nodes[:short], width, stop):
                continue
            if long == short + 1:
                self._halves[window[:long]] = max(halves, self._halves.get(window[:long], 0))
            else:
                spans += [(short, middle := (short + long) // 2), (middle, long)]

    def _least_halves(self, nodes: tuple[Node, ...], width: int, stop: Callable[[], bool]) -> int:
        if (known := self._searched.get((width, nodes))) is None:
            small = Skeleton(self._graph, 1 + max(max(node.wires) for node in nodes), nodes)
            lattice = lattice_of(small, convex_sets_of(small), _MOST_DOWNSETS, stop)
            limits = Limits(_MEMORY, lambda: _MOST_HALVES, stop)
            search = lattice and Diagrams(small, lattice, self._device, limits)
            known = self._searched[width, nodes] = search.relaxed(1, width) if search else 0
        return known

    def _packed(self) -> int:
        """Any weights give a bound once scaled to fit, so the solver need not be trusted."""
        from scipy.optimize import linprog
        from scipy.sparse import csr_matrix

        if not self._halves:
            return 0
        cells = [self._cells.of(window) for window in self._halves]
        first = np.cumsum([0, *map(len, cells)])
        uses = csr_matrix((np.ones(first[-1]), np.concatenate(cells), first)).T
        halves = np.array(list(self._halves.values()))
        weights = linprog(
            -halves,
            A_ub=uses,
            b_ub=np.ones(uses.shape[0]),
            bounds=(0, 1),
            options={"time_limit": WINDOWS.packing_seconds},
        ).x
        if weights is None:
            return 0
        weights = weights.clip(0)
        rows = zip(self._halves, halves.tolist(), weights.tolist(), strict=True)
        self.packed = [row for row in rows if row[-1]]
        return math.ceil(float(halves @ weights / max((uses @ weights).max(), 1)) / 2 - 1e-6)


def _renamed(nodes: list[Node]) -> tuple[Node, ...]:
    """Gates alone, with qubits and groups numbered as they come, so that like windows are equal."""
    qubit: dict[int, int] = {}
    group = {(FREE, ALONE): ALONE}
    return tuple(
        Node(
            tuple(qubit.setdefault(q, len(qubit)) for q in node.wires[:2]),
            1,
            groups=tuple(
                group.setdefault((q if g else FREE, g), len(group)) for q, g in node.on_wires()[:2]
            ),
        )
        for node in nodes
    )


class _Cells:
    """The places on the wires: between two groups, and within a group of several nodes."""

    def __init__(self, skeleton: Skeleton) -> None:
        self._nodes, self._known = skeleton.nodes, dict[_Window, Ints]()
        # For each node on each wire: the first cell that may follow it, and one past the last
        # that may precede it.
        self._span: dict[tuple[int, int], tuple[int, int]] = {}
        cell = 0
        for wire, groups in enumerate(skeleton.groups):
            for group in groups:
                inside = len(group) > 1
                self._span.update({(wire, node): (cell, cell + inside) for node in group})
                cell += inside + 1

    def of(self, window: _Window) -> Ints:
        """Where a qubit may be between two of its gates in the window."""
        if window not in self._known:
            spans = defaultdict(list)
            for gate in window:
                for q in self._nodes[gate].wires[:2]:
                    spans[q].append(self._span[q, gate])
            own = (range(s[0][0], s[-1][1]) for s in spans.values() if len(s) > 1)
            self._known[window] = np.array(
                [cell for cells in own for cell in cells], dtype=np.int64
            )
        return self._known[window]
