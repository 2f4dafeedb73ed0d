"""A Qiskit circuit is stored as text, which has to mean the same."""

import math
import re

import numpy as np
import pytest
import qiskit.qasm3
from hypothesis import assume, given, reject, settings
from hypothesis import strategies as st
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit import circuit as kinds
from qiskit.circuit import Clbit, Gate, Instruction, Parameter, ParameterVector, Qubit, library
from qiskit.quantum_info import Operator, SparsePauliOp, random_clifford, random_unitary

import optroute
from optroute.formats import openqasm
from optroute.formats.circuits import standard_gates

X, Y = Parameter("x"), Parameter("y")


def read_back(circuit, version=2):
    return openqasm.parse(openqasm.dumps(circuit, version), "the text").circuit


def stored_and_read(circuit):
    """The text of its mapping onto a complete graph, with every qubit in its place."""
    count = circuit.num_qubits
    options = {"initial_layout": range(count), "method": "heuristic"}
    stored = optroute.to_json(optroute.map_circuit(circuit, f"complete:{count}", **options))
    assert optroute.verify(stored).result.value == 0
    return stored["solution"]["qasm"]


@given(st.floats(allow_nan=False, allow_infinity=False), st.sampled_from([2, 3]))
def test_an_angle_is_read_back_to_its_last_bit(angle, version):
    circuit = QuantumCircuit(1)
    angles = [angle, math.pi / 3, math.nextafter(math.pi / 3, 0), -7 * math.pi / 2**19]
    for value in angles:
        circuit.rz(value, 0)
    assert [item.params[0] for item in read_back(circuit, version).data] == angles


@given(st.integers(-14, 100), st.floats(1, 9.99), st.integers(0, 5))
def test_a_coefficient_is_read_back_at_every_magnitude(power, digits, form):
    scale = digits * 10.0**power
    x, y = scale * X, scale * Y
    circuit = QuantumCircuit(1)
    circuit.rx([x, -x + 1, x - 3 * y, x.sin() / 2, (1 + x) ** 2, 1 / (x + y + 2)][form], 0)
    values = {"x": 1.25 / scale, "y": 0.75 / scale}
    first, second = (
        float(c.assign_parameters(values, strict=False).data[0].params[0])
        for c in (circuit, read_back(circuit))
    )
    assert second == pytest.approx(first, rel=1e-12)


@pytest.mark.parametrize("power", [-300, -20, 20, 300])
def test_a_factor_that_qiskit_would_take_for_0_or_infinity_is_kept(power):
    head = "OPENQASM 3; input float x; qubit[2] q;"
    for angle in (f"1e{power} * x", f"x / 1e{-power}"):
        text = stored_and_read(openqasm.parse(f"{head} rx({angle}) q[0];", "the text").circuit)
        # Qiskit cannot bind so small a number either, so the text is what counts.
        factor = re.search(r"rx\((.*)\*x_1\)", text)[1]
        assert float(factor) == pytest.approx(10.0**power, rel=1e-12, abs=0)


FORMULAS = st.recursive(
    st.sampled_from(["a", "b", "a", "2.0", "0.3"]),
    lambda parts: (
        st.builds("({}{}{})".format, parts, st.sampled_from("+-*/"), parts)
        | st.builds("({}/-({}*{}))".format, parts, parts, parts)
        | st.builds(str.format, st.sampled_from(["(-{})", "({}**2.0)", "sin({})"]), parts)
    ),
    max_leaves=6,
)


@settings(max_examples=300)
@given(FORMULAS)
def test_a_formula_keeps_its_value(formula):
    known = {"a": 1.37, "b": -0.71, "sin": math.sin}
    try:
        expected = eval(formula, known)
    except ZeroDivisionError:
        reject()
    assume(abs(expected) < 1e6)
    text = f"OPENQASM 3; input float a; input float b; qubit q; rx({formula}) q;"
    written = openqasm.dumps(openqasm.parse(text, "the text").circuit, 3)
    assert eval(re.search(r"rx\((.*)\) q", written)[1], known) == pytest.approx(expected)


def named_like(name, angle):
    inner = QuantumCircuit(2, name=name, global_phase=0.3)
    inner.ry(angle, 0)
    inner.cx(0, 1)
    return inner.to_gate()


UNITARY = {
    "unitary": library.UnitaryGate(random_unitary(4, seed=1)),
    "wide unitary": library.UnitaryGate(random_unitary(8, seed=1)),
    "Clifford": random_clifford(2, seed=1),
    "wide Clifford": random_clifford(3, seed=1),
    "permutation": library.PermutationGate([2, 0, 1]),
    "linear function": library.LinearFunction([[1, 1], [0, 1]]),
    "Pauli": library.PauliGate("XY"),
    "diagonal": library.DiagonalGate([1, 1j, -1, 1j]),
    "evolution": library.PauliEvolutionGate(SparsePauliOp(["XX", "ZZ"]), 0.4),
    "Hamiltonian": library.HamiltonianGate(np.diag([1, 2, 3, 5]), 0.3),
    "preparation": library.StatePreparation([0.5, 0.5j, -0.5, 0.5]),
    "multiplexer": library.UCRYGate([0.1, 0.7]),
    "Fourier": library.QFTGate(3),
    "open control": library.CXGate(ctrl_state=0),
    "many controls": library.MCXGate(3, ctrl_state=5),
    "controlled custom": named_like("own", 0.2).control(1, annotated=False),
    "annotated": kinds.AnnotatedOperation(library.SGate(), [kinds.ControlModifier(1)]),
    "annotated power": kinds.AnnotatedOperation(library.CXGate(), [kinds.PowerModifier(0.5)]),
    "instruction": named_like("own", 0.2).definition.to_instruction(),
    **{f"named {name}": named_like(name, 0.2) for name in ("cx", "if", "U", "a b", "q", "delay")},
}


@pytest.mark.parametrize("name", UNITARY)
def test_an_operation_is_stored_with_its_operator(name):
    circuit = QuantumCircuit(4)
    circuit.append(UNITARY[name], [2, 0, 3, 1][: UNITARY[name].num_qubits])
    circuit.append(named_like("own", 0.9), [0, 1])
    text = stored_and_read(circuit)
    assert Operator(QuantumCircuit.from_qasm_str(text)).equiv(Operator(circuit))


@pytest.mark.parametrize("version", [2, 3])
def test_qiskit_reads_every_standard_gate_as_we_write_it(version):
    for gate in standard_gates().values():
        if isinstance(gate, Gate) and gate.num_qubits:
            circuit = QuantumCircuit(gate.num_qubits)
            circuit.append(
                gate.base_class(*[0.3, 1.1, -0.6, 2][: len(gate.params)]), circuit.qubits
            )
            loads = QuantumCircuit.from_qasm_str if version == 2 else qiskit.qasm3.loads
            for found in (loads(openqasm.dumps(circuit, version)), read_back(circuit, version)):
                assert Operator(found).equiv(Operator(circuit)), gate.name


class Directive(Instruction):
    _directive = True


OTHERS = {
    "opaque gate": Gate("black_box", 2, [0.5, X]),
    "opaque with a text": Instruction("pulse", 1, 0, ["square", 3]),
    "measurement of the device": Instruction("measure_2", 1, 1, []),
    "two results": Instruction("parity", 2, 2, []),
    "directive": Directive("snapshot", 3, 0, []),
    "initialize": library.Initialize([0.6, 0, 0, 0.8]),
    "phase": library.GlobalPhaseGate(X),
    "delay in ps": kinds.Delay(500, "ps"),
    "delay of a parameter": kinds.Delay(X, "us"),
    "vector": library.RZZGate(2 * ParameterVector("θ", 11)[10]),
    "odd name": library.RXGate(Parameter("a b") + Parameter("if")),
    "free custom": named_like("own", X * Y),
}


@pytest.mark.parametrize("name", OTHERS)
def test_map_circuit_takes_what_the_plugins_take(name):
    circuit, other = QuantumCircuit(3, 2), OTHERS[name]
    circuit.cx([0, 1], [1, 2])
    circuit.append(other, [0, 2, 1][: other.num_qubits], range(other.num_clbits))
    circuit.cx(0, 2)
    result = optroute.map_circuit(circuit, "path:3", method="heuristic")
    assert optroute.verify(optroute.to_json(result)).result.value == result.value == 1
    mapped = optroute.to_qiskit(result)
    assert mapped.parameters == circuit.parameters
    assert (other.name in mapped.count_ops()) == (name not in ("initialize", "phase"))


def test_loose_bits_and_registers_that_share_bits():
    bits = [Clbit(), Clbit(), Clbit()]
    registers = [
        ClassicalRegister(name="b", bits=bits[::-1]),
        ClassicalRegister(name="a", bits=bits[:2]),
    ]
    circuit = QuantumCircuit([Qubit()], QuantumRegister(1, "r"), bits, *registers)
    circuit.measure(0, 2)
    with circuit.if_test((registers[0], 1)):
        circuit.cx(0, 1)
    found = openqasm.parse(stored_and_read(circuit), "the result").circuit
    measured, (tested, value) = found.data[0].clbits[0], found.data[1].operation.condition
    assert (tested.name, tested[0], value) == ("b", measured, 1)
