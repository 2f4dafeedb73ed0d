"""Lower bounds for routing by reversals, in ticks of a third of a swap."""

import numpy as np

from optroute._arrays import Ints
from optroute.bounds.cuts import cut_traffic
from optroute.bounds.named import Bound
from optroute.graphs.shapes import is_path, walk
from optroute.problems.routing import PlainRouting


def distance(instance: PlainRouting) -> int:
    """A reversal that moves a token d edges has d + 1 vertices or more, and takes d + 2 ticks."""
    longest = int(instance.lengths.max(initial=0))
    return longest + 2 if longest else 0


def crossings(instance: PlainRouting) -> Ints:
    """On a path: the tokens that cross the edge after each place of `walk`, forwards and back."""
    n, rank = instance.graph.n, np.argsort(walk(instance.graph))
    ends = rank[instance.sources], rank[instance.goal[instance.sources]]
    changes = [
        np.bincount(a[a < b], minlength=n) - np.bincount(b[a < b], minlength=n)
        for a, b in (ends, ends[::-1])
    ]
    return np.cumsum(changes, axis=1)


def cuts(instance: PlainRouting) -> int:
    """A reversal that takes j tokens out of a set brings j in, so it takes 2 j + 1 ticks or more.

    It also holds a vertex of the set's boundary, and some such vertex serves its share of them.
    """
    if is_path(instance.graph):
        share = int(crossings(instance).max(initial=0))
    else:
        width, exits, _ = cut_traffic(instance)
        share = int((-(-exits // width)).max(initial=0))
    return 2 * share + 1 if share else 0


def simple_bounds(instance: PlainRouting) -> list[Bound]:
    return [Bound(distance(instance), "distance"), Bound(cuts(instance), "cuts")]
