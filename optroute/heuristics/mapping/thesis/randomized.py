"""The randomized layer-by-layer transformation of Qiskit 0.6, as thesis 2.2.2 gives it.

For each layer, 40 trials perturb the squared distances and take matchings of SWAPs that lower their
sum. The trial that puts all gates on edges with the fewest SWAPs wins. If none does, the gates are
taken one at a time.
"""

import numpy as np

from optroute._arrays import Floats, Ints
from optroute._kernels import inlined, kernel
from optroute.graphs.plain import PlainGraph
from optroute.heuristics.mapping.layout.placement import arbitrary_layout
from optroute.heuristics.mapping.thesis.front import Front
from optroute.problems.mapping.skeleton import Plan, Skeleton

_TRIALS = 40


def transform(skeleton: Skeleton, seed: int) -> Plan:
    front, rng = Front(skeleton, arbitrary_layout(skeleton)), np.random.default_rng(seed)
    while layer := list(front.gates):
        if (swaps := best_trial(skeleton.graph, front.ends(), rng, singly=False)) is not None:
            for u, v in swaps.tolist():
                front.swap(u, v)
        for node in layer:
            while not front.executable([node]):
                front.step_closer(node)
            front.run([node])
    return front.plan()


def best_trial(
    graph: PlainGraph, ends: Ints, rng: np.random.Generator, singly: bool
) -> Ints | None:
    """The fewest SWAPs that a trial needs to put each pair of `ends` on an edge, if one does.

    With `singly` an iteration makes the one best SWAP, as in the Qiskit-based mapper.
    """
    n, best = graph.n, None
    if (graph.distances[ends[:, 0], ends[:, 1]] == 1).all():
        return ends[:0]
    squares, swaps = graph.distances.astype(np.float64) ** 2, np.empty((n * n, 2), dtype=np.int32)
    for _ in range(_TRIALS):
        noise = np.triu(rng.normal(1, 1 / n, (n, n)))
        facing = np.full(n, -1, dtype=np.int32)
        facing[ends] = ends[:, ::-1]
        weights, iterations = (noise + noise.T) * squares, n * n if singly else 2 * n
        count = _trial(graph.ends, graph.distances, weights, facing, swaps, iterations, singly)
        if count >= 0 and (best is None or count < len(best)):
            best = swaps[:count].copy()
    return best


@inlined
def _change(weights: Floats, facing: Ints, u: int, v: int) -> float:
    change = 0.0
    if facing[u] >= 0 and facing[u] != v:
        change += weights[facing[u], v] - weights[facing[u], u]
    if facing[v] >= 0 and facing[v] != u:
        change += weights[facing[v], u] - weights[facing[v], v]
    return change


@kernel
def _trial(
    edges: Ints,
    distances: Ints,
    weights: Floats,
    facing: Ints,
    swaps: Ints,
    iterations: int,
    singly: bool,
) -> int:
    """facing[v] is where the partner of the qubit on v is, or -1. A failed trial gives -1."""
    count, used = 0, np.zeros(len(facing), dtype=np.int64)
    for iteration in range(1, iterations + 1):
        before, first, last = count, 0, len(edges)
        if singly:
            lowest = 0.0
            for e in range(len(edges)):
                change = _change(weights, facing, edges[e, 0], edges[e, 1])
                if change < lowest:
                    lowest, first = change, e
            last = first + 1
        for e in range(first, last):
            u, v = edges[e, 0], edges[e, 1]
            if max(used[u], used[v]) < iteration and _change(weights, facing, u, v) < 0:
                used[u] = used[v] = iteration
                swaps[count, 0], swaps[count, 1] = u, v
                count += 1
                facing[u], facing[v] = facing[v], facing[u]
                for w in (u, v):
                    if facing[w] >= 0:
                        facing[facing[w]] = w
        apart = 0
        for v in range(len(facing)):
            apart += facing[v] >= 0 and distances[v, facing[v]] > 1
        if not apart:
            return count
        if count == before:
            break
    return -1
