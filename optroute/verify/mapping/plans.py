"""Replays a plan on a circuit's skeleton, which is much quicker than reading its OpenQASM."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from optroute._arrays import FREE, pairs
from optroute._errors import VerificationError
from optroute.graphs.timing import Times
from optroute.problems.mapping.circuits import SWAP_DURATION
from optroute.problems.mapping.costs import MILLION
from optroute.problems.mapping.skeleton import ALONE, Plan, Skeleton


class Replayed(NamedTuple):
    """The plan's value, and what breaks ties: its depth, or for that objective its SWAPs."""

    cost: int
    tie: int


@dataclass(slots=True)
class _Step:
    """Nodes and SWAPs in a row on the same places. There are several only if they merge."""

    places: list[int]
    nodes: list[int]
    swaps: int
    merges: bool


def replay_plan(skeleton: Skeleton, plan: Plan) -> Replayed:
    """Raises at a wrong step."""
    return replay_with_decay(skeleton, plan)[0]


def replay_with_decay(skeleton: Skeleton, plan: Plan) -> tuple[Replayed, int]:
    """Also gives the part of the cost that is due to idling."""
    if plan.gate_by_gate:
        _check_blocks(skeleton := skeleton.gate_by_gate, plan)
    _check_layout(skeleton, plan.layout.tolist())
    _check_touched(skeleton, plan)
    _check_order(skeleton, plan)
    steps, at = _steps(skeleton, plan)
    if skeleton.restore and [at[wire] for wire in skeleton.returning] != plan.layout.tolist():
        raise VerificationError("the layout is not restored")
    if skeleton.model.priced:
        lengths = _cnots(skeleton, steps)
        decay = _decay(skeleton, steps, lengths, at)
        return Replayed(_price(skeleton, steps, lengths, at) + decay, _depth(steps, lengths)), decay
    durations = skeleton.durations.tolist()
    depth = _depth(steps, [durations[s.nodes[0]] if s.nodes else SWAP_DURATION for s in steps])
    swaps = len(plan.swaps)
    return Replayed(depth, swaps) if skeleton.model.timed else Replayed(swaps, depth), 0


def _check_layout(skeleton: Skeleton, start: list[int]) -> None:
    if len(set(start) & set(range(skeleton.graph.n))) != skeleton.qubits:
        raise VerificationError("the layout does not give each qubit a vertex of its own")
    if skeleton.layout is not None and start != skeleton.layout.tolist():
        raise VerificationError("the layout is not the given one")


def _check_touched(skeleton: Skeleton, plan: Plan) -> None:
    if skeleton.spare is not None:
        touched = {*plan.layout.tolist(), *plan.swaps.ravel().tolist()}
        if len(touched) > skeleton.qubits + skeleton.spare:
            raise VerificationError("the plan touches too many vertices")


def _check_order(skeleton: Skeleton, plan: Plan) -> None:
    opens, closes, label = ([value] * skeleton.wire_count for value in (-1, -1, ALONE))
    for node, place in zip(skeleton.nodes, np.argsort(plan.sequence()).tolist(), strict=True):
        for wire, group in node.on_wires():
            if group == ALONE or group != label[wire]:
                opens[wire], label[wire] = closes[wire], group
            if place < opens[wire]:
                raise VerificationError("two operations on one wire are out of order")
            if place > closes[wire]:
                closes[wire] = place


def _check_blocks(skeleton: Skeleton, plan: Plan) -> None:
    latest = [-1] * skeleton.wire_count
    for index in plan.sequence().tolist():
        for wire in (node := skeleton.nodes[index]).wires:
            if node.continues and latest[wire] != index - 1:
                raise VerificationError("an operation comes between the gates of a block")
            latest[wire] = index


def _steps(skeleton: Skeleton, plan: Plan) -> tuple[list[_Step], list[int]]:
    """Also gives each wire's final place."""
    graph, swaps, when = skeleton.graph, plan.swaps.tolist(), plan.when.tolist()
    # Classical wires get places past the vertices, where no SWAP moves them.
    at = [*plan.layout.tolist(), *range(graph.n, graph.n + skeleton.wire_count - skeleton.qubits)]
    occupant, frozen = skeleton.occupants(plan.layout).tolist(), set[int]()
    steps: list[_Step] = []
    latest: dict[int, _Step] = {}

    def step_on(places: list[int], merges: bool) -> _Step:
        step = latest.get(places[0])
        if not (merges and step and step.merges and step is latest.get(places[1])):
            steps.append(step := _Step(places, [], 0, merges))
            for place in places:
                latest[place] = step
        return step

    def make_swaps(begin: int, end: int) -> None:
        for u, v in swaps[begin:end]:
            if v not in graph.neighbours[u] or u in frozen or v in frozen:
                raise VerificationError(f"the SWAP of {u} and {v} is not allowed")
            step_on([u, v], skeleton.model.priced).swaps += 1
            occupant[u], occupant[v] = occupant[v], occupant[u]
            for w in (u, v):
                if occupant[w] != FREE:
                    at[occupant[w]] = w

    done = 0
    for index in plan.sequence().tolist():
        make_swaps(done, done := when[index])
        node = skeleton.nodes[index]
        places = [at[wire] for wire in node.wires]
        if node.duration and places[1] not in graph.neighbours[places[0]]:
            raise VerificationError(f"a gate acts on {places[0]} and {places[1]}, which is no edge")
        if node.pinned:
            frozen.add(places[0])
        step_on(places, node.unitary is not None).nodes.append(index)
    make_swaps(done, len(swaps))
    return steps, at


def _cnots(skeleton: Skeleton, steps: list[_Step]) -> list[int]:
    longer = iter(skeleton.run_cnots([s.nodes for s in steps if len(s.nodes) > 1]).tolist())
    found = []
    for step in steps:
        if len(step.nodes) == 1:
            node = skeleton.nodes[step.nodes[0]]
            found.append(node.with_swap if step.swaps % 2 else node.cnots)
        else:
            found.append(
                (next(longer) if step.nodes else (0, skeleton.model.swap_cost))[step.swaps % 2]
            )
    return found


def _price(skeleton: Skeleton, steps: list[_Step], cnots: list[int], at: list[int]) -> int:
    ends = pairs([step.places[:2] for step, count in zip(steps, cnots, strict=True) if count])
    prices = skeleton.edge_prices[skeleton.graph.edge_between(*ends.T)]
    read = [s.places[0] for s in steps if s.nodes and skeleton.nodes[s.nodes[0]].measures]
    read += [at[qubit] for qubit in skeleton.measured]
    counts = np.array([count for count in cnots if count], dtype=np.int64)
    return int(prices @ counts + skeleton.readout_prices[read].sum())


def _decay(skeleton: Skeleton, steps: list[_Step], cnots: list[int], at: list[int]) -> int:
    """Of the vertices between two of their steps, if each step is as late as it can be."""
    if (times := skeleton.times) is None:
        return 0
    ends = pairs([step.places[:2] for step, count in zip(steps, cnots, strict=True) if count])
    gates = reversed(times.gate[skeleton.graph.edge_between(*ends.T)].tolist())
    busy_from = {at[qubit]: float(times.readout[at[qubit]]) for qubit in skeleton.measured}
    clock, rates, total = dict(busy_from), times.decay.tolist(), 0.0
    for step, count in zip(steps[::-1], cnots[::-1], strict=True):
        end = max([clock.get(place, 0.0) for place in step.places])
        length = count * next(gates) if count else _seconds_alone(skeleton, times, step)
        for vertex in step.places[: 1 + bool(count)] if length else ():
            total += rates[vertex] * (end - busy_from.get(vertex, end))
            busy_from[vertex] = end + length
        for place in step.places:
            clock[place] = end + length
    return round(MILLION * total)


def _seconds_alone(skeleton: Skeleton, times: Times, step: _Step) -> float:
    node = skeleton.nodes[step.nodes[0]] if step.nodes else None
    if not (node and (node.measures or node.resets)):
        return 0.0
    return float((times.readout if node.measures else times.reset)[step.places[0]])


def _depth(steps: list[_Step], lengths: list[int]) -> int:
    level: dict[int, int] = {}
    for step, length in zip(steps, lengths, strict=True):
        end = max([level.get(place, 0) for place in step.places]) + length
        for place in step.places:
            level[place] = end
    return max(level.values(), default=0)
