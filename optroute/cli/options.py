"""The options that commands share."""

from pathlib import Path
from typing import Annotated

from typer import Option

GRAPH_HELP = "A name such as grid:4x4 or falcon27 (see `optroute graphs`), or a file."

Method = Annotated[
    str,
    Option("--method", metavar="NAME", help="auto, heuristic, exact, or see `optroute methods`."),
]
TimeLimit = Annotated[
    float | None,
    Option(
        "--time-limit",
        metavar="SECONDS",
        help="Wall-clock limit. By default 10, or none if a method other than auto is named.",
    ),
]
Seed = Annotated[int, Option("--seed", metavar="N", help="Fixes every random choice.")]
Workers = Annotated[
    int | None, Option("--workers", metavar="N", help="Cores to use. By default two.")
]
MemoryLimit = Annotated[
    float | None,
    Option("--memory-limit", metavar="GB", help="What exact models may take. By default 2."),
]
Output = Annotated[
    Path | None, Option("-o", "--output", metavar="FILE", help="Write the result here, as JSON.")
]
AsJson = Annotated[bool, Option("--json", help="Print JSON and nothing else.")]
