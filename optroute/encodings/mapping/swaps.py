"""The fewest SWAPs as SAT: one SWAP a step, and between two of them any number of gates.

Sound: a gate is first done at a step at which its qubits are neighbours, and not before the nodes
that precede it. Complete: a plan satisfies every clause once it is in the normal form of
`_break_symmetry`.
"""

from typing import Any

import numpy as np

from optroute._arrays import Bools, Ints, pairs
from optroute.encodings.commuting_swaps import out_of_order
from optroute.encodings.formula import FALSE, TRUE, Formula, grouped, holds, picked, rows_of
from optroute.encodings.mapping import contacts, places
from optroute.encodings.mapping.places import Places
from optroute.graphs.shapes import has_triangle
from optroute.problems.mapping.fusing import fused_without_loss
from optroute.problems.mapping.skeleton import Plan, Skeleton

_FEW_PAIRS = 500


def memory_needed(skeleton: Skeleton, value: int) -> int:
    ordering = 100 * value * len(skeleton.graph.ends) ** 2
    fused = fused_without_loss(skeleton).skeleton
    implied = contacts.memory_needed(fused.graph, len(places.tracked(fused)), value)
    return places.memory_needed(fused, value) + implied + ordering


class SwapCountEncoding:
    """Satisfiable exactly if at most `value` SWAPs are enough."""

    def __init__(self, skeleton: Skeleton, value: int, seed: int = 0) -> None:
        self._skeleton, self._owner = fused_without_loss(skeleton)
        skeleton, formula = self._skeleton, Formula()
        self.formula = formula
        self._places = Places(formula, skeleton, value, 1)
        self._swap = formula.fresh(
            np.ones((value, len(skeleton.graph.ends)), dtype=bool),
            "step {} is a SWAP on the edge {}",
            None,
            skeleton.graph.ends,
        )
        formula.at_most_one(self._swap)
        self._touched = touched = self._places.move(self._swap)
        # done[t, i]: node i comes before the t-th SWAP. The SWAPs count from 1.
        self._done = done = np.full((value + 2, len(skeleton.nodes)), TRUE, dtype=np.int32)
        done[0] = FALSE
        done[1:-1] = formula.fresh(
            np.ones((value, len(skeleton.nodes)), dtype=bool), "before step {} node {} is done"
        )
        formula.add(-done[:-1], done[1:])
        formula.add(-done[:, skeleton.order[:, 1]], done[:, skeleton.order[:, 0]])
        near, pair = self._places.neighbouring(value + 1)
        formula.add(done[:-1, skeleton.gates], -done[1:, skeleton.gates], near[:, pair])
        for node, qubit in skeleton.pins:
            formula.add(
                -done[1:-1, node, None], -self._places.at[:-1, self._places.row[qubit]], -touched
            )
        self._no_triangles(near)
        self._break_symmetry(near[:, pair])
        self._near = near

    def add_implied_clauses(self) -> None:
        """They speed a solver up. Exports are of the formula without them."""
        graph, places = self._skeleton.graph, self._places
        if contacts.affordable(graph, len(places.qubits), len(self._swap)):
            interacting = places.row[self._skeleton.interactions.ends]
            near = contacts.all_pairs(places, self._near, interacting)
            contacts.Contacts(self.formula, graph, places, near).imply(self._touched)

    def _no_triangles(self, near: Ints) -> None:
        """Implied, but the solver would otherwise find it out anew at every vertex."""
        wanted = self._skeleton.interactions
        if len(wanted.ends) <= _FEW_PAIRS and not has_triangle(self._skeleton.graph):
            pair = np.full((wanted.n, wanted.n), -1, dtype=np.int32)
            a, b = wanted.ends.T
            pair[a, b] = np.arange(len(a))
            i, c = np.nonzero((pair[a] >= 0) & (pair[b] >= 0))
            self.formula.add(-near[:, i], -near[:, pair[a[i], c]], -near[:, pair[b[i], c]])

    def _break_symmetry(self, on_edge: Ints) -> None:
        """Each rule lowers the SWAP count, some gate's step, or else the order of the SWAPs."""
        self._run_at_once(on_edge, FALSE)
        self._order_swaps()
        self.formula.gaps_last(self._swap)

    def _run_at_once(self, on_edge: Ints, unless: Any) -> None:
        """A gate runs as soon as it can."""
        skeleton, done = self._skeleton, self._done
        before = grouped(skeleton.order[:, 1], skeleton.order[:, 0], len(skeleton.nodes))
        waiting = picked(-done[1:], before[skeleton.gates])
        excused = np.broadcast_to(unless, len(skeleton.gates))[:, None]
        ran = done[1:, skeleton.gates, None]
        self.formula.add_rows(rows_of(-on_edge[..., None], waiting, ran, excused))

    def _order_swaps(self) -> None:
        """With no node between them, two SWAPs do not cancel, and are in order if they commute."""
        formula, done, swap = self.formula, self._done, self._swap
        runs = formula.fresh(np.ones(done[2:-1].shape, dtype=bool))
        formula.add(-runs, done[2:-1])
        formula.add(-runs, -done[1:-2])
        between = formula.fresh(np.ones(len(runs), dtype=bool))
        formula.add_rows(rows_of(-between[:, None], runs))
        e, f = np.nonzero(out_of_order(self._skeleton.graph))
        formula.add(-swap[:-1, e], -swap[1:, f], between[:, None])

    def solution(self, true: Bools) -> Plan:
        step, edge = np.nonzero(true[self._swap])
        when = np.searchsorted(step, holds(true, self._done[1:]).argmax(axis=0))
        swaps = pairs(self._skeleton.graph.ends[edge])
        return Plan(self._places.layout(true, swaps), swaps, when[self._owner])
