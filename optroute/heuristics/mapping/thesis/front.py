"""A circuit part-way through being mapped: where its qubits are, and which gates come next."""

from collections.abc import Iterable

import numpy as np

from optroute._arrays import FREE, Ints, pairs
from optroute.problems.mapping.skeleton import Plan, Skeleton


class Front:
    """Nothing may commute. Nodes that are not gates run as soon as they can."""

    def __init__(self, skeleton: Skeleton, layout: Ints) -> None:
        self.skeleton, self._layout = skeleton, layout.astype(np.int32)
        self.at: list[int] = layout.tolist()
        self.occupant: list[int] = skeleton.occupants(layout).tolist()
        self._swaps: list[tuple[int, int]] = []
        self._when = [0] * len(skeleton.nodes)
        self._waiting = [len(before) for before in skeleton.predecessors]
        self._successors: list[list[int]] = [[] for _ in skeleton.nodes]
        for first, second in skeleton.order.tolist():
            self._successors[first].append(second)
        self.gates: dict[int, tuple[int, ...]] = {}
        """The gates that wait for nothing, each with its two qubits."""
        self._gate_of: dict[int, int] = {}
        self._release([node for node, count in enumerate(self._waiting) if not count])

    def _release(self, ready: list[int]) -> None:
        for node in ready:
            wires, duration = self.skeleton.nodes[node][:2]
            if duration:
                self.gates[node] = wires[:2]
                self._gate_of.update(dict.fromkeys(wires[:2], node))
            else:
                ready += self._finish(node)

    def _finish(self, node: int) -> list[int]:
        self._when[node] = len(self._swaps)
        for successor in self._successors[node]:
            self._waiting[successor] -= 1
        return [successor for successor in self._successors[node] if not self._waiting[successor]]

    def ends(self) -> Ints:
        """The two vertices of each of `gates`."""
        return pairs([(self.at[a], self.at[b]) for a, b in self.gates.values()])

    def executable(self, among: Iterable[int]) -> list[int]:
        near, at = self.skeleton.graph.neighbours, self.at
        gates = ((node, *self.gates[node]) for node in among if node in self.gates)
        return [node for node, a, b in gates if at[b] in near[at[a]]]

    def run(self, nodes: Iterable[int]) -> None:
        for node in nodes:
            del self.gates[node]
            self._release(self._finish(node))

    def run_all(self, qubits: Iterable[int] | None = None) -> None:
        """Until no gate is on an edge. Only the gates of `qubits` can be, if they are given."""
        among = self.gates if qubits is None else {self._gate_of.get(q, -1) for q in qubits}
        while ready := self.executable(among):
            self.run(ready)
            among = self.gates

    def swap(self, u: int, v: int) -> None:
        occupant = self.occupant
        occupant[u], occupant[v] = occupant[v], occupant[u]
        for w in (u, v):
            if occupant[w] != FREE:
                self.at[occupant[w]] = w
        self._swaps.append((u, v))

    def step_closer(self, node: int) -> None:
        """One SWAP along a shortest path between the gate's qubits."""
        graph = self.skeleton.graph
        u, goal = (self.at[qubit] for qubit in self.gates[node])
        self.swap(u, min(graph.neighbours[u], key=graph.distances[goal].__getitem__))

    def plan(self) -> Plan:
        return Plan(self._layout, pairs(self._swaps), np.array(self._when, dtype=np.int64))


def followed(skeleton: Skeleton, layout: Ints, swaps: Ints) -> Plan | None:
    """The plan that runs each gate as soon as these SWAPs let it, if they let all run."""
    front = Front(skeleton, layout)
    front.run_all()
    for u, v in swaps.tolist():
        if not front.gates:
            break
        front.swap(u, v)
        front.run_all((front.occupant[u], front.occupant[v]))
    return None if front.gates else front.plan()
