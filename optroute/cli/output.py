"""Hands a result to the user: to a file, and to standard output as JSON or as a summary."""

import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import optroute

INTERRUPTED = 130


def deliver(item: Any, summary: Callable[[Any], str], output: Path | None, as_json: bool) -> None:
    """Each of the two is tried even if the other fails, so that a long run is not lost."""
    from optroute.formats.documents import dumps

    try:
        if output:
            optroute.save(item, output)
    finally:
        sys.stdout.write(dumps(optroute.to_json(item)) if as_json else summary(item) + "\n")
    if item.interrupted:
        sys.exit(INTERRUPTED)


def table(rows: Sequence[Sequence[object]]) -> str:
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)


def printable(value: object) -> str:
    """Users' text, with anything that would steer a terminal spelled out."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(value))
