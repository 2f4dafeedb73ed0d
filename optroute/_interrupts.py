"""Ctrl-C and SIGTERM end a search, but wait while its result is finished, checked and written.

A signal is `KeyboardInterrupt` inside `searching`. From the end of that block, or from the start
of a `held` one, it is pending until the outermost `keeping` block ends or the next search starts.
Holding outlasts the block that began it, so no moment is left between a function that returns a
result and the caller that writes it.

Signals after the first are dropped, since `timeout` and some launchers send each twice. Only
Ctrl-C long after the first is raised wherever it comes, as a way out of a write that blocks.

Python handles signals in the main thread only, so in other threads all of this does nothing.
"""

import os
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

SIGNALS = (signal.SIGINT, signal.SIGTERM)
_PATIENCE_SECONDS = 10.0


@dataclass
class _Level:
    """The state within the innermost search. `keepers` counts its open `keeping` blocks."""

    keepers: int = 0
    holding: bool = False


@dataclass
class _Watch:
    """Stands in for the handlers in `replaced`."""

    replaced: dict[int, Any]
    level: _Level = field(default_factory=_Level)
    first: int | None = None
    first_at: float = 0.0
    pending: bool = False

    def __call__(self, number: int, _frame: object) -> None:
        if self.first is None:
            self.first, self.first_at, self.pending = number, time.monotonic(), True
            if not self.level.holding:
                raise KeyboardInterrupt
        elif number == signal.SIGINT and time.monotonic() >= self.first_at + _PATIENCE_SECONDS:
            raise KeyboardInterrupt

    def withdraw(self) -> None:
        for number, handler in self.replaced.items():
            if signal.getsignal(number) is self:
                signal.signal(number, handler)


_watch: _Watch | None = None


def _in_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()


def _current() -> _Watch | None:
    return _watch if _in_main_thread() else None


def _stop_watching() -> None:
    global _watch
    watch, _watch = _watch, None
    if watch:
        watch.withdraw()


if hasattr(os, "register_at_fork"):  # A user's router may start processes of its own.
    os.register_at_fork(after_in_child=_stop_watching)


@contextmanager
def _watching(own_process: bool) -> Iterator[_Watch]:
    global _watch
    if _watch:
        yield _watch
        return
    standard = (signal.default_int_handler, *[signal.SIG_DFL] * own_process)
    watch = _Watch({n: own for n in SIGNALS if (own := signal.getsignal(n)) in standard})
    try:
        _watch = watch
        for number in watch.replaced:
            signal.signal(number, watch)
        yield watch
    finally:
        _stop_watching()


@contextmanager
def keeping(own_process: bool = False) -> Iterator[None]:
    """For work that ends in a result. A signal that nobody has taken is raised at its end.

    A handler of the program's own stays in place, and so does SIGTERM's default unless this is
    `own_process`, as for the command line.
    """
    if not _in_main_thread():
        yield
        return
    with _watching(own_process) as watch:
        level = watch.level
        level.keepers += 1
        try:
            yield
        finally:
            level.keepers -= 1
            level.holding = level.holding and level.keepers > 0
        if not level.keepers:
            raise_if_pending()


@contextmanager
def held() -> Iterator[None]:
    """For a step that a signal must not cut in two."""
    with keeping():
        if watch := _current():
            watch.level.holding = True
        yield


@contextmanager
def outliving_sigterm() -> Iterator[None]:
    """In a program that has left SIGTERM its default, that signal ends it only after this block."""
    if not _in_main_thread() or signal.getsignal(signal.SIGTERM) != signal.SIG_DFL:
        yield
        return
    arrived: list[int] = []
    signal.signal(signal.SIGTERM, lambda number, _: arrived.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        if arrived:
            signal.raise_signal(signal.SIGTERM)


@contextmanager
def searching() -> Iterator[None]:
    """For the part of a `keeping` block that a signal may end, even one that came before."""
    if not (watch := _current()):
        yield
        return
    outer = watch.level
    outer.holding = outer.keepers > 0
    try:
        watch.level = _Level()
        raise_if_pending()
        yield
    finally:
        watch.level = outer


def is_pending() -> bool:
    """Whether a signal has come that nobody has taken yet."""
    return bool((watch := _current()) and watch.pending)


def raise_if_pending() -> None:
    """Python drops an exception from a finalizer or a C callback, so a search asks again."""
    if (watch := _current()) and watch.pending and not watch.level.holding:
        raise KeyboardInterrupt


def take_signal() -> bool:
    """As `is_pending`, for a caller that passes the news on, as a result's `interrupted` does."""
    if not (watch := _current()):
        return False
    pending, watch.pending = watch.pending, False
    return pending


def first_signal() -> int | None:
    """The number of the signal that came first, taken or not."""
    return watch.first if (watch := _current()) else None
