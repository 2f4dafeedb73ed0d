"""Gates, definitions and modifiers, against operators that are built without the reader."""

from math import pi

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import optroute
from optroute.formats import openqasm
from tests.formats.openqasm.operators import (
    HEADERS,
    ONE,
    SWAP,
    SX,
    XX,
    ZZ,
    H,
    X,
    Y,
    Z,
    built_in_u,
    call,
    circuit_of,
    controlled,
    declared,
    euler,
    operator_of,
    phases,
    placed,
    product,
    read,
    same_up_to_phase,
    turn,
    width,
)  # fmt: skip

A, B, C, D = 0.3, -1.1, 2.5, 0.7
STANDARD = [
    ("U", [A, B, C], built_in_u(A, B, C)),
    *[(name, [A], phases(0, A)) for name in ("p", "phase", "u1")],
    *[
        (name, [], matrix)
        for name, matrix in {"x": X, "y": Y, "z": Z, "h": H, "sx": SX, "id": ONE}.items()
    ],
    *[(name, [], phases(0, pi / n)) for name, n in {"s": 2, "sdg": -2, "t": 4, "tdg": -4}.items()],
    *[(name, [A], turn(axis, A)) for name, axis in {"rx": X, "ry": Y, "rz": Z}.items()],
    *[
        (name, [], controlled(gate))
        for name, gate in {"cx": X, "CX": X, "cy": Y, "cz": Z, "ch": H}.items()
    ],
    *[
        (name, [A], controlled(turn(axis, A)))
        for name, axis in {"crx": X, "cry": Y, "crz": Z}.items()
    ],
    *[(name, [A], phases(0, 0, 0, A)) for name in ("cp", "cphase")],
    ("swap", [], SWAP),
    ("ccx", [], controlled(controlled(X))),
    ("cswap", [], controlled(SWAP)),
    ("cu", [A, B, C, D], controlled(np.exp(1j * (D - A / 2)) * built_in_u(A, B, C))),
    ("u2", [B, C], euler(pi / 2, B, C)),
    ("u3", [A, B, C], euler(A, B, C)),
]
OF_VERSION_2 = [
    ("cu1", [A], phases(0, 0, 0, A)),
    ("cu3", [A, B, C], controlled(np.exp(0.5j * (B + C)) * euler(A, B, C))),
    ("rxx", [A], turn(XX, A)),
    ("rzz", [A], turn(ZZ, A)),
    ("sxdg", [], SX.conj().T),
    ("csx", [], controlled(SX)),
    ("u0", [2], ONE),
    ("c3x", [], controlled(controlled(controlled(X)))),
    ("c3sqrtx", [], controlled(controlled(controlled(SX)))),
]


def named(gates):
    return pytest.mark.parametrize(
        ("name", "arguments", "matrix"), gates, ids=[g[0] for g in gates]
    )


@named(STANDARD)
def test_a_standard_gate_has_its_matrix_and_its_phase(name, arguments, matrix):
    count = width(matrix)
    assert np.allclose(read(call(name, arguments, range(count)), count), matrix)
    under_control = read(f"ctrl @ {call(name, arguments, range(count + 1))}", count + 1)
    assert np.allclose(under_control, controlled(matrix))


@named(STANDARD + OF_VERSION_2)
def test_a_gate_of_version_2_has_its_matrix(name, arguments, matrix):
    count = width(matrix)
    assert same_up_to_phase(read(call(name, arguments, range(count)), count, 2), matrix)


@st.composite
def modified_calls(draw, qubits):
    """The text of a call, its matrix and its qubits."""
    name, arguments, matrix = draw(st.sampled_from([g for g in STANDARD if width(g[2]) <= qubits]))
    prefix = ""
    for kind in draw(st.lists(st.sampled_from(["inv", "pow", "ctrl", "negctrl"]), max_size=3)):
        if kind == "inv":
            matrix = matrix.conj().T
        elif kind == "pow":
            power = draw(st.sampled_from([-3, -1, 0, 2, 5, 70]))
            kind, matrix = f"pow({power})", np.linalg.matrix_power(matrix, power)
        elif width(matrix) < qubits:
            matrix = controlled(matrix, kind == "ctrl")
        else:
            continue
        prefix = f"{kind} @ {prefix}"
    on = draw(st.permutations(range(qubits)))[: width(matrix)]
    return prefix + call(name, arguments, on), matrix, on


@given(st.lists(modified_calls(3), min_size=1, max_size=3))
def test_modifiers_in_any_order(calls):
    expected = product([(matrix, *on) for _, matrix, on in calls], 3)
    assert np.allclose(read(" ".join(text for text, *_ in calls), 3), expected)


@given(st.lists(modified_calls(2), min_size=1, max_size=3), st.sampled_from(["ctrl", "negctrl"]))
def test_a_definition_keeps_its_phase_under_control_and_through_mapping(calls, control):
    body = " ".join(text for text, *_ in calls).replace("q[0]", "a").replace("q[1]", "b")
    text = f"gate g a, b {{ {body} gphase(0.4); }} {control} @ inv @ g q[2], q[0], q[1];"
    own = np.exp(0.4j) * product([(matrix, *on) for _, matrix, on in calls], 2)
    expected = placed(controlled(own.conj().T, control == "ctrl"), [2, 0, 1], 3)
    assert np.allclose(read(text, 3), expected)
    options = {"initial_layout": [0, 1, 2], "restore_layout": True, "method": "heuristic"}
    result = optroute.map_circuit(declared(text, 3), "complete:3", **options)
    written = openqasm.parse(optroute.to_json(result)["solution"]["qasm"], "the result").circuit
    assert same_up_to_phase(operator_of(written), expected)


@pytest.mark.parametrize(
    ("text", "matrix"),
    [
        ("pow(0.5) @ z q[0];", phases(0, pi / 2)),
        ("pow(0.5) @ x q[0];", SX),
        ("pow(-0.25) @ z q[0];", phases(0, -pi / 4)),
        ("pow(0.5) @ rz(3 * pi) q[0];", phases(pi / 4, -pi / 4)),
        ("pow(1 / 2) @ x q[0];", ONE),
        ("pow(0.5) @ pow(2) @ x q[0];", ONE),
        ("pow(2) @ pow(0.5) @ x q[0];", X),
        ("ctrl @ gphase(0.3) q[0];", phases(0, 0.3)),
        ("negctrl @ inv @ gphase(0.3) q[0];", phases(-0.3, 0)),
        ("gphase(0.3);", phases(0.3, 0.3)),
        ("ctrl(2) @ h q[0], q[1], q[2];", controlled(controlled(H))),
        ("negctrl(2) @ x q[0], q[1], q[2];", controlled(controlled(X, 0), 0)),
    ],
)
def test_powers_phases_and_several_controls(text, matrix):
    assert np.allclose(read(text, width(matrix)), matrix)


@pytest.mark.parametrize("version", [2, 3])
@given(st.permutations(["a", "b", "theta", "z10", "z2"]))
def test_arguments_are_bound_in_the_order_of_their_declaration(version, names):
    axes, values = [X, Y, Z, X, Y], [0.1, 0.5, 0.9, 1.4, 2.2]
    body = " ".join(f"r{axis}({name}) w;" for axis, name in zip("xyzxy", names, strict=True))
    text = f"gate g({', '.join(names)}) w {{ {body} }} {call('g', values, [0])}"
    expected = product([(turn(*pair), 0) for pair in zip(axes, values, strict=True)], 1)
    assert np.allclose(read(text, 1, version), expected)


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize("name", ["swap", "rzz", "cx", "iswap", "ecr", "cnot", "delay_", "syc"])
@pytest.mark.parametrize("included", [False, True])
def test_a_programs_own_definition_comes_first(tmp_path, version, name, included):
    definition = f"gate {name} a, b {{ h a; cz a, b; }}\n"
    (tmp_path / "own.inc").write_text(definition)
    first = 'include "own.inc";' if included else definition
    (file := tmp_path / "main.qasm").write_text(declared(f"{first} {name} q[1], q[0];", 2, version))
    result = optroute.map_circuit(file, "path:2", "gates", initial_layout=[0, 1])
    expected = product([(H, 1), (controlled(Z), 1, 0)], 2)
    assert same_up_to_phase(operator_of(optroute.to_qiskit(result)), expected)
    assert optroute.verify(optroute.to_json(result)).result.value == 1


def test_a_definition_keeps_the_gates_that_it_was_written_with():
    text = "gate g a { h a; } gate h a { x a; } g q[0]; h q[1];"
    assert np.allclose(read(text, 2), np.kron(H, X))


def test_only_an_opaque_delay_is_a_delay():
    assert circuit_of("opaque delay(t) a; delay(5) q[0];", 1, 2).data[0].name == "delay"
    assert np.allclose(read("gate delay(t) a { x a; } delay(5) q[0];", 1, 2), X)


def test_verify_refuses_a_redefined_delay():
    text = declared("opaque delay(t) a; delay(5) q[0]; cx q[0],q[1];", 2, 2)
    stored = optroute.to_json(optroute.map_circuit(text, "path:2"))
    optroute.verify(stored)
    qasm = stored["solution"]["qasm"]
    stored["solution"]["qasm"] = qasm.replace("opaque delay(param0) q0;", "gate delay(t) a {x a;}")
    for _ in ("of today", "of the first release"):
        with pytest.raises(optroute.VerificationError):
            optroute.verify(stored)
        stored["solution"].pop("revision", None)


@pytest.mark.parametrize("version", [2, 3])
def test_a_broadcast_pairs_registers_and_repeats_single_qubits(version):
    text = f"{HEADERS[version]}qreg a[2]; qreg b[2]; h a; cx a, b; cy a[1], b;"
    cx, cy = controlled(X), controlled(Y)
    expected = product([(H, 0), (H, 1), (cx, 0, 2), (cx, 1, 3), (cy, 1, 2), (cy, 1, 3)], 4)
    assert np.allclose(operator_of(openqasm.parse(text, "the text").circuit), expected)
