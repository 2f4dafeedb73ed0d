"""The search for trajectories whose SWAPs keep to a budget, and whose moves keep to caps.

Each row of its tables is for one number of placed qubits.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ...compiled import kernel, step
from ...reading import NONE, Ints
from .stays import (
    END,
    EVENTS,
    START,
    Stays,
    around,
    empty_stays,
    impose,
    is_lone,
    mergers_with,
    occupy,
    propagate,
    table,
    vacate,
    way,
)

_STEPS_AT_A_TIME = 200_000
_UNWANTED = 2**50
_Counts: TypeAlias = tuple[int, int, int]


class Problem(NamedTuple):
    hops: Ints
    nearest: Ints
    """For each vertex all vertices, by their distance."""
    degrees: Ints
    symmetries: Ints
    meetings: Ints
    first: Ints
    """Where each qubit's meetings begin. They are in the order of its phases."""
    past: Ints
    """Of the events that are no SWAPs."""
    caps: Ints
    """On the loads of the qubits 0 to j: their moves, and `penalty` for each by a lone SWAP."""
    budget: int
    merging: int
    lone: int
    penalty: int
    mergers: Ints


class State(NamedTuple):
    stays: Stays
    nodes: Ints
    """The `qubit` that is branched on, or NONE, the number of `events`, the `swaps` that can be
    afforded in all, the lengths of the row's `symmetries` and `agenda`, and the `slack` of the
    qubit whose paths are on that."""
    past: Ints
    least: Ints
    """Each qubit makes at least so many moves, and a placed one just so many."""
    lone: Ints
    """Each qubit makes at least so many of them by lone SWAPs."""
    symmetries: Ints
    """Those that fix every vertex of a placed qubit."""
    agenda: Ints
    """Beginnings of paths: the last `stay`, the events in its `past`, the meetings that are `unmet`
    before it, and the `moves`: by `new` SWAPs, and with `strangers` that have no gate to merge."""
    path: Ints
    visits: Ints
    """For each number of moves and each stay, the last entry that was extended, and its `epoch`."""
    epoch: Ints
    """One number: how often a next path was asked for."""


def has_solution(problem: Problem) -> bool:
    qubits, vertices, swaps = (
        len(problem.caps),
        len(problem.hops),
        problem.budget // problem.merging,
    )
    longest = vertices + swaps * (int(problem.degrees.max()) + 2 * swaps)
    state = State(
        empty_stays(vertices, qubits),
        table(qubits + 1, "qubit events swaps symmetries agenda slack"),
        np.zeros((qubits + 1, EVENTS), dtype=np.int64),
        np.zeros((qubits + 1, qubits), dtype=np.int64),
        np.zeros((qubits + 1, qubits), dtype=np.int64),
        np.tile(np.arange(len(problem.symmetries)), (qubits + 1, 1)),
        table((qubits, longest), "stay past unmet moves new strangers"),
        np.zeros((qubits, swaps + 1), dtype=np.int64),
        table((swaps + 1, 2 * EVENTS + vertices), "epoch past unmet new strangers"),
        np.zeros(1, dtype=np.int64),
    )
    state.nodes[0] = NONE, len(problem.past), swaps, len(problem.symmetries), 0, 0
    state.past[0, : len(problem.past)], row = problem.past, 0
    while row >= 0:
        row = _search(problem, state, row)
        if row == qubits:
            meetings = [m for m in problem.meetings if m.qubit < m.partner]
            past = state.past[row, : state.nodes[row].events]
            if _can_meet(problem.hops, state.stays, past, meetings):
                return True
    return False


def _can_meet(hops: Ints, stays: Stays, past: Ints, meetings: list[Any]) -> bool:
    """Tries each way of the gate that has the fewest."""
    if not meetings:
        return True
    ways = [
        [
            found
            for i, j in np.ndindex(stays.length[meeting.qubit], stays.length[meeting.partner])
            if (found := way(hops, stays, past, meeting, i, j))[0]
        ]
        for meeting in meetings
    ]
    k = int(np.argmin([len(own) for own in ways]))
    for before, after in ways[k]:
        impose(further := past.copy(), len(past), before, after)
        if _can_meet(hops, stays, further, meetings[:k] + meetings[k + 1 :]):
            return True
    return False


@step
def _slack(problem: Problem, state: State, row: int, qubit: int) -> int:
    """By how much the qubit's load can grow under the caps."""
    load, slack = 0, _UNWANTED
    for q in range(len(problem.caps)):
        load += state.least[row, q] + problem.penalty * state.lone[row, q]
        if q >= qubit:
            slack = min(slack, problem.caps[q] - load)
    return slack


@step
def _note(state: State, row: int, stay: int, past: int, unmet: int, counts: _Counts) -> None:
    entry = state.agenda[row, state.nodes[row].agenda]
    entry.stay, entry.past, entry.unmet = stay, past, unmet
    entry.moves, entry.new, entry.strangers = counts
    state.nodes[row].agenda += 1


@step
def _begin_paths(problem: Problem, state: State, row: int, qubit: int) -> None:
    """A qubit that meets a partner begins within the moves of both, and one edge, of its start."""
    node, stays, unmet, centre, radius = state.nodes[row], state.stays, 0, 0, _UNWANTED
    for k in range(problem.first[qubit], problem.first[qubit + 1]):
        partner = problem.meetings[k].partner
        if stays.length[partner]:
            unmet |= 1 << k - problem.first[qubit]
            reach = state.least[row, qubit] + stays.length[partner]
            if reach < radius:
                centre, radius = stays.all[stays.owned[partner, 0]].vertex, reach
    node.agenda, node.slack = 0, _slack(problem, state, row, qubit) if problem.penalty else 0
    for v in problem.nearest[centre]:
        if problem.hops[centre, v] > radius:
            break
        if stays.all[2 * EVENTS + v].owner == NONE:
            _note(state, row, 2 * EVENTS + v, 1 << START, unmet, (0, 0, 0))


@step
def _unmet_after(problem: Problem, state: State, row: int, qubit: int, entry: Any) -> int:
    """A gate counts as met in the first stay that might hold it. NONE if one is too far away."""
    stays, unmet, first_phase = state.stays, entry.unmet, NONE
    here, moves_left = stays.all[entry.stay], state.least[row, qubit] - entry.moves
    for k in range(problem.first[qubit + 1] - problem.first[qubit]):
        if unmet >> k & 1:
            meeting, fewest = problem.meetings[problem.first[qubit] + k], _UNWANTED
            is_due = first_phase == NONE or first_phase == meeting.opens
            for j in range(stays.length[meeting.partner]):
                there = stays.all[stays.owned[meeting.partner, j]]
                gap = problem.hops[there.vertex, here.vertex] - 1
                if gap <= moves_left:
                    before, after = around(state.past[row], meeting, here, there)
                    if not entry.past & after:
                        now = gap == 0 and is_due and not before & after
                        fewest = min(fewest, 0 if now else max(gap, 1))
            if fewest > moves_left:
                return NONE
            if not fewest:
                unmet ^= 1 << k
            elif first_phase == NONE:
                first_phase = meeting.opens
    return int(unmet)


@step
def _is_too_dear(problem: Problem, state: State, row: int, qubit: int, entry: Any) -> bool:
    node = state.nodes[row]
    if node.events - len(problem.past) + entry.new > node.swaps:
        return True
    if not problem.penalty:
        return False
    beyond = max(entry.new - mergers_with(state.stays, problem.mergers, qubit, NONE), 0)
    return bool(problem.penalty * (entry.strangers + beyond) > node.slack)


@step
def _extend(problem: Problem, state: State, row: int, qubit: int, entry: Any, unmet: int) -> None:
    """By the SWAP that ends the stay, or by a new one with any vacant stay beside it."""
    stays, here, past = state.stays.all, state.stays.all[entry.stay], entry.past
    moves, new, strangers = entry.moves + 1, entry.new, entry.strangers  # `_note` overwrites these.
    for k in range(1, problem.degrees[here.vertex] + 1):
        stay = 2 * EVENTS + problem.nearest[here.vertex, k]
        while stay != NONE:
            there, then = stays[stay], past | state.past[row, stays[stay].begin]
            if there.owner == NONE and there.begin == here.end:
                stranger = not problem.mergers[qubit, stays[2 * there.begin + 1].owner]
                _note(state, row, stay, then, unmet, (moves, new, strangers + stranger))
            elif there.owner == NONE and not then & (1 << here.end | 1 << there.end):
                _note(state, row, stay, then, unmet, (moves, new + 1, strangers))
            stay = there.next


@step
def _is_new(state: State, entry: Any, unmet: int) -> bool:
    """False if an entry that was no worse off has been extended in full, and no path came of it."""
    last = state.visits[entry.moves, entry.stay]
    no_worse = not (last.past & ~entry.past or last.unmet & ~unmet)
    no_dearer = last.new <= entry.new and last.strangers <= entry.strangers
    if last.epoch == state.epoch[0] and no_worse and no_dearer:
        return False
    last.epoch, last.past, last.unmet = state.epoch[0], entry.past, unmet
    last.new, last.strangers = entry.new, entry.strangers
    return True


@step
def _next_path(problem: Problem, state: State, row: int, qubit: int) -> bool:
    """The next one with just the qubit's least moves."""
    node = state.nodes[row]
    state.epoch[0] += 1
    while node.agenda:
        node.agenda -= 1
        entry = state.agenda[row, node.agenda]
        is_last = entry.moves == state.least[row, qubit]
        if is_last and state.stays.all[entry.stay].end != END:
            continue
        if _is_too_dear(problem, state, row, qubit, entry):
            continue
        unmet = _unmet_after(problem, state, row, qubit, entry)
        if unmet != NONE:
            state.path[row, entry.moves] = entry.stay
            if is_last:
                return True
            if _is_new(state, entry, unmet):
                _extend(problem, state, row, qubit, entry, unmet)
    return False


@step
def _raise_least(problem: Problem, state: State, row: int, qubit: int) -> bool:
    state.least[row, qubit] += 1
    too_many = state.least[row, qubit] > state.nodes[row].swaps
    return not too_many and _slack(problem, state, row, qubit) >= 0


@step
def _choose(problem: Problem, state: State, row: int) -> int:
    """An unplaced qubit, and any would do. NONE if one has no path that the caps allow."""
    best, least_score = NONE, 2 * _UNWANTED
    for qubit in range(len(problem.caps)):
        score, partners, paths = _UNWANTED, 0, 0
        if state.stays.length[qubit]:
            continue
        for k in range(problem.first[qubit], problem.first[qubit + 1]):
            partners += state.stays.length[problem.meetings[k].partner]
        while partners and not paths:
            weight = 1 << min(max(_slack(problem, state, row, qubit), 0), 24)
            _begin_paths(problem, state, row, qubit)
            while _next_path(problem, state, row, qubit):
                paths, score = paths + 1, (paths + 2) * weight
                if score >= least_score or paths == 1_000:
                    break
            if not paths and not _raise_least(problem, state, row, qubit):
                return NONE
        if score < least_score:
            best, least_score = qubit, score
    return best


@step
def _image_minus_path(symmetry: Ints, stays: Ints, path: Ints, direction: int) -> int:
    """At the first vertex in which they differ."""
    for i in range(len(path)):
        source = path[i if direction > 0 else len(path) - 1 - i]
        if symmetry[stays[source].vertex] != stays[path[i]].vertex:
            return int(symmetry[stays[source].vertex] - stays[path[i]].vertex)
    return 0


@step
def _is_least_image(problem: Problem, state: State, row: int, path: Ints) -> bool:
    """With no event but the start and the end, reversing time is a symmetry too."""
    node, child = state.nodes[row], state.nodes[row + 1]
    child.symmetries = 0
    for number in state.symmetries[row, : node.symmetries]:
        for direction in range(1, -2 if node.events == 2 else 0, -2):
            sign = _image_minus_path(problem.symmetries[number], state.stays.all, path, direction)
            if sign < 0:
                return False
            if sign == 0 and direction > 0:
                state.symmetries[row + 1, child.symmetries] = number
                child.symmetries += 1
    return True


@step
def _is_affordable(problem: Problem, state: State, row: int) -> bool:
    """Counts the row's lone SWAPs, which leave less of the budget."""
    node, budget, first_swap = state.nodes[row], problem.budget, len(problem.past)
    for swap in range(first_swap, node.events if problem.lone > problem.merging else 0):
        if is_lone(state.stays, problem.mergers, first_swap, swap):
            budget -= problem.lone - problem.merging
            for stay in state.stays.all[2 * swap : 2 * swap + 2]:
                if stay.owner != NONE:
                    state.lone[row, stay.owner] += 1
    node.swaps = budget // problem.merging
    return bool(node.events - first_swap <= node.swaps and _slack(problem, state, row, 0) >= 0)


@step
def _descends(problem: Problem, state: State, row: int) -> bool:
    """Makes the child for the path in hand. False if that has no solution, or another stands in."""
    node, child, past = state.nodes[row], state.nodes[row + 1], state.past[row + 1]
    path = state.path[row, : state.least[row, node.qubit] + 1]
    if not _is_least_image(problem, state, row, path):
        return False
    for e in range(node.events):
        past[e] = state.past[row, e]
    for q in range(len(problem.caps)):
        state.least[row + 1, q], state.lone[row + 1, q] = state.least[row, q], 0
    child.qubit = NONE
    child.events = occupy(state.stays, past, node.events, node.qubit, path)
    affordable = _is_affordable(problem, state, row + 1)
    if affordable and propagate(problem.hops, problem.meetings, state.stays, past, child.events):
        return True
    vacate(state.stays, node.qubit, node.events, child.events)
    return False


@kernel
def _search(problem: Problem, state: State, row: int) -> int:
    """Goes on from this row for a while, or until all qubits are placed. NONE is the end."""
    for _ in range(_STEPS_AT_A_TIME):
        node, goes_on = state.nodes[row], row < len(problem.caps)
        if goes_on and node.qubit == NONE:
            node.qubit = _choose(problem, state, row)
            goes_on = node.qubit != NONE
            if goes_on:
                _begin_paths(problem, state, row, node.qubit)
        elif goes_on and _next_path(problem, state, row, node.qubit):
            row += _descends(problem, state, row)
        elif goes_on:
            goes_on, node.qubit = _raise_least(problem, state, row, node.qubit), NONE
        if not goes_on:
            row -= 1
            if row >= 0:
                vacate(state.stays, state.nodes[row].qubit, state.nodes[row].events, node.events)
        if row == NONE or row == len(problem.caps):
            break
    return row
