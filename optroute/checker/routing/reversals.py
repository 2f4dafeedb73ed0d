"""The formula that every schedule of reversals satisfies, if it ends within so many thirds.

A reversal moves its tokens in the third in which it starts, and holds its vertices to its end.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import product

from ..formulas import FALSE, Family, Formula
from ..graphs import Graph
from ..reading import Part
from .problem import Routing


def reversals_formula(routing: Routing, most: int, _: Part) -> Formula:
    formula, paths = Formula(), list(_simple_paths(routing.graph, most - 1))
    start = formula.family(
        "in third {} the reversal of {} starts",
        ((t, path) for path in paths for t in range(most - len(path))),
    )
    _hold_vertices(formula, start)
    move = _moves(formula, start, routing.graph.n, most)
    _move_tokens(formula, routing, move, most)
    return formula


def _simple_paths(graph: Graph, longest: int) -> Iterator[tuple[int, ...]]:
    """Each of 2 to `longest` vertices, in one direction."""
    begun: list[tuple[int, ...]] = [(v,) for v in range(graph.n)]
    while begun:
        if (path := begun.pop())[0] < path[-1]:
            yield path
        if len(path) < longest:
            begun += [(*path, v) for v in graph.around[path[-1]] if v not in path]


def _hold_vertices(formula: Formula, start: Family) -> None:
    starting: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
    ending: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
    during: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
    for (t, path), starts in start.items():
        for v in path:
            starting[t, v].append(starts)
            ending[t + len(path) + 1, v].append(starts)
            for later in range(t + 1, t + len(path) + 1):
                during[later, v].append(starts)
    released = Family({place: formula.any_of(causes) for place, causes in ending.items()})
    for place, starts_here in starting.items():
        formula.at_most_one([formula.any_of(during[place]), *starts_here])
    for (t, path), starts in start.items():
        # It starts as early as it can, and is not undone at once.
        if t:
            formula.add(-starts, *[released[t, v] for v in path])
        formula.add(-starts, -start[t + len(path) + 1, path])


def _moves(formula: Formula, start: Family, n: int, most: int) -> Family:
    """[t, u, v]: third t takes the token on u to v, which is u if it stays."""
    causes: defaultdict[tuple[int, int, int], list[int]] = defaultdict(list)
    for (t, path), starts in start.items():
        for u, v in zip(path, path[::-1], strict=True):
            if u != v:
                causes[t, u, v].append(starts)
    stays = formula.family("in third {} vertex {} keeps its token", product(range(most), range(n)))
    move = Family({(t, v, v): literal for (t, v), literal in stays.items()})
    move.update({index: formula.any_of(starts) for index, starts in causes.items()})
    for t, u in product(range(most), range(n)):
        formula.exactly_one(move[t, u, v] for v in range(n))
    return move


def _move_tokens(formula: Formula, routing: Routing, move: Family, most: int) -> None:
    hops, goal, vertices = routing.graph.hops, routing.goal.tolist(), range(routing.graph.n)
    least = (hops + 2 * (hops > 0)).tolist()
    at = formula.family(
        "before third {} token {} is on vertex {}",
        (
            (t, k, v)
            for t, k, v in product(range(most + 1), routing.tokens, vertices)
            if (t or v == k) and max(t, least[k][v]) + least[v][goal[k]] <= most
        ),
    )
    for t, k in product(range(most + 1), routing.tokens):
        formula.exactly_one(at[t, k, v] for v in vertices)
    for t, v in product(range(most + 1), vertices):
        formula.at_most_one(at[t, k, v] for k in routing.tokens)
    for ((t, u, v), moves), k in product(move.items(), routing.tokens):
        here, there = at[t, k, u], at[t + 1, k, v]
        in_time = u == v or least[k][u] <= t <= most - least[u][v] - least[v][goal[k]]
        formula.add(-here, -moves, there if in_time else FALSE)
        formula.add(-there, -moves, here if in_time else FALSE)
        formula.add(-here, -there, moves if in_time else FALSE)
