"""The live line on standard error that shows the bounds closing in."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from optroute.problems.result import Progress


@contextmanager
def gap_display(objective: str) -> Iterator[Callable[[Progress], None] | None]:
    """Yields the `progress` argument for a solving call: None unless on a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.live import Live
    from rich.text import Text

    started, latest = time.monotonic(), [Progress(0.0, 0, None)]

    def line() -> Text:
        _, lower, upper = latest[-1]
        found = "no solution yet"
        if upper is not None:
            found = f"best {upper:g}, gap {(upper - lower) / max(upper, 1):.0%}"
        return Text(f"{time.monotonic() - started:5.1f} s  {objective} >= {lower:g}, {found}")

    console = Console(stderr=True)
    with Live(console=console, get_renderable=line, refresh_per_second=8, transient=True):
        yield latest.append
