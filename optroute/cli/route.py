"""`optroute route`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

import optroute
from optroute._errors import InputError
from optroute._kernels import interpret_for
from optroute.cli import options
from optroute.cli.output import deliver, printable

if TYPE_CHECKING:
    from optroute.problems.result import Result

# A graph this small is usually settled before Numba could even be imported.
_SMALL_VERTICES = 32
_INTERPRETED_SECONDS = 0.3
_MOST_SHOWN = 400


def route(
    instance: Annotated[
        Path | None, Argument(metavar="[INSTANCE.json]", help="In place of --graph and --targets.")
    ] = None,
    graph: Annotated[str | None, Option(metavar="NAME|FILE", help=options.GRAPH_HELP)] = None,
    targets: Annotated[
        str | None,
        Option(
            metavar="LIST|KIND",
            help="For each vertex, where its token must end, or _ for anywhere: the inverse of "
            "Qiskit's PermutationGate pattern. Or random, reversal, sparse:K, partial:K, "
            "blocks:B, overlapping:B, thin:S.",
        ),
    ] = None,
    model: Annotated[str | None, Option(metavar="NAME", help="swap (default).")] = None,
    objective: Annotated[
        str | None, Option(metavar="NAME", help="depth (default) or swaps.")
    ] = None,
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
    output: options.Output = None,
    as_json: options.AsJson = False,
) -> None:
    """Route a permutation of tokens on a graph.

    \b
    Examples:
      optroute route --graph falcon27 --targets random
      optroute route --graph path:3 --targets 2,_,0 --objective swaps
    """
    from optroute._api import as_instance
    from optroute.cli.gap_display import gap_display
    from optroute.formats.text import check_writable
    from optroute.solve.settings import checked_seed

    if instance is not None and (graph is not None or targets is not None):
        raise InputError("give an instance file, or --graph and --targets, but not both")
    if instance is None and (graph is None or targets is None):
        raise InputError("give an instance file, or both --graph and --targets")
    if output:
        check_writable(output)
    problem = as_instance(instance or graph, targets, model, objective, checked_seed(seed))
    if problem.graph._n <= _SMALL_VERTICES and method != "heuristic" and not polish:
        interpret_for(_INTERPRETED_SECONDS)
    with gap_display(problem.objective) as progress:
        result = optroute.route(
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
    deliver(result, _summary, output, as_json)


def _summary(result: "Result") -> str:
    instance, schedule = result.instance, result.solution
    if result.status == "optimal":
        verdict = f"optimal (bound by {result.bound_method})"
    else:
        verdict = f"feasible; the optimum is at least {result.lower_bound} ({result.bound_method})"
    lines = [
        f"{instance.objective} {result.value}: {verdict}",
        f"{schedule.size} swaps in {schedule.depth} layers on "
        f"{printable(instance.graph.name or 'the graph')} "
        f"({instance.graph._n} vertices, {len(instance.graph._ends)} edges), verified; "
        f"found by {result.method}, {result.seconds:.2f} s"
        + (", interrupted" if result.interrupted else ""),
    ]
    if schedule.size > _MOST_SHOWN or instance.graph._n > _MOST_SHOWN:
        return "\n".join([*lines, "The schedule is long: -o FILE or --json gives it."])
    listed = ("_" if target is None else printable(target) for target in instance.targets)
    lines.append(f"targets: {','.join(listed)}")
    for number, layer in enumerate(schedule.layers, 1):
        swaps = " ".join(f"{printable(u)}-{printable(v)}" for u, v in layer)
        lines.append(f"{number:3}: {swaps}")
    return "\n".join(lines)
