"""Where a decision diagram keeps its states: those of the layer in hand, and the rest."""

from typing import Any, NamedTuple

import numpy as np

from optroute._arrays import FREE, Ints
from optroute._kernels import inlined
from optroute.search.mapping.diagram.cost_to_go import NEVER


class States(NamedTuple):
    """A row of `places` has each qubit's vertex or FREE, and then its first if it is to return.

    Only a restricted diagram notes how it reached a state: from which, by which move and symmetry.
    """

    places: Ints
    spent: Ints
    parent: Ints
    move: Ints
    turn: Ints


class Table(NamedTuple):
    """The states of one layer. `slots` is a hash table, whose entry counts if the state agrees."""

    states: States
    key: Ints
    """If there are too many states, those with the least keys stay."""
    closed: Ints
    slot: Ints
    slots: Ints
    row: Ints
    """The layout that is about to be offered."""
    occupant: Ints
    live: Ints


class Trail(NamedTuple):
    """A ring of the states that have been closed. Downset s has those from begin[s] to end[s]."""

    states: States
    begin: Ints
    end: Ints


_FIELDS = (
    "downset",
    "live",  # How many entries of the table's `live` count.
    "transition",  # The transition into the downset that is being taken,
    "source",  # and the next state of the trail to take it from, or FREE before the first.
    "count",  # The states in the table.
    "scan",  # The next of them to look at. Those that have spent less than `ripe` are closed.
    "ripe",
    "cheapest_open",
    "limit",  # No state with such a key is kept in this downset.
    "cutoff",  # Only solutions that cost less are of interest.
    "dropped",  # The least that a solution costs through a state that was not kept.
    "stored",  # In a relaxed diagram, the states of the table that have gone to the trail.
    "written",  # The states that the trail has had.
    "in_hand",  # The state of the trail whose successors are being offered.
    "best",  # The state of the trail that ends the best solution, or FREE.
    "overflowed",
    "lost",  # Whether the trail has overwritten a state that was needed.
    "work",
)
Cursor = Any
"""A record with those fields, which says how far a diagram has got."""


def new_cursor() -> Cursor:
    return np.zeros(1, dtype=[(name, np.int64) for name in _FIELDS]).view(np.recarray)[0]


def _new_states(room: int, row: int) -> States:
    spent, move = np.empty((2, room), dtype=np.int64)
    parent, turn = np.empty((2, room), dtype=np.int32)
    return States(np.empty((room, row), dtype=np.int16), spent, parent, move, turn)


def new_table(room: int, row: int, vertices: int) -> Table:
    return Table(
        _new_states(room, row),
        key=np.empty(room, dtype=np.int64),
        closed=np.empty(room, dtype=np.int8),
        slot=np.empty(room, dtype=np.int32),
        slots=np.zeros(1 << (room + room // 3).bit_length(), dtype=np.int32),
        row=np.empty(row, dtype=np.int16),
        occupant=np.full(vertices, FREE, dtype=np.int16),
        live=np.empty(row, dtype=np.int64),
    )


def new_trail(room: int, row: int, downsets: int) -> Trail:
    return Trail(_new_states(room, row), *np.zeros((2, downsets), dtype=np.int64))


def bytes_per_state(row: int) -> tuple[int, int]:
    """In a table, and in a trail."""
    return 2 * row + 48, 2 * row + 24


@inlined
def hashed(row: Ints) -> int:
    code = 0
    for q in range(len(row)):
        code = (code * 40_009 + int(row[q]) + 1) & 0x3FFFFFFFFFFF
    return ((code ^ code >> 23) & 0x7FFFFFFF) * 0x9E3779B1 >> 20


@inlined
def copy_state(source: States, i: int, copy: States, j: int, traced: bool) -> None:
    for q in range(source.places.shape[1]):
        copy.places[j, q] = source.places[i, q]
    copy.spent[j] = source.spent[i]
    if traced:
        copy.parent[j], copy.move[j], copy.turn[j] = (
            source.parent[i],
            source.move[i],
            source.turn[i],
        )


@inlined
def store(table: Table, trail: Trail, now: Cursor, state: int, traced: bool) -> None:
    """Copies a state to the trail, where it is the one in hand."""
    now.in_hand = now.written % len(trail.states.spent)
    copy_state(table.states, state, trail.states, now.in_hand, traced)
    now.written, now.work = now.written + 1, now.work + 2


@inlined
def find(table: Table, now: Cursor, row: Ints, code: int) -> int:
    """The state with this layout and hash. If it is new, it gets an endless cost."""
    places = table.states.places
    while True:
        code &= len(table.slots) - 1
        state = table.slots[code]
        if state >= now.count or table.slot[state] != code:
            break
        same = True
        for q in range(len(row)):
            same &= places[state, q] == row[q]
        if same:
            return int(state)
        code += 1
    for q in range(len(row)):
        places[now.count, q] = row[q]
    table.states.spent[now.count], table.slot[now.count] = NEVER, code
    table.slots[code] = now.count
    now.count += 1
    return int(now.count - 1)


@inlined
def _limit_for(table: Table, count: int, width: int) -> int:
    """The greatest number that at most `width` keys lie under, up to the greatest key."""
    low, high = NEVER, 0
    for state in range(count):
        low, high = min(low, table.key[state]), max(high, table.key[state])
    while low < high:
        middle, under = (low + high + 1) // 2, 0
        for state in range(count):
            under += table.key[state] < middle
        low, high = (middle, high) if under <= width else (low, middle - 1)
    return low


@inlined
def shrink(table: Table, now: Cursor, width: int, traced: bool) -> None:
    """Lowers the limit until at most `width` states are under it, and drops the others."""
    states, count, now.count = table.states, now.count, 0
    now.limit = min(now.limit, _limit_for(table, count, width))
    now.scan, now.work, now.overflowed = 0, now.work + count, 1
    for state in range(count):
        if table.key[state] < now.limit:
            spent, row = states.spent[state], states.places[state]
            kept = find(table, now, row, hashed(row))
            copy_state(states, state, states, kept, traced)
            states.spent[kept] = spent
            table.key[kept], table.closed[kept] = table.key[state], table.closed[state]
