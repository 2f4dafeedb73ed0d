"""How long a whole program takes with nothing compiled, and afterwards."""

import os
import subprocess
import sys
import tempfile
import time
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from qiskit import qasm2
from qiskit.synthesis import synth_qft_full

from benchmarks.reporting import table

_RUNS = 3
_COMMANDS = (
    "--help",
    "route --graph grid:3x3 --targets random",
    "route --graph grid:3x3 --targets random --objective swaps",
    "route --graph falcon27 --targets random",
    "route --graph eagle127 --targets random --method heuristic",
    "map qft16.qasm --graph heron156 --time-limit 5",
    "warm-up",
)
_PLUGINS = """
from qiskit import transpile
from qiskit.synthesis import synth_qft_full
from qiskit_ibm_runtime.fake_provider import FakeKingston
circuit = synth_qft_full({qubits})
circuit.measure_all()
transpile(circuit, FakeKingston(), layout_method={stage}, routing_method={stage}, seed_transpiler=0)
"""


def _programs() -> Iterator[tuple[str, list[str]]]:
    for line in _COMMANDS:
        yield f"`optroute {line}`", ["-m", "optroute", *line.split()]
    for qubits, stage in ((2, "optroute"), (16, "optroute"), (16, None)):
        how = "with the plugins" if stage else "by Qiskit alone"
        script = _PLUGINS.format(qubits=qubits, stage=repr(stage))
        yield f"`transpile` of a QFT on {qubits} qubits, {how}", ["-c", script]


def _seconds(arguments: list[str], folder: str) -> float:
    started = time.perf_counter()
    subprocess.run(
        [sys.executable, *arguments],
        cwd=folder,
        env=os.environ | {"NUMBA_CACHE_DIR": folder},
        capture_output=True,
        check=True,
    )
    return time.perf_counter() - started


def _first_and_later(arguments: list[str]) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as folder:
        qasm2.dump(synth_qft_full(16, do_swaps=False), Path(folder, "qft16.qasm"))
        return _seconds(arguments, folder), _seconds(arguments, folder)


def start_up(_: Namespace) -> str:
    def rows() -> Iterator[list[object]]:
        for name, arguments in _programs():
            runs = 1 if "warm-up" in arguments else _RUNS
            first, later = zip(*(_first_and_later(arguments) for _ in range(runs)), strict=True)
            yield [name, median(first), max(first), median(later)]

    return table("Whole process | Nothing compiled yet, s | Slowest, s | Afterwards, s", rows())
