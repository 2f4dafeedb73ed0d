"""The clocks that steps run by."""

import math
import time
from collections.abc import Callable

from optroute._standstill import compilation_seconds


class Clock:
    """The wall clock of one call. It starts when made, and stands still during compilation."""

    def __init__(self, limit: float = math.inf) -> None:
        self.limit = limit
        self._started = time.monotonic() - compilation_seconds()

    @property
    def seconds(self) -> float:
        return max(time.monotonic() - compilation_seconds() - self._started, 0.0)

    def reserve(self, seconds: float) -> None:
        """Keep some of the time, half at most, for what comes after the search."""
        self.limit -= min(seconds, self.limit / 2)

    def spend(self, work: float) -> None:
        """Only a work clock moves by this."""

    def expired(self) -> bool:
        return self.seconds >= self.limit

    def allowing(self, seconds: float, stop: Callable[[], bool]) -> Callable[[], bool]:
        """Like `stop`, but also true once `seconds` have passed from now."""
        end = self.seconds + seconds
        return lambda: stop() or self.seconds >= end


class WorkClock(Clock):
    """Its `seconds` are the work that has been spent, so a run by it is the same on any machine."""

    def __init__(self) -> None:
        super().__init__()
        self._work = 0.0

    @property
    def seconds(self) -> float:
        return self._work

    def spend(self, work: float) -> None:
        self._work += work
