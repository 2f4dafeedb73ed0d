"""Dense tables of the fewest gates that are still to come, by downset and state.

In the table of *counts* a state is a layout on a shape. In the table of *loads* it is the qubits on
one side of a cut, and only gates across the cut count. Neither minds pinned qubits, so each entry
is a lower bound. Here a gate is one unit of the objective: a CNOT, or for `swaps` a SWAP.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optroute._arrays import FREE, Ints
from optroute._kernels import inlined, lean_kernel, wide
from optroute.search.mapping.downsets import NO_MERGE, Runs, Transitions

_FULL = 255
_NO_WAY = 2**28


class Moves(NamedTuple):
    """What can happen in each state.

    Qubits a and b can have a run in the *meetings* from first[a, b] to last[a, b].
    """

    swapped: Ints
    """For each state, those that a lone SWAP leads to."""
    first: Ints
    last: Ints
    state: Ints
    after: Ints
    """The state once the two have swapped. If that is the same state, their gates do not count."""


class Table(NamedTuple):
    """An entry is least[downset] + above[downset, state]. `above` is cut off at a byte."""

    least: Ints
    above: NDArray[np.uint8]


class _Scratch(NamedTuple):
    direct: Ints
    """For each state, the entry if a run comes next."""
    begins: Ints
    order: Ints
    queue: Ints


def moves_of(
    swapped: Ints, meetings: dict[tuple[int, int], tuple[Ints, Ints]], qubits: int
) -> Moves:
    """`meetings` has for pairs of qubits the states in which they meet, and those after a SWAP."""
    first, last = np.zeros((2, qubits, qubits), dtype=np.int64)
    end = 0
    for (a, b), (states, _) in meetings.items():
        first[a, b] = first[b, a] = end
        last[a, b] = last[b, a] = end = end + len(states)
    columns = (np.concatenate([[], *(own[k] for own in meetings.values())]) for k in (0, 1))
    state, after = (column.astype(np.int32) for column in columns)
    return Moves(np.ascontiguousarray(swapped, dtype=np.int32), first, last, state, after)


def table_of(
    moves: Moves, runs: Runs, onward: Transitions, swap: int, work: int, stop: Callable[[int], bool]
) -> Table | None:
    """`stop` is told the work of each slice, which is about `work`. None if it holds."""
    downsets, states = len(onward.first) - 1, len(moves.swapped)
    table = Table(np.zeros(downsets, dtype=np.int64), np.zeros((downsets, states), dtype=np.uint8))
    scratch = _Scratch(
        *(np.empty(n, dtype=np.int32) for n in (states, _FULL + 2, states, states + 1))
    )
    rows = max(work // max(moves.swapped.size, 1), 1)
    for end in range(downsets - 1, 0, -rows):
        begin = max(end - rows, 0)
        _fill(moves, runs, onward, swap, table, scratch, begin, end)
        if stop((end - begin) * moves.swapped.size):
            return None
    return table


@lean_kernel
def _fill(
    moves: Moves, runs: Runs, onward: Transitions, swap: int, table: Table, scratch: _Scratch,
    begin: int, end: int,
) -> None:  # fmt: skip
    for downset in range(end - 1, begin - 1, -1):
        for state in range(len(scratch.direct)):
            scratch.direct[state] = _NO_WAY
        for k in range(onward.first[downset], onward.first[downset + 1]):
            _run_next(moves, runs, onward.run[k], table, onward.source[k], scratch.direct)
        table.least[downset] = _take_off_the_least(scratch.direct)
        _sort(scratch)
        _swap_first(moves.swapped, swap, scratch, table.above[downset])


@inlined
def _run_next(moves: Moves, runs: Runs, run: int, table: Table, then: int, direct: Ints) -> None:
    least, above, a, b = table.least[then], table.above[then], runs.one[run], runs.other[run]
    if b == FREE:
        for state in range(len(direct)):
            direct[state] = min(direct[state], least + wide(above[state]))
        return
    alone = runs.cnots[run]
    merged = _NO_WAY if runs.with_swap[run] == NO_MERGE else runs.with_swap[run]
    for k in range(moves.first[a, b], moves.last[a, b]):
        state, after = moves.state[k], moves.after[k]
        rest = min(alone * (state != after) + wide(above[state]), merged + wide(above[after]))
        direct[state] = min(direct[state], least + rest)


@inlined
def _take_off_the_least(direct: Ints) -> int:
    least = _NO_WAY
    for entry in direct:
        least = min(least, wide(entry))
    for state in range(len(direct)):
        direct[state] = min(direct[state] - least, _FULL)
    return least


@inlined
def _sort(scratch: _Scratch) -> None:
    """Puts the states into `order` by their direct entries, by counting."""
    begins = scratch.begins
    for entry in range(len(begins)):
        begins[entry] = 0
    for entry in scratch.direct:
        begins[entry + 1] += 1
    for entry in range(1, len(begins)):
        begins[entry] += begins[entry - 1]
    for state, entry in enumerate(scratch.direct):
        scratch.order[begins[entry]] = state
        begins[entry] += 1


@inlined
def _swap_first(swapped: Ints, swap: int, scratch: _Scratch, above: NDArray[np.uint8]) -> None:
    """Dijkstra's algorithm. All SWAPs cost the same, so the states that they improve queue up."""
    direct, order, queue = scratch.direct, scratch.order, scratch.queue
    for state in range(len(direct)):
        above[state] = direct[state]
    sorted_done = taken = put = 0
    while sorted_done < len(order):
        state = order[sorted_done]
        if taken < put and above[queue[taken]] <= direct[state]:
            state, taken = queue[taken], taken + 1
        else:
            sorted_done += 1
            if above[state] < direct[state]:
                continue
        entry = wide(above[state]) + swap
        for other in swapped[state]:
            old = wide(above[other])  # A branch here would be mispredicted all the time.
            above[other], queue[put], put = min(entry, old), other, put + (entry < old)
