"""Hot loops: plain Python functions that Numba compiles on first use and caches on disk.

Numba is imported late, since that alone takes longer than routing a small instance. A kernel must
give the same result compiled and interpreted, so it computes with signed integers, through `wide`
if they are stored otherwise, and uses `advance` for chance.
"""

import builtins
import functools
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, ClassVar, Generic, ParamSpec, TypeVar, cast

from optroute._deadline import check_deadline
from optroute._errors import note

P = ParamSpec("P")
R = TypeVar("R")

_lock = threading.Lock()
_unregistered: list[Callable[..., Any]] = []
_interpreter_budget = 0.0
_start_up_counts = True


class _Standstill:
    """Adds up the time during which clocks stand still. Its spells may nest and overlap."""

    def __init__(self) -> None:
        self._nesting, self._lock = 0, threading.Lock()
        # (seconds of finished spells, start of the running one), replaced as one value.
        self._tally: tuple[float, float | None] = (0.0, None)

    def start(self) -> None:
        with self._lock:
            self._nesting += 1
            if self._nesting == 1:
                self._tally = (self._tally[0], time.monotonic())

    def end(self) -> None:
        with self._lock:
            self._nesting -= 1
            if self._nesting == 0:
                self._tally = (self.seconds(), None)

    def seconds(self) -> float:
        finished, started = self._tally
        return finished if started is None else finished + time.monotonic() - started


_standstill = _Standstill()
compilation_seconds = _standstill.seconds
"""The time spent on compiling, and after `leave_out_start_up` on starting up too."""


@functools.cache
def _announce_compilation() -> None:
    note("compiling inner loops, once per installation; this does not count against the time limit")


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
    if _start_up_counts:
        yield
        return
    _standstill.start()
    try:
        yield
    finally:
        _standstill.end()


def interpret_for(seconds: float) -> None:
    """Run kernels uncompiled until they have used `seconds`. For a process with one small job."""
    global _interpreter_budget
    _interpreter_budget = seconds


def interpreting() -> bool:
    """Whether the next kernel call runs uncompiled, about 200 times slower."""
    return _interpreter_budget > 0


def inlined(function: Callable[P, R]) -> Callable[P, R]:
    """Mark a function that kernels call."""
    _unregistered.append(function)
    return function


@functools.cache
def _numba() -> Any:
    import numba
    from numba.core import event

    def ours(compilation: Any) -> bool:
        return str(compilation.data["dispatcher"].py_func.__module__).startswith("optroute.")

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, compilation: Any) -> None:
            if ours(compilation):
                _announce_compilation()
                _standstill.start()

        def on_end(self, compilation: Any) -> None:
            if ours(compilation):
                _standstill.end()

    class Loading(event.Listener):  # type: ignore[misc]
        """Numba holds its compiler's lock while it reads a kernel from the cache."""

        def on_start(self, _: Any) -> None:
            _standstill.start()

        def on_end(self, _: Any) -> None:
            _standstill.end()

    event.register("numba:compile", Listener())
    if not _start_up_counts:
        event.register("numba:compiler_lock", Loading())
    return numba


def _compile(function: Callable[P, R], options: dict[str, Any]) -> Callable[P, R]:
    with _lock:
        numba = _numba()
        while _unregistered:
            numba.extending.register_jitable(forceinline=True)(_unregistered.pop())
    return cast(Callable[P, R], cached(numba.njit(**options)(function)))


def cached(compiled: Any) -> Any:
    """One of Numba's functions, whose compilations are from now on kept on disk."""
    from optroute._kernel_cache import ForgivingCache

    # It raises if no folder that Numba would cache in is writable.
    with suppress(RuntimeError, OSError):
        if not _numba().config.DISABLE_JIT:
            compiled._cache = ForgivingCache(compiled.py_func)
    return compiled


class kernel(Generic[P, R]):
    """Decorates a hot loop. Compiled, it releases the interpreter lock."""

    _options: ClassVar[dict[str, Any]] = {"nogil": True, "_nrt": True}

    def __init__(self, function: Callable[P, R]) -> None:
        self._function = function
        self._compiled: Callable[P, R] | None = None

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        global _interpreter_budget
        check_deadline()
        if interpreting():
            started = time.monotonic()
            result = self._function(*args, **kwargs)
            _interpreter_budget -= time.monotonic() - started
            return result
        if self._compiled is None:
            with starting_up():
                self._compiled = _compile(self._function, self._options)
        return self._compiled(*args, **kwargs)


class lean_kernel(kernel[P, R]):
    """A kernel that makes no array, and so need not count references to those that it is given.

    That lets it hand named tuples of arrays to its steps at no cost.
    """

    _options: ClassVar[dict[str, Any]] = kernel._options | {"_nrt": False}


class vector_kernel(kernel[P, R]):
    """A lean kernel that may reorder its sums of floats, and so do several at once.

    Its results depend on the processor, so it is only for lanes that run by the clock.
    """

    _options: ClassVar[dict[str, Any]] = lean_kernel._options | {
        "fastmath": True,
        "error_model": "numpy",
    }


@inlined
def wide(number: int) -> int:
    """As 64 bits. A step is compiled anew for each width of number that it is called with."""
    return int(number) + 0


@inlined
def advance(state: int) -> int:
    """The next state of a 48-bit linear congruential generator. Use its high bits."""
    return (state * 0x5DEECE66D + 11) & 0xFFFFFFFFFFFF


@inlined
def below(state: int, count: int) -> int:
    """The generator's state as a number in range(count)."""
    return ((state >> 18) * count) >> 30


@inlined
def uniform(state: int) -> float:
    """The generator's state as a number from 0 to under 1."""
    return (state >> 18) / 2.0**30
