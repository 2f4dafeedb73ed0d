"""How long complete searches take, and how large a proof can be checked."""

import resource
import tempfile
import time
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

import optroute
from benchmarks import measuring
from benchmarks.reporting import table

_PATIENCE = 20


def _searched(graph: str, objective: str) -> list[object]:
    result = optroute.worst_case(graph, objective=objective, method="exact")
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
    return [
        graph,
        objective,
        result.value,
        f"{result.solution.mean:.3f}",
        result.seconds,
        megabytes,
    ]


def worst_cases(_: Namespace) -> str:
    rows = (
        measuring.isolated(_searched, (graph, objective), None)
        for graph in ("path:10", "grid:2x5", "wheel:10", "complete:10", "grid:3x4")
        for objective in ("depth", "swaps")
    )
    return table("Graph | Objective | Worst | Mean | s | Peak MB", rows)


def _checked(name: str, folder: str, checker: str) -> list[float]:
    started = time.perf_counter()
    optroute.verify(name, folder, checker)
    return [time.perf_counter() - started]


def proofs(_: Namespace) -> str:
    def rows() -> Iterator[list[object]]:
        names = (
            "route/grid:3x3/depth",
            "route/falcon27/depth",
            "map/melbourne14/swaps",
            "route/path:7/time",
            "transpose/3-bits",
            "map/falcon7",
        )
        for prefix in names:
            results = {name: optroute.load_result(name) for name in optroute.library(prefix)}
            by_sat = [
                name
                for name, r in results.items()
                if r.status == "optimal" and r.bound_method == "sat"
            ]
            for name in sorted(by_sat, key=lambda name: results[name].seconds)[-1:]:
                with tempfile.TemporaryDirectory() as folder:
                    started = time.perf_counter()
                    optroute.write_proof(name, folder)
                    row = [name, time.perf_counter() - started]
                    row += [
                        Path(folder, file).read_text().count("\n")
                        for file in ("formula.cnf", "refutation.drat")
                    ]
                    for checker in ("optroute", "drup"):
                        timed = measuring.isolated(_checked, (name, folder, checker), _PATIENCE)
                        row += timed or [f"over {_PATIENCE}"]
                    yield row

    return table(
        "Instance | Writing, s | Clauses | Proof lines | Checking, s | With drup, s", rows()
    )
