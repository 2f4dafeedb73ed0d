"""The states of the beam that goes gate by gate, and the moves between them.

A move, or stride, brings the qubits of one gate together along a shortest path and runs the gate.
A qubit is loose until its first gate. It may trade places for free with another loose qubit or with
an empty vertex, since the two could have started the other way round.

A whole stride takes as long as a few mispredicted branches, so these steps avoid branching.
"""

from typing import Any, NamedTuple

import numpy as np

from optroute._arrays import Ints
from optroute._kernels import inlined, wide
from optroute.heuristics.mapping.terrain import Terrain
from optroute.heuristics.mapping.wishes import Track

CODE_UNIT, CODE_RANGE = 1 << 16, 1 << 35
"""A hash's terms are in this range, times the unit. That leaves room to add the SWAPs."""
_FIELDS = ("code", "spent", "loose", "parent", "qubit", "spot", "steps")


class Herd(NamedTuple):
    """A row of `cells` has each qubit's vertex, a dummy's, and then each qubit's next slot.

    The dummy is the qubit of every empty vertex, so its cell means nothing. Arrays of indices are
    unsigned, which spares the check for negative ones.
    """

    cells: Ints
    words: Ints
    """The memory of `cells`, to copy it by."""
    states: Any
    """A hash, the SWAPs spent, a bit for each loose qubit, and how the state came about."""
    codes: Ints
    """What a qubit adds to the hash on each vertex, and in the last column for each gate."""
    occupant: Ints
    """For the state in hand, like the arrays below. It counts only if that qubit is still there."""
    ready: Ints
    spots: Ints
    path: Ints
    riders: Ints
    """Who is on each vertex of the path."""


def new_herd(qubits: int, vertices: int, rows: int, rng: np.random.Generator) -> Herd:
    words = np.zeros((rows, qubits // 2 + 1), dtype=np.int64)
    states = np.zeros(rows, dtype=[(name, np.int64) for name in _FIELDS]).view(np.recarray)
    codes = rng.integers(CODE_RANGE, size=(qubits + 1, vertices + 1)) * CODE_UNIT
    codes[qubits] = 0
    lists = np.zeros((5, vertices + 1), dtype=np.uint16)
    return Herd(words.view(np.uint16), words, states, codes, *lists)


@inlined
def _dummy(herd: Herd) -> int:
    return len(herd.codes) - 1


@inlined
def _next_slot(herd: Herd, row: int, q: int) -> int:
    return wide(herd.cells[row, len(herd.codes) + q])


@inlined
def partner(track: Track, herd: Herd, row: int, q: int) -> int:
    return wide(track.partner[_next_slot(herd, row, q)])


@inlined
def gap_between(terrain: Terrain, herd: Herd, row: int, one: int, other: int) -> int:
    return wide(terrain.hops[herd.cells[row, one], herd.cells[row, other]]) - 1


@inlined
def _occupant(herd: Herd, row: int, vertex: int) -> int:
    q = herd.occupant[vertex]
    return wide(q) if herd.cells[row, q] == vertex else _dummy(herd)


@inlined
def take_in_hand(track: Track, herd: Herd, row: int) -> int:
    """Lists in `ready` the lower qubit of each gate that is next on both. Returns how many."""
    count = 0
    for q in range(len(track.first)):
        other, mate = partner(track, herd, row, q), wide(track.mate[_next_slot(herd, row, q)])
        herd.ready[count], herd.occupant[herd.cells[row, q]] = q, q
        count += (q < other) & (_next_slot(herd, row, other) == mate)
    return count


@inlined
def copy(herd: Herd, source: int, row: int) -> None:
    for column in range(herd.words.shape[1]):
        herd.words[row, column] = herd.words[source, column]
    old, new = herd.states[source], herd.states[row]
    new.code, new.spent, new.loose = old.code, old.spent, old.loose


@inlined
def _move(herd: Herd, row: int, q: int, u: int, v: int) -> None:
    herd.cells[row, q] = v
    herd.states[row].code += herd.codes[q, v] - herd.codes[q, u]


@inlined
def run_gate(herd: Herd, row: int, one: int, other: int) -> None:
    for q in (one, other):
        herd.cells[row, len(herd.codes) + q] += 1
        herd.states[row].code += herd.codes[q, -1]
        herd.states[row].loose &= ~(1 << q)


@inlined
def trader(herd: Herd, row: int, one: int, other: int) -> int:
    """The qubit of the gate that trades, if either is loose."""
    return other if herd.states[row].loose >> other & 1 else one


@inlined
def list_spots(terrain: Terrain, herd: Herd, row: int, q: int, other: int, widest: int) -> int:
    """Lists in `spots` where q may go by a trade, and returns how many there are.

    They are the loose qubits up to that gap from `other`, and the empty vertices next to it.
    """
    loose, goal = herd.states[row].loose & ~(1 << q | 1 << other), herd.cells[row, other]
    count = 0
    for third in range(_dummy(herd)):
        herd.spots[count] = herd.cells[row, third]
        count += loose >> third & (gap_between(terrain, herd, row, third, other) <= widest)
    for arc in range(terrain.first_arc[goal], terrain.first_arc[goal + 1]):
        herd.spots[count] = terrain.heads[arc]
        count += _occupant(herd, row, wide(terrain.heads[arc])) == _dummy(herd)
    return int(count)


@inlined
def trade(herd: Herd, row: int, q: int, spot: int) -> None:
    left, other = wide(herd.cells[row, q]), _occupant(herd, row, spot)
    _move(herd, row, q, left, spot)
    _move(herd, row, other, spot, left)
    herd.occupant[left], herd.occupant[spot] = other, q


@inlined
def _next_vertex(terrain: Terrain, u: int, goal: int, code: int) -> int:
    """The hash chooses among equal ways."""
    least = 1 << 62
    for arc in range(terrain.first_arc[u], terrain.first_arc[u + 1]):
        head, chance = wide(terrain.heads[arc]), code // CODE_UNIT >> 3 * (arc & 7) & 255
        least = min(least, (wide(terrain.hops[goal, head]) << 8 | chance) << 16 | head)
    return int(least & 0xFFFF)


@inlined
def find_path(terrain: Terrain, herd: Herd, row: int, one: int, other: int) -> int:
    """Returns the gap between the qubits."""
    u, goal = wide(herd.cells[row, one]), wide(herd.cells[row, other])
    gap = gap_between(terrain, herd, row, one, other)
    herd.path[0], herd.path[gap + 1] = u, goal
    for place in range(1, gap + 1):
        u = _next_vertex(terrain, u, goal, herd.states[row].code)
        herd.path[place], herd.riders[place] = u, _occupant(herd, row, u)
    return gap


@inlined
def stride(herd: Herd, row: int, one: int, other: int, gap: int, steps: int) -> None:
    """Along the path, `one` takes so many steps and `other` the rest."""
    path = herd.path
    for place in range(1, gap + 1):
        _move(herd, row, herd.riders[place], path[place], path[place + 1 - 2 * (place <= steps)])
    _move(herd, row, one, path[0], path[steps])
    _move(herd, row, other, path[gap + 1], path[steps + 1])
    herd.states[row].spent += gap
    run_gate(herd, row, one, other)


@inlined
def write_stride(herd: Herd, gap: int, steps: int, swaps: Ints) -> None:
    """The SWAPs of that stride, in their order."""
    for step in range(gap):
        place = step if step < steps else gap + steps - step
        swaps[step, 0], swaps[step, 1] = herd.path[place], herd.path[place + 1]
