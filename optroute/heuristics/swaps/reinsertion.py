"""Fewer swaps where many tokens are free: one token at a time is taken out and routed anew.

The other tokens keep their moves, in an order that is shuffled first. The token's cheapest way
among them is a shortest path through time. Where another comes to meet it, it rides for nothing.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from optroute._arrays import FREE, Floats, Ints, pairs
from optroute._heap import pop, push
from optroute._kernels import advance, below, inlined, lean_kernel, uniform
from optroute.graphs.plain import PlainGraph

_NONE = -1
_RIDE, _STEP = -2, -1
_LEAP_SWAPS = 3
# Room for the labels of one search, for each vertex and each swap.
_LABELS = 12
# A schedule may grow by so many swaps.
_SLACK = 100
_LEAST_TOLL, _MOST_TOLL = 0.001, 1.5
# The chance, at first, that a move which adds one swap is taken.
_HEAT = 0.35
_SLICE_WORK, _STEPS = 5_000_000, 20
# With more tokens than this share of the vertices, a token has no room for moves of its own.
_MOST_TAKEN = 0.85
# After each swap a search looks at the leaps from two steps around it, which are many at a hub.
_HIGHEST_DEGREE = 8


class _Task(NamedTuple):
    first: Ints
    heads: Ints
    goal: Ints
    sources: Ints


class _Labels(NamedTuple):
    """A label is a way to `vertex`, whose last move comes after `time` of the others' swaps.

    `over` is the vertex that this move leaps, or _STEP or _RIDE. Each vacant vertex has its best.
    """

    cost: Floats
    vertex: Ints
    time: Ints
    parent: Ints
    over: Ints
    best: Ints
    taken: Ints
    toll: Floats
    queue: Ints
    queued: Ints
    used: Ints
    """The labels made so far, and the two ends of the queue."""


class _Room(NamedTuple):
    """Lists of swaps, and what a shuffle works with."""

    now: Ints
    best: Ints
    others: Ints
    ready: Floats
    pace: Floats
    times: Floats
    items: Ints


def _new_room(n: int, swaps: Ints) -> _Room:
    most = len(swaps) + _SLACK
    now, best, others = np.zeros((3, most, 2), dtype=np.int32)
    now[: len(swaps)] = best[: len(swaps)] = swaps
    times, items = np.zeros(most + 2), np.zeros(most + 2, dtype=np.int64)
    return _Room(now, best, others, np.zeros(n), np.zeros(n), times, items)


def _new_labels(n: int, most: int) -> _Labels:
    vertex, time, parent, over = np.zeros((4, most), dtype=np.int32)
    best, taken, queue, queued = np.zeros((4, n + 1), dtype=np.int32)
    cost, toll, used = np.zeros(most), np.zeros(n), np.zeros(3, dtype=np.int64)
    return _Labels(cost, vertex, time, parent, over, best, taken, toll, queue, queued, used)


def suits_reinsertion(graph: PlainGraph, goal: Ints) -> bool:
    roomy = 2 <= np.count_nonzero(goal != FREE) <= _MOST_TAKEN * graph.n
    return bool(roomy and graph.degrees.max() <= _HIGHEST_DEGREE)


class Reinserter:
    """A random walk among schedules, which keeps the shortest."""

    def __init__(self, graph: PlainGraph, goal: Ints, swaps: Ints, seed: int) -> None:
        self._task = _Task(*graph.adjacency, goal, np.flatnonzero(goal != FREE))
        self._room = _new_room(graph.n, swaps)
        self._labels = _new_labels(graph.n, _LABELS * (graph.n + len(self._room.now)))
        self._state = len(swaps), len(swaps), int(np.random.default_rng(seed).integers(2**48))
        self.work = int(np.mean(graph.degrees**3.0).clip(10) * (10 * graph.n + 6 * len(swaps)))
        """Of one move, in rough nanoseconds."""

    @property
    def best(self) -> Ints:
        return pairs(self._room.best[: self._state[1]]).copy()

    def cool(self, moves: int, stop: Callable[[], bool]) -> None:
        """So many moves, of which ever fewer may add a swap."""
        at_once = max(min(_SLICE_WORK // self.work, moves // _STEPS), 1)
        for heat in np.linspace(_HEAT, 0, -(-moves // at_once)).tolist():
            if stop():
                return
            self._state = _walk(self._task, self._labels, self._room, at_once, heat, *self._state)


@inlined
def _copy(swaps: Ints, into: Ints) -> int:
    for i in range(len(swaps)):
        into[i, 0], into[i, 1] = swaps[i, 0], swaps[i, 1]
    return len(swaps)


@inlined
def _shuffle(task: _Task, room: _Room, swaps: Ints, random: int) -> None:
    """Puts the swaps in another order. Each token gets a start and a pace of its own."""
    ready, pace = room.ready, room.pace
    ready[:], pace[:] = 0.0, 0.0
    for v in task.sources:
        random = advance(random)
        ready[v] = 20 * uniform(random) ** 2
        random = advance(random)
        pace[v] = 0.05 + 3 * uniform(random) ** 2
    for i in range(len(swaps)):
        u, v = swaps[i, 0], swaps[i, 1]
        random = advance(random)
        time = max(ready[u], ready[v]) + max(pace[u], pace[v]) * uniform(random) + 1e-6
        push(room.times, room.items, i, time, int(u) << 32 | int(v))
        ready[u], ready[v], pace[u], pace[v] = time, time, pace[v], pace[u]
    for i in range(len(swaps)):
        swaps[i, 0], swaps[i, 1] = room.items[1] >> 32, room.items[1] & 0xFFFFFFFF
        pop(room.times, room.items, len(swaps) - i)


@inlined
def _without(task: _Task, taken: Ints, swaps: Ints, token: int) -> int:
    """Moves to the front the swaps of the other tokens with a target. Returns how many."""
    _occupy(task, taken, token)
    count = 0
    for i in range(len(swaps)):
        u, v = swaps[i, 0], swaps[i, 1]
        swaps[count, 0], swaps[count, 1] = u, v
        count += taken[u] | taken[v]
        taken[u], taken[v] = taken[v], taken[u]
    return count


@inlined
def _occupy(task: _Task, taken: Ints, token: int) -> None:
    for v in range(len(task.goal)):
        taken[v] = task.goal[v] != FREE and v != token


@inlined
def _wake(labels: _Labels, v: int) -> None:
    if labels.best[v] != _NONE and not labels.queued[v]:
        labels.queue[labels.used[2] % len(labels.queue)], labels.queued[v] = v, 1
        labels.used[2] += 1


@inlined
def _reach(labels: _Labels, v: int, cost: float, time: int, parent: int, over: int) -> None:
    label = labels.used[0]
    if label < len(labels.cost) and (labels.best[v] == _NONE or cost < labels.cost[labels.best[v]]):
        labels.cost[label], labels.vertex[label], labels.time[label] = cost, v, time
        labels.parent[label], labels.over[label], labels.best[v] = parent, over, label
        labels.used[0] += 1
        _wake(labels, v)


@inlined
def _spread(task: _Task, labels: _Labels, time: int) -> None:
    """The token's own moves while the others stand. It may leap one, which then steps back."""
    while labels.used[1] < labels.used[2]:
        u = labels.queue[labels.used[1] % len(labels.queue)]
        labels.used[1] += 1
        label, labels.queued[u] = labels.best[u], 0
        for arc in range(task.first[u], task.first[u + 1]):
            v = task.heads[arc]
            if not labels.taken[v]:
                _reach(labels, v, labels.cost[label] + 1 + labels.toll[v], time, label, _STEP)
                continue
            for onward in range(task.first[v], task.first[v + 1]):
                w = task.heads[onward]
                if not labels.taken[w]:
                    cost = labels.cost[label] + _LEAP_SWAPS + labels.toll[v] + labels.toll[w]
                    _reach(labels, w, cost, time, label, v)


@inlined
def _let_move(task: _Task, labels: _Labels, u: int, v: int, time: int) -> None:
    """Another token goes from u to v."""
    label, labels.best[v], labels.taken[u], labels.taken[v] = labels.best[v], _NONE, 0, 1
    if label != _NONE:
        _reach(labels, u, labels.cost[label] + labels.toll[u], time, label, _RIDE)
    for arc in range(task.first[u], task.first[u + 1]):
        w = task.heads[arc]
        _wake(labels, w)
        for onward in range(task.first[w], task.first[w + 1] * labels.taken[w]):
            _wake(labels, task.heads[onward])


@inlined
def _cheapest_way(task: _Task, labels: _Labels, others: Ints, token: int) -> int:
    """The label that ends it, or _NONE."""
    _occupy(task, labels.taken, token)
    labels.best[:], labels.used[:] = _NONE, 0
    _reach(labels, token, 0.0, 0, _NONE, _RIDE)
    _spread(task, labels, 0)
    for i in range(len(others)):
        u, v = others[i, 0], others[i, 1]
        if labels.taken[u] != labels.taken[v]:
            _let_move(task, labels, u if labels.taken[u] else v, v if labels.taken[u] else u, i + 1)
            _spread(task, labels, i + 1)
    return int(labels.best[task.goal[token]])


@inlined
def _own_swaps(labels: _Labels, label: int) -> int:
    count = 0
    while label != _NONE:
        count += _LEAP_SWAPS if labels.over[label] >= 0 else int(labels.over[label] == _STEP)
        label = labels.parent[label]
    return count


@inlined
def _merge(labels: _Labels, others: Ints, label: int, swaps: Ints) -> None:
    """Fills `swaps` from the end, with the others' and those of the way to this label."""
    count, left = len(swaps), len(others)
    while label != _NONE:
        while left > labels.time[label]:
            count, left = count - 1, left - 1
            swaps[count, 0], swaps[count, 1] = others[left, 0], others[left, 1]
        over, v, label = labels.over[label], labels.vertex[label], labels.parent[label]
        if over == _STEP:
            count -= 1
            swaps[count, 0], swaps[count, 1] = labels.vertex[label], v
        elif over != _RIDE:
            for end in (labels.vertex[label], v, labels.vertex[label]):
                count -= 1
                swaps[count, 0], swaps[count, 1] = end, over


@inlined
def _draw_tolls(toll: Floats, random: int) -> None:
    """They break ties, and now and then turn the token off its cheapest way."""
    roughness = _LEAST_TOLL + _MOST_TOLL * uniform(random) ** 2
    for v in range(len(toll)):
        random = advance(random)
        toll[v] = roughness * uniform(random) ** 4


@inlined
def _take_out(task: _Task, taken: Ints, room: _Room, size: int, token: int, random: int) -> int:
    """Fills `room.others`, and returns how many it has.

    If the shuffle comes first, the token's old way stays open. If not, more orders are possible.
    """
    _copy(room.now[:size], room.others)
    early = uniform(random) < 0.5
    if not early:
        size = _without(task, taken, room.others[:size], token)
    _shuffle(task, room, room.others[:size], random)
    return _without(task, taken, room.others[:size], token) if early else size


@lean_kernel
def _walk(
    task: _Task, labels: _Labels, room: _Room, moves: int, heat: float,
    size: int, fewest: int, random: int,
) -> tuple[int, int, int]:  # fmt: skip
    for _ in range(moves):
        random = advance(random)
        token = task.sources[below(random, len(task.sources))]
        # The steps draw from streams of their own.
        _draw_tolls(labels.toll, advance(random ^ random >> 20))
        left = _take_out(task, labels.taken, room, size, token, advance(random ^ random >> 13))
        others = room.others[:left]
        last, random = _cheapest_way(task, labels, others, token), advance(random)
        tried = len(others) + _own_swaps(labels, last)
        fits = last != _NONE and tried <= len(room.now)
        if fits and uniform(random) < heat ** max(tried - size, 0):
            _merge(labels, others, last, room.now[:tried])
            size = tried
            if size < fewest:
                fewest = _copy(room.now[:size], room.best)
    return size, fewest, random
