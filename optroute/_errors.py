"""Every exception that optroute raises on purpose, and the wording of messages."""

import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from difflib import get_close_matches

_QUIET = ContextVar("quiet", default=False)


class OptrouteError(Exception):
    """The base class of every error that optroute raises on purpose."""


class InputError(OptrouteError, ValueError):
    """The input is malformed, or asks for something impossible.

    This is an `OptrouteError` and also a `ValueError`.
    """


class NotApplicableError(InputError):
    """The named method or model does not fit this graph, objective or depth limit.

    This is an `InputError`.
    """


class LimitError(InputError):
    """The input, or the exact model that it needs, is past a limit on its size.

    This is an `InputError`. See docs/reference/limits.md.
    """


class NoSolutionError(OptrouteError):
    """A run ended with no solution, or with no proof, as when its time ran out.

    This does not mean that none exists.
    """


class VerificationError(OptrouteError):
    """A result, a proof or another router's answer is wrong. The message says where."""


class SolverError(OptrouteError):
    """A solver failed, or optroute has a bug, as when a bound contradicts a solution."""


def shown(value: object) -> str:
    """A user's value as part of a one-line message."""
    try:
        text = " ".join(repr(value).split())
    except (ValueError, RecursionError):  # Too many digits, or nested too deep, to print.
        return f"a very large {type(value).__name__}"
    return text if len(text) <= 80 else text[:77] + "..."


def unknown(kind: str, name: object, known: Iterable[str], hint: str = "") -> InputError:
    """The error for a name that is not among `known`, with the nearest one that is."""
    names = list(known)
    nearest = get_close_matches(str(name).lower()[:80], names, n=1, cutoff=0.5)
    if nearest:
        advice = f"did you mean {nearest[0]!r}?"
    else:
        advice = hint or f"choose from {', '.join(names)}"
    return InputError(f"unknown {kind} {shown(name)}; {advice}")


def reason_of(error: Exception) -> str:
    """Why the system refused, in its own words."""
    return str(getattr(error, "strerror", None) or error).lower()


def cannot_write(what: str, error: OSError) -> InputError:
    return InputError(f"cannot write {what}: {reason_of(error)}")


def printable(value: object) -> str:
    """Users' text, with anything that would steer a terminal or break a picture spelled out."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(value))


def note(message: str) -> None:
    """Tells the user of something that is no error, through the `optroute` logger."""
    if not _QUIET.get():
        logging.getLogger("optroute").warning("optroute: %s", printable(message))


def note_no_effect(option: str, reason: str) -> None:
    """For an option that is harmless here. One that would change the question is refused."""
    note(f"{option} has no effect, since {reason}")


@contextmanager
def without_notes(quiet: bool = True) -> Iterator[None]:
    """For reading again what the user has been told about. Other threads keep their notes."""
    before = _QUIET.set(quiet or _QUIET.get())
    try:
        yield
    finally:
        _QUIET.reset(before)


def in_one_line(error: BaseException) -> str:
    """Somebody else's exception, with its type."""
    return f"{type(error).__name__}: {' '.join(str(error).split())}".removesuffix(": ")
