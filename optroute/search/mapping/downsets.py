"""The lattice of a circuit's downsets, which are the sets of nodes that can be done first."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from optroute._arrays import FREE, Bools, Ints
from optroute.encodings.mapping.convex_sets import ConvexSet
from optroute.problems.mapping.skeleton import Skeleton

NO_MERGE = -1


class Runs(NamedTuple):
    """For each run: the qubits whose place matters or FREE, and its costs."""

    one: Ints
    other: Ints
    measures: Bools
    cnots: Ints
    with_swap: Ints


class Transitions(NamedTuple):
    """Those into downset s, in one direction, are from first[s] to first[s + 1]."""

    first: Ints
    run: Ints
    source: Ints


class Lattice(NamedTuple):
    """Downset 0 is empty and the last is everything. Each comes before those that it leads to."""

    runs: Runs
    forward: Transitions
    backward: Transitions
    done: Ints
    """For each downset, its nodes as bits, 64 to a word."""
    # For each downset and qubit: whether it has had a node whose place matters, whether it has one
    # left, and whether no SWAP may touch it.
    begun: Bools
    waiting: Bools
    frozen: Bools

    @property
    def downsets(self) -> int:
        return len(self.begun)


def lattice_of(
    skeleton: Skeleton, runs: list[ConvexSet], most: int, stop: Callable[[], bool]
) -> Lattice | None:
    """None if there are more than `most` downsets."""
    table = _table(skeleton, runs)
    if (transitions := _transitions_out(runs, (table.one == FREE).tolist(), most, stop)) is None:
        return None
    downsets = sorted(transitions, key=int.bit_count)
    number = {done: index for index, done in enumerate(downsets)}
    rows = [
        (number[done], run, number[then]) for done in downsets for run, then in transitions[done]
    ]
    source, run, target = np.array(rows, dtype=np.int64).reshape(-1, 3).T
    size = 8 * (len(skeleton.nodes) // 64 + 1)
    packed = np.frombuffer(b"".join(done.to_bytes(size, "little") for done in downsets), np.uint8)
    by_byte = packed.reshape(-1, size)
    return Lattice(
        table,
        _transitions_into(target, run, source, len(downsets)),
        _transitions_into(source, run, target, len(downsets)),
        by_byte.view(np.int64).copy(),
        *_qubits_at(skeleton, np.ascontiguousarray(by_byte.T)),
    )


def _table(skeleton: Skeleton, runs: list[ConvexSet]) -> Runs:
    nodes = [skeleton.nodes[run.nodes[0]] for run in runs]
    one = [n.wires[0] if n.duration or n.pinned or n.measures else FREE for n in nodes]
    return Runs(
        np.array(one, dtype=np.int64),
        np.array([node.wires[1] if node.duration else FREE for node in nodes], dtype=np.int64),
        np.array([node.measures for node in nodes], dtype=bool),
        np.array([run.cnots for run in runs], dtype=np.int64),
        np.array([NO_MERGE if r.with_swap is None else r.with_swap for r in runs], dtype=np.int64),
    )


def _transitions_out(
    runs: list[ConvexSet], free: list[bool], most: int, stop: Callable[[], bool]
) -> dict[int, list[tuple[int, int]]] | None:
    """For each downset, as bits: the runs that can be next, each with the downset after it."""
    own, needs = [_bits(run.nodes) for run in runs], [_bits(run.needs) for run in runs]
    waiting_for: dict[int, list[int]] = {}
    for index, run in enumerate(runs):
        for node in run.needs:
            waiting_for.setdefault(node, []).append(index)
    freed = [{later for node in run.nodes for later in waiting_for.get(node, ())} for run in runs]
    transitions: dict[int, list[tuple[int, int]]] = {0: []}
    queue = [(0, set(range(len(runs))))]
    while queue:
        if len(transitions) > most or (len(transitions) % 64 == 0 and stop()):
            return None
        done, maybe = queue.pop()
        ready = sorted(r for r in maybe if not own[r] & done and needs[r] & done == needs[r])
        # What has no place and no cost may as well run at once.
        transitions[done] = [(r, done | own[r]) for r in [r for r in ready if free[r]][:1] or ready]
        for r, reached in transitions[done]:
            if reached not in transitions:
                transitions[reached] = []
                queue.append((reached, freed[r].union(ready)))
    return transitions


def _transitions_into(target: Ints, run: Ints, source: Ints, downsets: int) -> Transitions:
    order = np.argsort(target, kind="stable")
    return Transitions(
        np.searchsorted(target[order], np.arange(downsets + 1)), run[order], source[order]
    )


def _bits(indices: tuple[int, ...] | frozenset[int]) -> int:
    return sum(1 << index for index in indices)


def _qubits_at(skeleton: Skeleton, by_byte: Ints) -> tuple[Bools, Bools, Bools]:
    """`by_byte` has a column for each downset, with its nodes as bits."""
    begun, waiting, frozen = np.zeros((3, skeleton.qubits, by_byte.shape[1]), dtype=bool)
    for index, node in enumerate(skeleton.nodes):
        done = by_byte[index // 8] >> index % 8 & 1 == 1
        for qubit in node.wires[: 2 if node.duration else node.pinned or node.measures]:
            begun[qubit] |= done
            waiting[qubit] |= ~done
            frozen[qubit] |= done & node.pinned
    return begun.T.copy(), waiting.T.copy(), frozen.T.copy()
