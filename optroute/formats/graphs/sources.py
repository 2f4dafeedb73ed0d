"""Turns whatever a user calls a graph into a `Graph`."""

import os
from collections.abc import Iterable, Mapping, Set
from typing import Any

from optroute._errors import InputError, shown
from optroute.formats.graphs.cirq_metadata import with_native_gate
from optroute.formats.graphs.files import FORMATS, checked_format, read_graph
from optroute.formats.graphs.ibm_properties import properties_graph
from optroute.formats.graphs.objects import from_edges, from_rows, graph_from_json, labelled
from optroute.formats.graphs.qiskit_targets import target_graph
from optroute.formats.graphs.tket_backends import architecture_graph, backend_graph, is_architecture
from optroute.graphs.catalogue import is_graph_name, named_graph
from optroute.problems.graph import Graph, wrapped_graph

_BRAKET = ("paradigm", "qubitCount", "connectivityGraph")


def as_hosts_graph(source: Any) -> Graph:
    """For a circuit of Cirq or tket, a Cirq device gives its native gate too.

    For any other circuit it does not, since released programs count CNOTs on such a device.
    """
    return with_native_gate(as_graph(source), getattr(source, "metadata", source))


def as_graph(source: Any, expected: int | None = None) -> Graph:
    """`expected` is the length of the list of targets, which can reveal isolated vertices."""
    if isinstance(source, Graph):
        return source
    if isinstance(source, str):
        looks_like_file = os.path.exists(source) or any(c in source for c in "./\\")
        if is_graph_name(source) or not (looks_like_file or source.partition(":")[0] in FORMATS):
            return wrapped_graph(named_graph(source, lambda factor: as_graph(factor)._plain))
    if isinstance(source, str | os.PathLike):
        return read_graph(source, expected)
    # networkx's edges are a mapping too, and so is a target.
    keyed = isinstance(source, Mapping) and not isinstance(source, Set)
    if keyed and not hasattr(source, "build_coupling_map"):
        return graph_from_json(source)
    # Other libraries' objects are known by their methods, so that none of them is imported.
    if hasattr(source, "adjacency") and hasattr(source, "nodes"):
        return labelled(list(source.nodes), source.edges())
    if hasattr(source, "node_indices") and hasattr(source, "edge_list"):
        # Vertices are rustworkx's node indices, as in its own algorithms.
        return labelled(list(source.node_indices()), source.edge_list())
    if hasattr(source, "physical_qubits") and hasattr(source, "get_edges"):
        return labelled(list(source.physical_qubits), source.get_edges())
    if hasattr(target := getattr(source, "target", source), "build_coupling_map"):
        return target_graph(target)
    if hasattr(metadata := getattr(source, "metadata", source), "nx_graph"):  # Cirq's devices.
        return labelled(sorted(metadata.qubit_set), metadata.nx_graph.edges())
    if is_architecture(source):
        return architecture_graph(source)
    if hasattr(info := getattr(source, "backend_info", source), "averaged_edge_gate_errors"):
        return backend_graph(info)
    if hasattr(source, "faulty_qubits") and hasattr(source, "to_dict"):
        return properties_graph(source.to_dict())
    braket = getattr(source, "properties", source)
    if any(hasattr(braket, key) for key in _BRAKET):
        return graph_from_json(braket.dict())
    rows = source.tolist() if hasattr(source, "tolist") else source
    if not isinstance(rows, Iterable) or isinstance(rows, bytes):
        raise InputError(f"{shown(source)} is not a graph: give a name, a file or a list of edges")
    rows = list(rows)
    if rows and isinstance(rows[0], list | tuple) and len(rows[0]) > 2:
        return from_rows(rows, "the list", "", expected)
    return from_edges(rows, expected)


def as_graph_in(graph_format: str, source: Any) -> Graph:
    """A file in this format. Rows in Python may be told to be edges or a matrix, too."""
    graph_format = checked_format(graph_format)
    if isinstance(source, str | os.PathLike):
        return read_graph(source, None, graph_format)
    rows = source.tolist() if hasattr(source, "tolist") else source
    if graph_format not in ("edges", "matrix") or not isinstance(rows, list | tuple):
        raise InputError(f"the format {graph_format} is for a file, not for {shown(source)}")
    return from_rows(list(rows), "the list", graph_format, None)
