"""Mapping instances and mapped circuits, from circuits and as JSON."""

from typing import Any

from optroute._errors import InputError, shown
from optroute.formats import openqasm
from optroute.formats.documents import ENVELOPE, Codec
from optroute.formats.graphs.objects import graph_from_json, graph_to_json
from optroute.formats.labels import from_json, label_to_json
from optroute.formats.mapping.exportable import as_text
from optroute.formats.mapping.reading import from_text
from optroute.formats.mapping.transcripts import transcribed
from optroute.formats.text import checked_list, checked_object
from optroute.problems.graph import Graph
from optroute.problems.mapping.circuits import Circuit
from optroute.problems.mapping.flow import inlined
from optroute.problems.mapping.instance import MappedCircuit, MappingInstance, check_width
from optroute.problems.mapping.outline import Mapped
from optroute.problems.mapping.own_swaps import without_own_swaps
from optroute.problems.mapping.skeleton import PRICED

_FIGURES = ("swaps", "depth", "weighted_size", "weighted_depth", "cnots", "cnot_depth", "success")


def new_instance(
    loaded: openqasm.Loaded, graph: Graph, whole_blocks: bool | None, **options: Any
) -> MappingInstance:
    check_width(loaded.circuit.num_qubits, graph._plain)
    text, circuit, original = transcribed(loaded, whole_blocks)
    return MappingInstance(graph=graph, qasm=text, _circuit=circuit, _original=original, **options)


def new_solution(
    instance: MappingInstance, initial: Any, final: Any, text: Any, original: Circuit | None = None
) -> MappedCircuit:
    circuit = from_text(text, "the mapped circuit", instance._circuit.has_blocks)
    kept = instance._circuit
    if instance.objective in PRICED:
        kept = without_own_swaps(kept)[0]
    return MappedCircuit(
        initial_layout=tuple(initial),
        final_layout=tuple(final),
        qasm=text,
        swaps=len(inlined(circuit).operations) - len(inlined(kept).operations),
        _circuit=circuit,
        _original=original or circuit,
        _graph=instance.graph,
    )


def instance_to_json(instance: MappingInstance) -> dict[str, Any]:
    flags = {"commute": instance.commute, "whole_blocks": instance._circuit.has_blocks}
    return {
        "graph": graph_to_json(instance.graph),
        "qasm": instance.qasm,
        "objective": instance.objective,
        "initial_layout": label_to_json(instance.initial_layout),
        "restore_layout": instance.restore_layout,
    } | {name: True for name, holds in flags.items() if holds}


def instance_from_json(data: Any) -> MappingInstance:
    options = ("objective", "initial_layout", "restore_layout", "commute")
    fields = checked_object(
        data, "the instance", ("graph", "qasm"), (*ENVELOPE, *options, "whole_blocks")
    )
    if not isinstance(whole_blocks := fields.get("whole_blocks", False), bool):
        raise InputError(f"whole_blocks is true or false, not {shown(whole_blocks)}")
    return new_instance(
        openqasm.parse(fields["qasm"], "the instance's circuit"),
        graph_from_json(fields["graph"]),
        whole_blocks,
        **{key: from_json(fields[key]) for key in options if key in fields},
    )


def mapped_circuit(instance: MappingInstance, mapped: Mapped) -> MappedCircuit:
    """It is written as OpenQASM and read back, so that the verifier checks the text."""
    vertices = instance.graph.vertices
    text = as_text(mapped.circuit, openqasm.version_of(instance.qasm))
    first, last = ([vertices[v] for v in layout] for layout in (mapped.initial, mapped.final))
    return new_solution(instance, first, last, text, mapped.circuit)


def solution_to_json(solution: MappedCircuit) -> dict[str, Any]:
    return {key: label_to_json(getattr(solution, key)) for key in (*_FIGURES, *solution)}


def solution_from_json(data: Any, instance: MappingInstance) -> MappedCircuit:
    """The figures follow from the circuit, so they are worked out again."""
    fields = checked_object(data, "the solution", MappedCircuit._KEYS, _FIGURES)
    initial, final = (from_json(checked_list(fields[key])) for key in MappedCircuit._KEYS[:2])
    return new_solution(instance, initial, final, fields["qasm"])


def to_qasm(instance: MappingInstance, solution: MappedCircuit) -> str:
    return solution.qasm


CODEC = Codec(instance_to_json, instance_from_json, solution_to_json, solution_from_json, to_qasm)
