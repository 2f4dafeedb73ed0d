"""Attempts by belief propagation at the depths in a ledger's gap."""

import numpy as np

from optroute._kernels import interpreting
from optroute.heuristics.swaps.beliefs import BYTES_PER_WEIGHT, Beliefs, count_weights
from optroute.heuristics.swaps.negotiation import Negotiation
from optroute.solve.lanes import Stop
from optroute.solve.swaps.ledger import SwapLedger
from optroute.solve.swaps.pathfinder import can_negotiate

# Past this, one attempt takes so long that annealing is the better use of time. It also keeps the
# labels within the 4,096 that `Beliefs` can tell apart.
_MAX_WORK = 30_000_000
# Attempts grow from the first number of sweeps towards the second.
_FEWEST_SWEEPS, _MOST_SWEEPS, _GROWTH = 120, 500, 1.1
# Negotiation gets this share of an attempt's time, if no more clashes than this are left.
_FINISHING_SHARE, _NEAR_MISS = 0.2, 8


class BeliefPropagation:
    def __init__(self, ledger: SwapLedger, lane: int) -> None:
        self._ledger, self._attempts = ledger, 0
        self._rng = np.random.default_rng([ledger.settings.seed, lane])

    @property
    def useful(self) -> bool:
        instance, settings = self._ledger.instance, self._ledger.settings
        weights = count_weights(instance, self._ledger.below_upper())
        work = weights * (1 + 2 * len(instance.graph.ends) / instance.graph.n)
        fits = weights * BYTES_PER_WEIGHT * settings.workers <= settings.memory / 2
        return fits and work <= _MAX_WORK and not interpreting()

    def take_turn(self, stop: Stop) -> None:
        """In turn near the lower bound and just under the upper bound."""
        ledger, clock, seed = self._ledger, self._ledger.settings.clock, self._seed()
        lower, highest, began = ledger.lower, ledger.below_upper(), clock.seconds
        if highest < lower:
            return
        depth = (lower + (highest - lower) // 3, highest, lower, highest)[self._attempts % 4]
        most = min(_FEWEST_SWEEPS * _GROWTH ** min(self._attempts, 100), _MOST_SWEEPS)
        self._attempts += 1

        def moot() -> bool:
            return stop() or not ledger.lower <= depth < ledger.upper

        sweeps = int(self._rng.uniform(_FEWEST_SWEEPS, most))
        beliefs = Beliefs(ledger.instance, depth, sweeps, seed)
        if (swaps := beliefs.run(moot)) is not None:
            ledger.offer(swaps, "beliefs")
            return
        near_miss = not moot() and beliefs.clashes().sum() <= _NEAR_MISS
        if near_miss and can_negotiate(ledger.instance, depth):
            turn = clock.allowing(_FINISHING_SHARE * (clock.seconds - began), moot)
            negotiation = Negotiation(ledger.instance, depth, seed)
            negotiation.begin_with(beliefs.labels)
            if (swaps := negotiation.run(turn)) is not None:
                ledger.offer(swaps, "beliefs+negotiation")

    def _seed(self) -> int:
        return int(self._rng.integers(2**48))
