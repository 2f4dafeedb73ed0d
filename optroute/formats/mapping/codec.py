"""Mapping instances and mapped circuits, from circuits and as JSON."""

from collections.abc import Iterable, Mapping
from typing import Any

from optroute._errors import InputError, shown
from optroute.formats import openqasm
from optroute.formats.circuits import has_wide_gates
from optroute.formats.documents import ENVELOPE, Codec
from optroute.formats.graphs.objects import graph_from_json, graph_to_json
from optroute.formats.hosts import documents as hosts
from optroute.formats.hosts.host import check_not_hosted
from optroute.formats.hosts.instances import hosted_instance, read_stored, written_and_read
from optroute.formats.labels import from_json, label_to_json
from optroute.formats.mapping.angles import Angles, reading_with
from optroute.formats.mapping.exportable import as_text
from optroute.formats.mapping.reading import from_text
from optroute.formats.mapping.small_rotations import without_small_rotations
from optroute.formats.mapping.transcripts import transcribed
from optroute.formats.text import checked_list, checked_object
from optroute.problems.graph import Graph, is_integer
from optroute.problems.mapping.cancelling import Cancelled
from optroute.problems.mapping.circuits import Circuit
from optroute.problems.mapping.flow import inlined
from optroute.problems.mapping.instance import MappedCircuit, MappingInstance, check_width
from optroute.problems.mapping.natives import CNOT
from optroute.problems.mapping.outline import Mapped
from optroute.problems.mapping.own_swaps import without_own_swaps

_FIGURES = ("swaps", "depth", "weighted_size", "weighted_depth", "cnots", "cnot_depth", "success")
_TIMED_FIGURES = ("duration", "success_with_idling")
_FLAGS = ("commute", "idling", "assume_measured")
_OPTIONS = ("objective", "initial_layout", "restore_layout", *_FLAGS, "native", "spare_qubits")
# Of the rules by which a solution's instance is read and reduced. A solution that states none has
# the first, which are `as_released` in the code.
_REVISION = 2


def new_instance(
    loaded: openqasm.Loaded,
    graph: Graph,
    whole_blocks: bool | None,
    as_released: bool = False,
    **options: Any,
) -> MappingInstance:
    check_width(loaded.circuit.num_qubits, graph._plain)
    with reading_with(angles := Angles(as_released)):
        text, circuit, original = transcribed(loaded, whole_blocks, as_released)
    return MappingInstance(
        graph=graph,
        qasm=text,
        _circuit=circuit,
        _original=original,
        _angles=angles,
        _as_released=as_released,
        _has_wide_gates=text is not loaded.text and has_wide_gates(loaded.circuit),
        **options,
    )


def new_solution(
    instance: MappingInstance,
    initial: Any,
    final: Any,
    text: Any,
    cancelled: Cancelled = (),
    original: Circuit | None = None,
) -> MappedCircuit:
    given = instance._circuit
    with reading_with(instance._angles or Angles()):
        circuit = from_text(text, "the mapped circuit", given.has_blocks, instance._as_released)
    return _solution(instance, (initial, final), circuit, original, cancelled, text)


def _solution(
    instance: MappingInstance,
    layouts: Iterable[Any],
    circuit: Circuit,
    original: Circuit | None,
    cancelled: Cancelled,
    written: str | hosts.Hosted,
) -> MappedCircuit:
    """`circuit` has been read from `written`."""
    (initial, final), given = layouts, instance._circuit
    loses_swaps = instance._model.priced and not instance._keeps_gates
    return MappedCircuit(
        initial_layout=tuple(initial),
        final_layout=tuple(final),
        qasm=written if isinstance(written, str) else "",
        swaps=_swaps_in(circuit) - _swaps_in(without_own_swaps(given) if loses_swaps else given),
        _circuit=circuit,
        _original=original or circuit,
        _cancelled=cancelled,
        _as_released=instance._as_released,
        _hosted=None if isinstance(written, str) else written,
        **instance._pricing(),
    )


def _swaps_in(circuit: Circuit) -> int:
    return sum(operation.name == "swap" for operation in inlined(circuit).operations)


def instance_to_json(instance: MappingInstance) -> dict[str, Any]:
    others = {name: getattr(instance, name) for name in _FLAGS}
    others["whole_blocks"] = instance._circuit.has_blocks
    others["native"] = {instance.native, instance.graph.native} != {CNOT.name} and instance.native
    spare = {} if instance.spare_qubits is None else {"spare_qubits": instance.spare_qubits}
    hosted = instance._hosted
    circuit = {"circuit": hosts.original_to_json(hosted)} if hosted else {"qasm": instance.qasm}
    return (
        {
            "graph": graph_to_json(instance.graph),
            **circuit,
            "objective": instance.objective,
            "initial_layout": label_to_json(instance.initial_layout),
            "restore_layout": instance.restore_layout,
        }
        | {name: value for name, value in others.items() if value}
        | spare
    )


def instance_from_json(data: Any) -> MappingInstance:
    """One that an earlier release stored opens even if it took the circuit by mistake.

    `as_of_today` refuses it then, before it is solved.
    """
    try:
        return _instance(data, as_released=False)
    except InputError as error:
        if not (isinstance(data, Mapping) and {"format", *_OPTIONS[:3]} <= data.keys()):
            raise
        try:
            return _instance(data, as_released=True)
        except InputError:
            raise error from None


def _instance_of_solution(data: Any, solution: Any) -> MappingInstance:
    revision = solution.get("revision", 1) if isinstance(solution, Mapping) else _REVISION
    if not is_integer(revision) or not 1 <= revision <= _REVISION:
        raise InputError(
            f"the solution has revision {shown(revision)}; this release reads 1 to {_REVISION}"
        )
    return _instance(data, as_released=revision == 1)


def _instance(data: Any, as_released: bool) -> MappingInstance:
    if isinstance(data, Mapping) and "circuit" in data and "qasm" not in data:
        return _hosted_instance(data)
    fields = checked_object(
        data, "the instance", ("graph", "qasm"), (*ENVELOPE, *_OPTIONS, "whole_blocks")
    )
    if not isinstance(whole_blocks := fields.get("whole_blocks", False), bool):
        raise InputError(f"whole_blocks is true or false, not {shown(whole_blocks)}")
    return new_instance(
        openqasm.parse(fields["qasm"], "the instance's circuit", as_released=as_released),
        graph_from_json(fields["graph"]),
        whole_blocks,
        as_released,
        **{key: from_json(fields[key]) for key in _OPTIONS if key in fields},
    )


def _hosted_instance(data: Any) -> MappingInstance:
    fields = checked_object(data, "the instance", ("graph", "circuit"), (*ENVELOPE, *_OPTIONS))
    return hosted_instance(
        hosts.original_from_json(fields["circuit"]),
        graph_from_json(fields["graph"]),
        **{key: from_json(fields[key]) for key in _OPTIONS if key in fields},
    )


def as_of_today(instance: MappingInstance) -> MappingInstance:
    """What is solved anew is read by the present rules, whichever it was stored under."""
    return read_again(instance) if instance._as_released else instance


def read_again(instance: MappingInstance, drop_small_rotations: bool = False) -> MappingInstance:
    check_not_hosted(instance._circuit, "drop_small_rotations")
    options = {key: getattr(instance, key) for key in _OPTIONS}
    whole_blocks = instance._circuit.has_blocks
    loaded = openqasm.parse(instance.qasm, "the instance's circuit")
    if drop_small_rotations:
        loaded = without_small_rotations(loaded, whole_blocks)
    return new_instance(loaded, instance.graph, whole_blocks, **options)


def mapped_circuit(instance: MappingInstance, mapped: Mapped) -> MappedCircuit:
    """It is written out and read back, so that the verifier checks what the caller gets."""
    vertices, circuit = instance.graph.vertices, mapped.circuit
    first, last = ([vertices[v] for v in layout] for layout in (mapped.initial, mapped.final))
    if instance._hosted:
        hosted, read = written_and_read(instance, mapped)
        return _solution(instance, (first, last), read, None, mapped.cancelled, hosted)
    text = as_text(circuit, openqasm.version_of(instance.qasm))
    return new_solution(instance, first, last, text, mapped.cancelled, circuit)


def solution_to_json(solution: MappedCircuit) -> dict[str, Any]:
    data = {key: label_to_json(getattr(solution, key)) for key in (*_FIGURES, *solution)}
    if solution._hosted:
        del data["qasm"]
        data["circuit"] = hosts.mapped_to_json(solution._hosted)
    if solution.duration is not None:
        data |= {key: getattr(solution, key) for key in _TIMED_FIGURES}
    if solution._cancelled:
        data["cancelled"] = list(map(list, solution._cancelled))
    return data if solution._as_released else {"revision": _REVISION} | data


def solution_from_json(data: Any, instance: MappingInstance) -> MappedCircuit:
    """The figures follow from the circuit, so they are worked out again."""
    optional = (*_FIGURES, *_TIMED_FIGURES, "revision", "cancelled")
    keys = (*MappedCircuit._KEYS[:2], "circuit" if instance._hosted else "qasm")
    fields = checked_object(data, "the solution", keys, optional)
    initial, final = (from_json(checked_list(fields[key])) for key in keys[:2])
    cancelled = tuple(tuple(checked_list(run)) for run in checked_list(fields.get("cancelled", ())))
    if not all(is_integer(index) for run in cancelled for index in run):
        raise InputError("cancelled must list operations by their numbers")
    if not instance._hosted:
        return new_solution(instance, initial, final, fields["qasm"], cancelled)
    hosted = hosts.mapped_from_json(fields["circuit"], instance._hosted.host)
    circuit = read_stored(hosted, instance.graph)
    return _solution(instance, (initial, final), circuit, None, cancelled, hosted)


def to_qasm(instance: MappingInstance, solution: MappedCircuit) -> str:
    check_not_hosted(instance._circuit, "writing OpenQASM or a QuantumCircuit")
    return solution.qasm


CODEC = Codec(
    instance_to_json,
    instance_from_json,
    solution_to_json,
    solution_from_json,
    to_qasm,
    _instance_of_solution,
)
