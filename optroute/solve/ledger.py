"""The best verified solution and the best proven bound of one run."""

import math
import threading
from typing import Any

from optroute._errors import NoSolutionError, SolverError, VerificationError
from optroute.bounds.instance import parity_rule
from optroute.problems.arrays import Ints
from optroute.problems.result import Progress, Result, Solution
from optroute.problems.routing import RoutingInstance
from optroute.problems.schedule import SwapSchedule
from optroute.solve.models import MODELS
from optroute.solve.settings import Settings
from optroute.verify.result import replay


class Ledger:
    """The only place where a status is decided. Threads may share it. Values are in ticks."""

    def __init__(self, instance: RoutingInstance, settings: Settings) -> None:
        self.instance, self.settings = instance, settings
        self.model = MODELS[instance.model]
        self.lower = 0
        self.best: Solution | None = None
        self.method = self._bound_method = ""
        self._attainable = parity_rule(instance)
        self._rank = (math.inf, math.inf)
        self._history: list[Progress] = []
        self._lock = threading.Lock()

    @property
    def upper(self) -> float:
        return self._rank[0]

    @property
    def closed(self) -> bool:
        return self.lower == self.upper

    @property
    def swaps(self) -> Ints:
        """The best schedule as a sequence."""
        assert isinstance(self.best, SwapSchedule)
        return self.best._ends

    def below_upper(self) -> int:
        """The next value under the upper bound that an optimum can have."""
        value = int(self.upper) - 1
        return value if self._attainable(value) == value else value - 1

    def offer(self, found: Any, method: str) -> None:
        """Keep a schedule if it is better, or as good and better by the other objective."""
        schedule, rank = self.model.ranked(self.instance, found)
        if rank >= self._rank:
            return
        try:
            replay(self.instance, schedule)
        except VerificationError as error:
            raise SolverError(f"{method} made a wrong schedule: {error}") from error
        with self._lock:
            if rank < self._rank:
                changed = rank[0] < self.upper
                self.best, self._rank = schedule, rank
                if changed:
                    self.method = method
                    self._record()

    def offer_swaps(self, swaps: Ints, method: str) -> None:
        """A swap is a reversal too, and a layer of swaps a round of teleportation."""
        self.offer(self.model.from_swaps(self.instance._goal, swaps), method)

    def prove(self, bound: int, method: str) -> None:
        """Record that no solution has a value under `bound`."""
        bound = self._attainable(bound)
        with self._lock:
            if bound > self.lower or not self._bound_method:
                self.lower, self._bound_method = bound, method
                self._record()

    def answer(self, value: int, found: Any, method: str) -> None:
        """Record an exact method's answer on `value`: a schedule, or None if there is none."""
        if found is None:
            self.prove(value + 1, method)
        else:
            self.offer(found, method)

    def _record(self) -> None:
        if self.lower > self.upper:
            raise SolverError(
                f"{self._bound_method} proved a bound of {self.lower}, but {self.method} found a "
                f"schedule of value {self.upper}; please report this instance"
            )
        upper = None if self.best is None else self.model.value(self.upper)
        self._history.append(
            Progress(self.settings.clock.seconds, self.model.value(self.lower), upper)
        )
        self.settings.progress(self._history[-1])

    def result(self, interrupted: bool) -> Result:
        if self.best is None:
            raise NoSolutionError(
                f"{self.settings.method} found no schedule in {self.settings.clock.limit:g} s; "
                f"the optimum is at least {self.model.value(self.lower):g}"
            )
        return Result(
            instance=self.instance,
            status="optimal" if self.closed else "feasible",
            value=self.model.value(self.upper),
            lower_bound=self.model.value(self.lower),
            upper_bound=self.model.value(self.upper),
            method=self.method,
            seconds=self.settings.clock.seconds,
            solution=self.best,
            bound_method=self._bound_method,
            history=tuple(self._history),
            interrupted=interrupted,
        )
