"""The public functions: each turns its arguments into an instance, and hands that on."""

import math
import os
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from optroute._errors import InputError, shown
from optroute.bounds.report import GraphBounds
from optroute.formats import documents
from optroute.formats.graphs import as_graph, graph_to_json
from optroute.formats.targets import parse_targets, target_words, targets_of_kind
from optroute.formats.text import FilePath, parse_json, read_text, write_text
from optroute.problems import families
from optroute.problems.catalogue import is_graph_name
from optroute.problems.graph import Graph
from optroute.problems.result import Progress, Result
from optroute.problems.routing import RoutingInstance, Targets
from optroute.solve import settings
from optroute.solve.clock import Clock
from optroute.solve.graph_bounds import graph_bounds
from optroute.solve.registry import method_named
from optroute.solve.routing import solve_routing
from optroute.verify.result import check_result

_AUTO_SECONDS = 10.0


def route(
    graph: Any,
    targets: Targets | str | None = None,
    model: str | None = None,
    objective: str | None = None,
    method: str | None = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    *,
    workers: int | None = None,
    memory_limit: float | None = None,
    polish: float | None = None,
    factor_routers: Sequence[str] | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Result:
    """Bring every token to its target, and prove how good the schedule is.

    Args:
        graph: Anything that `load_graph` takes. Without `targets`: an instance or its file.
        targets: `targets[v]` is where the token now on `v` must end, or None for anywhere. This is
            the inverse of the pattern of Qiskit's `PermutationGate`. A sequence, a mapping, or a
            kind of permutation such as "random".
        model: "swap", the default.
        objective: "depth", the default, or "swaps".
        method: "auto", "heuristic", "exact" or another name from `methods()`.
        time_limit: Seconds of wall-clock time. By default 10 for "auto" and none otherwise.
        seed: Fixes the heuristics' choices, and the permutation if `targets` names a kind.
        workers: Cores to use. By default two, if there are two.
        memory_limit: Gigabytes that exact models may take. By default 2.
        polish: Seconds to spend on fewer swaps once the depth is settled. By default a twentieth
            of the time so far.
        factor_routers: For a method on product graphs, the methods for its two factors.
        progress: Called, possibly from another thread, whenever a bound changes.

    Ctrl-C returns the best result so far, with `interrupted` set.

    >>> result = route("path:3", [2, None, 0])
    >>> result.status, result.value
    ('optimal', 3)
    """
    chosen = method_named("auto" if method is None else method)
    default = _AUTO_SECONDS if chosen.name == "auto" else math.inf
    clock = Clock(settings.checked_amount("the time limit", time_limit, default))
    if progress is not None and not callable(progress):
        raise InputError(f"progress must be a function, not {shown(progress)}")
    run = settings.Settings(
        method=chosen.name,
        clock=clock,
        seed=settings.checked_seed(seed),
        workers=settings.checked_workers(workers),
        memory=settings.checked_memory(memory_limit),
        polish=None if polish is None else settings.checked_amount("polish", polish, 0),
        factor_routers=_factor_routers(factor_routers),
        progress=progress or (lambda _: None),
    )
    return solve_routing(as_instance(graph, targets, model, objective, run.seed), chosen, run)


def as_instance(
    graph: Any, targets: Targets | str | None, model: str | None, objective: str | None, seed: int
) -> RoutingInstance:
    """The instance that `route` would solve for these arguments."""
    if targets is None:
        named = isinstance(graph, str) and is_graph_name(graph)
        if named or not isinstance(graph, RoutingInstance | Result | Mapping | str | os.PathLike):
            raise InputError(f"{shown(graph)} is not an instance, so targets must be given")
        given = load_instance(graph)
        if (model or given.model, objective or given.objective) == (given.model, given.objective):
            return given
        return RoutingInstance(
            given.graph, given.targets, model or given.model, objective or given.objective
        )
    if isinstance(targets, np.ndarray):
        targets = targets.tolist()
    listed = target_words(targets) if isinstance(targets, str) else targets
    loaded = as_graph(graph, len(listed) if isinstance(listed, Sequence) else None)
    if isinstance(targets, str):
        targets = parse_targets(loaded, targets, seed)
    return RoutingInstance(loaded, targets, "swap" if model is None else model, objective)


def _factor_routers(names: Any) -> tuple[str, str] | None:
    if names is None:
        return None
    if isinstance(names, str) or not isinstance(names, Sequence) or len(names) != 2:
        raise InputError(f"factor routers are two method names, not {shown(names)}")
    return method_named(names[0]).name, method_named(names[1]).name


@dataclass(frozen=True)
class Verification:
    """What `verify` found to hold. `checked` is "solution": the lower bound is taken as stated."""

    result: Result
    checked: str = "solution"


def verify(result: Result | Mapping[str, Any] | FilePath) -> Verification:
    """Replay a result, its JSON form or its file.

    Raises:
        VerificationError: The solution or its numbers are wrong. The message names the step.
    """
    loaded = load_result(result)
    check_result(loaded)
    return Verification(loaded)


def bounds(
    graph: Any, time_limit: float | None = None, seed: int = 0, *, workers: int | None = None
) -> GraphBounds:
    """A connected graph's diameter, expansions and spectral gap, and the bounds that follow.

    They bound the graph's hardest permutation, not a given one. An expansion that is not settled
    within `time_limit`, by default 10 seconds, is reported as an interval.

    >>> bounds("complete:4").edge_expansion.upper
    2.0
    """
    clock = Clock(settings.checked_amount("the time limit", time_limit, _AUTO_SECONDS))
    seed, workers = settings.checked_seed(seed), settings.checked_workers(workers)
    return graph_bounds(as_graph(graph), clock, seed, workers)


def load_graph(source: Any) -> Graph:
    """A graph from a name, a file, an edge list, networkx, rustworkx or Qiskit.

    From Qiskit that is a `CouplingMap`, a `Target` or a backend. Directions are dropped.

    >>> load_graph("grid:2x2").edges
    ((0, 1), (0, 2), (1, 3), (2, 3))
    """
    return as_graph(source)


def _document(source: Any) -> Any:
    if isinstance(source, str | os.PathLike):
        return parse_json(read_text(source), source)
    return source


def load_instance(
    source: RoutingInstance | Result | Mapping[str, Any] | FilePath,
) -> RoutingInstance:
    """An instance from its JSON form or file, or from those of a result."""
    if isinstance(source, RoutingInstance | Result):
        return source.instance if isinstance(source, Result) else source
    data = _document(source)
    inside = isinstance(data, Mapping) and "instance" in data
    return documents.instance_from_json(data["instance"] if inside else data)


def load_result(source: Result | Mapping[str, Any] | FilePath) -> Result:
    """A result from its JSON form or file, as it stands. `verify` checks it."""
    return source if isinstance(source, Result) else documents.result_from_json(_document(source))


def to_json(item: Result | RoutingInstance | Graph | GraphBounds) -> dict[str, Any]:
    """The JSON form of a result, an instance or a graph, as plain dictionaries and lists."""
    if isinstance(item, Result):
        return documents.result_to_json(item)
    if isinstance(item, RoutingInstance):
        return documents.instance_to_json(item)
    if isinstance(item, Graph):
        return graph_to_json(item)
    if isinstance(item, GraphBounds):
        return documents.graph_bounds_to_json(item)
    raise InputError(f"{shown(item)} is not a result, an instance or a graph")


def save(item: Result | RoutingInstance | Graph | GraphBounds, path: FilePath) -> None:
    """Write the JSON form to a file, atomically."""
    write_text(path, documents.dumps(to_json(item)))


def permutation(graph: Any, kind: str = "random", seed: int = 0) -> list[Hashable | None]:
    """Targets of a kind: random, reversal, sparse:K, partial:K, blocks:B, overlapping:B, thin:S.

    >>> permutation("path:4", "reversal")
    [3, 2, 1, 0]
    """
    return targets_of_kind(as_graph(graph), str(kind), settings.checked_seed(seed))


def cartesian_product(first: Any, second: Any) -> Graph:
    """Vertex i * n2 + j pairs the i-th vertex of `first` with the j-th of the n2 of `second`."""
    return families.cartesian(as_graph(first), as_graph(second))


def hierarchical_product(first: Any, second: Any, communicators: Iterable[Hashable]) -> Graph:
    """Copies of `second`, joined as in `first` at the vertices `communicators` of `second`.

    Numbered like `cartesian_product`.
    """
    module, positions = as_graph(second), set()
    if not isinstance(communicators, Iterable):
        raise InputError(f"communicators must be a list of vertices, not {shown(communicators)}")
    for label in communicators:
        if (position := module._position(label)) is None:
            raise InputError(f"the communicator {module._not_a_vertex(label)}")
        if position in positions:
            raise InputError(
                f"the communicator {shown(label)} is listed twice: give vertices, not bits"
            )
        positions.add(position)
    if not positions:
        raise InputError("a hierarchical product needs at least one communicator")
    return families.hierarchical(as_graph(first), module, sorted(positions))
