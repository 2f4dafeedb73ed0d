"""Operator paths by branch and price, with SAT for what the flow relaxation leaves open.

For a largest set it branches on which pairs to join. For rounds, all are joined.
"""

from dataclasses import replace

import numpy as np

from optroute._arrays import Ints
from optroute.bounds.paths import PRIZE, FlowRelaxation, narrowed, owed
from optroute.encodings.solvers import sat
from optroute.problems.paths.network import Network, Rounds

_WHOLE = 1e-5


def decide(network: Network, value: int, seed: int, workers: int) -> Rounds | None:
    """A solution that costs at most `value`, or None if there is proven to be none."""
    if network.objective == "rounds":
        return _all_of(network, np.arange(network.size), value, seed)
    relaxation, stack = FlowRelaxation(network), [np.zeros(network.size, dtype=np.int64)]
    while stack:
        choice = stack.pop()
        if (choice < 0).sum() > value:
            continue
        if (choice > 0).sum() >= network.size - value:
            if (found := _all_of(network, np.flatnonzero(choice > 0), 1, seed)) is not None:
                return found
        elif all(bound <= value for bound in relaxation.bounds(choice)):
            stack += branches(relaxation, choice, value)
    return None


def branches(relaxation: FlowRelaxation, choice: Ints, value: int) -> list[Ints]:
    """A pair is decided if the other choice would cost more than the bound has to spare."""
    regret = np.where(choice == 0, PRIZE - relaxation.least, 0)
    slack = value * PRIZE - owed(relaxation.prices, relaxation.least, choice)
    decided = np.where(np.abs(regret) > slack, np.sign(regret), 0).astype(np.int64) + choice
    if not len(free := np.flatnonzero(decided == 0)):
        return [decided]
    shares = relaxation.shares[free]
    doubt = np.minimum(shares, 1 - shares)
    pair = free[doubt.argmax() if doubt.max() > _WHOLE else shares.argmax()]
    return [np.where(np.arange(len(choice)) == pair, side, decided) for side in (-1, 1)]


def only(network: Network, chosen: Ints) -> Network:
    """With just these pairs, which all have to be joined."""
    pairs = tuple(network.instance.pairs[pair] for pair in chosen)
    return replace(network, instance=replace(network.instance, pairs=pairs, objective="rounds"))


def _all_of(network: Network, chosen: Ints, rounds: int, seed: int) -> Rounds | None:
    if not len(chosen):
        return []
    relaxation = FlowRelaxation(alone := only(network, chosen))
    if any(bound > rounds for bound in relaxation.bounds()):
        return None
    narrow = narrowed(alone, relaxation.prices, rounds)
    found: Rounds | None = sat.decide(narrow, rounds, seed, 1, "cadical195")
    return found
