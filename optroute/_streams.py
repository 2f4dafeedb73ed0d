"""Writes to standard output and standard error, either of which may be full or closed."""

import contextlib
import os
import sys
from typing import TextIO

from optroute._errors import cannot_write, printable


def say(text: str) -> None:
    """Prints lines on standard output, and raises an `InputError` if they do not get there."""
    try:
        print(text.removesuffix("\n"), flush=True)
    except OSError as error:
        _discard(sys.stdout)
        raise cannot_write("standard output", error) from None


def complain(message: object, trace: str = "") -> None:
    """Prints one line on standard error, after the traceback of a bug."""
    with contextlib.suppress(OSError):
        print(f"{trace}optroute: {printable(message)}", file=sys.stderr)


def discard_unwritable() -> None:
    """Python would try again as it exits, print that failure, and change the exit status."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            _discard(stream)


def _discard(stream: TextIO) -> None:
    with contextlib.suppress(OSError), open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())
