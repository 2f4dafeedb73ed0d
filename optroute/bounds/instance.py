"""Lower bounds for one instance of routing by swaps."""

import math
from collections.abc import Callable

import numpy as np

from optroute.problems.arrays import FREE, Ints
from optroute.problems.routing import RoutingInstance
from optroute.problems.transport import free_transport


def distance(instance: RoutingInstance) -> int:
    """A token moves one edge at a time. Bounds both objectives."""
    return int(instance._lengths.max(initial=0))


def total_distance(instance: RoutingInstance) -> int:
    """A swap moves two tokens one edge each, and a layer holds at most n / 2 swaps."""
    swaps = (int(instance._lengths.sum()) + 1) // 2
    if instance.objective == "swaps" or not swaps:
        return swaps
    return -(-swaps // (int(np.count_nonzero(instance.graph._degrees)) // 2))


def cycle_structure(instance: RoutingInstance) -> int:
    """Swaps: n less the number of cycles, since a swap splits at most one cycle in two.

    The completion with the most cycles closes every open chain on itself. What is counted here is
    one swap for each token with a target, less one for each cycle that is closed already.
    """
    goal, closed = instance._goal.tolist(), 0
    for start in instance._sources.tolist():
        v = start
        while goal[v] != FREE:
            onward, goal[v] = goal[v], FREE
            v = onward
            closed += v == start
    return len(instance._sources) - closed


def parity_rule(instance: RoutingInstance) -> Callable[[int], int]:
    """Raises a bound to the next value that an optimum can have.

    Every swap changes the sign of the permutation, which is fixed unless free tokens have a choice.
    """
    if instance.objective != "swaps" or not instance._total:
        return lambda bound: bound
    sign = cycle_structure(instance)
    return lambda bound: bound + (sign - bound) % 2


def free_potential(instance: RoutingInstance) -> Ints:
    """A height for each vertex, such that the free tokens descend as far as they must travel.

    These are the dual of the cheapest transport. Soundness rests only on neighbours' heights
    differing by at most one.
    """
    distances = instance.graph._distances.astype(np.int32)
    sources, sinks = free_transport(instance.graph, instance._goal)
    height = np.zeros(len(distances), dtype=np.int32)
    for _ in sources:
        before = height.copy()
        height[sinks] = np.minimum(height[sinks], height[sources] - distances[sources, sinks])
        height = (height + distances).min(axis=1)
        if (height == before).all():
            break
    return height


def few_tokens(instance: RoutingInstance) -> int:
    """Swaps: each serves one token, but for one swap of each two tokens that have a target.

    No two tokens swap twice in an optimal schedule, since both swaps could be left out.
    """
    return max(int(instance._lengths.sum()) - math.comb(len(instance._sources), 2), 0)


def net_flow(instance: RoutingInstance) -> int:
    """Swaps: as many tokens cross every cut one way as the other, so free tokens travel too.

    The cheapest transport of the free tokens is at least as strong as any packing of such cuts.
    """
    forced = instance.graph._distances[free_transport(instance.graph, instance._goal)].sum(
        dtype=np.int64
    )
    return (int(instance._lengths.sum() + forced) + 1) // 2
