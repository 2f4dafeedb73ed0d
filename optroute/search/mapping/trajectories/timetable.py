"""The trajectories of the placed qubits, and what is known of the order of their events.

The SWAPs on a vertex cut its time into *stays*. A stay is *vacant* unless a placed qubit owns it.
Stay v is the first on vertex v, and each SWAP begins two more.
"""

from typing import Any, NamedTuple

import numpy as np

from optroute._arrays import FREE, Ints
from optroute._kernels import inlined
from optroute.search.mapping.trajectories.tables import (
    END,
    MASK_BITS,
    START,
    Host,
    Meetings,
    Prices,
    Records,
    records,
)


class Timetable(NamedTuple):
    """`past` and `pending` have a row for each number of placed qubits."""

    stays: Records
    """Each has its `vertex`, the events that `begin` and `end` it, its `owner`, and the stays just
    `before` and `after` it on that vertex."""
    trajectories: Ints
    """Each qubit's stays."""
    lengths: Ints
    """How many those are. It is 0 for a qubit that is not placed."""
    lone_moves: Ints
    """For each qubit, how many of its SWAPs were last found to have no gate to merge with."""
    awaiting: Ints
    """For each qubit, how many of its meetings are with placed qubits."""
    past: Ints
    """For each event, the events that are known to come no later. It is transitively closed."""
    pending: Ints
    """A side of each meeting of placed qubits that the order does not yet guarantee."""


def new_timetable(host: Host, meetings: Meetings) -> Timetable:
    vertices, qubits = len(host.around), len(meetings.qubits)
    stays = records(vertices + 2 * MASK_BITS, "vertex begin end owner before after")
    stays["vertex"], stays["begin"], stays["end"] = np.arange(len(stays)), START, END
    stays["owner"] = stays["before"] = stays["after"] = FREE
    past = np.zeros((qubits + 1, MASK_BITS), dtype=np.int64)
    past[0, : len(meetings.order)] = meetings.order
    return Timetable(
        stays,
        np.zeros((qubits, MASK_BITS), dtype=np.int64),
        np.zeros(qubits, dtype=np.int64),
        np.zeros(qubits, dtype=np.int64),
        np.zeros(qubits, dtype=np.int64),
        past,
        np.zeros((qubits + 1, len(meetings.sides)), dtype=np.int64),
    )


@inlined
def begun_by(table: Timetable, swap: int) -> int:
    """The stay that the qubit which made this SWAP left vacant. The next one is that qubit's."""
    return len(table.stays) - 2 * MASK_BITS + 2 * swap


@inlined
def put_before(past: Ints, events: int, earlier: int, later: int) -> None:
    """Puts the events `earlier`, which hold their own past, before the events `later`."""
    for event in range(events):
        if past[event] & later:
            past[event] |= earlier


@inlined
def _cut(stays: Records, stay: int, swap: int, rest: int) -> None:
    old, new = stays[stay], stays[rest]
    new.vertex, new.begin, new.end, new.owner = old.vertex, swap, old.end, FREE
    new.before, new.after = stay, old.after
    old.end, old.after = swap, rest


@inlined
def _add_swap(table: Timetable, past: Ints, swap: int, here: int, there: int) -> None:
    one, other = table.stays[here], table.stays[there]
    past[swap] = past[one.begin] | past[other.begin] | 1 << swap
    put_before(past, swap, past[swap], 1 << one.end | 1 << other.end)
    _cut(table.stays, here, swap, begun_by(table, swap))
    _cut(table.stays, there, swap, begun_by(table, swap) + 1)


@inlined
def place(table: Timetable, past: Ints, events: int, qubit: int, steps: Records, moves: int) -> int:
    """Leads the qubit through the vacant stays of `steps`. Returns the new number of events."""
    stays, first_new, here = table.stays, begun_by(table, events), steps[0].stay
    table.trajectories[qubit, 0], stays[here].owner = here, qubit
    for move in range(1, moves + 1):
        there = steps[move].stay
        if stays[there].begin != stays[here].end:
            while stays[there].after >= first_new:  # The qubit has been here, and has cut it.
                there = stays[there].after
            _add_swap(table, past, events, here, there)
            there, events = begun_by(table, events) + 1, events + 1
        table.trajectories[qubit, move], stays[there].owner, here = there, qubit, there
    table.lengths[qubit] = moves + 1
    return events


@inlined
def lift(table: Timetable, qubit: int, events_before: int, events: int) -> None:
    """Undoes `place` for the qubit that was placed last."""
    stays = table.stays
    for move in range(table.lengths[qubit]):
        stays[table.trajectories[qubit, move]].owner = FREE
    table.lengths[qubit] = 0
    for rest in range(begun_by(table, events) - 1, begun_by(table, events_before) - 1, -1):
        whole = stays[stays[rest].before]
        whole.end, whole.after = stays[rest].end, stays[rest].after


@inlined
def announce(meetings: Meetings, table: Timetable, qubit: int, sign: int) -> None:
    """Tells the partners that the qubit is placed, or with -1 that it no longer is."""
    for side in range(meetings.first[qubit], meetings.first[qubit + 1]):
        table.awaiting[meetings.sides[side].partner] += sign


@inlined
def bounds_of(past: Ints, side: Any, stay: Any) -> tuple[int, int]:
    """The events that precede a meeting during this stay, and some that follow it."""
    earlier = past[stay.begin] | past[side.opens] | past[side.partner_opens]
    return earlier, 1 << stay.end | 1 << side.closes | 1 << side.partner_closes


@inlined
def _ways_to_meet(host: Host, table: Timetable, past: Ints, events: int, side: Any) -> int:
    """How many pairs of stays can hold the meeting, or FREE if it is sure to take place.

    If there is just one pair, the order is made to suit it.
    """
    ways, only_before, only_after = 0, 0, 0
    phases_end = past[side.closes] & past[side.partner_closes]
    for i in range(table.lengths[side.qubit]):
        one = table.stays[table.trajectories[side.qubit, i]]
        earlier, later = bounds_of(past, side, one)
        for j in range(table.lengths[side.partner]):
            other = table.stays[table.trajectories[side.partner, j]]
            before, after = earlier | past[other.begin], later | 1 << other.end
            if host.distances[one.vertex, other.vertex] != 1 or before & after:
                continue
            if not before & ~(phases_end & past[one.end] & past[other.end]):
                return FREE
            ways, only_before, only_after = ways + 1, before, after
    if ways == 1:
        put_before(past, events, only_before, only_after)
    return ways


@inlined
def settle(
    host: Host, meetings: Meetings, table: Timetable, row: int, events: int, pending: int
) -> int:
    """Fixes each meeting that has only one way. Returns how many are left, or FREE for no way."""
    k = 0
    while k < pending:
        ways = _ways_to_meet(
            host, table, table.past[row], events, meetings.sides[table.pending[row, k]]
        )
        if ways == 0:
            return FREE
        if ways > 1:
            k += 1
        else:
            pending -= 1
            table.pending[row, k] = table.pending[row, pending]
            k = 0 if ways == 1 else k
    return pending


@inlined
def _swapped(table: Timetable, swap: int) -> tuple[int, int]:
    """The qubit that made the SWAP, and the other one or FREE."""
    rest = begun_by(table, swap)
    return table.stays[rest + 1].owner, table.stays[rest].owner


@inlined
def mergers_to_come(prices: Prices, table: Timetable, qubit: int) -> int:
    """How many SWAPs with unplaced qubits can merge."""
    gates = 0
    for partner in range(len(table.lengths)):
        gates += 0 if table.lengths[partner] else prices.mergers[qubit, partner]
    return gates


@inlined
def count_lone_swaps(prices: Prices, table: Timetable, first_swap: int, events: int) -> int:
    """So many SWAPs are sure to find no gate to merge with. It also fills `lone_moves`."""
    lone = 0
    for qubit in range(len(table.lone_moves)):
        table.lone_moves[qubit] = 0
    for swap in range(first_swap, events):
        qubit, other = _swapped(table, swap)
        gates = prices.mergers[qubit, other]
        if other == FREE:
            gates = mergers_to_come(prices, table, qubit)
        for earlier in range(first_swap, swap):
            gates -= _swapped(table, earlier) == (qubit, other)
        if gates <= 0:
            lone += 1
            table.lone_moves[qubit] += 1
            table.lone_moves[other] += other != FREE
    return lone
