"""How one call is to run, with the checks on its arguments."""

import math
import os
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

from optroute._child import usable_cores
from optroute._errors import InputError, shown
from optroute._step_log import StepLog, current_log
from optroute.problems.graph import is_integer
from optroute.problems.result import Progress
from optroute.solve.clock import Clock

GB = 10**9
AUTO_SECONDS = 10.0
TAKEN_OVER = "the start, taken over without proof"
"""The `bound_method` of a bound that this run has not proven."""
_DEFAULT_MEMORY = 2 * GB


class CallbackError(Exception):
    """Carries an error of the user's `progress`, which must not pass for a library's failure."""

    def __init__(self, error: BaseException) -> None:
        self.error = error


class Start(NamedTuple):
    """What a run goes on from. `found` is as a method would offer it, or None if it cannot be."""

    found: Any
    method: str
    bound: float | None
    """As the user sees it."""
    bound_method: str


class Spread(NamedTuple):
    """Where the independent parts of a proof run, and where the finished ones are recorded."""

    scheduler: str | None = None
    """The address of a Dask scheduler. Without one, the parts run in local processes."""
    journal: str | None = None
    workers_given: bool = False


@dataclass(frozen=True)
class Settings:
    method: str
    clock: Clock
    seed: int
    workers: int
    memory: float
    """Bytes that all models together may take."""
    progress: Callable[[Progress], object]
    limit_given: bool
    steps: StepLog
    polish: float | None = None
    factor_routers: tuple[str, str] | None = None
    permuters: tuple[str, ...] = ()
    spread: Spread = field(default_factory=Spread)
    start: Start | None = None
    watch: Callable[[Any], object] = lambda ledger: None
    """It is given the run's ledger before the run begins."""

    def silent(self, **changes: Any) -> "Settings":
        """For a run inside this one, whose bounds are not those that the user watches."""
        alone = replace(self, spread=Spread(), start=None, watch=lambda _: None)
        return replace(alone, progress=lambda _: None, **changes)


def checked_settings(
    method: str | None,
    time_limit: Any,
    seed: Any,
    workers: Any = None,
    memory_limit: Any = None,
    progress: Any = None,
    *,
    scheduler: Any = None,
    output: Any = None,
) -> Settings:
    """The arguments that all solving calls share. This starts the clock."""
    default = AUTO_SECONDS if method in ("auto", None) else math.inf
    if progress is not None and not callable(progress):
        raise InputError(f"progress must be a function, not {shown(progress)}")
    if scheduler is not None and not isinstance(scheduler, str):
        raise InputError(f"the scheduler must be an address, not {shown(scheduler)}")
    steps = current_log()
    return Settings(
        method="auto" if method is None else method,
        clock=Clock(checked_amount("the time limit", time_limit, default)),
        seed=checked_seed(seed),
        workers=checked_workers(workers),
        memory=checked_memory(memory_limit),
        limit_given=time_limit is not None,
        progress=partial(_report, steps.watcher(), progress),
        steps=steps,
        spread=Spread(scheduler, _journal_beside(output), workers is not None),
    )


def _journal_beside(output: Any) -> str | None:
    if output is None:
        return None
    if not isinstance(output, str | os.PathLike):
        raise InputError(f"the output must be a file's path, not {shown(output)}")
    return f"{os.fspath(output)}.parts"


def _report(credit: Callable[[Progress], None], progress: Any, entry: Progress) -> None:
    credit(entry)
    try:
        if progress:
            progress(entry)
    except KeyboardInterrupt:
        raise
    except BaseException as error:
        raise CallbackError(error) from None


def checked_amount(name: str, value: Any, default: float) -> float:
    if value is None:
        return default
    if not isinstance(value, Real) or isinstance(value, bool) or value < 0 or value != value:
        raise InputError(f"{name} must be a number, 0 or more, not {shown(value)}")
    return float(value) if value < 1e300 else math.inf


def checked_seed(seed: Any) -> int:
    if not is_integer(seed) or seed < 0:
        raise InputError(f"the seed must be a whole number, 0 or more, not {shown(seed)}")
    return int(seed)


def checked_workers(workers: Any) -> int:
    """By default two, where there are two cores: one for each side of the gap."""
    if workers is None:
        return min(usable_cores(), 2)
    if not is_integer(workers) or not 1 <= workers <= 1024:
        raise InputError(f"workers must be a whole number from 1 to 1024, not {shown(workers)}")
    return int(workers)


def checked_memory(gigabytes: Any) -> float:
    default = min(_DEFAULT_MEMORY, _available_memory(int(time.monotonic())) / 2) / GB
    return GB * checked_amount("the memory limit", gigabytes, default)


@lru_cache(maxsize=1)
def _available_memory(second: int) -> float:
    """What Linux has to spare, within the container's limit. Unknown elsewhere.

    It is read once a `second`, since that takes as long as routing a small instance.
    """
    amounts = [math.inf]
    for file, word, unit in (
        ("/proc/meminfo", "MemAvailable:", 1024),
        ("/sys/fs/cgroup/memory.max", "", 1),
        ("/sys/fs/cgroup/memory/memory.limit_in_bytes", "", 1),
    ):
        try:
            words = Path(file).read_text().split()
            amounts.append(unit * int(words[words.index(word) + 1 if word else 0]))
        except (OSError, ValueError, IndexError):
            continue
    return min(amounts)
