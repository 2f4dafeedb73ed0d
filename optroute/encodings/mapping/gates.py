"""The fewest CNOTs as SAT.

It is the encoding for SWAPs, in which a step may also have a run: gates on the step's pair, which
follow its SWAP at once. A run of several gates may have a step without a SWAP.

Each gate has a share of CNOTs that it pays in any run. The formula counts only what comes on top.
"""

from typing import NamedTuple

import numpy as np

from optroute._arrays import Bools, Ints
from optroute._errors import LimitError
from optroute.encodings.formula import FALSE, grouped, holds, picked, rows_of
from optroute.encodings.mapping import swaps
from optroute.encodings.mapping.convex_sets import ConvexSet, convex_sets_of
from optroute.problems.mapping.fusing import fused_without_loss
from optroute.problems.mapping.skeleton import Plan, Skeleton

_TOO_MUCH = 2**60
_BYTES_PER_CHOICE = 600


class _Choice(NamedTuple):
    """A run as a step may have it, and the CNOTs that it needs beyond its gates' shares."""

    run: ConvexSet
    swapped: bool
    extra: int


class _Budget(NamedTuple):
    shares: Ints
    choices: list[_Choice]
    spare: int
    """What is left of the value once all shares are paid."""
    steps: int


def _budget(skeleton: Skeleton, value: int) -> _Budget:
    runs = convex_sets_of(skeleton)
    ways = [(r, True, r.with_swap) for r in runs if r.with_swap is not None]
    ways += [(r, False, r.cnots) for r in runs if len(r.nodes) > 1]
    shares = np.array([node.cnots for node in skeleton.nodes], dtype=np.int64)
    for run, _, cnots in ways:
        np.minimum.at(shares, list(run.nodes), cnots // len(run.nodes))
    choices = [_Choice(r, s, cnots - int(shares[list(r.nodes)].sum())) for r, s, cnots in ways]
    spare = value - int(shares.sum())
    # A step either costs a CNOT more, or uses up a gate that can be in a run for nothing more.
    for_nothing = {node for choice in choices if not choice.extra for node in choice.run.nodes}
    return _Budget(shares, choices, spare, max(spare, 0) + len(for_nothing))


def memory_needed(skeleton: Skeleton, value: int) -> int:
    fused = fused_without_loss(skeleton).skeleton
    if (least := swaps.memory_needed(skeleton, 0)) > 10**8:
        return least * len(fused.nodes)
    try:
        budget = _budget(fused, value)
    except LimitError:
        return _TOO_MUCH
    cells = (len(budget.choices) + len(fused.nodes)) * len(skeleton.graph.tails)
    return swaps.memory_needed(skeleton, budget.steps) + _BYTES_PER_CHOICE * budget.steps * cells


class GateCountEncoding(swaps.SwapCountEncoding):
    """Satisfiable exactly if at most `value` CNOTs are enough."""

    def __init__(self, skeleton: Skeleton, value: int, seed: int = 0) -> None:
        self._budget = _budget(fused_without_loss(skeleton).skeleton, value)
        super().__init__(skeleton, self._budget.steps)
        paid = np.concatenate([self._paid_for_gates(), self._paid_for_swaps()])
        if self._budget.spare < 0:
            self.formula.add(np.array([FALSE]))
        else:
            self.formula.at_most(paid, self._budget.spare)

    def _break_symmetry(self, on_edge: Ints) -> None:
        """A gate may wait for its run."""
        self._choose_runs()
        self._run_at_once(on_edge, self._in_a_run[self._skeleton.gates])
        self._order_swaps()
        self.formula.gaps_last(np.concatenate([self._swap, self._chosen], axis=1))

    def _choose_runs(self) -> None:
        """chosen[t, c]: step t has choice c. in_a_run[i]: a chosen run has node i."""
        formula, done, steps = self.formula, self._done, len(self._swap)
        choices, at, row = self._budget.choices, self._places.at, self._places.row
        self._chosen = chosen = formula.fresh(
            np.ones((steps, len(choices)), dtype=bool),
            "step {0} has the nodes {1.run.nodes} as a run; with its SWAP: {1.swapped}",
            None,
            choices,
        )
        formula.at_most_one(chosen)
        self._swapping = formula.fresh(np.ones(steps, dtype=bool))
        formula.add(-self._swap, self._swapping[:, None])
        self._used = formula.fresh(np.ones(len(choices), dtype=bool))
        formula.add(-chosen, self._used)
        formula.add_rows(rows_of(-self._used[:, None], chosen.T))
        for (run, swapped, _), step in zip(choices, chosen.T[..., None], strict=True):
            formula.add(-step, -done[1:-1, list(run.nodes)])
            formula.add(-step, done[2:, list(run.nodes)])
            formula.add(-step, done[1:-1, sorted(run.needs)])
            for q in self._skeleton.nodes[run.nodes[0]].wires if swapped else ():
                formula.add(-step, -at[:-1, row[q]], self._touched)
            if not swapped:
                formula.add(-step[:, 0], -self._swapping)
        members = sorted((i, c) for c, choice in enumerate(choices) for i in choice.run.nodes)
        node, choice = np.array(members, dtype=np.int64).reshape(-1, 2).T
        self._in_a_run = formula.fresh(np.ones(done.shape[1], dtype=bool))
        formula.add(-self._used[choice], self._in_a_run[node])
        with_node = picked(self._used, grouped(node, choice, done.shape[1]))
        formula.add_rows(rows_of(-self._in_a_run[:, None], with_node))

    def _paid_for_swaps(self) -> Ints:
        """A literal for each CNOT that a step's SWAP may add."""
        pays = self.formula.fresh(
            np.ones((len(self._swap), self._skeleton.model.swap_cost), dtype=bool)
        )
        extra = np.array(
            [choice.extra if choice.swapped else -1 for choice in self._budget.choices]
        )
        for k, more_than_k in enumerate(pays.T[..., None]):
            cheaper = self._chosen[:, (extra >= 0) & (extra <= k)]
            self.formula.add_rows(rows_of(-self._swapping[:, None], cheaper, more_than_k))
        return pays.ravel()

    def _paid_for_gates(self) -> Ints:
        """The same for the gates that are in no run, and for the runs that have no SWAP."""
        cnots = np.array([node.cnots for node in self._skeleton.nodes], dtype=np.int64)
        bare = np.array([0 if c.swapped else c.extra for c in self._budget.choices], dtype=np.int64)
        alone = np.repeat(-self._in_a_run, cnots - self._budget.shares)
        return np.concatenate([alone, np.repeat(self._used, bare)])

    def solution(self, true: Bools) -> Plan:
        phase = holds(true, self._done[1:]).argmax(axis=0)
        rank = 2 * phase + ~holds(true, self._in_a_run)
        return super().solution(true)._replace(rank=rank[self._owner])
