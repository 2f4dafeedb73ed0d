"""The gates that a program may call without defining them. Its own definitions come first.

Besides the standard libraries these are the gates that other tools take for granted. Each entry
is the name of one of Qiskit's standard gates, or a definition in OpenQASM 3 from those.
"""

import cmath
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, NamedTuple

from qiskit.circuit import Delay, Gate, Instruction, QuantumCircuit
from qiskit.circuit.library import C3XGate, C4XGate, DiagonalGate

from optroute._limits import check_definition_size
from optroute.formats.circuits import PLAIN, distinct, standard_gates

INCLUDES = ("stdgates.inc", "qelib1.inc")
QUANTINUUM_INCLUDES = ("hqslib1.inc", "hqslib1_dev.inc")
DEVICE_VARIANTS = {"measure_": 1, "reset_": 0}
"""The bits of IBM's variants of these two, such as measure_2, which programs do not declare."""


class Definition(NamedTuple):
    """`make` gives the instruction for some arguments, and `phase` the phase that it lacks.

    `size` counts its gates, and `depth` its levels, once all definitions are expanded. If
    `parameters` is None, it takes several numbers of them, and its width depends on that.
    """

    parameters: int | None
    qubits: int
    make: Callable[..., Any]
    phase: Callable[..., Any] | None = None
    size: int = 1
    depth: int = 0
    bits: int = 0


_COMMON = {"U": "u", "CX": "cx", "phase": "p", "cphase": "cp", "c3sqrtx": "c3sx", "rc3x": "rcccx"}
_BRAKET = {
    "i": "id",
    "si": "sdg",
    "ti": "tdg",
    "v": "sx",
    "vi": "sxdg",
    "phaseshift": "p",
    "prx": "r",
    "cnot": "cx",
    "cv": "csx",
    "cphaseshift": "cp",
    "xx": "rxx",
    "yy": "ryy",
    "zz": "rzz",
    "ccnot": "ccx",
    "cphaseshift00": "(t) a, b { x a; x b; cp(t) a, b; x a; x b; }",
    "cphaseshift01": "(t) a, b { x a; cp(t) a, b; x a; }",
    "cphaseshift10": "(t) a, b { x b; cp(t) a, b; x b; }",
    "pswap": "(t) a, b { swap a, b; rzz(t) a, b; gphase(t / 2); }",
    "xy": "(t) a, b { rxx(-t / 2) a, b; ryy(-t / 2) a, b; }",
    "gpi": "(t) a { rz(-t) a; x a; rz(t) a; }",
    "gpi2": "(t) a { rz(-t) a; rx(pi / 2) a; rz(t) a; }",
    "ms": "(s, t, u) a, b { rz(-s) a; rz(-t) b; rxx(u) a, b; rz(s) a; rz(t) b; }",
}
_QUANTINUUM = {
    "Rz": "rz",
    "U1q": "r",
    "RZZ": "rzz",
    "ZZ": " a, b { rzz(pi / 2) a, b; }",
    "Rxxyyzz": "(s, t, u) a, b { rxx(s) a, b; ryy(t) a, b; rzz(u) a, b; }",
}
_BQSKIT = {
    "b": " a, b { rxx(-pi / 2) a, b; ryy(-pi / 4) a, b; }",
    "ccp": "(t) a, b, c { cp(t / 2) b, c; cx a, b; cp(-t / 2) b, c; cx a, b; cp(t / 2) a, c; }",
    "ct": " a, b { cp(pi / 4) a, b; }",
    "cu2": "(s, t) a, b { cu3(pi / 2, s, t) a, b; }",
    "diag": "diag",
    "fsim": "(s, t) a, b { rxx(s) a, b; ryy(s) a, b; cp(-t) a, b; }",
    "iccx": " a, b, c { ccx a, b, c; cp(pi / 2) a, b; }",
    "pxz": "(s, t, u) a { r(pi * s, pi * u) a; rz(pi * t) a; }",
    "sqisw": " a, b { rxx(-pi / 4) a, b; ryy(-pi / 4) a, b; }",
    "st": " a { p(pi / 8) a; }",
    "syc": " a, b { rxx(pi / 2) a, b; ryy(pi / 2) a, b; cp(-pi / 6) a, b; }",
}
OF_ONE_TOOL = {2: ("BQSKit", _BQSKIT), 3: ("Braket", _BRAKET)}
"""For each version, a tool that writes these gates with no include or definition."""
_OF_OTHER_TOOLS = {2: _QUANTINUUM | _BQSKIT, 3: _BRAKET}
# What the gates of version 3 have over Qiskit's, whose u and u3 are its `U` of 2021.
_PHASES: dict[str, Callable[..., Any]] = {
    "U": lambda theta, phi, lam: theta / 2,
    "u2": lambda phi, lam: -(phi + lam) / 2,
    "u3": lambda theta, phi, lam: -(phi + lam) / 2,
}


def phase_of(name: str, arguments: list[Any]) -> Any:
    """By how much this gate of version 3 is ahead of the one that Qiskit has for it."""
    return _PHASES[name](*arguments) if name in _PHASES else 0.0


def library_gate(name: str, version: int, has_phases: bool) -> Definition | str | None:
    """A text is the gate's definition."""
    entry = _OF_OTHER_TOOLS[version].get(name) or _COMMON.get(name, name)
    if entry == "diag" and version == 2:
        return Definition(None, 1, _diagonal)
    if "{" in entry:
        return f"gate {name}{entry}"
    if (found := qiskit_gate(entry)) and version == 3 and has_phases:
        return found._replace(phase=_PHASES.get(name))
    return found


@cache
def qiskit_gate(name: str) -> Definition | None:
    if name == "u0":
        return Definition(1, 1, _idling)
    wide = {"c3x": C3XGate(), "c4x": C4XGate()}
    gate = wide.get(name, standard_gates().get(name))
    if gate is None or name in PLAIN or not gate.num_qubits:
        return None
    make = gate.base_class if gate.params else lambda: gate
    size = len(gate.definition.data) if gate.num_qubits > 2 else 1
    return Definition(len(gate.params), gate.num_qubits, make, size=size)


def _diagonal(*angles: Any) -> Any:
    """BQSKit leaves out the first angle, which is 0. Its first qubit is the most significant."""
    qubits = len(angles).bit_length()
    if not angles or len(angles) != 2**qubits - 1 or not all(type(a) is float for a in angles):
        raise ValueError("'diag' takes 2^n - 1 numbers for n qubits")
    gate = Gate("diag", qubits, list(angles))
    gate.definition = QuantumCircuit(qubits)
    entries = [cmath.exp(1j * angle) for angle in (0, *angles)]
    gate.definition.append(DiagonalGate(entries), range(qubits)[::-1])
    return gate


def _count(value: Any, what: str) -> int:
    if not isinstance(value, float) or value < 0 or not value.is_integer():
        raise ValueError(f"'{what}' takes a whole number")
    return int(value)


def _idling(length: Any) -> Any:
    """The gate `u0` waits as long as so many one-qubit gates take."""
    check_definition_size("u0", 1, count := _count(length, "u0"))
    gate = Gate("u0", 1, [count])
    gate.definition = QuantumCircuit(1)
    for _ in range(count):
        gate.definition.id(0)
    return gate


DELAY = Definition(1, 1, lambda length: Delay(_count(length, "delay"), unit="dt"))


def opaque(
    name: str,
    parameters: int,
    qubits: int,
    bits: int = 0,
    kind: str = "gate",
    fixed: Sequence[Any] = (),
) -> Definition:
    """An instruction that only the device knows. `kind` may be "instruction" or "directive".

    `fixed` lists its parameters if some are no arguments, with None for those that are.
    """
    name = distinct(name)

    def make(*arguments: Any) -> Any:
        if kind == "gate" and not (bits or fixed):
            return Gate(name, qubits, list(arguments))
        given = iter(arguments)
        values = [next(given) if value is None else value for value in fixed] or list(arguments)
        found = Instruction(name, qubits, bits, values)
        found._directive = kind == "directive"
        return found

    return Definition(parameters, qubits, make, bits=bits)
