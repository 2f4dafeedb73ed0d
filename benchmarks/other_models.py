"""Reversals and teleportation. We know of no peer, so the papers' figures and the optimum serve."""

from argparse import Namespace
from collections.abc import Iterator
from statistics import mean, median, stdev

import numpy as np

import optroute
from benchmarks import measuring
from benchmarks.exact import reach
from benchmarks.reporting import plot, table

_SIZES = (12, 18, 27, 40, 64, 100, 150, 200, 300, 512)
# method: (the paper's leading coefficient, samples for a size)
_PATH_ROUTERS = {
    "odd-even": ("0.9999", lambda n: 200),
    "tbs": ("0.6599", lambda n: 200),
    "atbs": ("0.6513", lambda n: 200 if n <= 100 else 30 if n <= 200 else 6),
    "lookahead": ("", lambda n: 30 if n <= 100 else 0),
}


def _times(graph: str, method: str, count: int) -> list[float]:
    return [
        optroute.route(graph, "random", "reversal", method=method, seed=s).value
        for s in range(count)
    ]


def reversal_means(arguments: Namespace) -> str:
    means, spreads = {}, {}

    def rows() -> Iterator[list[object]]:
        for method, (published, samples) in _PATH_ROUTERS.items():
            times = {n: _times(f"path:{n}", method, samples(n)) for n in _SIZES if samples(n)}
            means[method] = [(n, mean(found) / n) for n, found in times.items()]
            spreads[method] = [(n, stdev(found) / n) for n, found in times.items()]
            # Each size counts by the precision of its mean.
            weights = [len(found) ** 0.5 / stdev(found) for found in times.values()]
            a, b, c = np.polyfit(
                np.sqrt(list(times)), list(map(mean, times.values())), 2, w=weights
            )
            at_512 = mean(times[512]) / 512 if 512 in times else "not run"
            yield [
                method,
                mean(times[100]) / 100,
                at_512,
                f"{a:.3f} n {b:+.2f} sqrt(n) {c:+.2f}",
                published,
            ]

    def timings() -> Iterator[list[object]]:
        cases = [
            ("tbs", 512, 15, 0.3),
            ("atbs", 200, 5, 6),
            ("atbs", 512, 1, ""),
            ("tbs", 100_000, 1, ""),
            ("lookahead", 100, 5, ""),
        ]
        for method, n, count, published in cases:
            runs = measuring.ours(f"path:{n}", count, model="reversal", method=method)
            yield [
                method,
                n,
                median(r.seconds for r in runs),
                published,
                median(r.depth for r in runs) / n,
            ]

    fits = table(
        "Method | Mean time / n, n = 100 | n = 512 | Fit of the mean | Paper's first coefficient",
        rows(),
    )
    panels = [("Mean", "n", "time / n", means), ("Standard deviation", "n", "time / n", spreads)]
    speed = table(
        "Method | n | Seconds | The paper's seconds, on its machine | Time / n", timings()
    )
    return f"{fits}\n\n{plot('reversals', panels, log_y=False)}\n\n{speed}"


def reversal_optima(arguments: Namespace) -> str:
    methods = ("odd-even", "tbs", "atbs", "lookahead", "middle-exchange", "sparse")

    def rows() -> Iterator[list[object]]:
        for n in (6, 8, 9):
            optima = np.array(_times(f"path:{n}", "exact", 30))
            ratios = [_times(f"path:{n}", method, 30) / optima for method in methods]
            yield [f"path:{n}", optima.mean(), *(f"{r.mean():.2f}, {r.max():.2f}" for r in ratios)]

    ratios = table(f"30 instances | Mean optimum | {' | '.join(methods)}", rows())
    return f"{reach('depth', [('path:10', 7, 20), ('path:12', 5, 60)], 'reversal')}\n\n{ratios}"


def teleportation(arguments: Namespace) -> str:
    def packed() -> Iterator[list[object]]:
        for graph in ("eagle127", "grid:32x32", "heavy-hex:13x14"):
            runs = measuring.ours(graph, 3, model="teleport", method="heuristic")
            figures = zip(*((r.depth, r.lower_bound, r.seconds) for r in runs), strict=True)
            yield [graph, len(optroute.load_graph(graph).vertices), *map(median, figures)]

    def advantages() -> Iterator[list[object]]:
        cases = [
            ("path:32", "diameter"),
            ("path:32", "rainbow:6"),
            ("wheel:33", "wheel:4"),
            ("ladder:5", "reversal"),
        ]
        for graph, kind in cases:
            found = optroute.compare(graph, kind, time_limit=5)
            spans = [(r.lower_bound, r.value) for r in (found.swap, found.teleport)]
            spans.append(found.advantage("teleport"))
            yield [
                graph,
                kind,
                *(" to ".join(dict.fromkeys(f"{x:.3g}" for x in span)) for span in spans),
            ]

    return "\n\n".join(
        [
            reach("depth", [("falcon27", 7, 60), ("grid:5x5", 7, 60)], "teleport"),
            table("`heuristic`, 3 instances | Vertices | Rounds | Lower bound | Seconds", packed()),
            table("Graph | Permutation | Swap depth | Rounds | Advantage", advantages()),
        ]
    )
