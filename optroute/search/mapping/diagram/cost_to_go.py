"""The cost-to-go bounds that one relaxed diagram leaves for the next, which runs the other way.

They hold, for each downset, the least cost of getting there: at all, with a given qubit on a given
kind of vertex, and with two given qubits a given distance apart.
"""

from typing import NamedTuple

import numpy as np

from optroute._arrays import FREE, Ints
from optroute._kernels import inlined
from optroute.search.mapping.priced_graph import PricedGraph

NEVER = 2**56
_ENDLESS = 2**31 - 1
# Greater distances count as this one.
_FAR = 9


class CostToGo(NamedTuple):
    """Along the last axis of the two tables, entry 0 is for qubits that have no place."""

    least: Ints
    by_place: Ints
    by_gap: Ints


def new_cost_to_go(downsets: int, qubits: int, device: PricedGraph, known: bool) -> CostToGo:
    """If it is `known` it says that all is free, and otherwise it is for a diagram to fill in."""
    shapes = [(downsets, qubits, device.orbit.max() + 2), (downsets, _pair(qubits, 0), _FAR + 1)]
    if known:
        return CostToGo(np.zeros(downsets, np.int64), *(np.zeros(s, np.int32) for s in shapes))
    return CostToGo(np.full(downsets, NEVER), *(np.full(s, _ENDLESS, np.int32) for s in shapes))


def cost_to_go_bytes(qubits: int, device: PricedGraph) -> int:
    """For each downset."""
    return 4 * int(qubits * (device.orbit.max() + 2) + _pair(qubits, 0) * (_FAR + 1))


def improve(to_go: CostToGo, learned: CostToGo) -> None:
    """Both hold, so the greater does. A qubit with no place may be anywhere."""
    np.maximum(to_go.least, learned.least, out=to_go.least)
    for old, new in zip(to_go[1:], learned[1:], strict=True):
        np.minimum(new, new[..., :1].copy(), out=new)
        np.maximum(old, new, out=old)


@inlined
def _pair(q: int, p: int) -> int:
    """p is less than q."""
    return q * (q - 1) // 2 + p


@inlined
def learn(
    to_go: CostToGo, device: PricedGraph, downset: int, live: Ints, row: Ints, spent: int
) -> None:
    """`live` lists, in order, the qubits that the bounds speak of at this downset."""
    to_go.least[downset] = min(to_go.least[downset], spent)
    for k in range(len(live)):
        q, v = live[k], row[live[k]]
        place = 0 if v == FREE else device.orbit[v] + 1
        to_go.by_place[downset, q, place] = min(to_go.by_place[downset, q, place], spent)
        for j in range(k):
            pair, u = _pair(q, live[j]), row[live[j]]
            gap = 0 if u == FREE or v == FREE else min(device.hops[v, u], _FAR)
            to_go.by_gap[downset, pair, gap] = min(to_go.by_gap[downset, pair, gap], spent)


@inlined
def estimate(
    to_go: CostToGo, device: PricedGraph, downset: int, live: Ints, row: Ints, enough: int
) -> int:
    """A lower bound on the cost of the rest. It looks no further once that is `enough`."""
    found = to_go.least[downset]
    for k in range(len(live)):
        q, v = live[k], row[live[k]]
        if v == FREE:
            continue
        found = max(found, to_go.by_place[downset, q, device.orbit[v] + 1])
        for j in range(k):
            if row[live[j]] != FREE:
                gap = min(device.hops[v, row[live[j]]], _FAR)
                found = max(found, to_go.by_gap[downset, _pair(q, live[j]), gap])
        if found >= enough:
            break
    return int(found)
