"""SAT for the swaps under a limit on the depth, with one solver kept for many questions.

Most of its work goes into learning what the depth allows, and that holds for every count.
"""

from collections.abc import Callable

from optroute._child import Abandoned, Child
from optroute.encodings.catalogue import sat_memory
from optroute.encodings.solvers import sat
from optroute.solve import provers
from optroute.solve.lanes import Stop, dispensable
from optroute.solve.swaps.ledger import LimitedLedger

# A formula serves counts up to so many over the first that it is asked. More would make it larger.
_HEADROOM = 24
# Small instances are settled in this time, which is less than a process takes to start.
_SECONDS_IN_PROCESS = 0.25


class Counter:
    """`memory` is the bytes that its formula may take."""

    def __init__(self, ledger: LimitedLedger, child: Child, seed: int, memory: float) -> None:
        self._ledger, self._child, self._seed, self._memory = ledger, child, seed, memory
        self._ceiling = -1

    def fits(self, value: int) -> bool:
        return value <= self._ceiling or sat_memory(self._ledger.instance, value) <= self._memory

    def ask(self, question: Callable[[], int], pause: Stop, stop: Stop) -> None:
        """Keeps asking for the count that `question` gives. After a pause it can go on."""
        try:
            while not (pause() or stop()) and self.fits(value := question()):
                if value > self._ceiling:
                    self._load(value, stop)
                decided, found = self._child.call(sat.resume, value, abandon=stop)
                if decided:
                    self._ledger.answer(value, found, "sat")
        except Abandoned:
            self._ceiling = -1

    def _load(self, value: int, stop: Stop) -> None:
        ceiling = max(min(self._ledger.below_upper(), value + _HEADROOM), value)
        self._ceiling = ceiling if self.fits(ceiling) else value
        self._child.call(sat.keep, self._ledger.instance, self._ceiling, self._seed, abandon=stop)


def try_in_process(ledger: LimitedLedger, stop: Stop) -> None:
    with dispensable():
        provers.settle_if_small(ledger, ledger.settings.clock.allowing(_SECONDS_IN_PROCESS, stop))


def _climb(ledger: LimitedLedger, stop: Stop) -> None:
    try_in_process(ledger, stop)
    with Child(sat.__name__, "pysat.solvers") as child:
        counter = Counter(ledger, child, ledger.settings.seed, ledger.settings.memory)
        counter.ask(lambda: ledger.lower, stop, stop)


COUNTING = provers.Prover("sat", sat_memory, _climb)
