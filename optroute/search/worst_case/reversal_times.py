"""The least time by reversals of every permutation of a small graph, tick by tick.

A state says for how many more ticks each vertex is held. With it goes the set of permutations that
the reversals begun so far can make. A permutation and its inverse take the same time.
"""

import math

import numpy as np

from optroute._arrays import Bools, Ints
from optroute.encodings.reversals import reversible_paths
from optroute.graphs.plain import PlainGraph
from optroute.search.worst_case.ranking import ranking

# As on a cycle of 8 vertices, which takes some seconds.
_MOST_VERTICES, _MOST_PATHS = 8, 60

_States = dict[tuple[int, ...], Bools]


def has_table(graph: PlainGraph) -> bool:
    if not (1 < graph.n <= _MOST_VERTICES and graph.connected):
        return False
    return all(number < _MOST_PATHS for number, _ in enumerate(reversible_paths(graph, graph.n)))


def least_ticks(graph: PlainGraph) -> Ints:
    """In the order of `ranking`. The graph must be connected."""
    numbering, idle = ranking(graph.n), (0,) * graph.n
    rows, moves = numbering.rows(np.arange(math.factorial(graph.n))), []
    for path in reversible_paths(graph, graph.n):
        order = np.arange(graph.n)
        order[path] = path[::-1]
        moves.append((path, numbering.numbers(rows[:, order])))
    ticks, states = np.zeros(len(rows), dtype=np.int64), {idle: np.arange(len(rows)) == 0}
    while not states[idle].all():
        ticks += ~states[idle]
        for path, images in moves:
            _begin(states, path, images)
        states = _a_tick_later(states)
    return ticks


def _join(states: _States, held: tuple[int, ...], made: Bools) -> None:
    states[held] = states[held] | made if held in states else made


def _begin(states: _States, path: list[int], images: Ints) -> None:
    for held, made in list(states.items()):
        if not any(held[v] for v in path):
            then = tuple(len(path) + 1 if v in path else left for v, left in enumerate(held))
            _join(states, then, made[images])


def _a_tick_later(states: _States) -> _States:
    later: _States = {}
    for held, made in states.items():
        _join(later, tuple(max(left - 1, 0) for left in held), made)
    return later
