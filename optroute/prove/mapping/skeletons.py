"""A plain problem as the solvers see it."""

from collections.abc import Iterable

import numpy as np

from optroute._arrays import Ints, pairs
from optroute.checker.mapping.downsets import Lattice
from optroute.checker.mapping.hosts import generated
from optroute.checker.mapping.problem import Mapping
from optroute.encodings.mapping.convex_sets import ConvexSet
from optroute.graphs.plain import PlainGraph
from optroute.problems.mapping.cost_model import ERROR, GATES, SWAPS
from optroute.problems.mapping.costs import MILLION
from optroute.problems.mapping.skeleton import Node, Skeleton
from optroute.solve.mapping.covers import Cover
from optroute.verify.claims import Json


def skeleton_of(mapping: Mapping) -> Skeleton:
    """It has the same nodes, and no unitaries."""
    n, edges, model = mapping.graph.n, pairs(mapping.graph.edges), SWAPS
    graph = PlainGraph(n, edges)
    if (mapping.edge_prices != 1).any() or mapping.readout_prices.any():
        errors = (-np.expm1(-p / MILLION) for p in (mapping.edge_prices, mapping.readout_prices))
        model = ERROR
        graph = PlainGraph(n, edges, edge_errors=next(errors), readout_errors=next(errors))
    elif mapping.cost == "price":
        model = GATES
    nodes = tuple(
        Node(wires, int(bool(durations)), pins, tuple(group + 1 for group in groups), reads)
        for wires, groups, durations, reads, pins in mapping.nodes
    )
    layout = None if mapping.layout is None else np.array(mapping.layout, dtype=np.int32)
    ending, measured = tuple(mapping.ending or ()), tuple(mapping.measured)
    return Skeleton(graph, mapping.qubits, nodes, model, layout, bool(ending), ending, measured)


def runs_of(mapping: Mapping) -> list[ConvexSet]:
    return [
        ConvexSet(
            nodes,
            frozenset(j for i in nodes for j in mapping.before[i]) - set(nodes),
            cost * bool(mapping.nodes[nodes[0]].durations),
            None if with_swap < 0 else with_swap,
        )
        for nodes, cost, with_swap in mapping.runs
    ]


def renumbering(lattice: Lattice, downsets: Iterable[Ints]) -> Ints:
    """The checker's number for each downset, which is given as bytes with the first node lowest."""
    number = {downset: d for d, downset in enumerate(lattice.downsets)}
    return np.array([number[int.from_bytes(row.tobytes(), "little")] for row in downsets])


def host_of(cover: Cover | None) -> Json:
    if cover is None:
        return {}
    graph, group = cover.torus
    generators, size = group[:0].astype(np.int64), 1
    for element in np.random.default_rng(0).permutation(group):
        if size == len(group):
            break
        if (larger := len(generated(more := np.vstack([generators, element])))) > size:
            generators, size = more, larger
    host = {"vertices": graph.n, "edges": graph.ends.tolist(), "image": cover.image.tolist()}
    return {"host": host | {"generators": generators.tolist()}}
