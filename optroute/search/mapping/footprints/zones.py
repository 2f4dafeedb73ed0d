"""Where a small footprint can lie. A *footprint* is the graph of the edges that a mapping uses.

Its *core* is its cycle, or its cheapest edge if it is a tree. A *zone* is a core with all walks
that lead away from it, unrolled into trees, so that every edge outside the core is a bridge.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from optroute._arrays import Bools, Floats, Ints
from optroute.graphs.plain import PlainGraph

_MOST_CYCLES, _MOST_WALKS, _MOST_NODES = 500, 400_000, 20_000


class Zone(NamedTuple):
    """Its nodes go by depth, and the first `core` of them are the core's, in order."""

    core: int
    base: int
    """The price of the cheapest edge that may be used."""
    vertex: Ints
    depth: Ints
    parent: Ints
    """Of a core node, the next round the core."""
    surplus: Ints
    """By how much the price of the edge to the parent exceeds `base`."""
    first_child: Ints
    """The children of node i are from first_child[i] to first_child[i + 1]."""


class Cycles(NamedTuple):
    """A subgraph of fewer than `size` vertices has one cycle at most, and it is one of these."""

    size: int
    cycles: list[Ints]


@lru_cache(maxsize=2)
def short_cycles(device: PlainGraph, most: int) -> Cycles:
    """With the greatest size up to `most` at which the cycles and the zones are few enough."""
    cycles, paths = list[Ints](), np.arange(device.n)[:, None]
    walks: Floats = np.ones(len(device.tails))
    nodes = 2 * walks
    for size in range(2, most):
        owner, heads = _onward(device, paths[:, -1])
        paths = np.column_stack([paths[owner], heads])
        paths = paths[(heads > paths[:, 0]) & (paths[:, :-1] != heads[:, None]).all(axis=1)]
        closed = (device.distances[paths[:, 0], paths[:, -1]] == 1) & (paths[:, 1] < paths[:, -1])
        walks = _one_step_longer(device, walks)
        nodes += 2 * walks
        too_many = len(paths) > _MOST_WALKS or nodes.max() > _MOST_NODES
        if too_many or _are_crowded(device, more := [*cycles, *paths[closed]], size):
            return Cycles(size, cycles)
        cycles = more
    return Cycles(most, cycles)


def _onward(device: PlainGraph, vertices: Ints) -> tuple[Ints, Ints]:
    """For each arc out of these vertices: the index of its tail among them, and its head."""
    (first, heads), degrees = device.adjacency, device.degrees[vertices]
    owner = np.repeat(np.arange(len(vertices)), degrees)
    within = np.arange(len(owner)) - (np.cumsum(degrees) - degrees)[owner]
    return owner, heads[first[vertices][owner] + within]


def _one_step_longer(device: PlainGraph, walks: Floats) -> Floats:
    """From how many walks that never turn back follow each arc, the same for the next length."""
    tails, heads = device.tails, device.adjacency[1]
    edges = device.edge_between(tails, heads)
    back = np.bincount(edges, walks)[edges] - walks
    return np.asarray(np.bincount(tails, walks, device.n)[heads] - back)


def _are_crowded(device: PlainGraph, cycles: list[Ints], size: int) -> bool:
    """Whether they are too many, or two of them fit in so many vertices."""
    if len(cycles) > _MOST_CYCLES:
        return True
    on = np.zeros((len(cycles), device.n))
    for row, cycle in zip(on, cycles, strict=True):
        row[cycle] = 1
    together = on.sum(axis=1)[:, None] + on.sum(axis=1) - on @ on.T
    return bool((together[np.triu_indices(len(cycles), 1)] <= size).any())


def zone_of(device: PlainGraph, prices: Ints, usable: Bools, core: Ints, size: int) -> Zone:
    """For the footprints of up to `size` vertices that have this core and only usable edges."""
    vertex, parent = np.array(core, dtype=np.int64), np.roll(np.arange(len(core)), -1)
    depth, begin = np.zeros(len(core), dtype=np.int64), 0
    for level in range(1, size - len(core) + 1):
        owner, heads = _onward(device, vertex[begin:])
        owner += begin
        onward = (heads != vertex[parent[owner]]) & ~np.isin(heads, core)
        onward &= usable[device.edge_between(vertex[owner], heads)]
        begin, depth = len(vertex), np.append(depth, np.full(onward.sum(), level))
        vertex, parent = np.append(vertex, heads[onward]), np.append(parent, owner[onward])
    base = int(prices[usable].min())
    surplus = prices[device.edge_between(vertex, vertex[parent])] - base
    first_child = len(core) + np.searchsorted(parent[len(core) :], np.arange(len(vertex) + 1))
    return Zone(len(core), base, vertex, depth, parent, surplus.astype(np.int64), first_child)
