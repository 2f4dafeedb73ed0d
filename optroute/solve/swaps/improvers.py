"""Annealing on a ledger: one dose for `heuristic`, and rounds for as long as a lane may run.

Work is in rough nanoseconds, but counted rather than timed, so that a seed fixes the result.
"""

import sys
from collections.abc import Iterator
from itertools import count

from optroute._arrays import Ints
from optroute.bounds.swaps.simple import distance
from optroute.heuristics.sequences import depth_of
from optroute.heuristics.swaps.annealing import Annealer, sweep_work
from optroute.heuristics.swaps.cooling import FROZEN, Squeezer, fits, thin
from optroute.heuristics.swaps.greedy import route_greedily
from optroute.heuristics.swaps.planning import route_by_plan
from optroute.heuristics.swaps.reinsertion import Reinserter, suits_reinsertion
from optroute.solve.clock import Clock
from optroute.solve.lanes import Stop
from optroute.solve.swaps.ledger import SwapLedger

_SECOND = 1e9
_LONGEST_SWEEP = 3.0
_SMALL_VERTICES = 40
_ANNEALED = "+anneal"
# The most moves of a first cooling, for each pair of tokens.
_REINSERTIONS = 25


class _Attempt:
    """An annealer on a schedule that `origin` made."""

    def __init__(
        self, ledger: SwapLedger, swaps: Ints, origin: str, variant: int, depth: int
    ) -> None:
        instance, self._ledger = ledger.instance, ledger
        seed = ledger.settings.seed + variant
        self.annealer = Annealer(instance.graph, instance.goal, swaps, seed, depth)
        self.squeezer = Squeezer(
            self.annealer, instance.graph.degrees[instance.graph.degrees > 0].mean()
        )
        self._method = origin.removesuffix(_ANNEALED) + _ANNEALED

    def offer(self) -> None:
        self._ledger.offer(self.annealer.swaps(), self._method)

    def fit_limit(self, work: float, stop: Stop) -> bool:
        """Squeezes the schedule into the instance's limit on the depth. False if that fails."""
        if (limit := self._ledger.instance.max_depth) is None:
            return True
        self.squeezer.run(work, limit, stop)
        return self.annealer.depth <= limit

    def dose(self, sweeps: float, seconds: float) -> float:
        """So many sweeps, within so many seconds. Past a thousand vertices the seconds grow."""
        scale = max(self._ledger.instance.graph.n / 1024, 1) ** 1.4
        return min(sweeps * self.annealer.work, seconds * _SECOND * scale)


def _attempt(
    ledger: SwapLedger, swaps: Ints, origin: str, variant: int = 0, room: int = 4
) -> _Attempt | None:
    """None if there is nothing to anneal, or no memory or time for it.

    For the swap count it has `room` times the distance in layers, so that swaps seldom collide.
    """
    instance, settings, n = ledger.instance, ledger.settings, ledger.instance.graph.n
    if not (depth := depth_of(instance.goal, swaps)):
        return None
    if instance.objective == "swaps":
        depth = max(depth, min(room * (distance(instance) + 1), instance.max_depth or sys.maxsize))
    # Setting up takes about a sweep, and must fit in what a time limit may be missed by.
    patience = min(0.3 + settings.clock.limit / 30, _LONGEST_SWEEP) * _SECOND
    memory = settings.memory / (settings.workers + 1)
    if sweep_work(n, depth, len(swaps)) > patience or not fits(n, depth, memory):
        return None
    return _Attempt(ledger, swaps, origin, variant, depth)


def _fresh(ledger: SwapLedger, variant: int, stop: Stop) -> _Attempt | None:
    """New routes, which annealing by itself rarely finds."""
    instance, seed = ledger.instance, ledger.settings.seed + variant
    if instance.objective == "swaps" and variant % 3 == 0:
        return _attempt(
            ledger, route_greedily(instance.graph, instance.goal, seed), "greedy", variant
        )
    shallow = instance.objective == "depth" or (instance.max_depth is not None and variant % 4 == 1)
    swaps = route_by_plan(instance.graph, instance.goal, seed, shallow, stop)
    return None if swaps is None else _attempt(ledger, swaps, "planned", variant)


def anneal_briefly(ledger: SwapLedger, swaps: Ints, origin: str, stop: Stop) -> None:
    n = ledger.instance.graph.n
    if stop() or not (attempt := _attempt(ledger, swaps, origin, room=2)):
        return
    if ledger.instance.objective == "depth":
        attempt.squeezer.run(attempt.dose(n * n / 2, 0.16), ledger.lower, stop)
        thin(attempt.annealer, attempt.dose(n, 0.03), stop, 3)
    elif attempt.fit_limit(attempt.dose(n * n / 2, 0.16), stop):
        thin(attempt.annealer, attempt.dose(24, 0.3), stop, FROZEN)
    attempt.offer()


def can_reinsert(ledger: SwapLedger) -> bool:
    instance = ledger.instance
    unlimited = instance.objective == "swaps" and instance.max_depth is None
    return unlimited and suits_reinsertion(instance.graph, instance.goal)


def reinsert(ledger: SwapLedger, seconds: float, variant: int, stop: Stop) -> None:
    """One cooling from the best schedule, with about so many seconds' work."""
    instance = ledger.instance
    walk = Reinserter(instance.graph, instance.goal, ledger.swaps, ledger.settings.seed + variant)
    most = _REINSERTIONS * len(instance.sources) ** 2 * (1 + variant % 1000)
    walk.cool(min(int(seconds * _SECOND / walk.work), most), stop)
    ledger.offer(walk.best, "reinsertion")


def _attempts(ledger: SwapLedger, lane: int, stop: Stop) -> Iterator[_Attempt]:
    """In turn from the best schedule and from new routes, for as long as either can be annealed."""
    for variant in count(1000 * lane, 2):
        if best := _attempt(ledger, ledger.swaps, ledger.method, variant):
            yield best
        if fresh := _fresh(ledger, variant + 1, stop):
            yield fresh
        if not best and not fresh:
            return


def depth_rounds(ledger: SwapLedger, lane: int, stop: Stop) -> Iterator[None]:
    """Yields often. The rounds grow longer."""
    sweeps = 16.0 * ledger.instance.graph.n
    for attempt in _attempts(ledger, lane, stop):
        annealer, spent = attempt.annealer, 0.0
        # A round goes on for as long as it keeps gaining layers.
        while spent < sweeps * annealer.work:
            before, work = annealer.depth, max(0.02 * _SECOND, annealer.work)
            attempt.squeezer.run(work, before - 1, stop)
            spent = 0 if annealer.depth < before else spent + work
            if annealer.depth < ledger.upper:
                attempt.offer()
            yield
        sweeps *= 1.2


def swap_rounds(ledger: SwapLedger, lane: int, stop: Stop) -> Iterator[None]:
    """Yields after each cooling. They grow with the graph, but each must fit in the time left."""
    clock, n, sweeps = ledger.settings.clock, ledger.instance.graph.n, 100.0
    began = clock.seconds
    for number, attempt in enumerate(_attempts(ledger, lane, stop)):
        # Now and then hot enough to change routes, which pays only where a cooling is quick.
        price = 1.8 if number % 4 == 3 and n <= _SMALL_VERTICES else 3
        if attempt.fit_limit(sweeps * attempt.annealer.work, stop):
            thin(attempt.annealer, sweeps * attempt.annealer.work, stop, price)
            attempt.offer()
        affordable = 0.9 * (clock.limit - clock.seconds) / max(clock.seconds - began, 1e-6)
        sweeps = max(min(sweeps * min(3, affordable), n * n), 16)
        yield
        began = clock.seconds


def spare_seconds(clock: Clock) -> float:
    """A small share of the time spent so far."""
    return min(0.001 + clock.seconds / 20, 2)


def polish(ledger: SwapLedger, seconds: float | None, stop: Stop) -> None:
    """Fewer swaps in as many layers. By default, for `spare_seconds`."""
    clock = ledger.settings.clock
    if stop() or not (attempt := _attempt(ledger, ledger.swaps, ledger.method)):
        return
    if seconds is None:
        seconds = spare_seconds(clock)
    end = min(clock.seconds + seconds, clock.limit)
    least = 16.0 * attempt.annealer.work
    work, price = least, FROZEN
    while work >= least and not stop():
        began = clock.seconds
        thin(attempt.annealer, work, lambda: stop() or clock.seconds >= end + 0.05, price)
        attempt.offer()
        work *= min(4, 0.9 * (end - clock.seconds) / max(clock.seconds - began, 1e-6))
        price = 2.0


class PolishingLedger(SwapLedger):
    """Once the depth is settled, it spends spare time on fewer swaps."""

    def finish(self, kind: str) -> None:
        # A polynomial method's schedule stays as it is, and `heuristic` watches no clock.
        settings = self.settings
        by_default = kind != "polynomial" and settings.method != "heuristic"
        if self.instance.objective == "depth" and self.best and (by_default or settings.polish):
            polish(self, settings.polish, settings.clock.expired)
