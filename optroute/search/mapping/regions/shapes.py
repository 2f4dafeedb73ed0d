"""Sorts regions by their *shape*, which is their graph up to the numbers of its vertices."""

from typing import NamedTuple

import numpy as np

from optroute._arrays import Ints, pairs
from optroute.graphs.plain import PlainGraph
from optroute.problems.mapping.skeleton import Skeleton
from optroute.search.mapping.regions.listing import Allowance, Vertices, regions_of

Edges = tuple[tuple[int, int], ...]


class Shape(NamedTuple):
    """Each array has a row for each region, in the numbers of `graph`. No two pose one problem."""

    graph: PlainGraph
    vertices: Ints
    """The device's."""
    edge_prices: Ints
    readout_prices: Ints
    layouts: Ints
    """It has no column unless the layout is given."""


def shapes_of(skeleton: Skeleton, allowance: Allowance) -> list[Shape]:
    """Raises `TooMany`."""
    around, by_edges = skeleton.graph.neighbours, dict[Edges, list[Vertices]]()
    for region in regions_of(skeleton, allowance):
        allowance.use(0)
        number = {v: i for i, v in enumerate(region)}
        edges = ((number[v], number[w]) for v in region for w in around[v] if v < w and w in number)
        by_edges.setdefault(tuple(edges), []).append(region)
    alike: dict[Edges, list[Ints]] = {}
    for own, regions in by_edges.items():
        allowance.use(0)
        rank = _numbering(skeleton.most_touched, own)
        shape = sorted((min(rank[u], rank[v]), max(rank[u], rank[v])) for u, v in own)
        rows = np.array(regions, dtype=np.int64)[:, np.argsort(rank)]
        alike.setdefault(tuple(shape), []).append(rows)
    return [_shape(skeleton, edges, np.concatenate(rows)) for edges, rows in alike.items()]


def _numbering(size: int, edges: Edges) -> list[int]:
    """By colour refinement. It nearly always numbers graphs of one shape alike.

    Where it does not, a shape is only solved twice.
    """
    around: list[list[int]] = [[] for _ in range(size)]
    for u, v in edges:
        around[u].append(v)
        around[v].append(u)
    colours = _refined(around, [0] * size)
    while len(set(colours)) < size:
        shared = min(colour for colour in colours if colours.count(colour) > 1)
        colours[colours.index(shared)] = size
        colours = _refined(around, colours)
    return colours


def _refined(around: list[list[int]], colours: list[int]) -> list[int]:
    while True:
        views = [(colours[v], *sorted(colours[w] for w in own)) for v, own in enumerate(around)]
        rank = {view: i for i, view in enumerate(sorted(set(views)))}
        stable, colours = len(rank) == len(set(colours)), [rank[view] for view in views]
        if stable:
            return colours


def _shape(skeleton: Skeleton, edges: Edges, vertices: Ints) -> Shape:
    graph = PlainGraph(skeleton.most_touched, pairs(edges))
    on_device = skeleton.graph.edge_between(*(vertices[:, ends] for ends in graph.ends.T))
    layouts = vertices[:, :0]
    if skeleton.layout is not None:
        in_order = np.argsort(vertices, axis=1)
        ranks = [np.searchsorted(row, skeleton.layout) for row in np.sort(vertices, axis=1)]
        layouts = np.take_along_axis(in_order, np.array(ranks), axis=1)
    columns = skeleton.edge_prices[on_device], skeleton.readout_prices[vertices], layouts
    distinct = np.sort(np.unique(np.hstack(columns), axis=0, return_index=True)[1])
    return Shape(graph, vertices[distinct], *(column[distinct] for column in columns))
