"""The identifiers of a text, and the declarations of its qubits and bits."""

import re
from collections.abc import Collection, Sequence
from itertools import count
from typing import Any

from optroute._identifiers import OUTPUTS, RESERVED, SINGLE_BITS, register_identifiers, spelled

_OF_VERSION_2 = re.compile(r"[a-z][A-Za-z0-9_]*")


class NeedsVersion3Error(Exception):
    """Version 2 cannot express the circuit."""


class Names:
    """No name hides another, since the hidden one may still be needed."""

    def __init__(self, circuit: Any, version: int) -> None:
        self.version = version
        self._cregs = register_identifiers([register.name for register in circuit.cregs], version)
        if not all(map(self.is_valid, self._cregs.values())):
            raise NeedsVersion3Error
        self.taken = {*RESERVED[version], *self._cregs.values()}
        metadata = circuit.metadata if version == 3 else {}
        self._single, self.outputs = metadata.get(SINGLE_BITS, ()), metadata.get(OUTPUTS, ())
        self._suffixes: dict[str, Any] = {}
        self._symbols: dict[Any, str] = {}
        self._homes: dict[Any, tuple[str, int | None]] = {}
        self._registers: dict[tuple[Any, ...], list[str]] = {}
        self.bit_lines = self._declared("bit", circuit.clbits, circuit.cregs)
        self.aliases = self._aliases(circuit.cregs)
        for symbol in (*circuit.parameters, *circuit.iter_vars()):
            self.symbol(symbol)
        self.qubit_lines = self._declared("qubit", circuit.qubits, circuit.qregs)

    def need_version_3(self) -> None:
        if self.version == 2:
            raise NeedsVersion3Error

    def is_valid(self, name: str) -> bool:
        return bool(_OF_VERSION_2.fullmatch(name)) if self.version == 2 else name == spelled(name)

    def new(self, name: str, avoided: Collection[str] = ()) -> str:
        """An identifier that nothing else has."""
        stem = spelled(name)
        if not self.is_valid(stem):
            stem = re.sub(r"^(?![a-z])", "gate_", re.sub(r"\W", "_", stem, flags=re.ASCII))
        found, suffixes = stem, self._suffixes.setdefault(stem, count(1))
        while found in self.taken or found in avoided:
            found = f"{stem}_{next(suffixes)}"
        self.taken.add(found)
        return found

    def symbol(self, symbol: Any) -> str:
        """Of a `Parameter`, a variable or a stretch."""
        if symbol not in self._symbols:
            self._symbols[symbol] = self.new(symbol.name)
        return self._symbols[symbol]

    def bit(self, bit: Any) -> str:
        name, index = self._homes[bit]
        return name if index is None else f"{name}[{index}]"

    def register(self, name: str, bits: Sequence[Any]) -> str:
        """Of these classical bits. It is declared under `name` if there is none."""
        if self._cregs.get(name) not in self._registers.get(key := tuple(bits), ()):
            if key not in self._registers:
                self.aliases.append(self._alias(self.new(name), bits))
            return self._registers[key][0]
        return self._cregs[name]

    def is_single(self, bits: Sequence[Any]) -> bool:
        """Whether they are one bit that is declared with no size."""
        return len(bits) == 1 and self._homes[bits[0]][1] is None

    def _declared(self, kind: str, bits: Sequence[Any], registers: list[Any]) -> list[str]:
        """Declarations that keep the order of the bits. One with no register gets its own."""
        runs, lines, at = _runs(bits, registers), [], 0
        while at < len(bits):
            lines.append(self._declaration(kind, runs.get(at), list(runs.get(at) or [bits[at]])))
            at += len(runs.get(at, ())) or 1
        return lines + [self._declaration(kind, r, []) for r in registers if not len(r)]

    def _declaration(self, kind: str, register: Any, bits: list[Any]) -> str:
        own = register.name if kind == "bit" and register is not None else None
        name = self._cregs[own] if own else self.new(getattr(register, "name", kind[0]))
        single = own in self._single and len(bits) == 1
        self._homes |= {bit: (name, None if single else k) for k, bit in enumerate(bits)}
        self._registers.setdefault(tuple(bits), []).append(name)
        if self.version == 2:
            return f"{'creg' if kind == 'bit' else 'qreg'} {name}[{len(bits)}];"
        return f"{'output ' * (own in self.outputs)}{kind}{f'[{len(bits)}]' * (not single)} {name};"

    def _aliases(self, registers: list[Any]) -> list[str]:
        declared = {name for names in self._registers.values() for name in names}
        named = [(self._cregs[register.name], list(register)) for register in registers]
        return [self._alias(name, bits) for name, bits in named if name not in declared]

    def _alias(self, name: str, bits: Sequence[Any]) -> str:
        self.need_version_3()
        self._registers.setdefault(tuple(bits), []).append(name)
        homes = [self._homes[bit] for bit in bits]
        if len({home for home, _ in homes}) == 1 and homes[0][1] is not None:
            return f"let {name} = {homes[0][0]}[{{{', '.join(str(k) for _, k in homes)}}}];"
        parts = [home if k is None else f"{home}[{k}:{k}]" for home, k in homes]
        return f"let {name} = {' ++ '.join(parts)};"


def _runs(bits: Sequence[Any], registers: list[Any]) -> dict[int, Any]:
    """By its first bit's number, each register whose bits are in a row and in no earlier one."""
    number, held, found = {bit: k for k, bit in enumerate(bits)}, set[int](), {}
    for register in filter(len, registers):
        own = [number[bit] for bit in register]
        if own == list(range(own[0], own[0] + len(own))) and held.isdisjoint(own):
            held.update(own)
            found[own[0]] = register
    return found
