"""The coupling graph with its costs and its symmetries, in the form that the searches need."""

from typing import NamedTuple

import numpy as np

from optroute._arrays import FREE, Ints
from optroute._kernels import inlined
from optroute.bounds.mapping.priced import cheapest_edge
from optroute.problems.mapping.costs import settling_costs
from optroute.problems.mapping.skeleton import Skeleton


class PricedGraph(NamedTuple):
    first_arc: Ints
    tails: Ints
    heads: Ints
    hops: Ints
    price: Ints
    """Of one CNOT, for each arc."""
    cheapest: int
    swap_cost: int
    step_cost: int
    """That of a SWAP with a vertex that has no placed qubit, which is no more."""
    readout: Ints
    by_readout: Ints
    """The vertices, best first."""
    settling: Ints
    """The least that lone SWAPs and then a readout cost from each vertex."""
    orbit: Ints
    turns: Ints
    """For each vertex, the symmetries that take it to the first of its orbit. May be empty."""
    openings: Ints
    """An arc of each kind."""


def priced_graph_of(skeleton: Skeleton, symmetries: Ints | None = None) -> PricedGraph:
    """`symmetries` is a whole group of them, and they must keep the prices."""
    graph, readout = skeleton.graph, skeleton.readout_prices
    (first_arc, heads), tails = graph.adjacency, graph.tails
    price = skeleton.edge_prices[graph.edge_between(tails, heads)]
    orbit, turns, openings = (
        np.arange(graph.n),
        np.zeros((0, 0, 0), np.int16),
        np.arange(len(heads)),
    )
    if symmetries is not None:
        first = symmetries.min(axis=0)
        orbit, turns = np.unique(first, return_inverse=True)[1], _turns(symmetries, first)
        kinds = (symmetries[:, tails].astype(np.int32) * graph.n + symmetries[:, heads]).min(axis=0)
        openings = np.unique(kinds, return_index=True)[1]
    return PricedGraph(
        first_arc=first_arc,
        tails=tails,
        heads=heads,
        hops=graph.distances,
        price=price,
        cheapest=cheapest_edge(skeleton),
        swap_cost=skeleton.model.swap_cost,
        step_cost=skeleton.model.swap_cost,
        readout=readout,
        by_readout=np.argsort(readout, kind="stable"),
        settling=settling_costs(graph, readout, skeleton.model.swap_cost * price),
        orbit=orbit,
        turns=turns,
        openings=openings,
    )


def _turns(symmetries: Ints, first: Ints) -> Ints:
    own = [np.flatnonzero(column) for column in (symmetries == first).T]
    most = max(map(len, own))
    return np.array([symmetries[np.resize(rows, most)] for rows in own], dtype=np.int16)


@inlined
def arc_of(device: PricedGraph, u: int, v: int) -> int:
    """FREE if there is none."""
    for arc in range(device.first_arc[u], device.first_arc[u + 1]):
        if device.heads[arc] == v:
            return arc
    return FREE
