"""A bound on the swaps for a few tokens on a large graph, from where their ways can meet.

The swaps are at least the moves of the tokens with a target, less one for each swap of two such
tokens. Cut the loops out of their walks: that takes away no more of those swaps than moves. Two
tokens swap at most once in a shortest schedule, and only if their paths *meet*, which is to cross
an edge in opposite directions. So the bound is the least, over a simple path for each token, of
the lengths less the pairs that meet. Branch and bound finds it.
"""

from collections.abc import Callable, Iterator
from itertools import combinations, islice, pairwise, starmap
from typing import NamedTuple

import numpy as np

from optroute._arrays import Bools, Ints
from optroute._kernels import inlined, interpreting, lean_kernel
from optroute.bounds.swaps.ways import Path, Ways, ways_of
from optroute.problems.routing import PlainRouting

_MOST_TOKENS, _MOST_EDGES = 24, 2_000
# The table has a row and a column for each way of each token.
_MOST_WAYS = 1_500
# A choice lists detours so much longer than could gain anything, so that few have an unlisted way.
_LONGER = 4
# Costs are whole numbers of so many to a swap, so that no rounding can raise the bound.
SCALE = 1024
_SHIFTING_ROUNDS = 40
_PAUSED, _FOUND, _EXHAUSTED = range(3)


def suits(instance: PlainRouting) -> bool:
    """Among many tokens nearly all ways meet, and the bound is weak."""
    few = 2 <= len(instance.sources) <= min(_MOST_TOKENS, instance.graph.n // 2)
    return few and len(instance.graph.ends) <= _MOST_EDGES


class _Table(NamedTuple):
    """Token k has ways first[k] to first[k + 1]. A choice costs their `own` and their `pair`s."""

    first: Ints
    own: Ints
    pair: Ints


class _Stack(NamedTuple):
    """Level i tries the ways of token[i], from way[i] on. The tokens after it are yet to choose.

    cost[i, w] is what way w adds to the choices so far, which cost spent[i]. The tokens after
    token[i] add at least rest[i]. `least` is room to work.
    """

    token: Ints
    way: Ints
    cost: Ints
    spent: Ints
    rest: Ints
    least: Ints


def meeting_bounds(
    instance: PlainRouting, known: Callable[[], int], stop: Callable[[], bool]
) -> Iterator[int]:
    """Ever higher bounds, of which the last is the best there is unless it is stopped.

    It spends no time on bounds up to the one that is `known`.
    """
    table = _table(instance, stop)
    base = _shift_costs(table, stop)
    yield (value := -(-base // SCALE))
    while not stop() and _refutes(table, (value := max(value, known())) * SCALE - base, stop):
        yield (value := value + 1)


def listed_ways(
    instance: PlainRouting, for_choices: bool, stop: Callable[[], bool]
) -> Iterator[tuple[Ways, int]]:
    """For each token, its ways, and the least length at which none was looked for."""
    tokens = len(instance.sources)
    most = (1 + for_choices) * _MOST_WAYS // tokens
    for token, shortest in enumerate(instance.lengths.tolist()):
        detours = (tokens + _LONGER if for_choices else tokens - 1) if shortest else 1
        yield ways_of(instance, token, detours, most, stop), shortest + detours


def shifts(first: Ints, lengths: Ints, meet: Bools, stop: Callable[[], bool]) -> Ints:
    """For each way and token, the cost that `_shift_costs` moves to it from their pairs."""
    table = _priced(first, lengths, meet)
    moved = table.pair.astype(np.int64)
    _shift_costs(table, stop)
    moved -= table.pair
    found = np.zeros((len(lengths), len(first) - 1), dtype=np.int64)
    for (i, a), (j, b) in combinations(enumerate(starmap(slice, pairwise(first))), 2):
        found[a, j], found[b, i] = moved[a, b.start], moved[a.start, b] - moved[a.start, b.start]
    return found


def _table(instance: PlainRouting, stop: Callable[[], bool]) -> _Table:
    """Where the paths of one length are too many to list, one way has all arcs that they might use.

    A detour as long as there are other tokens to meet gains nothing.
    """
    first, lengths, uses, arcs = [0], list[int](), list[Bools](), 2 * len(instance.graph.ends)
    for (paths, unlisted, through), beyond in listed_ways(instance, False, stop):
        longer = range(unlisted, beyond)
        lengths += [*map(len, paths), *longer]
        uses += [_marked(path, arcs) for path in paths] + [through <= length for length in longer]
        first.append(len(lengths))
    return _priced(np.array(first), np.array(lengths), _meetings(uses))


def _marked(path: Path, arcs: int) -> Bools:
    row = np.zeros(arcs, dtype=bool)
    row[list(path)] = True
    return row


def _meetings(uses: list[Bools]) -> Bools:
    rows = np.array(uses, dtype=np.float32)
    return np.asarray(rows @ rows[:, np.arange(rows.shape[1]) ^ 1].T > 0)


def _priced(first: Ints, lengths: Ints, meet: Bools) -> _Table:
    return _Table(first, (SCALE * lengths).astype(np.int32), -SCALE * meet.astype(np.int32))


class Choices(NamedTuple):
    """Each row has a way for each token. `spare` is what its bound leaves of the swaps allowed.

    A way is an index into `paths`. There, None stands for all that are too long to be listed.
    """

    paths: list[Path | None]
    rows: Ints
    spare: Ints


class Chooser:
    """Lists every choice of ways that the bound does not rule out.

    A token whose path is not listed counts as meeting all others, and as being in no one's way.
    """

    def __init__(self, instance: PlainRouting, stop: Callable[[], bool]) -> None:
        first, lengths, self._paths = [0], list[int](), list[Path | None]()
        arcs, listed = 2 * len(instance.graph.ends), listed_ways(instance, True, stop)
        for (ways, _), shortest in zip(listed, instance.lengths.tolist(), strict=True):
            self._paths += [*ways.paths, None] if shortest else [()]
            lengths += [*map(len, ways.paths), ways.unlisted] if shortest else [0]
            first.append(len(lengths))
        unlisted = np.array([path is None for path in self._paths])
        meet = _meetings([_marked(path or (), arcs) for path in self._paths])
        self._lengths, self._meet = np.array(lengths), meet | unlisted | unlisted[:, None]
        self._table = _priced(np.array(first), self._lengths, self._meet)
        self._base = _shift_costs(self._table, stop)

    def within(self, swaps: int, most: int, stop: Callable[[], bool]) -> Choices | None:
        """None if there are more than `most`, or if it is stopped."""
        found = list(islice(_choices(self._table, swaps * SCALE - self._base, stop), most + 1))
        if len(found) > most or (found and found[-1] is None):
            return None
        rows = np.array(found, dtype=np.int64).reshape(-1, len(self._table.first) - 1)
        met = sum(self._meet[one, other].astype(int) for one, other in combinations(rows.T, 2))
        return Choices(self._paths, rows, swaps - self._lengths[rows].sum(axis=1) + met)


def _shift_costs(table: _Table, stop: Callable[[], bool]) -> int:
    """Moves cost between ways and pairs until none is negative, and returns what is left over.

    No choice changes its total by this. It is max-product linear programming, in whole numbers.
    """
    spans = [slice(*table.first[k : k + 2]) for k in range(len(table.first) - 1)]
    own, pair = table.own, table.pair
    for _ in range(_SHIFTING_ROUNDS):
        for a, b in combinations(spans, 2):
            both = pair[a, b] + own[a, None] + own[b]
            own[a], own[b] = both.min(axis=1) // 2, both.min(axis=0) // 2
            pair[a, b] = both - own[a, None] - own[b]
        if stop():
            break
    for a, b in combinations(spans, 2):
        pair[b, a] = pair[a, b].T
    least = np.minimum.reduceat(own, table.first[:-1])
    own -= np.repeat(least, np.diff(table.first))
    return int(least.sum())


def _choices(table: _Table, slack: int, stop: Callable[[], bool]) -> Iterator[Ints | None]:
    """The ways of each choice that costs at most `slack`. If it is stopped, the last is None."""
    tokens = len(table.first) - 1
    way, spent, rest, least = np.zeros((4, tokens), dtype=np.int64)
    stack = _Stack(np.arange(tokens), way, np.tile(table.own, (tokens, 1)), spent, rest, least)
    status, level = _PAUSED, 0
    while status != _EXHAUSTED:
        if stop():
            yield None
            return
        status, level = _branch(table, stack, slack, level, 20 if interpreting() else 10_000)
        if status == _FOUND:
            yield np.sort(way - 1)


def _refutes(table: _Table, slack: int, stop: Callable[[], bool]) -> bool:
    """Whether every choice is proven to cost more than `slack`."""
    return not list(islice(_choices(table, slack, stop), 1))


@inlined
def _choose(table: _Table, stack: _Stack, level: int, way: int) -> int:
    """Fills in the next level's costs. Returns the least that the tokens after this one add."""
    total = 0
    for place in range(level + 1, len(stack.token)):
        token, least = stack.token[place], 1 << 30
        for other in range(table.first[token], table.first[token + 1]):
            cost = stack.cost[level, other] + table.pair[way, other]
            stack.cost[level + 1, other] = cost
            least = min(least, cost)
        stack.least[token] = least
        total += least
    return total


@inlined
def _put_tightest_first(table: _Table, stack: _Stack, level: int, spare: int) -> None:
    """Branches on the token with the fewest ways that `spare` still pays for."""
    tightest, fewest = level, len(table.own) + 1
    for place in range(level, len(stack.token)):
        token, count = stack.token[place], 0
        for way in range(table.first[token], table.first[token + 1]):
            count += int(stack.cost[level, way] - stack.least[token] <= spare)
        if count < fewest:
            tightest, fewest = place, count
    stack.token[level], stack.token[tightest] = stack.token[tightest], stack.token[level]


@lean_kernel
def _branch(table: _Table, stack: _Stack, slack: int, level: int, nodes: int) -> tuple[int, int]:
    while nodes:
        way = stack.way[level]
        if way == table.first[stack.token[level] + 1]:
            if not level:
                return _EXHAUSTED, level
            level -= 1
            continue
        stack.way[level] += 1
        spent = stack.spent[level] + stack.cost[level, way]
        if spent + stack.rest[level] > slack:
            continue
        if level + 1 == len(stack.token):
            return _FOUND, level
        nodes -= 1
        rest = _choose(table, stack, level, way)
        if spent + rest <= slack:
            level += 1
            _put_tightest_first(table, stack, level, slack - spent - rest)
            token = stack.token[level]
            stack.way[level], stack.spent[level] = table.first[token], spent
            stack.rest[level] = rest - stack.least[token]
    return _PAUSED, level
