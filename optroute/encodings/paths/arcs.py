"""Operator paths as SAT and as a multi-commodity flow, with a variable for round, pair and arc.

For "rounds" the value is their number. For "max-set" it is the number of pairs left out.
"""

import numpy as np

from optroute._arrays import Bools
from optroute.encodings.formula import FALSE, Formula, grouped, holds, picked, rows_of
from optroute.encodings.linear import LinearModel
from optroute.problems.paths.network import Network, Rounds

_BYTES_PER_VARIABLE = 1500
_JOINED, _USES = "round {} joins pair {}", "in round {} pair {} passes the cells {}"


def _rounds(network: Network, value: int) -> int:
    return value if network.objective == "rounds" else 1


def memory_needed(network: Network, value: int) -> int:
    arcs = network.instance.rows * network.instance.cols + 4 * network.size
    return _BYTES_PER_VARIABLE * _rounds(network, value) * network.size * arcs


def _possible(network: Network, value: int) -> tuple[Bools, Bools]:
    """Whether a pair may be in a round, and whether it may then use an arc."""
    arcs, pair = network.arcs, np.arange(network.size)[:, None]
    usable = network.usable
    if usable is None:
        ends = np.minimum(arcs.tails, arcs.heads)
        usable = (ends >= 2 * network.size) | (ends // 2 == pair)
    # Rounds can be put in the order of their first pairs.
    joined = np.arange(_rounds(network, value))[:, None] <= pair.T
    return joined, joined[..., None] & usable


def _traced(network: Network, joined: Bools, used: Bools) -> Rounds:
    return [
        [network.traced(pair, np.flatnonzero(arcs[pair])) for pair in np.flatnonzero(own).tolist()]
        for own, arcs in zip(joined, used, strict=True)
    ]


class PathEncoding:
    """Sound: a joined pair's arcs lead on from its control, and as none enters a node twice, they
    end at its target. Complete: simple paths satisfy every clause.
    """

    def __init__(self, network: Network, value: int, seed: int = 0) -> None:
        self._network, arcs, formula = network, network.arcs, Formula()
        self.formula = formula
        allowed, possible = _possible(network, value)
        self._joined = joined = formula.fresh(allowed, _JOINED)
        self._uses = uses = formula.fresh(possible, _USES, None, None, network.passages())
        ends, nodes, pair = 2 * network.size, len(arcs.cells), np.arange(network.size)
        by_head = np.argsort(arcs.heads, kind="stable")
        leaving = grouped(arcs.tails, np.arange(len(arcs.tails)), nodes)
        entering = grouped(arcs.heads[by_head], by_head, nodes)
        formula.add(-uses, joined[..., None])
        formula.at_most_one(joined.T)
        for near, far, end in ((leaving, entering, 2 * pair), (entering, leaving, 2 * pair + 1)):
            ports = np.where(near[end] >= 0, uses[:, pair[:, None], near[end]], FALSE)
            formula.add_rows(rows_of(-joined[..., None], ports))
            onward, arriving = picked(uses, near[ends:]), picked(uses, far[ends:])
            formula.add_rows(rows_of(-arriving[..., None], onward[..., None, :]))
            formula.at_most_one(onward)
        arc, column = np.nonzero(arcs.takes < arcs.resources)
        order = np.argsort(arcs.takes[arc, column], kind="stable")
        takers = grouped(arcs.takes[arc, column][order], arc[order], arcs.resources)
        by_resource = picked(uses, takers).transpose(0, 2, 1, 3)
        by_resource = by_resource.reshape(len(uses), arcs.resources, takers.shape[1] * network.size)
        formula.at_most_one(by_resource)
        if network.needed is not None:
            formula.add_rows(by_resource[:, network.needed])
        if network.objective == "rounds":
            formula.add_rows(joined.T)
        else:
            formula.at_most(-joined, value)

    def solution(self, true: Bools) -> Rounds:
        return _traced(self._network, holds(true, self._joined), holds(true, self._uses))


class PathFlows:
    """A joined pair sends one unit from its control to its target, and a resource carries one."""

    def __init__(self, network: Network, value: int) -> None:
        self._network, arcs, model = network, network.arcs, LinearModel(relaxes_well=True)
        self.model, (allowed, self._possible) = model, _possible(network, value)
        rounds, pair = len(allowed), np.arange(network.size)
        self._joined = joined = model.fresh(rounds, network.size)
        r, i, arc = np.nonzero(self._possible)
        self._uses = uses = model.fresh(len(arc))
        numbers = np.full(self._possible.shape, -1, dtype=np.int32)
        numbers[self._possible] = uses
        model.names.add(joined, _JOINED)
        model.names.add(numbers, _USES, None, None, network.passages())
        balance = model.constraints((rounds, network.size, len(arcs.cells)), 0, 0)
        model.add(balance[r, i, arcs.tails[arc]], uses)
        model.add(balance[r, i, arcs.heads[arc]], uses, -1)
        model.add(balance[:, pair, 2 * pair], joined, -1)
        model.add(balance[:, pair, 2 * pair + 1], joined)
        room = model.constraints((rounds, arcs.resources), 0, 1)
        use, column = np.nonzero(arcs.takes[arc] < arcs.resources)
        model.add(room[r[use], arcs.takes[arc[use], column]], uses[use])
        if network.objective == "rounds":
            model.add(model.constraints((network.size,), 1, 1), joined)
        else:
            model.add(model.constraints((), network.size - value, network.size), joined)

    def solution(self, true: Bools) -> Rounds:
        used = np.zeros_like(self._possible)
        used[self._possible] = true[self._uses]
        return _traced(self._network, true[self._joined], used)
