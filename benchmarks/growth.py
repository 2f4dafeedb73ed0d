"""How time and memory grow with the graph."""

from argparse import Namespace
from collections import defaultdict
from collections.abc import Iterator

import optroute
from benchmarks import measuring
from benchmarks.reporting import plot, table


def scale(arguments: Namespace) -> str:
    families = {"grid": [16, 32, 56, 100], "heavy-hex": [6, 14, 24, 44]}
    seconds, memory = defaultdict(list), defaultdict(list)

    def rows() -> Iterator[list[object]]:
        for family, sides in families.items():
            for graph in (f"{family}:{side}x{side}" for side in sides):
                n = len(optroute.load_graph(graph).vertices)
                for objective in ("depth", "swaps"):
                    (run,) = measuring.ours(graph, 1, objective, method="heuristic")
                    seconds[f"{family}, {objective}"].append((n, run.seconds))
                    memory[f"{family}, {objective}"].append((n, run.megabytes))
                    value = run.depth if objective == "depth" else run.swaps
                    ratio = value / run.lower_bound
                    yield [graph, n, objective, value, ratio, run.seconds, run.megabytes]

        for run in measuring.ours("butterfly:8", 3, method="heuristic"):
            figures = run.depth, run.depth / run.lower_bound, run.seconds, run.megabytes
            yield ["butterfly:8", 2_048, "depth", *figures]

    text = table("Graph | Vertices | Objective | Value | / lower bound | Seconds | Peak MB", rows())
    panels = [("Time", "vertices", "seconds", seconds), ("Peak memory", "vertices", "MB", memory)]
    return f"{text}\n\n{plot('scale', panels)}"
