"""What solvers see of a mapping instance, and what they return."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from optroute._errors import InputError
from optroute.problems.arrays import FREE, Bools, Ints, pairs
from optroute.problems.circuits import Circuit, Operation
from optroute.problems.graph import Graph


class Plan(NamedTuple):
    """Each qubit's first vertex, the added SWAPs, and how many of them precede each node."""

    layout: Ints
    swaps: Ints
    when: Ints


class Node(NamedTuple):
    """If it takes time, it is a gate on its first two wires.

    A pinned node is the final measurement of its first wire. Some later gate waits for it, so it
    cannot move to the end, and no SWAP may touch its qubit from then on.
    """

    wires: tuple[int, ...]
    duration: int
    pinned: bool = False


@dataclass(frozen=True, eq=False)
class Skeleton:
    """The two-qubit gates and whatever orders them, as nodes in the circuit's order.

    Wires from `qubits` on are classical bits.
    """

    graph: Graph
    qubits: int
    nodes: tuple[Node, ...]
    objective: str = "swaps"
    layout: Ints | None = None
    restore: bool = False

    @property
    def _encoding(self) -> str:
        return f"map {self.objective}"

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
    def interactions(self) -> Graph:
        """Two qubits are joined if they share a gate."""
        return Graph(self.qubits, self.ends)

    @cached_property
    def predecessors(self) -> list[list[int]]:
        last: dict[int, int] = {}
        found = []
        for index, node in enumerate(self.nodes):
            found.append(sorted({last[wire] for wire in node.wires if wire in last}))
            last.update(dict.fromkeys(node.wires, index))
        return found

    @cached_property
    def order(self) -> Ints:
        """The pairs of a node and one that directly follows it."""
        return pairs([(p, i) for i, before in enumerate(self.predecessors) for p in before])

    @cached_property
    def earliest(self) -> Ints:
        """When each node can start, with no SWAPs."""
        start: list[int] = []
        for before in self.predecessors:
            start.append(max((start[p] + self.nodes[p].duration for p in before), default=0))
        return np.array(start, dtype=np.int32)

    @cached_property
    def tail(self) -> Ints:
        """The time from each node's start to the end, with no SWAPs."""
        return (self.backward.earliest[::-1] + self.durations).astype(np.int32)

    @cached_property
    def backward(self) -> "Skeleton":
        """The nodes in reverse, with a free layout."""
        return replace(self, nodes=self.nodes[::-1], layout=None)

    @cached_property
    def merged(self) -> tuple["Skeleton", Ints]:
        """With each run of gates on one pair as one node, and that node for each of ours.

        That keeps the fewest SWAPs, since the rest of a run can follow its first gate at once.
        """
        nodes: list[Node] = []
        owner: list[int] = []
        for node, before in zip(self.nodes, self.predecessors, strict=True):
            into = owner[before[0]] if node.duration and len(before) == 1 else None
            if into is not None and nodes[into].duration and _same_pair(node, nodes[into]):
                nodes[into] = Node(nodes[into].wires, nodes[into].duration + node.duration)
                owner.append(into)
            else:
                owner.append(len(nodes))
                nodes.append(node)
        return replace(self, nodes=tuple(nodes)), np.array(owner, dtype=np.int64)

    def completed(self, layout: Ints) -> Ints:
        """The layout with each qubit that is FREE in it on a spare vertex."""
        layout, unplaced = layout.astype(np.int32), layout == FREE
        layout[unplaced] = np.setdiff1d(np.arange(self.graph._n), layout)[: unplaced.sum()]
        return layout

    def occupants(self, layout: Ints) -> Ints:
        """The qubit on each vertex, or FREE."""
        occupant = np.full(self.graph._n, FREE, dtype=np.int32)
        occupant[layout] = np.arange(self.qubits)
        return occupant


def _same_pair(first: Node, second: Node) -> bool:
    return len(first.wires) == 2 and sorted(first.wires) == sorted(second.wires)


class Outline:
    """Strips a circuit to its skeleton, and puts the other operations back into a plan."""

    def __init__(self, circuit: Circuit) -> None:
        self.circuit = circuit
        operations = circuit.operations
        self._wires = [operation.wires(circuit.qubits) for operation in operations]
        timed = np.array([operation.duration > 0 for operation in operations], dtype=bool)
        self._before_gate = self._spread(timed, backward=True)
        final = np.zeros(len(operations), dtype=bool)
        final[list(circuit.final_measurements())] = True
        self._pinned = final & self._before_gate
        # What has one wire, comes before all gates or comes after them orders no two of them.
        self._joins = np.array([len(wires) > 1 for wires in self._wires], dtype=bool)
        anchors = timed | self._pinned
        self._kept = np.flatnonzero(self._joins & self._before_gate & self._spread(anchors))

    def _spread(self, marked: Bools, backward: bool = False) -> Bools:
        """The marked operations and those that follow one, or precede one."""
        reached: set[int] = set()
        found = marked.tolist()
        for index in range(len(found))[:: -1 if backward else 1]:
            if found[index] or not reached.isdisjoint(self._wires[index]):
                found[index] = True
                reached.update(self._wires[index])
        return np.array(found, dtype=bool)

    def skeleton(
        self, graph: Graph, objective: str, layout: Ints | None, restore: bool
    ) -> Skeleton:
        nodes = tuple(
            Node(self._wires[i], self.circuit.operations[i].duration, bool(self._pinned[i]))
            for i in self._kept.tolist()
        )
        skeleton = Skeleton(graph, self.circuit.qubits, nodes, objective, layout, restore)
        if layout is not None:
            component = graph._component[layout[skeleton.ends]]
            for a, b in skeleton.ends[component[:, 0] != component[:, 1]].tolist():
                raise InputError(
                    f"qubits {a} and {b} share a gate, but the initial layout puts them in "
                    "different components of the device"
                )
        return skeleton

    def mapped(self, plan: Plan, vertices: int) -> tuple[Circuit, Ints]:
        """The circuit on the device, and the final layout."""
        circuit, end = self.circuit, len(plan.swaps)
        # Final measurements and barriers wait for the last SWAP; the rest goes as early as it can.
        due = np.where(self._joins & ~self._before_gate, end, 0)
        due[self._kept] = plan.when
        ready = [0] * (circuit.qubits + circuit.clbits)
        slots: list[list[Operation]] = [[] for _ in range(end + 1)]
        for operation, wires, slot in zip(
            circuit.operations, self._wires, due.tolist(), strict=True
        ):
            for wire in wires:
                slot = max(slot, ready[wire])
            for wire in wires:
                ready[wire] = slot
            slots[slot].append(operation)
        at = plan.layout.tolist()
        occupant = {vertex: qubit for qubit, vertex in enumerate(at)}
        operations = []
        for waiting, swap in zip(slots, [*plan.swaps.tolist(), None], strict=True):
            operations += [
                Operation(name, tuple([at[q] for q in qubits]), clbits, condition, native)
                for name, qubits, clbits, condition, native in waiting
            ]
            if swap:
                operations.append(Operation("swap", tuple(swap)))
                for vertex, qubit in [(v, occupant.pop(u, FREE)) for u, v in (swap, swap[::-1])]:
                    if qubit != FREE:
                        occupant[vertex], at[qubit] = qubit, vertex
        on_device = Circuit(vertices, circuit.clbits, tuple(operations), (), circuit.template)
        return on_device, np.array(at, dtype=np.int32)
