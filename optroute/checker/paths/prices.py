"""Checks a tree of choices on which pairs to join, with prices at its leaves.

A *passage* is three cells in a row on a path. It takes *resources* of the middle one: each of the
two sides that it uses, and each of the two that it avoids. No two paths of a round take the same.
"""

from collections import defaultdict
from itertools import permutations, product
from typing import Any

import numpy as np

from ..formulas import Formula
from ..graphs import NEVER, Arcs
from ..reading import LARGEST, Ints, Part, require
from ..refutations import check_refuted
from .problem import Cell, Paths, is_data

SIDES = (-1, 0), (1, 0), (0, -1), (0, 1)
USES, AVOIDS, WHOLE_CELL, KINDS = 0, 4, 8, 9
"""A cell's resources. The last is taken only if paths share no patch."""


class Passages:
    """They are the arcs of a graph, whose vertices are the steps from one cell to the next."""

    def __init__(self, paths: Paths) -> None:
        self.paths, self.cells, takes = paths, list[tuple[Cell, Cell, Cell]](), []
        controls, targets = ({pair[end] for pair in paths.pairs} for end in (0, 1))
        for cell in product(range(paths.rows), range(paths.cols)):
            for i, j in permutations(range(4), 2) if not is_data(cell) else ():
                a, b = ((cell[0] + SIDES[k][0], cell[1] + SIDES[k][1]) for k in (i, j))
                enters = (a in controls and a[1] == cell[1]) or (paths.has(a) and not is_data(a))
                leaves = (b in targets and b[0] == cell[0]) or (paths.has(b) and not is_data(b))
                if enters and leaves:
                    kinds = [(USES if side in (i, j) else AVOIDS) + side for side in range(4)]
                    kinds += [WHOLE_CELL] * paths.vertex_disjoint
                    takes.append([self.resource(*cell, kind) for kind in kinds])
                    self.cells.append((a, cell, b))
        self.takes = np.array(takes, dtype=np.int64).reshape(-1, 4 + paths.vertex_disjoint)
        self.steps: dict[tuple[Cell, ...], int] = {}
        ends = [
            self.steps.setdefault(s, len(self.steps)) for p in self.cells for s in (p[:2], p[1:])
        ]
        self.tails, self.heads = np.array(ends, dtype=np.int64).reshape(-1, 2).T
        self._graphs = [
            Arcs(len(self.steps), *way) for way in permutations((self.tails, self.heads))
        ]
        self._at: defaultdict[Cell, list[int]] = defaultdict(list)
        for cells, step in self.steps.items():
            for cell in cells:
                self._at[cell].append(step)

    def resource(self, row: int, col: int, kind: int) -> int:
        return (row * self.paths.cols + col) * KINDS + kind

    def ends(self, pair: int, end: int) -> list[int]:
        """The steps out of the pair's control, or for the end 1 into its target."""
        return self._at[self.paths.pairs[pair][end]]

    def cheapest(self, pair: int, end: int, tolls: Ints) -> Ints:
        """For each step, from the pair's control, or for the end 1 on to its target."""
        graph = self._graphs[end]
        return graph.cheapest(graph.starting_at(self.ends(pair, end)), tolls[graph.order])


class Prices:
    """What each resource costs, each passage, and each pair's cheapest path."""

    def __init__(self, passages: Passages, leaf: Part) -> None:
        paths = passages.paths
        resources = leaf.array("resources", (None,), 0, passages.resource(paths.rows, 0, 0) - 1)
        self.of_resources = np.zeros(passages.resource(paths.rows, 0, 0), dtype=np.int64)
        self.of_resources[resources] = leaf.array("prices", (len(resources),), 0, LARGEST)
        self.total, self.tolls = (
            int(self.of_resources.sum()),
            self.of_resources[passages.takes].sum(1),
        )
        self.least = [
            int(passages.cheapest(pair, 0, self.tolls)[passages.ends(pair, 1)].min(initial=NEVER))
            for pair in range(len(paths.pairs))
        ]


def branch_and_price(paths: Paths, certificate: Part) -> int:
    passages, most = Passages(paths), certificate.whole("most")
    joined = list(range(len(paths.pairs))) if paths.cost == "rounds" else []
    rounds, may_leave = (most, 0) if paths.cost == "rounds" else (1, most)
    prices = [Prices(passages, part) for part in certificate.parts("price_lists")]
    # The tree is a list. A node that names a pair is followed by the two branches for it.
    waiting: list[tuple[list[int], list[int]]] = [(joined, [])]
    for node in certificate.parts("tree"):
        require(waiting, "the tree goes on after its last branch")
        joined, left = waiting.pop()
        if node.has("pair"):
            pair = node.whole("pair", 0, len(paths.pairs) - 1)
            require(pair not in joined + left, "a pair is decided twice")
            waiting += [(joined, [*left, pair]), ([*joined, pair], left)]
        elif len(left) <= may_leave:
            own = prices[node.whole("price_list", 0, len(prices) - 1)]
            if node.has("refutation"):
                check_refuted(paths_formula(passages, own, joined, rounds), node)
            else:
                refutes = _are_too_dear(own, node.whole("prize"), joined, left, rounds, may_leave)
                require(refutes, "the prices at a leaf are too weak")
    require(not waiting, "a branch of the tree is left open")
    return most + 1


def _are_too_dear(
    prices: Prices, prize: int, joined: list[int], left: list[int], rounds: int, may_leave: int
) -> bool:
    """A pair pays for its path, or else pays the prize for being left out."""
    paid = sum(
        least if pair in joined else prize if pair in left else min(least, prize)
        for pair, least in enumerate(prices.least)
    )
    return paid > rounds * prices.total + may_leave * prize


def paths_formula(passages: Passages, prices: Prices, joined: list[int], rounds: int) -> Formula:
    """Every way to join these pairs in so many rounds satisfies it.

    Detours and unused resources cost `slack` together, so what costs more is ruled out.
    """
    formula, slack = Formula(), rounds * prices.total - sum(prices.least[pair] for pair in joined)
    takers: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
    for rank, pair in enumerate(sorted(joined)):
        out, back = (passages.cheapest(pair, end, prices.tolls) for end in (0, 1))
        through = out[passages.tails] + prices.tolls + back[passages.heads]
        usable = np.flatnonzero(through <= min(prices.least[pair] + slack, NEVER - 1)).tolist()
        # The rounds can be put in the order of their first pairs.
        in_round = formula.family(f"pair {pair} is in round {{}}", range(min(rank + 1, rounds)))
        formula.exactly_one(in_round.values())
        for r, literal in in_round.items():
            for passage, uses in _path(formula, passages, pair, r, literal, usable).items():
                for resource in passages.takes[passage].tolist():
                    takers[r, resource].append(uses)
    for literals in dict.fromkeys(map(tuple, takers.values())):
        formula.at_most_one(literals)
    for r, resource in product(range(rounds), np.flatnonzero(prices.of_resources > max(slack, 0))):
        formula.add(*takers[r, int(resource)])
    return formula


def _path(
    formula: Formula, passages: Passages, pair: int, r: int, in_round: int, usable: list[int]
) -> dict[int, int]:
    """The pair's simple path in round r, if it is in that round. Returns its passages."""
    name = f"in round {r} pair {pair} goes from {{}} through {{}} to {{}}"
    named = formula.family(name, (passages.cells[p] for p in usable))
    uses = {p: named[passages.cells[p]] for p in usable}
    arriving, leaving, through = (defaultdict[Any, list[int]](list) for _ in range(3))
    for p, literal in uses.items():
        formula.add(-literal, in_round)
        leaving[passages.tails[p]].append(literal)
        arriving[passages.heads[p]].append(literal)
        through[passages.cells[p][1]].append(literal)
    for end, (onward, earlier) in enumerate(((leaving, arriving), (arriving, leaving))):
        formula.add(-in_round, *[x for step in passages.ends(pair, end) for x in onward[step]])
        for step in sorted(earlier.keys() - passages.ends(pair, 1 - end)):
            for literal in earlier[step]:
                formula.add(-literal, *onward.get(step, ()))
    for literals in through.values():
        formula.at_most_one(literals)
    return uses
