"""Dynamic circuits, through `map_circuit`."""

import random
from contextlib import ExitStack

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter
from qiskit.circuit.classical import expr
from qiskit.transpiler import CouplingMap

import optroute
from optroute.heuristics.mapping.finishing import bodies
from optroute.verify.mapping import circuits as verifier
from tests.circuits import classical_twin, outcome
from tests.dynamic_circuits import random_dynamic
from tests.solve.mapping.test_models import calibrated

OBJECTIVES = ["swaps", "depth", "gates", "error"]
HEAD = 'OPENQASM 3.0; include "stdgates.inc"; qubit[3] q; bit[2] c; c[0] = measure q[0];'
TRIANGLE = "cx q[0],q[1]; cx q[1],q[2]; cx q[0],q[2];"


def mapped(circuit, rng):
    device = calibrated(rng.choice(["path:4", "path:5", "star:5"]), rng)
    options = {"commute": rng.random() < 0.5, "restore_layout": rng.random() < 0.15}
    if rng.random() < 0.3:
        options = {"initial_layout": rng.sample(range(device["vertices"]), circuit.num_qubits)}
    return optroute.map_circuit(circuit, device, rng.choice(OBJECTIVES), time_limit=0.02, **options)


def shape(circuit):
    flow = [item.operation for item in circuit.data if item.is_control_flow()]
    return sorted((step.name, [shape(body) for body in step.blocks if body.data]) for step in flow)


@settings(max_examples=20)
@given(seed=st.integers(0, 10**6))
def test_any_dynamic_circuit_is_mapped_stored_and_keeps_its_blocks(seed):
    rng = random.Random(seed)
    circuit = random_dynamic(rng, 4, rng.randint(1, 25))
    result = mapped(circuit, rng)
    assert optroute.verify(optroute.to_json(result)).result == result
    assert shape(optroute.to_qiskit(result)) == shape(circuit)


@settings(max_examples=20)
@given(seed=st.integers(0, 10**6))
def test_the_mapped_circuit_runs_to_the_same_bits(seed):
    rng = random.Random(seed)
    circuit = classical_twin(random_dynamic(rng, 4, rng.randint(5, 30), runnable=True))
    assert outcome(optroute.to_qiskit(mapped(circuit, rng))) == outcome(circuit)


@pytest.mark.parametrize(
    ("body", "value", "status"),
    [
        ("if (c[0]) { cx q[0],q[2]; x q[1]; }", 0, "optimal"),
        (TRIANGLE + "while (c[0]) { cx q[0],q[2]; c[0] = measure q[0]; }", 1, "optimal"),
        # One SWAP serves a triangle, and a second has to undo it.
        (f"if (c[0]) {{ {TRIANGLE} }}", 2, "feasible"),
        (f"for int i in [0:3] {{ {TRIANGLE} if (c[0]) {{ break; }} x q[1]; }}", 2, "feasible"),
    ],
)
def test_optimal_is_claimed_only_where_the_bound_covers_the_ways_back(body, value, status):
    result = optroute.map_circuit(HEAD + body, "path:3", method="exact")
    assert (result.value, result.status) == (value, status)
    assert [step.upper_bound for step in result.history if step.upper_bound is not None] == [value]


LOOP = "while (c[0]) {{ {} if (c[1]) {{ {} break; {} }} {} }}"


@pytest.mark.parametrize(
    ("given", "forged", "message"),
    [
        ("if (c[0]) { x q[0]; x q[1]; }", "if (c[1]) { x q[0]; x q[1]; }", "not the next"),
        ("if (c[0]) { x q[0]; x q[1]; }", "if (c[0]) { x q[0]; } if (c[0]) { x q[1]; }", "not the"),
        ("if (c[0]) { x q[0]; x q[1]; }", "if (c[0]) { x q[0]; y q[1]; }", "wrong body"),
        (
            "if (c[0]) { x q[0]; x q[1]; }",
            "if (c[0]) { x q[0]; x q[1]; swap q[1],q[2]; }",
            "another layout",
        ),
        ("for int i in [0:2] { x q[0]; }", "for int i in [0:3] { x q[0]; }", "not the next"),
        ("c[1] = c[0]; c[0] = measure q[0];", "c[0] = measure q[0]; c[1] = c[0];", "not the next"),
        (
            LOOP.format("x q[1];", "", "", ""),
            LOOP.format("x q[1]; swap q[1],q[2];", "", "", "swap q[1],q[2];"),
            "leaves a loop",
        ),
        (LOOP.format("x q[1];", "", "", ""), LOOP.format("", "", "", "x q[1];"), "not the next"),
    ],
)
def test_the_verifier_rejects_changed_control_flow(given, forged, message):
    text = HEAD + "x q[0];" + given
    stored = optroute.to_json(optroute.map_circuit(text, "path:3", initial_layout=[0, 1, 2]))
    stored["solution"] = {
        key: stored["solution"][key] for key in ("initial_layout", "final_layout")
    }
    stored["solution"]["qasm"] = text
    optroute.verify(stored)
    stored["solution"]["qasm"] = HEAD + "x q[0];" + forged
    with pytest.raises(optroute.VerificationError, match=message):
        optroute.verify(stored)


def test_a_stored_instance_without_the_flag_has_a_condition_on_each_gate():
    stored = {"problem": "map", "graph": "path:3", "qasm": HEAD + f"if (c[0]) {{ {TRIANGLE} }}"}
    stored["qasm"] = stored["qasm"].replace("measure q[0];", "measure q[0]; x q[0];")
    assert optroute.map_circuit(stored).value == 1
    assert optroute.map_circuit(stored | {"whole_blocks": True}).value == 2


def test_delays_with_parameters_and_stretches_and_a_store():
    circuit, length = QuantumCircuit(3, 2), Parameter("wait")
    circuit.delay(length, 0)
    circuit.delay(expr.mul(circuit.add_stretch("gap"), 2), 1)
    circuit.measure(0, 0)
    circuit.store(circuit.clbits[1], expr.lift(circuit.clbits[0]))
    circuit.cx(0, 2)
    result = optroute.map_circuit(circuit, "path:3")
    for done in map(
        optroute.to_qiskit, (result, optroute.map_circuit(result.instance.qasm, "path:3"))
    ):
        assert dict(done.count_ops()) == dict(circuit.count_ops())
        assert [parameter.name for parameter in done.parameters] == ["wait"]


def nested(kind, depth):
    """Each level has a CNOT and then the next level. The same levels run whatever the depth."""
    rng, circuit = random.Random(0), QuantumCircuit(5, 3)
    circuit.x([0, 3])
    circuit.measure([0, 1], [0, 1])
    with ExitStack() as levels:
        for _ in range(depth):
            pair = rng.sample(range(5), 2)
            if kind == "else if":
                with circuit.if_test((1, True)) as otherwise:
                    circuit.cx(*pair)
                levels.enter_context(otherwise)
                continue
            if kind == "switch":
                levels.enter_context(levels.enter_context(circuit.switch(0))(True))
            elif kind == "if":
                levels.enter_context(circuit.if_test((0, True)))
            else:
                levels.enter_context(circuit.for_loop(range(1)))
            circuit.cx(*pair)
            if kind == "loop with break":
                with circuit.if_test((1, True)):
                    circuit.break_loop()
        circuit.cx(0, 4)
    circuit.measure([2, 3, 4], [0, 1, 2])
    return circuit


NESTINGS = ["else if", "if", "switch", "loop", "loop with break"]


@pytest.mark.parametrize("kind", NESTINGS)
def test_each_further_level_of_nesting_takes_a_few_more_plans(monkeypatch, kind):
    sizes, planned = [], bodies._planned
    monkeypatch.setattr(bodies, "_planned", lambda s: sizes.append(len(s.nodes)) or planned(s))
    for depth in (8, 16):
        sizes.clear()
        circuit = nested(kind, depth)
        result = optroute.map_circuit(circuit, "path:5", time_limit=0)
        assert len(sizes) <= 3 * (depth + 40) and max(sizes) <= 20
    assert shape(optroute.to_qiskit(result)) == shape(circuit)


def test_the_plugins_and_the_verifier_do_a_little_more_for_each_level(monkeypatch):
    plans, planned = [], bodies._planned
    monkeypatch.setattr(bodies, "_planned", lambda s: plans.append(s) or planned(s))
    stages = {"layout_method": "optroute", "routing_method": "optroute", "seed_transpiler": 0}
    line, counts = CouplingMap.from_line(5), []
    for depth in (6, 12):
        plans.clear()
        transpile(nested("else if", depth), coupling_map=line, optimization_level=0, **stages)
        counts.append(len(plans))
    assert 0 < counts[1] <= 3 * counts[0]
    result = optroute.map_circuit(nested("else if", 12), "path:5", time_limit=0)
    walks, pending = [], verifier.Pending
    monkeypatch.setattr(verifier, "Pending", lambda *given: walks.append(given) or pending(*given))
    verifier.added_swaps(result.instance, result.solution)
    assert len(walks) == 1 + 2 * 12


@pytest.mark.parametrize("kind", NESTINGS)
def test_deep_control_flow_runs_to_the_same_bits(kind):
    circuit = nested(kind, 6)
    result = optroute.map_circuit(circuit, "path:5", time_limit=0)
    assert outcome(optroute.to_qiskit(result)) == outcome(circuit)
