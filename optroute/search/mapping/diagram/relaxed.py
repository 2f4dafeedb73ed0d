"""The relaxed decision diagram, whose cheapest path is a lower bound.

A layer that overflows has its dearest states replaced by one merged state, in which no qubit has a
place. Qubits that are finished are forgotten too. So no cost in it is too high.
"""

from optroute._arrays import FREE, Ints
from optroute._kernels import inlined, lean_kernel, wide
from optroute.search.mapping.diagram.cost_to_go import NEVER, estimate, learn
from optroute.search.mapping.diagram.moves import (
    SLICE,
    Diagram,
    begin_layer,
    end_layer,
    forget_untracked,
    least_after_a_swap,
    next_ripe,
    pull,
    reset_row,
    ripen,
    try_lone_swaps,
)
from optroute.search.mapping.diagram.tables import Cursor, Table, Trail, find, hashed, shrink, store
from optroute.search.mapping.symmetry import turn_to_least


@inlined
def _offer(diagram: Diagram, table: Table, now: Cursor, spent: int, move: int) -> None:
    """Keeps `table.row` as a state of the layer. `now.limit` is the cost of the merged state."""
    now.work += 1
    if spent >= now.limit:
        return
    placed, row, room = forget_untracked(diagram, table, now), table.row, now.cutoff - spent
    live = table.live[: now.live]
    if estimate(diagram.to_go, diagram.device, now.downset, live, row, room) >= room:
        return
    if not placed:
        now.limit = spent
        return
    turn_to_least(diagram.device, row)
    state = find(table, now, row, hashed(row))
    if spent < table.states.spent[state]:
        table.states.spent[state], table.key[state], table.closed[state] = spent, spent, 0
        now.cheapest_open = min(now.cheapest_open, spent)


@inlined
def _close(diagram: Diagram, table: Table, now: Cursor, state: int) -> None:
    table.closed[state] = 1
    places, spent = table.states.places[state], table.states.spent[state]
    least = least_after_a_swap(diagram, spent)
    if least + diagram.to_go.least[now.downset] < now.cutoff and least < now.limit:
        try_lone_swaps(diagram, table, now, places, spent, _offer)


@inlined
def _store(diagram: Diagram, table: Table, trail: Trail, now: Cursor, state: int) -> None:
    """What a state has spent is a cost to go for the diagram that runs the other way."""
    store(table, trail, now, state, False)
    places, spent = table.states.places[state], table.states.spent[state]
    learn(diagram.learned, diagram.device, now.downset, table.live[: now.live], places, spent)


@inlined
def _store_merged(diagram: Diagram, table: Table, trail: Trail, now: Cursor) -> None:
    if now.limit + diagram.to_go.least[now.downset] < now.cutoff:
        table.states.places[0, :], table.states.spent[0] = FREE, now.limit
        _store(diagram, table, trail, now, wide(0))


@lean_kernel
def advance(diagram: Diagram, table: Table, trail: Trail, now: Cursor, starts: Ints) -> bool:
    """Goes on for a few milliseconds, and returns whether the diagram is whole.

    The first call gives the one layout to start from, and the others none.
    """
    until = now.work + SLICE
    if len(starts):
        begin_layer(diagram, table, trail, now)
        reset_row(table, starts[0])
        _offer(diagram, table, now, wide(0), wide(0))
    while now.work < until and not now.lost:
        if now.count > 2 * diagram.width:
            shrink(table, now, diagram.width, False)
        elif now.transition < diagram.transitions.first[now.downset + 1]:
            pull(diagram, table, trail, now, _offer)
        elif now.scan < now.count:
            state = next_ripe(table, now)
            if state != FREE:
                _close(diagram, table, now, state)
        elif now.cheapest_open < NEVER:
            ripen(diagram, now)
        elif now.stored < now.count:
            if table.key[now.stored] < now.limit:
                _store(diagram, table, trail, now, now.stored)
            now.stored += 1
        else:
            _store_merged(diagram, table, trail, now)
            if end_layer(diagram, table, trail, now):
                return True
    return bool(now.lost)
