import random
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import optroute
from optroute.bounds.mapping.simple import simple_bounds
from optroute.encodings.solvers import sat
from optroute.formats.mapping.reading import from_qiskit
from optroute.problems.mapping.cost_model import cost_model
from optroute.problems.mapping.outline import Outline
from optroute.verify.mapping.plans import replay_plan
from tests.circuits import assert_equivalent, built, entangling, random_operations
from tests.exhaustive import mapping as exhaustive

PAW = [(0, 1), (1, 2), (0, 2), (2, 3)]
HEURISTICS = [
    m.name for m in optroute.methods() if m.problem == "map" and m.kind == "polynomial"
] + ["heuristic"]


def case(seed, objective):
    rng = random.Random(seed)
    small = objective == "depth"
    names = ["path:3", "path:4", "star:4"] + (
        [] if small else ["cycle:5", "cycle:4", PAW, "star:5"]
    )
    graph = optroute.load_graph(rng.choice(names))
    n = len(graph.vertices)
    qubits = rng.randint(3, min(n, 4))
    operations = random_operations(rng, qubits, rng.randint(2, 6 if small else 11), seed % 2)
    layout = rng.sample(range(n), qubits) if rng.random() < 0.4 else None
    restore = rng.random() < 0.25 and (not small or n == 3)
    best = exhaustive.optimum(n, graph.edges, qubits, operations, objective, layout, restore)
    return (
        graph,
        built(qubits, operations),
        {"initial_layout": layout, "restore_layout": restore},
        best,
    )


@pytest.mark.parametrize("objective", ["swaps", "depth"])
@settings(max_examples=120)
@given(seed=st.integers(0, 10**6))
def test_encodings_and_bounds_agree_with_exhaustive_search(objective, seed):
    graph, circuit, options, best = case(seed, objective)
    layout = options["initial_layout"] and np.array(options["initial_layout"])
    outline = Outline(from_qiskit(circuit)[0], graph._plain, cost_model(objective))
    skeleton = outline.skeleton(layout, options["restore_layout"])
    if best is None:
        assert sat.decide(skeleton, 12, 0, 1) is None
        return
    assert max(simple_bounds(skeleton))[0] <= best
    assert not best or sat.decide(skeleton, best - 1, 0, 1) is None
    for value in (best, best + 1):
        plan = sat.decide(skeleton, value, 0, 1)
        assert replay_plan(skeleton, plan).cost <= value
    result = optroute.map_circuit(circuit, graph, objective, "sat", **options)
    assert (result.status, result.value) == ("optimal", best)


@pytest.mark.parametrize("objective", ["swaps", "depth"])
@pytest.mark.parametrize("seed", range(20))
def test_every_method_against_the_optimum(objective, seed):
    graph, circuit, options, best = case(seed, objective)
    if best is None:
        with pytest.raises((optroute.InputError, optroute.NotApplicableError)):
            optroute.map_circuit(circuit, graph, objective, "exact", time_limit=1, **options)
        return
    exact = optroute.map_circuit(circuit, graph, objective, "exact", **options)
    assert (exact.status, exact.value) == ("optimal", best)
    may_be_blocked = options["restore_layout"] and "measure" in circuit.count_ops()
    for method in HEURISTICS[: None if seed < 3 else -1]:
        with suppress(*[optroute.NotApplicableError, optroute.NoSolutionError] * may_be_blocked):
            result = optroute.map_circuit(circuit, graph, objective, method, **options)
            assert result.lower_bound <= best <= result.value


@pytest.mark.parametrize("method", [*HEURISTICS, "auto"])
@pytest.mark.parametrize("graph", ["grid:2x3", "modular:2x3"])
def test_equivalence_by_simulation(method, graph):
    circuit = entangling(5, 16, 1)
    assert_equivalent(circuit, optroute.map_circuit(circuit, graph, method=method), exactly=True)


@pytest.mark.parametrize("permuter", ["three-round", "cartesian,cartesian", "spanning-tree"])
def test_any_router_is_a_permuter(permuter):
    circuit = entangling(6, 12, 2)
    result = optroute.map_circuit(circuit, "grid:2x3", method="greedy-depth", permuter=permuter)
    assert_equivalent(circuit, result)
    with pytest.raises(optroute.NotApplicableError, match="needs a star"):
        optroute.map_circuit(circuit, "grid:2x3", method="simple-size", permuter="star")


def test_the_simple_mapper_takes_the_cheapest_gate_and_the_greedy_one_the_dearest():
    circuit = built(7, [("cx", [0, 6], []), ("cx", [2, 4], [])])
    first = {}
    for method in ("simple-size", "greedy-size"):
        result = optroute.map_circuit(circuit, "path:7", method=method, initial_layout=range(7))
        first[method] = [item.name for item in optroute.to_qiskit(result).data].index("cx")
    assert first["simple-size"] == 1 and first["greedy-size"] >= 5


def test_a_shuffled_perfect_layout_is_found():
    rng, graph = random.Random(0), optroute.load_graph("sycamore54")
    name = rng.sample(range(54), 54)
    gates = [("cx", [name[u], name[v]], []) for u, v in rng.choices(graph.edges, k=150)]
    assert optroute.map_circuit(built(54, gates), graph).value == 0


def test_auto_is_no_worse_than_sabre_and_the_heuristic_is_fixed_by_the_seed():
    circuit = entangling(12, 80, 3)
    sabre = optroute.map_circuit(circuit, "falcon16", method="sabre")
    assert optroute.map_circuit(circuit, "falcon16", time_limit=1).value <= sabre.value
    first, second = (optroute.map_circuit(circuit, "falcon16", method="heuristic") for _ in "12")
    assert first.solution == second.solution
