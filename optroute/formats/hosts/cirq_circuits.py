"""Cirq's circuits."""

import json
import re
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple, Self

import cirq
import numpy as np

from optroute._errors import InputError, shown
from optroute.formats.hosts.cirq_gates import matrix_of, narrow_operations
from optroute.formats.hosts.host import GATE, Ends, Host, Placed, Step
from optroute.problems.graph import is_integer
from optroute.problems.mapping.circuits import JOINT_MEASUREMENT, Condition

_PRINTED = re.compile(r"q\((-?[0-9]{1,18})(?:, (-?[0-9]{1,18}))?\)")
_NO_PHASE = 1e-12


class _Bit(NamedTuple):
    """All that a key holds is its bit 0, unless its measurement is read qubit by qubit."""

    key: Any
    place: int = 0

    def __str__(self) -> str:
        return f"key {shown(str(self.key))}" + f" with a bit {self.place}" * bool(self.place)


class _Piece(NamedTuple):
    """The payload for one qubit of a measurement of several."""

    measurement: Any
    place: int


class CirqHost(Host):
    """`idle` has qubits that are placed although the circuit does not use them."""

    library, title = "cirq", "Cirq"

    def __init__(
        self, original: Any, idle: Iterable[Any] = (), swap_tags: Sequence[Hashable] = ()
    ) -> None:
        self._idle, self._swap_tags = sorted(set(idle) - original.all_qubits()), swap_tags
        super().__init__(original.freeze(), [*sorted(original.all_qubits()), *self._idle])

    @classmethod
    def of(cls, original: Any, settings: Mapping[str, Any]) -> Self:
        return cls(original, _from_json(settings.get("idle", [])))

    def settings(self) -> dict[str, Any]:
        return {"idle": _to_json(self._idle)} if self._idle else {}

    @cached_property
    def _operations(self) -> list[Any]:
        return list(narrow_operations(self.original))

    @cached_property
    def _terminal_keys(self) -> set[Any]:
        """The keys of the measurements that nothing follows, on a qubit or on the key.

        Such a measurement is read qubit by qubit. No SWAP follows a final measurement, so its
        pieces can be put together again.
        """
        last = {q: k for k, op in enumerate(self._operations) for q in op.qubits}
        uses = Counter(key for op in self._operations for keys in _keys(op) for key in keys)
        ends = (
            op.gate.mkey
            for k, op in enumerate(self._operations)
            if isinstance(op.gate, cirq.MeasurementGate) and all(last[q] == k for q in op.qubits)
        )
        return {key for key in ends if uses[key] == 1}

    @cached_property
    def _one_bit_keys(self) -> set[Any]:
        """The keys whose first use is to measure one qubit. Any other may hold any number."""
        first = {key: op for op in reversed(self._operations) for keys in _keys(op) for key in keys}
        return {
            key
            for key, op in first.items()
            if isinstance(op.gate, cirq.MeasurementGate) and len(op.qubits) == 1
        }

    def steps(self, circuit: Any) -> Iterator[Step]:
        own = self._operations if circuit is self.original else narrow_operations(circuit)
        for operation in own:
            if isinstance(operation.gate, cirq.MeasurementGate):
                yield from self._measurement(operation)
            else:
                yield self._step(operation)

    def _measurement(self, operation: Any) -> Iterator[Step]:
        gate, qubits = operation.gate, operation.qubits
        is_plain = not any(gate.invert_mask) and not gate.confusion_map
        action = "measure" if is_plain else self._described(operation)
        if len(qubits) == 1:
            yield Step("measure", qubits, action, operation, (_Bit(gate.mkey),))
        elif gate.mkey in self._terminal_keys:
            for k, qubit in enumerate(qubits):
                yield Step("measure", (qubit,), action, _Piece(operation, k), (_Bit(gate.mkey, k),))
        else:
            action = self._described(operation)  # "measure" is for one qubit and one bit.
            yield Step(JOINT_MEASUREMENT, qubits, action, operation, (_Bit(gate.mkey),))

    def _step(self, operation: Any) -> Step:
        written, read = (tuple(map(_Bit, sorted(keys, key=str))) for keys in _keys(operation))
        step = Step(GATE, operation.qubits, None, operation)
        if written or read:
            step = step._replace(bits=written + read, reads=frozenset(read) - set(written))
            return self._conditioned(step) or step._replace(action=self._described(operation))
        if isinstance(operation.gate, cirq.ResetChannel):
            return step._replace(name="reset", action="reset")
        if isinstance(operation.gate, cirq.WaitGate):
            name = "delay" if len(step.qubits) == 1 else "barrier"
            return step._replace(name=name, action=self._described(operation))
        matrix = matrix_of(operation, self.stand_ins)
        return step._replace(action=self._described(operation) if matrix is None else matrix)

    def _conditioned(self, step: Step) -> Step | None:
        """None unless it is a gate with a matrix under classical controls."""
        operation = step.payload.untagged
        if not (isinstance(operation, cirq.ClassicallyControlledOperation) and step.qubits):
            return None
        gate, controls = operation.without_classical_controls(), operation.classical_controls
        if any(_keys(gate)) or (matrix := matrix_of(gate, self.stand_ins)) is None:
            return None
        key = step.bits[0].key
        if key in self._one_bit_keys and controls == {cirq.KeyCondition(key)}:
            return step._replace(action=matrix, bits=(), condition=Condition(step.bits, 1))
        # The value only tells conditions apart. Since the step has bits too, nothing evaluates it.
        condition = Condition(step.bits, self.number_of(controls, controls))
        return step._replace(action=matrix, condition=condition)

    def _described(self, operation: Any) -> str:
        line = cirq.LineQubit.range(len(operation.qubits))
        anywhere = operation.untagged.with_qubits(*line)
        try:
            kind: Any = hash(anywhere)
        except TypeError:
            kind = type(anywhere.gate)
        return f"operation {self.number_of(anywhere, kind)}"

    def is_tagged(self, payload: Any) -> bool:
        return not isinstance(payload, _Piece) and bool(payload.tags)

    def qubit_named(self, label: Any) -> Any:
        if isinstance(label, cirq.Qid):
            if label.dimension != 2:
                raise InputError(f"the device has the qudit {label}, and only qubits are mapped")
            return label
        if isinstance(label, str):
            if not (printed := _PRINTED.fullmatch(label)):
                return cirq.NamedQubit(label)
            label = tuple(int(number) for number in printed.groups() if number)
        numbers = label if isinstance(label, tuple) else (label,)
        if len(numbers) not in (1, 2) or not all(map(is_integer, numbers)):
            return None
        return cirq.q(*map(int, numbers))

    def swap(self) -> Any:
        return cirq.SWAP(*cirq.LineQubit.range(2)).with_tags(*self._swap_tags)

    def turn(self, last: float, middle: float, first: float) -> Step:
        gate = cirq.PhasedXZGate(
            x_exponent=middle, z_exponent=last + first, axis_phase_exponent=-first
        )
        return self._step(gate.on(cirq.LineQubit(0)))

    def built(self, placed: Sequence[Placed], phase: float, ends: Ends) -> Any:
        phases = self.phases
        if abs(factor := np.exp(1j * phase) - 1) > _NO_PHASE:
            phases.append(cirq.global_phase_operation(complex(factor + 1)))
        return cirq.FrozenCircuit(phases, _put_together(placed), tags=self.original.tags)

    def handed_back(self, circuit: Any, initial: Sequence[Any]) -> Any:
        """A circuit of Cirq has only the qubits that it uses, and all gates on one may cancel."""
        found, own = circuit.unfreeze(), initial[: len(initial) - len(self._idle)]
        found.append(cirq.I.on_each(sorted(set(own) - circuit.all_qubits())))
        return found

    @classmethod
    def dumped(cls, circuit: Any) -> Any:
        """Cirq hashes a frozen circuit to write it, and some channels have no hash."""
        return _to_json(circuit.unfreeze())

    @classmethod
    def loaded(cls, content: Any) -> Any:
        if not isinstance(circuit := _from_json(content), cirq.AbstractCircuit):
            raise InputError(f"{shown(content)} is not a circuit in Cirq's JSON")
        return circuit.freeze()


def _to_json(item: Any) -> Any:
    return json.loads(cirq.to_json(item))


def _from_json(content: Any) -> Any:
    return cirq.read_json(json_text=json.dumps(content))


def _keys(operation: Any) -> tuple[Any, Any]:
    """Those that it writes, and those that it reads."""
    return cirq.measurement_key_objs(operation), cirq.control_keys(operation)


def _put_together(placed: Sequence[Placed]) -> Iterator[Any]:
    """A measurement of several qubits stands where its last piece does."""
    pieces: dict[int, dict[int, Any]] = {}
    for payload, qubits in placed:
        if not isinstance(payload, _Piece):
            yield payload.with_qubits(*qubits)
            continue
        found = pieces.setdefault(id(payload.measurement), {})
        found[payload.place] = qubits[0]
        if len(found) == len(payload.measurement.qubits):
            yield payload.measurement.with_qubits(*(found[k] for k in sorted(found)))
