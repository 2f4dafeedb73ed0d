"""The coupling graph."""

from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property
from numbers import Integral
from typing import Any

import numpy as np

from optroute._errors import InputError, LimitError, shown
from optroute._kernels import kernel
from optroute.problems.arrays import Ints, frozen, pairs
from optroute.problems.limits import MAX_SWAP_VERTICES, check_graph_size

UNREACHABLE = 30_000
"""The distance between components: more than any real one, and it fits 16 bits."""


class Graph:
    """An immutable simple undirected graph. Repeated and reversed edges merge; loops are dropped.

    `vertices` is a count, for the vertices 0..n-1, or a sequence of distinct hashable labels.

    >>> Graph("abc", [("a", "b"), ("c", "b"), ("b", "a")]).edges
    (('a', 'b'), ('b', 'c'))
    """

    def __init__(
        self, vertices: int | Sequence[Hashable], edges: Iterable[Any], name: str = ""
    ) -> None:
        self._name = name
        self._labels = _checked_labels(vertices)
        self._n = len(self._labels)
        # Solvers work on positions in `vertices`; labels return when an answer is read.
        ends = self._positions(edges)
        check_graph_size(self._n, len(ends))
        ends = np.sort(ends[ends[:, 0] != ends[:, 1]], axis=1).astype(np.int64)
        keys = np.sort(ends[:, 0] * self._n + ends[:, 1])
        keys = keys[np.diff(keys, prepend=-1) > 0]
        self._ends = frozen(pairs(np.stack(np.divmod(keys, max(self._n, 1)), axis=1)))

    @property
    def name(self) -> str:
        """The family, device or file that the graph came from, or an empty string."""
        return self._name

    @property
    def vertices(self) -> Sequence[Hashable]:
        """The labels, in the order that a list of targets follows."""
        return self._labels

    @property
    def edges(self) -> tuple[tuple[Hashable, Hashable], ...]:
        return tuple((self._labels[u], self._labels[v]) for u, v in self._ends.tolist())

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Graph):
            return NotImplemented
        return self._labels == other._labels and np.array_equal(self._ends, other._ends)

    def __hash__(self) -> int:
        return hash((self._n, self._ends.tobytes()))

    def __repr__(self) -> str:
        return f"<Graph {self._name or 'with'} {self._n} vertices, {len(self._ends)} edges>"

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (self._labels, self._ends, self._name)

    def _position(self, label: Any) -> int | None:
        """Where `label` stands in `vertices`, or None if it is no vertex."""
        if isinstance(self._labels, range):
            return int(label) if is_integer(label) and 0 <= int(label) < self._n else None
        try:
            return self._index.get(label)
        except TypeError:
            return None

    def _not_a_vertex(self, label: object) -> str:
        if not self._n:
            return f"{shown(label)} is not a vertex (the graph has none)"
        if isinstance(self._labels, range) and not is_integer(label):
            return f"{shown(label)} is not a whole number, as the vertices are"
        if isinstance(self._labels, range):
            return f"{shown(label)} is out of range (the vertices are 0 to {self._n - 1})"
        return f"{shown(label)} is not a vertex of the graph"

    def _positions(self, edges: Iterable[Any]) -> Ints:
        if (
            isinstance(edges, np.ndarray)
            and isinstance(self._labels, range)
            and edges.dtype.kind == "i"
            and edges.shape[1:] == (2,)
            and ((edges >= 0) & (edges < self._n)).all()
        ):
            return pairs(edges)
        if not isinstance(edges, Iterable):
            raise InputError(f"edges must be a list of pairs, not {shown(edges)}")
        ends = []
        for edge in edges:
            for label in as_pair(edge):
                position = self._position(label)
                if position is None:
                    raise InputError(f"edge {shown(edge)}: {self._not_a_vertex(label)}")
                ends.append(position)
        return pairs(ends)

    @cached_property
    def _index(self) -> dict[object, int]:
        return {label: position for position, label in enumerate(self._labels)}

    @cached_property
    def _adjacency(self) -> tuple[Ints, Ints]:
        """(first, heads): the neighbours of v are heads[first[v]:first[v + 1]], ascending."""
        arcs = np.concatenate([self._ends, self._ends[:, ::-1]])
        arcs = arcs[np.lexsort((arcs[:, 1], arcs[:, 0]))]
        first = np.searchsorted(arcs[:, 0], np.arange(self._n + 1)).astype(np.int32)
        return frozen(first), frozen(np.ascontiguousarray(arcs[:, 1]))

    @cached_property
    def _neighbours(self) -> list[list[int]]:
        first, heads = (part.tolist() for part in self._adjacency)
        return [heads[first[v] : first[v + 1]] for v in range(self._n)]

    @cached_property
    def _degrees(self) -> Ints:
        return frozen(np.diff(self._adjacency[0]))

    @cached_property
    def _tails(self) -> Ints:
        """The vertex that each arc of `_adjacency` leaves."""
        return frozen(np.repeat(np.arange(self._n), self._degrees))

    @cached_property
    def _component(self) -> Ints:
        """For each vertex, the smallest vertex of its component."""
        component = [-1] * self._n
        for root in range(self._n):
            if component[root] < 0:
                component[root] = root
                stack = [root]
                while stack:
                    for w in self._neighbours[stack.pop()]:
                        if component[w] < 0:
                            component[w] = root
                            stack.append(w)
        return frozen(np.array(component, dtype=np.int32))

    @property
    def _connected(self) -> bool:
        return not self._component.any()

    @cached_property
    def _distances(self) -> Ints:
        if self._n > MAX_SWAP_VERTICES:
            raise LimitError(
                f"the graph has {self._n:,} vertices; the limit for a table of distances, "
                f"which this needs, is {MAX_SWAP_VERTICES:,}"
            )
        table = np.full((self._n, self._n), UNREACHABLE, dtype=np.int16)
        _fill_distances(*self._adjacency, table, np.empty(self._n, dtype=np.int32))
        return frozen(table)

    def _induced(self, members: Ints) -> "Graph":
        """The subgraph on `members`, renumbered from 0 in that order."""
        renumbered = np.full(self._n, -1, dtype=np.int32)
        renumbered[members] = np.arange(len(members))
        ends = renumbered[self._ends]
        return Graph(len(members), ends[(ends >= 0).all(axis=1)])


def is_integer(value: Any) -> bool:
    return type(value) is int or (isinstance(value, Integral) and not isinstance(value, bool))


def as_pair(edge: Any) -> tuple[Any, Any]:
    """The two ends of an edge or a swap."""
    try:
        if not isinstance(edge, str | bytes | dict):
            u, v = edge
            return u, v
    except (TypeError, ValueError):
        pass
    raise InputError(f"{shown(edge)} is not a pair of vertices")


def _checked_labels(vertices: Any) -> Sequence[Hashable]:
    if is_integer(vertices) and vertices >= 0:
        check_graph_size(int(vertices))
        return range(vertices)
    if not isinstance(vertices, Sequence | np.ndarray):
        raise InputError(f"vertices must be a count or a list of labels, not {shown(vertices)}")
    check_graph_size(len(vertices))
    labels = tuple(int(label) if is_integer(label) else label for label in vertices)
    seen = set()
    for label in labels:
        try:
            if label in seen:
                raise InputError(f"vertex {shown(label)} is listed twice")
            seen.add(label)
        except TypeError:
            raise InputError(f"{shown(label)} cannot label a vertex: it is unhashable") from None
    if None in seen:
        raise InputError("None cannot label a vertex: it marks a free token")
    numbered = all(type(label) is int and label == v for v, label in enumerate(labels))
    return range(len(labels)) if numbered else labels


def _restored(labels: Sequence[Hashable], ends: Ints, name: str) -> Graph:
    graph = Graph(len(labels), ends, name)
    graph._labels = labels
    return graph


@kernel
def _fill_distances(first: Ints, heads: Ints, table: Ints, queue: Ints) -> None:
    n = len(queue)
    for root in range(n):
        row = table[root]
        row[root] = 0
        queue[0] = root
        done, found = 0, 1
        while done < found < n:
            v = queue[done]
            done += 1
            for arc in range(first[v], first[v + 1]):
                w = heads[arc]
                if row[w] == UNREACHABLE:
                    row[w] = row[v] + 1
                    queue[found] = w
                    found += 1
