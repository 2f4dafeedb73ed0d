"""Checks that a mapped circuit reports its measurements under the original's names."""

import re
from collections.abc import Mapping

from optroute._errors import VerificationError, shown
from optroute._identifiers import register_identifiers
from optroute.problems.mapping.circuits import Circuit

_Registers = Mapping[str, tuple[int, ...]]


def check_registers(original: Circuit, mapped: Circuit, as_released: bool) -> None:
    """Each classical register, and so each named bit, must keep its name and its bits.

    A name that OpenQASM cannot hold may change as the writer changes it. With `as_released` a name
    may have the prefixes and suffixes that the first release gave it.
    """
    wanted, found = original.registers, mapped.registers
    if as_released:
        wrong = sorted(name for name in _declared(wanted) if not _is_released(name, wanted, found))
    else:
        wrong = min((_not_kept(wanted, found, version) for version in (2, 3)), key=len)
    if wrong:
        raise VerificationError(
            f"the mapped circuit lacks the original's classical register {shown(wrong[0])}, "
            "or gives it other bits"
        )


def _declared(registers: _Registers) -> set[str]:
    """The registers that are no aliases: each is a run of bits that no earlier one declares."""
    names, held = set[str](), set[int]()
    for name, bits in registers.items():
        if bits and held.isdisjoint(bits) and bits == tuple(range(bits[0], bits[0] + len(bits))):
            names.add(name)
            held.update(bits)
    return names


def _not_kept(wanted: _Registers, found: _Registers, version: int) -> list[str]:
    """A program reports what it declares, so a declared register may not become an alias."""
    written, declared = register_identifiers(wanted, version), _declared(found)
    demoted = {name for name in _declared(wanted) if written[name] not in declared}
    return [name for name in wanted if name in demoted or found.get(written[name]) != wanted[name]]


def _is_released(name: str, wanted: _Registers, found: _Registers) -> bool:
    """Qiskit's exporters and importer each put `_` for letters that they do not take."""
    stem = "".join(c if re.fullmatch(r"[A-Za-z0-9_]", c) else f"[_{re.escape(c)}]" for c in name)
    pattern = re.compile(rf"(esc_|reg_|_)*{stem}(_[0-9]*)*")
    return any(bits == wanted[name] and pattern.fullmatch(other) for other, bits in found.items())
