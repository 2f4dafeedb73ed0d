"""The greedy swap transformation (thesis, 2.2.2).

Each round runs the front gates that are on edges, and then, on the other vertices, the SWAPs that
lower the front's total distance by two, and then by one. If none of that is possible, one SWAP
brings the oldest gate closer. O(gates x edges x diameter).
"""

import numpy as np

from optroute._arrays import Ints
from optroute._deadline import check_deadline
from optroute.graphs.matchings import maximum_matching
from optroute.heuristics.mapping.layout.placement import matched_layout
from optroute.heuristics.mapping.thesis.front import Front
from optroute.problems.mapping.skeleton import Plan, Skeleton


def transform(skeleton: Skeleton, seed: int) -> Plan:
    graph = skeleton.graph
    front = Front(skeleton, matched_layout(skeleton, maximum_matching(graph)))
    while front.gates:
        ends, ready = front.ends(), front.executable(front.gates)
        # facing[v]: where the partner of the qubit on v is, or v itself if it has none.
        facing = np.arange(graph.n)
        facing[ends] = ends[:, ::-1]
        busy = np.zeros(graph.n, dtype=bool)
        busy[ends[graph.distances[ends[:, 0], ends[:, 1]] == 1]] = True
        front.run(ready)
        while True:
            check_deadline()
            edges = graph.ends[~busy[graph.ends].any(axis=1)]
            gains = _gain(graph.distances, facing, *edges.T)
            gains += _gain(graph.distances, facing, *edges.T[::-1])
            if gains.max(initial=0) <= 0:
                break
            u, v = edges[gains.argmax()].tolist()
            front.swap(u, v)
            busy[[u, v]] = True
            for old, new in ((u, v), (v, u)):
                if facing[old] != old:
                    facing[facing[old]] = new
        if not busy.any():
            front.step_closer(min(front.gates))
    return front.plan()


def _gain(distances: Ints, facing: Ints, here: Ints, there: Ints) -> Ints:
    partner = facing[here]
    closer = distances[partner, here] - distances[partner, there]
    return np.where((partner == here) | (partner == there), 0, closer)
