"""The specification, section by section: what each construct means, or how it is refused."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import optroute
from optroute import InputError, LimitError
from optroute.formats import openqasm
from tests.formats.openqasm.operators import (
    HEADERS,
    X,
    Y,
    circuit_of,
    controlled,
    declared,
    product,
    read,
    turn,
)  # fmt: skip


def listed(circuit):
    """Each instruction as its name, its qubits and its bits."""
    return [
        (item.name, *(circuit.find_bit(bit).index for bit in (*item.qubits, *item.clbits)))
        for item in circuit.data
    ]


def angle_of(expression, before="", version=3):
    return circuit_of(f"{before} rx({expression}) q[0];", 1, version).data[-1].params[0]


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        *[("1 / 2", 0), ("-7 / 2", -3), ("-7 % 2", -1), ("1.0 / 2", 0.5), ("float(1) / 2", 0.5)],
        *[("2 ** 3 ** 2", 512), ("-2 ** 2", -4), ("2 ^ 3", 1), ("1 << 3 | 1", 9), ("int(2.7)", 2)],
        *[("0x10 + 0b11 + 0o7 + 1_0", 36), (".5e1", 5), ("τ / π", 2), ("log(euler)", 1)],
        *[("arctan(1)", math.pi / 4), ("floor(-1.5)", -2), ("ceiling(1.2)", 2), ("mod(7, 4)", 3)],
        *[('popcount("1011")', 3), ('uint[4](rotl("1001", 1))', 3), ("30ns / 1us", 0.03)],
    ],
)
def test_arithmetic_of_version_3(expression, value):
    assert angle_of(expression) == pytest.approx(value)


@pytest.mark.parametrize(
    ("expression", "value"),
    [("1/2", 0.5), ("2^3", 8), ("-2^2", -4), ("2^3^2", 512), ("2*3^2", 18), ("ln(exp(+2))", 2)],
)
def test_arithmetic_of_version_2(expression, value):
    assert angle_of(expression, version=2) == pytest.approx(value)


@pytest.mark.parametrize(
    ("before", "expression", "value"),
    [
        ("const int n = 7;", "n / 2", 3),
        ("const float n = 7;", "n / 2", 3.5),
        ("float[32] f = 0.1;", "f", float(np.float32(0.1))),
        ("const angle a = pi / 4;", "-a", 7 * math.pi / 4),
        ("const angle[4] a = pi / 3;", "a", 3 * math.pi / 8),
        ("const angle[2] a = pi;", "a + a", 0),
        ("array[float[64], 2, 2] a = {{1, 2}, {3, 4}};", "a[1, 0] + a[0][1] * sizeof(a)", 7),
        ('const bit[3] b = "110";', "int(b[0]) + 2 * int(b[2])", 2),
    ],
)
def test_constants_have_their_types(before, expression, value):
    assert angle_of(expression, before) == pytest.approx(value, abs=1e-15)


def test_a_gates_argument_is_real():
    assert np.allclose(read("gate g(t) a { rx(t / 2) a; } g(1) q[0];", 1), turn(X, 0.5))


@given(st.integers(0, 4), st.integers(0, 4), st.integers(1, 3), st.booleans(), st.booleans())
def test_a_range_includes_both_ends(first, last, step, first_negative, last_negative):
    step *= 1 if first <= last else -1
    start, end = first - 5 * first_negative, last - 5 * last_negative
    between = [k for k in range(5) if min(first, last) <= k <= max(first, last)]
    expected = [k for k in between[:: 1 if step > 0 else -1] if (k - first) % step == 0]
    text = f"x q[{start}:{step}:{end}];"
    if first_negative != last_negative and (end - start) * step > 0:
        with pytest.raises(InputError, match="could wrap round"):
            circuit_of(text, 5)
    else:
        assert listed(circuit_of(text, 5)) == [("x", k) for k in expected]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x q[1:];", [("x", 1), ("x", 2)]),
        ("x q[{2, 0}];", [("x", 2), ("x", 0)]),
        ("let a = q[2:2] ++ q[0:1]; cx a[0], a[-1];", [("cx", 2, 1)]),
        ("bit[2] c; c = measure q[{2, 0}];", [("measure", 2, 0), ("measure", 0, 1)]),
        ("bit[2] c; measure q[1] -> c[1]; reset q[1];", [("measure", 1, 1), ("reset", 1)]),
        ("bit b = measure q[2];", [("measure", 2, 0)]),
        ("barrier;", [("barrier", 0, 1, 2)]),
        ("for uint i in [0:1] for uint j in [i + 1:2] cx q[i], q[j];",
         [("cx", 0, 1), ("cx", 0, 2), ("cx", 1, 2)]),
        ("for int i in [2:-1:0] { if (i == 1) continue; x q[i]; }", [("x", 2), ("x", 0)]),
        ("for int i in {2, 0, 1} { if (i == 0) break; x q[i]; }", [("x", 2)]),
        ("for int i in [1:0] { x q[i]; }", []),
        ("const int n = 1; switch (n) { case 0 { x q[0]; } default { z q[n]; } }", [("z", 1)]),
        ("const int n = 1; { const int n = 2; x q[n]; } x q[n];", [("x", 2), ("x", 1)]),
        ("x q[0]; // z q[0];\n/* y q[0]; */ @any note\nh q[1];", [("x", 0), ("h", 1)]),
        ("delay[5ns] q[0];", [("delay", 0)]),
        ("delay[5ns] q[0], q[2];",
         [("barrier", 0, 2), ("delay", 0), ("delay", 2), ("barrier", 0, 2)]),
    ],
)  # fmt: skip
def test_statements(text, expected):
    assert listed(circuit_of(text, 3)) == expected


@pytest.mark.parametrize(
    ("expression", "angles", "kept"),
    [
        ("0.5 * i", [0.5, 1, 1.5], True),
        ("i / 2", [0, 1, 1], False),
        ("(i + 1) % 2 + 1", [1, 2, 1], False),
        ("pi / 2 ** i", [math.pi / 2, math.pi / 4, math.pi / 8], False),
    ],
)
def test_a_loop_stays_if_qiskit_can_hold_its_arithmetic(expression, angles, kept):
    text = f"for int i in [1:3] {{ ry({expression}) q[0]; cx q[0], q[1]; }}"
    steps = [step for angle in angles for step in [(turn(Y, angle), 0), (controlled(X), 0, 1)]]
    assert np.allclose(read(text, 2), product(steps, 2))
    assert (circuit_of(text, 2).data[0].name == "for_loop") == kept


def test_version_2_tests_a_condition_once_for_a_broadcast():
    circuit = circuit_of("creg c[2]; if (c == 0) measure q -> c;", 2, 2)
    assert [len(item.operation.blocks[0].data) for item in circuit.data] == [2]


def test_version_2_may_use_the_keywords_of_version_3_as_names():
    text = "OPENQASM 2.0; qreg input[2]; creg bit[1]; gate box in, end { CX in, end; }"
    result = optroute.map_circuit(
        f"{text} box input[0], input[1]; measure input[0] -> bit[0];", "path:2"
    )
    assert "creg bit[1];" in optroute.to_json(result)["solution"]["qasm"]


def test_names_and_outputs_stay():
    text = "input float θ; bit flag; output bit[2] result; bit[1] Spare; rx(θ) q[0];"
    result = optroute.map_circuit(declared(f"{text} flag = measure q[0];", 2), "path:2")
    lines = optroute.to_json(result)["solution"]["qasm"].splitlines()
    assert {"input float[64] θ;", "bit flag;", "output bit[2] result;", "bit[1] Spare;"} <= {*lines}


def test_physical_qubits_are_the_circuits_qubits_in_their_order():
    circuit = openqasm.parse(f"{HEADERS[3]}h $14; cx $14, $3; barrier;", "the text").circuit
    assert listed(circuit) == [("h", 1), ("cx", 1, 0), ("barrier", 0, 1)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("def f(qubit a) { x a; }", "subroutine definition"),
        ("extern f(int) -> int;", "extern declaration"),
        ('defcalgrammar "openpulse";', "calibration grammar"),
        ("defcal x $0 { }", "'defcal'"),
        ("cal { }", "'cal'"),
        ("delay[durationof({ x q[0]; })] q[1];", "'durationof'"),
        ("end;", "end statement"),
        ("complex z = 1 + 2im;", "'complex'"),
        ("angle[8] a = 0; a += pi;", r"'angle\[8\]'"),
        ("input int n;", "no signed integers"),
        ("int n = 0; n += 1; x q[n];", "run-time variable"),
        ("x[10ns] q[0];", "no duration"),
        ("measure q[0];", "need a bit"),
        ("x q[1:3];", "past the end"),
        ("x q[2:1];", "range is empty"),
        ("x q[0:0:1];", "cannot be 0"),
        ("x q[3];", "index 3 is out of range"),
        ("x q[0.5];", "an integer is needed"),
        ("cx q[0], q;", "same qubit twice"),
        ("cx q[0:1], q;", "differ in size"),
        ("cx q[0];", "acts on 2 qubits, not 1"),
        ("rx q[0];", "takes 1 arguments, not 0"),
        ("bit[2] c; c = measure q;", "differ in number"),
        ("let a = q ++ q[0:0];", "part of itself"),
        ("x $0;", "not both"),
        ("qubit q;", "already defined"),
        ("gate g a { g a; }", "'g' is not defined"),
        ("gate g a { x q[0]; } g q[1];", "a gate cannot use it"),
        ("gate g a { reset a; } g q[0];", "cannot be part of a gate"),
        ("input float t; pow(0.5) @ rx(t) q[0];", "fractional power"),
        ("const uint[2] n = 4;", "does not fit"),
        ("input float t; rx(1e20 * (t + 1e-20)) q[0];", "under 1e-15"),
        ("rx(1 / 0) q[0];", "division by zero"),
        ("rx(1e999) q[0];", "too large"),
        ("rx((-8) ** 0.5) q[0];", "a real number"),
        ("bit c; for int i in [0:2] { x q[i]; if (c) break; }", "depends on a measurement"),
        ('include "other.inc";', "give it as a file"),
        ("x q[0]", "does not end with ';'"),
        ("/* x q[0];", "not closed"),
    ],
)
def test_what_is_not_read_is_refused_by_name_and_line(text, cause):
    with pytest.raises(InputError, match=f"line 4: .*{cause}"):
        circuit_of(text, 3)


DOUBLING = "gate g0 a, b { cx a, b; }" + "".join(
    f"gate g{k + 1} a, b {{ g{k} a, b; g{k} b, a; }}" for k in range(60)
)


@pytest.mark.parametrize(
    "text",
    [
        "const int n = 10 ** 8; qubit[n] r;",
        "bit[1 << 40] c;",
        "qubit[60000] a; qubit[60000] b;",
        "qubit[90000] r;" + "h r;" * 60,
        "for int i in [0:10 ** 30] { x q[0]; }",
        "for int i in [0:10 ** 9] { x q[i % 2]; }",
        "for int i in [0:999] for int j in [i:99999] x q[(i + j) % 2];",
        f"{DOUBLING} g60 q[0], q[1];",
        f"{DOUBLING} g20 q[0], q[1];",
        "pow(10 ** 9) @ h q[0];",
        "pow(4000) @ pow(4000) @ ccx q[0], q[1], q[2];",
        "qubit[2000] r; ctrl(1999) @ x " + ", ".join(f"r[{k}]" for k in range(2000)) + ";",
        "bit c;" + "if (c) { " * 101 + "x q[0];" + " }" * 101,
        "rx(" + "(" * 5000 + "1" + ")" * 5000 + ") q[0];",
    ],
    ids=lambda text: text[-30:],
)
def test_a_program_past_a_limit_is_refused_before_it_is_expanded(text):
    with pytest.raises(LimitError):
        circuit_of(text, 3)


def test_the_limits_hold_in_included_files(tmp_path):
    (tmp_path / "wide.inc").write_text("qreg r[100000000];")
    (tmp_path / "again.inc").write_text('include "again.inc";')
    for name in ("wide", "again"):
        (file := tmp_path / "main.qasm").write_text(declared(f'include "{name}.inc";', 1, 2))
        with pytest.raises(LimitError):
            openqasm.load(file)


def test_a_long_loop_that_stays_is_not_expanded():
    assert listed(circuit_of("for int i in [0:10 ** 15] { cx q[0], q[1]; }", 2)) == [
        ("for_loop", 0, 1)
    ]
