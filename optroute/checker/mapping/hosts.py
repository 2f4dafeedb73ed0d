"""A host is a graph that holds the device. With its symmetries, states that look alike are one."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..compiled import step
from ..graphs import Graph
from ..reading import NONE, Ints, Part, require
from .problem import Mapping

_MOST_CELLS = 20_000_000


class Symmetries(NamedTuple):
    """`turns[v]` has all that take v to the least vertex of its orbit, some of them twice."""

    turns: Ints
    distinct: Ints
    """For each vertex, how many of its turns differ. Those come first."""
    back: Ints
    """For each vertex, the inverse of its first turn."""
    least: Ints
    """The least vertex of each vertex's orbit."""


def hosted(mapping: Mapping, certificate: Part) -> tuple[Mapping, Symmetries]:
    """The problem on the certificate's host, where no layout is given or restored.

    Without a host it is the problem itself, and has no symmetry but the identity.
    """
    device = mapping.graph
    require(device.n < 2**15, "the device is too large")
    if not certificate.has("host"):
        return mapping, _symmetries(np.arange(device.n)[None])
    part = certificate.part("host")
    host = Graph(part)
    image = part.array("image", (device.n,), 0, min(host.n, 2**15) - 1)
    require(
        len(set(image)) == device.n and _are_edges(host, image[device.edges]), "that is no host"
    )
    plain = (mapping.edge_prices == 1).all() and not mapping.readout_prices.any()
    require(plain and host.n < 2**15, "a host cannot stand for a device with prices of its own")
    generators = part.array("generators", (None, host.n), 0, host.n - 1)
    for generator in generators:
        keeps = len(set(generator)) == host.n and _are_edges(host, generator[host.edges])
        require(keeps, "a generator is no symmetry of the host")
    on_host = Mapping.unpriced(host, mapping.cost, mapping.qubits, mapping.nodes)
    return replace(on_host, runs=mapping.runs), _symmetries(generated(generators))


def _are_edges(graph: Graph, pairs: Ints) -> bool:
    return all(v in graph.around[u] for u, v in pairs.tolist())


def generated(generators: Ints) -> Ints:
    """The whole group."""
    group = [np.arange(generators.shape[1])]
    seen = {group[0].tobytes()}
    for element in group:
        for product in element[generators]:
            if product.tobytes() not in seen:
                seen.add(product.tobytes())
                group.append(product)
        require(len(group) * len(element) <= _MOST_CELLS, "the host has too many symmetries")
    return np.array(group)


def _symmetries(group: Ints) -> Symmetries:
    least = group.min(axis=0)
    own = [np.flatnonzero(column) for column in (group == least).T]
    count = np.array([len(rows) for rows in own], dtype=np.int64)
    turns = np.array([group[np.resize(rows, count.max())] for rows in own], dtype=np.int16)
    return Symmetries(turns, count, np.argsort(turns[:, 0], axis=1).astype(np.int16), least)


@step
def turn_to_least(symmetries: Symmetries, vertex: Ints, island: Ints, anchor: int) -> None:
    """Turns the anchor's island so that its vertices come first in lexicographic order.

    No qubit before the anchor is on that island.
    """
    turns, best = symmetries.turns[vertex[anchor]], 0
    for turn in range(1, symmetries.distinct[vertex[anchor]]):
        for q in range(anchor + 1, len(island)):
            on_it = vertex[q] != NONE and island[q] == island[anchor]
            if on_it and turns[turn, vertex[q]] != turns[best, vertex[q]]:
                best = turn if turns[turn, vertex[q]] < turns[best, vertex[q]] else best
                break
    for q in range(anchor, len(island)):
        if vertex[q] != NONE and island[q] == island[anchor]:
            vertex[q] = turns[best, vertex[q]]
