"""The best verified solution and the best proven bound of one run."""

import math
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, Generic, TypeVar

from optroute._compiling.forecasts import Forecast
from optroute._errors import InputError, NoSolutionError, SolverError, VerificationError
from optroute._failures import Crashed, note_crash
from optroute._interrupts import held
from optroute.bounds.named import Bound
from optroute.problems.result import Progress, Result
from optroute.solve.settings import TAKEN_OVER, Settings, Start

P = TypeVar("P")
S = TypeVar("S")

Rank = tuple[int, int]
"""A solution's cost, and then what breaks ties."""


class Ledger(ABC, Generic[P, S]):
    """The only place where a status is decided. Threads may share it.

    It minimizes a cost, which is a whole number. `value` turns a cost into what the user sees.
    """

    maximizing = False
    """Whether `value` falls as the cost rises."""
    seconds_in_process = 2.0
    """How long a small formula is tried in this process before it goes to a child."""

    def __init__(self, instance: P, settings: Settings) -> None:
        self.instance, self.settings = instance, settings
        self.lower = 0
        self.best: S | None = None
        self.method = self.bound_method = ""
        self.interrupted = False
        self._rank = (math.inf, math.inf)
        self._history: list[Progress] = []
        self._lock = threading.Lock()
        self.was_split = False
        self.lent = 0
        """How many of the run's workers are processes that work on parts of the proof."""

    @abstractmethod
    def ranked(self, found: Any) -> tuple[S, Rank]:
        """The solution for what a method returned."""

    @abstractmethod
    def _check(self, solution: S) -> object:
        """Raises `VerificationError` unless the solution is one."""

    @abstractmethod
    def prove_first_bounds(self) -> None:
        """The bounds that come before any method runs."""

    def prove_later_bounds(self) -> None:
        """Bounds that need no solver either, but should not hold up the first solution."""

    def check_solvable(self, model: str) -> None:
        """Raises if a method of this model of routing, or of none, can find nothing here."""

    def forecasts(self, method: str) -> list[Forecast]:
        """The kernels that this method is likely to need, in groups that it needs together."""
        return []

    def finish(self, kind: str) -> None:
        """What is left to do once a method of this kind has ended."""

    def _attainable(self, cost: int) -> int:
        """The least cost from this one on that an optimum can have."""
        return cost

    def value(self, cost: float) -> float:
        return cost

    @property
    def upper(self) -> float:
        return self._rank[0]

    @property
    def closed(self) -> bool:
        return self.lower == self.upper

    def settled(self) -> bool:
        """Whether there is nothing left to find, or no time left to find it."""
        return self.closed or self.settings.clock.expired()

    @contextmanager
    def lending(self, workers: int) -> Iterator[None]:
        """A cluster has workers of its own."""
        self.was_split, self.lent = True, 0 if self.settings.spread.scheduler else workers
        try:
            yield
        finally:
            self.lent = 0

    def below_upper(self) -> int:
        """The next cost under the upper bound that an optimum can have."""
        cost = int(self.upper) - 1
        return cost if self._attainable(cost) == cost else cost - 1

    @held()
    def offer(self, found: Any, method: str) -> None:
        """Keep a solution if it is better, or as good and better by what breaks ties."""
        try:
            solution, rank = self.ranked(found)
            if rank >= self._rank:
                return
            self._check(solution)
        except VerificationError as error:
            raise SolverError(f"{method} made a wrong schedule: {error}") from error
        with self._lock:
            if rank < self._rank:
                changed = rank[0] < self.upper
                self.best, self._rank = solution, rank
                if changed:
                    self.method = method
                    self._record()

    def prove(self, bound: int, method: str) -> None:
        """Record that no solution has a cost under `bound`."""
        bound = self._attainable(bound)
        with held(), self._lock:
            if bound > self.lower or not self.bound_method:
                self.lower, self.bound_method = bound, method
                self._record()

    def go_on_from(self, start: Start) -> None:
        """Call it after the first bounds, so that a bound is taken over only if it is better."""
        if start.found is not None:
            self.offer(start.found, start.method)
        if start.bound is not None:
            self.prove(math.ceil(self.cost_of(start.bound)), start.bound_method)

    def prove_all(self, bounds: Iterable[Bound]) -> None:
        for cost, name in bounds:
            self.prove(cost, name)

    def cost_of(self, value: float) -> float:
        """The inverse of `value`, without the error of floating point."""
        cost = (value - self.value(0)) / (self.value(1) - self.value(0))
        return round(cost) if math.isclose(cost, round(cost), abs_tol=1e-6) else cost

    def answer(self, cost: int, found: Any, method: str) -> None:
        """Record an exact method's answer on `cost`: a solution, or None if there is none."""
        if found is None:
            self.prove(cost + 1, method)
        else:
            self.offer(found, method)

    def _progress(self) -> Progress:
        seconds, proven = self.settings.clock.seconds, self.value(self.lower)
        reached = None if self.best is None else self.value(self.upper)
        return (
            Progress(seconds, reached or 0, proven)
            if self.maximizing
            else Progress(seconds, proven, reached)
        )

    def _record(self) -> None:
        if self.lower > self.upper and self.bound_method == TAKEN_OVER:
            raise InputError(
                f"the start's bound of {self.value(self.lower):g} is wrong: {self.method} has "
                f"found a solution of value {self.value(self.upper):g}"
            )
        if self.lower > self.upper:
            raise SolverError(
                f"{self.bound_method} proved a bound of {self.lower}, but {self.method} found a "
                f"schedule of value {self.upper}; please report this instance"
            )
        self._history.append(self._progress())
        self.settings.progress(self._history[-1])

    def _nothing_found(self) -> str:
        side = "most" if self.maximizing else "least"
        return (
            f"{self.settings.method} found no schedule in {self.settings.clock.limit:g} s; "
            f"the optimum is at {side} {self.value(self.lower):g}"
        )

    def run(self, work: Callable[[], object]) -> Result[Any, Any]:
        """A signal or a crash ends the work with the best so far, if there is any."""
        try:
            work()
        except KeyboardInterrupt:
            if self.best is None:
                raise
            self.interrupted = True
        except Crashed as error:
            if self.best is None:
                raise
            note_crash("stopped with the best so far", error)
        with self._lock:  # After a signal, a lane may still be running.
            return self._result()

    def so_far(self) -> Result[Any, Any] | None:
        """For another thread, while the run goes on."""
        with self._lock:
            return None if self.best is None else self._result()

    def _result(self) -> Result[Any, Any]:
        seconds, lower, upper = self._progress()
        if self.best is None or upper is None:
            raise NoSolutionError(self._nothing_found())
        return Result(
            instance=self.instance,
            status="optimal" if self.closed else "feasible",
            value=self.value(self.upper),
            lower_bound=lower,
            upper_bound=upper,
            method=self.method,
            seconds=seconds,
            solution=self.best,
            bound_method=self.bound_method,
            history=tuple(self._history),
            interrupted=self.interrupted,
        )
