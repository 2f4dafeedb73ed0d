"""The time and the gains of each named step of a run, and the steps that it is to leave out."""

import threading
import time
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

from optroute._standstill import compilation_seconds


@dataclass
class Figures:
    turns: int = 0
    seconds: float = 0.0
    """Added up over all threads, and without the steps within it."""
    raised: float = 0.0
    """What it has added to the lower bound."""
    lowered: float = 0.0
    """What it has taken off the upper bound."""
    first: float | None = None
    """The first upper bound, if this step found it."""


class _Thread(threading.local):
    step: str | None = None
    since = 0.0


class StepLog:
    """Threads may share it. A gain goes to the step that its thread is in."""

    def __init__(self, left_out: Collection[str] = ()) -> None:
        self._left_out, self._thread, self._lock = left_out, _Thread(), threading.Lock()
        self.figures: defaultdict[str, Figures] = defaultdict(Figures)
        """In the order in which the steps began."""

    def allows(self, step: str) -> bool:
        return step not in self._left_out

    @property
    def current(self) -> str | None:
        return self._thread.step

    @contextmanager
    def running(self, step: str) -> Iterator[None]:
        outer = self._switch(step)
        with self._lock:
            self.figures[step].turns += 1
        try:
            yield
        finally:
            self._switch(outer)

    def join(self, step: str | None) -> None:
        """This thread works for a step that another thread is timing."""
        self._thread.step, self._thread.since = step, _now()

    def _switch(self, step: str | None) -> str | None:
        outer, now = self._thread.step, _now()
        if outer is not None:
            with self._lock:
                self.figures[outer].seconds += now - self._thread.since
        self._thread.step, self._thread.since = step, now
        return outer

    def watcher(self) -> Callable[[Any], None]:
        """Takes each `Progress` of one run."""
        lower, upper = 0.0, None

        def credit(progress: Any) -> None:
            nonlocal lower, upper
            with self._lock:
                figures = self.figures[self._thread.step or "other"]
                figures.raised += progress.lower_bound - lower
                if upper is None:
                    figures.first = progress.upper_bound
                elif progress.upper_bound is not None:
                    figures.lowered += upper - progress.upper_bound
                lower, upper = progress.lower_bound, progress.upper_bound

        return credit


def _now() -> float:
    return time.monotonic() - compilation_seconds()


_CURRENT = ContextVar[StepLog | None]("steps", default=None)


def current_log() -> StepLog:
    return _CURRENT.get() or StepLog()


@contextmanager
def logging_steps(left_out: Collection[str] = ()) -> Iterator[StepLog]:
    """All runs that start within it write to one log."""
    before = _CURRENT.set(log := StepLog(left_out))
    try:
        yield log
    finally:
        _CURRENT.reset(before)
