"""Skeletons in which a run of gates on one pair is a single node."""

from collections.abc import Container
from dataclasses import replace
from itertools import count
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from optroute._arrays import Ints
from optroute.problems.mapping.skeleton import (
    ALONE,
    Node,
    Plan,
    Skeleton,
)


class Fused(NamedTuple):
    """The coarser skeleton, and its node for each node of the finer one."""

    skeleton: Skeleton
    owner: Ints

    def unfused(self, plan: Plan) -> Plan:
        rank = np.arange(len(plan.when)) if plan.rank is None else plan.rank
        return plan._replace(when=plan.when[self.owner], rank=rank[self.owner])


class _Fusion(NamedTuple):
    node: Node
    members: list[int]


_LOSSLESS: WeakKeyDictionary[Skeleton, Fused] = WeakKeyDictionary()


def fused_without_loss(skeleton: Skeleton) -> Fused:
    """Fuses two gates if each is alone in its groups. That keeps every optimum but the depth.

    Between two such gates their qubits take part in nothing else, so they can trade roles. Both
    gates can therefore run on the cheaper of the two edges, with one SWAP between them at most.
    """
    if (known := _LOSSLESS.get(skeleton)) is None:
        runs = _joined(skeleton, _runs(skeleton), skeleton.crowded)
        known = _LOSSLESS[skeleton] = _fused(skeleton, runs)
    return known


def fused_eagerly(skeleton: Skeleton) -> Fused:
    """Also fuses gates that can commute their way to each other, which may lose the optimum."""
    if not skeleton.commutes:
        return fused_without_loss(skeleton)
    runs = _joined(skeleton, _runs(skeleton), set())
    return _fused(skeleton, _joined(skeleton, runs[::-1], set())[::-1])


def _runs(skeleton: Skeleton) -> list[_Fusion]:
    return [_Fusion(node, [index]) for index, node in enumerate(skeleton.nodes)]


def _joined(skeleton: Skeleton, runs: list[_Fusion], apart: Container[int]) -> list[_Fusion]:
    """Each gate moves back to the last one on its pair, if it commutes with all in between."""
    found: list[_Fusion] = []
    last_on_pair: dict[frozenset[int], int] = {}
    # For each wire: its group, its latest run, and the latest run of the group before.
    label, latest, fence = ([value] * skeleton.wire_count for value in (ALONE, -1, -1))
    fresh = count(min((group for run in runs for group in run.node.groups), default=0) - 1, -1)
    for node, members in runs:
        for wire, group in node.on_wires():
            if group == ALONE or group != label[wire]:
                label[wire], fence[wire] = group, latest[wire]
        can_fuse = _can_fuse(skeleton, node) and members[0] not in apart
        into = last_on_pair.get(pair := frozenset(node.wires), -1)
        if can_fuse and into >= 0 and all(fence[wire] <= into for wire in node.wires):
            found[into] = _both(found[into], _Fusion(node, members), next(fresh))
            continue
        last_on_pair[pair] = len(found) if can_fuse else -1
        for wire in node.wires:
            latest[wire] = len(found)
        found.append(_Fusion(node, members))
    return found


def _can_fuse(skeleton: Skeleton, node: Node) -> bool:
    plain_gate = node.duration > 0 and len(node.wires) == 2
    return plain_gate and (node.unitary is not None or not skeleton.model.priced)


def _both(first: _Fusion, second: _Fusion, own_group: int) -> _Fusion:
    """On a wire where the two are in different groups, the whole commutes with nothing."""
    theirs = dict(second.node.on_wires())
    groups = tuple(g if g == theirs[w] else own_group for w, g in first.node.on_wires())
    node = first.node._replace(duration=first.node.duration + second.node.duration, groups=groups)
    first.members.extend(second.members)
    return _Fusion(node, first.members)


def _fused(skeleton: Skeleton, runs: list[_Fusion]) -> Fused:
    nodes, owner = [run.node for run in runs], np.zeros(len(skeleton.nodes), dtype=np.int64)
    owner[[i for run in runs for i in run.members]] = [
        index for index, run in enumerate(runs) for _ in run.members
    ]
    longer = [
        index for index, run in enumerate(runs) if len(run.members) > 1 and skeleton.model.priced
    ]
    unitaries = [skeleton.run_unitary(runs[index].members) for index in longer]
    costs = skeleton.gate.with_and_without_swap(unitaries).tolist()
    for index, unitary, (cnots, with_swap) in zip(longer, unitaries, costs, strict=True):
        nodes[index] = nodes[index]._replace(cnots=cnots, with_swap=with_swap, unitary=unitary)
    return Fused(replace(skeleton, nodes=tuple(nodes)), owner)
