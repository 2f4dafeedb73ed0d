"""Replays a swap schedule."""

import numpy as np

from optroute._errors import VerificationError, shown
from optroute.problems.arrays import FREE, Ints
from optroute.problems.routing import RoutingInstance
from optroute.problems.schedule import SwapSchedule


def replay_swaps(instance: RoutingInstance, schedule: SwapSchedule) -> int:
    """The schedule's value for the instance's objective. Raises at the first wrong step."""
    graph, labels, starts = instance.graph, schedule._labels, schedule._starts.tolist()
    swaps = _positions(instance, schedule)
    keys = swaps.min(axis=1) * graph._n + swaps.max(axis=1)
    on_edge = np.isin(keys, graph._ends[:, 0].astype(np.int64) * graph._n + graph._ends[:, 1])
    layer_of = np.repeat(np.arange(schedule.depth), np.diff(starts))

    def fault(swap: int, what: str) -> VerificationError:
        layer = int(layer_of[swap])
        u, v = (shown(labels[end]) for end in schedule._ends[swap])
        return VerificationError(
            f"layer {layer + 1}, swap {swap - starts[layer] + 1} ({u}, {v}): {what}"
        )

    stray = int(on_edge.argmin()) if not on_edge.all() else len(swaps)
    token_on = np.arange(graph._n)
    mark = np.zeros(graph._n, dtype=np.int64)
    numbers = np.arange(2 * int(np.diff(starts).max(initial=0)))
    for layer in range(schedule.depth):
        block = swaps[starts[layer] : min(starts[layer + 1], stray)]
        touched = block.ravel()
        # A vertex that is touched twice keeps only one of its two numbers.
        mark[touched] = numbers[: len(touched)]
        if (mark[touched] != numbers[: len(touched)]).any():
            again = _first_repeat(touched.tolist())
            vertex = shown(graph.vertices[touched[again]])
            raise fault(starts[layer] + again // 2, f"vertex {vertex} is used twice in this layer")
        if stray < starts[layer + 1]:
            for end, position in zip(schedule._ends[stray], swaps[stray], strict=True):
                if position < 0:
                    raise fault(stray, graph._not_a_vertex(labels[end]))
            raise fault(stray, "the graph has no such edge")
        token_on[block] = token_on[block[:, ::-1]]

    final = np.argsort(token_on)
    for token in np.flatnonzero((instance._goal != FREE) & (final != instance._goal))[:1]:
        source, end, target = (
            shown(graph.vertices[v]) for v in (token, final[token], instance._goal[token])
        )
        raise VerificationError(
            f"after the last layer ({schedule.depth}), the token from {source} is on {end}, "
            f"not on its target {target}"
        )
    return schedule.depth if instance.objective == "depth" else schedule.size


def _positions(instance: RoutingInstance, schedule: SwapSchedule) -> Ints:
    """The swaps as positions in the graph's vertices, with -1 for a label that is no vertex."""
    if schedule._labels is instance.graph.vertices:
        return schedule._ends.astype(np.int64)
    found = map(instance.graph._position, schedule._labels)
    return np.array([-1 if v is None else v for v in found], dtype=np.int64)[schedule._ends]


def _first_repeat(vertices: list[int]) -> int:
    seen = set()
    for index, vertex in enumerate(vertices):
        if vertex in seen:
            return index
        seen.add(vertex)
    raise AssertionError("no vertex is repeated")
