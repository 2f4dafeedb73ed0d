"""Strips a circuit to its skeleton, and makes a circuit on the device from a plan."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from optroute._arrays import Bools, Ints, pairs
from optroute._errors import InputError
from optroute.graphs.plain import PlainGraph
from optroute.graphs.timing import Times
from optroute.problems.mapping.blocks import Block, commuting_blocks, labelled_groups, single_blocks
from optroute.problems.mapping.circuits import Circuit, Operation
from optroute.problems.mapping.cost_model import SWAPS, CostModel
from optroute.problems.mapping.flow import inlined, moved, owners
from optroute.problems.mapping.natives import NativeGate
from optroute.problems.mapping.skeleton import (
    ALONE,
    Node,
    Plan,
    Skeleton,
)
from optroute.problems.mapping.unitaries import ONE, SWAP, Matrix, side_by_side, stacked

Step = int | tuple[int, int]
"""An operation's index, or a SWAP's two vertices."""


class Mapped(NamedTuple):
    """A circuit on the device, each qubit's first vertex, and where each vertex's token ends."""

    circuit: Circuit
    initial: Ints
    moves: Ints
    cancelled: tuple[tuple[int, ...], ...] = ()
    """The runs that it lacks."""

    @property
    def final(self) -> Ints:
        return self.moves[self.initial]


class Outline:
    """Strips a circuit to its skeleton, and puts the other operations back into a plan.

    Skeletons and plans number the graph's live vertices only. The skeleton has the bodies of
    control flow one after another, but for those of the operations in `folded`.
    """

    def __init__(
        self,
        circuit: Circuit,
        graph: PlainGraph,
        model: CostModel = SWAPS,
        commute: bool = False,
        *,
        folded: Collection[int] = (),
    ) -> None:
        self.graph, self.model, self.commute = graph, model, commute
        self.live = np.flatnonzero(~graph.dead)
        self.nested, self._ending = circuit, list(circuit.ending or range(circuit.qubits))
        self.circuit = inlined(self.nested, folded)
        self.owners = owners(self.nested, folded)
        """For each operation of `circuit`, the one of `nested` that it is part of."""
        self._blocks = _blocks(self._with_cuts(), commute, model.priced)
        self._first = [self.circuit.operations[block.members[0]] for block in self._blocks]
        self._wires = [operation.wires(circuit.qubits) for operation in self._first]
        self._groups = labelled_groups(self.circuit, self._blocks)
        self._choose_nodes()

    def _with_cuts(self) -> Circuit:
        """Writing bodies out shifts the indices that the nested circuit's cuts go by."""
        if not (cuts := self.nested.cuts):
            return self.circuit
        shifted = {index: cuts[owner] for index, owner in enumerate(self.owners) if owner in cuts}
        return replace(self.circuit, cuts=shifted)

    def _choose_nodes(self) -> None:
        finals = self.circuit.final_measurements()
        final = np.array([block.members[0] in finals for block in self._blocks], dtype=bool)
        self._measures = np.array([op.name == "measure" for op in self._first], dtype=bool)
        self._measures &= self.model.calibrated
        # The place of a gate matters, and so does that of a measurement that pays for it.
        placed = np.array([op.duration > 0 for op in self._first], dtype=bool)
        placed |= self._measures & ~final
        awaited = self._spread(placed, backward=True)
        self._pinned = final & awaited
        # What has one wire, comes before all gates or comes after them orders no two of them.
        matters = np.array([len(wires) > 1 for wires in self._wires], dtype=bool)
        if self.model.priced:  # Anything but a gate ends a run.
            matters |= np.array([block.matrix is None for block in self._blocks], dtype=bool)
        self._kept = np.flatnonzero(matters & awaited & self._spread(placed | self._pinned))
        self._last = matters & ~awaited

    def _spread(self, marked: Bools, backward: bool = False) -> Bools:
        """The marked blocks and those that follow one, or precede one."""
        reached: set[int] = set()
        found = marked.tolist()
        for index in range(len(found))[:: -1 if backward else 1]:
            if found[index] or not reached.isdisjoint(self._wires[index]):
                found[index] = True
                reached.update(self._wires[index])
        return np.array(found, dtype=bool)

    def skeleton(
        self,
        layout: Ints | None = None,
        restore: bool = False,
        slack: int = 0,
        spare: int | None = None,
    ) -> Skeleton:
        """`layout` has the graph's own numbers."""
        graph = self.graph.induced(self.live) if self.graph.dead.any() else self.graph
        nodes = [self._node(index) for index in self._kept.tolist()]
        skeleton = Skeleton(
            graph,
            self.circuit.qubits,
            tuple(self._priced(nodes, self.model.gate) if self.model.gate else nodes),
            self.model,
            None if layout is None else np.searchsorted(self.live, layout).astype(np.int32),
            restore,
            tuple(self._ending),
            self._read_at_the_end(),
            inlined=self.nested.has_blocks,
            slack=slack,
            times=self._times(graph),
            spare=spare,
        )
        _check_components(skeleton)
        return skeleton

    def _read_at_the_end(self) -> tuple[int, ...]:
        if self.model.assumes_measured and not self._measures.any():
            return tuple(range(self.circuit.qubits))
        return tuple(self._wires[i][0] for i in np.flatnonzero(self._measures & self._last))

    def _times(self, graph: PlainGraph) -> Times | None:
        if self.model.idling is None:
            return None
        times = self.model.idling.on(graph, self.live)
        return times._replace(gate=times.gate + times.turn[graph.ends].max(axis=1))

    def _node(self, index: int) -> Node:
        durations = [self.circuit.operations[i].duration for i in self._blocks[index].members]
        pinned, measures = bool(self._pinned[index]), bool(self._measures[index])
        node = Node(self._wires[index], sum(durations), pinned, self._groups[index], measures)
        if self._first[index].name == "reset":
            return node._replace(resets=True)
        if self.model.timed and len(durations) > 1:
            return node._replace(parts=tuple(filter(None, durations)))
        return node

    def _priced(self, nodes: list[Node], gate: NativeGate) -> list[Node]:
        gates = [index for index, node in enumerate(nodes) if node.duration]
        blocks = self._kept[gates].tolist()
        unitaries = self._unitaries(blocks)
        costs = gate.with_and_without_swap(list(unitaries)).tolist()
        for index, block, unitary, (cnots, with_swap) in zip(
            gates, blocks, unitaries, costs, strict=True
        ):
            merges = self._blocks[block].matrix is not None
            nodes[index] = nodes[index]._replace(
                cnots=cnots, with_swap=with_swap, unitary=unitary if merges else None
            )
        return nodes

    def _unitaries(self, gates: list[int]) -> Matrix:
        """Each gate as seen from the circuit's start: V* U V, for the one-qubit gates V before it.

        The lesser qubit comes first. An opaque gate counts as a SWAP, the dearest gate there is.
        """
        so_far, wanted = [ONE] * self.circuit.qubits, set(gates)
        matrices, before = [], []
        for index, (block, operation) in enumerate(zip(self._blocks, self._first, strict=True)):
            if index in wanted:
                action = self.circuit.operations[block.members[0]].action
                alone = SWAP if isinstance(action, str) else action
                matrices.append(alone if block.matrix is None else block.matrix)
                before.append([so_far[q] for q in operation.qubits])
            elif block.matrix is not None:
                so_far[operation.qubits[0]] = block.matrix @ so_far[operation.qubits[0]]
        frames = side_by_side(*(stacked([pair[k] for pair in before], 2) for k in (0, 1)))
        found: Matrix = frames.conj().swapaxes(-1, -2) @ stacked(matrices, 4) @ frames
        backward = [
            i for i, gate in enumerate(gates) if self._wires[gate][0] > self._wires[gate][1]
        ]
        found[backward] = SWAP @ found[backward] @ SWAP
        return found[:, 0] if found.shape[1] == 1 else found

    def mapped(self, plan: Plan, steps: Iterable[Step] | None = None) -> Mapped:
        """With control flow, `steps` must be given, with indices into `nested`."""
        initial, source = self.live[plan.layout], self.nested
        at = initial.tolist()
        qubit_from, origin = {v: q for q, v in enumerate(at)}, list(range(self.graph.n))
        operations = []
        for step in self.steps(plan) if steps is None else steps:
            if isinstance(step, int):
                operations.append(moved(source.operations[step], at, self.graph.n))
                continue
            operations.append(Operation("swap", step, action=SWAP))
            origin[step[0]], origin[step[1]] = origin[step[1]], origin[step[0]]
            for vertex in step:
                if origin[vertex] in qubit_from:
                    at[qubit_from[origin[vertex]]] = vertex
        moves = np.argsort(origin)
        moves[initial] = np.array(at, dtype=np.int32)[self._ending]
        on_device = Circuit(
            self.graph.n, source.clbits, tuple(operations), source.payload, source.variables,
            source.bits, source.registers,
        )  # fmt: skip
        return Mapped(on_device, initial, moves)

    def value_of(self, mapped: Mapped) -> float:
        return self.model.value_of(inlined(mapped.circuit), self.graph, mapped.final.tolist())

    def plan(self, circuit: Circuit, initial: Ints, places: Mapping[int, int]) -> Plan:
        """The inverse of `mapped`. Operation i is the `places[i]`-th of this circuit on the device,
        and all its others are added SWAPs."""
        added = np.setdiff1d(np.arange(len(circuit.operations)), list(places.values()))
        swaps = np.searchsorted(self.live, pairs([circuit.operations[k].qubits for k in added]))
        kept, one_by_one = set(self._kept.tolist()), self.model.timed and self.commute
        firsts = [members[0] for block, members in self._pieces(one_by_one) if block in kept]
        ranks = np.array([places[first] for first in firsts], dtype=np.int64)
        layout = np.searchsorted(self.live, initial).astype(np.int32)
        in_parts = len(firsts) > len(kept)
        return Plan(layout, pairs(swaps.tolist()), np.searchsorted(added, ranks), ranks, in_parts)

    def steps(self, plan: Plan) -> list[Step]:
        """The operations of `circuit` and the SWAPs, in the order in which they run."""
        pieces = self._pieces(plan.gate_by_gate)
        parts: list[tuple[Step, ...]] = [members for _, members in pieces]
        parts += [((u, v),) for u, v in self.live[plan.swaps].tolist()]
        order = self._order(plan, [block for block, _ in pieces])
        return [step for part in order for step in parts[part]]

    def _pieces(self, gate_by_gate: bool) -> list[tuple[int, tuple[int, ...]]]:
        """Each block with its operations, or each part of it that begins with a two-qubit gate."""
        found = []
        for index, (members, *_) in enumerate(self._blocks):
            later = range(1, len(members)) if gate_by_gate else ()
            starts = [k for k in later if self.circuit.operations[members[k]].duration]
            found += [(index, members[a:b]) for a, b in pairwise([0, *starts, len(members)])]
        return found

    def _order(self, plan: Plan, blocks: list[int]) -> list[int]:
        """The pieces and, numbered after them, the SWAPs, in the order in which they run.

        `blocks` has each piece's block. Final measurements and barriers wait for the last SWAP.
        What else is no node goes as early as it can, which is after the group before its own.
        """
        sequence, swaps = plan.sequence(), np.arange(len(plan.swaps))
        due = np.where(self._last[blocks], len(sequence) + len(swaps) + 1, 0)
        nodes = np.flatnonzero(np.isin(blocks, self._kept))
        due[nodes[sequence]] = np.arange(len(sequence)) + plan.when[sequence] + 1
        swaps_due = swaps + np.searchsorted(plan.when[sequence], swaps, side="right") + 1
        opens, closes, label = ([0] * self.circuit.wire_count for _ in range(3))
        places = []
        for block, place in zip(blocks, due.tolist(), strict=True):
            wires, groups = self._wires[block], self._groups[block]
            for k, wire in enumerate(wires):
                if not groups or groups[k] != label[wire]:
                    opens[wire], label[wire] = closes[wire], groups[k] if groups else ALONE
                place = max(place, opens[wire])
            for wire in wires:
                closes[wire] = max(closes[wire], place)
            places.append(place)
        steps: list[int] = np.argsort([*places, *swaps_due.tolist()], kind="stable").tolist()
        return steps


def _blocks(circuit: Circuit, commute: bool, priced: bool) -> list[Block]:
    if commute:
        return commuting_blocks(circuit)
    if priced:
        return single_blocks(circuit)
    return [Block((index,)) for index in range(len(circuit.operations))]


def _check_components(skeleton: Skeleton) -> None:
    if skeleton.layout is not None:
        component = skeleton.graph.component[skeleton.layout[skeleton.ties]]
        for a, b in skeleton.ties[component[:, 0] != component[:, 1]].tolist():
            raise InputError(
                f"qubits {a} and {b} share a gate, but the initial layout puts them in "
                "different components of the device"
            )
