"""The six mappers of thesis 2.4. Each places some of the front gates on edges.

A placement is a partial permutation: `goal[v]` is where the qubit now on v is to go. The mappers
find the same minima as the thesis's formulas, but skip candidates that a distance bound rules out.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from optroute._arrays import FREE, Ints
from optroute.graphs.plain import UNREACHABLE, PlainGraph
from optroute.heuristics.mapping.thesis.randomized import best_trial
from optroute.heuristics.router import Router
from optroute.heuristics.sequences import depth_of, replayed


@dataclass(frozen=True)
class Costs:
    """The routing number, or else the routing size, of a placement, as a permuter estimates it."""

    graph: PlainGraph
    permuter: Router
    for_depth: bool
    matching: Ints
    rng: np.random.Generator

    def nothing(self) -> Ints:
        return np.full(self.graph.n, FREE, dtype=np.int32)

    def of(self, goal: Ints) -> int:
        swaps = self.permuter.route(goal)
        return depth_of(goal, swaps) if self.for_depth else len(swaps)

    def cheapest(
        self, goal: Ints, gate: Ints, edges: Ints, under: float = math.inf, enough: float = -1
    ) -> tuple[float, Ints | None]:
        """The least cost under `under` of adding the gate on one of `edges`, and that placement.

        It stops at a cost of `enough` or less.
        """
        distances, placed = self.graph.distances, np.flatnonzero(goal != FREE)
        arcs = np.concatenate([edges, edges[:, ::-1]])
        reachable = (distances[gate, arcs] < UNREACHABLE).all(axis=1)
        arcs = arcs[reachable & ~np.isin(arcs, goal).any(axis=1)]
        moves, others = distances[gate, arcs].astype(np.int64), distances[placed, goal[placed]]
        least = np.maximum(moves.max(axis=1), others.max(initial=0))
        if not self.for_depth:
            least = np.maximum(least, (moves.sum(axis=1) + others.sum() + 1) // 2)
        best = None
        for i in np.lexsort((moves.sum(axis=1), least)).tolist():
            if least[i] >= under or under <= enough:
                break
            trial = goal.copy()
            trial[gate] = arcs[i]
            if (cost := self.of(trial)) < under:
                under, best = cost, trial
        return under, best


Mapper: TypeAlias = Callable[[Costs, Ints], Ints]
"""Takes the two vertices of each front gate."""


def greedy(costs: Costs, gates: Ints, start: Ints | None = None) -> Ints:
    """Equation 2.41: again and again, the dearest gate goes to its cheapest edge of a matching.

    A maximum matching less one of its edges is a maximum matching of the vertices that are left.
    """
    goal = costs.nothing() if start is None else start
    # Trying the likely winner first lets the other gates drop out at their first edge.
    estimate = {i: float(costs.graph.distances[u, v]) for i, (u, v) in enumerate(gates)}
    while estimate:
        highest, choice = -1.0, None
        for i in sorted(estimate, key=estimate.__getitem__, reverse=True):
            estimate[i], placement = costs.cheapest(goal, gates[i], costs.matching, enough=highest)
            if placement is not None and estimate[i] > highest:
                highest, choice = estimate[i], (i, placement)
        if choice is None:
            break
        del estimate[choice[0]]
        goal = choice[1]
    return goal


def _cheapest_gate(costs: Costs, gates: Ints) -> tuple[float, Ints]:
    """Equations 2.43 and 2.47."""
    lowest, best = math.inf, costs.nothing()
    for gate in gates[np.argsort(costs.graph.distances[gates[:, 0], gates[:, 1]], kind="stable")]:
        lowest, placement = costs.cheapest(costs.nothing(), gate, costs.graph.ends, lowest)
        best = best if placement is None else placement
    return lowest, best


def simple(costs: Costs, gates: Ints) -> Ints:
    """The cheapest gate on its cheapest edge."""
    return _cheapest_gate(costs, gates)[1]


def incremental(costs: Costs, gates: Ints) -> Ints:
    """The cheapest gate, and the qubits of the others as close as they get at no greater cost."""
    lowest, goal = _cheapest_gate(costs, gates)
    budget, distances = max(lowest, 1), costs.graph.distances

    def eligible(source: int) -> Ints:
        found = []
        for v in np.setdiff1d(np.flatnonzero(distances[source] <= budget), goal).tolist():
            goal[source] = v
            if costs.of(goal) <= budget:
                found.append(v)
        goal[source] = FREE
        return np.array(found, dtype=np.int64)

    for gate in gates[goal[gates[:, 0]] == FREE]:
        first, second = eligible(gate[0]), eligible(gate[1])
        apart = distances[np.ix_(first, second)].astype(np.int64)
        apart[apart == 0] = UNREACHABLE
        if apart.min(initial=UNREACHABLE) < UNREACHABLE:
            i, j = np.unravel_index(apart.argmin(), apart.shape)
            goal[gate] = first[i], second[j]
    return goal


def extension(costs: Costs, gates: Ints) -> Ints:
    """The cheapest gate, and then others for as long as now is no dearer than later (2.48)."""
    goal, edges = simple(costs, gates), costs.graph.ends
    while len(gates := gates[goal[gates[:, 0]] == FREE]):
        swaps = costs.permuter.route(goal)
        moved = np.argsort(replayed(np.arange(len(goal)), swaps)[0])
        saved, choice = -1.0, None
        for gate in gates:
            later = len(swaps) + costs.cheapest(costs.nothing(), moved[gate], edges)[0]
            now, placement = costs.cheapest(goal, gate, edges, under=later - saved)
            if placement is not None:
                saved, choice = later - now, placement
        if choice is None:
            break
        goal = choice
    return goal


def qiskit_based(costs: Costs, gates: Ints) -> Ints:
    """Where the best randomized trial leaves the qubits, or else the simple mapper's placement."""
    if (swaps := best_trial(costs.graph, gates, costs.rng, singly=True)) is None:
        return simple(costs, gates)
    goal = costs.nothing()
    goal[gates] = np.argsort(replayed(np.arange(len(goal)), swaps)[0])[gates]
    return goal
