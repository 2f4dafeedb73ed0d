"""Hot loops: plain Python functions that Numba compiles on first use and caches on disk.

Numba is imported late, since that alone takes longer than routing a small instance. A kernel must
give the same result compiled and interpreted, so it computes with signed integers, through `wide`
if they are stored otherwise, and uses `advance` for chance.
"""

import os
import threading
import time
from collections.abc import Callable
from typing import Any, ClassVar, Generic, ParamSpec, TypeVar, cast

from optroute._compiling.loading import NotWorthCompiling, add_step, dispatcher_of
from optroute._deadline import check_deadline
from optroute._standstill import standstill, starting_up

P = ParamSpec("P")
R = TypeVar("R")

_lock = threading.Lock()
_interpreter_budget = 0.0


def _after_a_fork() -> None:
    global _lock
    _lock = threading.Lock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_a_fork)


def interpret_for(seconds: float) -> None:
    """Run kernels uncompiled until they have used `seconds`. For a process with one small job."""
    global _interpreter_budget
    _interpreter_budget = seconds


def interpreting() -> bool:
    """Whether the next kernel call runs uncompiled, about 200 times slower."""
    return _interpreter_budget > 0


def inlined(function: Callable[P, R]) -> Callable[P, R]:
    """Mark a function that kernels call."""
    add_step(function)
    return function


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
                self._compiled = self._compiled or dispatcher_of(self._function, self._options)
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
        except NotWorthCompiling as refusal:
            charge = refusal.charge
        with standstill.spell():
            started = time.thread_time()
            result = self._function(*args, **kwargs)
            charge(time.thread_time() - started)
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
