"""Runs solvers in a child process, since killing it is the only sure way to stop them.

The child is a fresh interpreter, not a fork and not a `multiprocessing` process. So it works from a
script with no main guard, a notebook, a program with threads, and a daemonic worker.
"""

import contextlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from typing import IO, Any, Self, TypeVar

from optroute._errors import SolverError

T = TypeVar("T")

_START = (
    "import sys; sys.path[:] = sys.argv[2:]; "
    "from optroute.solve.child import serve; serve(int(sys.argv[1]))"
)
_PR_SET_PDEATHSIG = 1


class Abandoned(Exception):
    """The answer stopped being wanted before it came."""


class Crashed(SolverError):
    """The child raised an error or died. That says nothing about the question."""


class Child:
    """Use it as a context manager, and from one thread: on Linux it dies with that thread."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._courier: threading.Thread | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._kill()

    def call(self, function: Callable[..., T], *args: Any, abandon: Callable[[], bool]) -> T:
        """`function(*args)` in the child. Raises `Abandoned` soon after `abandon()` turns true."""
        if self._process is None:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", _START, str(os.getpid()), *map(str, sys.path)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
                start_new_session=True,  # Ctrl-C is for the parent to handle.
            )
        process = self._process
        replies: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        request = pickle.dumps((function, args))
        self._courier = threading.Thread(
            target=_exchange, args=(process.stdin, process.stdout, request, replies), daemon=True
        )
        self._courier.start()
        while not abandon():
            try:
                outcome, value = replies.get(timeout=0.005)
            except queue.Empty:
                continue
            if outcome == "done":
                answer: T = value
                return answer
            self._kill()
            if outcome == "died":
                value = f"its process ended with status {process.returncode} (out of memory?)"
            raise Crashed(f"the solver failed: {value}")
        self._kill()
        raise Abandoned

    def _kill(self) -> None:
        if (process := self._process) is None:
            return
        process.kill()
        process.wait()
        if self._courier:
            self._courier.join()
        for pipe in filter(None, (process.stdin, process.stdout)):
            with contextlib.suppress(OSError):
                pipe.close()
        self._process = self._courier = None


def _exchange(
    outbound: IO[bytes], inbound: IO[bytes], request: bytes, replies: queue.SimpleQueue[Any]
) -> None:
    try:
        outbound.write(request)
        outbound.flush()
        replies.put(pickle.load(inbound))
    except (OSError, EOFError, pickle.UnpicklingError):
        replies.put(("died", None))


def serve(parent: int) -> None:
    """The child's side: answer calls until the parent goes."""
    _die_with(parent)
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # What a solver prints must not reach the pipe.
    while sys.stdin.buffer.peek(1):  # type: ignore[union-attr]
        try:
            function, args = pickle.load(sys.stdin.buffer)
            reply = ("done", function(*args))
        except Exception as error:
            reply = ("failed", f"{type(error).__name__}: {' '.join(str(error).split())}")
        pickle.dump(reply, replies)
        replies.flush()


def _die_with(parent: int) -> None:
    if sys.platform == "linux":
        import ctypes

        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        with contextlib.suppress(OSError), open("/proc/self/oom_score_adj", "w") as score:
            score.write("1000")  # If memory runs out, this process goes and not its parent.

    # This covers a parent that died before the line above, and other systems. There it acts only
    # when the solver lets go of the interpreter lock.
    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
