"""The bounds on routing that need no search. Each returns the bound that its witness gives."""

from collections import Counter
from math import comb

import numpy as np

from ..graphs import NEVER, Graph
from ..reading import LARGEST, NONE, Ints, Part, divided_up, require
from .problem import Routing

# An edge makes fewer ebits than this in a billion times the time of a swap.
_EBITS = 4_505_750_700


def distance(routing: Routing, witness: Part) -> int:
    routing.counts("depth", "swaps", "reversal", "teleport")
    token = witness.whole("token", 0, routing.graph.n - 1)
    require(routing.goal[token] != NONE, "the token has no target")
    length = int(routing.graph.distances(token)[routing.goal[token]])
    if routing.cost == "reversal":
        return length + 2 if length else 0
    return min(length, 1) if routing.cost == "teleport" else length


def _from_swaps(routing: Routing, swaps: int) -> int:
    """A layer has two vertices for each swap, and in a star it has one swap."""
    routing.counts("swaps", "depth")
    graph = routing.graph
    if routing.cost == "swaps" or graph.degrees.max(initial=0) == len(graph.edges):
        return swaps
    return divided_up(swaps, int(np.count_nonzero(graph.degrees)) // 2)


def total_distance(routing: Routing, witness: Part) -> int:
    return _from_swaps(routing, divided_up(routing.least_moves(routing.heights(witness)), 2))


def cycle_structure(routing: Routing, _: Part) -> int:
    return _from_swaps(routing, len(routing.tokens) - len(routing.cycles()))


def few_tokens(routing: Routing, _: Part) -> int:
    return _from_swaps(routing, sum(routing.lengths.values()) - comb(len(routing.tokens), 2))


def inversions(routing: Routing, witness: Part) -> int:
    """`line` has the vertices in an order in which every edge joins two that are consecutive."""
    graph, goal = routing.graph, routing.goal.copy()
    line = witness.array("line", (graph.n,), 0, graph.n - 1)
    require(len(set(line)) == graph.n, "the line repeats a vertex")
    rank = np.argsort(line)
    require((np.abs(rank[graph.tails] - rank[graph.heads]) == 1).all(), "an edge is off the line")
    goal[line[goal[line] == NONE]] = line[~np.isin(line, goal)]
    ends = rank[goal[line]]
    return _from_swaps(routing, sum(int((ends[:i] > end).sum()) for i, end in enumerate(ends)))


def star(routing: Routing, witness: Part) -> int:
    centre = witness.whole("centre", 0, routing.graph.n - 1)
    require(routing.graph.degrees[centre] == len(routing.graph.edges), "the graph is no star")
    moving = [token for token in routing.tokens if routing.goal[token] != token]
    leaves = {*moving, *routing.goal[moving].tolist()} - {centre}
    cycles = routing.cycles()
    closed = {token for cycle in cycles for token in cycle}
    among_leaves = sum(len(cycle) > 1 and centre not in cycle for cycle in cycles)
    among_leaves += centre in closed and not closed.issuperset(moving)
    return _from_swaps(routing, len(leaves) + among_leaves)


def _vertices(routing: Routing, witness: Part) -> set[int]:
    vertices = set(witness.wholes("vertices", 0, routing.graph.n - 1))
    require(vertices, "the set of vertices is empty")
    return vertices


def exits(routing: Routing, witness: Part) -> int:
    """The tokens that leave a set of vertices share its boundary."""
    routing.counts("depth", "reversal")
    inside = _vertices(routing, witness)
    boundary = [v for v in inside if not inside.issuperset(routing.graph.around[v])]
    leaving = [t for t in routing.tokens if t in inside and routing.goal[t] not in inside]
    require(boundary and leaving, "no token leaves the set")
    return 2 * divided_up(len(leaving), len(boundary)) + (-1 if routing.cost == "depth" else 1)


def _parts(graph: Graph, cut: set[int]) -> Ints:
    """The least vertex of each vertex's component once the cut is gone, and NONE on the cut."""
    on_cut = np.isin(np.arange(graph.n), list(cut))
    blocked = np.where(on_cut[graph.tails] | on_cut[graph.heads], NEVER, 0)
    return np.where(on_cut, NONE, graph.cheapest(np.arange(graph.n), blocked))


def cut(routing: Routing, witness: Part) -> int:
    """For the tokens that start `before` from the cut or farther, and end `after` or farther."""
    routing.counts("depth", "teleport")
    vertices, goal = _vertices(routing, witness), routing.goal
    before, after = witness.whole("before"), witness.whole("after")
    part, far = _parts(routing.graph, vertices), routing.graph.distances(*vertices)
    group = [t for t in routing.tokens if far[t] >= before and far[goal[t]] >= after]
    crossing = [token for token in group if part[token] != part[goal[token]]]
    traffic = Counter(part[crossing].tolist()) | Counter(part[goal[crossing]].tolist())
    load = traffic.total() - traffic[NONE]
    require(load, "no token of the group crosses the cut")
    if routing.cost == "teleport":
        return divided_up(load, len(vertices) * min(routing.room, routing.graph.n))
    return max(before - 1, 0) + divided_up(load, len(vertices)) + max(after - 1, 0)


def congestion(routing: Routing, witness: Part) -> int:
    """A path pays the toll of each vertex that it enters."""
    routing.counts("teleport")
    graph = routing.graph
    tolls = witness.array("tolls", (graph.n,), 1, LARGEST)
    paid = sum(
        int(graph.cheapest(graph.starting_at([token]), tolls[graph.heads])[routing.goal[token]])
        for token in routing.tokens
    )
    return divided_up(paid, min(routing.room, graph.n) * int(tolls.sum()))


def entanglement(routing: Routing, witness: Part) -> int:
    routing.counts("hamiltonian")
    inside = _vertices(routing, witness)
    width = sum(w not in inside for v in inside for w in routing.graph.around[v])
    ways = Counter((token in inside, routing.goal[token] in inside) for token in routing.tokens)
    require(width, "no edge leaves the set")
    return 2 * max(ways[True, False], ways[False, True]) * 10**18 // (width * _EBITS)
