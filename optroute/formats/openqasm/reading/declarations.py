"""The statements that declare or change qubits, bits, constants and variables."""

import json
from typing import Any

from openqasm3 import ast
from qiskit.circuit import Clbit, Parameter
from qiskit.circuit.classical import expr

from optroute._errors import LimitError
from optroute._identifiers import OUTPUTS, SINGLE_BITS, fresh
from optroute._limits import MAX_QUBITS
from optroute.formats.openqasm.annotations import PARAMETER, VARIABLE
from optroute.formats.openqasm.reading import trees
from optroute.formats.openqasm.reading.arithmetic import Counter
from optroute.formats.openqasm.reading.instructions import Instructions
from optroute.formats.openqasm.reading.state import State
from optroute.formats.openqasm.reading.values import Variable, Wires

_QUANTUM_VALUES = (ast.QuantumMeasurement, ast.QuantumCallExpression)


def noted_name(node: Any, keyword: str) -> str:
    noted = trees.note(node, keyword)
    if not isinstance(name := json.loads(noted) if noted else node.identifier.name, str):
        raise ValueError(f"'@{keyword}' takes a name in quotes")
    return name


class Declarations:
    def __init__(self, state: State, instructions: Instructions) -> None:
        self._state, self._values, self._instructions = state, state.values, instructions
        self._single_bits: list[str] = []
        self._outputs: list[str] = []
        self._others = False
        """Whether something is declared that would be reported if there were no outputs."""
        self._variable_names: set[str] = set()

    def metadata(self) -> dict[str, list[str]]:
        """What a Qiskit circuit has no other place for."""
        found = {SINGLE_BITS: self._single_bits, OUTPUTS: self._outputs * self._others}
        return {key: names for key, names in found.items() if names}

    def _size(self, node: Any, declared: int, what: str) -> int:
        size = 1 if node is None else self._values.whole(node)
        if size < 0:
            raise ValueError("a register cannot have a negative size")
        if declared + size > MAX_QUBITS:
            raise LimitError(
                f"{self._state.place}: the circuit declares more than {MAX_QUBITS:,} {what}"
            )
        return size

    def qubits(self, node: Any) -> None:
        state = self._state
        if state.physical:
            raise ValueError("a program has declared qubits or physical ones, not both")
        size = self._size(node.size, state.qubits, "qubits")
        wires = Wires("qubit", range(state.qubits, state.qubits + size), node.size is None)
        self._values.declare(node.qubit.name, wires)
        state.qubit_declarations.append((node.qubit.name, wires))
        state.qubits += size

    def _bits(self, node: Any) -> Wires:
        state, name, single = self._state, node.identifier.name, node.type.size is None
        if not self._values.is_global:
            raise ValueError("Qiskit has no bits that are local to a block")
        if self._values.find(name) is not None:
            raise ValueError(f"'{name}' is already defined")
        bits: Any = [Clbit()] if single and not state.rules.names_bits else None
        if bits is None:
            bits = state.add_register(name, self._size(node.type.size, len(state.clbits), "bits"))
            self._single_bits += [name] * single
        state.clbits += bits
        self._values.declare(name, wires := Wires("bit", bits, single))
        return wires

    def alias(self, node: Any) -> None:
        if not isinstance(wires := self._values.of(node.value), Wires):
            raise ValueError("only qubits and bits can have an alias")
        self._state.count(len(wires.items))
        if len(set(wires.items)) < len(wires.items):
            raise ValueError(f"a {wires.kind} is selected twice")
        if wires.kind == "bit" and not wires.single and self._values.is_global:
            wires = Wires("bit", self._state.add_register(node.target.name, list(wires.items)))
        self._values.declare(node.target.name, wires)

    def constant(self, node: Any) -> None:
        self._values.declare(node.identifier.name, self._known_value(node))

    def _known_value(self, node: Any) -> Any:
        value = self._values.of(node.init_expression)
        if isinstance(value, Wires):
            raise ValueError("the value is not a constant")
        found = self._values.cast(value, node.type)
        if isinstance(value, Counter) and not isinstance(found, Counter):
            raise ValueError("a loop's counter cannot change its type")
        return found

    def classical(self, node: Any) -> None:
        value = node.init_expression
        if value is not None and node.identifier.name in trees.names(value):
            raise ValueError(f"'{node.identifier.name}' is used in its own declaration")
        if trees.is_bits(node):
            wires = self._bits(node)
            if isinstance(value, _QUANTUM_VALUES):
                self._instructions.measure(value, wires)
                value = None
        elif self._is_constant(node):
            return
        else:
            self._add(self.variable(node))
        self._others |= self._values.is_global
        if value is not None:
            self._store(node.identifier, value)

    def _is_constant(self, node: Any) -> bool:
        """Declares it as one, if its first value is known and nothing changes that."""
        state, name = self._state, node.identifier.name
        if node.init_expression is None or not state.rules.folds or name in state.survey.assigned:
            return False
        try:
            value = self._known_value(node)
        except ValueError:
            if isinstance(node.type, ast.AngleType | ast.ArrayType):
                raise
            return False
        # A condition can test an expression of inputs only as a variable.
        if hasattr(getattr(value, "value", value), "parameters") and self._is_tested(name):
            return False
        self._values.declare(name, value)
        return True

    def _is_tested(self, name: str) -> bool:
        return self._state.survey.is_computed_with(name)

    def variable(self, node: Any, loops: frozenset[int] = frozenset()) -> Any:
        """Declares the variable or stretch of a statement, and gives Qiskit's object for it."""
        name = noted_name(node, VARIABLE)
        if self._state.unrolling:
            name = fresh(f"{name}_{len(self._variable_names)}", self._variable_names)
        self._variable_names.add(name)
        if isinstance(node.type, ast.StretchType):
            if getattr(node, "init_expression", None) is not None:
                raise ValueError("a stretch has no value in Qiskit")
            var = expr.Stretch.new(name)
        else:
            var = expr.Var.new(name, self._state.expressions.type_of(node.type))
        signed, loops = isinstance(node.type, ast.IntType), loops | self._values.loops_read
        self._values.declare(node.identifier.name, Variable(var, signed, loops))
        return var

    def _add(self, var: Any) -> None:
        if isinstance(var, expr.Stretch):
            self._state.later(lambda assembly: assembly.circuit.add_stretch(var))
        else:  # The public method declares only outside of blocks.
            self._state.later(lambda a: a.circuit._current_scope().add_uninitialized_var(var))

    def input_or_output(self, node: Any) -> None:
        name = node.identifier.name
        if node.io_identifier.name == "output":
            self._outputs.append(noted_name(node, VARIABLE))
            if trees.is_bits(node):
                self._bits(node)
            else:
                self._add(self.variable(node))
        elif isinstance(node.type, ast.AngleType) or (
            isinstance(node.type, ast.FloatType)
            and not (trees.note(node, VARIABLE) or self._is_tested(name))
        ):
            parameter = Parameter(noted_name(node, PARAMETER))
            self._values.declare(name, parameter)
            if self._state.parameters.setdefault(parameter.name, parameter) is not parameter:
                raise ValueError(f"two inputs have the name '{parameter.name}'")
        elif isinstance(node.type, ast.IntType):
            raise ValueError("an 'int' may be negative, and Qiskit has no signed integers")
        else:
            var = self.variable(node)
            self._state.later(lambda assembly: assembly.circuit.add_input(var))

    def assignment(self, node: Any) -> None:
        value = node.rvalue
        if symbol := node.op.name.removesuffix("="):
            value = ast.BinaryExpression(ast.BinaryOperator[symbol], node.lvalue, value)
        self._store(node.lvalue, value)

    def _store(self, target: Any, value: Any) -> None:
        sides = self._state.expressions.stored(target, value)
        self._state.count(1)
        self._state.later(lambda assembly: assembly.circuit.store(*sides))
