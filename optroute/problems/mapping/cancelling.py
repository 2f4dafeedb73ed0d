"""Takes runs that need no two-qubit gate out of a circuit, and checks that each is one.

It trusts no list of operations, so the verifier hands it those of a stored solution.
"""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain
from typing import NamedTuple, TypeAlias

import numpy as np

from optroute.problems.mapping.blocks import Block, commuting_blocks
from optroute.problems.mapping.circuits import Circuit, Operation
from optroute.problems.mapping.flow import moved
from optroute.problems.mapping.unitaries import (
    ONE,
    SWAP,
    Matrix,
    commuting_paulis,
    is_same,
    on_pair,
    one_qubit_factors,
)

Cancelled: TypeAlias = tuple[tuple[int, ...], ...]
"""For each run that is taken out, in turn, the indices of its operations."""

REMNANT = "u"
"""The name of a one-qubit gate that is left of a run. It has an action, but no payload."""


class Form(NamedTuple):
    """`circuit` does what `source` does, once it has `phase` added, but lacks some runs."""

    source: Circuit
    cancelled: Cancelled
    circuit: Circuit
    phase: float = 0.0


class Cancelling:
    """A circuit from which runs are taken out, one after another. Operations keep their indices.

    What is left of a run stands at the index of its last gate: a remnant on either qubit and, if
    the run was a SWAP, an exchange of the two wires' names.
    """

    def __init__(self, circuit: Circuit, commute: bool) -> None:
        self.source = circuit
        self.blocks: dict[int, Block] = {}
        """With `commute`, for each operation of a block on a pair that is still whole."""
        self._paulis: dict[int, dict[int, int]] = {}
        """By its first gate, each such block's qubits with the Paulis that commute with it."""
        for block in commuting_blocks(circuit) if commute else ():
            if len(block.paulis) == 2:
                self.blocks.update(dict.fromkeys(block.members, block))
                qubits = circuit.operations[block.members[0]].qubits
                self._paulis[block.members[0]] = dict(zip(qubits, block.paulis, strict=True))
        self._on: list[list[int]] = [[] for _ in range(circuit.qubits)]
        for index, operation in enumerate(circuit.operations):
            for qubit in operation.qubits:
                self._on[qubit].append(index)
        self._cancelled: list[tuple[int, ...]] = []
        self._gone, self._exchanges, self._phase = set[int](), set[int](), 0.0
        self._remnants: dict[tuple[int, int], Matrix] = {}

    def was_a_swap(self, members: Sequence[int]) -> bool:
        return members[-1] in self._exchanges

    def gate(self, index: int) -> Matrix | None:
        """The matrix of one of the source's gates, unless it has been taken out."""
        return None if index in self._gone else self.source.matrix(index)

    def is_on_one_qubit(self, index: int) -> bool:
        """Whether a one-qubit gate or a remnant stands at this index."""
        if index in self._gone:
            return index not in self._exchanges
        return len(self.source.operations[index].qubits) == 1 and self.gate(index) is not None

    def after(self, index: int, qubit: int, step: int = 1) -> Iterator[int]:
        """What stands on a qubit after this index or, with the step -1, before it."""
        wire = self._on[qubit]
        start = bisect_left(wire, index + 1) if step > 0 else bisect_left(wire, index) - 1
        return (wire[place] for place in range(start, len(wire) if step > 0 else -1, step))

    def cancel(self, members: Sequence[int], exchanging: bool = True) -> bool:
        """Takes these gates out if, brought together, they are two one-qubit gates.

        If `exchanging`, they may also be those and a SWAP. Returns whether it did.
        """
        if not self._is_on_one_pair(members):
            return False
        # Most runs do not cancel, and that shows without a look at the gates on other pairs.
        if (product := self._product(members, self._on_the_pair(members))) is None:
            return False
        for exchanges in (False, True)[: 1 + exchanging]:
            if factors := one_qubit_factors(SWAP @ product if exchanges else product):
                if self._product(members, set.union(*self._between(members))) is None:
                    return False
                self._take_out(members, factors, exchanges)
                return True
        return False

    def _between(self, members: Sequence[int]) -> list[set[int]]:
        """On each of the two qubits, what stands from the first gate to the last."""
        pair = self.source.operations[members[-1]].qubits
        return [set(self._on[qubit][self._span(members, qubit)]) for qubit in pair]

    def _on_the_pair(self, members: Sequence[int]) -> set[int]:
        """That, without the blocks on other pairs."""
        first, second = self._between(members)
        shared = (self.blocks[index].members for index in first & second if index in self.blocks)
        both = first | second
        return both.difference(self.blocks) | both.intersection(chain.from_iterable(shared))

    def _is_on_one_pair(self, members: Sequence[int]) -> bool:
        operations = self.source.operations
        if not members or list(members) != sorted(set(members)):
            return False
        if members[0] < 0 or members[-1] >= len(operations):
            return False
        pair = set(operations[members[-1]].qubits)
        return len(pair) == len(operations[members[0]].qubits) == 2 and all(
            self.gate(index) is not None and pair.issuperset(operations[index].qubits)
            for index in members
        )

    def _span(self, members: Sequence[int], qubit: int) -> slice:
        wire = self._on[qubit]
        return slice(bisect_left(wire, members[0]), bisect_left(wire, members[-1]) + 1)

    def _product(self, members: Sequence[int], between: set[int]) -> Matrix | None:
        """That of the gates and of the remnants among them, once moved to the last gate's place.

        A gate on the same qubits changes what moves past it. Any other has to commute with that.
        """
        operations, own = self.source.operations, set(members)
        pair, product = operations[members[-1]].qubits, np.eye(4, dtype=complex)
        if any(self._is_elsewhere(self.blocks.get(index), pair) for index in members):
            return None
        (a, b), ours = pair, tuple[int, ...]()  # On each qubit, the Paulis that the product allows.
        for index in sorted(between):
            block = self.blocks.get(index)
            if block and (a in (theirs := self._paulis[block.members[0]])) != (b in theirs):
                ours = ours or commuting_paulis(product)
                if not (ours[0] & theirs[a] if a in theirs else ours[1] & theirs[b]):
                    return None
            elif (passed := self._past(product, pair, index, index in own)) is not None:
                product, ours = passed, ()
            else:
                return None
        return product

    def _past(self, product: Matrix, pair: tuple[int, ...], index: int, own: bool) -> Matrix | None:
        """The product once it has taken in, or moved past, what stands at this index."""
        if index in self._gone and index not in self._exchanges:
            for qubit in pair:
                product = on_pair(self._remnants.get((index, qubit), ONE), (qubit,), pair) @ product
            return product
        matrix, qubits = self.gate(index), self.source.operations[index].qubits
        if matrix is None or not set(pair).issuperset(qubits):
            return None
        gate = on_pair(matrix, qubits, pair)
        return gate @ product if own else gate @ product @ gate.conj().swapaxes(-1, -2)

    def _is_elsewhere(self, block: Block | None, pair: tuple[int, ...]) -> bool:
        return block is not None and self._paulis[block.members[0]].keys() != set(pair)

    def _take_out(self, members: Sequence[int], factors: Sequence[Matrix], exchanges: bool) -> None:
        last, own = members[-1], set(members)
        for qubit, factor in zip(self.source.operations[last].qubits, factors, strict=True):
            span = self._span(members, qubit)
            staying = [i for i in self._on[qubit][span] if i not in own and i not in self._gone]
            for index in self._on[qubit][span]:
                self._remnants.pop((index, qubit), None)
            if is_same(factor, ONE):
                self._phase += float(np.angle(np.trace(factor)))
            else:
                self._remnants[last, qubit] = factor
            self._on[qubit][span] = staying + [last] * (
                exchanges or (last, qubit) in self._remnants
            )
        for index in members:
            for member in self.blocks[index].members if index in self.blocks else ():
                del self.blocks[member]
        self._gone.update(members)
        self._exchanges.update([last] * exchanges)
        self._cancelled.append(tuple(members))

    def standing(self) -> Iterator[tuple[int, Operation]]:
        """What is left, in order, each with the index that it stands at."""
        source, wire = self.source, list(range(self.source.qubits))
        for index, operation in enumerate(source.operations):
            if index not in self._gone:
                yield index, moved(operation, wire) if self._exchanges else operation
            for qubit in operation.qubits if index in self._gone else ():
                if (remnant := self._remnants.get((index, qubit))) is not None:
                    yield index, Operation(REMNANT, (wire[qubit],), action=remnant)
            if index in self._exchanges:
                _exchange(wire, *operation.qubits)

    def form(self) -> Form:
        """Its blocks on pairs are the source's, so that taking a run out only ever frees gates."""
        source, wire = self.source, list(range(self.source.qubits))
        if not self._cancelled:
            return Form(source, (), source)
        for index in sorted(self._exchanges):
            _exchange(wire, *source.operations[index].qubits)
        standing = list(self.standing())
        cuts = {
            place: len(self.blocks[index].members) if index in self.blocks else 1
            for place, (index, operation) in enumerate(standing)
            if operation.duration
        }
        circuit = source.rewritten([operation for _, operation in standing], wire)
        return Form(source, tuple(self._cancelled), replace(circuit, cuts=cuts), self._phase)


def form_without(circuit: Circuit, commute: bool, cancelled: Cancelled) -> Form:
    """It leaves in any run that cannot be taken out, and its own list then lacks that."""
    if not cancelled:
        return Form(circuit, (), circuit)
    cancelling = Cancelling(circuit, commute)
    for members in cancelled:
        cancelling.cancel(members)
    return cancelling.form()


def _exchange(wire: list[int], a: int, b: int) -> None:
    wire[a], wire[b] = wire[b], wire[a]
