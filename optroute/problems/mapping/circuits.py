"""A quantum circuit as mapping sees it: operations on numbered wires."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from optroute.problems.mapping.unitaries import is_same


class Condition(NamedTuple):
    """Holds if the bits, lowest first, spell `value`. If `negated`, if they do not."""

    bits: tuple[int, ...]
    value: int
    negated: bool = False


class Operation(NamedTuple):
    """`clbits` has the variables that it uses too."""

    name: str
    qubits: tuple[int, ...]
    clbits: tuple[int, ...] = ()
    condition: Condition | None = None
    payload: Any = None
    """Its front end's own object, which nothing else opens. None for an operation that we add."""
    blocks: "tuple[Circuit, ...] | None" = None
    """The bodies of control flow, on the same wires as the circuit round them. It is empty for
    `break`, `continue` and whatever else only holds its wires together."""
    action: Any = None
    """What it does: a matrix, a stack of them for free parameters, or else a description."""

    @property
    def duration(self) -> int:
        """What it adds to the two-qubit depth. If anything, its qubits must be neighbours."""
        if len(self.qubits) != 2 or self.name in _NEED_NO_EDGE or self.blocks is not None:
            return 0
        return SWAP_DURATION if self.name == "swap" else 1

    def wires(self, qubits: int) -> tuple[int, ...]:
        """Its qubits, and then its classical bits, numbered from `qubits` on."""
        if not self.clbits and not self.condition:
            return self.qubits
        read = self.condition.bits if self.condition else ()
        return self.qubits + tuple(qubits + bit for bit in dict.fromkeys(self.clbits + read))


SWAP_DURATION = 3
JOINT_MEASUREMENT = "joint measurement"
"""The name of one operation that measures several qubits, wherever they are."""
_NEED_NO_EDGE = ("barrier", JOINT_MEASUREMENT)


@dataclass(frozen=True, eq=False)
class Circuit:
    """Operations in order, on so many qubits and classical bits."""

    qubits: int
    clbits: int
    operations: tuple[Operation, ...]
    payload: Any = field(default=None, repr=False)
    """All else that its front end needs to write it, such as its global phase."""
    variables: tuple[str, ...] = ()
    """Each is a wire after the classical bits."""
    bits: tuple[int, ...] = ()
    """In a body: the classical bit that each of its own stands for."""
    registers: Mapping[str, tuple[int, ...]] = field(default_factory=dict)
    """The bits of each classical register."""
    ending: tuple[int, ...] = ()
    """If SWAPs have been taken out: for each of the original's qubits, the wire that it ends on."""
    unmeasured: frozenset[int] = frozenset()
    """If gates have been taken out: the wires on which the original has no final measurement."""
    cuts: Mapping[int, int] = field(default_factory=dict)
    """If its blocks on pairs are given: for the gate that begins each, how long it is."""
    phase: float = 0.0
    """A global phase in radians, beyond the one that its payload has."""

    @property
    def wire_count(self) -> int:
        return self.qubits + self.clbits + len(self.variables)

    @cached_property
    def has_blocks(self) -> bool:
        return any(operation.blocks for operation in self.operations)

    def matrix(self, index: int) -> Any:
        """None unless the operation is a gate with no condition, whose matrix is known."""
        operation = self.operations[index]
        return (
            None if isinstance(operation.action, str) or operation.condition else operation.action
        )

    def final_measurements(self) -> set[int]:
        """The measurements that nothing but barriers follows on their qubit."""
        last = {
            qubit: index
            for index, operation in enumerate(self.operations)
            if operation.name != "barrier"
            for qubit in operation.qubits
        }
        ends = (index for qubit, index in last.items() if qubit not in self.unmeasured)
        return {index for index in ends if self.operations[index].name == "measure"}

    def rewritten(self, operations: Sequence[Operation], wire: Sequence[int]) -> "Circuit":
        """With these operations, which leave qubit q on wire[q].

        A measurement does not become final because the gates after it have been taken out.
        """
        measured = {wire[self.operations[index].qubits[0]] for index in self.final_measurements()}
        return replace(
            self,
            operations=tuple(operations),
            ending=tuple(wire[w] for w in self.ending or range(self.qubits)),
            unmeasured=frozenset(range(self.qubits)) - measured,
        )

    def starts(self, weights: tuple[int, int, int]) -> list[int]:
        """When each operation can start, if one-qubit ones, gates and SWAPs take so long.

        Barriers take no time, but like classical bits they hold their wires together.
        """
        level, found = [0] * self.wire_count, []
        for operation in self.operations:
            wires = operation.wires(self.qubits)
            found.append(max(map(level.__getitem__, wires), default=0))
            for wire in wires:
                level[wire] = found[-1] + _weight(operation, weights)
        return found

    def longest_path(self, weights: tuple[int, int, int]) -> int:
        timed = zip(self.starts(weights), self.operations, strict=True)
        return max((start + _weight(operation, weights) for start, operation in timed), default=0)

    def total(self, weights: tuple[int, int, int]) -> int:
        return sum(_weight(operation, weights) for operation in self.operations)


def _weight(operation: Operation, weights: tuple[int, int, int]) -> int:
    timeless = operation.name == "barrier" or operation.blocks is not None
    return 0 if timeless else weights[min(operation.duration, 2)]


def same_action(first: Any, second: Any) -> bool:
    """Matrices may differ by a phase, which OpenQASM 2 does not keep."""
    if isinstance(first, str) or isinstance(second, str):
        return type(first) is type(second) and first == second
    return is_same(first, second)
