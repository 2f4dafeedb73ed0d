"""Bounds the swaps by the lengths of the tokens' paths, less the pairs whose paths meet."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..reading import Ints, Part, require
from .problem import Routing

_LARGEST = 2**30


class Way(NamedTuple):
    """A simple path to the token's target. Without `path` it stands for all of its length.

    `arcs` has those that it may use. None stands for every longer path too, and meets all ways.
    """

    length: int
    path: tuple[int, ...] | None
    arcs: frozenset[tuple[int, int]] | None


class Ways:
    """Token k of `routing.tokens` has the ways from first[k] to first[k + 1].

    Its paths are listed below the length listed[k], and told apart by length below last[k].
    """

    def __init__(self, routing: Routing, certificate: Part) -> None:
        routing.counts("swaps")
        require(routing.tokens, "no token has a target")
        longest, count = 3 * routing.graph.n, len(routing.tokens)
        limits = certificate.array("lengths", (count, 2), 0, longest).tolist()
        own = [_ways(routing, t, *pair) for t, pair in zip(routing.tokens, limits, strict=True)]
        self.all = [way for ways in own for way in ways]
        self.first = np.cumsum([0, *map(len, own)])
        self.owner = np.repeat(np.arange(count), np.diff(self.first))
        self.lengths = np.array([way.length for way in self.all])
        self.meet = _meetings(self.all) & (self.owner[:, None] != self.owner)

    def within(self, most: int, certificate: Part) -> Iterator[list[int]]:
        """Every choice of a way for each token whose bound is at most `most`.

        `shifts` moves cost to a way from all its pairs with one token. No total changes by that.
        """
        unit = certificate.whole("unit", 1, 2**20)
        shape = len(self.all), len(self.first) - 1
        shifts = certificate.array("shifts", shape, -_LARGEST, _LARGEST)
        apart = self.owner[:, None] != self.owner
        shifts[np.arange(len(self.all)), self.owner] = 0
        pair = (-unit * self.meet - shifts[:, self.owner] - shifts[:, self.owner].T) * apart
        require((pair >= 0).all(), "a pair of ways costs less than nothing")
        cost = unit * self.lengths + shifts.sum(axis=1)
        return self._choices(pair, cost, np.ones(shape[1], dtype=bool), unit * most)

    def _choices(self, pair: Ints, cost: Ints, waiting: Ints, budget: int) -> Iterator[list[int]]:
        """`cost` is what each way adds to those chosen. The token with the fewest ways is next."""
        if not waiting.any():
            yield []
            return
        least = np.minimum.reduceat(cost, self.first[:-1])
        affordable = cost - least[self.owner] <= budget - least[waiting].sum()
        counts = np.bincount(self.owner[affordable], minlength=len(waiting))
        token = np.flatnonzero(waiting)[counts[waiting].argmin()]
        ways = np.flatnonzero(affordable & (self.owner == token))
        later, costs = waiting & (np.arange(len(waiting)) != token), cost + pair[ways]
        left = budget - cost[ways]
        needed = np.minimum.reduceat(costs, self.first[:-1], axis=1)[:, later].sum(axis=1)
        for i in np.flatnonzero(needed <= left):
            for rest in self._choices(pair, costs[i], later, left[i]):
                yield [int(ways[i]), *rest]


def _ways(routing: Routing, token: int, listed: int, last: int) -> list[Way]:
    graph, target = routing.graph, int(routing.goal[token])
    if token == target:
        return [Way(0, (token,), frozenset())]
    to_go, ways = graph.distances(target), []
    begun: list[tuple[int, ...]] = [(token,)]
    while begun:
        path = begun.pop()
        if path[-1] == target:
            ways.append(Way(len(path) - 1, path, frozenset(pairwise(path))))
        else:
            onward = (v for v in graph.around[path[-1]] if v not in path)
            begun += [(*path, v) for v in onward if len(path) + to_go[v] < listed]
    through = graph.distances(token)[graph.tails] + 1 + to_go[graph.heads]
    for length in range(listed, last):
        tails, heads = graph.tails[through <= length], graph.heads[through <= length]
        ways.append(Way(length, None, frozenset(zip(tails.tolist(), heads.tolist(), strict=True))))
    return [*ways, Way(max(listed, last), None, None)]


def _meetings(ways: list[Way]) -> Ints:
    """For each two ways, whether they may cross an edge in opposite directions."""
    users: dict[tuple[int, int], list[int]] = {}
    for number, way in enumerate(ways):
        for arc in way.arcs or ():
            users.setdefault(arc, []).append(number)
    endless = np.array([way.arcs is None for way in ways])
    meet = endless | endless[:, None]
    for (u, v), forth in users.items():
        meet[np.ix_(forth, users.get((v, u), []))] = True
    return np.asarray(meet)


def meetings(routing: Routing, certificate: Part) -> int:
    most = certificate.whole("most")
    choices = Ways(routing, certificate).within(most, certificate)
    require(next(choices, None) is None, f"the meetings allow a schedule of {most} swaps")
    return most + 1
