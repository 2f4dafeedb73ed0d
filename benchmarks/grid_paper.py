"""The comparison of Banerjee, Liang and Tohid: their grid router against token swapping."""

from argparse import Namespace
from collections import defaultdict
from collections.abc import Iterator
from statistics import median

from benchmarks import measuring
from benchmarks.measuring import Run
from benchmarks.reporting import plot, table

_KINDS = ("random", "blocks", "overlapping", "thin")
_METHODS = ("locality-aware", "three-round", "token-swapping", "heuristic")
_PATIENCE = 120


def _summary(runs: list[Run]) -> str:
    if not runs:
        return f"over {_PATIENCE} s"
    return f"{median(r.depth for r in runs):,} ({1000 * median(r.seconds for r in runs):,.0f} ms)"


def grid_paper(arguments: Namespace) -> str:
    depths: dict[str, dict[str, list[tuple[float, float]]]] = {k: defaultdict(list) for k in _KINDS}
    peaks = []

    def rows() -> Iterator[list[object]]:
        for kind in _KINDS:
            for side in (8, 16, 32, 64):
                graph, count = f"grid:{side}x{side}", 1 if side == 64 else 3
                series = {m: measuring.ours(graph, count, kind=kind, method=m) for m in _METHODS}
                series["rustworkx"] = measuring.rustworkx(graph, count, kind, 1, _PATIENCE)
                peaks.append(series["locality-aware"][-1].megabytes)
                proofs = series["heuristic"]
                if side == 8:
                    proofs = measuring.ours(graph, count, kind=kind, method="exact", time_limit=10)
                bound = median(run.lower_bound for run in proofs)
                depths[kind]["lower bound"].append((side**2, bound))
                for name, runs in series.items():
                    if runs:
                        depths[kind][name].append((side**2, median(run.depth for run in runs)))
                proven = "" if all(run.optimal for run in proofs) else ">= "
                yield [kind, f"{side}x{side}", f"{proven}{bound}", *map(_summary, series.values())]

    text = table(f"Kind | Grid | Optimum | {' | '.join(_METHODS)} | rustworkx, 1 trial", rows())
    figure = plot("grid-paper", [(kind, "vertices", "depth", depths[kind]) for kind in _KINDS])
    return f"{text}\n\nPeak memory of `locality-aware`: {max(peaks):.0f} MB.\n\n{figure}"
