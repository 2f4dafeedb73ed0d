"""Gets a kernel's machine code: from the cache, which is filled first if it has to be."""

import functools
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any

from optroute._compiling.forecasts import Forecast, in_force
from optroute._errors import note
from optroute._interrupts import raise_if_pending
from optroute._standstill import standstill, start_up_counts, starting_up

# Nothing calls a kernel or a step from C, so Numba need not compile a wrapper for that.
_NOT_FROM_C = {"no_cfunc_wrapper": True}
# What a process may spend on small jobs with a forecast's kernels uncompiled, before it compiles
# them. It is about half of what that would take.
_UNCOMPILED_SECONDS = 5.0

_unregistered: list[Callable[..., Any]] = []
_spent_uncompiled: defaultdict[tuple[str, ...], float] = defaultdict(float)
_awaited: list[str] = []
_halted: ContextVar[Callable[[], bool]] = ContextVar("halted", default=lambda: False)


@functools.cache
def _announce_uncompiled() -> None:
    note("running inner loops uncompiled, off the clock; `optroute warm-up` would compile them")


@functools.cache
def _announce_compilation() -> None:
    note("compiling inner loops in this process; this does not count against the time limit")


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
                standstill.start()

        def on_end(self, compilation: Any) -> None:
            if ours(compilation):
                standstill.end()

    class Loading(event.Listener):  # type: ignore[misc]
        """Numba holds its compiler's lock while it reads a kernel from the cache."""

        def on_start(self, _: Any) -> None:
            standstill.start()

        def on_end(self, _: Any) -> None:
            standstill.end()

    event.register("numba:compile", Listener())
    if not start_up_counts():
        event.register("numba:compiler_lock", Loading())
    return numba


def add_step(function: Callable[..., Any]) -> None:
    """Numba is told of it only when a kernel is needed, so this does not import Numba."""
    _unregistered.append(function)


def dispatcher_of(function: Callable[..., Any], options: dict[str, Any]) -> Any:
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
        with standstill.spell():
            _fill_the_cache(name_of(dispatcher.py_func), signature)
    return type(dispatcher).compile(dispatcher, signature)


class NotWorthCompiling(Exception):
    """The kernel is not in the cache, and the job is small."""

    def __init__(self, forecast: Forecast) -> None:
        self._kernels = forecast.kernels

    def charge(self, seconds: float) -> None:
        """Counts the time that the kernel then took uncompiled."""
        _spent_uncompiled[self._kernels] += seconds
        if _spent_uncompiled[self._kernels] > _UNCOMPILED_SECONDS / 2:
            _announce_uncompiled()


class _Halted(KeyboardInterrupt):
    """The run that waited for a compilation is over."""


def _is_affordable(forecast: Forecast) -> bool:
    return forecast.small and _spent_uncompiled[forecast.kernels] < _UNCOMPILED_SECONDS


def _fill_the_cache(name: str, signature: tuple[Any, ...]) -> None:
    """Compiles this kernel and those that are forecast with it, unless the job is small."""
    expected = [forecast for ask in in_force() for forecast in ask() if name in forecast.kernels]
    if expected and all(map(_is_affordable, expected)):
        raise NotWorthCompiling(expected[0])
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
