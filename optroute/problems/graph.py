"""The coupling graph."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from numbers import Integral
from typing import Any

import numpy as np

from optroute._arrays import Ints, pairs
from optroute._errors import InputError, note, shown, unknown
from optroute._limits import check_graph_size
from optroute.graphs.plain import PlainGraph
from optroute.graphs.timing import KINDS_OF_TIMES, Timing
from optroute.problems.calibration import calibrated
from optroute.problems.mapping.natives import CNOT, native_gate
from optroute.problems.timing import timing_of

KINDS_OF_SUPPORT = {"measure": "measurement", "reset": "reset", "gates": "one-qubit gates"}
"""What a qubit may lack: the keys of `Graph.unsupported`, and their words in messages."""
_Seconds = Iterable[float | None] | None


class Graph:
    """A coupling graph, with the device's calibration if that is known.

    A graph is undirected and immutable. Repeated and reversed edges merge, and loops are dropped.
    `load_graph` makes one from a name, a file or another library's object.

    An error is a number from 0 to 1. An error of 1 marks the edge or qubit as dead, and no solution
    uses it. An error of None takes the median of the others, and merged edges keep their least
    error. Two graphs that differ only in their name, times or native gate compare as equal. See
    docs/reference/graphs.md.

    Args:
        vertices: A number n, for the vertices 0 to n - 1, or a sequence of distinct hashable
            labels.
        edges: The pairs of vertices that are coupled.
        name: A name to show in messages and files.
        edge_errors: The error of a two-qubit gate on each of `edges`.
        readout_errors: The error of a measurement on each vertex.
        unsupported: The vertices that lack an operation, under the keys "measure", "reset" and
            "gates" (for one-qubit gates). `map_circuit` puts no such operation there.
        edge_durations: The seconds that a two-qubit gate takes on each of `edges`.
        gate_durations: The seconds that a one-qubit gate takes on each vertex.
        readout_durations: The seconds that a measurement takes on each vertex.
        reset_durations: The seconds that a reset takes on each vertex.
        t1: Each vertex's relaxation time T1, in seconds.
        t2: Each vertex's dephasing time T2, in seconds.
        native: The device's two-qubit gate, which is "cx", "rzz", "iswap" or "sqrt-iswap".

    Raises:
        InputError: A label is repeated, an edge is not a pair of vertices, or a figure is out of
            range.
        LimitError: The graph is too large.

    Example:
        >>> import optroute
        >>> optroute.Graph("abc", [("a", "b"), ("c", "b"), ("b", "a")]).edges
        (('a', 'b'), ('b', 'c'))
        >>> graph = optroute.Graph(3, [(0, 1), (1, 0), (1, 2)], edge_errors=[0.02, 0.01, 1])
        >>> graph.edges, graph.edge_errors, graph.dead_edges
        (((0, 1),), (0.01,), ((1, 2),))
    """

    # If the labels are numbers that the source wrote as text: that text, in the source's order.
    _names: tuple[str, ...] = ()
    _unsupported: Mapping[str, tuple[int, ...]] = {}
    _timing: Timing | None = None
    _native = CNOT.name

    def __init__(
        self,
        vertices: int | Sequence[Hashable],
        edges: Iterable[Any],
        name: str = "",
        *,
        edge_errors: Iterable[float | None] | None = None,
        readout_errors: Iterable[float | None] | None = None,
        unsupported: Mapping[str, Iterable[Hashable]] | None = None,
        edge_durations: _Seconds = None,
        gate_durations: _Seconds = None,
        readout_durations: _Seconds = None,
        reset_durations: _Seconds = None,
        t1: _Seconds = None,
        t2: _Seconds = None,
        native: str = CNOT.name,
    ) -> None:
        self._labels = _checked_labels(vertices)
        # Solvers work on positions in `vertices`; labels return when an answer is read.
        ends = self._positions(edges)
        if edge_errors is None and readout_errors is None:
            self._plain = PlainGraph(len(self._labels), ends, name)
        else:
            self._plain = calibrated(self._labels, ends, name, edge_errors, readout_errors)
        if unsupported is not None:
            self._unsupported = self._checked_support(unsupported)
        times = edge_durations, gate_durations, readout_durations, reset_durations, t1, t2
        given = dict(zip(KINDS_OF_TIMES, times, strict=True))
        self._timing = timing_of(self._plain, self._labels, ends, given)
        self._native = native_gate(native).name

    @property
    def name(self) -> str:
        """The family, device or file that the graph came from, or an empty string."""
        return self._plain.name

    @property
    def vertices(self) -> Sequence[Hashable]:
        """The labels of the vertices, in the order that a list of targets follows."""
        return self._labels

    @property
    def edges(self) -> tuple[tuple[Hashable, Hashable], ...]:
        """The edges that are not dead, each as a pair of vertices."""
        return self._labelled(self._plain.ends)

    @property
    def edge_errors(self) -> tuple[float, ...] | None:
        """The error of a two-qubit gate on each of `edges`, or None if those are not known."""
        errors = self._plain.edge_errors
        return None if errors is None else tuple(errors.tolist())

    @property
    def readout_errors(self) -> tuple[float, ...] | None:
        """The error of a measurement on each of `vertices`, or None if those are not known."""
        errors = self._plain.readout_errors
        return None if errors is None else tuple(errors.tolist())

    @property
    def dead_edges(self) -> tuple[tuple[Hashable, Hashable], ...]:
        """The edges that have the error 1 or end at a dead qubit. `edges` leaves them out."""
        return self._labelled(self._plain.dead_ends)

    @property
    def dead_qubits(self) -> tuple[Hashable, ...]:
        """The vertices with readout error 1. They keep their place in `vertices`."""
        return tuple(self._labels[v] for v in np.flatnonzero(self._plain.dead).tolist())

    @property
    def unsupported(self) -> dict[str, tuple[Hashable, ...]]:
        """The live vertices that lack "measure", "reset" or one-qubit "gates", if any do."""
        return {
            kind: tuple(self._labels[v] for v in where) for kind, where in self._unsupported.items()
        }

    @property
    def native(self) -> str:
        """The two-qubit gate that mapping counts by default."""
        return self._native

    @property
    def times(self) -> dict[str, tuple[float | None, ...]]:
        """The durations, T1 and T2 that the graph has, under the constructor's names for them."""
        return self._times_along(self._plain.ends)

    def _times_along(self, ends: Ints) -> dict[str, tuple[float | None, ...]]:
        if (timing := self._timing) is None:
            return {}
        found = {kind: getattr(timing, kind) for kind in KINDS_OF_TIMES}
        found["edge_durations"] = timing.durations_of(ends)
        return {
            kind: tuple(None if np.isnan(figure) else figure for figure in figures.tolist())
            for kind, figures in found.items()
            if not np.isnan(figures).all()
        }

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Graph):
            return NotImplemented
        same = self._labels == other._labels and self._unsupported == other._unsupported
        return same and self._plain == other._plain

    def __hash__(self) -> int:
        return hash(self._plain)

    def __repr__(self) -> str:
        plain = self._plain
        return f"<Graph {plain.name or 'with'} {plain.n} vertices, {len(plain.ends)} edges>"

    def __reduce__(self) -> tuple[Any, ...]:
        state = {"_timing": self._timing, "_native": self._native}
        return wrapped_graph, (self._plain, self._labels, self._names, self._unsupported), state

    def _with(self, plain: PlainGraph, supports_all: bool = False) -> "Graph":
        """The same device with other errors."""
        unsupported = None if supports_all else self._unsupported
        graph = wrapped_graph(plain, self._labels, self._names, unsupported)
        graph._timing, graph._native = self._timing, self._native
        return graph

    @cached_property
    def _live(self) -> "Graph":
        """The usable qubits, with their labels."""
        if len(members := self._plain.usable) == self._plain.n:
            return self
        labels = tuple(self._labels[v] for v in members.tolist())
        return wrapped_graph(self._plain.induced(members), labels)

    def _check_not_cut(self, consequence: str) -> None:
        """Raises if the usable qubits would be connected but for the dead parts."""
        live = self._live
        if not live._plain.connected and self._plain.intact.connected:
            component = live._plain.component
            apart = np.flatnonzero(component != np.bincount(component).argmax()).tolist()
            raise InputError(
                f"dead edges cut off the qubits {shown([live.vertices[v] for v in apart])}, so "
                f"{consequence}; a readout error of 1 leaves a qubit out"
            )

    def _checked_support(self, unsupported: Any) -> dict[str, tuple[int, ...]]:
        if not isinstance(unsupported, Mapping):
            raise InputError(f"unsupported must list vertices by kind, not {shown(unsupported)}")
        found = {}
        for kind, labels in unsupported.items():
            if kind not in KINDS_OF_SUPPORT:
                raise unknown("kind of operation", kind, KINDS_OF_SUPPORT)
            if not isinstance(labels, Iterable) or isinstance(labels, str | Mapping):
                raise InputError(f"unsupported {kind!r} must list vertices, not {shown(labels)}")
            found[kind] = {self._vertex(label, f"unsupported {kind!r}") for label in labels}
        dead = set(np.flatnonzero(self._plain.dead).tolist())
        return {kind: tuple(sorted(live)) for kind in found if (live := found[kind] - dead)}

    def _vertex(self, label: Any, where: str) -> int:
        if (position := self._position(label)) is None:
            raise InputError(f"{where}: {self._not_a_vertex(label)}")
        return position

    def _numbers(self, labels: Iterable[Any]) -> list[int]:
        return [self._vertex(label, "the solution") for label in labels]

    def _as_named_by(self, labels: Iterable[Any]) -> "Graph":
        """With its numbers as text again, for a caller whose `labels` are the source's text."""
        given = [label for label in labels if label is not None] if self._names else []
        if not given or not all(isinstance(label, str) for label in given):
            return self
        graph = self._with(self._plain)
        graph._labels, graph._names = tuple(map(str, self._labels)), ()
        return graph

    def _note_numbering(self) -> None:
        """A circuit's q[i] is the i-th vertex, which misleads if that has another number."""
        spelt = [str(label) for label in self._labels]
        if all(text.isdecimal() for text in spelt):
            for v in [v for v, text in enumerate(spelt) if text != str(v)][:1]:
                note(
                    f"q[{v}] is the device's qubit {spelt[v]}: the circuit's qubits follow the "
                    f"vertices {shown(list(self._labels))}"
                )

    def _labelled(self, ends: Ints) -> tuple[tuple[Hashable, Hashable], ...]:
        return tuple((self._labels[u], self._labels[v]) for u, v in ends.tolist())

    def _position(self, label: Any) -> int | None:
        """Where `label` stands in `vertices`, or None if it is no vertex."""
        if self._names and isinstance(label, str):
            return self._index.get(label)
        if isinstance(self._labels, range):
            return int(label) if is_integer(label) and 0 <= int(label) < len(self._labels) else None
        try:
            found = self._index.get(label)
        except TypeError:
            return None
        if found is None and isinstance(label, str):
            return self._tuples_by_text.get(label.replace(" ", ""))
        return found

    @cached_property
    def _tuples_by_text(self) -> dict[str, int]:
        """A table's label (0, 1) is a tuple, and may also be given as the text that it was."""
        tuples = ((label, v) for v, label in enumerate(self._labels) if isinstance(label, tuple))
        return {str(label).replace(" ", ""): v for label, v in tuples}

    def _not_a_vertex(self, label: object) -> str:
        if not self._labels:
            return f"{shown(label)} is not a vertex (the graph has none)"
        if isinstance(self._labels, range) and not (is_integer(label) or self._names):
            return f"{shown(label)} is not a whole number, as the vertices are"
        if isinstance(self._labels, range):
            return f"{shown(label)} is out of range (the vertices are 0 to {self._labels[-1]})"
        return f"{shown(label)} is not a vertex of the graph"

    def _positions(self, edges: Iterable[Any]) -> Ints:
        if (
            isinstance(edges, np.ndarray)
            and isinstance(self._labels, range)
            and edges.dtype.kind == "i"
            and edges.shape[1:] == (2,)
            and ((edges >= 0) & (edges < len(self._labels))).all()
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
        index: dict[object, int] = {label: v for v, label in enumerate(self._labels)}
        return index | {name: index[int(name)] for name in self._names}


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


def wrapped_graph(
    plain: PlainGraph,
    labels: Sequence[Hashable] | None = None,
    names: tuple[str, ...] = (),
    unsupported: Mapping[str, tuple[int, ...]] | None = None,
) -> Graph:
    """The public form of a plain graph. By default each vertex is labelled with its number."""
    graph = Graph.__new__(Graph)
    graph._labels, graph._plain = range(plain.n) if labels is None else labels, plain
    graph._names, graph._unsupported = names, unsupported or {}
    return graph
