"""Lower bounds for mapping a circuit. docs/proofs/mapping.md says why each holds."""

from functools import lru_cache

import numpy as np

from optroute._arrays import Ints
from optroute.bounds.mapping.conflicts import conflicts
from optroute.bounds.mapping.priced import least_price
from optroute.bounds.named import Bound
from optroute.graphs.plain import PlainGraph
from optroute.graphs.shapes import girth
from optroute.problems.mapping.circuits import SWAP_DURATION
from optroute.problems.mapping.fusing import fused_without_loss
from optroute.problems.mapping.skeleton import Skeleton

# Above the relative error of a sum with a term for each edge of the largest graph.
_ROUNDING = 1e-8


def _most_pairs(graph: PlainGraph, qubits: int) -> Ints:
    """For each number of qubits up to this one, how many pairs of them can be on edges at once.

    Each edge is shared out between its ends, and so many vertices have only so much.
    """
    degrees = graph.degrees[graph.ends]
    shares = np.bincount(
        graph.ends.ravel(), (degrees[:, ::-1] / degrees.sum(1)[:, None]).ravel(), graph.n
    )
    total = np.cumsum([0, *np.sort(shares)[::-1][:qubits]])
    most = np.floor(total * (1 + _ROUNDING) + 1e-6).astype(np.int64)
    in_a_forest = np.minimum(most, np.arange(-1, qubits))
    return np.asarray(np.where(np.arange(qubits + 1) < girth(graph), in_a_forest, most)).clip(0)


def most_crowded(skeleton: Skeleton) -> tuple[int, Ints]:
    """How many pairs lack an edge under any layout, and the qubits among which they do.

    These are the k qubits with the most partners, for the k that leaves the most such pairs.
    """
    wanted = skeleton.interactions
    order = np.argsort(-wanted.degrees, kind="stable")
    last = np.argsort(order)[wanted.ends].max(axis=1)
    pairs = np.cumsum(np.bincount(last + 1, minlength=wanted.n + 1))
    missing = pairs - _most_pairs(skeleton.graph, wanted.n)
    return int(missing.max()), order[: missing.argmax()]


def _partners(skeleton: Skeleton) -> int:
    """A SWAP gives each of its qubits no more new neighbours than its new vertex has others."""
    graph, wanted = skeleton.graph, skeleton.interactions
    if not len(graph.ends) or not len(wanted.ends):
        return 0
    degree = int(graph.degrees.max())
    busiest = -(-(int(wanted.degrees.max()) - degree) // max(degree - 1, 1))
    missing = most_crowded(skeleton)[0]
    return max(
        busiest, -(-missing // max(int(graph.degrees[graph.ends].sum(axis=1).max()) - 2, 1)), 0
    )


def _distance(skeleton: Skeleton) -> int:
    """A SWAP brings two qubits one step closer at most."""
    if skeleton.layout is None or not len(skeleton.ends):
        return 0
    first, second = skeleton.layout[skeleton.ends].T
    there_and_back = skeleton.restore and (skeleton.returning == np.arange(skeleton.qubits)).all()
    return (int(skeleton.graph.distances[first, second].max()) - 1) * (1 + bool(there_and_back))


@lru_cache(maxsize=1)
def fewest_swaps(skeleton: Skeleton) -> tuple[Bound, ...]:
    merged = fused_without_loss(skeleton).skeleton
    return (
        Bound(_distance(merged), "distance"),
        Bound(_partners(merged), "partners"),
        Bound(conflicts(merged), "conflicts"),
    )


def _least_depth(skeleton: Skeleton) -> list[Bound]:
    """Without regard to how many SWAPs there are."""
    found = [Bound(int(skeleton.tail.max(initial=0)), "critical path")]
    found.append(Bound(int(skeleton.busy_times.max(initial=0)), "busiest qubit"))
    if skeleton.layout is not None and len(skeleton.ends):
        # One of a gate's two qubits makes half of the moves that bring them together.
        first, second = skeleton.layout[skeleton.ends].T
        moves = skeleton.graph.distances[first, second].astype(np.int64) // 2
        ends = SWAP_DURATION * moves + skeleton.tail[skeleton.gates]
        found.append(Bound(int(ends.max()), "distance"))
    return found


def given_swaps(skeleton: Skeleton, swaps: Bound) -> Bound:
    """What a bound on the SWAPs means for the skeleton's objective."""
    if skeleton.model.priced:
        return least_price(skeleton, swaps)
    if skeleton.model.counts_swaps:
        return swaps
    work = int(skeleton.durations.sum()) + SWAP_DURATION * swaps.cost
    return Bound(-(-work // max(skeleton.graph.n // 2, 1)), "work")


def simple_bounds(skeleton: Skeleton) -> list[Bound]:
    """Each bound on the skeleton's objective, with its name."""
    swaps = fewest_swaps(skeleton)
    if skeleton.model.counts_swaps:
        return list(swaps)
    first = (
        [least_price(skeleton, Bound(0, "gates alone"))]
        if skeleton.model.priced
        else _least_depth(skeleton)
    )
    return [*first, given_swaps(skeleton, max(swaps))]
