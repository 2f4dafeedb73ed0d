"""The optimum of every permutation of a small graph, by breadth-first search from the identity.

A permutation, its inverse and its images under the graph's automorphisms have the same optimum, so
only one of each such orbit is expanded, and its inverse: a move after the inverse is the inverse of
a move before. The search keeps one byte for each permutation.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from optroute._arrays import Ints
from optroute._kernels import inlined, kernel
from optroute.graphs.plain import PlainGraph
from optroute.graphs.symmetries import automorphisms
from optroute.search.worst_case.ranking import LOW, ranking

# A byte is a distance, plus _COPY unless the permutation is to be expanded.
_FOUND, _UNSEEN, _COPY = 126, 127, 128
_SLICE_WORK = 30_000_000
_EXPAND, _LOOK_BACK, _CLOSE = range(3)


def orbits(graph: PlainGraph) -> Ints:
    """For each permutation, the number of its orbit."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    table, numbers = ranking(graph.n), np.arange(math.factorial(graph.n))
    rows = table.rows(numbers)
    images = [np.argsort(rows), *(g[rows[:, np.argsort(g)]] for g in automorphisms(graph)[0])]
    ends = np.tile(numbers, len(images)), np.concatenate(list(map(table.numbers, images)))
    joined = csr_array((np.ones(len(ends[0])), ends), shape=(len(numbers),) * 2)
    return np.asarray(connected_components(joined, directed=False)[1])


def moves_of(graph: PlainGraph, objective: str) -> Ints:
    """Each swap or matching, as an earlier one and one more edge. Row 0 is the empty one."""
    moves, used = [(0, -1)], [0]
    for index, (_, last) in enumerate(moves):
        for edge, (u, v) in enumerate(
            graph.ends.tolist() if objective == "depth" or not index else ()
        ):
            if edge > last and not used[index] & (ends := 1 << u | 1 << v):
                moves.append((index, edge))
                used.append(used[index] | ends)
    return np.array(moves, dtype=np.int32)


def optima(
    graph: PlainGraph, objective: str, stop: Callable[[], bool]
) -> tuple[Ints, list[int]] | None:
    """Each permutation's optimum, and how many have each. None if stopped."""
    size, moves, (generators, order) = (
        math.factorial(graph.n),
        moves_of(graph, objective),
        automorphisms(graph),
    )
    marks: Any = np.full(size, _UNSEEN, dtype=np.uint8)
    stack = np.empty(min(2 * order, size), np.int32)
    table = ranking(graph.n)

    def sweep(job: int, level: int, enough: int) -> int | None:
        progress = np.zeros(2, dtype=np.int64)
        while progress[0] < size and progress[1] < enough:
            if stop():
                return None
            _sweep(*table, graph.ends, moves, generators, marks, stack, job, level, progress)
        return int(progress[1])

    marks[0], counts = 0, [1]
    while unseen := size - sum(counts):
        # Near the end it is quicker to ask the few that are left for a neighbour in the last level.
        job, level = _LOOK_BACK if unseen < counts[-1] else _EXPAND, len(counts) - 1
        if sweep(job, level, unseen) is None or (found := sweep(_CLOSE, level + 1, unseen)) is None:
            return None
        counts.append(found)
    marks &= _UNSEEN
    return marks.view(np.int8), counts


@inlined
def _decode(heads: Ints, orders: Ints, number: int, row: Ints) -> None:
    head, order = number // len(orders), number % len(orders)
    for i in range(len(row)):
        row[i] = heads[head, orders[order, i]]


@kernel
def _sweep(
    weights: Ints,
    by_head: Ints,
    by_tail: Ints,
    heads: Ints,
    orders: Ints,
    edges: Ints,
    moves: Ints,
    generators: Ints,
    marks: Ints,
    stack: Ints,
    job: int,
    level: int,
    progress: Ints,
) -> None:
    """Goes on from permutation progress[0], and adds those that it marks to progress[1]."""
    n, work, number, count = len(weights), 0, progress[0], 0
    row, change = np.empty(n, np.int64), np.empty(len(edges), np.int64)
    codes = np.empty(len(moves), np.int64)
    wanted = level if job == _EXPAND else _UNSEEN if job == _LOOK_BACK else _FOUND
    while number < len(marks) and work < _SLICE_WORK:
        work += 1
        if marks[number] == wanted and job == _CLOSE:
            marks[number], stack[0], height, inverse = level, number, 1, -1
            while height:
                height -= 1
                _decode(heads, orders, stack[height], row)
                count, work = count + 1, work + 4 * n
                for g in range(len(generators) + 1):
                    code = 0
                    for i in range(n):
                        if g == len(generators):
                            code += i * weights[row[i]]
                        else:
                            code += generators[g, row[i]] * weights[generators[g, i]]
                    other = by_head[code & LOW] + by_tail[code >> 32]
                    if g == len(generators) and inverse < 0:
                        inverse = other
                    if _FOUND <= marks[other] <= _UNSEEN:
                        marks[other], stack[height] = level + _COPY, other
                        height += 1
            marks[inverse] = level
        elif marks[number] == wanted:
            _decode(heads, orders, number, row)
            codes[0], work = 0, work + len(moves)
            for i in range(n):
                codes[0] += row[i] * weights[i]
            for e in range(len(edges)):
                u, v = edges[e, 0], edges[e, 1]
                change[e] = (row[v] - row[u]) * (weights[u] - weights[v])
            for m in range(1, len(moves)):
                codes[m] = code = codes[moves[m, 0]] + change[moves[m, 1]]
                other = by_head[code & LOW] + by_tail[code >> 32]
                if job == _EXPAND and marks[other] == _UNSEEN:
                    marks[other] = _FOUND
                    count += 1
                elif job == _LOOK_BACK and marks[other] & _UNSEEN == level:
                    marks[number] = _FOUND
                    count += 1
                    break
        number += 1
    progress[0], progress[1] = number, progress[1] + count
