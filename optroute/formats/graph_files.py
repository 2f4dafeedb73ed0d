"""Reads a graph from a file, whichever of the known forms it has."""

import os

from optroute.formats.edge_lists import edges_in
from optroute.formats.graph_markup import DIMACS, dimacs_graph, graphml
from optroute.formats.graph_objects import from_edges, from_rows, graph_from_json, labelled
from optroute.formats.matrices import matrix_in
from optroute.formats.tables import rows_of
from optroute.formats.text import FilePath, parse_json, read_text
from optroute.problems.graph import Graph

READINGS = ("edges", "matrix")
"""A file's name may start with one of these and a colon, to say how it is to be read."""


def read_graph(path: FilePath, expected: int | None) -> Graph:
    reading, _, rest = os.fspath(path).partition(":")
    if reading in READINGS and not os.path.exists(path):
        path = rest
    else:
        reading = ""
    graph = _parsed(read_text(path), path, reading, expected)
    graph._name = graph.name or os.path.basename(path)
    return graph


def _parsed(text: str, path: FilePath, reading: str, expected: int | None) -> Graph:
    start = text.lstrip()[:9]
    if start.startswith(("<?xml", "<graphml", "<!")):
        return labelled(*graphml(text, path))
    if start.startswith(("{", "[")):
        data = parse_json(text, path)
        if isinstance(data, list):
            return from_rows(data, path, reading, expected)
        for holder in ("instance", "graph"):
            data = (
                data.get(holder, data) if isinstance(data, dict) and "nodes" not in data else data
            )
        return graph_from_json(data)
    if DIMACS.search(text):
        return dimacs_graph(text, path)
    rows = rows_of(text, path)
    matrix = (
        None if reading == "edges" else matrix_in([row.filled for row in rows], path, bool(reading))
    )
    return matrix or from_edges(edges_in(rows, path, bool(reading)), expected)
