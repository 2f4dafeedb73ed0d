"""`drop_small_rotations` drops what Qiskit's optimization does, and keeps the operator."""

import random

import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.circuit.library import QFTGate
from qiskit.quantum_info import Operator
from qiskit.transpiler.passes import RemoveIdentityEquivalent

import optroute
from tests.circuits import assert_equivalent


def left_of(circuit, **options):
    graph = f"complete:{circuit.num_qubits}"
    options |= {"initial_layout": range(circuit.num_qubits), "drop_small_rotations": True}
    return optroute.to_qiskit(optroute.map_circuit(circuit, graph, method="heuristic", **options))


@pytest.mark.parametrize("name", ["rz", "rx", "p", "cp", "crx", "rzz"])
def test_the_same_gates_go_as_in_qiskits_optimization(name):
    circuit = QuantumCircuit(2)
    for power in range(15, 25):
        getattr(circuit, name)(2.0**-power, *range(1 + (name in ("cp", "crx", "rzz"))))
    kept = [item.params for item in RemoveIdentityEquivalent()(circuit).data]
    assert [item.params for item in left_of(circuit).data] == kept and 0 < len(kept) < 10


@pytest.mark.parametrize("as_cnots", [False, True])
def test_a_qft_loses_its_far_pairs_however_it_is_written(as_cnots, caplog):
    circuit = QuantumCircuit(24)
    circuit.append(QFTGate(24), range(24))
    circuit = circuit.decompose().decompose("cp") if as_cnots else circuit
    counts = left_of(circuit).count_ops()
    pairs = counts["cx"] // 2 if as_cnots else counts["cp"]
    # The angles from pi / 2**21 down are small, and in CNOTs they are halved first.
    assert pairs == 24 * 23 // 2 - (10 if as_cnots else 6)
    assert "dropped with the small rotations" in caplog.text


@given(seed=st.integers(0, 10**6))
def test_the_operator_is_kept_with_its_phase(seed):
    rng, circuit = random.Random(seed), QuantumCircuit(3)
    for _ in range(rng.randint(1, 14)):
        a, b = rng.sample(range(3), 2) if rng.random() < 0.3 else rng.sample(range(2), 2)
        angle = rng.choice([0, 1e-10, -1e-10, 6.283185307179586, 0.5, -0.5])
        name, *arguments = rng.choice(
            [("cx", a, b), ("cz", a, b), ("h", a), ("rz", angle, a), ("rzz", angle, a, b)]
        )
        getattr(circuit, name)(*arguments)
    result = optroute.map_circuit(circuit, "path:3", drop_small_rotations=True)
    assert_equivalent(circuit, result, exactly=True)
    assert optroute.verify(optroute.to_json(result)).result.value == result.value


def test_gates_cancel_only_across_what_was_dropped():
    circuit = QuantumCircuit(2)
    for angle in (1e-8, None):
        circuit.h(1)
        circuit.cz(0, 1)
        circuit.rx(angle, 1) if angle else None
        circuit.cz(1, 0)
        circuit.h(1)
        circuit.barrier()
    left = left_of(circuit)
    assert [item.name for item in left.data] == ["barrier", "h", "cz", "cz", "h", "barrier"]
    assert Operator(left) == Operator(circuit)


def test_parameters_conditions_and_idling_stay(caplog):
    circuit = QuantumCircuit(2, 1)
    circuit.rzz(1e-20 * Parameter("x"), 0, 1)
    circuit.id(0)
    with circuit.if_test((0, 1)):
        circuit.rzz(1e-9, 0, 1)
    assert [item.name for item in left_of(circuit).data] == ["rzz", "id", "if_else"]
    assert "no rotation that is small enough" in caplog.text


def test_the_body_of_a_loop_loses_them_too():
    circuit = QuantumCircuit(2)
    with circuit.for_loop(range(3)):
        circuit.cp(1e-9, 0, 1)
        circuit.h(0)
    (loop,) = left_of(circuit).data
    assert loop.operation.blocks[0].count_ops() == {"h": 1}


def test_an_instance_is_mapped_again_without_them():
    text = "OPENQASM 2.0; qreg q[3]; CX q[0],q[1]; CX q[1],q[2];"
    text += "CX q[0],q[2]; U(0,0,1e-7) q[2]; CX q[0],q[2];"
    whole = optroute.map_circuit(text, "path:3")
    assert whole.value == 1
    assert optroute.map_circuit(whole.instance, drop_small_rotations=True).value == 0
    with pytest.raises(optroute.InputError, match="true or false"):
        optroute.map_circuit(text, "path:3", drop_small_rotations=1e-3)
