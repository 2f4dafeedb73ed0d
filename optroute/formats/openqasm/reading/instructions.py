"""The statements that act on qubits: gates, measurements, resets, barriers and delays."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import repeat
from typing import Any

from openqasm3 import ast
from qiskit.circuit import Barrier, Delay, Measure, Parameter, ParameterExpression, Reset
from qiskit.circuit.classical import expr, types
from qiskit.circuit.library import GlobalPhaseGate

from optroute._errors import note, shown
from optroute._limits import MAX_QUBITS, check_gate_count
from optroute.formats.openqasm.annotations import BITS
from optroute.formats.openqasm.reading import trees
from optroute.formats.openqasm.reading.arithmetic import Counter, Length
from optroute.formats.openqasm.reading.gates import Gates
from optroute.formats.openqasm.reading.modifiers import Modifier, Unitary
from optroute.formats.openqasm.reading.program import Apply, Assembly, Broadcast
from optroute.formats.openqasm.reading.state import State
from optroute.formats.openqasm.reading.values import Wires


class Instructions:
    def __init__(self, state: State, gates: Gates) -> None:
        self._state, self._values, self._gates = state, state.values, gates

    def gate(self, node: Any) -> None:
        if node.duration is not None:
            raise ValueError("Qiskit's gates have no duration of their own")
        if self._is_pennylanes(node):
            return
        numbers = trees.note(node, BITS) if node.annotations else None
        bits = [self._numbered_bit(int(number)) for number in numbers.split()] if numbers else ()
        self._apply(self._called(node, len(bits)), node.modifiers, node.qubits, bits)

    def _is_pennylanes(self, node: Any) -> bool:
        """Carries out the `gphase` or `id` that PennyLane writes in version 2 on any qubits."""
        name = node.name.name
        if self._state.version != 2 or name not in ("gphase", "id") or self._gates.is_own(name):
            return False
        if name == "gphase":
            if len(node.arguments) != 1:
                raise ValueError(f"'gphase' takes 1 argument, not {len(node.arguments)}")
            self.phase(ast.QuantumPhase([], node.arguments[0], node.qubits))
        for qubit in node.qubits if name == "id" else ():
            self._apply(self._called(node, 0), [], [qubit])
        return True

    def _numbered_bit(self, number: int) -> Wires:
        if not 0 <= number < len(self._state.clbits) or self._values.in_gate:
            raise ValueError(f"there is no bit {number}")
        return Wires("bit", (self._state.clbits[number],), True)

    def _called(self, node: Any, bits: int) -> Unitary:
        name = node.name.name
        definition, arguments = self._gates.named(name), list(map(self._angle, node.arguments))
        if definition.parameters not in (len(arguments), None):
            raise ValueError(
                f"{shown(name)} takes {definition.parameters} arguments, not {len(arguments)}"
            )
        if bits != definition.bits:
            raise ValueError(f"{shown(name)} gives {definition.bits} bits, not {bits}")
        if definition.depth:
            check_gate_count(self._state.gates + definition.size)
        gate = definition.make(*arguments)
        phase = definition.phase(*arguments) if definition.phase else 0.0
        return Unitary(gate, phase, gate.size if hasattr(gate, "general") else definition.size)

    def _angle(self, node: Any) -> Any:
        if self._state.version == 2 and type(node) is ast.BinaryExpression:
            self._declare_symbols(node)
        return self._values.real(node)

    def _declare_symbols(self, node: Any) -> None:
        """tket writes an angle with free symbols as `(a/2)*pi`, and declares none of them."""
        if node.op.name != "*" or getattr(node.rhs, "name", None) != "pi":
            return
        if type(node.lhs) is ast.FloatLiteral or not self._values.is_global:
            return
        called = [call.name.name for call in trees.nodes(node) if type(call) is ast.FunctionCall]
        for name in trees.names(node.lhs):
            if name not in called and self._values.find(name) is None:
                note(f"{self._state.place}: {shown(name)} is not declared, so it is an input")
                self._values.declare(name, self._state.parameters.setdefault(name, Parameter(name)))

    def phase(self, node: Any) -> None:
        phase = self._values.real(node.argument)
        unitary = self._modified(Unitary(GlobalPhaseGate(phase)), node.modifiers)
        operands = [self._values.wires(qubit, "qubit") for qubit in node.qubits]
        if count := unitary.gate.num_qubits:
            self.broadcast(unitary, operands[:count])
        else:
            total = unitary.gate.definition.global_phase
            self._state.later(lambda assembly: assembly.add_phase(total))

    def _modified(self, unitary: Unitary, nodes: list[Any]) -> Unitary:
        modifiers = []
        for node in nodes:
            if (name := node.modifier.name) == "pow":
                if not isinstance(argument := self._values.real(node.argument), float):
                    raise ValueError("the power of a gate must be known before the circuit runs")
            elif not 0 < (argument := self._count_of(node.argument)) <= MAX_QUBITS:
                raise ValueError(f"a gate cannot have {shown(argument)} controls")
            modifiers.append(Modifier(name, argument))
        return self._state.rules.modified(unitary, modifiers) if modifiers else unitary

    def _count_of(self, node: Any) -> int:
        return 1 if node is None else self._values.whole(node)

    def _apply(
        self, unitary: Unitary, modifiers: list[Any], qubits: list[Any], bits: Sequence[Wires] = ()
    ) -> None:
        operands = [self._values.wires(qubit, "qubit") for qubit in qubits]
        self.broadcast(self._modified(unitary, modifiers) if modifiers else unitary, operands, bits)

    def broadcast(self, unitary: Unitary, qubits: list[Wires], bits: Sequence[Wires] = ()) -> None:
        """Once for each position in the registers, with the same single qubits each time."""
        (operation, phase, size), state = unitary, self._state
        if len(qubits) != operation.num_qubits:
            raise ValueError(
                f"{shown(operation.name)} acts on {operation.num_qubits} qubits, not {len(qubits)}"
            )
        sizes = {len(wires.items) for wires in (*qubits, *bits) if not wires.single}
        if len(sizes) > 1:
            raise ValueError("the registers differ in size")
        state.count(size * (count := max(sizes) if sizes else 1))
        if sizes:
            state.steps.append(
                Broadcast(lambda: _rows(operation, qubits, bits, count), state.place)
            )
        else:
            on = _distinct(tuple([wires.items[0] for wires in qubits]))
            state.steps.append(Apply(operation, on, tuple([wires.items[0] for wires in bits])))
        # Outside of a definition no control can show a phase, and a long sum of inputs is slow.
        if phase != 0 and (isinstance(phase, float) or self._values.in_gate):
            state.later(lambda assembly: assembly.add_phase(phase * count))

    def measurement(self, node: Any) -> None:
        if node.target is None:
            if isinstance(node.measure, ast.QuantumMeasurement):
                raise ValueError("Qiskit's measurements need a bit for their result")
            self._apply(self._called(node.measure, 0), [], node.measure.qubits)
        else:
            self.measure(node.measure, self._values.wires(node.target, "bit"))

    def measure(self, node: Any, target: Wires) -> None:
        plain = isinstance(node, ast.QuantumMeasurement)
        named = [node.qubit] if plain else node.qubits
        qubits = [self._values.wires(qubit, "qubit") for qubit in named]
        if len(qubits[0].items) != len(target.items):
            raise ValueError("the qubits and the bits differ in number")
        self.broadcast(Unitary(Measure()) if plain else self._called(node, 1), qubits, [target])

    def reset(self, node: Any) -> None:
        self._apply(Unitary(Reset()), [], [node.qubits])

    def _all_of(self, nodes: list[Any]) -> tuple[int, ...] | None:
        """None stands for all physical qubits, which are known only at the end."""
        state = self._state
        if not nodes and self._values.in_gate:
            raise ValueError("in a gate it must name its qubits")
        operands = [self._values.wires(qubit, "qubit").items for qubit in nodes]
        state.count(sum(map(len, operands)) if nodes else state.qubits + len(state.physical))
        if not nodes:
            return tuple(range(state.qubits)) if state.qubit_declarations else None
        return tuple(dict.fromkeys(qubit for items in operands for qubit in items))

    def barrier(self, node: Any) -> None:
        on = self._all_of(node.qubits)
        self._state.later(lambda assembly: _hold(assembly, assembly.qubits if on is None else on))

    def nop(self, node: Any) -> None:
        on = self._all_of(node.operands) if node.operands else ()
        self._state.later(lambda a: a.circuit.noop(*[a.qubits[qubit] for qubit in on or ()]))

    def delay(self, node: Any) -> None:
        """A delay on several qubits begins and ends on all of them at once."""
        length, unit = self.length(node.duration)
        delay, on = Delay(length, unit=unit), self._all_of(node.qubits)

        def add(assembly: Assembly) -> None:
            qubits = list(assembly.qubits if on is None else on)
            joined = qubits if len(qubits) > 1 and self._state.rules.joins else []
            _hold(assembly, joined)
            for qubit in qubits:
                assembly.circuit.append(delay, [assembly.qubits[qubit]])
            _hold(assembly, joined)

        self._state.later(add)

    def length(self, node: Any) -> tuple[Any, str | None]:
        """The duration and the unit of a delay or a box. An expression has no unit."""
        symbols = [self._values.find(name) for name in trees.names(node)]
        symbols = [getattr(symbol, "size", symbol) for symbol in symbols]
        if any(isinstance(symbol, ParameterExpression | Counter) for symbol in symbols):
            if isinstance(found := self._values.of(node), Length):
                return found.size, found.unit
        elif not isinstance(length := self._state.expressions.read(node), int):
            if isinstance(length, expr.Value) and length.type.kind is types.Duration:
                return length.value.value(), length.value.unit()
            if length.type.kind is types.Duration:
                return length, None
        raise ValueError("a length of time needs a unit")


def _distinct(qubits: tuple[int, ...]) -> tuple[int, ...]:
    if len(qubits) > 1 and len(set(qubits)) < len(qubits):
        raise ValueError("a gate is given the same qubit twice")
    return qubits


def _rows(
    operation: Any, qubits: list[Wires], bits: Sequence[Wires], count: int
) -> Iterator[Apply]:
    columns = [repeat(w.items[0], count) if w.single else w.items for w in (*qubits, *bits)]
    for row in zip(*columns, strict=True):
        yield Apply(operation, _distinct(row[: len(qubits)]), row[len(qubits) :])


def _hold(assembly: Assembly, qubits: Iterable[int]) -> None:
    if on := list(qubits):
        assembly.apply(Barrier(len(on)), on)
