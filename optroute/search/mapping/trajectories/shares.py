"""What the gates cost in any runs, so that the SWAPs can be priced apart from them.

Each gate has a *share*. A run that goes on from one group of a wire to a later one pays that
group's *toll*, which no other run can. No run may need less than its shares less its tolls, or
with a SWAP less than that and the *price of merging*. So the shares less the tolls are a bound.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from optroute._arrays import Ints
from optroute.encodings.mapping.convex_sets import ConvexSet
from optroute.problems.mapping.skeleton import Skeleton
from optroute.problems.mapping.unitaries import SWAP_CNOTS

UNIT = 2**20
"""So much of a share or a toll makes a CNOT."""


class Shares(NamedTuple):
    shares: Ints
    """For each node."""
    tolls: Ints
    """For each qubit, and each of its groups."""
    merging: int
    """In CNOTs."""
    mergers: Ints
    """For each two qubits, how many of their gates can merge with a SWAP."""

    @property
    def cnots(self) -> int:
        """Every mapping has so many, beside the prices of its SWAPs."""
        return -(-int(self.shares.sum() - self.tolls.sum()) // UNIT)


def shares_of(skeleton: Skeleton, runs: Sequence[ConvexSet]) -> Shares:
    """The greatest that these runs allow. The skeleton must have a gate."""
    runs = [run for run in runs if skeleton.nodes[run.nodes[0]].duration]
    merging = _price_of_merging(runs)
    limits = [
        run.cnots if run.with_swap is None else min(run.cnots, run.with_swap - merging)
        for run in runs
    ]
    nodes, groups = len(skeleton.nodes), max(map(len, skeleton.groups[: skeleton.qubits]))
    values = _best_values(_terms(skeleton, runs, groups), limits, nodes, skeleton.qubits * groups)
    tolls = values[nodes:].reshape(skeleton.qubits, groups)
    return Shares(values[:nodes], tolls, merging, _mergers(skeleton, runs))


def _price_of_merging(runs: Sequence[ConvexSet]) -> int:
    """What a SWAP adds to a lone gate, but at least 1, so that a budget limits the SWAPs."""
    extras = (r.with_swap - r.cnots for r in runs if r.with_swap is not None and len(r.nodes) == 1)
    return max(min(extras, default=SWAP_CNOTS), 1)


def _terms(skeleton: Skeleton, runs: Sequence[ConvexSet], groups: int) -> list[list[int]]:
    """For each run, its shares and its tolls. The tolls are numbered on from the nodes."""
    toll = {
        (q, node): len(skeleton.nodes) + q * groups + number
        for q in range(skeleton.qubits)
        for number, group in enumerate(skeleton.groups[q])
        for node in group
    }
    terms = []
    for run in runs:
        pair = skeleton.nodes[run.nodes[0]].wires[:2]
        passed = (sorted({toll[q, node] for node in run.nodes})[:-1] for q in pair)
        terms.append([*run.nodes, *(number for own in passed for number in own)])
    return terms


def _best_values(terms: list[list[int]], limits: list[int], shares: int, tolls: int) -> Ints:
    """By a linear program, whose answer is then made to fit in whole numbers."""
    from scipy.optimize import linprog
    from scipy.sparse import csr_matrix

    used, columns = np.unique(np.concatenate(terms), return_inverse=True)
    signs = np.where(used < shares, 1, -1)
    rows = csr_matrix((signs[columns], columns, np.cumsum([0, *map(len, terms)])))
    ranges = [(None if sign > 0 else 0, None) for sign in signs]
    best = linprog(-signs, A_ub=rows, b_ub=limits, bounds=ranges).x
    whole = np.rint(UNIT * np.where(signs > 0, best, best.clip(0))).astype(np.int64)
    excess = max(int((rows @ whole - UNIT * np.array(limits)).max()), 0)
    values = np.zeros(shares + tolls, dtype=np.int64)
    values[used] = whole - excess * (signs > 0)
    return values


def _mergers(skeleton: Skeleton, runs: Sequence[ConvexSet]) -> Ints:
    mergers = np.zeros((skeleton.qubits, skeleton.qubits), dtype=np.int64)
    for node in {node for run in runs if run.with_swap is not None for node in run.nodes}:
        a, b = skeleton.nodes[node].wires[:2]
        mergers[[a, b], [b, a]] += 1
    return mergers
