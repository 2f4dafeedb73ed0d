"""The bounds on the depth that need no search."""

from collections import defaultdict
from collections.abc import Iterable

from ..reading import Part, require
from .problem import SWAP, Mapping, Node
from .simple import gap


def waits(nodes: Iterable[Node]) -> tuple[list[int], int]:
    """When each node can start at the earliest, and when all can have ended.

    The nodes of a group take turns. In reverse, it gives the time that has to follow each node.
    """
    group: dict[int, int] = {}
    opens, ends, busy = (defaultdict[int, int](int) for _ in range(3))
    starts = []
    for node in nodes:
        for wire, own in zip(node.wires, node.groups, strict=True):
            if group.get(wire) != own:
                group[wire] = own
                opens[wire] = busy[wire] = max(ends[wire], busy[wire])
        starts.append(max(opens[wire] for wire in node.wires))
        for wire in node.wires:
            ends[wire] = max(ends[wire], starts[-1] + sum(node.durations))
            busy[wire] += sum(node.durations)
    return starts, max([0, *ends.values(), *busy.values()])


def tails(mapping: Mapping) -> list[int]:
    """The least time from each node's start to the end."""
    after = waits(reversed(mapping.nodes))[0][::-1]
    return [sum(node.durations) + time for node, time in zip(mapping.nodes, after, strict=True)]


def critical_path(mapping: Mapping, _: Part) -> int:
    require(mapping.cost == "depth", "the critical path bounds only the depth")
    return waits(reversed(mapping.nodes))[1]


def late_gate(mapping: Mapping, witness: Part) -> int:
    """One of its two qubits makes half of the moves that bring them together."""
    require(mapping.cost == "depth", "a late gate bounds only the depth")
    node = witness.whole("node", 0, len(mapping.nodes) - 1)
    return SWAP * ((gap(mapping, node) + 1) // 2) + tails(mapping)[node]
