"""One beam search. All states of a step have made equally many moves, and the best go on.

A state is a layout and how far each wire has got, with every gate run that can run. A move is a
SWAP, or puts a qubit on the device just before its first gate. A state's score is what it has
spent, plus a cost for each gate left, plus the distances of the gates within the lookahead.
"""

from typing import NamedTuple

import numpy as np

from optroute._arrays import FREE, Floats, Ints
from optroute._heap import pop, push
from optroute._kernels import advance, inlined, lean_kernel, wide
from optroute.heuristics.mapping.cost_graph import CostGraph, arc_between
from optroute.heuristics.mapping.swap_beam.lookahead import Lookahead, Weights, look_ahead
from optroute.heuristics.mapping.swap_beam.wires import (
    BLANK,
    States,
    Wires,
    copy_state,
    holdup,
    last_group,
    make_swap,
    merging_slot,
    run_nodes,
    scrambled,
)
from optroute.problems.mapping.circuits import SWAP_DURATION

# The search goes on for so many steps after a state has finished: a later one may be cheaper.
_ENCORE = 6
# In placing a qubit, the weight of its next gates past the lookahead and of the qubit placed
# before.
_FAINT, _FAINT_GATES = 0.02, 8


class Task(NamedTuple):
    """What stays the same throughout one search."""

    device: CostGraph
    wires: Wires
    weights: Weights
    width: int
    home: Ints
    """The component in which each qubit is to be placed."""
    read_first: Floats
    read_last: Floats
    """For each qubit, 1 if it pays for the readout where it is placed, or where it ends."""
    depth_price: float
    """In choosing among finished states."""


class Scratch(NamedTuple):
    """A heap of the best moves, worst on top, and what is known of the state in hand."""

    merits: Floats
    moves: Ints
    seen: Ints
    """A table of the hashes of this step's states, and in `seen_merit` the best for each."""
    seen_merit: Floats
    occupant: Ints
    waits: Ints
    change: Floats
    """For each arc, what the score gains if the qubit at its tail moves along it."""
    stack: Ints


class Course(NamedTuple):
    """How far a search has got. `stalled` counts the steps since `fewest` nodes were left."""

    size: int
    random: int
    fewest: int
    step: int = 0
    stalled: int = 0
    forced: int = FREE
    """While the leader alone goes on, the slot of the gate that it heads for."""
    cursor: int = 0
    """The first node with a qubit that is not placed."""
    placed_last: int = FREE
    best_value: float = np.inf
    best_step: int = FREE
    best_state: int = FREE
    work: int = 0


class _Parent(NamedTuple):
    """The state in hand, with its score, its longest path and its hash."""

    row: int
    score: float
    longest: int
    code: int


def new_scratch(task: Task) -> Scratch:
    wires, table = task.wires, 1 << (8 * task.width + 64).bit_length()
    return Scratch(
        merits=np.empty(task.width + 2),
        moves=np.empty(task.width + 2, dtype=np.int64),
        seen=np.zeros(table, dtype=np.int64),
        seen_merit=np.zeros(table),
        occupant=np.full(len(task.device.hops), FREE, dtype=np.int32),
        waits=np.zeros(len(task.home), dtype=np.int8),
        change=np.zeros(len(task.device.heads)),
        stack=np.empty(len(wires.start) + len(wires.first_group) + 2, dtype=np.int32),
    )


@inlined
def move_count(device: CostGraph, qubits: int) -> int:
    """Moves are numbered: first the arcs, and then each qubit with each vertex."""
    return len(device.heads) + qubits * len(device.hops)


@inlined
def _key(q: int, v: int) -> int:
    """A hash of qubit q on vertex v."""
    return 0 if q == FREE else scrambled(int(q) * 20_011 + int(v) + (1 << 29))


@inlined
def _is_ready(wires: Wires, now: States, i: int, slot: int) -> bool:
    return holdup(wires, now, i, slot, BLANK) == BLANK


@inlined
def _tail(wires: Wires, now: States, i: int, q: int) -> int:
    node = wires.node[wires.start[now.group[i, q]]]
    return 0 if node == BLANK else int(wires.tail[node])


@inlined
def _feel_gates(
    task: Task, lookahead: Lookahead, now: States, i: int, q: int, scratch: Scratch
) -> float:
    """The cost of q's gates in the lookahead. Fills in `waits`, and `change` for q's arcs."""
    device, wires, u, group = task.device, task.wires, now.at[i, q], now.group[i, q]
    arcs = range(device.first_arc[u], device.first_arc[u + 1])
    ends = wires.node[lookahead.limit[q]] == BLANK
    reading = task.read_last[q] * (1.0 if ends else 0.1)
    for arc in arcs:
        scratch.change[arc] = reading * (
            device.last_readout[device.heads[arc]] - device.last_readout[u]
        )
    total, waits, done = 2 * reading * device.last_readout[u], False, now.done[i, q]
    for slot in range(wires.start[group], max(lookahead.limit[q], wires.start[group + 1])):
        partner, ran, done = wires.partner[slot], done & 1, done >> 1
        if ran or partner == BLANK or now.at[i, partner] == FREE:
            continue
        there, weight = now.at[i, partner], lookahead.weight[slot]
        here = lookahead.by_span[device.spans[there, u]]
        total += weight * here
        ready = slot < wires.start[group + 1] and _is_ready(wires, now, i, slot)
        waits |= ready
        for arc in arcs:
            v = device.heads[arc]
            if v != there:
                scratch.change[arc] += weight * (lookahead.by_span[device.spans[there, v]] - here)
                if ready and device.hops[there, v] == 1:
                    scratch.change[arc] -= task.weights.gate
    scratch.waits[q] = waits or now.mergeable[i, q] & wires.tempting[last_group(now, i, q)] != 0
    return float(total / 2)  # The gate's other qubit has the other half.


@inlined
def _take_in_hand(
    task: Task, lookahead: Lookahead, now: States, i: int, scratch: Scratch
) -> _Parent:
    score, longest, code = now.spent[i] + task.weights.gate * now.left[i], 0, now.progress[i]
    for q in range(now.at.shape[1]):
        if now.at[i, q] != FREE:
            scratch.occupant[now.at[i, q]] = q
            score += _feel_gates(task, lookahead, now, i, q, scratch)
            code += _key(q, now.at[i, q])
            if task.weights.critical:
                longest = max(longest, now.time[i, q] + _tail(task.wires, now, i, q))
    return _Parent(i, score + task.weights.critical * longest, longest, code)


@inlined
def _put_down(now: States, i: int, scratch: Scratch) -> None:
    for q in range(now.at.shape[1]):
        if now.at[i, q] != FREE:
            scratch.occupant[now.at[i, q]] = FREE


@inlined
def _is_best_so_far(scratch: Scratch, code: int, merit: float) -> bool:
    """Whether no state with this hash has been as good."""
    place = (code ^ (code >> 20)) & (len(scratch.seen) - 1)
    if scratch.seen[place] == code and scratch.seen_merit[place] >= merit - 1e-6:
        return False
    scratch.seen[place], scratch.seen_merit[place] = code, merit
    return True


@inlined
def _offer(task: Task, scratch: Scratch, count: int, move: int, merit: float, code: int) -> int:
    """Puts a move on the heap of `count`, if it is good enough. Returns the heap's size."""
    if count == task.width and merit <= scratch.merits[1]:
        return count
    if not _is_best_so_far(scratch, code, merit):
        return count
    count = push(scratch.merits, scratch.moves, count, merit, move)
    return pop(scratch.merits, scratch.moves, count) if count > task.width else count


@inlined
def _swap_estimate(task: Task, now: States, parent: _Parent, scratch: Scratch, arc: int) -> float:
    """The parent's score after a SWAP along the arc."""
    device, wires, i = task.device, task.wires, parent.row
    u, v = device.tails[arc], device.heads[arc]
    q, other = wide(scratch.occupant[u]), wide(scratch.occupant[v])
    slot = merging_slot(wires, now, i, q, other)
    share = 1.0 if slot == BLANK else wires.extra[wires.node[slot]]
    estimate = parent.score + share * device.arc_price[arc] + scratch.change[arc]
    if other != FREE:
        estimate += scratch.change[arc_between(device, v, u)]
    if task.weights.critical:
        second = q if other == FREE else other
        end = max(now.time[i, q], now.time[i, second]) + share * SWAP_DURATION
        end += max(_tail(wires, now, i, q), _tail(wires, now, i, second))
        estimate += task.weights.critical * max(end - parent.longest, 0)
    return float(estimate)


@inlined
def _is_candidate(task: Task, now: States, i: int, scratch: Scratch, arc: int, forced: int) -> bool:
    """The qubit of a forced gate has to come closer. Otherwise each edge is tried from one end."""
    u, v, hops = task.device.tails[arc], task.device.heads[arc], task.device.hops
    q, other = scratch.occupant[u], scratch.occupant[v]
    if forced == FREE:
        return bool(other == FREE or other > q or not scratch.waits[other])
    there = now.at[i, task.wires.partner[forced]]
    return bool(q == task.wires.wire[forced] and hops[there, v] < hops[there, u])


@inlined
def _offer_swaps(
    task: Task, now: States, parent: _Parent, scratch: Scratch, course: Course, count: int
) -> int:
    device, i = task.device, parent.row
    for q in range(now.at.shape[1]):
        u = now.at[i, q]
        if u == FREE or not scratch.waits[q]:
            continue
        for arc in range(device.first_arc[u], device.first_arc[u + 1]):
            if not _is_candidate(task, now, i, scratch, arc, course.forced):
                continue
            merit = -_swap_estimate(task, now, parent, scratch, arc)
            if count < task.width or merit > scratch.merits[1]:
                v = device.heads[arc]
                other = scratch.occupant[v]
                code = parent.code + _key(q, v) - _key(q, u) + _key(other, u) - _key(other, v)
                move = i * move_count(device, now.at.shape[1]) + arc
                count = _offer(task, scratch, count, move, *_shaken(merit, code, course))
    return count


@inlined
def _shaken(merit: float, code: int, course: Course) -> tuple[float, int]:
    """Ties are broken by chance, alike for equal states. Hashes differ from step to step."""
    code += course.random
    return merit - scrambled(code & 0x3FFFFFFF) * 1e-15, code


@inlined
def _placing_cost(task: Task, lookahead: Lookahead, now: States, i: int, q: int, v: int) -> float:
    device, wires, group = task.device, task.wires, now.group[i, q]
    cost = (task.read_first[q] + 0.5 * task.read_last[q]) * device.last_readout[v]
    for slot in range(
        wires.start[group], max(lookahead.limit[q], wires.start[group]) + _FAINT_GATES
    ):
        if wires.node[slot] == BLANK:
            break
        partner = wires.partner[slot]
        if partner != BLANK and now.at[i, partner] != FREE:
            span = device.spans[now.at[i, partner], v]
            cost += max(lookahead.weight[slot], _FAINT) * lookahead.by_span[span]
    return float(cost)


@inlined
def _offer_places(
    task: Task, lookahead: Lookahead, now: States, parent: _Parent, scratch: Scratch,
    course: Course, count: int, q: int,
) -> int:  # fmt: skip
    device, i, n = task.device, parent.row, len(scratch.occupant)
    for v in range(n):
        if scratch.occupant[v] != FREE or device.component[v] != task.home[q]:
            continue
        merit = -parent.score - _placing_cost(task, lookahead, now, i, q, v)
        if course.placed_last != FREE and task.home[course.placed_last] == task.home[q]:
            merit -= _FAINT * lookahead.by_span[device.spans[now.at[i, course.placed_last], v]]
        move = i * move_count(device, now.at.shape[1]) + len(device.heads) + q * n + v
        count = _offer(
            task, scratch, count, move, *_shaken(merit, parent.code + _key(q, v), course)
        )
    return count


@inlined
def _make_move(task: Task, now: States, move: int, then: States, j: int, stack: Ints) -> None:
    device, no_log = task.device, stack[:0]
    i, move = divmod(move, move_count(device, now.at.shape[1]))
    copy_state(now, i, then, j)
    if move >= len(device.heads):
        q, v = divmod(move - len(device.heads), len(device.hops))
        then.at[j, q], stack[0] = v, q
        then.spent[j] += task.read_first[q] * device.last_readout[v]
        run_nodes(device, task.wires, then, j, stack, 1, no_log)
        return
    q = other = FREE
    for k in range(now.at.shape[1]):
        if now.at[i, k] == device.tails[move]:
            q = k
        if now.at[i, k] == device.heads[move]:
            other = k
    make_swap(device, task.wires, then, j, move, q, other, stack, no_log)


@inlined
def _nearest_gate(task: Task, now: States, i: int) -> int:
    """The slot of the waiting gate whose qubits are closest, or FREE."""
    wires, nearest, chosen = task.wires, len(task.device.hops), FREE
    for q in range(now.at.shape[1]):
        group = now.group[i, q]
        for slot in range(wires.start[group], wires.start[group + 1]):
            partner, ran = wires.partner[slot], now.done[i, q] >> (slot - wires.start[group]) & 1
            if ran or partner == BLANK or now.at[i, q] == FREE or now.at[i, partner] == FREE:
                continue
            hops = task.device.hops[now.at[i, q], now.at[i, partner]]
            if hops < nearest and _is_ready(wires, now, i, slot):
                nearest, chosen = hops, slot
    return chosen


@inlined
def _first_unplaced(wires: Wires, now: States, cursor: int) -> int:
    """All states have placed the same qubits."""
    while cursor < len(wires.one):
        one, other = wires.one[cursor], wires.other[cursor]
        if one != BLANK and (now.at[0, one] == FREE or now.at[0, other] == FREE):
            break
        cursor += 1
    return cursor


@inlined
def _attachment(wires: Wires, lookahead: Lookahead, now: States, q: int) -> float:
    """The weight of the gates between q and the placed qubits."""
    total = 0.0
    for slot in range(wires.start[now.group[0, q]], lookahead.limit[q]):
        if wires.partner[slot] != BLANK and now.at[0, wires.partner[slot]] != FREE:
            total += lookahead.weight[slot]
    return total


@inlined
def _qubit_to_place(task: Task, lookahead: Lookahead, now: States, leader: int, cursor: int) -> int:
    """FREE unless the leader is about to reach the cursor, or has nothing else to do."""
    wires = task.wires
    if cursor == len(wires.one):
        return FREE
    early = cursor - (len(wires.one) - now.left[leader])
    if early > task.weights.slack and _nearest_gate(task, now, leader) != FREE:
        return FREE
    one, other = wires.one[cursor], wires.other[cursor]
    if now.at[0, one] != FREE or now.at[0, other] != FREE:
        return int(other if now.at[0, one] != FREE else one)
    firmer = _attachment(wires, lookahead, now, one) >= _attachment(wires, lookahead, now, other)
    return int(one if firmer else other)


@inlined
def _final_value(task: Task, now: States, i: int) -> float:
    value, longest = now.spent[i], 0
    for q in range(now.at.shape[1]):
        longest = max(longest, now.time[i, q])
        if now.at[i, q] != FREE:
            value += task.read_last[q] * task.device.last_readout[now.at[i, q]]
    return float(value + task.depth_price * longest)


@inlined
def _leader(now: States, size: int) -> int:
    """The unfinished state that has got furthest, and of those has spent least. Or FREE."""
    leader = FREE
    for i in range(size):
        if now.left[i] and (
            leader == FREE or (now.left[i], now.spent[i]) < (now.left[leader], now.spent[leader])
        ):
            leader = i
    return leader


@inlined
def _best_moves(
    task: Task,
    lookahead: Lookahead,
    now: States,
    scratch: Scratch,
    course: Course,
    leader: int,
    q: int,
) -> int:
    """Fills the heap with places for q, or with SWAPs if q is FREE. Returns its size."""
    count = 0
    for i in range(course.size):
        if not now.left[i] or (course.forced != FREE and i != leader):
            continue
        parent = _take_in_hand(task, lookahead, now, i, scratch)
        if _is_best_so_far(scratch, parent.code - course.random, -parent.score):
            if q == FREE:
                count = _offer_swaps(task, now, parent, scratch, course, count)
            else:
                count = _offer_places(task, lookahead, now, parent, scratch, course, count, q)
        _put_down(now, i, scratch)
    return count


@lean_kernel
def search(
    task: Task, lookahead: Lookahead, even: States, odd: States, scratch: Scratch, course: Course,
    history: Ints,
) -> Course:  # fmt: skip
    """Takes a step for each row of `history`, which gets the move that made each new state.

    The search is over when the course has the size 0.
    """
    size, random, fewest, step, stalled, forced, cursor, placed_last = course[:8]
    best_value, best_step, best_state, work = course[8:]
    weighed = -1
    for row in range(len(history)):
        now, then = (odd, even) if step % 2 else (even, odd)
        for i in range(size):
            if not now.left[i] and _final_value(task, now, i) < best_value:
                best_value, best_step, best_state = _final_value(task, now, i), step, i
        leader = _leader(now, size)
        if leader == FREE or (best_step != FREE and step > best_step + _ENCORE):
            size = 0
            break
        if now.progress[leader] != weighed:
            look_ahead(task.wires, lookahead, task.weights, now, leader, scratch.stack)
            weighed, work = now.progress[leader], work + 2
        cursor = _first_unplaced(task.wires, now, cursor)
        q = _qubit_to_place(task, lookahead, now, leader, cursor)

        # If no state gets anywhere for long, the leader alone goes on, to its nearest gate.
        stalled += q == FREE
        if now.left[leader] < fewest:
            fewest, stalled, forced = int(now.left[leader]), 0, FREE
        elif forced == FREE and stalled > 10 + now.at.shape[1] // 2:
            fewest, forced = int(now.left[leader]), _nearest_gate(task, now, leader)

        random = advance(random)
        course = Course(
            size, random, fewest, step, stalled, forced, cursor, placed_last, 0.0, 0, 0, 0
        )
        count = _best_moves(task, lookahead, now, scratch, course, leader, q)
        for j in range(count):
            history[row, j] = scratch.moves[j + 1]
            _make_move(task, now, scratch.moves[j + 1], then, j, scratch.stack)
        step, work, size = step + 1, work + size, count
        placed_last = placed_last if q == FREE else q
    return Course(
        size, random, fewest, step, stalled, forced, cursor, placed_last,
        best_value, best_step, best_state, work,
    )  # fmt: skip
