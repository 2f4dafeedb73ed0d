"""An upper bound on what any permutation of a graph's tokens costs."""

from itertools import pairwise
from math import factorial

import numpy as np

from ..compiled import kernel
from ..graphs import Graph
from ..reading import NONE, Ints, Part, require
from .problem import RULES

_MOST_VERTICES = 12


class WorstCase:
    def __init__(self, part: Part) -> None:
        self.graph, self.cost = Graph(part), part.choice("cost", RULES.keys() - {"hamiltonian"})
        self.room = part.whole("ancillas", 2) // 2 if self.cost == "teleport" else 0

    def words(self, bound: int) -> str:
        return (
            f"{self.graph} Each vertex holds a token. {RULES[self.cost].format(room=self.room)}\n"
            f"Confirmed: every permutation has a schedule that costs at most {-bound}."
        )

    def attainable(self, bound: int) -> int:
        return bound


def replayed(problem: WorstCase, schedule: Part) -> tuple[list[int], int]:
    """Which vertex's token each vertex gets, and the cost. A swap is a path of two vertices."""
    graph = problem.graph
    by_start: dict[int, list[list[int]]] = {}
    for move in schedule.parts("moves"):
        path = move.wholes("path", 0, graph.n - 1)
        joined = all(v in graph.around[u] for u, v in pairwise(path))
        require(joined and len(set(path)) == len(path) > 1, "a move is not on a simple path")
        by_start.setdefault(move.whole("start", 0, 10**6), []).append(path)
    token, held = list(range(graph.n)), [0] * graph.n
    for start, paths in sorted(by_start.items()):
        (_teleport if problem.cost == "teleport" else _reverse)(problem, token, held, start, paths)
    swaps = sum(map(len, by_start.values()))
    return token, swaps if problem.cost == "swaps" else max(held, default=0)


def _reverse(
    problem: WorstCase, token: list[int], held: list[int], start: int, paths: list[list[int]]
) -> None:
    for path in paths:
        require(problem.cost == "reversal" or len(path) == 2, "a swap has over two vertices")
        for v, arriving in zip(path, [token[v] for v in reversed(path)], strict=True):
            require(held[v] <= start, "two moves hold a vertex at once")
            token[v], held[v] = (
                arriving,
                start + (len(path) + 1 if problem.cost == "reversal" else 1),
            )


def _teleport(
    problem: WorstCase, token: list[int], held: list[int], start: int, paths: list[list[int]]
) -> None:
    senders, receivers = [path[0] for path in paths], [path[-1] for path in paths]
    require(sorted(set(senders)) == sorted(receivers), "a round is no permutation")
    entered = np.bincount([v for path in paths for v in path[1:]])
    require(entered.max() <= problem.room, "too many paths enter a vertex")
    for v, arriving in zip(receivers, [token[v] for v in senders], strict=True):
        token[v], held[v] = arriving, start + 1


def schedules(problem: WorstCase, certificate: Part) -> int:
    """For each permutation, in lexicographic order: what it needs at most, and how to begin."""
    n = problem.graph.n
    require(n <= _MOST_VERTICES, "the graph has too many permutations to list")
    replays = [replayed(problem, schedule) for schedule in certificate.parts("schedules")]
    effects = np.array([token for token, _ in replays], dtype=np.int64).reshape(len(replays), n)
    costs = np.array([cost for _, cost in replays], dtype=np.int64)
    require(costs.all(), "a schedule is empty")
    needs = certificate.array("needs", (factorial(n),), 0, 127, np.int8)
    first = certificate.array("first", (factorial(n),), NONE, len(replays) - 1, np.int32)
    holds = _every_one_gets_home(effects, costs, needs, first, np.arange(n))
    require(holds, "a permutation needs more than the table says")
    return -int(needs.max())


@kernel
def _every_one_gets_home(effects: Ints, costs: Ints, needs: Ints, first: Ints, goal: Ints) -> bool:
    """`goal` has the target of each vertex's token, and goes through all permutations in order."""
    n = len(goal)
    for number in range(1, len(needs)):
        i, j = n - 2, n - 1
        while goal[i] > goal[i + 1]:
            i -= 1
        while goal[j] < goal[i]:
            j -= 1
        goal[i], goal[j] = goal[j], goal[i]
        for k in range(1, (n - i + 1) // 2):
            goal[i + k], goal[n - k] = goal[n - k], goal[i + k]
        effect, after = effects[first[number]], 0
        for u in range(n):
            after *= n - u
            for v in range(u + 1, n):
                after += int(goal[effect[v]] < goal[effect[u]])
        if costs[first[number]] + needs[after] > needs[number]:
            return False
    return True


def fetching(problem: WorstCase, certificate: Part) -> int:
    """The vertices get their tokens in this order, each through those that have none yet."""
    require(problem.cost == "swaps", "fetching bounds only the swaps")
    graph, total = problem.graph, 0
    order = certificate.wholes("order", 0, graph.n - 1)
    require(sorted(order) == list(range(graph.n)), "the order must have each vertex once")
    waiting = np.ones(graph.n, dtype=bool)
    for v in order:
        far = graph.cheapest(graph.starting_at([v]), np.where(waiting[graph.heads], 1, graph.n))
        require(far[waiting].max() < graph.n, "a token cannot be fetched")
        total, waiting[v] = total + int(far[waiting].max()), False
    return -total
