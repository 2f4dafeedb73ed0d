"""Tells a bug of ours from a solver's failure, and keeps a bug's traceback across processes."""

import logging
import os
import traceback
from typing import Any

from optroute._errors import OptrouteError, SolverError, in_one_line, note, printable

_PACKAGE = os.path.dirname(__file__) + os.sep
_BACK_ENDS = os.path.join(_PACKAGE, "encodings", "solvers") + os.sep
# An error in any other library, such as NumPy or Qiskit's circuits, means that we misused it.
_SOLVERS = ("pysat", "pysolvers", "ortools", "qiskit.transpiler.passes", "drup", "scipy.optimize")


class RemoteTraceback(Exception):
    """Stands for an exception in another process. Its message is that one's traceback."""


class Crashed(SolverError):
    """A step raised an error, or its process died. That proves nothing.

    `trace` is the traceback if the cause is a bug of ours, and else empty.
    """

    def __init__(self, message: str, trace: str = "") -> None:
        super().__init__(message)
        self.trace = trace
        if trace:
            self.__cause__ = RemoteTraceback(f"\n{trace}")

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self), self.trace)


def crash_of(error: BaseException, kind: type[Crashed] = Crashed) -> Crashed:
    """The error in the words that the user gets, with the original as its cause."""
    if isinstance(error, Crashed):
        crash = kind(str(error), error.trace)
        crash.__cause__ = error.__cause__
        return crash
    if _is_a_bug(error):
        trace = "".join(traceback.format_exception(error))
        crash = kind(f"a bug in optroute, please report it: {in_one_line(error)}", trace)
    else:
        reason = "out of memory" if isinstance(error, MemoryError) else in_one_line(error)
        crash = kind(f"the solver failed: {reason}")
    crash.__cause__ = error
    return crash


def _is_a_bug(error: BaseException) -> bool:
    """Anything is, unless it is raised on purpose, by a solver, or for want of a resource."""
    if not isinstance(error, Exception):  # A panic in Rust, or a library that exits.
        return False
    if isinstance(error, OptrouteError | MemoryError | OSError) or "start new thread" in str(error):
        return False
    last_own, modules = "", []
    for frame, _ in traceback.walk_tb(error.__traceback__):
        modules.append(str(frame.f_globals.get("__name__")))
        if frame.f_code.co_filename.startswith(_PACKAGE):
            last_own, modules = frame.f_code.co_filename, []
    if isinstance(error, ImportError):
        modules.append(str(error.name))
    # Compiled code has no frames, and an exception in C++ arrives as a plain `RuntimeError`.
    if type(error) is RuntimeError and last_own.startswith(_BACK_ENDS):
        return False
    return not any(module.startswith(_SOLVERS) for module in (*modules, type(error).__module__))


def note_crash(outcome: str, crash: Crashed) -> None:
    """Tells the user what the run does about it. A bug's note has its traceback."""
    if not crash.trace:
        note(f"{outcome}: {crash}")
        return
    logging.getLogger("optroute").warning(
        "optroute: %s",
        printable(f"{outcome}: {crash}"),
        exc_info=crash.__cause__,
        extra={"bug": (outcome, crash)},
    )
