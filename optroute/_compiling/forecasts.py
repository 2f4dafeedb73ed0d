"""Which kernels a job is about to need, so that they can be compiled together."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple


class Forecast(NamedTuple):
    kernels: tuple[str, ...] = ()
    """Their modules and names, as in the catalogue."""
    small: bool = False
    """Whether they would do this job sooner uncompiled than they could be compiled."""


_current: ContextVar[tuple[Callable[[], Forecast], ...]] = ContextVar("forecasts", default=())


@contextmanager
def expecting(*forecasts: Callable[[], Forecast]) -> Iterator[None]:
    """Once the block misses one of a forecast's kernels in the cache, all of them are compiled.

    A forecast is asked only at a miss, so it costs nothing later on. It must call no kernel.
    """
    token = _current.set(_current.get() + forecasts)
    try:
        yield
    finally:
        _current.reset(token)


def in_force() -> tuple[Callable[[], Forecast], ...]:
    """The forecasts of this thread, which it hands on to the lanes that it starts."""
    return _current.get()
