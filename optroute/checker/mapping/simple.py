"""The bounds on the SWAPs that need no search."""

from collections import defaultdict
from collections.abc import Collection
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..graphs import Graph, shortest_cycle
from ..reading import Part, divided_up, require
from .problem import Mapping


def gap(mapping: Mapping, node: int) -> int:
    """The SWAPs that have to precede a node, if the layout is given."""
    if mapping.layout is None or not mapping.nodes[node].durations:
        return 0
    a, b = mapping.nodes[node].placed
    return int(mapping.graph.hops[mapping.layout[a], mapping.layout[b]]) - 1


def distance(mapping: Mapping, witness: Part) -> int:
    there_and_back = mapping.ending == list(range(mapping.qubits))
    return gap(mapping, witness.whole("node", 0, len(mapping.nodes) - 1)) * (1 + there_and_back)


def partners(mapping: Mapping, witness: Part) -> int:
    """One qubit's partners, or the pairs among several, are too many for the first layout."""
    graph, qubits = mapping.graph, set(witness.wholes("qubits", 0, mapping.qubits - 1))
    degrees = graph.degrees.tolist()
    require(qubits and len(graph.edges), "there is no qubit, or no edge")
    if len(qubits) == 1:
        wanted = sum(not qubits.isdisjoint(pair) for pair in mapping.pairs)
        return divided_up(wanted - max(degrees), max(max(degrees) - 1, 1))
    shares = [
        sum(Fraction(degrees[v], degrees[u] + degrees[v]) for v in around)
        for u, around in enumerate(graph.around)
    ]
    at_once = int(sum(sorted(shares)[-len(qubits) :]))
    if len(qubits) < shortest_cycle(graph.around):
        at_once = min(at_once, len(qubits) - 1)
    each_swap = int(graph.degrees[graph.edges].sum(axis=1).max()) - 2
    return divided_up(sum(map(qubits.issuperset, mapping.pairs)) - at_once, max(each_swap, 1))


class _Level(NamedTuple):
    """So many SWAPs precede some nodes. These are the pairs of the gates among them."""

    swaps: int
    pairs: frozenset[tuple[int, ...]] = frozenset()


def _highest(*levels: _Level) -> _Level:
    swaps = max(level.swaps for level in levels)
    return _Level(swaps, frozenset().union(*(own for level, own in levels if level == swaps)))


def conflicts(mapping: Mapping, witness: Part) -> int:
    """At each of the `nodes`, the gates of the highest level so far fit no one layout."""
    rising, device = set(witness.wholes("nodes")), _Device(mapping.graph)
    # For each wire: its group, the level of the nodes before that, and the level with that group.
    group: dict[int, int] = {}
    before: dict[int, _Level] = {}
    so_far: defaultdict[int, _Level] = defaultdict(lambda: _Level(0))
    for i, node in enumerate(mapping.nodes):
        for wire, own in zip(node.wires, node.groups, strict=True):
            if group.get(wire) != own:
                group[wire], before[wire] = own, so_far[wire]
        level = _highest(_Level(gap(mapping, i)), *(before[wire] for wire in node.wires))
        pair = frozenset([node.placed] if node.durations else [])
        level = _Level(level.swaps, level.pairs | pair)
        if i in rising:
            require(not device.may_hold(level.pairs), f"the gates up to node {i} fit one layout")
            level = _Level(level.swaps + 1, pair)
        for wire in node.wires:
            so_far[wire] = _highest(so_far[wire], level)
    last = _highest(_Level(0), *so_far.values())
    return last.swaps + (not device.may_hold(last.pairs))


class _Device:
    def __init__(self, graph: Graph) -> None:
        around = [set(neighbours) for neighbours in graph.around]
        self.degrees, self.girth = np.sort(graph.degrees)[::-1], shortest_cycle(around)
        self.bipartite = _is_bipartite(around)
        self.edges = {(len(around[u]), len(around[v])) for u in range(graph.n) for v in around[u]}

    def may_hold(self, pairs: Collection[tuple[int, ...]]) -> bool:
        """False if degrees, a short cycle or an odd cycle keep these pairs from all being edges."""
        number = {q: i for i, q in enumerate({q for pair in pairs for q in pair})}
        around: list[set[int]] = [set() for _ in number]
        for a, b in pairs:
            around[number[a]].add(number[b])
            around[number[b]].add(number[a])
        edges = {(len(own), len(around[b])) for own in around for b in own}
        return bool(
            (sorted(map(len, around), reverse=True) <= self.degrees[: len(around)]).all()
            and all(any(x >= a and y >= b for x, y in self.edges) for a, b in edges)
            and (_is_bipartite(around) or not self.bipartite)
            and shortest_cycle(around) >= self.girth
        )


def _is_bipartite(around: list[set[int]]) -> bool:
    side: dict[int, bool] = {}
    for root in range(len(around)):
        queue = [] if root in side else [root]
        side.setdefault(root, False)
        for u in queue:
            for v in around[u] - side.keys():
                side[v] = not side[u]
                queue.append(v)
    return all(side[u] != side[v] for u, own in enumerate(around) for v in own)
