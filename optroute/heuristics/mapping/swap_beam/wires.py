"""A skeleton as its wires, and states that move along them, in the form that kernels need.

A slot is one node's place on one wire. A wire's slots lie in order, in groups whose nodes commute
there, and end with a group that has a blank slot and is never done.
"""

from itertools import chain
from typing import NamedTuple

import numpy as np

from optroute._arrays import FREE, Floats, Ints
from optroute._kernels import inlined, wide
from optroute.heuristics.mapping.cost_graph import CostGraph, price_between
from optroute.problems.mapping.circuits import SWAP_DURATION
from optroute.problems.mapping.skeleton import Skeleton
from optroute.problems.mapping.unitaries import SWAP_CNOTS

BLANK = -1
NEVER = 1e9
"""In place of what a merged SWAP adds."""
_GROUP_SIZE = 62
"""A group's nodes are bits of one number, so a larger group runs in parts, one after another."""


class Wires(NamedTuple):
    """The circuit. Costs are in lone SWAPs on a typical edge."""

    first_group: Ints
    # For each group: its first slot, and a bit for each of its slots.
    start: Ints
    full: Ints
    tempting: Ints
    """The bits of the gates that a SWAP makes cheaper."""
    # For each slot. `sibling` goes round the slots of one node.
    node: Ints
    wire: Ints
    group: Ints
    sibling: Ints
    partner: Ints
    """For a gate, its other qubit."""
    # For each node: a gate's two qubits, and the time from the node's start to the end.
    one: Ints
    other: Ints
    tail: Ints
    duration: Ints
    cost: Floats
    extra: Floats
    """What a SWAP adds if it merges with the gate."""
    measured: Ints
    """The qubit whose readout the node pays for, or BLANK."""


class States(NamedTuple):
    """Row i is a state: each qubit's vertex or FREE, and how far each wire has got."""

    at: Ints
    group: Ints
    done: Ints
    """The bits of the group's slots that have run."""
    mergeable: Ints
    """The same for the last group in which any has run, less those that have merged."""
    time: Ints
    left: Ints
    spent: Floats
    """On SWAPs, and on edges that are worse than typical."""
    progress: Ints
    """A hash of the nodes that have run."""


def _parts(group: list[int], backwards: bool) -> list[list[int]]:
    """Both directions cut a group at the same nodes, so a route of one serves the other."""
    if len(group) <= _GROUP_SIZE:
        return [group]
    if backwards:
        return [part[::-1] for part in reversed(_parts(group[::-1], False))]
    return [group[k : k + _GROUP_SIZE] for k in range(0, len(group), _GROUP_SIZE)]


def runs_in_parts(skeleton: Skeleton) -> bool:
    """Whether searches keep some nodes in the skeleton's order, although they commute."""
    return any(len(group) > _GROUP_SIZE for wire in skeleton.groups for group in wire)


def _slots(skeleton: Skeleton, backwards: bool) -> tuple[list[int], Ints, Ints]:
    """Each wire's first group, each group's size, and each slot's node."""
    first_group, groups = [], list[list[int]]()
    for wire in skeleton.groups:
        first_group.append(len(groups))
        whole = max(map(len, wire), default=0) <= _GROUP_SIZE
        groups += wire if whole else [part for own in wire for part in _parts(own, backwards)]
        groups.append([BLANK])
    sizes = np.fromiter(map(len, groups), np.int64)
    return first_group, sizes, np.fromiter(chain.from_iterable(groups), np.int64)


def _siblings(node: Ints) -> Ints:
    slots = np.argsort(node, kind="stable")
    first = np.searchsorted(node[slots], node[slots])
    is_last = np.diff(node[slots], append=BLANK - 1) != 0
    following = slots[np.where(is_last, first, np.arange(len(slots)) + 1)]
    return np.where(node == BLANK, np.arange(len(node)), following[np.argsort(slots)])


def wires_of_skeleton(skeleton: Skeleton, backwards: bool = False) -> Wires:
    """`backwards` says that the skeleton is a circuit's in reverse."""
    nodes, (first_group, sizes, node) = skeleton.nodes, _slots(skeleton, backwards)
    start, group = np.cumsum(sizes) - sizes, np.repeat(np.arange(len(sizes)), sizes)
    wire = np.searchsorted(first_group, group, side="right") - 1
    # The last column is for the blank slots.
    one, other = ends = np.full((2, len(nodes) + 1), BLANK)
    ends[:, skeleton.gates] = skeleton.ends.T
    partner = np.select([wire == one[node], wire == other[node]], [other[node], one[node]], BLANK)
    extra = [NEVER if n.unitary is None else (n.with_swap - n.cnots) / SWAP_CNOTS for n in nodes]
    lengths = [n.cnots for n in nodes] if skeleton.model.priced else skeleton.durations
    bits = 1 << (np.arange(len(node)) - start[group])
    return Wires(
        first_group=_small(first_group),
        start=_small(np.append(start, len(node))),
        full=(1 << sizes) - 1,
        tempting=np.add.reduceat(bits * (np.array([*extra, 0])[node] < 0), _small(start)),
        node=_small(node),
        wire=_small(wire),
        group=_small(group),
        sibling=_small(_siblings(node)),
        partner=_small(partner),
        one=_small(one[:-1]),
        other=_small(other[:-1]),
        tail=_small(skeleton.tail),
        duration=_small(lengths),
        cost=np.array([n.cnots for n in nodes], dtype=float) / skeleton.model.swap_cost,
        extra=np.array(extra, dtype=float),
        measured=_small([n.wires[0] if n.measures else BLANK for n in nodes]),
    )


def _small(values: object) -> Ints:
    return np.array(values, dtype=np.int32)


def new_states(wires: Wires, qubits: int, rows: int) -> States:
    """With no qubit placed and nothing run."""
    shape = (rows, len(wires.first_group))
    return States(
        at=np.full((rows, qubits), FREE, dtype=np.int32),
        group=np.tile(wires.first_group, (rows, 1)),
        done=np.zeros(shape, dtype=np.int64),
        mergeable=np.zeros(shape, dtype=np.int64),
        time=np.zeros(shape, dtype=np.int32),
        left=np.full(rows, len(wires.one), dtype=np.int32),
        spent=np.zeros(rows),
        progress=np.zeros(rows, dtype=np.int64),
    )


@inlined
def copy_state(source: States, i: int, copy: States, j: int) -> None:
    for q in range(source.at.shape[1]):
        copy.at[j, q] = source.at[i, q]
    for wire in range(source.group.shape[1]):
        copy.group[j, wire] = source.group[i, wire]
    for wire in range(source.group.shape[1]):
        copy.done[j, wire] = source.done[i, wire]
    for wire in range(source.group.shape[1]):
        copy.mergeable[j, wire] = source.mergeable[i, wire]
    for wire in range(source.group.shape[1]):
        copy.time[j, wire] = source.time[i, wire]
    copy.left[j], copy.spent[j] = source.left[i], source.spent[i]
    copy.progress[j] = source.progress[i]


@inlined
def scrambled(number: int) -> int:
    """40 bits that look random, so that sums of them serve as hashes."""
    mixed = ((int(number) + 1) * 0x9E3779B1) & 0x7FFFFFFF
    mixed = ((mixed ^ (mixed >> 15)) * 0x85EBCA6B) & 0x7FFFFFFF
    return ((mixed ^ (mixed >> 13)) * 0xC2B2AE35) >> 22


@inlined
def bit_of(wires: Wires, slot: int) -> int:
    return 1 << int(slot - wires.start[wires.group[slot]])


@inlined
def holdup(wires: Wires, states: States, i: int, slot: int, last: int) -> int:
    """For a node that waits in its wire's current group: a slot of it that is not due, or BLANK.

    `last` is the answer before. Unless it is tried first, a barrier takes quadratic time.
    """
    same = last != BLANK and wires.node[last] == wires.node[slot]
    if same and states.group[i, wires.wire[last]] != wires.group[last]:
        return wide(last)
    other = wires.sibling[slot]
    while other != slot:
        if states.group[i, wires.wire[other]] != wires.group[other]:
            return wide(other)
        other = wires.sibling[other]
    return BLANK


@inlined
def finish_node(wires: Wires, states: States, i: int, slot: int, stack: Ints, height: int) -> int:
    """Wires that reach a new group go on the stack. Returns its height."""
    node, other, start = wires.node[slot], wires.sibling[slot], states.time[i, wires.wire[slot]]
    while other != slot:
        start, other = max(start, states.time[i, wires.wire[other]]), wires.sibling[other]
    states.left[i] -= 1
    states.progress[i] += scrambled(node)
    while True:
        wire, bit = wires.wire[other], bit_of(wires, other)
        states.mergeable[i, wire] = bit | (states.mergeable[i, wire] if states.done[i, wire] else 0)
        states.done[i, wire] |= bit
        states.time[i, wire] = start + wires.duration[node]
        if states.done[i, wire] == wires.full[wires.group[other]]:
            states.group[i, wire] += 1
            states.done[i, wire], stack[height] = 0, wire
            height += 1
        other = wires.sibling[other]
        if other == slot:
            return height


@inlined
def run_nodes(
    device: CostGraph, wires: Wires, states: States, i: int, stack: Ints, height: int, log: Ints
) -> None:
    """Runs every node that can run, starting from the wires on the stack.

    Unless `log` is empty, it gets the nodes in the order in which they run.
    """
    held = wide(BLANK)
    while height:
        height -= 1
        q = stack[height]
        group = states.group[i, q]
        for slot in range(wires.start[group], wires.start[group + 1]):
            if states.group[i, q] != group or states.done[i, q] >> (slot - wires.start[group]) & 1:
                continue
            node = wires.node[slot]
            if node == BLANK:
                continue
            cost = 0.0
            if wires.one[node] != BLANK:
                u, v = states.at[i, wires.one[node]], states.at[i, wires.other[node]]
                if u == FREE or v == FREE or device.hops[u, v] != 1:
                    continue
                cost = wires.cost[node] * (price_between(device, u, v) - 1)
            elif wires.measured[node] != BLANK and states.at[i, wires.measured[node]] != FREE:
                cost = device.readout[states.at[i, wires.measured[node]]]
            held = holdup(wires, states, i, slot, held)
            if held == BLANK:
                if len(log):
                    log[len(log) - states.left[i]] = node
                states.spent[i] += cost
                height = finish_node(wires, states, i, slot, stack, height)


@inlined
def run_all_nodes(
    device: CostGraph, wires: Wires, states: States, i: int, stack: Ints, log: Ints
) -> None:
    for wire in range(states.group.shape[1]):
        stack[wire] = wire
    run_nodes(device, wires, states, i, stack, states.group.shape[1], log)


@inlined
def last_group(states: States, i: int, q: int) -> int:
    """The group that `mergeable` is about."""
    return int(states.group[i, q] - (states.done[i, q] == 0))


@inlined
def merging_slot(wires: Wires, states: States, i: int, q: int, other: int) -> int:
    """A gate of the two qubits that can be put off until their SWAP, to merge with it, or BLANK.

    It has run, and nothing has run since that it does not commute with.
    """
    if q == FREE or other == FREE or not states.mergeable[i, q]:
        return BLANK
    group = last_group(states, i, q)
    for slot in range(wires.start[group], wires.start[group + 1]):
        if (
            wires.partner[slot] == other
            and wires.extra[wires.node[slot]] < NEVER
            and states.mergeable[i, q] & bit_of(wires, slot)
            and wires.group[wires.sibling[slot]] == last_group(states, i, other)
        ):
            return slot
    return BLANK


@inlined
def is_untouched(wires: Wires, states: States, i: int, q: int) -> bool:
    return bool(q == FREE or last_group(states, i, q) < wires.first_group[q])


@inlined
def make_swap(
    device: CostGraph, wires: Wires, states: States, i: int, arc: int, q: int, other: int,
    stack: Ints, log: Ints,
) -> int:  # fmt: skip
    """Swaps q, at the arc's tail, with `other`, and runs what can then run.

    Returns the node that the SWAP merges with, or BLANK.
    """
    slot, node, share = merging_slot(wires, states, i, q, other), BLANK, 1.0
    if slot != BLANK:
        node, share = wires.node[slot], wires.extra[wires.node[slot]]
        states.mergeable[i, q] -= bit_of(wires, slot)
        states.mergeable[i, other] -= bit_of(wires, wires.sibling[slot])
    states.spent[i] += share * device.arc_price[arc]
    end, height = 0, 0
    for moved in (wide(q), wide(other)):
        if moved != FREE:
            states.at[i, moved] = device.heads[arc] if moved == q else device.tails[arc]
            stack[height] = moved
            end, height = max(end, states.time[i, moved]), height + 1
    for k in range(height):
        states.time[i, stack[k]] = end + round(share * SWAP_DURATION)
    run_nodes(device, wires, states, i, stack, height, log)
    return int(node)
