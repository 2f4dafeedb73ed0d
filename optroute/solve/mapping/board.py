"""What the steps of one run for mapping know of each other, and of the gap."""

from optroute.encodings.catalogue import has_sat_encoding
from optroute.solve.mapping.ledger import MappingLedger
from optroute.solve.mapping.sweeper import Sweeper
from optroute.solve.mapping.trajectories import Tracer
from optroute.solve.portfolio import Lane

FIRST_LANE = 1
"""It goes on with the sweeps that found the first plan of `auto`."""


class Board:
    def __init__(self, ledger: MappingLedger) -> None:
        self._ledger, self._sweepers = ledger, dict[int, Sweeper]()
        self.diagrams_left = not ledger.instance.model.timed
        self.dolls_ran = False
        self.tracer = Tracer(ledger)

    def sweeper(self, number: int) -> Sweeper:
        if number not in self._sweepers:
            self._sweepers[number] = Sweeper(self._ledger, number)
        return self._sweepers[number]


def gap(lane: Lane) -> float:
    """In SWAPs."""
    return float((lane.ledger.provable - lane.ledger.lower) / lane.ledger.cost_of_a_swap)


def is_wider(lane: Lane, swaps: float) -> bool:
    """A run that has to prove its answer gives up at no gap."""
    return not lane.must_prove and gap(lane) > swaps


def has_sat(lane: Lane) -> bool:
    return has_sat_encoding(lane.ledger.instance)
