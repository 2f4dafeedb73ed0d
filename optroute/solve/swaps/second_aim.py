"""What a result for the least depth proves about its swaps."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from optroute._kernels import interpreting
from optroute.bounds.swaps.simple import swaps_needed
from optroute.problems.result import Result
from optroute.problems.routing import PlainRouting
from optroute.solve.clock import Clock
from optroute.solve.lanes import dispensable
from optroute.solve.settings import Settings
from optroute.solve.swaps import limited
from optroute.solve.swaps.improvers import PolishingLedger, polish, spare_seconds
from optroute.solve.swaps.ledger import LimitedLedger, SwapLedger
from optroute.solve.swaps.searcher import Searcher

# Up to this size exact methods make better use of spare time than annealing does.
_SMALL_VERTICES = 40


class _DepthLedger(PolishingLedger):
    """Its result also bounds the swaps of any schedule that is no deeper than its own."""

    _least_swaps = 0

    def finish(self, kind: str) -> None:
        settings, small = self.settings, self.instance.graph.n <= _SMALL_VERTICES
        if kind == "polynomial" or settings.method == "heuristic" or self.best is None:
            super().finish(kind)
        elif settings.polish:
            began = settings.clock.seconds
            polish(self, settings.polish / (50 if small else 2), settings.clock.expired)
            self._at_this_depth(limited.NARROWING, began + settings.polish - settings.clock.seconds)
        else:
            super().finish(kind)
            if settings.polish is None and small and not interpreting():
                self._at_this_depth(_search, spare_seconds(settings.clock))

    def _at_this_depth(self, steps: Callable[[LimitedLedger], None], seconds: float) -> None:
        clock = self.settings.clock
        if (seconds := min(seconds, clock.limit - clock.seconds)) <= 0:
            return
        instance = self.instance.asking("swaps", int(self.upper))
        inner = LimitedLedger(instance, self.settings.silent(clock=Clock(seconds)))
        inner.offer(self.swaps, self.method)
        inner.prove(swaps_needed(instance), "simple")
        try:
            with dispensable():
                steps(inner)
        finally:  # Ctrl-C loses nothing.
            self._least_swaps = inner.lower
            self.offer(inner.swaps, inner.method)

    def run(self, work: Callable[[], object]) -> Result[Any, Any]:
        result = super().run(work)
        least = self._least_swaps or swaps_needed(self.for_bounds)
        return replace(result, swaps_lower_bound=least)


def _search(ledger: LimitedLedger) -> None:
    if not ledger.closed:
        Searcher(ledger).climb(ledger.settled)


def ledger_for(instance: PlainRouting, settings: Settings) -> SwapLedger:
    if instance.objective == "depth":
        return _DepthLedger(instance, settings)
    return (SwapLedger if instance.max_depth is None else LimitedLedger)(instance, settings)
