"""How the reader says what it cannot take, and where that stands."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from optroute._errors import LimitError, shown
from optroute._limits import MAX_NESTING

# The reference parser takes about a dozen frames for each `else if`.
_FRAMES = 5000
_LOCK = threading.Lock()
_limits_before: list[int] = []


class Place(NamedTuple):
    """Where a statement begins. `file` is empty except in an included file."""

    line: int
    file: str = ""

    def __str__(self) -> str:
        return f"line {self.line}" + (f" of {shown(self.file)}" if self.file else "")


class RefusalError(Exception):
    """Names a line, and what is wrong there or has no faithful form in Qiskit."""

    def __init__(self, place: Place, reason: str) -> None:
        super().__init__(f"{place}: {' '.join(reason.split())[:300]}")


@contextmanager
def room_to_nest() -> Iterator[None]:
    """Raises Python's limit on recursion, until the last of the calls that overlap has ended."""
    with _LOCK:
        _limits_before.append(sys.getrecursionlimit())
        sys.setrecursionlimit(max(_FRAMES, _limits_before[-1]))
    try:
        yield
    finally:
        with _LOCK:
            sys.setrecursionlimit(_limits_before.pop())


def check_nesting(depth: int) -> None:
    if depth > MAX_NESTING:
        raise LimitError(f"definitions and control flow may nest {MAX_NESTING} deep at most")
