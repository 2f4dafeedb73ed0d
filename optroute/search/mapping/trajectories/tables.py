"""What the search over trajectories knows of the device and of the circuit.

An *event* is a point in time: the start, the end, a SWAP, or a boundary between two *phases* of a
wire. A phase is a group of commuting gates, but a wire's last phase takes all that are left over.
Sets of events are bit masks.
"""

from collections import defaultdict
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from optroute._arrays import FREE, Ints
from optroute._errors import LimitError
from optroute.graphs.plain import PlainGraph
from optroute.problems.mapping.skeleton import Skeleton
from optroute.problems.mapping.unitaries import SWAP_CNOTS
from optroute.search.mapping.trajectories.params import TRAJECTORIES
from optroute.search.mapping.trajectories.shares import Shares

Records: TypeAlias = NDArray[Any]

START, END = 0, 1
MASK_BITS = 62


def records(shape: int | tuple[int, ...], fields: str) -> Records:
    """Zeros, in records of whole numbers whose fields are read as attributes."""
    return np.zeros(shape, np.dtype((np.record, [(name, np.int64) for name in fields.split()])))


class Host(NamedTuple):
    """The device, or a graph that holds it."""

    around: Ints
    """Each vertex's neighbours, and then FREE at least once."""
    distances: Ints
    nearest: Ints
    """For each vertex, all vertices by their distance from it."""
    symmetries: Ints
    """A group of automorphisms."""


def host_of(graph: PlainGraph, symmetries: Ints | None = None) -> Host:
    if graph.n > TRAJECTORIES.most_vertices:
        raise LimitError(f"the search takes {TRAJECTORIES.most_vertices:,} vertices at most")
    around = np.full((graph.n, int(graph.degrees.max(initial=0)) + 1), FREE, dtype=np.int16)
    for v, neighbours in enumerate(graph.neighbours):
        around[v, : len(neighbours)] = neighbours
    distances = np.minimum(graph.distances, 2 * MASK_BITS + 2).astype(np.int8)
    nearest = np.argsort(distances, axis=1, kind="stable").astype(np.int16)
    group = np.arange(graph.n)[None] if symmetries is None else symmetries
    return Host(around, distances, nearest, np.array(group, dtype=np.int16, order="C"))


class Meetings(NamedTuple):
    """The gates, but only one of those with the same qubits and phases.

    The qubits are those that have a gate, numbered anew.
    """

    sides: Records
    """Each meeting once for each `qubit`, by qubit and phase. It lies between the events `opens`
    and `closes` of that wire, and `partner_opens` and `partner_closes` of its `partner`'s.
    `earlier` has a bit for each of the qubit's meetings in an earlier phase."""
    first: Ints
    """Where each qubit's sides begin, and where the last one's end."""
    order: Ints
    """For each event that is no SWAP, the events up to and including it."""
    qubits: Ints
    """Their numbers in the circuit."""

    @property
    def most_swaps(self) -> int:
        return MASK_BITS - len(self.order)

    @property
    def pairs(self) -> Ints:
        """The qubits that have to meet, each pair once."""
        both = np.stack([self.sides["qubit"], self.sides["partner"]], axis=1)
        return np.unique(both[both[:, 0] < both[:, 1]], axis=0)


def most_phases(skeleton: Skeleton) -> int:
    """So many of each wire have room."""
    return 1 + TRAJECTORIES.most_boundaries // max(len(np.unique(skeleton.ends)), 1)


def meetings_of(skeleton: Skeleton) -> Meetings:
    qubits = np.unique(skeleton.ends)
    if not 0 < len(qubits) <= TRAJECTORIES.most_qubits:
        raise LimitError(f"the search takes gates on 2 to {TRAJECTORIES.most_qubits} qubits")
    order, spans = _phases(skeleton, qubits.tolist())
    rows = sorted({(*a, *b) for one, other in spans for a, b in ((one, other), (other, one))})
    fields = "qubit opens closes partner partner_opens partner_closes"
    sides = records(len(rows), f"{fields} earlier")
    for name, column in zip(fields.split(), np.array(rows).T, strict=True):
        sides[name] = column
    first = np.searchsorted(sides["qubit"], np.arange(len(qubits) + 1))
    if np.diff(first).max() > MASK_BITS:
        raise LimitError(f"the search takes {MASK_BITS} different gates on a qubit at most")
    phase = sides["qubit"] * MASK_BITS + sides["opens"]
    sides["earlier"] = (1 << (np.searchsorted(phase, phase) - first[sides["qubit"]])) - 1
    return Meetings(sides, first, np.array(order, dtype=np.int64), qubits.astype(np.int64))


_Span: TypeAlias = tuple[int, int, int]
"""A qubit, and the events that open and close one of its phases."""


def _phases(skeleton: Skeleton, qubits: list[int]) -> tuple[list[int], list[list[_Span]]]:
    """The order of the boundaries, and for each gate its phase on each of its two qubits."""
    order, most = [1 << START, (1 << MASK_BITS) - 1], most_phases(skeleton)
    spans: dict[int, list[_Span]] = defaultdict(list)
    for q, wire in enumerate(qubits):
        groups = [gates for group in skeleton.groups[wire] if (gates := _on(skeleton, wire, group))]
        events = [START]
        for _ in groups[1:most]:
            order.append(order[events[-1]] | 1 << len(order))
            events.append(len(order) - 1)
        events.append(END)
        for number, gates in enumerate(groups):
            phase = min(number, most - 1)
            for gate in gates:
                spans[gate].append((q, events[phase], events[phase + 1]))
    return order, list(spans.values())


def _on(skeleton: Skeleton, wire: int, group: list[int]) -> list[int]:
    """The gates of the group that act on this qubit."""
    nodes = skeleton.nodes
    return [i for i in group if nodes[i].duration and wire in nodes[i].wires[:2]]


class Prices(NamedTuple):
    """A SWAP costs `merged` if it has a gate to merge with, and else `lone`."""

    merged: int
    lone: int
    penalty: int
    """A move by a lone SWAP counts as so many moves more, for which its price has room."""
    mergers: Ints
    """For each two qubits, how many of their SWAPs can merge."""


def prices_of(meetings: Meetings, shares: Shares | None = None) -> Prices:
    """In CNOTs, or without shares in SWAPs."""
    if shares is None:
        return Prices(1, 1, 0, np.zeros((len(meetings.qubits),) * 2, dtype=np.int64))
    mergers = np.ascontiguousarray(shares.mergers[np.ix_(meetings.qubits, meetings.qubits)])
    return Prices(shares.merging, SWAP_CNOTS, SWAP_CNOTS // shares.merging - 1, mergers)
