"""Hot loops: plain Python functions that Numba compiles on first use and caches on disk.

Numba is imported late, since that alone takes longer than routing a small instance. A kernel must
give the same result compiled and interpreted, so it computes with signed integers, through `wide`
if they are stored otherwise, and uses `advance` for chance.
"""

import builtins
import functools
import os
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from contextvars import ContextVar
from typing import Any, ClassVar, Generic, ParamSpec, TypeVar, cast

from optroute._compiling.forecasts import Forecast, in_force
from optroute._deadline import check_deadline
from optroute._errors import note
from optroute._interrupts import raise_if_pending

P = ParamSpec("P")
R = TypeVar("R")

# Nothing calls a kernel or a step from C, so Numba need not compile a wrapper for that.
_NOT_FROM_C = {"no_cfunc_wrapper": True}
_lock = threading.Lock()
_unregistered: list[Callable[..., Any]] = []
_interpreter_budget = 0.0
_start_up_counts = True
# What a process may spend on small jobs with a forecast's kernels uncompiled, before it compiles
# them. It is about half of what that would take.
_UNCOMPILED_SECONDS = 5.0
_spent_uncompiled: defaultdict[tuple[str, ...], float] = defaultdict(float)
_awaited: list[str] = []
_halted: ContextVar[Callable[[], bool]] = ContextVar("halted", default=lambda: False)


class _Standstill:
    """Adds up the time during which clocks stand still. Its spells may nest and overlap."""

    def __init__(self) -> None:
        self._nesting, self._lock = 0, threading.Lock()
        # (seconds of finished spells, start of the running one), replaced as one value.
        self._tally: tuple[float, float | None] = (0.0, None)

    def restart(self) -> None:
        """Ends all spells, for a forked process in which their threads are gone."""
        self._nesting, self._lock, self._tally = 0, threading.Lock(), (self.seconds(), None)

    def start(self) -> None:
        with self._lock:
            self._nesting += 1
            if self._nesting == 1:
                self._tally = (self._tally[0], time.monotonic())

    def end(self) -> None:
        with self._lock:
            self._nesting = max(self._nesting - 1, 0)
            if self._nesting == 0:
                self._tally = (self.seconds(), None)

    @contextmanager
    def spell(self) -> Iterator[None]:
        self.start()
        try:
            yield
        finally:
            self.end()

    def seconds(self) -> float:
        finished, started = self._tally
        return finished if started is None else finished + time.monotonic() - started


_standstill = _Standstill()
compilation_seconds = _standstill.seconds
"""The time spent on compiling, and after `leave_out_start_up` on starting up too."""


def _after_a_fork() -> None:
    global _lock
    _lock = threading.Lock()
    _standstill.restart()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_a_fork)


@functools.cache
def _announce_uncompiled() -> None:
    note("running inner loops uncompiled, off the clock; `optroute warm-up` would compile them")


@functools.cache
def _announce_compilation() -> None:
    note("compiling inner loops in this process; this does not count against the time limit")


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
    with nullcontext() if _start_up_counts else _standstill.spell():
        yield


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


def _dispatcher_of(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    """Numba's function for a kernel. It first tells Numba of the steps that it does not know."""
    numba = _numba()
    while _unregistered:
        numba.extending.register_jitable(forceinline=True, **_NOT_FROM_C)(_unregistered.pop())
    return cached(numba.njit(**options, **_NOT_FROM_C)(function))


def cached(dispatcher: Any) -> Any:
    """Gives one of Numba's functions a cache on disk, which other processes fill at a miss."""
    from optroute._compiling.cache import ForgivingCache

    if not _numba().config.DISABLE_JIT and not isinstance(dispatcher._cache, ForgivingCache):
        with suppress(OSError):  # Its source may be in an archive.
            dispatcher._cache = ForgivingCache(dispatcher.py_func, dispatcher.targetoptions)
            if dispatcher.py_func.__module__.startswith("optroute."):
                dispatcher.compile = lambda signature: _load(dispatcher, signature)
    return dispatcher


def name_of(function: Callable[..., Any]) -> str:
    return f"{function.__module__.removeprefix('optroute.')}.{function.__name__}"


def _load(dispatcher: Any, signature: tuple[Any, ...]) -> Any:
    """Loads the machine code for argument types that are new to this process.

    If the cache lacks it even after the compiling processes have tried, Numba compiles it here.
    """
    with starting_up():
        is_there = signature in dispatcher.overloads
        is_there = is_there or dispatcher._cache.holds(signature, dispatcher.targetctx)
    if not is_there:
        with _standstill.spell():
            _fill_the_cache(name_of(dispatcher.py_func), signature)
    return type(dispatcher).compile(dispatcher, signature)


class _NotWorthCompiling(Exception):
    """The kernel is not in the cache, and the job is small."""

    def __init__(self, forecast: Forecast) -> None:
        self.kernels = forecast.kernels


class _Halted(KeyboardInterrupt):
    """The run that waited for a compilation is over."""


def _is_affordable(forecast: Forecast) -> bool:
    return forecast.small and _spent_uncompiled[forecast.kernels] < _UNCOMPILED_SECONDS


def _fill_the_cache(name: str, signature: tuple[Any, ...]) -> None:
    """Compiles this kernel and those that are forecast with it, unless the job is small."""
    expected = [forecast for ask in in_force() for forecast in ask() if name in forecast.kernels]
    if expected and all(map(_is_affordable, expected)):
        raise _NotWorthCompiling(expected[0])
    from optroute._compiling.catalogue import Compilation, compilations_of
    from optroute._compiling.pool import compile_all

    others = (other for forecast in expected for other in forecast.kernels if other != name)
    wanted = [each for other in others for each in compilations_of(other)]
    _awaited.append(name)
    try:
        compile_all([Compilation(name, signature), *wanted], _check_still_wanted)
    finally:
        _awaited.remove(name)


def is_compiling() -> bool:
    """Whether some thread waits for a kernel to be compiled."""
    return bool(_awaited)


def _check_still_wanted() -> None:
    raise_if_pending()
    if _halted.get()():
        raise _Halted


@contextmanager
def compiling_until(halted: Callable[[], bool]) -> Iterator[None]:
    """For a thread that gets no signal: leaves the block if it waits for a compilation then."""
    token = _halted.set(halted)
    try:
        with suppress(_Halted):
            yield
    finally:
        _halted.reset(token)


class kernel(Generic[P, R]):
    """Decorates a hot loop. Compiled, it releases the interpreter lock."""

    _options: ClassVar[dict[str, Any]] = {"nogil": True, "_nrt": True}

    def __init__(self, function: Callable[P, R]) -> None:
        self._function = function
        self._compiled: Any = None

    @property
    def dispatcher(self) -> Any:
        """Numba's function, which compiles or loads machine code for the types that it gets."""
        if self._compiled is None:
            with starting_up(), _lock:
                self._compiled = self._compiled or _dispatcher_of(self._function, self._options)
        return self._compiled

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        global _interpreter_budget
        check_deadline()
        if interpreting():
            started = time.monotonic()
            result = self._function(*args, **kwargs)
            _interpreter_budget -= time.monotonic() - started
            return result
        try:
            return cast(R, (self._compiled or self.dispatcher)(*args, **kwargs))
        except _NotWorthCompiling as refusal:
            account = refusal.kernels
        with _standstill.spell():
            started = time.thread_time()
            result = self._function(*args, **kwargs)
            _spent_uncompiled[account] += time.thread_time() - started
        if _spent_uncompiled[account] > _UNCOMPILED_SECONDS / 2:
            _announce_uncompiled()
        return cast(R, _as_if_compiled(result))


def _as_if_compiled(result: Any) -> Any:
    """With Python's numbers for NumPy's, which a later call would get compiled for anew."""
    if isinstance(result, tuple):
        return getattr(result, "_make", tuple)(map(_as_if_compiled, result))
    return result.item() if getattr(result, "shape", None) == () else result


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
