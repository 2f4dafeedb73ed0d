"""The moves that both kinds of decision diagram are made of, and their walk through the layers.

A diagram has a layer for each downset, and a state is a layout with what it has cost. A move is a
lone SWAP, or a run on an edge with or without a SWAP. A qubit is placed when it is first needed, on
any vertex with no placed qubit: whatever token is there can be traced back.
"""

from collections.abc import Callable
from typing import NamedTuple

from optroute._arrays import FREE, Bools, Ints
from optroute._kernels import inlined, wide
from optroute.search.mapping.diagram.cost_to_go import NEVER, CostToGo
from optroute.search.mapping.diagram.tables import (
    Cursor,
    Table,
    Trail,
)
from optroute.search.mapping.downsets import NO_MERGE, Runs, Transitions
from optroute.search.mapping.priced_graph import PricedGraph, arc_of

LONE_SWAP = -1
"""In place of a run."""
SLICE = 60_000
"""The work between two looks at the clock."""
TIES = 16
"""A restricted diagram's keys are so many times the cost, and chance orders equal ones."""


class Diagram(NamedTuple):
    device: PricedGraph
    runs: Runs
    transitions: Transitions
    step: int
    """1 if it goes forwards, and else -1."""
    width: int
    to_go: CostToGo
    learned: CostToGo
    """A relaxed diagram fills this in."""
    # For each downset and qubit: whether its place is kept, whether the costs to go speak of it,
    # whether nothing but its readout is left, whether that is paid for already, as it is in a
    # relaxed diagram, and whether no SWAP may touch it.
    tracked: Bools
    guided: Bools
    settled: Bools
    paid: Bools
    frozen: Bools
    measured: Ints
    returning: Ints
    """Empty unless the diagram restores the layout."""
    spreads: bool
    """Whether a gate on two qubits with no place is tried everywhere, or else let off."""


Offer = Callable[[Diagram, Table, Cursor, int, int], None]
"""Takes `table.row` as a state that has spent so much, and that this move has led to."""


@inlined
def coded(run: int, merged: int, u: int, v: int) -> int:
    return (2 * (run - LONE_SWAP) + merged) << 32 | (u + 1) << 16 | (v + 1)


def decoded(move: int) -> tuple[int, bool, int, int]:
    """The run, whether a SWAP follows it, and the two vertices."""
    run, merged = divmod(move >> 32, 2)
    return run + LONE_SWAP, bool(merged), (move >> 16 & 0xFFFF) - 1, (move & 0xFFFF) - 1


@inlined
def forget_untracked(diagram: Diagram, table: Table, now: Cursor) -> bool:
    """In `table.row`. Returns whether any qubit still has a place."""
    row, placed = table.row, False
    for q in range(diagram.tracked.shape[1]):
        row[q] = row[q] if diagram.tracked[now.downset, q] else FREE
        placed |= row[q] != FREE
    return placed


@inlined
def mark(diagram: Diagram, table: Table, places: Ints, present: bool) -> bool:
    """Enters the qubits in `occupant`, or takes them out. Returns whether any has a place."""
    placed = False
    for q in range(diagram.tracked.shape[1]):
        if places[q] != FREE:
            table.occupant[places[q]], placed = q if present else FREE, True
    return placed


@inlined
def reset_row(table: Table, places: Ints) -> None:
    for q in range(len(places)):
        table.row[q] = places[q]


@inlined
def _settles(diagram: Diagram, now: Cursor, q: int) -> bool:
    """A relaxed diagram pays for a readout where its qubit has its last node."""
    source = diagram.transitions.source[now.transition]
    return bool(q != FREE and diagram.paid[source, q] != diagram.paid[now.downset, q])


@inlined
def _stays(diagram: Diagram, now: Cursor, places: Ints, spent: int) -> int:
    """The least that the cost can be after the transition's run, if its qubits get no place."""
    runs, device, run = diagram.runs, diagram.device, diagram.transitions.run[now.transition]
    merged, best = runs.with_swap[run], device.readout[device.by_readout[0]]
    cnots = runs.cnots[run] if merged == NO_MERGE else min(merged, runs.cnots[run])
    reads = int(runs.measures[run]) + int(_settles(diagram, now, runs.one[run]))
    return int(
        spent + cnots * device.cheapest + best * (reads + _settles(diagram, now, runs.other[run]))
    )


@inlined
def _try_on(
    diagram: Diagram, table: Table, now: Cursor, places: Ints, spent: int, arc: int, offer: Offer
) -> None:
    """The transition's gate, with its first qubit on the arc's tail and its second on the head."""
    runs, device, run = diagram.runs, diagram.device, diagram.transitions.run[now.transition]
    one, other, u, v = runs.one[run], runs.other[run], device.tails[arc], device.heads[arc]
    if table.occupant[u] != (FREE if places[one] == FREE else one):
        return
    if table.occupant[v] != (FREE if places[other] == FREE else other):
        return
    for merged in range(1 + (runs.with_swap[run] != NO_MERGE)):
        reset_row(table, places)
        table.row[one], table.row[other] = v if merged else u, u if merged else v
        cost = (runs.with_swap[run] if merged else runs.cnots[run]) * device.price[arc]
        crossed = merged and diagram.step > 0
        cost += device.settling[v if crossed else u] * _settles(diagram, now, one)
        cost += device.settling[u if crossed else v] * _settles(diagram, now, other)
        offer(diagram, table, now, spent + cost, coded(run, merged, wide(u), wide(v)))


@inlined
def _try_gate(
    diagram: Diagram, table: Table, now: Cursor, places: Ints, spent: int, blank: bool, offer: Offer
) -> None:
    device, run = diagram.device, diagram.transitions.run[now.transition]
    u, v = wide(places[diagram.runs.one[run]]), wide(places[diagram.runs.other[run]])
    if u != FREE and v != FREE:
        begin = arc_of(device, u, v)
        end = begin + 1
    elif u != FREE or v != FREE:
        begin, end = wide(device.first_arc[max(u, v)]), wide(device.first_arc[max(u, v) + 1])
    else:
        begin, end = 0, len(device.openings) if blank else len(device.heads)
    for k in range(begin, end):
        if u == FREE and v != FREE:
            arc = arc_of(device, wide(device.heads[k]), v)
        else:
            arc = device.openings[k] if blank else k
        _try_on(diagram, table, now, places, spent, arc, offer)


@inlined
def _try_instant(
    diagram: Diagram, table: Table, now: Cursor, places: Ints, spent: int, offer: Offer
) -> None:
    """A node that is no gate, but whose qubit's place matters."""
    device, run = diagram.device, diagram.transitions.run[now.transition]
    q = diagram.runs.one[run]
    for k in range(len(table.occupant) if places[q] == FREE else 1):
        v = k if places[q] == FREE else wide(places[q])
        if places[q] != FREE or table.occupant[v] == FREE:
            reset_row(table, places)
            table.row[q] = v
            cost = device.readout[v] * diagram.runs.measures[run]
            cost += device.settling[v] * _settles(diagram, now, q)
            offer(diagram, table, now, spent + cost, coded(run, 0, v, FREE))


@inlined
def _take_transition(
    diagram: Diagram, table: Table, trail: Trail, now: Cursor, state: int, offer: Offer
) -> None:
    now.in_hand, run = state % len(trail.states.spent), diagram.transitions.run[now.transition]
    places, spent = trail.states.places[now.in_hand], trail.states.spent[now.in_hand]
    one, other = diagram.runs.one[run], diagram.runs.other[run]
    now.work += 1
    if spent >= now.limit:
        return
    if other != FREE and min(places[one], places[other]) != FREE:  # noqa: SIM102
        if diagram.device.hops[places[one], places[other]] != 1:
            return
    blank = not mark(diagram, table, places, True)
    anywhere = one == FREE or (places[one] == FREE and (other == FREE or places[other] == FREE))
    if one == FREE or (anywhere and not (blank or diagram.spreads)):
        reset_row(table, places)
        offer(diagram, table, now, _stays(diagram, now, places, spent), coded(run, 0, FREE, FREE))
    elif other == FREE:
        _try_instant(diagram, table, now, places, spent, offer)
    else:
        _try_gate(diagram, table, now, places, spent, blank, offer)
    mark(diagram, table, places, False)


@inlined
def pull(diagram: Diagram, table: Table, trail: Trail, now: Cursor, offer: Offer) -> None:
    """Takes the transition in hand from one more state."""
    source = diagram.transitions.source[now.transition]
    begin, end = trail.begin[source], trail.end[source]
    if now.source == FREE:
        now.source = begin
        now.lost |= begin < end and begin < now.written - len(trail.states.spent)
    elif now.source < end:
        _take_transition(diagram, table, trail, now, now.source, offer)
        now.source += 1
    else:
        now.transition, now.source = now.transition + 1, FREE


@inlined
def _lone_swap_cost(diagram: Diagram, now: Cursor, arc: int, vacant: bool) -> int:
    """A vacant vertex may hold a qubit whose readout has been paid for."""
    device = diagram.device
    cost = (device.step_cost if vacant else device.swap_cost) * device.price[arc]
    gain = diagram.step * (device.settling[device.heads[arc]] - device.settling[device.tails[arc]])
    if gain > 0 and vacant:
        for q in diagram.measured:
            if diagram.paid[now.downset, q]:
                return int(cost - gain)
    return int(cost)


@inlined
def try_lone_swaps(
    diagram: Diagram, table: Table, now: Cursor, places: Ints, spent: int, offer: Offer
) -> None:
    device, frozen = diagram.device, diagram.frozen[now.downset]
    mark(diagram, table, places, True)
    for q in range(len(frozen)):
        u = wide(places[q])
        if u == FREE or frozen[q]:
            continue
        for arc in range(device.first_arc[u], device.first_arc[u + 1]):
            v = wide(device.heads[arc])
            other = table.occupant[v]
            if other != FREE and (other < q or frozen[other]):
                continue
            reset_row(table, places)
            table.row[q] = v
            if other != FREE:
                table.row[other] = u
            cost = _lone_swap_cost(diagram, now, wide(arc), other == FREE)
            offer(diagram, table, now, spent + cost, coded(LONE_SWAP, 1, u, v))
    mark(diagram, table, places, False)


@inlined
def least_after_a_swap(diagram: Diagram, spent: int) -> int:
    """A SWAP towards a better readout may cost nothing."""
    device = diagram.device
    return int(spent + (device.step_cost * device.cheapest if not len(diagram.measured) else 0))


@inlined
def next_ripe(table: Table, now: Cursor) -> int:
    """The next state if it is open and among the cheapest, and else FREE.

    A state that gets cheaper is open again.
    """
    state = now.scan
    now.scan += 1
    if not table.closed[state] and table.key[state] < now.limit:
        if table.states.spent[state] < now.ripe:
            return int(state)
        now.cheapest_open = min(now.cheapest_open, table.states.spent[state])
    return FREE


@inlined
def ripen(diagram: Diagram, now: Cursor) -> None:
    """Begins a scan for the states that are within one SWAP of the cheapest open one."""
    now.ripe = now.cheapest_open + max(diagram.device.step_cost * diagram.device.cheapest, 1)
    now.scan, now.cheapest_open, now.work = 0, NEVER, now.work + now.count // 16


@inlined
def begin_layer(diagram: Diagram, table: Table, trail: Trail, now: Cursor) -> None:
    trail.begin[now.downset] = now.written
    now.transition, now.source = diagram.transitions.first[now.downset], FREE
    now.count = now.scan = now.ripe = now.live = now.stored = 0
    now.limit, now.cheapest_open = NEVER * TIES, NEVER
    now.work += 4
    for q in range(diagram.guided.shape[1]):
        table.live[now.live] = q
        now.live += diagram.guided[now.downset, q]


@inlined
def end_layer(diagram: Diagram, table: Table, trail: Trail, now: Cursor) -> bool:
    """Returns whether it was the last, and else begins the next."""
    trail.end[now.downset] = now.written
    now.downset += diagram.step
    if not 0 <= now.downset < len(trail.end):
        return True
    begin_layer(diagram, table, trail, now)
    return False
