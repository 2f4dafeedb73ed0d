"""Runs optroute and its peers on seeded instances, each series in a process of its own."""

import json
import multiprocessing
import resource
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import optroute
from optroute._arrays import pairs
from optroute.heuristics.sequences import packed
from optroute.problems.swaps import labelled_swaps
from optroute.verify.swaps import replay_swaps


@dataclass(frozen=True)
class Run:
    """One instance. In other models than swaps, `depth` is the value.

    `megabytes` is the peak so far in the series, solver processes included.
    """

    seconds: float
    depth: float
    swaps: int
    distance: int
    lower_bound: float = 0
    optimal: bool = False
    megabytes: float = 0
    history: tuple[optroute.Progress, ...] = ()


def instance(
    graph: str, kind: str, seed: int, objective: str = "depth"
) -> optroute.RoutingInstance:
    """On a fresh graph, so that its distances are part of what is timed."""
    targets = optroute.permutation(graph, kind, seed)
    return optroute.RoutingInstance(optroute.load_graph(graph), targets, objective=objective)


def warm_up() -> None:
    """Load every compiled kernel and late import."""
    for objective in ("depth", "swaps"):
        for graph in ("falcon16", "grid:4x4"):
            optroute.route(graph, "random", objective=objective)
    optroute.route("hummingbird65", "random", time_limit=1)
    for model in ("reversal", "teleport"):
        optroute.route("path:30", "random", model, method="heuristic")


def _ours(
    graph: str, kind: str, seeds: range, objective: str, options: dict[str, Any]
) -> list[Run]:
    warm_up()
    runs = []
    for seed in seeds:
        problem = instance(graph, kind, seed, objective)
        started = time.perf_counter()
        result = optroute.route(problem, **options)
        seconds = time.perf_counter() - started
        own, child = (
            resource.getrusage(who).ru_maxrss / 1000
            for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
        )
        runs.append(
            Run(
                seconds,
                getattr(result.solution, "depth", result.value),
                result.solution.size,
                int(problem._plain.lengths.max()),
                result.lower_bound,
                result.status == "optimal",
                own + 2 * child,  # At most two solvers run at once.
                result.history,
            )
        )
    return runs


def _rustworkx(graph: str, kind: str, count: int, trials: int) -> list[Run]:
    import rustworkx

    runs = []
    for seed in range(count):
        problem = instance(graph, kind, seed)
        theirs = rustworkx.PyGraph()
        theirs.add_nodes_from(problem.graph.vertices)
        theirs.add_edges_from_no_data(problem.graph.edges)  # type: ignore[arg-type]
        mapping: Any = dict(enumerate(problem.targets))
        started = time.perf_counter()
        swaps = rustworkx.graph_token_swapper(theirs, mapping, trials, seed)
        seconds = time.perf_counter() - started
        schedule = labelled_swaps(problem.graph, packed(problem._plain, pairs(list(swaps))))
        replay_swaps(problem, schedule)
        runs.append(Run(seconds, schedule.depth, schedule.size, int(problem._plain.lengths.max())))
    return runs


def isolated(function: Any, arguments: tuple[Any, ...], patience: float | None) -> list[Any]:
    """No runs at all if they take longer than `patience`."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        try:
            return list(pool.apply_async(function, arguments).get(patience))
        except multiprocessing.TimeoutError:
            return []


def ours(
    graph: str,
    count: int,
    objective: str = "depth",
    kind: str = "random",
    first: int = 0,
    **options: Any,
) -> list[Run]:
    """`optroute.route` with its verification, on the permutations of so many seeds in a row."""
    return isolated(_ours, (graph, kind, range(first, first + count), objective, options), None)


def rustworkx(
    graph: str, count: int, kind: str = "random", trials: int = 4, patience: float | None = None
) -> list[Run]:
    """Its swaps are packed as early as their order allows, and verified."""
    return isolated(_rustworkx, (graph, kind, count, trials), patience)


def peer(python: Path, name: str, problem: Any, patience: float) -> tuple[float, int | None]:
    """Seconds and optimum from a peer in its own environment, or `patience` and None."""
    script = Path(__file__).with_name(f"{name}_peer.py")
    try:
        done = subprocess.run(
            [python, "-P", script],
            input=json.dumps(optroute.to_json(problem)),
            capture_output=True,
            text=True,
            check=True,
            timeout=patience + 2,  # Its imports take less than the extra.
        )
    except subprocess.TimeoutExpired:
        return patience, None
    seconds, value = json.loads(done.stdout.splitlines()[-1])
    return seconds, value
