"""Calls on a Dask cluster that end when they are no longer wanted.

Dask cannot stop a task that is running. So a task only waits for a child process, and kills that
once the worker has marked the task as cancelled, as it does when the client closes or dies.
"""

import pickle
import time
from collections.abc import Callable
from typing import Any

from optroute._child import Abandoned, kept_child
from optroute._errors import InputError, SolverError, in_one_line, note, shown
from optroute._extras import required
from optroute._failures import Crashed

_CONNECT_SECONDS = 10
_COUNTING_SECONDS = 2.0


class Cluster:
    """Closing it ends the calls that are running."""

    def __init__(self, scheduler: str) -> None:
        self._distributed = required("distributed", "dask", "a scheduler")
        self._where = shown(scheduler)
        self._threads, self._next_count = 1, time.monotonic()
        try:
            self._client = self._distributed.Client(
                scheduler, timeout=_CONNECT_SECONDS, set_as_default=False
            )
        except (OSError, ValueError, TypeError) as error:
            raise InputError(f"cannot reach a Dask scheduler at {self._where}: {error}") from None

    def close(self) -> None:
        self._client.close()

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """The call's future. It is pickled as Dask would, so a notebook's function gets there."""
        call = self._distributed.protocol.pickle.dumps((function, arguments))
        return self._client.submit(_in_child, call, pure=False)

    def result(self, future: Any) -> Any:
        """Dask gives a lost worker's tasks to others, and fails one that has killed several."""
        try:
            found = future.result()
        except self._distributed.KilledWorker:
            raise Crashed("every worker that took it died (out of memory?)") from None
        except Exception as error:
            raise SolverError(f"the cluster failed: {in_one_line(error)}") from error
        if isinstance(found, Crashed):
            raise found
        return found

    def threads(self) -> int:
        """Having none is only noted, since a cluster may start workers once there are tasks."""
        if time.monotonic() >= self._next_count:
            try:
                threads = sum(self._client.nthreads().values())
            except Exception as error:
                raise SolverError(f"the cluster failed: {in_one_line(error)}") from error
            if self._threads and not threads:
                note(f"the Dask cluster at {self._where} has no workers; waiting for one to join")
            self._threads, self._next_count = threads, time.monotonic() + _COUNTING_SECONDS
        return self._threads


def _in_child(call: bytes) -> Any:
    """The task that a worker runs. A crash is returned, so that Dask does not log it as a bug."""
    distributed = required("distributed", "dask", "a scheduler")
    worker = distributed.get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    try:
        with kept_child() as child:
            return child.call(_unpickled, call, abandon=lambda: _unwanted(worker, task))
    except Abandoned:  # If it is still wanted, another worker takes it.
        raise distributed.Reschedule from None
    except Crashed as error:
        return error


def _unwanted(worker: Any, task: Any) -> bool:
    return task.state == "cancelled" or worker.status.name in ("closing", "closed")


def _unpickled(call: bytes) -> Any:
    function, arguments = pickle.loads(call)
    return function(*arguments)
