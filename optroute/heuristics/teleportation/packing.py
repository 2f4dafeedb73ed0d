"""Teleportation on any graph: fill each round with paths that avoid congestion.

A round must permute the tokens. So it takes stretches v0 -> v1 -> ... -> vk of the permutation's
cycles, which all arrive, and one more path that parks the token of vk on v0. A stretch grows at
either end for as long as the paths fit. A path takes two ancillas at each vertex that it enters,
counting the one with which its last vertex sends.

Long stretches waste the least on parking. So the first few paths of a round that do not fit are
forced in, and the others make way by negotiation.
"""

from collections import deque
from collections.abc import Callable

import numpy as np

from optroute._arrays import FREE, Floats, Ints
from optroute._heap import pop, push
from optroute._kernels import kernel
from optroute.heuristics.completions import completed_by_transport
from optroute.heuristics.sequences import layers_of
from optroute.heuristics.swaps.greedy import route_greedily
from optroute.problems.routing import PlainRouting
from optroute.problems.teleportation import NumberedRounds

# A path may be this many times as long as the shortest. Short ones get the first pick.
_STRETCHES = (1.2, 2.0, 100.0)
# A round that moves under this share of the tokens has met a bottleneck.
_FEW = 0.05
# Failures in a row that end a pass: in a hurry, and otherwise, times the edges.
_HURRIED = 1
_WORK = 1_000_000
# In a hurry the way to go counts so many times, so that a search heads straight for its sink.
_GREED = 4
# A round insists until it has failed so often, with so many searches each time.
_SETBACKS, _REROUTES = 3, 120
_OVERLOAD, _BLAME = 5, 1


def route_by_packing(
    instance: PlainRouting, seed: int, stop: Callable[[], bool] = lambda: False
) -> NumberedRounds:
    """Once `stop` is true, paths are found greedily, and a round ends at the first few tokens
    that do not fit.

    Swaps do the rest if it is stuck, as can happen with under four ancillas.
    """
    rng = np.random.default_rng(seed)
    rounds: NumberedRounds = []
    goal = completed_by_transport(instance.graph, instance.goal)
    matters, vertices = instance.goal != FREE, np.arange(len(goal))
    toll = np.zeros(len(goal), dtype=np.int64)
    while (matters & (goal != vertices)).any():
        toll //= 2
        current = _Round(instance, goal, stop, toll, rng)
        # Long ways first: short ones fit into what those leave.
        far = instance.graph.distances[vertices, goal] * rng.uniform(0.6, 1.4, len(goal))
        starts = np.argsort(-far)[: np.count_nonzero(far)].tolist()
        # Behind a bottleneck nearly every try fails, so the tries thin out as failures run on.
        narrow = bool(rounds) and len(rounds[-1]) < _FEW * len(starts)
        patience = _HURRIED + (_WORK // 10 if narrow else _WORK) // len(instance.graph.ends)
        for stretch in _STRETCHES[-1:] if narrow else _STRETCHES:
            current.fill(starts, stretch, patience, narrow)
        if not current.paths:
            rest = np.where(matters, goal, FREE)
            return rounds + rounds_of_swaps(rest, route_greedily(instance.graph, rest, seed))
        rounds.append([path.tolist() for path in current.paths.values()])
        sources, sinks = list(current.paths), [path[-1] for path in rounds[-1]]
        goal[sinks], matters[sinks] = goal[sources], matters[sources]
    return rounds


def rounds_of_swaps(goal: Ints, swaps: Ints) -> NumberedRounds:
    """A layer of swaps is a round, with two ancillas at each vertex."""
    return [
        [path for u, v in layer for path in ([u, v], [v, u])] for layer in layers_of(goal, swaps)
    ]


class _Round:
    """paths[v] carries the token on v."""

    def __init__(
        self,
        instance: PlainRouting,
        goal: Ints,
        hurry: Callable[[], bool],
        toll: Ints,
        rng: np.random.Generator,
    ) -> None:
        """It raises the `toll` of each vertex that is overloaded on the way."""
        self._hurry, self._toll, self._rng = hurry, toll, rng
        self._setbacks = _SETBACKS * (len(instance.graph.ends) >= len(goal))
        self._graph, self._room = instance.graph, (instance.ancillas or 0) // 2
        self._onward, self._backward = goal.tolist(), np.argsort(goal).tolist()
        self._load = np.zeros(len(goal), dtype=np.int64)
        cells = len(goal) + 2 * len(self._graph.ends) + 2
        self._reals, self._work = np.empty((2, cells)), np.zeros((4, cells), dtype=np.int64)
        self._searches = 0
        self.paths: dict[int, Ints] = {}

    def fill(self, starts: list[int], stretch: float, patience: int, narrow: bool) -> None:
        index = failures = 0
        while index < len(starts) and failures <= (_HURRIED if self._hurry() else patience):
            if starts[index] not in self.paths:
                failures = 0 if self._grow_from(starts[index], stretch) else failures + 1
            index += 1 + failures * narrow

    def _grow_from(self, start: int, stretch: float) -> bool:
        """Whether any token moves for it."""
        stretch_of = deque([start])
        for forward in (True, False):
            while True:
                head, tail = stretch_of[-1], stretch_of[0]
                new = self._onward[head] if forward else self._backward[tail]
                if new in self.paths:
                    break
                # The parking path from head to tail gives way to two that go through `new`.
                parking = self._remove(head)
                if not (self._add(head, new, stretch) and self._add(new, tail, stretch)):
                    self._remove(head)
                    if not self._insist([(head, new), (new, tail)]):
                        if parking is not None:
                            self._place(parking)
                        break
                (stretch_of.append if forward else stretch_of.appendleft)(new)
        return len(stretch_of) > 1

    def _insist(self, wanted: list[tuple[int, int]]) -> bool:
        """Adds these paths and moves others out of their way, or else changes nothing."""
        if not self._setbacks or self._hurry():
            return False
        before = dict(self.paths), self._load.copy()
        for _ in range(_REROUTES):
            if not self._add(*wanted.pop(), _STRETCHES[-1], _OVERLOAD):
                break
            if not (wanted or (wanted := self._evict())):
                return True
        (self.paths, self._load), self._setbacks = before, self._setbacks - 1
        return False

    def _evict(self) -> list[tuple[int, int]]:
        """The ends of one path through an overloaded vertex, if there is one."""
        if not len(overloaded := np.flatnonzero(self._load > self._room)):
            return []
        self._toll[overloaded] += _BLAME
        vertex = overloaded[self._rng.integers(len(overloaded))]
        users = [path for path in self.paths.values() if vertex in path[1:]]
        path = users[self._rng.integers(len(users))]
        self._remove(int(path[0]))
        return [(int(path[0]), int(path[-1]))]

    def _place(self, path: Ints) -> None:
        self.paths[int(path[0])] = path
        self._load[path[1:]] += 1

    def _remove(self, source: int) -> Ints | None:
        if (path := self.paths.pop(source, None)) is not None:
            self._load[path[1:]] -= 1
        return path

    def _add(self, source: int, sink: int, stretch: float, overload: int = 0) -> bool:
        self._searches += 1
        length = _cheapest_path(
            *self._graph.adjacency,
            self._graph.distances[sink],
            self._load,
            self._room,
            self._toll,
            overload,
            source,
            int(stretch * int(self._graph.distances[sink, source])) + 2,
            _GREED if self._hurry() else 1,
            self._searches,
            self._reals,
            self._work,
        )
        if length:
            self._place(self._work[2, :length][::-1].copy())
        return bool(length)


@kernel
def _cheapest_path(
    first: Ints,
    heads: Ints,
    to_go: Ints,
    load: Ints,
    room: int,
    toll: Ints,
    overload: int,
    source: int,
    longest: int,
    greed: int,
    mark: int,
    reals: Floats,
    work: Ints,
) -> int:
    """A*. Leaves the path backwards in work[2] and returns its number of vertices, or 0.

    It enters a full vertex only if there is a price for that, `overload`.
    """
    cost, keys = reals[0], reals[1]
    parent, seen, items, hops = work[0], work[1], work[2], work[3]
    cost[source], seen[source], hops[source] = 0.0, mark, 0
    size = push(keys, items, 0, 0.0, source)
    budget, nearest = 20 * len(load), int(to_go[source])
    while size:
        v = items[1]
        # On a dense graph, once the budget of arcs is spent, only a step closer is followed up.
        skipped = keys[1] > cost[v] + greed * to_go[v] or (budget < 0 and to_go[v] >= nearest)
        if not skipped:
            budget, nearest = budget - int(first[v + 1] - first[v]), min(nearest, int(to_go[v]))
        size = pop(keys, items, size)
        if to_go[v] == 0:
            length = hops[v] + 1
            for i in range(length):
                items[i], v = v, parent[v]
            return int(length)
        for arc in range(first[v], first[v] if skipped else first[v + 1]):
            w = heads[arc]
            if (load[w] >= room and not overload) or hops[v] + 1 + to_go[w] > longest:
                continue
            # Whole numbers, so that a vertex is final once it leaves the heap. A greedy search
            # has no such order, and keeps the first way to each vertex.
            offer = cost[v] + 1 + (6 * load[w] * load[w]) // (room * room) + toll[w]
            offer += overload * max(load[w] + 1 - room, 0)
            if seen[w] != mark or (greed == 1 and offer < cost[w]):
                seen[w], cost[w], parent[w], hops[w] = mark, offer, v, hops[v] + 1
                size = push(keys, items, size, offer + greed * to_go[w], w)
    return 0
