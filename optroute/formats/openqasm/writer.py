"""Writes OpenQASM 3 with Qiskit's exporter, corrected where it fails or changes the meaning."""

import io
import json
import re
from collections.abc import Iterator
from typing import Any

from qiskit.circuit import (
    ClassicalRegister,
    Clbit,
    ControlFlowOp,
    ForLoopOp,
    ParameterExpression,
)
from qiskit.circuit.classical import expr, types
from qiskit.qasm3 import ExperimentalFeatures, QASM3ExporterError, ast
from qiskit.qasm3.exporter import QASM3Builder, SymbolTable
from qiskit.qasm3.printer import BasicPrinter

from optroute.formats.openqasm.annotations import IDLE, VARIABLE
from optroute.formats.openqasm.printing import ExpressionText, length

# Reserved words that some versions of the exporter take for free names.
_RESERVED = {"switch", "case", "default", "true", "false", "pragma", "nop", "im", "void"}
_RESERVED |= {"readonly", "pi", "π", "tau", "τ", "euler"}
_FUNCTIONS = {"asin": "arcsin", "acos": "arccos", "atan": "arctan"}


def written(circuit: Any) -> str:
    builder = _Builder(circuit)
    try:
        program = builder.build_program()
    except KeyError as error:
        raise QASM3ExporterError(f"a block uses what the circuit lacks: {error}") from None
    stream = io.StringIO()
    _Printer(stream, builder.notes()).visit(program)
    return stream.getvalue()


def _free_parameters(circuit: Any) -> Iterator[Any]:
    for item in circuit.data:
        if item.is_control_flow():
            bound = item.operation.params[1] if isinstance(item.operation, ForLoopOp) else None
            for block in item.operation.blocks:
                yield from (free for free in _free_parameters(block) if free != bound)
        else:
            for value in item.params:
                yield from value.parameters if isinstance(value, ParameterExpression) else ()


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


def _runs(bits: list[Any], registers: list[Any]) -> list[Any] | None:
    """Registers and loose bits that list `bits` in order, if the registers allow that."""
    starts = {register[0]: register for register in registers if len(register)}
    held = {bit for register in registers for bit in register}
    runs = [starts.get(bit, bit) for bit in bits if bit in starts or bit not in held]
    listed = [bit for run in runs for bit in (run if hasattr(run, "size") else [run])]
    whole = listed == bits and len(starts) == sum(len(register) > 0 for register in registers)
    return runs + [register for register in registers if not len(register)] if whole else None


class _Symbols(SymbolTable):  # type: ignore[misc]
    """No name hides another, since the hidden one may still be needed."""

    def __init__(self) -> None:
        super().__init__()
        self.declared: list[tuple[Any, Any]] = []

    def escaped_declarable_name(
        self, name: str, *, allow_rename: bool, unique: bool = False
    ) -> Any:
        name = f"{name}_" if name in _RESERVED and allow_rename else name
        return super().escaped_declarable_name(name, allow_rename=allow_rename, unique=True)

    def register_variable(self, name: str, variable: Any, **options: Any) -> Any:
        identifier = super().register_variable(name, variable, **options)
        if isinstance(variable, expr.Var | expr.Stretch):
            self.declared.append((variable, identifier))
        return identifier


class _Builder(QASM3Builder):  # type: ignore[misc]
    def __init__(self, circuit: Any) -> None:
        super().__init__(circuit, ["stdgates.inc"], ("U",), False, False, ExperimentalFeatures(0))
        self.symbols = _Symbols()
        self._top = circuit
        self._registers: dict[tuple[Any, ...], str] = {}
        self._homes: dict[Any, tuple[str, int]] = {}
        self._computed_with: set[Any] = set()
        self._counters: list[Any] = []
        self._idle: dict[int, str] = {}

    def notes(self) -> dict[int, str]:
        """Annotations, by the `id` of a box or of the identifier that a statement declares."""
        inputs = {var for var in self._top.iter_input_vars() if var.type.kind is types.Float}
        like_parameters = {*inputs, *self._counters} - self._computed_with
        return self._idle | {
            id(identifier): f"@{VARIABLE} {json.dumps(variable.name)}"
            for variable, identifier in self.symbols.declared
            if identifier.string != variable.name or variable in like_parameters
        }

    def hoist_global_parameter_declarations(self) -> None:
        circuit = self._top
        if not any(isinstance(item.operation, ControlFlowOp) for item in circuit.data):
            super().hoist_global_parameter_declarations()
            return
        free = {*_free_parameters(circuit), *getattr(circuit.global_phase, "parameters", ())}
        for parameter in filter(free.__contains__, circuit.parameters):
            name = self.symbols.register_variable(parameter.name, parameter, allow_rename=True)
            declaration = ast.IODeclaration(ast.IOModifier.INPUT, ast.FloatType.DOUBLE, name)
            self._global_io_declarations.append(declaration)

    def hoist_classical_register_declarations(self) -> None:
        declarations = self._declared("bit", list(self._top.clbits), self._top.cregs)
        self._global_classical_forward_declarations.extend(declarations)

    def build_quantum_declarations(self) -> Any:
        if self._top.layout is not None:
            return super().build_quantum_declarations()
        return self._declared("qubit", list(self._top.qubits), self._top.qregs)

    def _declared(self, kind: str, bits: list[Any], registers: list[Any]) -> list[Any]:
        """Declarations that keep the order of the bits."""
        if (runs := _runs(bits, registers)) is None:
            pool = self._register(kind, f"{kind}s", bits)
            return [pool, *(self._alias(register.name, list(register)) for register in registers)]
        return [
            self._register(kind, run.name, list(run))
            if hasattr(run, "size")
            else self._loose(kind, run)
            for run in runs
        ]

    def _loose(self, kind: str, bit: Any) -> Any:
        wanted = f"_{kind}{self._top.find_bit(bit).index}"
        name = self.symbols.register_variable(wanted, bit, allow_rename=True)
        return _Line(f"{kind} {name.string}")

    def _register(self, kind: str, wanted: str, bits: list[Any]) -> Any:
        name = self._named(wanted, bits)
        for index, bit in enumerate(bits):
            self.symbols.set_object_ident(ast.Identifier(f"{name}[{index}]"), bit)
            self._homes[bit] = name, index
        return _Line(f"{kind}[{len(bits)}] {name}")

    def _alias(self, wanted: str, bits: list[Any]) -> Any:
        if not bits or any(bit not in self._homes for bit in bits):
            raise QASM3ExporterError(f"register '{wanted}' is empty or joins bits without register")
        homes = [self._homes[bit] for bit in bits]
        if len({name for name, _ in homes}) == 1:
            value = f"{homes[0][0]}[{{{', '.join(str(index) for _, index in homes)}}}]"
        else:
            value = " ++ ".join(f"{name}[{index}:{index}]" for name, index in homes)
        return _Line(f"let {self._named(wanted, bits)} = {value}")

    def _named(self, wanted: str, bits: list[Any]) -> str:
        found = self.symbols.register_variable(wanted, None, allow_rename=True, force_global=True)
        self._registers[tuple(bits)] = found.string
        return str(found.string)

    def _name_of(self, thing: Any) -> str:
        if isinstance(thing, Clbit):
            return str(self._lookup_bit(thing).string)
        if not isinstance(thing, ClassicalRegister):
            self._computed_with.add(thing)
            return str(self.symbols.get_variable(thing).string)
        # A block's register stands for the bits that the block is applied to, whatever its name.
        bits = [self.scope.bit_map.get(bit, bit) for bit in thing]
        if tuple(bits) not in self._registers:
            self._global_classical_forward_declarations.append(self._alias(thing.name, bits))
        return self._registers[tuple(bits)]

    def build_expression(self, node: Any) -> Any:
        return ast.Identifier(ExpressionText(self._name_of).whole(node))

    def build_duration(self, duration: Any, unit: str) -> Any:
        if duration is None:
            return None
        if isinstance(duration, expr.Expr):
            return self.build_expression(duration)
        if not getattr(duration, "parameters", None):
            return ast.Identifier(length(float(duration), unit))
        factor = self._corrected(str(self._rebind_scoped_parameters(duration)), duration)
        return ast.Identifier(f"({factor}) * {'0.001ns' if unit == 'ps' else f'1{unit}'}")

    def build_gate_call(self, instruction: Any) -> Any:
        call = super().build_gate_call(instruction)
        for argument, value in zip(call.parameters or (), instruction.params, strict=False):
            if isinstance(value, ParameterExpression):
                argument.obj = self._corrected(str(argument.obj), value)
        return call

    def _corrected(self, text: str, value: Any) -> str:
        """In OpenQASM a quotient of integers is an integer, and a loop's counter is an integer."""
        text = re.sub(r"\b(a(?:sin|cos|tan))\(", lambda found: f"{_FUNCTIONS[found[1]]}(", text)
        text = re.sub(r"(?<![\w.])([0-9]+)/(?=[0-9])", r"\1.0/", text)
        if "/" in text or "**" in text:
            for counter in set(value.parameters).intersection(self._counters):
                name = self.symbols.get_variable(counter).string
                text = re.sub(rf"(?<![\w.]){name}\b", f"(1.0*{name})", text)
        return text

    def build_for_loop(self, instruction: Any) -> Any:
        values, counter, _ = instruction.operation.params
        self._counters.append(counter)
        loop = super().build_for_loop(instruction)
        if not hasattr(loop, "type"):
            # Early exporters leave out the type, which the grammar requires.
            loop.parameter = ast.Identifier(f"int {loop.parameter.string}")
        if isinstance(values, range) or not values:
            steps = values if isinstance(values, range) else range(0)
            last = steps.stop - 1 if steps.step > 0 else steps.stop + 1
            loop.indexset = ast.Range(
                start=self.build_integer(steps.start),
                step=None if steps.step == 1 else self.build_integer(steps.step),
                end=self.build_integer(last),
            )
        return loop

    def build_box(self, instruction: Any) -> Any:
        if getattr(instruction.operation, "annotations", None):
            raise QASM3ExporterError(
                "a box has annotations, which only their own serializer writes"
            )
        if isinstance(instruction.operation.duration, ParameterExpression):
            raise QASM3ExporterError("the duration of a box is a Parameter")
        box = super().build_box(instruction)
        if idle := set(instruction.qubits) - _busy_inside(instruction):
            numbers = sorted(self._top.find_bit(self.scope.bit_map[qubit]).index for qubit in idle)
            self._idle[id(box)] = f"@{IDLE} {' '.join(map(str, numbers))}"
        return box


class _Line:
    """A statement that is text already."""

    def __init__(self, text: str) -> None:
        self.text = text


class _Printer(BasicPrinter):  # type: ignore[misc]
    def __init__(self, stream: io.StringIO, notes: dict[int, str]) -> None:
        super().__init__(stream, indent="  ")
        self._notes = notes

    def visit(self, node: Any) -> None:
        if isinstance(node, _Line):
            self._write_statement(node.text)
            return
        if self._notes and not isinstance(node, ast.Identifier):
            declared = getattr(node, "identifier", None) or getattr(node, "parameter", node)
            if note := self._notes.get(id(declared)):
                self._start_line()
                self.stream.write(f"{note}\n")
        super().visit(node)
