"""The threads that lanes run in, and what becomes of a crash or a signal in one of them."""

import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import Any, TypeAlias

from optroute._compiling.forecasts import expecting, in_force
from optroute._compiling.loading import compiling_until
from optroute._errors import OptrouteError
from optroute._failures import Crashed, crash_of, note_crash
from optroute._interrupts import is_pending, raise_if_pending
from optroute.solve.ledger import Ledger
from optroute.solve.settings import CallbackError

Stop: TypeAlias = Callable[[], bool]
Work: TypeAlias = Callable[[Stop], None]
"""Improves a ledger, asks `Stop` many times a second, and leaves no process behind."""

# After a signal, a lane that cannot be stopped holds up the result only so long.
_GRACE_SECONDS = 2.0


class Stranded(Crashed):
    """The run has lost what it cannot do without, so it ends with the best so far."""


@contextmanager
def failing_as(kind: type[Crashed]) -> Iterator[None]:
    """Raises `kind` for a bug of ours or a library's failure, even a panic in Rust.

    Errors that we raise on purpose, as for a wrong schedule, and the user's signals pass.
    """
    try:
        yield
    except Crashed as error:
        if isinstance(error, kind):
            raise
        raise crash_of(error, kind) from error.__cause__
    except (OptrouteError, CallbackError, KeyboardInterrupt):
        raise
    except BaseException as error:
        if isinstance(error, SystemExit) and threading.current_thread() is threading.main_thread():
            raise
        if is_pending():  # Compiled code turns a `KeyboardInterrupt` into errors of its own.
            raise KeyboardInterrupt from error
        raise crash_of(error, kind) from error


@contextmanager
def dispensable() -> Iterator[None]:
    """For a step that the run can do without: if it crashes, that is only noted."""
    try:
        with failing_as(Crashed):
            yield
    except Stranded:
        raise
    except Crashed as error:
        note_crash("going on without one method", error)


def race(ledger: Ledger[Any, Any], lanes: Sequence[Work], until: float) -> None:
    """Each lane gets a thread, which leaves the calling thread free to take Ctrl-C.

    `until` is a reading of the run's clock. A crash ends its own lane, and an error that we raise
    on purpose ends them all.
    """
    halted, steps = threading.Event(), ledger.settings.steps
    step, forecasts = steps.current, in_force()

    def stop() -> bool:
        return halted.is_set() or ledger.closed or ledger.settings.clock.seconds >= until

    def run(lane: Work) -> None:
        steps.join(step)
        try:
            with expecting(*forecasts), compiling_until(halted.is_set), dispensable():
                lane(stop)
        except BaseException:
            halted.set()
            raise

    if stop():
        return
    pool, futures = ThreadPoolExecutor(len(lanes), thread_name_prefix="optroute"), []
    try:
        for lane in lanes:
            futures.append(pool.submit(run, lane))
        # Short waits, since a signal may be delivered to another thread.
        while wait(futures, timeout=0.05).not_done:
            raise_if_pending()
    finally:
        halted.set()
        hurried = is_pending() and ledger.best is not None
        pool.shutdown(wait=not (hurried and wait(futures, _GRACE_SECONDS).not_done))
    # A contradiction in one lane must not hide behind a failure in another.
    for future in sorted(futures, key=lambda done: isinstance(done.exception(), Crashed)):
        future.result()
