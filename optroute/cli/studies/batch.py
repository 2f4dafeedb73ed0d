"""`optroute batch`."""

import json
import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import optroute
from optroute._streams import complain, say
from optroute.cli import options
from optroute.cli.output import counted, exit_interrupted
from optroute.cli.progress import progress_bar
from optroute.cli.studies.rankings import rows_summary

_TASKS_FAILED = 5


def batch(
    instances: Annotated[
        list[str],
        Argument(
            metavar="FILE...",
            help="Instances, files of JSON lines, circuits, folders or library:PREFIX.",
        ),
    ],
    output: Annotated[
        Path,
        Option("-o", "--output", metavar="FILE", help="Append the results here, as JSON lines."),
    ],
    method: Annotated[
        list[str] | None, Option(metavar="NAME,...", help=f"{options.CONTENDERS} By default auto.")
    ] = None,
    csv: options.Csv = None,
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
    graph: options.Graph = None,
    graph_format: options.GraphFormat = None,
    objective: options.MappingObjective = None,
    commute: options.Commute = False,
    spare_qubits: options.SpareQubits = None,
    plot: options.Plot = None,
) -> None:
    """Solve many instances by many methods. Run it again to resume.

    \b
    Examples:
      optroute batch library:route/falcon16 --method greedy,exact -o runs.jsonl --csv runs.csv
      optroute batch circuits/ --graph falcon27 --method qiskit-3,tket -o runs.jsonl --plot runs.pdf
    """
    from optroute.formats.rankings import rows_to_json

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
                graph=options.in_format(graph, graph_format),
                objective=objective,
                commute=commute,
                spare_qubits=spare_qubits,
                plot=plot,
            )
    except KeyboardInterrupt:
        exit_interrupted(f"interrupted; the same command resumes {output}")
    say(json.dumps(rows_to_json(rows), indent=2) if as_json else rows_summary(rows))
    failed = sum(row.status == "failed" for row in rows)
    if failed and (strict or failed == len(rows)):
        complain(f"{failed} of {counted(len(rows), 'task')} failed")
        sys.exit(_TASKS_FAILED)
