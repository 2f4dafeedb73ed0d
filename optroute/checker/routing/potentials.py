"""Checks a tree of splits with a potential on pairs of tokens at each leaf.

A move is indexed by its edge, its side and its token. Side 0 leaves the edge's first end.
"""

from typing import NamedTuple

import numpy as np

from ..graphs import NEVER
from ..reading import Ints, Part, require
from .problem import Routing

_MOST_VERTICES, _LARGEST, _DEEPEST = 64, 2**24, 200


class _Condition(NamedTuple):
    """A token's moves over an edge, each side with its weight, add up to `least` or more."""

    edge: int
    token: int
    weights: Ints
    least: int


def pair_flows(routing: Routing, certificate: Part) -> int:
    routing.counts("swaps")
    require(3 <= routing.graph.n <= _MOST_VERTICES, "the graph has the wrong size for pair flows")
    most = certificate.whole("most", 0, _MOST_VERTICES**2)
    _check_tree(routing, certificate.part("tree"), [], most)
    return most + 1


def _check_tree(routing: Routing, tree: Part, conditions: list[_Condition], most: int) -> None:
    if not tree.has("halves"):
        require(_refutes(routing, tree, conditions, most), "a potential is too weak for its leaf")
        return
    halves, least = tree.parts("halves"), tree.whole("least", -most - 1, most + 1)
    require(len(halves) == 2 and len(conditions) < _DEEPEST, "a split must have two halves")
    edge = tree.whole("edge", 0, len(routing.graph.edges) - 1)
    token, weights = tree.whole("token", 0, routing.graph.n - 1), tree.array("weights", (2,), -1, 1)
    _check_tree(routing, halves[0], [*conditions, _Condition(edge, token, weights, least)], most)
    opposite = _Condition(edge, token, -weights, 1 - least)
    _check_tree(routing, halves[1], [*conditions, opposite], most)


def _refutes(routing: Routing, leaf: Part, conditions: list[_Condition], most: int) -> bool:
    """A move is worth `unit`. `heights` is by token, vertex, other token and that one's vertex."""
    graph, n, goal = routing.graph, routing.graph.n, routing.permutation()
    unit, tokens = leaf.whole("unit", 1, _LARGEST), np.arange(n)
    heights = leaf.array("heights", (n, n, n, n), -_LARGEST, _LARGEST)
    require((heights == heights.transpose(2, 3, 0, 1)).all(), "a pair has two heights")
    hints = leaf.array("hints", (len(graph.edges), n, n, n), -_LARGEST, _LARGEST)
    rewards = leaf.array("rewards", (len(conditions),), 0, _LARGEST).tolist()

    to_go = graph.hops[:, goal]
    costs, owed = unit * (1 + to_go[graph.edges[:, ::-1]] - to_go[graph.edges]), 0
    for reward, (edge, token, weights, least) in zip(rewards, conditions, strict=True):
        costs[edge, :, token] -= reward * weights
        owed += reward * least
    rises = [_least_rises(heights, hints[e], u, v) for e, (u, v) in enumerate(graph.edges)]
    excess = np.array(rises) + costs[:, 0, :, None] + costs[:, 1, None, :]
    excess[:, tokens, tokens] = NEVER
    charges = np.stack([excess.min(axis=2), excess.min(axis=1)], axis=1)

    distance, fall = int(to_go.trace()), _height(heights, tokens) - _height(heights, goal)
    walks = _cheapest_walks(routing, charges, 2 * most - distance)
    return 2 * (unit * distance + fall + owed) + walks > 4 * unit * most


def _height(heights: Ints, places: Ints) -> int:
    a, b = np.triu_indices(len(places), 1)
    return int(heights[a, places[a], b, places[b]].sum())


def _least_rises(heights: Ints, hints: Ints, u: int, v: int) -> Ints:
    """[a, b]: the least rise in height when a goes from u to v, and b from v to u."""
    tokens = np.arange(len(heights))
    vertices = np.setdiff1d(tokens, [u, v])
    moved = (heights[:, v] - heights[:, u])[:, :, vertices]
    # rise[a, b, c, w] is the part of it that is due to a third token c on the vertex w.
    rise = moved[:, None] - moved[None, :]
    third = (tokens[:, None, None] != tokens) & (tokens[:, None] != tokens)
    of_tokens = (rise - hints[:, :, None, vertices]).min(axis=3) * third
    of_vertices = (rise - np.where(third, of_tokens, -NEVER)[..., None]).min(axis=2)
    own = heights[:, v, :, u] - heights[:, u, :, v]
    return np.asarray(own + of_tokens.sum(axis=2) + of_vertices.sum(axis=2))


def _cheapest_walks(routing: Routing, charges: Ints, spare: int) -> int:
    """The least charge for a walk of each token, with at most `spare` moves beyond the distance."""
    edges, goal, tokens = routing.graph.edges, routing.permutation(), np.arange(routing.graph.n)
    lengths = routing.graph.hops[tokens, goal]
    reached, home = np.where(tokens[:, None] == tokens, 0, NEVER), []
    for _ in range(lengths.max() + spare + 1):
        home.append(reached[goal, tokens].tolist())
        onward = np.full_like(reached, NEVER)
        np.minimum.at(onward, edges[:, ::-1], reached[edges] + charges)
        reached = onward
    # least[k] is for the tokens so far, with at most k moves beyond their distance.
    least = [0] * (spare + 1)
    for token, length in enumerate(lengths):
        own = [by_token[token] for by_token in home[length:]]
        least = [min(least[k - j] + own[j] for j in range(k + 1)) for k in range(spare + 1)]
    return least[spare] if spare >= 0 else NEVER
