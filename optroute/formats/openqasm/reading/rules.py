"""The rules of OpenQASM on which readers have differed, as the specification has them."""

from collections.abc import Iterable, Sequence
from typing import Any

from optroute.formats.openqasm.reading import arithmetic
from optroute.formats.openqasm.reading.modifiers import Modifier, Unitary, modified


class Rules:
    folds = True
    """What is known before the circuit runs is worked out, in variables and conditions too."""
    has_phases = True
    """In version 3, `U`, `u2` and `u3` differ by a phase from Qiskit's gates."""
    joins = True
    """One delay synchronizes its qubits, and one condition is tested once for a broadcast."""
    names_bits = True
    """A single bit keeps its name, as a register."""

    def binary(self, symbol: str, left: Any, right: Any) -> Any:
        return arithmetic.binary(symbol, left, right)

    def selected(self, start: int | None, step: int, end: int | None, size: int) -> range:
        """The positions in the range `start:step:end`, which includes both of its ends."""
        direction = 1 if step > 0 else -1
        if start is not None and end is not None:
            signs_differ = (start < 0) != (end < 0)
            if signs_differ and range(start, end + direction, step):
                raise ValueError(f"the range from {start} to {end} could wrap round; reorder it")
        first, last = (0, size - 1)[::direction]
        first = first if start is None else start + size * (start < 0)
        last = last if end is None else end + size * (end < 0)
        if not (found := range(first, last + direction, step)):
            raise ValueError("the range is empty")
        if not (0 <= found[0] < size and 0 <= found[-1] < size):
            raise ValueError(f"the range goes past the end of a register of {size}")
        return found

    def modified(self, unitary: Unitary, modifiers: Sequence[Modifier]) -> Unitary:
        return modified(unitary, modifiers)

    def bound(self, parameters: list[str]) -> list[str]:
        """A gate's parameters in the order that its arguments are given."""
        return parameters

    def physical_qubits(self, named: Iterable[int]) -> Sequence[int]:
        """The circuit's qubits, if it names these physical ones."""
        return sorted(named)

    def is_delay(self, opaque: bool) -> bool:
        """Whether a gate `delay(t) q` of version 2 is the instruction, as Qiskit writes that."""
        return opaque
