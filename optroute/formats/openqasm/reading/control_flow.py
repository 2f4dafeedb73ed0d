"""Branches, loops and boxes.

A `for` loop stays a loop if Qiskit can express all that it does with its counter. Otherwise, as
when the counter chooses qubits, the loop is unrolled: its body is written out for each value.
"""

import contextlib
import json
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any, Literal

from openqasm3 import ast
from qiskit import QiskitError
from qiskit.circuit import CASE_DEFAULT, ForLoopOp, Parameter, ParameterExpression, QuantumCircuit
from qiskit.circuit.classical import expr, types

from optroute._errors import LimitError
from optroute._identifiers import fresh
from optroute.formats.openqasm.annotations import BOX_NOTE, IDLE, VARIABLE
from optroute.formats.openqasm.defined import BoxNote
from optroute.formats.openqasm.reading import trees
from optroute.formats.openqasm.reading.arithmetic import Counter, truth
from optroute.formats.openqasm.reading.declarations import Declarations
from optroute.formats.openqasm.reading.instructions import Instructions
from optroute.formats.openqasm.reading.program import Assembly, Later, Step, one_by_one
from optroute.formats.openqasm.reading.state import State
from optroute.formats.openqasm.refusals import RefusalError

# Qiskit holds the values of a counter as signed machine words.
_LARGEST_COUNTER = 2**62


class _EscapeError(Exception):
    """A `break` or a `continue` in a loop that is being unrolled. The argument says which."""


@cache
def _loops_have_variables() -> bool:
    counter = expr.Var.new("counter", types.Uint(1))
    with contextlib.suppress(QiskitError, TypeError, ValueError):
        return ForLoopOp((), counter, QuantumCircuit(inputs=[counter])) is not None
    return False


class ControlFlow:
    def __init__(self, state: State, instructions: Instructions, declared: Declarations) -> None:
        self._state, self._values = state, state.values
        self._instructions, self._declarations = instructions, declared
        self._loop: Literal["none", "kept", "unrolled", "behind a test"] = "none"
        self._to_unroll: dict[int, Any] = {}
        self._counters: dict[str, Any] = {}
        self._counting: list[str] = []

    @contextlib.contextmanager
    def _within(self, loop: Any, unrolling: bool) -> Iterator[None]:
        outside = self._loop, self._state.unrolling
        self._loop, self._state.unrolling = loop, unrolling
        try:
            with self._values.scope():
                yield
        finally:
            self._loop, self._state.unrolling = outside

    @contextlib.contextmanager
    def _body(self, is_loop: bool = False) -> Iterator[list[Step]]:
        """A block that Qiskit will have too."""
        if self._values.in_gate:
            raise ValueError("a gate cannot depend on what happens at run time")
        self._state.count(1)
        loop = "kept" if is_loop else {"unrolled": "behind a test"}.get(self._loop, self._loop)
        with self._within(loop, self._state.unrolling), self._state.collecting() as steps:
            yield steps

    def _run(self, statements: list[Any]) -> None:
        for statement in statements:
            self._state.execute(statement)

    def _steps(self, statements: list[Any], is_loop: bool = False) -> list[Step]:
        with self._body(is_loop) as steps:
            self._run(statements)
        return steps

    def _inline(self, statements: list[Any]) -> None:
        with self._within(self._loop, True):
            self._run(statements)

    def scope(self, node: Any) -> None:
        self._inline(node.statements)

    def branch(self, node: Any) -> None:
        state = self._state
        if (known := self._values.folded(node.condition)) is not None:
            self._inline(node.if_block if truth(known) else node.else_block)
            return
        condition = state.expressions.condition(node.condition)
        first = self._steps(node.if_block)
        second = self._steps(node.else_block) if node.else_block else None
        each_alone = state.version == 2 and not state.rules.joins

        def add(assembly: Assembly) -> None:
            for steps in [[step] for step in one_by_one(first)] if each_alone else [first]:
                with assembly.circuit.if_test(condition) as otherwise:
                    assembly.block(steps)
            if second is not None:
                with otherwise:
                    assembly.block(second)

        state.later(add)

    def while_loop(self, node: Any) -> None:
        condition = self._state.expressions.condition(node.while_condition)
        steps = self._steps(node.block, is_loop=True)
        self._add(lambda circuit: circuit.while_loop(condition), steps)

    def _add(self, builder: Any, steps: list[Step]) -> None:
        def add(assembly: Assembly) -> None:
            with builder(assembly.circuit):
                assembly.block(steps)

        self._state.later(add)

    def escape(self, node: Any) -> None:
        name = "break_loop" if isinstance(node, ast.BreakStatement) else "continue_loop"
        if self._loop == "unrolled":
            raise _EscapeError(name)
        if self._loop == "none":
            raise ValueError("it is outside of a loop")
        if self._loop == "behind a test":
            raise ValueError("it depends on a measurement, in a loop that has to be written out")
        self._state.later(lambda assembly: getattr(assembly.circuit, name)())

    def for_loop(self, node: Any) -> None:
        values, state = self._counted(node), self._state
        whole = isinstance(node.type, ast.IntType | ast.UintType)
        if whole and id(node) not in self._to_unroll and not self._values.in_gate:
            gates = state.gates
            try:
                return self._keep(node, values)
            except RefusalError:
                if id(node) not in self._values.loops_read:
                    raise
                self._to_unroll[id(node)], state.gates = node, gates
        return self._unroll(node, values)

    def _counted(self, node: Any) -> Sequence[Any]:
        """The values of the counter, each of which fits its type."""
        if not isinstance(given := node.set_declaration, ast.RangeDefinition):
            if not isinstance(found := self._values.of(given), list):
                raise ValueError("a loop runs over a range, a set or an array of constants")
            cast = [self._values.cast(value, node.type) for value in found]
            if any(isinstance(value, Counter) for value in cast):
                raise ValueError("the values must be known before the circuit runs")
            return cast
        if given.start is None or given.end is None:
            raise ValueError("the range of a loop needs both of its ends")
        start, end = self._values.whole(given.start), self._values.whole(given.end)
        step = self._values.step_of(given)
        if max(abs(start), abs(end), abs(step)) >= _LARGEST_COUNTER:
            raise LimitError(f"{self._state.place}: a loop counts to 2^62 or more, past the limit")
        values = range(start, end + (1 if step > 0 else -1), step)
        for value in (*values[:1], *values[-1:]) if self._state.rules.folds else ():
            self._values.cast(value, node.type)
        return values

    def _unroll(self, node: Any, values: Sequence[Any]) -> None:
        self._state.count_unrolled(0, ahead=len(values) * max(1, len(node.block)))
        for value in values:
            self._state.count_unrolled(not node.block)
            try:
                with self._within("unrolled", True):
                    self._values.declare(node.identifier.name, self._values.cast(value, node.type))
                    self._run(node.block)
            except _EscapeError as escape:
                if escape.args[0] == "break_loop":
                    return

    def _keep(self, node: Any, values: Sequence[Any]) -> None:
        name, survey = node.identifier.name, self._state.survey
        counted = values if isinstance(values, range) else tuple(map(int, values))
        own = fresh(name, {*self._counting, *survey.inputs, *self._state.parameters})
        with self._body(is_loop=True) as steps:
            if trees.note(node, VARIABLE) or survey.is_computed_with(name, node.block):
                counter = self._variable(node, counted)
            else:
                counter = self._counters.setdefault(own, Parameter(own))
                self._values.declare(name, Counter(counter, frozenset([id(node)])))
            self._counting.append(own)
            try:
                self._run(node.block)
            finally:
                self._counting.pop()
        used = isinstance(counter, expr.Var) or name in trees.names(node.block)
        self._add(lambda circuit: circuit.for_loop(counted, counter if used else None), steps)

    def _variable(self, node: Any, values: Sequence[int]) -> Any:
        """The counter as a run-time variable."""
        counter = self._declarations.variable(node, frozenset([id(node)]))
        top = 1 << counter.type.width - isinstance(node.type, ast.IntType)
        ends = [*values[:1], *values[-1:]] if isinstance(values, range) else values
        if not _loops_have_variables() or any(not 0 <= value < top for value in ends):
            self._values.loops_read.add(id(node))
            raise RefusalError(self._state.place, "Qiskit cannot hold this counter as a variable")
        return counter

    def switch(self, node: Any) -> None:
        cases = [(list(map(self._values.whole, labels)), body) for labels, body in node.cases]
        labels = [label for labels, _ in cases for label in labels]
        if len(set(labels)) < len(labels):
            raise ValueError("a value has two cases")
        cases += [([CASE_DEFAULT], node.default)] if node.default is not None else []
        if (known := self._values.folded(node.target)) is not None:
            chosen = [body for labels, body in cases if known in labels or CASE_DEFAULT in labels]
            self._inline(chosen[0].statements if chosen else [])
            return
        target = self._target(node.target, labels)
        bodies = [(labels, self._steps(body.statements)) for labels, body in cases]

        def add(assembly: Assembly) -> None:
            with assembly.circuit.switch(target) as case:
                for labels, steps in bodies:
                    with case(*labels):
                        assembly.block(steps)

        self._state.later(add)

    def _target(self, node: Any, labels: list[int]) -> Any:
        target = self._state.expressions.read(node)
        if isinstance(target, int):
            return expr.lift(target, types.Uint(max([1, target, *labels]).bit_length()))
        return target.var if isinstance(target, expr.Var) and not target.standalone else target

    def box(self, node: Any) -> None:
        options = self._box_options(node)
        idle = [self._numbered(int(number)) for number in (trees.note(node, IDLE) or "").split()]
        hold = Later(lambda a: a.circuit.noop(*[a.qubits[n] for n in idle]), self._state.place)

        def builder(circuit: Any) -> Any:
            # The builder overlooks the stretches in the duration of a box.
            if isinstance(duration := options.get("duration"), expr.Expr):
                for stretch in expr.iter_identifiers(duration):
                    circuit._current_scope().use_stretch(stretch)
            return circuit.box(**options)

        self._add(builder, [hold, *self._steps(node.body)])

    def _box_options(self, node: Any) -> dict[str, Any]:
        if foreign := [n.keyword for n in node.annotations if n.keyword not in (IDLE, BOX_NOTE)]:
            raise ValueError(f"the annotation '@{foreign[0]}' needs its own serializer")
        notes = [note.command for note in node.annotations if note.keyword == BOX_NOTE]
        options: dict[str, Any] = {}
        if notes:
            options["annotations"] = [BoxNote(str(json.loads(note))) for note in notes]
        if node.duration is not None:
            duration, unit = self._instructions.length(node.duration)
            if isinstance(duration, ParameterExpression):
                raise ValueError("Qiskit cannot bind a Parameter in the duration of a box")
            options |= {"duration": duration, "unit": unit or "expr"}
        return options

    def _numbered(self, number: int) -> int:
        if number < 0 or (self._state.qubit_declarations and number >= self._state.qubits):
            raise ValueError(f"there is no qubit {number}")
        if not self._state.qubit_declarations:
            self._state.physical_qubit(number)
        return number
