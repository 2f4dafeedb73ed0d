"""A circuit's instructions as statements, and the whole text."""

import json
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import cache
from typing import Any

from qiskit import QiskitError
from qiskit.circuit import (
    CASE_DEFAULT,
    BreakLoopOp,
    ClassicalRegister,
    Clbit,
    ContinueLoopOp,
    ParameterExpression,
    Store,
)
from qiskit.circuit.classical import expr, types

from optroute.formats.circuits import is_plain
from optroute.formats.openqasm.annotations import BITS, BOX_NOTE, IDLE, PARAMETER, VARIABLE
from optroute.formats.openqasm.classical import lifted
from optroute.formats.openqasm.writing.angles import angle
from optroute.formats.openqasm.writing.definitions import Definitions
from optroute.formats.openqasm.writing.expressions import ExpressionText, length, type_name
from optroute.formats.openqasm.writing.names import Names, NeedsVersion3Error

_HEADERS = {2: 'OPENQASM 2.0;\ninclude "qelib1.inc";', 3: 'OPENQASM 3.0;\ninclude "stdgates.inc";'}
_Wires = Mapping[Any, Any]
"""The whole circuit's qubit or bit for each of a block's."""


def written(circuit: Any, version: int) -> str:
    """In version 3 also if version 2 cannot express the circuit. Its global phase is left out."""
    if version == 2:
        with suppress(NeedsVersion3Error):
            return _Writer(circuit, 2).text()
    return _Writer(circuit, 3).text()


class _Writer:
    def __init__(self, circuit: Any, version: int) -> None:
        self._top, self._version = circuit, version
        self._names = Names(circuit, version)
        self._name_of = cache(self._names.bit)
        self._gates = Definitions(self._names)
        self._inputs = dict.fromkeys(getattr(circuit.global_phase, "parameters", ()))
        self._counters: list[Any] = []
        self._switch_target = ""
        self._lines: list[str] = []
        self._indent = ""
        self._control_flow: dict[str, Callable[[Any, _Wires], None]] = {
            "if_else": self._branch,
            "while_loop": self._while_loop,
            "for_loop": self._for_loop,
            "switch_case": self._switch,
            "box": self._box,
        }

    def text(self) -> str:
        top, names = self._top, self._names
        self._statements(top, {bit: bit for bit in (*top.qubits, *top.clbits)})
        wires = (names.qubit_lines, names.bit_lines)[:: 1 if self._version == 2 else -1]
        lines = [_HEADERS[self._version], *self._input_lines(), *self._gates.lines]
        lines += [*wires[0], *wires[1], *names.aliases]
        lines += [f"int {self._switch_target};"] * bool(self._switch_target)
        return "\n".join([*lines, *self._lines, ""])

    def _input_lines(self) -> Iterator[str]:
        rank = {parameter: k for k, parameter in enumerate(self._top.parameters)}
        for parameter in sorted(self._inputs, key=lambda p: rank.get(p, len(rank))):
            self._names.need_version_3()
            if (name := self._names.symbol(parameter)) != parameter.name:
                yield f"@{PARAMETER} {json.dumps(parameter.name)}"
            yield f"input float[64] {name};"
        for var in (*self._top.iter_input_vars(), *self._top.iter_captured_vars()):
            yield from self._declaration(var, "input ", noted=var.type.kind is types.Float)
        for stretch in self._top.iter_captured_stretches():
            yield from self._declaration(stretch)

    def _declaration(self, var: Any, prefix: str = "", noted: bool = False) -> list[str]:
        """Without the annotation, a real input or a counter might be read as a `Parameter`."""
        self._names.need_version_3()
        name = self._names.symbol(var)
        kind = "stretch" if isinstance(var, expr.Stretch) else type_name(var.type)
        note = [f"@{VARIABLE} {json.dumps(var.name)}"] * (noted or name != var.name)
        return [*note, f"{prefix}{kind} {name};"]

    def _add(self, *lines: str) -> None:
        self._lines += [self._indent + line for line in lines]

    def _statements(self, circuit: Any, wires: _Wires) -> None:
        for var in (*circuit.iter_declared_vars(), *circuit.iter_declared_stretches()):
            reported = circuit is self._top and var.name in self._names.outputs
            self._add(*self._declaration(var, "output " * reported))
        for item in circuit.data:
            if item.is_standard_gate():
                self._gate(item, wires)
            elif item.is_control_flow() and item.name in self._control_flow:
                self._control_flow[item.name](item, wires)
            else:
                self._instruction(item, wires)

    def _operands(self, bits: Any, wires: _Wires) -> str:
        return self._gates.comma.join([self._name_of(wires[bit]) for bit in bits])

    def _angle(self, value: Any) -> str:
        return angle(value, self._version, self._parameter, self._counters)

    def _parameter(self, parameter: Any) -> str:
        if parameter not in self._counters:
            self._inputs[parameter] = None
        return self._names.symbol(parameter)

    def _gate(self, item: Any, wires: _Wires) -> None:
        if item.qubits:
            on = self._operands(item.qubits, wires)
            self._add(f"{self._gates.head(item, self._angle)} {on};")

    def _instruction(self, item: Any, wires: _Wires) -> None:
        native = item.operation
        if isinstance(native, Store):
            sides = (self._expression(side, wires) for side in (native.lvalue, native.rvalue))
            self._add(" = ".join(sides) + ";")
        elif isinstance(native, BreakLoopOp | ContinueLoopOp):
            self._add(f"{native.name.removesuffix('_loop')};")
        elif is_plain(native):
            self._plain(item, wires)
        else:
            self._custom(item, wires)

    def _plain(self, item: Any, wires: _Wires) -> None:
        on, into = self._operands(item.qubits, wires), self._operands(item.clbits, wires)
        if item.name == "measure":
            self._add(
                f"measure {on} -> {into};" if self._version == 2 else f"{into} = measure {on};"
            )
        elif item.name == "delay":
            self._add(f"{self._delay(item.operation, wires)} {on};")
        elif on:
            self._add(f"{item.name} {on};")

    def _delay(self, delay: Any, wires: _Wires) -> str:
        if self._version == 2 and delay.unit == "dt" and isinstance(delay.duration, int):
            return f"{self._gates.delay()}({delay.duration})"
        return f"delay[{self._duration(delay.duration, delay.unit, wires)}]"

    def _duration(self, duration: Any, unit: str, wires: _Wires) -> str:
        self._names.need_version_3()
        if isinstance(duration, expr.Expr):
            return self._expression(duration, wires)
        if not getattr(duration, "parameters", None):
            return length(float(duration), unit)
        return f"({self._angle(duration)}) * {'0.001ns' if unit == 'ps' else f'1{unit}'}"

    def _custom(self, item: Any, wires: _Wires) -> None:
        head, on = self._gates.head(item, self._angle), self._operands(item.qubits, wires)
        if len(item.clbits) == 1 and on:
            self._add(f"{self._operands(item.clbits, wires)} = {head} {on};")
            return
        if item.clbits:
            self._add(f"@{BITS} {self._numbers(item.clbits, wires)}")
        self._add(f"{head} {on};" if on else f"{head}{'()' * (head[-1] != ')')};")

    def _numbers(self, bits: Any, wires: _Wires) -> str:
        return " ".join(str(self._top.find_bit(wires[bit]).index) for bit in bits)

    def _expression(self, node: Any, wires: _Wires) -> str:
        def name_of(thing: Any) -> str:
            if isinstance(thing, Clbit):
                return self._names.bit(wires.get(thing, thing))
            if not isinstance(thing, ClassicalRegister):
                return self._names.symbol(thing)
            # A block's register stands for the bits that the block is applied to.
            return self._names.register(thing.name, [wires.get(bit, bit) for bit in thing])

        self._names.need_version_3()
        return ExpressionText(name_of).whole(lifted(node))

    def _condition(self, condition: Any, wires: _Wires) -> str:
        match condition:
            case ClassicalRegister() as register, value:
                bits = [wires.get(bit, bit) for bit in register]
                if not (self._names.is_single(bits) and value <= 1):
                    equals = "==" if self._version == 2 else " == "
                    return f"{self._names.register(register.name, bits)}{equals}{int(value)}"
                condition = register[0], value
        return self._expression(condition, wires)

    def _block(self, head: str, body: Any, item: Any, wires: _Wires) -> None:
        self._names.need_version_3()
        self._add(f"{head} {{")
        self._indent += "  "
        self._statements(body, _inner(body, item, wires))
        self._indent = self._indent[2:]
        self._add("}")

    def _branch(self, item: Any, wires: _Wires) -> None:
        first, *others = item.operation.blocks
        head = f"if ({self._condition(item.operation.condition, wires)})"
        if self._version == 2 and not others and _is_one_operation(first):
            self._statements(first, _inner(first, item, wires))
            self._lines[-1] = f"{head} {self._lines[-1]}"
            return
        self._block(head, first, item, wires)
        for second in others:
            self._lines.pop()
            self._block("} else", second, item, wires)

    def _while_loop(self, item: Any, wires: _Wires) -> None:
        head = f"while ({self._condition(item.operation.condition, wires)})"
        self._block(head, item.operation.blocks[0], item, wires)

    def _for_loop(self, item: Any, wires: _Wires) -> None:
        values, counter, body = item.operation.params
        if isinstance(counter, expr.Var):
            *notes, declared = self._declaration(counter, noted=True)
            self._add(*notes)
        else:
            declared = (
                f"int {self._names.new('_') if counter is None else self._names.symbol(counter)}"
            )
        self._counters.append(counter)
        self._block(f"for {declared.removesuffix(';')} in {_counted(values)}", body, item, wires)
        self._counters.pop()

    def _switch(self, item: Any, wires: _Wires) -> None:
        """The language switches on integers only, so the target goes through one."""
        target = self._switch_target = self._switch_target or self._names.new("switch_dummy")
        self._add(f"{target} = {self._expression(item.operation.target, wires)};")
        self._add(f"switch ({target}) {{")
        self._indent += "  "
        for labels, body in item.operation.cases_specifier():
            listed = ", ".join(str(int(label)) for label in labels if label is not CASE_DEFAULT)
            self._block(
                "default" if CASE_DEFAULT in labels else f"case {listed}", body, item, wires
            )
        self._indent = self._indent[2:]
        self._add("}")

    def _box(self, item: Any, wires: _Wires) -> None:
        box, busy = item.operation, _busy_inside(item)
        if isinstance(box.duration, ParameterExpression):
            raise QiskitError("the duration of a box is a Parameter")
        for annotation in getattr(box, "annotations", ()):
            self._add(f"@{BOX_NOTE} {json.dumps(repr(annotation))}")
        if idle := [qubit for qubit in item.qubits if qubit not in busy]:
            self._add(f"@{IDLE} {self._numbers(idle, wires)}")
        lasts = "" if box.duration is None else f"[{self._duration(box.duration, box.unit, wires)}]"
        self._block(f"box{lasts}", box.blocks[0], item, wires)


def _inner(body: Any, item: Any, wires: _Wires) -> _Wires:
    outer = [wires[bit] for bit in (*item.qubits, *item.clbits)]
    return dict(zip((*body.qubits, *body.clbits), outer, strict=True))


def _is_one_operation(body: Any) -> bool:
    """Whether version 2 can put it behind an `if`."""
    if len(body.data) != 1 or not (item := body.data[0]).qubits:
        return False
    return not (item.is_control_flow() or item.is_directive())


def _counted(values: Any) -> str:
    if isinstance(values, expr.Expr):
        raise QiskitError("a loop's range is an expression")
    if values and not isinstance(values, range):
        return f"{{{', '.join(str(int(value)) for value in values)}}}"
    steps = values if isinstance(values, range) else range(0)
    last = steps.stop - 1 if steps.step > 0 else steps.stop + 1
    return f"[{steps.start}:{f'{steps.step}:' * (steps.step != 1)}{last}]"


def _busy_qubits(item: Any) -> set[Any]:
    """The qubits that the text of an instruction names."""
    if item.name in ("break_loop", "continue_loop"):
        return set()
    if not item.is_control_flow() or item.name == "box":
        return set(item.qubits)
    return _busy_inside(item)


def _busy_inside(item: Any) -> set[Any]:
    return {
        item.qubits[block.find_bit(qubit).index]
        for block in item.operation.blocks
        for inner in block.data
        for qubit in _busy_qubits(inner)
    }
