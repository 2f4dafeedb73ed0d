"""The inner loops of the search by regions: its tables, and the states under the bound."""

from typing import NamedTuple

from ..compiled import kernel, step
from ..reading import NONE, Ints
from .downsets import Transitions

_HIGHEST = 30_000
"""A table's greater entries count as this one."""


class Moves(NamedTuple):
    swapped: Ints
    """For each state, those after a SWAP by itself."""
    met: Ints
    """For two qubits and a state, the state once they swap, or NONE if they can have no run.

    If that is the same state, their run costs nothing."""


@kernel
def fill(moves: Moves, runs: Transitions, swap: int, table: Ints) -> None:
    """For each downset and state, the fewest gates to the end. The last row stays at 0."""
    for d in range(len(table) - 2, -1, -1):
        row = table[d]
        for state in range(len(row)):
            row[state] = _HIGHEST
        for k in range(runs.first[d], runs.first[d + 1]):
            _run_first(moves, runs, k, row, table[runs.then[k]])
        while _swap_first(moves.swapped, swap, row):
            pass


@step
def _run_first(moves: Moves, runs: Transitions, k: int, row: Ints, then: Ints) -> None:
    if runs.one[k] == runs.other[k]:
        for state in range(len(row)):
            row[state] = min(row[state], then[state])
        return
    for state, after in enumerate(moves.met[runs.one[k], runs.other[k]]):
        if after != NONE:
            row[state] = min(row[state], then[state] + runs.cost[k] * (after != state))
            if runs.with_swap[k] != NONE:
                row[state] = min(row[state], then[after] + runs.with_swap[k])


@step
def _swap_first(swapped: Ints, swap: int, row: Ints) -> bool:
    """Returns whether an entry has fallen."""
    fallen = False
    for state in range(len(row)):
        least = _HIGHEST
        for after in swapped[state]:
            least = min(least, row[after] + swap)
        fallen |= least < row[state]
        row[state] = min(row[state], least)
    return fallen


class Prices(NamedTuple):
    edges: Ints
    readouts: Ints
    swap: int
    edge: Ints
    """For each two vertices their edge, or NONE."""
    ends: Ints
    bound: int


class Estimate(NamedTuple):
    """Each gate to come pays `cheapest`, and `more` if it crosses a cut. Readouts pay `read`."""

    cheapest: int
    counts: Ints
    more: Ints
    loads: Ints
    sides: Ints
    read: Ints


class States(NamedTuple):
    """Downset d has those from first[d] on. `slot` has each layout's latest state, or NONE."""

    first: Ints
    layout: Ints
    spent: Ints
    slot: Ints
    written: Ints
    """In its only entry, how many there are. Those for which there was no room count too."""


@step
def _reach(bound: int, estimate: Estimate, states: States, d: int, layout: int, spent: int) -> bool:
    """Returns whether a state has become cheaper."""
    state = states.slot[layout]
    if state >= states.first[d]:
        cheaper = spent < states.spent[state]
        states.spent[state] = min(spent, states.spent[state])
        return bool(cheaper)
    least = spent + estimate.read[d]
    least += estimate.cheapest * estimate.counts[d, layout] if estimate.cheapest else 0
    for cut in range(len(estimate.more)):
        least += estimate.more[cut] * estimate.loads[d, estimate.sides[layout, cut]]
    if least < bound:
        state = states.written[0]
        states.written[0] += 1
        if state < len(states.layout):
            states.slot[layout], states.layout[state], states.spent[state] = state, layout, spent
    return False


@step
def _take_run(
    runs: Transitions, k: int, places: Ints, swapped: Ints, prices: Prices, estimate: Estimate,
    states: States, d: int,
) -> None:  # fmt: skip
    a, b, cost, bound = runs.one[k], runs.other[k], runs.cost[k], prices.bound
    for state in range(states.first[runs.then[k]], states.first[runs.then[k] + 1]):
        layout, spent = int(states.layout[state]) + 0, states.spent[state]
        if a == b:
            price = 0 if a == NONE else prices.readouts[places[layout, a]]
            _reach(bound, estimate, states, d, layout, spent + cost * price)
            continue
        edge = prices.edge[places[layout, a], places[layout, b]]
        if edge != NONE:
            price, after = prices.edges[edge], int(swapped[layout, edge]) + 0
            _reach(bound, estimate, states, d, layout, spent + cost * price)
            if runs.with_swap[k] != NONE:
                _reach(bound, estimate, states, d, after, spent + runs.with_swap[k] * price)


@step
def _take_swaps(
    places: Ints, pinned: Ints, swapped: Ints, prices: Prices, estimate: Estimate, states: States,
    d: int,
) -> bool:  # fmt: skip
    """From each state of the downset, the new ones too. Returns whether any has become cheaper."""
    state, cheaper = states.first[d], False
    while state < states.written[0] <= len(states.layout):
        layout, barred = states.layout[state], 0
        for q in range(len(pinned)):
            barred |= pinned[q] << places[layout, q]
        for edge in range(len(prices.edges)):
            if not (barred >> prices.ends[edge, 0] | barred >> prices.ends[edge, 1]) & 1:
                after = int(swapped[layout, edge]) + 0
                spent = states.spent[state] + prices.swap * prices.edges[edge]
                cheaper |= _reach(prices.bound, estimate, states, d, after, spent)
        state += 1
    return cheaper


@kernel
def explore(
    back: Transitions, places: Ints, pinned: Ints, swapped: Ints, prices: Prices,
    estimate: Estimate, states: States, starts: Ints,
) -> bool:  # fmt: skip
    """Lists each state that might lead to a cost under the bound. Returns whether all had room."""
    for layout in starts:
        _reach(prices.bound, estimate, states, 0, layout, 0)
    for d in range(len(pinned)):
        for k in range(back.first[d], back.first[d + 1]):
            _take_run(back, k, places, swapped, prices, estimate, states, d)
        while _take_swaps(places, pinned[d], swapped, prices, estimate, states, d):
            pass
        if states.written[0] > len(states.layout):
            return False
        states.first[d + 1] = states.written[0]
    return True
