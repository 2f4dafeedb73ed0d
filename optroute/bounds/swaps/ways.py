"""The simple paths that a token may take to its target, shortest first."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from optroute._arrays import Ints
from optroute.problems.routing import PlainRouting

_STEPS_PER_WAY = 200

Path = tuple[int, ...]
"""Its arcs. Arcs 2e and 2e + 1 cross edge e, from its first end and from its second."""


class Ways(NamedTuple):
    """`paths` has all that are shorter than `unlisted`.

    `through` has for each arc the length of the shortest walk to the target that takes it.
    """

    paths: list[Path]
    unlisted: int
    through: Ints


def ways_of(
    instance: PlainRouting, token: int, detours: int, most: int, stop: Callable[[], bool]
) -> Ways:
    """Those with a detour under `detours`, for all lengths that `most` and `stop` allow."""
    graph = instance.graph
    source, shortest = int(instance.sources[token]), int(instance.lengths[token])
    tails, heads = graph.ends.ravel(), graph.ends[:, ::-1].ravel()
    to_go = graph.distances[instance.goal[source]].astype(np.int32)
    through = graph.distances[source, tails] + to_go[heads] + 1
    leaving: list[list[tuple[int, int, int]]] = [[] for _ in range(graph.n)]
    for arc in np.flatnonzero(through < shortest + detours).tolist():
        leaving[tails[arc]].append((arc, int(heads[arc]), int(to_go[heads[arc]])))
    listed: list[Path] = []
    for length in range(shortest, shortest + detours):
        if (paths := _paths(leaving, source, length, most - len(listed), stop)) is None:
            return Ways(listed, length, through)
        listed += paths
    return Ways(listed, shortest + detours, through)


def _paths(
    leaving: list[list[tuple[int, int, int]]],
    source: int,
    length: int,
    most: int,
    stop: Callable[[], bool],
) -> list[Path] | None:
    """The arcs of each simple path of this length to the target, or None if it gives up.

    leaving[u] has each arc from u, with its head and that head's distance to the target.
    """
    found: list[Path] = []
    begun: list[tuple[tuple[int, ...], Path]] = [((source,), ())]
    for step in range((most + 1) * _STEPS_PER_WAY):
        if not begun or len(found) > most or (step % _STEPS_PER_WAY == 0 and stop()):
            break
        vertices, arcs = begun.pop()
        if not (left := length - len(arcs)):
            found.append(arcs)
        begun += [
            ((*vertices, head), (*arcs, arc))
            for arc, head, to_go in leaving[vertices[-1]]
            if (0 < to_go < left or (to_go, left) == (0, 1)) and head not in vertices
        ]
    return None if begun or len(found) > most else found
