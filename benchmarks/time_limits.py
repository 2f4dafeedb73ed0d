"""How long each command takes under a limit of one second, on large and awkward instances."""

import warnings
from argparse import Namespace
from collections.abc import Iterator

import optroute
from benchmarks.limit_cases import SECONDS, Case, cases
from benchmarks.measuring import isolated
from benchmarks.reporting import table
from optroute._standstill import leave_out_start_up
from optroute.solve.clock import Clock

# The manual promises the limit to within 10% + 1 s.
_ALLOWED = 1.1 * SECONDS + 1


def _timed(case: Case) -> tuple[float, str]:
    """The seconds for each of its limits, and how the call ended."""
    clock = Clock()
    try:
        outcome = getattr(case.call(time_limit=SECONDS), "status", "done")
    except (optroute.NoSolutionError, optroute.LimitError) as error:
        outcome = f"`{type(error).__name__}`"
    return clock.seconds / case.limits, outcome


def _report() -> list[str]:
    leave_out_start_up()
    warnings.simplefilter("ignore")
    times: list[float] = []

    def rows() -> Iterator[list[object]]:
        for case in cases():
            seconds, outcome = _timed(case)
            times.append(seconds)
            shown = f"**{seconds:.1f}**" if seconds > _ALLOWED else f"{seconds:.1f}"
            yield [f"`{case.command}`", case.instance, shown, outcome]

    listing = table("Command | Instance | Seconds | Outcome", rows())
    kept = sum(seconds <= _ALLOWED for seconds in times)
    summary = f"{kept} of {len(times)} calls end within {_ALLOWED:g} s."
    return [f"{summary} The longest takes {max(times):.1f} s.", listing]


def time_limits(_: Namespace) -> str:
    return "\n\n".join(isolated(_report, (), None))
