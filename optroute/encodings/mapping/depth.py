"""The least depth as SAT, in steps of one two-qubit gate. A SWAP takes three.

Sound: no two things share a qubit in a step, so listing all by their start gives a circuit that is
no deeper. Complete: start everything in a mapped circuit as early as its wires allow.
"""

import numpy as np

from optroute._arrays import Bools, Ints, pairs
from optroute.encodings.formula import FALSE, TRUE, Formula, holds, picked, rows_of
from optroute.encodings.mapping import places
from optroute.encodings.mapping.places import Places
from optroute.problems.mapping.circuits import SWAP_DURATION
from optroute.problems.mapping.skeleton import Plan, Skeleton


def memory_needed(skeleton: Skeleton, value: int) -> int:
    return places.memory_needed(skeleton.gate_by_gate, value)


class DepthEncoding:
    """Satisfiable exactly if a depth of at most `value` is enough."""

    def __init__(self, skeleton: Skeleton, value: int, seed: int = 0) -> None:
        self._has_blocks = skeleton.gate_by_gate is not skeleton
        self._skeleton = skeleton = skeleton.gate_by_gate
        self._value = value
        self.formula = formula = Formula()
        self._places = Places(formula, skeleton, value, SWAP_DURATION)
        step = np.arange(value)[:, None]
        edges = len(skeleton.graph.ends)
        self._ends = formula.fresh(
            np.broadcast_to(step >= SWAP_DURATION - 1, (value, edges)),
            "step {} ends a SWAP on the edge {}",
            None,
            skeleton.graph.ends,
        )
        swapping, midway = self._swaps()
        # started[t + 1, i]: node i has started by time t.
        time = np.arange(-1, value + 1)[:, None]
        latest = value - skeleton.tail
        self._started = formula.fresh(
            (skeleton.earliest <= time) & (time < latest),
            "by time {} node {} has started",
            time.ravel(),
        )
        self._started[time >= latest] = TRUE
        formula.add(-self._started[time < skeleton.earliest])
        formula.add(-self._started[:-1], self._started[1:])
        self._continues = np.array([node.continues for node in skeleton.nodes], dtype=bool)
        later = np.flatnonzero(self._continues)
        first, second = np.concatenate([skeleton.order, np.stack([later - 1, later], axis=1)]).T
        formula.add(-self._started[:, second], self._by(time - skeleton.durations[first], first))
        self._gates(swapping)
        self._instants(swapping, midway)
        self._one_at_a_time()

    def _by(self, time: Ints, nodes: Ints) -> Ints:
        return np.asarray(self._started[np.maximum(time, -1) + 1, nodes])

    def _swaps(self) -> tuple[Ints, Ints]:
        """For each step and tracked qubit: it is in a SWAP, and it is in one that began earlier."""
        formula, at = self.formula, self._places.at[:-1]
        formula.at_most_one(picked(self._ends, self._places.edges_at))
        last = self._places.move(self._ends)
        last[: SWAP_DURATION - 1] = FALSE
        padded = np.concatenate([last, np.full((SWAP_DURATION, last.shape[1]), FALSE)])
        phases = np.stack([padded[k : k + self._value] for k in range(SWAP_DURATION)], axis=-1)
        formula.at_most_one(phases)
        found = []
        for count in (SWAP_DURATION, SWAP_DURATION - 1):
            busy = formula.fresh(np.ones(last.shape, dtype=bool))
            formula.add(-phases[..., :count], busy[..., None])
            formula.add_rows(rows_of(-busy[..., None], phases[..., :count]))
            found.append(formula.fresh(np.ones(at.shape[:2], dtype=bool)))
            formula.add(-at, -busy[:, None], found[-1][..., None])
            if self._skeleton.durations.all():  # Only what takes no time needs the second.
                break
        return found[0], found[-1]

    def _gates(self, swapping: Ints) -> None:
        skeleton, step = self._skeleton, np.arange(self._value)[:, None]
        gates = skeleton.gates
        begun, over = self._by(step, gates), self._by(step - skeleton.durations[gates], gates)
        near, pair = self._places.neighbouring(self._value)
        self.formula.add(-begun, over, near[:, pair])
        for qubits in self._places.row[skeleton.ends].T:
            self.formula.add(-begun, over, -swapping[:, qubits])

    def _instants(self, swapping: Ints, midway: Ints) -> None:
        """Barriers and measurements take no time, but cannot fall inside a SWAP."""
        skeleton, row = self._skeleton, self._places.row
        for index, (wires, duration, pinned, *_) in enumerate(skeleton.nodes):
            if duration:
                continue
            begun, earlier = self._started[1:-1, index, None], self._started[:-2, index, None]
            qubits = row[[wire for wire in wires if wire < skeleton.qubits]]
            self.formula.add(-begun, earlier, -midway[:, qubits])
            if pinned:
                self.formula.add(-begun, -swapping[:, qubits])

    def _one_at_a_time(self) -> None:
        """Blocks that commute on a qubit may come in any order, but not at once.

        A block holds its qubits from the start of its first gate to the end of its last.
        """
        skeleton, step = self._skeleton, np.arange(self._value)[:, None]
        for group in (np.array(g) for wire in skeleton.groups for g in wire if len(g) > 1):
            begins = ~self._continues[group]
            firsts, lasts = group[begins], group[np.roll(begins, -1)]
            begun, over = self._by(step, firsts), self._by(step - skeleton.durations[lasts], lasts)
            running = self.formula.fresh(np.ones(begun.shape, dtype=bool))
            self.formula.add(-begun, over, running)
            self.formula.at_most_one(running)

    def solution(self, true: Bools) -> Plan:
        step, edge = np.nonzero(holds(true, self._ends))
        start = holds(true, self._started[1:]).argmax(axis=0)
        when = np.searchsorted(step - (SWAP_DURATION - 1), start)
        swaps = pairs(self._skeleton.graph.ends[edge])
        return Plan(self._places.layout(true, swaps), swaps, when, start, self._has_blocks)
