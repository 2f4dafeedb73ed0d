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
from optroute.heuristics.mapping.cost_graph import CostGraph
from optroute.heuristics.mapping.gate_beam.terms import Track

CODE_UNIT, CODE_RANGE = 1 << 16, 1 << 35
"""A hash's terms are in this range, times the unit. That leaves room to add the SWAPs."""
_FIELDS = ("code", "spent", "loose", "parent", "qubit", "spot", "steps")


class Layouts(NamedTuple):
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


def new_layouts(qubits: int, vertices: int, rows: int, rng: np.random.Generator) -> Layouts:
    words = np.zeros((rows, qubits // 2 + 1), dtype=np.int64)
    states = np.zeros(rows, dtype=[(name, np.int64) for name in _FIELDS]).view(np.recarray)
    codes = rng.integers(CODE_RANGE, size=(qubits + 1, vertices + 1)) * CODE_UNIT
    codes[qubits] = 0
    lists = np.zeros((5, vertices + 1), dtype=np.uint16)
    return Layouts(words.view(np.uint16), words, states, codes, *lists)


@inlined
def _dummy(layouts: Layouts) -> int:
    return len(layouts.codes) - 1


@inlined
def _next_slot(layouts: Layouts, row: int, q: int) -> int:
    return wide(layouts.cells[row, len(layouts.codes) + q])


@inlined
def partner(track: Track, layouts: Layouts, row: int, q: int) -> int:
    return wide(track.partner[_next_slot(layouts, row, q)])


@inlined
def gap_between(device: CostGraph, layouts: Layouts, row: int, one: int, other: int) -> int:
    return wide(device.hops[layouts.cells[row, one], layouts.cells[row, other]]) - 1


@inlined
def _occupant(layouts: Layouts, row: int, vertex: int) -> int:
    q = layouts.occupant[vertex]
    return wide(q) if layouts.cells[row, q] == vertex else _dummy(layouts)


@inlined
def take_in_hand(track: Track, layouts: Layouts, row: int) -> int:
    """Lists in `ready` the lower qubit of each gate that is next on both. Returns how many."""
    count = 0
    for q in range(len(track.first)):
        other, mate = partner(track, layouts, row, q), wide(track.mate[_next_slot(layouts, row, q)])
        layouts.ready[count], layouts.occupant[layouts.cells[row, q]] = q, q
        count += (q < other) & (_next_slot(layouts, row, other) == mate)
    return count


@inlined
def copy(layouts: Layouts, source: int, row: int) -> None:
    for column in range(layouts.words.shape[1]):
        layouts.words[row, column] = layouts.words[source, column]
    old, new = layouts.states[source], layouts.states[row]
    new.code, new.spent, new.loose = old.code, old.spent, old.loose


@inlined
def _move(layouts: Layouts, row: int, q: int, u: int, v: int) -> None:
    layouts.cells[row, q] = v
    layouts.states[row].code += layouts.codes[q, v] - layouts.codes[q, u]


@inlined
def run_gate(layouts: Layouts, row: int, one: int, other: int) -> None:
    for q in (one, other):
        layouts.cells[row, len(layouts.codes) + q] += 1
        layouts.states[row].code += layouts.codes[q, -1]
        layouts.states[row].loose &= ~(1 << q)


@inlined
def trader(layouts: Layouts, row: int, one: int, other: int) -> int:
    """The qubit of the gate that trades, if either is loose."""
    return other if layouts.states[row].loose >> other & 1 else one


@inlined
def list_spots(
    device: CostGraph, layouts: Layouts, row: int, q: int, other: int, widest: int
) -> int:
    """Lists in `spots` where q may go by a trade, and returns how many there are.

    They are the loose qubits up to that gap from `other`, and the empty vertices next to it.
    """
    loose, goal = layouts.states[row].loose & ~(1 << q | 1 << other), layouts.cells[row, other]
    count = 0
    for third in range(_dummy(layouts)):
        layouts.spots[count] = layouts.cells[row, third]
        count += loose >> third & (gap_between(device, layouts, row, third, other) <= widest)
    for arc in range(device.first_arc[goal], device.first_arc[goal + 1]):
        layouts.spots[count] = device.heads[arc]
        count += _occupant(layouts, row, wide(device.heads[arc])) == _dummy(layouts)
    return int(count)


@inlined
def trade(layouts: Layouts, row: int, q: int, spot: int) -> None:
    left, other = wide(layouts.cells[row, q]), _occupant(layouts, row, spot)
    _move(layouts, row, q, left, spot)
    _move(layouts, row, other, spot, left)
    layouts.occupant[left], layouts.occupant[spot] = other, q


@inlined
def _next_vertex(device: CostGraph, u: int, goal: int, code: int) -> int:
    """The hash chooses among equal ways."""
    least = 1 << 62
    for arc in range(device.first_arc[u], device.first_arc[u + 1]):
        head, chance = wide(device.heads[arc]), code // CODE_UNIT >> 3 * (arc & 7) & 255
        least = min(least, (wide(device.hops[goal, head]) << 8 | chance) << 16 | head)
    return int(least & 0xFFFF)


@inlined
def find_path(device: CostGraph, layouts: Layouts, row: int, one: int, other: int) -> int:
    """Returns the gap between the qubits."""
    u, goal = wide(layouts.cells[row, one]), wide(layouts.cells[row, other])
    gap = gap_between(device, layouts, row, one, other)
    layouts.path[0], layouts.path[gap + 1] = u, goal
    for place in range(1, gap + 1):
        u = _next_vertex(device, u, goal, layouts.states[row].code)
        layouts.path[place], layouts.riders[place] = u, _occupant(layouts, row, u)
    return gap


@inlined
def stride(layouts: Layouts, row: int, one: int, other: int, gap: int, steps: int) -> None:
    """Along the path, `one` takes so many steps and `other` the rest."""
    path = layouts.path
    for place in range(1, gap + 1):
        _move(
            layouts, row, layouts.riders[place], path[place], path[place + 1 - 2 * (place <= steps)]
        )
    _move(layouts, row, one, path[0], path[steps])
    _move(layouts, row, other, path[gap + 1], path[steps + 1])
    layouts.states[row].spent += gap
    run_gate(layouts, row, one, other)


@inlined
def write_stride(layouts: Layouts, gap: int, steps: int, swaps: Ints) -> None:
    """The SWAPs of that stride, in their order."""
    for step in range(gap):
        place = step if step < steps else gap + steps - step
        swaps[step, 0], swaps[step, 1] = layouts.path[place], layouts.path[place + 1]
