"""How long a program of 10,000 gates takes from its file to a verified mapping in a file."""

import random
import tempfile
import time
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path

import optroute
from benchmarks.reporting import table
from optroute.formats import openqasm

_QUBITS, _GATES = 20, 10_000
_HEAD = f"""OPENQASM 3.0; include "stdgates.inc"; input float w; qubit[{_QUBITS}] q; bit[1] c;
gate own(a, b) u, v {{ rx(a) u; cx u, v; rz(b) v; }}
c[0] = measure q[0];
"""
# Each takes two qubits and an angle, and has two gates.
_STATEMENTS: dict[str, Callable[[int, int, float], str]] = {
    "CNOTs and rotations": lambda a, b, x: f"cx q[{a}], q[{b}]; rz({x}) q[{a}];",
    "with an input": lambda a, b, x: f"cx q[{a}], q[{b}]; rz({x} * w) q[{a}];",
    "own gates": lambda a, b, x: f"own({x}, 0.5) q[{a}], q[{b}]; h q[{a}];",
    "modifiers": lambda a, b, x: f"ctrl @ rx({x}) q[{a}], q[{b}]; inv @ s q[{a}];",
    "conditions": lambda a, b, x: f"cx q[{a}], q[{b}]; if (c[0]) {{ rz({x}) q[{a}]; }}",
}


def _seconds(call: Callable[[], object]) -> float:
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def _row(kind: str, folder: Path) -> list[object]:
    from qiskit import qasm3

    rng, statement = random.Random(0), _STATEMENTS[kind]
    lines = [statement(*rng.sample(range(_QUBITS), 2), rng.random()) for _ in range(_GATES // 2)]
    (file := folder / "circuit.qasm").write_text(_HEAD + "\n".join(lines))
    start, saved = _HEAD + "\n".join(lines[: len(lines) // 10]), folder / "result.json"
    ratio = _seconds(lambda: openqasm.load(start)) / _seconds(lambda: qasm3.loads(start))
    times = (
        _seconds(
            lambda: optroute.save(optroute.map_circuit(file, "falcon27", time_limit=1), saved)
        ),
        _seconds(lambda: optroute.verify(saved)),
    )
    return [kind, *(f"{seconds:.1f}" for seconds in times), f"{ratio:.3f}"]


def large_programs(_: Namespace) -> str:
    optroute.map_circuit(_HEAD + "cx q[0], q[1]; cx q[1], q[2]; cx q[0], q[2];", "falcon27")
    with tempfile.TemporaryDirectory() as folder:
        rows = [_row(kind, Path(folder)) for kind in _STATEMENTS]
    return table("Program | Mapping, s | Verifying again, s | Reading time over Qiskit's", rows)
