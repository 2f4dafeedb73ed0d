"""Leaves out each step of `auto` in turn, to see whether it earns its place."""

import math
import random
import statistics
from argparse import Namespace
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import optroute
from benchmarks import awkward
from benchmarks.circuits import ordinary
from benchmarks.measuring import isolated
from benchmarks.planted import needing_no_swap, planted
from benchmarks.reporting import table
from optroute._kernels import leave_out_start_up
from optroute._step_log import logging_steps

_SECONDS = 2.0
# Nothing was tuned on the seeds from here on.
_FIRST_SEED = 9_000
# Without one of these there is no answer, or they are no steps of a table.
_ESSENTIAL = {
    *("first bounds", "later bounds", "finishing", "memory check", "time for the answer"),
    *("first schedule", "any that fits", "sweeps", "first sweep", "sweep from a known route"),
}


class _Case(NamedTuple):
    problem: str
    name: str
    solve: Callable[..., Any]


class _Run(NamedTuple):
    value: float
    bound: float
    seconds: float
    steps: frozenset[str]


def _mappings(seed: int) -> Iterator[_Case]:
    heron = awkward.calibrated(156, list(optroute.load_graph("heron156").edges))  # type: ignore[arg-type]
    random_cnots = partial(_cnots, seed=seed)
    for name, circuit, graph, objective, commute in (
        ("random 6", random_cnots(6, 30), "falcon16", "swaps", False),
        ("random 8", random_cnots(8, 45), "eagle127", "swaps", False),
        ("random 20", random_cnots(20, 200), "heron156", "swaps", False),
        ("random 12", random_cnots(12, 120), "modular:4x4", "swaps", False),
        ("no SWAP", needing_no_swap("sycamore54", 0.5, seed), "sycamore54", "swaps", False),
        ("planted", planted("eagle127", 5, 600, seed)[0], "eagle127", "swaps", False),
        ("Toffolis 7", ordinary("Toffolis", 7, seed), "grid:3x3", "depth", False),
        ("QFT 16", ordinary("QFT", 16, seed), heron, "error", True),
        ("QAOA 20", ordinary("QAOA, sparse", 20, seed), "heron156", "gates", True),
        ("Heisenberg 16", ordinary("Heisenberg", 16, seed), heron, "error", True),
    ):
        solve = partial(optroute.map_circuit, circuit, graph, objective, commute=commute)
        yield _Case("map", f"{name}, {objective}", solve)


def _cnots(qubits: int, gates: int, seed: int) -> str:
    rng = random.Random(seed)
    pairs = (rng.sample(range(qubits), 2) for _ in range(gates))
    return f"OPENQASM 2.0; qreg q[{qubits}];" + "".join(f"cx q[{a}],q[{b}];" for a, b in pairs)


def _routings() -> Iterator[_Case]:
    for graph, targets, objective in (
        ("eagle127", "random", "depth"),
        ("grid:8x8", "partial:20", "depth"),
        ("falcon27", "random", "swaps"),
        ("heron156", "partial:10", "swaps"),
    ):
        solve = partial(optroute.route, graph, targets, objective=objective)
        yield _Case("route", f"{graph}, {objective}", solve)


def _run(case: _Case, seed: int, *left_out: str) -> _Run:
    with logging_steps(left_out) as log:
        result = case.solve(time_limit=_SECONDS, seed=seed)
    return _Run(result.value, result.lower_bound, result.seconds, frozenset(log.figures))


def _loss(whole: list[_Run], other: _Run) -> tuple[float, float]:
    """How much higher the value is, and how much lower the bound, as shares of the value."""
    value, bound = (statistics.mean(run[k] for run in whole) for k in (0, 1))
    return (other.value - value) / max(value, other.value, 1e-9), (bound - other.bound) / (
        value or 1
    )


def _report(seeds: int) -> list[str]:
    leave_out_start_up()
    losses = defaultdict[tuple[str, str], dict[str, list[tuple[float, float]]]](dict)
    for seed in range(_FIRST_SEED, _FIRST_SEED + seeds):
        for case in (*_mappings(seed), *_routings()):
            whole = [_run(case, seed), _run(case, seed)]
            steps = sorted((whole[0].steps | whole[1].steps) - _ESSENTIAL)
            for step in ("nothing", *steps):
                found = _loss(whole, _run(case, seed, step))
                losses[case.problem, step].setdefault(case.name, []).append(found)
    rows = []
    for (problem, step), by_case in sorted(losses.items()):
        means = {
            name: [*map(statistics.mean, zip(*own, strict=True))] for name, own in by_case.items()
        }
        cells = [cell for side in (0, 1) for cell in _cells({n: m[side] for n, m in means.items()})]
        rows.append([f"`{problem}`", step, len(by_case), *cells])
    header = "Problem | Left out | Cases | Value, mean | Value, most | Bound, mean | Bound, most"
    return [table(header, rows)]


def _cells(by_case: dict[str, float]) -> list[str]:
    worst = max(by_case, key=by_case.__getitem__)
    where = f" ({worst})" * (
        not math.isclose(by_case[worst], 0, abs_tol=0.005) and by_case[worst] > 0
    )
    return [f"{statistics.mean(by_case.values()):+.1%}", f"{by_case[worst]:+.1%}{where}"]


def steps(arguments: Namespace) -> str:
    return "\n\n".join(isolated(_report, (arguments.seeds,), None))
