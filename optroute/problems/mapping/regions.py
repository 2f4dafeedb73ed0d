"""A *region* is as many vertices as a plan may touch. On it alone, a plan has no cap to mind."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from optroute._arrays import FREE, Bools, Ints, pairs
from optroute.graphs.plain import PlainGraph
from optroute.graphs.timing import Times
from optroute.problems.mapping.skeleton import Plan, Skeleton


def restricted(skeleton: Skeleton, region: Ints) -> Skeleton:
    """On these ascending vertices, which are numbered anew. They hold any given layout."""
    graph, layout, times = skeleton.graph.induced(region), skeleton.layout, skeleton.times
    if layout is not None:
        layout = np.searchsorted(region, layout).astype(np.int32)
    if times is not None:
        edges = skeleton.graph.edge_between(*region[graph.ends].T)
        times = Times(times.gate[edges], *(figures[region] for figures in times[1:]))
    return replace(skeleton, graph=graph, layout=layout, times=times, spare=None)


def are_joined(graph: PlainGraph, vertices: Iterable[int], ties: Ints) -> Bools:
    """For each pair of these vertices, whether a path among them joins the two."""
    left, component = set(vertices), np.zeros(graph.n, dtype=np.int64)
    while left:
        members = [left.pop()]
        for v in members:
            members += (new := left.intersection(graph.neighbours[v]))
            left -= new
        component[members] = members[0]
    return np.asarray(component[ties[:, 0]] == component[ties[:, 1]])


def renumbered(plan: Plan, vertices: Ints) -> Plan:
    """With vertices[v] in place of v."""
    layout = vertices[plan.layout].astype(np.int32)
    return plan._replace(layout=layout, swaps=pairs(vertices[plan.swaps]))


def within(plan: Plan, region: Ints) -> Plan:
    """In the numbers of an ascending region, which holds all that the plan touches."""
    number = np.full(int(region.max(initial=0)) + 1, FREE)
    number[region] = np.arange(len(region))
    return renumbered(plan, number)


def gathered(skeleton: Skeleton, plan: Plan) -> Plan:
    """With the idle qubits on vertices that SWAPs touch anyway, unless the layout is given."""
    if skeleton.layout is not None:
        return plan
    layout = plan.layout.copy()
    layout[skeleton.idle] = FREE
    return plan._replace(layout=skeleton.completed(layout, plan.swaps))
