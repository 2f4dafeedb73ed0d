"""What depends on nothing but a seed stays as it is recorded, so that no change is by accident.

After a change that is meant, `python -m tests.test_recorded` records it again.
"""

import hashlib
import json
import math
import random
from functools import partial
from itertools import combinations, islice
from pathlib import Path

import pytest
from qiskit import QuantumCircuit

import optroute
from optroute.bounds.cuts import cut_traffic, cuts
from optroute.bounds.mapping.simple import simple_bounds
from optroute.bounds.swaps.patterns import build_patterns
from optroute.search.mapping.diagram.search import Limits, outcomes
from optroute.search.mapping.russian_doll.search import RussianDolls
from optroute.search.mapping.windows import Packing
from optroute.search.swaps.ida_star import SwapSearch
from optroute.solve.mapping.covers import cover_of
from optroute.solve.mapping.levels import counted_ledger, plans_by_level
from tests.solve.mapping.test_models import calibrated

RECORD = Path(__file__).with_name("recorded.json")
OBJECTIVES = ("swaps", "depth", "gates", "error")


def never():
    return False


def digest(thing):
    return hashlib.sha256(repr(thing).encode()).hexdigest()[:12]


def circuit_of(kind):
    rng = random.Random(kind)
    pairs = {
        "small": lambda: [rng.sample(range(5), 2) for _ in range(14)],
        "random": lambda: [rng.sample(range(12), 2) for _ in range(90)],
        "dense": lambda: list(combinations(range(8), 2)),
        "layers": lambda: rng.sample(list(combinations(range(9), 2)), 14) * 3,
        "fitting": lambda: (
            [*rng.choices(list(optroute.load_graph("grid:6x6").edges), k=90), (0, 14)]
        ),
    }[kind]()
    circuit = QuantumCircuit(1 + max(map(max, pairs)))
    for index, pair in enumerate(pairs):
        circuit.rzz(0.3, *pair) if kind in ("dense", "layers") else circuit.cx(*pair)
        if kind == "layers" and index % 14 == 13:
            circuit.rx(0.4, circuit.qubits)
    circuit.measure_all()
    return circuit


def mapping(kind, graph, objective, commute, method="heuristic"):
    device = calibrated(graph, random.Random(0))
    return optroute.map_circuit(circuit_of(kind), device, objective, method, commute=commute)


def skeleton_of(*case):
    return mapping(*case, method="greedy-swap").instance._plain


def outcome(result):
    solution = optroute.to_json(result)["solution"]
    solution.pop("success", None)
    bounds = result.value, result.lower_bound
    return [*bounds, result.method, result.bound_method, digest(solution)]


def plugin_levels(*case):
    plans = plans_by_level(counted_ledger(skeleton_of(*case), 7), 3)
    return [[level, cost, digest(plan.swaps.tolist())] for level, plan, cost in plans]


def diagram(*case):
    found = outcomes(skeleton_of(*case), Limits(10**9, lambda: math.inf, never))
    return [[bound, plan and digest(plan.swaps.tolist())] for bound, plan in islice(found, 9)]


def on_the_torus(search):
    skeleton = skeleton_of("small", "eagle127", "swaps", False)
    torus = cover_of(skeleton.graph).torus
    if search == "suffixes":
        return list(RussianDolls(skeleton, *torus, 10**8, never).bounds(never))
    return list(islice(Packing(skeleton, *torus, 0).bounds(never), 1))


def routing(graph, seed):
    return optroute.route(graph, "random", objective="swaps", method="greedy", seed=seed).instance


def ida_star(graph, seed):
    """For each count up to the optimum, the slices of 20 nodes that it takes."""
    instance, slices = routing(graph, seed)._plain, []
    patterns = build_patterns(instance, 3, never)
    for swaps in range(99):
        search = SwapSearch(instance, swaps)
        slices.append(sum(1 for _ in iter(partial(search.run, 20, patterns), True)))
        if (schedule := search.schedule()) is not None:
            return [slices, digest(schedule.tolist())]
    return None


def cut_bounds(graph):
    instance = routing(graph, 0)._plain
    return [cuts(instance), digest(cut_traffic(instance).tolist())]


def heuristic(function, *arguments, **options):
    return outcome(function(*arguments, method="heuristic", **options))


MAPPINGS = [
    *[("small", "falcon16", o, commute) for o in OBJECTIVES for commute in (False, True)],
    *[("random", "falcon27", objective, False) for objective in OBJECTIVES],
    ("dense", "grid:3x4", "gates", True),
    ("layers", "falcon16", "error", True),
    ("fitting", "grid:6x6", "swaps", False),
]
ROUTINGS = [(g, o) for g in ("falcon27", "grid:5x6", "star:9") for o in ("depth", "swaps")]
CASES = {
    **{f"map {case}": lambda case=case: outcome(mapping(*case)) for case in MAPPINGS},
    **{f"bounds {case}": lambda case=case: simple_bounds(skeleton_of(*case)) for case in MAPPINGS},
    **{
        f"plugins {case}": partial(plugin_levels, *case)
        for case in MAPPINGS
        if case[2] in ("gates", "error")
    },
    **{f"diagram {case}": partial(diagram, *case) for case in MAPPINGS[:8] if case[2] != "depth"},
    **{search: partial(on_the_torus, search) for search in ("suffixes", "windows")},
    **{
        f"route {graph} {objective}": partial(
            heuristic, optroute.route, graph, "random", objective=objective
        )
        for graph, objective in ROUTINGS
    },
    **{
        f"route {model}": partial(heuristic, optroute.route, "grid:4x5", "random", model=model)
        for model in ("reversal", "teleport")
    },
    "route within a depth": partial(
        heuristic, optroute.route, "grid:4x4", "random", objective="swaps", max_depth=12
    ),
    "paths": partial(heuristic, optroute.paths, 13, 13, "random"),
    "transpose": partial(heuristic, optroute.transpose, "01011", "11000"),
    **{
        f"IDA* {graph}": partial(ida_star, graph, 1)
        for graph in ("grid:4x4", "falcon16", "wheel:12")
    },
    **{f"cuts {graph}": partial(cut_bounds, graph) for graph in ("falcon27", "modular:4x5")},
}


@pytest.mark.parametrize("name", CASES)
def test_a_seeded_result_is_as_recorded(name):
    assert json.loads(json.dumps(CASES[name]())) == json.loads(RECORD.read_text())[name]


if __name__ == "__main__":
    lines = [f"{json.dumps(name)}: {json.dumps(case())}" for name, case in CASES.items()]
    RECORD.write_text("{\n" + ",\n".join(lines) + "\n}\n")
