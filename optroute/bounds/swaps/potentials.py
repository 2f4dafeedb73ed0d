"""A lower bound on swaps from a potential: any number for each two tokens and their two vertices.

The *height* of a placement is the sum of these over all pairs of tokens. A schedule's *waste* is
its swaps less half the distance that the tokens have to go, and each move has its part in that.
A swap's *excess* is its waste plus the rise in height. Over a schedule the rises add up to a known
number, so the waste is the fall from start to goal plus the excesses.

Wherever the other tokens stand, they are assigned to the other vertices. So a swap's excess is at
least the dual of an assignment problem. Each of its two moves is charged half of the least that
any swap with that move can have, and each token takes its cheapest walk.

All this is in whole numbers and holds for any potential, so nothing rests on how it was found.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from optroute._arrays import FREE, Floats, Ints
from optroute._kernels import inlined, lean_kernel
from optroute.problems.routing import PlainRouting

ROW = 32
"""The most vertices. A row over the vertices always has this length, which makes loops fast."""
# A swap is so many units. With the largest number that is taken, no sum leaves 32 bits.
UNIT, _LARGEST = 2**16, 64
_BARRED, _NO_WALK = np.int32(2**29), 2**50


@dataclass(frozen=True, eq=False)
class Moves:
    """The moves of a whole permutation. A token is named by its first vertex.

    Arrays over moves are indexed by edge, side and token. Side 0 leaves the edge's first end.
    """

    instance: PlainRouting

    @cached_property
    def goal(self) -> Ints:
        goal = self.instance.goal.astype(np.int64)
        goal[goal == FREE] = np.setdiff1d(np.arange(len(goal)), goal)
        return goal

    @cached_property
    def ends(self) -> Ints:
        return self.instance.graph.ends.astype(np.int64)

    @cached_property
    def to_go(self) -> Ints:
        """By vertex and token."""
        return self.instance.graph.distances[:, self.goal].astype(np.int64)

    @cached_property
    def distance(self) -> int:
        return int(self.to_go.trace())

    @cached_property
    def waste(self) -> Floats:
        """0 for a move towards the target, 1 for a move away, and else a half."""
        return np.asarray((1 + self.to_go[self.ends[:, ::-1]] - self.to_go[self.ends]) / 2)

    @cached_property
    def detours(self) -> Ints:
        """By vertex and token: how much longer a walk through that vertex is than the shortest."""
        return np.asarray(self.instance.graph.distances + self.to_go - self.to_go.diagonal())


class Conditions(NamedTuple):
    """For each condition, the moves of a schedule times `weights` add up to `least` or more."""

    weights: Ints
    least: Ints


class Potential(NamedTuple):
    """Any numbers of these shapes give a true bound.

    `heights` is by token, vertex, other token and that one's vertex. `hints` has a price for each
    vertex in each assignment problem, by edge and the tokens on its two ends. `rewards` has a price
    for each condition. The last axis of `heights` and of `hints` is padded to `ROW`.
    """

    heights: Floats
    hints: Floats
    rewards: Floats


def suits(instance: PlainRouting) -> bool:
    graph = instance.graph
    return instance.total and 2 < graph.n <= ROW and graph.connected


def in_units(potential: Potential) -> tuple[Ints, Ints, Ints]:
    """In whole numbers, with one height for each pair, and no negative reward."""
    tokens, half = np.arange(len(potential.heights)), _whole(potential.heights / 2)
    heights = half.copy()
    heights[..., tokens] += half[..., tokens].transpose(2, 3, 0, 1)
    heights[tokens, :, tokens] = 0
    rewards = np.maximum(_whole(potential.rewards), 0).astype(np.int64)
    return heights, _whole(potential.hints), rewards


def least_swaps(moves: Moves, potential: Potential, conditions: Conditions, most: int) -> float:
    """A bound on the schedules that meet the conditions and have at most `most` swaps."""
    tokens, (heights, hints, rewards) = np.arange(len(moves.goal)), in_units(potential)
    costs = _whole(moves.waste) - np.tensordot(rewards, conditions.weights, 1)

    rises = np.zeros((len(moves.ends), len(tokens), len(tokens)), dtype=np.int64)
    steps = np.zeros((2, *heights.shape[1:]), dtype=np.int32)
    scratch = np.zeros((3, ROW), dtype=np.int32)
    _least_rises(heights, hints, moves.ends, _Scratch(steps, *scratch), rises)
    excess = rises + costs[:, 0, :, None] + costs[:, 1, None, :]
    excess[:, tokens, tokens] = _NO_WALK

    # From here on, all is counted twice.
    charges = np.stack([excess.min(axis=2), excess.min(axis=1)], axis=1)
    fall = twice_the_height(heights, tokens) - twice_the_height(heights, moves.goal)
    walks = _cheapest_walks(moves, charges, 2 * most - moves.distance)
    total = UNIT * moves.distance + int(fall) + 2 * int(rewards @ conditions.least) + walks
    return total / (2 * UNIT)


def twice_the_height(heights: Ints | Floats, places: Ints) -> float:
    tokens = np.arange(len(places))
    return float(heights[tokens[:, None], places[:, None], tokens, places].sum(dtype=np.float64))


def _whole(numbers: Floats) -> Ints:
    tame = np.fmax(np.fmin(numbers, _LARGEST), -_LARGEST)
    return np.asarray(np.rint(tame * UNIT), dtype=np.int32, order="C")


def _cheapest_walks(moves: Moves, charges: Ints, spare: int) -> int:
    """The least charge for a walk of each token, with at most `spare` moves beyond the distance."""
    if spare < 0:
        return _NO_WALK
    tokens, lengths = np.arange(len(moves.goal)), moves.to_go.diagonal()
    reached = np.where(tokens[:, None] == tokens, 0, _NO_WALK)
    home = []
    for _ in range(int(lengths.max()) + spare + 1):
        home.append(reached[moves.goal, tokens])
        onward = np.full_like(reached, _NO_WALK)
        np.minimum.at(onward, moves.ends[:, ::-1], reached[moves.ends] + charges)
        reached = onward
    by_length, least = np.array(home), np.zeros(spare + 1, dtype=np.int64)
    for token in tokens:
        own = by_length[lengths[token] :, token]
        least = np.array([(least[k::-1] + own[: k + 1]).min() for k in range(spare + 1)])
    return int(least[spare])


class _Scratch(NamedTuple):
    """`steps` has each move's rise against each other token and vertex, by side and token."""

    steps: Ints
    prices: Ints
    row: Ints
    columns: Ints


@inlined
def _least_assignment(work: _Scratch, a: int, b: int, u: int, v: int) -> int:
    """Each other token takes its best vertex at these prices, and then the prices are raised."""
    steps, prices, row, columns = work
    n, total = steps.shape[1], 0
    for w in range(ROW):
        columns[w] = _BARRED
        if w >= n or w in (u, v):
            prices[w] = -_BARRED
    for other in range(n):
        if other not in (a, b):
            best = _BARRED
            for w in range(ROW):
                row[w] = steps[0, a, other, w] + steps[1, b, other, w]
                best = min(best, np.int32(row[w] - prices[w]))
            for w in range(ROW):
                columns[w] = min(columns[w], np.int32(row[w] - best))
            total += int(best)
    for w in range(n):
        if w not in (u, v):
            total += int(columns[w])
    return total


@lean_kernel
def _least_rises(heights: Ints, hints: Ints, ends: Ints, work: _Scratch, rises: Ints) -> None:
    n = len(heights)
    for edge in range(len(ends)):
        u, v = ends[edge, 0], ends[edge, 1]
        for token in range(n):
            for other in range(n):
                for w in range(ROW):
                    step = heights[token, v, other, w] - heights[token, u, other, w]
                    work.steps[0, token, other, w], work.steps[1, token, other, w] = step, -step
        for a in range(n):
            for b in range(n):
                for w in range(ROW):
                    work.prices[w] = hints[edge, a, b, w]
                own = int(heights[a, v, b, u]) - int(heights[a, u, b, v])
                rises[edge, a, b] = own + _least_assignment(work, a, b, u, v)
