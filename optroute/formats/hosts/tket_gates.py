"""tket's commands on two qubits at most, and their matrices."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from pytket import Circuit, OpType
from pytket.circuit import Bit, Conditional, Op, Qubit
from pytket.passes import DecomposeBoxes, DecomposeMultiQubitsCX

from optroute._errors import InputError, in_one_line, shown
from optroute.formats.hosts.symbols import StandIns, at_all_points
from optroute.problems.mapping.unitaries import Matrix


class Command(NamedTuple):
    """`reads` has the bits among its `args` that it does not change."""

    op: Any
    args: tuple[Any, ...]
    group: str | None = None
    reads: frozenset[Any] = frozenset()

    @property
    def qubits(self) -> tuple[Any, ...]:
        return tuple(unit for unit in self.args if isinstance(unit, Qubit))

    def on(self, qubits: Sequence[Any]) -> "Command":
        new = iter(qubits)
        return self._replace(
            args=tuple(next(new) if isinstance(u, Qubit) else u for u in self.args)
        )

    def append_to(self, circuit: Any) -> None:
        if self.op.type == OpType.Barrier:
            circuit.add_barrier(self.args, self.op.data)
            return
        if not all(isinstance(unit, Qubit | Bit) for unit in self.args):
            _add_states(circuit, self.args)
        circuit.add_gate(self.op, self.args, **({"opgroup": self.group} if self.group else {}))


def _add_states(circuit: Any, args: Sequence[Any]) -> None:
    """pytket has no public way to declare the wires of WebAssembly and of random numbers."""
    for unit in args:
        if not isinstance(unit, Qubit | Bit):
            is_wasm = type(unit).__name__ == "WasmState"
            (circuit._add_w_register if is_wasm else circuit._add_r_register)(unit.index[0] + 1)


def unconditioned(op: Any) -> tuple[Any, int]:
    """The operation under all its conditions, and how many of the arguments those take."""
    width = 0
    while op.type == OpType.Conditional:
        op, width = op.op, width + op.width
    return op, width


def narrow_commands(circuit: Any) -> Iterator[Command]:
    """With tket's decomposition in the place of each gate or box on three qubits or more."""
    for own in circuit.get_commands():
        args = tuple(own.args)
        bits = [unit for unit in args if isinstance(unit, Bit)]
        reads = frozenset(bits).difference(own.bits) if bits else frozenset()
        yield from _narrowed(Command(own.op, args, own.opgroup, reads))


def _narrowed(command: Command) -> Iterator[Command]:
    inner, width = unconditioned(command.op)
    if len(command.qubits) <= 2 or inner.type == OpType.Barrier:
        yield command
        return
    if command.group is not None:
        raise _too_wide(command, f"its parts cannot keep its opgroup {shown(command.group)}")
    tested = command.args[:width]
    for part in _parts(command, Command(inner, command.args[width:])):
        if (set(part.args) - part.reads).intersection(tested):
            raise _too_wide(command, "it changes a bit of its own condition")
        op = _under_the_conditions(command.op, part.op)
        yield Command(op, tested + part.args, None, part.reads.union(tested))


def _parts(whole: Command, inner: Command) -> list[Command]:
    circuit = _alone(inner)
    try:
        changed = (DecomposeMultiQubitsCX if inner.op.is_gate() else DecomposeBoxes)().apply(
            circuit
        )
    except RuntimeError as error:
        raise _too_wide(whole, f"cannot be decomposed: {in_one_line(error)}") from None
    if not changed:
        raise _too_wide(whole, "tket has no decomposition for it")
    circuit.replace_implicit_wire_swaps()
    phase = [Command(Op.create(OpType.Phase, circuit.phase), ())] if circuit.phase else []
    return [*phase, *narrow_commands(circuit)]


def _under_the_conditions(whole: Any, op: Any) -> Any:
    if whole.type != OpType.Conditional:
        return op
    return Conditional(_under_the_conditions(whole.op, op), whole.width, whole.value)


def _too_wide(command: Command, reason: str) -> InputError:
    name = shown(command.op.get_name())
    return InputError(f"{name} is on {len(command.qubits)} qubits, and {reason}")


def _alone(command: Command) -> Any:
    circuit = Circuit()
    for unit in command.args:
        if isinstance(unit, Qubit | Bit):
            (circuit.add_qubit if isinstance(unit, Qubit) else circuit.add_bit)(unit)
    command.append_to(circuit)
    return circuit


def matrix_of(op: Any, qubits: int, stand_ins: StandIns) -> Matrix | None:
    """A stack of them if it has symbols. None unless it is a gate, or a box of gates."""
    try:
        if op.is_gate():
            return _of_gate(op.type, tuple(op.params), qubits, stand_ins)
        circuit = _alone(Command(op, tuple(map(Qubit, range(qubits)))))
        DecomposeBoxes().apply(circuit)
        circuit.replace_implicit_wire_swaps()
        return _of_circuit(circuit, stand_ins)
    except RuntimeError:
        return None


@lru_cache(maxsize=4096)
def _of_gate(kind: Any, angles: tuple[Any, ...], qubits: int, stand_ins: StandIns) -> Matrix | None:
    return _of_circuit(Circuit(qubits).add_gate(kind, angles, list(range(qubits))), stand_ins)


def _of_circuit(circuit: Any, stand_ins: StandIns) -> Matrix | None:
    commands = [own for own in circuit.get_commands() if own.op.type != OpType.Barrier]
    if not all(own.op.is_gate() and own.op.type not in _NOT_UNITARY for own in commands):
        return None
    if not circuit.is_symbolic():
        return np.array(circuit.get_unitary(), dtype=complex)

    def matrix_at(point: int) -> Matrix:
        fixed = Circuit(circuit.n_qubits).add_phase(stand_ins.value(circuit.phase, point))
        for own in commands:
            angles = [stand_ins.value(angle, point) for angle in own.op.params]
            fixed.add_gate(own.op.type, angles, own.args)
        return np.array(fixed.get_unitary(), dtype=complex)

    return at_all_points(matrix_at)


_NOT_UNITARY = (OpType.Measure, OpType.Reset, OpType.Collapse)
