"""Tells the user how long compiling will take, and how far it has got."""

import math
import time
from collections.abc import Collection
from dataclasses import dataclass

from optroute._errors import note

_SECONDS_BETWEEN_NOTES = 3.0
_START_UP_SECONDS = 1.0


@dataclass(eq=False)
class Timing:
    """Of one compilation. The moments are readings of `time.monotonic`."""

    listed_seconds: float
    started: float | None = None
    ended: float | None = None


def seconds_left(timings: Collection[Timing], cores: int, now: float) -> float:
    """At the pace of those that have ended, which tells how fast this machine is."""
    taken = listed = 5.0  # The first short compilations must not decide the pace alone.
    for each in timings:
        if each.started is not None and each.ended is not None:
            taken, listed = taken + each.ended - each.started, listed + each.listed_seconds
    left = [
        max(each.listed_seconds * taken / listed - (now - (each.started or now)), 0.3)
        for each in timings
        if each.ended is None
    ]
    return max(*left, sum(left) / cores) if left else 0.0


class Reporter:
    """One for the process. After its first note, a short compilation gets none."""

    def __init__(self) -> None:
        self._noted_at: float | None = None
        self._known: set[Timing] = set()

    def report(self, timings: Collection[Timing], cores: int) -> None:
        now, new = time.monotonic(), len(set(timings) - self._known)
        self._known, left = set(timings), seconds_left(timings, cores, now)
        if self._noted_at is None:
            note(
                f"compiling inner loops, about {math.ceil(left + _START_UP_SECONDS)} s; they are "
                "kept on disk, and this does not count against the time limit"
            )
        elif new and left >= 2:
            loops = f"{new} more {'loop' if new == 1 else 'loops'}"
            note(f"compiling {loops} for another step, about {left:.0f} s")
        elif now >= self._noted_at + _SECONDS_BETWEEN_NOTES and left >= 1 and not new:
            done = sum(each.ended is not None for each in timings)
            note(f"compiling: {done} of {len(timings)} loops done, about {left:.0f} s left")
        else:
            return
        self._noted_at = now
