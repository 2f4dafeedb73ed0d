"""The original's operations that have yet to appear in a mapped circuit, and which may be next."""

from collections import defaultdict
from typing import Any

import numpy as np

from optroute._errors import VerificationError
from optroute.problems.mapping.blocks import commuting_blocks
from optroute.problems.mapping.circuits import Circuit, Operation
from optroute.problems.mapping.unitaries import TOLERANCE

_PAULIS = {"X": [[0, 1], [1, 0]], "Y": [[0, -1j], [1j, 0]], "Z": [[1, 0], [0, -1]]}
_NONE = frozenset[str]()


class Pending:
    """Holds blocks of operations. On each wire, those in a row that commute form a group.

    Of the solver's reasoning it takes only where blocks begin and end, and any such cuts are sound.
    Whether two blocks commute it decides from their matrices.
    """

    def __init__(self, circuit: Circuit, commute: bool) -> None:
        self._circuit, self._commute = circuit, commute
        self.blocks: list[tuple[int, ...]] = [(i,) for i in range(len(circuit.operations))]
        if commute:
            self.blocks = [block.members for block in commuting_blocks(circuit)]
        self._wires = [circuit.operations[b[0]].wires(circuit.qubits) for b in self.blocks]
        self._by_action: dict[int, list[frozenset[str]]] = {}
        if commute:
            self._check_cuts()
        # For each wire: how many blocks are left in each of its groups, and which group is next.
        self._left: list[list[int]] = [[] for _ in range(circuit.wire_count)]
        self._current = [0] * circuit.wire_count
        self._waiting: defaultdict[tuple[int, ...], list[int]] = defaultdict(list)
        self.groups: list[dict[int, int]] = []
        """For each block, its group on each of its wires."""
        self._form_groups()
        # For each wire, its blocks that are control flow, the last first.
        self._control_flow: defaultdict[int, list[int]] = defaultdict(list)
        for block in reversed(range(len(self.blocks))):
            if circuit.operations[self.blocks[block][0]].blocks is not None:
                for wire in self._wires[block]:
                    self._control_flow[wire].append(block)

    def _form_groups(self) -> None:
        shared = [_NONE] * self._circuit.wire_count
        for block, wires in enumerate(self._wires):
            for wire, paulis in zip(wires, self._commuting(block), strict=True):
                if not (both := shared[wire] & paulis):
                    self._left[wire].append(0)
                shared[wire] = both or paulis
                self._left[wire][-1] += 1
            self.groups.append(groups := {wire: len(self._left[wire]) - 1 for wire in wires})
            on = sorted(wires)
            self._waiting[(*on, *[groups[wire] for wire in on])].append(block)

    def _check_cuts(self) -> None:
        """On every wire, the blocks must spell out the circuit."""
        circuit = self._circuit
        spelled: list[list[int]] = [[] for _ in range(circuit.wire_count)]
        for block, own in zip(self.blocks, self._wires, strict=True):
            for index in block:
                for wire in circuit.operations[index].wires(circuit.qubits):
                    spelled[wire].append(index if wire in own else -1)
        indices = sorted(index for block in self.blocks for index in block)
        if indices != list(range(len(circuit.operations))) or any(
            wire != sorted(wire) or -1 in wire for wire in spelled
        ):
            raise VerificationError("the circuit was cut into blocks that overlap")

    def _commuting(self, block: int) -> list[frozenset[str]]:
        """For each of the block's wires, the Paulis there that it commutes with."""
        members, circuit = self.blocks[block], self._circuit
        if not self._commute or any(circuit.matrix(index) is None for index in members):
            return [_NONE] * len(self._wires[block])
        if len(members) > 1:
            return _commuting_with(product_of([circuit.operations[index] for index in members]))
        matrix = circuit.operations[members[0]].action
        if id(matrix) not in self._by_action:
            self._by_action[id(matrix)] = _commuting_with(matrix)
        return self._by_action[id(matrix)]

    def may_be_next(self, wires: tuple[int, ...]) -> list[int]:
        """The blocks on just these wires that commute with all that waits ahead of them."""
        on = sorted(wires)
        return self._waiting.get((*on, *[self._current[wire] for wire in on]), [])

    def control_flow_within(self, wires: set[int]) -> list[int]:
        """Such blocks that may be next, and have no other wires."""
        firsts = {block for wire in wires for block in self._control_flow[wire][-1:]}
        own = {block: self._wires[block] for block in sorted(firsts)}
        return [b for b, on in own.items() if wires.issuperset(on) and b in self.may_be_next(on)]

    def strike_off(self, block: int) -> None:
        self.may_be_next(wires := self._wires[block]).remove(block)
        if self._circuit.operations[self.blocks[block][0]].blocks is not None:
            for wire in wires:
                self._control_flow[wire].pop()
        for wire in wires:
            left, group = self._left[wire], self._current[wire]
            left[group] -= 1
            if not left[group]:
                self._current[wire] = group + 1

    def check_done(self) -> None:
        if left := [self.blocks[blocks[0]][0] for blocks in self._waiting.values() if blocks]:
            name = self._circuit.operations[min(left)].name
            raise VerificationError(f"the original's operation {min(left) + 1}, {name}, is missing")


def on_both(matrix: Any, places: tuple[int, ...]) -> Any:
    """A gate on these of two qubits, of which the first is the low bit."""
    if len(places) == 2:
        return matrix if places == (0, 1) else matrix[..., [0, 2, 1, 3], :][..., [0, 2, 1, 3]]
    whole = np.zeros((*matrix.shape[:-2], 4, 4), dtype=complex)
    for half in (slice(0, 4, 2), slice(1, 4, 2)) if places[0] else (slice(0, 2), slice(2, 4)):
        whole[..., half, half] = matrix
    return whole


def product_of(gates: list[Operation]) -> Any:
    first, product = gates[0], gates[0].action
    for operation in gates[1:]:
        matrix, places = operation.action, tuple(map(first.qubits.index, operation.qubits))
        product = (matrix if product.shape[-1] == 2 else on_both(matrix, places)) @ product
    return product


_ALONE = np.array(list(_PAULIS.values()))
_ON_EACH = {2: _ALONE[None], 4: np.array([[on_both(p, (k,)) for p in _ALONE] for k in (0, 1)])}


def _commuting_with(matrix: Any) -> list[frozenset[str]]:
    """For each qubit, the Paulis there that commute with the matrix."""
    size = matrix.shape[-1]
    paulis, points = _ON_EACH[size], matrix.reshape(-1, 1, 1, size, size)
    gaps = np.abs(paulis @ points - points @ paulis).max(axis=(0, 3, 4)).tolist()
    found = [
        frozenset(p for p, gap in zip(_PAULIS, row, strict=True) if gap < TOLERANCE) for row in gaps
    ]
    # The model takes a two-qubit gate that leaves a qubit alone as diagonal there.
    return [frozenset("Z") if len(found) == 2 and len(names) == 3 else names for names in found]
