"""The plain problem of mapping."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from ..graphs import Graph
from ..reading import LARGEST, NONE, Ints, Part, listed, require

SWAP = 3
"""The time that a SWAP takes, and the CNOTs that it needs by itself."""
_RULES = {
    "swaps": "The cost is the number of SWAPs.",
    "depth": "A SWAP takes the time 3, and the cost is the time that the whole takes.",
    "price": "A SWAP by itself needs 3 CNOTs. The cost adds each CNOT's and each readout's price.",
}


class Node(NamedTuple):
    """It comes after all nodes that have a lesser group on one of its wires.

    If it has `durations` it is a gate on its first two wires, with so many parts. If it `reads`, it
    pays for a readout of its first wire. If it `pins`, no SWAP moves that qubit afterwards.
    """

    wires: tuple[int, ...]
    groups: tuple[int, ...]
    durations: tuple[int, ...]
    reads: bool = False
    pins: bool = False

    @property
    def placed(self) -> tuple[int, ...]:
        """The qubits whose vertex matters to it."""
        return self.wires[: 2 if self.durations else self.reads or self.pins]


class Run(NamedTuple):
    """Nodes that are done in one go. It pays the price of its edge, or readout, `cost` times.

    With a SWAP on its edge it pays `with_swap` times, unless that is NONE.
    """

    nodes: tuple[int, ...]
    cost: int = 0
    with_swap: int = NONE


@dataclass(frozen=True, eq=False)
class Mapping:
    """The wires from `qubits` on are classical. `runs` begins with each node by itself."""

    graph: Graph
    cost: str
    qubits: int
    nodes: list[Node]
    runs: list[Run]
    edge_prices: Ints
    readout_prices: Ints
    measured: list[int]
    """The qubits that pay for a readout at the end."""
    layout: list[int] | None = None
    ending: list[int] | None = None
    """If given, qubit ending[q] has to end on the vertex where qubit q began."""
    spare: int | None = None
    """If given, the layout and the SWAPs touch at most `qubits + spare` vertices."""

    @property
    def most_touched(self) -> int:
        return self.graph.n if self.spare is None else min(self.qubits + self.spare, self.graph.n)

    @property
    def is_capped(self) -> bool:
        return self.most_touched < self.graph.n

    @classmethod
    def unpriced(cls, graph: Graph, cost: str, qubits: int, nodes: list[Node]) -> "Mapping":
        runs = [Run((i,)) for i in range(len(nodes))]
        prices = np.ones(len(graph.edges), dtype=np.int64), np.zeros(graph.n, dtype=np.int64)
        return cls(graph, cost, qubits, nodes, runs, *prices, [])

    def counting_swaps(self) -> "Mapping":
        nodes = [node._replace(reads=False) for node in self.nodes]
        counting = self.unpriced(self.graph, "swaps", self.qubits, nodes)
        return replace(counting, layout=self.layout, ending=self.ending, spare=self.spare)

    @cached_property
    def groups(self) -> dict[int, list[list[int]]]:
        """For each wire its groups in order, and for each group its nodes."""
        slots: dict[int, list[tuple[int, int]]] = {}
        for i, node in enumerate(self.nodes):
            for wire, group in zip(node.wires, node.groups, strict=True):
                slots.setdefault(wire, []).append((group, i))
        require(all(own == sorted(own) for own in slots.values()), "the nodes are out of order")
        return {
            wire: [[i for _, i in group] for _, group in groupby(own, lambda slot: slot[0])]
            for wire, own in slots.items()
        }

    @cached_property
    def before(self) -> list[set[int]]:
        """For each node, those that directly precede it."""
        before: list[set[int]] = [set() for _ in self.nodes]
        for groups in self.groups.values():
            for earlier, later in pairwise(groups):
                for i in later:
                    before[i].update(earlier)
        return before

    @cached_property
    def pairs(self) -> set[tuple[int, ...]]:
        return {tuple(sorted(node.placed)) for node in self.nodes if node.durations}

    def attainable(self, bound: int) -> int:
        return bound

    def words(self, bound: int) -> str:
        sentences = [
            f"{self.graph} {self.qubits} qubits sit on different vertices, and a SWAP exchanges "
            "what is on the ends of an edge. A gate needs its qubits on an edge. On each wire, "
            "the nodes go by their group, written wire.group, and within a group in any order.",
            f"The nodes: {listed(map(self._node_in_words, range(len(self.nodes))))}.",
            f"The qubits begin on: {listed(self.layout)}." if self.layout else "",
            f"These end where 0, 1, ... began: {listed(self.ending)}." if self.ending else "",
            f"The first layout and the SWAPs together touch at most {self.most_touched} vertices."
            * self.is_capped,
            self._prices_in_words() if self.cost == "price" else "",
            _RULES[self.cost],
        ]
        return (
            f"{' '.join(filter(None, sentences))}\nConfirmed: every mapping costs at least {bound}."
        )

    def _node_in_words(self, i: int) -> str:
        node = self.nodes[i]
        kind = "gate" if node.durations else "readout" if node.reads else "fence"
        on = " ".join(
            f"{wire}.{group}" for wire, group in zip(node.wires, node.groups, strict=True)
        )
        takes = f" taking {'+'.join(map(str, node.durations))}" if node.durations else ""
        return f"({i}) {kind} {on}{takes * (self.cost == 'depth')}{' that pins' * node.pins}"

    def _prices_in_words(self) -> str:
        runs = listed(
            f"{'+'.join(map(str, run.nodes))}: {run.cost}"
            + f"/{run.with_swap}" * (run.with_swap >= 0)
            for run in self.runs
            if self.nodes[run.nodes[0]].durations
        )
        return (
            f"The CNOTs that gates need alone or together, without/with a SWAP: {runs}. "
            f"The edges' prices: {listed(self.edge_prices)}. The readouts' prices: "
            f"{listed(self.readout_prices)}. Read out at the end: {listed(self.measured)}."
        )


def read_mapping(part: Part) -> Mapping:
    graph, cost = Graph(part), part.choice("cost", _RULES)
    qubits = part.whole("qubits", 0, graph.n)
    mapping = Mapping.unpriced(graph, cost, qubits, [_node(n, qubits) for n in part.parts("nodes")])
    for name, count in (("layout", graph.n), ("ending", qubits)):
        if part.has(name):
            values = part.wholes(name, 0, count - 1)
            require(len(set(values)) == len(values) == qubits, f"{name} does not fit the qubits")
            mapping = replace(mapping, **{name: values})  # type: ignore[arg-type]
    if part.has("spare"):
        mapping = replace(mapping, spare=part.whole("spare"))
    if cost == "price":
        mapping = _priced(mapping, part)
    _ = mapping.groups  # This checks their order.
    return mapping


def _node(part: Part, qubits: int) -> Node:
    wires, groups = tuple(part.wholes("wires")), tuple(part.wholes("groups"))
    node = Node(
        wires, groups, tuple(part.wholes("durations", 1)), *map(part.flag, ("reads", "pins"))
    )
    fits = len(set(wires)) == len(wires) == len(groups) > bool(node.durations)
    require(fits and all(q < qubits for q in node.placed), "a node has the wrong wires")
    require(not node.durations or not (node.reads or node.pins), "a gate is a measurement too")
    return node


def _priced(mapping: Mapping, part: Part) -> Mapping:
    nodes, graph = mapping.nodes, mapping.graph
    runs = [
        Run(tuple(run.wholes("nodes", 0, len(nodes) - 1)), run.whole("cost", 0, SWAP),
            run.whole("with_swap", NONE, SWAP))
        for run in part.parts("runs")
    ]  # fmt: skip
    alone = [run.nodes for run in runs[: len(nodes)]]
    require(alone == [(i,) for i in range(len(nodes))], "a node has no run of its own")
    for run in runs:
        on = {frozenset(nodes[i].placed) for i in run.nodes}
        gates = all(nodes[i].durations for i in run.nodes)
        require(len(on) == 1 and len(set(run.nodes)) == len(run.nodes), "a run is not on one pair")
        require(gates or run == Run(run.nodes[:1], nodes[run.nodes[0]].reads), "a run is no gate")
    return replace(
        mapping,
        runs=runs,
        edge_prices=part.array("edge_prices", (len(graph.edges),), 0, LARGEST),
        readout_prices=part.array("readout_prices", (graph.n,), 0, LARGEST),
        measured=sorted(set(part.wholes("measured", 0, mapping.qubits - 1))),
    )
