"""Reads OpenQASM 3 with Qiskit's converter, extended to all of Qiskit's dynamic circuits."""

import contextlib
import json
import re
from typing import Any

import openqasm3
from openqasm3 import ast
from qiskit.circuit import CASE_DEFAULT, ClassicalRegister, ForLoopOp, ParameterExpression
from qiskit.circuit import QuantumCircuit as Circuit
from qiskit.circuit.classical import expr, types
from qiskit_qasm3_import import types as static
from qiskit_qasm3_import.converter import ConvertVisitor, GateBuilder
from qiskit_qasm3_import.data import Scope, Symbol
from qiskit_qasm3_import.expression import resolve_condition
from qiskit_qasm3_import.state import LocalScope

from optroute._limits import MAX_QUBITS
from optroute.formats.openqasm import trees
from optroute.formats.openqasm.annotations import IDLE, VARIABLE
from optroute.formats.openqasm.expressions import Expressions, converted
from optroute.formats.openqasm.values import Values, Variable


class RefusalError(Exception):
    """Names a line and the construct there that has no faithful form in Qiskit."""


def read(text: str) -> Any:
    """What Qiskit's own converter accepts is read as it reads it."""
    program = openqasm3.parse(text)
    if f"@{VARIABLE}" not in text or not any(
        trees.note(node, VARIABLE) for node in trees.nodes(program)
    ):
        with contextlib.suppress(Exception):
            return ConvertVisitor().convert(program).circuit
    trees.inline_switch_targets(program)
    return _Converter(program).convert(program).circuit


def _refusal(node: Any, error: Exception) -> RefusalError:
    construct = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=IO)", " ", type(node).__name__).lower()
    reason = re.sub(r"^[0-9]+,[0-9]+: ", "", str(getattr(error, "message", error)))
    return RefusalError(f"line {node.span.start_line}: {construct}: {reason}")


def _loops_have_variables() -> bool:
    counter = expr.Var.new("counter", types.Uint(1))
    with contextlib.suppress(Exception):
        return ForLoopOp((), counter, Circuit(inputs=[counter])) is not None
    return False


class _Converter(ConvertVisitor):  # type: ignore[misc]
    def __init__(self, program: Any) -> None:
        super().__init__()
        self._program = program

    def visit(self, node: Any, context: Any = None) -> Any:
        try:
            return super().visit(node, context)
        except RefusalError:
            raise
        except Exception as error:
            raise _refusal(node, error) from None

    def generic_visit(self, node: Any, context: Any = None) -> Any:
        raise ValueError("Qiskit's circuits have nothing like it")

    def _resolve_generic(self, node: Any, context: Any, strict: bool) -> Any:
        return Values(context, strict).resolve(node)

    def _define_gate(self, name: str, definition: Any, *rest: Any) -> Any:
        """The converter would bind a gate's arguments in alphabetical order."""
        if isinstance(definition, GateBuilder):
            body, declared = definition._definition, [name.name for name in rest[2].arguments]
            definition = GateBuilder(name, body, [body.get_parameter(name) for name in declared])
        return super()._define_gate(name, definition, *rest)

    def _expressions(self, context: Any) -> Expressions:
        return Expressions(context, lambda bits: self._register_of(bits, context))

    def _register_of(self, bits: list[Any], context: Any) -> Any:
        for register in context.circuit.cregs:
            if list(register) == list(bits):
                return register
        register = ClassicalRegister(name=context.unique_name("slice"), bits=bits)
        context.circuit.add_register(register)
        return register

    def _resolve_condition(self, node: Any, context: Any) -> Any:
        try:
            target, value = resolve_condition(node, context)
        except Exception:
            return converted(self._expressions(context).read(node), types.Bool())
        if value < 0:
            raise ValueError("Qiskit has no negative integers")
        sliced = isinstance(target, list | tuple)
        return self._register_of(target, context) if sliced else target, value

    def _length(self, node: Any, context: Any) -> tuple[Any, str | None]:
        """The duration and the unit of a delay or a box."""
        symbols = [context.symbol_table.get(name, node) for name in trees.names(node)]
        free = any(symbol and isinstance(symbol.data, ParameterExpression) for symbol in symbols)
        if not free:
            length = self._expressions(context).read(node)
            if isinstance(length, int) or length.type.kind is not types.Duration:
                raise ValueError("a length of time needs a unit")
            if isinstance(length, expr.Value):
                return length.value.value(), length.value.unit()
            return length, None
        value, unit = self._resolve_constant_duration(node, context)
        return value, unit

    def _block(self, statements: list[Any], context: Any, *symbols: Any) -> None:
        with LocalScope(context) as inner:
            for symbol in symbols:
                inner.symbol_table.insert(symbol)
            for statement in statements:
                self.visit(statement, inner)

    def _variable(self, node: Any, context: Any, scope: Any) -> Any:
        """The symbol of the variable or stretch that a statement declares."""
        noted = trees.note(node, VARIABLE)
        name = json.loads(noted) if noted else node.identifier.name
        if isinstance(node.type, ast.StretchType):
            variable = expr.Stretch.new(name)
        else:
            variable = expr.Var.new(name, self._expressions(context).type_of(node.type))
        kind = Variable(signed=isinstance(node.type, ast.IntType))
        return Symbol(node.identifier.name, variable, kind, scope, node)

    def _store(self, target: Any, value: Any, context: Any) -> None:
        context.circuit.store(*self._expressions(context).stored(target, value))

    def visit_IODeclaration(self, node: Any, context: Any) -> Any:
        real = isinstance(node.type, ast.FloatType) and not (
            trees.note(node, VARIABLE)
            or trees.is_computed_with(node.identifier.name, self._program.statements)
        )
        if real or isinstance(node.type, ast.AngleType) or node.io_identifier.name == "output":
            return super().visit_IODeclaration(node, context)
        if isinstance(node.type, ast.IntType):
            raise ValueError("an 'int' may be negative, and Qiskit has no signed integers")
        symbol = self._variable(node, context, Scope.GLOBAL)
        context.circuit.add_input(symbol.data)
        context.symbol_table.insert(symbol)
        return context

    def visit_ConstantDeclaration(self, node: Any, context: Any) -> Any:
        value, kind = self._resolve_generic(node.init_expression, context, strict=True)
        if not getattr(kind, "const", False):
            raise ValueError("the value is not a constant")
        declared = self._expressions(context).type_of(node.type)
        if declared.kind is types.Float and type(value) in (int, float):
            value, kind = float(value), static.Float(const=True)
        elif declared.kind is types.Uint and type(value) is int:
            signed = isinstance(node.type, ast.IntType)
            lowest = -(1 << declared.width - 1) if signed else 0
            if not lowest <= value < lowest + (1 << declared.width):
                raise ValueError(f"{value} does not fit the type")
        elif (declared.kind, type(value)) not in ((types.Bool, bool), (types.Duration, tuple)):
            raise ValueError("the value is not of the declared type")
        context.symbol_table.insert(Symbol(node.identifier.name, value, kind, context.scope, node))
        return context

    def visit_ClassicalDeclaration(self, node: Any, context: Any) -> Any:
        value = node.init_expression
        if isinstance(node.type, ast.BitType):
            if context.scope is not Scope.GLOBAL:
                raise ValueError("Qiskit has no bits that are local to a block")
            if isinstance(value, ast.QuantumMeasurement):
                return super().visit_ClassicalDeclaration(node, context)
            bare = ast.ClassicalDeclaration(node.type, node.identifier, None)
            super().visit_ClassicalDeclaration(bare, context)
        else:
            self._declare(node, context)
        if value is not None:
            self._store(node.identifier, value, context)
        return context

    def _declare(self, node: Any, context: Any) -> None:
        if node.identifier.name in trees.names(node.init_expression):
            raise ValueError(f"'{node.identifier.name}' is used in its own declaration")
        symbol = self._variable(node, context, context.scope)
        if isinstance(symbol.data, expr.Stretch):
            if node.init_expression is not None:
                raise ValueError("a stretch has no value in Qiskit")
            context.circuit.add_stretch(symbol.data)
        else:
            # The public method declares only outside of blocks.
            context.circuit._current_scope().add_uninitialized_var(symbol.data)
        context.symbol_table.insert(symbol)

    def visit_ClassicalAssignment(self, node: Any, context: Any) -> Any:
        value = node.rvalue
        if symbol := node.op.name.removesuffix("="):
            value = ast.BinaryExpression(ast.BinaryOperator[symbol], node.lvalue, value)
        self._store(node.lvalue, value, context)
        return context

    def visit_ForInLoop(self, node: Any, context: Any) -> Any:
        name, values = node.identifier.name, self._counted(node, context)
        if not trees.note(node, VARIABLE) and not trees.is_computed_with(name, node.block):
            with context.circuit.for_loop(values) as counter:
                symbol = Symbol(name, counter, static.Int(), Scope.LOCAL, node)
                self._block(node.block, context, symbol)
            return context
        if not _loops_have_variables():
            raise ValueError(f"this version of Qiskit can use '{name}' only in gates and delays")
        symbol = self._variable(node, context, Scope.LOCAL)
        ends = [*values[:1], *values[-1:]] if isinstance(values, range) else values
        if any(not 0 <= value < 1 << symbol.data.type.width - symbol.type.signed for value in ends):
            raise ValueError(f"the values of '{name}' must fit its type and not be negative")
        with context.circuit.for_loop(values, symbol.data):
            self._block(node.block, context, symbol)
        return context

    def _counted(self, node: Any, context: Any) -> Any:
        if not isinstance(node.type, ast.IntType | ast.UintType):
            raise ValueError("Qiskit's loops count with integers")
        values, kind = self._resolve_generic(node.set_declaration, context, strict=True)
        if isinstance(kind, static.Sequence):
            return values
        if not isinstance(kind, static.Range) or None in (values.start, values.stop):
            raise ValueError("Qiskit's loops run over a set of integers or a range with both ends")
        return range(values.start, values.stop, 1 if values.step is None else values.step)

    def visit_SwitchStatement(self, node: Any, context: Any) -> Any:
        cases = [
            ([self._resolve_constant_int(label, context) for label in labels], body)
            for labels, body in node.cases
        ]
        target = self._expressions(context).read(node.target)
        if isinstance(target, int):
            widest = max([1, target, *(label for labels, _ in cases for label in labels)])
            target = expr.lift(target, types.Uint(widest.bit_length()))
        elif isinstance(target, expr.Var) and not target.standalone:
            target = target.var
        cases += [([CASE_DEFAULT], node.default)] if node.default is not None else []
        with context.circuit.switch(target) as case:
            for labels, body in cases:
                with case(*labels):
                    self._block(body.statements, context)
        return context

    def visit_Box(self, node: Any, context: Any) -> Any:
        if foreign := [note.keyword for note in node.annotations if note.keyword != IDLE]:
            raise ValueError(f"the annotation '@{foreign[0]}' needs its own serializer")
        options = {}
        if node.duration is not None:
            duration, unit = self._length(node.duration, context)
            if isinstance(duration, ParameterExpression):
                raise ValueError("Qiskit cannot bind a Parameter in the duration of a box")
            if isinstance(duration, expr.Expr):
                self._capture(duration, context)
            options = {"duration": duration, "unit": unit or "expr"}
        idle = [self._numbered(int(n), context) for n in (trees.note(node, IDLE) or "").split()]
        with context.circuit.box(**options):
            context.circuit.noop(*idle)
            self._block(node.body, context)
        return context

    def _capture(self, duration: Any, context: Any) -> None:
        """The builder overlooks the stretches in the duration of a box."""
        for stretch in expr.iter_identifiers(duration):
            context.circuit._current_scope().use_stretch(stretch)

    def _numbered(self, number: int, context: Any) -> Any:
        declared = any(isinstance(node, ast.QubitDeclaration) for node in self._program.statements)
        if declared:
            return context.circuit.qubits[number]
        if not 0 <= number < MAX_QUBITS:
            raise ValueError(f"there is no qubit {number}")
        return self._resolve_qarg(ast.Identifier(f"${number}"), context)

    def visit_DelayInstruction(self, node: Any, context: Any) -> Any:
        duration, unit = self._length(node.duration, context)
        operands = [self._resolve_qarg(qubit, context) for qubit in node.qubits]
        for qubits in operands or [context.circuit.qubits]:
            context.circuit.delay(duration, qubits, unit=unit)
        return context
