"""Makes a circuit with control flow from a plan for its bodies written out.

Each such operation goes where the layout suits its gates best. If some are still on no edge, its
bodies get SWAPs of their own, and each way out of a body brings every token back.

A body is planned with the bodies inside it written out too, and in several ways, so the work
multiplies from level to level. That is done for the innermost few levels only. An operation with
more levels runs in the layout that its body began with, which makes the time linear in the circuit.
"""

import contextlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from optroute._arrays import FREE, Ints, pairs
from optroute._errors import InputError
from optroute.graphs.plain import PlainGraph
from optroute.heuristics.mapping.finishing.endings import finished
from optroute.heuristics.mapping.layout.regions import grown
from optroute.heuristics.mapping.swap_beam.mapper import one_sweep
from optroute.problems.mapping.circuits import Circuit, Operation
from optroute.problems.mapping.flow import FENCE, escapes, gate_ends, nests_deeper
from optroute.problems.mapping.outline import Mapped, Outline, Step
from optroute.problems.mapping.regions import restricted, within
from optroute.problems.mapping.skeleton import Plan, Skeleton

_PLANNED_LEVELS = 3


class _Moment(NamedTuple):
    """A place among the steps, the layout there, and how far a body's gates are from edges."""

    distance: int
    step: int
    layout: Ints


def completed(outline: Outline, skeleton: Skeleton, plan: Plan) -> Mapped:
    """The plan's SWAPs for a body that needs its own are wasted, so it also tries without them."""
    if not outline.nested.has_blocks:
        return outline.mapped(plan)
    moments = _moments(outline, plan)
    found = [_with_bodies(outline, plan, moments)]
    if hard := {index: moment for index, moment in moments.items() if moment.distance}:
        model = outline.nested, outline.graph, outline.model, outline.commute
        folded = Outline(*model, folded=hard)
        layouts = [outline.live[plan.layout], hard[min(hard)].layout]
        for layout in layouts[: 1 + (skeleton.layout is None)]:
            with contextlib.suppress(InputError):
                other = _planned(folded.skeleton(layout, skeleton.restore))
                found.append(_with_bodies(folded, other, _moments(folded, other)))
    return min(found, key=outline.value_of)


def confined(outline: Outline, skeleton: Skeleton, plan: Plan) -> tuple[Outline, Skeleton, Plan]:
    """The same with every vertex dead but those of a region, so that bodies keep to the cap."""
    graph, region = outline.graph, grown(skeleton, plan.touched())
    edges, errors = graph.couplings
    dead = ~np.isin(np.arange(graph.n), outline.live[region])
    graph = PlainGraph(
        graph.n, edges, edge_errors=errors, readout_errors=graph.readout_errors, dead=dead
    )
    inside = Outline(outline.nested, graph, outline.model, outline.commute)
    return inside, restricted(skeleton, region), within(plan, region)


def _planned(skeleton: Skeleton) -> Plan:
    return finished(skeleton, one_sweep(skeleton), one_sweep)


def _moments(outline: Outline, plan: Plan) -> dict[int, _Moment]:
    """For each operation with bodies. None is after a final measurement that the plan puts in its
    midst, since the measured qubit could be in the way."""
    nested, at = outline.nested, outline.live[plan.layout]
    left, finals = Counter(outline.owners), outline.circuit.final_measurements()
    occupant = np.full(outline.graph.n, FREE)
    occupant[at] = np.arange(len(at))
    found: dict[int, _Moment] = {}
    under_way: dict[int, Ints] = {}
    for place, step in enumerate(outline.steps(plan)):
        if not isinstance(step, int):
            occupant[list(step)] = occupant[list(step[::-1])]
            at[occupant[occupant != FREE]] = np.flatnonzero(occupant != FREE)
        elif step in finals:
            under_way.clear()
        elif nested.operations[owner := outline.owners[step]].blocks:
            left[owner] -= 1
            if owner in found:
                under_way = {index: ends for index, ends in under_way.items() if left[index]}
                continue
            under_way[owner] = pairs(sorted(set(gate_ends(nested.operations[owner]))))
        else:
            continue
        for index, ends in under_way.items():
            distance = int(outline.graph.distances[*at[ends].T].sum()) - len(ends)
            if index not in found or distance < found[index].distance:
                found[index] = _Moment(distance, place, at.copy())
        under_way = {index: ends for index, ends in under_way.items() if left[index]}
    return found


def _with_bodies(outline: Outline, plan: Plan, moments: dict[int, _Moment]) -> Mapped:
    due: dict[int, list[int]] = {}
    for index, moment in moments.items():
        due.setdefault(moment.step, []).append(index)
    steps: list[Step] = []
    for place, step in enumerate(outline.steps(plan)):
        if not isinstance(step, int):
            steps.append(step)
        elif outline.owners[step] not in moments:
            steps.append(outline.owners[step])
        steps += due.get(place, ())
    mapped = outline.mapped(plan, steps)
    finals = outline.nested.final_measurements()
    graph, operations = outline.graph.without(pairs([])), list(mapped.circuit.operations)
    measured: list[int] = []
    for place, (step, operation) in enumerate(zip(steps, operations, strict=True)):
        if step in finals:
            measured += operation.qubits
        elif step in moments and moments[step].distance:
            if measured:
                graph, measured = graph.without(np.array(measured)), []
            operations[place] = _routed(operation, outline, graph)
    return mapped._replace(circuit=replace(mapped.circuit, operations=tuple(operations)))


def _routed(operation: Operation, outline: Outline, graph: PlainGraph) -> Operation:
    """`operation` is on the graph's vertices. It gains those that its SWAPs pass through."""
    if not operation.blocks or (not _is_deep(operation) and _on_edges(operation, graph)):
        return operation
    blocks = tuple(_routed_body(block, outline, graph) for block in operation.blocks)
    used = [v for block in blocks for inner in block.operations for v in inner.qubits]
    return operation._replace(
        qubits=tuple(dict.fromkeys([*operation.qubits, *used])), blocks=blocks
    )


def _is_deep(operation: Operation) -> bool:
    return nests_deeper(operation, _PLANNED_LEVELS)


def _on_edges(operation: Operation, graph: PlainGraph) -> bool:
    return all(graph.distances[ends] == 1 for ends in gate_ends(operation))


def _routed_body(body: Circuit, outline: Outline, graph: PlainGraph) -> Circuit:
    """The tokens are back wherever the body may be left, and before each deep operation."""
    operations = list[Operation]()
    for at_home, group in groupby(body.operations, key=lambda op: _is_deep(op) or escapes(op)):
        if at_home:
            operations += [_routed(operation, outline, graph) for operation in group]
        else:
            operations += _routed_part(replace(body, operations=tuple(group)), outline, graph)
    return replace(body, operations=tuple(operations))


def _routed_part(part: Circuit, outline: Outline, graph: PlainGraph) -> Sequence[Operation]:
    """Gates that are on edges already can gain only by changing their order."""
    gates = [ends for operation in part.operations for ends in gate_ends(operation)]
    may_reorder = outline.commute and len(gates) > 1
    if not may_reorder and all(graph.distances[ends] == 1 for ends in gates):
        return part.operations
    # The fence keeps a measurement from counting as final.
    used = tuple({v for op in part.operations for v in op.qubits})
    fence = Operation(FENCE, used, blocks=(), action=FENCE)
    fenced = replace(part, operations=(*part.operations, fence))
    inner = Outline(fenced, graph, outline.model, outline.commute)
    skeleton = inner.skeleton(np.arange(graph.n), restore=True)
    routed = completed(inner, skeleton, _planned(skeleton)).circuit
    return [op for op in routed.operations if op.name != FENCE or op.blocks is None]
