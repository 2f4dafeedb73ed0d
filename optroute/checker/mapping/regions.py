"""With a cap on spare qubits, some cheapest mapping stays within one of the regions listed here.

A *cluster* is qubits that gates or the ending tie together, or one that may move after a readout.
A *loose* qubit is in no cluster, but its vertex matters. A region is a *core*, in which the
clusters move, and the best readouts outside it. A set of vertices is a number, with a bit for each.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..graphs import NEVER, Graph
from ..reading import Part, require
from .problem import Mapping

_MOST_SETS = 3_000_000

Edges = tuple[tuple[int, int], ...]


class Region(NamedTuple):
    """In numbers of its own, which make regions that look alike equal."""

    vertices: int
    edges: Edges
    edge_prices: tuple[int, ...]
    readout_prices: tuple[int, ...]
    layout: tuple[int, ...] | None

    @property
    def graph(self) -> Graph:
        return Graph(Part({"vertices": self.vertices, "edges": list(self.edges)}, Path()))

    def problem(self, mapping: Mapping) -> Mapping:
        """On this region alone, with no cap."""
        return replace(
            mapping,
            graph=self.graph,
            edge_prices=np.array(self.edge_prices, dtype=np.int64),
            readout_prices=np.array(self.readout_prices, dtype=np.int64),
            layout=None if self.layout is None else list(self.layout),
            spare=None,
        )


def each_region(bound_of: Callable[[Mapping, Part], int], mapping: Mapping, part: Part) -> int:
    """The certificate has one of any kind for each region, in the order of `regions_of`."""
    regions, parts = regions_of(mapping), part.parts("regions")
    require(len(parts) == len(regions), f"there are {len(regions)} regions, not {len(parts)}")
    both = zip(regions, parts, strict=True)
    return min((bound_of(region.problem(mapping), own) for region, own in both), default=NEVER)


def regions_of(mapping: Mapping) -> list[Region]:
    require(mapping.spare is not None, "the problem has no cap on spare qubits")
    size, readouts = mapping.most_touched, mapping.readout_prices.tolist()
    best = sorted(range(mapping.graph.n), key=readouts.__getitem__)
    filled = {
        core | _as_set(islice((v for v in best if not core >> v & 1), size - core.bit_count()))
        for core in (_free_cores if mapping.layout is None else _given_cores)(mapping)
    }
    orders: dict[Edges, list[int]] = {}
    return list(dict.fromkeys(_region(mapping, _members(s), orders) for s in sorted(filled)))


def _as_set(vertices: Iterable[int]) -> int:
    return sum(1 << v for v in set(vertices))


def _members(vertices: int) -> list[int]:
    found = []
    while vertices:
        found.append((vertices & -vertices).bit_length() - 1)
        vertices &= vertices - 1
    return found


def _ties(mapping: Mapping) -> list[tuple[int, ...]]:
    return [*mapping.pairs, *enumerate(mapping.ending or ())]


def _parts(members: Iterable[int], joined: Iterable[tuple[int, ...]]) -> dict[int, set[int]]:
    """For each member, those that a chain of these pairs joins it to."""
    part = {v: {v} for v in members}
    for u, v in joined:
        if u in part and v in part and part[u] is not part[v]:
            part.update(dict.fromkeys(both := part[u] | part[v], both))
    return part


def _levels(graph: Graph, level: set[int], steps: int) -> Iterator[tuple[set[int], set[int]]]:
    """These sets, then all with one neighbour more, and so on. Each time also those with none."""
    around = [_as_set(own) for own in graph.around]
    for _ in range(steps):
        larger, closed = set[int](), set[int]()
        for vertices in level:
            rim = 0
            for v in _members(vertices):
                rim |= around[v]
            larger.update(vertices | 1 << v for v in _members(rim & ~vertices))
            closed.update([] if rim & ~vertices else [vertices])
            require(len(larger) <= _MOST_SETS, "there are too many regions")
        yield level, closed
        level = larger
    yield level, set()


def _grown(graph: Graph, seeds: set[int], size: int, full: int, most: int) -> set[int]:
    """What grows from seeds of `size` to between `full` and `most` vertices, or cannot grow."""
    found: set[int] = set()
    for count, (level, closed) in enumerate(_levels(graph, seeds, most - size), size):
        found |= level if count >= full else closed
    return found


def _given_cores(mapping: Mapping) -> Iterator[int]:
    """A core in which a cluster's qubits cannot reach each other has no mapping."""
    graph, layout, size = mapping.graph, mapping.layout or [], mapping.most_touched
    ties = _ties(mapping)
    for core in _grown(graph, {_as_set(layout)}, mapping.qubits, size, size):
        members = _members(core)
        part = _parts(members, ((u, v) for u in members for v in graph.around[u]))
        if all(layout[b] in part[layout[a]] for a, b in ties):
            yield core


def _free_cores(mapping: Mapping) -> set[int]:
    graph, size, part = (
        mapping.graph,
        mapping.most_touched,
        _parts(range(mapping.qubits), _ties(mapping)),
    )
    moving = {q for q, own in part.items() if len(own) > 1}
    moving |= {node.wires[0] for node in mapping.nodes if node.reads and not node.pins}
    clusters = [len(part[q]) for q in sorted(moving) if q == min(part[q])]
    loose = len(_matter(mapping) - moving)
    singles = {1 << v for v in range(graph.n)}
    connected = [{0}, *(level for level, _ in _levels(graph, singles, sum(clusters) - 1))]
    seeds: set[int] = set()
    for sizes in _shares(clusters):
        unions = {0}
        for count in sizes:
            require(len(unions) * len(connected[count]) <= _MOST_SETS, "there are too many regions")
            unions = {
                one | other for one in unions for other in connected[count] if not one & other
            }
        seeds |= unions
    return _grown(graph, seeds, sum(clusters), size - loose, size)


def _matter(mapping: Mapping) -> set[int]:
    """The qubits that are not as good as a vacant vertex. A SWAP can hold up any node's time."""
    timed = mapping.cost == "depth"
    wires = {wire for node in mapping.nodes for wire in (node.wires if timed else node.placed)}
    return {*wires, *mapping.measured, *(mapping.ending or ())} & set(range(mapping.qubits))


def _shares(clusters: list[int]) -> set[tuple[int, ...]]:
    """For each way to share the clusters out among connected pieces, the qubits in each piece."""
    found: set[tuple[int, ...]] = {()}
    for count in clusters:
        found = {
            tuple(sorted([*sizes[:i], sum(sizes[i : i + 1]) + count, *sizes[i + 1 :]]))
            for sizes in found
            for i in range(len(sizes) + 1)
        }
        require(len(found) <= _MOST_SETS, "there are too many regions")
    return found


def _region(mapping: Mapping, members: list[int], orders: dict[Edges, list[int]]) -> Region:
    """Any order of the members gives the same problem. `orders` has those that were chosen."""
    graph = mapping.graph
    if (edges := _edges_among(graph, members)) not in orders:
        orders[edges] = _order(len(members), edges)
    members = [members[i] for i in orders[edges]]
    edges = _edges_among(graph, members)
    prices = mapping.edge_prices[[graph.around[members[u]][members[v]] for u, v in edges]]
    layout = None if mapping.layout is None else tuple(map(members.index, mapping.layout))
    readouts = tuple(mapping.readout_prices[members].tolist())
    return Region(len(members), edges, tuple(prices.tolist()), readouts, layout)


def _edges_among(graph: Graph, members: list[int]) -> Edges:
    number = {v: i for i, v in enumerate(members)}
    arcs = ((number[u], number.get(v, -1)) for u in members for v in graph.around[u])
    return tuple(sorted(arc for arc in arcs if arc[0] < arc[1]))


def _order(size: int, edges: Edges) -> list[int]:
    """Breadth first. Of two vertices, the one from which fewer walks start comes first."""
    around: list[list[int]] = [[] for _ in range(size)]
    for u, v in edges:
        around[u].append(v)
        around[v].append(u)
    walks = [[1] for _ in range(size)]
    for length in range(size // 2 + 1):
        for v, own in enumerate(around):
            walks[v].append(sum(walks[w][length] for w in own))
    order: list[int] = []
    for root in sorted(range(size), key=walks.__getitem__):
        queue = [] if root in order else [root]
        for v in queue:
            queue += sorted(set(around[v]).difference(queue), key=walks.__getitem__)
        order += queue
    return order
