"""Partial layouts up to symmetry: qubits need not say where they are until they meet.

The placed qubits form islands, each on a copy of the device of its own. A qubit is placed at its
next gate, and may be forgotten after its last. Two islands become one at a gate or a SWAP between
them, turned by any symmetry that lets them touch there without overlap. Every real plan can be
played so at no more cost, which docs/proofs/mapping.md argues.
"""

from typing import Any, NamedTuple

import numpy as np

from optroute._arrays import FREE, Bools, Ints, pairs
from optroute._kernels import inlined, wide
from optroute.problems.mapping.skeleton import Skeleton
from optroute.search.mapping.downsets import Lattice
from optroute.search.mapping.priced_graph import PricedGraph

# With so many SWAPs to spare, the gates ahead are not looked at.
_AMPLE = 3


class Rules(NamedTuple):
    """A place is FREE, or a vertex plus its island shifted left by `shift`."""

    device: PricedGraph
    shift: int
    backs: Ints
    """For each vertex, the inverse of its first turn."""
    turn_count: Ints
    """How many of its turns differ."""
    first_transition: Ints
    # For each transition out of a downset: its two qubits, the second FREE unless it is a gate, the
    # downset that it leads to, and whether neither qubit can have another gate first.
    one: Ints
    other: Ints
    then: Ints
    sole: Bools
    waiting: Bools
    bounds: Ints
    """For each downset, a lower bound on the SWAPs to come, wherever the qubits are."""


class Stack(NamedTuple):
    """States, each with a row of places and a record. `occupant` is for the one in hand."""

    places: Ints
    states: Any
    occupant: Ints


_FIELDS = (
    "downset",
    "budget",  # The SWAPs that it may use.
    "opened",
    "parent",
    # The move from there: whether it is a SWAP or else a gate, its qubits and their places before
    # it, and the turn that brought the second qubit's island along, or FREE.
    "swaps",
    "one",
    "other",
    "here",
    "there",
    "turn",
)


def rules_of(skeleton: Skeleton, lattice: Lattice, device: PricedGraph) -> Rules:
    transitions, runs = lattice.backward, lattice.runs
    assert len(runs.one) == len(skeleton.nodes), "each run must be one node"
    repeats = (device.turns == device.turns[:, :1]).all(axis=2)[:, 1:]
    return Rules(
        device=device,
        shift=(skeleton.graph.n - 1).bit_length(),
        backs=np.argsort(device.turns[:, 0], axis=1).astype(np.int16),
        turn_count=1 + np.c_[repeats, np.ones(len(repeats))].argmax(axis=1),
        first_transition=transitions.first,
        one=runs.one[transitions.run],
        other=runs.other[transitions.run],
        then=transitions.source,
        sole=~np.isin(transitions.run, list(skeleton.crowded)),
        waiting=lattice.waiting,
        bounds=np.zeros(lattice.downsets, dtype=np.int64),
    )


def new_stack(rules: Rules, room: int) -> Stack:
    qubits = rules.waiting.shape[1]
    return Stack(
        np.full((room, qubits), FREE, dtype=np.int32),
        np.zeros(room, dtype=[(name, np.int32) for name in _FIELDS]).view(np.recarray),
        np.full(qubits << rules.shift, FREE, dtype=np.int8),
    )


def most_successors(rules: Rules) -> int:
    device, qubits = rules.device, rules.waiting.shape[1]
    joins = np.diff(device.first_arc).max() * device.turns.shape[1]
    transitions = np.diff(rules.first_transition).max()
    return int(
        max(qubits, 2 * transitions) * qubits * joins + transitions * (joins + len(device.openings))
    )


@inlined
def vertex_of(rules: Rules, place: int) -> int:
    return place & ((1 << rules.shift) - 1)


@inlined
def together(rules: Rules, here: int, there: int) -> bool:
    """Whether both are places on one island."""
    return here != FREE and (here ^ there) >> rules.shift == 0


@inlined
def _hops(rules: Rules, places: Ints, state: int, transition: int) -> int:
    """Between the transition's qubits: 0 if they are not on one island, 1 if it is no gate."""
    if rules.other[transition] == FREE:
        return 1
    here, there = places[state, rules.one[transition]], places[state, rules.other[transition]]
    if not together(rules, here, there):
        return 0
    return wide(rules.device.hops[vertex_of(rules, here), vertex_of(rules, there)])


@inlined
def _settled(rules: Rules, places: Ints, state: int, downset: int) -> int:
    """The downset once all has run that needs no move."""
    transition = rules.first_transition[downset]
    while transition < rules.first_transition[downset + 1]:
        if _hops(rules, places, state, transition) == 1:
            downset = rules.then[transition]
            transition = rules.first_transition[downset]
        else:
            transition += 1
    return downset


@inlined
def _excess(rules: Rules, places: Ints, state: int, transition: int, budget: int) -> int:
    """By how much the budget falls short if the transition's gate is next.

    Its qubits have to close their gap, and the bound of the downset after it comes on top.
    """
    gap = max(_hops(rules, places, state, transition) - 1, 0)
    return gap + int(rules.bounds[rules.then[transition]]) - budget


@inlined
def _barrier(rules: Rules, places: Ints, state: int, downset: int, budget: int) -> int:
    """A downset from `downset` on that no gate leads out of within the budget, or FREE.

    It refutes the state: of the gates that it leaves, one has to be the first.
    """
    transition = rules.first_transition[downset]
    while transition < rules.first_transition[downset + 1]:
        if _excess(rules, places, state, transition, budget) > 0:
            transition += 1
            continue
        downset = rules.then[transition]
        transition = rules.first_transition[downset]
        if rules.bounds[downset] + _AMPLE <= budget or downset == len(rules.bounds) - 1:
            return FREE
    return downset


@inlined
def _forget_finished(rules: Rules, places: Ints, state: int, downset: int) -> None:
    """Until all the others are on one island, they stay in the way of those that are to come."""
    some = FREE
    for q in range(places.shape[1]):
        if rules.waiting[downset, q]:
            some = places[state, q] if some == FREE else some
            if not together(rules, some, places[state, q]):
                return
    for q in range(places.shape[1]):
        places[state, q] = places[state, q] if rules.waiting[downset, q] else FREE


@inlined
def _offer(
    rules: Rules, stack: Stack, parent: int, top: int, swaps: int, move: tuple[int, ...]
) -> int:
    """Keeps the places at `top` as a state if they may be within budget. Returns the new top."""
    before, after = stack.states[parent], stack.states[top]
    budget = before.budget - swaps
    if _barrier(rules, stack.places, top, wide(before.downset), budget) != FREE:
        return top
    downset = _settled(rules, stack.places, top, wide(before.downset))
    if rules.bounds[downset] > budget:
        return top
    if downset != before.downset:
        _forget_finished(rules, stack.places, top, downset)
    after.downset, after.budget, after.opened = downset, budget, 0
    after.parent, after.swaps = parent, swaps
    after.one, after.other, after.here, after.there, after.turn = move
    return top + 1


@inlined
def _copy(stack: Stack, parent: int, top: int) -> None:
    for q in range(stack.places.shape[1]):
        stack.places[top, q] = stack.places[parent, q]


@inlined
def _begin_island(rules: Rules, stack: Stack, parent: int, top: int, transition: int) -> int:
    """The transition's two qubits have no place. The new island is named after the first."""
    one, other, device = rules.one[transition], rules.other[transition], rules.device
    for arc in device.openings:
        here, there = one << rules.shift | device.tails[arc], one << rules.shift | device.heads[arc]
        _copy(stack, parent, top)
        stack.places[top, one], stack.places[top, other] = here, there
        top = _offer(rules, stack, parent, top, 0, (one, other, here, there, FREE))
    return top


@inlined
def _brought(
    rules: Rules, stack: Stack, parent: int, top: int, q: int, there: int, turn: int
) -> bool:
    """Turns q's island so that q is `there`. Returns whether that leaves no two on one place."""
    start, v = stack.places[parent, q], vertex_of(rules, there)
    _copy(stack, parent, top)
    stack.places[top, q] = there
    for mate in range(stack.places.shape[1]):
        if together(rules, start, stack.places[parent, mate]):
            u, w = vertex_of(rules, start), vertex_of(rules, stack.places[parent, mate])
            stack.places[top, mate] = there - v + rules.backs[v, rules.device.turns[u, turn, w]]
            if stack.occupant[stack.places[top, mate]] != FREE:
                return False
    return True


@inlined
def _join(
    rules: Rules, stack: Stack, parent: int, top: int, swaps: int, one: int, other: int, there: int
) -> int:
    """Brings `other`, with its island if it has one, to a vacant place next to `one`."""
    here, start = wide(stack.places[parent, one]), wide(stack.places[parent, other])
    orbit, v = rules.device.orbit, vertex_of(rules, there)
    if start != FREE and orbit[v] != orbit[vertex_of(rules, start)]:
        return top
    for turn in range(1 if start == FREE else rules.turn_count[v]):
        if _brought(rules, stack, parent, top, other, there, turn):
            if swaps:
                stack.places[top, one], stack.places[top, other] = there, here
            move = one, other, here, there, FREE if start == FREE else turn
            top = _offer(rules, stack, parent, top, swaps, move)
    return top


@inlined
def _swaps_to(
    rules: Rules, stack: Stack, parent: int, top: int, one: int, there: int, below: int
) -> int:
    """Those that take `one` there, and move no other qubit or one that is less than `below`."""
    here, mate = wide(stack.places[parent, one]), wide(stack.occupant[there])
    if mate < below:
        _copy(stack, parent, top)
        stack.places[top, one] = there
        if mate != FREE:
            stack.places[top, mate] = here
        top = _offer(rules, stack, parent, top, 1, (one, mate, here, there, FREE))
    for other in range(below if mate == FREE else 0):
        start = wide(stack.places[parent, other])
        if start != FREE and not together(rules, here, start):
            top = _join(rules, stack, parent, top, 1, one, other, there)
    return top


@inlined
def _swaps_of(rules: Rules, stack: Stack, parent: int, top: int, one: int, goal: int) -> int:
    """Those that bring it nearer to the qubit `goal`. If that is FREE all do, each from one end."""
    device, here = rules.device, wide(stack.places[parent, one])
    u, w = vertex_of(rules, here), vertex_of(rules, wide(stack.places[parent, goal]))
    below = one if goal == FREE else stack.places.shape[1]
    for arc in range(device.first_arc[u], device.first_arc[u + 1]):
        v = device.heads[arc]
        if goal == FREE or device.hops[w, v] < device.hops[w, u]:
            top = _swaps_to(rules, stack, parent, top, one, here - u + v, below)
    return top


@inlined
def _swaps(rules: Rules, stack: Stack, parent: int, top: int) -> int:
    """If one SWAP less in the budget makes a barrier, the SWAP has to help a gate over it."""
    places, state = stack.places, stack.states[parent]
    barrier = _barrier(rules, places, parent, wide(state.downset), state.budget - 1)
    if barrier == FREE:
        for q in range(places.shape[1]):
            if places[parent, q] != FREE:
                top = _swaps_of(rules, stack, parent, top, q, wide(FREE))
        return top
    for transition in range(rules.first_transition[barrier], rules.first_transition[barrier + 1]):
        apart = _hops(rules, places, parent, transition) > 1
        if apart and _excess(rules, places, parent, transition, state.budget - 1) == 1:
            one, other = rules.one[transition], rules.other[transition]
            for q, goal in ((one, other), (other, one)):
                top = _swaps_of(rules, stack, parent, top, q, goal)
    return top


@inlined
def _gate(rules: Rules, stack: Stack, parent: int, top: int, transition: int) -> int:
    """The transitions to run it at once. Its qubits are not on one island."""
    device, one, other = rules.device, rules.one[transition], rules.other[transition]
    if stack.places[parent, one] == FREE:
        one, other = other, one
    here = wide(stack.places[parent, one])
    if here == FREE:
        return _begin_island(rules, stack, parent, top, transition)
    u = vertex_of(rules, here)
    for arc in range(device.first_arc[u], device.first_arc[u + 1]):
        there = here - u + device.heads[arc]
        if stack.occupant[there] == FREE:
            top = _join(rules, stack, parent, top, 0, one, other, there)
    return top


@inlined
def _mark(stack: Stack, state: int, present: bool) -> None:
    for q in range(stack.places.shape[1]):
        if stack.places[state, q] != FREE:
            stack.occupant[stack.places[state, q]] = q if present else FREE


@inlined
def _is_due(rules: Rules, places: Ints, state: int, transition: int) -> bool:
    """Whether the gate will begin an island whatever is done, so that it may as well do so now."""
    unplaced = (
        places[state, rules.one[transition]] == FREE
        and places[state, rules.other[transition]] == FREE
    )
    return bool(unplaced and rules.sole[transition])


@inlined
def push_successors(rules: Rules, stack: Stack, parent: int) -> int:
    """Above the state, all that may be within its budget. Returns the row after the last."""
    state, top = stack.states[parent], parent + 1
    transitions = range(
        rules.first_transition[state.downset], rules.first_transition[state.downset + 1]
    )
    for transition in transitions:
        if _is_due(rules, stack.places, parent, transition):
            return _begin_island(rules, stack, parent, top, transition)
    _mark(stack, parent, True)
    if rules.bounds[state.downset] < state.budget:
        top = _swaps(rules, stack, parent, top)
    for transition in transitions:
        if _hops(rules, stack.places, parent, transition) == 0:
            top = _gate(rules, stack, parent, top, transition)
    _mark(stack, parent, False)
    return top


def laid_out(rules: Rules, stack: Stack, last: int) -> tuple[Ints, Ints]:
    """The moves that led to a state, on one device: a layout and SWAPs.

    A qubit with no gate is FREE. They are no plan if islands ran over each other before they met.
    """
    vertices = np.arange(len(rules.backs))
    frames = [vertices] * stack.places.shape[1]
    moves = []
    while (state := stack.states[last]).parent != FREE:
        frame, last = frames[state.here >> rules.shift], state.parent
        u, v = vertex_of(rules, state.here), vertex_of(rules, state.there)
        moves.append((state, frame[u], frame[v]))
        if state.turn != FREE:
            start = stack.places[last, state.other]
            turn = rules.device.turns[vertex_of(rules, start), state.turn]
            frames[start >> rules.shift] = frame[rules.backs[v, turn]]
    layout, began = np.full(len(frames), FREE), vertices.copy()
    for state, u, v in reversed(moves):
        for q, vertex in ((state.one, u), (state.other, v)):
            if q != FREE and layout[q] == FREE:
                layout[q] = began[vertex]
        if state.swaps:
            began[[u, v]] = began[[v, u]]
    return layout, pairs([(u, v) for state, u, v in reversed(moves) if state.swaps])
