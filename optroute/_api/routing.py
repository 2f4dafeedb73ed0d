"""Routing an instance in one model."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from optroute._api.files import instance_of
from optroute._api.solving import solved
from optroute._errors import InputError, note, note_no_effect, shown
from optroute.columns.lookup import column_named, method_of
from optroute.formats.graphs.sources import as_graph
from optroute.formats.targets import resolved, written
from optroute.formats.text import FilePath
from optroute.graphs.catalogue import is_graph_name
from optroute.problems.result import Progress, Result
from optroute.problems.routing import RoutingInstance, Targets, check_no_depth_limit
from optroute.solve import settings


def route(
    graph: Any,
    targets: Targets | FilePath | None = None,
    model: str | None = None,
    objective: str | None = None,
    method: str | None = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    *,
    max_depth: int | None = None,
    ancillas: int | None = None,
    workers: int | None = None,
    memory_limit: float | None = None,
    polish: float | None = None,
    factor_routers: Sequence[str] | None = None,
    progress: Callable[[Progress], object] | None = None,
    start: Any = None,
    output: FilePath | None = None,
    scheduler: str | None = None,
) -> Result:
    """Route a permutation on a graph, and prove how good the schedule is.

    Every vertex holds a token, which stands for the state of a qubit. The schedule brings each
    token to its target. Ctrl-C returns the best result so far. docs/guides/swaps.md explains the
    problem. For the arguments that all solving functions share, see docs/reference/results.md.

    Args:
        graph: The coupling graph, as anything that `load_graph` takes. Without `targets`, this is a
            `RoutingInstance` or its file.
        targets: `targets[v]` is the vertex where the token now on `v` must end, or None if it may
            end anywhere. This is the inverse of the pattern of Qiskit's `PermutationGate`. Give a
            sequence, a dictionary, a kind of `permutation` such as "random", text such as "0:2" or
            "(0 1 2)", or a file.
        model: The operation that moves tokens. It is "swap" (the default), "reversal", "teleport"
            or, on a vertex barbell, "hamiltonian".
        objective: What to minimize. For swaps it is "depth" (the default) or "swaps". Teleportation
            has only "rounds", and the other two models have only "time".
        method: "auto", "heuristic", "exact" or another name that `methods` lists for this problem.
        time_limit: Seconds of wall-clock time. The default is 10 for "auto", and no limit for other
            methods.
        seed: The seed for random choices, and for the permutation if `targets` names a kind.
        max_depth: For the objective "swaps", the most layers that the schedule may have.
        ancillas: For the model "teleport", the number of ancillas at each vertex. The default is 6.
        workers: The number of cores to use. The default is two, if there are two.
        memory_limit: The gigabytes that exact models may take. The default is 2 at most.
        polish: For the objective "depth", the seconds to spend on saving swaps once the depth is
            settled, and on the result's `swaps_lower_bound`. The default is at most a tenth of the
            time so far.
        factor_routers: For a method on product graphs, the names of the two methods that route the
            factors.
        progress: A function that is called with a `Progress` whenever a bound changes, possibly
            from another thread.
        start: An earlier result or anyone's solution to go on from, or its JSON form or file. A
            result's bound is taken over too. `bound_method` then says that this run has not proven
            it, unless `start` is what `verify` returned for the result with its proof.
        output: A file for the result, which is kept up to date during the run. If the proof is
            split into parts, the finished parts are recorded beside it, for the next run with this
            `output`.
        scheduler: The address of a Dask scheduler, whose workers then prove the bound in parts.

    Returns:
        A `Result`. Depending on the model, its `solution` is a `SwapSchedule`, a
        `ReversalSchedule`, a `TeleportSchedule` or a `HamiltonianSchedule`.

    Raises:
        InputError: An argument is malformed, a token cannot reach its target, or `max_depth` is
            proven too small.
        NotApplicableError: The named method does not fit the graph, the objective or `max_depth`,
            or the model does not fit the graph.
        LimitError: The input, or the exact model that the method needs, is too large.
        NoSolutionError: The named method, or any method under `max_depth`, found no schedule in
            time.
        SolverError: A solver failed before there was any solution, or optroute has a bug.

    Example:
        >>> import optroute
        >>> result = optroute.route("path:3", [2, None, None])
        >>> result.status, result.value
        ('optimal', 2)
        >>> result.solution.layers
        (((0, 1),), ((1, 2),))
    """
    run = settings.checked_settings(
        method,
        time_limit,
        seed,
        workers,
        memory_limit,
        progress,
        scheduler=scheduler,
        output=output,
    )
    instance = as_instance(graph, targets, model, objective, ancillas, run.seed, max_depth)
    run = replace(
        run,
        polish=None if polish is None else settings.checked_amount("polish", polish, 0),
        factor_routers=_factor_routers(factor_routers),
    )
    if run.polish and (instance.model, instance.objective) != ("swap", "depth"):
        note_no_effect("polish", "it is for the swap model with the objective depth")
    return solved(instance, run, start, output)


def as_instance(
    graph: Any,
    targets: Targets | FilePath | None,
    model: str | None,
    objective: str | None,
    ancillas: int | None,
    seed: int,
    max_depth: int | None = None,
) -> RoutingInstance:
    """The instance that `route` would solve for these arguments."""
    if targets is None:
        named = isinstance(graph, str) and is_graph_name(graph)
        if named or not isinstance(graph, RoutingInstance | Result | Mapping | str | os.PathLike):
            raise InputError(f"{shown(graph)} is not an instance, so targets must be given")
        given = instance_of(RoutingInstance, graph)
        if (model, objective, ancillas, max_depth) == (None, None, None, None):
            return given
        if model in (None, given.model):
            model, objective = given.model, objective or given.objective
            ancillas = given.ancillas if ancillas is None else ancillas
        if max_depth is None and given.max_depth is not None:
            if objective == "swaps":
                max_depth = given.max_depth
            else:
                note(f"the instance's max_depth of {given.max_depth} is dropped with its objective")
        return RoutingInstance(given.graph, given.targets, model, objective, ancillas, max_depth)
    if isinstance(targets, np.ndarray):
        targets = targets.tolist()
    if isinstance(targets, str | os.PathLike):
        text = written(targets)
        loaded = as_graph(graph, text.length)
        targets = resolved(loaded, text, seed)
    else:
        loaded = as_graph(graph, len(targets) if isinstance(targets, Sequence) else None)
    model = "swap" if model is None else model
    return RoutingInstance(loaded, targets, model, objective, ancillas, max_depth)


def unlimited_instance(
    graph: Any, targets: Targets | FilePath | None, seed: int, who: str
) -> RoutingInstance:
    """As `as_instance`, for a caller that would otherwise pass over a limit on the depth."""
    instance = as_instance(graph, targets, None, None, None, seed)
    check_no_depth_limit(instance, who)
    return instance


def _factor_routers(names: Any) -> tuple[str, str] | None:
    if names is None:
        return None
    if isinstance(names, str) or not isinstance(names, Sequence) or len(names) != 2:
        raise InputError(f"factor routers are two method names, not {shown(names)}")
    first, second = (method_of(column_named("route"), name).name for name in names)
    return first, second
