"""The least load of a bridge: the CNOTs on an edge that is the only link between its two sides.

Each side counts as having room for all qubits, with all of them neighbours.
"""

from collections.abc import Callable

import numpy as np

from optroute._arrays import FREE, Bools, Ints
from optroute._kernels import inlined, lean_kernel
from optroute.problems.mapping.unitaries import SWAP_CNOTS
from optroute.search.mapping.downsets import NO_MERGE, Lattice, Runs, Transitions

_MOST_LOAD = 250
_SLICE = 100_000
"""The entries between two looks at the clock."""


def loads_of(lattice: Lattice, stop: Callable[[], bool]) -> Ints | None:
    """By downset and by the set of qubits on one side, the least load so far. None if stopped.

    It does not tell finished qubits apart.
    """
    loads = np.zeros((lattice.downsets, 1 << lattice.begun.shape[1]), dtype=np.uint8)
    step = _SLICE // loads.shape[1] + 1
    for begin in range(1, lattice.downsets, step):
        if stop():
            return None
        end = min(begin + step, lattice.downsets)
        _fill(lattice.runs, lattice.forward, lattice.waiting, loads, begin, end)
    return loads


@inlined
def _take_run(runs: Runs, run: int, before: Ints, after: Ints) -> None:
    pair = 0 if runs.other[run] == FREE else 1 << runs.one[run] | 1 << runs.other[run]
    merged = _MOST_LOAD if runs.with_swap[run] == NO_MERGE else runs.with_swap[run]
    for side in range(len(after)):
        load = int(before[side]) + 0
        if side & pair != 0 and side & pair != pair:
            load = min(load + runs.cnots[run], int(before[side ^ pair]) + merged)
        after[side] = min(after[side], load)


@inlined
def _exchange_finished(loads: Ints, waiting: Bools) -> None:
    for a in range(len(waiting)):
        for b in range(0 if waiting[a] else a):
            for side in range(0 if waiting[b] else len(loads)):
                if (side >> a ^ side >> b) & 1:
                    loads[side] = min(loads[side], loads[side ^ 1 << a ^ 1 << b])


@inlined
def _cross(loads: Ints, qubits: int, side: int, load: int) -> None:
    """One qubit crosses the bridge, or two do in opposite directions."""
    for a in range(qubits):
        loads[side ^ 1 << a] = min(loads[side ^ 1 << a], load)
        for b in range(qubits * (side >> a & 1)):
            if not side >> b & 1:
                loads[side ^ 1 << a ^ 1 << b] = min(loads[side ^ 1 << a ^ 1 << b], load)


@inlined
def _take_swaps(loads: Ints, qubits: int) -> None:
    """Dijkstra's algorithm, one load at a time."""
    for level in range(_MOST_LOAD):
        heavier = 0
        for side in range(len(loads)):
            heavier += loads[side] > level + SWAP_CNOTS
        if not heavier:
            break
        for side in range(len(loads)):
            if loads[side] == level:
                _cross(loads, qubits, side, level + SWAP_CNOTS)


@lean_kernel
def _fill(runs: Runs, into: Transitions, waiting: Bools, loads: Ints, begin: int, end: int) -> None:
    for downset in range(begin, end):
        loads[downset] = _MOST_LOAD
        for k in range(into.first[downset], into.first[downset + 1]):
            _take_run(runs, into.run[k], loads[into.source[k]], loads[downset])
        _exchange_finished(loads[downset], waiting[downset])
        _take_swaps(loads[downset], waiting.shape[1])
