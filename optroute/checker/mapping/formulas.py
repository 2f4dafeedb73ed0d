"""The formulas that every mapping satisfies if it has so few SWAPs, or so little depth."""

from collections.abc import Callable
from functools import cache
from itertools import combinations, pairwise, product

from ..formulas import FALSE, TRUE, Family, Formula
from ..graphs import shortest_cycle
from ..reading import Part, require
from .hosts import hosted
from .problem import SWAP, Mapping
from .timing import tails, waits


def mapping_formula(mapping: Mapping, most: int, certificate: Part) -> Formula:
    """On a host, the qubit `anchor` may as well begin on the least vertex of an orbit."""
    require(mapping.cost != "price", "a price has no formula")
    encoding = _Depth if mapping.cost == "depth" else _Swaps
    if not certificate.has("host"):
        return encoding(mapping, most).formula
    on_host, symmetries = hosted(mapping, certificate)
    places, anchor = encoding(on_host, most), certificate.whole("anchor")
    require(anchor in places.qubits, "the anchor has no node")
    places.formula.add(*[places.at[0, anchor, v] for v in sorted(set(symmetries.least.tolist()))])
    return places.formula


class _Places:
    """Where the qubits are after each step. A SWAP takes `pace` steps, and acts in its last."""

    def __init__(self, mapping: Mapping, steps: int, pace: int) -> None:
        self.mapping, self.steps, self.formula = mapping, range(steps), Formula()
        graph, layout, formula = mapping.graph, mapping.layout, self.formula
        self.vertices, self.edges = range(graph.n), range(len(graph.edges))
        used = (q for q in range(mapping.qubits) if q in mapping.groups or mapping.ending)
        self.qubits = list(used)
        self.swap = formula.family(
            "step {} ends a SWAP on edge {}", product(range(pace - 1, steps), self.edges)
        )
        self.at = at = formula.family(
            "after {} steps qubit {} is on vertex {}",
            (
                (t, q, v)
                for t, q, v in product(range(steps + 1), self.qubits, self.vertices)
                if layout is None or graph.hops[layout[q], v] <= t // pace
            ),
        )
        for t in range(steps + 1):
            for q in self.qubits:
                formula.exactly_one(at[t, q, v] for v in self.vertices)
            for v in self.vertices:
                formula.at_most_one(at[t, q, v] for q in self.qubits)
        for (q, wire), v in product(enumerate(mapping.ending or ()), self.vertices):
            formula.add(-at[0, q, v], at[steps, wire, v])
        self.touched = Family({(t, v): self._move(t, v) for t in self.steps for v in self.vertices})
        self.near: Callable[[int, int, int], int] = cache(self._near)
        if mapping.is_capped:
            self._cap()

    def _cap(self) -> None:
        formula, given = self.formula, set(self.mapping.layout or ())
        used = formula.family("vertex {} is touched", self.vertices)
        for v in self.vertices:
            causes = [self.at[0, q, v] for q in self.qubits] + [
                self.touched[t, v] for t in self.steps
            ]
            for cause in causes + [TRUE] * (v in given):
                formula.add(-cause, used[v])
        formula.at_most(used.values(), self.mapping.most_touched)

    def _move(self, t: int, u: int) -> int:
        """Returns whether a SWAP acts on the vertex in this step."""
        formula, at, around = self.formula, self.at, self.mapping.graph.around[u]
        formula.at_most_one(swaps := [self.swap[t, e] for e in around.values()])
        touched = formula.any_of(swaps)
        for q, (now, then) in product(self.qubits, ((t, t + 1), (t + 1, t))):
            formula.add(-at[now, q, u], touched, at[then, q, u])
            for v, swap in zip(around, swaps, strict=True):
                formula.add(-at[now, q, u], -swap, at[then, q, v])
        return touched

    def _near(self, t: int, a: int, b: int) -> int:
        """Whether the two are neighbours after t steps."""
        if a > b:
            return self.near(t, b, a)
        formula, at, near = self.formula, self.at, self.formula.new()
        for u, around in enumerate(self.mapping.graph.around):
            formula.add(-near, -at[t, a, u], *[at[t, b, v] for v in around])
            formula.add(-near, -at[t, b, u], *[at[t, a, v] for v in around])
            for v in around:
                formula.add(-at[t, a, u], -at[t, b, v], near)
        return near


class _Swaps(_Places):
    """A step has one SWAP at most, and between two steps there are any number of nodes."""

    def __init__(self, mapping: Mapping, most: int) -> None:
        super().__init__(mapping, most, 1)
        self.nodes = range(len(mapping.nodes))
        self.done = Family({(most, i): TRUE for i in self.nodes})
        self.done |= self.formula.family(
            "before step {} node {} is done", product(self.steps, self.nodes)
        )
        for t, i in self.done:
            self._node(t, i)
        for t in self.steps:
            self.formula.at_most_one(self.swap[t, e] for e in self.edges)
        for t in self.steps[1:]:
            self._order(t)
        if shortest_cycle(mapping.graph.around) > 3:
            self._no_triangles()

    def _node(self, t: int, i: int) -> None:
        formula, done, node = self.formula, self.done, self.mapping.nodes[i]
        earlier = [done[t, j] for j in sorted(self.mapping.before[i])]
        formula.add(-done[t - 1, i], done[t, i])
        for literal in earlier:
            formula.add(-done[t, i], literal)
        if node.durations:
            near = self.near(t, *node.placed)
            formula.add(done[t - 1, i], -done[t, i], near)
            formula.add(-near, *[-literal for literal in earlier], done[t, i])  # It does not wait.
        for v in self.vertices if node.pins else ():
            formula.add(-done[t, i], -self.at[t, node.wires[0], v], -self.touched[t, v])

    def _order(self, t: int) -> None:
        """Steps with no SWAP come last. SWAPs with no node between them go by their edges."""
        formula, swap, ends = self.formula, self.swap, self.mapping.graph.edges.tolist()
        used = formula.any_of(swap[t - 1, e] for e in self.edges)
        between = formula.any_of(
            -formula.any_of([self.done[t - 1, i], -self.done[t, i]]) for i in self.nodes
        )
        for e in self.edges:
            formula.add(-swap[t, e], used)
            for f in range(e + 1):
                if f == e or set(ends[e]).isdisjoint(ends[f]):
                    formula.add(-swap[t - 1, e], -swap[t, f], between)

    def _no_triangles(self) -> None:
        pairs = self.mapping.pairs
        for (a, b), c in product(sorted(pairs), self.qubits):
            for t in range(len(self.steps) + 1) if {(a, c), (b, c)} <= pairs else ():
                self.formula.add(*[-self.near(t, *pair) for pair in combinations((a, b, c), 2)])


class _Depth(_Places):
    """A step is a unit of time. A node with no duration has one part, which takes none."""

    def __init__(self, mapping: Mapping, most: int) -> None:
        super().__init__(mapping, most, SWAP)
        self.swapping: Callable[[int, int, int], int] = cache(self._swapping)
        for t, v in self.touched:
            self.formula.at_most_one(self.touched[t + k, v] for k in range(SWAP))
        self.begun: list[Family] = []
        """For each node and time, whether its first part has started by then."""
        self.over: list[Family] = []
        """Whether its last part has ended by then."""
        for i, (head, tail) in enumerate(zip(waits(mapping.nodes)[0], tails(mapping), strict=True)):
            self._node(i, head, most - tail)
        groups = (group for groups in mapping.groups.values() for group in groups if len(group) > 1)
        for group, t in product(groups, self.steps):
            self.formula.at_most_one(
                -self.formula.any_of([-self.begun[i][t], self.over[i][t]]) for i in group
            )

    def _swapping(self, t: int, q: int, steps: int) -> int:
        """Whether q is in a SWAP that ends within so many steps, counting step t."""
        swapping = self.formula.new()
        for v, k in product(self.vertices, range(steps)):
            self.formula.add(-self.at[t, q, v], -self.touched[t + k, v], swapping)
        return swapping

    def _node(self, i: int, earliest: int, latest: int) -> None:
        formula, times, parts = self.formula, range(len(self.steps) + 1), list[Family]()
        waits_for = [self.over[j] for j in sorted(self.mapping.before[i])]
        formula.add(TRUE if earliest <= latest else FALSE)
        for k, duration in enumerate(self.mapping.nodes[i].durations or (0,)):
            started = Family(dict.fromkeys(times[max(latest, 0) :], TRUE))
            name = f"by time {{}} part {k} of node {i} has started"
            started |= formula.family(name, range(earliest, latest))
            for t, u in pairwise(times):
                formula.add(-started[t], started[u])
            for t, over in product(times, waits_for):
                formula.add(-started[t], over[t])
            for t in self.steps:
                self._part(i, t, started, duration)
            waits_for = [Family({t: started[t - duration] for t in times})]
            earliest, latest, parts = earliest + duration, latest + duration, [*parts, started]
        self.begun.append(parts[0])
        self.over.append(waits_for[0])

    def _part(self, i: int, t: int, started: Family, duration: int) -> None:
        """A gate needs its qubits together and in no SWAP. No other node falls inside a SWAP."""
        formula, node = self.formula, self.mapping.nodes[i]
        not_now = -started[t], started[t - max(duration, 1)]
        if duration:
            formula.add(*not_now, self.near(t, *node.placed))
        for q in (wire for wire in node.wires if wire < self.mapping.qubits):
            formula.add(*not_now, -self.swapping(t, q, SWAP if duration else SWAP - 1))
        if node.pins:
            formula.add(-started[t], -self.swapping(t, node.wires[0], SWAP))
