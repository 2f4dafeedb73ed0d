"""Looks for a schedule of a given depth by negotiation, as a chip router does for wires.

Each token takes its cheapest way through time. Two ways clash at a vertex and layer unless they are
the two halves of one swap. A clash costs more wherever there have been clashes, until none is left.
"""

from collections.abc import Callable

import numpy as np

from optroute._kernels import advance, below, inlined, kernel
from optroute.problems.arrays import Floats, Ints, pairs
from optroute.problems.routing import RoutingInstance

# What a clash adds to its place's weight, what each pass takes back of that, the noise on an arc,
# and the weight of two tokens on one vertex. No values suit all instances, so each run varies them.
_TASTE = np.array([0.7, 0.008, 0.5, 0.65])
_RESTLESS = 10  # One in so many tokens that have no clash moves anyway.
_SLICE_ARCS = 1_000_000


class Negotiation:
    """Free tokens take no part: any of them gives way."""

    def __init__(self, instance: RoutingInstance, depth: int, seed: int) -> None:
        graph, sources = instance.graph, instance._sources
        n, edges = graph._n, graph._ends
        # Arcs 2e and 2e + 1 cross edge e. The last n stay on a vertex.
        stays = np.repeat(np.arange(n), 2).reshape(n, 2)
        self._arcs = pairs(
            np.concatenate([np.stack([edges, edges[:, ::-1]], 1).reshape(-1, 2), stays])
        )
        tails, heads, layer = *self._arcs.T, np.arange(depth)[:, None]
        choices = [
            np.argwhere(
                (graph._distances[source, tails] <= layer)
                & (graph._distances[goal, heads] < depth - layer)
            )
            for source, goal in zip(sources, instance._goal[sources], strict=True)
        ]
        self._first = np.cumsum([0, *map(len, choices)])
        self._choices, self._crossings = pairs(np.concatenate(choices)), 2 * len(edges)
        self._ways = np.full((len(sources), depth), -1, dtype=np.int32)
        self._load = np.zeros((depth, len(tails)), dtype=np.int32)
        self._crowd = np.zeros((depth, n, 2), dtype=np.int32)
        self._weights = np.ones((depth, n, 2))
        rng = np.random.default_rng(seed)
        self._taste, self._state = _TASTE * np.exp(rng.normal(0, 0.3, 4)), int(rng.integers(2**48))

    def run(self, stop: Callable[[], bool]) -> Ints | None:
        """The swaps, unless it is stopped first. It can then be run on."""
        while not stop():
            self._state = _negotiate(
                self._arcs, self._crossings, self._first, self._choices, self._ways, self._load,
                self._crowd, self._weights, self._taste, self._state,
            )  # fmt: skip
            if self._state < 0:
                crossed = (
                    self._load[:, : self._crossings].reshape(len(self._load), -1, 2).any(axis=2)
                )
                return pairs(self._arcs[2 * np.nonzero(crossed)[1]])
        return None


@inlined
def _count(arcs: Ints, way: Ints, load: Ints, crowd: Ints, change: int) -> None:
    """crowd[t, v] counts the ways that touch v in layer t, and those that are on v after it."""
    for t in range(len(way)):
        u, v = arcs[way[t], 0], arcs[way[t], 1]
        load[t, way[t]] += change
        crowd[t, u, 0] += change
        crowd[t, v, 1] += change
        if u != v:
            crowd[t, v, 0] += change


@inlined
def _together(load: Ints, crossings: int, t: int, arc: int) -> int:
    return int(load[t, arc] + (load[t, arc ^ 1] if arc < crossings else 0))


@kernel
def _negotiate(
    arcs: Ints,
    crossings: int,
    first: Ints,
    choices: Ints,
    ways: Ints,
    load: Ints,
    crowd: Ints,
    weights: Floats,
    taste: Floats,
    state: int,
) -> int:
    """Some passes over the tokens. Returns the generator's state, or -1 once nothing clashes."""
    (tokens, depth), n, work = ways.shape, crowd.shape[1], 0
    cost, came = np.zeros((depth + 1, n)), np.zeros((depth + 1, n), dtype=np.int32)
    seen, blamed = np.zeros((depth + 1, n), dtype=np.int64), np.zeros((depth, n, 2), dtype=np.int64)
    order, visit = np.arange(tokens), 0
    while work < _SLICE_ARCS:
        work += (4 * tokens + 2 * n) * depth
        for i in range(tokens):
            state = advance(state)
            j = i + below(state, tokens - i)
            order[i], order[j] = order[j], order[i]
            token, way = order[i], ways[order[i]]
            if way[0] >= 0:
                state = advance(state)
                moves = below(state, _RESTLESS) == 0
                for t in range(depth):
                    u, v, own = (
                        arcs[way[t], 0],
                        arcs[way[t], 1],
                        _together(load, crossings, t, way[t]),
                    )
                    moves = moves or max(crowd[t, u, 0], crowd[t, v, 0]) > own or crowd[t, v, 1] > 1
                if not moves:
                    continue
                _count(arcs, way, load, crowd, -1)
            visit, work = visit + 1, work + first[token + 1] - first[token]
            for choice in range(first[token], first[token + 1]):
                t, arc = choices[choice, 0], choices[choice, 1]
                u, v, own = arcs[arc, 0], arcs[arc, 1], _together(load, crossings, t, arc)
                state = advance(state)
                total = cost[t, u] + taste[2] * (state >> 18) / 2.0**30
                total += (
                    weights[t, u, 0] * (crowd[t, u, 0] - own)
                    + taste[3] * weights[t, v, 1] * crowd[t, v, 1]
                )
                if u != v:
                    total += weights[t, v, 0] * (crowd[t, v, 0] - own)
                if seen[t + 1, v] != visit or total < cost[t + 1, v]:
                    seen[t + 1, v], cost[t + 1, v], came[t + 1, v] = visit, total, arc
            v = arcs[choices[first[token + 1] - 1, 1], 1]
            for t in range(depth, 0, -1):
                way[t - 1] = came[t, v]
                v = arcs[way[t - 1], 0]
            _count(arcs, way, load, crowd, 1)

        clashes = 0
        for way in ways:
            for t in range(depth):
                own = _together(load, crossings, t, way[t])
                for side in range(2):
                    if crowd[t, arcs[way[t], side], 0] > own:
                        blamed[t, arcs[way[t], side], 0] = clashes = 1
                if crowd[t, arcs[way[t], 1], 1] > 1:
                    blamed[t, arcs[way[t], 1], 1] = clashes = 1
        if not clashes:
            return -1
        for t in range(depth):
            for v in range(n):
                for kind in range(2):
                    weights[t, v, kind] += taste[0] * blamed[t, v, kind] - taste[1] * (
                        weights[t, v, kind] - 1
                    )
                    blamed[t, v, kind] = 0
    return state
