"""Compiles kernels side by side, in a process for each core.

Numba compiles one function at a time in a process, and takes no signal while LLVM works. A process
of its own can be killed at once. What such a process fails to compile is left to the caller.
"""

import os
import sys
import threading
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import IO

import numba

from optroute._child import Child, usable_cores
from optroute._compiling.catalogue import Compilation
from optroute._compiling.progress import Reporter, Timing
from optroute._compiling.worker import compile_into_cache

# Each takes half a gigabyte, and with more the longest compilation would decide the time anyway.
_MOST_PROCESSES = 8
_IDLE_SECONDS, _POLL_SECONDS = 2.0, 0.05
# Another program that holds a kernel's lock for longer may have been suspended.
_PATIENCE_SECONDS = 60.0


class _Task:
    def __init__(self, compilation: Compilation) -> None:
        self.compilation, self.timing = compilation, Timing(compilation.seconds)
        self._lock: IO[bytes] | None = None
        self._refused_at: float | None = None

    def claim(self) -> bool:
        """False while another program that shares the cache compiles this kernel."""
        if sys.platform != "win32":
            import fcntl

            try:
                self._lock = self._lock or open(self.compilation.cache.lock_file, "ab")  # noqa: SIM115
                fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                self._refused_at = self._refused_at or time.monotonic()
                return time.monotonic() > self._refused_at + _PATIENCE_SECONDS
            except OSError:  # Without locks, two programs may do the same work.
                pass
        return True

    def end(self) -> None:
        if self._lock and sys.platform != "win32":
            import fcntl

            # A forked process may have the file open too.
            with suppress(OSError, ValueError), self._lock:
                fcntl.flock(self._lock, fcntl.LOCK_UN)
        self.timing.ended = time.monotonic()


class _Pool:
    """Each of its threads drives one process. They work only while a caller waits."""

    def __init__(self) -> None:
        self._lock, self._reporter = threading.Lock(), Reporter()
        self._tasks: dict[Compilation, _Task] = {}
        self._threads = self._callers = 0
        self._cores = min(usable_cores(), _MOST_PROCESSES)

    def compile(self, compilations: list[Compilation], check: Callable[[], None]) -> None:
        try:
            with self._lock:
                self._callers += 1
                tasks = [self._tasks.setdefault(each, _Task(each)) for each in compilations]
                self._start_threads()
            while any(task.timing.ended is None for task in tasks):
                check()
                with self._lock:
                    timings = [task.timing for task in self._tasks.values()]
                    self._reporter.report(timings, self._cores)
                time.sleep(_POLL_SECONDS)
        finally:
            with self._lock:
                self._leave()

    def _start_threads(self) -> None:
        wanted = sum(task.timing.ended is None for task in self._tasks.values())
        while self._threads < min(wanted, self._cores):
            threading.Thread(target=self._work, name="optroute-compiler", daemon=True).start()
            self._threads += 1

    def _leave(self) -> None:
        self._callers -= 1
        if not self._callers:
            for task in self._waiting():
                task.end()
            self._tasks = {}

    def _waiting(self) -> list[_Task]:
        """The longest first, so that the cores finish together."""
        waiting = (task for task in self._tasks.values() if task.timing.started is None)
        return sorted(waiting, key=lambda task: -task.timing.listed_seconds)

    def _next(self) -> _Task | None:
        """None ends the thread, once it has had nothing to do for a while."""
        idle_since = time.monotonic()
        while True:
            with self._lock:
                waiting = self._waiting()
                if task := next(filter(_Task.claim, waiting), None):
                    task.timing.started = time.monotonic()
                    return task
                if not waiting and time.monotonic() > idle_since + _IDLE_SECONDS:
                    self._threads -= 1
                    return None
            time.sleep(_POLL_SECONDS)

    def _work(self) -> None:
        with Child() as child:
            while task := self._next():
                try:
                    with suppress(Exception):  # The caller then compiles it, and sees any error.
                        self._run(task.compilation, child)
                finally:
                    task.end()

    def _run(self, compilation: Compilation, child: Child) -> None:
        if not compilation.is_cached:  # Another program may have been quicker.
            folder = numba.config.CACHE_DIR
            child.call(compile_into_cache, compilation, folder, abandon=lambda: not self._callers)


_pool = _Pool()


def compile_all(compilations: Iterable[Compilation], check: Callable[[], None]) -> None:
    """Returns once the cache holds them, as far as it can. `check` may raise to end the wait."""
    missing = [c for c in dict.fromkeys(compilations) if not c.is_cached and c.cache.is_writable]
    if missing:
        _pool.compile(missing, check)


def _start_afresh() -> None:
    """A forked process has none of the threads."""
    global _pool
    _pool = _Pool()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_start_afresh)
