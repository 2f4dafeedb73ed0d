"""`optroute batch`."""

import json
import sys
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

import optroute
from optroute._errors import printable
from optroute._streams import complain, say
from optroute.cli import options
from optroute.cli.output import counted, exit_interrupted, table
from optroute.cli.progress import progress_bar

if TYPE_CHECKING:
    from optroute.studies.batches import BatchRow

_TASKS_FAILED = 5
_STATUSES = ("optimal", "feasible", "failed")
_MOST_FAILURES_SHOWN = 5


def batch(
    instances: Annotated[
        list[str],
        Argument(
            metavar="FILE...", help="Instances, files of JSON lines, folders or library:PREFIX."
        ),
    ],
    output: Annotated[
        Path,
        Option("-o", "--output", metavar="FILE", help="Append the results here, as JSON lines."),
    ],
    method: Annotated[
        list[str] | None, Option(metavar="NAME,...", help="One or more. By default auto.")
    ] = None,
    csv: Annotated[Path | None, Option(metavar="FILE", help="Write the summary here.")] = None,
    retry_failed: Annotated[
        bool, Option("--retry-failed", help="Try again what has failed.")
    ] = False,
    strict: Annotated[
        bool, Option("--strict", help="End with status 5 if any task fails, not only if all do.")
    ] = False,
    time_limit: options.TimeLimit = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    memory_limit: options.MemoryLimit = None,
    scheduler: options.Scheduler = None,
    as_json: options.AsJson = False,
) -> None:
    """Solve many instances by many methods. Run it again to resume.

    \b
    Example:
      optroute batch library:route/falcon16 --method greedy,exact -o runs.jsonl --csv runs.csv
    """
    try:
        with progress_bar("solving") as progress:
            rows = optroute.batch(
                instances,
                output,
                ",".join(method or ["auto"]),
                time_limit,
                seed,
                summary=csv,
                retry_failed=retry_failed,
                workers=workers,
                memory_limit=memory_limit,
                scheduler=scheduler,
                progress=progress,
            )
    except KeyboardInterrupt:
        exit_interrupted(f"interrupted; the same command resumes {output}")
    say(json.dumps([vars(row) for row in rows], indent=2) if as_json else _summary(rows))
    failed = sum(row.status == "failed" for row in rows)
    if failed and (strict or failed == len(rows)):
        complain(f"{failed} of {counted(len(rows), 'task')} failed")
        sys.exit(_TASKS_FAILED)


def _summary(rows: "list[BatchRow]") -> str:
    counts = Counter((row.method, row.status) for row in rows)
    methods = dict.fromkeys(row.method for row in rows)
    lines = [(method, *(counts[method, status] for status in _STATUSES)) for method in methods]
    failures = [printable(f"{row.name} by {row.method}: {row.error}") for row in rows if row.error]
    return "\n".join([table([("method", *_STATUSES), *lines]), *failures[:_MOST_FAILURES_SHOWN]])
