"""Routes for dense layers of commuting gates, which follow a pattern and need no search."""

from dataclasses import replace

import numpy as np

from optroute._arrays import FREE, Ints, pairs
from optroute.heuristics.mapping.swap_beam.routes import Route
from optroute.problems.mapping.fusing import Fused
from optroute.problems.mapping.skeleton import Skeleton

# A line pays if at least this share of all pairs has a gate.
_DENSE = 0.4


def line_order(skeleton: Skeleton) -> Ints | None:
    """The qubits with gates, by the mean time of those. None unless most pairs have a gate."""
    gates = np.bincount(skeleton.ends.ravel(), minlength=skeleton.qubits)
    busy = np.flatnonzero(gates)
    if len(busy) < 4 or len(skeleton.interactions.ends) < _DENSE * len(busy) * (len(busy) - 1) / 2:
        return None
    times = np.bincount(skeleton.ends.ravel(), np.repeat(skeleton.gates, 2))[busy] / gates[busy]
    return busy[np.argsort(times, kind="stable")]


def along_a_line(skeleton: Skeleton, order: Ints, line: Ints) -> Route | None:
    """The swap network that reverses the line, as often as it takes. `order` starts on `line`.

    Every two qubits pass each other once in a reversal. Here two wait to do so until their next
    gate has run, which gives the brick pattern for QAOA and the triangle for the QFT.
    """
    if (network := _swap_network(skeleton, order)) is None:
        return None
    layout, places = np.full(skeleton.qubits, FREE), np.array(network[0], dtype=np.int64)
    layout[order] = line
    return Route(skeleton.completed(layout), pairs(line[places[:, None] + (0, 1)]))


def in_line_order(fused: Fused, order: Ints) -> Fused:
    """With the nodes in the order in which the swap network runs them, if it runs them all."""
    if (network := _swap_network(fused.skeleton, order)) is None:
        return fused
    nodes = tuple(fused.skeleton.nodes[index] for index in network[1])
    return Fused(replace(fused.skeleton, nodes=nodes), np.argsort(network[1])[fused.owner])


def _swap_network(skeleton: Skeleton, order: Ints) -> tuple[list[int], list[int]] | None:
    """Each SWAP's first place on the line, and the nodes as they run."""
    progress, row, swaps = _Progress(skeleton), order.tolist(), list[int]()
    while progress.left and len(swaps) < 2 * len(skeleton.gates) / _DENSE:
        before, rank = progress.left, {q: k for k, q in enumerate(row)}
        idle_layers = layer = 0
        while idle_layers < 2 and progress.left:
            idle_layers, layer = idle_layers + 1, layer + 1
            for k in range(layer % 2, len(row) - 1, 2):
                a, b = row[k : k + 2]
                if rank[a] < rank[b] and progress.run(a, b):
                    row[k : k + 2], idle_layers = (b, a), 0
                    swaps.append(k)
        if progress.left == before:
            return None
    return None if progress.left else (swaps, progress.finished)


class _Progress:
    """Which nodes have run. Those that are no gates run as soon as they can."""

    def __init__(self, skeleton: Skeleton) -> None:
        self._nodes, self.left, self.finished = skeleton.nodes, len(skeleton.nodes), list[int]()
        self._groups = [[set(group) for group in reversed(wire)] for wire in skeleton.groups]
        self._on_pair: dict[frozenset[int], list[int]] = {}
        for index in reversed(skeleton.gates.tolist()):
            self._on_pair.setdefault(frozenset(self._nodes[index].wires[:2]), []).append(index)
        self._settle(list(range(skeleton.wire_count)))

    def run(self, a: int, b: int) -> bool:
        """Runs the pair's next gate if it can. False if that gate has to wait."""
        waiting = self._on_pair.get(frozenset((a, b)))
        if waiting and not self._is_ready(waiting[-1]):
            return False
        if waiting:
            self._settle(self._finish(waiting.pop()))
        return True

    def _is_ready(self, index: int) -> bool:
        return all(index in self._groups[wire][-1] for wire in self._nodes[index].wires)

    def _finish(self, index: int) -> list[int]:
        self.left -= 1
        self.finished.append(index)
        for groups in (self._groups[wire] for wire in self._nodes[index].wires):
            groups[-1].remove(index)
            if not groups[-1]:
                groups.pop()
        return list(self._nodes[index].wires)

    def _settle(self, wires: list[int]) -> None:
        for wire in wires:
            if self._groups[wire] and len(group := self._groups[wire][-1]) == 1:
                (index,) = group
                if not self._nodes[index].duration and self._is_ready(index):
                    wires += self._finish(index)
