"""Looks for a schedule of a given depth by negotiation, as a chip router does for wires.

Each token takes its cheapest way through time. Two ways clash at a vertex and layer unless they are
the two halves of one swap. A clash costs more wherever there have been clashes, until none is left.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from optroute._arrays import Floats, Indices, Ints, pairs
from optroute._kernels import advance, below, inlined, lean_kernel, uniform
from optroute.problems.routing import PlainRouting

_RESTLESS = 10  # One in so many tokens that have no clash moves anyway.
_SLICE_ARCS = 1_000_000
_NO_WAY, _SETTLED = -1, -1


class _Taste(NamedTuple):
    """No values suit all instances, so each run varies them."""

    blame: float = 0.7
    """What a clash adds to its place's weight."""
    forgetting: float = 0.008
    """The share of that which each pass takes back."""
    noise: float = 0.5
    sharing: float = 0.65
    """The weight of two tokens on one vertex, beside that of two ways that touch it."""


class _Choices(NamedTuple):
    """Arcs 2e and 2e + 1 cross edge e. Those from `crossings` on stay on a vertex.

    Choices first[k] to first[k + 1] are the layers and arcs that let token k arrive in time.
    """

    tails: Indices
    heads: Indices
    crossings: int
    first: Ints
    layer: Indices
    arc: Indices


class _Places(NamedTuple):
    """For each layer and vertex: the ways that want it, its weight, and if this pass blames it."""

    ways: Ints
    weight: Floats
    blamed: Ints


class _Traffic(NamedTuple):
    """ways[k, t] is token k's arc in layer t, and load[t, arc] counts the ways on that arc.

    A way wants the vertices that it touches `during` a layer, and the one that it is on `after`.
    """

    ways: Ints
    load: Ints
    during: _Places
    after: _Places


class _Search(NamedTuple):
    """For one token and each layer and vertex: the least cost to get there, and the last arc."""

    cost: Floats
    came_by: Ints
    visit: Ints
    order: Ints


class Negotiation:
    """Free tokens take no part: any of them gives way."""

    def __init__(self, instance: PlainRouting, depth: int, seed: int) -> None:
        n, tokens = instance.graph.n, len(instance.sources)
        self._choices = _choices(instance, depth)
        during, after = (
            _Places(
                np.zeros((depth, n), np.int32), np.ones((depth, n)), np.zeros((depth, n), np.int8)
            )
            for _ in range(2)
        )
        load = np.zeros((depth, len(self._choices.tails)), dtype=np.int32)
        self._traffic = _Traffic(np.full((tokens, depth), _NO_WAY, np.int32), load, during, after)
        rng = np.random.default_rng(seed)
        self._taste = _Taste(*(np.array(_Taste()) * np.exp(rng.normal(0, 0.3, 4))).tolist())
        self._state = int(rng.integers(2**48))

    def begin_with(self, labels: Ints) -> None:
        """labels[t, v] is the token on v after t layers. Each that has an unbroken way keeps it."""
        choices, traffic = self._choices, self._traffic
        token = np.repeat(np.arange(len(traffic.ways)), np.diff(choices.first))
        before = labels[choices.layer, choices.tails[choices.arc]]
        on = (before == token) & (labels[choices.layer + 1, choices.heads[choices.arc]] == token)
        ways = np.full_like(traffic.ways, _NO_WAY)
        ways[token[on], choices.layer[on]] = choices.arc[on]
        linked = choices.heads[ways[:, :-1]] == choices.tails[ways[:, 1:]]
        whole = linked.all(axis=1) & (ways != _NO_WAY).all(axis=1)
        traffic.ways[whole] = ways[whole]
        _count_ways(choices, traffic)

    def run(self, stop: Callable[[], bool]) -> Ints | None:
        """The swaps, unless it is stopped first. It can then be run on."""
        choices, traffic = self._choices, self._traffic
        depth, n = traffic.during.ways.shape
        while not stop():
            came_by, visit = np.zeros((2, depth + 1, n), dtype=np.int32)
            search = _Search(np.zeros((depth + 1, n)), came_by, visit, np.arange(len(traffic.ways)))
            self._state = _negotiate(choices, traffic, search, self._taste, self._state)
            if self._state == _SETTLED:
                crossed = traffic.load[:, : choices.crossings].reshape(depth, -1, 2).any(axis=2)
                arcs = 2 * np.nonzero(crossed)[1]
                return pairs(np.stack([choices.tails[arcs], choices.heads[arcs]], axis=1))
        return None


def _choices(instance: PlainRouting, depth: int) -> _Choices:
    graph, layer = instance.graph, np.arange(depth)[:, None]
    tails, heads = (
        np.concatenate([ends.ravel(), np.arange(graph.n)]).astype(np.uint32)
        for ends in (graph.ends, graph.ends[:, ::-1])
    )
    in_time = [
        np.argwhere(
            (graph.distances[source, tails] <= layer)
            & (graph.distances[goal, heads] < depth - layer)
        )
        for source, goal in zip(instance.sources, instance.goal[instance.sources], strict=True)
    ]
    layers, arcs = np.ascontiguousarray(np.concatenate(in_time).T, dtype=np.uint32)
    first = np.cumsum([0, *map(len, in_time)])
    return _Choices(tails, heads, 2 * len(graph.ends), first, layers, arcs)


@inlined
def _count_way(choices: _Choices, traffic: _Traffic, token: int, change: int) -> None:
    for t in range(len(traffic.load)):
        arc = traffic.ways[token, t]
        u, v = choices.tails[arc], choices.heads[arc]
        traffic.load[t, arc] += change
        traffic.during.ways[t, u] += change
        traffic.after.ways[t, v] += change
        if u != v:
            traffic.during.ways[t, v] += change


@lean_kernel
def _count_ways(choices: _Choices, traffic: _Traffic) -> None:
    for token in range(len(traffic.ways)):
        if traffic.ways[token, 0] != _NO_WAY:
            _count_way(choices, traffic, token, 1)


@inlined
def _agreeing(choices: _Choices, traffic: _Traffic, t: int, arc: int) -> int:
    """The ways on this arc, or on the other half of its swap."""
    opposite = traffic.load[t, arc ^ 1] if arc < choices.crossings else 0
    return int(traffic.load[t, arc] + opposite)


@inlined
def _clashes(choices: _Choices, traffic: _Traffic, token: int) -> bool:
    for t in range(len(traffic.load)):
        arc = traffic.ways[token, t]
        u, v = choices.tails[arc], choices.heads[arc]
        touching = max(traffic.during.ways[t, u], traffic.during.ways[t, v])
        if touching > _agreeing(choices, traffic, t, arc) or traffic.after.ways[t, v] > 1:
            return True
    return False


@inlined
def _price_ways(
    choices: _Choices, traffic: _Traffic, search: _Search, taste: _Taste, token: int, state: int
) -> int:
    """Fills `search`, layer by layer. Returns the generator's state."""
    during, after, visit = traffic.during, traffic.after, search.visit[0, 0] + 1
    search.visit[0, 0] = visit  # No way ends before the first layer, so this cell keeps count.
    for choice in range(choices.first[token], choices.first[token + 1]):
        t, arc = choices.layer[choice], choices.arc[choice]
        u, v, agreeing = choices.tails[arc], choices.heads[arc], _agreeing(choices, traffic, t, arc)
        state = advance(state)
        total = search.cost[t, u] + taste.noise * uniform(state)
        total += (
            during.weight[t, u] * (during.ways[t, u] - agreeing)
            + taste.sharing * after.weight[t, v] * after.ways[t, v]
        )
        if u != v:
            total += during.weight[t, v] * (during.ways[t, v] - agreeing)
        if search.visit[t + 1, v] != visit or total < search.cost[t + 1, v]:
            search.visit[t + 1, v] = visit
            search.cost[t + 1, v], search.came_by[t + 1, v] = total, arc
    return state


@inlined
def _take_cheapest_way(choices: _Choices, traffic: _Traffic, search: _Search, token: int) -> None:
    v = choices.heads[choices.arc[choices.first[token + 1] - 1]]
    for t in range(len(traffic.load), 0, -1):
        traffic.ways[token, t - 1] = arc = search.came_by[t, v]
        v = choices.tails[arc]
    _count_way(choices, traffic, token, 1)


@inlined
def _blame_clashes(choices: _Choices, traffic: _Traffic) -> bool:
    """Whether there are any."""
    during, after, found = traffic.during, traffic.after, 0
    for token in range(len(traffic.ways)):
        for t in range(len(traffic.load)):
            arc = traffic.ways[token, t]
            u, v = choices.tails[arc], choices.heads[arc]
            agreeing = _agreeing(choices, traffic, t, arc)
            if during.ways[t, u] > agreeing:
                during.blamed[t, u] = found = 1
            if during.ways[t, v] > agreeing:
                during.blamed[t, v] = found = 1
            if after.ways[t, v] > 1:
                after.blamed[t, v] = found = 1
    return found == 1


@inlined
def _reweigh(places: _Places, taste: _Taste) -> None:
    for t in range(places.weight.shape[0]):
        for v in range(places.weight.shape[1]):
            forgotten = taste.forgetting * (places.weight[t, v] - 1)
            places.weight[t, v] += taste.blame * places.blamed[t, v] - forgotten
            places.blamed[t, v] = 0


@lean_kernel
def _negotiate(
    choices: _Choices, traffic: _Traffic, search: _Search, taste: _Taste, state: int
) -> int:
    """Some passes over the tokens. Returns the generator's state, or _SETTLED if none clash."""
    (tokens, depth), order, work = traffic.ways.shape, search.order, 0
    while work < _SLICE_ARCS:
        work += (4 * tokens + 2 * search.cost.shape[1]) * depth
        for i in range(tokens):
            state = advance(state)
            j = i + below(state, tokens - i)
            order[i], order[j] = order[j], order[i]
            token = order[i]
            if traffic.ways[token, 0] != _NO_WAY:
                state = advance(state)
                if below(state, _RESTLESS) and not _clashes(choices, traffic, token):
                    continue
                _count_way(choices, traffic, token, -1)
            state = _price_ways(choices, traffic, search, taste, token, state)
            _take_cheapest_way(choices, traffic, search, token)
            work += choices.first[token + 1] - choices.first[token]
        if not _blame_clashes(choices, traffic):
            return _SETTLED
        _reweigh(traffic.during, taste)
        _reweigh(traffic.after, taste)
    return state
