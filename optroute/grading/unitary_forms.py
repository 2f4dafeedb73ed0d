"""The original and the routed circuit as plain lists of matrices, which any checker can compare.

A final measurement only marks its wire. Any other becomes a CNOT onto a *record*, a new wire with a
negative number, and a condition becomes a control on the records of its bits. A reset or an opaque
gate becomes a random gate that depends on its description alone.
"""

import hashlib
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from optroute._errors import VerificationError
from optroute.grading.tensors import Gate, fused, gate_of, random_unitary
from optroute.problems.mapping.circuits import Circuit, Operation, same_action

Write = tuple[int, int]
"""A classical bit, and how many measurements have gone into it before this one."""

_NO_EFFECT = ("barrier", "delay")
_CNOT = np.eye(4, dtype=complex)[[0, 3, 2, 1]]
_MOST_CONTROLS = 6


class Unsupported(Exception):
    """The circuit has no such form."""


class Pair(NamedTuple):
    """The original's wires are its qubits, and the routed circuit's are vertices."""

    original: list[Gate]
    routed: list[Gate]
    qubits: int
    records: tuple[int, ...]
    measured: frozenset[int]
    """The original's wires whose phase does not matter at the end, with the records."""
    read_at: dict[int, int]
    """For each qubit whose measurement is final in both circuits, the vertex that it is read on."""


def pair_of(original: Circuit, routed: Circuit) -> Pair:
    """Raises `VerificationError` if the two do not measure into the same bits."""
    ours, theirs = _Measurements(original), _Measurements(routed)
    for write in sorted(ours.all.keys() ^ theirs.all.keys()):
        amount = "less" if write in ours.all else "more"
        raise VerificationError(f"bit {write[0]} is measured {amount} often than in the original")
    final = ours.final & theirs.final
    records = {write: -1 - k for k, write in enumerate(sorted(ours.all.keys() - final))}
    return Pair(
        fused(_gates(original, records)),
        fused(_gates(routed, records)),
        original.qubits,
        tuple(records.values()),
        frozenset([*(ours.all[write] for write in ours.last), *records.values()]),
        {ours.all[write]: theirs.all[write] for write in final},
    )


class _Measurements:
    """`all` has each one's qubit. Nothing follows a `last` one on its qubit, and nothing follows a
    `final` one on its bit either."""

    def __init__(self, circuit: Circuit) -> None:
        self.all: dict[Write, int] = {}
        on_qubit, on_bit, count = dict[int, Any](), dict[int, Any](), Counter[int]()
        for operation in _effective(circuit):
            write = None
            if operation.name == "measure":
                (bit,) = operation.clbits
                write, count[bit] = (bit, count[bit]), count[bit] + 1
                self.all[write], on_bit[bit] = operation.qubits[0], write
            on_qubit.update(dict.fromkeys(operation.qubits, write))
            on_bit.update(dict.fromkeys(operation.condition.bits if operation.condition else ()))
        self.last = set(filter(None, on_qubit.values()))
        self.final = self.last & set(on_bit.values())


def _effective(circuit: Circuit) -> Iterable[Operation]:
    """Without the resets of qubits that are at 0 already, since transpilers drop those."""
    used = set[int]()
    for operation in circuit.operations:
        if operation.name in _NO_EFFECT:
            continue
        measures = same_action(operation.action, "measure") and not operation.condition
        if operation.blocks is not None or (operation.clbits and not measures):
            raise Unsupported
        if operation.name == "reset" and not used.intersection(operation.qubits):
            continue
        used.update(operation.qubits)
        if operation.name == "reset" and not operation.condition:
            used.difference_update(operation.qubits)
        yield operation


def _gates(circuit: Circuit, records: dict[Write, int]) -> Iterable[Gate]:
    count = Counter[int]()
    for operation in _effective(circuit):
        if operation.name == "measure":
            (bit,) = operation.clbits
            if (write := (bit, count[bit])) in records:
                yield gate_of((*operation.qubits, records[write]), _CNOT)
            count[bit] += 1
        elif condition := operation.condition:
            written = [k for k, bit in enumerate(condition.bits) if count[bit]]
            bits = [condition.bits[k] for k in written]
            controls = [records[bit, count[bit] - 1] for bit in bits]
            yield gate_of((*operation.qubits, *controls), _controlled(operation, written))
        else:
            yield gate_of(operation.qubits, _matrix(operation))


def _matrix(operation: Operation) -> Any:
    """A gate with free parameters is taken at one random point."""
    if not isinstance(action := operation.action, str):
        return action if action.ndim == 2 else action[0]
    rng = np.random.default_rng(list(hashlib.sha256(action.encode()).digest()))
    return random_unitary(2 ** len(operation.qubits), rng)


def _controlled(operation: Operation, written: Sequence[int]) -> Any:
    """`written` has the places of the condition's bits that can be 1."""
    from scipy.linalg import block_diag

    assert operation.condition
    if len(written) > _MOST_CONTROLS:
        raise Unsupported
    _, wanted, negated = operation.condition
    matrix, blocks = _matrix(operation), []
    for state in range(2 ** len(written)):
        value = sum((state >> k & 1) << place for k, place in enumerate(written))
        blocks.append(matrix if (value == wanted) != negated else np.eye(len(matrix)))
    return block_diag(*blocks)


def wires_of(gates: Iterable[Gate], also: Collection[int] = ()) -> list[int]:
    return sorted({wire for gate in gates for wire in gate.wires}.union(also))
