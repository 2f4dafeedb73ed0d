"""What the parts of the reader share while they go through a program."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from qiskit.circuit import ClassicalRegister

from optroute._errors import LimitError
from optroute._identifiers import fresh
from optroute._limits import MAX_QUBITS, MAX_UNROLLED, check_gate_count
from optroute.formats.openqasm.reading.expressions import Expressions
from optroute.formats.openqasm.reading.program import Assembly, Later, Step
from optroute.formats.openqasm.reading.rules import Rules
from optroute.formats.openqasm.reading.trees import Survey
from optroute.formats.openqasm.reading.values import Values, Wires
from optroute.formats.openqasm.refusals import Place


class State:
    """`execute` carries out one statement."""

    def __init__(
        self, version: int, rules: Rules, survey: Survey, execute: Callable[[Any], None]
    ) -> None:
        self.version, self.rules, self.survey, self.execute = version, rules, survey, execute
        self.values = Values(version, rules, self.physical_qubit)
        self.expressions = Expressions(self.values, self.register_of)
        self.place = Place(1)
        self.steps: list[Step] = []
        self.gates = 0
        """How many there are so far, with all definitions expanded."""
        self.qubits = 0
        self.qubit_declarations: list[tuple[str, Wires]] = []
        self.physical: set[int] = set()
        self.clbits: list[Any] = []
        self.registers: dict[str, Any] = {}
        self.parameters: dict[str, Any] = {}
        self.unrolling = False
        """Whether the statement may be carried out again, in the same Qiskit scope."""
        self._register_by_bits: dict[tuple[Any, ...], Any] = {}
        self._unrolled = 0

    def later(self, action: Callable[[Assembly], object]) -> None:
        self.steps.append(Later(action, self.place))

    def count(self, gates: int) -> None:
        self.gates += gates
        check_gate_count(self.gates)

    def count_unrolled(self, statements: int, ahead: int = 0) -> None:
        self._unrolled += statements
        if self._unrolled + ahead > MAX_UNROLLED:
            raise LimitError(
                f"{self.place}: written out, the loops have more than the "
                f"limit of {MAX_UNROLLED:,} statements"
            )

    @contextmanager
    def collecting(self) -> Iterator[list[Step]]:
        """The steps within it go to a list of their own."""
        outside = self.steps, self.place
        self.steps = []
        try:
            yield self.steps
        finally:
            self.steps, self.place = outside

    def physical_qubit(self, number: int) -> Wires:
        if self.qubit_declarations:
            raise ValueError("a program has declared qubits or physical ones, not both")
        if number >= MAX_QUBITS:
            raise LimitError(f"{self.place}: physical qubits are numbered below {MAX_QUBITS:,}")
        self.physical.add(number)
        return Wires("qubit", (number,), True)

    def add_register(self, name: str, bits: int | list[Any]) -> Any:
        """Of so many new bits, or of these."""
        if name in self.registers:
            raise ValueError(f"'{name}' is already defined")
        size, given = (bits, None) if isinstance(bits, int) else (None, bits)
        register = self.registers[name] = ClassicalRegister(size, name, given)
        self._register_by_bits.setdefault(tuple(register), register)
        return register

    def register_of(self, bits: Sequence[Any]) -> Any:
        """Qiskit can test several bits only if they are a register."""
        if isinstance(bits, ClassicalRegister):
            self.count(len(bits) // 100)
            return bits
        self.count(len(bits))
        if len(set(bits)) < len(bits):
            raise ValueError("a bit is selected twice")
        if (known := self._register_by_bits.get(tuple(bits))) is not None:
            return known
        return self.add_register(fresh(f"slice_{len(self.registers)}", self.registers), list(bits))
