"""Generates instances/ and the tables of docs/guides/library.md: `python -m benchmarks.library`."""

import json
import sys
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

import optroute
from benchmarks.map_devices import calibrated
from benchmarks.reporting import DOCS, publish, table
from optroute._api.solving import solve_instance
from optroute.formats.text import write_text
from optroute.problems.mapping.cost_model import objectives
from optroute.problems.paths.instance import random_pairs

FOLDER = Path(__file__).parent.parent / "instances"
_SECONDS, _PROOF_SECONDS, _CANDIDATES = 3, 6, 10

_SMALL = (
    "path:7",
    "cycle:7",
    "star:7",
    "wheel:7",
    "complete:5",
    "grid:2x4",
    "hypercube:3",
    "grid:3x3",
    "ladder:3",
    "modular:3x3",
    "falcon5",
    "falcon7",
    "tenerife5",
)
_LARGER = (
    "path:16",
    "cycle:16",
    "grid:4x4",
    "grid:5x5",
    "grid:3x3x3",
    "hypercube:4",
    "butterfly:3",
    "bipartite:3x4",
    "torus:4x4",
    "barbell:4",
    "cartesian:cycle:3,star:4",
    "heavy-hex:1x2",
    "hierarchical:path:3,cycle:4,1010",
)
_DEVICES = (
    "melbourne14",
    "falcon16",
    "falcon27",
    "sycamore54",
    "hummingbird65",
    "nighthawk120",
    "eagle127",
    "heron133",
    "heron156",
)
_OTHER_MODELS = (
    "path:5",
    "path:6",
    "path:7",
    "cycle:6",
    "star:6",
    "grid:2x3",
    "wheel:7",
    "falcon7",
)


def _routing() -> Iterator[tuple[str, Any]]:
    def instance(graph: str, seed: int, kind: str = "random", **options: Any) -> tuple[str, Any]:
        targets = optroute.permutation(graph, kind, seed)
        made = optroute.RoutingInstance(optroute.load_graph(graph), targets, **options)
        return f"route/{graph}/{made.objective}/{seed}", made

    for graph in _SMALL + _LARGER + _DEVICES:
        n = len(optroute.load_graph(graph).vertices)
        for objective in ("depth", "swaps"):
            for seed in range(3 if n < 50 else 1):
                yield instance(
                    graph, seed, f"partial:{n // 2}" if seed == 2 else "random", objective=objective
                )
    for graph in _OTHER_MODELS:
        for seed in range(2):
            yield instance(graph, seed, model="reversal")
            yield instance(graph, seed, model="teleport", ancillas=(2, 6)[seed])


def _circuits() -> Iterator[tuple[str, Any]]:
    for graph, qubits, gates in (
        ("falcon5", 5, 12),
        ("tenerife5", 5, 16),
        ("falcon7", 6, 14),
        ("grid:2x3", 6, 16),
        ("melbourne14", 7, 18),
        ("falcon27", 6, 14),
        ("sycamore54", 8, 14),
    ):
        for seed in range(2):
            rng = np.random.default_rng(seed)
            lines = [
                "cx q[{}],q[{}];".format(*rng.choice(qubits, 2, replace=False))
                for _ in range(gates)
            ]
            text = "\n".join(
                ["OPENQASM 2.0;", 'include "qelib1.inc";', f"qreg q[{qubits}];", *lines, ""]
            )
            for objective in ("swaps", "depth"):
                document = {"problem": "map", "graph": graph, "qasm": text, "objective": objective}
                yield f"map/{graph}/{objective}/{seed}", optroute.load_instance(document)
    for qubits in (4, 9, 16):
        for layout in ("sparse", "dense"):
            rng, listed = np.random.default_rng(qubits), []
            for _ in range(3):
                a, b, *rest = rng.permutation(qubits).tolist()
                listed += [
                    ("h", a),
                    ("t", b),
                    *(("cx", *pair) for pair in zip(rest[::2], rest[1::2], strict=False)),
                ]
            yield (
                f"surface/{qubits}-qubits/{layout}",
                optroute.SurfaceInstance(qubits, listed, layout),
            )
        yield (
            f"surface/{qubits}-qubits/placed",
            optroute.SurfaceInstance(qubits, listed, place=True),
        )


def _tokens(device: str, objective: str) -> Iterator[Any]:
    """Whole permutations, but for the swaps on a large device a dozen tokens or fewer."""
    graph = optroute.load_graph(device)
    few = objective == "swaps" and len(graph.vertices) > 16
    for seed in range(_CANDIDATES):
        targets = optroute.permutation(graph, f"partial:{12 - seed}" if few else "random", seed)
        yield optroute.RoutingInstance(graph, targets, objective=objective)


def _small_circuits(device: str, objective: str, commute: bool) -> Iterator[Any]:
    """Ever shorter beginnings of one circuit. The error rates are made up."""
    rng = np.random.default_rng(0)
    gates = [
        "{} q[{}],q[{}];".format(rng.choice(["cx", "cz"]), *rng.choice(5, 2, replace=False))
        for _ in range(12)
    ]
    head = ["OPENQASM 2.0;", 'include "qelib1.inc";', "qreg q[5];", "creg c[5];"]
    model = {"objective": objective, "commute": commute}
    graph = calibrated(device, rng) if objective == "error" else device
    for length in (12, 9, 7, 5):
        text = "\n".join([*head, *gates[:length], "measure q -> c;", ""])
        yield optroute.load_instance({"problem": "map", "graph": graph, "qasm": text} | model)


def _others() -> Iterator[tuple[str, Any]]:
    for side in range(3, 9):
        for objective in ("rounds", "max-set"):
            for seed in range(3):
                size = 2 * side + 1
                made = optroute.PathsInstance(
                    size, size, random_pairs(size, size, seed), objective, seed == 2
                )
                yield f"paths/{side}x{side}/{objective}/{seed}", made
    pairs = [(a, b) for a in range(8) for b in range(a + 1, 8)]
    for n, a, b in [(3, *pair) for pair in pairs] + [
        (4, 7, 15),
        (4, 3, 13),
        (8, 90, 201),
        (16, 1, 40_000),
    ]:
        states = f"{a:0{n}b}", f"{b:0{n}b}"
        yield (
            f"transpose/{n}-bits/{'-'.join(states)}",
            optroute.TransposeInstance(n, (states,), max(n - 3, 0)),
        )
    for graph in (*_SMALL, "grid:2x5"):
        for objective in ("depth", "swaps"):
            yield (
                f"worst-case/{graph}/{objective}",
                optroute.WorstCaseInstance(optroute.load_graph(graph), "swap", objective),
            )
    for graph in ("path:4", "path:5", "path:6", "cycle:6", "grid:2x3"):
        made = optroute.WorstCaseInstance(optroute.load_graph(graph), "reversal")
        yield f"worst-case/{graph}/time", made
        for ancillas in (2, 4, 6):
            yield (
                f"worst-case/{graph}/rounds-{ancillas}",
                replace(made, model="teleport", objective=None, ancillas=ancillas),
            )


def _solved(name: str, instance: Any) -> Any:
    """A stored result is kept if it is proven, or if a new run does no better."""
    known = f"library:{name}" in optroute.library() and optroute.load_result(f"library:{name}")
    if known and known.instance != instance:
        known = False
    if known and known.status == "optimal":
        return known
    if instance.problem == "worst-case":
        return solve_instance(instance, method="exact")
    found = solve_instance(instance, method="auto", time_limit=_SECONDS)
    return min(filter(None, (known, found)), key=lambda r: r.upper_bound - r.lower_bound)


def _first_proven(name: str, candidates: Iterator[Any]) -> tuple[str, Any]:
    if f"library:{name}" in optroute.library():
        return name, optroute.load_result(f"library:{name}")
    for instance in candidates:
        result = solve_instance(instance, method="auto", time_limit=_PROOF_SECONDS)
        if result.status == "optimal":
            return name, result
    raise SystemExit(f"no candidate for {name} was proven")


def _results() -> Iterator[tuple[str, Any]]:
    for name, instance in (*_routing(), *_circuits(), *_others()):
        yield name, _solved(name, instance)
    for device in (graph.name for graph in optroute.graphs() if ":" not in graph.name):
        for objective in ("depth", "swaps"):
            yield _first_proven(f"route/{device}/{objective}/proven", _tokens(device, objective))
        for objective, commute in product(objectives(), (False, True)):
            name = f"map/{device}/{objective}{'-commuting' * commute}/proven"
            yield _first_proven(name, _small_circuits(device, objective, commute))


def store(file: str, results: Iterable[tuple[str, Any]], graphs_by_name: bool = False) -> None:
    lines = []
    for name, result in results:
        data = optroute.to_json(replace(result, history=(), seconds=round(result.seconds, 3)))
        if graphs_by_name:
            data["instance"]["graph"] = result.instance.graph.name
        lines.append(json.dumps({"name": name, "result": data}, separators=(",", ":")) + "\n")
    write_text(FOLDER / f"{file}.jsonl", "".join(lines))


def generate() -> None:
    found = defaultdict(list)
    for name, result in _results():
        found[result.instance.problem].append((name, result))
        print(name, result.status, result.value, flush=True)
    for problem, own in found.items():
        store(problem, own)


def tabulate() -> None:
    optroute.draw("library:route/falcon16/depth/2", DOCS / "figures" / "schedule.png")
    results = {
        name.removeprefix("library:"): optroute.load_result(name)
        for name in optroute.library()
        if "benchmark/" not in name
    }
    total, proven = (
        Counter(r.instance.problem for r in results.values() if r.status in wanted)
        for wanted in (("optimal", "feasible"), ("optimal",))
    )
    publish(
        "contents",
        table("Problem | Instances | Proven optimal", [[p, total[p], proven[p]] for p in total]),
    )
    columns, worst = ("depth", "swaps", "time", "rounds-2", "rounds-4", "rounds-6"), {}
    for name, result in results.items():
        if name.startswith("worst-case"):
            _, graph, column = name.split("/")
            worst.setdefault(graph, {})[column] = f"{result.value:.4g} ({result.solution.mean:.3f})"
    header = "Graph | Depth | Swaps | Reversal time | Rounds, 2 ancillas | 4 ancillas | 6 ancillas"
    publish(
        "routing-numbers",
        table(header, [[g, *(own.get(c, "") for c in columns)] for g, own in worst.items()]),
    )


if __name__ == "__main__":
    for step in sys.argv[1:] or ("generate", "tabulate"):
        {"generate": generate, "tabulate": tabulate}[step]()
