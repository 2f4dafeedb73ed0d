"""The inner loop of `ida_star`. Its docstring has the argument, and the words used here."""

from typing import Any, NamedTuple

import numpy as np

from optroute._arrays import FREE, Ints
from optroute._kernels import inlined, lean_kernel, wide

PAUSED, FOUND, REFUTED = range(3)
_SOLVED, _DEAD_END, _NO_JAM = -1, -2, -1


class Board(NamedTuple):
    """What stays the same. Edges and vertices are tried in the order of `ends` and `order`."""

    ends: Ints
    order: Ints
    first_arc: Ints
    heads: Ints
    goal: Ints
    to_go: Ints
    """For each token and vertex, the moves that it has left from there."""
    least_waste: int
    """Of a move that wastes anything."""


class Databases(NamedTuple):
    """The fields of `Patterns`, and each group's entry for the tokens as they stand."""

    table: Ints
    group: Ints
    weight: Ints
    entry: Ints


class Node(NamedTuple):
    """Where the search stands. `now` has one record: its level, its barrings and its slack."""

    token: Ints
    barred: Ints
    """For two tokens, whether they may not swap."""
    trail: Ints
    """The pairs that have been barred, in order."""
    stack: Any
    """Each swap made: its vertices u and v, and the `barrings` and `slack` to go back to."""
    now: Any
    # Room for the bounds. For each vertex: its token's price, the edge that pays it, and its jam.
    price: Ints
    via: Ints
    jam: Ints
    queue: Ints


def new_node(free: Any, swaps: int, slack: int) -> Node:
    """The root. Two `free` tokens never swap."""
    n = len(free)
    now = _records(1, "level", "barrings", "slack")
    now.slack = slack
    return Node(
        np.arange(n, dtype=np.int32),
        np.outer(free, free).astype(np.int8),
        np.empty((n * n // 2 + 1, 2), dtype=np.int32),
        _records(swaps + 1, "u", "v", "barrings", "slack"),
        now,
        *np.empty((4, n), dtype=np.int32),
    )


def _records(count: int, *fields: str) -> Any:
    return np.zeros(count, dtype=[(name, np.int32) for name in fields]).view(np.recarray)


@inlined
def _waste(board: Board, token: int, source: int, sink: int) -> int:
    return int(1 + board.to_go[token, sink] - board.to_go[token, source])


@inlined
def _bar(node: Node, a: int, b: int, barrings: int) -> int:
    node.barred[a, b] = node.barred[b, a] = 1
    node.trail[barrings, 0], node.trail[barrings, 1] = a, b
    return barrings + 1


@inlined
def _foreseen(patterns: Databases, a: int, b: int, step: int) -> int:
    """How much more waste the databases foresee once a has moved by `step`, and b back."""
    table, weight = patterns.table, patterns.weight
    i, j = patterns.entry[patterns.group[a]], patterns.entry[patterns.group[b]]
    if i == j:
        return int(table[i + (weight[a] - weight[b]) * step]) - int(table[i])
    more = int(table[i + weight[a] * step]) - int(table[i])
    return more + int(table[j - weight[b] * step]) - int(table[j])


@inlined
def _bar_or_price(board: Board, patterns: Databases, node: Node, slack: int, barrings: int) -> int:
    """Bars the pairs that cannot swap now, and returns the barrings. The others set prices."""
    price, via, spare = node.price, node.via, slack
    for group in range(len(patterns.entry)):
        spare -= int(patterns.table[patterns.entry[group]])
    for v in range(len(price)):
        price[v], node.jam[v] = slack + 1, _NO_JAM
    for edge in range(len(board.ends)):
        u, v = board.ends[edge, 0], board.ends[edge, 1]
        a, b = node.token[u], node.token[v]
        if node.barred[a, b]:
            continue
        waste = _waste(board, a, u, v) + _waste(board, b, v, u)
        if waste > slack or waste + _foreseen(patterns, a, b, v - u) > spare:
            barrings = _bar(node, a, b, barrings)
            continue
        if waste < price[u]:
            price[u], via[u] = waste, edge
        if waste < price[v]:
            price[v], via[v] = waste, edge
    return barrings


@inlined
def _spread_prices(board: Board, node: Node) -> None:
    """A token may also move once a neighbour has, at that neighbour's price and its own waste."""
    price, via, changed = node.price, node.via, True
    while changed:
        changed = False
        for v in range(len(price)):
            if price[v]:
                for arc in range(board.first_arc[v], board.first_arc[v + 1]):
                    w = board.heads[arc]
                    offer = price[w] + _waste(board, node.token[v], v, w)
                    if offer < price[v]:
                        price[v], via[v], changed = offer, via[w], True


@inlined
def _is_new_jam(board: Board, node: Node, root: int) -> bool:
    """Marks the vertices that wasteless moves reach from `root`, unless another jam has one."""
    jam, queue, done, found = node.jam, node.queue, 0, 1
    queue[0], jam[root] = root, root
    while done < found:
        u, done = queue[done], done + 1
        for arc in range(board.first_arc[u], board.first_arc[u + 1]):
            w = board.heads[arc]
            if jam[w] != root and not _waste(board, node.token[u], u, w):
                if jam[w] != _NO_JAM:
                    for k in range(found):
                        jam[queue[k]] = _NO_JAM
                    return False
                jam[w], queue[found], found = root, w, found + 1
    return True


@inlined
def _branching_edge(board: Board, node: Node, slack: int) -> int:
    """The swap that frees the dearest token, unless all are home or the slack does not suffice."""
    edge, dearest, owed = wide(_SOLVED), -1, 0
    for v in board.order:
        if not FREE < board.goal[node.token[v]] != v:
            continue
        if node.price[v] > dearest:
            edge, dearest = wide(node.via[v]), wide(node.price[v])
        if node.price[v] and node.jam[v] == _NO_JAM and _is_new_jam(board, node, v):
            owed += board.least_waste
        if dearest > slack or owed > slack:
            return _DEAD_END
    return edge


@inlined
def _exchange(patterns: Databases, node: Node, u: int, v: int) -> None:
    a, b = node.token[u], node.token[v]
    node.token[u], node.token[v] = b, a
    patterns.entry[patterns.group[a]] += patterns.weight[a] * (v - u)
    patterns.entry[patterns.group[b]] += patterns.weight[b] * (u - v)


@inlined
def _descend(board: Board, patterns: Databases, node: Node, edge: int) -> None:
    """The pair stays barred when this branch has failed."""
    now, u, v = node.now[0], board.ends[edge, 0], board.ends[edge, 1]
    a, b, made = node.token[u], node.token[v], node.stack[now.level]
    now.barrings = _bar(node, a, b, wide(now.barrings))
    made.u, made.v, made.barrings, made.slack = u, v, now.barrings, now.slack
    now.slack -= _waste(board, a, u, v) + _waste(board, b, v, u)
    now.level += 1
    _exchange(patterns, node, u, v)


@inlined
def _backtrack(patterns: Databases, node: Node) -> None:
    now = node.now[0]
    undone = node.stack[now.level - 1]
    for k in range(undone.barrings, now.barrings):
        a, b = node.trail[k, 0], node.trail[k, 1]
        node.barred[a, b] = node.barred[b, a] = 0
    now.level, now.barrings, now.slack = now.level - 1, undone.barrings, undone.slack
    _exchange(patterns, node, undone.u, undone.v)


@lean_kernel
def search(board: Board, patterns: Databases, node: Node, nodes: int, log: Ints | None) -> int:
    """Visits at most so many nodes, and returns PAUSED, FOUND or REFUTED.

    A `log` gets each node's edge, or a negative number for a dead end.
    """
    now = node.now[0]
    for visit in range(nodes):
        now.barrings = _bar_or_price(board, patterns, node, wide(now.slack), wide(now.barrings))
        _spread_prices(board, node)
        edge = _branching_edge(board, node, wide(now.slack))
        if log is not None:
            log[visit] = edge
        if edge == _SOLVED:
            return FOUND
        if edge != _DEAD_END:
            _descend(board, patterns, node, edge)
        elif now.level:
            _backtrack(patterns, node)
        else:
            return REFUTED
    return PAUSED
