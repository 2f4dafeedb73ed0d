"""`optroute surface`."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import optroute
from optroute.cli import options
from optroute.cli.output import counted, found_by, solve_and_deliver, verdict


@options.with_shared_options()
def surface(
    shared: options.Shared,
    circuit: Annotated[
        Path,
        Argument(metavar="CIRCUIT.qasm", help="Clifford+T in OpenQASM, or an instance as JSON."),
    ],
    place: Annotated[bool, Option("--place", help="Also choose the qubits' slots.")] = False,
    proof: options.Proof = None,
) -> None:
    """Compile a Clifford+T circuit to surface code operations.

    The methods edpc and swap are the thesis's. Any for paths runs EDPC with that method.

    \b
    Examples:
      optroute surface circuit.qasm -o schedule.json
      optroute surface circuit.qasm --place
      optroute surface circuit.qasm --method swap
    """
    solve_and_deliver(
        partial(optroute.surface, circuit, place=place),
        shared,
        "steps",
        _summary,
        options.Destinations(proof=proof),
    )


def _summary(result: Any) -> str:
    solution = result.solution
    slots = "with the qubits in any slots" if result.instance.place else "from slots row by row"
    return (
        f"{verdict(result)}\n"
        f"{counted(len(solution.operations), 'operation')}, {found_by(result)}\n"
        f"{counted(solution.steps, 'step')} x {solution.patches} patches = space-time cost "
        f"{solution.space_time}, at least {result.lower_bound * solution.patches}\n"
        f"The bound is for running these gates one by one in the {result.instance.layout} "
        f"layout, {slots}.\n-o FILE or --json gives the operations."
    )
