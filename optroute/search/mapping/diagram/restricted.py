"""The restricted decision diagram, whose paths are plans.

A layer that overflows drops its least promising states, and notes the least that a plan through
one of them could cost. If that is no less than the best plan's cost, the plan is optimal.
"""

from optroute._arrays import FREE, Ints
from optroute._kernels import inlined, lean_kernel, wide
from optroute.search.mapping.diagram.cost_to_go import NEVER, estimate
from optroute.search.mapping.diagram.moves import (
    SLICE,
    TIES,
    Diagram,
    begin_layer,
    end_layer,
    forget_untracked,
    least_after_a_swap,
    mark,
    next_ripe,
    pull,
    reset_row,
    ripen,
    try_lone_swaps,
)
from optroute.search.mapping.diagram.tables import Cursor, Table, Trail, find, hashed, shrink, store
from optroute.search.mapping.symmetry import turn_to_least


@inlined
def _settling(diagram: Diagram, downset: int, row: Ints) -> int:
    """What the qubits that only wait for their readout will cost at least."""
    total = 0
    for q in diagram.measured:
        if diagram.settled[downset, q]:
            total += diagram.device.settling[row[q]]
    return total


@inlined
def _offer(diagram: Diagram, table: Table, now: Cursor, spent: int, move: int) -> None:
    """Keeps `table.row` as a state of the layer, if a plan through it may be cheap enough."""
    now.work += 1
    forget_untracked(diagram, table, now)
    row, enough = table.row, min(now.cutoff, now.limit // TIES + 1)
    total, live = spent + _settling(diagram, now.downset, row), table.live[: now.live]
    total += estimate(diagram.to_go, diagram.device, now.downset, live, row, enough - total)
    if total < enough:
        _keep(diagram, table, now, spent, total, move)


@inlined
def _keep(diagram: Diagram, table: Table, now: Cursor, spent: int, total: int, move: int) -> None:
    turn, states = turn_to_least(diagram.device, table.row), table.states
    code = hashed(table.row)
    key = total * TIES + (code >> 30) % TIES
    if key >= now.limit:
        return
    state = find(table, now, table.row, code)
    if spent < states.spent[state]:
        states.spent[state], table.key[state], table.closed[state] = spent, key, 0
        states.parent[state], states.move[state], states.turn[state] = now.in_hand, move, turn
        now.cheapest_open = min(now.cheapest_open, spent)


@inlined
def _try_to_finish(diagram: Diagram, table: Table, now: Cursor, places: Ints, spent: int) -> None:
    """Measured qubits that have no gate take the best vacant vertices."""
    device, qubits, spare = diagram.device, len(diagram.returning), 0
    for q in range(qubits):
        if places[diagram.returning[q]] != places[qubits + q]:
            return
    mark(diagram, table, places, True)
    for q in diagram.measured:
        while places[q] == FREE and table.occupant[device.by_readout[spare]] != FREE:
            spare += 1
        spent += device.readout[device.by_readout[spare] if places[q] == FREE else places[q]]
        spare += places[q] == FREE
    mark(diagram, table, places, False)
    if spent < now.cutoff:
        now.cutoff, now.best = spent, now.in_hand


@inlined
def _close(diagram: Diagram, table: Table, trail: Trail, now: Cursor, state: int) -> None:
    """It goes to the trail at once, since the states that follow it name it as their parent."""
    table.closed[state] = 1
    store(table, trail, now, state, True)
    places, spent = table.states.places[state], table.states.spent[state]
    if now.downset == len(trail.end) - 1:
        _try_to_finish(diagram, table, now, places, spent)
    if least_after_a_swap(diagram, spent) + diagram.to_go.least[now.downset] < now.cutoff:
        try_lone_swaps(diagram, table, now, places, spent, _offer)


@lean_kernel
def advance(diagram: Diagram, table: Table, trail: Trail, now: Cursor, starts: Ints) -> bool:
    """Goes on for a few milliseconds, and returns whether the diagram is whole.

    The first call gives the layouts to start from, and the others none.
    """
    until, start = now.work + SLICE, 0
    if len(starts):
        begin_layer(diagram, table, trail, now)
    while start < len(starts) or (now.work < until and not now.lost):
        if now.count > 2 * diagram.width:
            shrink(table, now, diagram.width, True)
        elif start < len(starts):
            reset_row(table, starts[start])
            now.in_hand, start = FREE, start + 1
            _offer(diagram, table, now, wide(0), wide(0))
        elif now.transition < diagram.transitions.first[now.downset + 1]:
            pull(diagram, table, trail, now, _offer)
        elif now.scan < now.count:
            state = next_ripe(table, now)
            if state != FREE:
                _close(diagram, table, trail, now, state)
        elif now.cheapest_open < NEVER:
            ripen(diagram, now)
        else:
            now.dropped = min(now.dropped, now.limit // TIES)
            if end_layer(diagram, table, trail, now):
                return True
    return bool(now.lost)
