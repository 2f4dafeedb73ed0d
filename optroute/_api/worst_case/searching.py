"""A graph's hardest permutation."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from optroute._api.files import instance_of
from optroute._api.solving import solved
from optroute.formats.graphs.sources import as_graph
from optroute.formats.text import FilePath
from optroute.problems.result import Progress, Result
from optroute.problems.worst_case.instance import WorstCase, WorstCaseInstance
from optroute.problems.worst_case.report import GraphBounds
from optroute.solve.settings import checked_settings
from optroute.solve.worst_case.graph_bounds import graph_bounds


def worst_case(
    graph: Any,
    model: str | None = None,
    objective: str | None = None,
    method: str | None = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    *,
    ancillas: int | None = None,
    workers: int | None = None,
    memory_limit: float | None = None,
    progress: Callable[[Progress], object] | None = None,
    start: Any = None,
    output: FilePath | None = None,
    scheduler: str | None = None,
) -> Result[WorstCaseInstance, WorstCase]:
    """Find the permutation that is hardest to route on a graph.

    The value is the largest optimum over all permutations. For the depth in swaps, that is known as
    the graph's routing number. docs/guides/ground-truth.md has the details. For the arguments that
    all solving functions share, see docs/reference/results.md.

    Args:
        graph: A connected graph, as anything that `load_graph` takes. It may also be a
            `WorstCaseInstance` or a result for one.
        model: "swap" (the default), "reversal" or "teleport".
        objective: What a permutation costs, as for `route`. For swaps it is "depth" (the default)
            or "swaps".
        method: "auto", "heuristic", "exact" or another name that `methods` lists for this problem.
        time_limit: Seconds of wall-clock time. For "auto" the default is 10, or 60 if the graph is
            small enough for a complete search. Other methods have no limit by default.
        seed: The seed for random choices.
        ancillas: For the model "teleport", the number of ancillas at each vertex. The default is 6.
        workers: The number of cores to use. The default is two, if there are two.
        memory_limit: The gigabytes that exact models may take. The default is 2 at most.
        progress: A function that is called with a `Progress` whenever a bound changes.
        start: An earlier result or solution to go on from, or its JSON form or file.
        output: A file for the result, which is kept up to date during the run.
        scheduler: The address of a Dask scheduler, whose workers then prove the bound in parts.

    Returns:
        A `Result` whose `solution` is a `WorstCase`. This problem maximizes, so `value` equals
        `lower_bound`.

    Raises:
        InputError: An argument is malformed, or the graph's usable qubits are not connected.
        NotApplicableError: The model is "hamiltonian", or the named method does not fit this
            instance.
        LimitError: The graph is too large, or too large for the complete search that "exact" asks
            for.
        SolverError: A solver failed before there was any solution, or optroute has a bug.

    Example:
        >>> import optroute
        >>> result = optroute.worst_case("cycle:5")
        >>> result.status, result.value, result.solution.distribution
        ('optimal', 4, ((0, 1), (1, 10), (2, 40), (3, 67), (4, 2)))
    """
    settings = checked_settings(
        method,
        time_limit,
        seed,
        workers,
        memory_limit,
        progress,
        scheduler=scheduler,
        output=output,
    )
    if isinstance(graph, WorstCaseInstance | Result):
        instance = with_model(instance_of(WorstCaseInstance, graph), model, objective, ancillas)
    else:
        instance = WorstCaseInstance(
            as_graph(graph), "swap" if model is None else model, objective, ancillas
        )
    return solved(instance, settings, start, output)


def with_model(
    given: WorstCaseInstance, model: str | None, objective: str | None, ancillas: int | None
) -> WorstCaseInstance:
    """As for `route`, another model does not inherit the instance's objective and ancillas."""
    if model is not None and model != given.model:
        return WorstCaseInstance(given.graph, model, objective, ancillas)
    options: dict[str, Any] = {"objective": objective, "ancillas": ancillas}
    return replace(given, **{name: value for name, value in options.items() if value is not None})


def bounds(
    graph: Any, time_limit: float | None = None, seed: int = 0, *, workers: int | None = None
) -> GraphBounds:
    """Measure a graph's diameter, expansions and spectral gap, and derive bounds on routing.

    The bounds are for the graph's hardest permutation. They say nothing about a given one.

    Args:
        graph: A connected graph, as anything that `load_graph` takes.
        time_limit: Seconds of wall-clock time, by default 10. An expansion that is not settled by
            then is reported as an interval.
        seed: The seed for random choices.
        workers: The number of cores to use. The default is two, if there are two.

    Returns:
        A `GraphBounds`.

    Raises:
        InputError: An argument is malformed, or the graph's usable qubits are fewer than two or not
            connected.
        LimitError: The graph is too large.

    Example:
        >>> import optroute
        >>> found = optroute.bounds("complete:4")
        >>> found.diameter, found.edge_expansion.upper
        (1, 2.0)
    """
    settings = checked_settings("auto", time_limit, seed, workers)
    loaded = as_graph(graph)
    loaded._check_not_cut("these bounds do not apply")
    live = loaded._live
    return replace(graph_bounds(live._plain, live.vertices, settings), graph=loaded)
