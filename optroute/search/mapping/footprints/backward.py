"""A best-first search (A*) in one zone, from the end of the circuit to its start."""

from typing import NamedTuple

import numpy as np

from optroute._arrays import FREE, Ints
from optroute._kernels import inlined, lean_kernel, wide
from optroute.search.mapping.diagram.tables import Cursor, hashed
from optroute.search.mapping.footprints.estimate import Marks, Past, estimate
from optroute.search.mapping.footprints.moves import (
    DOWNSET,
    UNUSED,
    Drafts,
    Rules,
    list_moves,
    normalize,
)
from optroute.search.mapping.footprints.zones import Zone

_BUCKETS, _SLICE = 256, 30_000
_FIELDS = (
    "count",  # The states so far.
    "bucket",  # The one that is being emptied.
    "floor",  # The least total of the first bucket,
    "width",  # and how many totals share one.
    "cutoff",  # Only mappings that cost less are of interest.
    "best",  # The state at the start of the best mapping, or FREE.
    "in_hand",  # The state whose moves the drafts are, or FREE for the endings,
    "spent",  # and its cost.
    "work",
    "overflowed",
)


class States(NamedTuple):
    keys: Ints
    spent: Ints
    """On what follows the state, or FREE once a cheaper copy has taken its place."""
    parent: Ints
    move: Ints
    behind: Ints
    """The next state in its bucket."""
    buckets: Ints
    """The first state of each. A state's bucket goes by the least total of a mapping through it."""
    slots: Ints
    """A hash table of the states."""


def bytes_per_state(qubits: int) -> int:
    """With its draft, if it is an ending."""
    return 12 * qubits + 64


def new_states(qubits: int, room: int) -> States:
    """`room` is a power of two."""
    (spent, move), (parent, behind) = np.empty((2, room), np.int64), np.empty((2, room), np.int32)
    keys, slots = np.empty((room, qubits + 2), np.int32), np.full(2 * room, FREE, np.int32)
    return States(keys, spent, parent, move, behind, np.full(_BUCKETS, FREE), slots)


def new_cursor(floor: int, cutoff: int) -> Cursor:
    now = np.zeros(1, dtype=[(name, np.int64) for name in _FIELDS]).view(np.recarray)[0]
    now.floor, now.width, now.cutoff = floor, (cutoff - floor) // _BUCKETS + 1, cutoff
    now.best = now.in_hand = FREE
    return now


def moves_from(states: States, state: int) -> list[int]:
    """Those that lead from this state to the end of the circuit."""
    moves = []
    while states.parent[state] != FREE:
        moves.append(int(states.move[state]))
        state = int(states.parent[state])
    return moves


@inlined
def _slot_of(states: States, key: Ints) -> int:
    """Where the state with this key is, or would go."""
    slot = hashed(key) & len(states.slots) - 1
    while states.slots[slot] != FREE:
        same = True
        for k in range(len(key)):
            same &= states.keys[states.slots[slot], k] == key[k]
        if same:
            break
        slot = slot + 1 & len(states.slots) - 1
    return slot


@inlined
def _keep(states: States, now: Cursor, key: Ints, spent: int, total: int, move: int) -> None:
    slot, state = _slot_of(states, key), now.count
    known = states.slots[slot]
    if known != FREE and states.spent[known] <= spent:
        return
    if state == len(states.spent):
        now.overflowed = 1
        return
    if known != FREE:
        states.spent[known] = FREE
    for k in range(len(key)):
        states.keys[state, k] = key[k]
    states.spent[state], states.parent[state], states.move[state] = spent, now.in_hand, move
    bucket = max((total - now.floor) // now.width, now.bucket)
    states.behind[state], states.buckets[bucket] = states.buckets[bucket], state
    states.slots[slot], now.count = state, state + 1
    if key[DOWNSET] == 0:
        now.cutoff, now.best = spent, state


@inlined
def _takes_next(states: States, now: Cursor) -> bool:
    """Takes the next state in hand, unless the search is over."""
    while now.floor + now.bucket * now.width < now.cutoff and not now.overflowed:
        now.in_hand = states.buckets[now.bucket]
        if now.in_hand == FREE:
            now.bucket += 1
            continue
        states.buckets[now.bucket], now.spent = (
            states.behind[now.in_hand],
            states.spent[now.in_hand],
        )
        if now.spent != FREE:
            return True
    return False


@lean_kernel
def advance(
    zone: Zone, rules: Rules, past: Past, marks: Marks, drafts: Drafts, states: States, now: Cursor
) -> bool:
    """Goes on for a few milliseconds, and returns whether the search is over."""
    for _ in range(_SLICE):
        if drafts.height[0] == 0:
            if not _takes_next(states, now):
                return True
            list_moves(zone, rules, drafts, states.keys[now.in_hand])
            continue
        row = drafts.height[0] = drafts.height[0] - 1
        key, spent, now.work = drafts.keys[row], now.spent + drafts.cost[row], now.work + 1
        normalize(rules, key)
        before = estimate(zone, past, marks, wide(key[DOWNSET]), key[:DOWNSET], wide(key[UNUSED]))
        if spent + before < now.cutoff:
            _keep(states, now, key, spent, spent + before, drafts.move[row])
    return False
