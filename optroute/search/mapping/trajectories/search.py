"""Refutes one budget after another, until one has a timetable. Several threads can share that."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeAlias

import numpy as np

from optroute._arrays import Ints
from optroute._errors import LimitError
from optroute.search.mapping.trajectories.depth_first import Descent, Question
from optroute.search.mapping.trajectories.leaves import route_of
from optroute.search.mapping.trajectories.params import TRAJECTORIES
from optroute.search.mapping.trajectories.rings import Ring, new_ring, varied
from optroute.search.mapping.trajectories.walks import EXHAUSTED, FOUND

Stop: TypeAlias = Callable[[], bool]

_NAP_SECONDS = 0.005
_SETUP_WORK, _PROPOSAL_WORK = 10_000, 50_000
"""As much work as could be done in the time that it takes to set up a descent, or vary a ring."""


class Solution(NamedTuple):
    """The first vertices of the qubits that have gates, and the SWAPs."""

    layout: Ints
    swaps: Ints


class _Interrupted(Exception):
    """The search was stopped, or has found a solution."""


class TrajectorySearch:
    """It begins with the question's budget.

    The first thread that comes to a new budget chooses a ring for it. Then each start of that
    ring is a descent, which any thread may take up or put back.
    """

    def __init__(self, question: Question, seed: int = 0) -> None:
        self._question, self._rng = question, np.random.default_rng(seed)
        self._pairs, self._lock = question.meetings.pairs, threading.Lock()
        self._waiting: list[Descent] = []
        self._unfinished, self._choosing = 0, False
        self.ring: Ring | None = None
        """For the budget in hand, or else for the one that was just refuted."""
        self.solution: Solution | None = None
        """It is within the budget, as far as the search knows the prices and the gates' order."""
        self.spent = self._spent_on_lower = 0
        self.known_cost: Callable[[], float] = lambda: math.inf
        """What the SWAPs of the best mapping so far cost."""

    @property
    def bound(self) -> int:
        """The budget in hand. Once it has risen, the SWAPs of each mapping cost at least that."""
        return self._question.budget

    def bounds(self, stop: Stop) -> Iterator[int]:
        """Each bound that this thread completes. Raises `LimitError` at too many SWAPs."""
        while not (self.solution or stop()):
            with self._lock:
                descent = self._waiting.pop() if self._waiting else None
                chooses = not (self._unfinished or self._choosing)
                if chooses:
                    self._choosing = True
            try:
                if chooses:
                    self._begin_budget(stop)
                elif descent is None:
                    time.sleep(_NAP_SECONDS)
                elif self._is_last(descent, stop):
                    yield self.bound
            except _Interrupted:
                return

    def _is_last(self, descent: Descent, stop: Stop) -> bool:
        """Finishes the descent, and goes on to the next budget if no other is left."""
        try:
            self._finish(descent, stop)
        except _Interrupted:
            self._waiting.append(descent)
            raise
        with self._lock:
            self._unfinished -= 1
            if not self._unfinished:
                self._question = self._question._replace(budget=self.bound + 1)
                self._spent_on_lower = self.spent
            return not self._unfinished

    def _finish(self, descent: Descent, stop: Stop) -> None:
        while not (self.solution or stop()):
            before, outcome = descent.spent, descent.go_on(TRAJECTORIES.slice_work)
            self.spent += descent.spent - before
            if outcome == EXHAUSTED:
                return
            if outcome == FOUND and (route := route_of(descent)):
                self.solution = Solution(*route)
        raise _Interrupted

    def _begin_budget(self, stop: Stop) -> None:
        try:
            if self._question.most_swaps > (most := self._question.meetings.most_swaps):
                raise LimitError(f"the search takes {most} SWAPs at most")
            self.ring, works = self._good_ring(stop)
            descents = [Descent(self._question, *start) for start in self.ring.starts()]
            with self._lock:
                # A quick start is as likely to have a solution as a slow one, so it goes first.
                self._waiting = [descents[k] for k in np.argsort(works)[::-1]]
                self._unfinished = len(descents)
        finally:
            self._choosing = False

    def _good_ring(self, stop: Stop) -> tuple[Ring, list[int]]:
        """By local search on estimates. Also gives the work of each start.

        A sample that misses the few large subtrees is far too low, and such a ring tends to win.
        So the winner has to stand a larger sample, or else the local search goes on with those.
        """
        swaps, samples = self._question.most_swaps, TRAJECTORIES.fine_samples
        ring = self.ring.for_swaps(swaps) if self.ring else new_ring(self._pairs, swaps, self._rng)
        works = self._estimates(ring, samples, math.inf, stop)
        while self._may_tune(sum(works)):
            while self._may_tune(sum(works)):
                ring, works = self._no_worse(ring, works, samples, stop)
            works = self._estimates(ring, TRAJECTORIES.last_look * samples, math.inf, stop)
            samples += TRAJECTORIES.fine_samples
        return ring, works

    def _no_worse(
        self, ring: Ring, works: list[int], samples: int, stop: Stop
    ) -> tuple[Ring, list[int]]:
        """A variation of the ring if that seems better, and else the ring."""
        other, closer = varied(ring, works, self._pairs, self._rng), works
        self.spent += _PROPOSAL_WORK
        for size in (TRAJECTORIES.rough_samples, samples):
            if sum(closer := self._estimates(other, size, sum(works), stop)) >= sum(works):
                return ring, works
        return other, closer

    def _may_tune(self, estimate: int) -> bool:
        """A budget that is too large to refute may still have a solution that is soon found."""
        before = self._spent_on_lower
        work = TRAJECTORIES.tuning_share * max(estimate, TRAJECTORIES.least_growth * before)
        if self.bound >= TRAJECTORIES.promising * self.known_cost():
            work = min(work, TRAJECTORIES.tuning_growth * before + TRAJECTORIES.first_tuning)
        return self.spent - before < work

    def _estimates(self, ring: Ring, samples: int, enough: float, stop: Stop) -> list[int]:
        """For each start, until they come to `enough`."""
        works: list[int] = []
        for order, caps in ring.starts():
            if sum(works) < enough:
                seed = int(self._rng.integers(2**40))
                self._finish(descent := Descent(self._question, order, caps, samples, seed), stop)
                self.spent += _SETUP_WORK
                works.append(descent.estimate)
        return works
