"""Which kernels a job is about to need, so that they can be compiled together."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple, TypeAlias


class Forecast(NamedTuple):
    kernels: tuple[str, ...]
    """Their modules and names, as in the catalogue."""
    small: bool = False
    """Whether they would do this job sooner uncompiled than they could be compiled."""


Forecaster: TypeAlias = Callable[[], Iterable[Forecast]]
"""It is asked only when a kernel is missing, so it costs nothing later on. It calls no kernel."""

_current: ContextVar[tuple[Forecaster, ...]] = ContextVar("forecasters", default=())


@contextmanager
def expecting(*forecasters: Forecaster) -> Iterator[None]:
    """Once the block misses one of a forecast's kernels in the cache, all of them are compiled."""
    token = _current.set(_current.get() + forecasters)
    try:
        yield
    finally:
        _current.reset(token)


def in_force() -> tuple[Forecaster, ...]:
    """Those of this thread, which it hands on to the lanes that it starts."""
    return _current.get()
