"""A program as a list of steps, from which the Qiskit circuit is built once all of it is read.

So a program that is too large is refused before its broadcasts are expanded.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from qiskit import QiskitError
from qiskit.circuit import CircuitInstruction

from optroute.formats.openqasm.refusals import Place, RefusalError


class Apply(NamedTuple):
    operation: Any
    qubits: tuple[int, ...]
    clbits: tuple[Any, ...] = ()


class Broadcast(NamedTuple):
    """Stands for the steps that `expanded` gives."""

    expanded: Callable[[], Iterable[Apply]]
    place: Place


class Later(NamedTuple):
    """Whatever else a statement does to the circuit."""

    action: Callable[["Assembly"], object]
    place: Place


Step: TypeAlias = Apply | Broadcast | Later


def one_by_one(steps: Iterable[Step]) -> Iterator[Step]:
    for step in steps:
        yield from step.expanded() if isinstance(step, Broadcast) else [step]


class Assembly:
    """Adds steps to `circuit`. `qubits` has its qubit for each number."""

    def __init__(self, circuit: Any, qubits: Mapping[int, Any]) -> None:
        self.circuit, self.qubits = circuit, qubits
        self._depth = 0

    def run(self, steps: Iterable[Step]) -> None:
        for step in steps:
            if isinstance(step, Apply):
                self.apply(*step)
                continue
            try:
                self.run(step.expanded()) if isinstance(step, Broadcast) else step.action(self)
            except (QiskitError, ValueError, TypeError, OverflowError) as error:
                raise RefusalError(step.place, str(getattr(error, "message", error))) from None

    def block(self, steps: Iterable[Step]) -> None:
        """Within one of Qiskit's builders of control flow."""
        self._depth += 1
        self.run(steps)
        self._depth -= 1

    def apply(self, operation: Any, numbers: Sequence[int], clbits: Sequence[Any] = ()) -> None:
        qubits = [self.qubits[number] for number in numbers]
        if self._depth:
            self.circuit.append(operation, qubits, clbits, copy=False)
        else:  # Qiskit's documented fast path, for arguments known to be good.
            self.circuit._append(CircuitInstruction(operation, qubits, clbits))

    def add_phase(self, phase: Any) -> None:
        self.circuit.global_phase += phase
