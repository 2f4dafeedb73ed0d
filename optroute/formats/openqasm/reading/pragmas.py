"""Pragmas. The specification lets a reader ignore them, but Braket puts operations in them."""

import json
import re
from typing import Any

import numpy as np
from qiskit.circuit.library import UnitaryGate

from optroute._errors import note, shown
from optroute.formats.openqasm import libraries
from optroute.formats.openqasm.annotations import OPAQUE
from optroute.formats.openqasm.reading import syntax
from optroute.formats.openqasm.reading.gates import Gates
from optroute.formats.openqasm.reading.instructions import Instructions
from optroute.formats.openqasm.reading.modifiers import Unitary
from optroute.formats.openqasm.reading.state import State
from optroute.formats.openqasm.refusals import RefusalError

_UNITARY = re.compile(r"braket\s+unitary\s*\((.*)\)([^;]*)")
_SIGNATURE = ("parameters", "qubits", "bits")


def obey(command: str, state: State, gates: Gates, instructions: Instructions) -> None:
    words = command.split()
    if words[:1] == [OPAQUE]:
        _declare(json.loads(command.removeprefix(OPAQUE)), gates)
    elif found := _UNITARY.fullmatch(command):
        try:
            operands = next(syntax.statements(f"barrier {found[2]};", 3)).qubits
        except RefusalError:
            raise ValueError(f"{shown(found[2].strip())} is no list of qubits") from None
        qubits = [state.values.wires(operand, "qubit") for operand in operands]
        # In Braket's matrices the first qubit is the most significant.
        instructions.broadcast(Unitary(UnitaryGate(_matrix(found[1]))), qubits[::-1])
    elif words[:1] == ["braket"] and words[1:2] not in (["result"], ["verbatim"]):
        raise ValueError(f"{shown(' '.join(words[:2]))} is an operation that is not read")
    else:
        note(f"{state.place}: the pragma {shown(command)} is left out of the circuit")


def _matrix(text: str) -> object:
    rows = [row.split(",") for row in re.findall(r"\[([^][]*)\]", "".join(text.split()))]
    return np.array([[complex(entry.replace("im", "j")) for entry in row] for row in rows])


def _declare(fields: object, gates: Gates) -> None:
    match fields:
        case {"identifier": str(identifier), "name": str(name), "kind": str(kind), **counts}:
            parameters, qubits, bits = (counts.get(key) for key in _SIGNATURE)
            fixed: Any = counts.get("fixed", [])
            fits = isinstance(fixed, list) and (not fixed or fixed.count(None) == parameters)
            if type(parameters) is type(qubits) is type(bits) is int and fits and identifier:
                found = libraries.opaque(name, parameters, qubits, bits, kind, fixed)
                gates.declare(identifier, found)
                return
    raise ValueError(f"'{OPAQUE}' is malformed")
