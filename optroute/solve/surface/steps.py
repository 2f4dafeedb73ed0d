"""List scheduling from above, and the encoding of the whole schedule from below."""

import math
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from optroute.encodings.catalogue import sat_memory
from optroute.heuristics.surface.revision import first_draft, revisions
from optroute.heuristics.surface.scheduler import Draft, Scheduler
from optroute.problems.surface import PlainSurface
from optroute.solve.lanes import Stop, race
from optroute.solve.portfolio import (
    Group,
    Lane,
    Portfolio,
    SideBySide,
    Step,
)
from optroute.solve.provers import SAT
from optroute.solve.settings import GB
from optroute.solve.surface.ledger import LIST, SurfaceLedger

# To write one patch of a draft out as operations and check them.
_SECONDS_PER_ENTRY = 1.5e-5
# The search runs this many times as long as it takes to hand a draft in.
_SEARCH_PER_OFFER = 10
# Under a time limit, a larger formula is not worth a worker.
_PROMISING_BYTES = 0.3 * GB
_HEURISTIC_TRIES, _HEURISTIC_ENTRIES = 200, 1_000_000


class _Search:
    """Keeps the best draft, and hands it to the ledger only now and then, since that is slow."""

    def __init__(self, ledger: SurfaceLedger) -> None:
        self._ledger, self._clock = ledger, ledger.settings.clock
        self._best: Draft | None = None
        self._offered_at = 0.0

    def run(self, tries: int | None, lane: int, stop: Stop) -> None:
        """Makes a first draft however late it is, and then revises it at most `tries` times."""
        instance = self._ledger.instance
        scheduler = Scheduler(instance)
        rng = np.random.default_rng([self._ledger.settings.seed, lane])
        best = self._best or first_draft(
            scheduler, rng, self._in_time_for(_entries(instance), stop)
        )
        if tries is not None:
            tries = min(tries, _HEURISTIC_ENTRIES // (best.entries + 1))
        writing = _SECONDS_PER_ENTRY * best.entries
        late = self._in_time_for(best.entries, stop)
        drafts = islice(revisions(scheduler, best, rng, late), tries)
        while best.steps > self._ledger.lower and (revised := next(drafts, None)):
            best = revised
            if (
                tries is None
                and self._clock.seconds > self._offered_at + _SEARCH_PER_OFFER * writing
            ):
                self._offer(scheduler, best)
        self._offer(scheduler, best)

    def _in_time_for(self, entries: int, stop: Stop) -> Stop:
        """Like `stop`, but also true once the time that is left is needed to hand a draft in."""
        until = self._clock.limit - _SECONDS_PER_ENTRY * entries
        return lambda: stop() or self._clock.seconds >= until

    def _offer(self, scheduler: Scheduler, draft: Draft) -> None:
        if draft.steps < self._ledger.upper:
            self._best, self._offered_at = draft, self._clock.seconds
            self._ledger.offer(scheduler.plan(draft), LIST)

    def alone(self, tries: int | None) -> None:
        """As a lane, so that Ctrl-C leaves a schedule."""
        race(self._ledger, [partial(self.run, tries, 0)], math.inf)


def _entries(instance: PlainSurface) -> int:
    """A guess: two random patches are a third of the rows and of the columns apart."""
    lines = sum(task.kind not in ("instant", "h") for task in instance.tasks)
    return lines * (instance.floor.rows + instance.floor.cols) // 3


def _is_endless(lane: Lane) -> bool:
    return math.isinf(lane.clock.limit)


def _suits_sat(lane: Lane) -> bool:
    ledger = lane.ledger
    most = min(ledger.settings.memory, _PROMISING_BYTES)
    return _is_endless(lane) or sat_memory(ledger.instance, ledger.lower) <= most


def _alone(tries: int | None, **options: Any) -> Step:
    return Step("list scheduling", lambda lane, _: lane.shared(_Search).alone(tries), **options)


_LANES = SideBySide(
    bounding=(Step("SAT", lambda lane, stop: SAT.climb(lane.ledger, stop)),),
    improving=(
        Step("revisions", lambda lane, stop: lane.shared(_Search).run(None, lane.number + 1, stop)),
    ),
    head_start=lambda _: 0.5,
    prover=lambda lane: SAT if _is_endless(lane) else None,
)
ONCE, HEURISTIC = Portfolio((_alone(0),)), Portfolio((_alone(_HEURISTIC_TRIES),))
FROM_BOTH_SIDES = Portfolio(
    (
        _alone(None, applies=lambda lane: not _suits_sat(lane)),
        Group((_alone(_HEURISTIC_TRIES), _LANES), applies=_suits_sat),
    )
)
