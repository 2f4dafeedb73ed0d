"""Where each token can be at each step of a schedule of a given value. Both encodings prune by it.

For the depth a step is a layer. For the swap count it is one swap.
"""

import numpy as np

from optroute.problems.arrays import Bools, Ints
from optroute.problems.graph import UNREACHABLE, Graph
from optroute.problems.routing import RoutingInstance


def _windows(instance: RoutingInstance, value: int) -> tuple[Ints, Ints]:
    """The first and last step at which each token with a target can be on each vertex."""
    distances, sources = instance.graph._distances, instance._sources
    earliest = distances[sources].astype(np.int32)
    to_go = distances[instance._goal[sources]].astype(np.int32)
    closed = earliest == UNREACHABLE
    if instance.objective == "swaps":
        # The swaps make 2 * value moves, and a detour must fit in what the shortest ways leave.
        spare = 2 * value - int(instance._lengths.sum())
        closed |= earliest + to_go > instance._lengths[:, None] + spare
    return earliest, np.where(closed, -1, value - to_go)


def reachable(instance: RoutingInstance, value: int) -> Bools:
    """[t, k, v]: the k-th token with a target can be on v after t steps and still end on time."""
    earliest, latest = _windows(instance, value)
    step = np.arange(value + 1)[:, None, None]
    return np.asarray((earliest <= step) & (step <= latest))


def count_arcs(instance: RoutingInstance, value: int) -> int:
    """The number of (step, token, vertex, way to move or stay), without building them.

    Beyond a few hundred tokens it is scaled up from a sample.
    """
    graph, sources = instance.graph, instance._sources
    stride = max(len(sources) * graph._n // 500_000, 1)
    if stride > 1:
        sampled = {graph.vertices[v]: graph.vertices[instance._goal[v]] for v in sources[::stride]}
        instance = RoutingInstance(graph, sampled)
    earliest, latest = _windows(instance, value)
    steps = np.maximum(latest - earliest + 1, 0).sum(axis=0, dtype=np.int64)
    return stride * int(steps @ (graph._degrees + 1))


def arcs_from(graph: Graph, vertices: Ints) -> tuple[Ints, Ints, Ints]:
    """For every edge at each of `vertices`: the index into `vertices`, the far end and the edge."""
    first, heads = graph._adjacency
    counts = graph._degrees[vertices]
    owner = np.repeat(np.arange(len(vertices)), counts)
    arc = np.arange(len(owner)) + np.repeat(first[vertices] - (np.cumsum(counts) - counts), counts)
    tails = graph._tails
    keys = np.minimum(tails, heads) * graph._n + np.maximum(tails, heads)
    edge = np.searchsorted(graph._ends[:, 0].astype(np.int64) * graph._n + graph._ends[:, 1], keys)
    return owner, heads[arc], edge[arc]


def out_of_order(graph: Graph) -> Bools:
    """[e, f]: a shortest sequence of swaps never needs f right after e.

    The same swap twice cancels, and two swaps with no common vertex can be put in ascending order.
    """
    ends = graph._ends
    disjoint = (ends[:, None, :, None] != ends[None, :, None, :]).all(axis=(2, 3))
    return np.asarray(np.tril(disjoint) | np.eye(len(ends), dtype=bool))
