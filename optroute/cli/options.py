"""The options that commands share."""

import functools
import inspect
from collections.abc import Callable
from contextlib import nullcontext
from pathlib import Path
from typing import Annotated, Any, NamedTuple, TypeVar

from typer import Argument, Option

from optroute._errors import InputError
from optroute.cli.progress import listing_steps

_Given = TypeVar("_Given", bound=str | None)

GRAPH_HELP = "A name such as grid:4x4 or falcon27 (see `optroute graphs`), or a file."
CONTENDERS = (
    "One or more of: our methods, qiskit-0 to qiskit-3, tket, cirq, qmap, rustworkx, and your own "
    "module:function."
)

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
Seed = Annotated[
    int,
    Option(
        "--seed",
        metavar="N",
        help="Fixes random instances, and the answer of a heuristic that ends by itself. "
        "Runs that watch the clock, as auto and exact do, can still differ.",
    ),
]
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
Qasm = Annotated[
    Path | None, Option("--qasm", metavar="FILE", help="Write the circuit here, as OpenQASM.")
]
Proof = Annotated[
    Path | None,
    Option("--proof", metavar="DIR", help="Write a proof of the bound into this folder."),
]
Start = Annotated[
    Path | None,
    Option("--start", metavar="FILE", help="Go on from this result, or from anyone's solution."),
]
StartProof = Annotated[
    Path | None,
    Option("--start-proof", metavar="DIR", help="Check the start's bound by this proof."),
]
Verbose = Annotated[
    bool, Option("--verbose", help="List each step's time and gains, on standard error.")
]
AsJson = Annotated[bool, Option("--json", help="Print JSON and nothing else.")]
Instance = Annotated[
    Path | None, Argument(metavar="[INSTANCE.json]", help="In place of --graph and --targets.")
]
Graph = Annotated[str | None, Option("--graph", metavar="NAME|FILE", help=GRAPH_HELP)]
RequiredGraph = Annotated[str, Option("--graph", metavar="NAME|FILE", help=GRAPH_HELP)]
GraphFormat = Annotated[
    str | None,
    Option(
        "--graph-format",
        metavar="NAME",
        help="How to read the graph's file, if its content does not tell: edges, counted, pairs, "
        "adjlist, multiline-adjlist, matrix, json, python, tket, graphml, gml, dot, graph6, "
        "dimacs, matrix-market or calibration.",
    ),
]
Model = Annotated[
    str | None,
    Option("--model", metavar="NAME", help="swap (default), reversal, teleport or hamiltonian."),
]
RoutingObjective = Annotated[
    str | None, Option("--objective", metavar="NAME", help="For swaps: depth (default) or swaps.")
]
MappingObjective = Annotated[
    str | None,
    Option("--objective", metavar="NAME", help="swaps (default), depth, gates or error."),
]
Commute = Annotated[bool, Option("--commute", help="Let gates that commute change order.")]
SpareQubits = Annotated[
    int | None,
    Option(metavar="N", help="Touch at most N vertices more than the circuit has qubits."),
]
Csv = Annotated[
    Path | None,
    Option("--csv", metavar="FILE", help="Write a row for each instance and method here."),
]
Plot = Annotated[
    Path | None,
    Option("--plot", metavar="FILE", help="Draw the ratios here: .pdf, .svg, .png or .html."),
]
Scheduler = Annotated[
    str | None, Option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
]
Targets = Annotated[
    str | None,
    Option(
        "--targets",
        metavar="LIST|KIND",
        help="For each vertex, where its token must end, or _ for anywhere: the inverse of "
        "Qiskit's PermutationGate pattern. Or a:b pairs, cycles such as '(0 1 2)', a file, "
        "random, reversal, sparse:K, shallow:K, partial:K, "
        "blocks:B, overlapping:B, thin:S, diameter, rainbow:K, wheel:L, rotation.",
    ),
]
Ancillas = Annotated[
    int | None, Option("--ancillas", metavar="A", help="At each vertex, to teleport. By default 6.")
]


GOING_ON = ("start", "start_proof")
"""The shared options that only a command with one result has."""


class Shared(NamedTuple):
    """The options of every solving command."""

    method: Method = "auto"
    time_limit: TimeLimit = None
    seed: Seed = 0
    workers: Workers = None
    memory_limit: MemoryLimit = None
    output: Output = None
    as_json: AsJson = False
    verbose: Verbose = False
    start: Start = None
    start_proof: StartProof = None

    def for_solving(self) -> dict[str, Any]:
        """Those that the command's function takes."""
        own = ("output", "as_json", "verbose", *GOING_ON)
        return {name: value for name, value in self._asdict().items() if name not in own}


def with_shared_options(*left_out: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Gives a command the options of `Shared`, which it takes as its first argument."""
    added = [p for p in inspect.signature(Shared).parameters.values() if p.name not in left_out]

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        @functools.wraps(command)
        def with_options(**given: Any) -> None:
            shared = Shared(**{p.name: given.pop(p.name) for p in added})
            with listing_steps() if shared.verbose else nullcontext():
                command(shared, **given)

        _, *own = inspect.signature(command).parameters.values()
        vars(with_options)["__signature__"] = inspect.Signature([*own, *added])
        with_options.__annotations__ = {p.name: p.annotation for p in (*own, *added)}
        return with_options

    return decorate


class Destinations(NamedTuple):
    """Where a result's other forms go."""

    qasm: Path | None = None
    proof: Path | None = None
    pulses: Path | None = None
    lowering: str | None = None


def in_format(graph: _Given, graph_format: str | None) -> _Given | str:
    """The graph as FORMAT:FILE, which every function that takes a graph reads."""
    if graph_format is None:
        return graph
    from optroute.formats.graphs.files import checked_format

    if graph is None:
        raise InputError("--graph-format is for the file that --graph names")
    return f"{checked_format(graph_format)}:{graph}"


def instance_or_graph(instance: Path | None, graph: str | None, targets: str | None) -> Path | str:
    if instance is not None and (graph is not None or targets is not None):
        raise InputError("give an instance file, or --graph and --targets, but not both")
    if instance is not None:
        return instance
    if graph is None or targets is None:
        raise InputError("give an instance file, or both --graph and --targets")
    return graph
