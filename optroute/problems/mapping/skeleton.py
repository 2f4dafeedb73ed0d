"""What solvers see of a mapping instance, and what they return."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from optroute._arrays import FREE, Ints, pairs
from optroute.graphs.plain import PlainGraph
from optroute.graphs.timing import Times
from optroute.problems.mapping.cost_model import SWAPS, CostModel
from optroute.problems.mapping.natives import CNOT, NativeGate
from optroute.problems.mapping.unitaries import Matrix

ALONE = 0
"""In place of a group: the node commutes with nothing on this wire."""


class Plan(NamedTuple):
    """Each qubit's first vertex, the added SWAPs, and how many of them precede each node.

    Between two SWAPs the nodes run by `rank`, or else in the circuit's order.
    """

    layout: Ints
    swaps: Ints
    when: Ints
    rank: Ints | None = None
    gate_by_gate: bool = False
    """Its nodes are those of `Skeleton.gate_by_gate`."""
    cancelled: tuple[tuple[int, ...], ...] | None = None
    """The runs that its form of the circuit lacks, unless that is the first form."""

    def sequence(self) -> Ints:
        """The nodes in the order in which they run."""
        return np.lexsort((self.when,) if self.rank is None else (self.rank, self.when))

    def touched(self) -> Ints:
        """The vertices of the layout and of the SWAPs, ascending."""
        return np.union1d(self.layout, self.swaps)


class Node(NamedTuple):
    """If it takes time, it is a gate on its first two wires.

    A pinned node is the final measurement of its first wire. Some later gate waits for it, so it
    cannot move to the end, and no SWAP may touch its qubit from then on.
    """

    wires: tuple[int, ...]
    duration: int
    pinned: bool = False
    groups: tuple[int, ...] = ()
    """For each wire, a label shared by the nodes that commute there. Empty if all are ALONE."""
    measures: bool = False
    """It pays the readout error of its first wire's vertex."""
    cnots: int = 0
    """Here and throughout the solvers, a CNOT stands for the model's native gate."""
    with_swap: int = 0
    """The CNOTs of the gate and a SWAP together, if it has a unitary."""
    unitary: Matrix | None = None
    """For a gate that can merge. The one-qubit gates are folded in, so that the product of a run's
    unitaries is that of the run, up to one-qubit gates."""
    parts: tuple[int, ...] = ()
    """For the depth, how long each gate of a block takes. SWAPs may come between them."""
    continues: bool = False
    """It is a later gate of the previous node's block, so no other node may come between them."""
    resets: bool = False

    @property
    def placed(self) -> tuple[int, ...]:
        """The qubits whose vertex matters to it."""
        return self.wires[: 2 if self.duration else self.pinned or self.measures]

    def on_wires(self) -> list[tuple[int, int]]:
        """Each wire with the node's group there."""
        return list(zip(self.wires, self.groups or (ALONE,) * len(self.wires), strict=True))


@dataclass(frozen=True, eq=False)
class Skeleton:
    """The two-qubit gates and whatever orders them, as nodes in the circuit's order.

    Wires from `qubits` on are classical bits. To restore the layout, wire `ending[q]` must end
    where qubit q began. `measured` lists the qubits that are read out after the last node.
    """

    graph: PlainGraph
    qubits: int
    nodes: tuple[Node, ...]
    model: CostModel = SWAPS
    layout: Ints | None = None
    restore: bool = False
    ending: tuple[int, ...] = ()
    measured: tuple[int, ...] = ()
    inlined: bool = False
    """It has the bodies of control flow written out. A plan may then cost more than it seems to."""
    slack: int = 0
    """By how many CNOTs another form of the circuit can have a lower optimum."""
    times: Times | None = None
    """If idling counts. A gate's time includes that of a one-qubit gate, since those are gone."""
    spare: int | None = None
    """If given, a plan touches at most so many vertices more than there are qubits."""

    origins: tuple[int, ...] = ()
    """If given, a symmetry takes any vertex to one of these, so a qubit may as well begin there."""

    @property
    def most_touched(self) -> int:
        return self.graph.n if self.spare is None else min(self.qubits + self.spare, self.graph.n)

    @property
    def is_capped(self) -> bool:
        """Whether the cap rules any plan out. With no qubit, none touches a vertex."""
        return self.qubits > 0 and self.most_touched < self.graph.n

    @property
    def is_estimate(self) -> bool:
        """Whether the whole circuit for a plan may cost more or less than the plan."""
        return self.inlined or self.times is not None

    @property
    def objective(self) -> str:
        return self.model.name

    @property
    def encoding(self) -> str:
        return self.model.formula

    @property
    def gate(self) -> NativeGate:
        return self.model.gate or CNOT

    @cached_property
    def crowded(self) -> frozenset[int]:
        """The nodes that share a group with another."""
        return frozenset(i for wire in self.groups for g in wire if len(g) > 1 for i in g)

    @property
    def commutes(self) -> bool:
        """Whether any two nodes on one wire may change order."""
        return bool(self.crowded)

    @cached_property
    def edge_prices(self) -> Ints:
        return self.model.edge_prices(self.graph)

    @cached_property
    def readout_prices(self) -> Ints:
        return self.model.readout_prices(self.graph)

    @cached_property
    def may_move_to_read(self) -> bool:
        """Whether a SWAP after the last gate can pay, by taking a qubit to a better readout."""
        priced = bool(self.measured) and np.ptp(self.readout_prices) > 0
        return bool(priced and not (self.restore or self.pins))

    @cached_property
    def returning(self) -> Ints:
        """For each qubit, the wire that must end on its first vertex if the layout is restored."""
        return np.array(self.ending or range(self.qubits), dtype=np.int64)

    @cached_property
    def wire_count(self) -> int:
        return max([self.qubits, *(max(node.wires) + 1 for node in self.nodes)])

    @cached_property
    def durations(self) -> Ints:
        return np.array([node.duration for node in self.nodes], dtype=np.int32)

    @cached_property
    def gates(self) -> Ints:
        """The nodes that are gates."""
        return np.flatnonzero(self.durations)

    @cached_property
    def ends(self) -> Ints:
        """The two qubits of each of `gates`."""
        return pairs([node.wires[:2] for node in self.nodes if node.duration])

    @cached_property
    def pins(self) -> list[tuple[int, int]]:
        """Each pinned node with its qubit."""
        return [(i, node.wires[0]) for i, node in enumerate(self.nodes) if node.pinned]

    @cached_property
    def interactions(self) -> PlainGraph:
        """Two qubits are joined if they share a gate."""
        return PlainGraph(self.qubits, self.ends)

    @cached_property
    def busy_times(self) -> Ints:
        """For each qubit, how long its gates take together."""
        times = np.repeat(self.durations[self.gates], 2)
        return np.bincount(self.ends.ravel(), times, self.qubits).astype(np.int64)

    @cached_property
    def ties(self) -> Ints:
        """The pairs of qubits that have to be in one component of the device."""
        returns = np.stack([np.arange(self.qubits), self.returning], axis=1)
        return np.concatenate([self.ends, returns]) if self.restore else self.ends

    @cached_property
    def idle(self) -> Ints:
        """The qubits whose place is of no account, so that each is as good as a vacant vertex."""
        timed = self.model.timed  # A SWAP can then hold up a barrier.
        busy = [q for node in self.nodes for q in (node.wires if timed else node.placed)]
        return np.setdiff1d(np.arange(0 if self.restore else self.qubits), [*busy, *self.measured])

    @cached_property
    def groups(self) -> list[list[list[int]]]:
        """For each wire its groups in order, and for each group its nodes."""
        found: list[list[list[int]]] = [[] for _ in range(self.wire_count)]
        label = [ALONE] * self.wire_count
        for index, node in enumerate(self.nodes):
            if not node.groups:
                alone = [index]
                for wire in node.wires:
                    found[wire].append(alone)
                    label[wire] = ALONE
                continue
            for wire, group in node.on_wires():
                if group == ALONE or group != label[wire]:
                    found[wire].append([])
                found[wire][-1].append(index)
                label[wire] = group
        return found

    @cached_property
    def order_size(self) -> int:
        """At least the length of `order`, which large groups make too long to list."""
        return sum(len(w[k - 1]) * len(w[k]) for w in self.groups for k in range(1, len(w)))

    @cached_property
    def predecessors(self) -> list[list[int]]:
        """For each node, those of the group before its own on each wire."""
        found: list[set[int]] = [set() for _ in self.nodes]
        for wire in self.groups:
            for before, group in pairwise(wire):
                for index in group:
                    found[index].update(before)
        return [sorted(before) for before in found]

    @cached_property
    def order(self) -> Ints:
        """The pairs of a node and one that directly follows it."""
        return pairs([(p, i) for i, before in enumerate(self.predecessors) for p in before])

    @cached_property
    def earliest(self) -> Ints:
        """When each node can start, with no SWAPs. The nodes of a group run one at a time."""
        opens, closes, label = ([0] * self.wire_count for _ in range(3))
        busy_until, found = [0] * self.wire_count, []
        for node in self.nodes:
            if not node.groups:
                times = [ends[wire] for ends in (closes, busy_until) for wire in node.wires]
                found.append(max(times))
                for wire in node.wires:
                    closes[wire], label[wire] = found[-1] + node.duration, ALONE
                continue
            for wire, group in node.on_wires():
                if group == ALONE or group != label[wire]:
                    opens[wire] = busy_until[wire] = max(closes[wire], busy_until[wire])
                label[wire] = group
            found.append(max([opens[wire] for wire in node.wires]))
            for wire in node.wires:
                closes[wire] = max(closes[wire], found[-1] + node.duration)
                busy_until[wire] += node.duration
        return np.array(found, dtype=np.int32)

    @cached_property
    def tail(self) -> Ints:
        """The time from each node's start to the end, with no SWAPs."""
        return (self.backward.earliest[::-1] + self.durations).astype(np.int32)

    @cached_property
    def backward(self) -> "Skeleton":
        """The nodes in reverse, with a free layout."""
        return replace(self, nodes=self.nodes[::-1], layout=None)

    @cached_property
    def in_order(self) -> "Skeleton":
        """With nothing that commutes. A plan for it is one for this skeleton."""
        if not self.commutes:
            return self
        return replace(self, nodes=tuple(node._replace(groups=()) for node in self.nodes))

    @cached_property
    def gate_by_gate(self) -> "Skeleton":
        """With a node for each gate of a block. Only the depth can gain by SWAPs between them."""
        if not any(node.parts for node in self.nodes):
            return self
        nodes = tuple(
            node._replace(duration=duration, parts=(), continues=k > 0)
            for node in self.nodes
            for k, duration in enumerate(node.parts or (node.duration,))
        )
        return replace(self, nodes=nodes)

    def run_cnots(self, runs: Sequence[Sequence[int]]) -> Ints:
        """A row for each run of nodes on one pair: its CNOTs, and those with a SWAP."""
        return self.gate.with_and_without_swap([self.run_unitary(run) for run in runs])

    def run_unitary(self, run: Sequence[int]) -> Matrix:
        unitaries = (self.nodes[index].unitary for index in sorted(run, reverse=True))
        product: Matrix = reduce(np.matmul, unitaries)  # type: ignore[arg-type]
        return product

    def completed(self, layout: Ints, preferred: Ints | None = None) -> Ints:
        """With each qubit that is FREE in it on a vacant vertex, `preferred` ones first."""
        layout, unplaced = layout.astype(np.int32), layout == FREE
        vacant = np.setdiff1d(np.arange(self.graph.n), layout)
        if preferred is not None:
            vacant = vacant[np.argsort(~np.isin(vacant, preferred), kind="stable")]
        layout[unplaced] = vacant[: unplaced.sum()]
        return layout

    def occupants(self, layout: Ints) -> Ints:
        """The qubit on each vertex, or FREE."""
        occupant = np.full(self.graph.n, FREE, dtype=np.int32)
        occupant[layout] = np.arange(self.qubits)
        return occupant
