"""Turns whatever a user calls a graph into a `Graph`, and a `Graph` into JSON."""

import os
from collections.abc import Iterable
from typing import Any

from optroute._errors import InputError, shown
from optroute.formats.edge_lists import parse_edge_list
from optroute.formats.labels import from_json, label_to_json
from optroute.formats.text import FilePath, checked_object, parse_json, read_text
from optroute.problems.catalogue import is_graph_name, named_graph
from optroute.problems.graph import Graph, as_pair, is_integer


def as_graph(source: Any, expected: int | None = None) -> Graph:
    """`expected` is the length of the list of targets, which can reveal isolated vertices."""
    if isinstance(source, Graph):
        return source
    if isinstance(source, str):
        looks_like_file = os.path.exists(source) or any(c in source for c in "./\\")
        if is_graph_name(source) or not looks_like_file:
            return named_graph(source, as_graph)
    if isinstance(source, str | os.PathLike):
        return _from_file(source, expected)
    if isinstance(source, dict) and not hasattr(source, "build_coupling_map"):
        return graph_from_json(source)
    # Other libraries' objects are known by their methods, so that none of them is imported.
    if hasattr(source, "adjacency") and hasattr(source, "nodes"):
        return _labelled(list(source.nodes), source.edges())
    if hasattr(source, "node_indices") and hasattr(source, "edge_list"):
        return _from_rustworkx(source)
    if hasattr(source, "physical_qubits") and hasattr(source, "get_edges"):
        return _labelled(list(source.physical_qubits), source.get_edges())
    if hasattr(target := getattr(source, "target", source), "build_coupling_map"):
        coupling = target.build_coupling_map()
        if coupling is None:  # Qiskit's way to say that every pair is coupled.
            return named_graph(f"complete:{target.num_qubits}")
        return Graph(target.num_qubits, coupling.get_edges())
    if isinstance(source, Iterable) and not isinstance(source, bytes):
        return _from_edges(source, expected)
    raise InputError(f"{shown(source)} is not a graph: give a name, a file or a list of edges")


def _labelled(labels: list[Any], edges: Iterable[Any]) -> Graph:
    """Whole numbers are put in ascending order, so that targets[v] is about vertex v."""
    return Graph(sorted(labels) if all(map(is_integer, labels)) else labels, edges)


def _from_rustworkx(source: Any) -> Graph:
    """Vertices are rustworkx's node indices, as in its own algorithms."""
    return _labelled(list(source.node_indices()), source.edge_list())


def _from_edges(source: Iterable[Any], expected: int | None) -> Graph:
    rows = source.tolist() if hasattr(source, "tolist") else source
    if not isinstance(rows, Iterable):
        raise InputError(f"{shown(source)} is not a list of edges")
    edges = [as_pair(edge) for edge in rows]
    try:
        labels = list(dict.fromkeys(label for edge in edges for label in edge))
    except TypeError:
        raise InputError(
            "the ends of an edge must be hashable, such as numbers or tuples"
        ) from None
    numbered = all(is_integer(label) and label >= 0 for label in labels)
    if expected is not None and numbered and (not labels or max(labels) + 1 == expected):
        return Graph(expected, edges)
    return _labelled(labels, edges)


def _from_file(path: FilePath, expected: int | None) -> Graph:
    text = read_text(path)
    if not text.lstrip().startswith(("{", "[")):
        graph = _from_edges(parse_edge_list(text, path), expected)
    elif isinstance(data := parse_json(text, path), list):
        graph = _from_edges(from_json(data), expected)
    else:
        for holder in ("instance", "graph"):
            data = data.get(holder, data) if isinstance(data, dict) else data
        graph = graph_from_json(data)
    graph._name = graph.name or os.path.basename(path)
    return graph


def graph_from_json(data: Any) -> Graph:
    """A name, or an object with `vertices` and `edges`. A name here is never a file."""
    if isinstance(data, str):
        return named_graph(data)
    fields = checked_object(data, "the graph", ("vertices", "edges"), ("name", "source"))
    edges = from_json(fields["edges"])
    if not isinstance(edges, Iterable) or isinstance(edges, str):
        raise InputError(f"the graph's edges must be a list of pairs, not {shown(edges)}")
    if isinstance(fields["vertices"], str):
        raise InputError(f"vertices must be a count or a list, not {shown(fields['vertices'])}")
    return Graph(from_json(fields["vertices"]), edges, str(fields.get("name", "")))


def graph_to_json(graph: Graph) -> dict[str, Any]:
    labels = labels_to_json(graph)
    data: dict[str, Any] = {"name": graph.name} if graph.name else {}
    data["vertices"] = graph._n if isinstance(graph.vertices, range) else labels
    data["edges"] = [[labels[u], labels[v]] for u, v in graph._ends.tolist()]
    return data


def labels_to_json(graph: Graph) -> list[Any]:
    labels = [label_to_json(label) for label in graph.vertices]
    if len(set(from_json(labels))) < graph._n:
        raise InputError("two vertex labels have the same text, so JSON cannot tell them apart")
    return labels
