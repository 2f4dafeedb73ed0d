"""Runs solvers and compilers in a child process, since killing it is the sure way to stop them.

The child is a fresh interpreter, not a fork and not a `multiprocessing` process. So it works from a
script with no main guard, a notebook, a program with threads, and a daemonic worker. Calls and
replies have pipes of their own, so it does not matter what Python or a solver prints or reads.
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
from collections.abc import Callable, Iterator, Sequence
from importlib import import_module
from typing import IO, Any, Self, TypeVar

from optroute._failures import Crashed as Crashed
from optroute._failures import crash_of
from optroute._interrupts import SIGNALS
from optroute._standstill import starting_up

T = TypeVar("T")

_START = (
    "import sys; sys.path[:] = sys.argv[4:]; "
    "from optroute._child import serve; serve(*map(int, sys.argv[1:4]))"
)
_PR_SET_PDEATHSIG = 1
_IDLE_SECONDS = 2.0

_of_this_thread = threading.local()


class Abandoned(Exception):
    """The answer stopped being wanted before it came."""


class Child:
    """Use it as a context manager, and from one thread: on Linux it dies with that thread.

    Importing `modules` is part of its start-up.
    """

    def __init__(self, *modules: str) -> None:
        self._modules = modules
        self._process: subprocess.Popen[bytes] | None = None
        self._pipes: list[IO[bytes]] = []
        self._courier: threading.Thread | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.kill()

    def call(self, function: Callable[..., T], *args: Any, abandon: Callable[[], bool]) -> T:
        """`function(*args)` in the child. Raises `Abandoned` soon after `abandon()` turns true."""
        if self._process is None:
            with starting_up():
                self._start()
                self._answer(_import_all, (self._modules,), abandon)
        return self._answer(function, args, abandon)

    def _start(self) -> None:
        (their_calls, calls), (replies, their_replies) = _pipe(), _pipe()
        self._pipes = [os.fdopen(calls, "wb"), os.fdopen(replies, "rb")]
        try:
            with _signals_blocked():
                self._process = _spawn(their_calls, their_replies)
        except OSError as error:
            self.kill()
            raise Crashed(f"the solver's process did not start: {error}") from error
        finally:
            os.close(their_calls)
            os.close(their_replies)

    def _answer(self, function: Callable[..., T], args: Any, abandon: Callable[[], bool]) -> T:
        process = self._process
        assert process is not None
        replies: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        request = pickle.dumps((function, args))
        self._courier = threading.Thread(
            target=_exchange, args=(*self._pipes, request, replies), daemon=True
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
            if outcome == "died":  # Its pipes close a moment before it has a status.
                with contextlib.suppress(subprocess.TimeoutExpired):
                    process.wait(1)
                ending = f"its process ended with status {process.returncode} (out of memory?)"
                value = Crashed(f"the solver failed: {ending}")
            self.kill()
            raise value
        self.kill()
        raise Abandoned

    def kill(self) -> None:
        """The next call starts a new process."""
        if self._process:
            self._process.kill()
            self._process.wait()
        if self._courier:
            self._courier.join()
        for pipe in self._pipes:
            with contextlib.suppress(OSError):
                pipe.close()
        self._process, self._courier, self._pipes = None, None, []


@contextlib.contextmanager
def kept_child(idle_seconds: float = _IDLE_SECONDS) -> Iterator[Child]:
    """This thread's own. Starting one takes about a second, so it is kept for a while after."""
    own = _of_this_thread
    if hasattr(own, "child"):
        own.retirement.cancel()
        own.retirement.join()
    else:
        own.child = Child()
    try:
        yield own.child
    except KeyboardInterrupt:
        own.child.kill()
        raise
    finally:
        own.retirement = threading.Timer(idle_seconds, own.child.kill)
        own.retirement.daemon = True
        own.retirement.start()


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return cores or 1


def _pipe() -> tuple[int, int]:
    """Its ends are past 2, even in a program that has closed its standard streams."""
    low: list[int] = []
    while min(ends := os.pipe()) <= 2:
        low += ends
    for end in low:
        os.close(end)
    return ends


@contextlib.contextmanager
def _signals_blocked() -> Iterator[None]:
    """A process that this thread starts inherits the block, until `_leave_signals_to_parent`."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, SIGNALS)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _spawn(*ends: int) -> subprocess.Popen[bytes]:
    """In a session or group of its own, since Ctrl-C is for the parent to handle."""
    options: dict[str, Any] = {"pass_fds": ends, "start_new_session": True}
    if sys.platform == "win32":
        import msvcrt

        ends = tuple(map(msvcrt.get_osfhandle, ends))
        for handle in ends:
            os.set_handle_inheritable(handle, True)
        options = {
            "startupinfo": subprocess.STARTUPINFO(lpAttributeList={"handle_list": list(ends)}),
            "creationflags": subprocess.CREATE_NEW_PROCESS_GROUP,
        }
    return subprocess.Popen(
        [sys.executable, "-P", "-c", _START, *map(str, (os.getpid(), *ends, *sys.path))],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        **options,
    )


def _exchange(
    outbound: IO[bytes], inbound: IO[bytes], request: bytes, replies: queue.SimpleQueue[Any]
) -> None:
    try:
        outbound.write(request)
        outbound.flush()
        replies.put(pickle.load(inbound))
    except (OSError, EOFError, pickle.UnpicklingError):
        replies.put(("died", None))
    except BaseException as error:
        replies.put(("failed", crash_of(error)))


def _import_all(modules: Sequence[str]) -> None:
    for module in modules:
        import_module(module)


def serve(parent: int, calls: int, replies: int) -> None:
    """The child's side: answer calls until the parent goes."""
    _die_with(parent)
    _leave_signals_to_parent()
    with open(_own_end(calls), "rb") as inbound, open(_own_end(replies), "wb") as outbound:
        while inbound.peek(1):
            try:
                function, args = pickle.load(inbound)
                reply = pickle.dumps(("done", function(*args)))
            except BaseException as error:  # A panic in Rust is no `Exception`.
                reply = pickle.dumps(("failed", crash_of(error)))
            outbound.write(reply)
            outbound.flush()


def _leave_signals_to_parent() -> None:
    """Slurm and systemd signal every process of a job, which must not pass for a solver's failure.

    Unlike an ignored signal, a handler is not inherited by the programs that this process starts.
    """
    for number in SIGNALS:
        signal.signal(number, lambda *_: None)
    if sys.platform != "win32":
        signal.pthread_sigmask(signal.SIG_UNBLOCK, SIGNALS)


def _own_end(inherited: int) -> int:
    """The descriptor of a pipe's end, which no process that this one starts will hold open."""
    if sys.platform == "win32":
        import msvcrt

        inherited = msvcrt.open_osfhandle(inherited, 0)
    os.set_inheritable(inherited, False)
    return inherited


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
