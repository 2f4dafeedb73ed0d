"""A router that first plans every token's route, then has the tokens follow them.

Swaps send as many tokens along an edge one way as the other. Shortest paths ignore that, so greedy
routing ends with tokens that must circle the graph's holes, and sends whichever token is at hand
the long way round. Annealing can seldom undo that choice. Here the routes are negotiated until each
edge is in balance and no vertex is crowded, which leaves greedy matching nothing to stall on.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator

import numpy as np

from optroute._arrays import Floats, Ints
from optroute._heap import pop, push
from optroute._kernels import advance, kernel
from optroute.graphs.plain import PlainGraph
from optroute.heuristics.completions import completed_by_transport
from optroute.heuristics.sequences import joined, replayed
from optroute.heuristics.swaps.greedy import add_heavy_matching, costs, route_greedily, scratch

# Enough to take any side of a heavy-hex cell.
_MAX_DETOUR = 10
# For depth no route is longer than the longest that must be, or than this.
_SHORT_ROUTE = 15
_MAX_PASSES = 100
_PATIENCE = 50
# For the swaps and for the depth: the power of the way to go, and the chance that waiting counts.
_FOLLOWING = {False: (2.5, 0.01), True: (1.5, 0.6)}
_CROWDING = {False: 1.0, True: 60.0}
# After so many passes, and for the last so many, crowding counts ever less. That brings balance.
_CROWDED_PASSES, _FADING = 15, 0.8
# In tokens times arcs: the work of all passes together, and that between two looks at the clock.
_WORK = 4_500_000_000
_SLICE = 4_000_000


def route_by_plan(
    graph: PlainGraph,
    goal: Ints,
    seed: int,
    for_depth: bool,
    stop: Callable[[], bool],
    effort: int = 1,
) -> Ints | None:
    """None if stopped. If following the plan stalls after all, the rest is routed greedily."""
    rng = np.random.default_rng(seed)
    plan = _Routes(graph, completed_by_transport(graph, goal), for_depth)
    passes = min(max(effort * _WORK // (graph.n * len(plan.net) + 1), 2), _MAX_PASSES)
    for done in range(passes):
        late = max(done - min(passes - _CROWDED_PASSES, _CROWDED_PASSES), 0)
        if not plan.negotiate(done, _FADING**late, rng, stop):
            return None
        if done > 2 and not plan.net.any():
            break
    plan.balance()
    power, unrest = _FOLLOWING[for_depth]
    swaps = np.empty((2 * int(plan.lengths.sum()) + graph.n, 2), dtype=np.int32)
    count = _follow(
        graph.ends[rng.permutation(len(graph.ends))],
        graph.adjacency[1][plan.arcs],
        plan.lengths,
        costs(2 * plan.arcs.shape[1], power),
        np.zeros((3, graph.n), dtype=np.int64),
        *scratch(graph),
        swaps,
        int(rng.integers(2**48)),
        unrest,
    )
    return joined([swaps[:count], route_greedily(graph, replayed(goal, swaps[:count])[0], seed)])


class _Routes:
    """arcs[token, :lengths[token]] is a route, last arc first; a token is named by its source."""

    def __init__(self, graph: PlainGraph, total: Ints, for_depth: bool) -> None:
        n, heads = graph.n, graph.adjacency[1]
        self._graph, self._total = graph, total
        self._reverse = np.lexsort((graph.tails, heads))
        self._shortest = graph.distances[np.arange(n), total].astype(np.int64)
        longest = max(int(self._shortest.max()), 1)
        cap = max(longest, _SHORT_ROUTE) if for_depth else longest + 4
        self._limit = np.minimum(self._shortest + _MAX_DETOUR, cap)
        self._impatience = 1 + for_depth * (self._shortest / longest) ** 3
        # A vertex takes in one token a layer, so depth is at least the greatest load.
        self._crowding = _CROWDING[for_depth] / max(longest, self._shortest.mean() * 2) ** 3
        self.arcs = np.zeros((n, self._limit.max() + _MAX_DETOUR), dtype=np.int32)
        self.lengths = np.zeros(n, dtype=np.int64)
        # For each arc: routes along it less routes against it, and what it costs for past excess.
        self.net, self._toll = np.zeros(len(heads)), np.zeros(len(heads))
        self._load = np.zeros(n)

    def negotiate(
        self, done: int, crowding: float, rng: np.random.Generator, stop: Callable[[], bool]
    ) -> bool:
        """Reroute every token once, with imbalance dearer each time. False if stopped."""
        graph, n, arcs = self._graph, self._graph.n, len(self.net)
        # The first pass takes shortest paths, so that every token has a route within its limit.
        impatience = (
            self._impatience * np.exp(0.3 * rng.normal(size=n)) if done else np.full(n, 1e9)
        )
        toll = self._toll + 0.06 * rng.random(arcs)
        for tokens in np.array_split(rng.permutation(n), n * arcs // _SLICE + 1):
            if stop():
                return False
            _reroute(
                *graph.adjacency,
                self._reverse,
                graph.distances,
                self._total,
                tokens,
                self._limit if done else self._shortest,
                impatience,
                self.arcs,
                self.lengths,
                self.net,
                self._load,
                toll,
                self._crowding * crowding,
                0.02 + done / 40,
                np.empty((2, arcs + n + 2)),
                np.zeros((3, arcs + n + 2), dtype=np.int64),
            )
        self._toll += 0.1 * self.net / max(np.abs(self.net).max() / 2, 1)
        return True

    def balance(self) -> None:
        """What is out of balance runs in cycles. Round each, a token first goes the other way."""
        for cycle in _cycles(self._graph, self.net):
            tails = self._graph.tails[cycle]
            first = int(self.lengths[tails].argmin())
            token, length = tails[first], self.lengths[tails[first]]
            if (lacking := length + len(cycle) + _MAX_DETOUR - self.arcs.shape[1]) > 0:
                self.arcs = np.pad(self.arcs, ((0, 0), (0, lacking)))
            self.arcs[token, length : length + len(cycle)] = self._reverse[np.roll(cycle, -first)]
            self.lengths[token] += len(cycle)


def _cycles(graph: PlainGraph, net: Floats) -> Iterator[list[int]]:
    """The arcs of cycles that add up to this circulation."""
    heads, leaving = graph.adjacency[1], defaultdict[int, list[int]](list)
    for arc in np.flatnonzero(net > 0).tolist():
        leaving[int(graph.tails[arc])] += [arc] * int(net[arc])
    for v in list(leaving):
        walk: list[tuple[int, int]] = []
        place: dict[int, int] = {}
        while leaving[v]:
            place[v] = len(walk)
            walk.append((v, arc := leaving[v].pop()))
            if (v := int(heads[arc])) in place:
                closed, walk[place[v] :] = walk[place[v] :], []
                yield [arc for _, arc in closed]
                for tail, _ in closed:
                    del place[tail]


@kernel
def _reroute(
    first: Ints,
    heads: Ints,
    reverse: Ints,
    distances: Ints,
    total: Ints,
    tokens: Ints,
    limit: Ints,
    impatience: Floats,
    arcs: Ints,
    lengths: Ints,
    net: Floats,
    load: Floats,
    toll: Floats,
    crowding: float,
    strictness: float,
    reals: Floats,
    work: Ints,
) -> None:
    """Dijkstra's algorithm for each token, against the routes of all others."""
    cost, keys = reals[0], reals[1]
    via, seen, items = work[0], work[1], work[2]
    for token in tokens:
        for sign in (-1, 1):
            for i in range(lengths[token]):
                arc = arcs[token, i]
                net[arc] += sign
                net[reverse[arc]] -= sign
                load[heads[arc]] += sign
            if sign > 0:
                break
            target, size = total[token], 1
            cost[token], seen[token], keys[1], items[1] = 0.0, token + 1, 0.0, token
            while items[1] != target:
                key, v = keys[1], items[1]
                size = pop(keys, items, size)
                for arc in range(first[v], first[v + 1] if key <= cost[v] else 0):
                    w = heads[arc]
                    if distances[token, w] + distances[target, w] > limit[token]:
                        continue
                    step = impatience[token] + toll[arc] + crowding * load[w] * load[w] * load[w]
                    step += strictness * (2 * net[arc] + 1)
                    offer = key + (step if step > 0.01 else 0.01)
                    if seen[w] != token + 1 or offer < cost[w]:
                        seen[w], cost[w], via[w] = token + 1, offer, arc
                        size = push(keys, items, size, offer, w)
            length, v = 0, target
            while v != token:
                items[length] = via[v]
                length, v = length + 1, heads[reverse[via[v]]]
            if length <= limit[token]:
                lengths[token] = length
                for i in range(length):
                    arcs[token, i] = items[i]


@kernel
def _follow(
    ends: Ints,
    ahead: Ints,
    lengths: Ints,
    cost: Floats,
    work: Ints,
    gain: Floats,
    open_edges: Ints,
    choice: Ints,
    swaps: Ints,
    state: int,
    unrest: float,
) -> int:
    """Greedy matchings, with ahead[token, :lengths[token]] as a stack of vertices to visit.

    Tokens that all wait to go the same way round a cycle would wait for ever. So waiting makes a
    token's way count as longer, by chance, until it next swaps with one that comes to meet it.
    """
    token, urgency, moved = work[0], work[1], work[2]
    n, room = len(token), ahead.shape[1]
    for v in range(n):
        token[v] = v
    count = layer = quiet = 0
    while quiet < _PATIENCE and count <= len(swaps) - n:
        layer += 1
        for e in range(len(ends)):
            gain[e] = 0.0
            for side in range(2):
                a = token[ends[e, side]]
                felt = lengths[a] + urgency[a]
                if lengths[a] > 0 and ahead[a, lengths[a] - 1] == ends[e, 1 - side]:
                    gain[e] += cost[felt] - cost[felt - 1]
                else:
                    gain[e] -= cost[felt + 1] - cost[felt] if lengths[a] < room else cost[-1]
        before, count = count, add_heavy_matching(ends, gain, open_edges, choice, swaps, count)
        quiet = quiet + 1 if count == before else 0
        for i in range(before, count):
            u, v = swaps[i, 0], swaps[i, 1]
            onward = 0
            for side in range(2):
                a = token[swaps[i, side]]
                moved[a] = layer
                if lengths[a] > 0 and ahead[a, lengths[a] - 1] == swaps[i, 1 - side]:
                    lengths[a] -= 1
                    onward += 1
                else:
                    ahead[a, lengths[a]] = swaps[i, side]
                    lengths[a] += 1
            if onward == 2:
                urgency[token[u]] = urgency[token[v]] = 0
            token[u], token[v] = token[v], token[u]
        for a in range(n):
            state = advance(state)
            if not lengths[a]:
                urgency[a] = 0
            elif moved[a] < layer and urgency[a] + 3 <= room and state < unrest * 2**48:
                urgency[a] += 3
    return count
