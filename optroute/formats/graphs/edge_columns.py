"""Settles which two columns of an edge list hold the vertices."""

from collections import Counter
from itertools import pairwise

from optroute._arrays import pairs
from optroute._errors import InputError, shown
from optroute.formats.graphs.readings import check_labels, is_numbering_of_vertices, way_to_choose
from optroute.formats.labels import number_in
from optroute.formats.tables.columns import Rank, is_measure, is_numbering, named_ends, rank_of
from optroute.formats.tables.delimiters import ARROWS, SPACE
from optroute.formats.tables.headings import Body, shape
from optroute.formats.tables.rows import Cell, Row, Table, is_name
from optroute.graphs.plain import PlainGraph


def end_columns(table: Table, body: Body, chosen: bool) -> tuple[int, int]:
    """By the header's names. Without a header, or if `chosen` and it does not tell, the first."""
    width = len(body.rows[0].cells)
    alike = [row for row in body.titles if len(row.cells) == width and row is not body.header]
    if not chosen and len(body.rows) == 1 and width > 3 and alike and table.delimiter != SPACE:
        raise InputError(
            f"{table.source} may have an edge in each column; give one edge a line, or start "
            f"line {alike[0].line.number} with # if it is a title"
        )
    if body.header is None:
        _check_further_columns(table, body.rows, chosen)
        return 0, 1
    if not chosen and _is_labelled_matrix(body.header, body.rows):
        raise InputError(
            f"{table.where(body.header)}: these names label a matrix, but no square of numbers "
            "with the same labels follows; mend it, or "
            f"{way_to_choose(table.source, 'edges')}"
        )
    try:
        ends = named_ends(body.header.cells, table.where(body.header))
    except InputError:
        if not chosen:
            raise
        return 0, 1
    first, second = ends or _by_elimination(table, body.header, body.rows, chosen)
    wider = [row for row in body.rows if len(row.cells) > len(body.header.cells)]
    if wider and not chosen and (max(first, second) > 1 or _may_be_numbered(body.rows, 0)):
        raise InputError(
            f"{table.where(wider[0])} has {len(wider[0].cells)} cells, but the header names "
            f"{len(body.header.cells)}; name every column"
        )
    return first, second


def _is_labelled_matrix(header: Row, rows: list[Row]) -> bool:
    """Whether names that mean little stand beside the rows too, or above nothing but 0 and 1."""
    if len(header.cells) < 3 or rank_of(header.cells) > Rank.LETTER:
        return False
    names = {str(name).lower() for name in header.filled}
    beside = sum(str(row.cells[0]).lower() in names for row in rows if is_name(row.cells[0]))
    corner = header.cells[0] == ""
    bits = len(rows) > 2 and all(cell in (0, 1) for row in rows for cell in row.cells[corner:])
    return beside > max(len(rows) / 2, 1) or bits


def _by_elimination(table: Table, header: Row, rows: list[Row], chosen: bool) -> tuple[int, int]:
    """The columns that are left without weights, row numbers and what is unlike a vertex."""
    names = header.cells
    left = [place for place, name in enumerate(names) if not is_measure(name)]
    while len(left) > 2 and (numberings := [p for p in left if is_numbering(names[p])]):
        left.remove(numberings[0])
    if len(left) > 2 and len(whole := [p for p in left if _holds_numbers(rows, p)]) > 1:
        left = whole
    if len(left) < 2 and chosen:
        return 0, 1
    doubtful = len(left) > 2 and (
        _may_be_numbered(rows, left[0], headed=True) or _is_sideways(header, rows, len(left))
    )
    if len(left) < 2 or (doubtful and not chosen):
        raise InputError(
            f"{table.where(header)}: the columns {shown(names)} do not tell which two hold the "
            f"vertices; name them source and target, or {way_to_choose(table.source, 'edges')}"
        )
    return left[0], left[1]


def _is_sideways(header: Row, rows: list[Row], width: int) -> bool:
    """Whether the table may have a column for each edge, below its number or its first end."""
    last = rows[0].cells[-1]
    if not any(map(is_name, header.filled)):
        return width > 3 or number_in(last) is None
    return (
        width > 3
        and len(rows) < 3
        and shape(last) == shape(header.cells[-1]) == shape(rows[0].cells[0])
    )


def _holds_numbers(rows: list[Row], place: int) -> bool:
    """Mostly, so that one slip does not move the columns."""
    found = sum(place < len(row.cells) and not is_name(row.cells[place]) for row in rows)
    return 2 * found > len(rows)


def _may_be_numbered(rows: list[Row], place: int, headed: bool = False) -> bool:
    """Whether this column may number the rows, and the next two hold the edges.

    If it is `headed`, by a name that says nothing, it takes less to raise the doubt.
    """
    triples = [row.cells[place : place + 3] for row in rows]
    if len(rows) < 2 or any(len(triple) < 3 for triple in triples):
        return False
    numbers = [number for number, _, _ in triples if isinstance(number, int)]
    running = all(b == a + 1 for a, b in pairwise(numbers))
    if len(set(numbers)) < len(rows) or not (running or headed):
        return False
    if all(number == u for number, u, _ in triples):
        return True
    numbered, weighted = [t[1:] for t in triples], [t[:2] for t in triples]
    # The weighted edges of a path or a ring count up in both columns.
    chained = all(u == number + 1 for number, (_, u, _) in zip(numbers[:-1], triples, strict=False))
    if chained and _is_sound(weighted):
        return False
    if headed and running:
        return True
    if any(u == v for u, v in numbered):
        return False
    if _is_sound(numbered):
        return _is_gapless(numbered) or not (_is_sound(weighted) and _is_gapless(weighted))
    return _is_gapless(numbered) and not _is_sound(weighted)


def _is_gapless(edges: list[list[Cell]]) -> bool:
    return is_numbering_of_vertices({cell for edge in edges for cell in edge})


def _is_sound(edges: list[list[Cell]]) -> bool:
    """Whether the edges are connected, and none is a loop or comes twice."""
    return len({(u, v) for u, v in edges if u != v}) == len(edges) and _is_connected(edges)


def _is_connected(edges: list[list[Cell]]) -> bool:
    number: dict[Cell, int] = {}
    ends = [number.setdefault(cell, len(number)) for edge in edges for cell in edge]
    return PlainGraph(len(number), pairs(ends)).connected


def _check_further_columns(table: Table, rows: list[Row], chosen: bool) -> None:
    """Without a header, only weights may follow the vertices."""
    width = Counter(len(row.filled) for row in rows).most_common(1)[0][0]
    for row in rows:
        further = row.filled[2:]
        if further and (
            len(row.filled) > width
            or "" in row.cells[-3:]
            or (not chosen and None in map(number_in, further))
        ):
            raise InputError(
                f"{table.where(row)}: expected two vertices, not {shown(row.filled)}; name the "
                f"columns in a header, or {way_to_choose(table.source, 'adjlist')}"
            )
    if not chosen and width > 2 and (doubt := _doubt(table, rows, width)):
        check_labels(table, rows, [row.filled[:2] for row in rows])
        raise InputError(
            f"{table.source} has {len(rows)} rows of {width} numbers, {doubt}; if its first two "
            f"columns are edges, {way_to_choose(table.source, 'edges')}"
        )


def _may_be_sideways(rows: list[list[Cell]]) -> bool:
    """Whether two rows make more sense as the first ends and the second ends."""
    if len(rows) != 2 or len(rows[0]) != len(rows[1]) or _is_sound([row[:2] for row in rows]):
        return False
    return _is_sound([list(ends) for ends in zip(*rows, strict=True)])


def _doubt(table: Table, rows: list[Row], width: int) -> str:
    """What else than edges with a weight each these rows may be."""
    like_bits = len(rows) > 2 and {cell for row in rows for cell in row.cells[:2]} <= {0, 1}
    under_labels = len(rows) == 4 and {cell for row in rows[1:] for cell in row.cells} == {0, 1}
    if width > 3 or like_bits or under_labels:
        return "so it is no square matrix"
    if table.delimiter in ARROWS and not any(is_name(row.cells[-1]) for row in rows):
        return "which may be paths"
    if _may_be_sideways([row.filled for row in rows]):
        return "and each column may be an edge"
    if _may_be_numbered(rows, 0):
        return "and the first may number the rows: a header such as id,source,target would say so"
    return ""
