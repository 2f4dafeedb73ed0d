"""The operator graph (thesis, Figure 6.8b), contracted to its junctions.

A junction is a patch with an even row and column, and a link is a patch between two. An arc passes
one link: from a control to a junction, between junctions, or from a junction to a target. It takes
some resources, and a set of paths is disjoint exactly if no resource is taken twice.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import TypeAlias

import numpy as np

from optroute._arrays import Bools, Ints
from optroute.graphs.shortest.pathfinder import Arcs
from optroute.problems.paths.instance import Cell, Path, PathsInstance

Edge: TypeAlias = tuple[Cell, Cell]
Rounds: TypeAlias = list[list[Path]]

MOST_TAKEN = 5


def edges_of(path: Iterable[Cell]) -> list[Edge]:
    return [(a, b) if a < b else (b, a) for a, b in pairwise(path)]


@dataclass(frozen=True, eq=False)
class Network:
    """An instance, less the `blocked` edges. If `trimmed`, the grid's outer ring is not there."""

    instance: PathsInstance
    blocked: frozenset[Edge] = frozenset()
    trimmed: bool = False
    usable: Bools | None = None
    """[pair, arc], if it is known that no other can help."""
    needed: Bools | None = None
    """The resources that every round is known to take."""
    encoding = "paths"

    @property
    def objective(self) -> str:
        return self.instance.objective

    @property
    def size(self) -> int:
        return len(self.instance.pairs)

    def passages(self) -> Ints:
        """For each arc, three cells: its tail, its link and its head."""
        arcs = self.arcs
        return np.stack([arcs.cells[arcs.tails], arcs.links, arcs.cells[arcs.heads]], axis=1)

    @cached_property
    def arcs(self) -> Arcs:
        instance, margin = self.instance, int(self.trimmed)
        ends = np.array(instance.pairs, dtype=np.int64).reshape(-1, 2)
        # Padded by one, so that every patch has four neighbours to look at.
        inside = np.zeros((instance.rows + 2, instance.cols + 2), dtype=bool)
        inside[1 + margin : instance.rows + 1 - margin, 1 + margin : instance.cols + 1 - margin] = (
            True
        )
        row, col = np.indices(inside.shape) - 1
        junction = inside & (row % 2 == 0) & (col % 2 == 0)
        cells = np.concatenate([ends, np.argwhere(junction) - 1])
        node = np.full(inside.shape, -1)
        node[tuple(cells.T + 1)] = np.arange(len(cells))
        links = np.argwhere(inside & ((row + col) % 2 == 1))
        level = (
            links[:, 0] % 2 == 1
        )  # It lies in a row of junctions, with controls above and below.
        along = np.stack([~level, level], axis=1).astype(np.int64)
        joints = [node[tuple((links + sign * along).T)] for sign in (-1, 1)]
        ports = [node[tuple((links + sign * along[:, ::-1]).T)] for sign in (-1, 1)]
        ports = [np.where(port % 2 == ~level, port, -1) for port in ports]
        # A link has room for one path, or for two that end at its two sides and leave it by its
        # two ends. Then it has a resource for each end and for each side.
        shared = (ports[0] >= 0) & (ports[1] >= 0) & (not instance.vertex_disjoint)
        own = 4 * np.arange(len(links))[:, None] + np.where(shared[:, None], np.arange(4), 0)
        tails, heads, takes = [], [], []
        for end in range(2):
            tails.append(joints[end])
            heads.append(joints[1 - end])
            takes.append(own)
            for side in range(2):
                tails.append(np.where(level, ports[side], joints[end]))
                heads.append(np.where(level, joints[end], ports[side]))
                takes.append(own[:, [end, 2 + side, end, end]])
        tail, head, via = np.concatenate(tails), np.concatenate(heads), np.tile(links - 1, (6, 1))
        # Two paths can meet only at a junction with four links.
        r, c = cells.T + 1
        crossing = inside[r - 1, c] & inside[r + 1, c] & inside[r, c - 1] & inside[r, c + 1]
        narrow = (np.arange(len(cells)) >= len(ends)) & (instance.vertex_disjoint | ~crossing)
        taken = np.concatenate(takes)
        entry = np.where(np.append(narrow, False)[head], 4 * len(links) + head, taken[:, 0])
        kept = np.flatnonzero((tail >= 0) & (head >= 0))
        if self.blocked:
            ways = np.stack([cells[tail[kept]], via[kept], cells[head[kept]]], axis=1).tolist()
            kept = kept[
                np.array([self.blocked.isdisjoint(edges_of(map(tuple, w))) for w in ways], bool)
            ]
        kept = kept[np.argsort(tail[kept], kind="stable")]
        names, number = np.unique(np.column_stack([taken, entry])[kept], return_inverse=True)
        number = np.sort(number.reshape(-1, MOST_TAKEN), axis=1)
        number[:, 1:][np.diff(number, axis=1) == 0] = len(names)
        first = np.searchsorted(tail[kept], np.arange(len(cells) + 1))
        return Arcs(
            first, tail[kept], head[kept], np.sort(number, axis=1), via[kept], cells, len(names)
        )

    def path(self, arcs: Ints) -> Path:
        """The cells along a sequence of arcs."""
        known = self.arcs
        cells = np.empty((2 * len(arcs) + 1, 2), dtype=np.int64)
        cells[0], cells[1::2] = known.cells[known.tails[arcs[0]]], known.links[arcs]
        cells[2::2] = known.cells[known.heads[arcs]]
        return tuple(zip(*cells.T.tolist(), strict=True))

    def traced(self, pair: int, arcs: Ints) -> Path:
        """The pair's path among arcs that hold one, and perhaps some cycles."""
        way: dict[int, list[int]] = {2 * pair: []}
        reached = [2 * pair]
        for node in reached:
            for arc in arcs[self.arcs.tails[arcs] == node].tolist():
                if (head := int(self.arcs.heads[arc])) not in way:
                    way[head] = [*way[node], arc]
                    reached.append(head)
        return self.path(np.array(way[2 * pair + 1]))
