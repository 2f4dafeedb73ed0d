"""Bounds the SWAPs by a weighted sum of the half SWAPs that windows of the circuit need."""

from collections import Counter
from collections.abc import Iterator

from ..reading import Part, divided_up, require
from .diagrams import Diagrams
from .hosts import hosted
from .problem import Mapping, Node


def windows(mapping: Mapping, certificate: Part) -> int:
    host, symmetries = hosted(mapping, certificate)
    load, charged, position = Counter[tuple[int, int]](), 0, positions(mapping)
    for window in certificate.parts("windows"):
        gates = sorted(set(window.wholes("gates", 0, len(mapping.nodes) - 1)))
        require(gates and all(mapping.nodes[i].durations for i in gates), "a window has no gate")
        weight, halves = window.whole("weight"), Diagrams(alone(host, gates), symmetries, 2, 1)
        charged += weight * halves.bound(window)
        load.update(dict.fromkeys(stretches(mapping, position, gates), weight))
    return divided_up(charged, 2 * max([1, *load.values()]))


def alone(mapping: Mapping, gates: list[int]) -> Mapping:
    """The window as a circuit of its own, with its qubits numbered as they come."""
    number: dict[int, int] = {}
    nodes = [
        Node(tuple(number.setdefault(q, len(number)) for q in node.placed), node.groups[:2], (1,))
        for node in (mapping.nodes[i] for i in gates)
    ]
    return Mapping.unpriced(mapping.graph, "swaps", len(number), nodes)


def positions(mapping: Mapping) -> dict[tuple[int, int], int]:
    """For each wire and node on it, how many groups come before the node's."""
    return {
        (wire, i): k
        for wire, groups in mapping.groups.items()
        for k, group in enumerate(groups)
        for i in group
    }


def stretches(
    mapping: Mapping, position: dict[tuple[int, int], int], gates: list[int]
) -> Iterator[tuple[int, int]]:
    """Where a qubit can be between its first gate of the window and its last.

    Stretch 2k of its wire is within its group k, and stretch 2k + 1 is between that and the next.
    """
    for q in {q for i in gates for q in mapping.nodes[i].placed}:
        own = [position[q, i] for i in gates if q in mapping.nodes[i].placed]
        for stretch in range(2 * own[0], 2 * own[-1] + 1) if len(own) > 1 else ():
            if stretch % 2 or len(mapping.groups[q][stretch // 2]) > 1:
                yield q, stretch
