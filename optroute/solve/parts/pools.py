"""Workers that take calls as they come: local processes, or a Dask cluster."""

import queue
import threading
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple, Protocol

from optroute._child import Abandoned, Child
from optroute._failures import Crashed, crash_of
from optroute.solve.parts.cluster import Cluster

_POLL_SECONDS = 0.05


class Reply(NamedTuple):
    """What the call with this ticket returned, or else what it raised or died of."""

    ticket: Any
    value: Any
    crash: Crashed | None


class Pool(Protocol):
    def slots(self) -> int:
        """How many calls can run at once, for now."""

    def submit(self, ticket: Any, function: Callable[..., Any], *arguments: Any) -> None: ...

    def reply(self) -> Reply | None:
        """None if no call ends within a moment."""

    def close(self) -> None:
        """Ends the calls that are running."""


def pool_of(workers: int, scheduler: str | None) -> Pool:
    return Processes(workers) if scheduler is None else OnCluster(scheduler)


def _next_in(finished: "queue.SimpleQueue[Any]") -> Any:
    try:
        return finished.get(timeout=_POLL_SECONDS)
    except queue.Empty:
        return None


class Processes:
    """Each has a thread that waits for it. The one that has just become idle gets the next call."""

    def __init__(self, workers: int) -> None:
        self._workers, self._halted, self._lock = workers, threading.Event(), threading.Lock()
        self._finished = queue.SimpleQueue[Reply]()
        self._waiting = queue.SimpleQueue[Any]()
        self._idle: list[queue.SimpleQueue[Any]] = []
        self._threads: dict[threading.Thread, queue.SimpleQueue[Any]] = {}

    def slots(self) -> int:
        return self._workers

    def submit(self, ticket: Any, function: Callable[..., Any], *arguments: Any) -> None:
        with self._lock:
            if not self._idle and len(self._threads) < self._workers:
                self._idle.append(inbox := queue.SimpleQueue[Any]())
                self._threads[thread := threading.Thread(target=self._serve, args=(inbox,))] = inbox
                thread.start()
            (self._idle.pop() if self._idle else self._waiting).put((ticket, function, arguments))

    def _serve(self, inbox: "queue.SimpleQueue[Any]") -> None:
        with Child() as child:
            while (call := inbox.get()) and not self._halted.is_set():
                ticket, function, arguments = call
                try:
                    value = child.call(function, *arguments, abandon=self._halted.is_set)
                    reply = Reply(ticket, value, None)
                except Abandoned:
                    return
                except Exception as error:
                    reply = Reply(ticket, None, crash_of(error))
                with self._lock:
                    if self._waiting.empty():
                        self._idle.append(inbox)
                    else:
                        inbox.put(self._waiting.get())
                self._finished.put(reply)

    def reply(self) -> Reply | None:
        found: Reply | None = _next_in(self._finished)
        return found

    def close(self) -> None:
        self._halted.set()
        for inbox in self._threads.values():
            inbox.put(None)
        for thread in filter(threading.Thread.is_alive, self._threads):
            thread.join()


class OnCluster:
    def __init__(self, scheduler: str) -> None:
        self._cluster, self._finished = Cluster(scheduler), queue.SimpleQueue[Any]()
        self._futures = set[Any]()

    def slots(self) -> int:
        """A cluster may start workers only once there are calls."""
        return max(self._cluster.threads(), 1)

    def submit(self, ticket: Any, function: Callable[..., Any], *arguments: Any) -> None:
        self._futures.add(future := self._cluster.submit(function, *arguments))
        future.add_done_callback(partial(self._note, ticket))

    def _note(self, ticket: Any, future: Any) -> None:
        self._finished.put((ticket, future))

    def reply(self) -> Reply | None:
        self._cluster.threads()
        if not (ended := _next_in(self._finished)):
            return None
        ticket, future = ended
        self._futures.remove(future)
        try:
            return Reply(ticket, self._cluster.result(future), None)
        except Crashed as error:
            return Reply(ticket, None, error)

    def close(self) -> None:
        self._cluster.close()
