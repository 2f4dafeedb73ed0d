"""Searches one region at its true prices, one downset after another.

A state is a downset and a layout. It is dropped if what it has spent and an admissible estimate of
the rest reach the cutoff, so a search that finds no plan shows that none is cheaper.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from optroute._arrays import FREE, Bools, Ints
from optroute._kernels import inlined, lean_kernel, wide
from optroute.search.mapping.downsets import NO_MERGE, Runs, Transitions
from optroute.search.mapping.regions.tables import Table

NEVER = 2**62
LONE_SWAP = -1
"""In place of a run."""
BYTES_PER_STATE = 21


class Game(NamedTuple):
    """What all regions of a shape have in common."""

    runs: Runs
    transitions: Transitions
    frozen: Bools
    measured: Ints
    swap: int
    places: Ints
    swapped: Ints
    ends: Ints
    edges: Ints
    """For each two vertices their edge, or FREE."""
    sides: Ints
    loads: Table
    counts: Table


class Prices(NamedTuple):
    """Of one region. No edge is cheaper than `per_count` and its cut's `per_load` together."""

    edges: Ints
    readouts: Ints
    """Less the cheapest."""
    per_count: int
    per_load: Ints
    prepaid: int
    """The least that all readouts cost, which is spent at the start."""
    prepaid_last: int
    """The part of that which `readouts` would charge again for the readouts at the end."""


class Trail(NamedTuple):
    """The states. Downset d has those from first[d] to first[d + 1]."""

    first: Ints
    layout: Ints
    spent: Ints
    parent: Ints
    run: Ints
    is_open: Bools
    latest: Ints
    """For each layout, where it was last written. That may be from another search."""


Cursor: TypeAlias = Any
"""A record. `dropped` is the least that a dropped state might have come to."""
_CURSOR = [(name, np.int64) for name in ("downset", "written", "cutoff", "dropped", "best", "work")]


def new_cursor(cutoff: int) -> Cursor:
    return np.rec.array([(0, 0, cutoff, NEVER, FREE, 0)], dtype=_CURSOR)[0]


def new_trail(room: int, downsets: int, layouts: int) -> Trail:
    kinds = np.int32, np.int64, np.int32, np.int32, np.bool_
    layout, spent, parent, run, is_open = (np.empty(room, dtype=kind) for kind in kinds)
    first, latest = np.zeros(downsets + 1, dtype=np.int64), np.zeros(layouts, dtype=np.int32)
    return Trail(first, layout, spent, parent, run, is_open, latest)  # type: ignore[arg-type]


def has_room(trail: Trail, now: Cursor) -> bool:
    return bool(now.written + len(trail.latest) <= len(trail.layout))


@lean_kernel
def advance(game: Game, prices: Prices, trail: Trail, now: Cursor, starts: Ints, work: int) -> bool:
    """Goes on for about so much work, while there is room. Returns whether the search is over."""
    until = now.work + work
    while now.work < until and now.written + len(trail.latest) <= len(trail.layout):
        if now.downset == 0:
            for layout in starts:
                _reach(game, prices, trail, now, wide(layout), prices.prepaid, FREE, LONE_SWAP)
        for k in range(
            game.transitions.first[now.downset], game.transitions.first[now.downset + 1]
        ):
            source = game.transitions.source[k]
            for state in range(trail.first[source], trail.first[source + 1]):
                _take_run(game, prices, trail, now, state, game.transitions.run[k])
        _take_lone_swaps(game, prices, trail, now)
        now.downset, now.work = now.downset + 1, now.work + 1
        trail.first[now.downset] = now.written
        if now.downset == len(trail.first) - 1:
            _read_out(game, prices, trail, now)
            return True
    return False


@inlined
def _estimate(game: Game, prices: Prices, downset: int, layout: int) -> int:
    """Admissible: each gate to come pays `per_count`, and one across a cut `per_load` on top."""
    rest = 0
    for cut in range(len(prices.per_load)):
        rest += prices.per_load[cut] * wide(game.loads.above[downset, game.sides[layout, cut]])
    if prices.per_count:
        count = game.counts.least[downset] + wide(game.counts.above[downset, layout])
        rest += prices.per_count * count
    return rest


@inlined
def _reach(
    game: Game, prices: Prices, trail: Trail, now: Cursor, layout: int, spent: int, parent: int,
    run: int,
) -> None:  # fmt: skip
    now.work += 1
    state = wide(trail.latest[layout])
    if trail.first[now.downset] <= state < now.written and trail.layout[state] == layout:
        if spent >= trail.spent[state]:
            return
    else:
        least = spent + _estimate(game, prices, now.downset, layout)
        if least >= now.cutoff:
            now.dropped = min(now.dropped, least)
            return
        state, now.written = now.written, now.written + 1
        trail.latest[layout], trail.layout[state] = state, layout
    trail.spent[state], trail.parent[state], trail.run[state] = spent, parent, run
    trail.is_open[state] = True


@inlined
def _take_run(game: Game, prices: Prices, trail: Trail, now: Cursor, state: int, run: int) -> None:
    runs, layout, spent = game.runs, wide(trail.layout[state]), trail.spent[state]
    a, b = runs.one[run], runs.other[run]
    if b == FREE:
        spent += prices.readouts[game.places[layout, a]] if runs.measures[run] else 0
        _reach(game, prices, trail, now, layout, spent, state, run)
        return
    edge = game.edges[game.places[layout, a], game.places[layout, b]]
    if edge != FREE:
        price, after = prices.edges[edge], wide(game.swapped[layout, edge])
        _reach(game, prices, trail, now, layout, spent + runs.cnots[run] * price, state, run)
        if runs.with_swap[run] != NO_MERGE:
            _reach(game, prices, trail, now, after, spent + runs.with_swap[run] * price, state, run)


@inlined
def _take_lone_swaps(game: Game, prices: Prices, trail: Trail, now: Cursor) -> None:
    """From each state of the downset in hand, and again from any that gets cheaper."""
    settled = False
    while not settled:
        settled, state = True, trail.first[now.downset]
        while state < now.written:
            if trail.is_open[state]:
                trail.is_open[state] = settled = False
                _swap_each_edge(game, prices, trail, now, state)
            state += 1


@inlined
def _swap_each_edge(game: Game, prices: Prices, trail: Trail, now: Cursor, state: int) -> None:
    layout, barred = trail.layout[state], 0
    for q in range(game.places.shape[1]):
        barred |= wide(game.frozen[now.downset, q]) << wide(game.places[layout, q])
    for edge in range(len(game.ends)):
        if not barred & (1 << wide(game.ends[edge, 0]) | 1 << wide(game.ends[edge, 1])):
            after, cost = wide(game.swapped[layout, edge]), game.swap * prices.edges[edge]
            _reach(game, prices, trail, now, after, trail.spent[state] + cost, state, LONE_SWAP)


@inlined
def _read_out(game: Game, prices: Prices, trail: Trail, now: Cursor) -> None:
    """The cheapest plan under the cutoff becomes `best`, and its cost the cutoff."""
    for state in range(trail.first[now.downset - 1], now.written):
        cost = trail.spent[state] - prices.prepaid_last
        for q in game.measured:
            cost += prices.readouts[game.places[trail.layout[state], q]]
        now.dropped = min(now.dropped, cost)
        if cost < now.cutoff:
            now.cutoff, now.best = cost, state
