"""Lower bounds on the CNOTs that lead to each downset: in all, and on a bridge."""

from collections.abc import Callable
from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ...graphs import Arcs
from ...reading import NONE, Ints, require
from ..downsets import Lattice
from ..problem import SWAP
from .contacts import ContactGraphs

_FAR, _MOST_ENTRIES = 2**20, 4 * 10**9


class Table(NamedTuple):
    """An entry is the `least` of its downset and its own `above`."""

    least: Ints
    above: Ints


class _Game(NamedTuple):
    """A view of the layouts, in which many are one state."""

    swaps: Arcs
    exchanged: Callable[[int, int], Ints]
    """Each state once two qubits have changed places."""
    share: Callable[[int, int], Ints]
    """For each state, how often a CNOT on two qubits counts."""
    blurred: Callable[[int], Ints]
    """For each state, the one that stands for it at a downset."""


def gates_alone(lattice: Lattice) -> Ints:
    """Without the CNOTs of lone SWAPs."""
    first, then, _, _, cost, with_swap = lattice.forwards
    arcs = Arcs(len(first) - 1, np.repeat(np.arange(len(first) - 1), np.diff(first)), then)
    prices = np.where(with_swap == NONE, cost, np.minimum(cost, with_swap))
    return arcs.cheapest(arcs.starting_at([0]), prices)


def on_a_bridge(lattice: Lattice) -> Table:
    """A state is the set of the qubits on one side, as bits."""
    qubits = lattice.begun.shape[1]
    require(len(lattice.downsets) << qubits <= _MOST_ENTRIES >> 6, "there are too many loads")
    sides = np.arange(1 << qubits)

    def apart(a: int, b: int) -> Ints:
        return np.asarray((sides >> a ^ sides >> b) & 1)

    def exchanged(a: int, b: int) -> Ints:
        return np.asarray(sides ^ apart(a, b) * (1 << a | 1 << b))

    moved = [sides ^ 1 << q for q in range(qubits)]
    moved += [exchanged(a, b) for a, b in combinations(range(qubits), 2)]
    swaps = Arcs(len(sides), np.tile(sides, len(moved)), np.concatenate(moved))
    return _table(lattice, _Game(swaps, cache(exchanged), cache(apart), lambda _: sides))


def by_contacts(lattice: Lattice, contacts: ContactGraphs) -> Table:
    """A state is a contact graph. Qubits that have not begun count as having no neighbours."""
    require(
        len(lattice.downsets) * len(contacts.graphs) <= _MOST_ENTRIES, "the tables are too large"
    )

    def share(a: int, b: int) -> Ints:
        return np.where(contacts.joined(a, b), 1, _FAR)

    def blurred(downset: int) -> Ints:
        return contacts.within(tuple(np.flatnonzero(lattice.begun[downset]).tolist()))

    game = _Game(contacts.swaps(), cache(contacts.exchanged), cache(share), blurred)
    return _table(lattice, game)


def _table(lattice: Lattice, game: _Game) -> Table:
    """Finished qubits change places at no cost."""
    downsets, states, into = len(lattice.downsets), game.swaps.n, lattice.backwards
    table = Table(np.zeros(downsets, np.int64), np.zeros((downsets, states), np.uint8))
    prices = np.full(len(game.swaps.heads), SWAP)
    for d in range(1, downsets):
        costs = np.full(states, _FAR)
        for k in range(into.first[d], into.first[d + 1]):
            before = table.least[into.then[k]] + table.above[into.then[k]].astype(np.int64)
            _, a, b, cost, with_swap = (int(column[k]) for column in into[1:])
            if a != NONE:
                share = game.share(a, b)
                barred, share = (share == _FAR) * _FAR, share % _FAR
                merged = (
                    _FAR if with_swap == NONE else before[game.exchanged(a, b)] + with_swap * share
                )
                before = np.minimum(before + cost * share, merged) + barred
            costs = np.minimum(costs, before)
        for a, b in combinations(np.flatnonzero(~lattice.waiting[d]).tolist(), 2):
            costs = np.minimum(costs, costs[game.exchanged(a, b)])
        costs, blurred = game.swaps.cheapest(costs, prices), game.blurred(d)
        np.minimum.at(costs, blurred, costs.copy())
        table.least[d] = costs.min()
        table.above[d] = np.minimum(costs[blurred] - costs.min(), 255)
    return table
