"""Routing by swaps as a 0/1 multi-commodity flow through time.

Each token is one unit of flow from its source before the first step to its target after the last.
Flow may cross an edge only where that edge swaps, and stay on a vertex only where none of its edges
does. Sound: a token on a swapping vertex can only take that swap, so the flow is its true route.
Complete: the routes of any schedule are such a flow.
"""

import numpy as np

from optroute._arrays import Bools, Ints, pairs
from optroute.encodings.commuting_swaps import out_of_order
from optroute.encodings.linear import LinearModel
from optroute.encodings.swaps.reach import count_arcs, count_steps, is_serial, reachable
from optroute.problems.routing import PlainRouting

_BYTES_PER_ARC = 4000


def memory_needed(instance: PlainRouting, value: int) -> int:
    """Bytes, inside the solver."""
    graph, steps = instance.graph, count_steps(instance, value)
    cells = (steps + 1) * (graph.n * (len(instance.sources) + 100) + 200 * len(graph.ends))
    order = value * len(graph.ends) ** 2 if is_serial(instance) else 0
    return _BYTES_PER_ARC * count_arcs(instance, value) + 20 * cells + 200 * order


class FlowEncoding:
    """Feasible exactly if the instance has a schedule whose value is at most `value`."""

    def __init__(self, instance: PlainRouting, value: int) -> None:
        self._instance, self._graph = instance, instance.graph
        self.model = LinearModel()
        self._swap = self.model.fresh(count_steps(instance, value), len(self._graph.ends))
        self.model.names.add(self._swap, "step {} swaps on the edge {}", None, self._graph.ends)
        if len(self._swap):
            self._flows(reachable(instance, value))
            self._break_symmetry()
            if instance.max_depth is not None:
                self.model.add(self.model.constraints((1, 1), 0, value), self._swap)
        else:
            away = int(instance.lengths.any())
            self.model.constraints((1,), away, away)

    def _flows(self, possible: Bools) -> None:
        model, ends, sources = self.model, self._graph.ends, self._instance.sources
        steps, tokens = len(self._swap), np.arange(len(sources))
        supply = np.zeros(possible.shape, dtype=np.int8)
        supply[0, tokens, sources] = 1
        supply[-1, tokens, self._instance.goal[sources]] = -1
        nodes = possible | (supply != 0)
        balance = np.zeros(possible.shape, dtype=np.int64)
        balance[nodes] = model.constraints((int(nodes.sum()),), supply[nodes], supply[nodes])
        # Without free tokens every vertex is occupied and every swap carries two tokens.
        loose = int(len(sources) < self._graph.n)
        on_vertex = model.constraints((steps, self._graph.n), 1 - loose, 1)
        on_edge = model.constraints((steps, len(ends), 2), -loose, 0)
        model.add(on_vertex[:, ends], self._swap[:, :, None])
        model.add(on_edge, self._swap[:, :, None], -1)

        def arcs(t: Ints, k: Ints, u: Ints, v: Ints, capacity: Ints) -> None:
            kept = possible[t + 1, k, v]
            flow = model.fresh(int(kept.sum()))
            model.add(balance[t, k, u][kept], flow)
            model.add(balance[t + 1, k, v][kept], flow, -1)
            model.add(capacity[kept], flow)

        t, k, u = np.nonzero(possible[:-1])
        arcs(t, k, u, u, on_vertex[t, u])
        owner, v, edge = self._graph.arcs_from(u)
        t, k, u = t[owner], k[owner], u[owner]
        arcs(t, k, u, v, on_edge[t, edge, (u < v).astype(int)])

    def _break_symmetry(self) -> None:
        model, swap = self.model, self._swap
        # The same swap in two steps running cancels.
        e = f = np.arange(swap.shape[1])
        if is_serial(self._instance):
            e, f = np.nonzero(out_of_order(self._graph))
            model.add(model.constraints((len(swap), 1), 0, 1), swap)
            # Steps without a swap come last.
            in_use = model.constraints((len(swap) - 1, 1), 0, 1)
            model.add(in_use, swap[:-1])
            model.add(in_use, swap[1:], -1)
        follows = model.constraints(swap[1:].shape, 0, 1)
        model.add(follows, swap[:-1])
        model.add(follows[:, e], swap[1:, f])

    def solution(self, true: Bools) -> Ints:
        """The schedule of a solution, where true[x] is the value of variable x."""
        return pairs(self._graph.ends[np.nonzero(true[self._swap])[1]])
