"""Lists regions, of which one holds an optimal plan. docs/proofs/mapping.md says why.

A *cluster* is qubits that gates, or the way back, tie together, or one that is read before its end.
A region's *core* is where the clusters move. The rest of the region is the best readouts outside
the core, for the *loose* qubits: those that are in no cluster, but whose place matters.
"""

from collections.abc import Callable, Iterator
from itertools import chain, islice, product
from math import prod

import numpy as np

from optroute.graphs.plain import PlainGraph
from optroute.problems.mapping.regions import are_joined
from optroute.problems.mapping.skeleton import Skeleton

Vertices = tuple[int, ...]


class TooMany(Exception):
    """The list would be too long, or is no longer wanted."""


class Allowance:
    """Counts the vertices of the sets that are gone through."""

    def __init__(self, most: float, stop: Callable[[], bool]) -> None:
        self._most, self._stop, self._looks = most, stop, 0
        self.used = 0

    def use(self, vertices: int) -> None:
        self.used, self._looks = self.used + vertices, self._looks + 1
        if self.used > self._most or (self._looks % 1_024 == 0 and self._stop()):
            raise TooMany


def regions_of(skeleton: Skeleton, allowance: Allowance) -> list[Vertices]:
    """Each has its vertices in ascending order. With none, no plan exists. Raises `TooMany`."""
    size, best_first = skeleton.most_touched, np.argsort(skeleton.readout_prices, kind="stable")
    found, best = dict[Vertices, None](), best_first[:size].tolist()
    cores = _cores if skeleton.layout is None else _cores_round_the_layout
    for core in cores(skeleton, allowance):
        rest = islice((v for v in best if v not in core), size - len(core))
        found[tuple(sorted([*core, *rest]))] = None
    return list(found)


def _cores_round_the_layout(skeleton: Skeleton, allowance: Allowance) -> Iterator[set[int]]:
    assert skeleton.layout is not None
    graph, start = skeleton.graph, tuple(skeleton.layout.tolist())
    in_reach = int(np.isin(graph.component, graph.component[skeleton.layout]).sum())
    size, ties = min(skeleton.most_touched, in_reach), skeleton.layout[skeleton.ties]
    for core in _grown(graph, start, size, -1, allowance):
        if len(core) == size and are_joined(graph, core, ties).all():
            yield set(core)


def _cores(skeleton: Skeleton, allowance: Allowance) -> Iterator[set[int]]:
    """A core that leaves room for more than the loose qubits is one that cannot grow."""
    graph, size = skeleton.graph, skeleton.most_touched
    clusters = _clusters(skeleton)
    full = size - (skeleton.qubits - sum(clusters) - len(skeleton.idle))
    connected = _connected_sets(graph, size if clusters else 0, allowance)
    whole = _components(graph, size)
    choices = [
        [(connected if sum(sizes) >= full else whole)[count] for count in sizes]
        for sizes in _sizes_of_pieces(clusters, size, allowance)
    ]
    allowance.use(size * sum(prod(map(len, pieces)) for pieces in choices))
    for pieces in chain.from_iterable(product(*pieces) for pieces in choices):
        allowance.use(0)
        if len(core := set(chain(*pieces))) == sum(map(len, pieces)):
            yield core


def _clusters(skeleton: Skeleton) -> list[int]:
    """Their sizes. Qubits with no gate may gain by taking turns on a good readout."""
    counts = np.bincount(PlainGraph(skeleton.qubits, skeleton.ties).component).tolist()
    read_early = {node.wires[0] for node in skeleton.nodes if node.measures and not node.pinned}
    return [count for q, count in enumerate(counts) if count > 1 or (count and q in read_early)]


def _sizes_of_pieces(clusters: list[int], most: int, allowance: Allowance) -> list[Vertices]:
    """The sizes that a core's connected pieces can have, if each holds some of the clusters."""
    found: set[Vertices] = {()}
    for count in clusters:
        found = {more for sizes in found for more in _enlarged((*sizes, 0), count, allowance)}
    level = found
    for _ in range(most - sum(clusters)):
        level = {more for sizes in level for more in _enlarged(sizes, 1, allowance)}
        found = found | level
    return sorted(found)


def _enlarged(sizes: Vertices, by: int, allowance: Allowance) -> Iterator[Vertices]:
    for i, size in enumerate(sizes):
        allowance.use(len(sizes))
        yield tuple(sorted(filter(None, (*sizes[:i], size + by, *sizes[i + 1 :]))))


def _components(graph: PlainGraph, most: int) -> list[list[Vertices]]:
    """By size."""
    found: list[list[Vertices]] = [[] for _ in range(most + 1)]
    for root, size in enumerate(np.bincount(graph.component).tolist()):
        if 0 < size <= most:
            found[size].append(tuple(np.flatnonzero(graph.component == root).tolist()))
    return found


def _connected_sets(graph: PlainGraph, most: int, allowance: Allowance) -> list[list[Vertices]]:
    """By size. Each grows from its least vertex."""
    found: list[list[Vertices]] = [[] for _ in range(most + 1)]
    for root in range(graph.n if most else 0):
        for members in _grown(graph, (root,), most, root, allowance):
            found[len(members)].append(members)
    return found


def _grown(
    graph: PlainGraph, start: Vertices, most: int, above: int, allowance: Allowance
) -> Iterator[Vertices]:
    """Once each, the sets of up to `most` vertices that grow from `start` by those over `above`.

    This is Redelmeier's algorithm: a vertex that has had its turn stays out of the later sets.
    """
    around = graph.neighbours
    rim = sorted({w for v in start for w in around[v] if w > above}.difference(start))
    stack = [(start, rim, {*start, *rim})]
    yield start
    while stack:
        members, untried, seen = stack[-1]
        if len(members) == most or not untried:
            stack.pop()
            continue
        allowance.use(len(members) + 1)
        yield (larger := (*members, untried.pop()))
        if len(larger) < most:
            new = [w for w in around[larger[-1]] if w > above and w not in seen]
            stack.append((larger, untried + new, seen.union(new)))
