"""Calls of gates, with the definitions and the opaque declarations that those need."""

import json
import math
import re
from collections.abc import Callable, Iterator, Sequence
from numbers import Real
from typing import Any, NamedTuple

from qiskit.circuit import Gate, Parameter, ParameterExpression

from optroute._identifiers import LIBRARY
from optroute.formats.circuits import body_of, is_standard, standard_gates
from optroute.formats.openqasm.annotations import OPAQUE
from optroute.formats.openqasm.libraries import DEVICE_VARIANTS, phase_of
from optroute.formats.openqasm.refusals import check_nesting
from optroute.formats.openqasm.writing.angles import angle
from optroute.formats.openqasm.writing.names import Names

_RENAMED = {2: {"c3sx": "c3sqrtx", "rcccx": "rc3x"}, 3: {"u": "U"}}


class Call(NamedTuple):
    identifier: str
    arguments: Sequence[Any]


class Definitions:
    """`lines` has each definition after those that it uses."""

    def __init__(self, names: Names) -> None:
        self._names, self._version = names, names.version
        self.comma = "," if self._version == 2 else ", "
        self._library = {name: name for name in LIBRARY[self._version]} | _RENAMED[self._version]
        self.lines: list[str] = []
        self._by_text: dict[tuple[str, str], str] = {}
        # The objects are kept, so that no other gets the same `id`.
        self._by_object: dict[int, tuple[Any, Call]] = {}
        self._standard: dict[str, str] = {}
        self._depth = 0

    def head(self, item: Any, text_of: Callable[[Any], str]) -> str:
        """The call without its qubits. `text_of` writes an argument."""
        identifier, arguments = self._call(item)
        if not arguments:
            return identifier
        return f"{identifier}({self.comma.join(map(text_of, arguments))})"

    def delay(self) -> str:
        """In version 2 it is an opaque gate, as Qiskit has it."""
        if ("delay", "") not in self._by_text:
            self._by_text["delay", ""] = "delay"
            self.lines.append("opaque delay(param0) q0;")
        return "delay"

    def _call(self, item: Any) -> Call:
        if item.is_standard_gate() and item.name in self._library:
            return Call(self._library[item.name], item.params)
        native = item.operation
        if isinstance(native, Gate) and is_standard(native):
            return Call(self._library.get(native.name) or self._of_standard(native), native.params)
        if general := getattr(native, "general", None):
            if id(general) not in self._by_object:
                identifier = self._defined(native.name, *general)
                self._by_object[id(general)] = general, Call(identifier, ())
            return self._by_object[id(general)][1]._replace(arguments=native.params)
        if id(native) not in self._by_object:
            self._by_object[id(native)] = native, self._of_custom(native)
        return self._by_object[id(native)][1]

    def _of_standard(self, native: Any) -> str:
        if native.name not in self._standard:
            formal = [Parameter(f"p{k}") for k in range(len(native.params))]
            body = native.base_class(*formal).definition
            self._standard[native.name] = self._defined(native.name, formal, body, standard=True)
        return self._standard[native.name]

    def _of_custom(self, native: Any) -> Call:
        """Its arguments are the free parameters of its definition, or else its own numbers."""
        if (body := getattr(native, "definition", None)) is None:
            body = None if getattr(native, "_directive", False) else body_of(native)
        if body is None:
            return self._of_opaque(native)
        given = list(getattr(native, "params", ()))
        free = list(body.parameters)
        arguments = free or (given if all(isinstance(value, Real) for value in given) else [])
        return Call(self._defined(native.name, free or [None] * len(arguments), body), arguments)

    def _defined(self, name: str, parameters: list[Any], body: Any, standard: bool = False) -> str:
        formal, qubits = self._formal("p", len(parameters)), self._formal("q", body.num_qubits)
        name_of = dict(zip(parameters, formal, strict=True)).__getitem__
        self._depth += 1
        check_nesting(self._depth)
        lines = list(self._body(body, qubits, lambda value: angle(value, self._version, name_of)))
        self._depth -= 1
        inside = " ".join(["", *lines, ""]) if self._version == 2 else "\n  ".join(["", *lines])
        closed = inside + "\n" * (self._version == 3)
        rest = f"{self._signature(formal, qubits)} {{{closed}}}"
        if (name, rest) not in self._by_text:
            identifier = self._names.new(name, () if standard else standard_gates())
            self._by_text[name, rest] = identifier
            self.lines.append(f"gate {identifier}{rest}")
        return self._by_text[name, rest]

    def _formal(self, letter: str, count: int) -> list[str]:
        """In alphabetical order, since Qiskit's importer binds arguments in that."""
        while True:
            found = [f"{letter}{k:0{len(str(count - 1))}}" for k in range(count)]
            if self._names.taken.isdisjoint(found):
                return found
            letter += "_"

    def _signature(self, parameters: list[str], qubits: list[str]) -> str:
        return f"({self.comma.join(parameters)})" * bool(parameters) + f" {self.comma.join(qubits)}"

    def _body(self, body: Any, qubits: list[str], text_of: Callable[[Any], str]) -> Iterator[str]:
        name_of, phase = dict(zip(body.qubits, qubits, strict=True)), body.global_phase
        for item in body.data:
            on = self.comma.join(name_of[qubit] for qubit in item.qubits)
            if item.name == "global_phase" and item.is_standard_gate():
                phase += item.params[0]
            elif item.name == "barrier" and item.is_directive():
                yield f"barrier {on};"
            else:
                yield f"{self.head(item, text_of)} {on};"
                if item.is_standard_gate() and self._version == 3:
                    phase -= phase_of(self._library.get(item.name, ""), item.params)
        if self._version == 3 and not _is_no_phase(phase):
            yield f"gphase({text_of(phase)});"

    def _of_opaque(self, native: Any) -> Call:
        """It is known by its name alone, so a pragma states what a declaration cannot."""
        name, qubits, bits = native.name, native.num_qubits, native.num_clbits
        fixed = [_fixed(value, bits) for value in native.params]
        arguments = [value for value, f in zip(native.params, fixed, strict=True) if f is None]
        fields = {"name": name, "kind": _kind(native), "parameters": len(arguments)}
        fields |= {"qubits": qubits, "bits": bits}
        fields |= {"fixed": fixed} if len(arguments) < len(fixed) else {}
        if (key := (name, json.dumps(fields))) not in self._by_text:
            self._by_text[key] = identifier = self._names.new(name)
            self.lines += self._declaration(identifier, fields)
        return Call(self._by_text[key], arguments)

    def _declaration(self, identifier: str, fields: dict[str, Any]) -> list[str]:
        name, kind, parameters, qubits, bits, *fixed = fields.values()
        plain = identifier == name and not fixed and kind != "directive"
        if self._version == 2 and plain and qubits and not bits:
            signature = self._signature(self._formal("p", parameters), self._formal("q", qubits))
            return [f"opaque {identifier}{signature};"]
        self._names.need_version_3()
        variant = DEVICE_VARIANTS.get(name[: name.find("_") + 1])
        if plain and (kind, parameters, qubits, bits) == ("instruction", 0, 1, variant):
            return []
        return [f"pragma {OPAQUE} {json.dumps({'identifier': identifier} | fields)}"]


def _kind(native: Any) -> str:
    if getattr(native, "_directive", False):
        return "directive"
    return "gate" if isinstance(native, Gate) else "instruction"


def _fixed(value: Any, bits: int) -> str | int | None:
    """What the declaration says of a parameter that cannot be an argument."""
    if isinstance(value, int) and bits:
        return value
    return None if isinstance(value, Real | ParameterExpression) else str(value)


def _is_no_phase(phase: Any) -> bool:
    if not re.fullmatch(r"-?[0-9][0-9.e+-]*", text := str(phase)):
        return False
    return abs(math.remainder(float(text), math.tau)) < 1e-15
