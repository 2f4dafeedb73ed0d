"""Makes any mapper's plan spare the measured qubits and, if asked, restore the layout."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from optroute._arrays import FREE, Ints
from optroute._errors import NotApplicableError
from optroute.graphs.plain import PlainGraph
from optroute.heuristics.mapping.swap_beam.routes import Route
from optroute.heuristics.sequences import joined, shallowest
from optroute.heuristics.swaps.greedy import route_greedily
from optroute.heuristics.swaps.token_swapping import swap_tokens
from optroute.problems.mapping.skeleton import Plan, Skeleton

Transformation: TypeAlias = Callable[[Skeleton], Plan]
"""Keeps to a given layout, but may ignore pinned nodes and `restore`."""


def after(layout: Ints, swaps: Ints) -> Ints:
    return Route(layout, swaps).end()


def finished(skeleton: Skeleton, plan: Plan, transform: Transformation) -> Plan:
    """If the plan moves a measured qubit, `transform` starts again from its layout."""
    whole = _restored(skeleton, skeleton.graph, plan)
    for node, qubit in skeleton.pins:
        before, later = np.split(whole.swaps, [whole.when[node]])
        if (later == after(whole.layout, before)[qubit]).any():
            return _in_stages(skeleton.in_order, plan.layout, transform)
    return whole


def _restored(skeleton: Skeleton, graph: PlainGraph, plan: Plan) -> Plan:
    if not skeleton.restore:
        return plan
    ends = after(plan.layout, plan.swaps)[skeleton.returning]
    if (graph.component[ends] != graph.component[plan.layout]).any():
        raise NotApplicableError(
            "found no way to restore the layout: qubits that the circuit exchanges were put in "
            "different components of the device"
        )
    goal = np.full(graph.n, FREE, dtype=np.int32)
    goal[ends] = plan.layout
    ways = [swap_tokens(graph, goal, seed) for seed in range(3)] + [route_greedily(graph, goal, 0)]
    if graph is skeleton.graph and (skeleton.returning == np.arange(skeleton.qubits)).all():
        ways.append(plan.swaps[::-1])
    back = shallowest(goal, ways) if skeleton.model.timed else min(ways, key=len)
    return plan._replace(swaps=joined([plan.swaps, back]))


def _in_stages(skeleton: Skeleton, start: Ints, transform: Transformation) -> Plan:
    """Before a pinned measurement its qubit moves aside. That vertex then loses its edges."""
    graph, layout, begin = skeleton.graph, start, 0
    swaps: list[Ints] = []
    when = []
    model = replace(skeleton.model, calibrated=False)
    for end, qubit in [*skeleton.pins, (len(skeleton.nodes), FREE)]:
        stage = Skeleton(graph, skeleton.qubits, skeleton.nodes[begin:end], model, layout)
        plan = transform(replace(stage, nodes=tuple(n._replace(pinned=False) for n in stage.nodes)))
        when.append(plan.when + sum(map(len, swaps)))
        swaps.append(plan.swaps)
        layout, begin = after(layout, plan.swaps), end + 1
        if qubit == FREE:
            break
        goal = np.full(graph.n, FREE, dtype=np.int32)
        goal[layout[qubit]] = spot = _spot(skeleton, graph, start, layout, qubit)
        swaps.append(swap_tokens(graph, goal, 0))
        when.append(np.array([sum(map(len, swaps))]))
        layout = after(layout, swaps[-1])
        graph = PlainGraph(graph.n, graph.ends[(graph.ends != spot).all(axis=1)])
        later, home = layout[skeleton.ends[skeleton.gates > end]].T, layout[skeleton.returning]
        if skeleton.restore and any(
            (graph.component[u] != graph.component[v]).any() for u, v in (later, (home, start))
        ):
            raise NotApplicableError(
                f"found no way to restore the layout: qubit {qubit} is measured for the last time "
                "before later gates, and from then on it blocks the other qubits"
            )
    return _restored(skeleton, graph, Plan(start, joined(swaps), np.concatenate(when)))


def _spot(skeleton: Skeleton, graph: PlainGraph, start: Ints, layout: Ints, qubit: int) -> int:
    """The nearest vertex that its component can do without."""
    import networkx

    if skeleton.restore:
        return int(start[skeleton.returning == qubit][0])
    needed = set(networkx.articulation_points(networkx.Graph(graph.ends.tolist())))
    nearest = np.argsort(graph.distances[layout[qubit]], kind="stable").tolist()
    return next(int(v) for v in nearest if v not in needed)
