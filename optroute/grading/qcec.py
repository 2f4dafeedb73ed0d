"""Asks MQT QCEC about circuits that are too large to simulate. It runs in a child process."""

from collections.abc import Callable, Mapping, Sequence
from importlib.util import find_spec
from typing import Any

import numpy as np

from optroute._child import Abandoned, Child
from optroute.formats.hosts.host import Host
from optroute.grading.tensors import random_unitary
from optroute.grading.unitary_forms import Pair
from optroute.problems.mapping.circuits import Circuit
from optroute.solve.clock import Clock

PROVEN, SIMULATED, DIFFERENT = "MQT QCEC", "simulation by MQT QCEC", "different"
_PASSED_OVER = ("barrier", "delay", "measure")
# States count as equal with an infidelity under the first, and as different with one over the
# second. Between the two, rounding in a long circuit could be the cause.
_EQUAL, _DIFFERENT = 1e-8, 1e-4


def is_installed() -> bool:
    return bool(find_spec("mqt") and find_spec("mqt.qcec") and find_spec("qiskit"))


def takes(circuit: Circuit, pair: Pair) -> bool:
    gates = (op for op in circuit.operations if op.name not in _PASSED_OVER)
    return not pair.records and all(getattr(op.action, "ndim", 0) == 2 for op in gates)


def verdict(
    circuits: tuple[Circuit, Circuit],
    pair: Pair,
    layouts: tuple[Sequence[int], Sequence[int]],
    seconds: float,
    seed: int,
) -> str | None:
    """`PROVEN`, `SIMULATED`, `DIFFERENT`, or None if it has no answer in time."""
    (original, routed), (initial, final) = circuits, layouts
    used = {v for op in routed.operations if op.name not in _PASSED_OVER for v in op.qubits}
    wire = {v: k for k, v in enumerate(dict.fromkeys([*initial, *final, *sorted(used)]))}
    ours = _gates(original, {q: q for q in range(pair.qubits)}, len(wire))
    theirs, ends = _gates(routed, wire, len(wire)), [wire[v] for v in final]
    theirs, clock = _brought_home(theirs, ends), Clock(seconds)
    with Child("mqt.qcec") as child:

        def equal(share: float, function: Callable[..., bool], *rest: Any) -> bool | None:
            try:
                late = clock.allowing(share * seconds, clock.expired)
                return child.call(function, ours, theirs, *rest, abandon=late)
            except Abandoned:
                return None

        if equal(0.4, _have_one_operator):
            return PROVEN
        if (close := equal(1, _have_one_output, pair.measured, _EQUAL, seed)) is not False:
            return SIMULATED if close else None
        far = equal(1, _have_one_output, pair.measured, _DIFFERENT, seed) is False
        return DIFFERENT if far else None


def _gates(circuit: Circuit, wire: Mapping[int, int], width: int) -> Any:
    from qiskit import QuantumCircuit
    from qiskit.circuit.library import UnitaryGate

    found = QuantumCircuit(width)
    for operation in circuit.operations:
        if operation.name not in _PASSED_OVER:
            gate = operation.payload
            if isinstance(circuit.payload, Host):
                gate = UnitaryGate(operation.action)
            found.append(gate, [wire[q] for q in operation.qubits])
    return found


def _brought_home(circuit: Any, ends: Sequence[int]) -> Any:
    """With SWAPs at the end that take the qubit on `ends[q]` to wire q."""
    found, at = circuit.copy(), list(ends)
    for qubit in range(len(at)):
        if (place := at[qubit]) != qubit:
            found.swap(qubit, place)
            at = [{qubit: place, place: qubit}.get(wire, wire) for wire in at]
    return found


def _have_one_operator(original: Any, routed: Any) -> bool:
    return _equal(original, routed, run_simulation_checker=False)


def _have_one_output(
    original: Any, routed: Any, measured: frozenset[int], infidelity: float, seed: int
) -> bool:
    """On random inputs. If some qubits are measured, their phases must not count.

    The original is then run backwards from a random outcome, and the routed circuit has to return
    to it. The other qubits are in random states.
    """
    from mqt.qcec.pyqcec import StateType

    options = {"run_alternating_checker": False, "fidelity_threshold": infidelity, "seed": seed + 1}
    if not measured:
        return _equal(original, routed, state_type=StateType.random_1q_basis, **options)
    turns, rng = original.copy_empty_like(), np.random.default_rng(seed)
    for qubit in set(range(turns.num_qubits)) - measured:
        turns.unitary(random_unitary(2, rng), [qubit])
    return _equal(turns.compose(original.inverse()).compose(routed), turns, **options)


def _equal(first: Any, second: Any, **options: Any) -> bool:
    from mqt import qcec
    from qiskit import transpile

    basis = ["u", "h", "x", "sx", "rz", "p", "cx", "cz", "cp", "swap"]
    circuits = [transpile(c, basis_gates=basis, optimization_level=0) for c in (first, second)]
    found = qcec.verify(*circuits, run_zx_checker=False, parallel=False, **options)
    return bool(found.considered_equivalent())
