"""Progress on standard error: the bounds closing in, finished tasks, a proof, or the steps."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from optroute._step_log import Figures, logging_steps

if TYPE_CHECKING:
    from optroute.problems.result import Progress

_NOTABLE_SECONDS = 0.005


@contextmanager
def gap_display(objective: str) -> Iterator[Callable[["Progress"], None] | None]:
    """Yields the `progress` argument for a solving call: None unless on a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from optroute.problems.result import Progress

    latest = [Progress(0.0, 0, None)]

    def bounds() -> str:
        _, lower, upper = latest[-1]
        found = "no solution yet"
        if upper is not None:
            found = f"best {upper:g}, gap {(upper - lower) / max(upper, 1):.0%}"
        return f"{objective} >= {lower:g}, {found}"

    with _timed_line(bounds):
        yield latest.append


@contextmanager
def work_display(label: str) -> Iterator[Callable[[str], None] | None]:
    """Yields the `progress` argument for a proof: None unless on a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    latest = ["the plain problem"]
    with _timed_line(lambda: f"{label}: {latest[-1]}"):
        yield latest.append


@contextmanager
def _timed_line(text: Callable[[], str]) -> Iterator[None]:
    """Redraws one line with the seconds so far and the text, and clears it at the end."""
    from rich.console import Console
    from rich.live import Live
    from rich.text import Text

    started = time.monotonic()

    def line() -> Text:
        return Text(f"{time.monotonic() - started:5.1f} s  {text()}")

    console = Console(stderr=True)
    with Live(console=console, get_renderable=line, refresh_per_second=8, transient=True):
        yield


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[int, int], None] | None]:
    """Yields the `progress` argument for a study: None unless on a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import MofNCompleteColumn
    from rich.progress import Progress as Bar

    columns = *Bar.get_default_columns(), MofNCompleteColumn()
    with Bar(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


@contextmanager
def listing_steps() -> Iterator[None]:
    """For `--verbose`. A step that has taken next to no time and gained nothing is left out."""
    with logging_steps() as log:
        yield
    rows = [("step", "turns", "seconds", "lower bound", "upper bound")]
    rows += [(name, *_cells(step)) for name, step in list(log.figures.items()) if _is_notable(step)]
    for name, *cells in rows:
        print((f"{name:<26}" + "".join(f"{cell:>14}" for cell in cells)).rstrip(), file=sys.stderr)


def _is_notable(step: Figures) -> bool:
    return step.seconds >= _NOTABLE_SECONDS or any(_cells(step)[2:])


def _cells(step: Figures) -> tuple[str, str, str, str]:
    first, lowered = step.first, step.lowered
    upper = f"-{lowered:.6g}" * bool(lowered) if first is None else f"{first - lowered:.6g}"
    return str(step.turns), f"{step.seconds:.2f}", f"+{step.raised:.6g}" * bool(step.raised), upper
