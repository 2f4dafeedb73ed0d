"""The transposition table: what is known of refuted states, by their layouts up to symmetry.

A row holds a key and a few notes. A note is a downset and a lower bound on the SWAPs from it, which
also holds for every downset with less done. Rows and notes that are pushed out only cost time.
"""

from typing import NamedTuple

import numpy as np

from optroute._arrays import FREE, Ints
from optroute._kernels import inlined
from optroute.search.mapping.russian_doll.partial_layouts import Rules, together, vertex_of

PLACE_BITS = 15
"""Two places make one word of a key."""
_BOUND_BITS = 15
MOST_SWAPS, MOST_DOWNSETS = (1 << _BOUND_BITS) - 1, 1 << (31 - _BOUND_BITS)
"""What a note has room for."""
_NOTES = 4
_FIRST_ROWS = 1 << 12
_LINE = 16  # Words in a cache line. Rows that begin with one load in one go.


class TranspositionTable(NamedTuple):
    """A key may be in either of two rows, the newer first."""

    rows: Ints
    done: Ints
    """For each downset, its nodes as bits."""
    keys: Ints
    """For each state on the stack: its key, and then its hash."""


def new_table(done: Ints, qubits: int, states: int) -> TranspositionTable:
    words = (qubits + 1) // 2
    return TranspositionTable(
        np.zeros((_FIRST_ROWS, words + _NOTES), dtype=np.int32),
        done,
        np.zeros((states, words + 1), dtype=np.int32),
    )


def doubled(table: TranspositionTable) -> TranspositionTable:
    """One more bit of a hash counts, and the key is in its row whichever that bit is."""
    spare = np.empty(2 * table.rows.size + _LINE, dtype=np.int32)
    start = -(spare.ctypes.data // spare.itemsize) % _LINE
    rows = spare[start : start + 2 * table.rows.size].reshape(2, *table.rows.shape)
    rows[:] = table.rows
    return table._replace(rows=rows.reshape(-1, table.rows.shape[1]))


@inlined
def _least_turn(rules: Rules, places: Ints, state: int, anchor: int) -> int:
    """The one that makes the anchor's island least, taking its qubits in order."""
    start, turns, best = places[state, anchor], rules.device.turns, 0
    u = vertex_of(rules, start)
    for turn in range(1, rules.turn_count[u]):
        for q in range(anchor + 1, places.shape[1]):
            v = vertex_of(rules, places[state, q])
            if together(rules, start, places[state, q]) and turns[u, turn, v] != turns[u, best, v]:
                best = turn if turns[u, turn, v] < turns[u, best, v] else best
                break
    return best


@inlined
def make_key(rules: Rules, table: TranspositionTable, places: Ints, state: int) -> None:
    """Each island is turned to its least image, and named after its first qubit."""
    keys, words, seen = table.keys, table.keys.shape[1] - 1, 0
    for word in range(words):
        keys[state, word] = 0
    for anchor in range(places.shape[1]):
        start = int(places[state, anchor])
        if start == FREE or seen >> (start >> rules.shift) & 1:
            continue
        seen |= 1 << (start >> rules.shift)
        u, turn = vertex_of(rules, start), _least_turn(rules, places, state, anchor)
        for q in range(anchor, places.shape[1]):
            if together(rules, start, places[state, q]):
                v = int(rules.device.turns[u, turn, vertex_of(rules, places[state, q])])
                keys[state, q >> 1] |= (anchor << rules.shift | v) + 1 << PLACE_BITS * (q & 1)
    keys[state, words] = _hashed(keys, state)


def places_of(keys: Ints, qubits: int) -> Ints:
    """Each qubit's place in each of these keys."""
    places = np.empty((len(keys), qubits), dtype=np.int16)
    for q in range(qubits):
        places[:, q] = (keys[:, q >> 1] >> PLACE_BITS * (q & 1) & (1 << PLACE_BITS) - 1) - 1
    return places


@inlined
def _hashed(keys: Ints, state: int) -> int:
    code = 0
    for word in range(keys.shape[1] - 1):
        code = ((code ^ int(keys[state, word])) * 0x9E3779B1) >> 15 & 0x7FFFFFFF
    return code


@inlined
def first_row(table: TranspositionTable, state: int) -> int:
    return int(table.keys[state, table.keys.shape[1] - 1]) & (len(table.rows) - 2)


@inlined
def _holds(table: TranspositionTable, row: int, state: int) -> bool:
    differ = 0
    for word in range(table.keys.shape[1] - 1):
        differ |= table.rows[row, word] ^ table.keys[state, word]
    return differ == 0


@inlined
def _within(table: TranspositionTable, downset: int, other: int) -> bool:
    """Whether all that is done at `downset` is done at the other."""
    beyond = 0
    for word in range(table.done.shape[1]):
        beyond |= table.done[downset, word] & ~table.done[other, word]
    return beyond == 0


@inlined
def _note(table: TranspositionTable, row: int, column: int) -> tuple[int, int]:
    note = int(table.rows[row, column])
    return note >> _BOUND_BITS, note & ((1 << _BOUND_BITS) - 1)


@inlined
def recalled(table: TranspositionTable, state: int, downset: int) -> int:
    """A lower bound for a state that has its key."""
    row, best = first_row(table, state), 0
    row += not _holds(table, row, state)
    if _holds(table, row, state):
        for column in range(table.rows.shape[1] - _NOTES, table.rows.shape[1]):
            noted, bound = _note(table, row, column)
            if bound > best and _within(table, downset, noted):
                best = bound
    return best


@inlined
def _own_row(table: TranspositionTable, state: int) -> int:
    rows, row, words = table.rows, first_row(table, state), table.keys.shape[1] - 1
    if _holds(table, row + 1, state):
        return row + 1
    if not _holds(table, row, state):
        for column in range(rows.shape[1]):
            rows[row + 1, column] = rows[row, column]
            rows[row, column] = table.keys[state, column] if column < words else 0
    return row


@inlined
def remember(table: TranspositionTable, state: int, downset: int, bound: int) -> None:
    """In place of a note that this implies, or else of the one with the least bound."""
    row, weakest, least = _own_row(table, state), 0, MOST_SWAPS + 1
    for column in range(table.rows.shape[1] - _NOTES, table.rows.shape[1]):
        noted, other = _note(table, row, column)
        if 0 < other <= bound and _within(table, noted, downset):
            table.rows[row, column] = other = 0
        if other < least:
            weakest, least = column, other
    table.rows[row, weakest] = downset << _BOUND_BITS | bound
