"""Beam search over SWAPs. All states of a step have made equally many, and the best go on.

A state is a layout and how far each wire has got, with every gate run that can run. Its score is
the number of gates left, plus the distances of the next few gates, the nearer in time the
heavier. For depth, it also counts the longest path through what is done and what is left.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from optroute._kernels import advance, inlined, kernel
from optroute.problems.arrays import FREE, Floats, Ints, pairs
from optroute.problems.circuits import SWAP_DURATION
from optroute.problems.heap import pop, push
from optroute.problems.skeleton import Skeleton

_SLICE_WORK = 400_000
_LEAST_WEIGHT, _MOST_LOOKAHEAD = 0.04, 12
# Columns of the table of slots. A slot is one node's place on one wire.
_NODE, _PARTNER, _MATE, _NEXT, _WIRE, _DURATION, _TAIL = range(7)
# Entries of a search's counters.
_SIZE, _STEP, _FEWEST, _STALLED, _FORCED, _RANDOM = range(6)


class Taste(NamedTuple):
    """The cost of a gate left, how fast weights fall, and the cost of a step of depth."""

    gate: float
    decay: float
    critical: float = 0.0


class Beam:
    """A skeleton in the form that the search needs."""

    def __init__(self, skeleton: Skeleton) -> None:
        self.skeleton = skeleton
        widths = np.array([len(node.wires) for node in skeleton.nodes], dtype=np.int64)
        node = np.repeat(np.arange(len(widths)), widths)
        wire = np.array([w for n in skeleton.nodes for w in n.wires], dtype=np.int64)
        begin, entry = (np.cumsum(widths) - widths)[node], np.arange(len(node))
        # Each wire's slots lie in order, and end with a blank.
        slot = np.argsort(np.argsort(wire, kind="stable")) + wire
        self._slots = slots = np.full((len(node) + skeleton.wire_count, 7), -1, dtype=np.int32)
        slots[:, _TAIL] = 0
        slots[slot, _NODE], slots[slot, _WIRE] = node, wire
        slots[slot, _NEXT] = slot[begin + (entry - begin + 1) % widths[node]]
        slots[slot, _DURATION], slots[slot, _TAIL] = skeleton.durations[node], skeleton.tail[node]
        own = entry[(entry - begin < 2) & (skeleton.durations[node] > 0)]
        other = 2 * begin[own] + 1 - own
        slots[slot[own], _PARTNER], slots[slot[own], _MATE] = wire[other], slot[other]
        lengths = np.bincount(wire, minlength=skeleton.wire_count) + 1
        self._first = np.cumsum(lengths) - lengths
        shape = (skeleton.qubits + 1, skeleton.graph._n)
        self._keys = np.random.default_rng(0).integers(2**62, size=sum(shape)) | 1

    def search(
        self,
        layouts: Ints,
        width: int,
        taste: Taste,
        seed: int,
        most: float,
        stop: Callable[[], bool],
    ) -> tuple[Ints, Ints] | None:
        """One of `layouts` and its SWAPs, unless that takes more than `most` or is stopped."""
        skeleton, graph = self.skeleton, self.skeleton.graph
        qubits, wires, size = skeleton.qubits, skeleton.wire_count, len(layouts)
        room, timed = max(width, size), bool(taste.critical)
        # A state: each qubit's vertex, each wire's slot, each qubit's time, and the nodes left.
        states = np.zeros((2, room, qubits + 2 * wires + 1), dtype=np.int32)
        states[0, :size, :qubits], states[0, :size, qubits : qubits + wires] = layouts, self._first
        states[0, :size, -1] = len(skeleton.nodes)
        weights = np.power(taste.decay, np.arange(_MOST_LOOKAHEAD), dtype=np.float64)
        weights = weights[weights >= _LEAST_WEIGHT]
        counters = np.array([size, 0, len(skeleton.nodes) + 1, 0, FREE, seed], dtype=np.int64)
        scratch = np.zeros((2, room)), np.zeros((2, room), dtype=np.int64)
        steps = max(_SLICE_WORK // (room * (wires + 10)), 1)
        history: list[Ints] = []
        winner = FREE
        while winner == FREE:
            if counters[_STEP] > most or not counters[_SIZE] or stop():
                return None
            history.append(np.empty((int(min(steps, most + 1)), room, 2), dtype=np.int32))
            winner = _search(
                *graph._adjacency, graph._distances, self._slots, self._keys, weights,
                np.array([taste.gate, taste.critical]), timed, qubits, width,
                states, *scratch, counters, history[-1],
            )  # fmt: skip
        arcs, block = [], len(history[0])
        for step in reversed(range(counters[_STEP])):
            winner, arc = history[step // block][step % block, winner]
            arcs.append(arc)
        taken = np.array(arcs[::-1], dtype=np.int64)
        return layouts[winner], pairs(
            np.stack([graph._tails[taken], graph._adjacency[1][taken]], 1)
        )


@inlined
def _run(distances: Ints, slots: Ints, state: Ints, qubits: int, stack: Ints, height: int) -> None:
    """Runs every node that can run, starting from the wires on the stack."""
    wires = (len(state) - qubits) // 2
    while height:
        height -= 1
        wire = stack[height]
        slot = state[qubits + wire]
        if slots[slot, _NODE] < 0:
            continue
        other, start = slot, 0
        while state[qubits + slots[other, _WIRE]] == other:
            partner = slots[other, _PARTNER]
            if partner >= 0 and distances[state[slots[other, _WIRE]], state[partner]] != 1:
                break
            start = max(start, state[qubits + wires + slots[other, _WIRE]])
            other = slots[other, _NEXT]
            if other == slot:
                state[-1] -= 1
                while state[qubits + slots[other, _WIRE]] == other:
                    stack[height] = wire = slots[other, _WIRE]
                    height += 1
                    state[qubits + wire] += 1
                    state[qubits + wires + wire] = start + slots[slot, _DURATION]
                    other = slots[other, _NEXT]
                break


@inlined
def _strain(
    distances: Ints,
    slots: Ints,
    weights: Floats,
    state: Ints,
    ahead: Ints,
    q: int,
    v: int,
    but: int,
) -> float:
    """The weighted distances of the next gates of q, were it on v, except those with `but`."""
    total, slot = 0.0, state[len(ahead) + q]
    while slots[slot, _NODE] >= 0 and slot - ahead[q] < len(weights):
        partner = slots[slot, _PARTNER]
        if partner >= 0 and partner != but:
            later = max(slot - ahead[q], slots[slot, _MATE] - ahead[partner], 0)
            if later < len(weights):
                total += weights[later] * (distances[v, state[partner]] - 1)
        slot += 1
    return total


@inlined
def _waiting_for(slots: Ints, state: Ints, qubits: int, q: int) -> int:
    """The partner of q in a gate that waits for nothing else, or FREE."""
    if q == FREE:
        return FREE
    slot = state[qubits + q]
    if slots[slot, _PARTNER] < 0:
        return FREE
    other = slots[slot, _NEXT]
    while other != slot:
        if state[qubits + slots[other, _WIRE]] != other:
            return FREE
        other = slots[other, _NEXT]
    return int(slots[slot, _PARTNER])


@inlined
def _key(keys: Ints, qubits: int, q: int, v: int) -> int:
    """A hash of qubit q on vertex v, small enough to be added up."""
    if q == FREE:
        return 0
    return int(((keys[q] >> 31) * (keys[qubits + 1 + v] >> 31)) >> 18)


@kernel
def _search(
    first: Ints,
    heads: Ints,
    distances: Ints,
    slots: Ints,
    keys: Ints,
    weights: Floats,
    taste: Floats,
    timed: bool,
    qubits: int,
    width: int,
    states: Ints,
    scores: Floats,
    hashes: Ints,
    counters: Ints,
    history: Ints,
) -> int:
    """Takes a step for each row of `history`. Returns a state with no node left, or FREE."""
    wires = (states.shape[2] - qubits) // 2
    clock = qubits + wires
    stack = np.empty(len(slots) + wires + 2, dtype=np.int32)
    occupant = np.full(len(distances), FREE, dtype=np.int32)
    estimates, moves = np.empty(width + 2), np.empty(width + 2, dtype=np.int64)
    seen = np.zeros(8 * width + 1021, dtype=np.int64)
    if counters[_STEP] == 0:
        for i in range(counters[_SIZE]):
            for wire in range(wires):
                stack[wire] = wire
            _run(distances, slots, states[0, i], qubits, stack, wires)

    for row in range(len(history)):
        step, size = counters[_STEP], counters[_SIZE]
        now, then = states[step % 2], states[1 - step % 2]
        leader = 0
        for i in range(size):
            if now[i, -1] < now[leader, -1]:
                leader = i
        # All states weigh a gate alike, by how far off it is for the one that has got furthest.
        ahead = now[leader, qubits : 2 * qubits]
        for i in range(size):
            state = now[i]
            score, code, longest = taste[0] * state[-1], state[-1] * (keys[qubits] >> 24), 0
            for q in range(qubits):
                score += _strain(distances, slots, weights, state, ahead, q, state[q], FREE) / 2
                code += _key(keys, qubits, q, state[q])
                if timed:
                    longest = max(longest, state[clock + q] + slots[state[qubits + q], _TAIL])
            scores[0, i], scores[1, i], hashes[0, i] = score + taste[1] * longest, longest, code
            if state[-1] == now[leader, -1] and i > leader and scores[0, i] < scores[0, leader]:
                leader = i
        if now[leader, -1] == 0:
            return leader

        # If no state gets anywhere for long, the leader alone goes on, and brings its nearest gate
        # together.
        counters[_STALLED] += 1
        if now[leader, -1] < counters[_FEWEST]:
            counters[_FEWEST], counters[_STALLED], counters[_FORCED] = now[leader, -1], 0, FREE
        elif counters[_FORCED] == FREE and counters[_STALLED] > 10 + qubits // 2:
            nearest, counters[_FEWEST] = len(distances), now[leader, -1]
            for q in range(qubits):
                partner = _waiting_for(slots, now[leader], qubits, q)
                if partner != FREE and distances[now[leader, q], now[leader, partner]] < nearest:
                    nearest, counters[_FORCED] = distances[now[leader, q], now[leader, partner]], q
        forced = counters[_FORCED]

        count = 0
        for i in range(size):
            if forced != FREE and i != leader:
                continue
            state = now[i]
            for q in range(qubits):
                occupant[state[q]] = q
            for q in range(qubits):
                partner = _waiting_for(slots, state, qubits, q)
                if partner == FREE or (forced != FREE and q != forced):
                    continue
                u = state[q]
                for arc in range(first[u], first[u + 1]):
                    v = heads[arc]
                    other = occupant[v]
                    facing = _waiting_for(slots, state, qubits, other)
                    if forced == FREE and facing != FREE and other < q:
                        continue
                    if (
                        forced != FREE
                        and distances[state[partner], v] >= distances[state[partner], u]
                    ):
                        continue
                    estimate = scores[0, i] - taste[0] * (distances[v, state[partner]] == 1)
                    estimate += _strain(distances, slots, weights, state, ahead, q, v, other)
                    estimate -= _strain(distances, slots, weights, state, ahead, q, u, other)
                    if other != FREE:
                        estimate += _strain(distances, slots, weights, state, ahead, other, u, q)
                        estimate -= _strain(distances, slots, weights, state, ahead, other, v, q)
                        if facing != FREE and distances[u, state[facing]] == 1:
                            estimate -= taste[0]
                    if timed:
                        second = q if other == FREE else other
                        end = max(state[clock + q], state[clock + second]) + SWAP_DURATION
                        tail = max(
                            slots[state[qubits + q], _TAIL], slots[state[qubits + second], _TAIL]
                        )
                        estimate += taste[1] * max(end + tail - scores[1, i], 0)
                    counters[_RANDOM] = advance(counters[_RANDOM])
                    estimate += (counters[_RANDOM] >> 18) * 1e-11
                    if count == width and -estimate <= estimates[1]:
                        continue
                    code = hashes[0, i] + step + 1
                    code += _key(keys, qubits, q, v) - _key(keys, qubits, q, u)
                    code += _key(keys, qubits, other, u) - _key(keys, qubits, other, v)
                    if seen[code % len(seen)] != code or forced != FREE:
                        seen[code % len(seen)] = code
                        count = push(estimates, moves, count, -estimate, i * len(heads) + arc)
                        if count > width:
                            count = pop(estimates, moves, count)
            for q in range(qubits):
                occupant[state[q]] = FREE

        for j in range(count):
            i, arc = moves[j + 1] // len(heads), moves[j + 1] % len(heads)
            history[row, j, 0], history[row, j, 1] = i, arc
            state, v, height, end = then[j], heads[arc], 0, 0
            u = np.searchsorted(first, arc, side="right") - 1
            for entry in range(len(state)):
                state[entry] = now[i, entry]
            for q in range(qubits):
                if state[q] == u or state[q] == v:
                    state[q], stack[height] = u + v - state[q], q
                    end = max(end, state[clock + q] + SWAP_DURATION)
                    height += 1
            for moved in range(height):
                state[clock + stack[moved]] = end
            _run(distances, slots, state, qubits, stack, height)
        counters[_STEP], counters[_SIZE] = step + 1, count
        if not count:
            break
    return FREE
