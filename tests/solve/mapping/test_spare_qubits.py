"""A cap on spare qubits, against exhaustive search and in each part of the interface."""

import logging
import random
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit

import optroute
from optroute._step_log import logging_steps
from optroute.encodings.solvers import sat
from optroute.problems.mapping.skeleton import Plan
from optroute.solve.mapping.levels import counted_ledger, plans_by_level
from optroute.solve.mapping.region_search import RegionSearch
from optroute.verify.mapping.plans import replay_plan
from tests.capped_cases import OBJECTIVES, cost_of, posed
from tests.circuits import assert_equivalent
from tests.claims import accepts, problem_of
from tests.dynamic_circuits import random_dynamic
from tests.exhaustive.mapping_models import optimum
from tests.solve.mapping.test_models import built, calibrated
from tests.timed_devices import timed_target

HEAD = 'OPENQASM 2.0; include "qelib1.inc";'
FAR_APART = f"{HEAD} qreg q[3]; cx q[0],q[2];"
# On a ring of six, the short way from 0 to 4 is through 5. The long way has 1 and 2 on it already.
ROUND_A_RING = {"graph": "cycle:6", "initial_layout": [0, 1, 2, 3, 4]}
ENDS_MEET = f"{HEAD} qreg q[5]; cx q[0],q[4];"


def touched(result):
    """Counted from the circuit as Qiskit has it."""
    circuit, vertices = optroute.to_qiskit(result), set(result.solution.initial_layout)
    waiting = [(circuit, list(range(circuit.num_qubits)))]
    for body, outer in waiting:
        for item in body.data:
            on = [outer[body.find_bit(q).index] for q in item.qubits]
            vertices.update(on * (item.name == "swap"))
            waiting += [(block, on) for block in getattr(item.operation, "blocks", ())]
    return len(vertices)


def random_cnots(qubits, gates, seed, measured=True):
    rng, circuit = random.Random(seed), QuantumCircuit(qubits)
    for _ in range(gates):
        circuit.cx(*(pair := rng.sample(range(qubits), 2)))
        circuit.rx(0.3, pair[0]), circuit.rz(0.4, pair[1])
    if measured:
        circuit.measure_all()
    return circuit


def chip(name, seed):
    rng, graph = random.Random(seed), optroute.load_graph(name)
    return {
        "vertices": len(graph.vertices),
        "edges": [list(edge) for edge in graph.edges],
        "edge_errors": [rng.uniform(0.002, 0.008) for _ in graph.edges],
        "readout_errors": [rng.uniform(0.003, 0.03) for _ in graph.vertices],
    }


@pytest.mark.parametrize("objective", OBJECTIVES)
@settings(max_examples=22)
@given(seed=st.integers(0, 10**6))
def test_exact_methods_agree_with_exhaustive_search(objective, seed):
    instance, best = posed(seed, objective)
    if best is None:
        with pytest.raises(optroute.InputError):
            optroute.map_circuit(instance, method="exact")
        return
    methods = ["exact", *["search"] * (objective != "depth"), *["sat"] * (objective != "error")]
    for method in methods:
        result = optroute.map_circuit(instance, method=method)
        assert (result.status, cost_of(result)) == ("optimal", best), method
        assert touched(result) <= instance._circuit.qubits + instance.spare_qubits
    if objective != "error":  # The formula for the whole device, which is the one that is exported.
        assert not best or sat.decide(instance._plain, best - 1, 0, 1) is None
        assert replay_plan(instance._plain, sat.decide(instance._plain, best, 0, 1)).cost == best


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("seed", range(4))
def test_heuristics_keep_to_the_cap(objective, seed):
    instance, best = posed(seed, objective)
    for method in ("heuristic", "greedy-swap", "sabre"):
        if best is None:
            with pytest.raises(optroute.InputError):
                optroute.map_circuit(instance, method=method)
            continue
        result = optroute.map_circuit(instance, method=method)
        assert cost_of(replace(result, value=result.lower_bound)) <= best <= cost_of(result)
        assert touched(result) <= instance._circuit.qubits + instance.spare_qubits


def test_each_spare_qubit_can_lower_the_optimum():
    found = [optroute.map_circuit(ENDS_MEET, **ROUND_A_RING, spare_qubits=n) for n in (0, 1, 9)]
    assert [(result.status, result.value) for result in found] == [
        ("optimal", v) for v in (3, 1, 1)
    ]
    assert [result.solution.touched for result in found] == [5, 6, 6]


@pytest.mark.parametrize("method", ["auto", "heuristic", "search", "sat", "greedy-swap"])
def test_a_layout_that_the_cap_keeps_apart(method):
    options = {"method": method, "initial_layout": [0, 1, 4]}
    with pytest.raises(optroute.InputError, match="no mapping touches only 4 vertices"):
        optroute.map_circuit(FAR_APART, "path:6", spare_qubits=1, **options)
    assert optroute.map_circuit(FAR_APART, "path:6", spare_qubits=2, **options).value == 3


def test_an_idle_qubit_serves_as_a_spare_one():
    triangle = [("cx", list(pair), []) for pair in combinations(range(3), 2)]
    device = {"vertices": 6, "edges": [[0, 1], [1, 2], [2, 3], [3, 4], [4, 5]]}
    device |= {"edge_errors": [0.001] * 5, "readout_errors": [0.3, 0.3, 0.001, 0.001, 0.3, 0.001]}
    operations = triangle + [("measure", [q], [q % 2]) for q in range(3)]
    costs = [
        cost_of(
            optroute.map_circuit(built(qubits, operations), device, "error", spare_qubits=spare)
        )
        for qubits, spare in ((3, 0), (4, 0), (3, 1))
    ]
    assert (
        costs[0] > costs[1] == costs[2] == optimum(device, 3, operations, "error", False, spare=1)
    )


@pytest.mark.parametrize("value", [-1, True, 1.0, "1", [0]])
def test_a_cap_is_a_whole_number(value):
    with pytest.raises(optroute.InputError, match="spare_qubits must be a whole number"):
        optroute.map_circuit(FAR_APART, "path:3", spare_qubits=value)


def test_files_have_the_cap_only_if_there_is_one():
    free, capped = (
        optroute.map_circuit(ENDS_MEET, **ROUND_A_RING, spare_qubits=n) for n in (None, np.int64(0))
    )
    assert "spare_qubits" not in optroute.to_json(free)["instance"]
    stored = optroute.to_json(capped)
    assert stored["instance"]["spare_qubits"] == 0
    assert optroute.verify(stored).result == capped
    assert optroute.map_circuit(stored["instance"]).value == 3
    assert optroute.map_circuit(stored["instance"], spare_qubits=1).value == 1


def test_the_verifier_and_the_replay_count_what_is_touched():
    free = optroute.map_circuit(ENDS_MEET, **ROUND_A_RING)
    stored = optroute.to_json(free)
    stored["instance"]["spare_qubits"] = 0
    with pytest.raises(optroute.VerificationError, match="touches 6 vertices"):
        optroute.verify(stored)
    plan = Plan(np.arange(5), np.array([[0, 5]]), np.array([1]))
    assert replay_plan(replace(free.instance._plain, spare=1), plan).cost == 1
    with pytest.raises(optroute.VerificationError, match="too many vertices"):
        replay_plan(replace(free.instance._plain, spare=0), plan)


def test_a_start_has_to_keep_to_the_cap_and_leaves_its_bound_behind():
    free, capped = (
        optroute.map_circuit(ENDS_MEET, **ROUND_A_RING, spare_qubits=n) for n in (None, 0)
    )
    with pytest.raises(optroute.InputError, match="touches 6 vertices"):
        optroute.map_circuit(capped.instance, start=free)
    assert optroute.map_circuit(capped.instance, start=capped, time_limit=0).status == "optimal"
    again = optroute.map_circuit(free.instance, start=capped)
    assert (again.lower_bound, again.value) == (1, 1)


def test_grading_under_a_cap(caplog):
    square = f"{HEAD} qreg q[3]; cx q[0],q[1]; cx q[1],q[2]; cx q[2],q[0];"
    routed = f"{HEAD} qreg q[4]; cx q[0],q[1]; cx q[1],q[2]; swap q[2],q[3]; cx q[3],q[0];"
    with caplog.at_level(logging.INFO, "optroute"):
        found = optroute.grade(square, routed, "cycle:4", initial_layout=[0, 1, 2], spare_qubits=0)
    assert "touches 4 vertices, and spare_qubits allows 3" in caplog.text
    assert (found.value, found.result.instance.spare_qubits, touched(found.result)) == (1, 0, 3)


def test_a_batch_gives_its_circuits_the_cap(tmp_path):
    ring = f"{HEAD} qreg q[4]; " + "cx q[0],q[1]; cx q[1],q[2]; cx q[2],q[3]; cx q[3],q[0];" * 3
    values = [
        optroute.batch([ring], tmp_path / f"{n}.jsonl", graph="cycle:5", spare_qubits=n, workers=1)[
            0
        ].value
        for n in (0, None)
    ]
    gates = [("cx", [q, (q + 1) % 4], []) for q in range(4)] * 3
    device = calibrated("cycle:5", random.Random(0))
    assert values == [optimum(device, 4, gates, "swaps", False, spare=n) for n in (0, None)]
    assert '"spare_qubits":0' in (tmp_path / "0.jsonl").read_text().replace(" ", "")


def test_bodies_of_control_flow_keep_to_the_cap():
    circuit = QuantumCircuit(5, 1)
    circuit.measure(2, 0)
    circuit.x(2)
    with circuit.if_test((0, 1)):
        circuit.cx(0, 4), circuit.cx(0, 1), circuit.cx(3, 4), circuit.cx(1, 4)
    free, capped = (optroute.map_circuit(circuit, **ROUND_A_RING, spare_qubits=n) for n in (1, 0))
    assert (touched(free), touched(capped)) == (6, 5)
    stored = optroute.to_json(free)
    stored["instance"]["spare_qubits"] = 0
    with pytest.raises(optroute.VerificationError, match="touches 6 vertices"):
        optroute.verify(stored)


@pytest.mark.parametrize("objective", ["gates", "error"])
def test_every_form_of_a_circuit_is_tried(objective):
    """Two gates that cancel are worth keeping, since each merges with a SWAP."""
    operations = [("cx", [0, 1], []), ("cx", [0, 1], []), ("cx", [0, 2], [])]
    device = chip("cycle:4", 1)
    options = {"initial_layout": [0, 1, 2], "restore_layout": True, "commute": True}
    result = optroute.map_circuit(
        built(3, operations), device, objective, spare_qubits=0, **options
    )
    best = optimum(device, 3, operations, objective, True, [0, 1, 2], True, spare=0)
    assert (result.status, cost_of(result), result.solution.cnots) == ("optimal", best, 5)


def test_with_idling_the_bound_is_the_optimum_without_it():
    circuit, target = random_cnots(4, 7, 2), timed_target("grid:2x4")
    plain, idling = (
        optroute.map_circuit(circuit, target, "error", idling=on, spare_qubits=0, time_limit=1)
        for on in (False, True)
    )
    assert plain.status == "optimal" and plain.value == idling.lower_bound < idling.value
    assert touched(idling) == 4


@pytest.mark.parametrize("method", ["auto", "heuristic", "greedy-depth"])
def test_a_circuit_that_is_too_large_to_prove(method):
    circuit, limit = random_cnots(14, 30, 1), 0.5 if method == "auto" else None
    result = optroute.map_circuit(circuit, "eagle127", "swaps", method, limit, spare_qubits=1)
    assert touched(result) <= 15 and 0 < result.lower_bound < result.value


def test_the_operator_is_kept():
    circuit = random_cnots(4, 9, 3, measured=False)
    result = optroute.map_circuit(circuit, chip("grid:2x3", 3), "error", spare_qubits=1)
    assert_equivalent(circuit, result, exactly=True)


def test_with_too_many_regions_the_whole_device_gives_the_bound():
    circuit = QuantumCircuit(12)
    for first in range(0, 12, 3):
        circuit.cx(first, first + 1), circuit.cx(first + 1, first + 2)
    circuit.cx(0, 2)
    result = optroute.map_circuit(circuit, "eagle127", spare_qubits=0)
    assert (result.status, result.value, touched(result)) == ("optimal", 1, 12)


def test_the_limits_on_time_and_memory_hold():
    circuit, device = QuantumCircuit(8), chip("heron156", 1)
    for pair in list(combinations(range(8), 2))[:14]:
        circuit.rzz(0.3, *pair)
    for options in (
        {"time_limit": 0},
        {"time_limit": 0.5},
        {"time_limit": 0.5, "memory_limit": 0.01},
    ):
        result = optroute.map_circuit(
            circuit, device, "error", commute=True, spare_qubits=1, **options
        )
        assert result.seconds < 3 and result.status == "feasible" and touched(result) <= 9


def test_with_no_cap_the_search_by_regions_gives_its_plan_but_not_its_bound():
    free = optroute.map_circuit(ENDS_MEET, **ROUND_A_RING)
    RegionSearch(ledger := counted_ledger(free.instance._plain, 0), 0).run(10**8, lambda _: False)
    assert (ledger.lower, free.value, ledger.upper) == (0, 1, 3)


def test_with_no_cap_auto_reaches_the_optimum_with_no_spare_qubit():
    circuit, device = random_cnots(7, 30, 4), chip("heron156", 4)
    tight = optroute.map_circuit(circuit, device, "error", "exact", spare_qubits=0)

    def interrupt_once_it_has(progress):
        if progress.upper_bound and progress.upper_bound <= tight.value:
            raise KeyboardInterrupt

    options = {"time_limit": 30, "workers": 2, "progress": interrupt_once_it_has}
    with logging_steps(left_out=["decision diagrams"]):
        free = optroute.map_circuit(circuit, device, "error", **options)
    assert (free.value, free.method, free.status) == (tight.value, "regions", "feasible")


def test_the_plugins_last_level_gains_and_is_repeatable():
    instance = optroute.map_circuit(
        random_cnots(7, 30, 4), chip("heron156", 4), "error", time_limit=0
    )
    skeleton = instance.instance._plain

    def found(left_out):
        with logging_steps(left_out):
            *_, (_, plan, cost) = plans_by_level(counted_ledger(skeleton, 1), 3, effort=1)
        return cost, plan.layout.tolist(), plan.swaps.tolist()

    assert (first := found([])) == found([])
    assert first[0] < found(["no spare qubit"])[0]


def test_qubits_with_no_gate_can_take_turns_on_a_good_readout(tmp_path):
    """Away from the gates, 3 and 4 are better than the two best readouts, 3 and 6."""
    operations = [("cx", [0, 1], [])] + [
        (name, [q], [q % 2] * (name == "measure")) for q in (2, 3) for name in ("measure", "reset")
    ]
    device = {"vertices": 7, "edges": [[0, 1], [3, 4]], "edge_errors": [0.001, 0.001]}
    device["readout_errors"] = [0.3, 0.3, 0.3, 0.001, 0.3, 0.3, 0.1]
    best = optimum(device, 4, operations, "error", False, spare=0)
    result = optroute.map_circuit(built(4, operations), device, "error", "search", spare_qubits=0)
    assert (result.status, cost_of(result), result.solution.swaps) == ("optimal", best, 1)
    for bound in (best, best + 1):
        certificate = {"kind": "region search", "bound": bound}
        assert accepts(problem_of(result.instance), bound, certificate, tmp_path) == (bound == best)


@settings(max_examples=10)
@given(seed=st.integers(0, 10**6), objective=st.sampled_from(OBJECTIVES))
def test_any_dynamic_circuit_keeps_to_the_cap(seed, objective):
    rng = random.Random(seed)
    circuit, spare = random_dynamic(rng, 4, rng.randint(1, 20)), rng.randrange(2)
    options = {"commute": rng.random() < 0.5, "spare_qubits": spare, "time_limit": 0.02}
    result = optroute.map_circuit(circuit, chip("grid:3x3", seed), objective, **options)
    assert touched(result) <= 4 + spare


@pytest.mark.parametrize("qubits", [0, 1, 3])
@pytest.mark.parametrize("method", ["exact", "greedy-swap"])
def test_a_circuit_with_no_gate(qubits, method):
    circuit, device = (
        built(qubits, [("measure", [q], [q % 2]) for q in range(qubits)]),
        chip("falcon16", 1),
    )
    free = optroute.map_circuit(circuit, device, "error")
    result = optroute.map_circuit(circuit, device, "error", method, spare_qubits=0)
    assert result.lower_bound == free.value <= result.value and touched(result) == qubits
