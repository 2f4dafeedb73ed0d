"""Commuting gates, and the objectives that count CNOTs, against exhaustive search."""

import math
import random

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister

import optroute
from optroute.bounds.mapping.simple import simple_bounds
from optroute.encodings.solvers import sat
from optroute.verify.mapping.plans import replay_plan
from tests.circuits import assert_equivalent
from tests.exhaustive.mapping_models import GATES, optimum

MODELS = [("swaps", True), ("depth", True)]
MODELS += [(objective, commute) for objective in ("gates", "error") for commute in (False, True)]
PAW = [(0, 1), (1, 2), (0, 2), (2, 3)]
TWO = ["cx"] * 4 + ["cz", "cz", "rzz", "rzz", "zz", "cy", "dcx", "rxx", "any", "swap"]


def calibrated(name, rng):
    graph = optroute.load_graph(name)
    return {
        "vertices": len(graph.vertices),
        "edges": [list(edge) for edge in graph.edges],
        "edge_errors": [rng.choice([0, 0.002, 0.01, 0.03, 0.08]) for _ in graph.edges],
        "readout_errors": [rng.uniform(0, 0.2) for _ in graph.vertices],
    }


def random_operations(rng, qubits, size, classical=False):
    kinds = TWO + ["h", "t", "sx"] + ["barrier", "measure", "measure", "reset", "if cx"] * classical
    operations = []
    for name in rng.choices(kinds, k=size):
        width = rng.randint(1, qubits) if name == "barrier" else 1 + (name.split()[-1] in TWO)
        bits = [rng.randrange(2)] * (name in ("measure", "if cx"))
        operations.append((name, rng.sample(range(qubits), width), bits))
    return operations


def built(qubits, operations):
    circuit = QuantumCircuit(QuantumRegister(qubits), *(ClassicalRegister(1, n) for n in "ab"))
    for name, on, bits in operations:
        if name == "zz":
            circuit.cx(*on), circuit.rz(0.7, on[1]), circuit.cx(*on)
        elif name in GATES:
            circuit.append(GATES[name], on)
        elif name == "if cx":
            with circuit.if_test((circuit.cregs[bits[0]], 1)):
                circuit.cx(*on)
        else:
            getattr(circuit, name)(*on, *bits)
    return circuit


def case(seed, objective, commute):
    rng, small = random.Random(seed), objective == "depth"
    names = ["path:3", "path:4", "star:4"] + ([] if small else ["cycle:5", PAW, "path:5"])
    device = calibrated(rng.choice(names), rng)
    qubits = rng.randint(3, min(device["vertices"], 4))
    operations = random_operations(rng, qubits, rng.randint(2, 5 if small else 8), seed % 3 == 0)
    operations += [
        ("measure", [q], [q % 2]) for q in range(qubits) if rng.random() < 0.3 * (not small)
    ]
    layout = rng.sample(range(device["vertices"]), qubits) if rng.random() < 0.3 else None
    restore = rng.random() < 0.25 and device["vertices"] <= 4 - small
    options = {"initial_layout": layout, "restore_layout": restore, "commute": commute}
    best = optimum(
        device, qubits, operations, objective, commute, layout, restore, 25 if small else math.inf
    )
    return device, built(qubits, operations), options, best, operations


def is_plain(instance, operations):
    """Whether no other gates than "zz" happen to form a block or a SWAP, as the search assumes."""
    outline = instance._reduction.outline
    dropped = len(instance._circuit.operations) - len(outline.circuit.operations)
    names = [name for name, _, _ in operations]
    blocks = [len(block.members) for block in outline._blocks if len(block.members) > 1]
    same_blocks = (
        blocks == [3] * names.count("zz")
        if instance.commute
        else "zz" not in names or instance.objective in ("gates", "error")
    )
    return (
        same_blocks
        and dropped in (0, names.count("swap"))
        and not instance._reduction.forms.first.cancelled
    )


@pytest.mark.parametrize(("objective", "commute"), MODELS)
@settings(max_examples=45)
@given(seed=st.integers(0, 10**6))
def test_exact_methods_and_bounds_agree_with_exhaustive_search(objective, commute, seed):
    device, circuit, options, best, operations = case(seed, objective, commute)
    assume(best is not None)
    method = "sat" if objective == "depth" else "search"
    result = optroute.map_circuit(circuit, device, objective, method, **options)
    assume(is_plain(result.instance, operations))
    assert result.status == "optimal"
    assert round(result.value * (10**6 if objective == "error" else 1)) == best
    skeleton = result.instance._plain
    assert max(simple_bounds(skeleton)).cost <= best
    if objective != "error":
        assert not best or sat.decide(skeleton, best - 1, 0, 1) is None
        for value in (best, best + 1):
            assert replay_plan(skeleton, sat.decide(skeleton, value, 0, 1)).cost <= value


@pytest.mark.parametrize(("objective", "commute"), MODELS)
@pytest.mark.parametrize("seed", range(1, 18, 3))
def test_other_methods_against_the_optimum(objective, commute, seed):
    device, circuit, options, *_ = case(seed, objective, commute)
    exact = optroute.map_circuit(circuit, device, objective, "exact", **options)
    assert exact.status == "optimal"
    for method in ("heuristic", "greedy-swap", "sabre"):
        result = optroute.map_circuit(circuit, device, objective, method, **options)
        assert result.lower_bound <= exact.value <= result.value


@settings(max_examples=60)
@given(seed=st.integers(0, 10**6), model=st.sampled_from(MODELS), qubits=st.integers(2, 5))
def test_the_whole_operator_is_kept(seed, model, qubits):
    rng, (objective, commute) = random.Random(seed), model
    circuit = built(qubits, random_operations(rng, qubits, rng.randint(1, 30)))
    device = calibrated(rng.choice(["path:5", "grid:2x3", "star:5"]), rng)
    options = {"commute": commute, "restore_layout": seed % 4 == 0}
    result = optroute.map_circuit(circuit, device, objective, time_limit=0.03, **options)
    assert_equivalent(circuit, result, exactly=True)
    assert optroute.verify(optroute.to_json(result)).result == result
