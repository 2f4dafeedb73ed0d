"""Lets a caller stop an algorithm that knows no clock. Kernels check before each call."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar

# The processor time that needed work gets however late it is.
_LEAST_SECONDS = 0.5
# A long step counts only so much of that, since it may have been the loading of a library.
_LONGEST_STEP = 0.05


class _Expired(Exception):
    """The work is no longer wanted."""


class _Deadline:
    def __init__(self, expired: Callable[[], bool], grace: float) -> None:
        self._expired, self._grace, self._checked_at = expired, grace, time.thread_time()

    def check(self) -> None:
        if self._grace > 0:
            before, self._checked_at = self._checked_at, time.thread_time()
            self._grace -= min(self._checked_at - before, _LONGEST_STEP)
        elif self._expired():
            raise _Expired


_current: ContextVar[_Deadline | None] = ContextVar("deadline", default=None)


@contextmanager
def abandoned_once(expired: Callable[[], bool], needed: bool = True) -> Iterator[None]:
    """Leaves the block at a `check_deadline` of this thread, once `expired` holds.

    Work that is `needed` for an answer first gets a little processor time, however late it is.
    """
    token = _current.set(_Deadline(expired, _LEAST_SECONDS if needed else 0))
    try:
        with suppress(_Expired):
            yield
    finally:
        _current.reset(token)


def check_deadline() -> None:
    if deadline := _current.get():
        deadline.check()
