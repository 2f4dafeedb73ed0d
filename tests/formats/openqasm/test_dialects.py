"""Programs in the forms that other tools write, against the matrices that those document."""

from math import pi

import numpy as np
import pytest

import optroute
from optroute.formats import openqasm
from tests.formats.openqasm.operators import (
    ONE,
    SWAP,
    SX,
    XX,
    YY,
    ZZ,
    H,
    X,
    Y,
    Z,
    call,
    circuit_of,
    controlled,
    declared,
    euler,
    phases,
    read,
    same_up_to_phase,
    turn,
    width,
)  # fmt: skip

A, B, C = 0.3, -1.1, 2.5


def axis(angle):
    return np.cos(angle) * X + np.sin(angle) * Y


def fsim(theta, phi):
    return turn(XX + YY, theta) @ phases(0, 0, 0, -phi)


BRAKET = [
    *[("i", [], ONE), ("si", [], phases(0, -pi / 2)), ("ti", [], phases(0, -pi / 4))],
    *[("v", [], SX), ("vi", [], SX.conj().T), ("phaseshift", [A], phases(0, A))],
    *[("cnot", [], controlled(X)), ("cv", [], controlled(SX)), ("iswap", [], fsim(-pi / 2, 0))],
    *[("xx", [A], turn(XX, A)), ("yy", [A], turn(YY, A)), ("zz", [A], turn(ZZ, A))],
    *[("cphaseshift", [A], phases(0, 0, 0, A)), ("cphaseshift00", [A], phases(A, 0, 0, 0))],
    *[("cphaseshift01", [A], phases(0, A, 0, 0)), ("cphaseshift10", [A], phases(0, 0, A, 0))],
    *[("pswap", [A], SWAP @ phases(0, A, A, 0)), ("xy", [A], fsim(-A / 2, 0))],
    *[("gpi", [A], axis(A)), ("gpi2", [A], turn(axis(A), pi / 2))],
    ("prx", [A, B], turn(axis(B), A)),
    ("ms", [A, B, C], turn(np.kron(axis(A), axis(B)), C)),
    ("ecr", [], (np.kron(X, ONE) - np.kron(Y, X)) / 2**0.5),
    ("ccnot", [], controlled(controlled(X))),
]
QUANTINUUM = [
    *[("Rz", [A], turn(Z, A)), ("U1q", [A, B], turn(axis(B), A)), ("RZZ", [A], turn(ZZ, A))],
    ("ZZ", [], turn(ZZ, pi / 2)),
    ("Rxxyyzz", [A, B, C], turn(A * XX + B * YY + C * ZZ, 1)),
]
BQSKIT = [
    ("b", [], turn(2 * XX + YY, -pi / 4)),
    ("ccp", [A], controlled(phases(0, 0, 0, A))),
    ("ct", [], phases(0, 0, 0, pi / 4)),
    ("cu2", [A, B], controlled(np.exp(0.5j * (A + B)) * euler(pi / 2, A, B))),
    ("fsim", [A, B], fsim(A, B)),
    ("iccx", [], controlled(controlled(1j * X))),
    ("pxz", [A, B, C], turn(Z, pi * B) @ turn(axis(pi * C), pi * A)),
    *[("sqisw", [], fsim(-pi / 4, 0)), ("st", [], phases(0, pi / 8))],
    ("syc", [], fsim(pi / 2, pi / 6)),
    *[("diag", list(range(1, n)), phases(*range(n))) for n in (2, 4, 8)],
]


@pytest.mark.parametrize(("name", "arguments", "matrix"), BRAKET, ids=[g[0] for g in BRAKET])
def test_a_gate_of_braket_has_its_matrix_and_its_phase(name, arguments, matrix):
    count = width(matrix) + 1
    assert np.allclose(
        read(f"ctrl @ {call(name, arguments, range(count))}", count), controlled(matrix)
    )


@pytest.mark.parametrize(
    ("name", "arguments", "matrix"), QUANTINUUM + BQSKIT, ids=[g[0] for g in QUANTINUUM + BQSKIT]
)
def test_a_gate_of_tket_or_bqskit_has_its_matrix(name, arguments, matrix):
    count = width(matrix)
    assert same_up_to_phase(read(call(name, arguments, range(count)), count, 2), matrix)


def test_a_note_says_whose_gate_an_undefined_name_is_taken_for(caplog):
    circuit_of("fsim(1, 2) q[0], q[1]; syc q[0], q[1];", 2, 2)
    assert len(caplog.messages) == 1 and "'fsim'" in caplog.text and "BQSKit" in caplog.text


def test_brakets_pragma_for_a_matrix():
    rows = "[1.0, 0, 0, 0], [0, 1.0, 0, 0], [0, 0, 0, -1.0im], [0, 0, 1.0im, 0]"
    assert np.allclose(read(f"#pragma braket unitary([{rows}]) q[0], q[1]\n", 2), controlled(Y))
    with pytest.raises(optroute.InputError, match="braket noise"):
        circuit_of("#pragma braket noise bit_flip(0.1) q[0]\n", 1)


def test_pennylanes_phases_and_identities_on_several_qubits():
    text = "gphase(2); gphase(3) q[0],q[1]; id q[0],q[1]; gate g a { gphase(1) a; h a; } g q[1];"
    assert same_up_to_phase(read(text, 2, 2), np.kron(ONE, H))


def test_tkets_symbols_become_inputs():
    circuit = circuit_of("rz((a/2)*pi) q[0]; rx((b)*pi) q[0];", 1, 2)
    bound = circuit.assign_parameters({"a": 1, "b": 0.25})
    assert [float(item.params[0]) for item in bound.data] == pytest.approx([pi / 2, pi / 4])


@pytest.mark.parametrize(
    "text",
    [
        "OPENQASM 3.0;\nbit[2] b;\nqubit[2] q;\ncnot q[0], q[1];"
        "\n#pragma braket result probability",
        "OPENQASM 3.0;\n#pragma braket verbatim\nbox{\ncz $3, $40;\n}",
        declared("bit[1] m; sxdg q[0]; m[0] = measure q[0]; if (m!=0) x q[1];", 2),
        declared("creg m[2]; measure q[0] -> m[1]; if(m[1]==1) x q[1];", 2, 2),
        'OPENQASM 2.0; include "hqslib1.inc"; qreg q[2]; creg c[2]; creg t[1];'
        " measure q -> c; t[0] = c[0] ^ c[1]; if(t[0]==1) x q[1];",
        declared("gate own (p0) q0, q1 {\n\trzz(p0) q0, q1;\n}\nown(0.1) q[1], q[0];", 2, 2),
    ],
    ids=["Braket", "Braket's box", "Cirq", "PennyLane", "tket", "BQSKit"],
)  # fmt: skip
def test_a_whole_program_is_mapped_and_stored(text):
    assert openqasm.parse(text, "the text").circuit.num_qubits == 2
    stored = optroute.to_json(optroute.map_circuit(text, "path:3", method="heuristic"))
    assert optroute.verify(stored).result.value == 0
