"""The downsets of a circuit, which are the sets of nodes that can be done first."""

from typing import NamedTuple

import numpy as np

from ..reading import NONE, Ints, require
from .problem import Mapping

_MOST_DOWNSETS = 1_000_000


class Transitions(NamedTuple):
    """Those out of downset d are from first[d] to first[d + 1]. Each has a run, and leads on.

    `one` and `other` are the run's two placed qubits. They are equal for one, and NONE for none.
    """

    first: Ints
    then: Ints
    one: Ints
    other: Ints
    cost: Ints
    with_swap: Ints


class Lattice:
    """The downsets go by size, so the first is empty and the last has every node.

    A node with no placed qubit is done as soon as it can be.
    """

    def __init__(self, mapping: Mapping) -> None:
        self._mapping = mapping
        rows = self._explore()
        found = {0, *(then for _, _, then in rows)}
        self.downsets = sorted(found, key=lambda downset: (downset.bit_count(), downset))
        """Each as bits."""
        number = {downset: d for d, downset in enumerate(self.downsets)}
        table = np.array([(number[d], run, number[e]) for d, run, e in rows], dtype=np.int64)
        source, run, target = table.reshape(-1, 3).T
        self.forwards = self._transitions(source, run, target)
        self.backwards = self._transitions(target, run, source)
        placed, pinned = [0] * mapping.qubits, [0] * mapping.qubits
        for i, node in enumerate(mapping.nodes):
            for q in node.placed:
                placed[q] |= 1 << i
                pinned[q] |= node.pins << i
        # By downset and qubit: whether it has had a node that places it, has one left, is pinned.
        self.begun, self.pinned = self._meets(placed, done=True), self._meets(pinned, done=True)
        self.waiting = self._meets(placed, done=False)

    def _explore(self) -> list[tuple[int, int, int]]:
        mapping, runs = self._mapping, []
        for r, run in enumerate(mapping.runs):
            needs = set().union(*(mapping.before[i] for i in run.nodes)) - set(run.nodes)
            runs.append((r, sum(1 << i for i in run.nodes), sum(1 << i for i in needs)))
        unplaced = {
            r for r, run in enumerate(mapping.runs) if not mapping.nodes[run.nodes[0]].placed
        }
        rows, seen, queue = [], {0}, [0]
        for done in queue:
            ready = [(r, own) for r, own, needs in runs if done & (own | needs) == needs]
            for r, own in [run for run in ready if run[0] in unplaced][:1] or ready:
                rows.append((done, r, done | own))
                if done | own not in seen:
                    seen.add(done | own)
                    queue.append(done | own)
            require(len(queue) <= _MOST_DOWNSETS, "the circuit has too many downsets")
        return rows

    def _transitions(self, source: Ints, run: Ints, target: Ints) -> Transitions:
        nodes, order = self._mapping.nodes, np.argsort(source, kind="stable")
        by_run = [
            (*(2 * nodes[own[0]].placed or (NONE, NONE))[:2], cost, with_swap)
            for own, cost, with_swap in self._mapping.runs
        ]
        columns = np.array(by_run, dtype=np.int64).reshape(-1, 4)[run[order]].T.copy()
        first = np.searchsorted(source[order], np.arange(len(self.downsets) + 1))
        return Transitions(first, target[order], *columns)

    def _meets(self, nodes_of_qubits: list[int], done: bool) -> Ints:
        sets = self.downsets if done else [~downset for downset in self.downsets]
        return np.array([[bool(s & own) for own in nodes_of_qubits] for s in sets], dtype=np.bool_)
