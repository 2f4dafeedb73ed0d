"""How fast optima are proven."""

import json
from argparse import Namespace
from collections.abc import Iterator, Sequence
from statistics import mean, median

import optroute
from benchmarks import measuring
from benchmarks.measuring import Run
from benchmarks.reporting import table
from optroute._api.solving import solve_instance

_CHIPS = {"sycamore54": 10, "hummingbird65": 10, "nighthawk120": 30, "eagle127": 30, "heron156": 30}


def _proof_time(runs: Sequence[Run], limit: float) -> list[object]:
    times = sorted(run.seconds if run.optimal else float("inf") for run in runs)
    middle, slowest = (
        f"over {limit:g}" if t > 2 * limit else t for t in (median(times), times[-1])
    )
    return [f"{sum(run.optimal for run in runs)} of {len(runs)}", middle, times[0], slowest]


def _against_peer(
    arguments: Namespace, objective: str, graphs: Sequence[str], patience: float
) -> str:
    def rows() -> Iterator[list[object]]:
        for graph in graphs:
            runs = measuring.ours(graph, 3, objective, method="exact")
            peer = [
                measuring.peer(
                    arguments.peer_python,
                    "sat_synthesis",
                    measuring.instance(graph, "random", seed, objective),
                    patience,
                )
                for seed in range(3)
            ]
            for run, (_, value) in zip(runs, peer, strict=True):
                if value not in (None, run.lower_bound):
                    raise SystemExit(
                        f"{graph}: the peer's optimum {value} is not {run.lower_bound}"
                    )
            ours, theirs = median(r.seconds for r in runs), median(s for s, _ in peer)
            over = "over " * (theirs >= patience)
            yield [graph, ours, f"{over}{theirs:.3g}", f"{over}{theirs / ours:,.0f}"]

    if not arguments.peer_python:
        return None
    return table("Graph, 3 instances | optroute, s | qiskit-sat-synthesis, s | Ratio", rows())


def reach(objective: str, cases: Sequence[tuple[str, int, float]], model: str = "swap") -> str:
    def rows() -> Iterator[list[object]]:
        for graph, count, limit in cases:
            runs = measuring.ours(
                graph, count, objective, model=model, method="exact", time_limit=limit
            )
            yield [graph, *_proof_time(runs, limit), runs[-1].megabytes]

    return table("Graph | Proven | Median, s | Fastest, s | Slowest, s | Peak MB", rows())


def exact_depth(arguments: Namespace) -> str:
    graphs = ("grid:4x4", "grid:5x5", "falcon27", "grid:8x8", "grid:10x10")
    return reach("depth", [(graph, 15, 10) for graph in graphs])


def whole_chips(arguments: Namespace) -> str:
    def rows() -> Iterator[list[object]]:
        for chip, limit in _CHIPS.items():
            runs = measuring.ours(chip, 20, time_limit=limit)
            gaps = [run.depth - run.lower_bound for run in runs]
            times = [run.seconds for run in runs if run.optimal]
            proven = f"{len(times)} of {len(runs)}"
            yield [chip, limit, proven, mean(gaps), max(gaps), median(times), max(times)]

    header = (
        "Device | Limit, s | Proven | Mean gap | Widest gap | Median proof, s | Slowest proof, s"
    )
    return table(header, rows())


def peer_depth(arguments: Namespace) -> str | None:
    return _against_peer(arguments, "depth", ["grid:4x4", "grid:5x5"], 120)


def exact_swaps(arguments: Namespace) -> str:
    peer = _against_peer(arguments, "swaps", ["grid:3x3"], 20)
    proofs = reach("swaps", [("falcon16", 15, 10), ("grid:4x4", 15, 10), ("grid:5x5", 9, 30)])
    return f"{peer}\n\n{proofs}"


def falcon_swaps(arguments: Namespace) -> str:
    measuring.ours("falcon27", 1, "swaps", time_limit=10)  # This compiles the loops.
    runs = measuring.ours("falcon27", 20, "swaps", first=1_000, time_limit=60)
    gaps = [100 - 100 * run.lower_bound / run.swaps for run in runs]
    times = sorted(run.seconds for run in runs if run.optimal)
    proofs = [f"{len(times)} of {len(runs)}", *((median(times), times[-1]) if times else ("", ""))]
    return table(
        "Graph, in 60 s | Proven | Median proof, s | Slowest proof, s | Mean gap, % of the swaps"
        " | Widest | Peak MB",
        [["falcon27", *proofs, mean(gaps), max(gaps), runs[-1].megabytes]],
    )


def few_tokens(arguments: Namespace) -> str:
    def rows() -> Iterator[list[object]]:
        for tokens, count in ((4, 20), (8, 20), (12, 20), (20, 5)):
            kind = f"partial:{tokens}"
            runs = measuring.ours("eagle127", count, "swaps", kind, first=1_000, time_limit=10)
            proven = f"{sum(run.optimal for run in runs)} of {len(runs)}"
            gaps = [100 - 100 * run.lower_bound / run.swaps for run in runs]
            yield [tokens, proven, median(run.seconds for run in runs), mean(gaps), max(gaps)]

    header = "Tokens on eagle127, in 10 s | Proven | Median, s | Mean gap, % of the swaps | Widest"
    return table(header, rows())


def reference(arguments: Namespace) -> str | None:
    """Files of JSON lines, each with an `instance` and its known `optimum`."""
    if not (files := [file for file in arguments.reference or () if file.stem != "map"]):
        return None

    def rows() -> Iterator[list[object]]:
        measuring.warm_up()
        for file in files:
            times = []
            for case in map(json.loads, file.read_text().splitlines()):
                result = solve_instance(optroute.load_instance(case), method="exact", time_limit=60)
                if not result.lower_bound <= case["optimum"] <= result.upper_bound:
                    raise SystemExit(f"{file}, {case['name']}: {result} excludes the optimum")
                times.append(result.seconds if result.status == "optimal" else float("inf"))
            proven = f"{sum(t < 60 for t in times)} of {len(times)}"
            yield [file.stem, proven, median(times), max(times)]

    return table("Cases | Proven, with the known optimum | Median, s | Slowest, s", rows())
