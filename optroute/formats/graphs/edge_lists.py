"""Plain-text edge lists: two vertices a line, and perhaps other columns."""

import re
from collections.abc import Sequence

from optroute._errors import InputError, shown
from optroute._limits import check_graph_size
from optroute.formats.graphs.absent_edges import check_none_is_absent
from optroute.formats.graphs.edge_columns import end_columns
from optroute.formats.graphs.readings import Reading, check_labels, way_to_choose
from optroute.formats.tables.headings import Body, check_delimiters, shape
from optroute.formats.tables.rows import Cell, Row, Table, is_name

_MORE_THAN_A_NAME = re.compile(r"->| -- |=>|^\[\[|\]\]$|^[0-9]+[:|]")
_LETTERS_FOR_ENDS = (["i", "j"], ["s", "t"], ["u", "v"])


def edge_list(table: Table, body: Body, chosen: bool) -> Reading:
    """If the user has `chosen` an edge list, a line that may be an edge is one."""
    if not body.rows:
        raise InputError(f"{table.source} has no edges")
    notes = check_delimiters(table, body.rows)
    body = body if body.header else body._replace(rows=_without_padding(table, body.rows))
    columns = end_columns(table, body, chosen)
    edges = [_edge(table, row, columns) for row in body.rows]
    check_labels(table, body.rows, edges)
    if not chosen:
        check_none_is_absent(table, body, columns, edges)
    if not (chosen or body.header):
        _check_names(table, body.rows, edges)
        notes += _check_first_line(table, body.rows[0], edges)
    notes += _ignored(table, body, columns)
    return Reading(edges, [row.line.number for row in body.rows], None, body.titles, notes)


def _without_padding(table: Table, rows: list[Row]) -> list[Row]:
    """Empty columns go, and so do tabs that only line the columns up."""
    if not any("" in row.cells for row in rows):
        return rows
    if table.delimiter == "\t" and len({len(row.filled) for row in rows}) == 1:
        return [row._replace(cells=row.filled) for row in rows]
    used = {place for row in rows for place, cell in enumerate(row.cells) if cell != ""}
    return [row._replace(cells=[c for p, c in enumerate(row.cells) if p in used]) for row in rows]


def _edge(table: Table, row: Row, columns: tuple[int, int]) -> list[Cell]:
    edge = [row.cells[place] for place in columns if place < len(row.cells)]
    if len(edge) < 2 or "" in edge:
        advice = f"; for an adjacency list, {way_to_choose(table.source, 'adjlist')}"
        raise InputError(
            f"{table.where(row)}: expected two vertices, not {shown(row.cells)}"
            + advice * (len(row.cells) == 1 and not row.ends_blank)
        )
    return edge


def _check_names(table: Table, rows: list[Row], edges: list[list[Cell]]) -> None:
    """A name with an arrow or a list in it shows that the file has some other form."""
    for row, edge in zip(rows, edges, strict=True):
        names = [cell for cell in edge if isinstance(cell, str)]
        if sum(bool(_MORE_THAN_A_NAME.search(name)) for name in names) == 1:
            raise InputError(
                f"{table.where(row)}: {shown(edge)} does not look like two vertices; if it is, "
                f"{way_to_choose(table.source, 'edges')}"
            )


def _check_first_line(table: Table, row: Row, edges: list[list[Cell]]) -> list[str]:
    """Two names that no other line has may be a header. Returns any notes."""
    first, others = edges[0], {cell for edge in edges[1:] for cell in edge}
    apart = is_name(first[0]) and others.isdisjoint(first)
    if len(edges) < 2 or not (apart or _may_number_the_columns(row, others)):
        return []
    unlike = len(edges) > 2 and set(map(shape, others)).isdisjoint(map(shape, first))
    if unlike or first in _LETTERS_FOR_ENDS:
        raise InputError(
            f"{table.where(row)}: {shown(row.line.text)} may be a header or an edge; start a "
            f"header with #, or {way_to_choose(table.source, 'edges')}"
        )
    return [f"{table.where(row)}: read as an edge; if it is a header, start it with #"]


def _may_number_the_columns(row: Row, vertices: set[Cell]) -> bool:
    """As pandas heads columns that have no names. `vertices` are those of the other lines."""
    if row.cells == [0, 1]:
        return row.delimiter == "," and vertices.isdisjoint(row.cells)
    return row.cells == [0, 1, 2] and 0 not in vertices


def _ignored(table: Table, body: Body, columns: tuple[int, int]) -> list[str]:
    if not any(len(row.filled) > 2 or row.line.data not in ("", "{}") for row in body.rows):
        return []
    if body.header is None:
        return [f"{table.source}: the weights after the two vertices are ignored"]
    first, second = (body.header.cells[place] for place in columns)
    return [f"{table.source}: weights and other columns than {first} and {second} are ignored"]


def counts_in(body: Body) -> tuple[int, int] | None:
    """The first row as the numbers of vertices and edges, if it is n m or, as a size, n n m."""
    cells = body.rows[0].filled if body.rows else []
    numbers = [cell for cell in cells if isinstance(cell, int) and cell >= 0]
    if numbers != cells or len(numbers) not in (2, 3) or numbers[0] != numbers[-2]:
        return None
    return numbers[0], numbers[-1]


def counted_edge_list(table: Table, body: Body, chosen: bool) -> Reading:
    """Below a line with the numbers of vertices and edges. Both must be right."""
    if not (counts := counts_in(body)):
        raise InputError(f"{table.source} does not start with the numbers of vertices and edges")
    first, rest = body.rows[0], body._replace(rows=body.rows[1:])
    reading = edge_list(table, rest, chosen) if rest.rows else Reading([], [], None, body.titles)
    if counts[1] not in (len(reading.edges), len(set(map(frozenset, reading.edges)))):
        raise InputError(
            f"{table.where(first)} counts {counts[1]} edges, but {len(reading.edges)} follow"
        )
    named = {cell for edge in reading.edges for cell in edge}
    beyond = any(isinstance(cell, int) and cell > counts[0] for cell in named)
    if beyond and not chosen and not named.isdisjoint(counts):
        raise InputError(f"{table.where(first)} counts too few vertices")
    return with_vertex_count(reading, counts[0], table.where(first))


def with_vertex_count(reading: Reading, count: int, where: str) -> Reading:
    """Numbered vertices that no edge names are isolated."""
    check_graph_size(count)
    named = reading.vertices or list(dict.fromkeys(c for edge in reading.edges for c in edge))
    if len(named) == count:
        return reading
    options: Sequence[Sequence[int]] = range(count), range(1, count + 1)
    for labels in options:
        if set(named) <= set(labels):
            unsure = labels[0] == 0 and bool(named) and 0 not in named
            notes = [f"{where}: the vertices are taken as 0 to {count - 1}"] * unsure
            return reading._replace(vertices=labels, notes=[*reading.notes, *notes])
    raise InputError(f"{where}: {count} is neither an edge nor the number of vertices")
