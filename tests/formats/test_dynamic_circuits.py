import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm3
from qiskit.circuit import Clbit, Parameter, ParameterExpression, Qubit
from qiskit.circuit.classical import expr, types

from optroute._errors import InputError
from optroute.formats import openqasm
from optroute.formats.openqasm.classical import reads, spelled
from tests.dynamic_circuits import random_dynamic

HEAD = 'OPENQASM 3.0; include "stdgates.inc"; qubit[2] q; bit[2] c;\n'


def number(value, counters):
    if not isinstance(value, ParameterExpression):
        return round(float(value), 9)
    point = {p: 3 + counters.index(p) if p in counters else 11 for p in value.parameters}
    return round(float(value.bind(point)), 9)


def outline(circuit, wires=None, counters=()):
    """What a circuit means, with bits by number and parameters at a fixed point."""
    wires = wires or {
        bit: circuit.find_bit(bit).index for bit in (*circuit.qubits, *circuit.clbits)
    }
    declared = (*circuit.iter_declared_vars(), *circuit.iter_input_vars())
    found = [sorted(spelled(v, wires) for v in (*declared, *circuit.iter_declared_stretches()))]

    def shown(value):
        return spelled(value, wires) if isinstance(value, expr.Expr) else number(value, counters)

    for item in circuit.data:
        native, on = item.operation, [wires[bit] for bit in (*item.qubits, *item.clbits)]
        if item.name in ("break_loop", "continue_loop"):
            found.append(item.name)
            continue
        if not item.is_control_flow():
            found.append((item.name, on, *map(shown, native.params), getattr(native, "unit", 0)))
            continue
        inner, blocks = counters, native.blocks
        if item.name == "for_loop":
            head, inner = list(native.params[0]), (*counters, native.params[1])
        elif item.name == "switch_case":
            head = spelled(native.target, wires), [labels for labels, _ in native.cases_specifier()]
        elif item.name == "box":
            length = native.duration is not None and (shown(native.duration), native.unit)
            head = length, sorted(on[: len(item.qubits)])
        else:
            head = spelled(native.condition, wires), [wires[b] for b in reads(native.condition)[0]]
        bodies = [
            outline(block, dict(zip((*block.qubits, *block.clbits), on, strict=True)), inner)
            for block in blocks
        ]
        found.append((item.name, head, bodies[:1] if bodies[1:] == [[[]]] else bodies))
    return found


def check(circuit, version=3):
    text = openqasm.dumps(circuit, version)
    back = openqasm.parse(text, "x").circuit
    assert outline(back) == outline(circuit), text
    return back


def read(text):
    return openqasm.parse(HEAD + text, "x").circuit


@settings(max_examples=30)
@given(st.integers(0, 10**9), st.booleans(), st.sampled_from([2, 3]))
def test_random_circuits_survive(seed, runnable, version):
    check(random_dynamic(random.Random(seed), 3, 12, runnable=runnable), version)


def test_a_literal_switch_target_keeps_room_for_its_labels():
    circuit = QuantumCircuit(1)
    with circuit.switch(expr.lift(0, types.Uint(2))) as case, case(3):
        circuit.x(0)
    check(circuit)


def test_qiskits_own_switch_is_read():
    circuit = QuantumCircuit(2, 2)
    with circuit.switch(circuit.cregs[0]) as case, case(0, 3):
        circuit.x(0)
    assert outline(openqasm.parse(qasm3.dumps(circuit), "x").circuit) == outline(circuit)


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize("places", [[(0, 1)], [(1, 2)], [(2, 0)], [(0, 1), (1, 2)], [(2,), (0,)]])
def test_bits_keep_their_order(places, version):
    circuit = QuantumCircuit([Qubit() for _ in range(3)], [Clbit() for _ in range(3)])
    for name, place in zip("ab", places, strict=False):
        circuit.add_register(QuantumRegister(name=name, bits=[circuit.qubits[i] for i in place]))
        register = ClassicalRegister(name=name * 2, bits=[circuit.clbits[i] for i in place])
        circuit.add_register(register)
    circuit.measure([0, 1, 2], [1, 2, 0])
    with circuit.if_test((register, 1)):
        circuit.x(0)
    check(circuit, version)


@pytest.mark.parametrize("version", [2, 3])
def test_blocks_with_their_own_bits(version):
    flip = QuantumCircuit(1)
    flip.x(0)
    circuit = QuantumCircuit(2, 2)
    circuit.if_test((circuit.cregs[0], 7), flip, [1], [])
    check(circuit, version)
    body = QuantumCircuit(2, 2)
    body.if_test((body.cregs[0], 1), flip, [0], [])
    circuit.for_loop((), None, body, [1, 0], [1, 0])
    check(circuit, version)


def test_awkward_names_and_unused_inputs():
    circuit = QuantumCircuit(1, 1)
    circuit.add_input("unused", types.Float())
    assert not check(circuit).parameters
    for name in ("t", "c", "case", "a b", "pi"):
        circuit.store(circuit.clbits[0], circuit.add_var(name, True))
    circuit.delay(circuit.add_stretch("s"), 0)
    check(circuit)


def test_arithmetic_on_counters_and_parameters():
    circuit, free = QuantumCircuit(1), Parameter("free")
    with circuit.for_loop(range(3)) as outer, circuit.for_loop((1, 2)) as inner:
        for angle in ((outer + 1) / 2, outer / inner, (free * inner).sin(), inner**2):
            circuit.rx(angle, 0)
        circuit.delay(outer * free, 0, unit="us")
    check(circuit)


def test_picoseconds_become_nanoseconds():
    circuit = QuantumCircuit(1)
    circuit.delay(500, 0, unit="ps")
    delay = openqasm.parse(openqasm.dumps(circuit, 2), "x").circuit.data[0].operation
    assert (delay.duration, delay.unit) == (0.5, "ns")


@pytest.mark.parametrize(
    ("text", "same"),
    [
        ("if (c[0] == 1 && !c[1]) x q[0];", "if (c[0] && (c[1] == false)) { x q[0]; }"),
        ("uint[4] n = 3; n += c;", "uint[4] n; n = 3; n = n + uint[4](c);"),
        ("int n = 0; while (n < 3) n += 1;", "uint[32] n = 0; while (n < 3) { n = n + 1; }"),
        ('const int k = 1; c = "10"; c[k] ^= 1;', "c = 2; c[1] = c[1] ^ true;"),
        ("if (c[0:1] != 0) x q[0];", "if (c != 0) x q[0];"),
        ("input float f; if (f > 1) x q[0];", "input float[64] f; if (f > 1.0) x q[0];"),
    ],
)
def test_handwritten_text(text, same):
    assert outline(read(text)) == outline(read(same))
    check(read(text))


def test_a_counter_in_a_condition():
    try:
        circuit = read("for uint[2] i in [0:1] { if (c[i]) x q[0]; }")
    except InputError as error:
        assert "this version of Qiskit" in str(error)
    else:
        check(circuit)


def test_arguments_of_a_gate_keep_their_order():
    gate = read("bool b; gate g(z1, a) r { rx(z1) r; } g(1, 2) q[0];").data[0].operation
    assert gate.definition.data[0].params == [1]


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("int n = 0; n -= 1;", "signed"),
        ("input int n;", "signed"),
        ("int[2] n = c;", "signed"),
        ("c = c % 2;", "'%'"),
        ("float[32] f;", r"float\[32\]"),
        ("input float f; rx(f) q[0]; if (f > 1.0) x q[0];", "run-time variable"),
        ("def f() {}", "subroutine"),
        ("if (c[0]) { bit b; }", "local"),
        ("@mine\nbox { x q[0]; }", "@mine"),
    ],
)
def test_refusals_name_the_line(text, named):
    with pytest.raises(InputError, match=f"line [23]: .*{named}"):
        read(text)


def test_spelling_tells_meanings_apart():
    c, d = ClassicalRegister(2, "c"), ClassicalRegister(2, "d")
    wires = {bit: index for index, bit in enumerate((*c, *d))}
    wide, n = expr.cast(c, types.Uint(8)), expr.Var.new("n", types.Uint(2))
    forms = [(c, 1), (c, 2), (d, 1), (c[0], 1), (c[0], 0), c, c[1], expr.add(c, 1)]
    forms += [
        expr.add(wide, 1),
        expr.bit_not(c),
        expr.bit_not(wide),
        expr.sub(c, n),
        expr.sub(n, c),
    ]
    assert len({spelled(form, wires.get) for form in forms}) == len(forms)
    assert reads(expr.logic_and(expr.index(d, 1), expr.less(n, c))) == ([d[1], *c], ["n"])
