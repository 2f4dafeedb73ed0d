"""The OpenQASM text that an instance stores for a circuit."""

from dataclasses import replace
from typing import NamedTuple

from optroute._errors import InputError, shown
from optroute.formats import openqasm
from optroute.formats.mapping.exportable import as_text, is_custom
from optroute.formats.mapping.reading import from_qiskit
from optroute.problems.mapping.circuits import Circuit, same_action
from optroute.problems.mapping.flow import inlined


class Transcript(NamedTuple):
    """The text, the circuit that it says, and that circuit with the caller's own objects."""

    text: str
    circuit: Circuit
    original: Circuit


def transcribed(
    loaded: openqasm.Loaded, whole_blocks: bool | None, as_released: bool = False
) -> Transcript:
    """The text has the circuit as decomposed, so it does not depend on Qiskit's definitions."""
    original, decomposed = from_qiskit(loaded.circuit, whole_blocks)
    if loaded.text is not None and not decomposed:
        return Transcript(loaded.text, original, original)
    text = as_text(original, loaded.version)
    written = openqasm.parse(
        text, "the circuit, once written out,", as_released=as_released
    ).circuit
    circuit = from_qiskit(written, original.has_blocks)[0]
    if circuit.has_blocks and not original.has_blocks:
        original = from_qiskit(loaded.circuit, True)[0]
    _check_written(original, circuit)
    return Transcript(text, circuit, _with_payloads(circuit, original))


def _check_written(original: Circuit, read_back: Circuit) -> None:
    """The text stands in for the circuit from here on, so it has to mean the same."""
    first, second = inlined(original), inlined(read_back)
    if len(first.operations) != len(second.operations):
        raise InputError("the circuit cannot be written as OpenQASM operation for operation")
    both = zip(first.operations, second.operations, strict=True)
    custom = {
        (id(own.action), id(read.action)): (own, read) for own, read in both if is_custom(own)
    }
    for own, read in custom.values():
        if not same_action(own.action, read.action):
            raise InputError(f"the gate {shown(own.name)} cannot be written as OpenQASM")


def _with_payloads(read_back: Circuit, original: Circuit) -> Circuit:
    """What the text says, with the caller's own objects."""
    operations = []
    for read, own in zip(read_back.operations, original.operations, strict=True):
        blocks = own.blocks and tuple(map(_with_payloads, read.blocks or (), own.blocks))
        operations.append(read._replace(name=own.name, payload=own.payload, blocks=blocks))
    return replace(
        read_back, operations=tuple(operations), payload=original.payload, bits=original.bits
    )
