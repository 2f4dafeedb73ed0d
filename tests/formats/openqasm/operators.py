"""Operators from their mathematical definitions, with neither our reader nor Qiskit's gates.

The first qubit is the most significant.
"""

import numpy as np
from scipy.linalg import block_diag, expm

from optroute.formats import openqasm

ONE, X, Z = np.eye(2), np.array([[0, 1], [1, 0]]), np.diag([1, -1])
Y = 1j * X @ Z
H = (X + Z) / 2**0.5
SX = np.array([[1 + 1j, 1 - 1j], [1 - 1j, 1 + 1j]]) / 2
SWAP = np.eye(4)[[0, 2, 1, 3]]
XX, YY, ZZ = (np.kron(pauli, pauli) for pauli in (X, Y, Z))
HEADERS = {2: 'OPENQASM 2.0;\ninclude "qelib1.inc";\n', 3: 'OPENQASM 3;\ninclude "stdgates.inc";\n'}


def turn(generator, angle):
    return expm(-0.5j * angle * generator)


def phases(*angles):
    return np.diag(np.exp(1j * np.array(angles)))


def built_in_u(theta, phi, lam):
    """The matrix in the specification of OpenQASM 3."""
    e = np.exp(1j * theta)
    return (
        phases(0, phi)
        @ np.array([[1 + e, -1j * (1 - e)], [1j * (1 - e), 1 + e]])
        @ phases(0, lam)
        / 2
    )


def euler(theta, phi, lam):
    return turn(Z, phi) @ turn(Y, theta) @ turn(Z, lam)


def controlled(matrix, on=1):
    return block_diag(*[np.eye(len(matrix)), matrix][:: 1 if on else -1])


def placed(matrix, on, qubits):
    """The matrix on these of so many qubits."""
    order = [*on, *(qubit for qubit in range(qubits) if qubit not in on)]
    full = np.kron(matrix, np.eye(2 ** (qubits - len(on)))).reshape([2] * 2 * qubits)
    back = list(np.argsort(order))
    return full.transpose(back + [qubits + axis for axis in back]).reshape(2**qubits, -1)


def product(steps, qubits):
    found = np.eye(2**qubits)
    for matrix, *on in steps:
        found = placed(matrix, on, qubits) @ found
    return found


def declared(body, qubits, version=3):
    return f"{HEADERS[version]}qreg q[{qubits}];\n{body}"


def circuit_of(body, qubits, version=3):
    return openqasm.parse(declared(body, qubits, version), "the text").circuit


def operator_of(circuit):
    from qiskit.quantum_info import Operator
    from qiskit.transpiler.passes import UnrollForLoops

    return Operator(UnrollForLoops()(circuit)).reverse_qargs().data


def read(body, qubits, version=3):
    return operator_of(circuit_of(body, qubits, version))


def call(name, arguments, on):
    listed = f"({', '.join(map(repr, arguments))})" if arguments else ""
    return f"{name}{listed} {', '.join(f'q[{qubit}]' for qubit in on)};"


def width(matrix):
    return len(matrix).bit_length() - 1


def same_up_to_phase(first, second):
    overlap = np.vdot(first, second)
    return abs(overlap) > 0.5 and np.allclose(first * overlap / abs(overlap), second, atol=1e-8)
