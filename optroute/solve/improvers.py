"""Annealing on a ledger: one dose for `heuristic`, and rounds for as long as a lane may run.

Work is in rough nanoseconds, but counted rather than timed, so that a seed fixes the result.
"""

from collections.abc import Iterator
from itertools import count

from optroute.bounds.instance import distance
from optroute.heuristics.annealing import Annealer
from optroute.heuristics.cooling import FROZEN, Squeezer, fits, thin
from optroute.heuristics.greedy import route_greedily
from optroute.heuristics.planning import route_by_plan
from optroute.heuristics.sequences import depth_of
from optroute.problems.arrays import Ints
from optroute.solve.ledger import Ledger
from optroute.solve.race import Stop

_SECOND = 1e9
_ANNEALED = "+anneal"


class _Attempt:
    """An annealer on a schedule that `origin` made."""

    def __init__(self, ledger: Ledger, swaps: Ints, origin: str, variant: int, depth: int) -> None:
        instance, self._ledger = ledger.instance, ledger
        seed = ledger.settings.seed + variant
        self.annealer = Annealer(instance.graph, instance._goal, swaps, seed, depth)
        self.squeezer = Squeezer(
            self.annealer, instance.graph._degrees[instance.graph._degrees > 0].mean()
        )
        self._method = origin.removesuffix(_ANNEALED) + _ANNEALED

    def offer(self) -> None:
        self._ledger.offer(self.annealer.swaps(), self._method)

    def dose(self, sweeps: float, seconds: float) -> float:
        """So many sweeps, within so many seconds. Past a thousand vertices the seconds grow."""
        scale = max(self._ledger.instance.graph._n / 1024, 1) ** 1.6
        return min(sweeps * self.annealer.work, seconds * _SECOND * scale)


def _attempt(ledger: Ledger, swaps: Ints, origin: str, variant: int = 0) -> _Attempt | None:
    """None if there is nothing to anneal, or no memory for it."""
    instance, settings = ledger.instance, ledger.settings
    depth = depth_of(instance._goal, swaps)
    if depth and instance.objective == "swaps":
        # Enough layers that swaps are rarely in each other's way.
        depth = max(depth, 4 * distance(instance) + 4)
    if not depth or not fits(instance.graph._n, depth, settings.memory / (settings.workers + 1)):
        return None
    return _Attempt(ledger, swaps, origin, variant, depth)


def _fresh(ledger: Ledger, variant: int, stop: Stop) -> _Attempt | None:
    """New routes, which annealing by itself rarely finds."""
    instance, seed = ledger.instance, ledger.settings.seed + variant
    if instance.objective == "swaps" and variant % 3 == 0:
        return _attempt(
            ledger, route_greedily(instance.graph, instance._goal, seed), "greedy", variant
        )
    swaps = route_by_plan(instance.graph, instance._goal, seed, instance.objective == "depth", stop)
    return None if stop() else _attempt(ledger, swaps, "planned", variant)


def anneal_briefly(ledger: Ledger, swaps: Ints, origin: str, stop: Stop) -> None:
    n = ledger.instance.graph._n
    if stop() or not (attempt := _attempt(ledger, swaps, origin)):
        return
    if ledger.instance.objective == "depth":
        attempt.squeezer.run(attempt.dose(8 * n, 0.12), ledger.lower, stop)
        thin(attempt.annealer, attempt.dose(n, 0.02), stop, 3)
    else:
        thin(attempt.annealer, attempt.dose(30, 0.3), stop, FROZEN)
    attempt.offer()


def depth_rounds(ledger: Ledger, lane: int, stop: Stop) -> Iterator[None]:
    """Yields often. Rounds grow, and start in turn from the best schedule and from new routes."""
    sweeps = 16.0 * ledger.instance.graph._n
    for number in count():
        variant = 1000 * lane + number
        if number % 2:
            attempt = _fresh(ledger, variant, stop)
        else:
            attempt = _attempt(ledger, ledger.swaps, ledger.method, variant)
        if attempt is None:
            return
        annealer, spent = attempt.annealer, 0.0
        # A round goes on for as long as it keeps gaining layers.
        while spent < sweeps * annealer.work:
            before, work = annealer.depth, max(0.01 * _SECOND, annealer.work)
            attempt.squeezer.run(work, before - 1, stop)
            spent = 0 if annealer.depth < before else spent + work
            if annealer.depth < ledger.upper:
                attempt.offer()
            yield
        sweeps *= 1.2


def swap_rounds(ledger: Ledger, lane: int, stop: Stop) -> Iterator[None]:
    """Yields after each cooling. They grow with the graph, but each must fit in the time left."""
    clock, sweeps = ledger.settings.clock, 100.0
    for number in count():
        began, variant = clock.seconds, 1000 * lane + number
        if number % 2:
            attempt = _fresh(ledger, variant, stop)
        else:
            attempt = _attempt(ledger, ledger.swaps, ledger.method, variant)
        if attempt:
            thin(
                attempt.annealer,
                sweeps * attempt.annealer.work,
                stop,
                (3, 3, 3, 1.8)[number % 4] if ledger.instance.graph._n < 40 else 3,
            )
            attempt.offer()
        yield
        affordable = 0.9 * (clock.limit - clock.seconds) / max(clock.seconds - began, 1e-6)
        sweeps = max(min(sweeps * min(3, affordable), ledger.instance.graph._n**2), 16)


def polish(ledger: Ledger, seconds: float | None, stop: Stop) -> None:
    """Fewer swaps in as many layers. By default, for a small share of the time spent so far."""
    clock = ledger.settings.clock
    if stop() or not (attempt := _attempt(ledger, ledger.swaps, ledger.method)):
        return
    if seconds is None:
        seconds = min(0.002 + clock.seconds / 20, 2)
    end = min(clock.seconds + seconds, clock.limit)
    least = 16.0 * attempt.annealer.work
    work, price = least, FROZEN
    while work >= least and not stop():
        began = clock.seconds
        thin(attempt.annealer, work, lambda: stop() or clock.seconds >= end + 0.05, price)
        attempt.offer()
        work *= min(4, 0.9 * (end - clock.seconds) / max(clock.seconds - began, 1e-6))
        price = 2.0
