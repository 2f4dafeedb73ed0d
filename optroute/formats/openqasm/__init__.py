"""OpenQASM 2 and 3 to and from Qiskit circuits. Qiskit does the parsing."""

import contextlib
import io
import os
import re
import warnings
from pathlib import Path
from typing import Any, NamedTuple

from optroute._errors import InputError, LimitError, shown
from optroute._extras import required, required_qiskit
from optroute._limits import MAX_QUBITS
from optroute.formats.text import read_text

_COMMENT = re.compile(r"//[^\n]*|/\*.*?\*/", re.DOTALL)
_REGISTER = re.compile(r"\b(?:[qc]reg\s+\w+|qubit|bit)\s*\[\s*([0-9]+)\s*\]")


class Loaded(NamedTuple):
    """A Qiskit circuit. `text` is its source, if it has one that needs no other file."""

    circuit: Any
    text: str | None
    version: int


def qiskit() -> Any:
    return required_qiskit("reading and writing circuits")


def load(source: Any) -> Loaded:
    """From a `QuantumCircuit`, OpenQASM text or a file."""
    if isinstance(source, qiskit().QuantumCircuit):
        return Loaded(source, None, 2)
    if isinstance(source, str) and (";" in source or "\n" in source) and not os.path.exists(source):
        return parse(source, "the circuit")
    if isinstance(source, str | os.PathLike):
        return parse(read_text(source), os.fspath(source), Path(source).parent)
    raise InputError(f"{shown(source)} is not a circuit: give a QuantumCircuit, OpenQASM or a file")


def parse(text: Any, source: str, folder: Path | None = None, as_released: bool = False) -> Loaded:
    """Other files are included from `folder` only.

    With `as_released` a text means what it meant to the first release.
    """
    qiskit()
    if not isinstance(text, str):
        raise InputError(f"{source} must be OpenQASM text, not {shown(text)}")
    text = re.sub(r"\r\n?", "\n", text.removeprefix("\ufeff")).replace("\xa0", " ")
    code = _COMMENT.sub("", text)
    if not code.strip():
        raise InputError(f"{source} is empty; a circuit starts with a line such as OPENQASM 2.0;")
    if sum(int(size[:12]) for size in _REGISTER.findall(code)) > 2 * MAX_QUBITS:
        raise LimitError(f"{source} declares more than {MAX_QUBITS:,} qubits or bits")
    version = version_of(code)
    includes = set(re.findall(r"""\binclude\s*["']([^"']*)""", code)) - {"qelib1.inc"}
    if version == 3:
        required("qiskit_qasm3_import", "qiskit", "reading OpenQASM 3")
    elif folder is None and includes:
        raise InputError(f"{source} includes {shown(min(includes))}; give it as a file beside that")
    try:
        circuit = _parse_3(text) if version == 3 else _parse_2(text, code, folder)
    except Exception as error:
        reason = " ".join(str(getattr(error, "message", error)).split()).replace(
            "<input>:", "line "
        )
        raise InputError(
            f"{source} cannot be read as OpenQASM {version}: {_syntax_error(error) or reason[:300]}"
        ) from None
    return Loaded(circuit, None if includes and version != 3 else text, version)


def _parse_2(text: str, code: str, folder: Path | None) -> Any:
    from qiskit import qasm2

    # Qiskit's longer qelib1.inc is understood, but must not replace a name that the file defines.
    own = set(re.findall(r"\b(?:gate|opaque|qreg|creg)\s+(\w+)", code)) - {"delay"}
    return qasm2.loads(
        text,
        include_path=[folder] if folder else [],
        custom_instructions=[c for c in qasm2.LEGACY_CUSTOM_INSTRUCTIONS if c.name not in own],
        custom_classical=qasm2.LEGACY_CUSTOM_CLASSICAL,
    )


def _parse_3(text: str) -> Any:
    from optroute.formats.openqasm.reader import read

    # The parser also prints its errors.
    with warnings.catch_warnings(), contextlib.redirect_stderr(io.StringIO()):
        warnings.simplefilter("ignore")
        return read(text)


def _syntax_error(error: BaseException) -> str:
    """The OpenQASM 3 parser leaves the place in the errors behind its own."""
    cause: Any = error
    while cause := cause.__cause__:
        for behind in (cause, *cause.args):
            if token := getattr(behind, "offendingToken", None):
                return f"line {token.line}: unexpected {shown(token.text)}"
    return ""


def version_of(text: str) -> int:
    code = _COMMENT.sub("", text)
    if header := re.match(r"\s*OPENQASM\s+([0-9]+)", code):
        return 3 if header[1] == "3" else 2
    return 3 if re.search(r"stdgates|\bqubit\b", code) else 2


def dumps(circuit: Any, version: int) -> str:
    """In version 3 also if version 2 cannot express the circuit."""
    from qiskit import QiskitError, qasm2

    from optroute.formats.openqasm.writer import written

    try:
        if version != 3 and _fits_2(circuit):
            return f"{qasm2.dumps(circuit)}\n"
    except QiskitError:
        pass
    try:
        return written(circuit)
    except QiskitError as error:
        raise InputError(f"the circuit cannot be written as OpenQASM: {error.message}") from None


def _fits_2(circuit: Any) -> bool:
    """False where Qiskit's exporter of version 2 would change the meaning without complaint."""
    if circuit.num_vars or circuit.num_stretches:
        return False
    for bits, registers in ((circuit.qubits, circuit.qregs), (circuit.clbits, circuit.cregs)):
        # Bits without a register are written last.
        listed = [bit for register in registers for bit in register]
        if listed != list(bits)[: len(listed)]:
            return False
    return all(map(_instruction_fits_2, circuit.data))


def _instruction_fits_2(item: Any) -> bool:
    if item.name == "delay":
        return item.operation.unit == "dt" and isinstance(item.params[0], int)
    if item.name != "if_else":
        return not item.is_control_flow() and item.name != "store"
    body, *others = item.operation.blocks
    return (
        not (others or body.num_vars or body.num_stretches)
        and isinstance(item.operation.condition, tuple)
        and (tuple(body.qubits), tuple(body.clbits)) == (item.qubits, item.clbits)
        and all(map(_instruction_fits_2, body.data))
    )
