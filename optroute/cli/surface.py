"""`optroute surface`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import optroute
from optroute.cli import options
from optroute.cli.output import counted, found_by, solve_and_deliver, verdict


def surface(
    circuit: Annotated[
        Path,
        Argument(metavar="CIRCUIT.qasm", help="Clifford+T in OpenQASM, or an instance as JSON."),
    ],
    method: Annotated[
        str, Option(metavar="NAME", help="Any method for paths, or swap for the baseline.")
    ] = "auto",
    time_limit: options.TimeLimit = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    memory_limit: options.MemoryLimit = None,
    output: options.Output = None,
    as_json: options.AsJson = False,
) -> None:
    """Compile a Clifford+T circuit to surface code operations.

    \b
    Examples:
      optroute surface circuit.qasm -o schedule.json
      optroute surface circuit.qasm --method swap
    """
    solve_and_deliver(
        lambda progress: optroute.surface(
            circuit,
            method,
            time_limit,
            seed,
            workers=workers,
            memory_limit=memory_limit,
            progress=progress,
        ),
        "steps",
        _summary,
        options.Destinations(output, as_json),
    )


def _summary(result: Any) -> str:
    solution = result.solution
    return (
        f"{verdict(result)}\n"
        f"{counted(len(solution.operations), 'operation')}, {found_by(result)}\n"
        f"{counted(solution.steps, 'step')} x {solution.patches} patches = space-time cost "
        f"{solution.space_time}, at least {result.lower_bound * solution.patches}\n"
        f"The bound is for running these gates one by one in the {result.instance.layout} "
        "layout.\n-o FILE or --json gives the operations."
    )
