"""Turns a bound on SWAPs into one on CNOTs or the error. docs/proofs/mapping.md says why."""

import numpy as np

from optroute._arrays import Ints
from optroute.bounds.named import Bound
from optroute.problems.mapping.fusing import fused_without_loss
from optroute.problems.mapping.skeleton import Skeleton


def clusters(skeleton: Skeleton) -> list[list[int]]:
    """The gates that can merge, in sets on one pair such that no run takes from two of them.

    Two gates cannot be in one run if a whole group lies between them on one of their wires.
    """
    group = {
        (wire, node): number
        for wire, groups in enumerate(skeleton.groups)
        for number, nodes in enumerate(groups)
        for node in nodes
        if skeleton.nodes[node].unitary is not None
    }
    found: list[list[int]] = []
    latest: dict[frozenset[int], list[int]] = {}
    for index, node in enumerate(skeleton.nodes):
        if node.unitary is not None:
            last = latest.get(pair := frozenset(node.wires))
            if not last or any(group[w, index] - group[w, last[-1]] > 1 for w in pair):
                found.append([])
                latest[pair] = found[-1]
            latest[pair].append(index)
    return found


def _least_cnots(skeleton: Skeleton, swaps: int) -> int:
    """Runs that split a cluster cost no less than the whole, with a SWAP or without."""
    found = clusters(skeleton)
    plain, merged = skeleton.run_cnots(found).T
    least, sizes = np.minimum(plain, merged), np.array([len(c) for c in found], dtype=np.int64)
    # Each run takes one SWAP at most. Where a cluster can be split, each part may get it for free.
    extras = np.sort(np.repeat(np.where(sizes == 1, merged - least, 0), sizes))[:swaps]
    alone = sum(node.cnots for node in skeleton.nodes if node.unitary is None)
    return int(
        least.sum() + alone + extras.sum() + skeleton.model.swap_cost * (swaps - len(extras))
    )


def least_readout(skeleton: Skeleton) -> int:
    """The qubits that are measured at the end are on different vertices."""
    prices: Ints = np.sort(skeleton.readout_prices)
    early = sum(node.measures for node in skeleton.nodes)
    return int(prices[: len(skeleton.measured)].sum() + early * prices[:1].sum())


def cheapest_edge(skeleton: Skeleton) -> int:
    return int(skeleton.edge_prices.min()) if len(skeleton.edge_prices) else 0


def least_price(skeleton: Skeleton, swaps: Bound) -> Bound:
    cnots = _least_cnots(fused_without_loss(skeleton).skeleton, swaps.cost)
    return Bound(cnots * cheapest_edge(skeleton) + least_readout(skeleton), swaps.name)
