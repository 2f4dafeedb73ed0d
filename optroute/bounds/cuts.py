"""Bottlenecks, and the lower bound on depth that they give.

Take a set C of vertices, and the components of the graph without it. A token that leaves or enters
a component K does so by a swap between K and C. Such a swap serves at most one token each way, and
a layer has at most |C| of them. A token's swaps at C come no earlier than its distance to C allows,
and leave it time to go on to its target. So any group of tokens needs

    (earliest layer - 1) + ceil(sum over K of max(leaving, entering) / |C|) + (least layers after).

Also, a vertex that lets a token out of a set X for the first time holds a token from outside
afterwards, and cannot do the same in the next layer (thesis, Theorem 2.6).
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from optroute._arrays import FREE, Bools, Ints
from optroute._kernels import inlined, lean_kernel
from optroute.graphs.plain import PlainGraph
from optroute.problems.routing import PlainRouting

# Candidate sets times the size of the graph.
_WORK = 1_000_000
_UNSEEN = -1
# A group takes the tokens that start farthest from C first, or end farthest, or do both.
_BY_START, _BY_END, _BY_BOTH = range(3)


class _Cut(NamedTuple):
    """The instance, and what is known of one set C. The arrays after `goal` have n + 1 entries."""

    first_arc: Ints
    heads: Ints
    goal: Ints
    distance: Ints
    """To C."""
    part: Ints
    """Each vertex's component K, named by its least vertex, or n on C."""
    queue: Ints
    # The tokens by their rank in a group: the first of each rank, and the next after each token.
    first_of_rank: Ints
    next_token: Ints
    # For each component, the tokens of the group that leave it and that enter it.
    leaving: Ints
    entering: Ints


def cuts(instance: PlainRouting) -> int:
    return _examine(instance)[0]


def cut_traffic(instance: PlainRouting) -> Ints:
    """Three rows over the sets X tried: the size of C, the tokens leaving X, the sum over K."""
    traffic = _examine(instance)[1][:3]
    return traffic[:, traffic[0] > 0]


def narrowest(instance: PlainRouting) -> Iterator[tuple[Bools, int, int]]:
    """The sets X that give the best bounds, each with its group's least distances from C."""
    _, traffic, sides = _examine(instance)
    width, exits, load, bound, before, after = traffic
    if len(sides):
        yield sides[best := bound.argmax()], int(before[best]), int(after[best])
        for tokens in (exits, load):
            yield sides[(tokens / np.maximum(width, 1)).argmax()], 0, 0


def _examine(instance: PlainRouting) -> tuple[int, Ints, Bools]:
    """After the rows of `cut_traffic` come the best group's bound and its two distances."""
    graph = instance.graph
    if not len(graph.ends):
        return 0, np.zeros((6, 0), dtype=np.int64), np.zeros((0, graph.n), dtype=bool)
    sides, room = _sides(graph), np.empty((7, graph.n + 1), dtype=np.int32)
    traffic = np.zeros((6, len(sides)), dtype=np.int64)
    return _best_cut(_Cut(*graph.adjacency, instance.goal, *room), sides, traffic), traffic, sides


def _sides(graph: PlainGraph) -> Bools:
    """Sets X whose boundary may be narrow: single vertices, halves split by an edge, and balls."""
    rows, rng = graph.distances_from, np.random.default_rng(0)
    most = max(min(_WORK // (graph.n + len(graph.ends)) // 5, 2 * graph.n), 8)
    u, v = graph.ends[rng.permutation(len(graph.ends))[:most]].T
    hubs = np.argsort(-graph.degrees, kind="stable")[:most]
    centres, rims = rng.integers(graph.n, size=(2, most))
    around = rows(centres)
    halves = np.concatenate([rows(u) < rows(v), around < around[np.arange(most), rims][:, None]])
    sides = np.concatenate([hubs[:, None] == np.arange(graph.n), halves, ~halves])
    return sides[list({side.tobytes(): row for row, side in enumerate(sides)}.values())]


@inlined
def _mark_boundary(cut: _Cut, inside: Bools) -> tuple[int, int]:
    """Queues C, the vertices of X with a neighbour outside. Returns |C| and the exits from X."""
    n, width, exits = len(cut.goal), 0, 0
    for v in range(n):
        cut.distance[v] = cut.part[v] = _UNSEEN
        if inside[v]:
            exits += int(cut.goal[v] != FREE and not inside[cut.goal[v]])
            for arc in range(cut.first_arc[v], cut.first_arc[v + 1]):
                if cut.distance[v] == _UNSEEN and not inside[cut.heads[arc]]:
                    cut.distance[v], cut.part[v], cut.queue[width] = 0, n, v
                    width += 1
    return width, exits


@inlined
def _measure_distances(cut: _Cut, width: int) -> None:
    done, found = 0, width
    while done < found:
        v, done = cut.queue[done], done + 1
        for arc in range(cut.first_arc[v], cut.first_arc[v + 1]):
            w = cut.heads[arc]
            if cut.distance[w] == _UNSEEN:
                cut.distance[w], cut.queue[found], found = cut.distance[v] + 1, w, found + 1


@inlined
def _name_parts(cut: _Cut) -> None:
    for root in range(len(cut.goal)):
        if cut.part[root] == _UNSEEN:
            cut.part[root], cut.queue[0], found = root, root, 1
            while found:
                v, found = cut.queue[found - 1], found - 1
                for arc in range(cut.first_arc[v], cut.first_arc[v + 1]):
                    w = cut.heads[arc]
                    if cut.part[w] == _UNSEEN:
                        cut.part[w], cut.queue[found], found = root, w, found + 1


@inlined
def _rank_tokens(cut: _Cut, order: int) -> None:
    """Those that change their component. The group is empty again."""
    for v in range(len(cut.goal) + 1):
        cut.first_of_rank[v], cut.leaving[v], cut.entering[v] = FREE, 0, 0
    for v in range(len(cut.goal)):
        if cut.goal[v] != FREE and cut.part[v] != cut.part[cut.goal[v]]:
            rank, at_end = cut.distance[v], cut.distance[cut.goal[v]]
            if order == _BY_END or (order == _BY_BOTH and at_end < rank):
                rank = at_end
            cut.next_token[v], cut.first_of_rank[rank] = cut.first_of_rank[rank], v


@inlined
def _added_load(cut: _Cut, token: int) -> int:
    """Adds it to the group. Returns what that adds to the sum over K."""
    n, source, sink = len(cut.goal), cut.part[token], cut.part[cut.goal[token]]
    cut.leaving[source] += 1
    cut.entering[sink] += 1
    added = int(source < n and cut.leaving[source] > cut.entering[source])
    return added + int(sink < n and cut.entering[sink] > cut.leaving[sink])


@inlined
def _grow_group(cut: _Cut, width: int, best: Ints) -> int:
    """Grows the group by rank, and returns the sum over K of all tokens.

    `best` keeps the greatest bound, and its group's least distances from C before and after.
    """
    n, load = len(cut.goal), 0
    before = after = n
    for rank in range(n - 1, -1, -1):
        token = cut.first_of_rank[rank]
        while token != FREE:
            load += _added_load(cut, token)
            before = min(before, int(cut.distance[token]))
            after = min(after, int(cut.distance[cut.goal[token]]))
            bound = max(before - 1, 0) + (load + width - 1) // width + max(after - 1, 0)
            if bound > best[0]:
                best[0], best[1], best[2] = bound, before, after
            token = cut.next_token[token]
    return load


@lean_kernel
def _best_cut(cut: _Cut, sides: Bools, traffic: Ints) -> int:
    best = 0
    for row in range(len(sides)):
        width, exits = _mark_boundary(cut, sides[row])
        if not width:
            continue
        best = max(best, 2 * ((exits + width - 1) // width) - 1)
        _measure_distances(cut, width)
        _name_parts(cut)
        for order in range(_BY_BOTH + 1):
            _rank_tokens(cut, order)
            load = _grow_group(cut, width, traffic[3:, row])
            best = max(best, traffic[3, row])
            traffic[0, row], traffic[1, row], traffic[2, row] = width, exits, load
    return int(best)
