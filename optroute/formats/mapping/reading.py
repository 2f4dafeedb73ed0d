"""From a Qiskit circuit to a `Circuit`, whose gates act on two qubits at most."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from optroute._errors import InputError, LimitError, shown
from optroute._limits import MAX_QUBITS, check_gate_count
from optroute.formats import openqasm
from optroute.formats.circuits import (
    as_synthesized,
    body_of,
    distinct,
    is_plain,
    is_standard,
    standard_gates,
)
from optroute.formats.mapping.actions import Actions
from optroute.formats.mapping.headers import expressions_of, header, template_of, variables_of
from optroute.formats.openqasm.classical import reads, spelled
from optroute.formats.openqasm.refusals import check_nesting
from optroute.problems.mapping.circuits import Circuit, Condition, Operation, same_action
from optroute.problems.mapping.flow import ESCAPES, escapes


class _Scope(NamedTuple):
    """The wires of a circuit's qubits and bits, and the template that takes its phase."""

    qubit: dict[Any, int]
    clbit: dict[Any, int]
    template: Any
    nesting: int
    in_definition: bool = False


def _scope(circuit: Any, qubits: Sequence[int], clbits: Sequence[int], *rest: Any) -> _Scope:
    qubit = dict(zip(circuit.qubits, qubits, strict=True))
    return _Scope(qubit, dict(zip(circuit.clbits, clbits, strict=True)), *rest)


def from_qiskit(
    circuit: Any, whole_blocks: bool | None = None, named: Callable[[str], str] = str
) -> tuple[Circuit, bool]:
    """The circuit, and whether a gate had to be decomposed.

    Without `whole_blocks`, each operation of a plain if or else gets the condition for itself,
    provided that this leaves no block. With None it does only if no if has two operations.
    """
    reader = _Reader(circuit, Actions(named), lambda native: False)
    found = reader.circuit()
    if found.has_blocks and not whole_blocks:
        split = _with_conditions(found, circuit, one_each=whole_blocks is None)
        found = found if split.has_blocks else split
    return _without_spare_wire(found), reader.decomposed


def as_it_stands(circuit: Any, supported: Collection[str]) -> Circuit:
    """For a transpiler pass. Only what is abstract, or wide and not supported, is decomposed."""
    from qiskit.circuit import Instruction

    def keeps(native: Any) -> bool:
        narrow = isinstance(native, Instruction) and native.num_qubits <= 2
        return narrow or native.name in supported or getattr(native, "_directive", False)

    return _without_spare_wire(_Reader(circuit, Actions(), keeps).circuit())


def _without_spare_wire(circuit: Circuit) -> Circuit:
    used = len(circuit.variables) > 1 or any(op.blocks is not None for op in circuit.operations)
    return circuit if used else replace(circuit, variables=())


def from_text(text: Any, source: str, whole_blocks: bool, as_released: bool = False) -> Circuit:
    """Of a mapped circuit."""
    loaded = openqasm.parse(text, source, as_released=as_released, mapped=True)
    return from_qiskit(loaded.circuit, whole_blocks)[0]


class _Reader:
    def __init__(self, circuit: Any, actions: Actions, keeps: Callable[[Any], bool]) -> None:
        if circuit.num_qubits > MAX_QUBITS:
            raise LimitError(
                f"the circuit has {circuit.num_qubits:,} qubits; the limit is {MAX_QUBITS:,}"
            )
        self._top, self._keeps, self._actions = circuit, keeps, actions
        declared = variables_of(circuit)
        # The last wire is for what would have none.
        self._variables = (*declared.values(), "")
        self._wire = {name: circuit.num_clbits + k for k, name in enumerate([*declared, ""])}
        self._count = 0
        self._repeated: dict[object, Operation] = {}
        self.decomposed = False

    def circuit(self) -> Circuit:
        top, number = self._top, {bit: index for index, bit in enumerate(self._top.clbits)}
        whole = self._body(top, range(top.num_qubits), range(top.num_clbits), 0)
        return replace(
            whole, registers={r.name: tuple(map(number.__getitem__, r)) for r in top.cregs}
        )

    def _body(
        self, circuit: Any, qubits: Sequence[int], clbits: Sequence[int], nesting: int
    ) -> Circuit:
        template, top = template_of(circuit), self._top
        operations = tuple(self._steps(circuit, _scope(circuit, qubits, clbits, template, nesting)))
        if any(map(escapes, operations)):
            operations = _with_full_escapes(operations, tuple(qubits))
        sizes = top.num_qubits, top.num_clbits
        return Circuit(*sizes, operations, template, self._variables, tuple(clbits))

    def _steps(self, circuit: Any, scope: _Scope) -> Iterator[Operation]:
        check_nesting(scope.nesting)
        self._count += len(circuit.data)
        check_gate_count(self._count)
        scope.template.global_phase += circuit.global_phase
        qubit, clbit = scope.qubit, scope.clbit
        for item in circuit.data:
            on = tuple([qubit[q] for q in item.qubits])
            if item.is_standard_gate() and 0 < len(on) <= 2:
                yield self._standard(item, on)
                continue
            into, native = tuple([clbit[c] for c in item.clbits]), item.operation
            if item.is_control_flow() or _is_classical(native):
                yield self._dynamic(native, on, into, scope)
            elif self._keeps(native) or (body := body_of(native)) is None:
                if on or self._keeps(native) or not is_plain(native):
                    yield self._other(native, on, into)
            else:
                self.decomposed, self._count = True, self._count - 1
                yield from self._steps(
                    body, _scope(body, on, into, scope.template, scope.nesting + 1, True)
                )

    def _standard(self, item: Any, on: tuple[int, ...]) -> Operation:
        """Most of a mapped circuit is the same few gates on the same few edges."""
        key = None if item.params or item.label else (item.name, on)
        if (step := self._repeated.get(key)) is None:
            native = item.operation
            step = Operation(item.name, on, payload=native, action=self._actions.of(native))
            if key:
                self._repeated[key] = step
        return step

    def _other(self, native: Any, on: tuple[int, ...], into: tuple[int, ...]) -> Operation:
        if getattr(native, "condition", None) is not None:
            raise InputError(f"{shown(native.name)} has a condition of its own; use 'if_test'")
        renamed = self._unambiguous(native)
        kept, name = native if self._keeps(native) else renamed, renamed.name
        if name != "barrier" and (not 0 < len(on) <= 2 or getattr(native, "_directive", 0)):
            wires = into if on else (*into, self._wire[""])
            return Operation(name, on, wires, None, kept, (), name)
        if name == "delay":
            length = f"delay {self._actions.number(native.duration) + 0.0:.9g} {native.unit}"
            return Operation("delay", on, into, payload=native, action=length)
        return Operation(
            name, on, into, payload=kept, action=self._actions.of(as_synthesized(renamed))
        )

    def _unambiguous(self, native: Any) -> Any:
        """A custom gate may have a standard one's name, and the solvers go by names."""
        if is_plain(native) or is_standard(native):
            return native
        if (name := distinct(native.name)) != native.name:
            return native.copy(name)
        if (standard := standard_gates().get(name)) is None:
            return native
        if (native.num_qubits, len(native.params)) == (standard.num_qubits, len(standard.params)):
            twin = standard.base_class(*native.params)
            own, theirs = self._actions.of(native), self._actions.of(twin)
            if same_action(own, theirs) and abs(own - theirs).max() < 1e-12:
                return twin
        return native.copy(f"{native.name}_custom")

    def _dynamic(
        self, native: Any, on: tuple[int, ...], into: tuple[int, ...], scope: _Scope
    ) -> Operation:
        """Its classical wires are those that it reads or writes, whichever it spans."""
        if scope.in_definition:
            raise InputError(f"{shown(native.name)} cannot be part of an instruction's definition")
        bodies = getattr(native, "blocks", ())
        with self._actions.counting(native.params[1] if native.name == "for_loop" else None):
            blocks = tuple(self._body(body, on, into, scope.nesting + 1) for body in bodies)
        if native.name == "if_else" and not blocks[-1].operations:
            blocks = blocks[:1]
        wires = {wire for block in blocks for inner in block.operations for wire in inner.clbits}
        for expression in expressions_of(native):
            bits, names = reads(expression)
            wires.update(scope.clbit[bit] for bit in bits)
            wires.update(self._wire[name] for name in names if name in self._wire)
        wires.update([self._wire[""]] * (not (wires or on) or native.name in ESCAPES))
        action = header(native, lambda expression: spelled(expression, scope.clbit.__getitem__))
        action = f"{action} with {len(blocks)} bodies"
        return Operation(native.name, on, tuple(sorted(wires)), None, native, blocks, action)


def _is_classical(native: Any) -> bool:
    from qiskit.circuit import BreakLoopOp, ContinueLoopOp, Delay, Store

    timed = isinstance(native, Delay) and native.unit == "expr"
    return timed or isinstance(native, Store | BreakLoopOp | ContinueLoopOp)


def _with_full_escapes(
    operations: tuple[Operation, ...], qubits: tuple[int, ...]
) -> tuple[Operation, ...]:
    """Nothing in a body may pass what can leave it."""
    wires = tuple(sorted({wire for operation in operations for wire in operation.clbits}))
    return tuple(
        op._replace(qubits=qubits, clbits=wires) if escapes(op) else op for op in operations
    )


def _with_conditions(circuit: Circuit, source: Any, one_each: bool) -> Circuit:
    """Turns plain ifs into conditions on their operations; with `one_each`, those that have one."""
    steps: list[Operation] = []
    for operation in circuit.operations:
        parts = _conditioned(operation, source)
        alone = parts and len(parts) == len(operation.blocks or ()) == 1 and parts[0].condition
        steps += parts if parts is not None and (alone or not one_each) else [operation]
    return replace(circuit, operations=tuple(steps))


def _conditioned(operation: Operation, source: Any) -> list[Operation] | None:
    """None unless it is an if on a bit or a register, which holds no control flow."""
    if operation.name != "if_else" or not operation.blocks:
        return None
    if not isinstance(operation.payload.condition, tuple):
        return None
    tested, value = operation.payload.condition
    single = tested in source.clbits
    bits = tuple(source.find_bit(bit).index for bit in ([tested] if single else tested))
    holds = Condition(bits, int(value))
    fails = Condition(bits, 1 - int(value)) if single else Condition(bits, int(value), True)
    steps = [
        inner._replace(condition=None if inner.name == "barrier" else condition)
        for block, condition in zip(operation.blocks, (holds, fails), strict=False)
        for inner in block.operations
    ]
    changes_its_test = any(set(bits) & set(inner.clbits) for inner in steps[:-1])
    return None if changes_its_test or any(op.blocks is not None for op in steps) else steps
