"""The time that counts against no limit: compiling, and in a process of our own, starting up."""

import builtins
import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

_start_up_counts = True


class _Standstill:
    """Adds up the time during which clocks stand still. Its spells may nest and overlap."""

    def __init__(self) -> None:
        self._nesting, self._lock = 0, threading.Lock()
        # (seconds of finished spells, start of the running one), replaced as one value.
        self._tally: tuple[float, float | None] = (0.0, None)

    def restart(self) -> None:
        """Ends all spells, for a forked process in which their threads are gone."""
        self._nesting, self._lock, self._tally = 0, threading.Lock(), (self.seconds(), None)

    def start(self) -> None:
        with self._lock:
            self._nesting += 1
            if self._nesting == 1:
                self._tally = (self._tally[0], time.monotonic())

    def end(self) -> None:
        with self._lock:
            self._nesting = max(self._nesting - 1, 0)
            if self._nesting == 0:
                self._tally = (self.seconds(), None)

    @contextmanager
    def spell(self) -> Iterator[None]:
        self.start()
        try:
            yield
        finally:
            self.end()

    def seconds(self) -> float:
        finished, started = self._tally
        return finished if started is None else finished + time.monotonic() - started


standstill = _Standstill()
compilation_seconds = standstill.seconds
"""The time spent on compiling, and after `leave_out_start_up` on starting up too."""

if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=standstill.restart)


def start_up_counts() -> bool:
    return _start_up_counts


def leave_out_start_up() -> None:
    """From now on, clocks also stand still for imports, loading kernels and starting solvers.

    This replaces `__import__`, so it is only for a process of our own.
    """
    global _start_up_counts
    if _start_up_counts:
        _start_up_counts = False
        builtins.__import__ = starting_up()(builtins.__import__)


@contextmanager
def starting_up() -> Iterator[None]:
    with nullcontext() if _start_up_counts else standstill.spell():
        yield
