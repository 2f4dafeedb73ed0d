"""Shares time among negotiations for the depths in a ledger's gap."""

from itertools import count

from optroute.encodings.swaps.reach import count_arcs
from optroute.heuristics.swaps.negotiation import Negotiation
from optroute.problems.routing import PlainRouting
from optroute.solve.lanes import Stop
from optroute.solve.swaps.ledger import SwapLedger

# Past this, a pass over the tokens takes so long that annealing is the better use of time.
_MAX_ARCS = 1_000_000
# A negotiation that has had this many turns, times those before it, starts afresh.
_TURNS = 10


def can_negotiate(instance: PlainRouting, depth: int) -> bool:
    return count_arcs(instance, depth) <= _MAX_ARCS


class PathFinder:
    def __init__(self, ledger: SwapLedger, lane: int) -> None:
        self._ledger, self._turns = ledger, count()
        self._seeds = count(1000 * (ledger.settings.seed + lane))
        # For each depth: its negotiation, the turns that it has left, and its number.
        self._running: dict[int, tuple[Negotiation, int, int]] = {}
        self._useful = can_negotiate(ledger.instance, ledger.lower + 1)

    def take_turn(self, seconds: float, stop: Stop) -> None:
        """In turn at the lower bound, in the middle of the gap and just under the upper bound."""
        ledger = self._ledger
        lower, highest = ledger.lower, min(ledger.below_upper(), 3 * ledger.lower // 2)
        if not self._useful or highest < lower or stop():
            return
        depth = (highest, (lower + highest + 1) // 2, lower, (lower + highest) // 2)[
            next(self._turns) % 4
        ]
        self._running = {d: own for d, own in self._running.items() if lower <= d <= highest}
        negotiation, left, number = self._running.get(depth, (None, 0, 0))
        if negotiation is None or not left:
            number += 1
            negotiation, left = (
                Negotiation(ledger.instance, depth, next(self._seeds)),
                _TURNS * number,
            )
        self._running[depth] = negotiation, left - 1, number
        if (swaps := negotiation.run(ledger.settings.clock.allowing(seconds, stop))) is not None:
            ledger.offer(swaps, "negotiation")
