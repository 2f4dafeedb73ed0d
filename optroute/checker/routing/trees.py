"""Checks the tree of an IDA* search, which shows that no schedule has at most `most` swaps.

The tree is a list. An edge says that its two tokens swap now. That branch follows, and after it
the pair is barred. NONE says that the branch is dead. `slack` is what may still be wasted.
"""

from typing import NamedTuple

import numpy as np

from ..compiled import kernel, step
from ..reading import NONE, Ints, Part, require
from .problem import Routing


class _Board(NamedTuple):
    edges: Ints
    first: Ints
    heads: Ints
    goal: Ints
    to_go: Ints
    least_waste: int
    """Of a move that wastes anything."""


class _Patterns(NamedTuple):
    """A group's entry in `table` adds each of its tokens' vertex, times that token's weight."""

    table: Ints
    group: Ints
    weight: Ints
    entry: Ints


class _Node(NamedTuple):
    token: Ints
    """On each vertex."""
    barred: Ints
    bars: Ints
    """The barred pairs, in order."""
    path: Ints
    """For each swap made: its edge, and the bars and the slack to go back to."""
    price: Ints
    jam: Ints
    queue: Ints


def search_tree(routing: Routing, certificate: Part) -> int:
    routing.counts("swaps")
    graph, most, n = routing.graph, certificate.whole("most"), routing.graph.n
    heights, free = routing.heights(certificate), routing.goal == NONE
    to_go = routing.to_go(heights)
    level = (to_go[:, graph.tails] == to_go[:, graph.heads]) & (graph.hops[:, graph.tails] < n)
    board = _Board(graph.edges, graph.first, graph.heads, routing.goal, to_go, 2 - int(level.any()))
    patterns = _patterns(routing, board, heights, certificate.parts("patterns"))
    tree = certificate.array("tree", (None,), NONE, len(graph.edges) - 1, np.int32)
    node = _Node(
        np.arange(n),
        np.outer(free, free),
        np.zeros((n * n, 2), dtype=np.int64),
        np.zeros((n * n, 3), dtype=np.int64),
        *np.zeros((3, n), dtype=np.int64),
    )
    slack = 2 * most - routing.least_moves(heights)
    require(_is_whole(board, patterns, node, tree, slack), "a branch of the tree is left open")
    return most + 1


def _patterns(routing: Routing, board: _Board, heights: Ints, groups: list[Part]) -> _Patterns:
    """Tokens in no group belong to one whose table is a single 0."""
    n = routing.graph.n
    tables, entries = [np.zeros(1, dtype=np.int8)], [0]
    group, weight = np.zeros((2, n), dtype=np.int64)
    for part in groups:
        tokens = part.array("tokens", (None,), 0, n - 1)
        fresh = len(set(tokens) & set(routing.tokens)) == len(tokens) and not group[tokens].any()
        require(fresh, "a token of a group is free, or is in two")
        table = part.array("table", (n ** len(tokens),), 0, 127, np.int8)
        group[tokens], weight[tokens] = len(tables), n ** np.arange(len(tokens))
        outsiders = heights if len(tokens) == len(routing.tokens) else np.zeros(0, dtype=np.int64)
        at_home = table[routing.goal[tokens] @ weight[tokens]]
        consistent = _is_consistent(board, table, tokens, outsiders, np.full(n, NONE), tokens * 0)
        require(consistent and not at_home, "a pattern database foresees too much waste")
        entries.append(sum(map(len, tables)) + int(tokens @ weight[tokens]))
        tables.append(table)
    return _Patterns(np.concatenate(tables), group, weight, np.array(entries))


@step
def _waste(board: _Board, token: int, source: int, sink: int) -> int:
    return int(1 + board.to_go[token, sink] - board.to_go[token, source])


@kernel
def _is_consistent(
    board: _Board, table: Ints, tokens: Ints, outsiders: Ints, member: Ints, at: Ints
) -> bool:
    """Whether no swap lowers an entry by more than the group wastes in it.

    If all other tokens are free, `outsiders` has their heights, and their waste counts too.
    """
    n = len(member)
    for entry in range(len(table)):
        rest, apart = entry, table[entry] > 0
        for i in range(len(tokens) if apart else 0):
            rest, at[i] = rest // n, rest % n
            apart &= member[at[i]] == NONE
            member[at[i]] = i
        for i in range(len(tokens) if apart else 0):
            u = at[i]
            for v in board.heads[board.first[u] : board.first[u + 1]]:
                waste, after = _waste(board, tokens[i], u, v), entry + n**i * (v - u)
                if member[v] != NONE:
                    waste += _waste(board, tokens[member[v]], v, u)
                    after += n ** member[v] * (u - v)
                elif len(outsiders):
                    waste += 1 + outsiders[u] - outsiders[v]
                if table[entry] > waste + int(table[after]):
                    return False
        for v in at:
            member[v] = NONE
    return True


@step
def _swap_waste(board: _Board, node: _Node, u: int, v: int) -> int:
    return _waste(board, node.token[u], u, v) + _waste(board, node.token[v], v, u)


@step
def _swap(patterns: _Patterns, node: _Node, u: int, v: int) -> int:
    """Returns how much more waste the pattern databases foresee after it."""
    a, b, rise = node.token[u], node.token[v], 0
    node.token[u], node.token[v] = b, a
    for token, move in ((a, v - u), (b, u - v)):
        group = patterns.group[token]
        rise -= int(patterns.table[patterns.entry[group]])
        patterns.entry[group] += patterns.weight[token] * move
        rise += int(patterns.table[patterns.entry[group]])
    return rise


@step
def _bar(node: _Node, u: int, v: int, bars: int) -> int:
    """Bars the pair on these vertices, and returns the new number of bars."""
    a, b = node.token[u], node.token[v]
    node.barred[a, b] = node.barred[b, a] = True
    node.bars[bars, 0], node.bars[bars, 1] = a, b
    return bars + 1


@step
def _bar_wasteful(board: _Board, patterns: _Patterns, node: _Node, slack: int, bars: int) -> int:
    """Each pair whose swap, with the waste foreseen after it, exceeds the slack."""
    foreseen = 0
    for entry in patterns.entry:
        foreseen += int(patterns.table[entry])
    for edge in range(len(board.edges)):
        u, v = board.edges[edge, 0], board.edges[edge, 1]
        if not node.barred[node.token[u], node.token[v]]:
            waste = _swap_waste(board, node, u, v)
            waste += foreseen + _swap(patterns, node, u, v)
            _swap(patterns, node, u, v)
            if waste > slack:
                bars = _bar(node, u, v, bars)
    return bars


@step
def _set_prices(board: _Board, node: _Node, slack: int) -> None:
    """For each vertex, the least that is wasted by the time that its token has first moved."""
    price, changed = node.price, True
    price[:] = slack + 1
    while changed:
        changed = False
        for u in range(len(price)):
            for v in board.heads[board.first[u] : board.first[u + 1] if price[u] else 0]:
                offer = price[v] + _waste(board, node.token[u], u, v)
                if not node.barred[node.token[u], node.token[v]]:
                    offer = min(offer, _swap_waste(board, node, u, v))
                if offer < price[u]:
                    price[u], changed = offer, True


@step
def _marks_a_new_jam(board: _Board, node: _Node, root: int) -> bool:
    """The vertices that moves without waste lead to from `root`, unless another jam has one."""
    jam, queue, done, found = node.jam, node.queue, 0, 1
    queue[0], jam[root] = root, root
    while done < found:
        u, done = queue[done], done + 1
        for v in board.heads[board.first[u] : board.first[u + 1]]:
            if jam[v] != root and not _waste(board, node.token[u], u, v):
                if jam[v] != NONE:
                    for marked in queue[:found]:
                        jam[marked] = NONE
                    return False
                jam[v], queue[found], found = root, v, found + 1
    return True


@step
def _is_dead(board: _Board, node: _Node, slack: int) -> bool:
    _set_prices(board, node, slack)
    node.jam[:], dearest, jams = NONE, 0, 0
    for v in range(len(node.token)):
        if board.goal[node.token[v]] not in (NONE, v) and node.price[v] > 0:
            dearest = max(dearest, node.price[v])
            if node.jam[v] == NONE and _marks_a_new_jam(board, node, v):
                jams += 1
    return max(dearest, jams * board.least_waste) > slack


@kernel
def _is_whole(board: _Board, patterns: _Patterns, node: _Node, tree: Ints, slack: int) -> bool:
    level = bars = 0
    for edge in tree:
        bars = _bar_wasteful(board, patterns, node, slack, bars)
        if edge != NONE:
            u, v = board.edges[edge, 0], board.edges[edge, 1]
            if node.barred[node.token[u], node.token[v]]:
                return False
            bars = _bar(node, u, v, bars)
            node.path[level, 0], node.path[level, 1], node.path[level, 2] = edge, bars, slack
            level, slack = level + 1, slack - _swap_waste(board, node, u, v)
            _swap(patterns, node, u, v)
            continue
        if not _is_dead(board, node, slack):
            return False
        if not level:
            return True
        level -= 1
        made, kept, slack = node.path[level, 0], node.path[level, 1], node.path[level, 2]
        for bar in range(kept, bars):
            a, b = node.bars[bar, 0], node.bars[bar, 1]
            node.barred[a, b] = node.barred[b, a] = False
        bars = kept
        _swap(patterns, node, board.edges[made, 0], board.edges[made, 1])
    return False
