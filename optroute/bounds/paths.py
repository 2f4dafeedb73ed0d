"""Lower bounds for operator paths: on the rounds, or on the pairs that one round leaves out."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from optroute._arrays import Floats, Ints
from optroute.bounds.named import Bound
from optroute.graphs.shortest.pathfinder import Pathfinder
from optroute.problems.paths.network import Network

PRIZE = 2**20
"""What a joined pair is worth. Prices are whole numbers, so that no bound rests on rounding."""

_MILLISECONDS_PER_PROGRAM = 1000
# The prize for a pair that must be joined. Any would be sound.
_INSISTING = 4


def cuts(network: Network) -> int:
    return max(int(network.objective == "rounds" and network.size > 0), best_cut(network)[0])


def best_cut(network: Network) -> tuple[int, int, int]:
    """Between two columns, or two rows, only the links' edges lead across.

    Returns the bound, the axis, and the column or row before the cut.
    """
    instance, found = network.instance, []
    ends = np.array(instance.pairs, dtype=np.int64).reshape(-1, 2, 2)
    for axis, room in ((1, (instance.rows + 1) // 2), (0, (instance.cols + 1) // 2)):
        # Along this axis one end of a path is free to start one patch to either side.
        fixed, loose = ends[:, 1 - axis, axis], ends[:, axis, axis]
        low, high = np.minimum(fixed, loose + 1), np.maximum(fixed, loose - 1)
        change = np.zeros(max(instance.rows, instance.cols) + 1, dtype=np.int64)
        np.add.at(change, low, 1)
        np.add.at(change, high, -1)
        crossing = np.cumsum(change)
        most = int(crossing.max())
        bound = -(-most // room) if network.objective == "rounds" else most - room
        found.append((bound, axis, int(crossing.argmax())))
    return max(found)


def simple_bounds(network: Network) -> list[Bound]:
    return [Bound(cuts(network), "cuts")]


def _cheapest(network: Network, prices: Ints | Floats) -> tuple[Floats, list[Ints]]:
    """Each pair's least price, and the resources of a path that has it."""
    finder = Pathfinder(network.arcs)
    finder.prices[0, :-1] = prices
    # Steps this cheap favour short paths, and add up to less than one whole price.
    found = [finder.cheapest(pair, 0.5 / len(network.arcs.cells)) for pair in range(network.size)]
    taken = [finder.taken(way[1]) if way else np.zeros(0, np.int64) for way in found]
    least = [prices[own].sum() if len(own) else np.inf for own in taken]
    return np.array(least, dtype=np.float64), taken


def priced(network: Network, prices: Ints) -> int:
    """The bound that any prices give, since the paths of one round pay each price once at most."""
    return _bound(network, prices, _cheapest(network, prices)[0], np.zeros(network.size))


def _bound(network: Network, prices: Ints, least: Floats, choice: Any) -> int:
    if network.objective == "rounds":
        return -(-int(min(least.sum(), 2.0**62)) // max(int(prices.sum()), 1))
    return max(-(-owed(prices, least, choice) // PRIZE), 0)


def owed(prices: Ints, least: Floats, choice: Any) -> int:
    """The least that the prizes of the pairs left out of one round add up to."""
    paid = np.select([choice > 0, choice < 0], [least, PRIZE], np.minimum(least, PRIZE)).sum()
    return int(min(paid, 2.0**62)) - int(prices.sum())


class FlowRelaxation:
    """The fractional problem, solved over a pool of paths that grows as its duals ask."""

    def __init__(self, network: Network) -> None:
        from ortools.linear_solver import pywraplp

        self._network, self._for_rounds = network, network.objective == "rounds"
        self._solver = solver = pywraplp.Solver.CreateSolver("GLOP")
        solver.SetSolverSpecificParametersAsString("use_preprocessing: false")  # Keeps the basis.
        solver.SetTimeLimit(_MILLISECONDS_PER_PROGRAM)
        resources = range(network.arcs.resources)
        self._room = [
            solver.Constraint(-solver.infinity(), 1 - self._for_rounds) for _ in resources
        ]
        self._demand = [solver.Constraint(0, 0) for _ in range(network.size)]
        self._joined = [solver.NumVar(int(self._for_rounds), 1, "") for _ in self._demand]
        for demand, joined in zip(self._demand, self._joined, strict=True):
            demand.SetCoefficient(joined, -1)
        solver.Objective().SetMaximization()
        if self._for_rounds:
            rounds = solver.NumVar(0, solver.infinity(), "")
            solver.Objective().SetCoefficient(rounds, -1)
            for room in self._room:
                room.SetCoefficient(rounds, -1)
        self._empty = True
        self.prices: Ints = np.zeros(len(resources), dtype=np.int64)
        self.least: Floats = np.zeros(network.size)
        """Each pair's least price."""
        self.shares: Floats = np.zeros(network.size)
        """How much of each pair the last solution joins."""

    def bounds(self, choice: Ints | None = None) -> Iterator[int]:
        """Each is what `prices` gives at that moment.

        For "max-set", it bounds the sets that join the pairs whose `choice` is 1, and leave out
        those whose choice is -1.
        """
        network = self._network
        choice = np.zeros(network.size, dtype=np.int64) if choice is None else choice
        prizes = np.select([choice > 0, choice < 0], [_INSISTING, 0], 1).tolist()
        for joined, prize in zip(self._joined, prizes, strict=True):
            self._solver.Objective().SetCoefficient(joined, 0 if self._for_rounds else prize)
        worth = np.full(network.size, np.inf) if self._empty else self._solve()
        while worth is not None:
            self.least, taken = _cheapest(network, self.prices)
            yield _bound(network, self.prices, self.least, choice)
            if not len(gaining := np.flatnonzero(self.least < worth - 1e-4 * PRIZE)):
                return
            for pair in gaining:
                flow = self._solver.NumVar(0, self._solver.infinity(), "")
                for row in (self._demand[pair], *(self._room[r] for r in taken[pair])):
                    row.SetCoefficient(flow, 1)
            self._empty, worth = False, self._solve()

    def _solve(self) -> Floats | None:
        """Sets the prices, and returns the price under which a new path helps each pair."""
        if self._solver.Solve() != self._solver.OPTIMAL:
            return None
        duals = np.array([room.dual_value() for room in self._room])
        self.prices = np.round(np.maximum(duals, 0) * PRIZE).astype(np.int64)
        self.shares = np.array([joined.solution_value() for joined in self._joined])
        return np.array([-PRIZE * demand.dual_value() for demand in self._demand])


def narrowed(network: Network, prices: Ints, rounds: int) -> Network:
    """With what the prices say about joining all pairs in so many rounds.

    What paths pay over their pairs' least prices and the prices of unused resources add up to a
    fixed slack. So dearer detours are not taken, and dearer resources are used in every round.
    """
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    arcs = network.arcs
    price = np.append(prices, 0)[arcs.takes].sum(axis=1).astype(np.float64)
    heads, first = arcs.heads.astype(np.int32), arcs.first.astype(np.int32)  # For SciPy 1.13.
    graph = csr_array((price, heads, first), shape=(len(arcs.cells),) * 2)
    sources = 2 * np.arange(network.size)
    out, back = dijkstra(graph, indices=sources), dijkstra(graph.T, indices=sources + 1)
    least = out[np.arange(network.size), sources + 1]
    detour = out[:, arcs.tails] + price + back[:, arcs.heads] - least[:, None]
    slack = rounds * prices.sum() - least.sum()
    return replace(network, usable=detour <= slack, needed=prices > slack)
