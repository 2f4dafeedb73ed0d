"""Checks a mapped circuit against the original, wire by wire."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import zip_longest
from typing import Any, NamedTuple

from optroute._arrays import FREE
from optroute._errors import InputError, VerificationError, shown
from optroute.problems.mapping.cancelling import Cancelled, form_without
from optroute.problems.mapping.circuits import Circuit, Operation, same_action
from optroute.problems.mapping.flow import ESCAPES, LOOPS, inlined
from optroute.problems.mapping.instance import MappedCircuit, MappingInstance, positions
from optroute.problems.mapping.own_swaps import without_own_swaps
from optroute.verify.mapping.pending import Pending
from optroute.verify.mapping.registers import check_registers


def describe(instance: MappingInstance) -> str:
    order = (
        "reorders only gates that commute" if instance.commute else "keeps the order on every wire"
    )
    spare = instance.spare_qubits
    within = (
        "" if spare is None else f", touches at most {instance._circuit.qubits + spare} vertices"
    )
    return f"the circuit fits the device{within} and {order}"


class _Objective(NamedTuple):
    """The verifier's own account of an objective, which owes nothing to the solvers' models."""

    value: Callable[[MappedCircuit, int], float]
    """Of a solution with so many added SWAPs."""
    lets_runs_go: bool
    cost: str | None = None
    """Of its plain problem, if its bounds have proofs."""
    calibrated: bool = False


_OBJECTIVES = {
    "swaps": _Objective(lambda _, added: added, lets_runs_go=False, cost="swaps"),
    "depth": _Objective(lambda solution, _: solution.depth, lets_runs_go=False, cost="depth"),
    "gates": _Objective(lambda solution, _: solution._costs.cnots, lets_runs_go=True, cost="price"),
    "error": _Objective(
        lambda solution, _: solution._costs.error, lets_runs_go=True, cost="price", calibrated=True
    ),
}


def objective_of(instance: MappingInstance) -> _Objective:
    if instance.objective not in _OBJECTIVES:
        raise VerificationError(f"the verifier has no rule for the objective {instance.objective}")
    objective = _OBJECTIVES[instance.objective]
    if instance.idling:
        objective = objective._replace(value=lambda it, _: it._costs.error_with_idling)
    return objective._replace(lets_runs_go=False) if instance._keeps_gates else objective


def replay(instance: MappingInstance, solution: MappedCircuit) -> float:
    """The solution's value. Raises at a wrong operation."""
    added, pricing = len(added_swaps(instance, solution)), instance._pricing()
    if any(getattr(solution, name) is not own for name, own in pricing.items()):
        solution = replace(solution, **pricing)
    return objective_of(instance).value(solution, added)


def added_swaps(instance: MappingInstance, solution: MappedCircuit) -> list[int]:
    """Which of the solution's operations, with its bodies written out, are not the original's."""
    if not isinstance(solution, MappedCircuit):
        raise VerificationError(f"{shown(solution)} is not a mapped circuit")
    graph, original, mapped = instance.graph, instance._circuit, solution._circuit
    try:
        initial = positions(graph, solution.initial_layout, original.qubits, "initial").tolist()
        final = positions(graph, solution.final_layout, original.qubits, "final").tolist()
    except InputError as error:
        raise VerificationError(str(error)) from None
    if instance._layout is not None and initial != instance._layout.tolist():
        raise VerificationError("the initial layout is not the one that the instance gives")
    if mapped.qubits > graph._plain.n or mapped.clbits != original.clbits:
        raise VerificationError(
            f"the mapped circuit has {mapped.qubits} qubits and {mapped.clbits} bits, not "
            f"{graph._plain.n} and {original.clbits}"
        )
    if solution._graph is not graph and solution._graph != graph:
        raise VerificationError("the circuit is mapped for another device")
    check_registers(original, mapped, instance._as_released)
    walk = walked(instance, mapped, initial, solution._cancelled)
    for qubit, vertex in enumerate(final):
        if vertex != walk.final[qubit]:
            raise VerificationError(f"qubit {qubit} does not end where the final layout says")
    if instance.restore_layout and final != initial:
        raise VerificationError("the final layout is not the initial one")
    if instance.spare_qubits is not None:
        _check_touched(mapped, initial, instance.spare_qubits)
    return walk.added


def _check_touched(mapped: Circuit, initial: Sequence[int], spare: int) -> None:
    swaps = (operation for operation in inlined(mapped).operations if operation.name == "swap")
    touched = {*initial, *(vertex for swap in swaps for vertex in swap.qubits)}
    if len(touched) > len(initial) + spare:
        raise VerificationError(
            f"the mapping touches {len(touched)} vertices, and {len(initial)} qubits with "
            f"{spare} spare may touch {len(initial) + spare}"
        )


class Walked(NamedTuple):
    """`added` is as `added_swaps` gives it, and `final` has each qubit's last vertex."""

    added: list[int]
    final: list[int]
    places: dict[int, int]
    """For each of the original's operations outside control flow, its index in the mapped circuit.
    The original is without the runs that are left out."""


def walked(
    instance: MappingInstance, mapped: Circuit, initial: Sequence[int], cancelled: Cancelled = ()
) -> Walked:
    """Follows a circuit on the device from this layout. Raises at a wrong operation."""
    original = _reduced(instance, cancelled)
    if mapped.variables != original.variables:
        raise VerificationError("the mapped circuit's classical variables are not the original's")
    occupant = [FREE] * instance.graph._plain.n
    for qubit, vertex in enumerate(initial):
        occupant[vertex] = qubit
    added = (walk := _Walk(instance, original, mapped, occupant)).added_swaps()
    vertex_of = {wire: vertex for vertex, wire in enumerate(occupant)}
    final = [vertex_of[wire] for wire in original.ending or range(original.qubits)]
    return Walked(added, final, walk.places)


def _reduced(instance: MappingInstance, cancelled: Cancelled) -> Circuit:
    """The original, without what the objective lets a solution leave out."""
    lets_runs_go, circuit = objective_of(instance).lets_runs_go, instance._circuit
    if cancelled and not lets_runs_go:
        raise VerificationError(f"no gates may be left out for the objective {instance.objective}")
    if cancelled and instance._as_released:
        raise VerificationError("no gates may be left out by a solution of revision 1")
    source = without_own_swaps(circuit) if lets_runs_go else circuit
    form = form_without(source, instance.commute, cancelled)
    for stated, done in zip_longest(cancelled, form.cancelled):
        if stated != done:
            raise VerificationError(f"the operations {shown(list(stated))} do not cancel")
    # The bound is for leaving out the model's runs, and says nothing about others.
    if cancelled and (others := set(cancelled) - set(instance._reduction.forms.first.cancelled)):
        raise VerificationError(f"the model lets no run {shown(list(min(others)))} be left out")
    return form.circuit


def _wrong(index: int, operation: Operation, reason: str) -> VerificationError:
    on = ", ".join(f"q[{v}]" for v in operation.qubits[:4])
    return VerificationError(f"operation {index + 1}, {shown(operation.name)} on {on}, {reason}")


class _Around(NamedTuple):
    """The qubits that have had their final measurement, and the occupants where the loop began."""

    measured: set[int]
    at_loop: list[int] | None


class _Walk:
    """Follows the SWAPs of the mapped circuit, and strikes all else off the original."""

    def __init__(
        self,
        instance: MappingInstance,
        original: Circuit,
        mapped: Circuit,
        occupant: list[int],
        around: _Around | None = None,
    ) -> None:
        """It keeps `occupant` up to date. `around` is given if the circuits are bodies."""
        self._instance, self._original, self._mapped = instance, original, mapped
        self._graph, self._pending = instance.graph._plain, Pending(original, instance.commute)
        self._final = set() if around else original.final_measurements()
        self._measured, self._at_loop = around or _Around(set(), None)
        self.occupant, self.places = occupant, dict[int, int]()
        # What has been found ahead: later operations of blocks, and the SWAPs added among those.
        self._taken, self._passed = set[int](), set[int]()
        self._alike: dict[tuple[int, int], bool] = {}

    def added_swaps(self) -> list[int]:
        added, self._written = list[int](), 0
        for index, found in enumerate(self._mapped.operations):
            if found.blocks is None:
                added += [self._written] * self._is_added(index, found)
                self._written += 1
            else:
                added += self._take_control_flow(index, found)
        self._pending.check_done()
        return added

    def _is_added(self, index: int, found: Operation) -> bool:
        vertices = found.qubits
        if found.duration and vertices[1] not in self._graph.neighbours[vertices[0]]:
            raise _wrong(index, found, "is not on an edge of the device")
        qubits = tuple([self.occupant[v] for v in vertices])
        # Where a SWAP can be read as the circuit's own or as an added one, a later SWAP of the
        # same two qubits takes the other part, so either reading will do.
        may_begin_a_block = FREE not in qubits and index not in self._passed
        if index in self._taken or (may_begin_a_block and self._take(index, qubits)):
            return False
        if found.name != "swap" or found.condition:
            raise _wrong(index, found, "is not the next operation on its wires")
        if not self._measured.isdisjoint(qubits):
            raise _wrong(index, found, "lands on a qubit after its final measurement")
        self.occupant[vertices[0]], self.occupant[vertices[1]] = qubits[::-1]
        return True

    def _take_control_flow(self, index: int, found: Operation) -> list[int]:
        """The SWAPs in its bodies. It may span more qubits than the original's, for those."""
        if found.name in ESCAPES and self.occupant != self._at_loop:
            raise _wrong(index, found, "leaves a loop with another layout than it entered it with")
        qubits = tuple([self.occupant[v] for v in found.qubits])
        wires = set(found._replace(qubits=qubits).wires(self._original.qubits))
        error = _wrong(index, found, "is not the next operation on its wires")
        for block in self._pending.control_flow_within(wires):
            (member,) = self._pending.blocks[block]
            if self._mapped.operations[index].action == self._original.operations[member].action:
                try:
                    added = self._swaps_in_bodies(self._original.operations[member], found)
                except VerificationError as inner:
                    error = _wrong(index, found, f"has a wrong body: {inner}")
                else:
                    self._pending.strike_off(block)
                    return added
        raise error

    def _swaps_in_bodies(self, wanted: Operation, found: Operation) -> list[int]:
        around = _Around(self._measured, self.occupant if found.name in LOOPS else self._at_loop)
        added, written = list[int](), self._written + 1
        for original, mapped in zip(wanted.blocks or (), found.blocks or (), strict=True):
            walk = _Walk(self._instance, original, mapped, list(self.occupant), around)
            added += [written + place for place in walk.added_swaps()]
            written += walk._written + 1
            if walk.occupant != self.occupant:
                raise VerificationError("it ends with another layout than it began with")
        self._written = written
        return added

    def _take(self, index: int, qubits: tuple[int, ...]) -> bool:
        """Strikes off a block that begins with this operation, if one may be next."""
        found, blocks = self._mapped.operations[index], self._pending.blocks
        wires = found._replace(qubits=qubits).wires(self._original.qubits)
        candidates = self._pending.may_be_next(wires)
        if len(qubits) == 2 and len(candidates) > 1:
            # Blocks on a pair may have overtaken each other, and one may begin as another does.
            candidates = sorted(candidates, key=lambda block: -len(blocks[block]))
        for block in candidates:
            members = blocks[block]
            if self._same(index, members[0], qubits) and self._take_rest(members, index):
                self._pending.strike_off(block)
                self.places[members[0]] = index
                if members[0] in self._final:
                    self._measured.update(qubits)
                return True
        return False

    @cached_property
    def _on_vertex(self) -> list[list[int]]:
        found: list[list[int]] = [[] for _ in range(self._graph.n)]
        for index, operation in enumerate(self._mapped.operations):
            for vertex in operation.qubits:
                found[vertex].append(index)
        return found

    def _take_rest(self, members: tuple[int, ...], index: int) -> bool:
        """Whether the block's other operations come next on its qubits, but for added SWAPs."""
        if len(members) == 1:
            return True
        holder = {v: self.occupant[v] for v in self._mapped.operations[index].qubits}
        originals, taken, passed = self._original.operations, dict[int, int](), set[int]()
        left = {q: [m for m in members[:0:-1] if q in originals[m].qubits] for q in holder.values()}
        while any(left.values()):
            if (index := self._next_on(holder, index)) == FREE:
                return False
            found = self._mapped.operations[index]
            qubits = tuple([holder.get(v, FREE) for v in found.qubits])
            due = {left[q][-1] if left.get(q) else FREE for q in qubits}
            if len(due) == 1 and FREE not in due and self._same(index, min(due), qubits):
                taken[min(due)] = index
                for qubit in qubits:
                    left[qubit].pop()
            elif found.name == "swap" and not found.condition:
                passed.add(index)
                u, v = found.qubits
                holder = {{u: v, v: u}.get(w, w): qubit for w, qubit in holder.items()}
            else:
                return False
        self._taken.update(taken.values())
        self.places |= taken
        self._passed |= passed
        return True

    def _next_on(self, vertices: Iterable[int], index: int) -> int:
        """The first operation after this one on any of the vertices, or FREE."""
        places = ((self._on_vertex[v], bisect_right(self._on_vertex[v], index)) for v in vertices)
        return min((queue[place] for queue, place in places if place < len(queue)), default=FREE)

    def _same(self, index: int, member: int, qubits: tuple[int, ...]) -> bool:
        """Whether this operation of the mapped circuit, on these qubits, is the original's."""
        found, wanted = self._mapped.operations[index], self._original.operations[member]
        if found.name == wanted.name and found.name in ("swap", "barrier"):
            same_qubits = sorted(qubits) == sorted(wanted.qubits)
        else:
            same_qubits = qubits == wanted.qubits and found.duration == wanted.duration
        if not same_qubits or (found.clbits, found.condition) != (wanted.clbits, wanted.condition):
            return False
        return self._same_action(
            self._mapped.operations[index].action, self._original.operations[member].action
        )

    def _same_action(self, first: Any, second: Any) -> bool:
        if (key := (id(first), id(second))) not in self._alike:
            self._alike[key] = same_action(first, second)
        return self._alike[key]
