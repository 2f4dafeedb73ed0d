"""Schedules in forms that can be run."""

from typing import Any

from optroute._api.verifying import verify
from optroute._errors import InputError
from optroute.columns.lookup import column_of
from optroute.formats import openqasm
from optroute.formats.mapping import writing
from optroute.formats.reversals.pulses import Pulse, pulse_for
from optroute.problems.mapping.instance import MappedCircuit
from optroute.problems.result import Result
from optroute.problems.reversals import ReversalSchedule


def to_qasm(result: Result[Any, Any], lowering: str | None = None) -> str:
    """Write a result's solution as an OpenQASM circuit.

    For routing and mapping, q[i] is the graph's i-th vertex. A routing schedule is written in
    OpenQASM 3. Its swaps are `swap` gates, its reversals are CZ and H gates, and teleportation is a
    dynamic circuit. A mapped circuit keeps its version of OpenQASM if it can. A transposition is
    written in OpenQASM 2, with q[i] for a state's i-th character.

    Args:
        result: A result of `route`, `map_circuit` or `transpose`.
        lowering: For a transposition, the way to write it in Clifford+T, as for
            `ReversibleCircuit.lowered`. By default it keeps its Toffoli gates.

    Returns:
        The OpenQASM text.

    Raises:
        InputError: The result is not a circuit, as in Hamiltonian routing, or `lowering` is unknown
            or is given for another problem.
        VerificationError: The result does not pass `verify`.

    Example:
        >>> import optroute
        >>> print(optroute.to_qasm(optroute.route("path:2", [1, 0])), end="")
        OPENQASM 3.0;
        include "stdgates.inc";
        qubit[2] q;
        swap q[0], q[1];
    """
    result = verify(result).result
    instance, solution = result.instance, result.solution
    write = column_of(instance).codec.to_qasm
    if lowering is not None and instance.problem != "transpose":
        raise InputError("a lowering is for a result of 'transpose'")
    if write is None:
        what = instance.model if instance.problem == "route" else instance.problem
        raise InputError(f"a result of {what!r} is not a circuit")
    if instance.problem == "route":  # A mapping has had this note when it was made.
        instance.graph._note_numbering()
    return write(instance, solution) if lowering is None else write(instance, solution, lowering)


def to_qiskit(result: Result[Any, Any], lowering: str | None = None) -> Any:
    """Give a result's solution as a Qiskit circuit.

    It is the circuit that `to_qasm` writes. A circuit that was just mapped keeps its own gates,
    parameters and global phase. Every mapped circuit has a `layout`, as after Qiskit's
    ``transpile``, so an observable's `apply_layout` takes it. This needs the extra "qiskit".

    Args:
        result: A result of `route`, `map_circuit` or `transpose`.
        lowering: For a transposition, the way to write it in Clifford+T, as for
            `ReversibleCircuit.lowered`. By default it keeps its Toffoli gates.

    Returns:
        A `QuantumCircuit`.

    Raises:
        InputError: The result is not a circuit, `lowering` is unknown or is given for another
            problem, or Qiskit is not installed.
        VerificationError: The result does not pass `verify`.

    Example:
        >>> import optroute
        >>> circuit = optroute.to_qiskit(optroute.route("path:3", [2, 1, 0]))
        >>> dict(circuit.count_ops())
        {'swap': 3}
    """
    text = to_qasm(result, lowering)
    if isinstance(result, Result) and isinstance(result.solution, MappedCircuit):
        solution, graph = result.solution, result.instance.graph
        layouts = map(graph._numbers, (solution.initial_layout, solution.final_layout))
        return writing.laid_out(solution._original, *layouts)
    return openqasm.parse(text, "the solution").circuit


def to_cirq(result: Result[Any, Any]) -> Any:
    """Give the mapping of a Cirq circuit as a Cirq circuit on the device's qubits.

    Args:
        result: What `map_circuit` returned for a Cirq circuit, or the `result` of its `Grade`.
            It may have been saved and loaded.

    Returns:
        A new `cirq.Circuit` with the original's gates, symbols, keys, tags and conditions. The
        layouts of `result.solution` list the vertices of the original's qubits in sorted order.

    Raises:
        InputError: The result is not the mapping of a Cirq circuit.
        VerificationError: The result does not pass the verifier.

    Example:
        >>> import cirq, optroute
        >>> a, b = cirq.NamedQubit("a"), cirq.NamedQubit("b")
        >>> circuit = cirq.Circuit(cirq.CZ(a, b))
        >>> result = optroute.map_circuit(circuit, "path:3", initial_layout={a: 1, b: 2})
        >>> list(optroute.to_cirq(result).all_operations())
        [cirq.CZ(cirq.LineQubit(1), cirq.LineQubit(2))]
    """
    return _in_library("cirq", result)


def to_tket(result: Result[Any, Any]) -> Any:
    """Give the mapping of a pytket circuit as a pytket circuit on the device's nodes.

    Args:
        result: What `map_circuit` returned for a pytket circuit, or the `result` of its `Grade`.
            It may have been saved and loaded.

    Returns:
        A new `pytket.Circuit` with the original's gates, symbols, bits, conditions and phase. It
        has no implicit permutation. The layouts of `result.solution` list the vertices of the
        original's `qubits`.

    Raises:
        InputError: The result is not the mapping of a pytket circuit.
        VerificationError: The result does not pass the verifier.

    Example:
        >>> import optroute, pytket
        >>> circuit = pytket.Circuit(2).CZ(0, 1)
        >>> result = optroute.map_circuit(circuit, "path:3", initial_layout=[1, 2])
        >>> optroute.to_tket(result).get_commands()
        [CZ node[1], node[2];]
    """
    return _in_library("tket", result)


def _in_library(library: str, result: Result[Any, Any]) -> Any:
    result = verify(result).result
    hosted = getattr(result.solution, "_hosted", None)
    if hosted is None or hosted.host.library != library:
        raise InputError(
            f"`to_{library}` is for the mapping of a circuit that was given in {library}"
        )
    graph, qubits = result.instance.graph, hosted.host.device_qubits(result.instance.graph)
    initial = [qubits[v] for v in graph._numbers(result.solution.initial_layout)]
    return hosted.host.handed_back(hosted.circuit, initial)


def to_pulses(result: Result) -> list[Pulse]:
    """Give the Hamiltonian that carries out each reversal of a schedule.

    Args:
        result: A result of `route` in the model "reversal".

    Returns:
        A `Pulse` for each reversal, with its couplings, fields and duration.

    Raises:
        InputError: The result is not in the model "reversal".
        VerificationError: The result does not pass `verify`.

    Example:
        >>> import optroute
        >>> result = optroute.route("path:3", [2, 1, 0], model="reversal")
        >>> [(len(pulse.path), round(pulse.duration, 2)) for pulse in optroute.to_pulses(result)]
        [(3, 3.04)]
    """
    solution = verify(result).result.solution
    if not isinstance(solution, ReversalSchedule):
        raise InputError("pulses are for a result in the reversal model")
    return [pulse_for(reversal) for reversal in solution.reversals]
