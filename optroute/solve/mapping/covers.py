"""Lays a chip on the torus of its lattice, and brings plans for the torus back to the chip."""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from optroute._arrays import FREE, Ints, pairs
from optroute.graphs.plain import PlainGraph
from optroute.heuristics.mapping.cost_graph import cost_graph_of
from optroute.heuristics.mapping.layout.embedding import embedded, pattern_of
from optroute.heuristics.mapping.layout.starts import NO_MISS, cnots_on_edges
from optroute.problems.mapping.skeleton import Plan, Skeleton
from optroute.search.mapping.torus import Torus, likely_torus

_MOST_VERTICES = 500
_WIDTHS = (30, 1_000)


class Cover(NamedTuple):
    """`image` has the torus's vertex for each of the chip's, and it takes edges to edges."""

    torus: Torus
    image: Ints

    def on_device(self, skeleton: Skeleton, plan: Plan) -> Plan | None:
        """The plan in some place where the chip has all the edges that it uses."""
        chip, relaxed = skeleton.graph, replace(skeleton, graph=self.torus.graph)
        plan = _without_idle_swaps(relaxed, plan)
        nodes = relaxed.gate_by_gate if plan.gate_by_gate else relaxed
        used = np.unique(cnots_on_edges(nodes, plan)[0], axis=0)
        vertex = np.full(self.torus.graph.n, FREE, dtype=np.int32)
        vertex[self.image] = np.arange(chip.n)
        moves = vertex[self.torus.symmetries]
        u, v = moves[:, used[:, 0]], moves[:, used[:, 1]]
        fits = ((u != FREE) & (v != FREE) & (chip.distances[u, v] == 1)).all(axis=1)
        if not fits.any():
            return None
        move = moves[fits.argmax()]
        layout = np.where(np.isin(plan.layout, used), move[plan.layout], FREE)
        # A measured qubit that has no gate must not lie in the way of a SWAP.
        pinned = [q for _, q in skeleton.pins if layout[q] == FREE]
        if len(aside := np.setdiff1d(np.arange(chip.n), move[used])) < len(pinned):
            return None
        layout[pinned] = aside[: len(pinned)]
        return plan._replace(layout=skeleton.completed(layout), swaps=pairs(move[plan.swaps]))


def _without_idle_swaps(skeleton: Skeleton, plan: Plan) -> Plan:
    """A solver may swap vertices that hold no qubit, anywhere on the torus."""
    held, moves = skeleton.occupants(plan.layout) != FREE, []
    for ends in plan.swaps:
        moves.append(held[ends].any())
        held[ends] = held[ends[::-1]]
    kept = np.flatnonzero(moves)
    return plan._replace(swaps=plan.swaps[kept], when=np.searchsorted(kept, plan.when))


@lru_cache(maxsize=4)
def cover_of(chip: PlainGraph) -> Cover | None:
    if chip.n > _MOST_VERTICES or not (torus := likely_torus(chip)):
        return None
    device, rng = cost_graph_of(Skeleton(torus.graph, 0, ())), np.random.default_rng(0)
    pattern = pattern_of(chip.ends, np.ones(len(chip.ends)), np.zeros(chip.n), NO_MISS)
    for width in _WIDTHS:
        image = embedded(device, pattern, np.full(chip.n, FREE), width, rng)
        if torus.holds(chip, image):
            return Cover(torus, image)
    return None
