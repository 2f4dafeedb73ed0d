"""Writes a `Circuit` as OpenQASM."""

from optroute.formats import openqasm
from optroute.formats.circuits import PLAIN, standard_gates
from optroute.formats.mapping.writing import to_qiskit
from optroute.problems.mapping.circuits import Circuit, Operation


def is_custom(operation: Operation) -> bool:
    plain = operation.name in PLAIN or operation.name in standard_gates()
    return not plain and operation.blocks is None


def as_text(circuit: Circuit, version: int) -> str:
    """In version 3 also if version 2 cannot express it."""
    return openqasm.dumps(to_qiskit(circuit), version)
