"""Lower bounds for teleportation. In a round, at most ancillas // 2 paths enter a vertex."""

from collections.abc import Callable, Iterator

import numpy as np

from optroute._arrays import Floats
from optroute.bounds.cuts import cut_traffic
from optroute.bounds.named import Bound
from optroute.problems.routing import PlainRouting

# Tokens times edges, over all steps of `congestion`.
_WORK = 80_000_000
_STEPS = 150


def _room(instance: PlainRouting) -> int:
    """No more paths than tokens can enter a vertex."""
    return max(min((instance.ancillas or 0) // 2, instance.graph.n), 1)


def any_move(instance: PlainRouting) -> int:
    return int(instance.lengths.any())


def cuts(instance: PlainRouting) -> int:
    """A round sends as many paths from a separating set into each part as back from it."""
    width, _, load = cut_traffic(instance)
    return int((-(-load // (width * _room(instance)))).max(initial=0))


def congestion(instance: PlainRouting, stop: Callable[[], bool]) -> int:
    """Put a toll on entering each vertex. A round can collect each toll only so many times, and
    every token pays at least for its cheapest path.
    """
    return max((bound for bound, _ in tolls(instance, stop)), default=0)


def tolls(instance: PlainRouting, stop: Callable[[], bool]) -> Iterator[tuple[int, Floats]]:
    """Bounds with their tolls, which rise where the cheapest paths crowd."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    graph, sources = instance.graph, instance.sources[instance.lengths > 0]
    (first, heads), tokens = graph.adjacency, np.arange(len(sources))
    weights = np.ones(graph.n)
    for step in range(min(_WORK // (len(sources) * len(heads) + 1), _STEPS) if len(sources) else 0):
        if stop():
            break
        # Whole numbers, so that the bound is exact.
        toll = np.ceil(1e6 * weights / weights.max())
        roads = csr_array((toll[heads], heads, first), shape=(graph.n, graph.n))
        paid, previous = dijkstra(roads, indices=sources, return_predecessors=True)
        at = instance.goal[sources]
        yield -(-int(paid[tokens, at].sum()) // (_room(instance) * int(toll.sum()))), toll
        entered = np.zeros(graph.n)
        while (going := at != sources).any():
            entered += np.bincount(at[going], minlength=graph.n)
            at = np.where(going, previous[tokens, at], at)
        weights *= np.exp(2 * entered / entered.max() / np.sqrt(step + 1))


def simple_bounds(instance: PlainRouting) -> list[Bound]:
    return [
        Bound(any_move(instance), "distance"),
        Bound(cuts(instance), "cuts"),
        Bound(congestion(instance, lambda: False), "congestion"),
    ]
