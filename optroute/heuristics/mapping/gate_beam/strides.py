"""A beam search for the fewest SWAPs that runs one gate in each step, and chooses its layout.

No state is half way to a gate, so a narrow beam holds as many real choices as a far wider one of
single SWAPs. It takes gates alone, in their order on each qubit, on a connected device.
"""

from typing import NamedTuple

import numpy as np

from optroute._arrays import FREE, Ints
from optroute._kernels import inlined, lean_kernel, wide
from optroute.heuristics.mapping.cost_graph import CostGraph
from optroute.heuristics.mapping.gate_beam.layouts import (
    CODE_UNIT,
    Layouts,
    copy,
    find_path,
    gap_between,
    list_spots,
    new_layouts,
    partner,
    run_gate,
    stride,
    take_in_hand,
    trade,
    trader,
    write_stride,
)
from optroute.heuristics.mapping.gate_beam.terms import SWAP, Track, add_terms, list_terms, no_terms

# A stride is at most so much longer than the state's shortest: without a trade, and with one.
_FURTHER, _FURTHER_TRADING = 2, 1
# Up to so much is added to a score by chance, which keeps the beam's states more varied.
_NOISE = SWAP // 2
# States are sorted into so many ranks, each this wide.
_RANKS, _RANK = 128, SWAP // 16
# There is room for so many children of each state, on average.
_CHILDREN = 16
# From the last of these rows on, two halves of the layouts take turns as parents and children.
_START, _TRADED, _OLDEST, _HALVES = range(4)


class Beam(NamedTuple):
    layouts: Layouts
    scores: Ints
    order: Ints
    """The rows of the last step, the best first."""
    ranks: Ints
    seen: Ints
    """Hashes, each plus the fewest SWAPs that it was reached with."""
    trail: Ints
    """For each state that went on: the entry of its parent, and its stride."""
    terms: Ints


def new_beam(device: CostGraph, track: Track, width: int, rng: np.random.Generator) -> Beam:
    half = _CHILDREN * width
    return Beam(
        layouts=new_layouts(len(track.first), len(device.hops), _HALVES + 2 * half, rng),
        scores=np.zeros(half, dtype=np.int32),
        order=np.zeros(half, dtype=np.uint32),
        ranks=np.zeros(_RANKS + 1, dtype=np.uint32),
        seen=np.zeros(2 << half.bit_length(), dtype=np.int64),
        trail=np.zeros((track.gates * width + 1, 4), dtype=np.int32),
        terms=no_terms(track),
    )


@inlined
def _is_new(beam: Beam, row: int) -> bool:
    """Whether the state has not been reached yet, or only with more SWAPs."""
    state = beam.layouts.states[row]
    place, mark = state.code // CODE_UNIT & (len(beam.seen) - 1), state.code + state.spent
    known = (state.code <= beam.seen[place]) & (beam.seen[place] <= mark)
    beam.seen[place] = beam.seen[place] if known else mark
    return not known


@inlined
def _add_strides(
    device: CostGraph, beam: Beam, row: int, gate: tuple[int, int], origin: tuple[int, int],
    child: int, end: int,
) -> int:  # fmt: skip
    """Each way to share the gate's gap, from row `child` up to `end`. Returns the next row.

    `origin` is the parent's entry, and the spot of its trade or FREE.
    """
    layouts, (one, other) = beam.layouts, gate
    gap = find_path(device, layouts, row, one, other)
    for steps in range(min(gap + 1, end - child)):
        copy(layouts, row, child)
        stride(layouts, child, one, other, gap, steps)
        state = layouts.states[child]
        state.parent, state.spot, state.qubit, state.steps = origin[0], origin[1], one, steps
        child += _is_new(beam, child)
    return child


@inlined
def _add_trades(
    device: CostGraph, beam: Beam, row: int, gate: tuple[int, int], entry: int, widest: int,
    child: int, end: int,
) -> int:  # fmt: skip
    """The strides after each trade that leaves at most the `widest` gap."""
    layouts, traded = beam.layouts, wide(_TRADED)
    q = trader(layouts, row, gate[0], gate[1])
    copy(layouts, row, traded)
    for k in range(list_spots(device, layouts, row, q, gate[0] + gate[1] - q, widest)):
        spot = wide(layouts.spots[k])
        trade(layouts, traded, q, spot)
        child = _add_strides(device, beam, traded, gate, (entry, spot), child, end)
        trade(layouts, traded, q, wide(layouts.cells[row, q]))
    return child


@inlined
def _ready_gate(track: Track, layouts: Layouts, row: int, k: int) -> tuple[int, int]:
    return wide(layouts.ready[k]), partner(track, layouts, row, wide(layouts.ready[k]))


@inlined
def _has_loose(layouts: Layouts, row: int, gate: tuple[int, int]) -> int:
    return int((layouts.states[row].loose >> gate[0] | layouts.states[row].loose >> gate[1]) & 1)


@inlined
def _expand(
    device: CostGraph, track: Track, beam: Beam, row: int, entry: int, child: int, end: int
) -> int:
    """Strides to the nearer of the next gates, or runs one that is free. Returns the next row."""
    layouts = beam.layouts
    count, nearest, free = take_in_hand(track, layouts, row), len(device.hops), FREE
    for k in range(count):
        gate = _ready_gate(track, layouts, row, k)
        gap = gap_between(device, layouts, row, gate[0], gate[1])
        nearest, free = min(nearest, gap), free if gap + _has_loose(layouts, row, gate) else k
    for k in range(max(free, 0), count if free == FREE else free + 1):
        gate = _ready_gate(track, layouts, row, k)
        if gap_between(device, layouts, row, gate[0], gate[1]) <= nearest + _FURTHER:
            child = _add_strides(device, beam, row, gate, (entry, wide(FREE)), child, end)
        if _has_loose(layouts, row, gate):
            widest = nearest + _FURTHER_TRADING
            child = _add_trades(device, beam, row, gate, entry, widest, child, end)
    return child


@inlined
def _cheapest(layouts: Layouts, first: int, end: int) -> int:
    least = 1 << 62
    for row in range(first, end):
        least = min(least, layouts.states[row].spent << 32 | row)
    return int(least & 0xFFFFFFFF)


@inlined
def _find_oldest(layouts: Layouts, rows: Ints) -> None:
    """The least of each cell, and so the first slots that any child may still wait for."""
    cells = layouts.cells
    copy(layouts, wide(rows[0]), wide(_OLDEST))
    for k in range(1, len(rows)):
        for cell in range(cells.shape[1]):
            cells[_OLDEST, cell] = min(cells[_OLDEST, cell], cells[rows[k], cell])


@inlined
def _score(
    device: CostGraph, track: Track, beam: Beam, first: int, end: int, by_wait: Ints
) -> None:
    layouts = beam.layouts
    for k in range(end - first):
        state = layouts.states[first + k]
        beam.scores[k] = state.spent * SWAP + (state.code >> 40) % _NOISE
    leader, oldest = layouts.cells[_cheapest(layouts, first, end)], layouts.cells[_OLDEST]
    count = list_terms(track, leader, oldest, by_wait, beam.terms)
    add_terms(device.hops, beam.terms[:count], layouts.cells[first:end], beam.scores)


@inlined
def _sort(beam: Beam, first: int, end: int) -> None:
    """By counting, into `order`. The scores become ranks."""
    scores, ranks, least = beam.scores[: end - first], beam.ranks, beam.scores[0]
    for k in range(len(scores)):
        least = min(least, scores[k])
    for rank in range(len(ranks)):
        ranks[rank] = 0
    for k in range(len(scores)):
        scores[k] = min((scores[k] - least) // _RANK, _RANKS - 1)
        ranks[scores[k] + 1] += 1
    for rank in range(_RANKS):
        ranks[rank + 1] += ranks[rank]
    for k in range(len(scores)):
        beam.order[ranks[scores[k]]] = first + k
        ranks[scores[k]] += 1


@inlined
def _run_free_gates(device: CostGraph, track: Track, layouts: Layouts, row: int) -> int:
    """Returns how many there were."""
    done, before = 0, -1
    while done > before:
        before = done
        for k in range(take_in_hand(track, layouts, row)):
            one, other = _ready_gate(track, layouts, row, k)
            if gap_between(device, layouts, row, one, other) == 0:
                run_gate(layouts, row, one, other)
                done += 1
    return done


@inlined
def _swap(layout: Ints, u: int, v: int) -> None:
    for q in range(len(layout)):
        layout[q] = v if layout[q] == u else u if layout[q] == v else layout[q]


@inlined
def _begin(
    device: CostGraph, track: Track, layouts: Layouts, layout: Ints, opening: Ints, seed: int
) -> int:
    """Makes the start, where the opening's SWAPs lead. Returns the gates that it has run."""
    qubits, done, start = len(layout), 0, layouts.states[_START]
    start.code, start.spent, start.loose = seed * CODE_UNIT, 0, (1 << qubits) - 1
    start.parent = FREE
    for q in range(qubits):
        layouts.cells[_START, q], layouts.cells[_START, qubits + 1 + q] = layout[q], track.first[q]
    for k in range(len(opening)):
        done += _run_free_gates(device, track, layouts, wide(_START))
        if done < track.gates:
            _swap(layouts.cells[_START, :qubits], opening[k, 0], opening[k, 1])
            start.spent += 1
    return done


@inlined
def _note(beam: Beam, row: int, entry: int) -> None:
    state, trail = beam.layouts.states[row], beam.trail
    trail[entry, 0], trail[entry, 1] = state.parent, state.qubit
    trail[entry, 2], trail[entry, 3] = state.spot, state.steps


@inlined
def _replay(device: CostGraph, track: Track, beam: Beam, entry: int, swaps: Ints) -> None:
    """Takes the start to the state of that entry, and writes each SWAP down at its number."""
    layouts, trail, following, row = beam.layouts, beam.trail, FREE, wide(_START)
    while entry != FREE:
        trail[entry, 0], following, entry = following, entry, wide(trail[entry, 0])
    entry = trail[following, 0]
    while entry != FREE:
        one, spot, steps = wide(trail[entry, 1]), wide(trail[entry, 2]), wide(trail[entry, 3])
        other = partner(track, layouts, row, one)
        take_in_hand(track, layouts, row)
        if spot != FREE:
            trade(layouts, row, trader(layouts, row, one, other), spot)
        gap = find_path(device, layouts, row, one, other)
        write_stride(layouts, gap, steps, swaps[layouts.states[row].spent :])
        stride(layouts, row, one, other, gap, steps)
        entry = trail[entry, 0]


@inlined
def _find_ends(layouts: Layouts, swaps: Ints, ends: Ints) -> None:
    """After the replay the start has the last layout. Undoing the SWAPs gives the first."""
    for q in range(ends.shape[1]):
        ends[0, q] = ends[1, q] = layouts.cells[_START, q]
    for k in range(len(swaps) - 1, -1, -1):
        _swap(ends[0], swaps[k, 0], swaps[k, 1])


@lean_kernel
def search(
    device: CostGraph, track: Track, beam: Beam, ends: Ints, swaps: Ints, kept: int,
    by_wait: Ints, seed: int,
) -> tuple[int, int]:  # fmt: skip
    """From the layout `ends[0]`, keeps the first `kept` of `swaps` and writes the rest anew.

    If a route has room there, `ends` become its first and last layout. Returns the route's length
    or FREE, and how many states were scored. The seed is in the range of a hash's terms.
    """
    layouts, half, width = beam.layouts, len(beam.order), len(beam.order) // _CHILDREN
    done = _begin(device, track, layouts, ends[0], swaps[:kept], seed)
    first, end, entry, scored = _START, _START + 1, 0, 0
    beam.order[0] = _START
    for step in range(done, track.gates):
        parents = beam.order[: min(end - first, width)]
        first = end = _HALVES + step % 2 * half
        for row in parents:
            if layouts.states[row].spent <= len(swaps):
                _note(beam, wide(row), entry)
                end = _expand(device, track, beam, wide(row), entry, end, first + half)
                # One child stays even if its hash was seen, which may have been by chance.
                end, entry = max(end, first + 1), entry + 1
        if end == first:
            return FREE, scored
        _find_oldest(layouts, parents)
        _score(device, track, beam, first, end, by_wait)
        _sort(beam, first, end)
        scored += end - first
    best = _cheapest(layouts, first, end)
    length = layouts.states[best].spent
    if length > len(swaps):
        return FREE, scored
    _note(beam, best, entry)
    _replay(device, track, beam, entry, swaps)
    _find_ends(layouts, swaps[:length], ends)
    return length, scored
