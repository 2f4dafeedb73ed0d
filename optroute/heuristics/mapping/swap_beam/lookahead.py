"""How much the search cares about each gate ahead: the sooner it can run, the more."""

from typing import NamedTuple

import numpy as np

from optroute._arrays import Floats, Ints, steady
from optroute._kernels import inlined, wide
from optroute.graphs.plain import UNREACHABLE
from optroute.heuristics.mapping.cost_graph import CostGraph
from optroute.heuristics.mapping.swap_beam.wires import (
    BLANK,
    States,
    Wires,
    copy_state,
    finish_node,
    holdup,
    new_states,
)

_TICKS = 8  # In the time of one gate.
_LEAST_WEIGHT, _MOST_GATES_AHEAD = 0.04, 12


class Weights(NamedTuple):
    """No values suit all circuits, so the search varies them. Costs are in SWAPs."""

    gate: float
    """The cost of a gate that is left."""
    decay: float
    """What is left of a gate's weight if it comes one gate later."""
    pull: float = 1.0
    """The cost of a step between the qubits of a gate that is next."""
    critical: float = 0.0
    """The cost of a step of depth."""
    bend: float = 0.0
    """How much less the steps of a long way count than those of a short one."""
    crowding: float = 0.0
    """A gate in a group of k has its weight divided by k to this power."""
    spread: float = 0.0
    """The share of a gate's time that each further gate of a group adds to the group's."""
    tilt: float = 0.0
    """The same for each gate that comes before a gate in its group."""
    slack: float = 0.0
    """How many nodes early a qubit is placed."""
    patience: float = 0.0
    """The share of its wait for a partner that does not put off a qubit's later gates."""


class Lookahead(NamedTuple):
    """Each slot's weight, and for each wire the slot at which weights end."""

    weight: Floats
    limit: Ints
    by_time: Floats
    by_crowd: Floats
    by_span: Floats
    """The cost of a gate whose qubits are so far apart."""
    probe: States
    # For each wire's group in the probe: when it opens and closes, its first slot that has not
    # run, and how many have not.
    opens: Ints
    closes: Ints
    front: Ints
    crowd: Ints


def new_lookahead(
    device: CostGraph, wires: Wires, qubits: int, weights: Weights, span: int
) -> Lookahead:
    """`span` is the greatest one within a component."""
    by_time = weights.decay ** (np.arange(_MOST_GATES_AHEAD * _TICKS) / _TICKS)
    steps, bend = np.arange(min(span, UNREACHABLE) + 1) / device.unit - 1, weights.bend + 1e-6
    bent = np.log1p(bend * np.maximum(steps, 0)) / np.log1p(bend) + np.minimum(steps, 0)
    limit, opens, closes, front, crowd = np.zeros((5, len(wires.first_group)), dtype=np.int32)
    return Lookahead(
        weight=np.zeros(len(wires.node)),
        limit=limit,
        by_time=steady(by_time[by_time >= _LEAST_WEIGHT]),
        by_crowd=steady(np.maximum(np.arange(64.0), 1) ** -weights.crowding),
        by_span=steady(weights.pull * bent),
        probe=new_states(wires, qubits, 1),
        opens=opens,
        closes=closes,
        front=front,
        crowd=crowd,
    )


@inlined
def _open_group(wires: Wires, lookahead: Lookahead, weights: Weights, wire: int) -> None:
    group, done = lookahead.probe.group[0, wire], lookahead.probe.done[0, wire]
    lookahead.opens[wire], crowd = lookahead.closes[wire], 0
    for slot in range(wires.start[group + 1] - 1, wires.start[group] - 1, -1):
        if not done >> (slot - wires.start[group]) & 1:
            lookahead.front[wire], crowd = slot, crowd + 1
    lookahead.crowd[wire] = crowd
    if crowd > 1:
        lookahead.closes[wire] += int(_TICKS * (1 + weights.spread * (crowd - 1)))


@inlined
def _weigh_node(wires: Wires, lookahead: Lookahead, weights: Weights, slot: int) -> bool:
    """Whether the node is within the lookahead."""
    start, crowd, other = 0, 1, slot
    while True:
        wire = wires.wire[other]
        wait = int(_TICKS * weights.tilt * (other - lookahead.front[wire]))
        start, crowd = max(start, lookahead.opens[wire] + wait), max(crowd, lookahead.crowd[wire])
        other = wires.sibling[other]
        if other == slot:
            break
    if start >= len(lookahead.by_time):
        return False
    is_gate = wires.one[wires.node[slot]] != BLANK
    # No wait at a barrier is excused, or the lookahead would reach through hundreds of them.
    end, patience = start + _TICKS * is_gate, min(weights.patience, 1.0) * is_gate
    while True:
        wire = wires.wire[other]
        lookahead.weight[other] = lookahead.by_time[start] * lookahead.by_crowd[crowd]
        excused = int(patience * (start - lookahead.opens[wire]))
        lookahead.closes[wire] = max(lookahead.closes[wire], end - excused)
        lookahead.limit[wire] = max(lookahead.limit[wire], other + 1)
        other = wires.sibling[other]
        if other == slot:
            return True


@inlined
def look_ahead(
    wires: Wires, lookahead: Lookahead, weights: Weights, states: States, i: int, stack: Ints
) -> None:
    """Weighs the gates by running on from state i as if all qubits were neighbours.

    The gates that this state has run keep the weights that they last had.
    """
    probe, height = lookahead.probe, len(lookahead.limit)
    copy_state(states, i, probe, 0)
    for wire in range(height):
        lookahead.closes[wire], stack[wire] = 0, wire
        _open_group(wires, lookahead, weights, wire)
        lookahead.limit[wire] = wires.start[probe.group[0, wire] + (probe.done[0, wire] != 0)]
    held = wide(BLANK)
    while height:
        height -= 1
        wire = stack[height]
        group = probe.group[0, wire]
        for slot in range(wires.start[group], wires.start[group + 1]):
            if (
                probe.group[0, wire] != group
                or wires.node[slot] == BLANK
                or probe.done[0, wire] >> (slot - wires.start[group]) & 1
            ):
                continue
            held = holdup(wires, probe, 0, slot, held)
            if held == BLANK and _weigh_node(wires, lookahead, weights, slot):
                before, height = height, finish_node(wires, probe, 0, slot, stack, height)
                for k in range(before, height):
                    _open_group(wires, lookahead, weights, wide(stack[k]))
