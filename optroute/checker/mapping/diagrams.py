"""Checks decision diagrams, which show that no mapping costs less than `bound`.

A diagram is a table of entries: a downset, a vertex or NONE for each qubit, and a cost. It goes
through the circuit forwards or backwards. Every move from an entry must be covered, by another
entry or by the costs to go that the diagrams in the other direction have left.
"""

from itertools import permutations
from math import perm

import numpy as np

from ..reading import LARGEST, NONE, Ints, Part, require
from .diagram_moves import FAR, Diagram, Game, ToGo, Work, is_closed, learn
from .downsets import Lattice
from .hosts import Symmetries, hosted
from .problem import SWAP, Mapping


def decision_diagrams(mapping: Mapping, certificate: Part) -> int:
    require(mapping.cost != "depth", "decision diagrams do not bound the depth")
    swap = SWAP if mapping.cost == "price" else 1
    return Diagrams(*hosted(mapping, certificate), swap, swap).bound(certificate)


class Diagrams:
    """A SWAP of two qubits pays its edge's price `swap` times, and one of one qubit `shift` times.

    If those differ, a qubit pays only from its first gate to its last.
    """

    def __init__(self, mapping: Mapping, symmetries: Symmetries, swap: int, shift: int) -> None:
        self.mapping, self.lattice = mapping, Lattice(mapping)
        graph, loops, readouts = mapping.graph, np.arange(mapping.graph.n), mapping.readout_prices
        prices, measured = mapping.edge_prices[graph.edge], np.zeros(mapping.qubits, dtype=bool)
        measured[mapping.measured] = True
        self.idle = int(np.sort(readouts)[: (measured & ~self.lattice.waiting[0]).sum()].sum())
        self.game = Game(
            first=np.concatenate([graph.first, graph.first[-1] + 1 + loops]),
            tails=np.concatenate([graph.tails, loops]),
            heads=np.concatenate([graph.heads, loops]),
            prices=np.concatenate([prices, readouts]),
            cheapest=int(prices.min(initial=LARGEST)),
            swap=swap,
            shift=shift,
            gaps=np.minimum(graph.hops, FAR).astype(np.int8),
            orbit=np.unique(symmetries.least, return_inverse=True)[1] + 1,
            symmetries=symmetries,
            settling=graph.cheapest(readouts, swap * prices),
            paid=measured & self.lattice.begun & ~self.lattice.waiting,
            pinned=self.lattice.pinned,
        )

    def bound(self, certificate: Part) -> int:
        bound, parts = certificate.whole("bound"), certificate.parts("diagrams")
        require(parts, "there is no diagram")
        to_go = {forwards: self._to_go(0) for forwards in (False, True)}
        for part in parts:
            diagram, qubits = self._diagram(part, bound - self.idle), self.mapping.qubits
            work = Work(
                row=np.zeros(diagram.places.shape[1], dtype=np.int16),
                occupant=np.full(self.mapping.graph.n, NONE),
                island=np.zeros(qubits, dtype=np.int16),
            )
            closed = is_closed(
                self.game, diagram, to_go[diagram.forwards], work, self._starts(diagram)
            )
            require(closed, "a move from an entry of a diagram is not covered")
            if part is not parts[-1]:
                self._improve(to_go[not diagram.forwards], diagram)
        require(self._least_whole_cost(diagram) >= bound, "the last diagram has a cheaper mapping")
        return bound

    def _diagram(self, part: Part, limit: int) -> Diagram:
        lattice, qubits, forwards = self.lattice, self.mapping.qubits, part.flag("forwards")
        returns = part.flag("returns")
        require(not returns or (forwards and self.mapping.ending), "no layout has to be restored")
        spent = part.array("costs", (None,), 0, LARGEST, np.int32)
        shape, last = (len(spent), qubits * (1 + returns)), self.mapping.graph.n - 1
        places = part.array("places", shape, NONE, last, np.int16)
        first = np.cumsum([0, *part.array("sizes", (len(lattice.downsets),), 0, len(spent))])
        require(first[-1] == len(spent), "the sizes of a diagram's layers do not add up")
        tracked = part.array("tracked", lattice.begun.shape, 0, 1, np.bool_)
        if self.game.swap != self.game.shift:
            tracked = tracked & lattice.begun & lattice.waiting
        return Diagram(
            forwards, lattice.forwards if forwards else lattice.backwards, first, places, spent,
            tracked, part.flag("spreads"), limit, np.full(len(first), LARGEST),
            np.full(2 * len(spent) + len(first), NONE, dtype=np.int32),
        )  # fmt: skip

    def _starts(self, diagram: Diagram) -> Ints:
        """A diagram that restores the layout has each qubit's first vertex as a second column."""
        mapping, qubits = self.mapping, self.mapping.qubits
        returns = diagram.places.shape[1] > qubits
        layouts = [mapping.layout if diagram.forwards and mapping.layout else [NONE] * qubits]
        if returns and not mapping.layout:
            require(perm(mapping.graph.n, qubits) <= 10**6, "there are too many layouts to restore")
            layouts = list(map(list, permutations(range(mapping.graph.n), qubits)))
        return np.tile(np.array(layouts, dtype=np.int16), 1 + returns)

    def _to_go(self, cost: int) -> ToGo:
        downsets, qubits = self.lattice.begun.shape
        by_place, by_gap = (
            (qubits, self.game.orbit.max() + 1),
            (qubits * (qubits - 1) // 2, FAR + 1),
        )
        return ToGo(*(np.full((downsets, *s), cost, np.int32) for s in ((), by_place, by_gap)))

    def _improve(self, to_go: ToGo, diagram: Diagram) -> None:
        """An entry in which a qubit has no vertex counts for every vertex."""
        learn(self.game, diagram, learned := self._to_go(LARGEST))
        np.maximum(to_go.least, learned.least, out=to_go.least)
        for old, new in zip(to_go[1:], learned[1:], strict=True):
            np.maximum(old, np.minimum(new, new[..., :1]), out=old)

    def _least_whole_cost(self, diagram: Diagram) -> int:
        """Of a mapping that an entry of the diagram's last layer stands for."""
        if not diagram.forwards:
            return int(diagram.spent[: diagram.first[1]].min(initial=LARGEST)) + self.idle
        last = slice(diagram.first[-2], None)
        entries = zip(diagram.places[last].tolist(), diagram.spent[last].tolist(), strict=True)
        return min((spent + self._finishing(row) for row, spent in entries), default=LARGEST)

    def _finishing(self, row: list[int]) -> int:
        """What the readouts still cost. Those of qubits with no node are on different vertices."""
        mapping, paid = self.mapping, self.game.paid[-1]
        for q, start in zip(mapping.ending or (), row[mapping.qubits :], strict=False):
            if NONE not in (row[q], start) and row[q] != start:
                return LARGEST
        placed = [q for q in mapping.measured if row[q] != NONE]
        cost = sum(
            mapping.readout_prices[row[q]] - paid[q] * self.game.settling[row[q]] for q in placed
        )
        if idle := sum(row[q] == NONE and not paid[q] for q in mapping.measured):
            taken = [v for v in row[: mapping.qubits] if v != NONE]
            cost += np.sort(np.delete(mapping.readout_prices, taken))[:idle].sum()
        return int(cost)
