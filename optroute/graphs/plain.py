"""The graph as solvers see it: vertices 0 to n - 1, and arrays."""

from functools import cached_property, partial
from typing import Any

import numpy as np

from optroute._arrays import Bools, Floats, Ints, frozen, pairs
from optroute._errors import LimitError
from optroute._limits import MAX_SWAP_VERTICES, check_graph_size
from optroute.graphs.calibration import DEAD, NEARLY_DEAD, Calibration, least_errors
from optroute.graphs.shortest.distances import UNREACHABLE as UNREACHABLE
from optroute.graphs.shortest.distances import all_distances, distances_from

# Up to this size the whole table of distances takes no time to speak of.
_TABLED_VERTICES = 1_000


class PlainGraph:
    """An immutable simple graph. Repeated and reversed edges merge, and loops are dropped.

    `ends` has a row (u, v) with u < v for each live edge, in ascending order. `name` is for
    messages.

    The constructor takes an error for each of `edges` and for each vertex, from 0 to 1. Merged
    edges keep the least. An error of 1 means dead, and `dead` gives vertices that readout error.
    A dead qubit keeps its number and loses its edges. The attribute `edge_errors` follows `ends`.
    """

    def __init__(
        self,
        n: int,
        edges: Ints,
        name: str = "",
        *,
        edge_errors: Floats | None = None,
        readout_errors: Floats | None = None,
        dead: Bools | None = None,
    ) -> None:
        check_graph_size(n, len(edges))
        proper = edges[:, 0] != edges[:, 1]
        ends = np.sort(edges[proper], axis=1).astype(np.int64)
        keys = ends[:, 0] * n + ends[:, 1]
        if edge_errors is not None:
            edge_errors = frozen(least_errors(keys, edge_errors[proper]))
        if dead is not None and dead.any():
            readout_errors = np.where(dead, DEAD, 0.0 if readout_errors is None else readout_errors)
        if readout_errors is not None:
            readout_errors = frozen(np.array(readout_errors, dtype=np.float64))
        keys = np.sort(keys)
        keys = keys[np.diff(keys, prepend=-1) > 0]
        self.n, self.name = int(n), name
        self.ends = frozen(pairs(np.stack(np.divmod(keys, max(n, 1)), axis=1)))
        self.edge_errors, self.readout_errors = edge_errors, readout_errors
        self.calibration: Calibration | None = None
        if edge_errors is not None or readout_errors is not None:
            self.calibration = Calibration(self.ends, edge_errors, readout_errors)
            live = self.calibration.live
            self.ends = frozen(self.ends[live])
            self.edge_errors = None if edge_errors is None else frozen(edge_errors[live])

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, PlainGraph):
            return NotImplemented
        same = self.n == other.n and np.array_equal(self.ends, other.ends)
        return same and self.calibration == other.calibration

    def __hash__(self) -> int:
        return hash((self.n, self.ends.tobytes()))

    def __reduce__(self) -> tuple[Any, ...]:
        """The cached tables are quicker to work out again than to send."""
        couplings, errors = self.couplings
        build = partial(PlainGraph, edge_errors=errors, readout_errors=self.readout_errors)
        return build, (self.n, couplings, self.name)

    @property
    def couplings(self) -> tuple[Ints, Floats | None]:
        """The edges, live and dead, and their errors."""
        if self.calibration is None:
            return self.ends, None
        return self.calibration.couplings, self.calibration.edge_errors

    @cached_property
    def dead(self) -> Bools:
        """For each vertex, whether its qubit is dead."""
        if self.readout_errors is None:
            return frozen(np.zeros(self.n, dtype=np.bool_))
        return frozen(self.readout_errors >= DEAD)

    @property
    def dead_ends(self) -> Ints:
        """The edges that `ends` leaves out: those that are dead, or at a dead qubit."""
        if self.calibration is None:
            return self.ends[:0]
        return self.calibration.couplings[~self.calibration.live]

    @cached_property
    def usable(self) -> Ints:
        """The vertices but for the dead ones, and those whose every edge is dead."""
        stranded = np.isin(np.arange(self.n), self.dead_ends) & (self.degrees == 0)
        return frozen(np.flatnonzero(~(self.dead | stranded)))

    @property
    def intact(self) -> "PlainGraph":
        """The graph as it was built: with no errors, and so with its dead edges back."""
        return PlainGraph(self.n, self.couplings[0], self.name) if self.calibration else self

    @cached_property
    def adjacency(self) -> tuple[Ints, Ints]:
        """(first, heads): the neighbours of v are heads[first[v]:first[v + 1]], ascending."""
        arcs = np.concatenate([self.ends, self.ends[:, ::-1]])
        arcs = arcs[np.lexsort((arcs[:, 1], arcs[:, 0]))]
        first = np.searchsorted(arcs[:, 0], np.arange(self.n + 1)).astype(np.int32)
        return frozen(first), frozen(np.ascontiguousarray(arcs[:, 1]))

    @cached_property
    def neighbours(self) -> list[list[int]]:
        first, heads = (part.tolist() for part in self.adjacency)
        return [heads[first[v] : first[v + 1]] for v in range(self.n)]

    @cached_property
    def degrees(self) -> Ints:
        return frozen(np.diff(self.adjacency[0]))

    @cached_property
    def tails(self) -> Ints:
        """The vertex that each arc of `adjacency` leaves."""
        return frozen(np.repeat(np.arange(self.n), self.degrees))

    @cached_property
    def component(self) -> Ints:
        """For each vertex, the smallest vertex of its component."""
        component = [-1] * self.n
        for root in range(self.n):
            if component[root] < 0:
                component[root] = root
                stack = [root]
                while stack:
                    for w in self.neighbours[stack.pop()]:
                        if component[w] < 0:
                            component[w] = root
                            stack.append(w)
        return frozen(np.array(component, dtype=np.int32))

    @property
    def connected(self) -> bool:
        return not self.component.any()

    @cached_property
    def distances(self) -> Ints:
        self._check_table_size()
        return frozen(all_distances(*self.adjacency))

    @property
    def has_distances(self) -> bool:
        """Whether the table is there already, or as good as that."""
        return self.n <= _TABLED_VERTICES or "distances" in vars(self)

    def distances_from(self, roots: Ints) -> Ints:
        """These rows of `distances`, without making the others."""
        if self.has_distances:
            return self.distances[roots]
        self._check_table_size()
        return distances_from(*self.adjacency, roots)

    def _check_table_size(self) -> None:
        if self.n > MAX_SWAP_VERTICES:
            raise LimitError(
                f"the graph has {self.n:,} vertices; the limit for a table of distances, "
                f"which this needs, is {MAX_SWAP_VERTICES:,}"
            )

    def induced(self, members: Ints) -> "PlainGraph":
        """The subgraph on `members`, renumbered from 0 in that order."""
        renumbered = np.full(self.n, -1, dtype=np.int32)
        renumbered[members] = np.arange(len(members))
        couplings, errors = self.couplings
        ends = renumbered[couplings]
        inside = (ends >= 0).all(axis=1)
        return PlainGraph(
            len(members),
            ends[inside],
            edge_errors=None if errors is None else errors[inside],
            readout_errors=None if self.readout_errors is None else self.readout_errors[members],
        )

    def without(self, vertices: Ints) -> "PlainGraph":
        """With no edge at these vertices, and no dead part. A dead qubit can hold an idle token."""
        kept, readout = ~np.isin(self.ends, vertices).any(axis=1), self.readout_errors
        return PlainGraph(
            self.n,
            self.ends[kept],
            self.name,
            edge_errors=None if self.edge_errors is None else self.edge_errors[kept],
            readout_errors=None if readout is None else np.minimum(readout, NEARLY_DEAD),
        )

    def edge_between(self, u: Ints, v: Ints) -> Ints:
        """The rows of `ends` that join these neighbours."""
        keys = np.minimum(u, v).astype(np.int64) * self.n + np.maximum(u, v)
        return np.searchsorted(self.ends[:, 0].astype(np.int64) * self.n + self.ends[:, 1], keys)

    def arcs_from(self, vertices: Ints) -> tuple[Ints, Ints, Ints]:
        """For every edge at each of `vertices`: the index into those, the far end and the edge."""
        first, heads = self.adjacency
        counts = self.degrees[vertices]
        owner = np.repeat(np.arange(len(vertices)), counts)
        skipped = first[vertices] - (np.cumsum(counts) - counts)
        arc = np.arange(len(owner)) + np.repeat(skipped, counts)
        return owner, heads[arc], self.edge_between(self.tails, heads)[arc]
