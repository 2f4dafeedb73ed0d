"""Initial layouts."""

from collections.abc import Iterator

import numpy as np

from optroute._arrays import FREE, Ints
from optroute._errors import InputError
from optroute.graphs.plain import PlainGraph
from optroute.problems.mapping.skeleton import Skeleton

_PATCHES = 4


def homes(skeleton: Skeleton) -> Ints:
    """For each qubit, a component of the device, such that those that interact share one."""
    if skeleton.graph.connected:
        return np.zeros(skeleton.qubits, dtype=np.int32)
    roots, room = np.unique(skeleton.graph.component, return_counts=True)
    tied = PlainGraph(skeleton.qubits, skeleton.ties).component
    _, group, sizes = np.unique(tied, return_inverse=True, return_counts=True)
    order = np.argsort(-sizes, kind="stable")
    if (bins := _packed(sizes[order].tolist(), room.tolist())) is None:
        groups, parts = (", ".join(map(str, sorted(x)[::-1][:8])) for x in (sizes, room))
        raise InputError(
            f"the circuit's groups of interacting qubits, of sizes {groups}, do not fit into the "
            f"device's components, of sizes {parts}"
        )
    return np.asarray(roots[np.array(bins, dtype=np.int64)[np.argsort(order)][group]])


def _packed(sizes: list[int], room: list[int]) -> list[int] | None:
    """A bin for each item, by exhaustive search that tries the roomiest first."""
    chosen: list[int] = []
    options: list[Iterator[int]] = []
    tried = set()
    while len(chosen) < len(sizes):
        size = sizes[len(chosen)]
        if len(options) == len(chosen):
            state = (len(chosen), *sorted(room)) if size > 1 else len(chosen)
            fitting = {space: b for b, space in enumerate(room) if space >= size}
            bins = [fitting[space] for space in sorted(fitting, reverse=True)]
            options.append(iter([] if state in tried else bins))
            tried.add(state)
        if (found := next(options[-1], None)) is not None:
            room[found] -= size
            chosen.append(found)
        elif chosen:
            options.pop()
            room[chosen[-1]] += sizes[len(chosen) - 1]
            chosen.pop()
        else:
            return None
    return chosen


def _filled(skeleton: Skeleton, layout: Ints, home: Ints, vertices: Ints) -> Ints:
    """Puts the qubits that have no vertex on the first of `vertices` that are spare at home."""
    spare = vertices[~np.isin(vertices, layout)]
    for root in np.unique(home[layout == FREE]):
        qubits = np.flatnonzero((layout == FREE) & (home == root))
        layout[qubits] = spare[skeleton.graph.component[spare] == root][: len(qubits)]
    return layout


def arbitrary_layout(skeleton: Skeleton) -> Ints:
    """The given layout, or else qubit i on vertex i, as far as the device's components allow."""
    if skeleton.layout is not None:
        return skeleton.layout
    empty = np.full(skeleton.qubits, FREE, dtype=np.int32)
    return _filled(skeleton, empty, homes(skeleton), np.arange(skeleton.graph.n))


def matched_layout(skeleton: Skeleton, matching: Ints) -> Ints:
    """The given layout, or else the first layer of gates on a matching (thesis, equation 2.5)."""
    if skeleton.layout is not None:
        return skeleton.layout
    home, layout = homes(skeleton), np.full(skeleton.qubits, FREE, dtype=np.int32)
    first = skeleton.ends[skeleton.earliest[skeleton.gates] == 0]
    for root in np.unique(home):
        gates = first[home[first[:, 0]] == root]
        edges = matching[skeleton.graph.component[matching[:, 0]] == root]
        layout[gates[: len(edges)]] = edges[: len(gates)]
    return _filled(skeleton, layout, home, np.arange(skeleton.graph.n))


def compact_layout(distances: Ints, qubits: int, rng: np.random.Generator) -> Ints:
    """The qubits in any order, on the closest of a few patches. The device is connected."""
    patches = (_patch(distances, qubits, rng) for _ in range(_PATCHES))
    closest = min(patches, key=lambda patch: distances[np.ix_(patch, patch)].sum())
    return rng.permutation(closest).astype(np.int32)


def _patch(distances: Ints, size: int, rng: np.random.Generator) -> Ints:
    vertices = rng.integers(len(distances), size=1)
    for _ in range(4):  # Each time round the middle of the last ones, which draws it off the rim.
        away = distances[vertices].mean(axis=0) + 0.5 * rng.random(len(distances))
        vertices = np.argsort(away)[:size]
    return vertices
