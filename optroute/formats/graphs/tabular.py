"""Settles which kind of table a graph file is, and refuses one that may be two."""

from collections.abc import Callable
from contextlib import suppress

from optroute._errors import InputError, note
from optroute.formats.graphs import adjacency_lists, edge_lists, pair_lists
from optroute.formats.graphs.foreign import not_read
from optroute.formats.graphs.matrices import Matrix, matrix_in
from optroute.formats.graphs.objects import vertices_of
from optroute.formats.graphs.readings import MEANINGS, Reading, ambiguous, note_loops
from optroute.formats.tables.columns import Rank, columns_of, names_two_ends, rank_of
from optroute.formats.tables.headings import Body, body_of, is_numbered, note_titles
from optroute.formats.tables.rows import Cell, Row, Table, is_name, read_table
from optroute.problems.graph import Graph

_TICKS: dict[Cell, Cell] = {"": 0, "x": 1, "X": 1}


def table_graph(text: str, source: object, chosen: str, expected: int | None) -> Graph:
    """`chosen` is one of the formats of tables, or ""."""
    reading = _reading(text, source, chosen)
    graph = Graph(reading.vertices or vertices_of(reading.edges, expected), reading.edges)
    note_titles(source, reading.titles)
    for message in reading.notes:
        note(message)
    note_loops(reading.edges, source, reading.lines)
    return graph


def _reading(text: str, source: object, chosen: str) -> Reading:
    if chosen in ("", "adjlist") and (plain := adjacency_lists.without_colons(text, source)):
        text, chosen = plain, "adjlist"
    stamped = not chosen and bool(adjacency_lists.NETWORKX_STAMP.match(text))
    table = read_table(text, source, tuples=stamped or chosen.endswith("adjlist"))
    if not chosen and adjacency_lists.is_multiline(table, stamped):
        chosen = "multiline-adjlist"
    if chosen == "multiline-adjlist":
        return adjacency_lists.multiline_adjacency_list(table)
    if stamped:
        return adjacency_lists.adjacency_list(table, Body([], None, table.rows))
    row = _vertex_count(table)
    rest = table._replace(rows=[other for other in table.rows if other is not row])
    body = body_of(rest)
    if chosen in ("", "adjlist") and (
        listed := _as_adjacency_list(table, body_of(table) if row else body, bool(chosen))
    ):
        return listed
    reading = _as_chosen(rest, body, chosen) if chosen else _as_found(rest, body, bool(row))
    if row and isinstance(count := row.filled[0], int):
        return edge_lists.with_vertex_count(reading, count, table.where(row))
    return reading


def _as_adjacency_list(table: Table, body: Body, chosen: bool) -> Reading | None:
    """None unless it is chosen, or the table can be nothing else."""
    if adjacency_lists.is_adjacency_list(table.rows):
        body = Body([], None, table.rows)
    elif not (chosen or body.titles or body.header):
        return None
    body = adjacency_lists.listed_rows(table, body)
    if chosen:
        return adjacency_lists.adjacency_list(table, body)
    if not adjacency_lists.is_adjacency_list(body.rows):
        return None
    return _announced(table, "adjlist", adjacency_lists.adjacency_list(table, body))


def _announced(table: Table, name: str, reading: Reading) -> Reading:
    return reading._replace(notes=[f"{table.source}: read as {MEANINGS[name]}", *reading.notes])


def _vertex_count(table: Table) -> Row | None:
    """A number alone, above all other numbers."""
    row = next(filter(is_numbered, table.rows[:-1]), None)
    return row if row and len(row.filled) == 1 and isinstance(row.filled[0], int) else None


def _as_chosen(table: Table, body: Body, chosen: str) -> Reading:
    if chosen == "matrix" and (matrix := _matrix(table, chosen=True)):
        return _from_matrix(table, matrix)
    if chosen == "pairs":
        return pair_lists.pair_list(table, body)
    if chosen == "counted":
        return edge_lists.counted_edge_list(table, body, chosen=True)
    return edge_lists.edge_list(table, body, chosen=True)


def _as_found(table: Table, body: Body, counted: bool) -> Reading:
    """`counted` says that the number of vertices has had a line already."""
    weighted = _names_its_ends(body, Rank.SURE) and len(body.rows) == 3 == len(body.rows[0].cells)
    matrix = None if weighted else _matrix(table, chosen=False)
    if matrix and not matrix.plain and adjacency_lists.may_be_adjacency_list(body.rows):
        raise ambiguous(table.source, "matrix", "adjlist")
    if matrix and (matrix.plain or matrix.hollow or not _names_its_ends(body, Rank.VERTEX)):
        return _from_matrix(table, matrix)
    if not body.header and adjacency_lists.is_metis(body.rows):
        raise not_read(table.source, "a METIS graph", "edges")
    if body.header and _is_numbered(body.header) and adjacency_lists.lists_both_ways(body.rows):
        raise ambiguous(table.source, "adjlist", "edges")
    return _only_reading(table, body, _other_readings(table, body, counted))


def _is_numbered(header: Row) -> bool:
    """As pandas heads columns that have no names."""
    return header.cells[1:] == list(range(len(header.cells) - 1))


def _names_its_ends(body: Body, rank: Rank) -> bool:
    """Whether the header has just two columns of vertices."""
    names = body.header.cells if body.header else []
    return rank_of(names) >= rank and sum(c.rank > Rank.NONE for c in columns_of(names)) == 2


def _matrix(table: Table, chosen: bool) -> Matrix | None:
    rows = _ticked(table.rows) or [row.filled for row in table.rows]
    return matrix_in(rows, table.source, chosen)


def _ticked(rows: list[Row]) -> list[list[Cell]] | None:
    """A labelled matrix as a spreadsheet has it, with a blank for 0 and perhaps an x for 1."""
    labels = rows[0].cells[1:] if rows else []
    if len(labels) < 2 or labels != [row.cells[0] for row in rows[1:]]:
        return None
    if not is_name(rows[0].cells[0]) or any(len(row.cells) > len(rows) for row in rows):
        return None
    padded = (row.cells + [""] * (len(rows) - len(row.cells)) for row in rows[1:])
    body = [[label, *(_TICKS.get(cell, cell) for cell in cells)] for label, *cells in padded]
    # A blank diagonal tells it from a table of edges with gaps.
    hollow = all(cells[place] == 0 for place, cells in enumerate(body, 1))
    return [labels, *body] if hollow and any(any(cells[1:]) for cells in body) else None


def _from_matrix(table: Table, matrix: Matrix) -> Reading:
    rows = table.rows[-len(matrix.labels) :]
    lines = [rows[u].line.number for u, _ in matrix.places]
    return Reading(matrix.edges, lines, matrix.labels, table.rows[: matrix.titles])


def _only_reading(table: Table, body: Body, others: dict[str, Reading]) -> Reading:
    """An edge list, unless the table fits another format. If it fits both, it is refused."""
    if not others:
        return edge_lists.edge_list(table, body, chosen=False)
    sure = "adjlist" not in others or adjacency_lists.lists_both_ways(body.rows)
    if len(others) == 1 and sure:
        ((name, reading),) = others.items()
        if not (as_edges := _as_edges(table, body)):
            return _announced(table, name, reading)
        if _contents(as_edges) == _contents(reading):
            return as_edges
    if not sure:
        edge_lists.edge_list(table, body, chosen=True)  # It names any line that is no edge.
    where = table.where(body.rows[0]) if "counted" in others else ""
    raise ambiguous(table.source, *others, "edges", where=where)


def _as_edges(table: Table, body: Body) -> Reading | None:
    with suppress(InputError):
        return edge_lists.edge_list(table, body, chosen=False)
    return None


def _contents(reading: Reading) -> tuple[set[Cell], set[frozenset[Cell]]]:
    """The vertices, and the edges that are no loops."""
    vertices = reading.vertices or [cell for edge in reading.edges for cell in edge]
    return set(vertices), {frozenset((u, v)) for u, v in reading.edges if u != v}


def _other_readings(table: Table, body: Body, counted: bool) -> dict[str, Reading]:
    named = body.header is not None and names_two_ends(body.header.cells)
    readers: dict[str, Callable[[], Reading]] = {}
    if not (counted or named) and len(body.rows) > 1 and edge_lists.counts_in(body):
        readers["counted"] = lambda: edge_lists.counted_edge_list(table, body, False)
    if pair_lists.may_be_pairs(table, body):
        readers["pairs"] = lambda: pair_lists.pair_list(table, body)
    if not body.header and adjacency_lists.may_be_adjacency_list(body.rows):
        readers["adjlist"] = lambda: adjacency_lists.adjacency_list(table, body)
    found = {}
    for name, read in readers.items():
        with suppress(InputError):
            found[name] = read()
    return found
