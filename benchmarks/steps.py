"""Leaves out each step of `auto` in turn, on an instance of the kind that the step is there for."""

import math
import random
import statistics
from argparse import Namespace
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

import optroute
from benchmarks import awkward
from benchmarks.circuits import ordinary, sparse_qaoa
from benchmarks.measuring import isolated
from benchmarks.planted import needing_no_swap, planted
from benchmarks.reporting import table
from optroute._standstill import leave_out_start_up
from optroute._step_log import logging_steps

# Nothing was tuned on the seeds from here on.
_FIRST_SEED = 9_000
_MOST_SEEDS, _SECONDS_PER_SEED = 40, 0.9
# Without one of these there is no answer, no refusal in time, or no guarantee for `heuristic`.
_ESSENTIAL = {
    *("first bounds", "later bounds", "finishing", "memory check", "time for the answer"),
    *("first schedule", "any that fits", "any plan", "sweeps", "first sweep", "list scheduling"),
    *("token swapping", "tree router", "optimal router", "other"),
}


class _Case(NamedTuple):
    name: str
    solve: Callable[[int], Any]
    """Takes the seed of the instance and of the run."""
    steps: Sequence[str]


class _Run(NamedTuple):
    value: float
    bound: float
    seconds: float
    steps: frozenset[str]


@cache
def _device(name: str) -> Any:
    if name != "calibrated heron156":
        return name
    return awkward.calibrated(156, list(optroute.load_graph("heron156").edges))  # type: ignore[arg-type]


def _circuit(kind: str, size: int, device: str, seed: int) -> Any:
    if kind == "no SWAP":
        return needing_no_swap(device, size / 100, seed)
    if kind == "planted":
        return planted(device, size, 600, seed, stray_share=0.02)[0]
    if kind in ("QAOA, 1 layer", "QAOA, 8 layers"):
        return sparse_qaoa(size, np.random.default_rng(seed), int(kind.split()[1]))
    if not kind.startswith("random"):
        return ordinary(kind, size, seed)
    rng = random.Random(seed)
    pairs = (rng.sample(range(size), 2) for _ in range(int(kind.split()[1])))
    return f"OPENQASM 2.0; qreg q[{size}];" + "".join(f"cx q[{a}],q[{b}];" for a, b in pairs)


def _name(command: str, words: list[str], options: dict[str, Any], limit: float) -> str:
    words = [*words, *(f"{key} {value}" for key, value in options.items()), f"{limit} s"]
    return f"`{command}` {', '.join(words)}"


def _map(
    kind: str, size: int, device: str, objective: str, *steps: str, limit: float = 2, **more: Any
) -> _Case:
    def solve(seed: int) -> Any:
        circuit = _circuit(kind, size, device, seed)
        options = {"commute": objective in ("gates", "error")} | more
        return optroute.map_circuit(
            circuit, _device(device), objective, time_limit=limit, seed=seed, **options
        )

    return _Case(_name("map", [f"{kind} ({size})", device, objective], more, limit), solve, steps)


def _route(graph: str, kind: str, goal: str, *steps: str, limit: float = 2, **more: Any) -> _Case:
    """`goal` is an objective of swaps, or another model."""
    options = more | {"objective" if goal in ("depth", "swaps") else "model": goal}
    return _Case(
        _name("route", [graph, kind, goal], more, limit),
        lambda seed: optroute.route(graph, kind, time_limit=limit, seed=seed, **options),
        steps,
    )


def _paths(side: int, objective: str, *steps: str) -> _Case:
    cells = 2 * side + 1
    return _Case(
        f"`paths` {side}x{side}, {objective}, 2 s",
        lambda seed: optroute.paths(cells, cells, "random", objective, "auto", 2, seed),
        steps,
    )


_HERON = "calibrated heron156"
CASES = (
    _map("random 30", 6, "falcon16", "swaps", "decision diagrams"),
    _map("random 45", 8, "eagle127", "swaps", "Russian doll search"),
    _map("Toffolis", 24, "heron156", "swaps", "windows", limit=3),
    _map("random 200", 20, "heron156", "swaps", "successive halving"),
    _map("random 16", 10, "melbourne14", "swaps", "SAT from above"),
    _map("random 30", 12, "grid:4x5", "swaps", "second SAT lane"),
    _map("Toffolis", 7, "grid:3x3", "depth", "SAT"),
    _map("GHZ", 60, "heron156", "swaps", "VF2"),
    _map("planted", 5, "eagle127", "swaps", "embedding with repair", "second embedding lane"),
    _map("no SWAP", 50, "nighthawk120", "swaps", "embedding by SAT"),
    _map("planted", 5, "falcon27", "swaps", "embedded slice", limit=1),
    _map("GHZ", 40, _HERON, "error", "whole embedding", "sweep afresh", limit=1),
    _map("QFT", 7, _HERON, "error", "footprints"),
    _map("Toffolis", 7, _HERON, "error", "no spare qubit"),
    _map("QFT", 10, _HERON, "error", "count of CNOTs"),
    _map("QAOA, 1 layer", 10, "heron156", "gates", "trajectories", "more trajectories"),
    _map("random 6", 4, "heron156", "depth", "SAT on the torus", limit=4),
    _map("QFT", 16, _HERON, "error", "relocation"),
    _map("QFT", 30, "heron156", "gates", "swap network"),
    _map("QAOA, dense", 70, "heron156", "swaps", "swap network in parts", commute=True),
    _map("QAOA, 8 layers", 30, "heron156", "gates", "sweep from a known route"),
    _route("falcon16", "random", "depth", "quick SAT"),
    _route("heavy-hex:2x2", "random", "depth", "SAT"),
    _route("eagle127", "random", "depth", "belief propagation"),
    _route("grid:12x12", "partial:120", "depth", "PathFinder"),
    _route("grid:30x30", "random", "depth", "router for the shape", "annealing"),
    _route("heavy-hex:13x14", "random", "depth", "planned routes", "brief annealing"),
    _route("grid:30x30", "partial:50", "depth", "greedy"),
    _route("hypercube:4", "random", "swaps", "quick IDA*"),
    _route("grid:6x6", "partial:14", "swaps", "IDA*"),
    _route("grid:3x3x3", "random", "swaps", "dives"),
    _route("falcon27", "random", "swaps", "pair flows", limit=8),
    _route("eagle127", "partial:16", "swaps", "meetings", limit=1),
    _route("eagle127", "partial:8", "swaps", "timetables", limit=4),
    _route("sycamore54", "partial:30", "swaps", "reinsertion", limit=1),
    _route("eagle127", "partial:40", "swaps", "brief reinsertion", method="heuristic"),
    _route("grid:6x6", "random", "swaps", "squeezing", max_depth=16),
    _route("path:300", "partial:4", "reversal", "few tokens"),
    _route("path:100", "random", "reversal", "line"),
    _route("path:300", "shallow:4", "reversal", "odd-even"),
    _route("grid:30x30", "random", "reversal", "product"),
    _route("falcon27", "random", "reversal", "swaps", limit=1),
    _route("grid:3x3", "random", "reversal", "SAT from above"),
    _route("grid:6x6", "random", "teleport", "packing", ancillas=2, limit=1),
    _paths(6, "max-set", "negotiation", "branch and price"),
    _paths(10, "max-set", "flow relaxation"),
    _paths(60, "rounds", "colouring"),
)


def _run(case: _Case, seed: int, *left_out: str) -> _Run:
    with logging_steps(left_out) as log:
        result = case.solve(seed)
    bound = result.lower_bound if result.value == result.upper_bound else result.upper_bound
    return _Run(result.value, bound, result.seconds, frozenset(log.figures))


def _losses(whole: _Run, other: _Run, sign: int) -> tuple[float, float, float]:
    """In the value and in the bound, as shares of the larger value, and in the time's logarithm."""
    scale = sign * max(whole.value, other.value, 1e-9)
    slower = math.log(other.seconds / whole.seconds)
    return (other.value - whole.value) / scale, (whole.bound - other.bound) / scale, slower


def _cell(losses: Sequence[float], shown: Callable[[float], float] = float) -> str:
    mean, error = statistics.mean(losses), statistics.stdev(losses) / math.sqrt(len(losses))
    return f"{shown(mean):+.1%} ± {shown(mean + error) - shown(mean):.1%}" if any(losses) else "0"


def _rows(case: _Case, least_seeds: int, seen: set[str]) -> Iterator[list[object]]:
    """A case that ends early gets more seeds. The steps that took part are added to `seen`."""
    _run(case, 0)  # It loads the kernels.
    losses, seconds = {step: list[tuple[float, float, float]]() for step in case.steps}, 0.0
    for number in range(_MOST_SEEDS):
        if number >= least_seeds and seconds >= least_seeds * _SECONDS_PER_SEED:
            break
        whole, sign = _run(case, _FIRST_SEED + number), -1 if "max-set" in case.name else 1
        seen |= whole.steps
        seconds += whole.seconds
        for step, found in losses.items():
            found.append(_losses(whole, _run(case, _FIRST_SEED + number, step), sign))
    for step, found in losses.items():
        value, bound, slower = zip(*found, strict=True)
        yield [step, case.name, len(found), _cell(value), _cell(bound), _cell(slower, math.expm1)]


def _report(least_seeds: int) -> list[str]:
    leave_out_start_up()
    seen = set[str]()
    rows = (row for case in CASES for row in _rows(case, least_seeds, seen))
    text = table("Left out | Case | Seeds | Value | Bound | Time", rows)
    if untried := seen - _ESSENTIAL - {step for case in CASES for step in case.steps}:
        return [text, f"Steps with no case: {', '.join(sorted(untried))}."]
    return [text]


def steps(arguments: Namespace) -> str:
    return "\n\n".join(isolated(_report, (max(arguments.seeds, 2),), None))
