"""`optroute route`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

import optroute
from optroute._errors import InputError
from optroute._kernels import interpret_for
from optroute.cli import options
from optroute.cli.output import solve_and_deliver

# A graph this small is usually settled before Numba could even be imported.
_SMALL_VERTICES = 32
_INTERPRETED_SECONDS = 0.3


def route(
    instance: options.Instance = None,
    graph: options.Graph = None,
    targets: options.Targets = None,
    model: options.Model = None,
    objective: options.RoutingObjective = None,
    ancillas: options.Ancillas = None,
    method: options.Method = "auto",
    time_limit: options.TimeLimit = None,
    seed: options.Seed = 0,
    workers: options.Workers = None,
    memory_limit: options.MemoryLimit = None,
    polish: Annotated[
        float | None,
        Option(metavar="SECONDS", help="Time for fewer swaps once the depth is settled."),
    ] = None,
    factor_routers: Annotated[
        str | None, Option(metavar="A,B", help="The methods for a product's two factors.")
    ] = None,
    qasm: options.Qasm = None,
    proof: options.Proof = None,
    pulses: Annotated[
        Path | None,
        Option(metavar="FILE", help="Write each reversal's couplings and fields as JSON."),
    ] = None,
    output: options.Output = None,
    as_json: options.AsJson = False,
) -> None:
    """Route a permutation of tokens on a graph.

    \b
    Examples:
      optroute route --graph falcon27 --targets random
      optroute route --graph path:3 --targets 2,_,0 --objective swaps
      optroute route --graph path:8 --targets random --model reversal
    """
    from optroute._api.solving import as_instance
    from optroute.cli.schedules import summary
    from optroute.solve.settings import checked_seed

    source = options.instance_or_graph(instance, graph, targets)
    problem = as_instance(source, targets, model, objective, ancillas, checked_seed(seed))
    if pulses and problem.model != "reversal":
        raise InputError("--pulses is for --model reversal")
    if problem.graph._n <= _SMALL_VERTICES and method != "heuristic" and not polish:
        interpret_for(_INTERPRETED_SECONDS)

    def solve(progress: Any) -> Any:
        return optroute.route(
            problem,
            method=method,
            time_limit=time_limit,
            seed=seed,
            workers=workers,
            memory_limit=memory_limit,
            polish=polish,
            factor_routers=None if factor_routers is None else factor_routers.split(","),
            progress=progress,
        )

    to = options.Destinations(output, as_json, qasm, proof, pulses)
    solve_and_deliver(solve, problem.objective, summary, to)
