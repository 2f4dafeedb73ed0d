"""Every way in which gates on one pair can come together as a run."""

from typing import NamedTuple

from optroute._errors import LimitError
from optroute.bounds.mapping.priced import clusters
from optroute.problems.mapping.skeleton import Skeleton

_MOST_RUNS = 20_000


class ConvexSet(NamedTuple):
    """`with_swap` is None if no SWAP can merge with it. `needs` must be done before it begins."""

    nodes: tuple[int, ...]
    needs: frozenset[int]
    cnots: int
    with_swap: int | None


def convex_sets_of(skeleton: Skeleton) -> list[ConvexSet]:
    """Each node by itself, and then each set of gates with nothing bound to lie between them."""
    before = skeleton.predecessors
    runs = [
        ConvexSet(
            (i,), frozenset(before[i]), node.cnots, None if node.unitary is None else node.with_swap
        )
        for i, node in enumerate(skeleton.nodes)
    ]
    if not (longer := _convex_sets(skeleton)):
        return runs
    for nodes, costs in zip(longer, skeleton.run_cnots(longer).tolist(), strict=True):
        needs = frozenset(p for index in nodes for p in before[index]) - set(nodes)
        runs.append(ConvexSet(nodes, needs, *costs))
    return runs


def _convex_sets(skeleton: Skeleton) -> list[tuple[int, ...]]:
    if not (crowded := [cluster for cluster in clusters(skeleton) if len(cluster) > 1]):
        return []
    ancestors: list[int] = []  # As bits.
    for before in skeleton.predecessors:
        ancestors.append(0)
        for p in before:
            ancestors[-1] |= ancestors[p] | 1 << p
    found: list[tuple[int, ...]] = []
    for cluster in crowded:
        sets: list[tuple[int, ...]] = []
        for last in cluster:
            sets += [(*s, last) for s in sets if not _has_gap(s, last, ancestors)] + [(last,)]
            if len(found) + len(sets) > _MOST_RUNS:
                raise LimitError(f"the circuit's gates can form over {_MOST_RUNS:,} different runs")
        found += [nodes for nodes in sets if len(nodes) > 1]
    return found


def _has_gap(nodes: tuple[int, ...], last: int, ancestors: list[int]) -> bool:
    """Whether another node follows one of `nodes` and precedes `last`."""
    inside = sum(1 << index for index in nodes)
    others = (i for i in range(nodes[0], last) if (ancestors[last] & ~inside) >> i & 1)
    return any(ancestors[other] & inside for other in others)
