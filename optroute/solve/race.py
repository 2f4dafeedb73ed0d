"""Runs several lines of work on one ledger until its gap closes or time ends."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, TypeAlias

from optroute.solve.ledger import Ledger

Stop: TypeAlias = Callable[[], bool]
Lane: TypeAlias = Callable[[Stop], None]
"""Improves a ledger, asks `Stop` many times a second, and leaves no process behind."""


def race(ledger: Ledger[Any, Any], lanes: Sequence[Lane], until: float) -> None:
    """Each lane gets a thread, which leaves the calling thread free to take Ctrl-C.

    `until` is a reading of the run's clock. An error in one lane stops the others.
    """
    halted = threading.Event()

    def stop() -> bool:
        return halted.is_set() or ledger.closed or ledger.settings.clock.seconds >= until

    def run(lane: Lane) -> None:
        try:
            lane(stop)
        except BaseException:
            halted.set()
            raise

    if stop():
        return
    with ThreadPoolExecutor(len(lanes), thread_name_prefix="optroute") as pool:
        try:
            futures = [pool.submit(run, lane) for lane in lanes]
            # Short waits, since a signal may be delivered to another thread.
            while wait(futures, timeout=0.05).not_done:
                pass
        finally:
            halted.set()
    for future in futures:
        future.result()
