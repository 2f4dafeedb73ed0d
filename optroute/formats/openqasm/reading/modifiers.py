"""The gate modifiers `inv`, `pow`, `ctrl` and `negctrl`, with every phase kept."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from qiskit.circuit import Gate, QuantumCircuit
from qiskit.circuit.library import GlobalPhaseGate, PhaseGate, UnitaryGate, XGate
from qiskit.quantum_info import Operator

from optroute._errors import LimitError
from optroute._limits import MAX_GATES, check_definition_size
from optroute.formats.circuits import is_standard

# The power k of such a gate is the gate with k times its angle, if k is whole.
_ROTATIONS = ("rx", "ry", "rz", "p", "u1", "crx", "cry", "crz", "cp", "rxx", "ryy", "rzz", "rzx")
_MOST_REPEATED, _WIDEST_MATRIX = 64, 6


class Unitary(NamedTuple):
    """A gate times exp(i `phase`). `size` counts its gates once all definitions are expanded."""

    gate: Any
    phase: Any = 0.0
    size: int = 1


class Modifier(NamedTuple):
    name: str
    argument: Any


def modified(unitary: Unitary, modifiers: Sequence[Modifier]) -> Unitary:
    """A control commutes with the other modifiers, so all controls are added last."""
    if not isinstance(unitary.gate, Gate):
        raise ValueError(f"'{unitary.gate.name}' is not unitary, so it takes no modifier")
    states: list[bool] = []
    for name, argument in reversed(modifiers):
        if name == "inv":
            unitary = _inverse(unitary)
        elif name == "pow":
            unitary = _power(unitary, argument)
        else:
            states = [name == "ctrl"] * argument + states
    return _controlled(unitary, states) if states else unitary


def _composite(name: str, qubits: int, steps: Iterable[tuple[Any, Sequence[int]]]) -> Any:
    body = QuantumCircuit(qubits)
    for gate, on in steps:
        body.append(gate, on, copy=False)
    found = Gate(name, qubits, list(body.parameters))
    found.definition = body
    return found


def _inverse(unitary: Unitary) -> Unitary:
    return Unitary(unitary.gate.inverse(), -unitary.phase, unitary.size)


def _power(unitary: Unitary, exponent: float) -> Unitary:
    gate, phase, size = unitary
    known = not gate.is_parameterized() and isinstance(phase, float)
    if abs(exponent) > MAX_GATES:
        raise LimitError(f"a gate has the power {exponent:.3g}; the limit is {MAX_GATES:,}")
    if exponent.is_integer():
        if is_standard(gate) and gate.name in (*_ROTATIONS, "global_phase"):
            return Unitary(gate.base_class(gate.params[0] * exponent), phase * exponent)
        if not known or gate.num_qubits > 2 or size * abs(exponent) <= _MOST_REPEATED:
            return _repeated(_inverse(unitary) if exponent < 0 else unitary, int(abs(exponent)))
    elif not known:
        raise ValueError("a fractional power of a gate depends on which turn its input lies in")
    elif gate.num_qubits > _WIDEST_MATRIX:
        raise ValueError(f"a fractional power takes a gate on {_WIDEST_MATRIX} qubits at most")
    return _principal_power(unitary, exponent)


def _repeated(unitary: Unitary, count: int) -> Unitary:
    """By squaring, so that a power which is refused later has taken no time."""
    gate, phase, size = unitary
    check_definition_size(gate.name, gate.num_qubits, size * count)
    if count == 1:
        return unitary
    half = [_repeated(unitary, count // 2).gate] * 2 if count else []
    steps = [(part, range(gate.num_qubits)) for part in half + [gate] * (count % 2)]
    power = _composite(f"{gate.name}_pow", gate.num_qubits, steps)
    return Unitary(power, phase * count, max(1, size * count))


def _principal_power(unitary: Unitary, exponent: float) -> Unitary:
    """Each eigenvalue has its angle in (-pi, pi], so that the root of `z` is `s`."""
    from scipy.linalg import schur

    gate, phase, size = unitary
    check_definition_size(gate.name, min(gate.num_qubits, 2), size)
    diagonal, basis = schur(np.exp(1j * phase) * Operator(gate).data, output="complex")
    angles = np.angle(np.diag(diagonal))
    angles[angles < 1e-12 - math.pi] = math.pi
    if not gate.num_qubits:
        return Unitary(GlobalPhaseGate(float(angles[0]) * exponent))
    matrix = basis * np.exp(1j * angles * exponent) @ basis.conj().T
    return Unitary(UnitaryGate(matrix), 0.0, 4**gate.num_qubits)


def _controlled(unitary: Unitary, states: list[bool]) -> Unitary:
    gate, phase, size = unitary
    count, qubits = len(states), len(states) + gate.num_qubits
    # Qiskit's gates with n controls have up to about 10 n^2 gates in their definitions.
    size *= 10 * count**2 if qubits > 2 else 1
    if size > MAX_GATES:
        raise LimitError(f"{count:,} controls may need more than the limit of {MAX_GATES:,} gates")
    flips = [(XGate(), [k]) for k, state in enumerate(states) if not state]
    steps = _with_controls(gate, range(gate.num_qubits), count) + _phase_steps(phase, count)
    if len(steps) == 1 and not flips and steps[0][1] == list(range(qubits)):
        return Unitary(steps[0][0], 0.0, size)
    return Unitary(_composite(f"ctrl_{gate.name}", qubits, flips + steps + flips), 0.0, size)


def _with_controls(gate: Any, on: Sequence[int], count: int) -> list[tuple[Any, Sequence[int]]]:
    """Qiskit's own `control` goes by the names in a definition, so it gets standard gates only."""
    if gate.name == "barrier" and not isinstance(gate, Gate):
        return []
    if is_standard(gate) and not gate.num_qubits:
        return _phase_steps(gate.params[0], count)
    if is_standard(gate):
        controlled = gate.control(count, annotated=False)
        return [(controlled, [*range(count), *(count + qubit for qubit in on)])]
    if (body := gate.definition) is None:
        raise ValueError(f"'{gate.name}' has no definition, so it cannot be controlled")
    steps = _phase_steps(body.global_phase, count)
    for item in body.data:
        inner = [on[body.find_bit(qubit).index] for qubit in item.qubits]
        steps += _with_controls(item.operation, inner, count)
    return steps


def _phase_steps(phase: Any, count: int) -> list[tuple[Any, Sequence[int]]]:
    if isinstance(phase, float | int) and phase == 0:
        return []
    gate = PhaseGate(phase).control(count - 1, annotated=False) if count > 1 else PhaseGate(phase)
    return [(gate, list(range(count)))]
