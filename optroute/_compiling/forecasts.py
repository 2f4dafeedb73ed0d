"""Which kernels a job is about to need, so that they can be compiled together."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple


class Forecast(NamedTuple):
    kernels: tuple[str, ...] = ()
    """Their modules and names, as in the catalogue."""
    small: bool = False
    """Whether they would do this job sooner uncompiled than they could be compiled."""


_current: list[Callable[[], Forecast]] = []


@contextmanager
def expecting(forecast: Callable[[], Forecast]) -> Iterator[None]:
    """Once any thread misses one of the forecast's kernels in the cache, all are compiled.

    `forecast` is asked only at a miss, so it costs nothing later on. It must call no kernel.
    """
    _current.append(forecast)
    try:
        yield
    finally:
        _current.remove(forecast)


def forecasts() -> list[Forecast]:
    return [forecast() for forecast in _current.copy()]
