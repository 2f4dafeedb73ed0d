"""tket's circuits."""

import json
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Self

from pytket import Circuit, OpType
from pytket.circuit import Bit, Node, Op, Qubit

from optroute.formats.hosts.host import GATE, Ends, Host, Placed, Step
from optroute.formats.hosts.tket_gates import Command, matrix_of, narrow_commands, unconditioned
from optroute.problems.graph import is_integer
from optroute.problems.mapping.circuits import Condition

_PRINTED = re.compile(r"(\w+)\[([0-9]{1,9}(?:, [0-9]{1,9}){0,2})\]")
_PLAIN = {OpType.Measure: "measure", OpType.Reset: "reset"}


class TketHost(Host):
    """A command's qubits are named after the inputs of their wires, as in `get_commands`."""

    library, title = "tket", "tket"

    def __init__(self, original: Any) -> None:
        super().__init__(original.copy(), original.qubits)

    @classmethod
    def of(cls, original: Any, settings: Mapping[str, Any]) -> Self:
        return cls(original)

    @property
    def bits(self) -> Sequence[Any]:
        return [_wire(bit) for bit in self.original.bits]

    @property
    def ending(self) -> tuple[int, ...]:
        if not self.original.has_implicit_wireswaps:
            return ()
        outputs = self.original.implicit_qubit_permutation()
        wire = {outputs[qubit]: index for index, qubit in enumerate(self.qubits)}
        return tuple(wire[qubit] for qubit in self.qubits)

    def steps(self, circuit: Any) -> Iterator[Step]:
        return map(self._step, narrow_commands(circuit))

    def _step(self, command: Command) -> Step:
        op, qubits = command.op, command.qubits
        bits: tuple[Any, ...] = tuple(
            _wire(unit) for unit in command.args if not isinstance(unit, Qubit)
        )
        reads = frozenset(map(_wire, command.reads))
        step = Step(GATE, qubits, None, command, bits, None, reads)
        inner, width = unconditioned(op)
        if inner.type == OpType.Barrier:
            return step._replace(name="barrier", action=self._described(op))
        if not qubits or (width and op.op.type == OpType.Conditional):
            return step._replace(action=self._described(op))
        if width:
            step = step._replace(bits=bits[width:], condition=Condition(bits[:width], op.value))
        if inner.type in _PLAIN:
            return step._replace(name=_PLAIN[inner.type], action=_PLAIN[inner.type])
        matrix = None if step.bits else matrix_of(inner, len(qubits), self.stand_ins)
        return step._replace(action=self._described(inner) if matrix is None else matrix)

    def _described(self, op: Any) -> str:
        return f"operation {self.number_of(op, (op.type, op.get_name(), *_expressions(op)))}"

    def is_tagged(self, payload: Any) -> bool:
        return payload.group is not None

    def qubit_named(self, label: Any) -> Any:
        if isinstance(label, Qubit):
            return Node(label.reg_name, label.index)
        if isinstance(label, str):
            printed = _PRINTED.fullmatch(label)
            return printed and Node(printed[1], list(map(int, printed[2].split(","))))
        numbers = label if isinstance(label, tuple) else (label,)
        if not numbers or not all(is_integer(n) and 0 <= n < 2**31 for n in numbers):
            return None
        return Node("node", list(map(int, numbers)))

    def swap(self) -> Any:
        return Command(Op.create(OpType.SWAP), (Qubit(0), Qubit(1)))

    def turn(self, last: float, middle: float, first: float) -> Step:
        return self._step(Command(Op.create(OpType.TK1, [last, middle, first]), (Qubit(0),)))

    def built(self, placed: Sequence[Placed], phase: float, ends: Ends) -> Any:
        circuit = self._empty({*ends.initial, *(q for _, qubits in placed for q in qubits)})
        circuit.add_phase(phase / math.pi)
        for command, qubits in [*(Placed(own, ()) for own in self.phases), *placed]:
            command.on(qubits).append_to(circuit)
        for qubit, first, last in zip(self.qubits, *ends, strict=True):
            if self.original.qubit_is_created(qubit):
                circuit.qubit_create(first)
            if self.original.qubit_is_discarded(qubit):
                circuit.qubit_discard(last)
        return circuit

    def _empty(self, nodes: set[Any]) -> Any:
        """With the original's name, phase and classical side."""
        original = self.original
        circuit = Circuit() if original.name is None else Circuit(original.name)
        for node in sorted(nodes):
            circuit.add_qubit(node)
        for bit in original.bits:
            circuit.add_bit(bit)
        return circuit.add_phase(original.phase)

    def handed_back(self, circuit: Any, initial: Sequence[Any]) -> Any:
        return circuit.copy()

    @classmethod
    def dumped(cls, circuit: Any) -> Any:
        return circuit.to_dict()

    @classmethod
    def loaded(cls, content: Any) -> Any:
        return Circuit.from_dict(content)


def _expressions(op: Any) -> Iterator[str]:
    """The classical expressions in it, at any depth. tket takes any two of them for equal."""
    inner = unconditioned(op)[0]
    if inner.type == OpType.ClExpr:
        yield json.dumps(inner.expr.to_dict(), sort_keys=True)
    elif inner.type == OpType.CircBox:
        for command in inner.get_circuit().get_commands():
            yield from _expressions(command.op)


def _wire(unit: Any) -> str:
    """The states of WebAssembly and of random numbers are classical wires too."""
    return f"bit {unit}" if isinstance(unit, Bit) else f"state {unit}"
