"""The lattices that chips are cut from, wrapped round a torus, where every place looks alike.

A bound on the torus holds on a chip that is a subgraph of it, which `holds` checks.
"""

from itertools import product
from math import ceil, sqrt
from typing import NamedTuple

import numpy as np

from optroute._arrays import Ints, pairs
from optroute.graphs.plain import PlainGraph

_Point = tuple[int, int]
# A torus has about so many times the vertices of the chip that it is to hold. A small chip counts
# as one of so many, since a way round a small torus would be a shortcut.
_ROOM, _LEAST_CHIP = 2.4, 40


class Torus(NamedTuple):
    """`symmetries` has a row for each automorphism of the graph."""

    graph: PlainGraph
    symmetries: Ints

    def holds(self, chip: PlainGraph, image: Ints) -> bool:
        """Whether `image` takes the chip's vertices to different ones, and its edges to edges.

        Then every plan on the chip is one on the torus, at the same cost.
        """
        inside = np.unique(image[(image >= 0) & (image < self.graph.n)])
        one_to_one = len(image) == len(inside) == chip.n
        return one_to_one and bool((self.graph.distances[*image[chip.ends].T] == 1).all())


class _Lattice(NamedTuple):
    """The points of one cell, the steps along its edges, and a rotation about the origin."""

    period: int
    points: tuple[_Point, ...]
    steps: tuple[_Point, ...]
    rotation: tuple[_Point, _Point]


_SQUARE = _Lattice(1, ((0, 0),), ((1, 0), (0, 1)), ((0, 1), (-1, 0)))
# The axes meet at 60 degrees, and the origin is the centre of a hexagon.
_HEAVY_HEX = _Lattice(
    6, ((2, 2), (4, 4), (3, 0), (0, 3), (3, 3)), ((1, 1), (1, -2), (-2, 1)), ((0, 1), (-1, 1))
)


def likely_torus(chip: PlainGraph) -> Torus | None:
    """One that may hold the chip and has no greater degree, going by degrees alone."""
    degree, density = chip.degrees.max(initial=0), len(chip.ends) / max(chip.n, 1)
    vertices = _ROOM * max(chip.n, _LEAST_CHIP)
    if degree == 3 and density <= 1.2:
        return _torus(_HEAVY_HEX, vertices)
    return _torus(_SQUARE, vertices) if degree == 4 and density > 1.3 else None


def _torus(lattice: _Lattice, vertices: float) -> Torus:
    cells = 2 * ceil(sqrt(vertices / len(lattice.points)) / 2)  # Even, so no cycle is odd.
    side = cells * lattice.period
    corners = lattice.period * np.array(list(product(range(cells), repeat=2)))
    points = (corners[:, None] + lattice.points).reshape(-1, 2)
    number = np.full((side, side), -1, dtype=np.int16)
    number[tuple(points.T)] = np.arange(len(points))

    def at(places: Ints) -> Ints:
        return number[places[..., 0] % side, places[..., 1] % side]

    ends = np.concatenate([np.stack([at(points), at(points + s)], axis=1) for s in lattice.steps])
    turned = [points]
    while not np.array_equal(further := turned[-1] @ lattice.rotation, points):
        turned.append(further)
    images = [image for places in turned for image in (places, places[:, ::-1])]
    return Torus(
        PlainGraph(len(points), pairs(ends[ends[:, 1] >= 0])),
        np.concatenate([at(image + corners[:, None]) for image in images]),
    )
